"""Raises the bound at the root, by rounding up the least value of each count.

If the relaxation cannot do with fewer than 1.2 flights, then every plan has at least
two. This is optimisation-based bound tightening. It reads only the program's rows, so
it holds under a user's constraints too.
"""

import math
from dataclasses import replace

import numpy as np

from isru.milp import highs
from isru.milp.highs import ModelStatus
from isru.milp.program import Array, Program
from isru.milp.state import SearchState
from isru.search.settings import SearchSettings

MARGIN = 1e-3  # a value this near an integer may be so only by the LP's tolerance
WEIGHT = 1e3  # of a count in the objective, so that the LP's tolerance is far smaller
PRIMAL_SIMPLEX = 4  # a basis stays primal feasible when only the objective changes


def round_bounds(
    program: Program, state: SearchState, settings: SearchSettings
) -> Program:
    """Return a program with the same solutions, and higher lower bounds on integers."""
    smaller, kept, _ = program.presolve()
    if not smaller.integer.any():
        return program
    algorithm = highs.lp_algorithm(smaller)
    root = highs.Relaxation(smaller, state.deadline, solver=algorithm)
    if root.solve() != ModelStatus.kOptimal:
        return program

    raised = _least_integers(smaller, root, state, settings)
    columns = np.arange(len(raised), dtype=np.int32)
    root.highs.changeColsBounds(len(columns), columns, raised, smaller.upper)
    root.highs.setOptionValue("solver", "simplex")
    if root.solve() == ModelStatus.kOptimal:
        state.update_bound(root.highs.getObjectiveValue())

    lower = program.lower.copy()
    lower[kept] = raised
    return replace(program, lower=lower)


def _least_integers(
    program: Program,
    root: highs.Relaxation,
    state: SearchState,
    settings: SearchSettings,
) -> Array:
    """Minimise each integer that is fractional at the root. Returns lower bounds."""
    x = root.solution()
    floor = np.floor(x + MARGIN)
    candidates = program.integer & ~program.low_priority & (x > floor + MARGIN)
    until = state.deadline.after_share(settings.tightening_time_share)
    no_objective = replace(program, cost=0 * program.cost, offset=0.0)
    lp = highs.Relaxation(no_objective, until, simplex_strategy=PRIMAL_SIMPLEX)
    lp.highs.setOptionValue("simplex_iteration_limit", settings.tightening_pivots)
    lp.highs.setBasis(root.highs.getBasis())

    lower = program.lower.copy()
    failures = 0
    for column in np.flatnonzero(candidates)[::-1]:  # the totals are the last columns
        gives_up = failures > settings.tightening_failures
        if gives_up or until.has_passed() or state.should_stop():
            break
        if x[column] <= floor[column] + MARGIN:
            continue  # an earlier solve has shown that it can be rounded down
        least = lp.minimise_sum(np.array([column]), WEIGHT) / WEIGHT
        # The LP keeps its old bound, since a new one would spoil its feasible basis.
        rounded = np.ceil(least - MARGIN)
        lower[column] = np.clip(rounded, lower[column], program.upper[column])
        failures = 0 if rounded > floor[column] else failures + 1
        if least > -math.inf:
            x = np.minimum(x, lp.solution())
    return lower
