"""The limits of a scenario that could be eased, by kind, with the likeliest kinds first."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from isru.diagnosis.shortfall import free_of_charge
from isru.network import expand
from isru.scenario import Scenario, limits
from isru.scenario.schema import Slopes
from isru.scenario.sizes import typical_mass_kg

MORE_UNITS = 20
MORE_MASS = 100  # times


class Easing(NamedTuple):
    """A new value for one key. For ``carries`` it is one more vehicle; None removes the key."""

    path: tuple[str, ...]
    value: Any
    now: float | None = None  # if it is a number that could be raised by less
    whole: bool = False


def by_kind(scenario: Scenario, routes_only: bool) -> list[list[Easing]]:
    """With ``routes_only``, just those that can open a route to something that has none."""
    kinds = [_rides, _burns, _tanks, _bays, _launch_rates, _launchers, _supplies]
    kinds += [_plants, _site_sizes, _outages, _unflown, _containment]
    if routes_only:
        kinds = [_rides, _launchers, _outages, _unflown]
    return [easings for kind in kinds if (easings := list(kind(scenario)))]


def as_changes(scenario: Scenario, easings: list[Easing]) -> dict[tuple[str, ...], Any]:
    changes: dict[tuple[str, ...], Any] = {}
    for path, value, *_ in easings:
        if path[0] == "arcs" and path[-1] == "carries":
            value = [*changes.get(path, scenario.arcs[path[1]].carries or ()), value]
        changes[path] = value
    return changes


def eased(scenario: Scenario, easings: list[Easing]) -> Scenario:
    """The scenario with these changes, and with everything free."""
    data = free_of_charge(scenario)
    for (*parents, key), value in as_changes(scenario, easings).items():
        entry = data
        for parent in parents:
            entry = entry[parent]
        entry[key] = value
        if value is None:
            del entry[key]
    return Scenario.model_validate(data)


def _more_mass(scenario: Scenario, path: tuple[str, ...], now: float) -> Easing:
    return Easing(
        path,
        min(MORE_MASS * max(now, 10 * typical_mass_kg(scenario)), limits.NUMBER),
        now,
    )


def _more_units(path: tuple[str, ...], now: float) -> Easing:
    return Easing(path, min(now + MORE_UNITS, limits.NUMBER), now, whole=True)


def _rides(scenario: Scenario) -> Iterator[Easing]:
    flights = [leg for leg in expand(scenario).legs if leg.arc]
    barred = [
        (leg.arc, name)
        for leg in flights
        for name in scenario.vehicles
        if name not in leg.stack + leg.riders
    ]
    return (
        Easing(("arcs", str(arc), "carries"), name)
        for arc, name in dict.fromkeys(barred)
    )


def burn_limit_kg(scenario: Scenario, name: str) -> float:
    """The most that one vehicle of any allowed size can burn."""
    vehicle = scenario.vehicles[name]
    if vehicle.max_burn_kg is not None:
        return vehicle.max_burn_kg
    if design := vehicle.design:
        return design.largest_kg if design.capacity_kg is None else design.capacity_kg
    return vehicle.propellant_capacity_kg or 0.0


def _burns(scenario: Scenario) -> Iterator[Easing]:
    for name in scenario.vehicles:
        yield _more_mass(
            scenario, ("vehicles", name, "max_burn_kg"), burn_limit_kg(scenario, name)
        )


def _tanks(scenario: Scenario) -> Iterator[Easing]:
    for name, vehicle in scenario.vehicles.items():
        if vehicle.propellant_capacity_kg is not None:
            yield _more_mass(
                scenario,
                ("vehicles", name, "propellant_capacity_kg"),
                vehicle.propellant_capacity_kg,
            )


def _bays(scenario: Scenario) -> Iterator[Easing]:
    for name, vehicle in scenario.vehicles.items():
        if vehicle.payload_capacity_kg is not None:
            yield _more_mass(
                scenario,
                ("vehicles", name, "payload_capacity_kg"),
                vehicle.payload_capacity_kg,
            )


def _launch_rates(scenario: Scenario) -> Iterator[Easing]:
    for name, arc in scenario.arcs.items():
        if arc.launcher and arc.launcher.most_per_departure is not None:
            yield _more_units(
                ("arcs", name, "launcher", "most_per_departure"),
                arc.launcher.most_per_departure,
            )


def _launchers(scenario: Scenario) -> Iterator[Easing]:
    for name, arc in scenario.arcs.items():
        if arc.launcher:
            yield _more_mass(
                scenario,
                ("arcs", name, "launcher", "capacity_kg"),
                arc.launcher.capacity_kg,
            )


def _supplies(scenario: Scenario) -> Iterator[Easing]:
    for name, supply in scenario.supplies.items():
        if supply.amount is not None:
            path, counted = (
                ("supplies", name, "amount"),
                scenario.is_counted(supply.item),
            )
            yield (
                _more_units(path, supply.amount)
                if counted
                else _more_mass(scenario, path, supply.amount)
            )


def _plants(scenario: Scenario) -> Iterator[Easing]:
    for name, plant in scenario.plants.items():
        curves = filter(
            None,
            (
                plant.throughput_kg_per_year,
                plant.cost_usd,
                plant.operating_usd_per_year,
            ),
        )
        ends = [
            plant.max_mass_kg + 10 * c.every_kg if isinstance(c, Slopes) else c[-1][0]
            for c in curves
        ]
        if min(ends) > plant.max_mass_kg:
            yield Easing(
                ("plants", name, "max_mass_kg"),
                min(*ends, 4 * plant.max_mass_kg),
                plant.max_mass_kg,
            )
        if plant.life_days and plant.life_days < scenario.horizon_days:
            yield Easing(
                ("plants", name, "life_days"), scenario.horizon_days, plant.life_days
            )


def _site_sizes(scenario: Scenario) -> Iterator[Easing]:
    for name, site in scenario.sites.items():
        for key in ("mass_kg", "min_mass_kg"):
            if getattr(site, key) is not None:
                yield Easing(("sites", name, key), None)


def _unflown(scenario: Scenario) -> Iterator[Easing]:
    for name, arc in scenario.arcs.items():
        if arc.vehicles == () and scenario.vehicles:
            yield Easing(("arcs", name, "vehicles"), None)


def _outages(scenario: Scenario) -> Iterator[Easing]:
    return (Easing(("outages", name), None) for name in scenario.outages)


def _containment(scenario: Scenario) -> Iterator[Easing]:
    for name, arc in scenario.arcs.items():
        if arc.contained:
            yield Easing(("arcs", name, "contained"), False)
    for name, node in scenario.nodes.items():
        if node.storage != "free":
            yield Easing(("nodes", name, "storage"), "free")
