"""Chooses among equally good plans, by minimising a second objective.

If a step finds nothing better, it returns the solution that it was given.
"""

from collections.abc import Sequence

import cvxpy as cp
import numpy as np

from isru.milp import highs
from isru.milp.integrality import MAX_COEFFICIENT, polish
from isru.milp.objective_scaling import ObjectiveScale
from isru.milp.program import Array, Program, compile_program
from isru.milp.state import SearchState
from isru.model.framework import Framework

MAX_NODES = 200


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
    """Among plans of the same cost, prefer to draw late, move little and build less.

    Ties are common: with no discounting, a spacecraft costs the same whether it is
    launched when needed or parked in orbit for a year.
    """
    program.set_values(x)
    weights: dict[cp.Variable, Array] = {}
    to_fix: dict[cp.Variable, Array] = {}
    for framework in frameworks:
        weights |= _weights(framework)
        to_fix |= _to_fix(framework)
    second = _second_level(program, x, program.vector(weights, 0.0))
    second = second.fix(program.vector(to_fix, 0.0) > 0, x)
    return _improve(second, x, state, gap=1e-6)


def _weights(framework: Framework) -> dict[cp.Variable, Array]:
    """Return the coefficients of the second objective."""
    flows = framework.flows
    earliness = 100 * (1.1 - flows.draw_days / (flows.scenario.horizon_days + 1))
    weights = flows.drawn.by_variable(earliness[:, None])
    weights |= flows.load.by_variable(1.0)
    weights |= framework.production.output.by_variable(1.0)
    weights |= framework.launchers.bought.by_variable(1.0)
    for plant in framework.plants.values():
        if plant.intervals is not None:
            weights[plant.intervals] = np.ones(plant.intervals.size)
    return weights


def _to_fix(framework: Framework) -> dict[cp.Variable, Array]:
    """Mark the flights with a burn and the sizes above 0, which stay as they are.

    That keeps the second search quick.
    """
    flows = framework.flows
    arcs = flows.scenario.arcs
    burns = [bool(leg.arc and arcs[leg.arc].delta_v_km_s) for leg in flows.network.legs]
    marks = flows.load.by_variable(np.array(burns)[:, None])
    for structure in (*framework.plants.values(), *framework.designs.values()):
        if structure.intervals is not None and structure.size.value > 0:
            marks |= dict.fromkeys(structure.size.variables(), np.ones(1))
    return marks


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
    if not state.deadline.has_passed():
        smaller, kept, candidate = program.presolve()
        inner = state.for_another_program(gap)
        inner.update_incumbent(x[kept], smaller.objective(x[kept]))
        if smaller.integer.any():  # otherwise presolve has chosen the integers
            options = {"mip_max_nodes": MAX_NODES, "mip_feasibility_tolerance": 1e-8}
            highs.solve_mip(smaller, inner, **options)
        candidate[kept] = inner.incumbent
        better = polish(program, candidate)
        if better is not None:
            return better
    if state.deadline.seconds_left() > 0:  # even after Ctrl-C, since this is quick
        better = polish(program, x)
        if better is not None:
            return better
    return x
