"""The ledger of one audit, in which every check records what it finds."""

import math
from collections import defaultdict, namedtuple
from functools import cache
from typing import Any

import pandas as pd

from isru.audit.arithmetic import (
    Outages,
    present_value,
    tally,
)
from isru.audit.calendar import AuditCalendar
from isru.plan import Plan
from isru.scenario.schema import Arc, listed_amounts

DAY_COLUMNS = ["day", "depart_day", "arrive_day", "from_day", "to_day"]


def _mass_tolerance(plan: Plan) -> float:
    """Return the error, in kg, that the audit allows in a mass.

    A solver's error grows with the largest mass in the plan, so the tolerance does
    too. Where precision allows, it stays well below the smallest demand.
    """
    scenario = plan.scenario
    masses = [
        *plan.flights["mass_kg"],
        *plan.plants["mass_kg"],
        *plan.stocks["start"],
        *plan.production["output_kg"],
    ]
    largest = max([1.0, *filter(math.isfinite, masses)])
    demands_kg = [
        amount
        for demand in scenario.demands.values()
        if not scenario.is_counted(demand.item)
        for amount in listed_amounts(demand)
    ]
    smallest = min(demands_kg, default=1e4)
    tolerance = min(1e-7 * largest, 1e-4 * smallest, 1.0)
    return max(tolerance, 1e-12 * largest)


def _columns(table: pd.DataFrame) -> dict[str, list[Any]]:
    """Return a table as plain lists, which are far quicker to read row by row."""
    return {name: values.tolist() for name, values in table.items()}


@cache
def _row_type(columns: tuple[str, ...]) -> Any:
    return namedtuple("Row", columns, rename=True)


class Ledger:
    """A plan's rows, and the faults, costs and balances that the checks work out."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.scenario = plan.scenario
        self.mass_tolerance = _mass_tolerance(plan)

        # The checks fill these in.
        self.faults: list[str] = []
        self.costs: dict[tuple[str, str], float] = tally()  # by category and name
        self.gained = tally()  # by node, day and item
        self.spent = tally()  # by node, day and item
        self.plant_mass: dict[str, float] = tally()  # by site
        self.throughput: dict[str, float] = tally()  # by site

        # These describe one unit of each item. check_vehicles sizes the designed ones.
        self.unit_mass: dict[str, float] = {}
        self.fluid_capacity: dict[str, float] = {}
        self.holds: dict[str, set[str]] = {}
        for name, commodity in self.scenario.commodities.items():
            self.unit_mass[name] = commodity.unit_mass_kg or 1.0
            capacity_per_kg = commodity.capacity_kg_per_kg or 0
            self.fluid_capacity[name] = self.unit_mass[name] * capacity_per_kg
            self.holds[name] = set(commodity.holds)
        for name, vehicle in self.scenario.vehicles.items():
            self.unit_mass[name] = vehicle.dry_mass_kg or 0.0
            self.fluid_capacity[name] = vehicle.propellant_capacity_kg or 0.0
            self.holds[name] = set(vehicle.mixture)
        self.fluids = set().union(*self.holds.values())

        # Days are snapped once, here, so that the checks can compare them with ==.
        self.columns = {name: _columns(table) for name, table in plan.tables.items()}
        day_columns = [
            values
            for name, columns in self.columns.items()
            for column, values in columns.items()
            if column in DAY_COLUMNS and name != "plants"
        ]
        plan_days = {day for days in day_columns for day in days if day >= 0}
        self.calendar = AuditCalendar(self.scenario, plan_days)
        for days in day_columns:
            days[:] = map(self.calendar.snap, days)
        snap = self.calendar.snap
        self._outages: dict[tuple[str | None, str | None], Outages] = defaultdict(list)
        for outage in self.scenario.outages.values():
            last = math.inf if outage.to_day is None else snap(outage.to_day)
            span = snap(outage.from_day), last, outage.level
            self._outages[outage.site, outage.arc].append(span)
        self.windows = {
            name: self._windows(arc) for name, arc in self.scenario.arcs.items()
        }

    def _windows(self, arc: Arc) -> dict[float, float]:
        """Map an arc's departure days to its arrival days, up to the horizon."""
        snap = self.calendar.snap
        horizon = snap(self.scenario.horizon_days)
        departures = sorted(self.calendar.expand(arc.departs))
        arrivals = {snap(day): snap(day + arc.flight_days) for day in departures}
        return {day: arrival for day, arrival in arrivals.items() if arrival <= horizon}

    def rows(self, name: str) -> list[Any]:
        """Return the rows of one of the plan's tables, as named tuples."""
        columns = self.columns[name]
        row_type = _row_type(tuple(columns))
        return [row_type(*row) for row in zip(*columns.values(), strict=True)]

    def outages(self, site: str | None = None, arc: str | None = None) -> Outages:
        """List the outages of one site, or of one arc."""
        return self._outages[site, arc]

    def end_of_life(self, name: str) -> float:
        """Return the day on which a site's plant wears out, or infinity."""
        site = self.scenario.sites[name]
        life = self.scenario.plants[site.plant].life_days
        return math.inf if life is None else self.calendar.snap(site.day + life)

    def pay(self, category: str, name: str, day: float, usd: float) -> None:
        """Discount a payment, and add it to the costs."""
        rate = self.scenario.discount_rate_per_year
        self.costs[category, name] += present_value(usd, rate, day)

    def require(self, condition: object, fault: str) -> None:
        """Record a fault unless the condition is true."""
        if not condition:
            self.faults.append(fault)

    def require_at_most(
        self, value: float, limit: float, what: str, counted: bool = False
    ) -> None:
        """Record a fault if a mass or a count is over its limit, beyond tolerance."""
        slack = 1e-6 if counted else self.mass_tolerance + 1e-6 * abs(limit)
        self.require(
            value <= limit + slack, f"{what}: {value:,.9g} is over {limit:,.9g}"
        )

    def require_equal(
        self, stated: float, worked_out: float, what: str, counted: bool = False
    ) -> None:
        """Record a fault if the plan's number is not the audit's, within tolerance."""
        tolerance = 1e-6 if counted else self.mass_tolerance
        self.require(
            math.isclose(stated, worked_out, rel_tol=1e-6, abs_tol=tolerance),
            f"{what}: stated {stated:,.9g}, but it works out at {worked_out:,.9g}",
        )
