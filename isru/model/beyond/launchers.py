"""Beyond the paper: arcs on which mass goes up in whole launchers."""

from collections import defaultdict

import cvxpy as cp
import numpy as np
from scipy import sparse

from isru.model.amounts import Amounts
from isru.model.flows import Flows
from isru.scenario.money import discount
from isru.scenario.schema import Launcher


class Launchers:
    """The launchers bought for each slot, which is an arc and a day of departure."""

    def __init__(self, flows: Flows) -> None:
        scenario = flows.scenario
        legs = flows.network.legs
        flights: dict[tuple[str, float], list[int]] = defaultdict(list)  # by slot
        launcher_of: dict[str, Launcher] = {
            name: arc.launcher for name, arc in scenario.arcs.items() if arc.launcher
        }
        for number, leg in enumerate(legs):
            if leg.arc in launcher_of:
                flights[leg.arc, leg.start.day].append(number)
        self.slots = list(flights)
        self.days = np.array([day for _, day in self.slots])
        offered = [launcher_of[arc] for arc, _ in self.slots]

        most = np.array([_most(launcher) for launcher in offered])
        self.bought = Amounts("launchers", most[:, None], counted=np.array([True]))
        prices = [launcher.price_usd for launcher in offered]
        discounted = discount(scenario, self.days) * prices
        self.cost = self.bought.total(discounted[:, None])
        self.constraints: list[cp.Constraint] = []
        if self.slots:
            in_slot = sparse.lil_array((len(self.slots), len(legs)))
            for row, numbers in enumerate(flights.values()):
                in_slot[row, numbers] = 1
            mass_by_slot = sparse.kron(in_slot, flows.columns.mass[None], "csr")
            capacity = np.array([launcher.capacity_kg for launcher in offered])
            lift = cp.multiply(capacity, self.bought.flat)
            self.constraints = [mass_by_slot @ flows.load.flat <= lift]


def _most(launcher: Launcher) -> float:
    most = launcher.most_per_departure
    return np.inf if most is None else most
