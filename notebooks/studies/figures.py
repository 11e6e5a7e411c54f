"""The figures of the chapters beyond the paper."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from isru.plots import COLOURS, drawing
from studies.diagrams import GREY, INK
from studies.show import percent, tonnes

WIDTH = 6.4  # inches, which stays legible on a phone
ASSUMPTIONS: dict[str, dict[str, Any]] = {
    "calibrated": {"color": INK, "marker": "o", "markersize": 4, "label": "calibrated assumptions"},
    "reference": {"color": GREY, "linestyle": "--", "marker": ".", "label": "reference assumptions"},
}
# As in the figures of the sensitivities, so that each architecture looks the same in every chapter.
MARKS: dict[str, dict[str, Any]] = {
    "concentrated": {"marker": "s", "markersize": 9, "markerfacecolor": "white", "linewidth": 3},
    "distributed": {"marker": "o", "markersize": 4.5, "linewidth": 1.5},
}


def _legend_above(figure: Figure, axes: Axes) -> None:
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=3, columnspacing=1)


def savings_by_launch_price(from_isru: pd.DataFrame, from_distributing: pd.DataFrame) -> Figure:
    """Draw what ISRU saves, and what distributing adds, against the launch price."""
    titles = ("Saving from ISRU (concentrated, against none)", "Saving from distributing (against concentrated)")
    with drawing(WIDTH, 5.2, 2, sharex=True) as (figure, panels):
        for axes, title, saved in zip(panels, titles, (from_isru, from_distributing), strict=True):
            for reading, rows in saved.groupby("reading"):
                axes.plot(rows["launch_usd_per_kg"], 100 * rows["saving"], **ASSUMPTIONS[reading])
            axes.axvline(5000, color=GREY, linestyle=":", label="the paper's price")
            axes.set(title=title, ylabel="Saving (%)")
        axes.set_xscale("symlog", linthresh=100, linscale=0.4)
        prices = (0, 100, 500, 1000, 5000, 20_000)
        axes.set_xticks(prices, [f"{price:,}" for price in prices])
        axes.set(xlabel="Launch price ($ per kg, on a log scale from 100)", xlim=(-10, 24_000))
        _legend_above(figure, axes)
    return figure


def failure_costs(runs: pd.DataFrame, titles: dict[str, str]) -> Figure:
    """Draw what each of these failures adds to each architecture's cost, against the day on which it strikes."""
    with drawing(WIDTH, 5, len(titles), sharex=True) as (figure, panels):
        for axes, (failure, title) in zip(panels, titles.items(), strict=True):
            for name, rows in runs[runs["failure"] == failure].groupby("architecture"):
                axes.plot(rows["day"], rows["extra_usd"] / 1e6, color=COLOURS[name], label=name, **MARKS[name])
                for row in rows.query("unmet_kg > 1").itertuples():
                    words = f"{tonnes(row.unmet_kg)} short"
                    rise = 12 if name == "concentrated" else -18  # so that each label is beside its own line
                    place: dict[str, Any] = {"xytext": (0, rise), "textcoords": "offset points", "ha": "center"}
                    axes.annotate(words, (row.day, row.extra_usd / 1e6), color=COLOURS[name], **place)
            axes.set(title=title, ylabel="Extra cost ($M)", ylim=(0, None))
        axes.set_xlabel("Day of the failure")
        _legend_above(figure, axes)
    return figure


def decision_map(cells: pd.DataFrame) -> Figure:
    """Draw a cell for each launch price and productivity, in the colour of the cheapest choice."""
    prices, productivities = (sorted(set(cells[name])) for name in ("launch_usd_per_kg", "productivity"))
    with drawing(WIDTH, 4.2) as (figure, axes):
        for cell in cells.itertuples():
            x, y = prices.index(cell.launch_usd_per_kg), productivities.index(cell.productivity)
            shade = to_rgba(COLOURS[cell.winner], 0.45)
            axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=shade, edgecolor="white", linewidth=2))
            words = f"saves {percent(cell.saving)}" if cell.winner == "distributed" else ""
            axes.text(x, y, words, ha="center", va="center")
        corner = (prices.index(5000) - 0.5, productivities.index(1) - 0.5)
        paper = axes.add_patch(Rectangle(corner, 1, 1, fill=False, edgecolor="black", linewidth=2))
        axes.set_xticks(range(len(prices)), [f"{price:,}" for price in prices])
        axes.set_yticks(range(len(productivities)), [f"{value:g}" for value in productivities])
        axes.set(xlim=(-0.5, len(prices) - 0.5), ylim=(-0.5, len(productivities) - 0.5))
        axes.set(xlabel="Launch price ($ per kg)", ylabel="Productivity (the paper's is 1)")
        axes.grid(False)
        names = {"none": "no ISRU", "concentrated": "concentrated", "distributed": "distributed"}
        keys = [Patch(color=COLOURS[name], alpha=0.45) for name in names]
        labels = [*names.values(), "the paper's inputs"]
        figure.legend([*keys, paper], labels, loc="outside upper center", ncols=4, columnspacing=1, handlelength=1.2)
    return figure


def cost_by_capacity(runs: pd.DataFrame) -> Figure:
    """Draw each architecture's cost against the spacecraft's propellant capacity."""
    with drawing(WIDTH, 3.6) as (figure, axes):
        for name, rows in runs.groupby("architecture"):
            line = rows["asked_kg"] / 1000, rows["total_cost_usd"] / 1e6
            axes.plot(*line, color=COLOURS[name], label=name, **MARKS[name])
        axes.axvline(65, color=GREY, linestyle=":", label="the paper's spacecraft")
        axes.set(xlabel="Propellant capacity (t)", ylabel="Total mission cost ($M)")
        _legend_above(figure, axes)
    return figure


def savings_by_years(saved: pd.DataFrame) -> Figure:
    """Draw the saving from distributing against the campaign's length, with the range that the gaps allow."""
    with drawing(WIDTH, 3.6) as (figure, axes):
        for reading, rows in saved.groupby("reading"):
            look = ASSUMPTIONS[reading]
            years = rows["years"] * (1.015 if reading == "reference" else 1)  # so that the bars do not overlap
            axes.plot(years, 100 * rows["saving"], **look)
            axes.vlines(years, 100 * rows["least"], 100 * rows["most"], color=look["color"], linewidth=2.5)
        axes.set(xscale="log", xlabel="Length of the campaign (years)", ylabel="Saving from distributing (%)")
        lengths = sorted(set(saved["years"]))
        axes.set_xticks(lengths, [f"{years}" for years in lengths])
        axes.minorticks_off()
        _legend_above(figure, axes)
    return figure


def savings_by_discount_rate(saved: pd.DataFrame, names: dict[str, str]) -> Figure:
    """Draw the saving from distributing against the discount rate, for these terms of ownership."""
    with drawing(WIDTH, 3.4, 1, len(names), sharey=True) as (figure, panels):
        for axes, (ownership, title) in zip(panels, names.items(), strict=True):
            for reading, rows in saved[saved["ownership"] == ownership].groupby("reading"):
                axes.plot(100 * rows["rate"], 100 * rows["saving"], **ASSUMPTIONS[reading])
            axes.set(title=title, xticks=[0, 5, 10, 15], xlabel="Discount rate (% a year)")
        panels[0].set_ylabel("Saving from distributing (%)")
        _legend_above(figure, axes)
    return figure
