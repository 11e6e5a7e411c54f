"""What each step of the search is worth: the same campaigns, solved with that step left out."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import isru
from isru.search import strategy
from isru.search.settings import SearchSettings
from isru.search.steps import STEPS, Search
from studies.definitions import with_designed_spacecraft
from studies.generated import campaign, dense_timetable, wide_network

HARD, WIDE = Path(__file__).with_name("hard"), Path(__file__).with_name("wide")
AT_ONCE = 2  # solves, each on one thread


class Trial(NamedTuple):
    """Some campaigns, the time limit of each in units, and the steps to leave out in turn."""

    cases: dict[str, isru.Scenario]
    units: float
    steps: tuple[str, ...]
    gap: float = 1e-4


def wide_networks() -> dict[str, isru.Scenario]:
    """Two networks with low lunar orbit and a halo orbit, and two generated ones that the search was not tuned on."""
    named = {path.stem: isru.load(path) for path in sorted(WIDE.glob("*.yaml"))}
    return named | {f"wide {seed}": wide_network(seed) for seed in (4, 5)}


def trials() -> dict[str, Trial]:
    def lasting(*lengths: int) -> dict[str, isru.Scenario]:
        return {f"{years} years": isru.paper.case("distributed", setup=True, years=years) for years in lengths}

    table5 = {isru.paper.label(*key): isru.paper.case(*key) for key in isru.paper.PUBLISHED}
    sized = {
        f"sized, {name}": with_designed_spacecraft(isru.paper.case(name, years=1)) for name in ("none", "concentrated")
    }
    hard = {name: isru.load(HARD / f"{name}.yaml") for name in ("manifest", "three_nodes")}
    generated = {f"seed {seed}": campaign(seed) for seed in range(12)}
    # A little fuel is on offer at each node, so that none of them is optional.
    dense = dense_timetable(1800, nodes=7)
    fuel = {"item": "propellant", "days": 0, "amount": 1}
    dense = isru.change(dense, {f"supplies.fuel_{node}": fuel | {"node": node} for node in dense.nodes})
    return {
        "Wide networks": Trial(wide_networks(), 2, ("required_nodes_only", "search_open_nodes")),
        "5 and 10 years": Trial(lasting(5, 10), 1, ("relax_and_fix", "fix_and_optimise")),
        "Dense, 5 years": Trial({"dense": dense}, 1, ("restriction",)),
        "Wide networks, briefly": Trial(wide_networks(), 0.5, ("required_nodes_only",)),
        "30 years, to a first plan": Trial(lasting(30), 0.5, ("quick_relax_and_fix",), gap=0.999),
        "Unlike the paper's": Trial(hard, 0.5, ("first_try", "trial_of_tree")),
        "Generated": Trial(generated, 0.5, ("tighten_bounds", "highs_takes_over")),
        "Table 5": Trial(table5, 0.5, ("first_try", "tighten_bounds", "branch_and_bound")),
        "Small and sized": Trial(sized, 0.5, ("highs_alone",)),
    }


def measure(scenario: isru.Scenario, left_out: str, **options: Any) -> dict[str, Any]:
    """Solve without one step, and list the steps that were taken. It changes the search of its whole process."""
    taken = {"restriction"}

    def recorded(step: Callable[[Search], None]) -> Callable[[Search], None]:
        def take(search: Search) -> None:
            taken.add(step.__name__)
            step(search)

        return take

    for name in set().union(*STEPS.values()):
        setattr(Search, name, recorded(getattr(Search, name)))
    strategy.SETTINGS = SearchSettings(left_out=frozenset({left_out}))
    plan = isru.solve(scenario, progress=False, **options)
    outcome = {"status": plan.status, "total_cost_usd": plan.total_cost_usd, "gap": plan.gap, "seconds": plan.seconds}
    return outcome | {"taken": taken}


def steps() -> pd.DataFrame:
    """A row for each campaign with every step, and one for each step that its search reached, left out."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(AT_ONCE, context, max_tasks_per_child=1) as pool:
        cases = [isru.paper.case(*key) for key in isru.paper.PUBLISHED]
        plain = [pool.submit(measure, scenario, "none", formulation="plain") for scenario in cases]
        unit = sum(run.result()["seconds"] for run in plain)

        def start(trial: Trial, case: str, left_out: str) -> Future[dict[str, Any]]:
            return pool.submit(measure, trial.cases[case], left_out, gap=trial.gap, time_limit=trial.units * unit)

        listed = [(group, case, trial) for group, trial in trials().items() for case in trial.cases]
        runs = {(group, case, "none"): start(trial, case, "none") for group, case, trial in listed}
        for group, case, trial in listed:
            whole = runs[group, case, "none"]
            for step in trial.steps:  # one that was never reached changes nothing
                runs[group, case, step] = start(trial, case, step) if step in whole.result()["taken"] else whole
        rows = [dict(zip(("group", "case", "left_out"), key, strict=True)) | run.result() for key, run in runs.items()]
    return pd.DataFrame(rows).drop(columns="taken").assign(unit_seconds=unit)
