"""Run jobs on local processes or on a Dask cluster.

Results come back to the caller, so the workers need no shared disk.
"""

import logging
import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from importlib.metadata import PackageNotFoundError, version
from itertools import islice
from typing import Any, TypeVar

import dask
from dask.system import CPU_COUNT
from distributed import Client, KilledWorker, LocalCluster, as_completed
from tqdm import tqdm

from isru.errors import InputError
from isru.milp.progress import is_interactive

Key = TypeVar("Key")
Result = TypeVar("Result")

LOCAL_DASK_SETTINGS: dict[str, Any] = {
    # With no time to live, a worker is not taken for dead while a solver such as SCIP
    # keeps it from answering.
    "distributed.scheduler.worker-ttl": None,
    # At its usual pace, Dask's monitoring takes a tenth of a core from the solves.
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "5s",
}


def run_jobs(
    work: Callable[[Any], Result],
    jobs: Iterable[tuple[Key, Any]],
    count: int,
    workers: int | None = None,
    scheduler: str | None = None,
    bar: bool = True,
) -> Iterator[tuple[Key, Result | Exception]]:
    """Yield each job's key with ``work(argument)``, or with its error, as it finishes.

    `jobs` gives `count` pairs of a key and an argument. Only a few are submitted at a
    time, so memory does not grow with their number. `bar` allows a progress bar.
    """
    if not count:
        return
    with ExitStack() as stack:
        if scheduler is None:
            client = _start_local_cluster(stack, min(workers or CPU_COUNT, count))
        else:
            client = _connect(stack, scheduler)
        show_bar = bar and is_interactive()
        progress = tqdm(total=count, unit="job", disable=not show_bar)
        stack.enter_context(progress)

        def max_submitted() -> int:
            if scheduler and workers:
                return workers
            threads = sum(client.nthreads().values())  # workers may come and go
            return 2 * max(threads, 1)

        # When a worker crashes, Dask also fails the jobs that only waited on it. So
        # each job that fails in that way runs again alone.
        retries = []
        for (key, argument), result in _run(client, work, iter(jobs), max_submitted):
            if isinstance(result, KilledWorker):
                retries.append((key, argument))
            else:
                yield key, result
                progress.update()
        for (key, _), result in _run(client, work, iter(retries), lambda: 1):
            yield key, result
            progress.update()


def _run(
    client: Client,
    work: Callable[[Any], Result],
    jobs: Iterator[tuple[Key, Any]],
    max_submitted: Callable[[], int],
) -> Iterator[tuple[tuple[Key, Any], Result | Exception]]:
    """Yield each job with its result or error, submitting more as others finish."""
    submitted: dict[Any, tuple[Key, Any]] = {}  # by Dask future
    finished = as_completed(loop=client.loop)

    def submit_more() -> None:
        free_slots = max(max_submitted() - len(submitted), 0)
        for key, argument in islice(jobs, free_slots):
            future = client.submit(work, argument, pure=False)
            submitted[future] = (key, argument)
            finished.add(future)

    submit_more()
    for future in finished:
        try:
            result = future.result()
        except Exception as error:
            if client.status != "running":
                raise InputError(
                    "the scheduler went away; the same command will resume"
                ) from error
            result = error
        job = submitted.pop(future)
        future.release()
        yield job, result
        submit_more()


def _start_local_cluster(stack: ExitStack, workers: int) -> Client:
    """Start worker processes on this machine, which stop when `stack` closes."""
    # Dask sets its workers' environment variables in this process too.
    stack.callback(_restore_environment, dict(os.environ))
    stack.enter_context(dask.config.set(LOCAL_DASK_SETTINGS))
    try:
        cluster = LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        )
    except RuntimeError as error:
        raise InputError(
            "the workers did not start; in a script, call isru.sweep under "
            '`if __name__ == "__main__":`, since each worker imports the script'
        ) from error
    stack.enter_context(cluster)
    return stack.enter_context(Client(cluster, set_as_default=False))


def _restore_environment(saved: dict[str, str]) -> None:
    for name in os.environ.keys() - saved.keys():
        del os.environ[name]
    os.environ.update(saved)


def _connect(stack: ExitStack, scheduler: str) -> Client:
    """Connect to a running cluster, and wait until it has a worker."""
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
        stack.enter_context(client)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot reach {scheduler}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=300)
    except TimeoutError:
        raise InputError(
            f"scheduler: {scheduler} has had no worker for five minutes"
        ) from None
    _check_versions(client)
    return client


def _check_versions(client: Client) -> None:
    """Raise InputError unless the workers and the scheduler have this version of isru.

    Jobs and plans travel as pickles, which the scheduler opens too.
    """
    versions = client.run(version, "isru", on_error="return")
    try:
        versions["the scheduler"] = client.run_on_scheduler(version, "isru")
    except PackageNotFoundError as error:
        versions["the scheduler"] = error
    ours = version("isru")
    problems = []
    for where, theirs in versions.items():
        if theirs != ours:
            installed = f"isru {theirs}" if isinstance(theirs, str) else "no isru"
            problems.append(
                f"scheduler: {where} has {installed}; install isru {ours} there"
            )
    if problems:
        raise InputError(*problems)
