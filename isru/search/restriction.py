"""A first plan for a large campaign, from the few flights that its relaxation uses.

A dense timetable offers thousands of flights, and a plan takes a few dozen. With the
rest closed, HiGHS finds a plan quickly. That is a restriction of the program, so its
solutions are plans of the whole, but its bounds prove nothing.
"""

import bisect
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from dataclasses import replace

import cvxpy as cp
import numpy as np

from isru.errors import Inconclusive, Unbounded
from isru.milp import highs
from isru.milp.integrality import relax_big_m, solve_once
from isru.milp.objective_scaling import ObjectiveScale, minimise
from isru.milp.program import Array, Mask, Program
from isru.milp.state import HeuristicState, SearchState
from isru.model.flows import Flows
from isru.network import Leg
from isru.search.implied_integers import relaxing_waits
from isru.search.rolling_horizon import periods_of

PERIOD_COLUMNS = 4000  # the relaxation of one such period is solved in a moment
MOST_OPEN = 0.25  # share of the flights; a restriction that keeps more is hard too
STEPS = 100  # of HiGHS on one restriction, or five times as many while it has no plan
TIME_SHARE = 0.5  # of the time left, for one restriction, and for looking ahead


class Restrictions:
    """Finds plans with all but some flights closed, and records them in the state.

    A set of flights is held as a mask over the columns of their loads.
    """

    def __init__(
        self,
        networks: Sequence[Flows],
        program: Program,
        day: Array,
        waiting: Mask,
        state: HeuristicState,
    ) -> None:
        self.program = program
        self.waiting = waiting
        self.state = state
        self.deadline = state.deadline
        self.relaxation = ObjectiveScale.guess(program).apply(relax_big_m(program))
        self.period = periods_of(day, ~np.isnan(day), PERIOD_COLUMNS)
        self.row_period = program.latest_in_row(self.period)
        self.last = int(self.period.max())
        self.tried: set[bytes] = set()

        numbers: dict[Hashable, int] = {}

        def number_by(key: Callable[[Leg], Hashable]) -> Array:
            """Number the columns of each flight by its key, and all others -1."""
            parts: dict[cp.Variable, Array] = {}
            for flows in networks:
                table = [
                    [numbers.setdefault(key(leg), len(numbers)) if leg.arc else -1]
                    for leg in flows.network.legs
                ]
                parts |= flows.load.by_variable(np.reshape(table, (-1, 1)))
            return program.vector(parts, -1.0)

        self.flight = number_by(lambda leg: leg)
        self.arc = number_by(lambda leg: ("arc", leg.arc))
        self.origin = number_by(lambda leg: leg.start.node)
        self.destination = number_by(lambda leg: leg.end.node)
        self.all_flights = self.flight >= 0

    def search(self) -> None:
        """Find a first plan on few arcs, and then better plans on more of them."""
        used = self._flights_used(self.all_flights, last=0)
        if used is None or not _is_few(used, self.all_flights & (self.period == 0)):
            return
        arcs = self._solve_on_arcs(self._whole_arcs(used))
        if arcs is None:
            return

        # What suits fractions of vehicles may not suit whole ones, so add shortcuts.
        self._solve(self._between_the_same_nodes(arcs))

        # An arc may pay only in a longer campaign, so look ever further ahead.
        if self.state.incumbent is not None:
            self.deadline = self.deadline.after_share(TIME_SHARE)
        last = 0
        while last < self.last // 2:
            last = 2 * last + 1
            used = self._flights_used(self.all_flights, last)
            if used is None:
                return
            if (used & ~arcs).any():
                arcs |= self._whole_arcs(used)
                self._solve_on_arcs(arcs)

    def _solve_on_arcs(self, arcs: Mask) -> Mask | None:
        """Solve on the flights that the relaxation uses, among those of these arcs.

        If it has no solution, more arcs are opened. Returns the arcs that sufficed.
        """
        while (used := self._flights_used(arcs, self.last)) is None:
            needed = self._flights_needed(arcs)
            if needed is None or not (needed & ~arcs).any():
                return None
            arcs = arcs | self._whole_arcs(needed)
        self._solve(used)
        if self.state.incumbent is None:
            self._solve(arcs)
        return arcs

    def _flights_needed(self, arcs: Mask) -> Mask | None:
        """Return flights that take the relaxation past the period where the arcs fail.

        Every flight is opened in that period, and then in ever more before it.
        """

        def fails(last: int) -> bool:
            return self._flights_used(arcs, last) is None

        last = bisect.bisect_left(range(self.last), True, key=fails)
        span = 1
        while True:
            recent = self.all_flights & (self.period > last - span)
            used = self._flights_used(arcs | recent, last)
            if used is not None or span > last:
                return used
            span *= 2

    def _flights_used(self, flights: Mask, last: int) -> Mask | None:
        """Return those of the flights that the relaxation up to a period uses."""
        if self.state.should_stop():
            return None
        seen = self.period <= last
        program = self._only(flights, self.relaxation)
        program = replace(program, cost=np.where(seen, program.cost, 0.0))
        try:
            x = highs.solve_lp(program, self.deadline, self.row_period <= last)
        except Unbounded:  # the rows that bound it may be later ones
            return None
        if x is None:
            return None
        return self.all_flights & np.isin(self.flight, self.flight[seen & (x > 0)])

    def _whole_arcs(self, flights: Mask) -> Mask:
        """Return every flight on the arcs of these flights."""
        return np.isin(self.arc, self.arc[flights])

    def _between_the_same_nodes(self, flights: Mask) -> Mask:
        """Return every flight whose two ends are both visited by these flights."""
        nodes = np.union1d(self.origin[flights], self.destination[flights])
        return np.isin(self.origin, nodes) & np.isin(self.destination, nodes)

    def _only(self, flights: Mask, program: Program) -> Program:
        """Return the program with all other flights closed."""
        return program.fix(self.all_flights & ~flights, program.lower)

    def _solve(self, flights: Mask) -> None:
        """Let HiGHS look for a plan on these flights, if they are few and untried."""
        state = self.state
        is_new = flights.tobytes() not in self.tried
        if state.should_stop() or not (is_new and _is_few(flights, self.all_flights)):
            return
        self.tried.add(flights.tobytes())
        inner = state.for_another_program(state.gap)
        inner.deadline = self.deadline.after_share(TIME_SHARE)
        with suppress(Inconclusive):
            restricted = self._only(flights, self.program)
            minimise(restricted, self._search_briefly, inner, solve_once)
        if inner.incumbent is not None:
            state.update_incumbent(inner.incumbent, inner.primal_bound)

    def _search_briefly(self, program: Program, state: SearchState) -> None:
        """Run HiGHS for some steps, and for more of them while there is no plan."""

        def enough(bounds: list[float]) -> bool:
            has_plan = min(state.primal_bound, self.state.primal_bound) < np.inf
            return len(bounds) > (STEPS if has_plan else 5 * STEPS)

        with relaxing_waits(program, self.waiting, state) as relaxed:
            highs.solve_mip(relaxed, state, enough=enough)


def _is_few(flights: Mask, among: Mask) -> bool:
    return bool(flights.sum() <= MOST_OPEN * among.sum())
