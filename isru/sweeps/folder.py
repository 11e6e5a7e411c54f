"""Solve the runs that a sweep's folder lacks, and keep its table up to date."""

import json
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

import isru
from isru.errors import InputError, InputWarning
from isru.plan import Plan
from isru.scenario import Scenario
from isru.store.files import to_csv, try_to_replace, write_atomic, writing
from isru.store.plans import load_plan, save_plan
from isru.sweeps.runner import run_jobs

FORMAT = 1
OUTCOME_COLUMNS = ["status", "total_cost_usd", "lower_bound_usd", "gap"]
SALES_COLUMNS = [
    "revenue_usd",
    "payback_year",
    "net_present_value_usd",
    "internal_rate_of_return",
]
IN_USE = (
    "{path}: cannot be replaced ({cause}), as when another program has it open. "
    "The sweep goes on, and saves its plans. If the file is out of date at the end, "
    "close it and repeat the sweep, which will solve nothing again"
)
Point = dict[str, Any]  # one value for each key that is varied
Row = dict[str, Any]  # the result of one run, by column


@dataclass(frozen=True)
class Grid:
    """The runs of a sweep, and how their results are shown."""

    vary: dict[str, list[Any]]  # there is a run for every combination of these values
    scenario_at: Callable[[Point], Scenario]
    options: dict[str, Any]  # of isru.solve
    table: Callable[[list[Point], list[Row]], pd.DataFrame]
    png: Callable[[pd.DataFrame], bytes]
    png_name: str

    @property
    def points(self) -> list[Point]:
        """Return every combination of the varied values."""
        return [
            dict(zip(self.vary, values, strict=True))
            for values in product(*self.vary.values())
        ]


def run_grid(
    folder: Path,
    grid: Grid,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: Callable[[Point, Row, bool], None] | None = None,
) -> pd.DataFrame:
    """Solve and save each run that the folder lacks, and return the table of all runs.

    `report` is called for each run with its point, its row, and whether it was
    already saved.
    """
    points = grid.points
    # For each point, the hash that names its run, or the error in its scenario.
    runs: list[str | InputError] = []
    for point in points:
        try:
            runs.append(grid.scenario_at(point).fingerprint(**grid.options))
        except InputError as error:
            runs.append(error)
    if all(isinstance(run, InputError) for run in runs):
        distinct_messages = dict.fromkeys(str(run) for run in runs[:5])
        raise InputError(*distinct_messages)

    with _lock_folder(folder, grid.png_name), writing(folder):
        record = {"format": FORMAT, "vary": grid.vary, "options": grid.options}
        write_atomic(folder / "sweep.json", json.dumps(record, indent=2).encode())
        rows = {run: _saved_row(folder, run) for run in dict.fromkeys(runs)}
        _warn_of_other_versions(folder, rows.values())
        pending = {}
        for run, point in zip(runs, points, strict=True):
            if rows[run]["status"] == "pending":
                pending[run] = point
            elif report:
                report(point, rows[run], True)

        in_use: set[str] = set()

        def replace_or_warn(name: str, data: bytes) -> None:
            cause = try_to_replace(folder / name, data)
            if cause is None:
                in_use.discard(name)
            elif name not in in_use:
                in_use.add(name)
                message = IN_USE.format(path=folder / name, cause=cause)
                warnings.warn(message, InputWarning, stacklevel=1)

        def write_results() -> pd.DataFrame:
            results = grid.table(points, [rows[run] for run in runs])
            replace_or_warn("results.csv", to_csv(results))
            return results

        def requests() -> Iterator[tuple[Any, Any]]:
            for run, point in pending.items():
                # The scenario's warnings were given when its hash was taken.
                with warnings.catch_warnings(action="ignore", category=InputWarning):
                    data = grid.scenario_at(point).to_dict()
                yield run, (data, grid.options)

        write_results()
        last_written = time.monotonic()
        # A larger table takes longer to write, so it is written less often.
        seconds_between_writes = 1 + len(points) / 1000
        try:
            for run, plan in run_jobs(
                _solve, requests(), len(pending), jobs, scheduler, bar=report is None
            ):
                if isinstance(plan, Plan):
                    save_plan(plan, folder / "runs" / run, figures=False)
                rows[run] = _row(run, plan)
                if report:
                    report(pending[run], rows[run], False)
                if time.monotonic() - last_written > seconds_between_writes:
                    write_results()
                    last_written = time.monotonic()
        finally:
            results = write_results()
        replace_or_warn(grid.png_name, grid.png(results))
    return results


