"""Good plans for long campaigns, from a few years at a time. These find plans; they prove nothing."""

import math
import time

import numpy as np
from numpy.typing import NDArray

from isru.milp import highs
from isru.milp.program import Array, Program
from isru.milp.watch import Watch
from isru.search.tree import Tree

STEP = 22  # integer decisions in one period
WINDOW = 2  # periods that are open at once
AHEAD = 4  # relaxed periods seen beyond the window
SIZING = 20  # periods seen by the window that settles the sizes
MARGIN = 2  # periods on each side of a reopened window in which loads may change
NODES = 300  # for one window


class Periods:
    """A program's columns and rows, cut by day into periods with equally many integer decisions."""

    def __init__(self, program: Program, day: Array, watch: Watch) -> None:
        self.program, self.watch = program, watch
        self.dated = ~np.isnan(day)  # sizes, and a user's own variables, have no day
        decisions = np.sort(day[self.dated & program.integer & (program.upper > program.lower)])
        starts = np.unique(decisions[STEP::STEP])
        self.count = len(starts) + 1
        self.of_column = np.where(self.dated, np.searchsorted(starts, day, side="right"), -1)
        self.of_row = (program.A != 0).multiply(self.of_column + 1).max(axis=1).toarray().ravel() - 1

    def _before(self, period: int) -> NDArray[np.bool_]:
        return self.dated & (self.of_column < period)

    def _search(self, tree: Tree, nodes: float, seconds: float) -> Array | None:
        until = time.monotonic() + seconds

        def enough() -> bool:
            spent = tree.nodes >= nodes or time.monotonic() > until
            return self.watch.over() or (spent and tree.cost < math.inf)

        tree.search(enough, 10 * nodes)
        return tree.best

    def grow(self, share: float) -> None:
        """Plan a window in whole units with the time after it relaxed, keep its first period, and move on.

        The first window looks far ahead, since it settles the sizes; later ones look only a little ahead.
        """
        program, x = self.program, np.clip(0, self.program.lower, self.program.upper)
        until = time.monotonic() + share * self.watch.left()
        steps = self.count - WINDOW + 1
        for start in range(steps):
            seconds = (until - time.monotonic()) / (steps - start if start else 2)
            for first in sorted({start, max(start - WINDOW, 0), 0}, reverse=True):  # reopen more, if ruled out
                held = (self._before(first) & program.integer) | self._before(first - 2) | (~self.dated & (first > 0))
                window = program.fixing(held, x).relaxing(self.of_column >= start + WINDOW)
                ahead = self.of_row < start + (WINDOW + AHEAD if first > 0 else SIZING)
                if (found := self._search(Tree(window, 1e-3, self.watch.seed, rows=ahead), NODES, seconds)) is not None:
                    break
            if found is None:
                return
            x = found
        self._settle(x)

    def _settle(self, x: Array) -> None:
        """Offer a plan, after letting its loads and plant sizes follow its flights over the whole horizon."""
        program = self.program
        self.watch.offer(x, program.objective(x))
        if (settled := highs.solve_linear(program.fixing(program.integer, x), self.watch.left())) is not None:
            self.watch.offer(settled, program.objective(settled))

    def improve(self, until: float, widest: int) -> None:
        """Reopen each window of the best plan in turn; when a pass saves little, widen the windows."""
        program, watch, width = self.program, self.watch, WINDOW
        while width <= widest:
            before = watch.cost
            for start in range(self.count - width + 1):
                if watch.best is None or watch.over() or time.monotonic() > until:
                    return
                outside = self._before(start) | (self.of_column >= start + width)
                far = self._before(start - MARGIN) | (self.of_column >= start + width + MARGIN)
                # Sizes can move only if their delivery and everything that they feed can move too.
                held = (outside & program.integer) | ((far | ~self.dated) & (start > 0))
                tree = Tree(program.fixing(held, watch.best), 1e-4, watch.seed, watch.cost)
                if (found := self._search(tree, NODES, until - time.monotonic())) is not None:
                    self._settle(found)
            width += watch.cost >= before - 5e-3 * abs(before)
