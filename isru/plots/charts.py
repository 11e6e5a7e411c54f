"""Figures of a plan's costs and cash flow, and of a scenario's curves and network."""

from collections import defaultdict
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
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
from isru.scenario.schema import Arc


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
            xlabel="Year (0 is the first day)",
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


def network(scenario: Scenario) -> Figure:
    """Draw the nodes, and the arcs with their delta-v and prices.

    This is the counterpart of the paper's Fig. 3.

    Parameters
    ----------
    scenario : Scenario
        The scenario whose network to draw. Its first node is on the left.

    Returns
    -------
    matplotlib.figure.Figure
    """
    layers = _layers(scenario)
    position = {}
    for depth, layer in layers.items():
        for row, node in enumerate(layer):
            position[node] = np.array([depth, (len(layer) - 1) / 2 - row])
    most_rows = max(map(len, layers.values()), default=1)
    width = min(max(9, 2.25 * len(layers)), 40)
    with drawing(width, 1.2 + 1.2 * most_rows) as (figure, axes):
        _draw_arcs(axes, scenario, position)
        box = {"boxstyle": "round,pad=0.5", "facecolor": "#eef3f8", "edgecolor": INK}
        for node, point in position.items():
            axes.text(*point, node, ha="center", va="center", bbox=box)
            axes.update_datalim([point - 0.25, point + 0.25])
        axes.autoscale()
        axes.set_aspect("equal" if most_rows == 1 else "auto")
        axes.set_axis_off()
    return figure


def _layers(scenario: Scenario) -> dict[int, list[str]]:
    """Group the nodes by the fewest arcs that lead to them from the first node.

    A node that cannot be reached joins the first node's layer.
    """
    queue = list(scenario.nodes)[:1]
    depth = dict.fromkeys(queue, 0)
    for node in queue:
        for arc in scenario.arcs.values():
            if arc.origin == node and arc.destination not in depth:
                depth[arc.destination] = depth[node] + 1
                queue.append(arc.destination)
    layers = defaultdict(list)
    for node in scenario.nodes:
        layers[depth.get(node, 0)].append(node)
    return layers


def _draw_arcs(axes: Axes, scenario: Scenario, position: dict[str, np.ndarray]) -> None:
    """Draw one labelled arrow for all the arcs from one node to another."""
    labels = defaultdict(list)
    for arc in scenario.arcs.values():
        labels[arc.origin, arc.destination].append(_arc_label(arc, scenario.cost_unit))
    for (origin, destination), texts in labels.items():
        return_texts = labels.get((destination, origin))
        two_headed = return_texts == texts
        if two_headed and origin > destination:
            continue  # the other direction draws it
        start = position[origin]
        end = position[destination]
        # An arrow bends to avoid the return arrow, or the nodes that it passes.
        has_return_arrow = return_texts is not None and not two_headed
        skips_a_layer = abs(end[0] - start[0]) > 1
        bend = 0.2 if has_return_arrow or skips_a_layer else 0.0
        arrow = {
            "arrowstyle": "<|-|>" if two_headed else "-|>",
            "color": INK,
            "connectionstyle": f"arc3,rad={bend}",
            "shrinkA": 26,
            "shrinkB": 26,
        }
        axes.annotate("", tuple(end), tuple(start), arrowprops=arrow)
        sideways = np.array([end[1] - start[1], start[0] - end[0]])
        x, y = (start + end) / 2 + bend / 2 * sideways
        text = "\n".join(texts)
        axes.text(
            x, y, text, ha="center", va="center", fontsize=9, backgroundcolor="white"
        )


def _arc_label(arc: Arc, cost_unit: str) -> str:
    """Describe an arc by its delta-v, freight rate and launcher, if it has them."""
    parts = []
    if arc.delta_v_km_s > 0:
        parts.append(f"{arc.delta_v_km_s:.2f} km/s")
    rate = arc.cost_usd_per_kg
    if rate:
        number = f"{rate:,.0f}" if rate >= 100 else f"{rate:.3g}"
        parts.append(f"{money.with_cost_unit(number, cost_unit)}/kg")
    if arc.launcher:
        price = money.format_cost(arc.launcher.price_usd, cost_unit)
        parts.append(f"{arc.launcher.capacity_kg / 1000:g} t for {price}")
    return ", ".join(parts)
