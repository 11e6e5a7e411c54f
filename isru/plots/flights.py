"""A plan as a time-space diagram: our counterpart of the paper's Figs. 5-8."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from isru.plan import Plan
from isru.plan.cash_flow import unit_masses_kg
from isru.plots.provenance import burn_by_origin
from isru.plots.style import GREY, INK, colours, drawing

MOST_LABELS = 45
MOST_NAMES = 14
NO_BURN, PAUSE = "#b5b5b5", "#eeeeee"
LEGEND: dict[str, Any] = {
    "loc": "upper left",
    "alignment": "left",
    "fontsize": 9,
    "labelspacing": 0.2,
}


def timeline(plan: Plan) -> Figure:
    """What flies where and when; below it, each numbered flight's load and where its propellant came from."""
    scenario, flights = plan.scenario, plan.flights
    unit_kg = unit_masses_kg(scenario, plan.tables)
    loads = plan.loads.assign(
        kg=plan.loads["departs"] * plan.loads["item"].map(unit_kg)
    )
    by_item = loads.pivot_table(
        index="flight", columns="item", values="kg", fill_value=0.0
    )
    by_item = by_item[[item for item in reversed(unit_kg) if item in by_item]]
    burn = burn_by_origin(plan)
    tall = min(1.0 + 0.55 * len(scenario.nodes), 12)
    width = min(max(9.0, 0.4 * len(flights)), 24)
    with drawing(width, tall + 3.9, 3, height_ratios=[tall, 2.1, 1.2]) as (
        figure,
        (top, middle, bottom),
    ):
        figure.suptitle(scenario.name or "Plan")
        _routes(top, plan, burn)
        _bars(middle, by_item, "Load (t)", "At departure")
        _bars(bottom, burn, "Burn (t)", "Propellant from")
        bottom.set_xlabel("Flight")
    return figure


