"""A plan as a time-space diagram: our counterpart of the paper's Figs. 5-8."""

from datetime import date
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
from isru.plots.style import GREY, INK, PLACE_COLOURS, colours, drawing, in_words
from isru.scenario.dates import date_of

Label = tuple[str, np.ndarray, np.ndarray]  # its text, and the two ends of its arrow
MARGIN_INCHES = 3.2  # of the figure's width, for the names of nodes and the legend
MOST_LABELS = 45  # of days, and of flights
MOST_NAMES = 14  # in one legend
NO_BURN_COLOUR = "#b5b5b5"
PAUSE_COLOUR = "#eeeeee"
LEGEND: dict[str, Any] = {
    "loc": "upper left",
    "alignment": "left",
    "fontsize": 9,
    "labelspacing": 0.2,
}


def timeline(plan: Plan) -> Figure:
    """Draw what flies where and when, as the paper's Figs. 5-8 do.

    The top panel has a numbered arrow for each flight. The two panels below it show
    each flight's load, and where the propellant that it burns came from.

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

    Examples
    --------
    >>> import isru
    >>> plan = isru.solve(isru.example("starter"))
    >>> figure = isru.plots.timeline(plan)
    >>> routes, loads, burns = figure.axes
    >>> loads.get_ylabel()
    'Load (t)'
    """
    width = min(max(9.0, 0.4 * len(plan.flights)), 24)
    top_height = min(1.0 + 0.55 * len(plan.scenario.nodes), 12)
    if plan.scenario.start_date:
        top_height += 0.8  # for upright dates
    heights = [top_height, 2.1, 1.2]
    loads = _load_by_item(plan)
    burn = burn_by_origin(plan)
    with drawing(width, top_height + 3.9, 3, height_ratios=heights) as (figure, panels):
        top, middle, bottom = panels
        figure.suptitle(plan.scenario.name or "Plan")
        _draw_routes(top, plan, burn)
        _draw_bars(middle, loads, colours(loads.columns), "Load (t)", "At departure")
        _draw_bars(bottom, burn, _origin_colours(burn), "Burn (t)", "Propellant from")
        bottom.set_xlabel("Flight")
    return figure


def _load_by_item(plan: Plan) -> pd.DataFrame:
    """Return the kg that depart, with a row for each flight and a column per item."""
    unit_kg = unit_masses_kg(plan.scenario, plan.tables)
    kg = plan.loads["departs"] * plan.loads["item"].map(unit_kg)
    table = plan.loads.assign(kg=kg).pivot_table(
        index="flight", columns="item", values="kg", fill_value=0.0
    )
    return table[[item for item in reversed(unit_kg) if item in table]]


def _origin_colours(burn: pd.DataFrame) -> dict[str, str]:
    """Return a colour for each place that propellant comes from."""
    return colours(burn.columns, PLACE_COLOURS)


def _draw_routes(axes: Axes, plan: Plan, burn: pd.DataFrame) -> None:
    """Draw the top panel, with days from left to right and a line for each node."""
    flights = plan.flights
    built = plan.plants[plan.plants["built"] & ~plan.plants["existing"]]
    # Flights last days and waits last months. So the axis has one step for each day
    # on which something happens, and a band marks each long pause between two days.
    days = np.unique([*flights["depart_day"], *flights["arrive_day"], *built["day"]])
    after_pause = np.diff(days, prepend=days[:1]) > 20
    positions = np.arange(len(days)) + 0.6 * after_pause.cumsum()
    x_of = dict(zip(days, positions, strict=True))
    y_of = {node: row for row, node in enumerate(plan.scenario.nodes)}

    for x in positions[after_pause]:
        axes.axvspan(x - 1.0, x - 0.6, color=PAUSE_COLOUR, linewidth=0)
    waiting = plan.stocks[plan.stocks["item"].isin(plan.scenario.vehicles)]
    for row in waiting.itertuples():
        span = np.zeros(2)
        if len(days):
            span = np.interp([row.from_day, row.to_day], days, positions)
        y = y_of[row.node]
        axes.plot(span, [y, y], color=GREY, linestyle=":", linewidth=1.5)
    labelled = days
    if len(days) > 12 and after_pause.any():  # label only the start of each window
        labelled = np.append(days[0], days[after_pause])
    _label_axes(axes, list(labelled), x_of, y_of, plan.scenario.start_date)
    taken: list[Bbox] = []
    for (node, day), plants in built.groupby(["node", "day"]):
        taken.append(_draw_plants(axes, plants, x_of[day], y_of[node], taken))
    flights = flights.assign(feedstock=_feedstock(plan))
    labels = _draw_flights(axes, flights, burn, x_of, y_of)
    if len(labels) <= MOST_LABELS:
        _label_arrows(axes, labels, taken)
    _draw_legend(axes, burn, not built.empty, bool(after_pause.any()))


