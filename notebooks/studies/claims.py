"""The claims of the paper's Sections 3.2-3.3, each with a verdict computed from the stored results."""

from collections.abc import Iterator

import pandas as pd

from studies.evidence import TIE, falls, harm_counts, routes, savings
from studies.runs import stored
from studies.show import percent

HOLDS, FAILS, DEPENDS, UNCLEAR = "holds", "fails", "depends on the reading", "within the solver's gap"
SUBSTANTIAL = 0.05  # the paper's own line between a small difference and a large one
Claim = tuple[str, str, str, str]  # the claim, where it is made, the verdict, the evidence


def all_positive(ranges: pd.DataFrame) -> str:
    """The verdict on "each of these is above zero", where each is only known to lie from ``least`` to ``most``."""
    return HOLDS if (ranges["least"] > TIE).all() else FAILS if (ranges["most"] < -TIE).any() else UNCLEAR


def minus(a: pd.DataFrame, b: pd.DataFrame) -> pd.DataFrame:
    """The range of a difference, row by row."""
    return pd.DataFrame({"least": a["least"].array - b["most"].array, "most": a["most"].array - b["least"].array})


def over_readings(true: pd.Series, detail: str = "") -> tuple[str, str]:
    verdict = HOLDS if true.all() else DEPENDS if true.any() else FAILS
    ours = ("True" if true["reference"] else "Not so") + " in ours" + f" ({detail})" * bool(detail)
    return verdict, f"{ours}; true in {true.sum()} of {len(true)} readings"


def _table5() -> Iterator[Claim]:
    runs = stored("readings").groupby("reading").filter(lambda rows: rows["total_cost_usd"].notna().all())
    saved = savings(runs, ["setup", "reading"]).set_index(["setup", "reading"]).sort_index()
    for setup, text, section in ((False, "Without", "3.2.1"), (True, "With", "3.2.2")):
        ours = saved.loc[setup, "reference"]
        detail = f"saves {percent(ours['saving'])}" if ours["wins"] else "a tie"
        yield f"{text} a setup phase, distributed is cheaper", section, *over_readings(saved["wins"][setup], detail)
    small = saved[["least", "most"]].abs().max(axis=1).lt(SUBSTANTIAL).groupby("reading").all()
    yield "The difference is under 5%", "3.3", *over_readings(small)

    def by_architecture(column: str) -> pd.DataFrame:
        return runs.pivot(index=["setup", "reading"], columns="architecture", values=column).loc[True]

    mass, launched = by_architecture("plant_kg"), by_architecture("propellant_launched_kg")
    heavier = mass["distributed"] > mass["concentrated"] + 1
    yield "With setup, distributed builds more plant", "3.2.2", *over_readings(heavier)
    less = launched["distributed"] < launched["concentrated"] - 1
    yield "With setup, distributed launches less propellant", "3.3", *over_readings(less)
    flown = routes(runs)
    yield "GEO payload goes by way of EML1", "3.2.1", *over_readings(flown["via_eml1"])
    yield "The distributed plan sends part of it direct", "3.2.1", *over_readings(flown["partly_direct"])
    yield "With setup, every GEO payload refuels on the way", "3.2.2", *over_readings(flown["always_refuels"])


def _span(shares: pd.Series) -> str:
    return f"{percent(shares.min())} to {percent(shares.max())}"


def _sensitivities() -> Iterator[Claim]:
    runs = stored("sensitivities")
    saved = dict(iter(savings(runs, ["parameter", "value", "setup"]).groupby("parameter")))
    fall = {name: falls(runs, name) for name in saved}

    def wins(rows: pd.DataFrame) -> tuple[str, str]:
        evidence = f"Of {len(rows)} points, cheaper at {rows['wins'].sum()}, dearer at {rows['loses'].sum()}"
        return all_positive(rows), evidence

    def lead_grows(parameter: str, start: float, at_start: str, at_end: str) -> tuple[str, str]:
        """Whether distributing saves more at the parameter's last value than at ``start``."""
        rows, end = saved[parameter], saved[parameter]["value"].max()
        first, last = rows[rows["value"] == start], rows[rows["value"] == end]
        evidence = f"Saving of {_span(first['saving'])} {at_start}, {_span(last['saving'])} {at_end.format(end)}"
        return all_positive(minus(last, first)), evidence

    rise = -fall["years"][["saving", "most", "least"]].set_axis(["saving", "least", "most"], axis=1)
    evidence = f"In {(rise['least'] > TIE).sum()} of {len(rise)} cases"
    yield "Cost rises with duration", "Fig. 9", all_positive(rise), evidence
    yield "Distributed is cheaper at every duration", "Fig. 9", *wins(saved["years"])
    yield "The two costs diverge after year 3", "Fig. 9", *lead_grows("years", 3, "at 3 years", "at {:g}")

    by = fall["productivity"]
    yield "Cost falls with productivity", "Fig. 10", all_positive(by), f"By {_span(by['saving'])} over our range"
    with_setup, without = (by.loc[[("distributed", setup)]] for setup in (True, False))
    evidence = f"By {percent(with_setup['saving'].item())} with setup, {percent(without['saving'].item())} without"
    yield (
        "For distributed, that fall is steeper with setup",
        "Fig. 10",
        all_positive(minus(with_setup, without)),
        evidence,
    )
    grows = lead_grows("productivity", 1, "at 1×", "at {:g}×")
    yield "Distributed's lead grows beyond 1× productivity", "Fig. 10", *grows

    by = fall["volume_discount"]
    verdict = all_positive(by[["least", "most"]] - SUBSTANTIAL)
    yield "A volume discount cuts cost substantially", "Fig. 11", verdict, f"By {_span(by['saving'])}; we ask for 5%"
    grows = lead_grows("volume_discount", 0, "with none", "with the most")
    yield "A volume discount favours distributed", "Fig. 11", *grows

    by = fall["cost_discount"]
    for name, text in (("productivity", "productivity"), ("volume_discount", "a volume discount")):
        evidence = f"Cuts cost by {_span(by['saving'])}, against {_span(fall[name]['saving'])}"
        yield f"A cost discount matters less than {text}", "Fig. 12", all_positive(minus(fall[name], by)), evidence
    rows = saved["mass_interval_kg"].query("not setup")
    yield "Without setup, distributed is cheaper at every mass interval", "Fig. 13", *wins(rows)


def _discussion() -> Iterator[Claim]:
    runs = stored("long_run").query("variant == 'base' and years >= 10 and architecture != 'none'")
    long = savings(runs, ["years"])
    evidence = f"Saving of {_span(long['saving'])} at 10 to 30 years, with gaps of {_span(runs['gap'])}"
    yield "Distributed stays cheaper in the long run", "3.3", all_positive(long), evidence
    more, less, same = harm_counts()
    verdict = FAILS if more else HOLDS if less else UNCLEAR
    yield (
        "Distributed is more robust",
        "3.3",
        verdict,
        f"Hurt less by {less} failures, more by {more}, equally by {same}",
    )


def claims() -> pd.DataFrame:
    rows = [*_table5(), *_sensitivities(), *_discussion()]
    return pd.DataFrame(rows, columns=["Claim", "Where", "Verdict", "Evidence"])
