"""Solve the runs that a sweep's folder lacks, and keep its table up to date."""

import json
import math
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import filelock
import pandas as pd

import isru
from isru.errors import InputError, InputWarning
from isru.plan import Plan
from isru.scenario import Scenario
from isru.scenario.fields import Entry, is_blank
from isru.store.files import to_csv, try_to_replace, write_atomic, writing
from isru.store.plans import load_plan, save_plan
from isru.sweeps.grid import Grid
from isru.sweeps.runner import run_jobs
from isru.sweeps.starts import in_rounds
from isru.sweeps.table import Point, Row, baseline_rows, row_of, with_savings

FORMAT = 1
IN_USE = (
    "{path}: cannot be replaced ({cause}), as when another program has it open. "
    "The sweep goes on, and saves its plans. If the file is out of date at the end, "
    "close it and repeat the sweep, which will solve nothing again"
)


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
    sweep = Sweep(folder, grid)
    with _lock_folder(folder, grid.png_name), writing(folder):
        record = {"format": FORMAT, "vary": grid.vary, "options": grid.options}
        text = json.dumps(_for_json(record | grid.record), indent=2)
        write_atomic(folder / "sweep.json", text.encode())
        sweep.read_saved_runs()
        for run, point in zip(sweep.runs, sweep.points, strict=True):
            if report and sweep.rows[run]["status"] != "pending":
                report(point, sweep.rows[run], True)

        sweep.write_results()
        last_written = time.monotonic()
        # A larger table takes longer to write, so it is written less often.
        seconds_between_writes = 1 + len(sweep.points) / 1000
        try:
            for run in sweep.solve(jobs, scheduler, bar=report is None):
                if report:
                    report(sweep.point_of[run], sweep.rows[run], False)
                if time.monotonic() - last_written > seconds_between_writes:
                    sweep.write_results()
                    last_written = time.monotonic()
        finally:
            results = sweep.write_results()
        sweep.replace_or_warn(grid.png_name, grid.png(results))
    return results


class Sweep:
    """The runs of a grid, and the row of each that its folder has so far."""

    def __init__(self, folder: Path, grid: Grid) -> None:
        self.folder = folder
        self.grid = grid
        self.points = grid.points
        self.runs = grid.runs()
        self.point_of = {
            run: point
            for run, point in zip(self.runs, self.points, strict=True)
            if isinstance(run, str)
        }
        self.baselines: list[int] = []  # the position of each point's baseline
        if grid.baseline:
            self.baselines = baseline_rows(self.points, *grid.baseline)
        self.rows: dict[str | InputError, Row] = {}
        self.in_use: set[str] = set()  # the files that could not be replaced

    def read_saved_runs(self) -> None:
        """Give each run its row: saved, in error, or pending."""
        for run in dict.fromkeys(self.runs):
            if isinstance(run, InputError):
                self.rows[run] = row_of("", run)
                continue
            try:
                self.rows[run] = row_of(run, self._load(run))
            except InputError:  # not there, or damaged
                self.rows[run] = {"status": "pending"}
        _warn_of_other_versions(self.folder, self.rows.values())

    def solve(
        self, jobs: int | None, scheduler: str | None, bar: bool
    ) -> Iterator[str]:
        """Solve the baselines and then the other runs, and yield each once saved."""
        for starts in in_rounds(self._starts(), self._cost):
            due = [run for run in starts if self._is_due(run, starts[run])]
            requests = ((run, self._request(run, starts[run])) for run in due)
            solved = run_jobs(_solve, requests, len(due), jobs, scheduler, bar)
            with closing(solved):  # so that an error here stops the workers
                for run, plan in solved:
                    if isinstance(plan, Plan):
                        plan = self._save(run, plan)
                    self.rows[run] = row_of(run, plan)
                    yield run

    def _starts(self) -> dict[str, list[str]]:
        """Return the baselines of each run. A run that is itself one has none."""
        starts: dict[str, list[str]] = {run: [] for run in self.point_of}
        baselines = [self.runs[position] for position in self.baselines]
        distinct = set(baselines)
        for run, baseline in zip(self.runs, baselines, strict=False):
            both_valid = isinstance(run, str) and isinstance(baseline, str)
            if both_valid and run not in distinct:
                starts[str(run)].append(str(baseline))
        return starts

    def _cost(self, run: str) -> float | None:
        return self.rows[run].get("total_cost_usd")

    def _is_due(self, run: str, start: str | None) -> bool:
        """Return whether a run is unsolved, or may have lost for want of its start."""
        row = self.rows[run]
        if row["status"] == "pending":
            return True
        if not start or row["status"] in ("optimal", "infeasible"):
            return False
        had_start = row["start"] == self.rows[start]["scenario"]
        return not had_start and _costs_less(self._cost(start), self._cost(run))

    def _request(self, run: str, start: str | None) -> tuple[Any, dict[str, Any]]:
        """Return a run's scenario as plain data, and its options."""
        # The scenario's warnings were given when its hash was taken.
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            data = self.grid.scenario_at(self.point_of[run]).to_dict()
        plan = self._load(start) if start else None
        return data, self.grid.options | {"start": plan}

    def _load(self, run: str) -> Plan:
        return load_plan(self.folder / "runs" / run)

    def _save(self, run: str, plan: Plan) -> Plan:
        """Save and return a run's new plan, or its saved one if that is cheaper."""
        if _costs_less(self._cost(run), plan.total_cost_usd):
            plan = replace(self._load(run), options=plan.options)
        save_plan(plan, self.folder / "runs" / run, figures=False)
        return plan

    def write_results(self) -> pd.DataFrame:
        """Write the table of all the runs so far, and return it."""
        results = self.grid.table(self.points, [self.rows[run] for run in self.runs])
        if self.baselines:
            results = with_savings(results, self.baselines)
        self.replace_or_warn("results.csv", to_csv(results))
        return results

    def replace_or_warn(self, name: str, data: bytes) -> None:
        """Write a file, or warn once that it is in use."""
        cause = try_to_replace(self.folder / name, data)
        if cause is None:
            self.in_use.discard(name)
        elif name not in self.in_use:
            self.in_use.add(name)
            message = IN_USE.format(path=self.folder / name, cause=cause)
            warnings.warn(message, InputWarning, stacklevel=1)


def _costs_less(cost: float | None, other: float | None) -> bool:
    """Compare two costs, of which None means no plan."""
    return cost is not None and cost < (math.inf if other is None else other)


def _for_json(data: Any) -> Any:
    """Return data with each blank as None, and any part of a scenario as plain data."""
    if isinstance(data, dict):
        return {key: _for_json(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_for_json(value) for value in data]
    if is_blank(data):
        return None
    if isinstance(data, Entry):
        return data.model_dump(mode="json", exclude_defaults=True)
    return data if isinstance(data, int | float) else str(data)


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
    plan = isru.solve(Scenario.model_validate(data), progress=False, **options)
    # The user asked for no start, so one that does not fit is not worth a warning.
    kept = [warning for warning in plan.warnings if not warning.startswith("start:")]
    return replace(plan, warnings=tuple(kept))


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
            stacklevel=5,
        )
