"""``make bench``: the plain formulation beside the tuned one, and sweeps. Run it on an idle machine.

Each measurement has a process of its own, so that peak memory is its alone.
"""

import multiprocessing
import platform
import resource
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any

import cvxpy as cp
import pandas as pd

import isru
from studies.runs import store

LIMITS = {10: 45, 30: 120}  # years: seconds
# Other demands, prices and engines, to show that the gain does not belong to one set of numbers.
VARIANTS = {
    "lighter payloads": {"demands.geo_payload.amount": 18_000, "demands.moon_payload.amount": 11_000},
    "cheaper launch": {"arcs.launch.cost_usd_per_kg": 2500},
    "Isp 450 s": {"vehicles.spacecraft.isp_s": 450},
}


def peak_mb() -> float:
    if sys.platform == "linux":  # there, ru_maxrss starts from the parent's
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmHWM")) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2


def alone(measure: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def measure_solve(scenario: isru.Scenario, settings: dict[str, Any]) -> dict[str, Any]:
    started = time.perf_counter()
    isru.Model(scenario).problem().get_problem_data(cp.HIGHS)
    built = {"build_seconds": time.perf_counter() - started, "build_mb": peak_mb()}
    try:
        plan = isru.solve(scenario, progress=False, **settings)
    except isru.SolverError as error:  # Gurobi's free licence refuses the long campaigns
        return {"status": str(error)[:45]}
    outcome = {"status": plan.status, "total_cost_usd": plan.total_cost_usd, "gap": plan.gap, "seconds": plan.seconds}
    return outcome | built | {"peak_mb": peak_mb()}


def measure_sweep(name: str, runs: int, jobs: int) -> dict[str, Any]:
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        scenario = isru.paper.case("concentrated", setup=True) if name == "case study" else isru.example(name)
        results = isru.sweep(
            scenario, {"arcs.launch.cost_usd_per_kg": range(4000, 4000 + 5 * runs, 5)}, folder, jobs=jobs
        )
    assert (results["status"] == "optimal").all()
    return {
        "scenario": name,
        "runs": runs,
        "jobs": jobs,
        "seconds": time.perf_counter() - started,
        "peak_mb": peak_mb(),
    }


def solves() -> pd.DataFrame:
    cases: list[tuple[str, str, isru.Scenario, int | None]] = []
    cases += [("Table 5", isru.paper.label(*key), isru.paper.case(*key), None) for key in isru.paper.PUBLISHED]
    base = isru.paper.case("distributed", setup=True)
    cases += [("variants", name, isru.change(base, changes), None) for name, changes in VARIANTS.items()]
    for years, limit in LIMITS.items():
        cases.append(("horizon", f"{years} years", isru.paper.case("distributed", True, years=years), limit))
    methods = {"plain": {"formulation": "plain"}, "tuned": {"formulation": "tuned"}}
    if "GUROBI" in cp.installed_solvers():
        methods["Gurobi"] = {"formulation": "plain", "solver": "GUROBI"}
    return pd.DataFrame(
        {"group": group, "case": name, "method": method}
        | alone(measure_solve, scenario, settings | {"time_limit": limit})
        for group, name, scenario, limit in cases
        for method, settings in methods.items()
    )


def sweeps() -> pd.DataFrame:
    plans = [("case study", 32, 1), ("case study", 32, 2), ("starter", 40, 2), ("starter", 400, 2)]
    return pd.DataFrame(alone(measure_sweep, name, runs, jobs) for name, runs, jobs in plans)


if __name__ == "__main__":
    machine = f"{multiprocessing.cpu_count()} cores, {platform.system()} {platform.machine()}"
    for name, measure in (("benchmark_solves", solves), ("benchmark_sweeps", sweeps)):
        table = measure().round(4)
        print(table.to_string(index=False), flush=True)
        store(name, table.assign(machine=machine))
        if "method" in table:
            total = table.pivot_table(index="group", columns="method", values="seconds", aggfunc="sum")
            print(
                (total["plain"] / total["tuned"])[["Table 5", "variants"]]
                .map("tuned is {:.1f} times as fast".format)
                .to_string()
            )
        else:
            print(f"two jobs are {table['seconds'][0] / table['seconds'][1]:.2f} times as fast as one")
