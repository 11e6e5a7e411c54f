"""When a search must stop: at its time limit, or at Ctrl-C."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace


@dataclass
class Interrupt:
    """Whether the user has asked to stop. All the searches of one call share it."""

    requested: bool = False


@dataclass(frozen=True)
class Deadline:
    """A moment on the monotonic clock. It also counts as passed after Ctrl-C."""

    moment: float = math.inf
    interrupt: Interrupt = field(default_factory=Interrupt)

    def seconds_left(self) -> float:
        return self.moment - time.monotonic()

    def has_passed(self) -> bool:
        return self.interrupt.requested or self.seconds_left() <= 0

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
