"""The time-expanded network (Eq. 4): events, and the flights and waits that join them."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from isru.scenario.calendar import Calendar
from isru.scenario.fields import round_day
from isru.scenario.money import retirement_day
from isru.scenario.schema import DAYS_PER_YEAR, Arc, Scenario

RETIRED = -1.0  # a level below any outage's: the plant does not even need upkeep


class Event(NamedTuple):
    node: str
    day: float


@dataclass(frozen=True)
class Leg:
    """A flight by one stack of vehicles along ``arc``, or a wait if ``arc`` is None.

    ``riders`` are the other vehicles that the stack may carry as cargo.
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


class Sale(NamedTuple):
    """A chance to sell to a demand that has a price."""

    demand: str
    event: Event


class Run(NamedTuple):
    """A chance for a site's plant to work at an even rate, for all or part of the wait numbered ``leg``."""

    site: str
    leg: int
    from_day: float
    to_day: float
    level: float

    @property
    def years(self) -> float:
        """What the run is worth in years at full throughput."""
        return self.level * (self.to_day - self.from_day) / DAYS_PER_YEAR


class Moment(NamedTuple):
    """A day during the leg numbered ``leg``, or at its end."""

    leg: int
    day: float


@dataclass(frozen=True)
class Network:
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
    def turns(self) -> list[Moment]:
        """The days within waits on which an outage starts or ends, or a plant retires."""
        return sorted(
            {Moment(run.leg, run.to_day) for run in self.runs} - set(self.arrivals)
        )


class Span(NamedTuple):
    """An outage, on the calendar."""

    first: float
    last: float
    level: float


def expand(scenario: Scenario) -> Network:
    """Eqs. (4) and (32): a flight exists only when its window is open, so no row has to forbid one."""
    calendar = Calendar(scenario)
    slots = [
        (name, Event(arc.origin, departure), Event(arc.destination, arrival))
        for name, arc in scenario.arcs.items()
        for departure, arrival in calendar.flights(arc.departs, arc.flight_days)
    ]
    draws = [
        Draw(name, Event(s.node, day))
        for name, s in scenario.supplies.items()
        for day in calendar.days(s.days)
    ]
    due = [
        Sale(name, Event(d.node, day))
        for name, d in scenario.demands.items()
        for day in calendar.days(d.days)
    ]
    sales = [
        sale for sale in due if scenario.demands[sale.demand].price_usd is not None
    ]
    events = {event for _, *ends in slots for event in ends} | {
        draw.event for draw in draws
    }
    events |= {event for _, event in due}
    events |= {Event(site.node, calendar(site.day)) for site in scenario.sites.values()}

    stacks = {name: _stacks(scenario, arc) for name, arc in scenario.arcs.items()}
    closed = {name: _outages(scenario, calendar, arc=name) for name in scenario.arcs}
    # A closed flight's events stay, so that an outage only removes options.
    legs = [
        Leg(start, end, name, stack, _riders(scenario, scenario.arcs[name], stack))
        for name, start, end in slots
        if not any(span.first <= start.day <= span.last for span in closed[name])
        for stack in stacks[name]
    ]
    legs += [
        Leg(start, end)
        for start, end in pairwise(sorted(events))
        if start.node == end.node and scenario.nodes[start.node].storage != "none"
    ]
    legs.sort(key=lambda leg: leg.start.day)
    in_order = sorted(events, key=lambda event: (event.day, event.node))
    numbered = {event: number for number, event in enumerate(in_order)}
    return Network(
        calendar, numbered, legs, draws, sales, list(_runs(scenario, calendar, legs))
    )


def _stacks(scenario: Scenario, arc: Arc) -> list[tuple[str, ...]]:
    """The arc's vehicles, grouped by Isp and mixture. With none, cargo may still cross alone."""
    groups = defaultdict(list)
    for name, vehicle in scenario.vehicles.items():
        if arc.vehicles is None or name in arc.vehicles:
            total = sum(vehicle.mixture.values())
            shares = frozenset(
                (fluid, round(parts / total, 9))
                for fluid, parts in vehicle.mixture.items()
            )
            groups[vehicle.isp_s, shares].append(name)
    return [tuple(names) for names in groups.values()] or [()]


def _riders(scenario: Scenario, arc: Arc, stack: tuple[str, ...]) -> tuple[str, ...]:
    carried = scenario.vehicles if arc.carries is True else arc.carries or ()
    return tuple(name for name in carried if name not in stack)


def _outages(
    scenario: Scenario,
    calendar: Calendar,
    arc: str | None = None,
    site: str | None = None,
) -> list[Span]:
    return [
        Span(
            calendar(o.from_day),
            calendar(scenario.horizon_days if o.to_day is None else o.to_day),
            o.level,
        )
        for o in scenario.outages.values()
        if (o.arc, o.site) == (arc, site)
    ]


def _runs(scenario: Scenario, calendar: Calendar, legs: list[Leg]) -> Iterator[Run]:
    outages = {name: _outages(scenario, calendar, site=name) for name in scenario.sites}
    starts = {
        name: Event(site.node, calendar(site.day))
        for name, site in scenario.sites.items()
    }
    retired = {
        name: calendar(retirement_day(scenario, site))
        for name, site in scenario.sites.items()
    }
    for name, day in retired.items():
        outages[name].append(Span(day, math.inf, RETIRED))
    for number, wait in enumerate(legs):
        present = [
            name
            for name, (node, day) in starts.items()
            if node == wait.start.node and day <= wait.start.day
        ]
        if wait.arc is None and present:
            for first, last, levels in _phases(
                wait, [outages[name] for name in present]
            ):
                for name, level in zip(present, levels, strict=True):
                    if level != RETIRED:
                        yield Run(name, number, first, last, level)


def _phases(
    wait: Leg, outages_by_site: list[list[Span]]
) -> Iterator[tuple[float, float, list[float]]]:
    """The wait, cut on the days when some site's level changes: each part's days, and every site's level."""

    def levels(part: tuple[float, float]) -> list[float]:
        day = part[0]
        return [
            min((s.level for s in spans if s.first <= day < s.last), default=1.0)
            for spans in outages_by_site
        ]

    days = {
        day
        for spans in outages_by_site
        for span in spans
        for day in (span.first, span.last)
    }
    cuts = sorted(day for day in days if wait.start.day < day < wait.end.day)
    for same_levels, group in groupby(
        pairwise([wait.start.day, *cuts, wait.end.day]), key=levels
    ):
        parts = list(group)
        yield parts[0][0], parts[-1][1], same_levels
