"""Solve a scenario for every combination of some values, in a way that can resume."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from isru.errors import InputError
from isru.scenario import Scenario, change
from isru.scenario.files import require_scenario
from isru.solver.options import Options
from isru.sweeps.axes import axis_of_baseline, changes_at, read_axes
from isru.sweeps.folder import run_grid
from isru.sweeps.grid import Grid
from isru.sweeps.table import results_table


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
    baseline: str | None = None,
) -> pd.DataFrame:
    """Solve a scenario for every combination of some values, in parallel.

    Runs that are already saved in `out` are not solved again, so the same call resumes
    an interrupted sweep.

    Parameters
    ----------
    scenario : Scenario
        The scenario to vary.
    vary : mapping
        The axes of the sweep. An axis is either a dotted key path with a list of its
        values, or a name with a mapping from the label of each variant to its changes.
        Key paths and changes are written as for :func:`isru.change`, and are applied
        in the order of the axes. There may be at most 100,000 combinations.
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
    baseline : str, optional
        The label of one variant, with which the other variants of its axis are
        compared. Each of them starts its search from the baseline's plan, where that
        plan is feasible.

    Returns
    -------
    pandas.DataFrame
        One row for each combination. The columns are the axes, ``status``,
        ``total_cost_usd``, ``lower_bound_usd``, ``gap``, ``plant_mass_kg.SITE`` for
        each site, the ``plan`` folder within `out`, and a ``message``. With sales,
        there are also ``revenue_usd``, ``payback_year``, ``net_present_value_usd`` and
        ``internal_rate_of_return``. A run that fails does not stop the sweep: its row
        has the status ``error``.

        With a baseline, ``saving_usd`` is the baseline's cost at the same point less
        the run's own. ``least_saving_usd`` and ``most_saving_usd`` are the range that
        the two runs' gaps allow. All three are NaN if either run has no plan.

    Raises
    ------
    InputError
        If an argument is not valid, an axis would undo an earlier one, or a variant or
        the whole sweep has no valid scenario. If `out` cannot be written, has results
        that are not a sweep's, or is in use by another sweep. If the cluster cannot be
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
    >>> engines = {"today": {}, "better": {"vehicles.tug.isp_s": 460}}
    >>> results = isru.sweep(
    ...     isru.example("starter"), {"engine": engines}, "engines", baseline="today"
    ... )
    >>> [round(saving / 1e6) for saving in results["saving_usd"]]
    [0, 20]
    """
    require_scenario("sweep", scenario)
    options = asdict(Options(gap=gap, time_limit=time_limit, solver=solver))
    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise InputError(f"jobs: must be a whole number from 1; got {jobs!r}")
    axes = read_axes(scenario, vary)
    record: dict[str, Any] = {"scenario": scenario.to_dict()}
    compared = None
    if baseline is not None:
        record["baseline"] = label = str(baseline)
        compared = (axis_of_baseline(axes, label), label)

    def draw(results: pd.DataFrame) -> bytes:
        # matplotlib is slow to import, and bad input should not wait for it.
        from isru.plots.savings import Savings, savings_figure
        from isru.plots.style import png
        from isru.plots.sweeps import sweep_figure

        if compared:
            savings = Savings(results, list(axes), *compared)
            return png(savings_figure(savings, scenario.cost_unit))
        return png(sweep_figure(results, list(axes), scenario.cost_unit))

    grid = Grid(
        vary=axes,
        scenario_at=lambda point: change(scenario, changes_at(axes, point)),
        options=options,
        table=results_table,
        png=draw,
        png_name="results.png",
        baseline=compared,
        record=record,
    )
    if jobs is not None:
        jobs = int(jobs)  # it may be a NumPy integer
    return run_grid(Path(out), grid, jobs, scheduler)
