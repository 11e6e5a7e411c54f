"""No arrow or label hides another, measured on the drawn figure."""

from itertools import combinations

import numpy as np
import pytest
from builders import ROOT, hop
from matplotlib.text import Annotation

import isru
from studies.generated import wide_network


def boxes(texts):
    return [(text.get_text(), text.get_window_extent()) for text in texts if text.get_text()]


@pytest.mark.parametrize(
    "scenario", [lambda: wide_network(0), lambda: isru.load(ROOT / "notebooks/studies/wide/where.yaml")]
)
def test_every_arc_of_a_wide_network_can_be_seen(scenario):
    scenario = scenario()
    figure = isru.plots.network(scenario)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    nodes = {tuple(text.get_position()): text for text in axes.texts if text.get_text() in scenario.nodes}
    drawn = set()
    for arrow in (text for text in axes.texts if isinstance(text, Annotation)):
        ends = [nodes[tuple(point)] for point in (arrow.xyann, arrow.xy)]
        drawn.add(frozenset(end.get_text() for end in ends))
        line = axes.transData.transform(np.linspace(arrow.xyann, arrow.xy, 200))
        assert not any(node.get_window_extent().count_contains(line) for node in nodes.values() if node not in ends)
    assert drawn == {frozenset((arc.origin, arc.destination)) for arc in scenario.arcs.values()}
    assert not [(a, b) for (a, one), (b, other) in combinations(boxes(axes.texts), 2) if one.overlaps(other)]


def test_the_labels_of_a_timeline_stay_inside_its_axes():
    name = "a plant with a rather long name"
    plant = {"built_from": "cargo", "makes": {"fuel": 1}, "takes": {"cargo": 1}, "max_mass_kg": 100}
    plant |= {"throughput_kg_per_year": [[0, 0], [100, 1]], "cost_usd": [[0, 0], [100, 1]]}
    changes = {
        "horizon_days": 300,
        "plants": {name: plant},
        "sites": {f"site {n}": {"plant": name, "node": "B", "day": (1, 1, 51)[n], "mass_kg": 10} for n in range(3)},
        "arcs.up.departs": [0, 50, 100, 150, 200],
        "supplies.tug": {"item": "tug", "node": "A", "days": [0, 50, 100, 150, 200], "amount": 2, "price_usd": 1},
        "supplies.fuel.days": [0, 50, 100, 150, 200],
        "supplies.cargo": {"item": "cargo", "node": "A", "days": [0, 50, 100, 150, 200], "amount": 4030},
        "demands.cargo": {"item": "cargo", "node": "B", "days": [1, 51, 101, 151, 201], "amount": 4000},
    }
    figure = isru.plots.timeline(isru.solve(hop(changes)))
    figure.draw_without_rendering()
    routes = figure.axes[0]
    labels = boxes(routes.texts)
    assert len(labels) == 7
    assert not labels[0][1].overlaps(labels[1][1])  # those of the plants
    assert [text for text, box in labels if routes.bbox.count_contains(box.corners()) < 4] == []
