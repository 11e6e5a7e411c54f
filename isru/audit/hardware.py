"""The audit's checks of plants, vehicles and designed tanks."""

import math
from typing import Any

from isru.audit.arithmetic import (
    annuity,
    value_of,
)
from isru.audit.ledger import Ledger
from isru.scenario.schema import Design


def check_plants(ledger: Ledger) -> None:
    """Check each plant's site, mass and throughput, and record its costs."""
    listed = sorted(row.site for row in ledger.rows("plants"))
    ledger.require(
        listed == sorted(ledger.scenario.sites),
        "plants: the table must list each site once",
    )
    for row in ledger.rows("plants"):
        where = f"plant {row.site}"
        site = ledger.scenario.sites[row.site]
        plant = ledger.scenario.plants[site.plant]
        stated = (row.plant, row.node, row.day, row.existing)
        expected = (site.plant, site.node, site.day, site.existing_kg is not None)
        ledger.require(stated == expected, f"{where}: is not the scenario's site")
        _check_plant_mass(ledger, row, where)

        # A mass out of range is a fault already. Clip it, to stay on the curves.
        largest = max(plant.max_mass_kg, site.existing_kg or 0)
        mass = min(max(row.mass_kg, 0), largest)
        throughput = 0.0
        if row.built:
            throughput = value_of(plant.throughput_kg_per_year, mass)
            _pay_for_plant(ledger, row.site, mass)
        ledger.require_equal(
            row.throughput_kg_per_year, throughput, f"{where}: throughput curve"
        )
        ledger.plant_mass[row.site] = mass
        ledger.throughput[row.site] = throughput


def _check_plant_mass(ledger: Ledger, row: Any, where: str) -> None:
    """Check a plant against the mass that its site fixes, or else its limits."""
    site = ledger.scenario.sites[row.site]
    fixed_kg = site.mass_kg if site.existing_kg is None else site.existing_kg
    if fixed_kg is not None:
        ledger.require_equal(row.mass_kg, fixed_kg, f"{where}: mass")
        ledger.require(
            row.built == (fixed_kg > 0), f"{where}: whether it is built is fixed"
        )
        return
    least_kg = site.min_mass_kg or 0
    most_kg = ledger.scenario.plants[site.plant].max_mass_kg if row.built else 0.0
    ledger.require_at_most(least_kg, row.mass_kg, f"{where}: least mass")
    ledger.require_at_most(row.mass_kg, most_kg, f"{where}: mass")
    ledger.require(row.built or site.min_mass_kg is None, f"{where}: must be built")


def _pay_for_plant(ledger: Ledger, name: str, mass: float) -> None:
    """Record the costs of developing, building and operating a site's plant."""
    site = ledger.scenario.sites[name]
    plant = ledger.scenario.plants[site.plant]
    if site.existing_kg is None:
        ledger.pay("plants", name, site.day, value_of(plant.cost_usd, mass))
        # Assigned, not added: a type is developed once, however many are built.
        ledger.costs["development", site.plant] = plant.development_usd
    if plant.operating_usd_per_year:
        days_left = ledger.scenario.horizon_days - site.day
        days = max(min(days_left, plant.life_days or math.inf), 0)
        discounted_years = annuity(ledger.scenario.discount_rate_per_year, days)
        usd_per_year = value_of(plant.operating_usd_per_year, mass)
        ledger.pay("operating", name, site.day, discounted_years * usd_per_year)


def check_vehicles(ledger: Ledger) -> None:
    """Check the number and size of each type of vehicle and of designed tank."""
    vehicles = ledger.scenario.vehicles
    designs = {}
    for section in (vehicles, ledger.scenario.commodities):
        for name, item in section.items():
            if item.design:
                designs[name] = item.design
    listed = sorted(row.item for row in ledger.rows("vehicles"))
    ledger.require(
        listed == sorted({*vehicles, *designs}),
        "vehicles: the table must list each type once",
    )
    all_purchases = ledger.rows("purchases")
    for row in ledger.rows("vehicles"):
        name = row.item
        where = f"vehicle {name}"
        design = designs.get(name)
        purchases = [p for p in all_purchases if p.item == name]
        drawn = sum(purchase.amount for purchase in purchases)
        if drawn and name in vehicles:
            ledger.pay("development", name, 0, vehicles[name].development_usd)
        ledger.require_equal(row.drawn, drawn, f"{where}: number drawn", counted=True)
        ledger.require(
            row.designed == bool(design),
            f"{where}: is wrongly marked as designed or not",
        )
        if design and drawn:
            _size_design(ledger, row, design, where)
            price = value_of(design.cost_usd, ledger.unit_mass[name])
            for purchase in purchases:
                ledger.pay("vehicles", name, purchase.day, purchase.amount * price)
        elif design:
            ledger.unit_mass[name] = 0.0
        ledger.require_equal(
            row.capacity_kg, ledger.fluid_capacity[name], f"{where}: capacity"
        )
        ledger.require_equal(
            row.dry_mass_kg, ledger.unit_mass[name], f"{where}: dry mass curve"
        )


def check_unused_development(ledger: Ledger) -> None:
    """Check each type that is developed and not used, and record its cost."""
    sections: dict[str, Any] = {
        "plant": ledger.scenario.plants,
        "vehicle": ledger.scenario.vehicles,
    }
    developed = types_used(ledger)
    for kind, name in ledger.rows("unused_development"):
        where = f"unused development of the {kind} {name}"
        entry = sections.get(kind, {}).get(name)
        ledger.require(entry, f"{where}: there is no such type")
        ledger.require((kind, name) not in developed, f"{where}: is paid twice")
        developed.add((kind, name))
        ledger.pay("development", name, 0, entry.development_usd if entry else 0)


def types_used(ledger: Ledger) -> set[tuple[str, str]]:
    """Return the kind and the name of each type that is built or drawn."""
    new = [row for row in ledger.rows("plants") if row.built and not row.existing]
    drawn = {row.item for row in ledger.rows("purchases") if row.amount}
    vehicles = {("vehicle", name) for name in drawn & set(ledger.scenario.vehicles)}
    return {("plant", row.plant) for row in new} | vehicles


def _size_design(ledger: Ledger, row: Any, design: Design, where: str) -> None:
    """Check a designed type's capacity, and record it with its dry mass."""
    ledger.require_at_most(row.capacity_kg, design.largest_kg, f"{where}: capacity")
    capacity = design.capacity_kg
    if capacity is None:
        capacity = min(max(row.capacity_kg, 0), design.largest_kg)
    ledger.fluid_capacity[row.item] = capacity
    ledger.unit_mass[row.item] = value_of(design.dry_mass_kg, capacity)
