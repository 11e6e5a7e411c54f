"""The audit's own sums: curves, outages and stowage, each by another route than the model's."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from isru.scenario.schema import Curve, Slopes

Amounts = Mapping[str, float]
Outages = list[tuple[float, float, float]]  # from, to and level


def tally() -> dict[Any, float]:
    return defaultdict(float)


def value_of(curve: Curve, x: float) -> float:
    if isinstance(curve, Slopes):
        steps, rest = divmod(max(x, curve.flat_below_kg), curve.every_kg)
        growth = 1 + curve.change
        return float(
            curve.slope
            * (
                curve.every_kg * sum(growth**n for n in range(int(steps)))
                + rest * growth**steps
            )
        )
    (x0, y0), (x1, y1) = next(
        (piece for piece in pairwise(curve) if x <= piece[1][0]), curve[-2:]
    )
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


def days_at_full_level(outages: Outages, start: float, end: float) -> float:
    """Takes off the worst outages first, each over the time that no worse one has claimed."""
    lost, unclaimed = 0.0, [(start, end)]
    for first, last, level in sorted(outages, key=lambda outage: outage[2]):
        lost += (1 - level) * sum(
            max(0.0, min(b, last) - max(a, first)) for a, b in unclaimed
        )
        unclaimed = [
            (a, b)
            for x, y in unclaimed
            for a, b in ((x, min(y, first)), (max(x, last), y))
            if a < b
        ]
    return end - start - lost


def after_boil_off(start: float, added: float, rate: float, days: float) -> float:
    """What is left of a stock that gains ``added`` evenly and loses ``rate`` a day."""
    if rate < 1e-12 or not days:
        return start + added
    log_kept = days * math.log1p(-rate)
    return start * math.exp(log_kept) + added * math.expm1(log_kept) / log_kept


def present_value(usd: float, rate_per_year: float, day: float) -> float:
    return usd * math.exp(-math.log1p(rate_per_year) * day / 365)


def annuity(rate_per_year: float, days: float) -> float:
    """The worth, at its start, of a dollar a year paid in arrears for this long: a geometric series and a stub."""
    years, rest = divmod(days, 365)
    whole_years = (
        -math.expm1(-math.log1p(rate_per_year) * years) / rate_per_year
        if rate_per_year
        else years
    )
    return whole_years + present_value(rest / 365, rate_per_year, days)


def stowed(fluids: Amounts, containers: list[tuple[set[str], float]]) -> float:
    """The most of the fluids that the containers (what each holds, and its room) can take: a maximum flow."""
    spare: dict[object, dict[object, float]] = {
        0: {},
        1: {},
    }  # 0 is the source, 1 the sink

    def link(tail: object, head: object, room: float) -> None:
        spare.setdefault(tail, {})[head] = room
        spare.setdefault(head, {})[tail] = 0.0

    for fluid, amount in fluids.items():
        link(0, fluid, amount)
    for number, (holds, room) in enumerate(containers, start=2):
        link(number, 1, room)
        for fluid in holds & fluids.keys():
            link(fluid, number, math.inf)
    while True:
        paths: dict[object, list[object]] = {0: [0]}
        for tail in (queue := list(paths)):
            for head, room in spare[tail].items():
                if room > 1e-12 and head not in paths:
                    paths[head] = [*paths[tail], head]
                    queue.append(head)
        if 1 not in paths:
            return sum(spare[1].values())
        amount = min(spare[tail][head] for tail, head in pairwise(paths[1]))
        for tail, head in pairwise(paths[1]):
            spare[tail][head] -= amount
            spare[head][tail] += amount
