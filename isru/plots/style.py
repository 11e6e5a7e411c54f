"""One theme for every figure, which leaves the user's matplotlib settings alone."""

import io
import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle
from typing import Any

import matplotlib as mpl
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.rcsetup import cycler

PALETTE = sns.color_palette("colorblind").as_hex()
BLUE, ORANGE, GREEN, RED, PURPLE, BROWN, PINK, GREY, YELLOW, SKY = PALETTE
INK = "#333333"
COLOURS = {
    # The case study's items
    "payload": RED,
    "oxygen": SKY,
    "hydrogen": "#bfe3f5",
    "water": GREEN,
    "hardware": PURPLE,
    "spares": PINK,
    "water_tank": YELLOW,
    "propellant_tank": BROWN,
    "spacecraft": GREY,
    # Its architectures
    "concentrated": BLUE,
    "distributed": ORANGE,
    "none": GREY,
    # Its places
    "Earth": "#4d4d4d",
    "Moon": "#7f7f00",
    "EML1": "#6a3d9a",
}
# For other names. Blue and orange are left out, since they mean the two architectures,
# and places have dark colours of their own, since one figure shows places and items.
LIME, PEACH = "#b8e186", "#fdd0a2"
OTHER_COLOURS = (GREEN, RED, PURPLE, BROWN, PINK, GREY, YELLOW, SKY, LIME, PEACH)
PLACE_COLOURS = ("#8b1a1a", "#005a5a", "#1b2a6b", "#7f7f00", "#6a3d9a", "#5c3a21")
# How figures write the case study's keys.
WORDS = {
    "swe": "extractor",
    "dwe": "electrolyser",
    "moon_swe": "lunar extractor",
    "moon_dwe": "lunar electrolyser",
    "eml1_dwe": "EML1 electrolyser",
    "initial_swe": "initial extractor",
    "initial_dwe": "initial electrolyser",
    "water_tank": "water tanks",
    "propellant_tank": "propellant tanks",
}
FONTS = (
    "DejaVu Sans",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "PingFang SC",
    "Arial Unicode MS",
)


def colours(
    names: Iterable[str], palette: Sequence[str] = OTHER_COLOURS
) -> dict[str, str]:
    """Give each name its colour in `COLOURS`, or else an unused one of the palette."""
    names = list(names)
    taken = {COLOURS.get(name) for name in names}
    left_over = [colour for colour in palette if colour not in taken]
    spare = cycle(left_over or palette)
    return {name: COLOURS.get(name) or next(spare) for name in names}


def in_words(name: str) -> str:
    """Return a name as a figure shows it. A user's own names stay as written."""
    return WORDS.get(name, name)


def cost_scale(costs: Iterable[float], cost_unit: str) -> tuple[float, str]:
    """Return what to divide these costs by on an axis, and the name of that unit."""
    largest = max((abs(cost) for cost in costs if not math.isnan(cost)), default=0.0)
    if cost_unit == "kg":
        return (1e3, "t") if largest >= 1e4 else (1.0, "kg")
    if cost_unit == "usd":
        return (1e6, "$M") if largest >= 1e7 else (1.0, "$")
    code = cost_unit.upper()
    return (1e6, f"million {code}") if largest >= 1e7 else (1.0, code)


class Picture(Figure):
    """A figure that shows itself in a notebook without pyplot."""

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save the figure. A PDF or PostScript file embeds TrueType fonts."""
        # PdfPages embeds fonts later, by the caller's settings, so those must stand.
        is_page = hasattr(fname, "savefig")
        truetype: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
        with mpl.rc_context({} if is_page else truetype):
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        with warnings.catch_warnings():
            # A name in a scenario may be very long, or in a script that no font has.
            warnings.filterwarnings(
                "ignore", "Glyph .* missing|.*constrained_layout not applied"
            )
            self.savefig(image, format="png", dpi=110, metadata={"Software": None})
        return image.getvalue()


def png(figure: Figure) -> bytes:
    """Render any figure as a PNG, as a notebook shows a `Picture`."""
    return Picture._repr_png_(figure)  # type: ignore[arg-type]


@contextmanager
def drawing(
    width: float, height: float, rows: int = 1, columns: int = 1, **layout: Any
) -> Iterator[tuple[Figure, Any]]:
    """Make a figure and its axes in isru's theme, for use in a ``with`` block.

    The theme applies only inside the block. Text is plain: a dollar sign does not
    start mathematics.

    Parameters
    ----------
    width : float
        The width of the figure, in inches.
    height : float
        The height of the figure, in inches.
    rows : int, default 1
        The number of rows of axes.
    columns : int, default 1
        The number of columns of axes.
    **layout
        Passed to ``Figure.subplots``: for example ``sharex`` or ``height_ratios``.

    Yields
    ------
    figure : matplotlib.figure.Figure
        It shows itself in a notebook, without pyplot.
    axes : matplotlib.axes.Axes or numpy.ndarray of them
        One, or an array if the grid has several.

    Raises
    ------
    ValueError
        If the size is negative, or `rows` or `columns` is not a positive integer.

    Examples
    --------
    >>> import isru
    >>> plan = isru.solve(isru.example("starter"))
    >>> with isru.plots.drawing(7, 3) as (figure, axes):
    ...     bars = axes.barh(plan.costs["name"], plan.costs["cost_usd"] / 1e6)
    ...     label = axes.set_xlabel("Cost ($M)")
    >>> figure.get_size_inches().tolist()
    [7.0, 3.0]
    """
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
