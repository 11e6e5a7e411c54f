"""What each step of the search is worth: the same campaigns, solved with that step left out."""

import multiprocessing
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import isru
from isru.search import strategy
from isru.search.settings import SearchSettings
from isru.search.steps import STEPS, Search
from studies.definitions import with_designed_spacecraft
from studies.generated import campaign, dense_timetable, wide_network

WIDE = Path(__file__).with_name("wide")
AT_ONCE = 2  # solves, each on one thread
PROOF = ("first_try", "tighten_bounds", "branch_and_bound", "highs_takes_over")
PLANS = ("trial_of_tree", "relax_and_fix", "fix_and_optimise", "search_open_nodes")


class Trial(NamedTuple):
    """Some campaigns, the time limit of each in units, and the steps to leave out in turn."""

    cases: dict[str, isru.Scenario]
    units: float
    steps: tuple[str, ...]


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
    return {
        "wide networks": Trial(wide_networks(), 2, ("required_nodes_only", "search_open_nodes")),
        "5 and 10 years": Trial(lasting(5, 10), 1, PLANS),
        "dense": Trial({"dense, 5 years": dense_timetable(1800, nodes=7)}, 1, ("restriction",)),
        "30 years": Trial(lasting(30), 0.5, ("quick_relax_and_fix",)),
        "generated": Trial({f"seed {seed}": campaign(seed) for seed in range(12)}, 0.5, PROOF + PLANS),
        "Table 5": Trial(table5, 0.5, PROOF),
        "small and sized": Trial(sized, 0.5, ("highs_alone",)),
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

        listed = [(group, case, trial) for group, trial in trials().items() for case in trial.cases]
        runs = {}
        for group, case, trial in listed:
            runs[group, case, "none"] = pool.submit(measure, trial.cases[case], "none", time_limit=trial.units * unit)
        for group, case, trial in listed:
            whole = runs[group, case, "none"]
            for step in trial.steps:
                runs[group, case, step] = whole  # a step that was never reached changes nothing
                if step in whole.result()["taken"]:
                    runs[group, case, step] = pool.submit(
                        measure, trial.cases[case], step, time_limit=trial.units * unit
                    )
        rows = [dict(zip(("group", "case", "left_out"), key, strict=True)) | run.result() for key, run in runs.items()]
    return pd.DataFrame(rows).drop(columns="taken").assign(unit_seconds=unit)
