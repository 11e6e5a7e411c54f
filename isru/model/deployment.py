"""Plants reach their sites as cargo (Eqs. 22-27)."""

import cvxpy as cp
import numpy as np

from isru.model.flows import Flows
from isru.model.scale import Structure
from isru.network import Event


def deployment_demand(flows: Flows, plants: dict[str, Structure]) -> cp.Expression:
    """Return the demand of Eqs. (22)-(27): each plant's mass X, at its node and day.

    A plant that is not made has size 0, so X is its size and needs no big-M.
    """
    scenario = flows.scenario
    network = flows.network
    columns = flows.columns
    demand = cp.Constant(0.0)
    for name, site in scenario.sites.items():
        if site.existing_kg is None:
            event = network.events[Event(site.node, network.calendar(site.day))]
            material = columns.index[scenario.plants[site.plant].built_from]
            B = np.zeros((len(network.events), columns.size))
            B[event, material] = 1
            demand += B.ravel() * plants[name].size  # Eq. (23)
    return demand
