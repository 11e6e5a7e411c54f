"""Branch and bound with pseudo-costs and diving, over HiGHS's simplex method.

HiGHS's own MIP solver presolves away the aggregates of ``valid_inequalities.py``,
which are the best variables to branch on, and it takes no branching priorities. On
small models this plain tree is therefore faster.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isru.milp import highs
from isru.milp.highs import ModelStatus
from isru.milp.program import Array, Mask, Program
from isru.milp.state import HeuristicState, SearchState, cutoff
from isru.search.settings import SearchSettings

INTEGRALITY_TOLERANCE = 1e-9
DOWN, UP = 0, 1
# A node takes a few dozen pivots, so set-up that pays in a long solve does not here.
SHORT_SOLVES = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
PERTURBATION = "dual_simplex_cost_perturbation_multiplier"


@dataclass(order=True)
class TreeNode:
    """Bounds on the integer variables, with a bound on every solution within them."""

    bound: float
    lower: Array = field(compare=False)
    upper: Array = field(compare=False)
    basis: Any = field(default=None, compare=False)
    # The branch that made it: the side, the variable, and how far that had to move.
    branch: tuple[int, int, float] | None = field(default=None, compare=False)


class Undecided(Exception):
    """A node's LP gave no answer that can be trusted, so the tree can prove no more."""


