"""The order of our search methods. Only those that cover the whole program may prove a bound."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import cvxpy as cp
import numpy as np

from isru.hedging.decomposition import Apart
from isru.milp.program import Array, Mask, Program
from isru.milp.state import Watch
from isru.model import rules
from isru.model.flows import Flows
from isru.model.framework import Framework
from isru.search import implied_integers as stock
from isru.search.branch_and_bound import Tree
from isru.search.race import SECOND, Race
from isru.search.rolling_horizon import CAREFUL, HASTY, WIDTHS, Periods
from isru.search.spatial_branching import Sizing
from isru.search.valid_inequalities import Tightening

Marks = dict[cp.Variable, Array]
SHORT = 8  # periods; the paper's three-year campaign has 6
HUGE_ROWS = 5000  # in so large a program the tree would not find even a first plan soon
TRIAL = 10 * SECOND  # of the tree, before a campaign is planned by periods
SHORTEST_TURN, LONGER = SECOND, 4


class Tuned:
    """Rows to add to some frameworks, and a search for the program that has them. A hedge has one for each future."""

    def __init__(self, frameworks: Sequence[Framework], threads: int) -> None:
        self.frameworks, self.threads = frameworks, threads
        tightenings = [Tightening(framework) for framework in frameworks]
        self.owned = [
            rules.variables([*f.constraints, *t.rows])
            for f, t in zip(frameworks, tightenings, strict=True)
        ]
        self.rows = [row for tightening in tightenings for row in tightening.rows]
        self.totals = [
            totals for tightening in tightenings for totals in tightening.totals
        ]
        self.days = {
            variable: days
            for tightening in tightenings
            for variable, days in tightening.days.items()
        }

    def search(self, program: Program, watch: Watch) -> None:
        waiting = self._columns(program, _waits)
        way = stock.safe_rounding(program, waiting)
        relaxed = replace(
            program.relaxing(way != 0), late=self._columns(program, _cargo)
        )
        with Race(relaxed, watch, self.threads) as race:
            if not watch.over():
                self._search(relaxed, waiting, race)
        watch.found = [(stock.rounded(x, way), cost) for x, cost in watch.found]

    def _columns(self, program: Program, marked: Callable[[Flows], Marks]) -> Mask:
        marks = {
            v: mark
            for framework in self.frameworks
            for v, mark in marked(framework.flows).items()
        }
        return program.vector(marks, 0.0) > 0

    def _search(self, program: Program, waiting: Mask, race: Race) -> None:
        """Prove with the tree. If the campaign is not short, plan by periods between the tree's spells."""
        decided = (
            program.integer
            & program.columns_of(self.owned[0])
            & ~waiting
            & ~program.columns_of(self.totals)
        )
        periods = Periods(program, program.vector(self.days, math.nan), decided, race)
        whole = self._prover(program, waiting, race)
        if periods.count > SHORT:
            huge = program.A.shape[0] > HUGE_ROWS
            if not huge:
                _search_while_it_pays(whole, race)
            with race.favoured():
                if huge:
                    periods.grow(HASTY)
                periods.grow(CAREFUL)
            for width in WIDTHS:
                periods.improve(width)
                if not huge:
                    whole.search(race.spell(race.work / 4))
        whole.search(lambda: False)

    def _prover(self, program: Program, waiting: Mask, race: Race) -> "Prover":
        if any(framework.flows.columns.sized for framework in self.frameworks):
            return Sizing(self.frameworks, program, waiting, race)
        if len(self.frameworks) == 1:
            return Whole(program, race)
        owned = [program.columns_of(variables) for variables in self.owned]
        sizes = [
            plant.size
            for framework in self.frameworks
            for plant in framework.plants.values()
        ]
        plants = program.columns_of(
            variable for size in sizes for variable in size.variables()
        )
        return InTurns(Apart(program, owned, plants, race), Whole(program, race), race)


def _waits(flows: Flows) -> Marks:
    return flows.load.by_variable(
        [[leg.arc is None] for leg in flows.network.legs] or False
    )


def _cargo(flows: Flows) -> Marks:
    """Which item rides on which flight moves the bound little while the flights are in fractions."""
    cargo = np.ones(flows.load.upper.shape[1])
    cargo[[flows.columns.index[name] for name in flows.scenario.vehicles]] = 0
    return flows.load.by_variable(cargo) | flows.drawn.by_variable(cargo)


class Whole:
    """The tree over the whole program."""

    def __init__(self, program: Program, race: Race) -> None:
        self.race, self.watch = race, race.watch
        self.tree = Tree(program, self.watch.gap, self.watch.seed)

    @property
    def bound(self) -> float:
        return self.tree.bound

    @property
    def ended(self) -> bool:
        return self.tree.ended

    def search(self, enough: Callable[[], bool]) -> None:
        def share_and_ask() -> bool:
            if self.tree.best is not None:
                self.watch.offer(self.tree.best, self.tree.cost)
            self.tree.best, self.tree.cost = None, self.watch.cost
            self.watch.prove(self.tree.bound)
            return enough()

        self.race.search(self.tree, share_and_ask)
        share_and_ask()


class InTurns:
    """Futures apart get near the optimum sooner, but seldom prove it. So the whole tree has turns too.

    The one whose own gap last shrank faster gets the longer turn.
    """

    def __init__(self, apart: Apart, whole: Whole, race: Race) -> None:
        self.searches: list[Apart | Whole] = [apart, whole]
        self.rates = {apart: math.inf, whole: 0.0}
        self.race, self.watch = race, race.watch

    def search(self, enough: Callable[[], bool]) -> None:
        while not (
            enough()
            or self.watch.over()
            or all(search.ended for search in self.searches)
        ):
            self._turn(self.searches[0], enough)
            self.searches.reverse()

    def _turn(self, search: Apart | Whole, enough: Callable[[], bool]) -> None:
        leads = self.rates[search] >= max(self.rates.values())
        work = max(self.race.work / 10, SHORTEST_TURN) * (LONGER if leads else 1)
        before, until = search.bound, self.race.work + work
        with self.race.favoured():
            search.search(lambda: self.race.work >= until or enough())
        cost = self.watch.cost
        if search.ended:
            self.rates[search] = 0.0
        elif before > -math.inf and search.bound < cost < math.inf:
            self.rates[search] = (
                math.log((cost - before) / (cost - search.bound)) / work
            )


Prover = Whole | Sizing | InTurns


def _search_while_it_pays(whole: Prover, race: Race) -> None:
    """One spell, and more for as long as each halves the gap."""
    while True:
        before = race.gap()
        whole.search(race.spell(TRIAL))
        if race.gap() > before / 2:
            return
