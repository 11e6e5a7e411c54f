"""One look for every figure, applied without touching the user's matplotlib settings."""

import io
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler

BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, PINK, GREY, YELLOW, SKY = PALETTE = (
    sns.color_palette("colorblind").as_hex()
)
INK = "#333333"
COLOURS = {
    "payload": RED, "oxygen": BLUE, "hydrogen": SKY, "water": GREEN, "hardware": PURPLE, "spares": PINK,
    "water_tank": YELLOW, "propellant_tank": BROWN, "spacecraft": GREY,
    "concentrated": BLUE, "distributed": ORANGE, "none": GREY,
    "Earth": "#4d4d4d", "Moon": ORANGE, "EML1": "#6a3d9a",
}  # fmt: skip
FONTS = (
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
)


def colours(names: Iterable[str]) -> dict[str, str]:
    """Familiar names keep their colour from figure to figure; others take the ones left over."""
    names = list(names)
    spare = cycle(
        [
            colour
            for colour in PALETTE
            if colour not in {COLOURS.get(name) for name in names}
        ]
        or PALETTE
    )
    return {name: COLOURS.get(name) or next(spare) for name in names}


def cost_scale(costs: Iterable[float], cost_unit: str) -> tuple[float, str]:
    """What to divide these costs by on an axis, and the name of that unit."""
    largest = max((abs(cost) for cost in costs if not math.isnan(cost)), default=0.0)
    if cost_unit == "kg":
        return (1e3, "t") if largest >= 1e4 else (1.0, "kg")
    return (1e6, "$M") if largest >= 1e7 else (1.0, "$")


class Picture(Figure):
    """A figure that shows itself in a notebook without pyplot."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings(
                "ignore", "Glyph .* missing|.*constrained_layout not applied"
            )  # odd names
            self.savefig(image, format="png", dpi=110, metadata={"Software": None})
        return image.getvalue()


def png(figure: Figure) -> bytes:
    return Picture._repr_png_(figure)  # type: ignore[arg-type]


@contextmanager
def drawing(
    width: float, height: float, rows: int = 1, columns: int = 1, **layout: Any
) -> Iterator[tuple[Figure, Any]]:
    """A new figure and its axes, in the theme. Names are plain text: a dollar sign starts no maths."""
    installed = {font.name for font in fontManager.ttflist}
    theme = {
        **sns.axes_style("whitegrid"),
        **sns.plotting_context("notebook", font_scale=0.9),
        "axes.prop_cycle": cycler(color=PALETTE),
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "font.family": [font for font in FONTS if font in installed],
        "grid.color": "#e6e6e6",
        "legend.frameon": False,
        "text.parse_math": False,
        "text.usetex": False,
    }
    with mpl.rc_context(theme):
        figure = Picture(figsize=(width, height), layout="constrained")
        yield figure, figure.subplots(rows, columns, **layout)
