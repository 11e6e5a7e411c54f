"""Scenario format 1.

The class docstrings and the descriptions of keys become the JSON Schema and the book's
tables of keys.
"""

import hashlib
import json
import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    model_validator,
)

from isru.scenario import dates, limits, units
from isru.scenario import fields as f
from isru.scenario.fields import (
    OUTLINE,
    AboveZero,
    ByCommodity,
    Days,
    Entry,
    FrozenDict,
    In,
    Kg,
    NotNegative,
    PositiveDays,
    PositiveKg,
    Section,
    Usd,
)

FORMAT = 1
DAYS_PER_YEAR = 365.0
PLANT_CURVES = ("throughput_kg_per_year", "cost_usd", "operating_usd_per_year")

KgPerDay = Annotated[NotNegative, In(units.KG_PER_DAY)]
KgPerYear = Annotated[NotNegative, In(units.KG_PER_YEAR)]
KgPerKgYear = Annotated[NotNegative, In(units.KG_PER_KG_YEAR)]
UsdPerKg = Annotated[NotNegative, In(units.USD_PER_KG)]
UsdPerYear = Annotated[NotNegative, In(units.USD_PER_YEAR)]
Part = Annotated[AboveZero, In(units.SHARE)]
# A supply's or a demand's numbers are in kg, unless its item is counted.
IN_ITEMS = In(units.KG, if_counted=units.PLAIN)
Price = Annotated[NotNegative, In(units.USD_PER_KG, if_counted=units.USD)]
Y = TypeVar("Y")
BySlopes = TypeVar("BySlopes")
SLOPE = "The slope of the first interval."


def _key(description: str, default: Any = ..., **more: Any) -> Any:
    """Declare a key of the file. It is required unless it has a default."""
    if default == {}:
        return Field(default_factory=FrozenDict, description=description)
    return Field(default, description=description, **more)


def _shape(value: Any) -> str:
    """Return the tag that tells pydantic which form of a curve or schedule this is."""
    return "<mapping>" if isinstance(value, Mapping | Entry) else "<list>"


class Slopes(Entry):
    """A curve whose slope changes by a fixed share at even steps (Eqs. 38-40)."""

    slope: Annotated[NotNegative, In(units.KG_PER_KG)] = _key(SLOPE)
    change: f.Change = _key("The slope is multiplied by 1 + change at each step.")
    every_kg: PositiveKg = _key("The length of each interval.")
    flat_below_kg: Kg = _key("Anything smaller counts as this size.", 0.0)


class ThroughputSlopes(Slopes):
    """A curve of throughput, by its slopes."""

    slope: KgPerKgYear = _key(SLOPE)


class CostSlopes(Slopes):
    """A curve of cost, by its slopes."""

    slope: UsdPerKg = _key(SLOPE)


class YearlyCostSlopes(Slopes):
    """A curve of operating cost, by its slopes."""

    slope: Annotated[NotNegative, In(units.USD_PER_KG_YEAR)] = _key(SLOPE)


def _check_points(
    points: tuple[tuple[float, float], ...],
) -> tuple[tuple[float, float], ...]:
    if not 2 <= len(points) <= limits.CURVE_INTERVALS + 1:
        raise ValueError(
            f"a curve needs from 2 to {limits.CURVE_INTERVALS + 1:,} [x, y] points"
        )
    x = [point[0] for point in points]
    if x[0] != 0 or any(left >= right for left, right in pairwise(x)):
        raise ValueError("a curve's x values must start at 0 and rise")
    return points


Points = Annotated[
    tuple[tuple[Kg, Y], ...],
    AfterValidator(_check_points),
    Field(json_schema_extra={"minItems": 2}),
]
CurveOf = Annotated[
    Annotated[Points[Y], Tag("<list>")] | Annotated[BySlopes, Tag("<mapping>")],
    Discriminator(_shape),
]
Curve = tuple[tuple[float, float], ...] | Slopes  # in any unit
DayList = Annotated[tuple[f.Day, ...], BeforeValidator(f.as_list), Tag("<list>")]
Schedule = Annotated[
    DayList | Annotated[f.Repeat, Tag("<mapping>")], Discriminator(_shape)
]
Parts = Annotated[ByCommodity[Part], Field(min_length=1)]
Amount = TypeVar("Amount")
OneOrEachDay = Annotated[
    Annotated[Amount, Tag("<number>")] | Annotated[tuple[Amount, ...], Tag("<list>")],
    Discriminator(lambda value: "<list>" if f.is_list(value) else "<number>"),
]


