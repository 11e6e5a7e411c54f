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
from isru.scenario.schema import (
    DAYS_PER_YEAR,
    Commodity,
    Plant,
    Scenario,
    Site,
    Slopes,
    Vehicle,
    entries,
    outline,
)
from isru.scenario.text import KeyPath

Finding = tuple[KeyPath, str]
Kind = TypeVar("Kind", bound=Entry)
PLANT_CURVES = ("throughput_kg_per_year", "cost_usd", "operating_usd_per_year")


def _sound_entries(data: Any, section: str, kind: type[Kind]) -> dict[str, Kind]:
    sound, token = {}, OUTLINE.set(outline(data))
    for name, entry in entries(data, section).items():
        with suppress(ValidationError):
            sound[name] = kind.model_validate(entry)
    OUTLINE.reset(token)
    return sound


def conflicts(data: Any) -> Iterator[Finding]:
    """Faults among the entries that are sound in themselves, so that one run reports them all."""
    for name in entries(data, "vehicles").keys() & entries(data, "commodities").keys():
        yield ("vehicles", name), "a commodity has the same name"
    plants = _sound_entries(data, "plants", Plant)
    reach = {name: plant.max_mass_kg for name, plant in plants.items()}
    for name, site in _sound_entries(data, "sites", Site).items():
        if site.plant in plants:
            reach[site.plant] = max(reach[site.plant], site.existing_kg or 0)
            for key in ("min_mass_kg", "mass_kg"):
                if (getattr(site, key) or 0) > (cap := plants[site.plant].max_mass_kg):
                    yield (
                        ("sites", name, key),
                        f"is above the plant's max_mass_kg, {cap:g}",
                    )
    for name, plant in plants.items():
        for key in PLANT_CURVES:
            try:
                if curve := getattr(plant, key):
                    piecewise(
                        curve, plant.max_mass_kg if key == "cost_usd" else reach[name]
                    )
            except ValueError as error:
                yield ("plants", name, key), str(error)
    for section, kind in (("commodities", Commodity), ("vehicles", Vehicle)):
        for name, item in _sound_entries(data, section, kind).items():
            try:
                if design := getattr(item, "design", None):
                    design_curves(design)
            except ValueError as error:
                yield (section, name, "design"), str(error)


def model_size(scenario: Scenario) -> float:
    """A ceiling on the number of variables."""

    def count(schedule: tuple[float, ...] | Repeat) -> float:
        return (
            schedule.count(scenario.horizon_days)
            if isinstance(schedule, Repeat)
            else len(schedule)
        )

    slots = sum(count(arc.departs) for arc in scenario.arcs.values())
    listed = sum(count(entry.days) for entry in scenario.supplies.values())
    listed += sum(count(entry.days) for entry in scenario.demands.values())
    items = len(scenario.commodities) + len(scenario.vehicles)
    return (slots * (len(scenario.vehicles) + 2) + listed) * (
        items + len(scenario.sites)
    )


def size_errors(scenario: Scenario) -> Iterator[Finding]:
    """Faults of the scenario as a whole: too large to build, or a loop that takes no time."""
    items = len(scenario.commodities) + len(scenario.vehicles)
    if not 0 < items <= limits.ITEMS:
        yield (
            ("commodities",),
            f"there are {items} commodities and vehicles; there must be 1 to {limits.ITEMS}",
        )
    by_the_year = [
        bool(plant.operating_usd_per_year) for plant in scenario.plants.values()
    ]
    by_the_year += [
        demand.price_usd is not None for demand in scenario.demands.values()
    ]
    if scenario.horizon_days > limits.YEARS * DAYS_PER_YEAR and any(by_the_year):
        yield (
            ("horizon_days",),
            f"is over {limits.YEARS:,} years, the limit with sales or an operating cost",
        )
    if (size := model_size(scenario)) > limits.MODEL_SIZE:
        advice = "shorten the horizon or thin the schedules"
        yield (
            ("horizon_days",),
            f"the model could need {size:.3g} variables; the limit is {limits.MODEL_SIZE:,}: {advice}",
        )
        return
    instant: dict[tuple[str, float], list[tuple[str, float]]] = defaultdict(list)
    calendar = Calendar(scenario)
    for arc in scenario.arcs.values():
        for departure, arrival in calendar.flights(arc.departs, arc.flight_days):
            if departure == arrival:
                instant[arc.origin, departure].append((arc.destination, arrival))
    try:
        TopologicalSorter(instant).prepare()
    except CycleError as error:
        node, day = error.args[1][0]
        yield (
            ("arcs",),
            f"arcs with flight_days 0 form a loop through {node} on day {day:g}; give one a duration",
        )


