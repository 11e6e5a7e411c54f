"""Makes a solver's solutions exactly integral, and branches where that fails.

A solver's integers are integral only within a tolerance. A solution counts here once
its integers are rounded and the LP is solved again. If it then costs more than the
solver said, it relied on the tolerance, and we branch on the integer to blame.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from isru.errors import Inconclusive, SolverLost
from isru.milp import highs
from isru.milp.deadline import Deadline
from isru.milp.large_limits import LargeLimits
from isru.milp.program import Array, Program
from isru.milp.state import Method, SearchState

MAX_COEFFICIENT = 1e6  # of an integer, in scaled units, that a solver is shown
Solve = Callable[[Program, Method, SearchState], None]  # solve_exactly or solve_once


@dataclass(order=True)
class TreeNode:
    """A part of the program, with a bound on every solution in it."""

    bound: float
    program: Program = field(compare=False)


def solve_exactly(program: Program, method: Method, state: SearchState) -> None:
    """Solve with the method, and branch until an integral solution is proved."""
    queue = [TreeNode(state.dual_bound, program)]
    least_pruned = math.inf
    while queue and not state.deadline.has_passed():
        node = heapq.heappop(queue)
        claimed = None
        if not state.can_prune(node.bound):
            claimed = _solve_node(node, method, state)

        if state.can_prune(node.bound):
            least_pruned = min(least_pruned, node.bound)
        elif state.deadline.has_passed():
            heapq.heappush(queue, node)
        elif claimed is None:
            raise Inconclusive("it stopped with neither a plan nor a proof")
        else:
            for child in _branch(node.program, claimed):
                heapq.heappush(queue, TreeNode(node.bound, child))
        least_open = queue[0].bound if queue else math.inf
        state.update_bound(min(least_pruned, least_open))


def solve_once(program: Program, method: Method, state: SearchState) -> None:
    """Run a method that need not finish its proof, and polish its solutions."""
    _solve_node(TreeNode(state.dual_bound, program), method, state)


def _solve_node(node: TreeNode, method: Method, state: SearchState) -> Array | None:
    """Raise the node's bound, and polish the method's solutions into incumbents.

    Returns the best solution that the method claimed, before polishing.
    """
    program = node.program
    inner = state.child(dual_bound=node.bound)
    start = inner.incumbent
    if start is not None and ((start < program.lower) | (start > program.upper)).any():
        inner.incumbent = None  # its objective still serves as a cutoff
    with keeping_incumbent(inner):
        run_with_lazy_limits(method, relax_big_m(program), inner)

    # An inherited bound may come from costs that were capped higher, so it may be
    # above a solution here. A new bound may not.
    bound_is_new = inner.dual_bound > node.bound
    node.bound = inner.dual_bound
    for x, claimed_objective in reversed(inner.pool):
        if claimed_objective >= state.primal_bound:
            continue
        polished = polish(program, x)
        if polished is None:
            continue
        objective = program.objective(polished)
        state.update_incumbent(polished, objective)
        if bound_is_new and node.bound > objective + 1e-5 * abs(objective) + 1e-4:
            raise Inconclusive("its bound is above a plan that it found")
    return inner.pool[-1][0] if inner.pool else None


@contextmanager
def keeping_incumbent(state: SearchState) -> Iterator[None]:
    """End the search as Ctrl-C would, if the machine fails after a solution."""
    try:
        yield
    except (SolverLost, MemoryError) as error:
        if state.incumbent is None:
            raise
        cause = str(error) if isinstance(error, SolverLost) else "memory ran out"
        state.deadline.interrupt.failure = cause


def run_with_lazy_limits(method: Method, program: Program, state: SearchState) -> None:
    """Run the method, with only those large limits that prove to be needed."""
    limits = LargeLimits(program)
    if not limits.hidden.any():
        method(program, state)
        return

    # The limits that bind in the LP keep it bounded, and are likely to be needed.
    may_be_unbounded = (program.cost < 0).any() or program.cost[program.lower < 0].any()
    if may_be_unbounded or program.A.shape[0] <= highs.HUGE_ROWS:
        x = highs.solve_lp(program, state.deadline)
        if x is not None:
            limits.restore_near(x)
        elif may_be_unbounded:
            limits.restore_all()

    while not state.deadline.has_passed():
        inner = state.child()
        try:
            method(limits.relaxation(), inner)
        finally:
            state.update_bound(inner.dual_bound)
            for solution, objective in inner.pool:
                if limits.are_kept_by(solution):
                    state.update_incumbent(solution, objective)
        if inner.incumbent is None or limits.are_kept_by(inner.incumbent):
            return
        limits.restore_near(inner.incumbent)


def polish(
    program: Program, x: Array, deadline: Deadline | None = None
) -> Array | None:
    """Fix the integers of x at their rounded values, and solve the LP again.

    Returns None if no feasible solution has those integer values, or if time runs out.
    """
    solution = highs.solve_lp(program.fix(program.integer, x), deadline)
    if solution is None or program.violated_rows(solution).any():
        return None
    return solution


def relax_big_m(program: Program, continuous_too: bool = False) -> Program:
    """Return a relaxation in which no integer's coefficient exceeds MAX_COEFFICIENT.

    The relaxation is exact for columns that are fixed.
    """
    entries = program.A.tocoo(copy=True)
    lower, upper = program.lower[entries.col], program.upper[entries.col]
    fixed = lower == upper
    in_inequality = np.isinf(program.row_lower[entries.row])
    may_relax = (program.integer[entries.col] | continuous_too) & in_inequality
    too_large = np.abs(entries.data) > MAX_COEFFICIENT
    clipped = too_large & (fixed | (may_relax & np.isfinite(lower)))
    if not clipped.any():
        return program

    # Move the clipped part of each coefficient to the right-hand side, at the
    # variable's most favourable bound, so that the row is a relaxation.
    kept = np.where(fixed | (entries.data < 0), 0.0, MAX_COEFFICIENT)[clipped]
    favourable = np.where(entries.data > 0, lower, upper)[clipped]
    terms = (entries.data[clipped] - kept) * favourable
    moved = np.bincount(entries.row[clipped], terms, minlength=entries.shape[0])
    entries.data[clipped] = kept
    entries.eliminate_zeros()
    row_upper = program.row_upper - moved
    row_lower = np.where(np.isfinite(program.row_lower), row_upper, -np.inf)
    A = sparse.csc_array(entries)
    return replace(program, A=A, row_lower=row_lower, row_upper=row_upper)


def _branch(program: Program, x: Array) -> Iterator[Program]:
    """Branch on the integer variable whose rounding does most harm.

    With v its rounded value, the children are x <= v - 1, x = v and x >= v + 1.
    """
    rounded = program.rounded(x)
    violated = program.violated_rows(rounded)
    weight_in_violated = abs(program.A).T @ violated
    harm = np.abs(x - rounded) * (weight_in_violated + np.abs(program.cost))
    was_clipped = (abs(program.A) > MAX_COEFFICIENT).T @ violated > 0
    harm += np.where(was_clipped, weight_in_violated, 0.0)
    harm[~program.integer | (program.upper <= program.lower)] = 0.0

    column = harm.argmax()
    if harm[column] < 1e-9:
        raise Inconclusive("its plan does not survive a second solve")
    v = rounded[column]
    ranges = [(program.lower[column], v - 1), (v, v), (v + 1, program.upper[column])]
    for low, high in ranges:
        if low <= high:
            lower, upper = program.lower.copy(), program.upper.copy()
            lower[column], upper[column] = low, high
            yield replace(program, lower=lower, upper=upper)
