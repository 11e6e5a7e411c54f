"""What every stage of a search shares: the clock, Ctrl-C, the best plan, the bound and the progress line."""

import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from tqdm import tqdm

if TYPE_CHECKING:  # sweeps use this module, and should not wait for cvxpy
    from isru.milp.program import Array, Program


def is_interactive() -> bool:
    """True in a terminal or a live notebook; false when piped, or under nbval or papermill."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    if hasattr(
        shell, "kernel"
    ):  # only a front end with a person at it offers standard input
        return bool(shell.kernel.get_parent().get("content", {}).get("allow_stdin"))  # type: ignore[union-attr]
    return sys.stderr.isatty()


@dataclass
class Console:
    """The person's side of a solve."""

    interrupted: bool = False
    line: Any = None
    shown: Callable[[float], str] = "${:,.0f}".format  # how the objective is written
    title: str = ""  # of the search under way, where one call makes several

    @contextmanager
    def running(self, progress: bool | None) -> Iterator[None]:
        """Shows progress, and turns the first Ctrl-C into a request to stop."""
        ours = threading.current_thread() is threading.main_thread()
        previous = signal.getsignal(signal.SIGINT)
        ours &= callable(previous)

        def stop(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, previous)

        if is_interactive() if progress is None else progress:
            self.line = tqdm(
                bar_format="{elapsed}  {desc}",
                delay=2,
                mininterval=0.5,
                miniters=0,
                leave=False,
            )
        if ours:
            signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, previous)
            if self.line is not None:
                self.line.close()
                self.line = None


@dataclass
class Watch:
    """The state of the search of one program. ``bound`` holds for all of that program."""

    gap: float
    deadline: float = math.inf
    seed: int = 0
    console: Console = field(default_factory=Console)
    unit: float | None = (
        1.0  # of the costs, for the progress line; None to leave the line alone
    )
    shift: float = 0.0  # what was added to the objective, before any scaling
    best: "Array | None" = None
    cost: float = math.inf
    bound: float = -math.inf
    noise: float = 0.0  # a difference in cost that is only rounding
    exhausted: bool = False  # one search has ended with a proof, so no other need go on
    found: "list[tuple[Array, float]]" = field(
        default_factory=list
    )  # the latest offers, in case the best is false
    lock: threading.Lock = field(default_factory=threading.Lock)

    def part(self, **changes: Any) -> "Watch":
        """A watch that starts from this one's plan and bound, and keeps what it learns to itself."""
        return replace(self, found=[], exhausted=False, **changes)

    def in_units_of(self, unit: float, program: "Program") -> "Watch":
        """The same, for a program whose prices are scaled and may be capped."""
        cost = math.inf if self.best is None else program.objective(self.best)
        return self.part(
            unit=unit, cost=cost, bound=min(self.bound / unit, cost), noise=1e-6
        )

    def offer(self, x: "Array", cost: float) -> None:
        with self.lock:
            if cost < self.cost:
                self.best, self.cost = x, cost
                self.found = [*self.found[-20:], (x, cost)]

    def prove(self, bound: float) -> None:
        """Record a bound; infinity means that there is no plan."""
        with self.lock:
            self.bound = max(self.bound, bound)

    def left(self) -> float:
        return self.deadline - time.monotonic()

    def stopped(self) -> bool:
        return self.console.interrupted or self.left() <= 0

    def proved(self, bound: float | None = None) -> bool:
        """Whether a bound, by default this watch's, is within the gap of the best plan but for rounding."""
        return (self.bound if bound is None else bound) + self.noise >= within_gap(
            self.cost, self.gap + 1e-8
        )

    def over(self) -> bool:
        """Whether a search should stop. Every stage asks often, so this also redraws the progress line."""
        if (line := self.console.line) is not None and self.unit:
            text = "no plan yet"
            if self.cost < math.inf:
                gap = (
                    max(self.cost - self.bound, 0) / abs(self.cost)
                    if self.cost
                    else 0.0
                )
                text = f"best {self.console.shown(self.cost * self.unit - self.shift)}, gap {gap:.2%}"
            line.set_description_str(self.console.title + text, refresh=False)
            line.update(0)
        return self.stopped() or self.closed()

    def closed(self) -> bool:
        """Whether nothing is left to search for. Unlike ``proved``, this allows no rounding while a search goes on."""
        return self.exhausted or self.bound >= within_gap(self.cost, self.gap)


def within_gap(cost: float, gap: float) -> float:
    """The least bound that proves a plan of this cost, which may be negative, good enough."""
    return cost - gap * abs(cost) if cost < math.inf else cost
