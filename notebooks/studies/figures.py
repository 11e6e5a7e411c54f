"""Figures that would crowd the cells of the chapters beyond the paper."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from isru.plots import COLOURS, drawing
from studies.readings import READINGS
from studies.show import percent

# Not the colours of the two architectures, and told apart by their marks as well.
LOOKS: dict[str, dict[str, Any]] = {
    reading: {"color": colour, "marker": marker, "markersize": 5}
    for reading, colour, marker in zip(READINGS, ("#333333", "#029e73", "#cc78bc", "#d55e00"), "os^D", strict=True)
}
SETUPS = {False: "Without a setup phase", True: "With a setup phase"}


def reading_legend(figure: Figure, readings: list[str], *more: Line2D) -> None:
    keys = [Line2D([], [], label=READINGS[reading], **LOOKS[reading]) for reading in readings]
    figure.legend(handles=[*keys, *more], loc="outside upper center", ncols=len(keys) + len(more), columnspacing=1)


def saving_line(axes: Axes, rows: pd.DataFrame, x: str, **style: Any) -> None:
    """Savings in percent against a column, with bars for the range that the solver's bounds allow."""
    spread = 100 * rows[["least", "most"]].sub(rows["saving"], axis=0).abs().T
    axes.errorbar(rows[x], 100 * rows["saving"], spread, **style)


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
