"""The network, the curves, the costs and the cash flow."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from isru.plan.cash_flow import CATEGORIES
from isru.plan.result import Plan, payback
from isru.plots.style import BLUE, GREY, INK, RED, colours, cost_scale, drawing
from isru.scenario import Scenario, money
from isru.scenario.curves import piecewise
from isru.scenario.schema import Arc


def costs(plan: Plan) -> Figure:
    """A plan's largest costs, coloured by category. Sales are negative."""
    rows = plan.costs.sort_values("cost_usd", key=abs).tail(20).sort_values("cost_usd")
    unit, label = cost_scale(
        [plan.costs["cost_usd"].abs().sum()], plan.scenario.cost_unit
    )
    heading = "Discounted cost" if plan.scenario.discount_rate_per_year else "Cost"
    colour = colours(CATEGORIES)
    with drawing(8, 1.4 + 0.26 * len(rows)) as (figure, axes):
        bars = axes.barh(
            range(len(rows)),
            rows["cost_usd"] / unit,
            color=list(rows["category"].map(colour)) or GREY,
        )
        axes.bar_label(bars, fmt="{:,.1f}", padding=3, fontsize=9)
        axes.set_yticks(range(len(rows)), rows["name"])
        axes.set(
            xlabel=f"{heading} ({label})",
            title=plan.scenario.name or "Costs",
            xmargin=0.12,
        )
        axes.grid(axis="y", visible=False)
        present = [name for name in CATEGORIES if name in set(rows["category"])]
        corner: Any = "upper left" if "sales" in present else "lower right"
        axes.legend(
            [Patch(color=colour[name]) for name in present], present, loc=corner
        )
    return figure


def cash_flow(plan: Plan) -> Figure:
    """What a plan spends and earns in each year, and its net present value so far."""
    flow, scenario = plan.cash_flow.set_index("year"), plan.scenario
    unit, label = cost_scale(flow.to_numpy().flat, scenario.cost_unit)
    flow /= unit
    value = money.format_cost(plan.net_present_value_usd or 0.0, scenario.cost_unit)
    verdict = f"Net present value {value} at {100 * scenario.discount_rate_per_year:g}% a year; {payback(plan)}"
    running, quantity = "net present value so far", "Cash flow"
    if (
        scenario.cost_unit == "kg" and not plan.revenue_usd
    ):  # a mass has no present value
        verdict, running, quantity = (
            f"{value.removeprefix('-')} in all",
            "running total",
            "Mass",
        )
    with drawing(8, 4) as (figure, axes):
        axes.bar(flow.index, -flow["spent_usd"], color=RED, label="spent")
        if flow["earned_usd"].any():
            axes.bar(flow.index, flow["earned_usd"], color=BLUE, label="earned")
        axes.plot(flow["npv_so_far_usd"], "o-", color=INK, markersize=4, label=running)
        axes.axhline(0, color=INK, linewidth=0.8)
        axes.xaxis.set_major_locator(MaxNLocator(12, integer=True, min_n_ticks=1))
        axes.set(
            xlabel="Year (0 is the first day)",
            ylabel=f"{quantity} ({label})",
            title=verdict,
        )
        axes.set_xlim(-0.6, len(flow) - 0.4)
        axes.grid(axis="x", visible=False)
        figure.suptitle(scenario.name or "Cash flow")
        figure.legend(loc="outside lower center", ncols=3)
    return figure


def curves(scenario: Scenario) -> Figure:
    """Each plant type's throughput and cost against its mass: our counterpart of the paper's Fig. 4."""
    cost_unit, cost_label = (1e3, "t") if scenario.cost_unit == "kg" else (1e6, "$M")
    with drawing(9, 3.4, 1, 2) as (figure, (left, right)):
        for style, (name, plant) in enumerate(scenario.plants.items()):
            for axes, curve, unit in (
                (left, plant.throughput_kg_per_year, 1e3),
                (right, plant.cost_usd, cost_unit),
            ):
                points = piecewise(curve, plant.max_mass_kg)
                axes.plot(
                    points.x / 1e3,
                    points.y / unit,
                    ("o-", "s--")[style % 2],
                    markersize=4,
                    label=name,
                )
        left.set(xlabel="Plant mass (t)", ylabel="Throughput (t per year)")
        right.set(xlabel="Plant mass (t)", ylabel=f"Manufacturing cost ({cost_label})")
        left.legend(left.lines, list(scenario.plants))
    return figure


def _arc_label(arc: Arc, cost_unit: str) -> str:
    parts = [f"{arc.delta_v_km_s:.2f} km/s"] * (arc.delta_v_km_s > 0)
    if rate := arc.cost_usd_per_kg:
        figure = f"{rate:,.0f}" if rate >= 100 else f"{rate:.3g}"
        parts += [f"{figure} kg/kg" if cost_unit == "kg" else f"${figure}/kg"]
    if launcher := arc.launcher:
        parts += [
            f"{launcher.capacity_kg / 1000:g} t for {money.format_cost(launcher.price_usd, cost_unit)}"
        ]
    return ", ".join(parts)


def network(scenario: Scenario) -> Figure:
    """The nodes, and the arcs with their delta-v: our counterpart of the paper's Fig. 3."""
    depth = dict.fromkeys(list(scenario.nodes)[:1], 0)
    for node in (queue := list(depth)):
        for arc in scenario.arcs.values():
            if arc.origin == node and arc.destination not in depth:
                depth[arc.destination] = depth[node] + 1
                queue.append(arc.destination)
    layers = defaultdict(list)
    for node in scenario.nodes:
        layers[depth.get(node, 0)].append(node)
    place = {
        node: np.array([x, (len(layer) - 1) / 2 - y])
        for x, layer in layers.items()
        for y, node in enumerate(layer)
    }
    labels = defaultdict(list)
    for arc in scenario.arcs.values():
        labels[arc.origin, arc.destination].append(_arc_label(arc, scenario.cost_unit))
    with drawing(
        min(max(9, 2.25 * len(layers)), 40),
        1.2 + 1.2 * max(map(len, layers.values()), default=1),
    ) as (
        figure,
        axes,
    ):
        for (origin, destination), texts in labels.items():
            start, end, back = (
                place[origin],
                place[destination],
                labels.get((destination, origin)),
            )
            if back == texts and origin > destination:
                continue  # drawn once, with two heads
            bend = 0.2 * (back not in (None, texts) or abs(end[0] - start[0]) > 1)
            arrow = {
                "arrowstyle": "<|-|>" if back == texts else "-|>",
                "color": INK,
                "connectionstyle": f"arc3,rad={bend}",
            }
            axes.annotate(
                "", end, start, arrowprops=arrow | {"shrinkA": 26, "shrinkB": 26}
            )
            middle = (start + end) / 2 + bend / 2 * np.array(
                [end[1] - start[1], start[0] - end[0]]
            )
            axes.text(
                *middle,
                "\n".join(texts),
                ha="center",
                va="center",
                fontsize=9,
                backgroundcolor="white",
            )
        for node, point in place.items():
            box = {
                "boxstyle": "round,pad=0.5",
                "facecolor": "#eef3f8",
                "edgecolor": INK,
            }
            axes.text(*point, node, ha="center", va="center", bbox=box)
            axes.update_datalim([point - 0.25, point + 0.25])
        axes.autoscale()
        axes.set_aspect(
            "equal" if max(map(len, layers.values()), default=1) == 1 else "auto"
        )
        axes.set_axis_off()
    return figure
