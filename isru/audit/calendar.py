"""The audit's own view of which days are the same."""

import math
from bisect import bisect_right
from collections.abc import Iterable

from isru.scenario.fields import SAME_DAY, Repeat
from isru.scenario.schema import Scenario

Schedule = tuple[float, ...] | Repeat


class Days:
    """Gives each day of a scenario the number that the plan uses for it, which may be rounded."""

    def __init__(self, scenario: Scenario, stated: Iterable[float]) -> None:
        self.horizon = scenario.horizon_days
        arcs = scenario.arcs.values()
        schedules = [arc.departs for arc in arcs]
        schedules += [
            entry.days
            for section in (scenario.supplies, scenario.demands)
            for entry in section.values()
        ]
        durations = [arc.flight_days for arc in arcs] + [
            s.every for s in schedules if isinstance(s, Repeat)
        ]
        self.near = min(
            SAME_DAY, 0.4 * min((days for days in durations if days >= 1e-6), default=1)
        )

        days = [self.horizon] + [site.day for site in scenario.sites.values()]
        days += [day for schedule in schedules for day in self.unrolled(schedule)]
        days += [
            day + arc.flight_days for arc in arcs for day in self.unrolled(arc.departs)
        ]
        days += [
            day
            for outage in scenario.outages.values()
            for day in (outage.from_day, outage.to_day or 0)
        ]
        days += [
            site.day + (scenario.plants[site.plant].life_days or 0)
            for site in scenario.sites.values()
        ]
        # Each day covers a stretch of time around it, and stretches that touch are one.
        self.starts: list[float] = []
        self.ends: list[float] = []
        for day in sorted(days):
            if not self.ends or day - self.ends[-1] > self.near + 1e-14 * day:
                self.starts.append(day)
                self.ends.append(day)
            self.ends[-1] = day
        self.names = {
            stretch: day
            for day in sorted(stated)
            if (stretch := self._stretch(day)) is not None
        }

    def _stretch(self, day: float) -> int | None:
        margin = self.near / 2 + 1e-14 * day
        last_begun = bisect_right(self.starts, day + margin) - 1
        return (
            last_begun
            if last_begun >= 0 and day <= self.ends[last_begun] + margin
            else None
        )

    def __call__(self, day: float) -> float:
        stretch = self._stretch(day)
        return day if stretch is None else self.names.get(stretch, self.starts[stretch])

    def unrolled(self, schedule: Schedule) -> list[float]:
        if not isinstance(schedule, Repeat):
            return list(schedule)
        end = min(self.horizon, math.inf if schedule.last is None else schedule.last)
        days = [schedule.first]
        while (day := schedule.first + len(days) * schedule.every) <= end + min(
            SAME_DAY, 0.4 * schedule.every
        ):
            days.append(day)
        return days

    def of(self, schedule: Schedule) -> set[float]:
        return {self(day) for day in self.unrolled(schedule)}
