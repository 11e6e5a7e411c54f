"""Solve a scenario for every combination of some values, in a way that can resume."""

import math
import warnings
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from itertools import product
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from isru.errors import InputError
from isru.scenario import Scenario, change
from isru.scenario.fields import number
from isru.scenario.files import as_read, require_scenario
from isru.scenario.overrides import in_plain_numbers, plain_copy
from isru.solver.options import Options
from isru.sweeps.folder import Grid, results_table, run_grid

MAX_RUNS = 100_000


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
    """Solve a scenario for every combination of some values, in parallel.

    Runs that are already saved in `out` are not solved again, so the same call resumes
    an interrupted sweep. In a script, call this under ``if __name__ == "__main__":``.

    Parameters
    ----------
    scenario : Scenario
        The scenario to vary.
    vary : mapping of str to list
        The values to try for each dotted key path, which is written as for
        :func:`isru.change`. There may be at most 100,000 combinations.
    out : str or path-like
        The folder for ``results.csv``, ``results.png`` and the plans.
    jobs : int, optional
        How many runs to solve at a time. The default is one for each core, or as many
        as the cluster at `scheduler` can take.
    scheduler : str, optional
        The address of a Dask cluster to run on, in place of local processes.
    gap : float, default 1e-4
        Each run stops once its cost is proved to be within this share of the optimum.
    time_limit : float, optional
        The seconds that each run may take. There is no limit by default.
    solver : str, default "HIGHS"
        The mixed-integer solver, as for :func:`isru.solve`.

    Returns
    -------
    pandas.DataFrame
        One row for each combination. The columns are the varied key paths, ``status``,
        ``total_cost_usd``, ``lower_bound_usd``, ``gap``, ``plant_mass_kg.SITE`` for
        each site, the ``plan`` folder within `out`, and a ``message``. With sales,
        there are also ``revenue_usd``, ``payback_year``, ``net_present_value_usd`` and
        ``internal_rate_of_return``. A run that fails does not stop the sweep: its row
        has the status ``error``.

    Raises
    ------
    InputError
        If `vary`, `jobs` or an option is not valid, or no combination gives a valid
        scenario. If `out` cannot be written, has results that are not a sweep's, or is
        in use by another sweep. If the workers do not start, or the cluster cannot be
        reached or has another version of isru.

    Warns
    -----
    InputWarning
        If `out` holds runs that another version of isru solved. They are still reused.
        Also if ``results.csv`` cannot be replaced, as when Excel has it open.

    Examples
    --------
    >>> import isru
    >>> vary = {"arcs.launch.cost_usd_per_kg": [1000, 5000]}
    >>> results = isru.sweep(isru.example("starter"), vary, "launch_prices", jobs=1)
    >>> results["status"].tolist()
    ['optimal', 'optimal']
    >>> [round(cost / 1e6) for cost in results["total_cost_usd"]]
    [197, 380]
    """
    require_scenario("sweep", scenario)
    options = asdict(Options(gap=gap, time_limit=time_limit, solver=solver))
    values = {key: _as_list(given) for key, given in vary.items()}
    _check_arguments(values, jobs)
    values = {
        key: [_in_plain_numbers(scenario, values, key, value) for value in given]
        for key, given in values.items()
    }

    def draw(results: pd.DataFrame) -> bytes:
        # matplotlib is slow to import, and bad input should not wait for it.
        from isru.plots.style import png
        from isru.plots.sweeps import sweep_figure

        return png(sweep_figure(results, list(values), scenario.cost_unit))

    grid = Grid(
        vary=values,
        scenario_at=partial(change, scenario),
        options=options,
        table=results_table,
        png=draw,
        png_name="results.png",
    )
    if jobs is not None:
        jobs = int(jobs)  # it may be a NumPy integer
    return run_grid(Path(out), grid, jobs, scheduler)


def _as_list(given: Any) -> list[Any]:
    """Return one value or several as a list, in types that JSON can hold."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        return [plain_copy(value) for value in given]
    return [plain_copy(given)]


def _in_plain_numbers(
    scenario: Scenario, values: dict[str, list[Any]], key: str, value: Any
) -> Any:
    """Return a value with any text, such as ``10%``, as the number that it stands for.

    That depends on the key, so it is read from the first valid run with that value.
    """
    if not isinstance(value, str | list | dict):
        return value
    for combination in product(*(values | {key: [value]}).values()):
        point = dict(zip(values, combination, strict=True))
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            return as_read(scenario, point, key)
    with suppress(ValueError):  # no run is valid, but its rows should still sort
        return in_plain_numbers(value, number(value))
    return value


def _check_arguments(values: dict[str, list[Any]], jobs: int | None) -> None:
    """Raise InputError with every fault in the varied values and in `jobs`."""
    problems = [
        f"vary {key}: has no values" for key, given in values.items() if not given
    ]
    if not values:
        problems.append("vary: give at least one key path and its values")
    count = math.prod(len(given) for given in values.values())
    if count > MAX_RUNS:
        problems.append(f"vary: that is {count:,} runs; the limit is {MAX_RUNS:,}")
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        problems.append(f"jobs: must be a whole number from 1; got {jobs!r}")
    if problems:
        raise InputError(*problems)
