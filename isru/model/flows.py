"""Commodity flows on the network (Eqs. 1-4 and 29-32)."""

from collections.abc import Callable
from dataclasses import replace

import cvxpy as cp
import numpy as np
from scipy import sparse

from isru.model.amounts import Amounts, by_rows, placement
from isru.model.beyond.stages import may_board
from isru.model.columns import Columns
from isru.model.concurrency import concurrency
from isru.model.transformation import transformation
from isru.network import Event, Leg, Moment, expand
from isru.scenario import Scenario
from isru.scenario.curves import Array
from isru.scenario.money import discount

LegMatrix = Callable[[Scenario, Columns, Leg], Array]


class Flows:
    """The variables x: what starts each leg, and what is drawn from each supply."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.network = expand(scenario)
        self.columns = Columns(scenario)
        self.leg_days = np.array([leg.start.day for leg in self.network.legs])
        self.draw_days = np.array([draw.event.day for draw in self.network.draws])
        offered = self._on_offer()
        allowed = self._allowed_aboard(offered)
        self.load = Amounts("load", self._with_sizes(allowed), self.columns.counted)
        self.drawn = Amounts("drawn", self._with_sizes(offered), self.columns.counted)

    def _on_offer(self) -> Array:
        """The most that each draw can take."""
        offered = np.zeros((len(self.network.draws), self.columns.size))
        for row, draw in enumerate(self.network.draws):
            supply = self.scenario.supplies[draw.supply]
            most = np.inf if supply.amount is None else supply.amount
            offered[row, self.columns.index[supply.item]] = most
        return offered

    def _allowed_aboard(self, offered: Array) -> Array:
        """The most that each leg can carry: no more units than were offered by then."""
        in_order = offered[np.argsort(self.draw_days)]
        so_far = np.vstack([np.zeros(self.columns.size), in_order.cumsum(axis=0)])
        draws_by_then = np.searchsorted(sorted(self.draw_days), self.leg_days, "right")
        allowed = np.where(self.columns.counted, so_far[draws_by_then], np.inf)
        for row, leg in enumerate(self.network.legs):
            allowed[row, ~may_board(self.scenario, self.columns, leg)] = 0
        return allowed

    def _with_sizes(self, upper: Array) -> Array:
        """Opens a sized type's two extra columns wherever its units may be."""
        upper = upper.copy()
        for sized in self.columns.sized.values():
            most = np.where(upper[:, sized.number] > 0, np.inf, 0)
            upper[:, sized.capacity] = upper[:, sized.dry_mass] = most
        return upper

    def diagonal(self, matrix: LegMatrix, legs: list[Leg]) -> sparse.csr_array:
        """The legs' matrices along one diagonal. Like legs share theirs."""
        kinds = [(leg.start.node, leg.arc, leg.stack, leg.days) for leg in legs]
        blocks = {
            kind: sparse.coo_array(matrix(self.scenario, self.columns, leg))
            for kind, leg in dict(zip(kinds, legs, strict=True)).items()
        }
        return sparse.csr_array(sparse.block_diag([blocks[kind] for kind in kinds]))

    def Q(self, moments: list[Moment]) -> sparse.csr_array:
        """Times the loads, this is what is left of them at each moment."""
        legs = self.network.legs
        so_far = [
            replace(legs[number], end=legs[number].end._replace(day=day))
            for number, day in moments
        ]
        chosen = placement([moment.leg for moment in moments], len(legs)).T
        their_loads = by_rows(chosen, self.columns.size)
        return self.diagonal(transformation, so_far) @ their_loads

    def at_events(self, events: list[Event], amounts: cp.Expression) -> cp.Expression:
        """Rows of amounts, one for each of these events, added up by event."""
        numbers = [self.network.events[event] for event in events]
        incidence = placement(numbers, len(self.network.events))
        return by_rows(incidence, self.columns.size) @ amounts


def demanded(flows: Flows) -> Array:
    """The fixed part of d in Eq. (2), one row for each event."""
    network, columns = flows.network, flows.columns
    table = np.zeros((len(network.events), columns.size))
    for demand in flows.scenario.demands.values():
        if demand.price_usd is not None:
            continue  # a sale is not fixed
        for day in network.calendar.days(demand.days):
            event = network.events[Event(demand.node, day)]
            table[event, columns.index[demand.item]] += demand.amount
    return table


def surplus(
    flows: Flows, arriving: cp.Expression, taken: cp.Expression
) -> cp.Expression:
    """Eqs. (2) and (30), by event and item: what is there, less what goes or is used.

    ``taken`` is the part of d that the model decides. The mass balance is that
    none of the surplus is negative.
    """
    legs, draws = flows.network.legs, flows.network.draws
    out = flows.at_events([leg.start for leg in legs], flows.load.flat)
    into = flows.at_events([leg.end for leg in legs], arriving)
    supplied = flows.at_events([draw.event for draw in draws], flows.drawn.flat)
    return into + supplied - out - demanded(flows).ravel() - taken


def capacity(flows: Flows) -> list[cp.Constraint]:
    """Eqs. (3) and (31): burns, fluids and payload fit in what goes with them."""
    if not flows.network.legs:
        return []
    H = flows.diagonal(concurrency, flows.network.legs)
    return [H @ flows.load.flat <= 0]


def flow_cost(flows: Flows) -> cp.Expression:
    """Eq. (1): supplies at their price, mass at its arc's rate, a fee per vehicle."""
    scenario, columns = flows.scenario, flows.columns
    prices = np.zeros(flows.drawn.upper.shape)
    for row, draw in enumerate(flows.network.draws):
        supply = scenario.supplies[draw.supply]
        prices[row] = columns.vector({supply.item: supply.price_usd})

    rates = np.zeros(flows.load.upper.shape)
    for row, leg in enumerate(flows.network.legs):
        if leg.arc:
            freight = scenario.arcs[leg.arc].cost_usd_per_kg * columns.mass
            fees = {name: scenario.vehicles[name].flight_cost_usd for name in leg.stack}
            rates[row] = freight + columns.vector(fees)

    prices *= discount(scenario, flows.draw_days)[:, None]
    rates *= discount(scenario, flows.leg_days)[:, None]
    return flows.drawn.total(prices) + flows.load.total(rates)
