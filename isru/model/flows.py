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
        """Return the most that each draw can take."""
        offered = np.zeros((len(self.network.draws), self.columns.size))
        for row, draw in enumerate(self.network.draws):
            supply = self.scenario.supplies[draw.supply]
            offered[row, self.columns.index[supply.item]] = draw.most
        return offered

    def _allowed_aboard(self, offered: Array) -> Array:
        """Return the most that each leg can carry.

        A counted item is limited to the units on offer up to the leg's first day.
        """
        in_order = offered[np.argsort(self.draw_days)]
        so_far = np.vstack([np.zeros(self.columns.size), in_order.cumsum(axis=0)])
        draws_by_then = np.searchsorted(sorted(self.draw_days), self.leg_days, "right")
        allowed = np.where(self.columns.counted, so_far[draws_by_then], np.inf)
        for row, leg in enumerate(self.network.legs):
            allowed[row, ~may_board(self.scenario, self.columns, leg)] = 0
        return allowed

    def _with_sizes(self, upper: Array) -> Array:
        """Allow a sized type's capacity and dry mass wherever its units may be."""
        upper = upper.copy()
        for sized in self.columns.sized.values():
            most = np.where(upper[:, sized.number] > 0, np.inf, 0)
            upper[:, sized.capacity] = upper[:, sized.dry_mass] = most
        return upper

    def block_diagonal(self, matrix: LegMatrix, legs: list[Leg]) -> sparse.csr_array:
        """Return the block-diagonal matrix that has ``matrix`` of each leg as a block.

        Legs of one kind have the same block, so it is computed only once.
        """
        kinds = [(leg.start.node, leg.arc, leg.stack, leg.days) for leg in legs]
        one_of_each = dict(zip(kinds, legs, strict=True))
        blocks = {
            kind: sparse.coo_array(matrix(self.scenario, self.columns, leg))
            for kind, leg in one_of_each.items()
        }
        return sparse.csr_array(sparse.block_diag([blocks[kind] for kind in kinds]))

    def Q(self, moments: list[Moment]) -> sparse.csr_array:
        """Return Q of Eq. (2) for the legs, each cut short at one of the moments.

        ``Q @ load.flat`` is then what remains of the leg's load at each moment.
        """
        legs = self.network.legs
        cut_short = []
        for number, day in moments:
            leg = legs[number]
            cut_short.append(replace(leg, end=Event(leg.end.node, day)))
        chosen = placement([moment.leg for moment in moments], len(legs)).T
        their_loads = by_rows(chosen, self.columns.size)
        return self.block_diagonal(transformation, cut_short) @ their_loads

    def at_events(self, events: list[Event], amounts: cp.Expression) -> cp.Expression:
        """Add up a table of amounts by event. Its row k belongs to ``events[k]``."""
        numbers = [self.network.events[event] for event in events]
        incidence = placement(numbers, len(self.network.events))
        return by_rows(incidence, self.columns.size) @ amounts


def demanded(flows: Flows) -> Array:
    """Return the fixed part of d in Eq. (2), as a table with a row for each event."""
    network = flows.network
    columns = flows.columns
    table = np.zeros((len(network.events), columns.size))
    for demand in flows.scenario.demands.values():
        if demand.price_usd is not None:
            continue  # a sale is not fixed
        for day, amount in network.calendar.amounts(demand).items():
            event = network.events[Event(demand.node, day)]
            table[event, columns.index[demand.item]] += amount
    return table


def surplus(
    flows: Flows, arriving: cp.Expression, taken: cp.Expression
) -> cp.Expression:
    """Return what is left over in the mass balance of Eq. (30), by event and item.

    At each event, which is a node on a day, and for each item::

        (sum of Q x over the legs that end there) + supplied
        - (sum of x over the legs that start there) - demanded - taken >= 0

    Every term is a table with a column for each entry of x, stored row after row.
    ``load`` is x, and ``arriving`` is Q x plus the plants' output, from
    ``Production.stock``; both have a row for each leg. ``drawn`` has one for each draw.
    ``at_events`` adds those up to a row for each event, which is the shape of the
    result, of ``demanded``, and of ``taken``, the part of d that the model decides.
    """
    legs = flows.network.legs
    draws = flows.network.draws
    out = flows.at_events([leg.start for leg in legs], flows.load.flat)
    into = flows.at_events([leg.end for leg in legs], arriving)
    supplied = flows.at_events([draw.event for draw in draws], flows.drawn.flat)
    return into + supplied - out - demanded(flows).ravel() - taken


def capacity(flows: Flows) -> list[cp.Constraint]:
    """Return the constraints of Eq. (31): each leg has room for what it carries."""
    if not flows.network.legs:
        return []
    H = flows.block_diagonal(concurrency, flows.network.legs)
    return [H @ flows.load.flat <= 0]


def flow_cost(flows: Flows) -> cp.Expression:
    """Return the cost of Eq. (1): supplies, freight by the kg, and fees per flight."""
    scenario = flows.scenario
    columns = flows.columns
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
