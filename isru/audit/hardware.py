"""The audit's notebook of faults, and its checks on the plants and vehicles a plan says it built."""

import math
from collections import defaultdict
from collections.abc import Collection
from typing import Any

from isru.audit.arithmetic import (
    Amounts,
    Outages,
    annuity,
    present_value,
    stowed,
    tally,
    value_of,
)
from isru.audit.calendar import Days
from isru.plan import Plan

DAY_COLUMNS = ["day", "depart_day", "arrive_day", "from_day", "to_day"]


def _dust(plan: Plan) -> float:
    """A mass too small to count. Solvers are exact only in proportion to the masses they handle."""
    masses = [
        plan.flights["mass_kg"],
        plan.plants["mass_kg"],
        plan.stocks["start"],
        plan.production["output_kg"],
    ]
    largest = max(
        [1.0, *(mass for column in masses for mass in column if math.isfinite(mass))]
    )
    smallest = min(
        (
            d.amount
            for d in plan.scenario.demands.values()
            if not plan.scenario.is_counted(d.item)
        ),
        default=1e4,
    )
    return max(min(1e-7 * largest, 1e-4 * smallest, 1.0), 1e-12 * largest)


class Hardware:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.scenario = plan, plan.scenario
        self.faults: list[str] = []
        self.costs: dict[tuple[str, str], float] = defaultdict(float)
        commodities, vehicles = self.scenario.commodities, self.scenario.vehicles
        self.unit_mass = {
            name: item.unit_mass_kg or 1.0 for name, item in commodities.items()
        }
        self.unit_mass |= {
            name: vehicle.dry_mass_kg or 0.0 for name, vehicle in vehicles.items()
        }
        self.room = {
            name: self.unit_mass[name] * (item.capacity_kg_per_kg or 0)
            for name, item in commodities.items()
        }
        self.room |= {
            name: vehicle.propellant_capacity_kg or 0.0
            for name, vehicle in vehicles.items()
        }
        self.holds = {name: set(item.holds) for name, item in commodities.items()}
        self.holds |= {name: set(vehicle.mixture) for name, vehicle in vehicles.items()}
        self.fluids = set().union(*self.holds.values())
        self.plant_mass: dict[str, float] = defaultdict(float)
        self.throughput: dict[str, float] = defaultdict(float)
        self.gained, self.spent = tally(), tally()  # by node, day and item
        self.dust = _dust(plan)

        days = {
            name: table.filter(DAY_COLUMNS)
            for name, table in plan.tables.items()
            if name != "plants"
        }
        self.day = Days(
            self.scenario,
            {
                day
                for table in days.values()
                for day in table.to_numpy().flat
                if day >= 0
            },
        )
        self.tables = {name: table.copy() for name, table in plan.tables.items()}
        for name, table in days.items():
            self.tables[name][table.columns] = table.map(self.day)
        horizon = self.day(self.scenario.horizon_days)
        self.slots: dict[str, dict[float, float]] = {}
        for name, arc in self.scenario.arcs.items():
            arrivals = {
                self.day(day): self.day(day + arc.flight_days)
                for day in sorted(self.day.unrolled(arc.departs))
            }
            self.slots[name] = {
                day: arrival for day, arrival in arrivals.items() if arrival <= horizon
            }

    def rows(self, name: str) -> list[Any]:
        return list(self.tables[name].itertuples(index=False))

    def outages(self, site: str | None = None, arc: str | None = None) -> Outages:
        return [
            (
                self.day(outage.from_day),
                math.inf if outage.to_day is None else self.day(outage.to_day),
                outage.level,
            )
            for outage in self.scenario.outages.values()
            if outage.site == site and outage.arc == arc
        ]

    def last_day(self, name: str) -> float:
        """When a site's plant wears out."""
        site = self.scenario.sites[name]
        life = self.scenario.plants[site.plant].life_days
        return math.inf if life is None else self.day(site.day + life)

    def pay(self, category: str, name: str, day: float, usd: float) -> None:
        self.costs[category, name] += present_value(
            usd, self.scenario.discount_rate_per_year, day
        )

    def require(self, holds: object, fault: str) -> bool:
        if not holds:
            self.faults.append(fault)
        return bool(holds)

    def at_most(
        self, value: float, limit: float, fault: str, counted: bool = False
    ) -> None:
        slack = 1e-6 if counted else self.dust + 1e-6 * abs(limit)
        self.require(
            value <= limit + slack, f"{fault}: {value:,.9g} is over {limit:,.9g}"
        )

    def same(
        self, stated: float, worked_out: float, fault: str, counted: bool = False
    ) -> None:
        close = math.isclose(
            stated, worked_out, rel_tol=1e-6, abs_tol=1e-6 if counted else self.dust
        )
        self.require(
            close,
            f"{fault}: stated {stated:,.9g}, but it works out at {worked_out:,.9g}",
        )

    def check_plants(self) -> None:
        listed = sorted(row.site for row in self.rows("plants"))
        self.require(
            listed == sorted(self.scenario.sites),
            "plants: the table must list each site once",
        )
        for row in self.rows("plants"):
            site, where = self.scenario.sites[row.site], f"plant {row.site}"
            plant, existing = (
                self.scenario.plants[site.plant],
                site.existing_kg is not None,
            )
            stated = (row.plant, row.node, row.day, row.existing)
            self.require(
                stated == (site.plant, site.node, site.day, existing),
                f"{where}: is not the scenario's site",
            )
            if (given := site.existing_kg if existing else site.mass_kg) is not None:
                self.same(row.mass_kg, given, f"{where}: mass")
                self.require(
                    row.built == (given > 0), f"{where}: whether it is built is fixed"
                )
            else:
                self.at_most(site.min_mass_kg or 0, row.mass_kg, f"{where}: least mass")
                self.at_most(
                    row.mass_kg, plant.max_mass_kg * row.built, f"{where}: mass"
                )
                self.require(
                    row.built or site.min_mass_kg is None, f"{where}: must be built"
                )
            mass = self.plant_mass[row.site] = min(
                max(row.mass_kg, 0), max(plant.max_mass_kg, site.existing_kg or 0)
            )
            self.throughput[row.site] = (
                value_of(plant.throughput_kg_per_year, mass) * row.built
            )
            self.same(
                row.throughput_kg_per_year,
                self.throughput[row.site],
                f"{where}: throughput curve",
            )
            if row.built and not existing:
                self.pay("plants", row.site, site.day, value_of(plant.cost_usd, mass))
                self.costs["development", site.plant] = plant.development_usd
            if row.built and plant.operating_usd_per_year:
                days = max(
                    min(
                        self.scenario.horizon_days - site.day,
                        plant.life_days or math.inf,
                    ),
                    0,
                )
                years = annuity(self.scenario.discount_rate_per_year, days)
                self.pay(
                    "operating",
                    row.site,
                    site.day,
                    years * value_of(plant.operating_usd_per_year, mass),
                )

    def check_vehicles(self) -> None:
        sections = (self.scenario.vehicles, self.scenario.commodities)
        designs = {
            name: item.design
            for section in sections
            for name, item in section.items()
            if item.design
        }
        listed = sorted(row.item for row in self.rows("vehicles"))
        self.require(
            listed == sorted({*self.scenario.vehicles, *designs}),
            "vehicles: the table must list each type once",
        )
        for row in self.rows("vehicles"):
            where, design = f"vehicle {row.item}", designs.get(row.item)
            purchases = [
                purchase
                for purchase in self.rows("purchases")
                if purchase.item == row.item
            ]
            drawn = sum(purchase.amount for purchase in purchases)
            if drawn and row.item in self.scenario.vehicles:
                self.pay(
                    "development",
                    row.item,
                    0,
                    self.scenario.vehicles[row.item].development_usd,
                )
            self.same(row.drawn, drawn, f"{where}: number drawn", counted=True)
            self.require(
                row.designed == bool(design),
                f"{where}: is wrongly marked as designed or not",
            )
            if design and drawn:
                self.at_most(row.capacity_kg, design.largest_kg, f"{where}: capacity")
                capacity = min(max(row.capacity_kg, 0), design.largest_kg)
                self.room[row.item] = (
                    capacity if design.capacity_kg is None else design.capacity_kg
                )
                self.unit_mass[row.item] = value_of(
                    design.dry_mass_kg, self.room[row.item]
                )
                price = value_of(design.cost_usd, self.unit_mass[row.item])
                for purchase in purchases:
                    self.pay(
                        "vehicles", row.item, purchase.day, purchase.amount * price
                    )
            elif design:
                self.unit_mass[row.item] = 0.0
            self.same(row.capacity_kg, self.room[row.item], f"{where}: capacity")
            self.same(
                row.dry_mass_kg, self.unit_mass[row.item], f"{where}: dry mass curve"
            )

    def check_capacity(
        self,
        load: Amounts,
        rule: str,
        where: str,
        riders: Collection[str] = (),
        lifted: bool = False,
    ) -> None:
        """``rule`` is a node's storage mode: ``free``, ``tanks`` (fluids) or ``aboard`` (payload too).

        ``riders`` give no payload room. They take it, unless the arc itself has them ``lifted``.
        """
        if rule == "free":
            return
        vehicles = self.scenario.vehicles
        fluids = {name: amount for name, amount in load.items() if name in self.fluids}
        containers = {
            name: (self.holds[name], self.room[name] * amount)
            for name, amount in load.items()
        }
        self.at_most(
            sum(fluids.values()),
            stowed(fluids, list(containers.values())),
            f"{where}: fluid capacity",
        )
        if rule == "aboard" and any(
            vehicle.payload_capacity_kg is not None for vehicle in vehicles.values()
        ):
            carriers = [
                name
                for name in load
                if name in vehicles and (lifted or name not in riders)
            ]
            carried = sum(
                self.unit_mass[name] * amount
                for name, amount in load.items()
                if name not in carriers
            )
            in_own_tanks = stowed(fluids, [containers[name] for name in carriers])
            room = sum(
                (vehicles[name].payload_capacity_kg or 0) * load[name]
                for name in carriers
                if not lifted
            )
            self.at_most(carried - in_own_tanks, room, f"{where}: payload capacity")
