"""One sensitivity of the paper's case (Figs. 9-13): its four cases, at each value of one input."""

import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack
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
from isru.milp.state import is_interactive
from isru.paper import RANGES, case, label
from isru.plots.style import png
from isru.scenario import Scenario
from isru.scenario.fields import number
from isru.solver.options import Options
from isru.sweeps.folder import OUTCOME, Grid, Point, Row, fill, results_table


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
    """Solve both architectures, with and without a setup phase, at each value of one input.

    The runs use every core. In a script, call this under ``if __name__ == "__main__":``.

    Parameters
    ----------
    parameter : str
        A numeric argument of :func:`isru.paper.case`, such as ``productivity``.
    values : list of float, or str, optional
        Its values, as a list or as text with commas. The default is ``isru.paper.RANGES[parameter]``.
    reading : str
        The assumptions, as :func:`isru.paper.case` takes them.
    years : int, optional
        The length of the campaign, if that is not the parameter. The default is the paper's three.
    time_limit : float or None
        The seconds that each run may take, or None for no limit.
    out : path, optional
        A folder for ``results.csv``, ``figure.png`` and the plans. Runs that are already saved
        there are not solved again.
    progress : bool
        Whether to print a line on standard error as each run ends.

    Returns
    -------
    pandas.DataFrame
        One row for each run, with its ``value``, ``architecture``, ``setup``, ``status``,
        ``total_cost_usd``, ``lower_bound_usd``, ``gap`` and ``plant_mass_kg``.

    Raises
    ------
    InputError
        If an argument is not valid. Nothing is solved or written.
    SolverError
        If a run fails with an error. The other runs are saved first.
    """
    if not isinstance(parameter, str) or parameter not in RANGES:
        raise InputError(
            f"parameter: cannot sweep {parameter!r}; {suggest(parameter, RANGES)}"
        )
    if parameter == "years" and years is not None:
        raise InputError(
            "years: has no effect when it is the parameter; give the durations as values"
        )
    fixed: dict[str, Any] = {"reading": reading}
    if years is not None:
        fixed["years"] = years

    def scenario_at(point: Point) -> Scenario:
        return case(
            point["architecture"],
            point["setup"],
            **fixed,
            **{parameter: point["value"]},
        )

    grid = Grid(
        vary={
            "value": list(RANGES[parameter]) if values is None else _numbers(values),
            "setup": [False, True],
            "architecture": ["concentrated", "distributed"],
        },
        scenario_at=scenario_at,
        options=asdict(Options(time_limit=_seconds(time_limit))),
        table=partial(_table, parameter, reading),
        png=lambda results: png(plots.sensitivity(results)),
        png_name="figure.png",
    )
    for point in grid.points:
        scenario_at(point)  # one bad value stops the sweep before any run starts

    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory()) if out is None else out)
        results = fill(
            folder, grid, report=_reporter(parameter, len(grid.points), progress)
        )
    failed = results[results["status"] == "error"]
    if len(failed):
        raise SolverError(
            f"{len(failed)} of {len(results)} runs failed; the first with {failed['message'].iloc[0]}"
        )
    return results.assign(plan="") if out is None else results


def _numbers(values: Any) -> list[float]:
    """Return the distinct values in order. papermill passes "1,2" and "[1,2]" as text, and "2" as a number."""
    if isinstance(values, str):
        words = values.strip().strip("[]()").split(",")
        values = [word for word in words if word.strip()]
    elif not isinstance(values, Iterable):
        values = [values]
    try:
        numbers = sorted({number(value) for value in values})
    except ValueError as error:
        raise InputError(
            f"values: {error}; write numbers with commas between them, as in 0.5,1,2"
        ) from None
    if not numbers:
        raise InputError("values: has no values; leave it out to use the book's range")
    return numbers


def _seconds(time_limit: Any) -> float | None:
    try:
        return None if time_limit is None else number(time_limit)
    except ValueError as error:
        raise InputError(f"time_limit: {error}") from None


def _table(
    parameter: str, reading: str, points: list[Point], rows: list[Row]
) -> pd.DataFrame:
    """Return the results, with the mass built in all and at each site. A run with no plan has no masses."""
    results = results_table(points, rows).assign(parameter=parameter, reading=reading)
    masses = results.filter(like="plant_mass_kg.")
    results["plant_mass_kg"] = masses.sum(axis=1, min_count=1)
    labels = ["parameter", "value", "architecture", "setup", "reading"]
    return results[[*labels, *OUTCOME, "plant_mass_kg", *masses, "plan", "message"]]


def _reporter(
    parameter: str, total: int, shown: bool
) -> Callable[[Point, Row, bool], None]:
    """Return a function that prints one line for each run, or does nothing if progress is not ``shown``."""
    # papermill's console does not show what a cell prints, but it does show the process's own stream.
    stream = sys.stderr if is_interactive() else sys.__stderr__
    done = count(1)

    def report(point: Point, row: Row, already_saved: bool) -> None:
        if not shown:
            return
        result = row["status"]
        if row.get("total_cost_usd") is not None:
            result = f"${row['total_cost_usd'] / 1e6:,.0f}M, {result}"
        if row["status"] == "time_limit" and row["gap"] is not None:
            result += f", gap {row['gap']:.2%}"
        if already_saved:
            result += " (already saved, so not solved again)"
        run = f"{parameter} {point['value']:g}, {label(point['architecture'], point['setup'])}"
        print(f"{next(done)} of {total}: {run}: {result}", file=stream, flush=True)

    return report
