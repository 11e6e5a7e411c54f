"""The order of our search methods. Only an exact one may prove a bound."""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any, Protocol

import cvxpy as cp
import numpy as np

from isru.milp import highs
from isru.milp.program import Array, Mask, Program
from isru.milp.state import SearchState
from isru.model import rules
from isru.model.flows import Flows
from isru.model.framework import Framework
from isru.search.bound_rounding import round_bounds
from isru.search.branch_and_bound import SingleTree
from isru.search.first_try import first_try
from isru.search.implied_integers import relaxing_waits
from isru.search.restriction import Restrictions
from isru.search.rolling_horizon import QUICK, THOROUGH, WIDTHS, RollingHorizon
from isru.search.spatial_branching import SpatialBranching
from isru.search.valid_inequalities import ValidInequalities

Marks = dict[cp.Variable, Array]
LARGE_ROWS = 2000  # in a smaller program, HiGHS or the tree finds a first plan soon
HUGE_ROWS = 5000  # in a larger one, the work at the root takes too long to wait for
SHORT = 8  # periods, over all the futures; the paper's three-year campaign has 6
TRIAL_NODES = 100  # of the tree, before any planning by periods
NEAR_ENOUGH = 0.01  # a gap that leaves planning by periods little to gain
FIRST_NODES = 500  # of the tree, before its progress is judged
MOST_DOUBLINGS = 15  # of the tree's nodes, that closing the gap may be expected to take


class ExactMethod(Protocol):
    """A search of the whole program, which can be stopped and resumed."""

    def search(self, nodes: float) -> None: ...


class TunedSearch:
    """Valid inequalities for some frameworks, and a search that branches on them."""

    def __init__(self, frameworks: Sequence[Framework], threads: int) -> None:
        self.frameworks = frameworks
        self.threads = threads
        self.is_sized = any(each.flows.columns.sized for each in frameworks)
        self.constraints: list[cp.Constraint] = []
        self.days: Marks = {}
        for framework in frameworks:
            added = ValidInequalities(framework)
            self.constraints += added.constraints
            self.days |= added.days

    def first_plan(self, program: Program, state: SearchState) -> None:
        """Look for a plan on few flights, if even the relaxation may take long."""
        if program.A.shape[0] > LARGE_ROWS:
            networks = [framework.flows for framework in self.frameworks]
            days = program.vector(self.days, math.nan)
            waiting = self._columns(program, _waits)
            Restrictions(networks, program, days, waiting, state).search()

    def search(self, program: Program, state: SearchState) -> None:
        """Search the whole program, until the gap is closed or the time is up."""
        program = replace(program, low_priority=self._columns(program, _cargo))
        waiting = self._columns(program, _waits)
        is_huge = program.A.shape[0] > HUGE_ROWS
        if is_huge and state.incumbent is None:
            with relaxing_waits(program, waiting, state) as relaxed:
                self._horizon(relaxed, waiting, state).relax_and_fix(QUICK)

        first_try(program, state, self.is_sized)
        if state.should_stop():
            return

        with relaxing_waits(program, waiting, state) as relaxed:
            relaxed = round_bounds(relaxed, state)
            exact = self._exact_method(relaxed, waiting, state)
            with self._highs_on_spare_threads(relaxed, state):
                if not is_huge:
                    exact.search(TRIAL_NODES)
                self._plan_by_periods(relaxed, waiting, state)
                if self.threads > 1:
                    exact.search(math.inf)
                _search_while_bound_rises(exact, state)

        if not state.should_stop():
            program = replace(program, lower=relaxed.lower)
            highs.solve_mip(program, state, mip_lp_solver=highs.lp_algorithm(program))

    def _highs_on_spare_threads(self, program, state):
        if self.threads == 1:
            return nullcontext()
        algorithm = highs.lp_algorithm(program)
        beside = highs.MipThread(
            program, state, threads=self.threads - 1, mip_lp_solver=algorithm
        )
        beside.take_better_solutions()
        return beside

    def _plan_by_periods(
        self, program: Program, waiting: Mask, state: SearchState
    ) -> None:
        """Look for good plans in a long campaign, where the tree finds them late."""
        horizon = self._horizon(program, waiting, state)
        is_long = horizon.periods * len(self.frameworks) > SHORT
        if is_long and not state.is_within(NEAR_ENOUGH):
            horizon.relax_and_fix(THOROUGH)
            for width in WIDTHS:
                horizon.fix_and_optimise(width)

    def _columns(self, program: Program, mark: Callable[[Flows], Marks]) -> Mask:
        marks: Marks = {}
        for framework in self.frameworks:
            marks |= mark(framework.flows)
        return program.vector(marks, 0.0) > 0

    def _horizon(
        self, program: Program, waiting: Mask, state: SearchState
    ) -> RollingHorizon:
        """Cut the program into periods by the decisions of its first framework."""
        variables = rules.variables(self.frameworks[0].constraints)
        decisions = program.integer & program.columns_of(variables) & ~waiting
        days = program.vector(self.days, math.nan)
        return RollingHorizon(program, days, decisions, state)

    def _exact_method(
        self, program: Program, waiting: Mask, state: SearchState
    ) -> ExactMethod:
        if self.is_sized:
            return SpatialBranching(self.frameworks, program, waiting, state)
        return SingleTree(program, state)


def _search_while_bound_rises(exact: ExactMethod, state: SearchState) -> None:
    """Double the nodes again and again, while that promises to close the gap.

    Each doubling tends to raise the bound by about as much as the one before.
    """
    nodes = FIRST_NODES
    exact.search(nodes)
    while not state.should_stop():
        before = state.dual_bound
        nodes *= 2
        exact.search(nodes)
        rise = state.dual_bound - before
        if not state.can_prune(state.dual_bound + MOST_DOUBLINGS * rise):
            return


def _waits(flows: Flows) -> Marks:
    """Mark the loads of waits."""
    is_wait = np.array([leg.arc is None for leg in flows.network.legs])
    return flows.load.by_variable(is_wait[:, None])


def _cargo(flows: Flows) -> Marks:
    """Mark the cargo, which moves the bound little until the flights are integral."""
    cargo = np.ones(flows.columns.size)
    cargo[[flows.columns.index[name] for name in flows.scenario.vehicles]] = 0
    return flows.load.by_variable(cargo) | flows.drawn.by_variable(cargo)
