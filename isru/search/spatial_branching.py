"""When the model sizes a type: branch on its capacity.

Eqs. (34)-(37) make all units of a type alike, but their relaxation is weak. So they are left out, and each
unit may have any capacity within a range. That gives a bound, which is the closer the narrower the range.
"""

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from isru.milp import highs
from isru.milp.program import Array, Mask, Program
from isru.model.framework import Framework
from isru.search.branch_and_bound import Tree
from isru.search.implied_integers import UP, rounded
from isru.search.race import SECOND, Race
from isru.search.rival import NO_HEURISTICS, work_of_a_solve
from isru.search.valid_inequalities import fleet_within

Ranges = dict[str, tuple[float, float]]  # each type's least and greatest capacity
NODES = 100  # in one part, before the parts are compared again
SET_UP = 0.05 * SECOND  # the work of compiling a part's rows
ALIKE_SOLVES = 200  # the work of making a plan's units alike
NARROWEST = 1e-6  # range, as a share of the largest capacity


@dataclass(order=True)
class Part:
    """The plans whose capacities lie in these ranges."""

    bound: float
    ranges: Ranges = field(compare=False)
    tree: Tree | None = field(default=None, compare=False)


class Sizing:
    """Searches the part with the least bound, and halves it if unlike units there beat the best plan.

    The futures of a hedge share each design, so one range serves for them all.
    """

    def __init__(
        self,
        frameworks: Sequence[Framework],
        program: Program,
        waiting: Mask,
        race: Race,
    ) -> None:
        self.program, self.race, self.watch = program, race, race.watch
        self.sized = [
            (framework, name)
            for framework in frameworks
            for name in framework.flows.columns.sized
        ]
        self.largest: dict[str, float] = {}
        for framework, name in self.sized:
            self.largest[name] = min(
                framework.flows.columns.designs[name].largest_kg,
                self.largest.get(name, math.inf),
            )
        self.parts = [
            Part(
                self.watch.bound, {name: (0.0, kg) for name, kg in self.largest.items()}
            )
        ]
        self.latest: Tree | None = None
        self.stuck = False

        fleets = [framework.fleets[name] for framework, name in self.sized]
        amounts = {
            v
            for framework in frameworks
            for v in (*framework.flows.load.cells, *framework.flows.drawn.cells)
        }
        prices = {fleet.prices for fleet in fleets if fleet.prices is not None}
        in_fleets = {
            variable
            for fleet in fleets
            for row in fleet.constraints
            for variable in row.variables()
        }
        self.of_products = program.columns_of(in_fleets - amounts - prices)
        self.counts = program.integer & program.columns_of(amounts)
        self.waiting = self.counts & waiting

    def search(self, enough: Callable[[], bool]) -> None:
        while not (self.stuck or enough() or self.watch.over()):
            for part in self._searched(heapq.heappop(self.parts), enough):
                heapq.heappush(self.parts, part)
            self.watch.prove(self.parts[0].bound)

    def _searched(self, part: Part, enough: Callable[[], bool]) -> list[Part]:
        """The part with a better bound, or its halves."""
        tree = self.latest = part.tree = part.tree or self._tree(part.ranges)
        tree.best, tree.cost = None, self.watch.cost
        self.stuck = tree.ended
        self.race.search(
            tree, lambda: tree.best is not None or enough(), tree.nodes + NODES
        )
        part.bound = max(part.bound, tree.bound)
        if tree.best is None:
            return [part]
        self._offer_alike(tree.best)
        if self.watch.proved(tree.cost):
            return [part]

        name = max(
            part.ranges, key=lambda name: np.ptp(part.ranges[name]) / self.largest[name]
        )
        low, high = part.ranges[name]
        self.stuck = high - low < NARROWEST * self.largest[name]
        middle = (low + high) / 2
        return [
            Part(part.bound, part.ranges | {name: half})
            for half in ((low, middle), (middle, high))
        ]

    def _tree(self, ranges: Ranges) -> Tree:
        within = [
            row
            for framework, name in self.sized
            for row in fleet_within(framework, name, *ranges[name])
        ]
        relaxed = self.program.with_rows(within).relaxing(self.waiting)
        tree = Tree(
            relaxed,
            self.watch.gap,
            self.watch.seed,
            rows=abs(relaxed.A) @ self.of_products == 0,
        )
        self.race.count(SET_UP)
        if self.latest:
            tree.learn_from(self.latest)
        return tree

    def _offer_alike(self, x: Array) -> None:
        """Offer the best plan that has the flights of x and one capacity for each type, if there is one."""
        same_flights = self.program.fixing(
            self.counts, rounded(x, np.where(self.waiting, UP, 0.0))
        )
        trial = self.watch.part(
            gap=self.watch.gap / 100,
            best=None,
            cost=math.inf,
            bound=-math.inf,
            unit=None,
        )
        highs.search(
            same_flights,
            trial,
            mip_max_nodes=NODES,
            objective_bound=self.watch.cost,
            **NO_HEURISTICS,
        )
        if trial.best is not None:
            self.watch.offer(trial.best, trial.cost)
        self.race.count(ALIKE_SOLVES * work_of_a_solve(self.program))
