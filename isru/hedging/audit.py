"""Checks from their tables that the plans of several futures are one plan until the futures are told apart."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import TYPE_CHECKING

from isru import audit
from isru.audit.arithmetic import tally
from isru.audit.calendar import Days
from isru.audit.waits import Waits
from isru.plan import Plan
from isru.scenario import Scenario

if TYPE_CHECKING:
    from isru.hedging.result import Hedge


def hedge_faults(hedge: "Hedge") -> list[str]:
    if {
        name: plan.scenario for name, plan in hedge.plans.items()
    } != hedge.futures.scenarios:
        return ["there must be one plan for each future, of that future's scenario"]
    if found := [
        f"future '{name}': {fault}"
        for name, plan in hedge.plans.items()
        for fault in audit.faults(plan)
    ]:
        return found
    found = disagreements(hedge.plans, hedge.known_on_day)
    shares = [
        hedge.probabilities[name] * usd
        for name, plan in hedge.plans.items()
        for usd in plan.costs["cost_usd"]
    ]
    stated, expected, rounding = (
        hedge.total_cost_usd or 0.0,
        sum(shares),
        1e-7 * sum(map(abs, shares)) + 1e-6,
    )
    if not abs(stated - expected) <= rounding:
        found.append(
            f"expected cost: stated {stated:,.2f}, but it works out at {expected:,.2f}"
        )
    if (
        hedge.lower_bound_usd is not None
        and not hedge.lower_bound_usd <= expected + rounding
    ):
        found.append("the lower bound is above the expected cost")
    return found


def disagreements(plans: Mapping[str, Plan], known_on_day: float) -> list[str]:
    books = {name: Waits(plan) for name, plan in plans.items()}
    (first_name, first), *others = books.items()
    groupings = defaultdict(set)
    for plan in plans.values():
        for arc in plan.scenario.arcs:
            groupings[arc].add(_companions(plan.scenario, arc))
    by_stack = {arc for arc, seen in groupings.items() if len(seen) == 1}

    faults, ours = [], _totals(first, known_on_day, first.day, by_stack)
    for name, book in others:
        theirs = _totals(book, known_on_day, first.day, by_stack)
        for what, counted in sorted({*ours, *theirs}):
            one, other = ours[what, counted], theirs[what, counted]
            if not math.isclose(
                one,
                other,
                rel_tol=1e-6,
                abs_tol=1e-6 if counted else max(first.dust, book.dust),
            ):
                faults.append(
                    f"{what}: is {one:,.9g} in '{first_name}' but {other:,.9g} in '{name}'"
                )
    return [f"before day {known_on_day:g}, {fault}" for fault in faults] + list(
        _unlike_designs(books)
    )


def _totals(
    book: Waits, known_on_day: float, day: Days, by_stack: set[str]
) -> dict[tuple[str, bool], float]:
    totals = tally()
    for what, amount, counted in _early(book, book.day(known_on_day), day, by_stack):
        totals[what, counted] += amount
    return totals


def _early(
    book: Waits, known: float, day: Days, by_stack: set[str]
) -> Iterator[tuple[str, float, bool]]:
    """Each early decision in words, its amount, and whether that is a count."""
    scenario = book.scenario

    def moved(
        what: str, item: str, on: float, amount: float
    ) -> Iterator[tuple[str, float, bool]]:
        if on < known:
            yield (
                f"{item} {what} on day {day(on):.12g}",
                amount,
                scenario.is_counted(item),
            )

    for row in book.rows("purchases"):
        yield from moved(f"drawn from {row.supply}", row.item, row.day, row.amount)
    for row in book.rows("sales"):
        yield from moved(f"sold to {row.demand}", row.item, row.day, row.amount)
    for row in book.rows("stocks"):
        yield from moved(f"kept at {row.node}", row.item, row.from_day, row.start)
    for row in book.rows("launchers"):
        yield from moved(
            f"bought for {row.arc}", "launchers", row.depart_day, row.launchers
        )

    flights, riding = (
        {row.flight: row for row in book.rows("flights")},
        set(book.rows("riders")),
    )
    flying = defaultdict(list)
    for row in book.rows("loads"):
        if row.item in scenario.vehicles and (row.flight, row.item) not in riding:
            flying[row.flight].append(row.item)
    for row in book.rows("loads"):
        flight, stack = flights[row.flight], " and ".join(sorted(flying[row.flight]))
        route = f"sent on {flight.arc}" + f" with {stack}" * (
            bool(stack) and flight.arc in by_stack
        )
        yield from moved(route, row.item, flight.depart_day, row.departs)

    waits = book.waits()
    for row in book.rows("production"):
        after = bisect_right(waits, (row.node, row.from_day, math.inf))
        for _, start, end in waits[max(after - 1, 0) : after]:
            if end <= known:
                yield (
                    f"the output of {row.site} in the wait from day {day(start):.12g}",
                    row.output_kg,
                    False,
                )
    for row in book.rows("plants"):
        if not row.existing and book.day(row.day) < known:
            yield f"the mass of {row.site}", row.mass_kg, False
            yield f"whether {row.site} is built", float(row.built), True


def _companions(scenario: Scenario, arc: str) -> frozenset[frozenset[str]]:
    """The vehicles that may fly an arc, alone and in the pairs that would fly as one stack."""

    def alike(one: str, other: str) -> bool:
        a, b = scenario.vehicles[one], scenario.vehicles[other]
        scale = sum(b.mixture.values()) / sum(a.mixture.values())
        same_parts = all(
            math.isclose(parts * scale, b.mixture.get(fluid, 0))
            for fluid, parts in a.mixture.items()
        )
        return a.isp_s == b.isp_s and same_parts

    allowed = (
        scenario.vehicles if (listed := scenario.arcs[arc].vehicles) is None else listed
    )
    pairs = [pair for pair in combinations(allowed, 2) if alike(*pair)]
    return frozenset(map(frozenset, [*pairs, *([name] for name in allowed)]))


def _unlike_designs(books: Mapping[str, Waits]) -> Iterator[str]:
    """A design shows only in the futures that draw the type. One that some future cannot make has no capacity."""
    seen: dict[str, tuple[str, float]] = {}
    rows = [
        (name, row) for name, book in books.items() for row in book.rows("vehicles")
    ]
    designed = {(name, row.item) for name, row in rows if row.designed}
    for item in {item for _, item in designed}:
        if lacking := [name for name in books if (name, item) not in designed]:
            seen[item] = lacking[0], 0.0
    for name, row in rows:
        if row.designed and row.drawn:
            other, kg = seen.setdefault(row.item, (name, row.capacity_kg))
            if not math.isclose(
                kg, row.capacity_kg, rel_tol=1e-6, abs_tol=books[name].dust
            ):
                yield f"the capacity of {row.item}: is {kg:,.9g} in '{other}' but {row.capacity_kg:,.9g} in '{name}'"
