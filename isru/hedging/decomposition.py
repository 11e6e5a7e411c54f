"""Scenario decomposition: solve each future alone, and branch where they disagree.

In one tree over all the futures their branches multiply, but apart they only add up.
Within any range of the first-stage decisions, the futures' own optima add up to a
bound, and a narrower range gives a closer one. This speed-up needs ``search/``.
"""

import heapq
import math
from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from isru.milp import highs
from isru.milp.program import Array, Mask, Program
from isru.search.branch_and_bound import Tree
from isru.search.race import SECOND, Race
from isru.search.rival import work_of_a_solve
from isru.search.strategy import ExactMethod, SingleTree, TunedSearch

NODES = 10  # between two looks at whether to go on
# How much a disagreement matters, for each scaled unit. Loads mostly follow the rest.
COUNT_WEIGHT, PLANT_WEIGHT, LOAD_WEIGHT = 100, 1, 0.003
AGREED = 1e-6
WIDEST_GAP = 0.005  # of a subproblem
SHORTEST_TURN = SECOND
LONGER = 4  # times, for the turn of the method that is doing better


class DecomposingSearch(TunedSearch):
    """The tuned search, with scenario decomposition where there are several futures."""

    def exact_method(self, program: Program, waiting: Mask, race: Race) -> ExactMethod:
        single = super().exact_method(program, waiting, race)
        if len(self.frameworks) == 1 or not isinstance(single, SingleTree):
            return single
        own = [program.columns_of(variables) for variables in self.own_variables]
        sizes = [plant.size for f in self.frameworks for plant in f.plants.values()]
        plants = program.columns_of(v for size in sizes for v in size.variables())
        decomposition = ScenarioDecomposition(program, own, plants, race)
        return Alternation(decomposition, single, race)


class Optimum(NamedTuple):
    """A subproblem's bound within a range, and its best solution if one was found."""

    bound: float = -math.inf
    x: Array | None = None
    solved: bool = False


@dataclass(order=True)
class TreeNode:
    """The solutions whose first stage lies between ``lower`` and ``upper``."""

    bound: float
    lower: Array = field(compare=False)
    upper: Array = field(compare=False)
    optima: list[Optimum] = field(compare=False)


class Subproblem:
    """One future's columns, the shared ones, and the rows that need no others."""

    def __init__(
        self, program: Program, own: Mask, shared: Mask, pays_for_shared: bool
    ) -> None:
        self.columns = own | shared
        self.shared = shared[self.columns]
        rows = abs(program.A) @ ~self.columns == 0
        self.program = program.block(self.columns, rows)
        if not pays_for_shared:
            cost = np.where(self.shared, 0.0, self.program.cost)
            self.program = replace(self.program, cost=cost, offset=0.0)
        self.latest: Tree | None = None

    def within(self, lower: Array, upper: Array) -> Program:
        """Return the program with these bounds on the first stage."""
        low, high = self.program.lower.copy(), self.program.upper.copy()
        low[self.shared], high[self.shared] = lower, upper
        return replace(self.program, lower=low, upper=high)

    def is_current(self, optimum: Optimum, node: TreeNode) -> bool:
        """Return whether an optimum, perhaps of a wider range, lies within the node."""
        if optimum.x is None:
            return False
        first_stage = optimum.x[self.shared]
        return bool(((node.lower <= first_stage) & (first_stage <= node.upper)).all())


