"""Solve the paper's four cases at each value of one input, as in its Figs. 9-13."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import asdict
from functools import partial
from itertools import count
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from isru import plots
from isru.errors import InputError, SolverError, suggest
from isru.milp.progress import is_interactive
from isru.paper import RANGES, case, label
from isru.paper.campaign import Arguments
from isru.plots.style import png
from isru.scenario import Scenario, units
from isru.scenario.fields import number
from isru.scenario.plain import empty_cells, plain_copy
from isru.scenario.text import parse
from isru.solver.options import Options
from isru.sweeps.folder import run_grid
from isru.sweeps.grid import Grid
from isru.sweeps.table import OUTCOME_COLUMNS, Point, Row, results_table


def sensitivity(
    parameter: str,
    values: Iterable[float] | str | float | None = None,
    *,
    reading: str = "calibrated",
    years: int | None = None,
    time_limit: float | None = 90,
    out: str | PathLike[str] | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Solve the paper's four cases at each value of one input.

    The cases are both architectures, with and without a setup phase. The runs use
    every core.

    Parameters
    ----------
    parameter : str
        A numeric argument of :func:`isru.paper.case`, such as ``productivity``.
    values : list of float, float or str, optional
        Its values, as a list, as one number, or as text with commas. The default is
        ``isru.paper.RANGES[parameter]``.
    reading : str, default "calibrated"
        The assumptions, as :func:`isru.paper.case` takes them.
    years : int, optional
        The length of the campaign, if that is not the parameter. The default is the
        paper's three.
    time_limit : float or None, default 90
        The seconds that each run may take, or None for no limit.
    out : str or path-like, optional
        A folder for ``results.csv``, ``figure.png`` and the plans. Runs that are
        already saved there are not solved again. By default nothing is kept.
    progress : bool, default True
        Whether to print a line on standard error as each run ends.

    Returns
    -------
    pandas.DataFrame
        One row for each run, with its ``value``, ``architecture``, ``setup``,
        ``status``, ``total_cost_usd``, ``lower_bound_usd``, ``gap`` and
        ``plant_mass_kg``.

    Raises
    ------
    InputError
        If an argument is not valid, in which case nothing is solved or written. Also
        if `out` cannot be used, as in :func:`isru.sweep`.
    SolverError
        If a run fails with an error. The other runs are saved first.
    """
    if not isinstance(parameter, str) or parameter not in RANGES:
        raise InputError(
            f"parameter: cannot sweep {parameter!r}; {suggest(parameter, RANGES)}"
        )
    if parameter == "years" and years is not None:
        raise InputError(
            "years: has no effect when it is the parameter; "
            "give the durations as values"
        )
    numbers: list[float] = list(RANGES[parameter])
    if values is not None:
        numbers = _parse_values(values, Arguments.unit_of(parameter))
    options = Options(time_limit=_parse_time_limit(time_limit))
    fixed: dict[str, Any] = {"reading": reading}
    if years is not None:
        fixed["years"] = years

    def scenario_at(point: Point) -> Scenario:
        arguments = fixed | {parameter: point["value"]}
        return case(point["architecture"], point["setup"], **arguments)

    grid = Grid(
        vary={
            "value": numbers,
            "setup": [False, True],
            "architecture": ["concentrated", "distributed"],
        },
        scenario_at=scenario_at,
        options=asdict(options),
        table=partial(_table, parameter, reading),
        png=lambda results: png(plots.sensitivity(results)),
        png_name="figure.png",
    )
    for point in grid.points:
        scenario_at(point)  # one bad value stops the sweep before any run starts

    report = _reporter(parameter, len(grid.points), progress)
    if out is None:
        with TemporaryDirectory() as folder:
            results = run_grid(Path(folder), grid, report=report)
        results = results.assign(plan="")  # the plans went with the folder
    else:
        results = run_grid(Path(out), grid, report=report)
    failed = results[results["status"] == "error"]
    if len(failed):
        raise SolverError(
            f"{len(failed)} of {len(results)} runs failed; "
            f"the first with {failed['message'].iloc[0]}"
        )
    return results


def _parse_values(values: Any, unit: units.Unit) -> list[float]:
    """Return the distinct values in increasing order.

    papermill passes "1,2" and "[1,2]" as text, and "2" as a number.
    """
    values = plain_copy(values)
    if isinstance(values, str):
        words = values.strip().strip("[]()").split(",")
        listed = ",".join(word for word in words if word.strip())
        values = parse(f"[{listed}]", "values").data  # by a file's rules on commas
    elif not isinstance(values, Iterable):
        values = [values]
    if empty := empty_cells(values):
        raise InputError(*(f"values: {cause}" for cause in empty))
    try:
        numbers = sorted({number(value, unit) for value in values})
    except ValueError as error:
        raise InputError(
            f"values: {error}; write numbers with commas between them, as in 0.5,1,2"
        ) from None
    if not numbers:
        raise InputError("values: has no values; leave it out to use the book's range")
    return numbers


def _parse_time_limit(time_limit: Any) -> float | None:
    try:
        return None if time_limit is None else number(time_limit, units.SECONDS)
    except ValueError as error:
        raise InputError(f"time_limit: {error}") from None


def _table(
    parameter: str, reading: str, points: list[Point], rows: list[Row]
) -> pd.DataFrame:
    """Return the results, with the plant mass in all and at each site."""
    results = results_table(points, rows).assign(parameter=parameter, reading=reading)
    masses = results.filter(like="plant_mass_kg.")
    # With min_count, a run that has no plan gets no total, and not a total of 0.
    results["plant_mass_kg"] = masses.sum(axis=1, min_count=1)
    labels = ["parameter", "value", "architecture", "setup", "reading"]
    columns = [*labels, *OUTCOME_COLUMNS, "plant_mass_kg", *masses, "plan", "message"]
    return results[columns]


def _reporter(
    parameter: str, total: int, progress: bool
) -> Callable[[Point, Row, bool], None]:
    """Return a function that prints one line for each run, if `progress` is true."""
    # papermill's console shows the process's own stream, but not what a cell prints.
    stream = sys.stderr if is_interactive() else sys.__stderr__
    done = count(1)

    def report(point: Point, row: Row, already_saved: bool) -> None:
        if not progress:
            return
        result = row["status"]
        if row.get("total_cost_usd") is not None:
            result = f"${row['total_cost_usd'] / 1e6:,.0f}M, {result}"
        if row["status"] == "time_limit" and row["gap"] is not None:
            result += f", gap {row['gap']:.2%}"
        if already_saved:
            result += " (already saved, so not solved again)"
        case_label = label(point["architecture"], point["setup"])
        run = f"{parameter} {point['value']:g}, {case_label}"
        print(f"{next(done)} of {total}: {run}: {result}", file=stream, flush=True)

    return report
