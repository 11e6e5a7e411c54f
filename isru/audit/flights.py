"""The audit's replay of flights: their burns, their riders and their launchers."""

import math
from collections import defaultdict
from typing import Any

from isru.audit.arithmetic import Amounts, tally
from isru.audit.waits import Waits


class Flights(Waits):
    def check_flights(self) -> None:
        departs: dict[int, dict[str, float]] = defaultdict(tally)
        arrives: dict[int, dict[str, float]] = defaultdict(tally)
        for row in self.rows("loads"):
            departs[row.flight][row.item] += row.departs
            arrives[row.flight][row.item] += row.arrives
        riding = defaultdict(set)
        for row in self.rows("riders"):
            riding[row.flight].add(row.item)
            self.require(
                departs[row.flight].get(row.item),
                f"riders: flight {row.flight} has no {row.item} aboard",
            )
        for flight in self.rows("flights"):
            arc, load = self.scenario.arcs[flight.arc], departs[flight.flight]
            where = f"flight on {flight.arc}, day {flight.depart_day:g}"
            route = (
                arc.origin,
                arc.destination,
                self.slots[flight.arc].get(flight.depart_day),
            )
            self.require(
                (flight.origin, flight.destination, flight.arrive_day) == route,
                f"{where}: no such window",
            )
            for first, last, _ in self.outages(arc=flight.arc):
                self.require(
                    not first <= flight.depart_day <= last,
                    f"{where}: the arc is closed",
                )
            riders = riding[flight.flight]
            stack = [
                name
                for name in self.scenario.vehicles
                if load.get(name) and name not in riders
            ]
            self.check_riders(flight, stack, riders, where)
            self.check_capacity(
                load,
                "aboard" if arc.contained else "free",
                where,
                riders,
                lifted=arc.vehicles == (),
            )
            if arc.launcher:
                self.check_unit_masses(load, arc.launcher.capacity_kg, where)
            used = self.check_burn(flight, stack, load, where)
            for name, amount in load.items():
                self.pay(
                    "freight",
                    name,
                    flight.depart_day,
                    amount * self.unit_mass[name] * arc.cost_usd_per_kg,
                )
            ends = (arc.origin, flight.depart_day), (arc.destination, flight.arrive_day)
            days = flight.arrive_day - flight.depart_day
            after_burn = {
                item: load.get(item, 0) - used.get(item, 0) for item in {*load, *used}
            }
            left = self.after(after_burn, self.consumed(load, days), days, {})
            self.check_arrival(*ends, load, arrives[flight.flight], left, where)

    def check_burn(
        self, flight: Any, stack: list[str], load: Amounts, where: str
    ) -> Amounts:
        """Returns what the flight's vehicles use."""
        arc, used = self.scenario.arcs[flight.arc], tally()
        mass = sum(amount * self.unit_mass[name] for name, amount in load.items())
        burn, limit = mass * (arc.delta_v_km_s > 0), 0.0
        for name in stack:
            vehicle = self.scenario.vehicles[name]
            limit += load[name] * (
                self.room[name] if vehicle.max_burn_kg is None else vehicle.max_burn_kg
            )
            self.require(
                arc.vehicles is None or name in arc.vehicles,
                f"{where}: {name} may not fly this arc",
            )
            shares = {
                fluid: parts / sum(vehicle.mixture.values())
                for fluid, parts in vehicle.mixture.items()
            }
            burn = mass - mass * math.exp(
                -1000 * arc.delta_v_km_s / (vehicle.isp_s * self.scenario.g0_m_s2)
            )
            for fluid, share in shares.items():
                used[fluid] += share * burn / len(stack)
            for item, amount in vehicle.uses_kg_per_flight.items():
                used[item] += amount * load[name]
            self.pay(
                "flights", name, flight.depart_day, load[name] * vehicle.flight_cost_usd
            )
        engines = [self.engine(name) for name in stack]
        self.require(
            all(engine == engines[0] for engine in engines),
            f"{where}: unlike vehicles in one stack",
        )
        self.at_most(burn, limit, f"{where}: burn")
        self.same(flight.burn_kg, burn, f"{where}: burn")
        self.same(flight.mass_kg, mass, f"{where}: departure mass")
        self.same(
            flight.vehicles,
            sum(load[name] for name in stack),
            f"{where}: vehicles",
            counted=True,
        )
        return used

    def engine(self, name: str) -> tuple[float, dict[str, float]]:
        """What vehicles must share to fly as one stack."""
        vehicle = self.scenario.vehicles[name]
        total = sum(vehicle.mixture.values())
        return vehicle.isp_s, {
            fluid: round(parts / total, 9) for fluid, parts in vehicle.mixture.items()
        }

    def check_riders(
        self, flight: Any, stack: list[str], riders: set[str], where: str
    ) -> None:
        arc, vehicles = self.scenario.arcs[flight.arc], self.scenario.vehicles
        for name in sorted(riders):
            listed = name in vehicles and (
                arc.carries is True or name in (arc.carries or ())
            )
            self.require(listed, f"{where}: the arc does not carry {name}")
        may_fly = list(vehicles) if arc.vehicles is None else arc.vehicles
        # With no vehicle flying, the load may be that of any of the arc's stacks.
        hosts = [self.engine(name) for name in stack or may_fly]
        own = [self.engine(name) for name in riders if name in may_fly]
        self.require(
            not own or any(host not in own for host in hosts),
            f"{where}: a vehicle rides in its own stack",
        )

    def check_launchers(self) -> None:
        bought, lifted = tally(), tally()
        for row in self.rows("launchers"):
            launcher = self.scenario.arcs[row.arc].launcher
            on_offer = launcher and row.depart_day in self.slots[row.arc]
            self.require(
                on_offer,
                f"launchers on {row.arc}, day {row.depart_day:g}: none are on offer",
            )
            self.require(
                row.launchers % 1 == 0,
                f"launchers: {row.launchers:g} on {row.arc} is not whole",
            )
            bought[row.arc, row.depart_day] += row.launchers
            self.pay(
                "launchers",
                row.arc,
                row.depart_day,
                row.launchers * launcher.price_usd if launcher else 0,
            )
        for flight in self.rows("flights"):
            lifted[flight.arc, flight.depart_day] += flight.mass_kg
        for arc, day in sorted({*bought, *lifted}):
            if launcher := self.scenario.arcs[arc].launcher:
                where = f"launchers on {arc}, day {day:g}"
                self.at_most(
                    lifted[arc, day],
                    bought[arc, day] * launcher.capacity_kg,
                    f"{where}: mass",
                )
                if launcher.most_per_departure is not None:
                    self.at_most(
                        bought[arc, day],
                        launcher.most_per_departure,
                        f"{where}: number",
                        counted=True,
                    )

    def check_unit_masses(self, load: Amounts, capacity_kg: float, where: str) -> None:
        for name, amount in load.items():
            design = (
                self.scenario.vehicles.get(name) or self.scenario.commodities[name]
            ).design
            is_sized = design is not None and design.capacity_kg is None
            if amount and self.scenario.is_counted(name) and not is_sized:
                self.at_most(
                    self.unit_mass[name],
                    capacity_kg,
                    f"{where}: one {name} in one launcher",
                )
