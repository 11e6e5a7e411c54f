"""The savings of a sweep's variants over its baseline, as bars, lines or a map."""

import math
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from isru.plots.style import GREY, INK, colours, cost_scale, drawing
from isru.plots.sweeps import format_value

MOST_SERIES = 12  # maps in a figure, or lines in a legend
MOST_LABELLED = 12  # cells along a map's side that have room for their numbers
ROUNDING = 1e-9  # of a cost
SAVES, LOSES, SAME = "saves", "costs more", "the same"
OPEN, NO_PLAN = "within the gaps", "no plan"
OPEN_LABEL = "the gaps leave the sign open"


@dataclass(frozen=True)
class Savings:
    """The results of a sweep that has a baseline."""

    results: pd.DataFrame
    axes: list[str]
    axis: str  # the one whose variants are compared
    baseline: str

    @property
    def others(self) -> list[str]:
        """Return the other axes."""
        return [name for name in self.axes if name != self.axis]

    def variants(self) -> pd.DataFrame:
        """Return the rows that are not the baseline's, if there are any."""
        rows = self.results[self.results[self.axis] != self.baseline]
        return rows if len(rows) else self.results

    def points(self) -> pd.DataFrame:
        """Return the saving, its range and its verdict, for each run of a variant."""
        rows = self.variants()
        table = chart_positions(rows, self.others, [self.axis])
        for name in ("saving", "least_saving", "most_saving"):
            table[name] = rows[f"{name}_usd"]
        return table.assign(verdict=verdicts(rows))


def chart_positions(
    rows: pd.DataFrame, axes: list[str], series: list[str]
) -> pd.DataFrame:
    """Return each run's values on the first two axes as ``x`` and ``y``, in words.

    ``at`` is x as a number, if all are numbers. ``series`` names the line or the map
    that the run is on, by the axes in `series` and by those after the second.
    """
    table = pd.DataFrame({"series": "", "x": "", "y": "", "at": np.nan}, rows.index)
    for column, name in zip("xy", axes, strict=False):
        table[column] = rows[name].map(format_value)
    if axes and rows[axes[0]].dtype.kind in "if" and rows[axes[0]].notna().all():
        table["at"] = rows[axes[0]].astype(float)
    parts = [rows[name].map(format_value) for name in series]
    parts += [f"{name} " + rows[name].map(format_value) for name in axes[2:]]
    if parts:
        table["series"] = [", ".join(words) for words in zip(*parts, strict=True)]
    return table


def verdicts(rows: pd.DataFrame) -> pd.Series:
    """Return what the gaps prove of each row's saving."""
    rounding = ROUNDING * rows["total_cost_usd"].abs()
    least, most = rows["least_saving_usd"], rows["most_saving_usd"]
    tests = {
        NO_PLAN: rows["saving_usd"].isna(),
        SAVES: least > rounding,
        LOSES: most < -rounding,
        SAME: (least >= -rounding) & (most <= rounding),
    }
    return pd.Series(np.select(list(tests.values()), list(tests), OPEN), rows.index)


def savings_figure(savings: Savings, cost_unit: str) -> Figure:
    """Draw bars if there is no other axis, lines for one, and maps for more."""
    points = savings.points()
    unit, unit_name = cost_scale(points["saving"], cost_unit)
    points[["saving", "least_saving", "most_saving"]] /= unit
    title = f"Saving over {savings.baseline} ({unit_name})"
    if not savings.others:
        return _bars(points, title)
    if len(savings.others) == 1:
        return _lines(points, title, savings.others[0])
    return _maps(points, title, *savings.others[:2])


def format_saving(saving: float, largest: float) -> str:
    """Write a saving with about three digits of the largest."""
    if math.isnan(saving):
        return NO_PLAN
    return f"{saving:z,.{0 if largest >= 100 else 1}f}"


def _bars(points: pd.DataFrame, title: str) -> Figure:
    colour = colours(points["series"])
    largest = points["saving"].abs().max()
    with drawing(7, min(1.5 + 0.4 * len(points), 30)) as (figure, axes):
        for y, row in enumerate(points.itertuples()):
            is_open = row.verdict == OPEN
            axes.barh(
                y,
                np.nan_to_num(row.saving),
                height=0.6,
                facecolor="white" if is_open else colour[row.series],
                edgecolor=colour[row.series],
                hatch="///" if is_open else None,
            )
            axes.hlines(y, row.least_saving, row.most_saving, INK)
            text = format_saving(row.saving, largest) + (
                ", not proved" if is_open else ""
            )
            right = np.nanmax([0, row.saving, row.most_saving])
            axes.annotate(
                text, (right, y), (5, 0), textcoords="offset points", va="center"
            )
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set_yticks(range(len(points)), points["series"])
        axes.use_sticky_edges = False
        axes.set(xlabel=title, xmargin=0.25, ylim=(len(points) - 0.4, -0.6))
        axes.grid(axis="y", visible=False)
        legend = {
            "proved": Patch(color=GREY),
            OPEN_LABEL: Patch(facecolor="white", edgecolor=GREY, hatch="///"),
            "range of the gaps": Line2D([], [], color=INK),
        }
        figure.legend(legend.values(), legend, loc="outside lower center", ncols=3)
    return figure


