"""Checks that span several entries, and warnings about what was probably not meant."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

from pydantic import ValidationError

from isru.scenario import limits
from isru.scenario.calendar import Calendar
from isru.scenario.curves import design_curves, piecewise
from isru.scenario.fields import OUTLINE, SAME_DAY, Entry, Repeat
from isru.scenario.money import has_sales, retirement_day
from isru.scenario.plain import Column
from isru.scenario.schema import (
    DAYS_PER_YEAR,
    PLANT_CURVES,
    Commodity,
    Plant,
    Scenario,
    Site,
    Slopes,
    Vehicle,
    outline,
    raw_entries,
    raw_value,
)
from isru.scenario.slips import unit_slips
from isru.scenario.text import Finding, KeyPath

Kind = TypeVar("Kind", bound=Entry)


def _valid_entries(data: Any, section: str, kind: type[Kind]) -> dict[str, Kind]:
    """Return the entries of a section that pass validation on their own."""
    valid = {}
    token = OUTLINE.set(outline(data))
    for name, entry in raw_entries(data, section).items():
        with suppress(ValidationError):
            valid[name] = kind.model_validate(entry)
    OUTLINE.reset(token)
    return valid


def conflicts(data: Any) -> Iterator[Finding]:
    """Yield the faults that remain among entries that are each valid on their own.

    The data need not be a valid scenario, so that one run reports every fault.
    """
    for name in (
        raw_entries(data, "vehicles").keys() & raw_entries(data, "commodities").keys()
    ):
        yield ("vehicles", name), "a commodity has the same name"
    yield from _plant_conflicts(data)
    for section, kind in (("commodities", Commodity), ("vehicles", Vehicle)):
        for name, item in _valid_entries(data, section, kind).items():
            design = getattr(item, "design", None)
            if not design:
                continue
            try:
                design_curves(design)
            except ValueError as error:
                yield (section, name, "design"), str(error)


def _plant_conflicts(data: Any) -> Iterator[Finding]:
    """Check that sites respect their plant's largest mass, and its curves cover it."""
    plants = _valid_entries(data, "plants", Plant)
    largest_kg = {name: plant.max_mass_kg for name, plant in plants.items()}
    for name, site in _valid_entries(data, "sites", Site).items():
        if site.plant not in plants:
            continue
        largest_kg[site.plant] = max(largest_kg[site.plant], site.existing_kg or 0)
        cap = plants[site.plant].max_mass_kg
        for key in ("min_mass_kg", "mass_kg"):
            if (getattr(site, key) or 0) > cap:
                yield ("sites", name, key), f"is above the plant's max_mass_kg, {cap:g}"
    for name, plant in plants.items():
        for key in PLANT_CURVES:
            curve = getattr(plant, key)
            if not curve:
                continue
            # An existing plant may be above max_mass_kg, but costs nothing to build.
            upto = plant.max_mass_kg if key == "cost_usd" else largest_kg[name]
            try:
                piecewise(curve, upto)
            except ValueError as error:
                yield ("plants", name, key), str(error)


def model_size(scenario: Scenario) -> float:
    """Return an upper bound on the number of variables in the scenario's model."""

    def count(schedule: tuple[float, ...] | Repeat) -> float:
        if isinstance(schedule, Repeat):
            return schedule.count(scenario.horizon_days)
        return len(schedule)

    departures = sum(count(arc.departs) for arc in scenario.arcs.values())
    supply_days = sum(count(supply.days) for supply in scenario.supplies.values())
    demand_days = sum(count(demand.days) for demand in scenario.demands.values())
    listed = supply_days + demand_days
    # Each departure adds a flight for each vehicle, and a wait at each end.
    flights_and_waits = departures * (len(scenario.vehicles) + 2)
    items = len(scenario.commodities) + len(scenario.vehicles)
    return (flights_and_waits + listed) * (items + len(scenario.sites))


