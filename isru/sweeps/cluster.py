"""Run jobs on a Dask cluster.

Results come back to the caller, so the workers need no shared disk.
"""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack
from importlib.metadata import PackageNotFoundError, version
from itertools import islice
from typing import Any, TypeVar

from distributed import Client, KilledWorker, as_completed

from isru.errors import InputError

Key = TypeVar("Key")
Result = TypeVar("Result")


def run_on_cluster(
    work: Callable[[Any], Result],
    jobs: Iterator[tuple[Key, Any]],
    workers: int | None,
    scheduler: str,
) -> Generator[tuple[Key, Result | Exception], None, None]:
    """Yield each job's key with its result or error, running `workers` at a time."""
    with ExitStack() as stack:
        client = _connect(stack, scheduler)

        def max_submitted() -> int:
            if workers:
                return workers
            threads = sum(client.nthreads().values())  # workers may come and go
            return 2 * max(threads, 1)

        # When a worker crashes, Dask also fails the jobs that only waited on it. So
        # each job that fails in that way runs again alone.
        retries = []
        for (key, argument), result in _run(client, work, jobs, max_submitted):
            if isinstance(result, KilledWorker):
                retries.append((key, argument))
            else:
                yield key, result
        for (key, _), result in _run(client, work, iter(retries), lambda: 1):
            yield key, result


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