def _lines(points: pd.DataFrame, title: str, x_label: str) -> Figure:
    colour = colours(dict.fromkeys(points["series"]))
    is_numeric = points["at"].notna().all()
    positions, names = pd.factorize(points["x"])
    points = points.sort_values("at") if is_numeric else points.assign(at=positions)
    legend: dict[str, Line2D | Patch] = {}
    with drawing(8, 4.2) as (figure, axes):
        for name, rows in points.groupby("series", sort=False):
            at, hue = rows["at"], colour[name]
            (legend[name],) = axes.plot(at, rows["saving"], color=hue)
            least, most = rows["least_saving"], rows["most_saving"]
            axes.fill_between(at, least, most, color=hue, alpha=0.2, linewidth=0)
            axes.vlines(at, least, most, hue, linewidth=1)
            faces = ["white" if each == OPEN else hue for each in rows["verdict"]]
            axes.scatter(at, rows["saving"], facecolors=faces, edgecolors=hue, zorder=3)
        axes.axhline(0, color=INK, linewidth=0.8)
        if not is_numeric:
            axes.set_xticks(range(len(names)), names)
        axes.set(xlabel=x_label, ylabel=title)
        missing = points["saving"].isna().sum()
        if missing:
            axes.set_title(f"{missing} of {len(points)} comparisons lack a plan")
        marks = {
            "proved": Line2D([], [], color=GREY, marker="o", linestyle=""),
            OPEN_LABEL: Line2D([], [], color=GREY, marker="o", ls="", mfc="white"),
            "range of the gaps": Patch(color=GREY, alpha=0.3),
        }
        shown = [
            *(legend.items() if len(legend) <= MOST_SERIES else ()),
            *marks.items(),
        ]
        labels, handles = zip(*shown, strict=True)
        figure.legend(handles, labels, loc="outside right upper")
    return figure


def _maps(points: pd.DataFrame, title: str, x_label: str, y_label: str) -> Figure:
    series = list(dict.fromkeys(points["series"]))
    shown = series[:MOST_SERIES]
    columns = min(len(shown), 3)
    rows = math.ceil(len(shown) / columns)
    largest = np.nan_to_num(points["saving"].abs().max()) or 1.0
    size = (2 + 4.6 * columns, 0.7 + 3.6 * rows)
    with drawing(*size, rows, columns, squeeze=False) as (figure, grid):
        for axes, name in zip_longest(grid.flat, shown):
            if name is None:
                axes.set_axis_off()
                continue
            _draw_map(axes, points[points["series"] == name], largest)
            axes.set(title=name, xlabel=x_label, ylabel=y_label)
        figure.colorbar(grid[0, 0].collections[0], ax=grid, label=title)
        if len(shown) < len(series):
            figure.suptitle(f"The first {len(shown)} of {len(series)} maps")
        hatched = Patch(facecolor="white", edgecolor=GREY, hatch="///")
        figure.legend([hatched], [OPEN_LABEL], loc="outside lower center")
    return figure


def _draw_map(axes: Axes, points: pd.DataFrame, largest: float) -> None:
    """Draw a cell for each run, green if it saves and brown if it costs more."""
    columns, x_names = pd.factorize(points["x"])
    rows, y_names = pd.factorize(points["y"])
    savings = np.full((len(y_names), len(x_names)), np.nan)
    savings[rows, columns] = points["saving"]
    edges = [np.arange(count + 1) - 0.5 for count in reversed(savings.shape)]
    axes.pcolormesh(*edges, savings, cmap="BrBG", vmin=-largest, vmax=largest)
    for x, y, row in zip(columns, rows, points.itertuples(), strict=True):
        is_open = row.verdict == OPEN
        if is_open:
            look = {"fill": False, "hatch": "///", "edgecolor": GREY, "linewidth": 0}
            axes.add_artist(Rectangle((x - 0.5, y - 0.5), 1, 1, **look))
        if max(savings.shape) <= MOST_LABELLED:
            is_dark = abs(row.saving) > 0.6 * largest and not is_open
            axes.text(
                x,
                y,
                format_saving(row.saving, largest),
                color="white" if is_dark else "black",
                bbox={"color": "white", "pad": 1.5} if is_open else None,
                ha="center",
                va="center",
                fontsize=9,
            )
    for axis, names in ((axes.xaxis, x_names), (axes.yaxis, y_names)):
        step = math.ceil(len(names) / 8)
        axis.set_ticks(range(0, len(names), step), names[::step])
    axes.grid(visible=False)
