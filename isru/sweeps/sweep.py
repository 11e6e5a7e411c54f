"""A scenario solved for every combination of some values, into a folder that can be resumed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from functools import partial
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from isru.errors import InputError
from isru.scenario import Scenario, change
from isru.scenario.overrides import plain_copy
from isru.solver.options import Options
from isru.sweeps.folder import Grid, fill, results_table

MOST_RUNS = 100_000


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    out: str | PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    gap: float = 1e-4,
    time_limit: float | None = None,
    solver: str = "HIGHS",
) -> pd.DataFrame:
    """Solve for every combination of the values in ``vary`` (key path -> values), and return one row for each.

    Plans, ``results.csv`` and ``results.png`` go into ``out``; runs already there are not repeated.
    ``jobs`` local processes are used (one for each core by default), or the Dask cluster at ``scheduler``.
    """
    options, values = (
        asdict(Options(gap, time_limit, solver=solver)),
        _checked(vary, jobs),
    )

    def picture(results: pd.DataFrame) -> bytes:
        from isru.plots.style import (
            png,  # matplotlib is slow to import, and bad input should not wait for it
        )
        from isru.plots.sweeps import sweep_figure

        return png(sweep_figure(results, list(values), scenario.cost_unit))

    grid = Grid(
        values,
        partial(change, scenario),
        options,
        results_table,
        picture,
        "results.png",
    )
    return fill(Path(out), grid, jobs and int(jobs), scheduler)


def _checked(
    vary: Mapping[str, Iterable[Any]], jobs: int | None
) -> dict[str, list[Any]]:
    values = {
        key: [plain_copy(value) for value in given]
        if isinstance(given, Iterable) and not isinstance(given, str)
        else [plain_copy(given)]
        for key, given in vary.items()
    }
    problems = [
        f"vary {key}: has no values" for key, given in values.items() if not given
    ]
    if not values:
        problems.append("vary: give at least one key path and its values")
    if (count := math.prod(map(len, values.values()))) > MOST_RUNS:
        problems.append(f"vary: that is {count:,} runs; the limit is {MOST_RUNS:,}")
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        problems.append(f"jobs: must be a whole number from 1; got {jobs!r}")
    if problems:
        raise InputError(*problems)
    return values
