"""A lean branch and bound over HiGHS's simplex method.

HiGHS's own search presolves away the totals of ``tighten.py``, which are the best things to
branch on, and cannot be given priorities. On small models this plain tree is therefore faster.
"""

import heapq
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from isru.milp import highs
from isru.milp.program import Array, Program
from isru.milp.state import within_gap

WHOLE = 1e-9
DOWN, UP = 0, 1
TRIAL_PIVOTS = 25
MEMORY = 0.6  # the weight that a variable's earlier branches keep beside its latest
DIVE = 0.03  # once there is a plan, no dive goes further above the least bound than this share of it
# A node takes a few dozen pivots, so set-up that pays in a long solve costs more than it saves.
SHORT_RESOLVES = {"presolve": "off", "simplex_dual_edge_weight_strategy": 1}
PERTURBATION = "dual_simplex_cost_perturbation_multiplier"


@dataclass(order=True)
class Node:
    """A box of the integer variables, with a bound on every plan inside it."""

    bound: float
    lower: Array = field(compare=False)
    upper: Array = field(compare=False)
    basis: Any = field(default=None, compare=False)
    branch: tuple[int, int, float] | None = field(default=None, compare=False)


class Undecided(Exception):
    """The simplex method gave no verdict on a node that can be trusted, so the tree can prove nothing more."""


