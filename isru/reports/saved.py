"""Read and audit the plan, hedge or sweep that a folder holds."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from isru import audit
from isru.errors import InputError
from isru.hedging.result import Hedge
from isru.hedging.store import load_hedge
from isru.plan import Plan
from isru.scenario import Scenario
from isru.store.files import unescape_formula
from isru.store.folder import CONTENT_ERRORS, Folder
from isru.store.plans import PLAN, load_plan
from isru.sweeps.axes import axis_of_baseline
from isru.sweeps.folder import FORMAT
from isru.sweeps.table import Axes, baseline_rows, with_savings

MOST_FAULTS = 5


@dataclass(frozen=True)
class SavedSweep:
    """A sweep's folder. Its costs are those of its saved plans, audited again."""

    vary: Axes
    options: dict[str, Any]
    scenario: Scenario
    is_of_first_run: bool  # the scenario, since the folder does not hold its own
    results: pd.DataFrame
    baseline: tuple[str, str] | None  # an axis, and one of its labels
    baselines: list[int]  # the position of each row's baseline
    versions: list[dict[str, str]]
    cost_units: set[str]  # of its runs, which may differ if there is no baseline
    folder: Path

    @property
    def is_sensitivity(self) -> bool:
        return _is_sensitivity(self.vary, self.results)

    def plan(self, row: int) -> Plan:
        return load_plan(self.folder / self.results["plan"][row])


def read_folder(folder: Path) -> Plan | Hedge | SavedSweep:
    """Return what a folder holds, or raise InputError."""
    if not folder.is_dir():
        cause = "is a file, not a folder" if folder.exists() else "no such folder"
        raise InputError(f"{folder}: {cause}")
    if (folder / "sweep.json").exists():
        return _read_sweep(folder)
    kind = Folder(folder, PLAN).saved_kind()
    if kind is None:
        raise InputError(
            f"{folder}: is not a saved plan, hedge or sweep: "
            "it has no summary.json or sweep.json written by isru"
        )
    result = load_hedge(folder) if kind == "hedge" else load_plan(folder)
    _audit(result, folder)
    return result


def _audit(result: Plan | Hedge, folder: Path) -> None:
    faults = audit.faults(result) if result.found else []
    if faults:
        heading = f"{folder}: fails its audit, so its cost cannot be reported:"
        raise InputError(heading, *faults[:MOST_FAULTS])


def _read_sweep(folder: Path) -> SavedSweep:
    with Folder(folder, PLAN).reading("sweep.json") as path:
        record = json.loads(path.read_bytes())
        if record["format"] != FORMAT:
            raise ValueError(f"it is in format {record['format']}, not {FORMAT}")
        vary, options = dict(record["vary"]), dict(record["options"])
        baseline = None
        if "baseline" in record:
            baseline = (axis_of_baseline(vary, record["baseline"]), record["baseline"])
        base = record.get("scenario") and Scenario.model_validate(record["scenario"])

    path = folder / "results.csv"
    try:
        results = _read_table(path, vary)
        if _is_sensitivity(vary, results):
            baseline = ("architecture", "concentrated")
        points = results[list(vary)].to_dict("records")
        baselines = baseline_rows(points, *baseline) if baseline else []
    except (OSError, *CONTENT_ERRORS) as error:
        cause = str(error.strerror if isinstance(error, OSError) else error)
        if isinstance(error, KeyError):
            cause = "it lacks a run or a column of the sweep"
        raise InputError(
            f"{path}: cannot be read: {cause}; repeat the sweep to write it again, "
            "which solves no saved run twice"
        ) from None

    first, versions, units = _take_costs_from_plans(folder, results)
    if not base and not first:
        raise InputError(f"{folder}: has no saved run yet; repeat the sweep")
    return SavedSweep(
        vary=vary,
        options=options,
        scenario=base or first,
        is_of_first_run=not base,
        results=with_savings(results, baselines) if baseline else results,
        baseline=baseline,
        baselines=baselines,
        versions=versions,
        cost_units=units,
        folder=folder,
    )


def _is_sensitivity(vary: Axes, results: pd.DataFrame) -> bool:
    return list(vary) == ["value", "setup", "architecture"] and "reading" in results


def _read_table(path: Path, vary: Axes) -> pd.DataFrame:
    """Return each run's values on the axes, and its status, folder and message."""
    # As text, or a label such as NA would be read as missing.
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    table = table.rename(columns=unescape_formula).map(unescape_formula)
    if table.empty:
        raise ValueError("it has no rows")
    for name, axis in vary.items():
        if isinstance(axis, list):
            numbers = pd.to_numeric(table[name], errors="coerce")
            words = table[name].replace("", "removed")
            table[name] = numbers if np.isfinite(numbers).all() else words
    of_sensitivity = table.columns.intersection(["parameter", "reading"])
    columns = dict.fromkeys([*vary, "status", "plan", "message", *of_sensitivity])
    return table[list(columns)].copy()


def _take_costs_from_plans(
    folder: Path, results: pd.DataFrame
) -> tuple[Any, list[dict[str, str]], set[str]]:
    """Add each run's outcome to the table.

    Returns the first run's scenario, and the versions and cost units of all the runs.
    """
    first, versions, units, outcomes = None, [], set(), {}
    columns = ["total_cost_usd", "lower_bound_usd", "gap"]
    for run in dict.fromkeys(filter(None, results["plan"])):
        plan = load_plan(folder / run)
        _audit(plan, folder / run)
        first = first or plan.scenario
        units.add(plan.scenario.cost_unit)
        if plan.versions not in versions:
            versions.append(plan.versions)
        outcomes[run] = [getattr(plan, column) for column in columns]
    rows = [outcomes.get(run, [None] * 3) for run in results["plan"]]
    results[columns] = pd.DataFrame(rows, dtype=float)
    return first, versions, units
