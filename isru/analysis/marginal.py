"""Marginal costs: what a little more of each demand would add to a plan's cost.

With the plan's integers fixed, the model is a linear program, and a marginal cost is a
directional derivative of its optimum.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import cvxpy as cp
import numpy as np
import pandas as pd

from isru.analysis.arguments import require_plan
from isru.errors import InputError, SolverError
from isru.milp import highs
from isru.milp.objective_scaling import minimise
from isru.milp.program import Array, Program
from isru.milp.scaling import power_of_two
from isru.milp.sensitivity import slopes
from isru.milp.solver_thread import run_on_solver_thread
from isru.milp.state import SearchState
from isru.model.framework import Framework
from isru.network import Event
from isru.plan import Plan
from isru.solver.fixed_decisions import keep_integers
from isru.solver.problem import single_plan

COLUMNS = {"demand": str, "item": str, "node": str, "day": float}
LARGEST_PRICE = 1e9  # in scaled units; beyond it, rounding exceeds HiGHS's tolerance
MOST_AT_BREAKPOINTS = 10  # each one doubles the work


def marginal_costs(plan: Plan) -> pd.DataFrame:
    """Return the cost of one more kg for each fixed demand, on each of its days.

    The plan's integer decisions are held: the same plants are built, and the same
    vehicles and launchers fly. Loads, purchases, output and sizes may change. The
    result is a rate, which holds only until the next limit is reached.

    Parameters
    ----------
    plan : Plan
        A result of :func:`isru.solve` or :func:`isru.load_plan`.

    Returns
    -------
    pandas.DataFrame
        The ``demand``, its ``item``, ``node`` and ``day``, and the discounted
        ``cost_usd`` of one more kg. The cost is infinite (``inf``) where no more can be
        delivered without changing an integer decision. That is so for any counted item,
        unless the plan leaves one to spare there.

    Raises
    ------
    InputError
        If `plan` is not a :class:`Plan`, or it depends on something that it does not
        record: added constraints, another objective, a followed plan or a hedge.
    NoPlanError
        If the solve found no plan.
    SolverError
        If the plan does not fit its scenario, or the solver fails.

    Examples
    --------
    >>> import isru
    >>> plan = isru.solve(isru.example("starter"))
    >>> isru.marginal_costs(plan)["cost_usd"].round().tolist()
    [14308.0]
    """
    _check(plan)
    framework = Framework(plan.scenario)
    calendar = framework.flows.network.calendar
    rows = [
        (name, demand.item, demand.node, day)
        for name, demand in plan.scenario.demands.items()
        if demand.price_usd is None
        for day in calendar.days(demand.days)
    ]
    table = pd.DataFrame(rows, columns=list(COLUMNS)).astype(COLUMNS)
    costs = np.zeros(0)
    if rows:
        costs = run_on_solver_thread(lambda: _costs_of_more(framework, plan, table))
    return table.assign(cost_usd=costs)


def _check(plan: Plan) -> None:
    require_plan("plan", plan)
    unrecorded = {
        "added constraints": plan.added_rules,
        "an objective of your own": plan.objective,
        "the plan that it follows": "follow" in plan.options,
        "the other futures of its hedge": "future" in plan.options,
    }
    for what, applies in unrecorded.items():
        if applies:
            raise InputError(
                f"plan: its marginal costs depend on {what}, which a plan does not "
                "record; raise a demand a little, solve again, and compare the costs"
            )


def _costs_of_more(framework: Framework, plan: Plan, demands: pd.DataFrame) -> Array:
    """Return the marginal cost of each row of the table of demands."""
    events, columns = framework.flows.network.events, framework.flows.columns
    cells = [
        events[Event(row.node, row.day)] * columns.size + columns.index[row.item]
        for row in demands.itertuples()
    ]
    more = cp.Variable(len(cells), name="more_kg", bounds=[0, 0])
    program = single_plan(framework).compile([framework.surplus[cells] >= more])
    program = program.with_rows(keep_integers(framework, plan))
    program = replace(program, offset=0.0)

    # Integers are held, so their prices must not set the scale, and hide a small one.
    prices = np.where(program.integer, 0.0, program.cost)
    unit = _price_unit(prices)
    moves = replace(program, cost=prices / unit)
    optima = []
    for x in _optima(framework, plan, program):
        refined = highs.solve_lp(moves.fix(program.integer, x))
        if refined is not None:
            optima.append(refined)
    if not optima:
        raise SolverError(
            "the plan's decisions do not fit its scenario; audit the plan"
        )
    rounding = 1e-9 * plan.costs["cost_usd"].abs().sum() + 1e-6 * unit
    least = min(program.objective(x) for x in optima)
    of_each = [
        slopes(moves, x, program.columns[more])
        for x in optima
        if program.objective(x) <= least + rounding
    ]
    return np.min(of_each, axis=0) * unit + 0.0


def _price_unit(prices: Array) -> float:
    """Return a unit in which the least price is 1, or else the greatest is in range."""
    sizes = np.abs(prices[prices != 0])
    if not len(sizes):
        return 1.0
    return float(power_of_two(max(sizes.min(), sizes.max() / LARGEST_PRICE)))


def _optima(framework: Framework, plan: Plan, program: Program) -> Iterator[Array]:
    """Yield an optimum for each choice of the intervals that hold the plan's sizes.

    A size at a breakpoint lies in two intervals, and may move into either.
    """
    sizes = [(framework.plants[name], kg) for name, kg in plan.plant_mass_kg.items()]
    for row in plan.vehicles.query("designed").itertuples():
        sizes.append((framework.designs[row.item], row.capacity_kg))
    choices = []
    for structure, kg in sizes:
        if structure.intervals is not None:
            M = structure.breakpoints
            margin = 1e-7 * kg
            holds_it = (M[:-1] <= kg + margin) & (kg - margin <= M[1:])
            g = structure.intervals
            choices.append([g[k] == structure.made for k in np.flatnonzero(holds_it)])
    if sum(len(choice) > 1 for choice in choices) > MOST_AT_BREAKPOINTS:
        raise SolverError(
            f"over {MOST_AT_BREAKPOINTS} sizes sit at breakpoints of their curves, "
            "which is too many to try; fix some of them with mass_kg"
        )

    for chosen in product(*choices):
        state = SearchState(gap=1e-9)
        minimise(program.with_rows(chosen), highs.solve_mip, state)
        if state.incumbent is not None:
            yield state.incumbent
