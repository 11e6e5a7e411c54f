"""Runs jobs on local processes or on a Dask cluster. Only the caller touches the disk."""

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
from isru.milp.state import is_interactive

Key = TypeVar("Key")
Result = TypeVar("Result")


def run_jobs(
    work: Callable[[Any], Result],
    jobs: Iterable[tuple[Key, Any]],
    count: int,
    workers: int | None = None,
    scheduler: str | None = None,
    bar: bool = True,
) -> Iterator[tuple[Key, Result | Exception]]:
    """Yield each job's key with ``work(argument)``, or with its error, as it finishes.

    Only a few jobs are out at a time, so memory does not grow with their number. ``bar`` allows a progress bar.
    """
    if not count:
        return
    with ExitStack() as stack:
        client = (
            _local(stack, min(workers or CPU_COUNT, count))
            if scheduler is None
            else _remote(stack, scheduler)
        )
        progress = stack.enter_context(
            tqdm(total=count, unit="job", disable=not (bar and is_interactive()))
        )

        def room() -> int:
            return (
                workers
                if scheduler and workers
                else 2 * max(sum(client.nthreads().values()), 1)
            )

        # Dask also fails a job that only waited on a worker that crashed, so each of those runs again alone.
        suspects = []
        for (key, argument), result in _finished(client, work, iter(jobs), room):
            if isinstance(result, KilledWorker):
                suspects.append((key, argument))
            else:
                yield key, result
                progress.update()
        for (key, _), result in _finished(client, work, iter(suspects), lambda: 1):
            yield key, result
            progress.update()


def _finished(
    client: Client,
    work: Callable[[Any], Result],
    jobs: Iterator[tuple[Key, Any]],
    room: Callable[[], int],
) -> Iterator[tuple[tuple[Key, Any], Result | Exception]]:
    out: dict[Any, tuple[Key, Any]] = {}
    finished = as_completed(loop=client.loop)

    def top_up() -> None:
        for job in islice(jobs, max(room() - len(out), 0)):
            out[future := client.submit(work, job[1], pure=False)] = job
            finished.add(future)

    top_up()
    for future in finished:
        try:
            result = future.result()
        except Exception as error:
            if client.status != "running":
                raise InputError(
                    "the scheduler went away; the same command will resume"
                ) from error
            result = error
        job = out.pop(future)
        future.release()
        yield job, result
        top_up()


def _local(stack: ExitStack, workers: int) -> Client:
    stack.callback(
        _restore_environment, dict(os.environ)
    )  # Dask sets variables for its workers in this process
    # With no time to live, a worker is not taken for dead while a solver such as SCIP keeps it from answering.
    settings: dict[str, Any] = {
        "distributed.worker.profile.enabled": False,
        "distributed.scheduler.worker-ttl": None,
    }
    # At their usual pace, Dask's checks on itself take a tenth of a core from the solves.
    settings |= {
        "distributed.admin.tick.interval": "1s",
        "distributed.admin.system-monitor.interval": "5s",
    }
    stack.enter_context(dask.config.set(settings))
    try:
        cluster = LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False}, memory_limit=None, silence_logs=logging.CRITICAL,
        )  # fmt: skip
    except RuntimeError as error:
        guard = 'in a script, call isru.sweep under `if __name__ == "__main__":`, since each worker imports the script'
        raise InputError(f"the workers did not start; {guard}") from error
    return stack.enter_context(
        Client(stack.enter_context(cluster), set_as_default=False)
    )


def _restore_environment(saved: dict[str, str]) -> None:
    for name in os.environ.keys() - saved.keys():
        del os.environ[name]
    os.environ.update(saved)


def _remote(stack: ExitStack, scheduler: str) -> Client:
    try:
        client = stack.enter_context(
            Client(scheduler, timeout=10, set_as_default=False)
        )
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
    """Jobs and plans travel as pickles, which the scheduler opens too."""
    found = client.run(version, "isru", on_error="return")
    try:
        found["the scheduler"] = client.run_on_scheduler(version, "isru")
    except PackageNotFoundError as error:
        found["the scheduler"] = error
    ours = version("isru")
    has = {
        where: f"isru {theirs}" if isinstance(theirs, str) else "no isru"
        for where, theirs in found.items()
    }
    if unlike := [where for where in found if found[where] != ours]:
        raise InputError(
            *(
                f"scheduler: {where} has {has[where]}; install isru {ours} there"
                for where in unlike
            )
        )
