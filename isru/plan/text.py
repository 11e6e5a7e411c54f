"""A plan in words, as ``print(plan)`` and the command line show it, and as HTML."""

import html
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from isru.scenario import Scenario, money
from isru.scenario.dates import describe_day

if TYPE_CHECKING:
    from isru.plan.result import Plan, Result, Shortfall

MOST_LISTED = 12
WIDE_GAP = 0.02  # beyond it, the summary says what to try
CELL = "text-align: left; vertical-align: top; padding: 0.15em 0.6em"


def plan_lines(plan: "Plan") -> Iterator[str]:
    yield plan.scenario.name or "Scenario"
    status = describe_status(plan, plan.gap)
    if "future" in plan.options:
        role = f"the plan for '{plan.options['future']}' in a hedge"
        status = f"audited, as {role}; the status is the hedge's"
    elif plan.status == "infeasible" and plan.added_rules:
        status += " and added constraint"
    yield f"status   {plan.status}: {status}"

    if plan.added_rules:
        noun = "constraint" if plan.added_rules == 1 else "constraints"
        yield f"added    {plan.added_rules} {noun} of your own"
    if plan.objective:
        value, bound = plan.objective.value, plan.objective.lower_bound
        least = "no bound" if bound is None else f"bound {bound:,.6g}"
        note = "the status and gap are of this objective, not of the cost"
        yield f"minimise {value:,.6g}, {least}: {note}"
    if plan.found:
        yield from _money_lines(plan)
        yield from _hardware_lines(plan)
    yield from shortfall_lines(plan.scenario, plan.shortfalls)
    yield from note_lines(plan, plan.gap, "and then start from that simpler plan")


def _money_lines(plan: "Plan") -> Iterator[str]:
    total = format_usd(plan, plan.total_cost_usd)
    rate = plan.scenario.discount_rate_per_year
    if rate:
        total += f", discounted at {100 * rate:g}% a year"
    yield f"cost     {total}"

    by_category = plan.costs.groupby("category", sort=False)["cost_usd"].sum()
    width = max([8, *map(len, by_category.index)])
    for category, cost in by_category.items():
        yield f"  {category:<{width}} {format_usd(plan, cost):>11}"

    if money.has_sales(plan.scenario):
        value = format_usd(plan, plan.net_present_value_usd)
        yield f"value    net present value {value}; {describe_payback(plan)}"
        if plan.revenue_usd:
            yield f"return   {_describe_return(plan.internal_rate_of_return)}"
        if plan.lower_bound_usd is not None:  # a large market makes any gap look small
            most = format_usd(plan, -plan.lower_bound_usd)
            yield f"bound    no plan is worth more than {most}"


def _hardware_lines(plan: "Plan") -> Iterator[str]:
    launchers = plan.launchers.groupby("arc", sort=False)["launchers"].sum()
    for arc, number in launchers.items():
        yield f"launch   {number} x {arc}"
    for row in plan.vehicles[plan.vehicles["drawn"] > 0].itertuples():
        line = f"fleet    {row.drawn} x {row.item}"
        if row.designed:
            line += f", each {row.dry_mass_kg:,.0f} kg dry"
            line += f" and holding {row.capacity_kg:,.0f} kg"
        yield line
    for row in plan.plants[~plan.plants["existing"]].itertuples():
        mass = f"{row.mass_kg:,.0f} kg" if row.built else "not built"
        yield f"plant    {row.site}: {mass}"


def shortfall_lines(
    scenario: Scenario, shortfalls: Sequence["Shortfall"]
) -> Iterator[str]:
    for short in shortfalls[:MOST_LISTED]:
        unit = "x" if scenario.is_counted(short.item) else "kg of"
        digits = ",.0f" if short.amount >= 100 else ".3g"
        what = f"{short.amount:{digits}} {unit} {short.item}"
        when = describe_day(short.day, scenario.start_date)
        yield f"short    {what} at {short.node} on {when}"
    if len(shortfalls) > MOST_LISTED:
        yield f"short    and {len(shortfalls) - MOST_LISTED} more"


def note_lines(result: "Result", gap: float | None, also: str) -> Iterator[str]:
    """Yield the causes and warnings, and advice that ends with ``also``."""
    for cause in result.causes:
        yield f"cause    {cause}"
    for warning in result.warnings:
        yield f"warning  {warning}"
    is_wide = result.status == "time_limit" and (gap is None or gap > WIDE_GAP)
    if is_wide and "future" not in result.options:
        yield f"advice   {_advice(result, also)}"


def _advice(result: "Result", also: str) -> str:
    """Say what to try after a search that has left a wide gap."""
    if result.options.get("formulation") == "plain":
        return "the gap is wide; try the tuned formulation, or a longer time limit"
    tries = "a longer time limit, or fewer nodes, sites or windows"
    return f"the gap is wide, so a cheaper plan may exist; try {tries}, {also}"


def describe_status(result: "Result", gap: float | None) -> str:
    stopped = "interrupted" if result.interrupted else "stopped"
    reached = "unknown" if gap is None else f"{gap:.2%}"
    if result.status == "infeasible":
        return "no plan meets every demand"
    if result.status == "no_plan":
        return f"{stopped} before a plan was found"
    if result.status == "time_limit":
        return f"{stopped} with an audited plan that is not proved best, gap {reached}"
    asked = result.options.get("gap")
    if asked and gap is not None:
        return f"audited, gap within {100 * asked:g}%"
    return f"audited, gap {reached}"


def describe_payback(plan: "Plan") -> str:
    if not plan.revenue_usd:
        return "nothing is earned"
    if plan.payback_year is None:
        return "it does not pay back"
    return f"it pays back in year {plan.payback_year}"


def _describe_return(rate: float | None) -> str:
    if rate is None:
        return "there is no single internal rate of return"
    percent = f"{100 * rate:z,.1f}" if rate < 1e4 else f"{100 * rate:.1e}"
    return f"internal rate of return {percent}% a year"


def format_usd(result: "Result", amount: float | None) -> str:
    """Write an amount in the cost unit of the result's scenario."""
    return money.format_cost(amount or 0.0, result.scenario.cost_unit)


def as_html(summary: str) -> str:
    """Return a printed summary as a table.

    Its first line is a title. Each other line starts with a label of one word, and is
    indented if it is a part of the line above.
    """
    title, *lines = summary.split("\n")
    rows = [f'<tr><th colspan="2" style="{CELL}">{_as_text(title)}</th></tr>']
    for line in lines:
        label, _, text = line.strip().partition(" ")
        heading = f'<th style="{CELL}">{_as_text(label.capitalize())}</th>'
        if line.startswith(" "):
            heading = f'<td style="{CELL}; padding-left: 1.8em">{_as_text(label)}</td>'
        rows.append(
            f'<tr>{heading}<td style="{CELL}">{_as_text(text.strip())}</td></tr>'
        )
    return "\n".join(["<table>", *rows, "</table>"])


def _as_text(words: str) -> str:
    """Escape the words, so that neither a browser nor MathJax sees markup in them."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(words))
