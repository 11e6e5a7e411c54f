"""``make studies``: recompute the stored results through papermill, resuming where a run was cut off."""

import json
import shutil
import sys
from collections.abc import Iterator
from typing import Any

import pandas as pd

from studies.definitions import STUDIES
from studies.notebook import execute, on_every_core
from studies.runs import RESULTS, Run, replace_file, store

FINISHED = RESULTS.parents[2] / "_runs" / "studies"


def is_finished(run: Run) -> bool:
    return (FINISHED / f"{run.hash}.json").exists()


def finished_row(run: Run) -> dict[str, Any]:
    return json.loads((FINISHED / f"{run.hash}.json").read_text())


def request(run: Run, is_a_start: bool) -> dict[str, Any]:
    """The arguments of ``runs.solve``, as plain data."""
    with_plans = [each for each in run.narrower if finished_row(each).get("total_cost_usd") is not None]
    cheapest = min(with_plans, key=lambda each: finished_row(each)["total_cost_usd"], default=None)
    return {
        "scenario": run.scenario.to_dict(),
        "settings": run.settings,
        "start": str(FINISHED / cheapest.hash) if cheapest else None,
        "out": str(FINISHED / run.hash) if is_a_start else None,
    }


def batches(runs: list[Run], starts: set[str]) -> Iterator[dict[str, Any]]:
    """A kernel takes seconds to start, so quick runs share one. Long ones go first, and alone."""
    batch: dict[str, Any] = {}
    for run in sorted(runs, key=lambda run: -run.scenario.horizon_days // 1000):
        batch[run.hash] = request(run, run.hash in starts)
        if (
            len(batch) >= min(24, len(runs) / 8)
            or run.settings.get("time_limit", 0) > 60
            or run.scenario.horizon_days > 2000
        ):
            yield batch
            batch = {}
    if batch:
        yield batch


def compute(study: str) -> bool:
    runs = list(STUDIES[study]())
    starts = {each.hash for run in runs for each in run.narrower}
    pending = list({run.hash: run for run in runs if not is_finished(run)}.values())
    print(f"{study}: {len(runs)} runs, {len(pending)} to solve", flush=True)
    while pending:
        ready = [run for run in pending if all(map(is_finished, run.narrower))]
        if not solve_all(study, list(batches(ready, starts))):
            return False
        pending = [run for run in pending if not is_finished(run)]
    store(study, pd.DataFrame(run.labels | finished_row(run) | {"hash": run.hash} for run in runs))
    return True


def solve_all(study: str, requests: list[dict[str, Any]]) -> bool:
    """Solve some batches, and keep each row as it comes. Returns whether there were any, and all succeeded."""
    whole = bool(requests)
    for _, rows in on_every_core(execute, requests):
        if isinstance(rows, Exception):
            whole = False
            print(f"{study}: a batch failed: {rows}", file=sys.stderr)
            continue
        for key, row in rows.items():
            replace_file(FINISHED / f"{key}.json", json.dumps(row))
    return whole


def main(names: list[str]) -> int:
    for name in set(names) - set(STUDIES):
        print(f"there is no study '{name}'; choose from {', '.join(STUDIES)}", file=sys.stderr)
        return 2
    FINISHED.mkdir(parents=True, exist_ok=True)
    done = [compute(name) for name in STUDIES if name in names or not names]
    if all(done):
        shutil.rmtree(FINISHED)  # so that the next run starts afresh
    return 0 if all(done) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
