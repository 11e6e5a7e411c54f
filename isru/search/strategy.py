"""The order of our search methods. Only an exact one may prove a bound."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import cvxpy as cp
import numpy as np

from isru.milp import highs
from isru.milp.program import Array, Mask, Program
from isru.milp.state import HeuristicState, SearchState
from isru.model import rules
from isru.model.flows import Flows
from isru.model.framework import Framework
from isru.search.bound_rounding import round_bounds
from isru.search.branch_and_bound import SingleTree
from isru.search.first_try import WIDE_GAP, first_try
from isru.search.implied_integers import relaxing_waits
from isru.search.restriction import Restrictions
from isru.search.rolling_horizon import QUICK, THOROUGH, RollingHorizon
from isru.search.spatial_branching import SpatialBranching
from isru.search.valid_inequalities import ValidInequalities

Marks = dict[cp.Variable, Array]
ExactMethod = SingleTree | SpatialBranching
MANY_FLIGHTS = 150  # the paper's three-year campaign has 48
SHORT = 8  # periods; the paper's three-year campaign has 6
SMALL_ROWS = 1000  # in each future; HiGHS then sizes a vehicle sooner than we do
LARGE_ROWS = highs.LARGE_ROWS  # above it, the tree would not find a first plan soon
HUGE_ROWS = highs.HUGE_ROWS  # above it, a plan cannot wait for the work at the root
NARROW_GAP = 0.01  # it leaves relax-and-fix little to gain
TRIAL_NODES = 100  # of the tree, before any planning by periods
FIRST_NODES = 500  # of the tree, before its progress is judged
MOST_DOUBLINGS = 40  # of the nodes; generous, since a poor plan overstates the gap


class TunedSearch:
    """Valid inequalities for some frameworks, and a search that branches on them."""

    def __init__(self, frameworks: Sequence[Framework], threads: int) -> None:
        self.frameworks = frameworks
        self.threads = threads
        self.is_sized = any(framework.flows.columns.sized for framework in frameworks)
        self.constraints: list[cp.Constraint] = []
        self.days: Marks = {}
        for framework in frameworks:
            added = ValidInequalities(framework)
            self.constraints += added.constraints
            self.days |= added.days

    def first_plan(self, program: Program, state: HeuristicState) -> None:
        """Look for a plan on few flights, if even the relaxation may take long."""
        networks = [framework.flows for framework in self.frameworks]
        flights = [leg for leg in networks[0].network.legs if leg.arc]
        if len(flights) > MANY_FLIGHTS and program.A.shape[0] > LARGE_ROWS:
            days = program.vector(self.days, math.nan)
            waiting = self._columns(program, _waits)
            Restrictions(networks, program, days, waiting, state).search()

    def search(self, program: Program, state: SearchState) -> None:
        """Run each method in order, until the gap is closed or the time is up."""
        rows = program.A.shape[0]
        if self.is_sized and rows < min(SMALL_ROWS * len(self.frameworks), HUGE_ROWS):
            highs.solve_mip(program, state, **highs.NO_SUB_MIPS)
            return

        program = replace(program, low_priority=self._columns(program, _cargo))
        waiting = self._columns(program, _waits)
        is_long = self._horizon(program, state).periods > SHORT
        is_very_long = is_long and rows > HUGE_ROWS
        if is_very_long and state.incumbent is None:
            with relaxing_waits(program, waiting, state) as relaxed:
                self._horizon(relaxed, state).relax_and_fix(QUICK)

        first_try(program, state)
        if state.should_stop():
            return

        with relaxing_waits(program, waiting, state) as relaxed:
            if is_very_long:
                self._horizon(relaxed, state).relax_and_fix(THOROUGH)
            relaxed = round_bounds(relaxed, state)
            if self.threads == 1:
                self._branch_and_bound(relaxed, state, MOST_DOUBLINGS)
            else:
                self._branch_and_bound_beside_highs(relaxed, state)

        if not state.should_stop():  # HiGHS's cuts are stronger with integer waits
            program = replace(program, lower=relaxed.lower)
            highs.solve_mip(program, state, mip_lp_solver=highs.lp_algorithm(program))

    def _branch_and_bound(
        self, program: Program, state: SearchState, most_doublings: float
    ) -> None:
        """Search our own tree, and plan a long or large campaign by periods too."""
        tree = self._exact_method(program, state)
        horizon = self._horizon(program, state)
        rows = program.A.shape[0]
        # A sized vehicle adds many rows, and its plans come from spatial branching.
        if horizon.periods > SHORT or (rows > LARGE_ROWS and not self.is_sized):
            if rows <= HUGE_ROWS:  # beyond that, relax-and-fix ran before or is slow
                if rows <= LARGE_ROWS or state.is_within(WIDE_GAP):
                    tree.search(TRIAL_NODES)
                if not state.is_within(NARROW_GAP):
                    horizon.relax_and_fix(THOROUGH)
            horizon.fix_and_optimise(width=2)
            horizon.fix_and_optimise(width=4)
            tree.search(FIRST_NODES)
            horizon.fix_and_optimise(width=6)
        _search_while_bound_rises(tree, state, most_doublings)

    def _branch_and_bound_beside_highs(
        self, program: Program, state: SearchState
    ) -> None:
        """Run HiGHS on the spare threads, so that our tree need not give way to it."""
        beside = highs.MipSearch(
            program,
            state,
            takes_solutions=True,
            threads=self.threads - 1,
            mip_lp_solver=highs.lp_algorithm(program),
        )
        with beside.in_child_process() as child:
            self._branch_and_bound(program, state, most_doublings=math.inf)
            child.wait(state.should_stop)

    def _exact_method(self, program: Program, state: SearchState) -> ExactMethod:
        if self.is_sized:
            waiting = self._columns(program, _waits)
            return SpatialBranching(self.frameworks, program, waiting, state)
        return SingleTree(program, state)

    def _horizon(self, program: Program, state: SearchState) -> RollingHorizon:
        """Cut the program into periods by the decisions of its first framework."""
        variables = rules.variables(self.frameworks[0].constraints)
        decisions = program.integer & program.columns_of(variables)
        decisions &= ~self._columns(program, _waits)
        days = program.vector(self.days, math.nan)
        return RollingHorizon(program, days, decisions, HeuristicState(state))

    def _columns(self, program: Program, mark: Callable[[Flows], Marks]) -> Mask:
        marks: Marks = {}
        for framework in self.frameworks:
            marks |= mark(framework.flows)
        return program.vector(marks, 0.0) > 0


def _search_while_bound_rises(
    tree: ExactMethod, state: SearchState, most_doublings: float
) -> None:
    """Double the nodes again and again, while that promises to close the gap.

    Each doubling tends to raise the bound by about as much as the one before.
    """
    nodes = FIRST_NODES
    tree.search(nodes)
    while not state.should_stop():
        before = state.dual_bound
        nodes *= 2
        tree.search(nodes)
        rise = state.dual_bound - before
        if not (rise > 0 and state.can_prune(state.dual_bound + most_doublings * rise)):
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