class Tree:
    """Searches a program, over the chosen rows only, for solutions below a cutoff.

    It takes its deadline and its seed from the state, and records nothing there.
    """

    def __init__(
        self,
        program: Program,
        state: SearchState | HeuristicState,
        settings: SearchSettings,
        gap: float,
        primal_bound: float = math.inf,
        rows: Mask | bool = True,
    ) -> None:
        self.state = state
        self.settings = settings
        self.program, self.kept, self.fixed_values = program.presolve(rows)
        self.integers = np.flatnonzero(self.program.integer).astype(np.int32)
        self.original_columns = np.flatnonzero(self.kept)[self.integers]
        self.column_max = self.program.column_max()[self.integers]
        self.relaxation = highs.Relaxation(
            self.program, state.deadline, random_seed=state.seed, **SHORT_SOLVES
        )
        self.lp = self.relaxation.highs
        self.max_pivots = 1000 + 5 * sum(self.program.A.shape)

        self.gap = gap
        self.dive_share = settings.dive_share
        self.incumbent: Array | None = None
        self.primal_bound = primal_bound
        self.least_pruned = math.inf  # the least bound of the nodes that are done
        lower, upper = self.program.lower, self.program.upper
        self.queue = [TreeNode(-math.inf, lower[self.integers], upper[self.integers])]
        self.diving: TreeNode | None = None  # a node that goes before the queue
        self.nodes = 0
        self.undecided = False
        # Pseudo-costs, by side: how far the bound rose, and how far the variable moved.
        self.rise = np.zeros((2, len(self.integers)))
        self.moved = np.zeros((2, len(self.integers)))

    @property
    def dual_bound(self) -> float:
        still_open = [node.bound for node in (*self.queue[:1], self.diving) if node]
        return min(self.primal_bound, self.least_pruned, *still_open)

    @property
    def ended(self) -> bool:
        return self.undecided or not (self.diving or self.queue)

    def copy_pseudo_costs(self, other: "Tree") -> None:
        """Take the pseudo-costs of a tree on the same columns, to save trying each."""
        _, ours, theirs = np.intersect1d(
            self.original_columns, other.original_columns, return_indices=True
        )
        self.rise[:, ours] = other.rise[:, theirs]
        self.moved[:, ours] = other.moved[:, theirs]

    def search(self, enough: Callable[[], bool], nodes: float = math.inf) -> None:
        """Work until the tree ends, it has ``nodes`` in all, or ``enough()`` holds."""

        def stop() -> bool:
            return enough() or self.state.should_stop()

        while not self.ended and self.nodes < nodes and not stop():
            self.diving = self.diving or heapq.heappop(self.queue)
            try:
                self.diving = self._process(self.diving, stop)
            except Undecided:
                self.undecided = True

    def relaxed_solution(self, node: TreeNode) -> Array | None:
        """Return the optimum of a node's LP, if it has one below the primal bound."""
        try:
            if self._solve_relaxation(node) == math.inf:
                return None
        except Undecided:
            return None
        return self._in_full(self.relaxation.solution())

    def _in_full(self, values: Any) -> Array:
        """Return a solution together with the columns that presolve removed."""
        x = self.fixed_values.copy()
        x[self.kept] = values
        return x

    def _process(self, node: TreeNode, stop: Callable[[], bool]) -> TreeNode | None:
        """Prune a node or branch on it. Returns the node to dive into, if any."""
        if self._prune(node.bound):
            return None
        self.nodes += 1
        bound = self._solve_relaxation(node)
        self._update_pseudo_cost(node, bound)
        if self._prune(bound):
            return None

        solution = self.lp.getSolution()
        x = np.array(solution.col_value)[self.integers]
        inside = (node.lower < x) & (x < node.upper)
        fraction = np.abs(x - np.round(x))
        candidates = np.flatnonzero(inside & (fraction > INTEGRALITY_TOLERANCE))
        if len(candidates):
            reduced_costs = np.array(solution.col_dual)[self.integers]
            lower, upper = self._reduced_cost_fixing(node, bound, reduced_costs)
            parent = TreeNode(bound, lower, upper, self.lp.getBasis())
            children = self._branch(parent, x, candidates, stop)
            return node if children is None else self._dive_or_queue(*children)

        # A value may be outside its bounds by the tolerance, where no branch reaches.
        if (fraction * self.column_max)[~inside].max(initial=0) > 1e-6:
            raise Undecided
        self.incumbent = self._in_full(solution.col_value)
        self.primal_bound = bound
        # So that the dual bound still holds if a caller raises the primal bound again.
        self.least_pruned = min(self.least_pruned, bound)
        return None

    def _prune(self, bound: float) -> bool:
        """Return whether a node with this bound can be pruned, and if so record it."""
        if bound < cutoff(self.primal_bound, self.gap):
            return False
        self.least_pruned = min(self.least_pruned, bound)
        return True

    def _solve_relaxation(self, node: TreeNode, estimate: bool = False) -> float:
        """Return the LP optimum of a node, or infinity if it is above the primal bound.

        An ``estimate`` stops after a few pivots. It may choose a branch, but not prune.
        """
        if not self.kept.any():
            return math.inf if self.program.A.shape[0] else self.program.offset
        lp = self.lp
        pivots = self.settings.strong_branching_pivots if estimate else self.max_pivots
        algorithm = "simplex" if node.branch else highs.lp_algorithm(self.program)
        lp.changeColsBounds(len(self.integers), self.integers, node.lower, node.upper)
        lp.setOptionValue("objective_bound", self.primal_bound)
        lp.setOptionValue("simplex_iteration_limit", pivots)
        lp.setOptionValue("solver", algorithm)
        lp.setOptionValue(PERTURBATION, 0.0)
        if node.basis is not None:
            lp.setBasis(node.basis)
        for _ in range(2):
            status = self.relaxation.solve()
            if status == ModelStatus.kOptimal:
                return float(lp.getObjectiveValue())
            if status in (ModelStatus.kInfeasible, ModelStatus.kObjectiveBound):
                return math.inf
            if self.state.deadline.has_passed():
                break
            if estimate:
                return max(float(lp.getObjectiveValue()), node.bound)
            lp.clearSolver()
            lp.setOptionValue("solver", "simplex")
            lp.setOptionValue(PERTURBATION, 1.0)  # it guards against stalling
        raise Undecided

    def _update_pseudo_cost(self, node: TreeNode, bound: float) -> None:
        if node.branch is None:
            return
        side, variable, distance = node.branch
        cap = node.bound + 0.1 * abs(node.bound) + 1  # since the bound may be infinite
        rise = min(bound, self.primal_bound, cap) - node.bound
        memory = self.settings.pseudo_cost_memory
        self.rise[side, variable] = memory * self.rise[side, variable] + rise
        self.moved[side, variable] = memory * self.moved[side, variable] + distance

    def _reduced_cost_fixing(
        self, node: TreeNode, bound: float, reduced_costs: Array
    ) -> tuple[Array, Array]:
        """Narrow a node's bounds to where the LP bound stays below the primal bound."""
        slopes = np.maximum(np.abs(reduced_costs), 1e-6)
        reach = np.floor((self.primal_bound - bound) / slopes + 1e-6)
        with np.errstate(invalid="ignore"):
            highest = np.fmin(node.upper, node.lower + reach)
            lowest = np.fmax(node.lower, node.upper - reach)
        lower = np.where(reduced_costs < -1e-6, lowest, node.lower)
        upper = np.where(reduced_costs > 1e-6, highest, node.upper)
        return lower, upper

    def _branch(
        self,
        parent: TreeNode,
        x: Array,
        candidates: NDArray[np.intp],
        stop: Callable[[], bool],
    ) -> tuple[TreeNode, float, bool] | None:
        """Branch by pseudo-costs, and queue the child whose bound should rise more.

        Returns the other child, its expected bound, and whether the LP still holds its
        basis. Returns None if ``stop()`` came first.
        """
        low_priority = self.program.low_priority[self.integers[candidates]]
        if not low_priority.all():
            candidates = candidates[~low_priority]
        candidates = _without_repeats(candidates, x)

        # Of the new candidates, keep the last: those are totals, which matter most.
        new = np.flatnonzero((self.moved[:, candidates] == 0).any(axis=0))
        most = self.settings.strong_branching_candidates
        candidates = np.delete(candidates, new[:-most])

        untried = np.argwhere(self.moved[:, candidates] == 0)
        for side, position in untried:  # strong branching gives a first pseudo-cost
            if stop():
                return None
            trial = _child(parent, x, side, candidates[position])
            self._update_pseudo_cost(
                trial, self._solve_relaxation(trial, estimate=True)
            )

        fraction = x[candidates] % 1
        pseudo_costs = self.rise[:, candidates] / self.moved[:, candidates]
        rise = pseudo_costs * np.array([fraction, 1 - fraction])
        score = np.maximum(rise, 1e-4 * (abs(parent.bound) + 1)).prod(axis=0)
        best = np.argmax(score)
        side = UP if rise[UP, best] < rise[DOWN, best] else DOWN
        heapq.heappush(self.queue, _child(parent, x, 1 - side, candidates[best]))
        child = _child(parent, x, side, candidates[best])
        return child, parent.bound + rise[side, best], not len(untried)

    def _dive_or_queue(
        self, child: TreeNode, expected_bound: float, has_basis: bool
    ) -> TreeNode | None:
        """Return the child if it is worth a dive, and otherwise queue it."""
        least = self.queue[0].bound
        allowed = min((self.primal_bound - least) / 2, self.dive_share * abs(least))
        if self.primal_bound < math.inf and not expected_bound - least <= allowed:
            heapq.heappush(self.queue, child)
            return None
        if has_basis:
            child.basis = None
        return child


