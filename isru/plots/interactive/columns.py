"""Marks placed in two columns, which stand side by side or, on a phone, in a stack.

Positions are in pixels, from the top left of the column. Names from a scenario go only
into the data of a chart, and never into its expressions.
"""

import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import altair as alt
import pandas as pd

from isru.plots.interactive.embed import OfflineChart
from isru.plots.style import INK

WIDTH = 360
GUTTER = 24
MARGIN = 4
LINE = 16  # the height of a line of text
LETTER = 6.1  # the mean width of a letter, on the safe side
NARROW = 620  # a chart with less room than this has one column
EVERY_STEP = -1
AMOUNT = re.compile(r"\d (t\b|kg\b|×) ?")
FIELDS = {
    "lines": ["x", "y", "x2", "y2", "width", "colour", "tip"],
    "heads": ["x", "y", "angle", "width"],
    "slices": ["x", "y", "radius", "start", "end", "colour", "tip"],
    "texts": ["x", "y", "text", "style", "align", "angle"],
}
WORDS = ("colour", "tip", "text", "style", "align")  # the other fields are numbers
STYLES = {
    "title": {"size": 16, "weight": "bold", "colour": INK},
    "strong": {"size": 12, "weight": "bold", "colour": INK},
    "plain": {"size": 12, "weight": "normal", "colour": INK},
    "note": {"size": 11, "weight": "normal", "colour": "#595959"},
}


class Part(NamedTuple):
    """One stripe of a bar or an arrow, or one slice of a disc."""

    size: float
    colour: str
    tip: str  # shown on hover


class Column:
    """The marks of one column, and how far down they reach."""

    def __init__(self, height: float = 0.0) -> None:
        self.height = height
        self.marks: dict[str, list[tuple[Any, ...]]] = {kind: [] for kind in FIELDS}

    def line(
        self, start: complex, end: complex, width: float, colour: str, tip: str = ""
    ) -> None:
        """Draw a line between two points, each written as x + yj."""
        self.marks["lines"].append((*_xy(start), *_xy(end), width, colour, tip))

    def arrowhead(self, base: complex, direction: complex, width: float) -> None:
        self.marks["heads"].append((*_xy(base), _degrees(direction), width))

    def disc(self, centre: complex, radius: float, parts: Sequence[Part]) -> None:
        """Draw a pie chart."""
        total = sum(part.size for part in parts)
        start = 0.0
        for size, colour, tip in parts:
            end = start + math.tau * size / total
            self.marks["slices"].append((*_xy(centre), radius, start, end, colour, tip))
            start = end

    def text(
        self,
        at: complex,
        text: str,
        style: str = "plain",
        align: str = "left",
        direction: complex = 1,
    ) -> None:
        self.marks["texts"].append((*_xy(at), text, style, align, _degrees(direction)))

    def write(self, text: str, style: str = "plain", indent: float = 0) -> None:
        """Add a paragraph at the foot of the column."""
        scale = float(str(STYLES[style]["size"])) / 12
        letter = LETTER * scale * (1.1 if STYLES[style]["weight"] == "bold" else 1)
        letters = int((WIDTH - 2 * MARGIN - indent) / letter)
        text = bind_amounts(text)
        for line in textwrap.wrap(text, letters, max_lines=6, placeholder=" …"):
            line = line.replace("\xa0", " ")
            self.text(complex(MARGIN + indent, self.height + 9 * scale), line, style)
            self.height += LINE * scale

    def heading(self, text: str) -> None:
        self.height += 10
        self.write(text, "strong")

    def bar(self, label: str, total: str, parts: Sequence[Part], most: float) -> None:
        """Add a labelled, stacked bar. A bar of size `most` fills the column."""
        self.text(complex(WIDTH - MARGIN, self.height + 9), total, "strong", "right")
        self.text(complex(MARGIN, self.height + 9), shorten(label, 44))
        start = complex(MARGIN, self.height + LINE + 8)
        length = WIDTH - 2 * MARGIN
        self.line(start, start + length, 12, "#f1f1f1")
        for size, colour, tip in parts:
            end = start + length * size / (most or 1)
            self.line(start, end, 12, colour, tip)
            start = end
        self.height += LINE + 19

    def legend(self, colours: dict[str, str]) -> None:
        """Add rows of coloured squares, each with its name."""
        x = float(MARGIN)
        for name, colour in colours.items():
            name = shorten(name, 40)
            length = 24 + 0.92 * LETTER * len(name)
            if x + length > WIDTH:
                x = MARGIN
                self.height += LINE
            start = complex(x, self.height + 9)
            self.line(start, start + 10, 10, colour)
            self.text(start + 14, name, "note")
            x += length
        self.height += LINE + 4


