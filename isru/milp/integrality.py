"""Takes nothing that a solver returns on trust.

A solver's plan is whole only within a tolerance. It counts here once its whole numbers are rounded
and the rest is solved again. If that costs more than the solver said, the plan leant on the
tolerance: the number to blame is branched on, and each box of bounds is searched in turn.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from isru.errors import Inconclusive
from isru.milp import highs
from isru.milp.program import Array, Program
from isru.milp.state import Watch

Method = Callable[
    [Program, Watch], None
]  # searches a program, and tells the watch of plans and bounds
HUGE = (
    1e6  # in scaled units: the largest entry that a solver is shown for a whole number
)


@dataclass(order=True)
class Box:
    bound: float
    program: Program = field(compare=False)


def search(program: Program, method: Method, watch: Watch) -> None:
    waiting, least_closed = [Box(watch.bound, program)], math.inf
    while waiting and not watch.stopped():
        box = heapq.heappop(waiting)
        claimed = None if watch.proved(box.bound) else _search_box(box, method, watch)
        if watch.proved(box.bound):
            least_closed = min(least_closed, box.bound)
        elif watch.stopped():
            heapq.heappush(waiting, box)
        elif claimed is None:
            raise Inconclusive("it stopped with neither a plan nor a proof")
        else:
            for part in _split(box.program, claimed):
                heapq.heappush(waiting, Box(box.bound, part))
        watch.prove(min(least_closed, waiting[0].bound if waiting else math.inf))


def _search_box(box: Box, method: Method, watch: Watch) -> Array | None:
    """Raises the box's bound and offers its best true plan. Returns the best plan that the solver claimed."""
    inner = watch.part(bound=box.bound)
    if (
        inner.best is not None
        and ((inner.best < box.program.lower) | (inner.best > box.program.upper)).any()
    ):
        inner.best = None  # its cost still serves as a cutoff
    method(loosened(box.program), inner)
    # The bound that it started from may be of dearer prices than these, so only a new one is checked.
    is_new, box.bound = inner.bound > box.bound, inner.bound
    for x, claimed_cost in reversed(inner.found):
        if claimed_cost < watch.cost and (plan := settled(box.program, x)) is not None:
            cost = box.program.objective(plan)
            watch.offer(plan, cost)
            if is_new and box.bound > cost + 1e-5 * abs(cost) + 1e-4:
                raise Inconclusive("its bound is above a plan that it found")
    return inner.found[-1][0] if inner.found else None


def settled(program: Program, x: Array) -> Array | None:
    """The best plan with the whole numbers of x, if there is one."""
    plan = highs.solve_linear(program.fixing(program.integer, x))
    return None if plan is None or program.broken(plan).any() else plan


def loosened(program: Program, continuous_too: bool = False) -> Program:
    """A relaxation with no huge entry on a whole number. It is exact for the columns that are fixed."""
    entries = program.A.tocoo(copy=True)
    lower, upper = program.lower[entries.col], program.upper[entries.col]
    fixed = lower == upper
    loosenable = (program.integer[entries.col] | continuous_too) & np.isinf(
        program.row_lower[entries.row]
    )
    huge = (np.abs(entries.data) > HUGE) & (fixed | (loosenable & np.isfinite(lower)))
    if not huge.any():
        return program
    # The part of each entry that is dropped counts as if its column were at the end that suits the row.
    kept = np.where(fixed | (entries.data < 0), 0.0, HUGE)[huge]
    suiting = np.where(entries.data > 0, lower, upper)[huge]
    moved = np.bincount(
        entries.row[huge],
        (entries.data[huge] - kept) * suiting,
        minlength=entries.shape[0],
    )
    entries.data[huge] = kept
    entries.eliminate_zeros()
    row_lower = np.where(
        np.isfinite(program.row_lower), program.row_upper - moved, -np.inf
    )
    return replace(
        program,
        A=sparse.csc_array(entries),
        row_lower=row_lower,
        row_upper=program.row_upper - moved,
    )


def _split(program: Program, x: Array) -> Iterator[Program]:
    """Three boxes: the number most to blame for x below its rounded value, at it, and above it."""
    rounded = np.where(program.integer, np.round(x), x)
    broken = program.broken(rounded)
    in_broken_rows = abs(program.A).T @ broken
    unseen = (abs(program.A) > HUGE).T @ broken > 0
    blame = (
        np.abs(x - rounded) * (in_broken_rows + np.abs(program.cost))
        + unseen * in_broken_rows
    )
    blame *= program.integer & (program.upper > program.lower)
    if blame[column := blame.argmax()] < 1e-9:
        raise Inconclusive("its plan does not survive a second solve")
    value = rounded[column]
    for low, high in (
        (program.lower[column], value - 1),
        (value, value),
        (value + 1, program.upper[column]),
    ):
        if low <= high:
            lower, upper = program.lower.copy(), program.upper.copy()
            lower[column], upper[column] = low, high
            yield replace(program, lower=lower, upper=upper)
