"""The audit of a hedge: each future's plan, non-anticipativity, and the expected cost.

Non-anticipativity means that the plans make the same decisions until the day on which
the future becomes known. Those decisions are the first stage.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import TYPE_CHECKING

from isru import audit
from isru.audit.arithmetic import tally
from isru.audit.calendar import AuditCalendar
from isru.audit.hardware import types_used
from isru.audit.ledger import Ledger
from isru.audit.waits import last_wait_begun, list_waits
from isru.plan import Plan
from isru.scenario import Scenario
from isru.scenario.schema import Vehicle

if TYPE_CHECKING:
    from isru.hedging.result import Hedge

# Version 1 did not share development, nor the day, node and material of a plant.
FIRST_STAGE_VERSION = 2
Totals = dict[tuple[str, bool], float]  # by description, and whether it is counted


def hedge_faults(hedge: "Hedge") -> list[str]:
    """Return every rule that a hedge breaks, one line each."""
    scenarios = {name: plan.scenario for name, plan in hedge.plans.items()}
    if scenarios != hedge.futures.scenarios:
        return ["there must be one plan for each future, of that future's scenario"]
    faults = []
    for name, plan in hedge.plans.items():
        faults += [f"future '{name}': {fault}" for fault in audit.faults(plan)]
    if faults:
        return faults
    version = hedge.first_stage_version
    faults = nonanticipativity_faults(hedge.plans, hedge.known_on_day, version)
    return faults + _cost_faults(hedge)


def _cost_faults(hedge: "Hedge") -> list[str]:
    """Check the expected cost and its lower bound against the plans' costs."""
    terms = []
    for name, plan in hedge.plans.items():
        terms += [hedge.probabilities[name] * usd for usd in plan.costs["cost_usd"]]
    expected = sum(terms)
    tolerance = 1e-7 * sum(map(abs, terms)) + 1e-6
    stated = hedge.total_cost_usd or 0.0
    bound = hedge.lower_bound_usd

    # Both tests are negated so that a NaN is a fault.
    faults = []
    if not abs(stated - expected) <= tolerance:
        faults.append(
            f"expected cost: stated {stated:,.2f}, but it works out at {expected:,.2f}"
        )
    if bound is not None and not bound <= expected + tolerance:
        faults.append("the lower bound is above the expected cost")
    return faults


def nonanticipativity_faults(
    plans: Mapping[str, Plan], known_on_day: float, version: int = FIRST_STAGE_VERSION
) -> list[str]:
    """Check non-anticipativity, and return a line for each decision that breaks it.

    Each future's first stage is compared with that of the first future.
    """
    ledgers = {name: Ledger(plan) for name, plan in plans.items()}
    (first_name, first), *others = ledgers.items()
    by_stack = _arcs_with_the_same_stacks(plans)
    priced = _types_with_a_price(plans) if version > 1 else set()

    def first_stage(ledger: Ledger) -> Totals:
        totals = _early_flows(ledger, known_on_day, first.calendar, by_stack)
        totals.update(_early_plants(ledger, known_on_day, first.calendar, version))
        if ledger.calendar.snap(known_on_day) > 0:
            developed = types_used(ledger) | set(ledger.rows("unused_development"))
            for kind, name in developed & priced:
                totals[f"whether the {kind} {name} is developed", True] = 1.0
        return totals

    first_totals = first_stage(first)

    faults = []
    for name, ledger in others:
        totals = first_stage(ledger)
        mass_tolerance = max(first.mass_tolerance, ledger.mass_tolerance)
        for what, counted in sorted({*first_totals, *totals}):
            one = first_totals[what, counted]
            other = totals[what, counted]
            tolerance = 1e-6 if counted else mass_tolerance
            if not math.isclose(one, other, rel_tol=1e-6, abs_tol=tolerance):
                faults.append(
                    f"before day {known_on_day:g}, {what}: "
                    f"is {one:,.9g} in '{first_name}' but {other:,.9g} in '{name}'"
                )
    return faults + _design_faults(ledgers)


def _types_with_a_price(plans: Mapping[str, Plan]) -> set[tuple[str, str]]:
    """Return the kind and name of each type that some future must pay to develop."""
    priced = set()
    for plan in plans.values():
        plants, vehicles = plan.scenario.plants, plan.scenario.vehicles
        priced |= {("plant", n) for n in plants if plants[n].development_usd}
        priced |= {("vehicle", n) for n in vehicles if vehicles[n].development_usd}
    return priced


def _early_flows(
    ledger: Ledger, known_on_day: float, calendar: AuditCalendar, by_stack: set[str]
) -> Totals:
    """Total one plan's first-stage trades, stocks, loads and output.

    The descriptions take their days from `calendar`, so that they match between
    futures. On the arcs in `by_stack`, each stack's load is a separate decision.
    """
    known = ledger.calendar.snap(known_on_day)
    totals = tally()
    for item, action, day, amount in _movements(ledger, by_stack):
        if day < known:
            what = f"{item} {action} on day {calendar.snap(day):.12g}"
            totals[what, ledger.scenario.is_counted(item)] += amount

    waits = list_waits(ledger)
    for row in ledger.rows("production"):
        wait = last_wait_begun(waits, row.node, row.from_day)
        if wait is None:
            continue
        _, start, end = wait
        if end <= known:
            day = calendar.snap(start)
            what = f"the output of {row.site} in the wait from day {day:.12g}"
            totals[what, False] += row.output_kg
    return totals


