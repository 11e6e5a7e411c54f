"""Our search and HiGHS's take turns, and share their plans and bounds.

Neither suits every campaign, so the one that has lately closed more of the gap gets
the longer turns. Turns are measured in work and not in seconds, so that a solve gives
the same plan each time.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from isru.milp.program import Program
from isru.milp.state import SearchState
from isru.search.branch_and_bound import Tree
from isru.search.rival import Rival, work_of_a_solve

SECOND = 15e6  # roughly the work that a second does
FIRST_TRY = (0.1 * SECOND, 0.5 * SECOND)  # of HiGHS, at least and at most
HEAD_START = 1.5 * SECOND  # of our search, after that
LEAST_SHARE = 0.1  # of the work, for either side
SPELL_SHARE = 0.12  # of the time left, where there is a limit
IDLE_GAIN = 0.05  # credited to both sides, so that they share evenly when neither gains
WIDE_GAP = 0.2  # above this no gain counts, since a bad plan is easily bettered
MEMORY = 0.7  # the weight that a side's earlier turns keep beside its latest


@dataclass
class Record:
    """One side's recent gain, as the logarithm of the gap's shrinkage, and its work."""

    gain: float = 0.0
    work: float = 0.0

    def add(self, gap_before: float, gap_after: float, work: float) -> None:
        self.gain = MEMORY * self.gain + max(math.log(gap_before / gap_after), 0)
        self.work = MEMORY * self.work + work

    def promise(self, work: float) -> float:
        """What this much more work would gain."""
        return IDLE_GAIN + self.gain * work / max(self.work, 1)


class Race:
    """Gives HiGHS the first turn, the last, and turns between our trees' steps."""

    def __init__(self, program: Program, state: SearchState, threads: int) -> None:
        self.state, self.rival = state, Rival(program, state, max(threads - 1, 1))
        self.own_core, self.is_favoured = threads > 1, False
        self.ours, self.theirs = Record(), Record()
        self.work = self.their_work = 0.0  # of both sides, and of HiGHS alone
        self.turn_start, self.turn_end = 0.0, HEAD_START

    def __enter__(self) -> "Race":
        if self.own_core:
            self.rival.allow(math.inf)
        else:
            least, most = FIRST_TRY
            self.rival.take_turn(min(max(3 * self.rival.next_step(), least), most))
        self.gap_at_start = self.gap()
        return self

    def __exit__(self, error: object, *_: object) -> None:
        try:
            if error is None and not self.state.should_stop():
                self.rival.take_turn(math.inf)
        finally:
            self.rival.cancel()

    def search(
        self,
        tree: Tree,
        enough: Callable[[], bool] = lambda: False,
        nodes: float = math.inf,
    ) -> None:
        def stop() -> bool:
            self.count(work_of_a_solve(tree.program))
            return enough() or self.state.should_stop()

        tree.search(stop, nodes)

    def count(self, work: float) -> None:
        """All that our side does must be counted, or HiGHS would wait for it."""
        self.work += work
        if (
            self.work >= self.turn_end
            and not self.own_core
            and not self.state.should_stop()
        ):
            self._let_highs_in()

    def spell(self, work: float) -> Callable[[], bool]:
        """Return a test of whether we have done this much work, or used our time."""
        until = self.work - self.their_work + work
        left = self.state.deadline.seconds_left()
        return lambda: (
            self.work - self.their_work >= until
            or self.state.deadline.seconds_left() < (1 - SPELL_SHARE) * left
        )

    @contextmanager
    def favoured(self) -> Iterator[None]:
        """For work of ours that shows its gain only at its end."""
        self.is_favoured = True
        yield
        self.is_favoured = False

    def _let_highs_in(self) -> None:
        self.ours.add(self.gap_at_start, gap := self.gap(), self.work - self.turn_start)
        ours, theirs = self.ours.promise(self.work), self.theirs.promise(self.work)
        share = 0.0 if self.is_favoured else theirs / (ours + theirs)
        both_turns = self.work / 4
        their_turn = both_turns * min(max(share, LEAST_SHARE), 1 - LEAST_SHARE)
        self.rival.take_turn(their_turn)
        self.their_work += their_turn
        self.theirs.add(gap, self.gap(), their_turn)
        self.turn_start, self.turn_end = self.work + their_turn, self.work + both_turns
        self.work, self.gap_at_start = self.turn_start, self.gap()

    def gap(self) -> float:
        """The gap, kept within the range in which a gain counts."""
        cost, bound = self.state.primal_bound, self.state.dual_bound
        gap = (cost - bound) / abs(cost) if 0 < abs(cost) < math.inf else WIDE_GAP
        return min(max(gap, 1e-9), WIDE_GAP)
