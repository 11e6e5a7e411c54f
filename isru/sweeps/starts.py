"""Order runs so that each can start its search from the plans of other runs."""

from collections.abc import Callable, Collection, Iterator, Mapping
from graphlib import TopologicalSorter


def in_rounds(
    starts: Mapping[str, Collection[str]], cost_of: Callable[[str], float | None]
) -> Iterator[dict[str, str | None]]:
    """Yield rounds of runs that can be solved side by side, each run with its start.

    `starts` lists, for each run, the runs that it may start from. Those come in an
    earlier round, and the one with the cheapest plan is chosen. `cost_of` gives the
    cost of a run that has a plan, or else None. Solve each round before the next.
    """
    order = TopologicalSorter(starts)
    order.prepare()
    while ready := order.get_ready():
        yield {run: _cheapest(starts.get(run, ()), cost_of) for run in ready}
        order.done(*ready)


def _cheapest(
    runs: Collection[str], cost_of: Callable[[str], float | None]
) -> str | None:
    with_plans = [run for run in runs if cost_of(run) is not None]
    return min(with_plans, key=lambda run: cost_of(run) or 0.0, default=None)