def results_table(points: list[Point], rows: list[Row]) -> pd.DataFrame:
    """Return each run's point, outcome, plant masses, folder and message as a row."""
    results = pd.DataFrame(rows)
    masses = [column for column in results if column.startswith("plant_mass_kg.")]
    sales = [column for column in SALES_COLUMNS if column in results]
    outcome = OUTCOME_COLUMNS + sales
    results = results.reindex(columns=[*outcome, *masses, "plan", "message"])
    results = results.astype({name: float for name in outcome if name != "status"})
    if "revenue_usd" in results:
        revenue = results["revenue_usd"]
        nothing_for_sale = results["total_cost_usd"].notna() & revenue.isna()
        results["revenue_usd"] = revenue.mask(nothing_for_sale, 0.0)
    results = results.astype({"plan": object, "message": object})
    results = results.fillna({"plan": "", "message": ""})
    return pd.DataFrame(points).join(results)


def _lock_folder(folder: Path, png_name: str) -> filelock.AcquireReturnProxy:
    """Check that the folder is a sweep's or is free to become one, and lock it.

    The operating system releases the lock if this process is killed.
    """
    with writing(folder):
        try:
            saved_format = json.loads((folder / "sweep.json").read_bytes())["format"]
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            saved_format = FORMAT
            names = ("sweep.json", "results.csv", png_name)
            taken = [name for name in names if (folder / name).exists()]
            if taken:
                raise InputError(
                    f"{folder}: already has {taken[0]}, not from a sweep; "
                    "choose another folder"
                ) from None
        if saved_format != FORMAT:
            raise InputError(
                f"{folder}: is in sweep format {saved_format}; this isru reads {FORMAT}"
            )
        folder.mkdir(parents=True, exist_ok=True)
        try:
            return filelock.FileLock(folder / ".lock").acquire(timeout=0)
        except filelock.Timeout:
            raise InputError(f"{folder}: another sweep is running there") from None


def _solve(request: tuple[dict[str, Any], dict[str, Any]]) -> Plan:
    """Solve one run, on a worker, from its scenario's data and its options."""
    data, options = request
    return isru.solve(Scenario.model_validate(data), progress=False, **options)


def _saved_row(folder: Path, run: str | InputError) -> Row:
    """Return a run's row before anything is solved: saved, in error, or pending."""
    if isinstance(run, InputError):
        return _row("", run)
    try:
        return _row(run, load_plan(folder / "runs" / run))
    except InputError:  # not there, or damaged
        return {"status": "pending"}


def _warn_of_other_versions(folder: Path, rows: Iterable[Row]) -> None:
    """Warn if any saved run, which will be reused, came from another release."""
    counts = Counter(row["version"] for row in rows if "version" in row)
    ours = version("isru")
    others = [f"{n} by isru {theirs}" for theirs, n in counts.items() if theirs != ours]
    if others:
        warnings.warn(
            f"{folder}: reuses runs that another version solved ({', '.join(others)}); "
            f"to solve them with isru {ours}, use a new folder",
            InputWarning,
            stacklevel=4,
        )


def _row(run: str, plan: Plan | Exception) -> Row:
    """Return the row for a run's plan, or for the error that it raised."""
    if isinstance(plan, Exception):
        cause = str(plan)
        if not isinstance(plan, InputError):
            cause = f"{type(plan).__name__}: {cause}"
        return {"status": "error", "message": "; ".join(cause.splitlines())}
    summary = plan.summary()
    row = {key: summary[key] for key in OUTCOME_COLUMNS}
    if "payback_year" in summary:  # the scenario has something for sale
        row |= {key: summary[key] for key in SALES_COLUMNS}
    for site, mass in summary["plant_mass_kg"].items():
        row[f"plant_mass_kg.{site}"] = mass
    row["version"] = plan.versions.get("isru", "of no known version")
    row["plan"] = f"runs/{run}"
    row["message"] = "; ".join(plan.causes + plan.warnings)
    return row
