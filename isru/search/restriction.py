"""A first plan for a large campaign, from the few flights that its relaxation uses.

A dense timetable offers thousands of flights, and a plan takes a few dozen. With the
rest closed, HiGHS finds a plan quickly. That is a restriction of the program, so its
solutions are plans of the whole, but its bounds prove nothing.
"""

import bisect
from contextlib import suppress
from dataclasses import replace

import numpy as np

from isru.errors import Inconclusive, Unbounded
from isru.milp import highs
from isru.milp.integrality import relax_big_m, solve_once
from isru.milp.objective_scaling import ObjectiveScale, minimise
from isru.milp.program import Mask, Program
from isru.milp.state import HeuristicState, SearchState
from isru.search.annotations import Annotations
from isru.search.implied_integers import relaxing_waits
from isru.search.rolling_horizon import periods_of
from isru.search.settings import SearchSettings


class Restrictions:
    """Finds plans with all but some flights closed, and records them in the state."""

    def __init__(
        self,
        program: Program,
        annotations: Annotations,
        state: HeuristicState,
        settings: SearchSettings,
    ) -> None:
        self.program = program
        self.annotations = annotations
        self.state = state
        self.settings = settings
        self.deadline = state.deadline
        self.relaxation = ObjectiveScale.guess(program).apply(relax_big_m(program))
        day = annotations.day
        self.period = periods_of(
            day, ~np.isnan(day), settings.restriction_period_columns
        )
        self.row_period = program.latest_in_row(self.period)
        self.last = int(self.period.max())
        self.tried: set[bytes] = set()
        self.all_flights = annotations.all_flights

    def search(self) -> None:
        """Find a first plan on few arcs, and then better plans on more of them."""
        used = self._flights_used(self.all_flights, last=0)
        if used is None or not self._is_few(
            used, self.all_flights & (self.period == 0)
        ):
            return
        arcs = self._solve_on_arcs(self._whole_arcs(used))
        if arcs is None:
            return

        # What suits fractions of vehicles may not suit whole ones, so add shortcuts.
        self._solve(self._between_the_same_nodes(arcs))
        # The later steps would try this too, but the time may be up before them.
        self._solve(self.annotations.required_flights)

        # An arc may pay only in a longer campaign, so look ever further ahead.
        if self.state.incumbent is not None:
            self.deadline = self.deadline.after_share(
                self.settings.restriction_time_share
            )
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
        program = self.annotations.only(flights, self.relaxation)
        program = replace(program, cost=np.where(seen, program.cost, 0.0))
        try:
            x = highs.solve_lp(program, self.deadline, self.row_period <= last)
        except Unbounded:  # the rows that bound it may be later ones
            return None
        if x is None:
            return None
        return self.annotations.flights_with(seen & (x > 0))

    def _whole_arcs(self, flights: Mask) -> Mask:
        """Return every flight on the arcs of these flights."""
        return np.isin(self.annotations.arc, self.annotations.arc[flights])

    def _between_the_same_nodes(self, flights: Mask) -> Mask:
        """Return every flight whose two ends are both visited by these flights."""
        origin, destination = self.annotations.ends
        nodes = np.union1d(origin[flights], destination[flights])
        return np.isin(origin, nodes) & np.isin(destination, nodes)

    def _is_few(self, flights: Mask, among: Mask) -> bool:
        return bool(flights.sum() <= self.settings.restriction_most_open * among.sum())

    def _solve(self, flights: Mask) -> None:
        """Let HiGHS look for a plan on these flights, if they are few and untried."""
        state = self.state
        is_new = flights.tobytes() not in self.tried
        if state.should_stop() or not (
            is_new and self._is_few(flights, self.all_flights)
        ):
            return
        self.tried.add(flights.tobytes())
        inner = state.for_another_program(state.gap)
        inner.deadline = self.deadline.after_share(self.settings.restriction_time_share)
        with suppress(Inconclusive):
            restricted = self.annotations.only(flights, self.program)
            minimise(restricted, self._search_briefly, inner, solve_once)
        if inner.incumbent is not None:
            state.update_incumbent(inner.incumbent, inner.primal_bound)

    def _search_briefly(self, program: Program, state: SearchState) -> None:
        """Run HiGHS for some steps, and for more of them while there is no plan."""

        steps = self.settings.restriction_steps

        def enough(bounds: list[float]) -> bool:
            has_plan = min(state.primal_bound, self.state.primal_bound) < np.inf
            return len(bounds) > (steps if has_plan else 5 * steps)

        with relaxing_waits(program, self.annotations.waiting, state) as relaxed:
            highs.solve_mip(relaxed, state, enough=enough)
