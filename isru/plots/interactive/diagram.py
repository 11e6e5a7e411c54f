"""The player's diagram of a network. A point is a complex number, x + yj."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from isru.plots.arcs import layers_of, on_circle, skips_a_layer
from isru.plots.interactive.columns import (
    LETTER,
    MARGIN,
    WIDTH,
    Column,
    Part,
    shorten,
)
from isru.plots.style import GREY
from isru.scenario import Scenario

RADIUS = 21  # of a node
WIDEST = 20  # arrow
LAYER = 108  # the distance between layers
MOST_LAYERS = 5
LABEL_LINE = 13
LONGEST_LABEL = 21  # letters
Label = Sequence[tuple[str, str]]  # each line, with its style


class Arrow(NamedTuple):
    """The shaft of an arrow."""

    start: complex
    end: complex
    along: complex  # its direction
    width: float


class Diagram:
    """Where a network's nodes stand, with its first node at the bottom."""

    def __init__(self, scenario: Scenario, top: float) -> None:
        layers = layers_of(scenario)
        most_rows = max(map(len, layers.values()), default=1)
        is_simple = most_rows <= 2 and len(layers) <= MOST_LAYERS
        self.position: dict[str, complex] = {}
        if is_simple and not skips_a_layer(scenario, layers):
            height = 80 + LAYER * max(len(layers) - 1, 0)
            for depth, layer in layers.items():
                across = [0.5] if len(layer) == 1 else [0.24, 0.76]
                for node, share in zip(layer, across, strict=True):
                    y = top + height - 36 - LAYER * depth
                    self.position[node] = complex(share * WIDTH, y)
        else:
            nodes = [node for depth in sorted(layers) for node in layers[depth]]
            height = 330 if len(nodes) <= 4 else 440
            for node, (up, right) in on_circle(nodes).items():
                y = top + height / 2 - up * (height / 2 - 62)
                self.position[node] = complex(WIDTH / 2 - 128 * right, y)
        self.room: dict[str, tuple[complex, complex]] = {}  # a centre and a corner
        self.top = top
        self.bottom = top + height
        routes = [(arc.origin, arc.destination) for arc in scenario.arcs.values()]
        self.routes = [route for route in dict.fromkeys(routes) if len(set(route)) > 1]

    def draw_network(self, column: Column) -> None:
        """Draw the arcs faintly, and an empty ring for each node."""
        for origin, destination in self.routes:
            start, end = self.position[origin], self.position[destination]
            column.line(start, end, 1, "#d9d9d9")
        for node, centre in self.position.items():
            column.disc(centre, RADIUS, [Part(1, "#8c8c8c", node)])
            column.disc(centre, RADIUS - 1.2, [Part(1, "#ffffff", node)])

    def draw_stock(
        self, column: Column, node: str, parts: Sequence[Part], most_kg: float
    ) -> None:
        """Draw a disc in a node's ring, with an area in proportion to its mass."""
        if parts:
            share = sum(part.size for part in parts) / most_kg
            radius = max((RADIUS - 2) * math.sqrt(share), 3)
            column.disc(self.position[node], radius, parts)

    def draw_arrow(
        self,
        column: Column,
        route: tuple[str, str],
        parts: Sequence[Part],
        most_kg: float,
    ) -> Arrow:
        """Draw a striped arrow, with a width in proportion to its mass."""
        start, end = (self.position[node] for node in route)
        along = (end - start) / abs(end - start)
        right = along * 1j
        total_kg = sum(part.size for part in parts)
        width = max(WIDEST * total_kg / (most_kg or 1), 2)
        head = width + 8
        # Where flights go both ways, each keeps to its right.
        offset = right * (width / 2 + 3) if route[::-1] in self.routes else 0
        start += offset + along * (RADIUS + 2)
        end += offset - along * (RADIUS + 2 + head / 2)
        edge = -width / 2
        # A stack with no mass still flies.
        for size, colour, tip in parts or [Part(1, GREY, "no mass")]:
            stripe = width * size / (total_kg or 1)
            shift = right * (edge + stripe / 2)
            column.line(start + shift, end + shift, stripe, colour, tip)
            edge += stripe
        column.arrowhead(end, along, head)
        return Arrow(start, end, along, width)

    def make_room(self, labels: dict[str, Label]) -> None:
        """Choose a place for each node's longest label, clear of the arcs if it can."""
        taken = [point for centre in self.position.values() for point in _ring(centre)]
        for route in self.routes:
            start, end = (self.position[node] for node in route)
            right = (end - start) / abs(end - start) * 1j
            for shift in (-WIDEST * right, 0, WIDEST * right):
                taken += _points_between(start + shift, end + shift)
        for node, label in labels.items():
            half = _half_size(label)
            spots = []
            for eighths in (0, 4, 2, 6, 1, 3, 7, 5):
                way = cmath.rect(1, math.tau * eighths / 8)
                reach = abs(way.real) * half.real + abs(way.imag) * half.imag
                spot = self.position[node] + way * (RADIUS + 5 + reach)
                spots.append(self._within_frame(spot, half))
            centre = _clearest(spots, half, 1, taken)
            self.room[node] = (centre, half)
            taken += _covered(centre, half, 1)

    def _within_frame(self, spot: complex, half: complex) -> complex:
        middle = complex(WIDTH, self.top + self.bottom) / 2
        frame = complex(WIDTH - 2 * MARGIN, self.bottom - self.top) / 2
        return middle + _clip(spot - middle, frame - half)

    def label_node(self, column: Column, node: str, label: Label) -> list[complex]:
        """Write a label as near its node as its room allows. Return what it covers."""
        centre, room = self.room[node]
        half = _half_size(label)
        centre += _clip(self.position[node] - centre, room - half)
        _write(column, centre, label, 1)
        return _covered(centre, half, 1)


