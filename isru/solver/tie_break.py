"""Chooses among equally good plans, by minimising a second objective.

If a step finds nothing better, it returns the solution that it was given.
"""

from collections.abc import Sequence
from functools import partial

import cvxpy as cp
import numpy as np

from isru.milp import highs
from isru.milp.deadline import Deadline
from isru.milp.integrality import (
    MAX_COEFFICIENT,
    keeping_incumbent,
    polish,
    run_with_lazy_limits,
)
from isru.milp.objective_scaling import ObjectiveScale
from isru.milp.program import Array, Mask, Program, compile_program
from isru.milp.state import SearchState
from isru.model.expressions import evaluate
from isru.model.framework import Framework

MAX_NODES = 200
FEW_COUNTS = 50  # of whole units on legs


def minimise_cost_second(
    cost_usd: cp.Expression, program: Program, x: Array, state: SearchState
) -> tuple[Program, Array]:
    """Minimise the cost among solutions that do as well as x on another objective.

    Returns the program of that second search, and its solution.
    """
    cost = compile_program(cost_usd, [])
    prices = {
        variable: cost.cost[columns]
        for variable, columns in cost.columns.items()
        if variable in program.columns
    }
    second = _second_level(program, x, program.vector(prices, 0.0) * program.unit)
    paid = second.cost[x > 0].max(initial=0)
    scale = ObjectiveScale.for_value(second, second.objective(x), least_cap=paid)
    second = scale.apply(second)
    return second, _improve(second, x, state, gap=max(state.gap, 1e-6))


def break_ties(
    frameworks: Sequence[Framework], program: Program, x: Array, state: SearchState
) -> Array:
    """Among plans of the same cost, pay late, and then move little and build less.

    Ties are common: with no discounting, a spacecraft costs the same whether it is
    launched when needed or parked in orbit for a year.
    """
    scenarios = [framework.flows.scenario for framework in frameworks]
    if not all(scenario.discount_rate_per_year for scenario in scenarios):
        program, x = _pay_late(frameworks, program, x, state)

    weights: dict[cp.Variable, Array] = {}
    for framework in frameworks:
        weights |= _weights(framework)
    second = _second_level(program, x, program.vector(weights, 0.0))
    second = second.fix(_flights_and_sizes(frameworks, program, x), x)
    return _improve(second, x, state, gap=1e-6)


def _pay_late(
    frameworks: Sequence[Framework], program: Program, x: Array, state: SearchState
) -> tuple[Program, Array]:
    """Minimise each payment times the time left after it, as a little interest would.

    That also makes sales early. Returns the program of this search, and its solution.
    """
    days: dict[cp.Variable, Array] = {}
    for framework in frameworks:
        days |= _payment_days(framework)
    horizon = max(framework.flows.scenario.horizon_days for framework in frameworks)
    time_left = 1 - program.vector(days, 0.0) / (horizon + 1)
    second = _second_level(program, x, program.cost * time_left)

    if not _may_move_flights(frameworks, program):
        kept = _flights_and_sizes(frameworks, program, x)
        second = second.fix(kept & program.integer, x)
    return second, _improve(second, x, state, gap=1e-6)


def _may_move_flights(frameworks: Sequence[Framework], program: Program) -> bool:
    """Return whether to look for equally cheap plans with other flights.

    That is as hard as the first search. So we try it only where it is quick, or where a
    payback year depends on it, and never with sized vehicles, which are slow to search.
    """
    if any(framework.flows.columns.sized for framework in frameworks):
        return False
    if any(framework.flows.network.sales for framework in frameworks):
        return True
    loads = [variable for each in frameworks for variable in each.flows.load.cells]
    return bool((program.columns_of(loads) & program.integer).sum() <= FEW_COUNTS)


def _payment_days(framework: Framework) -> dict[cp.Variable, Array]:
    """Return the day on which each variable is paid for, unless that is day 0."""
    flows, sales, launchers = framework.flows, framework.sales, framework.launchers
    days = flows.drawn.by_variable(flows.draw_days[:, None])
    days |= flows.load.by_variable(flows.leg_days[:, None])
    days |= sales.sold.by_variable(sales.days[:, None])
    days |= launchers.bought.by_variable(launchers.days[:, None])
    for name, plant in framework.plants.items():
        day = np.array(flows.scenario.sites[name].day)
        days |= dict.fromkeys(plant.size.variables(), day)
    for name, fleet in framework.fleets.items():
        if fleet.prices is not None:
            is_offered = flows.drawn.upper[:, flows.columns.index[name]] > 0
            days[fleet.prices] = flows.draw_days[is_offered]
    return days


def _weights(framework: Framework) -> dict[cp.Variable, Array]:
    """Return the coefficients of the second objective."""
    flows = framework.flows
    earliness = 100 * (1.1 - flows.draw_days / (flows.scenario.horizon_days + 1))
    weights = flows.drawn.by_variable(earliness[:, None])
    weights |= flows.load.by_variable(1.0)
    weights |= framework.production.output.by_variable(1.0)
    weights |= framework.launchers.bought.by_variable(1.0)
    weights |= framework.venting.vented.by_variable(0.01)  # keep what fits
    for plant in framework.plants.values():
        if plant.intervals is not None:
            weights[plant.intervals] = np.ones(plant.intervals.size)
    return weights


def _flights_and_sizes(
    frameworks: Sequence[Framework], program: Program, x: Array
) -> Mask:
    """Mark the flights with a burn and the sizes above 0.

    A search in which they stay as they are is quick.
    """
    value_of = program.values(x).__getitem__
    marks: dict[cp.Variable, Array] = {}
    for framework in frameworks:
        flows = framework.flows
        arcs, legs = flows.scenario.arcs, flows.network.legs
        burns = [bool(leg.arc and arcs[leg.arc].delta_v_km_s) for leg in legs]
        marks |= flows.load.by_variable(np.array(burns)[:, None])
        for structure in (*framework.plants.values(), *framework.designs.values()):
            if structure.intervals is not None and evaluate(structure.size, value_of):
                marks |= dict.fromkeys(structure.size.variables(), np.ones(1))
    return program.vector(marks, 0.0) > 0


def _second_level(program: Program, x: Array, cost: Array) -> Program:
    """Return the program that minimises ``cost`` among solutions as good as x.

    Columns with a huge coefficient or cost are fixed, since they could hide a change
    within the solver's tolerance.
    """
    objective = program.objective(x)
    huge_coefficient = program.column_max() > MAX_COEFFICIENT
    huge_cost = np.abs(program.cost) > 100 * max(abs(objective), 1e3)
    second = program.with_objective(cost, old_at_most=objective)
    return second.fix(huge_coefficient | huge_cost, x)


def _improve(program: Program, x: Array, state: SearchState, gap: float) -> Array:
    """Search briefly from x. Failing that, polish x; and failing that, return it."""
    time_limit = Deadline(state.deadline.moment)  # x is polished even after Ctrl-C
    if not state.deadline.has_passed():
        smaller, kept, candidate = program.presolve()
        inner = state.for_another_program(gap)
        inner.update_incumbent(x[kept], smaller.objective(x[kept]))
        if smaller.integer.any():  # otherwise presolve has chosen the integers
            briefly = partial(
                highs.solve_mip, mip_max_nodes=MAX_NODES, mip_feasibility_tolerance=1e-8
            )
            with keeping_incumbent(inner):
                run_with_lazy_limits(briefly, smaller, inner)
        candidate[kept] = inner.incumbent
        better = polish(program, candidate, time_limit)
        if better is not None:
            return better
    better = polish(program, x, time_limit)
    return x if better is None else better
