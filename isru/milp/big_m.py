"""Limits so generous that a solver cannot be trusted with them, such as 1e9 for "no limit".

In the row ``mass <= 1e9 * built``, a solver takes built = 1e-7 for 0 and gets 100 kg for nothing.
So such a limit is first cut down to what a plan no dearer than a known one can use. One that cannot
be cut is left out of the solver's sight, and ``boxes`` enforces it by branching.
"""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from isru.milp import highs
from isru.milp import integrality as boxes
from isru.milp.integrality import HUGE, Method, loosened
from isru.milp.program import Array, Mask, Program
from isru.milp.state import Watch

MODEST = HUGE / 100  # the most that a column may be in the first, restricted search


def search(program: Program, method: Method, watch: Watch) -> None:
    if _suspects(program).any():
        program = _tightened(_as_inequalities(program))
        modest = np.where(
            _suspects(program),
            np.minimum(program.upper, program.lower + MODEST),
            program.upper,
        )
        # A restriction: its plans are plans, but its bound proves nothing.
        first = watch.part(
            gap=max(watch.gap, 0.1),
            deadline=watch.deadline - min(watch.left(), 1e9) / 2,
        )
        boxes.search(_tightened(replace(program, upper=modest)), method, first)
        if first.best is not None:
            watch.offer(first.best, first.cost)
        for _ in range(3):  # each limit that is cut makes the next relaxation tighter
            program = _tightened(replace(program, upper=_reach(program, watch)))
    boxes.search(program, method, watch)


def _huge_rows(program: Program) -> Mask:
    return (abs(program.A) > HUGE) @ (program.upper > program.lower) > 0


def _suspects(program: Program) -> Mask:
    """The columns that share a row with a huge entry."""
    return (
        (abs(program.A).T @ _huge_rows(program) > 0)
        & (program.upper > program.lower)
        & (program.lower >= 0)
    )


def _as_inequalities(program: Program) -> Program:
    """Each equality with a huge entry, as two rows."""
    split = _huge_rows(program) & np.isfinite(program.row_lower)
    return replace(
        program,
        A=sparse.csc_array(sparse.vstack([program.A, -program.A.tocsr()[split]])),
        row_lower=np.append(
            np.where(split, -np.inf, program.row_lower), np.full(split.sum(), -np.inf)
        ),
        row_upper=np.append(program.row_upper, -program.row_lower[split]),
    )


def _reach(program: Program, watch: Watch) -> Array:
    """Upper bounds that every plan as cheap as the best one obeys, from the linear relaxation."""
    upper, suspects = program.upper.copy(), np.flatnonzero(_suspects(program))
    if not len(suspects):
        return upper
    cutoff = watch.cost + 1e-4 * abs(watch.cost) + 1e-4
    relaxed = loosened(program, continuous_too=True).relaxing()
    lp = highs.loaded(relaxed.then_minimising(0 * program.cost, cutoff), presolve="off")
    # A bound on the sum of a group holds for each of its columns, and takes one solve.
    groups = np.array_split(suspects, min(len(suspects), 64))
    while groups and not watch.stopped():
        group = groups.pop()
        most = highs.largest_sum(lp, group)
        if most > MODEST and len(group) > 1:
            groups += np.array_split(group, 2)
        else:
            with_margin = np.where(
                program.integer[group], np.floor(1.01 * most + 0.01), 1.1 * most + 0.01
            )
            upper[group] = np.clip(with_margin, program.lower[group], upper[group])
    return upper


def _tightened(program: Program) -> Program:
    """The same whole-number plans, with huge entries made as small as the bounds allow."""
    A, limit = program.A.tocsr(copy=True), program.row_upper.copy()
    lower, upper = program.lower, program.upper.copy()
    rows = [
        (row, slice(*A.indptr[row : row + 2]))
        for row in np.flatnonzero(_huge_rows(program) & (limit < np.inf))
    ]
    for row, span in rows * 2:
        _cut_bounds(A.data[span], A.indices[span], limit[row], program, upper)
    # What is forced to its lower bound stays there, whichever rows are loosened later.
    forced = ~replace(program, upper=upper).reduced()[1]
    upper[forced] = lower[forced]
    for row, span in rows:
        columns = A.indices[span]
        limit[row] = _cut_entries(
            A.data[span],
            limit[row],
            lower[columns],
            upper[columns],
            program.integer[columns],
        )
    return replace(program, A=sparse.csc_array(A), row_upper=limit, upper=upper)


def _cut_bounds(
    a: Array, columns: NDArray[np.intp], limit: float, program: Program, upper: Array
) -> None:
    """In the row ``a @ x <= limit``, a whole number with a huge entry must leave room for the rest."""
    least = np.where(a > 0, a * program.lower[columns], a * upper[columns])
    if np.isfinite(least).all():
        room = max(limit - least.sum(), 0) + 1e-9 * (abs(limit) + np.abs(least).sum())
        chosen = (a > HUGE) & program.integer[columns]
        most = program.lower[columns[chosen]] + np.floor(room / a[chosen] + 1e-6)
        upper[columns[chosen]] = np.minimum(upper[columns[chosen]], most)


def _cut_entries(
    a: Array, limit: float, lower: Array, upper: Array, integer: Mask
) -> float:
    """Shrinks entries of the row ``a @ x <= limit`` in place, and returns its new limit.

    If the row can bind only while a whole number is at one end of its range, that number's entry
    need be no larger than what the rest of the row can exceed the limit by.
    """
    for k in np.flatnonzero((np.abs(a) > HUGE) & integer & (upper > lower)):
        worst = np.where(a > 0, upper, lower)
        if not np.isfinite(worst).all():
            break
        left_for_rest = limit - a[k] * worst[k]
        excess = max(np.delete(a * worst, k).sum() - left_for_rest, 1.0)
        if excess < abs(a[k]):
            a[k] = math.copysign(excess, a[k])
            limit = left_for_rest + a[k] * worst[k]
    return limit
