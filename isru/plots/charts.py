"""Figures of a plan's costs and cash flow, and of a scenario's curves."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from isru.plan import Plan
from isru.plan.cash_flow import CATEGORIES
from isru.plan.text import describe_payback
from isru.plots.style import (
    GREEN,
    GREY,
    INK,
    LIME,
    PURPLE,
    RED,
    colours,
    cost_scale,
    drawing,
    in_words,
)
from isru.scenario import Scenario, money
from isru.scenario.curves import piecewise


def costs(plan: Plan) -> Figure:
    """Draw a plan's 20 largest costs as bars, coloured by category.

    Sales are negative costs.

    Parameters
    ----------
    plan : Plan
        A result of :func:`isru.solve` or :func:`isru.load_plan`.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NoPlanError
        If the solve found no plan.
    """
    scenario = plan.scenario
    largest = plan.costs.sort_values("cost_usd", key=abs).tail(20)
    rows = largest.sort_values("cost_usd")
    gross = plan.costs["cost_usd"].abs().sum()
    unit, unit_name = cost_scale([gross], scenario.cost_unit)
    heading = "Discounted cost" if scenario.discount_rate_per_year else "Cost"
    colour = colours(CATEGORIES)
    with drawing(8, 1.4 + 0.26 * len(rows)) as (figure, axes):
        bars = axes.barh(
            range(len(rows)),
            rows["cost_usd"] / unit,
            color=list(rows["category"].map(colour)) or GREY,
        )
        axes.bar_label(bars, fmt="{:,.1f}", padding=3, fontsize=9)
        axes.set_yticks(range(len(rows)), rows["name"].map(in_words))
        axes.set(
            xlabel=f"{heading} ({unit_name})",
            title=scenario.name or "Costs",
            xmargin=0.12,
        )
        axes.grid(axis="y", visible=False)
        present = [name for name in CATEGORIES if name in set(rows["category"])]
        patches = [Patch(color=colour[name]) for name in present]
        corner: Any = "upper left" if "sales" in present else "lower right"
        axes.legend(patches, present, loc=corner)
    return figure


def cash_flow(plan: Plan) -> Figure:
    """Draw what a plan spends and earns each year, and its net present value so far.

    Parameters
    ----------
    plan : Plan
        A result of :func:`isru.solve` or :func:`isru.load_plan`.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    NoPlanError
        If the solve found no plan.
    """
    scenario = plan.scenario
    flow = plan.cash_flow.set_index("year")
    unit, unit_name = cost_scale(flow.to_numpy().flat, scenario.cost_unit)
    flow /= unit
    value = money.format_cost(plan.net_present_value_usd or 0.0, scenario.cost_unit)
    if scenario.cost_unit == "kg" and not plan.revenue_usd:
        # A mass has no present value.
        title = f"{value.removeprefix('-')} in all"
        line_label = "running total"
        quantity = "Mass"
    else:
        percent = 100 * scenario.discount_rate_per_year
        payback = describe_payback(plan)
        title = f"Net present value {value} at {percent:g}% a year; {payback}"
        line_label = "net present value so far"
        quantity = "Cash flow"
    with drawing(8, 4) as (figure, axes):
        axes.bar(flow.index, -flow["spent_usd"], color=GREY, label="spent")
        if flow["earned_usd"].any():
            axes.bar(flow.index, flow["earned_usd"], color=LIME, label="earned")
        so_far = flow["npv_so_far_usd"]
        axes.plot(so_far, "o-", color=INK, markersize=4, label=line_label)
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
        axes.set(
            xlabel=f"Year (0 is {scenario.start_date or 'the first day'})",
            ylabel=f"{quantity} ({unit_name})",
            title=title,
        )
        axes.set_xlim(-0.6, len(flow) - 0.4)
        axes.grid(axis="x", visible=False)
        figure.suptitle(scenario.name or "Cash flow")
        figure.legend(loc="outside lower center", ncols=3)
    return figure


def curves(scenario: Scenario) -> Figure:
    """Draw each plant type's throughput and cost against its mass.

    This is the counterpart of the paper's Fig. 4.

    Parameters
    ----------
    scenario : Scenario
        The scenario whose plant types to draw.

    Returns
    -------
    matplotlib.figure.Figure
    """
    unit, unit_name = cost_scale([np.inf], scenario.cost_unit)  # the larger unit
    colour = dict(zip(scenario.plants, cycle((INK, GREY, GREEN, RED, PURPLE))))
    with drawing(9, 3.4, 1, 2) as (figure, (left, right)):
        for index, (name, plant) in enumerate(scenario.plants.items()):
            style = "s--" if index % 2 else "o-"
            output = piecewise(plant.throughput_kg_per_year, plant.max_mass_kg)
            cost = piecewise(plant.cost_usd, plant.max_mass_kg)
            look = {"color": colour[name], "markersize": 4, "label": name}
            left.plot(output.x / 1e3, output.y / 1e3, style, **look)
            right.plot(cost.x / 1e3, cost.y / unit, style, **look)
        left.set(xlabel="Plant mass (t)", ylabel="Throughput (t per year)")
        right.set(xlabel="Plant mass (t)", ylabel=f"Manufacturing cost ({unit_name})")
        left.legend(left.lines, [in_words(name) for name in scenario.plants])
    return figure
