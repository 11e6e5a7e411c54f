"""Figures that would crowd a chapter's cells."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from isru.paper import PUBLISHED
from studies.evidence import savings
from studies.show import COLOURS, drawing, label, percent


def architectures() -> Figure:
    """The two ways to place the plants, like the paper's Fig. 1."""
    plants = {
        "concentrated": ("extracts water,\nelectrolyses all of it", "refuels spacecraft"),
        "distributed": ("extracts water,\nelectrolyses some", "electrolyses the rest,\nrefuels spacecraft"),
    }
    with drawing(9, 3.2, 2) as (figure, rows):
        for axes, (name, (moon, eml1)) in zip(rows, plants.items(), strict=True):
            for x, text in enumerate((f"Moon\n{moon}", f"EML1\n{eml1}", "GEO\nreceives payload")):
                box = {"boxstyle": "round,pad=0.5", "facecolor": "white", "edgecolor": COLOURS[name], "linewidth": 2}
                axes.text(x, 0, text, ha="center", va="center", bbox=box, fontsize=9)
            cargo = [(0, 0.0, "propellant"), (1, 0.0, "propellant")]
            if name == "distributed":
                cargo[:1] = [(0, 0.3, "propellant"), (0, -0.45, "water")]
            for x, y, text in cargo:
                colour = COLOURS["water" if text == "water" else "oxygen"]
                axes.annotate(
                    "", (x + 0.7, y), (x + 0.3, y), arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 2}
                )
                axes.text(x + 0.5, y + 0.15, text, ha="center", color=colour, fontsize=9)
            axes.set(xlim=(-0.35, 2.3), ylim=(-1, 1))
            axes.set_title(name.capitalize(), loc="left", color=COLOURS[name])
            axes.set_axis_off()
    return figure


def case_lines(axes: Axes, runs: pd.DataFrame, column: str, unit: float) -> None:
    """One line for each case: colour for the architecture, solid with a setup phase."""
    for architecture, setup in PUBLISHED:
        rows = runs[(runs["architecture"] == architecture) & (runs["setup"] == setup)]
        style = ("o" if architecture == "concentrated" else "x") + ("-" if setup else "--")
        axes.plot(
            rows["value"], rows[column] / unit, style, color=COLOURS[architecture], label=label(architecture, setup)
        )


def sensitivity(runs: pd.DataFrame, parameter: str, x_label: str, mass: bool = False) -> Figure:
    """Cost, and the saving from distributing with the range that the solver's gaps leave open."""
    runs = runs[runs["parameter"] == parameter]
    with drawing(10 if mass else 9, 3.7, 1, 2 + mass) as (figure, axes):
        case_lines(axes[0], runs, "total_cost_usd", 1e6)
        axes[0].set_ylabel("Total cost ($M)")
        if mass:
            case_lines(axes[1], runs, "plant_kg", 1e3)
            axes[1].set_ylabel("Plant built (t)")
        for setup, rows in savings(runs, ["value", "setup"]).groupby("setup"):
            spread = 100 * (rows[["least", "most"]].sub(rows["saving"], axis=0)).abs().T
            style = {"linestyle": "-" if setup else "--", "label": "saving" + ", setup" * setup}
            axes[-1].errorbar(
                rows["value"], 100 * rows["saving"], spread, color="#333333", marker=".", capsize=3, **style
            )
        axes[-1].set_ylabel("Saving from distributing (%)")
        for panel in axes:
            panel.set(xlabel=x_label, xticks=sorted(set(runs["value"])))
            panel.tick_params(axis="x", rotation=45 * mass)
        figure.legend(loc="outside upper center", ncols=3, handles=[*axes[0].lines, *axes[-1].containers])
    return figure


def decision_map(cells: pd.DataFrame) -> Figure:
    """A cell for each launch price and productivity, in the colour of the cheapest choice."""
    prices, productivities = (sorted(set(cells[name])) for name in ("price", "productivity"))
    with drawing(8.5, 4.6) as (figure, axes):
        for cell in cells.itertuples():
            x, y = prices.index(cell.price), productivities.index(cell.productivity)
            shade = to_rgba(COLOURS[cell.winner], 0.55 if cell.clear else 0.3)
            axes.add_patch(Rectangle((x - 0.5, y - 0.5), 1, 1, facecolor=shade, edgecolor="white", linewidth=2))
            lead = percent(cell.lead) if cell.clear else "tie"
            over = f"\n({percent(cell.over_none, 0)})" * (cell.winner != "none")
            axes.text(x, y, lead + over, ha="center", va="center", fontsize=9)
        corner = (prices.index(5000) - 0.5, productivities.index(1) - 0.5)
        paper = axes.add_patch(Rectangle(corner, 1, 1, fill=False, edgecolor="black", linewidth=2))
        axes.set_xticks(range(len(prices)), [f"{price:,}" for price in prices])
        axes.set_yticks(range(len(productivities)), [f"{value:g}×" for value in productivities])
        axes.set(xlim=(-0.5, len(prices) - 0.5), ylim=(-0.5, len(productivities) - 0.5))
        axes.set(xlabel="Launch price ($ per kg)", ylabel="Plant productivity")
        axes.grid(False)
        names = {"none": "no ISRU", "concentrated": "concentrated, or a tie with it", "distributed": "distributed"}
        keys = [Patch(color=COLOURS[name], alpha=0.5) for name in names]
        figure.legend([*keys, paper], [*names.values(), "the paper's point"], loc="outside upper center", ncols=4)
    return figure
