"""The time-expanded network (Eq. 4): events, joined by flights and waits."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, groupby, pairwise
from typing import NamedTuple

from isru.scenario.calendar import Calendar
from isru.scenario.fields import round_day
from isru.scenario.money import retirement_day
from isru.scenario.schema import DAYS_PER_YEAR, Arc, Scenario

RETIRED = -1.0  # a level below any outage's: the plant does not even need upkeep


class Event(NamedTuple):
    """A node on one day, where the mass balance must hold."""

    node: str
    day: float


@dataclass(frozen=True)
class Leg:
    """A flight by one stack of vehicles along ``arc``, or a wait if ``arc`` is None.

    A ``stack`` is the vehicle types that share an Isp and a mixture, and so can burn
    together. ``riders`` are the other vehicles that the stack may carry as cargo.
    """

    start: Event
    end: Event
    arc: str | None = None
    stack: tuple[str, ...] = ()
    riders: tuple[str, ...] = ()

    @property
    def days(self) -> float:
        return round_day(self.end.day - self.start.day)


class Draw(NamedTuple):
    """A chance to take from a supply."""

    supply: str
    event: Event
    most: float


class Sale(NamedTuple):
    """A chance to sell to a demand that has a price."""

    demand: str
    event: Event
    most: float


class Run(NamedTuple):
    """A period in which a site's plant may work at a constant rate.

    It is all or part of the wait numbered ``leg``. ``level`` is the share of the
    plant's throughput that is available: 1, except during an outage.
    """

    site: str
    leg: int
    from_day: float
    to_day: float
    level: float

    @property
    def years(self) -> float:
        """The equivalent length of the run at full throughput, in years."""
        return self.level * (self.to_day - self.from_day) / DAYS_PER_YEAR


class Moment(NamedTuple):
    """A day during the leg numbered ``leg``, or at its end."""

    leg: int
    day: float


@dataclass(frozen=True)
class Network:
    """The index sets of the model. ``events`` maps each event to its number."""

    calendar: Calendar
    events: dict[Event, int]
    legs: list[Leg]
    draws: list[Draw]
    sales: list[Sale]
    runs: list[Run]

    @property
    def arrivals(self) -> list[Moment]:
        """The end of each leg."""
        return [Moment(number, leg.end.day) for number, leg in enumerate(self.legs)]

    @property
    def level_changes(self) -> list[Moment]:
        """The moments within waits when an outage starts or ends or a plant retires."""
        run_ends = {Moment(run.leg, run.to_day) for run in self.runs}
        return sorted(run_ends - set(self.arrivals))


class Span(NamedTuple):
    """The first and last days of an outage, and the level of output that it leaves."""

    first: float
    last: float
    level: float


def expand(scenario: Scenario) -> Network:
    """Build the time-expanded network, with the time windows of Eq. (4) and Eq. (32).

    A flight exists only while its window is open, so no constraint has to forbid one.
    """
    calendar = Calendar(scenario)
    windows = [
        (name, Event(arc.origin, departure), Event(arc.destination, arrival))
        for name, arc in scenario.arcs.items()
        for departure, arrival in calendar.flights(arc.departs, arc.flight_days)
    ]
    draws = [
        Draw(name, Event(supply.node, day), most)
        for name, supply in scenario.supplies.items()
        for day, most in calendar.amounts(supply).items()
    ]

    # A flight that an outage cancels keeps its events, so outages only remove options.
    events = {start for _, start, _ in windows} | {end for _, _, end in windows}
    events |= {draw.event for draw in draws}
    events |= {Event(site.node, calendar(site.day)) for site in scenario.sites.values()}
    sales = []
    for name, demand in scenario.demands.items():
        for day, amount in calendar.amounts(demand).items():
            event = Event(demand.node, day)
            events.add(event)
            if demand.price_usd is not None:
                sales.append(Sale(name, event, amount))

    legs = [*_flights(scenario, calendar, windows), *_waits(scenario, events)]
    legs.sort(key=lambda leg: leg.start.day)
    in_order = sorted(events, key=lambda event: (event.day, event.node))
    numbered = {event: number for number, event in enumerate(in_order)}
    runs = list(_runs(scenario, calendar, legs))
    return Network(calendar, numbered, legs, draws, sales, runs)


def _flights(
    scenario: Scenario, calendar: Calendar, windows: list[tuple[str, Event, Event]]
) -> Iterator[Leg]:
    """Yield a flight for each stack in each window that no outage closes."""
    stacks = {name: _stacks(scenario, arc) for name, arc in scenario.arcs.items()}
    outages = {name: _outages(scenario, calendar, arc=name) for name in scenario.arcs}
    for name, start, end in windows:
        if any(span.first <= start.day <= span.last for span in outages[name]):
            continue
        for stack in stacks[name]:
            riders = _riders(scenario, scenario.arcs[name], stack)
            yield Leg(start, end, name, stack, riders)


def _waits(scenario: Scenario, events: set[Event]) -> Iterator[Leg]:
    """Yield a wait from each event to the next at its node, if the node has storage."""
    for start, end in pairwise(sorted(events)):
        if start.node == end.node and scenario.nodes[start.node].storage != "none":
            yield Leg(start, end)


def _stacks(scenario: Scenario, arc: Arc) -> list[tuple[str, ...]]:
    """Group the vehicles that may fly an arc by their Isp and mixture.

    An arc that no vehicle may fly gets one empty stack, so that cargo can cross alone.
    """
    groups = defaultdict(list)
    for name, vehicle in scenario.vehicles.items():
        if arc.vehicles is None or name in arc.vehicles:
            total = sum(vehicle.mixture.values())
            shares = frozenset(
                (fluid, round(parts / total, 9))
                for fluid, parts in vehicle.mixture.items()
            )
            groups[vehicle.isp_s, shares].append(name)
    if not groups:
        return [()]
    return [tuple(names) for names in groups.values()]


def _riders(scenario: Scenario, arc: Arc, stack: tuple[str, ...]) -> tuple[str, ...]:
    """Return the vehicles that a stack may carry as cargo on an arc."""
    if not arc.carries:
        return ()
    carried = scenario.vehicles if arc.carries is True else arc.carries
    return tuple(name for name in carried if name not in stack)


# Beyond the paper: outages and a plant's limited life, to the end of this file.
# Without them, each site has one run at full level in each wait after its day.


def _outages(
    scenario: Scenario,
    calendar: Calendar,
    arc: str | None = None,
    site: str | None = None,
) -> list[Span]:
    """Return the outages of one arc, or of one site."""
    spans = []
    for outage in scenario.outages.values():
        if outage.arc == arc and outage.site == site:
            last = scenario.horizon_days if outage.to_day is None else outage.to_day
            spans.append(Span(calendar(outage.from_day), calendar(last), outage.level))
    return spans


def _runs(scenario: Scenario, calendar: Calendar, legs: list[Leg]) -> Iterator[Run]:
    """Yield the runs of each site, in the waits between its set-up and retirement."""
    set_up: dict[str, Event] = {}
    outages: dict[str, list[Span]] = {}
    for name, site in scenario.sites.items():
        set_up[name] = Event(site.node, calendar(site.day))
        retired = Span(calendar(retirement_day(scenario, site)), math.inf, RETIRED)
        outages[name] = [*_outages(scenario, calendar, site=name), retired]

    for number, leg in enumerate(legs):
        if leg.arc is not None:
            continue
        present = {
            name: outages[name]
            for name, (node, day) in set_up.items()
            if node == leg.start.node and day <= leg.start.day
        }
        for first, last, levels in _split_wait(leg, present):
            for name, level in levels.items():
                if level != RETIRED:
                    yield Run(name, number, first, last, level)


def _split_wait(
    wait: Leg, outages: dict[str, list[Span]]
) -> Iterator[tuple[float, float, dict[str, float]]]:
    """Split a wait on each day when the level of one of these sites changes.

    Yields each part's first day, its last day, and the level of each site.
    """

    def levels_during(part: tuple[float, float]) -> dict[str, float]:
        return {site: _level(spans, part[0]) for site, spans in outages.items()}

    days: set[float] = set()
    for span in chain.from_iterable(outages.values()):
        days |= {span.first, span.last}
    cuts = sorted(day for day in days if wait.start.day < day < wait.end.day)
    parts = pairwise([wait.start.day, *cuts, wait.end.day])
    for levels, group in groupby(parts, key=levels_during):
        merged = list(group)  # neighbouring parts in which no level differs
        yield merged[0][0], merged[-1][1], levels


def _level(outages: list[Span], day: float) -> float:
    """Return the lowest level of the outages in force on a day, or 1 if none is."""
    levels = [span.level for span in outages if span.first <= day < span.last]
    return min(levels, default=1.0)