class Tree:
    """Searches ``program``, over the chosen rows only, for plans cheaper than ``cutoff``."""

    def __init__(
        self,
        program: Program,
        gap: float,
        seed: int,
        cutoff: float = math.inf,
        rows: NDArray[np.bool_] | bool = True,
    ) -> None:
        self.program, self.kept, self.rest = program.reduced(rows)
        self.whole_columns = np.flatnonzero(self.kept)[self.program.integer]
        self.gap, self.cost = gap, cutoff
        self.best: Array | None = None
        self.nodes, self.undecided = 0, False
        self.integers = np.flatnonzero(self.program.integer).astype(np.int32)
        self.open = [
            Node(
                -math.inf,
                self.program.lower[self.integers],
                self.program.upper[self.integers],
            )
        ]
        self.leverage = self.program.leverage()[self.integers]
        self.next: Node | None = None
        self.closed_bound = math.inf  # the least bound among the boxes set aside
        # Pseudo-costs: how much the bound rose, and how far the variable moved, in past branches.
        self.rise, self.moved = np.zeros((2, 2, len(self.integers)))
        self.lp = highs.loaded(
            self.program.relaxing(), random_seed=seed, **SHORT_RESOLVES
        )
        self.pivots = 1000 + 5 * sum(self.program.A.shape)

    @property
    def bound(self) -> float:
        waiting = [node.bound for node in (*self.open[:1], self.next) if node]
        return min(self.cost, self.closed_bound, *waiting)

    @property
    def ended(self) -> bool:
        return self.undecided or not (self.next or self.open)

    def learn_from(self, other: "Tree") -> None:
        """Start from what branches were worth in another tree on the same columns, which saves trying them all."""
        _, ours, theirs = np.intersect1d(
            self.whole_columns, other.whole_columns, return_indices=True
        )
        self.rise[:, ours], self.moved[:, ours] = (
            other.rise[:, theirs],
            other.moved[:, theirs],
        )

    def search(self, stop: Callable[[], bool], nodes: float = math.inf) -> None:
        """Work until every box is settled, ``nodes`` have been opened in all, or ``stop()`` is true."""
        self.stop = stop
        while not self.ended and self.nodes < nodes and not stop():
            self.next = self.next or heapq.heappop(self.open)
            try:
                self.next = self._split(self.next)
            except Undecided:
                self.undecided = True

    def _settled(self, bound: float) -> bool:
        if settled := bound >= within_gap(self.cost, self.gap):
            self.closed_bound = min(self.closed_bound, bound)
        return settled

    def _relax(self, node: Node, guess: bool = False) -> float:
        """The linear relaxation's optimum in a box; infinite if it has nothing under the best cost.

        A ``guess`` stops after a few pivots. It serves to choose a branch, never to rule one out.
        """
        if not self.kept.any():
            return math.inf if self.program.A.shape[0] else self.program.offset
        self.lp.changeColsBounds(
            len(self.integers), self.integers, node.lower, node.upper
        )
        self.lp.setOptionValue("objective_bound", self.cost)
        self.lp.setOptionValue(
            "simplex_iteration_limit", TRIAL_PIVOTS if guess else self.pivots
        )
        self.lp.setOptionValue(
            "solver",
            highs.linear_method(self.program) if node.branch is None else "simplex",
        )
        self.lp.setOptionValue(PERTURBATION, 0.0)
        if node.basis is not None:
            self.lp.setBasis(node.basis)
        for _ in range(2):
            status = highs.run(self.lp)
            if status == highs.Status.kOptimal:
                return float(self.lp.getObjectiveValue())
            if status in (highs.Status.kInfeasible, highs.Status.kObjectiveBound):
                return math.inf
            if guess:
                return max(float(self.lp.getObjectiveValue()), node.bound)
            self.lp.clearSolver()
            self.lp.setOptionValue("solver", "simplex")
            self.lp.setOptionValue(PERTURBATION, 1.0)  # it guards against stalling
        raise Undecided

    def _learn(self, node: Node, bound: float) -> None:
        if node.branch:
            side, variable, distance = node.branch
            cap = (
                node.bound + 0.1 * abs(node.bound) + 1
            )  # since the bound may be infinite
            rise = min(bound, self.cost, cap) - node.bound
            self.rise[side, variable] = MEMORY * self.rise[side, variable] + rise
            self.moved[side, variable] = MEMORY * self.moved[side, variable] + distance

    def _split(self, node: Node) -> Node | None:
        """Settle a box or halve it. Returns the half to dive into, if one looks worth it."""
        if self._settled(node.bound):
            return None
        self.nodes += 1
        bound = self._relax(node)
        self._learn(node, bound)
        if self._settled(bound):
            return None
        solution = self.lp.getSolution()
        x = np.array(solution.col_value)[self.integers]
        inside = (node.lower < x) & (x < node.upper)
        candidates = np.flatnonzero(inside & (np.abs(x - np.round(x)) > WHOLE))
        if not len(candidates):
            # A value may lie outside its box by the solver's tolerance, where no branch can reach it.
            if (np.abs(x - np.round(x)) * self.leverage)[~inside].max(initial=0) > 1e-6:
                raise Undecided
            self.best, self.cost = self.rest.copy(), bound
            self.closed_bound = min(
                self.closed_bound, bound
            )  # so that the bound holds if ``cost`` is raised again
            self.best[self.kept] = solution.col_value
            return None

        # Reduced costs show how far each variable can move before the bound passes the best cost.
        slope = np.array(solution.col_dual)[self.integers]
        reach = np.floor((self.cost - bound) / np.maximum(np.abs(slope), 1e-6) + 1e-6)
        with np.errstate(invalid="ignore"):
            upper = np.where(
                slope > 1e-6, np.fmin(node.upper, node.lower + reach), node.upper
            )
            lower = np.where(
                slope < -1e-6, np.fmax(node.lower, node.upper - reach), node.lower
            )
        distance, basis = np.array([x % 1, 1 - x % 1]), self.lp.getBasis()

        def half(side: int, variable: int) -> Node:
            child = Node(
                bound,
                lower.copy(),
                upper.copy(),
                basis,
                (side, variable, distance[side, variable]),
            )
            (child.lower if side == UP else child.upper)[variable] = (
                math.floor(x[variable]) + side
            )
            return child

        if not (late := self.program.late[self.integers[candidates]]).all():
            candidates = candidates[~late]
        candidates = _without_repeats(candidates, x)
        untried = np.argwhere(self.moved[:, candidates] == 0)
        for side, position in untried:
            if self.stop():
                return node
            trial = half(side, candidates[position])
            self._learn(trial, self._relax(trial, guess=True))
        expected = (
            self.rise[:, candidates]
            / self.moved[:, candidates]
            * distance[:, candidates]
        )
        choice = np.argmax(np.maximum(expected, 1e-4 * (abs(bound) + 1)).prod(axis=0))
        side = UP if expected[UP, choice] < expected[DOWN, choice] else DOWN
        heapq.heappush(self.open, half(1 - side, candidates[choice]))
        child, least = half(side, candidates[choice]), self.open[0].bound
        worth_a_dive = bound + expected[side, choice] - least <= min(
            (self.cost - least) / 2, DIVE * abs(least)
        )
        if self.cost < math.inf and not worth_a_dive:
            heapq.heappush(self.open, child)
            return None
        if not len(untried):
            child.basis = None  # the solver still holds it
        return child


def _without_repeats(candidates: NDArray[np.intp], x: Array) -> NDArray[np.intp]:
    """A running total keeps its value over many windows. Only the first and the last of those are worth a branch."""
    same = (np.diff(candidates) == 1) & (np.abs(np.diff(x[candidates])) < WHOLE)
    return candidates[~(np.append(False, same) & np.append(same, False))]
