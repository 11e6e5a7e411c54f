"""Bound and coefficient tightening for big-M rows, such as 1e9 for "no limit".

In the row ``mass <= 1e9 * built``, a solver takes built = 1e-7 for 0 and gets 100 kg
for nothing. So a big-M is first cut to the most that a solution can use without costing
more than a known one. A big-M that cannot be cut is hidden from the solver, and
``integrality`` enforces it by branching.
"""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from isru.errors import Inconclusive
from isru.milp import highs
from isru.milp.integrality import MAX_COEFFICIENT, Solve, relax_big_m
from isru.milp.large_limits import LargeLimits
from isru.milp.program import Array, Mask, Program
from isru.milp.state import HeuristicState, Method, SearchState

SMALL_RANGE = MAX_COEFFICIENT / 100  # a column with this range needs no large big-M
MAX_GROUPS = 64  # of columns, at the start of bound tightening


def tighten_big_m(
    program: Program, method: Method, state: SearchState, solve: Solve
) -> Program:
    """Return a program with the same optimum and with smaller big-M coefficients."""
    if not _big_m_columns(program).any():
        return program
    program = _tighten_rows(_split_equalities(program))
    _find_incumbent(program, method, HeuristicState(state), solve)
    for _ in range(3):  # each big-M that is cut makes the next relaxation tighter
        program = replace(program, upper=_optimise_bounds(program, state))
        program = _tighten_rows(program)
    return program


def _big_m_rows(program: Program) -> Mask:
    is_free = program.upper > program.lower
    return (abs(program.A) > MAX_COEFFICIENT) @ is_free > 0


def _big_m_columns(program: Program) -> Mask:
    """Mark the free, non-negative columns that appear in a big-M row."""
    in_such_a_row = abs(program.A).T @ _big_m_rows(program) > 0
    return in_such_a_row & (program.upper > program.lower) & (program.lower >= 0)


def _split_equalities(program: Program) -> Program:
    """Write each equality that has a big-M as two inequalities."""
    split = _big_m_rows(program) & np.isfinite(program.row_lower)
    row_lower = np.where(split, -np.inf, program.row_lower)
    return replace(
        program,
        A=sparse.csc_array(sparse.vstack([program.A, -program.A.tocsr()[split]])),
        row_lower=np.append(row_lower, np.full(split.sum(), -np.inf)),
        row_upper=np.append(program.row_upper, -program.row_lower[split]),
    )


def _find_incumbent(
    program: Program, method: Method, state: HeuristicState, solve: Solve
) -> None:
    """Look for a first solution among those whose big-M columns are small.

    This is a restriction, so its solutions are feasible but its bound proves nothing.
    """
    small = np.minimum(program.upper, program.lower + SMALL_RANGE)
    upper = np.where(_big_m_columns(program), small, program.upper)
    restricted = _tighten_rows(replace(program, upper=upper))
    inner = state.for_restriction(max(state.gap, 0.1))
    inner.deadline = state.deadline.after_share(0.5)
    with suppress(Inconclusive):
        solve(restricted, method, inner)
    if inner.incumbent is not None:
        state.update_incumbent(inner.incumbent, inner.primal_bound)


def _optimise_bounds(program: Program, state: SearchState) -> Array:
    """Return upper bounds that hold for every solution as good as the incumbent.

    This is optimisation-based bound tightening: maximise each over the LP relaxation.
    """
    upper = program.upper.copy()
    columns = np.flatnonzero(_big_m_columns(program))
    if not len(columns):
        return upper
    at_most = state.primal_bound + 1e-4 * abs(state.primal_bound) + 1e-4
    relaxed = relax_big_m(program, continuous_too=True).relax()
    relaxed = LargeLimits(relaxed).relaxation()
    relaxed = relaxed.with_objective(0 * program.cost, old_at_most=at_most)
    lp = highs.Relaxation(relaxed, state.deadline, presolve="off")

    # A bound on the sum of a group holds for each of its columns, and takes one solve.
    groups = np.array_split(columns, min(len(columns), MAX_GROUPS))
    while groups and not state.deadline.has_passed():
        group = groups.pop()
        most = -lp.minimise_sum(group, weight=-1.0)
        if most > SMALL_RANGE and len(group) > 1:
            groups += np.array_split(group, 2)
            continue
        # The margins allow for the LP's tolerances.
        if_integer = np.floor(1.01 * most + 0.01)
        if_continuous = 1.1 * most + 0.01
        bounds = np.where(program.integer[group], if_integer, if_continuous)
        upper[group] = np.clip(bounds, program.lower[group], upper[group])
    return upper


def _tighten_rows(program: Program) -> Program:
    """Make each big-M as small as the bounds allow, keeping every integer solution."""
    A = program.A.tocsr(copy=True)
    rhs = program.row_upper.copy()
    lower, upper = program.lower, program.upper.copy()
    rows = np.flatnonzero(_big_m_rows(program) & (rhs < np.inf))
    spans = {row: slice(A.indptr[row], A.indptr[row + 1]) for row in rows}
    for _ in range(2):
        for row, span in spans.items():
            _propagate_bounds(A.data[span], A.indices[span], rhs[row], program, upper)

    # Fix what presolve fixes, so that it stays fixed when rows are relaxed later.
    _, kept, _ = replace(program, upper=upper).presolve()
    upper[~kept] = lower[~kept]

    for row, span in spans.items():
        columns = A.indices[span]
        domains = lower[columns], upper[columns], program.integer[columns]
        rhs[row] = _tighten_coefficients(A.data[span], rhs[row], *domains)
    return replace(program, A=sparse.csc_array(A), row_upper=rhs, upper=upper)


def _propagate_bounds(
    a: Array, columns: NDArray[np.intp], rhs: float, program: Program, upper: Array
) -> None:
    """Lower ``upper``, in place, for each integer with a big-M in ``a @ x <= rhs``."""
    least_terms = np.where(a > 0, a * program.lower[columns], a * upper[columns])
    if not np.isfinite(least_terms).all():
        return
    rounding = 1e-9 * (abs(rhs) + np.abs(least_terms).sum())
    slack = max(rhs - least_terms.sum(), 0) + rounding
    has_big_m = (a > MAX_COEFFICIENT) & program.integer[columns]
    chosen = columns[has_big_m]
    most = program.lower[chosen] + np.floor(slack / a[has_big_m] + 1e-6)
    upper[chosen] = np.minimum(upper[chosen], most)


def _tighten_coefficients(
    a: Array, rhs: float, lower: Array, upper: Array, integer: Mask
) -> float:
    """Shrink the big-Ms of the row ``a @ x <= rhs`` in place, and return its new rhs.

    If the row can bind only while an integer is at one end of its range, then that
    integer's coefficient need be no larger than the most by which the row can fail.
    """
    for k in np.flatnonzero((np.abs(a) > MAX_COEFFICIENT) & integer & (upper > lower)):
        worst = np.where(a > 0, upper, lower)
        if not np.isfinite(worst).all():
            break
        left_for_rest = rhs - a[k] * worst[k]
        excess = max(np.delete(a * worst, k).sum() - left_for_rest, 1.0)
        if excess < abs(a[k]):
            a[k] = math.copysign(excess, a[k])
            rhs = left_for_rest + a[k] * worst[k]
    return rhs
