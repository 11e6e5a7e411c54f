"""Runs a solver in a process of its own, which can be killed as a thread cannot.

multiprocessing would import the user's script again in the child, so we use a pipe.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import IO, Any, Self

from isru.errors import SolverLost
from isru.milp.solver_thread import POLL_SECONDS, raise_if_cancelled

PIPE_CLOSED = (EOFError, OSError, pickle.UnpicklingError)
# Python may print as it starts, as from a sitecustomize. Our messages follow this line.
READY = b"isru: the solver's process is ready\n"


class ChildProcess:
    """Calls ``function(listener)`` in a child, for the length of a ``with`` block.

    The listener stays in this process, and the child calls its methods from afar.
    """

    def __init__(self, function: Callable[[Any], None], listener: object) -> None:
        self.function = function
        self.listener = listener
        self.error: Exception | None = None
        self.server = threading.Thread(target=self._serve, name="isru child")

    def __enter__(self) -> Self:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            # So that only we answer Ctrl-C, on POSIX systems and on Windows.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        try:
            self.server.start()
        except BaseException:
            self.process.kill()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.server.join()
        with suppress(*PIPE_CLOSED):  # a reply may be left unsent
            self.process.communicate()

    def wait(self, stop: Callable[[], bool]) -> None:
        """Wait until the function returns, or until ``stop()`` holds."""
        while self.server.is_alive() and not stop():
            raise_if_cancelled()
            self.server.join(POLL_SECONDS)
        if self.error:
            raise self.error

    def _serve(self) -> None:
        """Send the function, and answer the child's calls until it has ended."""
        to_child, from_child = self.process.stdin, self.process.stdout
        assert to_child and from_child
        try:
            for line in from_child:
                if line.endswith(READY):
                    break
            _send(to_child, self.function)
            message = pickle.load(from_child)
            while isinstance(message, tuple):
                method, arguments = message
                _send(to_child, getattr(self.listener, method)(*arguments))
                message = pickle.load(from_child)
            self.error = message  # None if the function returned
        except PIPE_CLOSED:
            cause = "the solver's process ended early; it may have run out of memory"
            self.error = SolverLost(cause)
        except Exception as error:
            self.error = error


class RemoteListener:
    """The child's stand-in for the listener."""

    def __init__(self, to_parent: IO[bytes]) -> None:
        self._to_parent = to_parent
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._one_at_a_time = threading.Lock()
        threading.Thread(target=self._read_replies, daemon=True).start()

    def __getattr__(self, method: str) -> Callable[..., Any]:
        return partial(self._call, method)

    def _call(self, method: str, *arguments: Any) -> Any:
        with self._one_at_a_time:
            _send(self._to_parent, (method, arguments))
            return self._replies.get()

    def _read_replies(self) -> None:
        with suppress(*PIPE_CLOSED):
            while True:
                self._replies.put(pickle.load(sys.stdin.buffer))
        os._exit(1)  # the parent has gone, even if it was killed


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _run_child() -> None:
    """Call the function that the parent sends, and send back None or its error."""
    # A job scheduler signals every process of a job. The parent decides what follows.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    to_parent = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a solver prints must stay out of the pipe
    to_parent.write(READY)
    to_parent.flush()
    outcome = None
    try:
        function = pickle.load(sys.stdin.buffer)
        function(RemoteListener(to_parent))
    except Exception as error:
        outcome = error
    with suppress(*PIPE_CLOSED):
        _send(to_parent, outcome)
    os._exit(0)


if __name__ == "__main__":
    _run_child()
