"""When a search must stop: at its time limit, or at Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from isru.errors import OutOfTime


@dataclass
class Interrupt:
    """Why to stop before the time limit. All the searches of one call share it."""

    requested: bool = False  # by the user
    failure: str | None = None  # of the machine, after a plan was found


@dataclass(frozen=True)
class Deadline:
    """A moment on the monotonic clock. It also counts as passed after an interrupt."""

    moment: float = math.inf
    interrupt: Interrupt = field(default_factory=Interrupt)

    def seconds_left(self) -> float:
        return self.moment - time.monotonic()

    def has_passed(self) -> bool:
        is_interrupted = self.interrupt.requested or bool(self.interrupt.failure)
        return is_interrupted or self.seconds_left() <= 0

    def raise_if_passed(self) -> None:
        if self.has_passed():
            raise OutOfTime

    def without_time_limit(self) -> "Deadline":
        """Return a deadline that passes only at an interrupt."""
        return replace(self, moment=math.inf)

    def moved(self, seconds: float) -> "Deadline":
        """Return a deadline that is this many seconds later."""
        return replace(self, moment=self.moment + seconds)

    def within(self, seconds: float) -> "Deadline":
        """Return a deadline that is at most this many seconds from now."""
        return replace(self, moment=min(self.moment, time.monotonic() + seconds))

    def after_share(self, share: float) -> "Deadline":
        """Return a deadline that allows this share of the time left."""
        return self.within(share * self.seconds_left())


@contextmanager
def catching_ctrl_c() -> Iterator[Interrupt]:
    """Turn the first Ctrl-C into a request to stop. A second one acts as usual."""
    interrupt = Interrupt()
    previous = signal.getsignal(signal.SIGINT)
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or not callable(previous):
        yield interrupt
        return

    def request_stop(*_: object) -> None:
        interrupt.requested = True
        signal.signal(signal.SIGINT, previous)

    signal.signal(signal.SIGINT, request_stop)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, previous)
