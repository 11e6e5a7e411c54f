"""Runs jobs on local processes or on a Dask cluster. Only the caller touches the disk."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from itertools import islice
from typing import Any, TypeVar

import dask
from dask.system import CPU_COUNT
from distributed import Client, LocalCluster, as_completed
from tqdm import tqdm

from isru.errors import InputError
from isru.milp.watch import someone_is_watching

Key = TypeVar("Key")
Result = TypeVar("Result")


def run_jobs(
    work: Callable[[Any], Result],
    jobs: Iterable[tuple[Key, Any]],
    count: int,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Iterator[tuple[Key, Result | Exception]]:
    """Yield each job's key with ``work(argument)``, or with its error, as it finishes.

    Only a few jobs are out at a time, so memory does not grow with their number.
    """
    if not count:
        return
    jobs = iter(jobs)
    with ExitStack() as stack:
        client = _connect(stack, min(workers or CPU_COUNT, count), scheduler)
        progress = stack.enter_context(tqdm(total=count, unit="job", disable=not someone_is_watching()))
        out: dict[Any, Key] = {}
        finished = as_completed(loop=client.loop)

        def top_up() -> None:
            room = (workers if scheduler and workers else 2 * max(sum(client.nthreads().values()), 1)) - len(out)
            for key, argument in islice(jobs, max(room, 0)):
                out[future := client.submit(work, argument, pure=False)] = key
                finished.add(future)

        top_up()
        for future in finished:
            try:
                result = future.result()
            except Exception as error:
                if client.status != "running":
                    raise InputError("the scheduler went away; the same command will resume") from error
                result = error
            key = out.pop(future)
            future.release()
            yield key, result
            progress.update()
            top_up()


def _connect(stack: ExitStack, workers: int, scheduler: str | None) -> Client:
    if scheduler is None:
        stack.enter_context(dask.config.set({"distributed.worker.profile.enabled": False}))
        cluster = LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False}, memory_limit=None, silence_logs=logging.CRITICAL,
        )  # fmt: skip
        return stack.enter_context(Client(stack.enter_context(cluster), set_as_default=False))
    try:
        client = stack.enter_context(Client(scheduler, timeout=10, set_as_default=False))
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot reach {scheduler}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=300)
    except TimeoutError:
        raise InputError(f"scheduler: {scheduler} has had no worker for five minutes") from None
    return client