class ScenarioDecomposition:
    """Branch and bound on the first stage, which is the columns that no future owns.

    A row that joined two futures' own columns would be left out, which is a relaxation.
    """

    def __init__(
        self, program: Program, own: Sequence[Mask], plants: Mask, race: Race
    ) -> None:
        self.program = program
        self.race = race
        self.state = race.state
        self.shared = ~np.any(own, axis=0)
        self.subproblems = [
            Subproblem(program, columns, self.shared, pays_for_shared=number == 0)
            for number, columns in enumerate(own)
        ]
        entries = abs(program.A)
        beside_a_plant = entries.T @ (entries @ plants > 0) > 0
        self.integer = program.integer[self.shared]
        kinds = [self.integer, beside_a_plant[self.shared]]
        self.weight = np.select(kinds, [COUNT_WEIGHT, PLANT_WEIGHT], LOAD_WEIGHT)
        self.dual_bound = -math.inf
        self.ended = False
        self.steps = self._steps()

    def search(self, enough: Callable[[], bool]) -> None:
        while not (self.ended or enough() or self.state.should_stop()):
            self.ended = not next(self.steps, False)

    def _steps(self) -> Iterator[bool]:
        """Search until the bound can rise no further. Yield often, to allow a pause."""
        count = len(self.subproblems)
        lower, upper = self.program.lower[self.shared], self.program.upper[self.shared]
        queue = [TreeNode(-math.inf, lower, upper, [Optimum()] * count)]
        branchings = completions = 0
        while True:
            node = heapq.heappop(queue)
            self.dual_bound = min(node.bound, self.state.primal_bound)
            self.state.update_bound(self.dual_bound)
            yield True

            k = self._first_stale(node)
            if k is not None:
                if node.optima[k].solved and node.optima[k].x is None:
                    return  # nothing is under the primal bound, so we cannot branch
                yield from self._solve_again(k, node)
                heapq.heappush(queue, node)
                continue

            self._combine([each.x for each in node.optima if each.x is not None])
            if branchings >= completions**2 / 2:  # ever more seldom
                yield from self._complete(completions % count, node)
                completions += 1
            children = self._branch(node)
            if not children:
                return
            branchings += 1
            for child in children:
                heapq.heappush(queue, child)

    def _first_stale(self, node: TreeNode) -> int | None:
        for k, subproblem in enumerate(self.subproblems):
            if not subproblem.is_current(node.optima[k], node):
                return k
        return None

    def _solve_again(self, k: int, node: TreeNode) -> Iterator[bool]:
        """Solve subproblem k within the node, and raise the node's bound."""
        others = sum(each.bound for n, each in enumerate(node.optima) if n != k)
        at_most = self.state.primal_bound - others
        subproblem = self.subproblems[k]
        found = yield from self._solve(subproblem, node.lower, node.upper, at_most)
        node.optima[k] = found._replace(bound=max(found.bound, node.optima[k].bound))
        if found.bound == math.inf:
            node.bound = math.inf
        else:
            node.bound = max(node.bound, others + found.bound)

    def _solve(
        self, subproblem: Subproblem, lower: Array, upper: Array, at_most: float
    ) -> Generator[bool, None, Optimum]:
        # A close gap would be wasted here while the gap of the whole is wide.
        gap = max(self.state.gap / 2, min(self.race.gap() / 10, WIDEST_GAP))
        tree = Tree(subproblem.within(lower, upper), gap, self.state.seed, at_most)
        if subproblem.latest:
            tree.copy_pseudo_costs(subproblem.latest)
        subproblem.latest = tree
        self.race.count(NODES * work_of_a_solve(tree.program))
        while not tree.ended:
            self.race.search(tree, nodes=tree.nodes + NODES)
            yield True
        x = tree.incumbent
        if x is not None:  # it may lie outside by the solver's tolerance
            x[subproblem.shared] = np.clip(x[subproblem.shared], lower, upper)
        return Optimum(tree.dual_bound, x, solved=True)

    def _first_stages(self, node: TreeNode) -> Array:
        """Return each future's own choice of first stage, in a row."""
        pairs = zip(self.subproblems, node.optima, strict=True)
        rows = np.array([own.x[sub.shared] for sub, own in pairs if own.x is not None])
        return np.where(self.integer, np.round(rows), rows)

    def _complete(self, leader: int, node: TreeNode) -> Iterator[bool]:
        """Look for a solution in which every future takes the leader's first stage."""
        fixed = self._first_stages(node)[leader]
        solutions = []
        for k, subproblem in enumerate(self.subproblems):
            optimum = node.optima[k]
            if k != leader:
                optimum = yield from self._solve(subproblem, fixed, fixed, math.inf)
            if optimum.x is None:
                return
            solutions.append(optimum.x)
        self._combine(solutions)

    def _combine(self, solutions: list[Array]) -> None:
        """Record the best solution of the whole that has the integers of these."""
        program = self.program
        x = np.zeros(len(program.cost))
        for subproblem, solution in zip(self.subproblems, solutions, strict=True):
            x[subproblem.columns] = solution
        same_integers = program.fix(program.integer, x)
        combined = highs.solve_lp(same_integers, self.state.deadline.seconds_left())
        if combined is not None:
            self.state.update_incumbent(combined, program.objective(combined))
        self.race.count(work_of_a_solve(program))

    def _branch(self, node: TreeNode) -> list[TreeNode]:
        """Branch where the futures disagree most. If they agree, return no children."""
        first_stages = self._first_stages(node)
        spread = np.ptp(first_stages, axis=0)
        k = np.argmax(np.where(spread > AGREED, spread * self.weight, 0.0))
        if spread[k] <= AGREED:
            return []
        middle = first_stages[:, k].min() + spread[k] / 2
        below, above = node.upper.copy(), node.lower.copy()
        below[k] = above[k] = middle
        if self.integer[k]:
            below[k], above[k] = math.floor(middle), math.floor(middle) + 1
        return [
            TreeNode(node.bound, node.lower, below, list(node.optima)),
            TreeNode(node.bound, above, node.upper, list(node.optima)),
        ]


class Alternation:
    """Runs the decomposition and the single tree in turn.

    The decomposition gets near the optimum sooner, but seldom proves it. The method
    whose own gap last shrank faster gets the longer turn.
    """

    def __init__(
        self, decomposition: ScenarioDecomposition, single: SingleTree, race: Race
    ) -> None:
        self.methods: list[ScenarioDecomposition | SingleTree] = [decomposition, single]
        self.rates = {decomposition: math.inf, single: 0.0}
        self.race = race
        self.state = race.state

    def search(self, enough: Callable[[], bool]) -> None:
        while not (enough() or self.state.should_stop()):
            if all(method.ended for method in self.methods):
                return
            self._take_turn(self.methods[0], enough)
            self.methods.reverse()

    def _take_turn(
        self, method: ScenarioDecomposition | SingleTree, enough: Callable[[], bool]
    ) -> None:
        work = max(self.race.work / 10, SHORTEST_TURN)
        if self.rates[method] >= max(self.rates.values()):
            work *= LONGER
        until = self.race.work + work
        before = method.dual_bound
        with self.race.favoured():
            method.search(lambda: self.race.work >= until or enough())

        cost = self.state.primal_bound
        if method.ended:
            self.rates[method] = 0.0
        elif before > -math.inf and method.dual_bound < cost < math.inf:
            shrinkage = (cost - before) / (cost - method.dual_bound)
            self.rates[method] = math.log(shrinkage) / work