def _feedstock(plan: Plan) -> list[str]:
    """Name what each flight carries for a plant to process, such as water."""
    inputs = {item for plant in plan.scenario.plants.values() for item in plant.takes}
    loads = plan.loads.merge(plan.flights)
    is_sizeable = loads["departs"] > 0.01 * loads["mass_kg"]
    carried = loads[loads["item"].isin(inputs) & is_sizeable]
    names = carried.groupby("flight")["item"].agg(", ".join)
    return [names.get(flight, "") for flight in plan.flights["flight"]]


def _label_axes(
    axes: Axes,
    days: list[float],
    x_of: dict[float, float],
    y_of: dict[str, int],
    start_date: date | None,
) -> None:
    """Label these days and the nodes, and set the limits that fit them."""
    shown = days[:: len(days) // MOST_LABELS + 1]
    far_apart = np.diff(shown).min(initial=np.inf) > 20
    labels = [f"{day:.0f}" if far_apart else f"{day:g}" for day in shown]
    rotation = 90 if len(days) > 12 else 0
    if start_date:
        on_days = np.floor(shown) if far_apart else shown
        labels = [date_of(day, start_date) or f"day {day:g}" for day in on_days]
        rotation = 90 if len(days) > 4 else 0
    axes.set_xticks([x_of[day] for day in shown], labels, rotation=rotation)
    axes.set_yticks(list(y_of.values()), list(y_of))
    axes.set(
        xlim=(-0.3, max(x_of.values(), default=0) + 0.5),
        ylim=(-0.2, len(y_of) - 0.45),
    )
    axes.set_xlabel(f"{'Date' if start_date else 'Day'} (not to scale)")
    axes.grid(axis="x", visible=False)


def _draw_flights(
    axes: Axes,
    flights: pd.DataFrame,
    burn: pd.DataFrame,
    x_of: dict[float, float],
    y_of: dict[str, int],
) -> list[Label]:
    """Draw each flight, coloured by its main source of propellant. Returns labels."""
    origin_colour = _origin_colours(burn)
    heaviest_kg = max(flights["mass_kg"].max(), 1.0)
    # Flights that share a route and a day are drawn side by side.
    shifts = 0.35 * flights.groupby(["origin", "destination", "depart_day"]).cumcount()
    labels = []
    for row, shift in zip(flights.itertuples(), shifts, strict=True):
        start = np.array([x_of[row.depart_day] + shift, y_of[row.origin]])
        end = np.array([x_of[row.arrive_day] + shift, y_of[row.destination]])
        colour = NO_BURN_COLOUR
        if row.burn_kg > 1e-6:
            colour = origin_colour[burn.loc[row.flight].idxmax()]
        arrow = {
            "arrowstyle": "-|>",
            "shrinkA": 0,
            "shrinkB": 0,
            "mutation_scale": 12,
            "color": colour,
            "linewidth": 1 + 3.5 * row.mass_kg / heaviest_kg,
        }
        axes.annotate("", tuple(end), tuple(start), arrowprops=arrow)
        text = f"{row.flight}"
        if row.vehicles > 1:
            text += f" (×{row.vehicles})"
        if row.feedstock:
            text += f" with {row.feedstock}"
        labels.append((text, start, end))
    return labels


def _text_size(axes: Axes, text: str) -> np.ndarray:
    """Return about the width and height of a label, in the units of the axes.

    The figure is laid out only when it is drawn, so they cannot be measured yet.
    """
    lines = text.split("\n")
    points = np.array([4.8 * max(map(len, lines)) + 8, 10 * len(lines) + 4])
    panel = np.array([axes.figure.bbox.width, axes.bbox.height]) / axes.figure.dpi
    return np.asarray(points * axes.viewLim.size / (72 * (panel - [MARGIN_INCHES, 0])))


def _label_arrows(axes: Axes, labels: list[Label], taken: list[Bbox]) -> None:
    """Put each label on its arrow, as near the middle as the labels before it allow."""
    frame = {
        "boxstyle": "round,pad=0.15",
        "facecolor": "white",
        "edgecolor": GREY,
        "linewidth": 0.6,
    }
    view = axes.viewLim
    for text, start, end in labels:
        half_size = _text_size(axes, text) / 2
        if abs(end[1] - start[1]) > 1:
            # The arrow crosses a node's line, where a label would look like a stop.
            shares = [0.64, 0.36, 0.8, 0.2]
        else:
            shares = [0.45, 0.62, 0.3, 0.75, 0.18]
        spots = start + np.outer(shares, end - start)
        spots = np.clip(spots, view.min + half_size, view.max - half_size)
        boxes = [Bbox([spot - half_size, spot + half_size]) for spot in spots]
        best = int(np.argmin([box.count_overlaps(taken) for box in boxes]))
        taken.append(boxes[best])
        x, y = spots[best]
        axes.text(x, y, text, ha="center", va="center", fontsize=8, bbox=frame)


def _draw_plants(
    axes: Axes, plants: pd.DataFrame, x: float, y: float, taken: list[Bbox]
) -> Bbox:
    """Mark and name the plants built at one node on one day. Returns the text's box."""
    axes.plot(x, y, "s", color=INK, markersize=6, zorder=5)
    space = "\n" if len(plants) == 1 else " "
    names = [
        f"{in_words(row.plant)}{space}{row.mass_kg / 1000:.1f} t"
        for row in plants.itertuples()
    ]
    text = "\n".join(names)
    # Flights leave to the right, so the text goes on the left. Making room for it
    # there stretches the axis, and so the text's share of it.
    for _ in range(3):
        width, height = _text_size(axes, text)
        axes.set_xlim(left=min(axes.viewLim.x0, x - width))
    box = Bbox.from_bounds(x - width, y, width, height)
    while box.count_overlaps(taken):
        box = box.translated(0, height)
    axes.annotate(
        text, (x, box.y0), (-4, 4), textcoords="offset points", ha="right", fontsize=8
    )
    axes.set_ylim(top=max(axes.viewLim.y1, box.y1 + 0.1 * height))
    return box


def _draw_legend(
    axes: Axes, burn: pd.DataFrame, has_plants: bool, has_pauses: bool
) -> None:
    """Draw the legend of the top panel."""
    colour = _origin_colours(burn)
    entries: dict[str, Artist] = {}
    for node in burn.columns[:MOST_NAMES]:
        line = Line2D([], [], color=colour[node], linewidth=3)
        entries[f"fuelled from {node}"] = line
    entries["burns nothing"] = Line2D([], [], color=NO_BURN_COLOUR, linewidth=3)
    entries["a vehicle waits"] = Line2D([], [], color=GREY, linestyle=":")
    if has_plants:
        square = Line2D([], [], color=INK, marker="s", linestyle="")
        entries["a plant is built"] = square
    if has_pauses:
        entries["time is skipped"] = Patch(color=PAUSE_COLOUR)
    axes.legend(
        list(entries.values()),
        list(entries),
        title="A wider arrow is heavier.\n(×2) means two vehicles.",
        title_fontsize=9,
        bbox_to_anchor=(1, 1),
        **LEGEND,
    )


def _draw_bars(
    axes: Axes,
    kg: pd.DataFrame,
    colour: dict[str, str],
    y_label: str,
    legend_title: str,
) -> None:
    """Draw a bar for each flight, in tonnes, in which the columns are stacked."""
    base = np.zeros(len(kg))
    for name in kg:
        tonnes = kg[name] / 1000
        axes.bar(kg.index, tonnes, bottom=base, color=colour[name], linewidth=0.3)
        base += tonnes.to_numpy()
    top_first = list(reversed(kg.columns))
    names = top_first[:MOST_NAMES]
    if names:
        patches = [Patch(color=colour[name]) for name in names]
        legend = axes.legend(
            patches,
            [in_words(name) for name in names],
            title=legend_title,
            bbox_to_anchor=(1, 1.08),
            **LEGEND,
        )
        legend.set_in_layout(len(names) < 6)  # a long legend would squash the panels
    axes.xaxis.set_major_locator(MaxNLocator(30, integer=True, min_n_ticks=1))
    axes.set(ylabel=y_label, xlim=(-0.6, max(len(kg), 1) - 0.4))
    axes.grid(axis="x", visible=False)
