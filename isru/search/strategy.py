"""The order of our search methods. Only an exact one may prove a bound."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

import cvxpy as cp
import numpy as np

from isru.milp.program import Array, Mask, Program
from isru.milp.state import SearchState
from isru.model import rules
from isru.model.flows import Flows
from isru.model.framework import Framework
from isru.search.branch_and_bound import Tree
from isru.search.implied_integers import round_towards, safe_rounding
from isru.search.race import SECOND, Race
from isru.search.rolling_horizon import QUICK, THOROUGH, WIDTHS, RollingHorizon
from isru.search.spatial_branching import SpatialBranching
from isru.search.valid_inequalities import ValidInequalities

Marks = dict[cp.Variable, Array]
SHORT = 8  # periods; the paper's three-year campaign has 6
HUGE_ROWS = 5000  # in so large a program the tree would not find a first plan soon
TRIAL = 10 * SECOND  # the work that the tree gets before the heuristics start


class ExactMethod(Protocol):
    """A search of the whole program, which can be stopped and resumed."""

    def search(self, enough: Callable[[], bool]) -> None: ...


class TunedSearch:
    """Valid inequalities for some frameworks, and a search that branches on them."""

    def __init__(self, frameworks: Sequence[Framework], threads: int) -> None:
        self.frameworks = frameworks
        self.threads = threads
        self.constraints: list[cp.Constraint] = []
        self.aggregates: list[cp.Variable] = []
        self.days: Marks = {}
        self.own_variables: list[set[cp.Variable]] = []  # of each framework
        for framework in frameworks:
            added = ValidInequalities(framework)
            self.constraints += added.constraints
            self.aggregates += added.aggregates
            self.days |= added.days
            own = rules.variables([*framework.constraints, *added.constraints])
            self.own_variables.append(own)

    def search(self, program: Program, state: SearchState) -> None:
        """Search with the implied integers relaxed, and round them at the end."""
        waiting = self._columns(program, _waits)
        direction = safe_rounding(program, waiting)
        relaxed = program.relax(direction != 0)
        relaxed = replace(relaxed, low_priority=self._columns(program, _cargo))
        with Race(relaxed, state, self.threads) as race:
            if not state.should_stop():
                self._run_methods(relaxed, waiting, race)
        state.pool = [(round_towards(x, direction), value) for x, value in state.pool]

    def _columns(self, program: Program, mark: Callable[[Flows], Marks]) -> Mask:
        marks: Marks = {}
        for framework in self.frameworks:
            marks |= mark(framework.flows)
        return program.vector(marks, 0.0) > 0

    def _run_methods(self, program: Program, waiting: Mask, race: Race) -> None:
        """Run the exact method, with heuristics in between if the campaign is long."""
        decisions = program.integer & program.columns_of(self.own_variables[0])
        decisions &= ~waiting & ~program.columns_of(self.aggregates)
        days = program.vector(self.days, math.nan)
        horizon = RollingHorizon(program, days, decisions, race)
        exact = self.exact_method(program, waiting, race)
        if horizon.periods > SHORT:
            huge = program.A.shape[0] > HUGE_ROWS
            if not huge:
                _run_while_gap_halves(exact, race)
            with race.favoured():
                if huge:
                    horizon.relax_and_fix(QUICK)
                horizon.relax_and_fix(THOROUGH)
            for width in WIDTHS:
                horizon.fix_and_optimise(width)
                if not huge:
                    exact.search(race.spell(race.work / 4))
        exact.search(lambda: False)

    def exact_method(self, program: Program, waiting: Mask, race: Race) -> ExactMethod:
        if any(framework.flows.columns.sized for framework in self.frameworks):
            return SpatialBranching(self.frameworks, program, waiting, race)
        return SingleTree(program, race)


class SingleTree:
    """One tree over the whole program, which shares its bounds with the state."""

    def __init__(self, program: Program, race: Race) -> None:
        self.race = race
        self.state = race.state
        self.tree = Tree(program, self.state.gap, self.state.seed)

    @property
    def dual_bound(self) -> float:
        return self.tree.dual_bound

    @property
    def ended(self) -> bool:
        return self.tree.ended

    def search(self, enough: Callable[[], bool]) -> None:
        def share_and_ask() -> bool:
            self._share_bounds()
            return enough()

        self.race.search(self.tree, share_and_ask)
        self._share_bounds()

    def _share_bounds(self) -> None:
        tree, state = self.tree, self.state
        if tree.incumbent is not None:
            state.update_incumbent(tree.incumbent, tree.primal_bound)
        tree.incumbent = None
        tree.primal_bound = state.primal_bound
        state.update_bound(tree.dual_bound)


def _run_while_gap_halves(exact: ExactMethod, race: Race) -> None:
    """Search in fixed budgets of work, and stop when one fails to halve the gap."""
    while True:
        before = race.gap()
        exact.search(race.spell(TRIAL))
        if race.gap() > before / 2:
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
