"""Figures that would crowd a chapter's cells."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, Rectangle

from isru.plots import COLOURS, drawing
from studies.evidence import CASE, savings
from studies.readings import READINGS
from studies.show import percent

# Not the colours of the two architectures, and told apart by their marks as well.
LOOKS: dict[str, dict[str, Any]] = {
    reading: {"color": colour, "marker": marker, "markersize": 5}
    for reading, colour, marker in zip(READINGS, ("#333333", "#029e73", "#cc78bc", "#d55e00"), "os^D", strict=True)
}
SETUPS = {False: "Without a setup phase", True: "With a setup phase"}


def architectures() -> Figure:
    """The two ways to place the plants."""
    with drawing(8, 4, 2) as (figure, rows):
        _chain(rows[0], "concentrated", "electrolyse it all", "", {0.0: "propellant"})
        _chain(
            rows[1], "distributed", "electrolyse some", "electrolyse the rest,\n", {0.22: "propellant", -0.22: "water"}
        )
    return figure


def _chain(axes: Axes, name: str, on_the_moon: str, at_eml1: str, shipped: dict[float, str]) -> None:
    places = {
        0.0: ("Moon", f"extract water,\n{on_the_moon}", "#d9d9d9"),
        3.4: ("EML1", f"{at_eml1}refuel spacecraft", "white"),
        6.8: ("Earth\norbits", "receive\ndeliveries", "#cfe8f7"),
    }
    for x, (place, work, fill) in places.items():
        has_plant = "electrolyse" in work
        edge = COLOURS[name] if has_plant else "#999999"
        axes.add_patch(Circle((x, 0), 0.42, facecolor=fill, edgecolor=edge, linewidth=3 if has_plant else 1))
        axes.text(x, 0, place, ha="center", va="center")
        axes.text(x, -0.55, work, ha="center", va="top", fontsize=10)
    for x, y, cargo in (*((0.0, y, cargo) for y, cargo in shipped.items()), (3.4, 0.0, "refuelled flights")):
        colour = COLOURS["water"] if cargo == "water" else "#333333"
        axes.annotate("", (x + 2.85, y), (x + 0.55, y), arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 2})
        axes.text(x + 1.7, y + 0.08, cargo, ha="center", color=colour)
    axes.set(xlim=(-1, 7.6), ylim=(-1.1, 0.55), aspect="equal")
    axes.set_title(name.capitalize(), loc="left", color=COLOURS[name], weight="bold")
    axes.set_axis_off()


def reading_legend(figure: Figure, readings: list[str], *more: Line2D) -> None:
    keys = [Line2D([], [], label=READINGS[reading], **LOOKS[reading]) for reading in readings]
    figure.legend(handles=[*keys, *more], loc="outside upper center", ncols=len(keys) + len(more), columnspacing=1)


def saving_line(axes: Axes, rows: pd.DataFrame, x: str, **style: Any) -> None:
    """Savings in percent against a column, with bars for the range that the solver's bounds allow."""
    spread = 100 * rows[["least", "most"]].sub(rows["saving"], axis=0).abs().T
    axes.errorbar(rows[x], 100 * rows["saving"], spread, **style)


def swept(runs: pd.DataFrame, x_label: str, ours: float, relative: bool = True, log: bool = False) -> Figure:
    """The distributed plan's cost, and its saving with the range that the bounds leave, against ``value``.

    ``ours`` is the case study's own value. A ``relative`` cost is shown as its change from there.
    """
    distributed = runs[runs["architecture"] == "distributed"].set_index(CASE)
    cost = distributed["total_cost_usd"] / 1e6
    at_ours = cost[distributed["value"] == ours].reindex(cost.index)
    distributed = distributed.assign(shown=(100 * (cost / at_ours - 1) if relative else cost).to_numpy())
    with drawing(8, 5, 2, 2, sharex=True, sharey="row") as (figure, (top, bottom)):
        for (reading, setup), rows in distributed.groupby(["reading", "setup"]):
            top[int(setup)].plot(rows["value"], rows["shown"], **LOOKS[reading])
        for (reading, setup), rows in savings(runs, ["value", "setup"]).groupby(["reading", "setup"]):
            saving_line(bottom[int(setup)], rows, "value", **LOOKS[reading])
        for setup, title in SETUPS.items():
            top[int(setup)].set_title(title)
            bottom[int(setup)].set(xlabel=x_label, xscale="log" if log else "linear")
        if log or runs["value"].nunique() <= 6:
            ticks = sorted(set(runs["value"]))
            bottom[0].set_xticks(ticks, [f"{tick:g}" for tick in ticks])
            bottom[0].minorticks_off()
        for axes in (*top, *bottom):
            axes.axvline(ours, color="#999999", linestyle=":", zorder=1)
        top[0].set_ylabel("Change in cost (%)" if relative else "Cost ($M)")
        bottom[0].set_ylabel("Saving from\ndistributing (%)")
        key = Line2D([], [], color="#999999", linestyle=":", label="case study")
        reading_legend(figure, list(runs["reading"].unique()), key)
    return figure