def bind_amounts(text: str) -> str:
    """Keep each amount on the line of its unit and its item, with no-break spaces."""
    return AMOUNT.sub(lambda amount: amount[0].replace(" ", "\xa0"), text)


def shorten(text: str, letters: int) -> str:
    return text if len(text) <= letters else text[: letters - 1] + "…"


def _xy(point: complex) -> tuple[float, float]:
    return point.real, point.imag


def _degrees(direction: complex) -> float:
    return round(math.degrees(math.atan2(direction.imag, direction.real))) % 360


def chart_of(
    steps: Sequence[Sequence[Column]], description: str, always: Sequence[Column] = ()
) -> OfflineChart:
    """Return a chart that shows one step's two columns, over those of every step.

    It has a slider if there are several steps.
    """
    heights = [[math.ceil(column.height) + 10 for column in step] for step in steps]
    slider = alt.binding_range(min=0, max=len(steps) - 1, step=1, name="Step")
    parameters = [
        alt.param("step", value=0, bind=slider if len(steps) > 1 else alt.Undefined),
        alt.param("heights", value=heights),
        alt.param("first", expr="heights[step][0]"),
        alt.param("second", expr="heights[step][1]"),
        # A chart that is hidden at first has no size.
        alt.param("narrow", expr=f"(containerSize()[0] || windowSize()[0]) < {NARROW}"),
        alt.param("width", expr=f"narrow ? {WIDTH} : {2 * WIDTH + GUTTER}"),
        alt.param("height", expr="narrow ? first + second : max(first, second)"),
        alt.param("styles", value=STYLES),
    ]
    numbered = [(EVERY_STEP, always), *enumerate(steps)]
    return OfflineChart(
        layer=_layers({kind: _base(kind, numbered) for kind in FIELDS}),
        params=[parameter.param for parameter in parameters],
        autosize="none",
        padding=0,
        description=description,
        config={"view": {"stroke": None}, "font": "Helvetica, Arial, sans-serif"},
    )


def _base(kind: str, steps: Iterable[tuple[int, Sequence[Column]]]) -> alt.Chart:
    """Return a chart of the chosen step's marks of one kind, each in its column."""
    rows = [
        (step, side, *mark)
        for step, columns in steps
        for side, column in enumerate(columns)
        for mark in column.marks[kind]
    ]
    table = pd.DataFrame(rows, columns=["step", "side", *FIELDS[kind]])
    numbers = {name: "number" for name in table if name not in WORDS}
    # CSV takes a third of the room of JSON.
    text = table.round(2).to_csv(index=False, float_format="%g", lineterminator="\n")
    data = alt.InlineData(text, format=alt.DataFormat(type="csv", parse=numbers))
    right = f"(narrow ? 0 : {WIDTH + GUTTER}) * datum.side"
    down = "(narrow ? first : 0) * datum.side"
    return (
        alt.Chart(data)
        .transform_filter(f"datum.step == step || datum.step == {EVERY_STEP}")
        .transform_calculate(right=right, down=down)
        .transform_calculate(X="datum.x + datum.right", Y="datum.y + datum.down")
        .encode(x=alt.X("X:Q", scale=None), y=alt.Y("Y:Q", scale=None))
    )


def _layers(base: dict[str, alt.Chart]) -> list[alt.Chart]:
    colour = alt.Color("colour:N", scale=None)
    lines = (
        base["lines"]
        .transform_calculate(X2="datum.x2 + datum.right", Y2="datum.y2 + datum.down")
        .mark_rule(aria=False, strokeWidth=alt.expr("datum.width"))
        .encode(x2="X2:Q", y2="Y2:Q", color=colour, tooltip="tip:N")
    )
    heads = base["heads"].mark_point(
        aria=False,
        shape="M0,-1L1,0L0,1Z",
        filled=True,
        color="#555555",
        opacity=1,
        angle=alt.expr("datum.angle"),
        size=alt.expr("datum.width * datum.width"),
    )
    slices = (
        base["slices"]
        .mark_arc(
            aria=False,
            radius=alt.expr("datum.radius"),
            theta=alt.expr("datum.start"),
            theta2=alt.expr("datum.end"),
        )
        .encode(color=colour, tooltip="tip:N")
    )
    texts = base["texts"].encode(text="text:N", description="text:N")
    font = {
        "baseline": "middle",
        "align": alt.expr("datum.align"),
        "angle": alt.expr("datum.angle"),
        "fontSize": alt.expr("styles[datum.style].size"),
        "fontWeight": alt.expr("styles[datum.style].weight"),
        "limit": WIDTH - 2 * MARGIN,
    }
    halos = texts.mark_text(
        aria=False, stroke="white", strokeWidth=3, strokeJoin="round", **font
    )
    letters = texts.mark_text(color=alt.expr("styles[datum.style].colour"), **font)
    return [lines, heads, slices, halos, letters]
