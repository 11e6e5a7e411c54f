"""The claims of the paper's Sections 3.2-3.3, each tested on the stored results of every reading."""

from collections.abc import Iterator

import pandas as pd

from studies.definitions import SENSITIVITIES
from studies.evidence import falls, judged, robustness, savings
from studies.fits import routes
from studies.runs import stored
from studies.show import millions, span, tonnes, whole_percent
from studies.verdicts import Claim, facts

SUBSTANTIAL = 0.05  # the paper's own line between a small difference and a large one


def _substantial(rows: pd.DataFrame) -> pd.DataFrame:
    """Tests that each saving is above the paper's line."""
    return judged(rows.assign(least=rows["least"] - SUBSTANTIAL, most=rows["most"] - SUBSTANTIAL))


def _exceeds(a: pd.DataFrame, b: pd.DataFrame, keys: tuple[str, ...] = ()) -> pd.DataFrame:
    """Tests that each saving in ``a`` is above its like in ``b``."""
    first, second = (table.set_index(["reading", *keys]) for table in (a, b))
    ranges = {"least": first["least"] - second["most"], "most": first["most"] - second["least"]}
    return judged(pd.DataFrame(ranges), solves=4).reset_index()


def _proved(rows: pd.DataFrame) -> str:
    """The range of the savings, leaving out those that lie within a wide gap."""
    return span(rows.loc[rows["wins"] | rows["loses"] | rows["tie"], "saving"])


def _saves(text: str, rows: pd.DataFrame) -> Claim:
    ties = f", with a tie in {rows['tie'].sum()} of {len(rows)} cases" if rows["tie"].any() else ""
    return Claim(text, rows, f"Saves {_proved(rows)}{ties}")


def _excess(runs: pd.DataFrame, column: str) -> pd.Series:
    """The distributed plan's amount less the concentrated plan's."""
    both = runs.pivot(index=[key for key in ("reading", "value") if key in runs], columns="architecture", values=column)
    return both["distributed"] - both["concentrated"]


def about_table5() -> Iterator[Claim]:
    runs = stored("table5")
    saved = savings(runs, ["setup"])
    yield _saves("With a setup phase, distributed is cheaper (3.2.2)", saved.query("setup"))
    yield _saves("Without a setup phase, distributed is cheaper (3.2.1)", saved.query("not setup"))
    above = _substantial(saved)
    yield _saves("The difference is under 5% (3.3)", above.assign(wins=above["loses"], loses=above["wins"]))
    plant, launched = (_excess(runs.query("setup"), column) for column in ("plant_kg", "propellant_launched_kg"))
    yield Claim(
        "With setup, distributed builds more plant (Table 5)", facts(plant > 1), f"Difference: {span(plant, tonnes)}"
    )
    text = "With setup, distributed launches less propellant (3.3)"
    yield Claim(text, facts(launched < -1), f"Difference: {span(launched, tonnes)}")
    flown = routes(runs)
    yield Claim("Without setup, GEO payload goes by way of EML1 (3.2.1)", facts(flown["via_eml1"]))
    yield Claim("The distributed plan sends only part of it that way (3.2.1)", facts(flown["partly_direct"]))
    yield Claim("With setup, every GEO payload refuels on the way (3.2.2)", facts(flown["always_refuels"]))


def about_sensitivities() -> Iterator[Claim]:
    runs = dict(iter(stored("sensitivities").groupby("parameter")))
    saved = {name: savings(rows, ["value", "setup"]) for name, rows in runs.items()}
    fall = {name: falls(runs[name], values[0], values[-1]) for name, values in SENSITIVITIES.items()}

    def lead_grows(text: str, parameter: str, start: float, setups: tuple[bool, ...] = (False, True)) -> Claim:
        """That distributing saves more at the parameter's last value than at ``start``."""
        rows, end = saved[parameter], SENSITIVITIES[parameter][-1]
        rows = rows[rows["setup"].isin(setups)]
        first, last = rows[rows["value"] == start], rows[rows["value"] == end]
        evidence = f"Saves {_proved(first)} at {start:g}, and {_proved(last)} at {end:g}"
        return Claim(text, _exceeds(last, first, ("setup",)), evidence)

    def cuts(name: str) -> str:
        return f"Cuts cost by {span(fall[name]['saving'])}"

    shortest, *_, longest = SENSITIVITIES["years"]
    shorter = falls(runs["years"], longest, shortest)
    evidence = f"{shortest} years cost {span(shorter['saving'], whole_percent)} less than {longest}"
    yield Claim("Cost rises with duration (Fig. 9)", shorter, evidence)
    yield _saves("Distributed is cheaper at every duration (Fig. 9)", saved["years"])
    yield lead_grows("The two costs diverge after year 3 (Fig. 9)", "years", 3)

    yield Claim("Cost falls with productivity (Fig. 10)", fall["productivity"], cuts("productivity"))
    distributed = fall["productivity"].query("architecture == 'distributed'")
    with_setup, without = distributed.query("setup"), distributed.query("not setup")
    evidence = f"By {span(with_setup['saving'])} with it, and {span(without['saving'])} without"
    yield Claim("For distributed, it falls faster with setup (Fig. 10)", _exceeds(with_setup, without), evidence)
    at_one = saved["productivity"].query("value == 1")
    yield _saves("At 1×, distributed is cheaper or level (Fig. 10)", at_one.assign(wins=at_one["wins"] | at_one["tie"]))
    yield lead_grows("Distributed's lead grows with productivity (Fig. 10)", "productivity", 1)

    tests = _substantial(fall["volume_discount"])
    yield Claim("A volume discount cuts cost substantially (Fig. 11)", tests, cuts("volume_discount"))
    for setup, word in ((True, "With"), (False, "Without")):
        yield lead_grows(
            f"{word} setup, a volume discount favours distributed (Fig. 11)", "volume_discount", 0, (setup,)
        )
    for name, text in (("productivity", "productivity"), ("volume_discount", "a volume discount")):
        tests = _exceeds(fall[name], fall["cost_discount"], ("architecture", "setup"))
        yield Claim(f"A cost discount matters less than {text} (Fig. 12)", tests, cuts("cost_discount"))

    text = "Without setup, distributed is {} at every mass interval (Fig. 13)"
    yield _saves(text.format("cheaper"), saved["mass_interval_kg"].query("not setup"))
    plant = _excess(runs["mass_interval_kg"].query("not setup"), "plant_kg")
    yield Claim(text.format("heavier"), facts(plant > 1), f"Difference: {span(plant, tonnes)}")
    yield lead_grows(
        "Without setup, a longer interval favours distributed (Fig. 13)", "mass_interval_kg", 1500, (False,)
    )


def about_the_discussion() -> Iterator[Claim]:
    runs = stored("long_run").query("variant == 'base' and years >= 10 and architecture != 'none'")
    evidence = f"The gaps at 10 and 30 years are {span(runs['gap'])}"
    yield Claim("Distributed stays cheaper in the long run (3.3)", savings(runs, ["years"]), evidence)
    spared = robustness()
    proved = spared.loc[spared["wins"] | spared["loses"], "usd"]
    evidence = f"What a risk adds to its expected cost, less what it adds to the other's: {span(-proved, millions)}"
    yield Claim("Distributed is more robust (3.3)", spared, evidence)
