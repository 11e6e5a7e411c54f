"""Fixes an earlier plan's decisions, to follow it or to start from it."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping

import cvxpy as cp
import numpy as np

from isru.errors import InputError
from isru.model.framework import Framework
from isru.plan import Plan
from isru.plan.cash_flow import developed_types
from isru.plan.decisions import Decision, decided_before
from isru.scenario.money import development_prices
from isru.solver.decisions import DecisionVariable, add_up, variables_before

FLOWS = ("fly", "buy", "sell", "launch")
Planned = list[tuple[Decision, float]]


def follow_plan(
    framework: Framework, plan: Plan, until_day: float
) -> list[cp.Constraint]:
    """Return constraints that do what the plan did before the day, and nothing else.

    Stocks stay free. They follow from the rest, except that a surplus which the plan
    had no use for may be kept. The day must be after day 0, when development is paid.
    """
    day = framework.flows.network.calendar(until_day)
    early = variables_before(framework, day)
    planned = _planned(framework, plan, day)
    try:
        return [
            *_fix_flows(early, planned),
            *_fix_sizes(framework, planned, plan),
            *_fix_output(framework, early, plan, day),
            *_rule_out_other_plants(early, planned),
            *_fix_development(framework, plan),
        ]
    except KeyError as missing:
        raise InputError(
            f"follow: before day {day:g} the plan uses {missing}, "
            "which this scenario lacks"
        ) from None


def keep_plan(framework: Framework, plan: Plan) -> list[cp.Constraint]:
    """Return constraints that fix all that the plan builds, buys, flies and sells.

    Output stays free, since this scenario may cut its waits in other places. Raises
    KeyError if the plan uses something that this scenario lacks.
    """
    end = max(plan.scenario.horizon_days, framework.flows.scenario.horizon_days) + 1
    planned = _planned(framework, plan, end)
    flows = _fix_flows(variables_before(framework, end), planned)
    return [*flows, *_fix_sizes(framework, planned, plan)]


def keep_integers(framework: Framework, plan: Plan) -> list[cp.Constraint]:
    """Return constraints that fix a plan's whole units, and which plants it builds.

    The framework must be of the plan's own scenario.
    """
    end = plan.scenario.horizon_days + 1
    variables = variables_before(framework, end)
    amounts = _flow_amounts(variables, _planned(framework, plan, end))
    for row in plan.stocks.itertuples():
        amounts[Decision("keep", row.node, row.item, row.from_day, row.node)] = (
            row.start
        )
    counts = [
        each
        for each in variables
        if each.is_integer and each.decision.action in (*FLOWS, "keep")
    ]
    built = [
        framework.plants[row.site].made == float(row.built)
        for row in plan.plants.itertuples()
        if framework.plants[row.site].intervals is not None
    ]
    return [*_fix(counts, amounts), *built]


def _planned(framework: Framework, plan: Plan, day: float) -> Planned:
    """Return the plan's decisions before the day, dated as the framework dates them."""
    calendar = framework.flows.network.calendar
    return [
        (decision._replace(day=calendar(decision.day)), amount)
        for decision, amount in decided_before(plan, day, calendar)
    ]


def _fix(
    variables: list[DecisionVariable], amounts: Mapping[Decision, float]
) -> list[cp.Constraint]:
    """Fix the total of each decision's variables at its amount, or else at 0."""
    if not variables:
        return []
    keys = [each.decision for each in variables]
    distinct = list(dict.fromkeys(keys))
    row_of: dict[Hashable, int] = {key: row for row, key in enumerate(distinct)}
    values = np.array([amounts.get(key, 0.0) for key in distinct])
    return [add_up(variables, keys, row_of) == values]


def _fix_flows(early: list[DecisionVariable], planned: Planned) -> list[cp.Constraint]:
    """Fix each early load, purchase, sale and launch."""
    variables = [each for each in early if each.decision.action in FLOWS]
    return _fix(variables, _flow_amounts(variables, planned))


def _flow_amounts(
    variables: list[DecisionVariable], planned: Planned
) -> dict[Decision, float]:
    """Return the plan's loads, purchases, sales and launches, by the model's names."""
    on_offer = defaultdict(list)
    for each in variables:
        offer = each.decision
        on_offer[offer.action, offer.name, offer.day].append(offer)

    amounts: dict[Decision, float] = defaultdict(float)
    for action in FLOWS:  # in this order, so that a missing flight is named first
        for decision, amount in planned:
            if decision.action == action:
                candidates = on_offer[action, decision.name, decision.day]
                amounts[_counterpart(decision, candidates)] += amount
    return amounts


def _counterpart(planned: Decision, candidates: list[Decision]) -> Decision:
    """Return the model's decision for one of the plan's, or raise KeyError."""
    fitting = [
        each
        for each in candidates
        if planned.stack <= each.stack and planned.riders <= each.riders
    ]
    if not fitting:
        vehicles = sorted(planned.stack | planned.riders)
        raise KeyError((planned.name, float(planned.day), *vehicles))
    return {each.item: each for each in fitting}[planned.item]


def _fix_output(
    framework: Framework, early: list[DecisionVariable], plan: Plan, day: float
) -> list[cp.Constraint]:
    """Fix the output of each wait that ends by the day.

    This scenario may cut the waits in other places, as a new site does. So each wait
    takes what the plan made in that time, at its even rate.
    """
    calendar = framework.flows.network.calendar
    variables = [each for each in early if each.decision.action == "make"]
    waits = defaultdict(list)
    for wait in dict.fromkeys(each.decision for each in variables):
        waits[wait.name].append(wait)

    amounts: dict[Decision, float] = defaultdict(float)
    for row in plan.production.itertuples():
        first, last = calendar(row.from_day), calendar(row.to_day)
        if last <= day and row.site not in framework.plants:
            raise KeyError(row.site)
        in_order = waits[row.site]
        begin = bisect_right(in_order, first, key=lambda wait: wait.last_day)
        end = bisect_left(in_order, last, key=lambda wait: wait.day)
        for wait in in_order[begin:end]:
            overlap = min(last, wait.last_day) - max(first, wait.day)
            if overlap > 0:
                amounts[wait] += row.output_kg * overlap / (last - first)
    return _fix(variables, amounts)


def _rule_out_other_plants(
    early: list[DecisionVariable], planned: Planned
) -> list[cp.Constraint]:
    """Build nothing at an early site unless the plan had built there by then."""
    built = {decision.name for decision, _ in planned if decision.action == "build"}
    sites = [each for each in early if each.decision.action == "build"]
    return _fix([each for each in sites if each.decision.name not in built], {})


def _fix_development(framework: Framework, plan: Plan) -> list[cp.Constraint]:
    """Develop the plan's types and no others."""
    planned = developed_types(plan.scenario, plan.tables)
    paid = development_prices(plan.scenario)
    offered = development_prices(framework.flows.scenario)
    for hardware in planned:
        if paid[hardware] and hardware not in offered:
            raise KeyError(hardware.name)
    return [
        developed == float(hardware in planned)
        for hardware, developed in framework.development.developed.items()
    ]


def _fix_sizes(
    framework: Framework, planned: Planned, plan: Plan
) -> Iterator[cp.Constraint]:
    """Fix each plant built early, and the capacity of each type bought early."""
    for decision, mass_kg in planned:
        if decision.action == "build":
            yield framework.plants[decision.name].made == 1
            yield framework.plants[decision.name].size == mass_kg
    bought = {decision.item for decision, _ in planned if decision.action == "buy"}
    for row in plan.vehicles.itertuples():
        if row.designed and row.item in bought:
            yield framework.designs[row.item].size == row.capacity_kg
