"""Run jobs on local processes or on a Dask cluster."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import closing
from itertools import islice
from typing import Any, TypeVar

import loky
from tqdm import tqdm

from isru.errors import SolverLost
from isru.milp.progress import is_interactive

Key = TypeVar("Key")
Result = TypeVar("Result")

# Each worker has one core, so NumPy must not start a thread for every core.
ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
CRASHED = "its process ended early; it may have run out of memory"


def run_jobs(
    work: Callable[[Any], Result],
    jobs: Iterable[tuple[Key, Any]],
    count: int,
    workers: int | None = None,
    scheduler: str | None = None,
    bar: bool = True,
) -> Generator[tuple[Key, Result | Exception], None, None]:
    """Yield each job's key with ``work(argument)``, or with its error, as it finishes.

    `jobs` gives `count` pairs of a key and an argument. Only a few are submitted at a
    time, so memory does not grow with their number. `bar` allows a progress bar.
    """
    if not count:
        return
    if scheduler is None:
        results = _run_locally(work, iter(jobs), workers or loky.cpu_count())
    else:
        from isru.sweeps.cluster import run_on_cluster  # Dask is slow to import

        results = run_on_cluster(work, iter(jobs), workers, scheduler)
    show_bar = bar and is_interactive()
    with closing(results):
        yield from tqdm(results, total=count, unit="job", disable=not show_bar)


def _run_locally(
    work: Callable[[Any], Result], jobs: Iterator[tuple[Key, Any]], workers: int
) -> Generator[tuple[Key, Result | Exception], None, None]:
    """Run the jobs on loky's processes, which do not import the caller's script.

    A crash fails every job of its pool, so each worker has a pool to itself.
    """
    # loky takes a large solve after a small one for a leak, and renews the worker.
    warnings.filterwarnings("ignore", "A worker (was restarted|stopped)", module="loky")
    pools = [_new_pool() for _ in range(workers)]  # each starts with its first job
    running: dict[Future[Result], tuple[Key, int]] = {}

    def submit_next(worker: int) -> None:
        for key, argument in islice(jobs, 1):
            running[pools[worker].submit(work, argument)] = (key, worker)

    try:
        for worker in range(workers):
            submit_next(worker)
        while running:
            finished, _ = wait(running, return_when=FIRST_COMPLETED)
            for future in finished:
                key, worker = running.pop(future)
                result: Result | Exception
                try:
                    result = future.result()
                except BrokenExecutor:
                    result = SolverLost(CRASHED)
                    pools[worker] = _new_pool()
                except Exception as error:
                    result = error
                submit_next(worker)
                yield key, result
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=True)


def _new_pool() -> loky.ProcessPoolExecutor:
    return loky.ProcessPoolExecutor(
        max_workers=1, initializer=_serve, initargs=(os.getpid(),), env=ONE_THREAD
    )


def _serve(parent: int) -> None:
    """Make a worker leave Ctrl-C to its parent, and end if that parent is killed."""

    def exit_with_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=exit_with_parent, daemon=True).start()
