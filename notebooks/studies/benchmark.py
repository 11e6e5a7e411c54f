"""``make bench``: the plain formulation beside the tuned one, and steps, threads, sweeps and hedges.

Run it on an idle machine. Each measurement has a process of its own, so that peak memory is its alone.
"""

import multiprocessing
import platform
import resource
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from itertools import product
from typing import Any

import cvxpy as cp
import pandas as pd
import psutil

import isru
from isru.hedging.futures import load_futures
from isru.hedging.two_stage import TwoStageProgram
from isru.search.strategy import TunedSearch
from studies.ablation import HARD, steps, wide_networks
from studies.definitions import with_designed_spacecraft
from studies.evidence import seconds_to_prove, speed_ratios
from studies.generated import campaign, dense_timetable, many_small_futures, small_hedge
from studies.runs import store

GENERATED = 12
PATIENCE = 0.5  # units; a unit is the time that the plain formulation takes for Table 5
EASY_HEDGES = (4, 5, 7, 8, 9, 11)  # the seeds whose hedges of three futures take a second or two
WIDE_GAP, WIDE_SECONDS = 0.05, 60  # at which a wide network stops, on one thread or two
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


@contextmanager
def watching_memory() -> Iterator[list[float]]:
    """Sample the memory of this process and its children together, since a large solve runs HiGHS in a child."""
    samples: list[float] = []
    done, process = threading.Event(), psutil.Process()

    def watch() -> None:
        while not done.wait(0.25):
            with suppress(psutil.NoSuchProcess):
                samples.append(sum(each.memory_info().rss for each in (process, *process.children())) / 1024**2)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield samples
    finally:
        done.set()


def alone(measure: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measure, *arguments).result()


def measure_solve(scenario: isru.Scenario, settings: dict[str, Any]) -> dict[str, Any]:
    started = time.perf_counter()
    isru.Model(scenario).problem().get_problem_data(cp.HIGHS)
    built = {"build_seconds": time.perf_counter() - started, "build_mb": peak_mb()}
    try:
        with watching_memory() as samples:
            plan = (isru.hedge if "futures" in settings else isru.solve)(scenario, progress=False, **settings)
    except isru.SolverError as error:  # Gurobi's free licence refuses the long campaigns
        return {"status": str(error)[:45]}
    outcome = {"status": plan.status, "total_cost_usd": plan.total_cost_usd, "gap": plan.gap, "seconds": plan.seconds}
    return outcome | built | {"peak_mb": max([peak_mb(), *samples])}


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


def measure_hedge(count: int) -> dict[str, Any]:
    """The Mars example, whose plant gives from a half to all of its output. Building has no public name."""
    scenario, day = isru.example("mars"), 213
    outages = [{"site": "methane plant", "from_day": day, "level": 0.5 + 0.5 * k / count} for k in range(count)]
    listed = {f"f{k}": {"probability": 1 / count, "set": {"outages.weak": outage}} for k, outage in enumerate(outages)}
    futures = {"format": 1, "known_on_day": day, "futures": listed}
    isru.Model(isru.example("starter")).problem().get_problem_data(cp.HIGHS)  # so that imports are not counted
    started, before_mb = time.perf_counter(), peak_mb()
    problem = TwoStageProgram.build(scenario, load_futures(futures, scenario)).extensive_form()
    rows, _ = problem.compile(TunedSearch(problem.frameworks, threads=1).constraints).A.shape
    built = {"rows": rows, "build_seconds": time.perf_counter() - started, "build_mb": peak_mb() - before_mb}
    del problem
    hedged = isru.hedge(scenario, futures, time_limit=120, progress=False)
    return {"futures": count, **built, "status": hedged.status, "gap": hedged.gap, "seconds": hedged.seconds}


def compare(
    group: str, case: str, scenario: isru.Scenario, patience: float | None = None, **settings: Any
) -> Iterator[dict[str, Any]]:
    """A row for each method. Where the plain one ends within ``patience`` seconds, the others must end too."""
    methods = {"plain": {"formulation": "plain"}, "tuned": {"formulation": "tuned"}}
    if "GUROBI" in cp.installed_solvers():
        methods["Gurobi"] = {"formulation": "plain", "solver": "GUROBI"}
    for method, choice in methods.items():
        asked = {"time_limit": patience} | settings
        outcome = alone(measure_solve, scenario, choice | asked)
        yield {"group": group, "case": case, "method": method, "time_limit": asked["time_limit"]} | outcome
        if method == "plain" and outcome["status"] in ("optimal", "infeasible"):
            patience = None


