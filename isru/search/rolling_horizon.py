"""Heuristics for long campaigns: relax-and-fix, and fix-and-optimise.

They find plans from a few years at a time, and they prove no bound.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from isru.milp import highs
from isru.milp.program import Array, Mask, Program
from isru.milp.state import HeuristicState
from isru.search.branch_and_bound import Tree

STEP = 9  # integer decisions in one period
MARGIN = 2  # periods on each side of a reopened window in which loads may change
NODES = 300  # for one window
# Of the time left, where there is a limit.
RELAX_AND_FIX_SHARE, FIX_AND_OPTIMISE_SHARE = 0.7, 0.25


class WindowSettings(NamedTuple):
    """How thorough relax-and-fix is."""

    width: int  # periods that are integer at once
    look_ahead: int  # relaxed periods that are seen beyond those
    first_look_ahead: int  # periods seen by the first window, which chooses the sizes
    nodes: int


QUICK = WindowSettings(width=1, look_ahead=2, first_look_ahead=6, nodes=30)
THOROUGH = WindowSettings(width=2, look_ahead=4, first_look_ahead=20, nodes=NODES)


def periods_of(day: Array, counted: Mask, size: int) -> NDArray[np.intp]:
    """Cut the days into periods that have about ``size`` of the counted columns each.

    Returns the period of each column, or -1 for one that has no day.
    """
    starts = np.unique(np.sort(day[counted])[size::size])
    return np.where(np.isnan(day), -1, np.searchsorted(starts, day, side="right"))


class RollingHorizon:
    """A program cut by day into periods, with equally many ``decisions`` in each."""

    def __init__(
        self, program: Program, day: Array, decisions: Mask, state: HeuristicState
    ) -> None:
        self.program = program
        self.state = state
        self.dated = ~np.isnan(day)  # sizes, and a user's own variables, have no day
        is_open = self.dated & decisions & (program.upper > program.lower)
        self.column_period = periods_of(day, is_open, STEP)
        self.periods = max(int(self.column_period.max()) + 1, 1)
        self.row_period = program.latest_in_row(self.column_period)

    def _before(self, period: int) -> Mask:
        return self.dated & (self.column_period < period)

    def _from(self, period: int) -> Mask:
        return self.column_period >= period

    def relax_and_fix(self, settings: WindowSettings) -> None:
        """Solve a window with all later periods relaxed, fix its start, and move on."""
        x = np.clip(0, self.program.lower, self.program.upper)
        until = self.state.deadline.after_share(RELAX_AND_FIX_SHARE)
        steps = max(self.periods - settings.width + 1, 1)
        for start in range(steps):
            seconds = until.seconds_left() / (steps - start if start else 2)
            # If the fixed periods leave no solution, reopen two of them, and then all.
            for first_open in sorted({start, max(start - 2, 0), 0}, reverse=True):
                if self.state.should_stop():
                    return
                tree = self._window(x, first_open, start, settings)
                found = self._search_window(tree, settings.nodes, seconds)
                if found is not None:
                    break
            if found is None:
                return
            x = found
        self._record(x)

    def _window(
        self, x: Array, first_open: int, start: int, settings: WindowSettings
    ) -> Tree:
        """Return the tree of one step of relax-and-fix."""
        fixed = self._before(first_open) & self.program.integer
        fixed |= self._before(first_open - 2)
        seen = settings.first_look_ahead
        if first_open > 0:
            fixed |= ~self.dated
            seen = settings.width + settings.look_ahead
        window = self.program.fix(fixed, x).relax(self._from(start + settings.width))
        return Tree(window, self.state, 1e-3, rows=self.row_period < start + seen)

    def fix_and_optimise(self, width: int) -> None:
        """Reopen each window of the incumbent in turn, until a pass saves little."""
        state = self.state
        until = state.deadline.after_share(FIX_AND_OPTIMISE_SHARE)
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
                    far = self._before(start - MARGIN) | self._from(end + MARGIN)
                    fixed |= far | ~self.dated
                window = self.program.fix(fixed, state.incumbent)
                tree = Tree(window, state, 1e-4, state.primal_bound)
                found = self._search_window(tree, NODES, math.inf)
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
