"""The limits of a scenario that could be relaxed, by kind."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from isru.diagnosis.shortfall import without_prices
from isru.network import expand
from isru.scenario import Scenario, limits
from isru.scenario.schema import Slopes, listed_amounts
from isru.scenario.sizes import typical_mass_kg

MORE_UNITS = 20
MORE_MASS = 100  # times


class Relaxation(NamedTuple):
    """A new value for a key. None removes it; for ``carries`` it is one more rider."""

    path: tuple[str, ...]
    value: Any
    present: float | None = None  # its value now, if a smaller rise is possible
    integer: bool = False


def by_kind(scenario: Scenario, routes_only: bool) -> list[list[Relaxation]]:
    """Return the relaxations of each kind, the likeliest kinds first.

    With ``routes_only``, return only the kinds that can open a new route.
    """
    kinds = [
        _riders,
        _burns,
        _tanks,
        _payload_room,
        _launch_rates,
        _launcher_sizes,
        _supplies,
        _plants,
        _site_sizes,
        _outages,
        _arcs_without_vehicles,
        _output_storage,
        _containment,
    ]
    if routes_only:
        kinds = [_riders, _launcher_sizes, _outages, _arcs_without_vehicles]
    listed = [list(kind(scenario)) for kind in kinds]
    return [relaxations for relaxations in listed if relaxations]


def as_changes(
    scenario: Scenario, relaxations: list[Relaxation]
) -> dict[tuple[str, ...], Any]:
    """Return the new value of each key path."""
    changes: dict[tuple[str, ...], Any] = {}
    for path, value, *_ in relaxations:
        if path[0] == "arcs" and path[-1] == "carries":
            carried = changes.get(path, scenario.arcs[path[1]].carries or ())
            value = [*carried, value]
        changes[path] = value
    return changes


def relaxed(scenario: Scenario, relaxations: list[Relaxation]) -> Scenario:
    """Return the scenario with these relaxations, and with no prices."""
    data = without_prices(scenario)
    for (*parents, key), value in as_changes(scenario, relaxations).items():
        entry: Any = data
        for parent in parents:
            entry = entry[parent]
        if value is None:
            entry.pop(key, None)
        elif isinstance(entry, list):
            entry[int(key)] = value
        else:
            entry[key] = value
    return Scenario.model_validate(data)


def burn_limit_kg(scenario: Scenario, name: str) -> float:
    """Return the most that one vehicle of any allowed size can burn."""
    vehicle = scenario.vehicles[name]
    if vehicle.max_burn_kg is not None:
        return vehicle.max_burn_kg
    if vehicle.design is None:
        return vehicle.propellant_capacity_kg or 0.0
    if vehicle.design.capacity_kg is None:
        return vehicle.design.largest_kg
    return vehicle.design.capacity_kg


def _more_mass(scenario: Scenario, path: tuple[str, ...], kg: float) -> Relaxation:
    ample = MORE_MASS * max(kg, 10 * typical_mass_kg(scenario))
    return Relaxation(path, min(ample, limits.NUMBER), kg)


def _more_units(path: tuple[str, ...], count: float) -> Relaxation:
    return Relaxation(path, min(count + MORE_UNITS, limits.NUMBER), count, integer=True)


def _riders(scenario: Scenario) -> Iterator[Relaxation]:
    barred = [
        (leg.arc, name)
        for leg in expand(scenario).legs
        for name in scenario.vehicles
        if leg.arc and name not in leg.stack + leg.riders
    ]
    for arc, name in dict.fromkeys(barred):
        yield Relaxation(("arcs", arc, "carries"), name)


def _burns(scenario: Scenario) -> Iterator[Relaxation]:
    for name in scenario.vehicles:
        path = ("vehicles", name, "max_burn_kg")
        yield _more_mass(scenario, path, burn_limit_kg(scenario, name))


def _tanks(scenario: Scenario) -> Iterator[Relaxation]:
    return _vehicle_limits(scenario, "propellant_capacity_kg")


def _payload_room(scenario: Scenario) -> Iterator[Relaxation]:
    return _vehicle_limits(scenario, "payload_capacity_kg")


def _vehicle_limits(scenario: Scenario, key: str) -> Iterator[Relaxation]:
    for name, vehicle in scenario.vehicles.items():
        kg = getattr(vehicle, key)
        if kg is not None:
            yield _more_mass(scenario, ("vehicles", name, key), kg)


def _launch_rates(scenario: Scenario) -> Iterator[Relaxation]:
    for name, arc in scenario.arcs.items():
        if arc.launcher and arc.launcher.most_per_departure is not None:
            path = ("arcs", name, "launcher", "most_per_departure")
            yield _more_units(path, arc.launcher.most_per_departure)


def _launcher_sizes(scenario: Scenario) -> Iterator[Relaxation]:
    for name, arc in scenario.arcs.items():
        if arc.launcher:
            path = ("arcs", name, "launcher", "capacity_kg")
            yield _more_mass(scenario, path, arc.launcher.capacity_kg)


def _supplies(scenario: Scenario) -> Iterator[Relaxation]:
    for name, supply in scenario.supplies.items():
        for position, amount in enumerate(listed_amounts(supply)):
            path: tuple[str, ...] = ("supplies", name, "amount")
            if isinstance(supply.amount, tuple):
                path += (str(position),)
            if scenario.is_counted(supply.item):
                yield _more_units(path, amount)
            else:
                yield _more_mass(scenario, path, amount)


def _plants(scenario: Scenario) -> Iterator[Relaxation]:
    for name, plant in scenario.plants.items():
        cap = plant.max_mass_kg
        largest = 4 * cap
        for curve in (
            plant.throughput_kg_per_year,
            plant.cost_usd,
            plant.operating_usd_per_year,
        ):
            if isinstance(curve, Slopes):
                largest = min(largest, cap + 10 * curve.every_kg)
            elif curve:
                largest = min(largest, curve[-1][0])  # where its points end
        if largest > cap:
            yield Relaxation(("plants", name, "max_mass_kg"), largest, cap)
        life = plant.life_days
        if life and life < scenario.horizon_days:
            yield Relaxation(("plants", name, "life_days"), scenario.horizon_days, life)


def _site_sizes(scenario: Scenario) -> Iterator[Relaxation]:
    for name, site in scenario.sites.items():
        for key in ("mass_kg", "min_mass_kg"):
            if getattr(site, key) is not None:
                yield Relaxation(("sites", name, key), None)


def _arcs_without_vehicles(scenario: Scenario) -> Iterator[Relaxation]:
    for name, arc in scenario.arcs.items():
        if arc.vehicles == () and scenario.vehicles:
            yield Relaxation(("arcs", name, "vehicles"), None)


def _outages(scenario: Scenario) -> Iterator[Relaxation]:
    for name in scenario.outages:
        yield Relaxation(("outages", name), None)


def _output_storage(scenario: Scenario) -> Iterator[Relaxation]:
    for name, node in scenario.nodes.items():
        if not node.plants_hold_output:
            yield Relaxation(("nodes", name, "plants_hold_output"), True)


def _containment(scenario: Scenario) -> Iterator[Relaxation]:
    for name, arc in scenario.arcs.items():
        if arc.contained:
            yield Relaxation(("arcs", name, "contained"), False)
    for name, node in scenario.nodes.items():
        if node.storage != "free":
            yield Relaxation(("nodes", name, "storage"), "free")
