"""Constraints that every plan already obeys, and that speed up the proof."""

from collections import defaultdict
from collections.abc import Iterator

import cvxpy as cp
import numpy as np

from isru.model.amounts import Amounts, placement
from isru.model.framework import Framework
from isru.network import Event
from isru.scenario.curves import Array, Piecewise, design_curves


class ValidInequalities:
    """The added constraints, their aggregate variables, and the day of each variable.

    An aggregate is a sum of integers, so it excludes no plan. It is there to be
    branched on: "4 spacecraft or 5 by now?" moves the bound, where a branch on one
    purchase only shifts a fraction to the next window.
    """

    def __init__(self, framework: Framework) -> None:
        self.flows = flows = framework.flows
        self.days = _variable_days(framework)
        self.constraints: list[cp.Constraint] = []
        self.aggregates: list[cp.Variable] = []

        for name in flows.scenario.vehicles:
            self._add_vehicle_totals(flows.columns.index[name])
        launchers = framework.launchers
        for arc in flows.scenario.arcs:
            slots = [row for row, slot in enumerate(launchers.slots) if slot[0] == arc]
            self._add_running_total(launchers.bought, 0, slots, launchers.days)
        for structure in (*framework.plants.values(), *framework.designs.values()):
            if structure.intervals is not None:
                self._add_interval_totals(structure.intervals)
        for name in flows.columns.sized:
            largest = flows.columns.designs[name].largest_kg
            self.constraints += capacity_range_cuts(framework, name, 0.0, largest)
            prices = framework.fleets[name].prices
            if prices is not None:  # a type is designed only if one is drawn
                self.constraints.append(cp.sum(prices) >= framework.designs[name].cost)

    def _new_aggregates(self, days: Array) -> cp.Variable:
        totals = cp.Variable(len(days), name="total", integer=True, nonneg=True)
        self.days[totals] = days
        self.aggregates.append(totals)
        return totals

    def _add_vehicle_totals(self, column: int) -> None:
        """Total one type's purchases, its flights on each arc, and at each event."""
        flows = self.flows
        draws = np.flatnonzero(flows.drawn.upper[:, column]).tolist()
        if not self._all_take_one_arc(draws):  # or that arc's total would repeat this
            self._add_running_total(flows.drawn, column, draws, flows.draw_days)
        for arc in flows.scenario.arcs:
            rows = [row for row, leg in enumerate(flows.network.legs) if leg.arc == arc]
            self._add_running_total(flows.load, column, rows, flows.leg_days)
        self._add_event_totals(column)

    def _all_take_one_arc(self, draws: list[int]) -> bool:
        nodes = {self.flows.network.draws[draw].event.node for draw in draws}
        arcs = self.flows.scenario.arcs.values()
        return len([arc for arc in arcs if {arc.origin, arc.destination} & nodes]) == 1

    def _add_running_total(
        self, amounts: Amounts, column: int, rows: list[int], days: Array
    ) -> None:
        """Add a running total of a column, over the rows in which it may be above 0."""
        rows = [row for row in rows if amounts.upper[row, column]]
        rows.sort(key=lambda row: days[row])
        if len(rows) < 2:
            return
        each = amounts.at(rows, column)
        totals = self._new_aggregates(days[rows[1:]])
        before = cp.hstack([each[:1], totals[:-1]]) if len(rows) > 2 else each[:1]
        self.constraints.append(totals == before + each[1:])

    def _add_event_totals(self, column: int) -> None:
        """Add totals of the vehicles that fly out of each event, and that fly in."""
        flows = self.flows
        flights: dict[tuple[str, Event], list[int]] = defaultdict(list)
        for row in np.flatnonzero(flows.load.upper[:, column]).tolist():
            leg = flows.network.legs[row]
            if leg.arc:
                flights["out", leg.start].append(row)
                flights["in", leg.end].append(row)
        groups = [rows for rows in flights.values() if len(rows) > 1]
        if not groups:
            return
        last_days = np.array([flows.leg_days[rows].max() for rows in groups])
        totals = self._new_aggregates(last_days)
        group_of = [number for number, rows in enumerate(groups) for _ in rows]
        each = flows.load.at(np.concatenate(groups), column)
        self.constraints.append(totals == placement(group_of, len(groups)) @ each)

    def _add_interval_totals(self, g: cp.Variable) -> None:
        """Add binaries for "at least this interval".

        A branch on one parts small sizes from large. A branch on g of Eq. (6) rules out
        only one interval.
        """
        if g.size > 1:
            reached = cp.Variable(g.size - 1, name="reached", boolean=True)
            beyond = cp.hstack([reached[1:], g[-1:]]) if g.size > 2 else g[-1:]
            self.constraints.append(reached == g[:-1] + beyond)


def _variable_days(framework: Framework) -> dict[cp.Variable, Array]:
    """Return the day on which each entry of each dated variable is decided."""
    flows, sales, launchers = framework.flows, framework.sales, framework.launchers
    legs = flows.network.legs
    run_days = np.array([legs[run.leg].start.day for run in flows.network.runs])
    return {
        **flows.load.by_variable(flows.leg_days[:, None]),
        **flows.drawn.by_variable(flows.draw_days[:, None]),
        **framework.production.output.by_variable(run_days[:, None]),
        **sales.sold.by_variable(sales.days[:, None]),
        **launchers.bought.by_variable(launchers.days[:, None]),
    }


def capacity_range_cuts(
    framework: Framework, name: str, low: float, high: float
) -> Iterator[cp.Constraint]:
    """Yield constraints that a sized type obeys if its capacity is in this range.

    They say that a large tank cannot be light, nor cheap.
    """
    flows = framework.flows
    sized = flows.columns.sized[name]
    dry_mass, cost = design_curves(flows.columns.designs[name])
    for amounts in (flows.load, flows.drawn):
        rows = np.flatnonzero(amounts.upper[:, sized.number])
        if not len(rows):
            continue
        number, capacity, mass = (amounts.at(rows, column) for column in sized)
        yield low * number <= capacity
        yield capacity <= high * number
        yield from _above_hull(dry_mass.between(low, high), number, capacity, mass)
        prices = framework.fleets[name].prices
        if amounts is flows.drawn and prices is not None:
            curve = cost.of(dry_mass).between(low, high)
            yield from _above_hull(curve, number, capacity, prices)


def _above_hull(
    curve: Piecewise,
    number: cp.Expression,
    capacity: cp.Expression,
    total: cp.Expression,
) -> Iterator[cp.Constraint]:
    """Bound a total over some units by each edge of the curve's lower convex hull."""
    x, y = curve.x, curve.y
    if len(x) == 1:
        yield total >= y[0] * number
    corner = 0
    while corner < len(x) - 1:
        slopes = (y[corner + 1 :] - y[corner]) / (x[corner + 1 :] - x[corner])
        beyond_corner = capacity - x[corner] * number
        yield total >= y[corner] * number + slopes.min() * beyond_corner
        corner += 1 + int(slopes.argmin())
