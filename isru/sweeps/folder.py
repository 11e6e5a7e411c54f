"""A sweep's folder: solves the runs that are not yet saved in it, and keeps its table up to date."""

import json
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

import isru
from isru.errors import InputError, InputWarning
from isru.plan import Plan
from isru.scenario import Scenario
from isru.store.files import to_csv, write_atomic, writing
from isru.store.plans import load_plan, save_plan
from isru.sweeps.runner import run_jobs

FORMAT = 1
OUTCOME = ["status", "total_cost_usd", "lower_bound_usd", "gap"]
WITH_SALES = ["revenue_usd", "payback_year"]
Point = dict[str, Any]
Row = dict[str, Any]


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
        return [
            dict(zip(self.vary, values, strict=True))
            for values in product(*self.vary.values())
        ]


def fill(
    folder: Path,
    grid: Grid,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: Callable[[Point, Row, bool], None] | None = None,
) -> pd.DataFrame:
    """Solve and save each run of the grid that the folder lacks, and return the table of all of them.

    ``report`` is called for each run with its point, its row, and whether it was already saved.
    """
    points = grid.points
    runs: list[
        str | InputError
    ] = []  # for each point, the hash that names its run or why it has none
    for point in points:
        try:
            runs.append(grid.scenario_at(point).fingerprint(**grid.options))
        except InputError as error:
            runs.append(error)
    if all(isinstance(run, InputError) for run in runs):
        raise InputError(*dict.fromkeys(str(run) for run in runs[:5]))

    with _claim(folder, grid.png_name), writing(folder):
        record = {"format": FORMAT, "vary": grid.vary, "options": grid.options}
        write_atomic(folder / "sweep.json", json.dumps(record, indent=2).encode())
        rows = {run: _saved_row(folder, run) for run in dict.fromkeys(runs)}
        pending = {}
        for run, point in zip(runs, points, strict=True):
            if rows[run]["status"] == "pending":
                pending[run] = point
            elif report:
                report(point, rows[run], True)

        def write_results() -> pd.DataFrame:
            results = grid.table(points, [rows[run] for run in runs])
            write_atomic(folder / "results.csv", to_csv(results))
            return results

        def requests() -> Iterator[tuple[Any, Any]]:
            for run, point in pending.items():
                with warnings.catch_warnings(
                    action="ignore", category=InputWarning
                ):  # given once already
                    request = grid.scenario_at(point).to_dict(), grid.options
                yield run, request

        results, written = write_results(), time.monotonic()
        try:
            for run, plan in run_jobs(
                _solve, requests(), len(pending), jobs, scheduler, bar=report is None
            ):
                if isinstance(plan, Plan):
                    save_plan(plan, folder / "runs" / run, figures=False)
                rows[run] = _row(run, plan)
                if report:
                    report(pending[run], rows[run], False)
                if time.monotonic() - written > 1 + len(points) / 1000:
                    results, written = write_results(), time.monotonic()
        finally:
            results = write_results()
        write_atomic(folder / grid.png_name, grid.png(results))
    return results


def results_table(points: list[Point], rows: list[Row]) -> pd.DataFrame:
    """Return one row for each run: its point, its outcome, the mass at each site, its folder and its message."""
    varied, found = pd.DataFrame(points), pd.DataFrame(rows)
    masses = [column for column in found if column.startswith("plant_mass_kg.")]
    outcome = OUTCOME + [column for column in WITH_SALES if column in found]
    found = found.reindex(columns=[*outcome, *masses, "plan", "message"]).astype(
        dict.fromkeys(outcome[1:], float)
    )
    if "revenue_usd" in found:  # in a run with nothing for sale
        found["revenue_usd"] = found["revenue_usd"].mask(
            found["total_cost_usd"].notna() & found["revenue_usd"].isna(), 0.0
        )
    return varied.join(
        found.astype({"plan": object, "message": object}).fillna(
            {"plan": "", "message": ""}
        )
    )


def _claim(folder: Path, png_name: str) -> filelock.AcquireReturnProxy:
    """Check that the folder is a sweep's or free to become one, and lock it. A killed process frees its lock."""
    with writing(folder):
        try:
            version = json.loads((folder / "sweep.json").read_bytes())["format"]
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            version = FORMAT
            if taken := [
                name
                for name in ("sweep.json", "results.csv", png_name)
                if (folder / name).exists()
            ]:
                raise InputError(
                    f"{folder}: already has {taken[0]}, not from a sweep; choose another folder"
                ) from None
        if version != FORMAT:
            raise InputError(
                f"{folder}: is in sweep format {version}; this isru reads {FORMAT}"
            )
        folder.mkdir(parents=True, exist_ok=True)
        try:
            return filelock.FileLock(folder / ".lock").acquire(timeout=0)
        except filelock.Timeout:
            raise InputError(f"{folder}: another sweep is running there") from None


def _solve(request: tuple[dict[str, Any], dict[str, Any]]) -> Plan:
    data, options = request
    return isru.solve(Scenario.model_validate(data), progress=False, **options)


def _saved_row(folder: Path, run: str | InputError) -> Row:
    if isinstance(run, InputError):
        return _row("", run)
    try:
        return _row(run, load_plan(folder / "runs" / run))
    except InputError:  # not there, or damaged
        return {"status": "pending"}


def _row(run: str, plan: Plan | Exception) -> Row:
    if isinstance(plan, Exception):
        cause = (
            str(plan)
            if isinstance(plan, InputError)
            else f"{type(plan).__name__}: {plan}"
        )
        return {"status": "error", "message": "; ".join(cause.splitlines())}
    summary = plan.summary()
    masses = {
        f"plant_mass_kg.{site}": mass for site, mass in summary["plant_mass_kg"].items()
    }
    notes = "; ".join(plan.causes + plan.warnings)
    sold = (
        {key: summary[key] for key in WITH_SALES} if "payback_year" in summary else {}
    )
    return (
        {key: summary[key] for key in OUTCOME}
        | sold
        | masses
        | {"plan": f"runs/{run}", "message": notes}
    )