def label_arrows(
    column: Column, labels: Sequence[tuple[Arrow, Label]], taken: list[complex]
) -> None:
    """Write each label along the right side of its arrow, where it covers the least."""
    for arrow, _ in labels:
        taken = taken + _points_between(arrow.start, arrow.end)
    for arrow, label in labels:
        half = _half_size(label)
        direction = arrow.along if arrow.along.real > 0 else -arrow.along
        reach = half.imag
        if abs(arrow.along.real) < 0.01:  # beside an upright arrow, text stays level
            direction, reach = 1, half.real
        beside = arrow.along * 1j * (arrow.width / 2 + 3 + reach)
        spots = [
            arrow.start + share * (arrow.end - arrow.start) + beside
            for share in (0.5, 0.6, 0.4, 0.7, 0.3, 0.8, 0.2)
        ]
        centre = _clearest(spots, half, direction, taken)
        _write(column, centre, label, direction)
        taken += 3 * _covered(centre, half, direction)  # text on text is the worst


def _write(column: Column, centre: complex, label: Label, direction: complex) -> None:
    for number, (text, style) in enumerate(label):
        down = (number - (len(label) - 1) / 2) * LABEL_LINE * direction * 1j
        text = shorten(text, LONGEST_LABEL)
        column.text(centre + down, text, style, "center", direction)


def _half_size(label: Label) -> complex:
    """Return the corner of a label's box, from its centre."""
    letters = min(max(len(text) for text, _ in label), LONGEST_LABEL)
    return complex(0.92 * LETTER * letters + 6, LABEL_LINE * len(label)) / 2


def _covered(centre: complex, half: complex, direction: complex) -> list[complex]:
    """Return points that fill a box which is turned to a direction."""
    left_side = _points_between(-half, -half.conjugate())
    points = [
        point
        for start in left_side
        for point in _points_between(start, start + 2 * half.real)
    ]
    return [centre + point * direction for point in points]


def _clearest(
    spots: list[complex], half: complex, direction: complex, taken: list[complex]
) -> complex:
    """Return the first of the spots at which a box covers the fewest points."""
    offsets = (np.array(taken) - np.array(spots)[:, None]) / direction
    inside = (abs(offsets.real) < half.real + 1.9) & (
        abs(offsets.imag) < half.imag + 1.9
    )
    return spots[int(inside.sum(axis=1).argmin())]


def _clip(offset: complex, most: complex) -> complex:
    """Limit the size of an offset along each axis."""
    x = math.copysign(min(abs(offset.real), max(most.real, 0)), offset.real)
    y = math.copysign(min(abs(offset.imag), max(most.imag, 0)), offset.imag)
    return complex(x, y)


def _points_between(start: complex, end: complex) -> list[complex]:
    count = math.ceil(abs(end - start) / 8) or 1
    return [start + (end - start) * step / count for step in range(count + 1)]


def _ring(centre: complex) -> list[complex]:
    """Return points just inside a node's ring, densely, since no label may cover it."""
    return [centre + cmath.rect(RADIUS - 2, math.tau * n / 96) for n in range(96)]