def _early_plants(
    ledger: Ledger, known_on_day: float, calendar: AuditCalendar, version: int
) -> Totals:
    """Return whether each of one plan's first-stage plants is built, and its mass."""
    known = ledger.calendar.snap(known_on_day)
    totals = {}
    for row in ledger.rows("plants"):
        if not row.existing and ledger.calendar.snap(row.day) < known:
            where = material = ""
            if version > 1:
                where = f" at {row.node} on day {calendar.snap(row.day):.12g}"
                material = f", in {ledger.scenario.plants[row.plant].built_from}"
            totals[f"the mass of {row.site}{where}{material}", False] = row.mass_kg
            totals[f"whether {row.site} is built{where}", True] = float(row.built)
    return totals


def _movements(
    ledger: Ledger, by_stack: set[str]
) -> Iterator[tuple[str, str, float, float]]:
    """Yield the item, action, day and amount of each trade, stock and load."""
    for row in ledger.rows("purchases"):
        yield row.item, f"drawn from {row.supply}", row.day, row.amount
    for row in ledger.rows("sales"):
        yield row.item, f"sold to {row.demand}", row.day, row.amount
    for row in ledger.rows("stocks"):
        yield row.item, f"kept at {row.node}", row.from_day, row.start
    for row in ledger.rows("launchers"):
        yield "launchers", f"bought for {row.arc}", row.depart_day, row.launchers

    flights = {row.flight: row for row in ledger.rows("flights")}
    riders = set(ledger.rows("riders"))
    vehicles = ledger.scenario.vehicles
    stacks = defaultdict(list)
    for row in ledger.rows("loads"):
        if row.item in vehicles and (row.flight, row.item) not in riders:
            stacks[row.flight].append(row.item)
    for row in ledger.rows("loads"):
        flight = flights[row.flight]
        stack = " and ".join(sorted(stacks[row.flight]))
        action = f"sent on {flight.arc}"
        if stack and flight.arc in by_stack:
            action += f" with {stack}"
        yield row.item, action, flight.depart_day, row.departs


def _arcs_with_the_same_stacks(plans: Mapping[str, Plan]) -> set[str]:
    """Return the arcs on which vehicles form the same stacks in every future."""
    groupings = defaultdict(set)
    for plan in plans.values():
        for arc in plan.scenario.arcs:
            groupings[arc].add(_grouping(plan.scenario, arc))
    return {arc for arc, seen in groupings.items() if len(seen) == 1}


def _grouping(scenario: Scenario, arc: str) -> frozenset[frozenset[str]]:
    """Return each vehicle that may fly an arc, and each pair that shares a stack."""
    vehicles = scenario.vehicles
    listed = scenario.arcs[arc].vehicles
    allowed = vehicles if listed is None else listed
    groups = {frozenset([name]) for name in allowed}
    for one, other in combinations(allowed, 2):
        if _same_engine(vehicles[one], vehicles[other]):
            groups.add(frozenset([one, other]))
    return frozenset(groups)


def _same_engine(one: Vehicle, other: Vehicle) -> bool:
    """Return whether two vehicles have the same Isp and the same mixture ratio."""
    scale = sum(other.mixture.values()) / sum(one.mixture.values())
    same_mixture = all(
        math.isclose(parts * scale, other.mixture.get(fluid, 0))
        for fluid, parts in one.mixture.items()
    )
    return one.isp_s == other.isp_s and same_mixture


def _design_faults(ledgers: Mapping[str, Ledger]) -> list[str]:
    """Check that each designed type has one capacity in all the futures that draw it.

    A plan shows a design only if it draws the type. If some future cannot design the
    type, its capacity must be zero in the others.
    """
    designs = []
    for name, ledger in ledgers.items():
        designs += [(name, row) for row in ledger.rows("vehicles") if row.designed]
    designed = {(name, row.item) for name, row in designs}

    # The future and the capacity that the others must match, by type.
    reference: dict[str, tuple[str, float]] = {}
    for item in {item for _, item in designed}:
        lacking = [name for name in ledgers if (name, item) not in designed]
        if lacking:
            reference[item] = (lacking[0], 0.0)

    faults = []
    for name, row in designs:
        if not row.drawn:
            continue
        other, kg = reference.setdefault(row.item, (name, row.capacity_kg))
        tolerance = ledgers[name].mass_tolerance
        if not math.isclose(kg, row.capacity_kg, rel_tol=1e-6, abs_tol=tolerance):
            faults.append(
                f"the capacity of {row.item}: "
                f"is {kg:,.9g} in '{other}' but {row.capacity_kg:,.9g} in '{name}'"
            )
    return faults
