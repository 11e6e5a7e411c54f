"""Beyond the paper: arcs on which mass goes up in whole launchers."""

from collections import defaultdict

import cvxpy as cp
import numpy as np
from scipy import sparse

from isru.model.amounts import Amounts, placement
from isru.model.flows import Flows
from isru.scenario.money import discount
from isru.scenario.schema import Launcher


class Launchers:
    """The number bought for each slot, which is an arc and a day of departure."""

    def __init__(self, flows: Flows) -> None:
        scenario, legs = flows.scenario, flows.network.legs
        stacks: dict[tuple[str, float], list[int]] = defaultdict(list)
        kind: dict[str, Launcher] = {}
        for number, leg in enumerate(legs):
            if leg.arc and (launcher := scenario.arcs[leg.arc].launcher):
                stacks[leg.arc, leg.start.day].append(number)
                kind[leg.arc] = launcher
        self.slots = list(stacks)
        self.days = np.array([day for _, day in self.slots])
        offered = [kind[arc] for arc, _ in self.slots]

        most = np.array([_most(launcher) for launcher in offered])
        self.bought = Amounts("launchers", most[:, None], counted=np.array([True]))
        prices = [launcher.price_usd for launcher in offered]
        self.cost = self.bought.total((discount(scenario, self.days) * prices)[:, None])
        self.constraints: list[cp.Constraint] = []
        if self.slots:
            flights = [number for slot in self.slots for number in stacks[slot]]
            slot_of = [n for n, slot in enumerate(self.slots) for _ in stacks[slot]]
            adding = placement(slot_of, len(stacks)) @ placement(flights, len(legs)).T
            weighing = sparse.kron(adding, flows.columns.mass[None], "csr")
            capacity = np.array([launcher.capacity_kg for launcher in offered])
            lift = cp.multiply(capacity, self.bought.flat)
            self.constraints = [weighing @ flows.load.flat <= lift]


def _most(launcher: Launcher) -> float:
    most = launcher.most_per_departure
    return np.inf if most is None else most
