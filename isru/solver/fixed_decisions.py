"""Fixes an earlier plan's decisions, to follow it or to start from it."""

from collections import defaultdict
from collections.abc import Hashable, Iterator

import cvxpy as cp
import numpy as np

from isru.errors import InputError
from isru.model.framework import Framework
from isru.plan import Plan
from isru.plan.decisions import Decision, decided_before
from isru.solver.decisions import add_up, variables_before

FIXED = ("fly", "buy", "sell", "launch", "make")


def follow_plan(
    framework: Framework, plan: Plan, until_day: float
) -> list[cp.Constraint]:
    """Return constraints that fix what the plan decided before the day.

    Stocks stay free. They follow from the rest, except that a surplus which the plan
    threw away may be kept.
    """
    try:
        return _fix(framework, plan, until_day, FIXED)
    except KeyError as missing:
        day = framework.flows.network.calendar(until_day)
        raise InputError(
            f"follow: before day {day:g} the plan uses {missing}, "
            "which this scenario lacks"
        ) from None


def keep_plan(framework: Framework, plan: Plan) -> list[cp.Constraint]:
    """Return constraints that fix all that the plan builds, buys, flies and sells.

    Output stays free, since this scenario may cut its waits in other places. Raises
    KeyError if the plan uses something that this scenario lacks.
    """
    horizons = plan.scenario.horizon_days, framework.flows.scenario.horizon_days
    actions = tuple(action for action in FIXED if action != "make")
    return _fix(framework, plan, max(horizons) + 1, actions)


def _fix(
    framework: Framework, plan: Plan, until_day: float, actions: tuple[str, ...]
) -> list[cp.Constraint]:
    """Fix the sizes that the plan chose before the day, and these of its actions."""
    calendar = framework.flows.network.calendar
    planned = [
        (d._replace(day=calendar(d.day), last_day=calendar(d.last_day)), amount)
        for d, amount in decided_before(plan, until_day, calendar)
    ]
    flows = list(_fix_flows(framework, planned, until_day, actions))
    return flows + list(_fix_sizes(framework, planned, plan))


def _fix_flows(
    framework: Framework,
    planned: list[tuple[Decision, float]],
    until_day: float,
    actions: tuple[str, ...],
) -> Iterator[cp.Constraint]:
    """Fix each early variable at the plan's amount, or at 0 if the plan has none."""
    variables = variables_before(framework, until_day)
    variables = [each for each in variables if each.decision.action in actions]
    keys = [each.decision for each in variables]
    row_of: dict[Hashable, int] = {k: n for n, k in enumerate(dict.fromkeys(keys))}
    by_name = defaultdict(list)
    for decision in dict.fromkeys(keys):
        by_name[decision.action, decision.name].append(decision)

    amounts = np.zeros(len(row_of))
    planned = [pair for pair in planned if pair[0].action in actions]
    planned.sort(key=lambda pair: actions.index(pair[0].action))
    for decision, amount in planned:
        candidates = by_name[decision.action, decision.name]
        if decision.action == "make":
            if decision.name not in framework.plants:
                raise KeyError(decision.name)
            for wait in candidates:  # none fits if the wait ends after the day
                if wait.day < decision.last_day <= wait.last_day:
                    amounts[row_of[wait]] += amount
        else:
            amounts[row_of[_counterpart(decision, candidates)]] += amount
    if variables:
        yield add_up(variables, keys, row_of) == amounts


def _counterpart(planned: Decision, candidates: list[Decision]) -> Decision:
    """Return the model's decision for one of the plan's, or raise KeyError."""
    fitting = [
        each
        for each in candidates
        if each.day == planned.day
        and planned.stack <= each.stack
        and planned.riders <= each.riders
    ]
    if not fitting:
        vehicles = sorted(planned.stack | planned.riders)
        raise KeyError((planned.name, float(planned.day), *vehicles))
    return {each.item: each for each in fitting}[planned.item]


def _fix_sizes(
    framework: Framework, planned: list[tuple[Decision, float]], plan: Plan
) -> Iterator[cp.Constraint]:
    """Fix the mass at each early site, and the capacity of each type bought early."""
    for decision, amount in planned:
        if decision.name not in framework.plants and not amount:
            continue  # a site that the plan leaves empty need not exist
        if decision.action in ("build", "leave"):
            yield framework.plants[decision.name].size == amount
    bought = {decision.item for decision, _ in planned if decision.action == "buy"}
    for row in plan.vehicles.itertuples():
        if row.designed and row.item in bought:
            yield framework.designs[row.item].size == row.capacity_kg
