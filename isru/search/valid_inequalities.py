"""Constraints that every plan already obeys, and that speed up the proof."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

import cvxpy as cp
import numpy as np

from isru.model.amounts import Amounts, placement
from isru.model.framework import Framework
from isru.network import Event, Leg
from isru.scenario.curves import Array, Piecewise, design_curves

Cell = tuple[int, int]  # a leg, and a vehicle type's column of x


class ValidInequalities:
    """The added constraints on aggregate variables, and the day of each variable.

    An aggregate is a sum of integers, so it excludes no plan. It is there to be
    branched on: "4 spacecraft or 5 by now?" moves the bound, where a branch on one
    purchase only shifts a fraction to the next window.
    """

    def __init__(self, framework: Framework) -> None:
        self.flows = flows = framework.flows
        self.days = _variable_days(framework)
        self.constraints: list[cp.Constraint] = []
        self.totalled: set[tuple[Cell, ...]] = set()

        for name in flows.scenario.vehicles:
            self._add_vehicle_totals(flows.columns.index[name])
        self._add_window_totals()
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
        if len(rows) > 1:
            self._accumulate(amounts.at(rows, column), days[rows])

    def _accumulate(self, each: cp.Expression, days: Array) -> None:
        """Add the running total of two or more terms, which are in order of day."""
        totals = self._new_aggregates(days[1:])
        before = cp.hstack([each[:1], totals[:-1]]) if len(days) > 2 else each[:1]
        self.constraints.append(totals == before + each[1:])

    def _add_event_totals(self, column: int) -> None:
        """Add totals of the vehicles that fly out of each event, and that fly in."""
        groups: dict[tuple[str, Event], list[Cell]] = defaultdict(list)
        for cell, leg in self._flights([column]):
            groups["out", leg.start].append(cell)
            groups["in", leg.end].append(cell)
        self._add_totals(groups.values())

    def _add_window_totals(self) -> None:
        """Add totals of the vehicles of all types that fly in each launch window.

        They can say that some vehicle reaches a node in a window, whichever its type,
        its arc and its day.
        """
        flows = self.flows
        types = [flows.columns.index[name] for name in flows.scenario.vehicles]
        flights = self._flights(types)
        windows = _windows([leg.start.day for _, leg in flights])
        groups: dict[tuple[str, str | None, int], list[Cell]] = defaultdict(list)
        for (cell, leg), window in zip(flights, windows, strict=True):
            groups["along", leg.arc, window].append(cell)
            groups["out", leg.start.node, window].append(cell)
            groups["in", leg.end.node, window].append(cell)
        self._add_totals(groups.values())

        by_arc = defaultdict(list)
        for (kind, arc, _), cells in groups.items():
            if kind == "along":
                by_arc[arc].append(cells)
        for by_window in by_arc.values():
            flown_by = {column for cells in by_window for _, column in cells}
            if len(flown_by) > 1 and len(by_window) > 2:
                self._accumulate(*self._sums(by_window))

    def _flights(self, columns: list[int]) -> list[tuple[Cell, Leg]]:
        """Return the flights that these vehicle types may take, in order of day."""
        return [
            ((row, column), leg)
            for row, leg in enumerate(self.flows.network.legs)
            for column in columns
            if leg.arc and self.flows.load.upper[row, column]
        ]

    def _add_totals(self, groups: Iterable[list[Cell]]) -> None:
        """Add a total for each group of two or more flights that has none yet."""
        new = []
        for cells in groups:
            if len(cells) > 1 and tuple(cells) not in self.totalled:
                self.totalled.add(tuple(cells))
                new.append(cells)
        if new:
            sums, days = self._sums(new)
            self.constraints.append(self._new_aggregates(days) == sums)

    def _sums(self, groups: list[list[Cell]]) -> tuple[cp.Expression, Array]:
        """Return the sum of each group of flights, and the day of its last flight."""
        rows, columns = np.concatenate(groups).T
        group_of = [number for number, cells in enumerate(groups) for _ in cells]
        sums = placement(group_of, len(groups)) @ self.flows.load.at(rows, columns)
        last_rows = [cells[-1][0] for cells in groups]
        return sums, self.flows.leg_days[last_rows]

    def _add_interval_totals(self, g: cp.Variable) -> None:
        """Add binaries for "at least this interval".

        A branch on one parts small sizes from large. A branch on g of Eq. (6) rules out
        only one interval.
        """
        if g.size > 1:
            reached = cp.Variable(g.size - 1, name="reached", boolean=True)
            beyond = cp.hstack([reached[1:], g[-1:]]) if g.size > 2 else g[-1:]
            self.constraints.append(reached == g[:-1] + beyond)


def _windows(departure_days: list[float]) -> list[int]:
    """Number the launch window of each departure. A long pause starts a new window."""
    days = np.unique(departure_days)
    pauses = np.diff(days)
    starts = days[1:][pauses > pauses.max(initial=0) / 4]
    return list(np.searchsorted(starts, departure_days, side="right"))


def _variable_days(framework: Framework) -> dict[cp.Variable, Array]:
    """Return the day on which each entry of each dated variable is decided."""
    flows, sales, launchers = framework.flows, framework.sales, framework.launchers
    legs = flows.network.legs
    run_days = np.array([legs[run.leg].start.day for run in flows.network.runs])
    return {
        **flows.load.by_variable(flows.leg_days[:, None]),
        **flows.drawn.by_variable(flows.draw_days[:, None]),
        **framework.production.output.by_variable(run_days[:, None]),
        **framework.venting.vented.by_variable(framework.venting.days[:, None]),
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
