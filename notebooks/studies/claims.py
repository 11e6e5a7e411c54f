"""The main claims of the paper's Section 3.2, each tested on the stored results of both baselines."""

from collections.abc import Iterator

import pandas as pd

from isru.paper import RANGES
from studies.evidence import CASE, falls, growth, judged, savings
from studies.fits import COST_GOAL, MASS_GOAL, errors, routes
from studies.readings import BASELINES
from studies.runs import stored
from studies.show import between, millions, percent, span, whole_percent
from studies.verdicts import Claim, facts

SUBSTANTIAL = 0.05  # our yardstick; the paper calls a smaller difference between its architectures small


def _calibrated(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows["reading"] == "calibrated"]


def about_table5() -> Iterator[Claim]:
    runs = errors(stored("table5"))
    runs = runs[runs["reading"].isin(BASELINES)]
    ours, by_reading = _calibrated(runs), runs.set_index("reading")
    yield Claim(
        "The four costs are those of Table 5",
        facts(by_reading["cost_error"].abs() < COST_GOAL),
        f"Our costs are within {percent(ours['cost_error'].abs().max())} of the paper's. "
        "That is no independent check, because we picked the calibrated assumptions for this fit.",
    )
    near = ours["mass_error"].abs() < MASS_GOAL
    reference_miss = by_reading.loc["reference", "mass_error"].abs().max()
    yield Claim(
        "The four plant masses are those of Table 5",
        facts(by_reading["mass_error"].abs() < MASS_GOAL),
        f"We come within {whole_percent(MASS_GOAL)} on {near.sum()} of the 4 masses, and miss the others by "
        f"{span(ours.loc[~near, 'mass_error'], whole_percent)}. "
        f"The reference assumptions do better here, and miss by at most {whole_percent(reference_miss)}.",
    )

    saved = savings(runs, ["setup"])
    forced = _calibrated(savings(stored("must_distribute").query("value == 1"), ["setup"])).set_index("setup")
    free = _calibrated(saved).set_index("setup")
    yield Claim(
        "With a setup phase, distributed is cheaper",
        saved.query("setup"),
        f"With a setup phase, distributing saves {percent(free['saving'][True])}.",
    )
    yield Claim(
        "Without a setup phase, distributed is cheaper",
        saved.query("not setup"),
        "Without a setup phase, the optimiser builds nothing at EML1. "
        f"Making it build there costs {percent(-forced['saving'][False])} more.",
    )
    via_eml1 = ours["geo_via_eml1_kg"].sum() / (ours["geo_via_eml1_kg"] + ours["geo_direct_kg"]).sum()
    yield Claim(
        "The plans fly the routes that Section 3.2 describes",
        facts(routes(runs).stack()),
        f"We send {whole_percent(via_eml1)} of the GEO payload by way of EML1, which is the paper's main route. "
        "But its distributed plan without a setup phase also ships water and flies some payload direct.",
    )


def about_sensitivities() -> Iterator[Claim]:
    runs = dict(iter(stored("sensitivities").groupby("parameter")))
    saved = {name: savings(rows, ["value", "setup"]) for name, rows in runs.items()}
    fall = {name: falls(rows, RANGES[name][0], RANGES[name][-1]) for name, rows in runs.items()}

    def change_in_saving(parameter: str, first: float, last: float) -> str:
        usd = _calibrated(saved[parameter]).set_index(["setup", "value"])["usd"]
        without, with_setup = (f"from {millions(usd[s, first])} to {millions(usd[s, last])}" for s in (False, True))
        return f"the saving goes {without} without a setup phase, and {with_setup} with one."

    def cuts(parameter: str) -> str:
        return between(_calibrated(fall[parameter])["saving"])

    longest = RANGES["years"][-1]
    yield Claim(
        "Distributed is always cheaper, and more so after year 3 (Fig. 9)",
        pd.concat([saved["years"], growth(runs["years"], 3, longest)]),
        f"From 3 years to {longest}, {change_in_saving('years', 3, longest)} "
        "In the shorter campaigns without a setup phase, there is no saving.",
    )
    lowest, *_, highest = RANGES["productivity"]
    yield Claim(
        "Higher productivity cuts cost substantially (Fig. 10)",
        _substantial(fall["productivity"]),
        f"From {lowest:g} to {highest:g} times the paper's productivity, cost falls by {cuts('productivity')}.",
    )
    yield Claim(
        "Distributed's lead grows with productivity (Fig. 10)",
        growth(runs["productivity"], 1, highest),
        f"From 1 to {highest:g} times the paper's productivity, {change_in_saving('productivity', 1, highest)}",
    )
    yield Claim(
        "A volume discount cuts cost substantially (Fig. 11)",
        _substantial(fall["volume_discount"]),
        f"Raising the volume discount from 0 to {RANGES['volume_discount'][-1]} cuts cost by "
        f"{cuts('volume_discount')}. The paper's range may be wider than ours.",
    )
    by_volume, by_cost = (fall[name].set_index(CASE) for name in ("volume_discount", "cost_discount"))
    excess = {"least": by_volume["least"] - by_cost["most"], "most": by_volume["most"] - by_cost["least"]}
    yield Claim(
        "A cost discount matters less than a volume discount (Fig. 12)",
        judged(pd.DataFrame(excess), solves=4).reset_index(),
        f"Raising the cost discount from 0 to {RANGES['cost_discount'][-1]} cuts cost by {cuts('cost_discount')}.",
    )

    no_setup = runs["mass_interval_kg"].query("not setup")
    mass = no_setup.pivot(index=["reading", "value"], columns="architecture", values="plant_kg")
    heavier = mass["distributed"] > mass["concentrated"] + 1
    cheaper = savings(no_setup, ["value"]).set_index(["reading", "value"])["wins"]
    yield Claim(
        "Without a setup phase, distributed is heavier but cheaper (Fig. 13)",
        facts(heavier & cheaper),
        "Without a setup phase, "
        f"the distributed plan is cheaper at {cheaper['calibrated'].sum()} of our {len(cheaper['calibrated'])} "
        f"mass intervals, and heavier at {heavier['calibrated'].sum() or 'none'} of them.",
    )


def _substantial(rows: pd.DataFrame) -> pd.DataFrame:
    """Return tests that each fall in cost is substantial."""
    return judged(rows.assign(least=rows["least"] - SUBSTANTIAL, most=rows["most"] - SUBSTANTIAL))
