"""The diagrams and charts of the reproduction."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrow

import isru
from isru.plots import COLOURS, drawing
from studies.plans import PROPELLANT, carried_kg, output_kg
from studies.show import millions, whole_tonnes

INK, GREY = "#333333", "#949494"
FILLS = {"Moon": "#d9d9d9", "EML1": "white", "Earth": "#cfe8f7"}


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
        0.0: ("Moon", f"extract water,\n{on_the_moon}", FILLS["Moon"]),
        3.4: ("EML1", f"{at_eml1}refuel spacecraft", FILLS["EML1"]),
        6.8: ("Earth\norbits", "receive\ndeliveries", FILLS["Earth"]),
    }
    for x, (place, work, fill) in places.items():
        has_plant = "electrolyse" in work
        edge = COLOURS[name] if has_plant else "#999999"
        axes.add_patch(Circle((x, 0), 0.42, facecolor=fill, edgecolor=edge, linewidth=3 if has_plant else 1))
        axes.text(x, 0, place, ha="center", va="center")
        axes.text(x, -0.55, work, ha="center", va="top", fontsize=10)
    for x, y, cargo in (*((0.0, y, cargo) for y, cargo in shipped.items()), (3.4, 0.0, "refuelled flights")):
        colour = COLOURS["water"] if cargo == "water" else INK
        axes.annotate("", (x + 2.85, y), (x + 0.55, y), arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 2})
        axes.text(x + 1.7, y + 0.08, cargo, ha="center", color=colour)
    axes.set(xlim=(-1, 7.6), ylim=(-1.1, 0.55), aspect="equal")
    axes.set_title(name.capitalize(), loc="left", color=COLOURS[name], weight="bold")
    axes.set_axis_off()


def water(plans: dict[str, isru.Plan]) -> Figure:
    """Draw where each plan's water goes and what reaches EML1, in one row for each title and plan."""
    with drawing(6.6, 2.5 * len(plans), len(plans), squeeze=False) as (figure, rows):
        for axes, (title, plan) in zip(rows[:, 0], plans.items(), strict=True):
            _water_row(axes, plan)
            axes.set_title(title, loc="left", weight="bold")
    return figure


def _water_row(axes: Axes, plan: isru.Plan) -> None:
    extracted, on_the_moon = (whole_tonnes(output_kg(plan, plant, "Moon")) for plant in ("swe", "dwe"))
    at_eml1_kg = output_kg(plan, "dwe", "EML1")
    at_eml1 = f"electrolyses {whole_tonnes(at_eml1_kg)}" if at_eml1_kg else "has no electrolyser"
    work = {
        "Moon": f"extracts {extracted} of water,\nelectrolyses {on_the_moon}",
        "EML1": f"{at_eml1},\nrefuels spacecraft",
        "Earth": f"launches {whole_tonnes(carried_kg(plan, 'launch', *PROPELLANT))}\nof propellant",
    }
    for x, (place, words) in zip((0, 3, 6), work.items(), strict=True):
        axes.add_patch(Circle((x, 0), 0.48, facecolor=FILLS[place], edgecolor=GREY))
        axes.text(x, 0, place, ha="center", va="center", fontsize=12)
        axes.text(x, -0.95, words, ha="center", va="top", fontsize=11)

    def arrow(x: float, y: float, length: float, kg: float, cargo: str, colour: str) -> None:
        width = max(kg / 600_000, 0.015)
        shape: dict[str, Any] = {"width": width, "head_width": width + 0.14, "head_length": 0.22, "linewidth": 0}
        axes.add_patch(FancyArrow(x, y, length, 0, color=colour, length_includes_head=True, **shape))
        style: dict[str, Any] = {"ha": "center", "color": colour, "fontsize": 11}
        if cargo == "water":  # its arrow is the lower of two
            axes.text(x + length / 2, y - width / 2 - 0.1, f"{whole_tonnes(kg)} of water", va="top", **style)
        else:
            axes.text(x + length / 2, y + width / 2 + 0.1, f"{whole_tonnes(kg)} of\n{cargo}", va="bottom", **style)

    shipped_water = carried_kg(plan, "moon_eml1", "water")
    lunar = carried_kg(plan, "moon_eml1", *PROPELLANT, on_arrival=True)
    arrow(0.58, 0.16 if shipped_water else 0, 1.84, lunar, "propellant", INK)
    if shipped_water:
        arrow(0.58, -0.24, 1.84, shipped_water, "water", COLOURS["water"])
    arrow(5.42, 0, -1.84, carried_kg(plan, "leo_eml1", *PROPELLANT, on_arrival=True), "propellant", INK)
    axes.set(xlim=(-1.2, 7.1), ylim=(-1.55, 1.05), aspect="equal")
    axes.set_axis_off()


def cost_difference(usd: pd.Series) -> Figure:
    """Draw what each part costs the distributed plan, less what it costs the concentrated one, and their sum."""
    parts = usd[usd.abs() >= 5e4].sort_values()
    bars = pd.concat([parts, pd.Series({"Total": usd.sum()})]) / 1e6
    with drawing(6.6, 1 + 0.36 * len(bars)) as (figure, axes):
        drawn = axes.barh(bars.index, bars, color=[GREY] * len(parts) + [INK])
        axes.bar_label(drawn, fmt="{:+.1f}", padding=3)
        axes.axvline(0, color=INK, linewidth=1)
        axes.set(xlabel="Distributed less concentrated ($M)", xmargin=0.16)
        axes.use_sticky_edges = False
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
    return figure


def waterfall(costs: dict[str, list[float]], steps: list[str], published: dict[str, float]) -> Figure:
    """Draw a waterfall for each case, from its first cost to its last, with a bar for each step between them."""
    names = ["Reference", *steps, "Calibrated"]
    layout: dict[str, Any] = {"sharex": True, "squeeze": False, "gridspec_kw": {"hspace": 0.08}}
    with drawing(7, 0.7 + 2.7 * len(costs), len(costs), **layout) as (figure, rows):
        for axes, (title, usd) in zip(rows[:, 0], costs.items(), strict=True):
            level = pd.Series(usd) / 1e6
            ends = axes.barh([0, len(usd)], level.iloc[[0, -1]], color="#6b6b6b")
            axes.bar_label(ends, [millions(usd[0]), millions(usd[-1])], label_type="center", color="white")
            for row in range(1, len(usd)):
                change = level[row] - level[row - 1]
                axes.barh(row, change, left=level[row - 1], color=GREY, linewidth=0)
                axes.text(max(level[row], level[row - 1]) + 30, row, f"{round(change):+,}", va="center")
            line = axes.axvline(published[title] / 1e6, color="black", linestyle=":")
            axes.set_yticks(range(len(names)), names)
            axes.set(title=title, ylim=(len(names) - 0.4, -0.6))
            axes.grid(axis="y", visible=False)
        axes.set(xlabel="Total mission cost ($M)", xlim=(0, 1.12 * max(map(max, costs.values())) / 1e6))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        figure.legend([line], ["The paper's cost"], loc="outside upper right")
    return figure
