"""Looks for plans at the best open nodes of the tree.

This is relaxation-enforced neighbourhood search (RENS): it closes the flights that a
relaxation hardly uses, and searches the rest. At the root the relaxation flies a little
of everything, so it is a guide only once branching has made the fleet whole.
"""

import heapq
import math
import time
from dataclasses import replace

import numpy as np

from isru.milp.program import Array, Mask, Program
from isru.milp.solver_thread import POLL_SECONDS, raise_if_cancelled
from isru.milp.state import HeuristicState
from isru.search.annotations import Annotations
from isru.search.branch_and_bound import SingleTree, Tree, TreeNode
from isru.search.rolling_horizon import RollingHorizon
from isru.search.settings import SearchSettings


class OpenNodeSearch:
    """Records better plans in the state. It only reads the tree, which may run on."""

    def __init__(
        self,
        single: SingleTree,
        annotations: Annotations,
        state: HeuristicState,
        settings: SearchSettings,
    ) -> None:
        self.tree = single.tree
        self.program = single.program
        self.annotations = annotations
        self.state = state
        self.settings = settings
        self.relaxations = Tree(self.program, state, settings, state.gap)
        # By id. Holding a node keeps its id from being given to another.
        self.seen: dict[int, TreeNode] = {}

    def search(self) -> bool:
        """Try nodes until several in a row fail. Returns whether the plan improved."""
        before, failures = self.state.primal_bound, 0
        while failures < self.settings.rens_failures and not self.state.should_stop():
            failures = 0 if self._try_next_node() else failures + 1
        return self.state.primal_bound < before

    def search_until_cancelled(self) -> None:
        """Try nodes on a thread of its own, for as long as the tree is searched."""
        while not self.state.should_stop():
            raise_if_cancelled()
            if not self.search():
                time.sleep(POLL_SECONDS)  # there may be no new nodes yet

    def _try_next_node(self) -> bool:
        """Search at one node. Returns whether that gave a clearly better plan."""
        state, settings = self.state, self.settings
        before = state.primal_bound
        chosen = self._best_new_node()
        if chosen is None:
            return False
        node, relaxed = chosen
        at_node = self._within(node)
        # Without a cutoff the tree dives, and a plan that is dearer may yet improve.
        for flights in self._neighbourhoods(relaxed):
            tree = self._search_among(flights, at_node, math.inf)
            if tree.nodes > 1 or tree.incumbent is not None:
                break  # its relaxation was feasible
        is_near = self._is_near(tree.primal_bound, settings.rens_worth_improving)
        if tree.incumbent is not None and is_near:
            self._improve(tree.incumbent)
        least_gain = settings.rens_least_gain * abs(state.primal_bound)
        return state.primal_bound + least_gain < before

    def _best_new_node(self) -> tuple[TreeNode, Array] | None:
        """Solve the relaxations of a few of the best nodes, and return the cheapest.

        An open node has only its parent's bound, which may be far below its own.
        """
        new = [node for node in self.tree.queue.copy() if id(node) not in self.seen]
        self.relaxations.primal_bound = self.state.primal_bound
        solved = []
        for node in heapq.nsmallest(self.settings.rens_candidates, new):
            self.seen[id(node)] = node
            if (x := self.relaxations.relaxed_solution(node)) is not None:
                solved.append((node, x))
        objective = self.program.objective
        return min(solved, key=lambda pair: objective(pair[1]), default=None)

    def _within(self, node: TreeNode) -> Program:
        """Return the program with the bounds of a node."""
        lower, upper = self.program.lower.copy(), self.program.upper.copy()
        lower[self.tree.original_columns] = node.lower
        upper[self.tree.original_columns] = node.upper
        return replace(self.program, lower=lower, upper=upper)

    def _neighbourhoods(self, relaxed: Array) -> tuple[Mask, Mask]:
        """Return the flights to search, and more to search if those have no solution.

        Both have the incumbent's flights, and those that need no vehicle to burn.
        """
        flights_with = self.annotations.flights_with
        always = self.annotations.without_burn | self._flights_of(self.state.incumbent)
        is_sizeable = self.program.integer & (relaxed > self.settings.rens_least_count)
        return always | flights_with(is_sizeable), always | self._flights_of(relaxed)

    def _improve(self, x: Array) -> None:
        """Improve a plan window by window, and then cross it with the incumbent."""
        state, settings = self.state, self.settings
        own = state.for_another_program(state.gap)
        own.update_incumbent(x, self.program.objective(x))
        horizon = RollingHorizon(
            self.program, self.annotations, HeuristicState(own), settings
        )
        horizon.fix_and_optimise(width=4)
        assert own.incumbent is not None
        both = self._flights_of(state.incumbent) | self._flights_of(own.incumbent)
        state.update_incumbent(own.incumbent, own.primal_bound)
        if self._is_near(own.primal_bound, settings.rens_worth_crossing):
            tree = self._search_among(both, self.program, state.primal_bound)
            if tree.incumbent is not None:
                state.update_incumbent(tree.incumbent, tree.primal_bound)

    def _search_among(self, flights: Mask, program: Program, cutoff: float) -> Tree:
        """Search a program with all other flights closed, for a few nodes."""
        state = self.state
        restricted = self.annotations.only(flights, program)
        tree = Tree(restricted, state, self.settings, 1e-3, cutoff)
        tree.copy_pseudo_costs(self.tree)
        tree.dive_share = 1.0
        nodes = self.settings.rens_nodes
        tree.search(lambda: tree.dual_bound > state.primal_bound, nodes)
        return tree

    def _flights_of(self, x: Array | None) -> Mask:
        if x is None:
            return np.zeros_like(self.annotations.all_flights)
        return self.annotations.flights_with(x > 1e-7)

    def _is_near(self, objective: float, share: float) -> bool:
        return objective - share * abs(objective) <= self.state.primal_bound
