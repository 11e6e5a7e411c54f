"""Days that differ only by rounding, made one day."""

from bisect import bisect_left

from isru.scenario.fields import SAME_DAY, Repeat, round_day
from isru.scenario.schema import Scenario, listed_days


class Calendar:
    """Called with any day, it gives the one number that stands for that day.

    Rounding each day alone would not do: 1/6 + 1/6 and 1/3 may round to either side of a digit.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._horizon = scenario.horizon_days
        # Never so wide that it swallows a duration which the scenario states.
        self._tolerance = min(
            [SAME_DAY, *(0.4 * days for days in _durations(scenario) if days >= 1e-6)]
        )
        self._days = sorted(_mentioned(scenario))
        groups: list[list[float]] = []
        for day in self._days:
            if not groups or not self._close(day, groups[-1][-1]):
                groups.append([])
            groups[-1].append(day)
        self._stands_for = {
            day: roundest
            for group in groups
            for roundest in [_roundest(group)]
            for day in group
        }

    def _close(self, one: float, other: float) -> bool:
        return abs(one - other) <= self._tolerance + 1e-14 * one

    def __call__(self, day: float) -> float:
        after = bisect_left(self._days, day)
        nearest = min(
            self._days[max(after - 1, 0) : after + 1],
            key=lambda known: abs(known - day),
        )
        return (
            self._stands_for[nearest] if self._close(nearest, day) else round_day(day)
        )

    def days(self, schedule: tuple[float, ...] | Repeat) -> list[float]:
        return sorted({self(day) for day in listed_days(schedule, self._horizon)})

    def flights(
        self, departs: tuple[float, ...] | Repeat, flight_days: float
    ) -> list[tuple[float, float]]:
        """The days of departure and arrival of the flights that end within the horizon."""
        arrivals = {
            self(day): self(day + flight_days)
            for day in sorted(listed_days(departs, self._horizon))
        }
        return [
            (departure, arrival)
            for departure, arrival in arrivals.items()
            if arrival <= self(self._horizon)
        ]


def _roundest(days: list[float]) -> float:
    return min(map(round_day, days), key=lambda day: len(repr(day)))


def _schedules(scenario: Scenario) -> list[tuple[float, ...] | Repeat]:
    return [
        *(arc.departs for arc in scenario.arcs.values()),
        *(supply.days for supply in scenario.supplies.values()),
        *(demand.days for demand in scenario.demands.values()),
    ]


def _durations(scenario: Scenario) -> list[float]:
    steps = [
        schedule.every
        for schedule in _schedules(scenario)
        if isinstance(schedule, Repeat)
    ]
    return steps + [arc.flight_days for arc in scenario.arcs.values()]


def _mentioned(scenario: Scenario) -> set[float]:
    horizon = scenario.horizon_days
    days = {horizon, *(site.day for site in scenario.sites.values())}
    days.update(
        site.day + (scenario.plants[site.plant].life_days or 0)
        for site in scenario.sites.values()
    )
    for schedule in _schedules(scenario):
        days.update(listed_days(schedule, horizon))
    for arc in scenario.arcs.values():
        days.update(day + arc.flight_days for day in listed_days(arc.departs, horizon))
    for outage in scenario.outages.values():
        days.update(day for day in (outage.from_day, outage.to_day) if day is not None)
    return days
