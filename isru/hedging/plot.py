"""A hedge as a tree: the spending that all futures share, and then each one's own."""

from datetime import date
from itertools import cycle

import numpy as np
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isru.errors import NoPlanError
from isru.hedging.result import Hedge
from isru.plan import Plan, cash_flow
from isru.plots.style import GREY, INK, PALETTE, cost_scale, drawing
from isru.scenario import money
from isru.scenario.curves import Array
from isru.scenario.dates import date_of, describe_day
from isru.scenario.fields import SAME_DAY

MOST_NAMED = 8  # futures in the legend; the others are thin and grey
BRANCH_COLOURS = [colour for colour in PALETTE if colour != GREY]
# The dashes differ so that a branch shows through another that it follows.
DASHES = ("-", (0, (4, 2)), (0, (1, 1.5)), (0, (6, 2, 1, 2)))

Line = tuple[Array, Array]  # days, and the cost so far on each


def branches(hedge: Hedge) -> Figure:
    """Draw the cost so far against the day, in each future of a hedge.

    There is one line until the future is known, and then a branch for each future.
    A diamond marks the expected cost.

    Parameters
    ----------
    hedge : Hedge
        A result of :func:`isru.hedge` or :func:`isru.load_hedge`.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NoPlanError
        If the solve found no plan.
    """
    if not hedge.found:
        raise NoPlanError(f"there is nothing to draw without a plan.\n{hedge}")
    scenario = hedge.scenario
    horizon = max(plan.scenario.horizon_days for plan in hedge.plans.values())
    fork_day = min(hedge.known_on_day, horizon)
    right = 1.04 * horizon or 1.0
    left = -0.02 * right
    lines = {name: _cost_so_far(plan, right) for name, plan in hedge.plans.items()}
    all_costs = np.concatenate([costs for _, costs in lines.values()])
    unit, unit_name = cost_scale(all_costs, scenario.cost_unit)
    heading = "Discounted cost" if scenario.discount_rate_per_year else "Cost"
    expected = hedge.total_cost_usd or 0.0

    with drawing(8.5, 4.2) as (figure, axes):
        axes.axvspan(left, fork_day, color="#eeeeee", linewidth=0)
        known = f"known on {describe_day(hedge.known_on_day, scenario.start_date)}"
        axes.axvline(fork_day, color=INK, linewidth=0.8, label=known)
        _draw_trunk(axes, hedge, lines[hedge.likeliest], fork_day, unit)
        _draw_branches(axes, hedge, lines, unit)
        axes.plot(
            right,
            expected / unit,
            "D",
            color=INK,
            clip_on=False,
            zorder=5,
            label=f"expected: {money.format_cost(expected, scenario.cost_unit)}",
        )
        axes.set(
            xlabel="Day", ylabel=f"{heading} so far ({unit_name})", xlim=(left, right)
        )
        if scenario.start_date and date_of(right, scenario.start_date):
            _show_dates(axes, scenario.start_date)
        figure.suptitle(scenario.name or "Hedge")
        _draw_legend(axes)
    return figure


def _show_dates(axes: Axes, start_date: date) -> None:
    """Add an axis of dates above the plot, whose own axis is in days."""
    origin = dates.date2num(start_date)
    top = axes.secondary_xaxis(
        "top", functions=(lambda day: day + origin, lambda number: number - origin)
    )
    locator = dates.AutoDateLocator(minticks=3, maxticks=7)
    top.xaxis.set_major_locator(locator)
    top.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator))
    top.set_xlabel("Date")


def _cost_so_far(plan: Plan, last_day: float) -> Line:
    """Return the days of a plan's payments, and its discounted cost up to each."""
    payments = cash_flow.payments(plan.scenario, plan.tables)
    paid = sorted((payment.day, payment.usd) for payment in payments)
    days, usd = np.array([(0.0, 0.0), *paid, (last_day, 0.0)]).T
    discounted = usd * money.discount(plan.scenario, days)
    distinct_days, first_of_day = np.unique(days, return_index=True)
    by_day = np.add.reduceat(discounted, first_of_day)
    return np.append(0.0, distinct_days), np.append(0.0, by_day.cumsum())


def _draw_trunk(
    axes: Axes, hedge: Hedge, line: Line, fork_day: float, unit: float
) -> None:
    """Draw the first stage, labelled with the plants that it builds."""
    days, costs = line
    early = days < hedge.known_on_day - SAME_DAY
    if not early.any():
        return
    plants = [f"{site}: {kg:,.0f} kg" for site, kg in hedge.plant_mass_kg.items() if kg]
    if len(plants) > 4:
        plants = [*plants[:4], "..."]
    axes.step(
        np.append(days[early], fork_day),
        np.append(costs[early], costs[early][-1]) / unit,
        where="post",
        color=INK,
        linewidth=3.5,
        zorder=4,
        label="\n".join(["the shared start", *plants]),
    )


def _draw_branches(
    axes: Axes, hedge: Hedge, lines: dict[str, Line], unit: float
) -> None:
    """Draw each future's line. Only the likeliest few have a colour and a label."""
    probabilities = hedge.probabilities
    named = sorted(probabilities, key=lambda name: -probabilities[name])[:MOST_NAMED]
    colour = dict(zip(named, BRANCH_COLOURS, strict=False))
    dashes = dict(zip(named, cycle(DASHES), strict=False))
    for name, (days, costs) in lines.items():
        if name not in named:
            axes.step(days, costs / unit, "-", where="post", color=GREY, linewidth=0.6)
            continue
        total = hedge.plans[name].total_cost_usd or 0.0
        cost = money.format_cost(total, hedge.scenario.cost_unit)
        axes.step(
            days,
            costs / unit,
            where="post",
            color=colour[name],
            linestyle=dashes[name],
            linewidth=2,
            zorder=3,
            label=f"{name[:30]}, {100 * probabilities[name]:.3g}%: {cost}",
        )
    unnamed = len(lines) - len(named)
    if unnamed:
        axes.plot([], [], color=GREY, linewidth=0.6, label=f"{unnamed} more")


def _draw_legend(axes: Axes) -> None:
    """List every labelled line, even one whose label starts with an underscore."""
    labels = {line: str(line.get_label()) for line in axes.get_lines()}
    # matplotlib calls a line that has no label "_child" and a number.
    shown = [line for line in labels if not labels[line].startswith("_child")]
    axes.legend(
        shown,
        [labels[line] for line in shown],
        loc="upper left",
        bbox_to_anchor=(1.02, 1),
        fontsize=9,
    )
