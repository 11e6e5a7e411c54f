"""A hedge in words, as ``print(hedge)`` and the command line show it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from isru.plan.text import (
    MOST_LISTED,
    describe_status,
    format_usd,
    note_lines,
    shortfall_lines,
)
from isru.scenario import Scenario
from isru.scenario.dates import describe_day

if TYPE_CHECKING:
    from isru.hedging.result import Hedge, Value


def hedge_lines(hedge: "Hedge") -> Iterator[str]:
    count = len(hedge.probabilities)
    futures = f"{count} futures" if count > 1 else "1 future"
    day = describe_day(hedge.known_on_day, hedge.scenario.start_date)
    yield f"{hedge.scenario.name or 'Scenario'}: {futures}, known on {day}"
    yield f"status   {hedge.status}: {describe_status(hedge, hedge.gap)}"

    if hedge.found:
        yield f"cost     {format_usd(hedge, hedge.total_cost_usd)} expected"
        table = hedge.commitments
        if table.empty:
            yield f"commit   to nothing before {day}"
        else:
            yield f"commit   before {day}"
        for action, rows in table.groupby("action", sort=False):
            actions = describe_actions(action, rows, hedge.scenario)
            yield f"  {action:<6} {short_list(actions)}"
        yield from _future_lines(hedge)

    if hedge.value_of_hedging:
        against = f"against the plan for '{hedge.likeliest}' (the VSS)"
        yield f"hedging  {describe_value(hedge, hedge.value_of_hedging, against)}"
    if hedge.value_of_knowing:
        against = "if the future were known from the start (the EVPI)"
        yield f"knowing  {describe_value(hedge, hedge.value_of_knowing, against)}"
    for name, shortfalls in hedge.shortfalls.items():
        for line in shortfall_lines(hedge.futures.scenarios[name], shortfalls):
            yield f"{line}, in '{name}'"
    yield from note_lines(hedge, hedge.gap, "or fewer futures")


def short_list(words: list[str], separator: str = "; ") -> str:
    """Join the first few words, and count the rest."""
    shown = words[:MOST_LISTED]
    if len(words) > MOST_LISTED:
        shown.append(f"and {len(words) - MOST_LISTED} more")
    return separator.join(shown)


def describe_actions(action: str, rows: pd.DataFrame, scenario: Scenario) -> list[str]:
    """Describe the commitments of one kind."""
    if action == "develop":
        return list(rows["name"])
    if action == "design":
        return [f"{r.name}, holding {r.amount:,.0f} kg" for r in rows.itertuples()]
    if action == "build":
        return [f"{r.name}, {r.amount:,.0f} kg" for r in rows.itertuples()]
    if action == "fly":
        flights = [
            f"{r.name} on {describe_day(r.day, scenario.start_date)}"
            for r in rows.itertuples()
        ]
        return list(dict.fromkeys(flights))
    if action == "launch":
        counts = rows.groupby("name", sort=False)["amount"].sum()
        return [f"{count:,.0f} x {arc}" for arc, count in counts.items()]
    trades = []
    for item, amount in rows.groupby("item", sort=False)["amount"].sum().items():
        unit = "x" if scenario.is_counted(item) else "kg of"
        trades.append(f"{amount:,.0f} {unit} {item}")
    return trades


def _future_lines(hedge: "Hedge") -> Iterator[str]:
    width = max(map(len, hedge.plans))
    early_sites = hedge.plant_mass_kg
    for name, plan in hedge.plans.items():
        percent = 100 * hedge.probabilities[name]
        cost = format_usd(hedge, plan.total_cost_usd)
        line = f"future   {name:<{width}} {percent:>5.3g}% {cost:>11}"
        later = [
            f"{site}, {kg:,.0f} kg"
            for site, kg in plan.plant_mass_kg.items()
            if kg and site not in early_sites
        ]
        if later:
            line += f"  and builds {short_list(later)}"
        yield line


def describe_value(hedge: "Hedge", value: "Value", against: str) -> str:
    if value.why_not:
        return value.why_not
    found = format_usd(hedge, value.usd)
    least = format_usd(hedge, value.least_usd)
    most = format_usd(hedge, value.most_usd)
    if value.least_usd is None or value.most_usd is None:
        saving = f"{found}, with no bound to prove it"
    elif least == most:
        saving = found
    elif value.least_usd == 0:
        saving = f"at most {most}, and perhaps nothing"
    else:
        saving = f"{found} ({least} to {most} within the gaps)"
    return f"saves {saving}, {against}"