def solves() -> pd.DataFrame:
    rows: list[dict[str, Any]] = []
    for key in isru.paper.PUBLISHED:
        rows += compare("Table 5", isru.paper.label(*key), isru.paper.case(*key))
    unit = sum(row["seconds"] for row in rows if row["method"] == "plain")

    base = isru.paper.case("distributed", setup=True)
    for name, changes in VARIANTS.items():
        rows += compare("variants", name, isru.change(base, changes))
    for path in sorted(HARD.glob("*.yaml")):
        rows += compare("hard", path.stem, isru.load(path))
    for seed in range(GENERATED):
        rows += compare("generated", f"seed {seed}", campaign(seed), PATIENCE * unit)
    for seed in range(GENERATED):
        scenario, futures = small_hedge(seed)
        rows += compare("small hedges", f"hedge {seed}", scenario, PATIENCE * unit, futures=futures)

    five, ten, thirty = (isru.paper.case("distributed", setup=True, years=years) for years in (5, 10, 30))
    rows += compare("large", "sized, to a gap of 1%", with_designed_spacecraft(base), gap=0.01, time_limit=1.5 * unit)
    rows += compare("large", "5 years", five, time_limit=0.5 * unit)
    rows += compare("large", "10 years", ten, time_limit=1.5 * unit)
    rows += compare("large", "30 years, to a first plan", thirty, gap=0.999, time_limit=0.5 * unit)
    rows += compare("large", "30 years", thirty, time_limit=3 * unit)
    rows += compare("large", "dense, 1 year", dense_timetable(360, nodes=7), time_limit=unit)
    rows += compare("large", "dense, 5 years", dense_timetable(1800, nodes=7), time_limit=unit)
    return pd.DataFrame(rows)


def threads() -> pd.DataFrame:
    """One thread and two, by turns, so that a change in the machine's speed affects both alike."""
    cases = {("Table 5", isru.paper.label(*key)): isru.paper.case(*key) for key in isru.paper.PUBLISHED}
    cases["longer", "4 years"] = isru.paper.case("distributed", setup=True, years=4)
    cases["longer", "5 years"] = isru.paper.case("distributed", setup=True, years=5)
    rows = []
    for ((group, case), scenario), seed, count in product(cases.items(), range(2), (1, 2)):
        plan = isru.solve(scenario, threads=count, seed=seed, progress=False)
        rows.append({"group": group, "case": case, "seed": seed, "threads": count, "seconds": plan.seconds})
    for (case, scenario), count in product(wide_networks().items(), (1, 2)):
        with watching_memory() as samples:
            plan = isru.solve(scenario, threads=count, gap=WIDE_GAP, time_limit=WIDE_SECONDS, progress=False)
        outcome = {
            "seconds": plan.seconds,
            "total_cost_usd": plan.total_cost_usd,
            "gap": plan.gap,
            "peak_mb": max(samples),
        }
        rows.append({"group": "wide", "case": case, "seed": 0, "threads": count} | outcome)
    return pd.DataFrame(rows)


def sweeps() -> pd.DataFrame:
    plans = [("case study", 32, 1), ("case study", 32, 2), ("starter", 40, 2), ("starter", 400, 2)]
    return pd.DataFrame(alone(measure_sweep, name, runs, jobs) for name, runs, jobs in plans)


def hedges() -> pd.DataFrame:
    return pd.DataFrame(alone(measure_hedge, count) for count in (2, 10, 100))


def measure_many_futures(seed: int) -> dict[str, Any]:
    """Our whole call, and the time that HiGHS alone takes once it has been handed the plain model."""
    scenario, futures = many_small_futures(seed)
    isru.solve(isru.example("starter"), progress=False)  # so that imports are not counted
    row = {"case": f"hedge {seed}", "futures": len(futures["futures"])}
    for formulation in ("plain", "tuned"):
        hedged = isru.hedge(scenario, futures, formulation=formulation, time_limit=120, progress=False)
        row |= {f"{formulation}_status": hedged.status, f"{formulation}_seconds": hedged.seconds}
    form = TwoStageProgram.build(scenario, load_futures(futures, scenario)).extensive_form()
    problem = cp.Problem(cp.Minimize(form.objective.expression), list(form.constraints))
    problem.solve(cp.HIGHS, threads=1, time_limit=120)
    return row | {"highs_seconds": problem.solver_stats.solve_time}


def many_futures() -> pd.DataFrame:
    return pd.DataFrame(alone(measure_many_futures, seed) for seed in EASY_HEDGES)


if __name__ == "__main__":
    machine = f"{multiprocessing.cpu_count()} cores, {platform.system()} {platform.machine()}"
    parts = {measure.__name__: measure for measure in (solves, steps, threads, sweeps, hedges, many_futures)}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"there is no benchmark '{min(unknown)}'; choose from {', '.join(parts)}")
    for name in sys.argv[1:] or parts:
        table = parts[name]().round(4)
        print(table.to_string(index=False), flush=True)
        store(f"benchmark_{name}", table.assign(machine=machine))
        if name == "solves":
            ratios = speed_ratios(seconds_to_prove(table))
            print("How many times as fast the tuned formulation is:", ratios.round(2), sep="\n")
        if name == "sweeps":
            print(f"two jobs are {table['seconds'][0] / table['seconds'][1]:.2f} times as fast as one")
