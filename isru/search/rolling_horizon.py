"""Heuristics for long campaigns: relax-and-fix, and fix-and-optimise.

They find plans from a few years at a time, and they prove no bound.
"""

import math

import numpy as np
from numpy.typing import NDArray

from isru.milp import highs
from isru.milp.program import Array, Mask, Program
from isru.milp.state import HeuristicState
from isru.search.annotations import Annotations
from isru.search.branch_and_bound import Tree
from isru.search.settings import SearchSettings, Window


def periods_of(day: Array, counted: Mask, size: int) -> NDArray[np.intp]:
    """Cut the days into periods that have about ``size`` of the counted columns each.

    Returns the period of each column, or -1 for one that has no day.
    """
    starts = np.unique(np.sort(day[counted])[size::size])
    return np.where(np.isnan(day), -1, np.searchsorted(starts, day, side="right"))


class RollingHorizon:
    """A program cut by day into periods, with equally many decisions in each."""

    def __init__(
        self,
        program: Program,
        annotations: Annotations,
        state: HeuristicState,
        settings: SearchSettings,
    ) -> None:
        self.program = program
        self.state = state
        self.settings = settings
        day = annotations.day
        self.dated = ~np.isnan(day)
        is_open = self.dated & annotations.decisions & (program.upper > program.lower)
        self.column_period = periods_of(day, is_open, settings.period_decisions)
        self.periods = max(int(self.column_period.max()) + 1, 1)
        self.row_period = program.latest_in_row(self.column_period)

    def _before(self, period: int) -> Mask:
        return self.dated & (self.column_period < period)

    def _from(self, period: int) -> Mask:
        return self.column_period >= period

    def relax_and_fix(self, window: Window) -> None:
        """Solve a window with all later periods relaxed, fix its start, and move on."""
        x = np.clip(0, self.program.lower, self.program.upper)
        until = self.state.deadline.after_share(self.settings.relax_and_fix_time_share)
        steps = max(self.periods - window.width + 1, 1)
        for start in range(steps):
            seconds = until.seconds_left() / (steps - start if start else 2)
            # If the fixed periods leave no solution, reopen two of them, and then all.
            for first_open in sorted({start, max(start - 2, 0), 0}, reverse=True):
                if self.state.should_stop():
                    return
                tree = self._window(x, first_open, start, window)
                found = self._search_window(tree, window.nodes, seconds)
                if found is not None:
                    break
            if found is None:
                return
            x = found
        self._record(x)

    def _window(self, x: Array, first_open: int, start: int, window: Window) -> Tree:
        """Return the tree of one step of relax-and-fix."""
        fixed = self._before(first_open) & self.program.integer
        fixed |= self._before(first_open - 2)
        seen = window.first_look_ahead
        if first_open > 0:
            fixed |= ~self.dated
            seen = window.width + window.look_ahead
        program = self.program.fix(fixed, x).relax(self._from(start + window.width))
        rows = self.row_period < start + seen
        return Tree(program, self.state, self.settings, 1e-3, rows=rows)

    def fix_and_optimise(self, width: int) -> None:
        """Reopen each window of the incumbent in turn, until a pass saves little."""
        state, settings = self.state, self.settings
        margin = settings.reopened_margin
        until = state.deadline.after_share(settings.fix_and_optimise_time_share)
        before = math.inf
        while before - state.primal_bound > 5e-3 * abs(state.primal_bound):
            before = state.primal_bound
            for start in range(self.periods - width + 1):
                if state.incumbent is None or state.should_stop() or until.has_passed():
                    return
                end = start + width
                fixed = (self._before(start) | self._from(end)) & self.program.integer
                # Sizes can move only if their delivery and all that they feed can too.
                if start > 0:
                    far = self._before(start - margin) | self._from(end + margin)
                    fixed |= far | ~self.dated
                window = self.program.fix(fixed, state.incumbent)
                tree = Tree(window, state, settings, 1e-4, state.primal_bound)
                found = self._search_window(tree, settings.reopened_nodes, math.inf)
                if found is not None:
                    self._record(found)

    def _search_window(self, tree: Tree, nodes: float, seconds: float) -> Array | None:
        """Search within these limits; for a first solution, ten times the nodes."""
        until = self.state.deadline.within(seconds)

        def enough() -> bool:
            used_up = tree.nodes >= nodes or until.has_passed()
            return used_up and tree.primal_bound < math.inf

        tree.search(enough, 10 * nodes)
        return tree.incumbent

    def _record(self, x: Array) -> None:
        """Record x, and the best solution over the whole horizon with its integers."""
        program = self.program
        self.state.update_incumbent(x, program.objective(x))
        same_integers = program.fix(program.integer, x)
        better = highs.solve_lp(same_integers, self.state.deadline)
        if better is not None:
            self.state.update_incumbent(better, program.objective(better))
