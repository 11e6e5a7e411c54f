"""A scenario's nodes and arcs as a diagram: our counterpart of the paper's Fig. 3."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from isru.plots.style import INK, drawing
from isru.scenario import Scenario, money
from isru.scenario.schema import Arc

Positions = dict[str, np.ndarray]
ALONG = np.linspace(0, 1, 41)[:, None]  # shares of an arrow's length


def network(scenario: Scenario) -> Figure:
    """Draw the nodes, and the arcs with their delta-v and prices.

    This is the counterpart of the paper's Fig. 3.

    Parameters
    ----------
    scenario : Scenario
        The scenario whose network to draw. Its first node is on the left.

    Returns
    -------
    matplotlib.figure.Figure
    """
    layers = layers_of(scenario)
    most_rows = max(map(len, layers.values()), default=1)
    # In layers, an arrow could pass behind a node that it skips.
    in_circle = most_rows > 2 or (most_rows == 2 and skips_a_layer(scenario, layers))
    if in_circle:
        position = on_circle([node for layer in layers.values() for node in layer])
        width = min(max(9, 1.1 * len(position)), 20)
        height = 0.75 * width
    else:
        position = _in_layers(layers)
        width = min(max(9, 2.25 * len(layers)), 40)
        height = 1.2 + 1.2 * most_rows
    with drawing(width, height) as (figure, axes):
        _draw_arcs(axes, scenario, position, in_circle)
        box = {"boxstyle": "round,pad=0.5", "facecolor": "#eef3f8", "edgecolor": INK}
        margin = 0.08 if in_circle else 0.25
        for node, point in position.items():
            axes.text(*point, node, ha="center", va="center", bbox=box)
            axes.update_datalim([point - margin, point + margin])
        axes.autoscale_view()  # now, since the layout depends on where the labels are
        axes.set_aspect("equal" if most_rows == 1 else "auto")
        axes.set_axis_off()
    return figure


def layers_of(scenario: Scenario) -> dict[int, list[str]]:
    """Group the nodes by the fewest arcs that lead to them from the first node.

    A node that cannot be reached joins the first node's layer.
    """
    queue = list(scenario.nodes)[:1]
    depth = dict.fromkeys(queue, 0)
    for node in queue:
        for arc in scenario.arcs.values():
            if arc.origin == node and arc.destination not in depth:
                depth[arc.destination] = depth[node] + 1
                queue.append(arc.destination)
    layers = defaultdict(list)
    for node in scenario.nodes:
        layers[depth.get(node, 0)].append(node)
    return layers


def skips_a_layer(scenario: Scenario, layers: dict[int, list[str]]) -> bool:
    """Return whether any arc joins two layers that are not neighbours."""
    depth = {node: number for number, layer in layers.items() for node in layer}
    arcs = scenario.arcs.values()
    return any(abs(depth[arc.origin] - depth[arc.destination]) > 1 for arc in arcs)


def _in_layers(layers: dict[int, list[str]]) -> Positions:
    return {
        node: np.array([depth, (len(layer) - 1) / 2 - row])
        for depth, layer in layers.items()
        for row, node in enumerate(layer)
    }


def on_circle(nodes: list[str]) -> Positions:
    """Put the nodes on a circle, where no straight arrow meets a third node."""
    angles = np.pi - np.linspace(0, 2 * np.pi, len(nodes), endpoint=False)
    return dict(
        zip(nodes, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True)
    )


def _draw_arcs(
    axes: Axes, scenario: Scenario, position: Positions, in_circle: bool
) -> None:
    """Draw one labelled arrow for all the arcs from one node to another."""
    labels = defaultdict(list)
    for arc in scenario.arcs.values():
        labels[arc.origin, arc.destination].append(_arc_label(arc, scenario.cost_unit))
    arrows = []
    for (origin, destination), texts in labels.items():
        return_texts = labels.get((destination, origin))
        two_headed = return_texts == texts
        if two_headed and origin > destination:
            continue  # the other direction draws it
        start = position[origin]
        end = position[destination]
        # An arrow bends to avoid the return arrow, or the nodes that it passes.
        has_return_arrow = return_texts is not None and not two_headed
        passes_a_layer = abs(end[0] - start[0]) > 1 and not in_circle
        bend = 0.0
        if has_return_arrow or passes_a_layer:
            bend = 0.1 if in_circle else 0.2
        arrow = {
            "arrowstyle": "<|-|>" if two_headed else "-|>",
            "color": INK,
            "connectionstyle": f"arc3,rad={bend}",
            "shrinkA": 26,
            "shrinkB": 26,
        }
        axes.annotate("", tuple(end), tuple(start), arrowprops=arrow)
        sideways = np.array([end[1] - start[1], start[0] - end[0]])
        path = start + ALONG * (end - start) + 2 * bend * ALONG * (1 - ALONG) * sideways
        arrows.append(("\n".join(texts), path))
    _label_arrows(axes, arrows)


def _label_arrows(axes: Axes, arrows: list[tuple[str, np.ndarray]]) -> None:
    """Put each label on its arrow, as near the middle as it is clear of the others."""
    frame = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0}
    clearance = np.array([0.17, 0.07])  # a label is wider than it is tall
    taken = np.empty((0, 2))
    for number, (text, path) in enumerate(arrows):
        others = [each for n, (_, each) in enumerate(arrows) if n != number]
        spots = path[10:-10]
        from_arrows = _distance(
            spots / clearance, np.vstack([taken, *others]) / clearance
        )
        from_labels = _distance(spots / clearance, taken / clearance) / 2
        room = np.minimum(from_arrows, 1) + 10 * np.minimum(from_labels, 1)
        off_middle = np.abs(ALONG[10:-10, 0] - 0.5)
        spot = spots[np.argmax(room - 0.1 * off_middle)]
        taken = np.vstack([taken, spot])
        axes.text(
            spot[0], spot[1], text, ha="center", va="center", fontsize=9, bbox=frame
        )


def _distance(points: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return each point's distance to the nearest of the others, in the max norm."""
    apart = np.abs(points[:, None] - others[None]).max(axis=2)
    return np.asarray(apart.min(axis=1, initial=np.inf))


def _arc_label(arc: Arc, cost_unit: str) -> str:
    """Describe an arc by its delta-v, freight rate and launcher, if it has them."""
    parts = []
    if arc.delta_v_km_s > 0:
        parts.append(f"{arc.delta_v_km_s:.2f} km/s")
    rate = arc.cost_usd_per_kg
    if rate:
        number = f"{rate:,.0f}" if rate >= 100 else f"{rate:.3g}"
        parts.append(f"{money.with_cost_unit(number, cost_unit)}/kg")
    if arc.launcher:
        price = money.format_cost(arc.launcher.price_usd, cost_unit)
        parts.append(f"{arc.launcher.capacity_kg / 1000:g} t for {price}")
    return ", ".join(parts)