def decision_map(cells: pd.DataFrame) -> Figure:
    """For each reading, a cell for each launch price and productivity, in the colour of the cheapest choice."""
    prices, productivities = (sorted(set(cells[name])) for name in ("launch_usd_per_kg", "productivity"))
    with drawing(8, 6.4, 2, 2, sharex=True, sharey=True) as (figure, grid):
        for axes, (reading, name) in zip(grid.flat, READINGS.items(), strict=True):
            for cell in cells[cells["reading"] == reading].itertuples():
                x, y = prices.index(cell.launch_usd_per_kg), productivities.index(cell.productivity)
                shade = to_rgba(COLOURS[cell.winner], 0.45)
                axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=shade, edgecolor="white", linewidth=2))
                words = {"none": "no ISRU", "concentrated": "tie", "distributed": percent(cell.saving)}
                axes.text(x, y, words[cell.winner], ha="center", va="center", fontsize=9)
            corner = (prices.index(5000) - 0.5, productivities.index(1) - 0.5)
            paper = axes.add_patch(Rectangle(corner, 1, 1, fill=False, edgecolor="black", linewidth=2))
            axes.set_xticks(range(len(prices)), [f"{price:,}" for price in prices])
            axes.set_yticks(range(len(productivities)), [f"{value:g}×" for value in productivities])
            axes.set(title=name.capitalize(), xlim=(-0.5, len(prices) - 0.5), ylim=(-0.5, len(productivities) - 0.5))
            axes.grid(False)
        figure.supxlabel("Launch price ($ per kg)", fontsize=11)
        figure.supylabel("Plant productivity", fontsize=11)
        names = {"none": "no ISRU", "concentrated": "the architectures tie", "distributed": "distributed"}
        keys = [Patch(color=COLOURS[name], alpha=0.45) for name in names]
        figure.legend([*keys, paper], [*names.values(), "the paper's point"], loc="outside upper center", ncols=4)
    return figure


def leads_under_risk(leads: pd.DataFrame, risks: list[str]) -> Figure:
    """For each risk and reading, a line from what distributing saves with no risk to what it saves with it."""
    millions, colour = leads / 1e6, COLOURS["distributed"]
    with drawing(8.5, 3.2, 1, len(risks), sharex=True, sharey=True) as (figure, panels):
        for axes, risk in zip(panels, risks, strict=True):
            certain, risky = (millions.loc[name].loc[list(READINGS)] for name in ("none", risk))
            rows = range(len(READINGS))
            axes.hlines(rows, risky["least"], risky["most"], color="#d0d0d0", linewidth=9)
            axes.hlines(rows, certain["usd"], risky["usd"], color=colour, linewidth=2)
            axes.plot(certain["usd"], rows, "o", color="#333333", markerfacecolor="white", label="with no risk")
            axes.plot(risky["usd"], rows, "o", color=colour, markersize=5, label="hedged against the risk")
            axes.axvline(0, color="grey", linewidth=1)
            axes.set_title(risk[0].upper() + risk[1:])
        panels[0].set(yticks=rows, yticklabels=READINGS.values(), ylim=(len(rows) - 0.5, -0.5))
        figure.supxlabel("Expected saving from distributing ($M)", fontsize=11)
        figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