def _routes(axes: Axes, plan: Plan, burn: pd.DataFrame) -> None:
    flights, built = (
        plan.flights,
        plan.plants[plan.plants["built"] & ~plan.plants["existing"]],
    )
    level = {node: row for row, node in enumerate(plan.scenario.nodes)}
    # Legs last days and waits last months, so the axis has one step for each day on which something happens.
    days = np.unique([*flights["depart_day"], *flights["arrive_day"], *built["day"]])
    pause = np.diff(days, prepend=days[:1]) > 20
    place = dict(zip(days, np.arange(len(days)) + 0.6 * pause.cumsum(), strict=True))
    for day in days[pause]:
        axes.axvspan(place[day] - 1.0, place[day] - 0.6, color=PAUSE, linewidth=0)
    for row in plan.stocks[
        plan.stocks["item"].isin(plan.scenario.vehicles)
    ].itertuples():
        span = (
            np.interp([row.from_day, row.to_day], days, list(place.values()))
            if len(days)
            else [0, 0]
        )
        axes.plot(span, [level[row.node]] * 2, color=GREY, linestyle=":", linewidth=1.5)
    shown = days[:: len(days) // MOST_LABELS + 1]
    axes.set_xticks(
        [place[day] for day in shown],
        [f"{day:g}" for day in shown],
        rotation=90 * (len(days) > 12),
    )
    axes.set_yticks(list(level.values()), list(level))
    axes.set(
        xlim=(-0.3, max(place.values(), default=0) + 0.5),
        ylim=(-0.2, len(level) - 0.45),
    )
    axes.set_xlabel("Day (not to scale)")
    axes.grid(axis="x", visible=False)
    colour, twins = (
        colours(burn.columns),
        flights.groupby(["origin", "destination", "depart_day"]).cumcount(),
    )
    labels = []
    for row, twin in zip(flights.itertuples(), twins, strict=True):
        start = np.array([place[row.depart_day] + 0.35 * twin, level[row.origin]])
        end = np.array([place[row.arrive_day] + 0.35 * twin, level[row.destination]])
        arrow = {
            "arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0, "mutation_scale": 12,
            "color": colour[burn.loc[row.flight].idxmax()] if row.burn_kg > 1e-6 else NO_BURN,
            "linewidth": 1 + 3.5 * row.mass_kg / max(flights["mass_kg"].max(), 1.0),
        }  # fmt: skip
        axes.annotate("", tuple(end), tuple(start), arrowprops=arrow)
        labels.append(
            (f"{row.flight}" + f" (×{row.vehicles})" * (row.vehicles > 1), start, end)
        )
    if len(labels) <= MOST_LABELS:
        _number(axes, labels)
    for (node, day), plants in built.groupby(["node", "day"]):
        axes.plot(place[day], level[node], "s", color=INK, markersize=6, zorder=5)
        text = "\n".join(
            f"{row.plant} {row.mass_kg / 1000:.1f} t" for row in plants.itertuples()
        )
        left = place[day] > 0.05 * axes.get_xlim()[1]  # flights leave to the right
        side: dict[str, Any] = {
            "xytext": (-4 if left else 4, 4),
            "ha": "right" if left else "left",
        }
        axes.annotate(
            text,
            (place[day], level[node]),
            textcoords="offset points",
            fontsize=8,
            **side,
        )
    _key(
        axes,
        {name: colour[name] for name in burn.columns[:MOST_NAMES]},
        not built.empty,
        bool(pause.any()),
    )


def _number(axes: Axes, labels: list[tuple[str, np.ndarray, np.ndarray]]) -> None:
    """Put each label on its arrow, as near the middle as the labels before it allow."""
    points_per_unit = (
        72 * np.array(axes.bbox.size) / axes.figure.dpi / axes.viewLim.size
    )
    frame = {
        "boxstyle": "round,pad=0.15",
        "facecolor": "white",
        "edgecolor": GREY,
        "linewidth": 0.6,
    }
    taken: list[Bbox] = []
    for text, start, end in labels:
        half = np.array([3.2 * len(text) + 3, 7]) / points_per_unit
        passes_a_node = (
            abs(end[1] - start[1]) > 1
        )  # a label on that node's line would look like a stop
        shares = (
            (0.64, 0.36, 0.8, 0.2) if passes_a_node else (0.45, 0.62, 0.3, 0.75, 0.18)
        )
        spots = [start + share * (end - start) for share in shares]
        boxes = [Bbox([spot - half, spot + half]) for spot in spots]
        best = int(np.argmin([box.count_overlaps(taken) for box in boxes]))
        taken.append(boxes[best])
        x, y = spots[best]
        axes.text(x, y, text, ha="center", va="center", fontsize=8, bbox=frame)


def _key(
    axes: Axes, sources: dict[str, str], has_plants: bool, has_pauses: bool
) -> None:
    entries: list[tuple[Artist, str]] = [
        (Line2D([], [], color=colour, linewidth=3), f"fuelled from {name}")
        for name, colour in sources.items()
    ]
    entries += [(Line2D([], [], color=NO_BURN, linewidth=3), "burns nothing")]
    entries += [(Line2D([], [], color=GREY, linestyle=":"), "a vehicle waits")]
    entries += [
        (Line2D([], [], color=INK, marker="s", linestyle=""), "a plant is built")
    ] * has_plants
    entries += [(Patch(color=PAUSE), "time is skipped")] * has_pauses
    title = "Wider is heavier\n(×2): two vehicles"
    axes.legend(
        *zip(*entries, strict=True),
        title=title,
        title_fontsize=9,
        bbox_to_anchor=(1, 1),
        **LEGEND,
    )


def _bars(axes: Axes, table: pd.DataFrame, label: str, title: str) -> None:
    colour, base = colours(table.columns), np.zeros(len(table))
    for name in table:
        axes.bar(
            table.index,
            table[name] / 1000,
            bottom=base,
            color=colour[name],
            linewidth=0.3,
        )
        base += table[name].to_numpy() / 1000
    names = list(table.columns)[::-1][:MOST_NAMES]
    if names:
        patches = [Patch(color=colour[name]) for name in names]
        legend = axes.legend(
            patches, names, title=title, bbox_to_anchor=(1, 1.08), **LEGEND
        )
        legend.set_in_layout(len(names) < 6)
    axes.xaxis.set_major_locator(MaxNLocator(30, integer=True, min_n_ticks=1))
    axes.set(ylabel=label, xlim=(-0.6, max(len(table), 1) - 0.4))
    axes.grid(axis="x", visible=False)