class SingleTree:
    """One tree over the whole program, which shares its bounds with the state."""

    def __init__(
        self, program: Program, state: SearchState, settings: SearchSettings
    ) -> None:
        self.program = program
        self.state = state
        self.tree = Tree(program, state, settings, state.gap)
        if program.A.shape[0] > settings.huge_rows:
            self.tree.dive_share = 0.0  # nodes are too slow to spare from the bound

    @property
    def nodes(self) -> int:
        return self.tree.nodes

    def search(self, nodes: float) -> None:
        """Work until the tree ends, or it has this many nodes in all."""

        def share_and_go_on() -> bool:
            self._share_bounds()
            return False

        self.tree.search(share_and_go_on, nodes)
        self._share_bounds()

    def _share_bounds(self) -> None:
        tree, state = self.tree, self.state
        if tree.incumbent is not None:
            state.update_incumbent(tree.incumbent, tree.primal_bound)
        tree.incumbent = None
        tree.primal_bound = state.primal_bound
        state.update_bound(tree.dual_bound)


def _child(parent: TreeNode, x: Array, side: int, variable: int) -> TreeNode:
    """Return the node in which a variable is below its value in x, or above it."""
    lower, upper = parent.lower.copy(), parent.upper.copy()
    distance = x[variable] % 1
    if side == DOWN:
        upper[variable] = math.floor(x[variable])
    else:
        lower[variable] = math.floor(x[variable]) + 1
        distance = 1 - distance
    branch = (side, variable, distance)
    return TreeNode(parent.bound, lower, upper, parent.basis, branch)


def _without_repeats(candidates: NDArray[np.intp], x: Array) -> NDArray[np.intp]:
    """Keep only the first and the last of neighbours that have the same value.

    A running total keeps its value over many windows, and those between add nothing.
    """
    adjacent = np.diff(candidates) == 1
    same = adjacent & (np.abs(np.diff(x[candidates])) < INTEGRALITY_TOLERANCE)
    between = np.append(False, same) & np.append(same, False)
    return candidates[~between]
