"""Plants reach their sites as cargo (Eqs. 22-27)."""

import cvxpy as cp
import numpy as np

from isru.model.flows import Flows
from isru.model.scale import Structure
from isru.network import Event


def deployment_demand(flows: Flows, plants: dict[str, Structure]) -> cp.Expression:
    """Eqs. (22)-(23): each plant's mass X is demanded at its node, on its day."""
    scenario, network, columns = flows.scenario, flows.network, flows.columns
    demand = cp.Constant(0.0)
    for name, site in scenario.sites.items():
        if site.existing_kg is None:
            event = network.events[Event(site.node, network.calendar(site.day))]
            material = columns.index[scenario.plants[site.plant].built_from]
            B = np.zeros((len(network.events), columns.size))
            B[event, material] = 1
            demand += B.ravel() * plants[name].size
    return demand
