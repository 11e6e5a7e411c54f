"""What a search knows so far: its incumbent and its bounds."""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

from isru.milp.deadline import Deadline
from isru.milp.program import Array, Program
from isru.milp.progress import Progress

POOL_SIZE = 21


@dataclass
class SearchState:
    """The state of the search of one program, which several methods may share."""

    gap: float
    deadline: Deadline = field(default_factory=Deadline)
    seed: int = 0
    progress: Progress = field(default_factory=Progress)

    incumbent: Array | None = None  # the best solution so far
    primal_bound: float = math.inf  # the incumbent's objective
    dual_bound: float = -math.inf  # holds for the whole program; +inf if infeasible
    abs_tolerance: float = 0.0  # a difference in objective that is only rounding
    finished: bool = False  # one method has ended with a proof, so the others may stop
    # The latest incumbents and their objectives, in case the best proves infeasible.
    pool: list[tuple[Array, float]] = field(default_factory=list)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def child(self, **changes: Any) -> "SearchState":
        """Return a copy for a sub-search, whose findings do not change this state."""
        return replace(self, pool=[], finished=False, **changes)

    def for_another_program(self, gap: float) -> "SearchState":
        """Return a silent state with this deadline, and no incumbent or bounds."""
        return SearchState(gap, self.deadline, self.seed)

    def update_incumbent(self, x: Array, objective: float) -> None:
        """Make x the incumbent, if it is better than the present one."""
        with self.lock:
            if objective < self.primal_bound:
                self.incumbent = x
                self.primal_bound = objective
                self.pool = [*self.pool, (x, objective)][-POOL_SIZE:]

    def update_bound(self, bound: float) -> None:
        """Raise the dual bound to this value, if it is higher."""
        with self.lock:
            self.dual_bound = max(self.dual_bound, bound)

    def is_optimal(self) -> bool:
        """Return whether the gap is proved, or that there is no solution."""
        return self.can_prune(self.dual_bound)

    def is_within(self, gap: float) -> bool:
        """Return whether the incumbent is proved to be within this gap."""
        return self.dual_bound >= cutoff(self.primal_bound, gap)

    def can_prune(self, bound: float) -> bool:
        """Return whether a bound is within the gap of the incumbent, up to rounding."""
        return bound + self.abs_tolerance >= cutoff(self.primal_bound, self.gap + 1e-8)

    def should_stop(self) -> bool:
        """Return whether time is up or the gap is closed, and redraw the progress line.

        Unlike ``is_optimal`` it allows no rounding, so a search ends with a margin.
        """
        self.progress.show(self.primal_bound, self.dual_bound)
        return self.deadline.has_passed() or self.gap_is_closed()

    def gap_is_closed(self) -> bool:
        return self.finished or self.is_within(self.gap)


class HeuristicState:
    """A heuristic's view of a search. It can record a solution, but never a bound."""

    __slots__ = ("_state",)

    def __init__(self, state: SearchState) -> None:
        self._state = state

    @property
    def gap(self) -> float:
        return self._state.gap

    @property
    def deadline(self) -> Deadline:
        return self._state.deadline

    @property
    def seed(self) -> int:
        return self._state.seed

    @property
    def incumbent(self) -> Array | None:
        return self._state.incumbent

    @property
    def primal_bound(self) -> float:
        return self._state.primal_bound

    def update_incumbent(self, x: Array, objective: float) -> None:
        self._state.update_incumbent(x, objective)

    def should_stop(self) -> bool:
        return self._state.should_stop()

    def for_restriction(self, gap: float) -> SearchState:
        """Return a copy of the state, whose bounds do not reach the whole program."""
        return self._state.child(gap=gap)

    def for_another_program(self, gap: float) -> SearchState:
        return self._state.for_another_program(gap)


# A method searches a program, and records its solutions and bounds in the state.
Method = Callable[[Program, SearchState], None]
Heuristic = Callable[[Program, HeuristicState], None]


def cutoff(objective: float, gap: float) -> float:
    """Return the least bound that proves this objective, which may be negative."""
    if objective == math.inf:
        return objective
    return objective - gap * abs(objective)