def unit_warnings(scenario: Scenario) -> Iterator[Finding]:
    """Values that are allowed but look like another unit."""
    if not 9 < scenario.g0_m_s2 < 10.5:
        yield (
            ("g0_m_s2",),
            "this is Earth's standard gravity in m/s2, about 9.81, wherever the burn is",
        )
    if scenario.discount_rate_per_year >= 1:
        yield ("discount_rate_per_year",), "looks like a percentage; 10% is 0.1"
    for name, arc in scenario.arcs.items():
        if arc.launcher and arc.launcher.capacity_kg < 150:
            yield (
                ("arcs", name, "launcher", "capacity_kg"),
                f"{arc.launcher.capacity_kg:g} looks like tonnes, not kg",
            )
        if arc.delta_v_km_s > 50:
            yield (
                ("arcs", name, "delta_v_km_s"),
                f"{arc.delta_v_km_s:g} looks like m/s; in km/s it is {arc.delta_v_km_s / 1000:g}",
            )
        if arc.flight_days > scenario.horizon_days + SAME_DAY:
            yield (
                ("arcs", name, "flight_days"),
                "is longer than the horizon, so the arc is never flown",
            )
    for name, vehicle in scenario.vehicles.items():
        if vehicle.isp_s < 30:
            yield (
                ("vehicles", name, "isp_s"),
                f"{vehicle.isp_s:g} looks like an exhaust speed in km/s, not seconds",
            )
        for key in ("dry_mass_kg", "propellant_capacity_kg", "max_burn_kg"):
            if 0 < (getattr(vehicle, key) or 0) < 100:
                yield (
                    ("vehicles", name, key),
                    f"{getattr(vehicle, key):g} looks like tonnes, not kg",
                )
    for name, commodity in scenario.commodities.items():
        if commodity.boil_off_per_day >= 0.05:
            yield (
                ("commodities", name, "boil_off_per_day"),
                "looks like a percentage; 0.1% a day is 0.001",
            )
    for name, plant in scenario.plants.items():
        for key in PLANT_CURVES:
            if isinstance(curve := getattr(plant, key), Slopes) and curve.change >= 2:
                yield (
                    ("plants", name, key, "change"),
                    "looks like a percentage; 10% is 0.1",
                )
        if any(rate >= 2 for rate in plant.upkeep_kg_per_kg_year.values()):
            yield (
                ("plants", name, "upkeep_kg_per_kg_year"),
                "looks like a percentage; 5% is 0.05",
            )
        if (
            plant.life_days
            and plant.life_days <= 30
            and scenario.horizon_days > DAYS_PER_YEAR
        ):
            yield (
                ("plants", name, "life_days"),
                f"{plant.life_days:g} looks like years, not days",
            )


def modelling_warnings(scenario: Scenario) -> Iterator[Finding]:
    """Values that are allowed but do something other than they seem to."""
    for name, plant in scenario.plants.items():
        curve, path = (
            plant.throughput_kg_per_year,
            ("plants", name, "throughput_kg_per_year"),
        )
        sites = [site for site in scenario.sites.values() if site.plant == name]
        may_weigh_nothing = any(
            s.existing_kg is None and s.mass_kg is None and not s.min_mass_kg
            for s in sites
        )
        if may_weigh_nothing and (rate := piecewise(curve, plant.max_mass_kg).y[0]):
            cause = f"lets a plant of 0 kg make {rate:,.6g} kg a year; to rule out small plants, start the curve at 0"
            yield (*path, "flat_below_kg") if isinstance(curve, Slopes) else path, cause
    for name, node in scenario.nodes.items():
        if node.free_up_to_days and node.storage == "none":
            cause = "has no effect, since nothing waits where storage is none; for short waits, use storage: tanks"
            yield ("nodes", name, "free_up_to_days"), cause
    for name, site in scenario.sites.items():
        if scenario.nodes[site.node].storage == "none" and site.mass_kg != 0:
            cause = f"the plant can never run: plants work while stock waits, and nodes.{site.node}.storage is none"
            yield ("sites", name, "node"), cause
    payload_limited = any(
        vehicle.payload_capacity_kg is not None
        for vehicle in scenario.vehicles.values()
    )
    for name, arc in scenario.arcs.items():
        if arc.vehicles == () and arc.carries and arc.delta_v_km_s:
            yield (
                ("arcs", name, "vehicles"),
                "is empty, so nothing can make this arc's burn: riders do not",
            )
        elif (
            arc.vehicles == ()
            and (arc.carries or arc.launcher)
            and arc.contained
            and payload_limited
        ):
            cause = "is empty, so cargo has no payload room on this arc; to let it cross, write contained: false"
            yield ("arcs", name, "vehicles"), cause
    for name, outage in scenario.outages.items():
        if (
            outage.site
            and outage.to_day is not None
            and outage.to_day - outage.from_day <= SAME_DAY
        ):
            one_day = f"for one day out, write {outage.from_day + 1:g}"
            yield (
                ("outages", name, "to_day"),
                f"equals from_day, so the site is out for no time; {one_day}",
            )
