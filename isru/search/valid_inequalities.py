"""Rows that every plan already obeys, and that make the optimum quicker to prove."""

from collections import defaultdict
from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from isru.model.amounts import Amounts, placement
from isru.model.framework import Framework
from isru.network import Event
from isru.scenario.curves import Array, Piecewise, design_curves


class Tightening:
    """The added rows, and ``days``: when each dated variable is decided.

    Its totals are sums of whole numbers, so they exclude no plan. They are there to be branched on:
    "4 spacecraft or 5 by now?" moves the bound, where a branch on one purchase only shifts a
    fraction to the next window.
    """

    def __init__(self, framework: Framework) -> None:
        self.flows = flows = framework.flows
        network = flows.network
        self.leg_days, self.draw_days = flows.leg_days, flows.draw_days
        run_days = np.array([network.legs[run.leg].start.day for run in network.runs])
        self.days: dict[cp.Variable, Array] = {
            **flows.load.by_variable(self.leg_days[:, None]),
            **flows.drawn.by_variable(self.draw_days[:, None]),
            **framework.production.output.by_variable(run_days[:, None]),
            **framework.sales.sold.by_variable(framework.sales.days[:, None]),
            **framework.launchers.bought.by_variable(framework.launchers.days[:, None]),
        }
        self.rows: list[cp.Constraint] = []
        self.totals: list[cp.Variable] = []
        for column in (flows.columns.index[name] for name in flows.scenario.vehicles):
            if not self._has_one_way_out(
                draws := np.flatnonzero(flows.drawn.upper[:, column]).tolist()
            ):
                self._total_so_far(flows.drawn, column, draws, self.draw_days)
            for arc in flows.scenario.arcs:
                flights = [
                    row for row, leg in enumerate(network.legs) if leg.arc == arc
                ]
                self._total_so_far(flows.load, column, flights, self.leg_days)
            self._total_at_each_event(column)
        for arc in flows.scenario.arcs:
            slots = [
                row
                for row, (served, _) in enumerate(framework.launchers.slots)
                if served == arc
            ]
            self._total_so_far(
                framework.launchers.bought, 0, slots, framework.launchers.days
            )
        for structure in (*framework.plants.values(), *framework.designs.values()):
            if structure.intervals is not None:
                self._total_from_each_interval(structure.intervals)
        for name in flows.columns.sized:
            self.rows += fleet_within(
                framework, name, 0.0, flows.columns.designs[name].largest_kg
            )
            if (
                prices := framework.fleets[name].prices
            ) is not None:  # a type is designed only if one is drawn
                self.rows.append(cp.sum(prices) >= framework.designs[name].cost)

    def _totals(self, days: Array) -> cp.Variable:
        totals = cp.Variable(len(days), name="total", integer=True, nonneg=True)
        self.days[totals] = days
        self.totals.append(totals)
        return totals

    def _total_so_far(
        self, amounts: Amounts, column: int, rows: list[int], days: Array
    ) -> None:
        """A running total of the column, over those of these rows in which it may be above 0."""
        rows = sorted(
            (row for row in rows if amounts.upper[row, column]),
            key=lambda row: days[row],
        )
        if len(rows) > 1:
            each, totals = amounts.at(rows, column), self._totals(days[rows[1:]])
            before = cp.hstack([each[:1], totals[:-1]]) if len(rows) > 2 else each[:1]
            self.rows.append(totals == before + each[1:])

    def _has_one_way_out(self, draws: list[int]) -> bool:
        """Whether all that these draws supply must take one arc, whose total then serves for theirs."""
        nodes = {self.flows.network.draws[draw].event.node for draw in draws}
        return (
            sum(
                bool({arc.origin, arc.destination} & nodes)
                for arc in self.flows.scenario.arcs.values()
            )
            == 1
        )

    def _total_at_each_event(self, column: int) -> None:
        """The vehicles that fly out of each event, and those that fly in."""
        meeting: dict[tuple[str, Event], list[int]] = defaultdict(list)
        for row in np.flatnonzero(self.flows.load.upper[:, column]).tolist():
            if (leg := self.flows.network.legs[row]).arc:
                meeting["out", leg.start].append(row)
                meeting["in", leg.end].append(row)
        if groups := [legs for legs in meeting.values() if len(legs) > 1]:
            totals = self._totals(
                np.array([self.leg_days[legs].max() for legs in groups])
            )
            adding = placement(
                [number for number, legs in enumerate(groups) for _ in legs],
                len(groups),
            )
            self.rows.append(
                totals == adding @ self.flows.load.at(np.concatenate(groups), column)
            )

    def _total_from_each_interval(self, g: cp.Variable) -> None:
        """A branch on "at least this interval" parts small from large. One on Eq. (6) rules out one interval."""
        if g.size > 1:
            reached = cp.Variable(g.size - 1, name="reached", boolean=True)
            beyond = cp.hstack([reached[1:], g[-1:]]) if g.size > 2 else g[-1:]
            self.rows.append(reached == g[:-1] + beyond)


def fleet_within(
    framework: Framework, name: str, low: float, high: float
) -> Iterator[cp.Constraint]:
    """Rows that a sized type obeys if its capacity is in this range: a large tank cannot be light, nor cheap."""
    flows, prices = framework.flows, framework.fleets[name].prices
    sized = flows.columns.sized[name]
    dry_mass, cost = design_curves(flows.columns.designs[name])

    def columns_of(amounts: Amounts) -> list[cp.Expression]:
        rows = np.flatnonzero(amounts.upper[:, sized.number])
        return [amounts.at(rows, column) for column in sized] if len(rows) else []

    for number, capacity, mass in filter(
        None, [columns_of(flows.load), columns_of(flows.drawn)]
    ):
        yield from (low * number <= capacity, capacity <= high * number)
        yield from _above_hull(dry_mass.between(low, high), number, capacity, mass)
    if prices is not None:
        number, capacity, _ = columns_of(flows.drawn)
        yield from _above_hull(
            cost.of(dry_mass).between(low, high), number, capacity, prices
        )


def _above_hull(
    curve: Piecewise,
    number: cp.Expression,
    capacity: cp.Expression,
    total: cp.Expression,
) -> Iterator[cp.Constraint]:
    """A line that lies under a design curve, times a number of units, lies under those units' total."""
    x, y, corner = curve.x, curve.y, 0
    if len(x) == 1:
        yield total >= y[0] * number
    while corner < len(x) - 1:
        slopes = (y[corner + 1 :] - y[corner]) / (x[corner + 1 :] - x[corner])
        yield total >= y[corner] * number + slopes.min() * (
            capacity - x[corner] * number
        )
        corner += 1 + int(slopes.argmin())
