"""The thread on which a search runs, while the caller's thread only waits.

The caller then sees a signal at once, and never from inside a solver's own code. HiGHS
keeps its thread count for each calling thread, so the caller's count stays as it was.
"""

import atexit
import contextvars
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

import highspy

POLL_SECONDS = 0.02
Result = TypeVar("Result")
_exiting = threading.Event()


class SolverThread(threading.Thread):
    """Runs one function, which must call ``raise_if_cancelled`` often."""

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__(name="isru solver", daemon=True)
        self.work = work
        self.context = contextvars.copy_context()
        self.cancelled = False
        self.ended = False
        self.result: Any = None
        self.error: BaseException | None = None
        # We wait on a bare lock, since a signal can leave Thread.join in a wrong state.
        self.running = threading.Lock()
        self.running.acquire()

    def run(self) -> None:
        try:
            raise_if_cancelled()
            self.result = self.context.run(self.work)
        except BaseException as error:
            self.error = error
        finally:
            with suppress(Exception):  # or the caller would wait for ever
                highspy.Highs.resetThreadScheduler(False)  # or Windows may deadlock
            self.ended = True
            self.running.release()

    def wait(self) -> None:
        while not self.ended:
            self.running.acquire(timeout=POLL_SECONDS)

    def cancel_and_wait(self) -> None:
        self.cancelled = True
        if self.is_alive():
            self.wait()
            self.join()


def run_on_solver_thread(work: Callable[[], Result]) -> Result:
    """Return ``work()``. However this call ends, the thread has ended before it."""
    if _exiting.is_set() and threading.current_thread().daemon:
        raise SystemExit
    thread = SolverThread(work)
    try:
        thread.start()
        thread.wait()
    finally:
        thread.cancel_and_wait()
    if thread.error:
        raise thread.error
    return thread.result


@contextmanager
def running_beside(work: Callable[[], None]) -> Iterator[None]:
    """Run ``work()`` on another thread, and cancel it when the block ends."""
    thread = SolverThread(work)
    try:
        thread.start()
        yield
    finally:
        thread.cancel_and_wait()
    if isinstance(thread.error, Exception):  # being cancelled is no error
        raise thread.error


def cancellation_test() -> Callable[[], bool]:
    """Return a test, for any thread to call, of whether this thread is cancelled."""
    thread = threading.current_thread()
    return lambda: isinstance(thread, SolverThread) and thread.cancelled


def raise_if_cancelled() -> None:
    """End this thread silently, if it is a solver thread whose caller has gone."""
    is_cancelled = cancellation_test()
    if is_cancelled():
        raise SystemExit


@atexit.register
def _stop_searches() -> None:
    """Stop the searches of daemon threads, since HiGHS aborts if Python ends first."""
    _exiting.set()
    for thread in threading.enumerate():
        if isinstance(thread, SolverThread):
            thread.cancel_and_wait()
