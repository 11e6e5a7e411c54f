"""The waterfall chart of the difference between two plans' costs."""

import pandas as pd
from matplotlib.figure import Figure

from isru.analysis import comparison
from isru.errors import InputError
from isru.plan import Plan
from isru.plots.style import GREY, INK, cost_scale, drawing, in_words

MOST_BARS = 12
COLUMNS = {"category", "name", "difference_usd"}


def difference(a: Plan | pd.DataFrame, b: Plan | None = None) -> Figure:
    """Draw the difference between two plans' costs as a waterfall.

    Each bar starts where the last one ended, so together they lead to the total. The
    smallest differences share one bar.

    Parameters
    ----------
    a : Plan or pandas.DataFrame
        The first plan, or a table from :func:`isru.difference`.
    b : Plan, optional
        The second plan, if `a` is a plan.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the arguments are neither two plans nor one such table.
    NoPlanError
        If either solve found no plan.
    """
    if isinstance(a, pd.DataFrame) and b is None:
        table = a
    else:
        table = comparison.difference(a, b)  # type: ignore[arg-type]
    if not COLUMNS <= set(table.columns):
        raise InputError("a: must be a plan, or a table from isru.difference")

    steps = largest_differences(table)
    unit, unit_name = cost_scale(steps, table.attrs.get("cost_unit", "usd"))
    steps /= unit
    total = table["difference_usd"].sum() / unit
    ends = steps.cumsum()
    rows = range(len(steps))
    with drawing(6.6, 1.4 + 0.28 * len(steps)) as (figure, axes):
        bars = axes.barh(rows, steps, left=ends - steps, color=GREY)
        axes.bar_label(
            bars, [f"{step:+z,.1f}" for step in steps], padding=3, fontsize=9
        )
        last = axes.barh([len(steps)], [total], color=INK)
        axes.bar_label(last, fmt="{:+z,.1f}", padding=3, fontsize=9)
        axes.vlines(ends, rows, [row + 1 for row in rows], color=INK, linewidth=0.6)
        axes.axvline(0, color=INK, linewidth=0.8)
        axes.set_yticks([*rows, len(steps)], [*steps.index, "total"])
        axes.invert_yaxis()
        axes.use_sticky_edges = False
        axes.set(
            xlabel=f"Second plan's cost less the first's ({unit_name})", xmargin=0.15
        )
        axes.grid(axis="y", visible=False)
    return figure


def largest_differences(table: pd.DataFrame) -> pd.Series:
    """Return the largest differences by label, savings first, and then all others."""
    labels = table["category"] + ": " + table["name"].map(in_words)
    steps = table["difference_usd"].set_axis(labels)
    steps = steps[steps.abs() > 0.5].sort_values(key=abs, ascending=False)
    shown = steps.head(MOST_BARS)
    shown = shown[shown.abs() >= 0.005 * steps.abs().max()].sort_values()
    others = steps.sum() - shown.sum()
    if abs(others) > 0.001 * steps.abs().max():  # or its bar would be too thin to see
        shown["all others"] = others
    return shown