def scenario_errors(scenario: Scenario) -> Iterator[Finding]:
    """Check that the model is small enough to build, and that every loop takes time."""
    items = len(scenario.commodities) + len(scenario.vehicles)
    if not 0 < items <= limits.ITEMS:
        cause = (
            f"there are {items} commodities and vehicles; "
            f"there must be 1 to {limits.ITEMS}"
        )
        yield ("commodities",), cause
    has_bills = any(plant.operating_usd_per_year for plant in scenario.plants.values())
    too_long = scenario.horizon_days > limits.YEARS * DAYS_PER_YEAR
    if too_long and (has_bills or has_sales(scenario)):
        cause = (
            f"is over {limits.YEARS:,} years, the limit with sales or an operating cost"
        )
        yield ("horizon_days",), cause
    size = model_size(scenario)
    if size > limits.MODEL_SIZE:
        cause = (
            f"the model could need {size:.3g} variables; "
            f"the limit is {limits.MODEL_SIZE:,}: "
            "shorten the horizon or thin the schedules"
        )
        yield ("horizon_days",), cause
        return  # the next check lists every flight, and there are too many
    yield from _zero_time_loop(scenario)


def _zero_time_loop(scenario: Scenario) -> Iterator[Finding]:
    """Yield a fault if flights that take no time form a loop."""
    successors: dict[tuple[str, float], list[tuple[str, float]]] = defaultdict(list)
    calendar = Calendar(scenario)
    for arc in scenario.arcs.values():
        for departure, arrival in calendar.flights(arc.departs, arc.flight_days):
            if departure == arrival:
                successors[arc.origin, departure].append((arc.destination, arrival))
    try:
        TopologicalSorter(successors).prepare()
    except CycleError as error:
        cycle = error.args[1]
        node, day = cycle[0]
        cause = (
            f"arcs with flight_days 0 form a loop through {node} on day {day:g}; "
            "give one a duration"
        )
        yield ("arcs",), cause


def scenario_warnings(scenario: Scenario, written: Any = None) -> list[Finding]:
    """Return a warning for each value that is allowed but was probably not meant.

    ``written`` is the data from which the scenario was read.
    """
    return [
        *unit_slips(scenario, written),
        *_column_warnings(written),
        *_modelling_warnings(scenario),
    ]


def _column_warnings(written: Any) -> Iterator[Finding]:
    """Yield a warning for each manifest whose rows are missing or do not match."""
    for section in ("supplies", "demands"):
        for name, entry in raw_entries(written, section).items():
            days, amount = raw_value(entry, "days"), raw_value(entry, "amount")
            if not isinstance(days, Column):
                continue
            if not days:
                yield (section, name, "days"), "has no rows, so the entry does nothing"
            elif isinstance(amount, Column) and days.is_misaligned_with(amount):
                cause = (
                    "has another pandas index than days, but the rows are paired by "
                    "position; sort or filter the whole table, not each column"
                )
                yield (section, name, "amount"), cause


def _modelling_warnings(scenario: Scenario) -> Iterator[Finding]:
    """Yield a warning for each value that is allowed but has a surprising effect."""
    yield from _output_at_zero_mass(scenario)
    yield from _sites_that_split_a_wait(scenario)

    for name, node in scenario.nodes.items():
        if node.free_up_to_days and node.storage == "none":
            cause = (
                "has no effect, since nothing waits where storage is none; "
                "for short waits, use storage: tanks"
            )
            yield ("nodes", name, "free_up_to_days"), cause

    for name, site in scenario.sites.items():
        if scenario.nodes[site.node].storage == "none" and site.mass_kg != 0:
            cause = (
                "the plant can never run: plants work while stock waits, "
                f"and nodes.{site.node}.storage is none"
            )
            yield ("sites", name, "node"), cause

    payload_limited = any(
        vehicle.payload_capacity_kg is not None
        for vehicle in scenario.vehicles.values()
    )
    for name, arc in scenario.arcs.items():
        if arc.vehicles != ():
            continue
        if arc.carries and arc.delta_v_km_s:
            cause = "is empty, so nothing can make this arc's burn: riders do not"
            yield ("arcs", name, "vehicles"), cause
        elif (arc.carries or arc.launcher) and arc.contained and payload_limited:
            cause = (
                "is empty, so cargo has no payload room on this arc; "
                "to let it cross, write contained: false"
            )
            yield ("arcs", name, "vehicles"), cause

    for name, outage in scenario.outages.items():
        if not outage.site or outage.to_day is None:
            continue
        if outage.to_day - outage.from_day <= SAME_DAY:
            cause = (
                "equals from_day, so the site is out for no time; "
                f"for one day out, write {outage.from_day + 1:g}"
            )
            yield ("outages", name, "to_day"), cause


