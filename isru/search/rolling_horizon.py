"""Good plans for long campaigns, from a few years at a time. These find plans; they prove nothing."""

import math
import time
from typing import NamedTuple

import numpy as np

from isru.milp import highs
from isru.milp.program import Array, Mask, Program
from isru.search.branch_and_bound import Tree
from isru.search.race import Race

STEP = 9  # whole-number decisions in one period
MARGIN = 2  # periods on each side of a reopened window in which loads may change
WIDTHS = (2, 3, 4, 5, 6)  # of the reopened windows, in periods
NODES = 300  # for one window


class Care(NamedTuple):
    """How thoroughly a plan is grown."""

    window: int  # periods that are open at once
    ahead: int  # relaxed periods seen beyond the window
    sizing: int  # periods seen by the window that settles the sizes
    nodes: int


HASTY, CAREFUL = (
    Care(window=1, ahead=2, sizing=6, nodes=30),
    Care(window=2, ahead=4, sizing=20, nodes=NODES),
)


class Periods:
    """A program's columns and rows, cut by day into periods with equally many of the ``decided`` columns."""

    def __init__(self, program: Program, day: Array, decided: Mask, race: Race) -> None:
        self.program, self.race, self.watch = program, race, race.watch
        self.dated = ~np.isnan(day)  # sizes, and a user's own variables, have no day
        decisions = np.sort(day[self.dated & decided & (program.upper > program.lower)])
        starts = np.unique(decisions[STEP::STEP])
        self.count = len(starts) + 1
        self.of_column = np.where(
            self.dated, np.searchsorted(starts, day, side="right"), -1
        )
        self.of_row = (program.A != 0).multiply(self.of_column + 1).max(
            axis=1
        ).toarray().ravel() - 1

    def _before(self, period: int) -> Mask:
        return self.dated & (self.of_column < period)

    def _search(self, tree: Tree, nodes: float, seconds: float) -> Array | None:
        until = time.monotonic() + seconds

        def enough() -> bool:
            return tree.cost < math.inf and (
                tree.nodes >= nodes or time.monotonic() > until
            )

        self.race.search(tree, enough, 10 * nodes)
        return tree.best

    def grow(self, care: Care) -> None:
        """Plan a window in whole units with the time after it relaxed, keep its first period, and move on.

        The first window looks far ahead, since it settles the sizes; later ones look only a little ahead.
        """
        program, x = self.program, np.clip(0, self.program.lower, self.program.upper)
        until = time.monotonic() + 0.7 * self.watch.left()
        steps = max(self.count - care.window + 1, 1)
        for start in range(steps):
            seconds = (until - time.monotonic()) / (steps - start if start else 2)
            for first in sorted(
                {start, max(start - 2, 0), 0}, reverse=True
            ):  # reopen more, if ruled out
                if self.watch.over():
                    return
                held = (
                    (self._before(first) & program.integer)
                    | self._before(first - 2)
                    | (~self.dated & (first > 0))
                )
                window = program.fixing(held, x).relaxing(
                    self.of_column >= start + care.window
                )
                ahead = self.of_row < start + (
                    care.window + care.ahead if first > 0 else care.sizing
                )
                tree = Tree(window, 1e-3, self.watch.seed, rows=ahead)
                if (found := self._search(tree, care.nodes, seconds)) is not None:
                    break
            if found is None:
                return
            x = found
        self._settle(x)

    def _settle(self, x: Array) -> None:
        """Offer a plan, after letting its loads and plant sizes follow its flights over the whole horizon."""
        program = self.program
        self.watch.offer(x, program.objective(x))
        if (
            settled := highs.solve_linear(
                program.fixing(program.integer, x), self.watch.left()
            )
        ) is not None:
            self.watch.offer(settled, program.objective(settled))

    def improve(self, width: int) -> None:
        """Reopen each window of the best plan in turn, until a pass saves little."""
        program, watch, before = self.program, self.watch, math.inf
        while before - watch.cost > 5e-3 * abs(watch.cost):
            before = watch.cost
            for start in range(self.count - width + 1):
                if watch.best is None or watch.over():
                    return
                outside = self._before(start) | (self.of_column >= start + width)
                far = self._before(start - MARGIN) | (
                    self.of_column >= start + width + MARGIN
                )
                # Sizes can move only if their delivery and everything that they feed can move too.
                held = (outside & program.integer) | ((far | ~self.dated) & (start > 0))
                tree = Tree(
                    program.fixing(held, watch.best), 1e-4, watch.seed, watch.cost
                )
                if (found := self._search(tree, NODES, math.inf)) is not None:
                    self._settle(found)
