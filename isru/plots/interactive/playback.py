"""What a plan's tables say of one day, or of a span of days."""

import math
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from isru.plan import Plan
from isru.plan.cash_flow import payments, unit_masses_kg
from isru.plan.tables import TABLES, rows_of
from isru.plots.interactive.amounts import NEGLIGIBLE, Amounts, tally
from isru.scenario import money
from isru.scenario.calendar import Calendar


@dataclass
class Traffic:
    """The flights from one node to another, added together."""

    flights: int = 0
    burn_kg: float = 0.0
    stack: Amounts = field(default_factory=lambda: defaultdict(float))
    cargo: Amounts = field(default_factory=lambda: defaultdict(float))
    load: Amounts = field(default_factory=lambda: defaultdict(float))  # both of those


class Playback:
    """Answers questions about a plan's campaign, by day."""

    def __init__(self, plan: Plan) -> None:
        self.scenario = plan.scenario
        self.calendar = Calendar(plan.scenario)
        self.horizon = self.calendar(plan.scenario.horizon_days)
        self.rows = {name: rows_of(plan.tables, name) for name in TABLES}
        self.unit_kg = unit_masses_kg(plan.scenario, plan.tables)
        self.loads = defaultdict(list)  # by flight
        for row in self.rows["loads"]:
            self.loads[row.flight].append(row)
        self.riders = set(self.rows["riders"])
        self.plants = [row for row in self.rows["plants"] if row.built]
        self.payments = [
            (self.calendar(day), usd * float(money.discount(plan.scenario, day)))
            for _, _, day, usd in payments(plan.scenario, plan.tables)
        ]
        self.deliveries = [
            (day, demand.node, demand.item, amount)
            for demand in plan.scenario.demands.values()
            if demand.price_usd is None
            for day, amount in self.calendar.amounts(demand).items()
        ]
        self.deliveries += [
            (r.day, r.node, r.item, r.amount) for r in self.rows["sales"]
        ]
        supplied = dict.fromkeys(row.node for row in self.rows["purchases"])
        self.source_of = {node: self._name_source(node) for node in supplied}

    def _name_source(self, node: str) -> str:
        """Call a node's supplies launched if they all leave at once, at a price."""
        flights = [row for row in self.rows["flights"] if row.origin == node]
        arcs = [self.scenario.arcs[row.arc] for row in flights]
        is_priced = any(arc.cost_usd_per_kg or arc.launcher for arc in arcs)
        waits = any(row.node == node for row in self.rows["stocks"])
        drawn = [row for row in self.rows["purchases"] if row.node == node]
        drawn_kg = sum(row.amount * self.unit_kg[row.item] for row in drawn)
        flown_kg = sum(row.mass_kg for row in flights)
        if is_priced and not waits and math.isclose(drawn_kg, flown_kg, rel_tol=1e-4):
            return f"Launched from {node}"
        return f"Supplied at {node}"

    def event_days(self) -> set[float]:
        """Return the days on which something moves, is built or changes hands."""
        days = {self.horizon}
        for row in self.rows["flights"]:
            days.update([row.depart_day, row.arrive_day])
        days.update(row.day for row in self.plants + self.rows["purchases"])
        days.update(day for day, _, _, amount in self.deliveries if amount)
        return set(map(self.calendar, days))

    def traffic(self, first: float, last: float) -> dict[tuple[str, str], Traffic]:
        """Return what is in flight at any time in a span, as it was at departure."""
        routes: dict[tuple[str, str], Traffic] = defaultdict(Traffic)
        for flight in self.rows["flights"]:
            departs = self.calendar(flight.depart_day)
            arrives = self.calendar(flight.arrive_day)
            if first <= departs <= last or departs < first < arrives:
                route = routes[flight.origin, flight.destination]
                route.flights += 1
                route.burn_kg += flight.burn_kg
                for row in self.loads[flight.flight]:
                    role = route.stack if self.is_in_stack(row) else route.cargo
                    role[row.item] += row.departs
                    route.load[row.item] += row.departs
        return routes

    def is_in_stack(self, load: Any) -> bool:
        """Return whether a row of ``loads`` is of vehicles that are not riders."""
        is_vehicle = load.item in self.scenario.vehicles
        return is_vehicle and (load.flight, load.item) not in self.riders

    def stock(self, day: float) -> dict[str, Amounts]:
        """Return what each node holds once the day's flights have left.

        The tables give the two ends of a wait, so stock within one is interpolated.
        """
        held = tally()
        for row in self.rows["stocks"]:
            if row.from_day <= day < row.to_day:
                amount = row.start + _share_by(day, row) * (row.end - row.start)
                if amount > NEGLIGIBLE:
                    held[row.node][row.item] += amount
        return held

    def made(self, day: float, side: str = "makes") -> dict[str, Amounts]:
        """Return what each node's plants have made by a day, or what they `takes`."""
        output_kg: dict[str, float] = defaultdict(float)
        for row in self.rows["production"]:
            output_kg[row.site] += row.output_kg * _share_by(day, row)
        made = tally()
        for name, kg in output_kg.items():
            site = self.scenario.sites[name]
            plant = self.scenario.plants[site.plant]
            for item, parts in getattr(plant, side).items():
                if kg > NEGLIGIBLE:
                    made[site.node][item] += kg * parts / sum(plant.makes.values())
        return made

    def sources(self, day: float) -> dict[str, Amounts]:
        """Return what has been launched, supplied and made by a day, by its label."""
        sources = tally()
        for row in self.rows["purchases"]:
            if self.calendar(row.day) <= day:
                sources[self.source_of[row.node]][row.item] += row.amount
        for node, amounts in self.made(day).items():
            sources[f"Made at {node}"] = amounts
        return sources

    def delivered(self, first: float, last: float) -> dict[str, Amounts]:
        """Return what meets a demand or is sold in a span, by node."""
        delivered = tally()
        for day, node, item, amount in self.deliveries:
            if first <= self.calendar(day) <= last and amount > NEGLIGIBLE:
                delivered[node][item] += amount
        return delivered

    def plant_masses(self, first: float, last: float) -> dict[str, Amounts]:
        """Return the mass of the plants that stand in a span, by node and type."""
        masses = tally()
        for row in self.plants:
            life_days = self.scenario.plants[row.plant].life_days or math.inf
            is_retired = row.day + life_days <= first
            if self.calendar(row.day) <= last and row.mass_kg and not is_retired:
                masses[row.node][row.plant] += row.mass_kg
        return masses

    def cost(self, day: float) -> float:
        """Return the discounted payments up to a day, less the receipts."""
        return sum(usd for due, usd in self.payments if due <= day)


def _share_by(day: float, row: Any) -> float:
    """Return the share of a row's span of days that has passed by a day."""
    if day >= row.to_day:
        return 1.0
    if day <= row.from_day:
        return 0.0
    return float((day - row.from_day) / (row.to_day - row.from_day))
