"""What a plan decides before a given day, read from its tables.

``solver/decisions.py`` lists the same decisions as variables of the model.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from isru.plan.result import Plan
from isru.scenario.calendar import Calendar


class Decision(NamedTuple):
    """One amount that is decided on one day."""

    action: str  # buy, sell, fly, launch, develop, build, keep or make
    name: str  # of the supply, demand, arc, type, site or node
    item: str
    day: float
    node: str = ""
    stack: frozenset[str] = frozenset()  # of a flight: the vehicles that fly it
    riders: frozenset[str] = frozenset()  # of a flight: the vehicles that are cargo
    last_day: float = 0.0  # of output: the end of the time in which it is made


def decided_before(
    plan: Plan, day: float, calendar: Calendar
) -> list[tuple[Decision, float]]:
    """Return each decision that the plan takes before the day, with its amount.

    Stocks and output are left out. The calendar says which days are the same.
    """
    day = calendar(day)
    return [pair for pair in _dated_decisions(plan) if calendar(pair[0].day) < day]


def _dated_decisions(plan: Plan) -> Iterator[tuple[Decision, float]]:
    for row in plan.purchases.itertuples():
        yield Decision("buy", row.supply, row.item, row.day, row.node), row.amount
    for row in plan.launchers.itertuples():
        yield Decision("launch", row.arc, "launchers", row.depart_day), row.launchers
    riders, vehicles = defaultdict(set), defaultdict(set)  # by flight
    for row in plan.riders.itertuples():
        riders[row.flight].add(row.item)
    for row in plan.loads[plan.loads["item"].isin(plan.scenario.vehicles)].itertuples():
        vehicles[row.flight].add(row.item)
    for row in plan.loads.merge(plan.flights).itertuples():
        riding = frozenset(riders[row.flight])
        route = row.depart_day, row.origin, frozenset(vehicles[row.flight]) - riding
        yield Decision("fly", row.arc, row.item, *route, riding), row.departs
    for row in plan.plants.itertuples():
        if row.built and not row.existing:
            yield Decision("build", row.site, row.plant, row.day), row.mass_kg
    for row in plan.sales.itertuples():
        yield Decision("sell", row.demand, row.item, row.day, row.node), row.amount
