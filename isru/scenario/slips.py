"""Warnings about numbers that are allowed, but were probably meant in another unit."""

import re
from collections.abc import Iterator
from typing import Any

from isru.scenario import units
from isru.scenario.dates import DAY, EXAMPLE
from isru.scenario.fields import SAME_DAY
from isru.scenario.overrides import value_at
from isru.scenario.schema import DAYS_PER_YEAR, PLANT_CURVES, Scenario, Slopes
from isru.scenario.text import Finding, KeyPath

# 150.000, which in much of Europe is 150000. The groups are the number and its unit.
POINT_FOR_THOUSANDS = re.compile(r"[^\d.]*([1-9]\d{0,2}\.\d{3})\s*([^\d].*)?")
KEY_OF_MONEY = re.compile(r"usd")
KEY_OF_TIME = re.compile(r"(?<!per_)days?$|departs")  # a day, or a length of time
PRICES = ("price_usd", "cost_usd_per_kg", "slope")  # these may be $3.288 for a kg
KEY_OF_MASS = re.compile(r"amount|(?<!per)_kg$|kg_per_year|kg_per_flight")
# The keys for which a date may stand.
KEYS_OF_A_DAY = (
    "days",
    "departs",
    "first",
    "last",
    "day",
    "from_day",
    "to_day",
    "horizon_days",
    "known_on_day",
)


def unit_slips(scenario: Scenario, written: Any) -> Iterator[Finding]:
    """Yield a warning for each number that was probably not meant as it is read.

    A value that is ``written`` with its unit, such as ``50 kg``, is no slip of units.
    """
    for path, cause in [*_other_units(scenario), *_percentages(scenario)]:
        if "looks like" not in cause or not _has_unit(value_at(written, path)):
            yield path, cause
    yield from spelling_slips(scenario, written)
    yield from _parts_in_two_units(scenario, written)


def spelling_slips(scenario: Scenario, written: Any) -> Iterator[Finding]:
    """Yield a warning for each number in some data whose spelling has two readings."""
    for path, value in _values(written):
        yield from _point_for_thousands(path, value, scenario)
        yield from _part_of_a_date(path, value, scenario)


def _has_unit(value: Any) -> bool:
    return isinstance(value, str) and not re.fullmatch(units.PLAIN.pattern(), value)


def _other_units(scenario: Scenario) -> Iterator[Finding]:
    """Yield a warning for each value that is allowed but looks like another unit."""
    if not 9 < scenario.g0_m_s2 < 10.5:
        cause = (
            "this is Earth's standard gravity in m/s2, about 9.81, wherever the burn is"
        )
        yield ("g0_m_s2",), cause

    for name, arc in scenario.arcs.items():
        if arc.launcher and arc.launcher.capacity_kg < 150:
            cause = f"{arc.launcher.capacity_kg:g} looks like tonnes, not kg"
            yield ("arcs", name, "launcher", "capacity_kg"), cause
        delta_v = arc.delta_v_km_s
        if delta_v > 50:
            cause = f"{delta_v:g} looks like m/s; in km/s it is {delta_v / 1000:g}"
            yield ("arcs", name, "delta_v_km_s"), cause
        if arc.flight_days > scenario.horizon_days + SAME_DAY:
            cause = "is longer than the horizon, so the arc is never flown"
            yield ("arcs", name, "flight_days"), cause

    for name, vehicle in scenario.vehicles.items():
        if vehicle.isp_s < 30:
            cause = (
                f"{vehicle.isp_s:g} looks like an exhaust speed in km/s, not seconds"
            )
            yield ("vehicles", name, "isp_s"), cause
        for key in ("dry_mass_kg", "propellant_capacity_kg", "max_burn_kg"):
            mass_kg = getattr(vehicle, key) or 0
            if 0 < mass_kg < 100:
                yield ("vehicles", name, key), f"{mass_kg:g} looks like tonnes, not kg"

    lasts_years = scenario.horizon_days > DAYS_PER_YEAR
    for name, plant in scenario.plants.items():
        if lasts_years and plant.life_days and plant.life_days <= 30:
            cause = f"{plant.life_days:g} looks like years, not days"
            yield ("plants", name, "life_days"), cause


def _percentages(scenario: Scenario) -> Iterator[Finding]:
    """Yield a warning for each share so large that it looks like a percentage."""
    for path, share, too_large in _shares(scenario):
        if share >= too_large:
            yield path, f"looks like a percentage; {units.as_percentage(share)}"


