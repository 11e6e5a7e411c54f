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


def batches(runs: list[Run]) -> Iterator[dict[str, Any]]:
    """A kernel takes seconds to start, so quick runs share one. Long ones go first, and alone."""
    batch: dict[str, Any] = {}
    for run in sorted(runs, key=lambda run: -run.scenario.horizon_days // 1000):
        batch[run.hash] = [run.scenario.to_dict(), run.settings]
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
    pending = {run.hash: run for run in runs if not (FINISHED / f"{run.hash}.json").exists()}
    whole = True
    print(f"{study}: {len(runs)} runs, {len(pending)} to solve", flush=True)
    for _, rows in on_every_core(execute, list(batches(list(pending.values())))):
        if isinstance(rows, Exception):
            whole = False
            print(f"{study}: a batch failed: {rows}", file=sys.stderr)
            continue
        for key, row in rows.items():
            replace_file(FINISHED / f"{key}.json", json.dumps(row))
    if whole:
        results = [json.loads((FINISHED / f"{run.hash}.json").read_text()) for run in runs]
        store(
            study, pd.DataFrame(run.labels | row | {"hash": run.hash} for run, row in zip(runs, results, strict=True))
        )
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