def listed_days(
    schedule: tuple[float, ...] | f.Repeat, horizon_days: float
) -> tuple[float, ...]:
    """Return the days of a schedule, not rounded."""
    if isinstance(schedule, f.Repeat):
        count = int(schedule.count(horizon_days))
        return tuple(schedule.first + step * schedule.every for step in range(count))
    return schedule


def _each_day_once(
    schedule: tuple[float, ...] | f.Repeat, advice: str = ""
) -> tuple[float, ...] | f.Repeat:
    """Check that a schedule lists no day twice, and return it."""
    if isinstance(schedule, tuple):
        f.distinct(schedule, f.as_day, advice)
    return schedule


def _lower(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


class Node(Entry):
    """A place: an orbit or a surface."""

    storage: Annotated[
        Literal["tanks", "aboard", "free", "none"], BeforeValidator(_lower)
    ] = _key("What stock needs in order to wait here.", "tanks")
    free_up_to_days: Days = _key(
        "A wait of at most this many days needs no container or payload room.", 0.0
    )
    boil_off_per_day: ByCommodity[f.LossRate] = _key(
        "Overrides commodities' own rates for waits here.", {}
    )
    plants_hold_output: Annotated[bool, BeforeValidator(_lower)] = _key(
        "If false, the plants' output needs containers as it is made, or is vented.",
        True,
    )


class Design(Entry):
    """Curves from which the model picks a vehicle or tank type's size (Eqs. 33-37)."""

    dry_mass_kg: CurveOf[Kg, Slopes] = _key("Dry mass against capacity.")
    cost_usd: CurveOf[Usd, CostSlopes] = _key(
        "The cost of one unit against its dry mass."
    )
    max_capacity_kg: PositiveKg | None = _key(
        "The largest size; by default the last point of dry_mass_kg.", None
    )
    capacity_kg: Kg | None = _key("Fixes the size.", None)

    @model_validator(mode="after")
    def _check(self) -> "Design":
        if isinstance(self.dry_mass_kg, Slopes) and self.max_capacity_kg is None:
            raise ValueError(
                "needs max_capacity_kg, since a curve of slopes has no end"
            )
        if (self.capacity_kg or 0) > self.largest_kg:
            raise ValueError(
                f"capacity_kg is above the largest size, {self.largest_kg:g}"
            )
        return self

    @property
    def largest_kg(self) -> float:
        """The largest capacity that the model may pick."""
        if isinstance(self.dry_mass_kg, Slopes) or self.max_capacity_kg:
            return self.max_capacity_kg or 0.0
        return self.dry_mass_kg[-1][0]


class Commodity(Entry):
    """Something that flows, in kg unless it has a unit mass or a design."""

    unit_mass_kg: PositiveKg | None = _key(
        "Makes it counted in whole units of this mass.", None
    )
    uses_kg_per_day: ByCommodity[KgPerDay] = _key(
        "What each counted unit consumes, as crew do.", {}
    )
    holds: f.Several[f.BulkName] = _key("Makes it a tank for these commodities.", ())
    capacity_kg_per_kg: Annotated[AboveZero, In(units.KG_PER_KG)] | None = _key(
        "What a tank holds for each kg of its own mass.", None
    )
    design: Design | None = _key(
        "Lets the model size a tank, which is then counted in whole units.", None
    )
    boil_off_per_day: f.LossRate = _key(
        "The share lost each day, in flight and while waiting.", 0.0
    )

    @model_validator(mode="after")
    def _check(self) -> "Commodity":
        counted = self.unit_mass_kg or self.design
        if self.design and (self.unit_mass_kg or self.capacity_kg_per_kg):
            raise ValueError(
                "design takes the place of unit_mass_kg and capacity_kg_per_kg"
            )
        if bool(self.holds) != bool(self.capacity_kg_per_kg or self.design):
            raise ValueError(
                "a tank needs holds, and either capacity_kg_per_kg or design"
            )
        if self.uses_kg_per_day and not counted:
            raise ValueError(
                "uses_kg_per_day is per counted unit, so it needs unit_mass_kg"
            )
        if self.boil_off_per_day and counted:
            raise ValueError("something counted in whole units cannot boil off")
        return self


class Vehicle(Entry):
    """A type of spacecraft, counted in whole units."""

    dry_mass_kg: Kg | None = _key(
        "Mass when empty; required unless there is a design.", None
    )
    propellant_capacity_kg: Kg | None = _key(
        "Size of its own tanks; required unless there is a design.", None
    )
    design: Design | None = _key("Lets the model size the vehicle.", None)
    isp_s: Annotated[AboveZero, In(units.SECONDS)] = _key("Specific impulse.")
    mixture: Parts = _key("What it burns, in parts by mass.")
    payload_capacity_kg: Kg | None = _key(
        "Room outside its own tanks; for all vehicles or none.", None
    )
    flight_cost_usd: Usd = _key("Charged for each flight, launches included.", 0.0)
    uses_kg_per_flight: ByCommodity[Kg] = _key(
        "Consumed on each flight, launches included.", {}
    )
    max_burn_kg: Kg | None = _key(
        "The most that one can burn on a flight; by default what it holds.", None
    )
    development_usd: Usd = _key("Paid once, on day 0, if any is drawn.", 0.0)

    @model_validator(mode="after")
    def _check(self) -> "Vehicle":
        sizes = (self.dry_mass_kg, self.propellant_capacity_kg)
        given = sum(size is not None for size in sizes)
        needed = 0 if self.design else 2
        if given != needed:
            raise ValueError(
                "give either dry_mass_kg and propellant_capacity_kg, or design"
            )
        if self.payload_capacity_kg is None and OUTLINE.get().payload_limited:
            raise ValueError("needs payload_capacity_kg, since another vehicle has one")
        return self


class Launcher(Entry):
    """A rocket that is bought whole, for one departure."""

    capacity_kg: PositiveKg = _key("The departure mass that one lifts.")
    price_usd: Usd = _key("The price of one, however full.", 0.0)
    most_per_departure: f.Whole | None = _key(
        "How many can fly on one day; unlimited by default.", None
    )


def _as_flag(value: Any) -> Any:
    """Convert text such as ``true`` to a boolean, unless a vehicle has that name."""
    if isinstance(value, str) and value not in OUTLINE.get().names["vehicle"]:
        flags = {"true": True, "yes": True, "false": False, "no": False}
        return flags.get(_lower(value), value)
    return value


Riders = Annotated[
    Annotated[bool, Tag("<flag>")] | Annotated[f.Several[f.VehicleName], Tag("<list>")],
    Discriminator(lambda value: "<flag>" if isinstance(value, bool) else "<list>"),
    BeforeValidator(_as_flag),
]


class Arc(Entry):
    """A one-way route and the days it is open (Eq. 4)."""

    origin: f.NodeName = _key("Where it starts.", alias="from")
    destination: f.NodeName = _key("Where it ends.", alias="to")
    flight_days: Days = _key("Time of flight.")
    departs: Annotated[Schedule, AfterValidator(_each_day_once)] = _key(
        "The days on which a flight may leave."
    )
    delta_v_km_s: Annotated[NotNegative, In(units.KM_S)] = _key("The burn needed.", 0.0)
    cost_usd_per_kg: UsdPerKg = _key("Charged on the whole departure mass.", 0.0)
    vehicles: f.Several[f.VehicleName] | None = _key(
        "The vehicles that may fly it; all by default.", None
    )
    contained: Annotated[bool, BeforeValidator(_lower)] = _key(
        "If false, fluids need no containers, and payload has no limit.", True
    )
    carries: Riders = _key(
        "The vehicles that may ride it as cargo, or true for all.", False
    )
    launcher: Launcher | None = _key(
        "Makes it an arc that whole launchers serve.", None
    )


class Plant(Entry):
    """A type of plant, with its economies of scale."""

    built_from: f.BulkName = _key("The commodity that must be delivered to build it.")
    makes: Parts = _key("Its output, in parts by mass.")
    takes: ByCommodity[Part] = _key("Its input, in parts on the same scale.", {})
    throughput_kg_per_year: CurveOf[KgPerYear, ThroughputSlopes] = _key(
        "The most total output against plant mass."
    )
    cost_usd: CurveOf[Usd, CostSlopes] = _key("Manufacturing cost against plant mass.")
    upkeep_kg_per_kg_year: ByCommodity[KgPerKgYear] = _key(
        "Consumed in proportion to plant mass and time.", {}
    )
    max_mass_kg: PositiveKg = _key("The largest plant that may be built.")
    operating_usd_per_year: CurveOf[UsdPerYear, YearlyCostSlopes] | None = _key(
        "The cost of running it against plant mass.", None
    )
    life_days: PositiveDays | None = _key(
        "It stops for good this long after its site's day.", None
    )
    development_usd: Usd = _key("Paid once, on day 0, if any is built.", 0.0)


class Site(Entry):
    """A chance to build one plant (Eq. 23)."""

    plant: f.PlantName = _key("The type of plant.")
    node: f.NodeName = _key("Where it stands.")
    day: f.Day = _key("When it is delivered and starts.")
    min_mass_kg: Kg | None = _key("It must be built, at least this large.", None)
    existing_kg: Kg | None = _key(
        "It is already there: free, and needing no delivery.", None
    )
    mass_kg: Kg | None = _key(
        "It is built at exactly this mass; 0 means not built.", None
    )

    @model_validator(mode="after")
    def _check(self) -> "Site":
        masses = (self.min_mass_kg, self.existing_kg, self.mass_kg)
        if sum(mass is not None for mass in masses) > 1:
            raise ValueError("give only one of min_mass_kg, existing_kg and mass_kg")
        return self


def listed_amounts(entry: "Supply | Demand") -> tuple[float, ...]:
    """Return the amounts as they are written: none, one, or one for each day."""
    if entry.amount is None:
        return ()
    return entry.amount if isinstance(entry.amount, tuple) else (entry.amount,)


def _check_amounts(entry: "Supply | Demand") -> None:
    if isinstance(entry.amount, tuple):
        if isinstance(entry.days, f.Repeat):
            raise ValueError("amount is a list, so days must be a list too")
        if len(entry.amount) != len(entry.days):
            raise ValueError(
                f"amount lists {len(entry.amount)} and days lists {len(entry.days)}; "
                "give one amount for each day, or one number for all"
            )
    else:
        advice = " in days; a day may repeat only if amount is a list"
        _each_day_once(entry.days, advice)
    for amount in listed_amounts(entry):
        if entry.item in OUTLINE.get().counted and amount % 1:
            raise ValueError(
                f"amount {amount:g} is not whole, "
                f"but '{entry.item}' is counted in whole units"
            )


class Supply(Entry):
    """An item on offer. What is not drawn on the day lapses."""

    item: f.ItemName = _key("A commodity or a vehicle.")
    node: f.NodeName = _key("Where it is offered.")
    days: Schedule = _key("When it is offered.")
    amount: OneOrEachDay[Annotated[NotNegative, IN_ITEMS]] | None = _key(
        "The most on each day, in the item's unit, or a list with one for each of the "
        "days; unlimited by default.",
        None,
    )
    price_usd: Price = _key("Per kg, or per counted unit.", 0.0)

    @model_validator(mode="after")
    def _check(self) -> "Supply":
        _check_amounts(self)
        if self.amount is None and self.item in OUTLINE.get().designed:
            raise ValueError(f"needs an amount, since '{self.item}' has a design")
        if self.amount is None and self.item in OUTLINE.get().developed:
            raise ValueError(
                f"needs an amount, since '{self.item}' has a development_usd"
            )
        return self


class Demand(Entry):
    """An item that must be delivered or, with a price, may be sold."""

    item: f.ItemName = _key("A commodity or a vehicle.")
    node: f.NodeName = _key("Where it is needed.")
    days: Schedule = _key("When it is needed.")
    amount: OneOrEachDay[Annotated[AboveZero, IN_ITEMS]] = _key(
        "On each day, in the item's unit, or a list with one for each of the days."
    )
    price_usd: Price | None = _key(
        "Makes it a sale: up to the amount is bought, at this much per unit.", None
    )

    @model_validator(mode="after")
    def _check(self) -> "Demand":
        _check_amounts(self)
        return self


class Outage(Entry):
    """A site that runs at a reduced level, or an arc that is closed, for a time."""

    site: f.SiteName | None = _key("The site affected.", None)
    arc: f.ArcName | None = _key("The arc that is closed to departures.", None)
    from_day: f.Day = _key("The first day affected.")
    to_day: f.Day | None = _key(
        "A site works again from this day; an arc is still closed on it. "
        "The horizon by default.",
        None,
    )
    level: f.Share = _key("The share of a site's throughput that remains.", 0.0)

    @model_validator(mode="after")
    def _check(self) -> "Outage":
        if (self.site is None) == (self.arc is None):
            raise ValueError("give either site or arc")
        if self.arc and self.level:
            raise ValueError("level applies to a site; an arc is open or closed")
        if self.to_day is not None and self.to_day < self.from_day - f.SAME_DAY:
            raise ValueError("to_day is before from_day")
        return self


def _check_format(value: Any) -> int:
    version = f.number(value)
    if version != FORMAT:
        advice = "; a newer one needs a newer isru" if version > FORMAT else ""
        raise ValueError(f"this isru reads format {FORMAT}, not {version:g}{advice}")
    return FORMAT


def _check_cost_unit(value: Any) -> str:
    unit = _lower(value)
    is_code = isinstance(unit, str) and re.fullmatch("[a-z]{3}", unit)
    if unit == "kg" or (is_code and unit not in (*units.MASSES, "ton")):
        return str(unit)
    raise ValueError(
        f"{f.brief(value)} is not allowed; "
        "write a currency's three-letter code, such as usd or eur, or kg"
    )


Format = Annotated[Literal[1], BeforeValidator(_check_format)]
CostUnit = Annotated[
    str,
    BeforeValidator(_check_cost_unit),
    Field(json_schema_extra={"pattern": "^([a-zA-Z]{3}|[kK][gG])$"}),
]


class Scenario(Entry):
    """A frozen campaign: the network, what moves, what may be built, what is needed."""

    format: Format = _key("The version of the file format.")
    name: f.Name | None = _key("A title for summaries and figures.", None)
    horizon_days: f.AnyDay = _key("The last day.")
    start_date: f.StartDate | None = _key(
        "The date of day 0. With it, a date may stand for any day.", None
    )
    g0_m_s2: Annotated[AboveZero, In(units.M_S2)] = _key(
        "Standard gravity, for the rocket equation.", 9.80665
    )
    discount_rate_per_year: Annotated[NotNegative, In(units.SHARE_A_YEAR)] = _key(
        "Money on day t counts (1 + rate)^(-t/365).", 0.0
    )
    cost_unit: CostUnit = _key(
        "The label of printed and drawn costs: a currency's three-letter code, or kg "
        "for a campaign that minimises mass.",
        "usd",
    )
    nodes: Section[Node] = _key("Places, by name.")
    commodities: Section[Commodity] = _key("What flows, by name.")
    vehicles: Section[Vehicle] = _key("Spacecraft types, by name.", {})
    arcs: Section[Arc] = _key("Routes, by name.")
    plants: Section[Plant] = _key("Plant types, by name.", {})
    sites: Section[Site] = _key("Chances to build, by name.", {})
    supplies: Section[Supply] = _key("What is on offer, by name.")
    demands: Section[Demand] = _key("What is needed, by name.")
    outages: Section[Outage] = _key("Failures, by name.", {})

    @model_validator(mode="wrap")
    @classmethod
    def _with_outline(
        cls, data: Any, validate: Callable[[Any], "Scenario"]
    ) -> "Scenario":
        """Validate with the outline set, so that entries can check names and days."""
        token = OUTLINE.set(outline(data))
        try:
            return validate(data)
        finally:
            OUTLINE.reset(token)

    def days(self, schedule: tuple[float, ...] | f.Repeat) -> list[float]:
        """Return the days of a schedule, in order.

        Parameters
        ----------
        schedule : tuple of float, or a repeating schedule
            An arc's ``departs``, or the ``days`` of a supply or a demand.

        Returns
        -------
        list of float
            Each day once, rounded to nine decimals. A repeating schedule ends at its
            ``last`` day or at the horizon, whichever comes first.
        """
        days = listed_days(schedule, self.horizon_days)
        return sorted({f.round_day(day) for day in days})

    def is_counted(self, item: str) -> bool:
        """Return whether an item comes in whole units and not in kg."""
        commodity = self.commodities.get(item)
        return commodity is None or bool(commodity.unit_mass_kg or commodity.design)

    def to_dict(self) -> dict[str, Any]:
        """Return the scenario as plain data, which :func:`isru.load` reads back.

        Returns
        -------
        dict
            A new dict with the keys of a scenario file. Keys at their defaults are left
            out, except ``vehicles``.
        """
        data = self.model_dump(mode="json", exclude_defaults=True)
        # Stored fingerprints and users' programs count on this key, even when empty.
        data.setdefault("vehicles", {})
        return {key: data[key] for key in type(self).model_fields if key in data}

    def fingerprint(self, **settings: Any) -> str:
        """Return a short hash of the scenario's content.

        Parameters
        ----------
        **settings
            Other values that decide a result, such as ``gap=1e-4``. They are hashed
            with the scenario.

        Returns
        -------
        str
            Sixteen hexadecimal digits. The order of keys does not affect them.

        Raises
        ------
        TypeError
            If a setting cannot be written as JSON.
        """
        text = json.dumps([self.to_dict(), settings], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:16]

    def __repr__(self) -> str:
        name = self.name or "without a name"
        return f"<Scenario {name}: {len(self.nodes)} nodes, {self.horizon_days:g} days>"

    __str__ = __repr__


def raw_value(data: Any, key: str) -> Any:
    """Return a key's value in data that is not yet validated, or None."""
    if isinstance(data, Entry):
        return getattr(data, key, None)
    if isinstance(data, Mapping):
        for written, value in data.items():
            if str(written).strip().lower() == key and not f.is_blank(value):
                return value
    return None


def raw_entries(data: Any, section: str) -> dict[str, Any]:
    """Return a section's entries by name, from data that is not yet validated."""
    found = raw_value(data, section)
    if not isinstance(found, Mapping):
        return {}
    return {str(name): entry for name, entry in found.items()}


def outline(data: Any) -> f.Outline:
    """Gather what the validators must know of the whole file, valid or not."""
    commodities = raw_entries(data, "commodities")
    vehicles = raw_entries(data, "vehicles")
    names = {
        kind: list(raw_entries(data, kind + "s"))
        for kind in ("node", "vehicle", "plant", "site", "arc")
    }
    names["commodity"] = list(commodities)
    names["item"] = [*commodities, *vehicles]
    designed = _names_with("design", commodities | vehicles)
    cost_unit = str(_lower(raw_value(data, "cost_unit")) or "usd")
    developed = {
        name
        for name, vehicle in vehicles.items()
        if _above_zero(raw_value(vehicle, "development_usd"), cost_unit)
    }
    start_date, horizon_days = _start_and_horizon(data)
    return f.Outline(
        horizon_days=horizon_days,
        start_date=start_date,
        names=names,
        counted=_names_with("unit_mass_kg", commodities) | designed | set(vehicles),
        designed=designed,
        developed=developed,
        payload_limited=bool(_names_with("payload_capacity_kg", vehicles)),
        cost_unit=cost_unit,
    )


def _names_with(key: str, section: dict[str, Any]) -> set[str]:
    """Return the names of the entries that give a key."""
    return {
        name for name, entry in section.items() if raw_value(entry, key) is not None
    }


def _start_and_horizon(data: Any) -> tuple[date | None, float]:
    """Return the start date and the horizon.

    If one is invalid, it is reported on its own, so no day is refused because of it.
    """
    start_date = raw_value(data, "start_date")
    if start_date is not None:
        try:
            start_date = dates.read_start_date(start_date)
        except ValueError:
            return date.min, math.inf
    with suppress(ValueError):
        horizon = f.day_number(raw_value(data, "horizon_days"), start_date)
        if horizon >= 0:
            return start_date, horizon
    return start_date, math.inf


def _above_zero(cost: Any, cost_unit: str) -> bool:
    with suppress(ValueError):
        return f.number(cost, units.USD.priced_in(cost_unit)) > 0
    return False