def _shares(scenario: Scenario) -> Iterator[tuple[KeyPath, float, float]]:
    """Yield each share's key and value, and the value from which it is unlikely.

    An outage's level is not here, since the schema refuses one above 1.
    """
    yield ("discount_rate_per_year",), scenario.discount_rate_per_year, 1
    for name, commodity in scenario.commodities.items():
        path: KeyPath = ("commodities", name, "boil_off_per_day")
        yield path, commodity.boil_off_per_day, 0.05
    for name, node in scenario.nodes.items():
        for item, rate in node.boil_off_per_day.items():
            yield ("nodes", name, "boil_off_per_day", item), rate, 0.05
    for name, plant in scenario.plants.items():
        for item, rate in plant.upkeep_kg_per_kg_year.items():
            yield ("plants", name, "upkeep_kg_per_kg_year", item), rate, 2
    for path, curve in _curves(scenario):
        if isinstance(curve, Slopes):
            yield (*path, "change"), curve.change, 2
            if path[-1] == "dry_mass_kg":  # the structure, as a share of the capacity
                yield (*path, "slope"), curve.slope, 2


def _curves(scenario: Scenario) -> Iterator[tuple[KeyPath, Any]]:
    for name, plant in scenario.plants.items():
        for key in PLANT_CURVES:
            yield ("plants", name, key), getattr(plant, key)
    for section in ("commodities", "vehicles"):
        for name, item in getattr(scenario, section).items():
            for key in ("dry_mass_kg", "cost_usd") if item.design else ():
                yield (section, name, "design", key), getattr(item.design, key)


def _parts_in_two_units(scenario: Scenario, written: Any) -> Iterator[Finding]:
    """Yield a warning for each bare part above 1 that stands beside a percentage."""
    recipes = [("vehicles", name, "mixture") for name in scenario.vehicles]
    recipes += [("plants", name, "makes") for name in scenario.plants]
    recipes += [("plants", name, "takes") for name in scenario.plants]
    for path in recipes:
        section, name, key = path
        parts = getattr(getattr(scenario, section)[name], key)
        bare = [
            item for item in parts if not _has_unit(value_at(written, (*path, item)))
        ]
        for item in bare:
            if parts[item] > 1 and len(bare) < len(parts):
                cause = f"is beside a percentage, so it is read as {parts[item]:.0%}"
                yield (*path, item), cause


def _values(data: Any, path: KeyPath = ()) -> Iterator[tuple[KeyPath, str]]:
    """Yield each value that is written as text or as an integer, with its key path."""
    if isinstance(data, str | int):
        yield path, str(data)
    elif isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from _values(value, (*path, key))


def _keys(path: KeyPath) -> list[str]:
    """Return a path's keys, without positions or the user's own name for an entry."""
    return [key.strip().lower() for key in (path[0], *path[2:]) if isinstance(key, str)]


def _part_of_a_date(path: KeyPath, text: str, scenario: Scenario) -> Iterator[Finding]:
    """Yield a warning for a day such as 25/12 or 2031, if the scenario has dates."""
    if not scenario.start_date or _keys(path)[-1] not in KEYS_OF_A_DAY:
        return
    first_year = scenario.start_date.year
    last_year = first_year + scenario.horizon_days / DAYS_PER_YEAR + 1
    is_year = re.fullmatch(r"\d{4}", text) and first_year <= int(text) <= last_year
    if is_year or re.fullmatch(rf"{DAY}/{DAY}", text):
        cause = (
            f"{text} is read as a number of days; write a whole date such as "
            f"{EXAMPLE}, or else '{text} days'"
        )
        yield path, cause


def _point_for_thousands(
    path: KeyPath, text: str, scenario: Scenario
) -> Iterator[Finding]:
    """Yield a warning if a number has three decimals where they are unusual."""
    match = POINT_FOR_THOUSANDS.fullmatch(text)
    if not match:
        return
    number, unit = match[1], (match[2] or "").strip().lower()
    keys = _keys(path)
    ends_in_zero = number.endswith("0")
    if any(map(KEY_OF_MONEY.search, keys)):
        has_multiple = re.split(r"\W", unit)[0] in units.MULTIPLES  # $1.250M
        is_in_dollars = scenario.cost_unit == "usd"
        is_small_price = keys[-1] in PRICES and is_in_dollars and not ends_in_zero
        is_unusual = not (has_multiple or is_small_price)
    elif any(map(KEY_OF_MASS.search, keys)) and keys[-1] != "slope":
        is_unusual = ends_in_zero or not unit or unit.startswith(("k", "lb"))
    elif any(map(KEY_OF_TIME.search, keys)):
        could_be_a_day = 1000 * float(number) <= scenario.horizon_days + SAME_DAY
        is_length = keys[-1] in ("horizon_days", "flight_days")
        is_unusual = ends_in_zero if is_length else could_be_a_day
    else:
        is_unusual = unit.startswith(("m/s", "ft/s")) and "delta_v_km_s" in keys
    if is_unusual:
        cause = (
            f"{text.strip()!r} is read as {float(number):g}; if the point marks "
            f"thousands, write {number.replace('.', '')}, and if not, {number}0"
        )
        yield path, cause
