"""The audit's own arithmetic, done by other methods than the model's."""

import math
from collections import defaultdict
from collections.abc import Mapping
from itertools import pairwise
from typing import Any

from isru.scenario.schema import Curve, Slopes

ByItem = Mapping[str, float]
Outages = list[tuple[float, float, float]]  # first day, last day and level of output
Residual = dict[object, dict[object, float]]  # unused capacity, by tail and then head

SOURCE, SINK = 0, 1


def tally() -> dict[Any, float]:
    """Return an empty dictionary of totals, in which each total starts at zero."""
    return defaultdict(float)


def value_of(curve: Curve, x: float) -> float:
    """Evaluate a curve at `x`. Past the last point, the last segment is extended."""
    if isinstance(curve, Slopes):
        steps, rest = divmod(max(x, curve.flat_below_kg), curve.every_kg)
        growth = 1 + curve.change
        whole_steps = curve.every_kg * sum(growth**n for n in range(int(steps)))
        last_step = rest * growth**steps
        return float(curve.slope * (whole_steps + last_step))
    reaching_x = (segment for segment in pairwise(curve) if x <= segment[1][0])
    (x0, y0), (x1, y1) = next(reaching_x, curve[-2:])
    return y0 + (y1 - y0) * (x - x0) / (x1 - x0)


def days_at_full_level(outages: Outages, start: float, end: float) -> float:
    """Return how many days at full output the time from `start` to `end` is worth.

    Where outages overlap, only the worst counts. So they are subtracted worst first,
    each over the time that no worse outage covers.
    """
    lost = 0.0
    uncovered = [(start, end)]
    for first, last, level in sorted(outages, key=lambda outage: outage[2]):
        overlap = sum(max(0.0, min(b, last) - max(a, first)) for a, b in uncovered)
        lost += (1 - level) * overlap
        before_and_after = []
        for a, b in uncovered:
            before_and_after.append((a, min(b, first)))
            before_and_after.append((max(a, last), b))
        uncovered = [(a, b) for a, b in before_and_after if a < b]
    return end - start - lost


def after_boil_off(start: float, added: float, rate: float, days: float) -> float:
    """Return what is left of a stock that loses the share `rate` each day.

    The amount `added` comes in evenly over the days.
    """
    if rate < 1e-12 or not days:
        return start + added
    log_kept = days * math.log1p(-rate)
    return start * math.exp(log_kept) + added * math.expm1(log_kept) / log_kept


def present_value(usd: float, rate_per_year: float, day: float) -> float:
    """Discount a payment from `day` to day 0."""
    return usd * math.exp(-math.log1p(rate_per_year) * day / 365)


def annuity(rate_per_year: float, days: float) -> float:
    """Return the present value of a dollar a year, paid in arrears for `days`.

    The whole years are a geometric series. A part year is paid on the last day.
    """
    years, rest = divmod(days, 365)
    if rate_per_year:
        whole_years = -math.expm1(-math.log1p(rate_per_year) * years) / rate_per_year
    else:
        whole_years = years
    return whole_years + present_value(rest / 365, rate_per_year, days)


def max_fluid_held(fluids: ByItem, containers: list[tuple[set[str], float]]) -> float:
    """Return the largest mass of the fluids that fits in the containers.

    Each container is the set of fluids that it can hold, and its capacity in kg. The
    answer is a maximum flow, from a source through fluids and containers to a sink.
    """
    residual: Residual = {SOURCE: {}, SINK: {}}

    def add_edge(tail: object, head: object, capacity: float) -> None:
        residual.setdefault(tail, {})[head] = capacity
        residual.setdefault(head, {})[tail] = 0.0

    for fluid, amount in fluids.items():
        add_edge(SOURCE, fluid, amount)
    for container, (holds, capacity) in enumerate(containers, start=SINK + 1):
        add_edge(container, SINK, capacity)
        for fluid in holds & fluids.keys():
            add_edge(fluid, container, math.inf)

    while path := _augmenting_path(residual):
        amount = min(residual[tail][head] for tail, head in pairwise(path))
        for tail, head in pairwise(path):
            residual[tail][head] -= amount
            residual[head][tail] += amount
    # The reverse edges of the sink hold what has flowed into it.
    return sum(residual[SINK].values())


def _augmenting_path(residual: Residual) -> list[object] | None:
    """Return a shortest path with unused capacity from source to sink, if any."""
    paths: dict[object, list[object]] = {SOURCE: [SOURCE]}
    queue: list[object] = [SOURCE]
    for tail in queue:
        for head, capacity in residual[tail].items():
            if capacity > 1e-12 and head not in paths:
                paths[head] = [*paths[tail], head]
                queue.append(head)
    return paths.get(SINK)
