"""A hedge in words."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pandas as pd

from isru.plan.result import shortfall_lines, verdict
from isru.scenario import Scenario, money

if TYPE_CHECKING:
    from isru.hedging.result import Hedge, Value

MOST_LISTED = 12


def lines(hedge: "Hedge") -> Iterator[str]:
    count, day = len(hedge.probabilities), f"day {hedge.known_on_day:g}"
    yield f"{hedge.scenario.name or 'Scenario'}: {count} future{'s' * (count > 1)}, known on {day}"
    yield f"status   {hedge.status}: {verdict(hedge.status, hedge.gap, hedge.interrupted, hedge.options)}"
    if hedge.found:
        table = hedge.commitments
        yield f"cost     {shown(hedge, hedge.total_cost_usd)} expected"
        yield (
            f"commit   before {day}"
            if len(table)
            else f"commit   to nothing before {day}"
        )
        for action, rows in table.groupby("action", sort=False):
            yield f"  {action:<6} {listed(_actions(action, rows, hedge.scenario))}"
        yield from _futures(hedge)
    if value := hedge.value_of_hedging:
        yield "hedging  " + (
            value.why_not
            or f"saves {_saved(hedge, value)}, against the plan for '{hedge.likeliest}'"
        )
    if value := hedge.value_of_knowing:
        yield "knowing  " + (
            value.why_not
            or f"saves {_saved(hedge, value)}, if the future were known from the start"
        )
    for name, needs in hedge.shortfalls.items():
        yield from (
            f"{line}, in '{name}'"
            for line in shortfall_lines(hedge.futures.scenarios[name], needs)
        )
    yield from (f"cause    {cause}" for cause in hedge.causes)
    yield from (f"warning  {warning}" for warning in hedge.warnings)


def shown(hedge: "Hedge", cost: float | None) -> str:
    return money.format_cost(cost or 0.0, hedge.scenario.cost_unit)


def listed(words: list[str], between: str = "; ") -> str:
    more = len(words) - MOST_LISTED
    return between.join(words[:MOST_LISTED]) + f"{between}and {more} more" * (more > 0)


def _actions(action: str, rows: pd.DataFrame, scenario: Scenario) -> list[str]:
    if action == "design":
        return [
            f"{row.name}, holding {row.amount:,.0f} kg" for row in rows.itertuples()
        ]
    if action == "build":
        return [f"{row.name}, {row.amount:,.0f} kg" for row in rows.itertuples()]
    if action == "fly":
        return list(
            dict.fromkeys(f"{row.name} on day {row.day:g}" for row in rows.itertuples())
        )
    if action == "launch":
        return [
            f"{count:,.0f} x {arc}"
            for arc, count in rows.groupby("name", sort=False)["amount"].sum().items()
        ]
    totals = rows.groupby("item", sort=False)["amount"].sum()
    return [
        f"{amount:,.0f} {'x' if scenario.is_counted(item) else 'kg of'} {item}"
        for item, amount in totals.items()
    ]


def _futures(hedge: "Hedge") -> Iterator[str]:
    width, early = max(map(len, hedge.plans)), hedge.plant_mass_kg
    for name, plan in hedge.plans.items():
        later = [
            f"{site}, {kg:,.0f} kg"
            for site, kg in plan.plant_mass_kg.items()
            if kg and site not in early
        ]
        cost = f"{100 * hedge.probabilities[name]:>5.3g}% {shown(hedge, plan.total_cost_usd):>11}"
        yield (
            f"future   {name:<{width}} {cost}"
            + f"  and builds {listed(later)}" * bool(later)
        )


def _saved(hedge: "Hedge", value: "Value") -> str:
    found, least, most = (
        shown(hedge, amount) for amount in (value.usd, value.least_usd, value.most_usd)
    )
    if value.least_usd is None or value.most_usd is None:
        return f"{found}, with no bound to prove it"
    if least == most:
        return found
    if value.least_usd == 0:
        return f"at most {most}, and perhaps nothing"
    return f"{found} ({least} to {most} within the gaps)"
