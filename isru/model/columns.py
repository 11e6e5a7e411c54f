"""The entries of the flow vector x (Eq. 1)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from isru.scenario.curves import Array, design_curves
from isru.scenario.schema import Design, Scenario


class SizedColumns(NamedTuple):
    """The positions in x of a vehicle or tank type that the model sizes."""

    number: int
    capacity: int  # of all its units together
    dry_mass: int  # of all its units together


class Columns:
    """One column for each item, and two more for each type that the model sizes.

    With number * capacity and number * dry mass as columns of their own, Q and H
    stay constant matrices. ``vehicles.py`` ties those columns to the number.
    """

    def __init__(self, scenario: Scenario) -> None:
        items = [*scenario.commodities, *scenario.vehicles]
        self.index = {name: position for position, name in enumerate(items)}
        self.size = len(items)
        self.designs = _designs(scenario)
        self.sized: dict[str, SizedColumns] = {}
        for name, design in self.designs.items():
            if design.capacity_kg is None:
                own = self.index[name]
                self.sized[name] = SizedColumns(own, self.size, self.size + 1)
                self.size += 2

        counted = {name: 1 for name in items if scenario.is_counted(name)}
        self.counted = self.vector(counted) > 0
        self.holds = _fluids_held(scenario)

        # mass_of[item] @ x is the item's mass, and room_in[item] @ x its tank capacity.
        self.mass_of: dict[str, Array] = {}
        self.room_in: dict[str, Array] = {}
        for name in items:
            if name in self.sized:
                sized = self.sized[name]
                self.mass_of[name] = np.eye(self.size)[sized.dry_mass]
                self.room_in[name] = np.eye(self.size)[sized.capacity]
            else:
                mass_kg, room_kg = self._mass_and_room(scenario, name)
                self.mass_of[name] = self.vector({name: mass_kg})
                self.room_in[name] = self.vector({name: room_kg})
        self.mass: Array = np.sum(list(self.mass_of.values()), axis=0)

    def vector(self, amounts: Mapping[str, float]) -> Array:
        """Return amounts by name as a vector that is laid out like x."""
        vector = np.zeros(self.size)
        for name, amount in amounts.items():
            vector[self.index[name]] = amount
        return vector

    def _mass_and_room(self, scenario: Scenario, name: str) -> tuple[float, float]:
        """Return the mass and tank capacity of one kg, or of one unit if counted."""
        if name in self.designs:
            design = self.designs[name]
            dry_mass, _ = design_curves(design)
            capacity_kg = design.capacity_kg or 0.0
            return float(dry_mass(capacity_kg)), capacity_kg
        if name in scenario.vehicles:
            vehicle = scenario.vehicles[name]
            return vehicle.dry_mass_kg or 0.0, vehicle.propellant_capacity_kg or 0.0
        commodity = scenario.commodities[name]
        mass_kg = commodity.unit_mass_kg or 1.0
        return mass_kg, mass_kg * (commodity.capacity_kg_per_kg or 0.0)


def _designs(scenario: Scenario) -> dict[str, Design]:
    """Return the design of each vehicle and tank that has one."""
    vehicles = {name: v.design for name, v in scenario.vehicles.items() if v.design}
    tanks = {name: c.design for name, c in scenario.commodities.items() if c.design}
    return vehicles | tanks


def _fluids_held(scenario: Scenario) -> dict[str, set[str]]:
    """Return the fluids that each vehicle and tank can hold."""
    vehicles = {name: set(v.mixture) for name, v in scenario.vehicles.items()}
    tanks = {name: set(c.holds) for name, c in scenario.commodities.items() if c.holds}
    return vehicles | tanks
