"""Spatial branch and bound on the capacity of each type that the model sizes.

Eqs. (34)-(37) make all units of a type alike, but their relaxation is weak. So they
are left out, and each unit may have any capacity within a range. That gives a bound,
and a narrower range gives a closer one.
"""

import heapq
import math
from dataclasses import dataclass, field

import cvxpy as cp
import numpy as np

from isru.milp import highs
from isru.milp.program import Array, Program
from isru.milp.state import SearchState
from isru.model import rules
from isru.search.annotations import Annotations
from isru.search.branch_and_bound import Tree
from isru.search.implied_integers import UP, round_towards
from isru.search.settings import SearchSettings
from isru.search.valid_inequalities import capacity_range_cuts

Ranges = dict[str, tuple[float, float]]  # each type's least and greatest capacity
NARROWEST = 1e-6  # range, as a share of the largest capacity


@dataclass(order=True)
class TreeNode:
    """The solutions whose capacities lie in these ranges."""

    bound: float
    ranges: Ranges = field(compare=False)
    tree: Tree | None = field(default=None, compare=False)


class SpatialBranching:
    """Searches the node of least bound, and halves it if its relaxation is too good.

    If there are several frameworks, they share each design, so one range serves all.
    """

    def __init__(
        self,
        program: Program,
        annotations: Annotations,
        state: SearchState,
        settings: SearchSettings,
    ) -> None:
        frameworks = annotations.frameworks
        self.program = program
        self.state = state
        self.settings = settings
        self.sized = [(f, name) for f in frameworks for name in f.flows.columns.sized]
        self.largest: dict[str, float] = {}
        for framework, name in self.sized:
            kg = framework.flows.columns.designs[name].largest_kg
            self.largest[name] = min(kg, self.largest.get(name, math.inf))
        ranges = {name: (0.0, kg) for name, kg in self.largest.items()}
        self.queue = [TreeNode(self.state.dual_bound, ranges)]
        self.latest: Tree | None = None
        self.nodes = 0  # of all the trees together
        self.stuck = False

        amounts: set[cp.Variable] = set()
        for framework in frameworks:
            amounts.update(framework.flows.load.cells, framework.flows.drawn.cells)
        fleets = [framework.fleets[name] for framework, name in self.sized]
        prices = {fleet.prices for fleet in fleets if fleet.prices is not None}
        in_fleets = rules.variables(row for f in fleets for row in f.constraints)
        self.product_columns = program.columns_of(in_fleets - amounts - prices)
        self.counts = program.integer & program.columns_of(amounts)
        self.waiting = self.counts & annotations.waiting

    def search(self, nodes: float) -> None:
        """Work until the search ends, or its trees have this many nodes in all."""
        while self.nodes < nodes and not (self.stuck or self.state.should_stop()):
            for node in self._process(heapq.heappop(self.queue)):
                heapq.heappush(self.queue, node)
            self.state.update_bound(self.queue[0].bound)

    def _process(self, node: TreeNode) -> list[TreeNode]:
        """Search a node for a while. Returns it with a better bound, or its halves."""
        if node.tree is None:
            node.tree = self._new_tree(node.ranges)
        tree = self.latest = node.tree
        tree.incumbent = None
        tree.primal_bound = self.state.primal_bound
        self.stuck = tree.ended

        before = tree.nodes
        most = before + self.settings.capacity_range_nodes
        tree.search(lambda: tree.incumbent is not None, most)
        self.nodes += tree.nodes - before
        node.bound = max(node.bound, tree.dual_bound)
        if tree.incumbent is None:
            return [node]
        self._repair(tree.incumbent)
        if self.state.can_prune(tree.primal_bound):
            return [node]

        ranges = node.ranges
        name = max(ranges, key=lambda name: np.ptp(ranges[name]) / self.largest[name])
        low, high = ranges[name]
        self.stuck = high - low < NARROWEST * self.largest[name]
        middle = (low + high) / 2
        halves = (low, middle), (middle, high)
        return [TreeNode(node.bound, ranges | {name: half}) for half in halves]

    def _new_tree(self, ranges: Ranges) -> Tree:
        """Return a tree for the relaxation in which units may differ within ranges."""
        cuts: list[cp.Constraint] = []
        for framework, name in self.sized:
            cuts += capacity_range_cuts(framework, name, *ranges[name])
        relaxed = self.program.with_rows(cuts).relax(self.waiting)
        without_products = abs(relaxed.A) @ self.product_columns == 0
        state = self.state
        tree = Tree(relaxed, state, self.settings, state.gap, rows=without_products)
        if self.latest:
            tree.copy_pseudo_costs(self.latest)
        return tree

    def _repair(self, x: Array) -> None:
        """Look for a solution with the flights of x and one capacity for each type."""
        counts = round_towards(x, np.where(self.waiting, UP, 0.0))
        inner = self.state.for_another_program(self.state.gap / 100)
        highs.solve_mip(
            self.program.fix(self.counts, counts),
            inner,
            mip_max_nodes=self.settings.capacity_range_nodes,
            objective_bound=self.state.primal_bound,
            **highs.NO_SUB_MIPS,
        )
        if inner.incumbent is not None:
            self.state.update_incumbent(inner.incumbent, inner.primal_bound)