def _output_at_zero_mass(scenario: Scenario) -> Iterator[Finding]:
    """Yield a warning for each plant that may be built at 0 kg and still produce."""
    for name, plant in scenario.plants.items():
        sites = [site for site in scenario.sites.values() if site.plant == name]
        may_weigh_nothing = any(
            site.existing_kg is None and site.mass_kg is None and not site.min_mass_kg
            for site in sites
        )
        if not may_weigh_nothing:
            continue
        curve = plant.throughput_kg_per_year
        rate = piecewise(curve, plant.max_mass_kg).y[0]
        if rate:
            path: KeyPath = ("plants", name, "throughput_kg_per_year")
            if isinstance(curve, Slopes):
                path = (*path, "flat_below_kg")
            cause = (
                f"lets a plant of 0 kg make {rate:,.6g} kg a year; "
                "to rule out small plants, start the curve at 0"
            )
            yield path, cause


def _sites_that_split_a_wait(scenario: Scenario) -> Iterator[Finding]:
    """Yield a warning for each site whose day makes another's output need storage."""
    dated = {(site.node, site.day) for site in scenario.sites.values()}
    if len(dated) == len({node for node, _ in dated}):
        return  # no node has sites on two days, so the days need not be listed
    calendar = Calendar(scenario)
    events = _days_with_other_events(scenario, calendar)
    for name, site in scenario.sites.items():
        node, day = scenario.nodes[site.node], calendar(site.day)
        next_day = min((each for each in events[site.node] if each >= day), default=day)
        if next_day == day or not node.plants_hold_output:
            continue
        for other, earlier in scenario.sites.items():
            if earlier.node != site.node or earlier.mass_kg == 0:
                continue
            is_running = calendar(earlier.day) < day < retirement_day(scenario, earlier)
            if is_running and _output_needs_room(scenario, earlier):
                cause = (
                    f"splits a wait in which {other} runs, so the output up to day "
                    f"{day:g} needs storage even if this site is not built; to treat "
                    f"all output so, set nodes.{site.node}.plants_hold_output: false"
                )
                yield ("sites", name, "day"), cause
                break


def _days_with_other_events(
    scenario: Scenario, calendar: Calendar
) -> dict[str, set[float]]:
    """Return the days of each node's departures, arrivals, supplies and demands."""
    days = defaultdict(set)
    for arc in scenario.arcs.values():
        for departure, arrival in calendar.flights(arc.departs, arc.flight_days):
            days[arc.origin].add(departure)
            days[arc.destination].add(arrival)
    for supply in scenario.supplies.values():
        days[supply.node].update(calendar.amounts(supply))
    for demand in scenario.demands.values():
        days[demand.node].update(calendar.amounts(demand))
    return days


def _output_needs_room(scenario: Scenario, site: Site) -> bool:
    """Return whether the rules for a wait at a site's node can limit what it makes."""
    storage = scenario.nodes[site.node].storage
    vehicles = scenario.vehicles.values()
    if storage == "aboard" and any(v.payload_capacity_kg is not None for v in vehicles):
        return True
    fluids = {fluid for vehicle in vehicles for fluid in vehicle.mixture}
    fluids |= {fluid for tank in scenario.commodities.values() for fluid in tank.holds}
    makes_fluid = not fluids.isdisjoint(scenario.plants[site.plant].makes)
    return makes_fluid and storage in ("tanks", "aboard")
