"""The figures of sweeps."""

import math
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isru.errors import InputError
from isru.plots.style import COLOURS, cost_scale, drawing

AXIS_LABELS = {
    "years": "Mission duration (years)",
    "productivity": "ISRU productivity (times the paper's)",
    "volume_discount": "Volume discount (share per mass interval)",
    "cost_discount": "Cost discount (share per mass interval)",
    "mass_interval_kg": "Mass interval (kg)",
    "leo_eml1_delta_v_km_s": "Delta-v between LEO and EML1 (km/s)",
    "propellant_tank_ratio": "Propellant held by 1 kg of tank (kg)",
}
# The two architectures often cost the same, so one's marks show inside the other's.
MARKS: dict[str, dict[str, Any]] = {
    "concentrated": {
        "marker": "s",
        "markersize": 9,
        "markerfacecolor": "white",
        "linewidth": 3,
    },
    "distributed": {"marker": "o", "markersize": 4.5, "linewidth": 1.5},
}


def format_value(value: object) -> str:
    """Return a varied value as text. A missing value means that the key was removed."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "removed"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def sweep_figure(
    results: pd.DataFrame, varied: list[str], cost_unit: str = "usd"
) -> Figure:
    """Draw a sweep's total cost against the first of the varied keys.

    There is a line for each setting of the other keys. A bar reaches down from each
    cost to its lower bound.
    """
    first, *others = varied
    text = results[varied].map(format_value)
    if pd.api.types.is_numeric_dtype(results[first]) and results[first].notna().all():
        results = results.sort_values(first)
    else:
        results = results.assign(**{first: text[first]})
    if others:
        labels = text[others].agg(", ".join, axis=1)
    else:
        labels = pd.Series("", results.index)
    unit, unit_name = cost_scale(results["total_cost_usd"], cost_unit)
    with drawing(8, 4.2) as (figure, axes):
        lines = {}
        for label, rows in results.groupby(labels, sort=False):
            cost = rows["total_cost_usd"] / unit
            bound = rows["lower_bound_usd"] / unit
            (line,) = axes.plot(rows[first], cost, "o-")
            axes.vlines(rows[first], bound, cost, color=line.get_color())
            lines[label] = line
        axes.set(xlabel=first, ylabel=f"Total cost ({unit_name})")
        missing = results["total_cost_usd"].isna().sum()
        if missing:
            axes.set_title(f"{missing} of {len(results)} runs have no plan")
        if others and len(lines) <= 12:
            axes.legend(list(lines.values()), list(lines), title="\n".join(others))
    return figure


def sensitivity(results: pd.DataFrame, *, plant_mass: bool | None = None) -> Figure:
    """Draw total cost against one input of the paper's case, as its Figs. 9-13 do.

    There is a line for each architecture, with and without a setup phase. Where a run
    was not proved optimal, a bar reaches down to its lower bound.

    Parameters
    ----------
    results : pandas.DataFrame
        The table that :func:`isru.sensitivity` returns, or its ``results.csv`` read
        back.
    plant_mass : bool, optional
        Whether a second panel shows the mass of plant built. By default it does for
        ``mass_interval_kg`` alone, as in Fig. 13.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If the table is not of one parameter and one reading, or lacks a column.
    """
    keys = ["parameter", "reading"]
    if not set(keys) <= set(results) or len(results.groupby(keys)) != 1:
        raise InputError(
            "results: expected the table of one sensitivity, "
            "with one parameter and one reading"
        )
    parameter, reading = results.iloc[0][keys]
    if plant_mass is None:
        plant_mass = parameter == "mass_interval_kg"
    needed = ["value", "architecture", "setup", "status"]
    needed += ["total_cost_usd", "lower_bound_usd"]
    if plant_mass:
        needed.append("plant_mass_kg")
    for column in needed:
        if column not in results:
            raise InputError(f"results: has no column '{column}'")
    panels = 2 if plant_mass else 1
    height = 2 + 2.5 * panels
    cost = results["total_cost_usd"] / 1e6
    unproved = results[results["status"] == "time_limit"]

    notes = [f"Assumptions: {reading}"]
    if len(unproved):
        notes.append(f"{len(unproved)} unproved, with a black bar down to the bound")
    missing = cost.isna().sum()
    if missing:
        notes.append(f"{missing} of {len(results)} runs have no plan")

    with drawing(7, height, panels, sharex=True, squeeze=False) as (figure, grid):
        top, bottom = grid[0, 0], grid[-1, 0]
        _draw_cases(top, results, cost, "Total mission cost ($M)")
        top.vlines(
            unproved["value"],
            unproved["lower_bound_usd"] / 1e6,
            unproved["total_cost_usd"] / 1e6,
            "black",
        )
        if plant_mass:
            mass = results["plant_mass_kg"]
            _draw_cases(bottom, results, mass, "ISRU mass deployed (kg)")
        _label_x_axis(bottom, parameter, sorted(set(results["value"])))
        top.set_title("; ".join(notes), loc="left", fontsize=10, wrap=True)
        figure.legend(
            *top.get_legend_handles_labels(),
            loc="outside upper center",
            ncols=2,
            handlelength=3.5,
        )
    return figure


def _draw_cases(
    axes: Axes, results: pd.DataFrame, heights: pd.Series, y_label: str
) -> None:
    """Draw a line for each architecture, dashed if there is a setup phase."""
    cases = results.sort_values("value").groupby(["setup", "architecture"])
    for (setup, architecture), rows in cases:
        # matplotlib scales dashes by the line's width. This undoes that.
        dash = 4 / MARKS[architecture]["linewidth"]
        phase = "with setup phase" if setup else "no setup phase"
        axes.plot(
            rows["value"],
            heights[rows.index],
            color=COLOURS[architecture],
            linestyle=(0, (dash, dash)) if setup else "-",
            label=f"{architecture.capitalize()}, {phase}",
            **MARKS[architecture],
        )
    axes.set_ylabel(y_label)
    axes.yaxis.set_major_formatter("{x:,.0f}")


def _label_x_axis(axes: Axes, parameter: str, values: list[float]) -> None:
    """Name the parameter, and choose the scale and ticks for its values."""
    axes.set_xlabel(AXIS_LABELS[parameter])
    logarithmic = parameter == "propellant_tank_ratio"  # it spans over a factor of ten
    if logarithmic:
        axes.set_xscale("log")
        axes.minorticks_off()
    if logarithmic or len(values) <= 6:
        axes.set_xticks(values, [f"{value:,g}" for value in values])
