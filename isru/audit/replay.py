"""The audit's replay of purchases, flights, balances and costs."""

import math
from collections import defaultdict
from typing import Any

from isru.audit.arithmetic import Amounts, tally
from isru.audit.waits import Waits


class Replay(Waits):
    def run(self) -> list[str]:
        self.check_tables()
        if not self.faults:
            self.check_plants()
            self.check_vehicles()
            self.check_purchases()
            self.check_flights()
            self.check_waits()
            self.check_balances()
            self.check_costs()
        return self.faults

    def check_tables(self) -> None:
        """Names exist, amounts are finite and not negative, and counted items are whole."""
        scenario = self.scenario
        known: dict[str, Any] = {
            "item": self.unit_mass,
            "site": scenario.sites,
            "node": scenario.nodes,
            "arc": scenario.arcs,
        }
        known |= {"supply": scenario.supplies, "flight": set(self.plan.flights["flight"])}
        self.require(self.plan.flights["flight"].is_unique, "flights: a flight number is used twice")
        for name, frame in self.plan.tables.items():
            for column in frame.columns.intersection(list(known)):
                for value in set(frame[column]) - set(known[column]):
                    self.faults.append(f"{name}: unknown {column} {value}")
            for column, values in frame.select_dtypes("number").items():
                self.require(values.between(-self.dust, 1e300).all(), f"{name}: {column} is negative or not a number")
            for column in frame.columns.intersection(["amount", "departs", "arrives", "start", "end"]):
                for item, amount in zip(frame["item"], frame[column], strict=True):
                    if scenario.is_counted(item):
                        self.require(min(amount % 1, -amount % 1) < 1e-6, f"{name}: {amount:g} {item} is not whole")

    def check_purchases(self) -> None:
        drawn = tally()
        offers = {name: self.day.of(supply.days) for name, supply in self.scenario.supplies.items()}
        for row in self.rows("purchases"):
            supply, where = self.scenario.supplies[row.supply], f"supply {row.supply} on day {row.day:g}"
            on_offer = (row.item, row.node) == (supply.item, supply.node) and row.day in offers[row.supply]
            self.require(on_offer, f"{where}: is not on offer")
            drawn[row.supply, row.day] += row.amount
            if supply.amount is not None:
                self.at_most(drawn[row.supply, row.day], supply.amount, where, self.scenario.is_counted(row.item))
            self.gained[row.node, row.day, row.item] += row.amount
            self.costs["supplies", row.item] += row.amount * supply.price_usd

    def check_flights(self) -> None:
        departs: dict[int, dict[str, float]] = defaultdict(tally)
        arrives: dict[int, dict[str, float]] = defaultdict(tally)
        for row in self.rows("loads"):
            departs[row.flight][row.item] += row.departs
            arrives[row.flight][row.item] += row.arrives
        for flight in self.rows("flights"):
            arc, load = self.scenario.arcs[flight.arc], departs[flight.flight]
            where = f"flight on {flight.arc}, day {flight.depart_day:g}"
            route = (arc.origin, arc.destination, self.slots[flight.arc].get(flight.depart_day))
            self.require((flight.origin, flight.destination, flight.arrive_day) == route, f"{where}: no such window")
            for first, last, _ in self.outages(arc=flight.arc):
                self.require(not first <= flight.depart_day <= last, f"{where}: the arc is closed")
            self.check_capacity(load, "aboard" if arc.contained else "free", where)
            used = self.check_burn(flight, load, where)
            for name, amount in load.items():
                self.costs["freight", name] += amount * self.unit_mass[name] * arc.cost_usd_per_kg
            ends = (arc.origin, flight.depart_day), (arc.destination, flight.arrive_day)
            days = flight.arrive_day - flight.depart_day
            after_burn = {item: load.get(item, 0) - used.get(item, 0) for item in {*load, *used}}
            left = self.after(after_burn, self.consumed(load, days), days, {})
            self.check_arrival(*ends, load, arrives[flight.flight], left, where)

    def check_burn(self, flight: Any, load: Amounts, where: str) -> Amounts:
        """Returns what the flight's vehicles use."""
        arc, used = self.scenario.arcs[flight.arc], tally()
        stack = {name: vehicle for name, vehicle in self.scenario.vehicles.items() if load.get(name)}
        mass = sum(amount * self.unit_mass[name] for name, amount in load.items())
        burn, engines = mass * (arc.delta_v_km_s > 0), []
        for name, vehicle in stack.items():
            self.require(arc.vehicles is None or name in arc.vehicles, f"{where}: {name} may not fly this arc")
            shares = {fluid: parts / sum(vehicle.mixture.values()) for fluid, parts in vehicle.mixture.items()}
            engines.append((vehicle.isp_s, {fluid: round(share, 9) for fluid, share in shares.items()}))
            burn = mass - mass * math.exp(-1000 * arc.delta_v_km_s / (vehicle.isp_s * self.scenario.g0_m_s2))
            for fluid, share in shares.items():
                used[fluid] += share * burn / len(stack)
            for item, amount in vehicle.uses_kg_per_flight.items():
                used[item] += amount * load[name]
            self.costs["flights", name] += load[name] * vehicle.flight_cost_usd
        self.require(all(engine == engines[0] for engine in engines), f"{where}: unlike vehicles in one stack")
        self.at_most(burn, sum(self.room[name] * load[name] for name in stack), f"{where}: burn")
        self.same(flight.burn_kg, burn, f"{where}: burn")
        self.same(flight.mass_kg, mass, f"{where}: departure mass")
        self.same(flight.vehicles, sum(load[name] for name in stack), f"{where}: vehicles", counted=True)
        return used

    def check_balances(self) -> None:
        for demand in self.scenario.demands.values():
            for day in self.day.of(demand.days):
                self.spent[demand.node, day, demand.item] += demand.amount
        for name, site in self.scenario.sites.items():
            if site.existing_kg is None:
                material = self.scenario.plants[site.plant].built_from
                self.spent[site.node, self.day(site.day), material] += self.plant_mass[name]
        for (node, day, item), amount in self.spent.items():
            where = f"balance of {item} at {node} on day {day:g}"
            self.at_most(amount, self.gained[node, day, item], where, self.scenario.is_counted(item))

    def check_costs(self) -> None:
        stated, total = tally(), sum(self.costs.values())
        for row in self.rows("costs"):
            stated[row.category, row.name] += row.cost_usd
        pairs = {f"cost of {' '.join(key)}": (stated[key], self.costs[key]) for key in sorted({*stated, *self.costs})}
        for what, (said, found) in (pairs | {"total cost": (self.plan.total_cost_usd or 0, total)}).items():
            self.require(
                abs(said - found) <= 1e-7 * total + 1e-6,
                f"{what}: stated {said:,.2f}, but it works out at {found:,.2f}",
            )
        self.require((self.plan.lower_bound_usd or 0) <= total * (1 + 1e-7) + 1e-6, "the lower bound is above the cost")
