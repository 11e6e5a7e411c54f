"""Finds the nodes that a campaign can do without, such as an added gateway."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse.csgraph import shortest_path

from isru.scenario import Scenario


def optional_nodes(scenarios: Sequence[Scenario]) -> set[str]:
    """Return nodes that can all be closed without cutting any supply off from a need.

    None of them has a supply, a demand, or a plant that must be there. Of two that
    could stand in for each other, it returns the one listed later.
    """
    sources, sinks, arcs = set(), set(), set()
    for scenario in scenarios:
        sources |= {supply.node for supply in scenario.supplies.values()}
        sinks |= {demand.node for demand in scenario.demands.values()}
        sinks |= {
            site.node
            for site in scenario.sites.values()
            if site.existing_kg or site.min_mass_kg or site.mass_kg
        }
        arcs |= {(arc.origin, arc.destination) for arc in scenario.arcs.values()}
    nodes = list(dict.fromkeys(node for each in scenarios for node in each.nodes))
    joined = np.array([[(a, b) in arcs for b in nodes] for a in nodes], dtype=float)
    needed = np.outer(np.isin(nodes, list(sources)), np.isin(nodes, list(sinks)))

    def routes(closed: set[str]) -> int:
        """Count the pairs of a source and a sink that a path joins."""
        is_open = ~np.isin(nodes, list(closed))
        steps = shortest_path(joined * np.outer(is_open, is_open))
        return int(np.isfinite(steps[needed]).sum())

    optional: set[str] = set()
    every_route = routes(set())
    for node in reversed(nodes):
        if node not in sources | sinks and routes(optional | {node}) == every_route:
            optional.add(node)
    return optional
