"""Output that needs containers, at the nodes where plants do not hold it."""

from itertools import combinations_with_replacement, groupby

import cvxpy as cp
import numpy as np
from scipy import sparse

from isru.model.amounts import Amounts, by_rows, placement
from isru.model.concurrency import concurrency, storage_rule
from isru.model.flows import Flows
from isru.model.production import Production
from isru.model.transformation import decay_per_day
from isru.network import Leg


class Venting:
    """What is vented in a wait, so that the stock which is kept obeys Eq. (31).

    The stock must fit at the end of the wait, and wherever an outage splits it.
    ``vented`` has a row for each of those ``moments``. ``lost`` has one for each leg,
    and is what venting takes from the stock that would have arrived.
    """

    def __init__(self, flows: Flows, production: Production) -> None:
        network, columns = flows.network, flows.columns
        self.flows = flows
        self.moments = [
            moment
            for moment in sorted(network.arrivals + network.level_changes)
            if self._must_fit(network.legs[moment.leg])
        ]
        self.days = np.array([moment.day for moment in self.moments])
        waits = [network.legs[moment.leg] for moment in self.moments]
        most = np.zeros((len(waits), columns.size))
        for row, wait in enumerate(waits):
            most[row, self._may_vent(wait)] = np.inf
        self.vented = Amounts("vented", most, columns.counted)
        self.lost: cp.Expression = cp.Constant(0.0)
        self.constraints: list[cp.Constraint] = []
        if not self.vented.cells:
            return

        unvented, _ = production.stock(self.moments)
        lost_so_far = self._carried_forward() @ self.vented.flat
        kept = unvented - lost_so_far
        H = flows.block_diagonal(concurrency, waits)
        self.constraints = [H @ kept <= 0, kept[np.flatnonzero(most)] >= 0]

        is_end = self.days == [wait.end.day for wait in waits]
        to_leg = placement([moment.leg for moment in self.moments], len(network.legs))
        ends_to_legs = to_leg @ sparse.diags_array(1.0 * is_end)
        self.lost = by_rows(ends_to_legs, columns.size) @ lost_so_far

    def _must_fit(self, leg: Leg) -> bool:
        scenario = self.flows.scenario
        if leg.arc or scenario.nodes[leg.start.node].plants_hold_output:
            return False
        return storage_rule(scenario, leg) != "free"

    def _may_vent(self, wait: Leg) -> list[int]:
        """Return the columns of the commodities, in kg, that take up room in a wait."""
        scenario, columns = self.flows.scenario, self.flows.columns
        takes_room = (concurrency(scenario, columns, wait) > 0).any(axis=0)
        in_kg = takes_room & ~columns.counted
        return [column for column in columns.index.values() if in_kg[column]]

    def _carried_forward(self) -> sparse.csr_array:
        """Return the matrix that adds up, for each moment, its wait's venting so far.

        What was vented earlier counts for less if some would have boiled off anyway.
        """
        flows = self.flows
        width = flows.columns.size
        blocks = []
        for number, group in groupby(self.moments, key=lambda moment: moment.leg):
            days = [moment.day for moment in group]
            wait = flows.network.legs[number]
            rate = decay_per_day(flows.scenario, flows.columns, wait)
            block = np.zeros((len(days), width, len(days), width))
            for earlier, later in combinations_with_replacement(range(len(days)), 2):
                surviving = np.exp(-rate * (days[later] - days[earlier]))
                block[later, :, earlier, :] = np.diag(surviving)
            blocks.append(sparse.coo_array(block.reshape(len(days) * width, -1)))
        return sparse.csr_array(sparse.block_diag(blocks))
