"""The audit's replay of purchases, sales, balances and costs."""

from typing import Any

from isru.audit.arithmetic import tally
from isru.audit.flights import Flights


class Replay(Flights):
    def run(self) -> list[str]:
        self.check_tables()
        if not self.faults:
            self.check_plants()
            self.check_vehicles()
            self.check_purchases()
            self.check_sales()
            self.check_flights()
            self.check_launchers()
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
        known |= {
            "supply": scenario.supplies,
            "demand": scenario.demands,
            "flight": set(self.plan.flights["flight"]),
        }
        self.require(
            self.plan.flights["flight"].is_unique,
            "flights: a flight number is used twice",
        )
        for name, frame in self.plan.tables.items():
            for column in frame.columns.intersection(list(known)):
                for value in set(frame[column]) - set(known[column]):
                    self.faults.append(f"{name}: unknown {column} {value}")
            for column, values in frame.select_dtypes("number").items():
                least = (
                    -1e300 if column == "cost_usd" else -self.dust
                )  # each cost is worked out again, sign and all
                self.require(
                    values.between(least, 1e300).all(),
                    f"{name}: {column} is negative or not a number",
                )
            for column in frame.columns.intersection(
                ["amount", "departs", "arrives", "start", "end"]
            ):
                for item, amount in zip(frame["item"], frame[column], strict=True):
                    if scenario.is_counted(item):
                        self.require(
                            min(amount % 1, -amount % 1) < 1e-6,
                            f"{name}: {amount:g} {item} is not whole",
                        )

    def check_purchases(self) -> None:
        drawn = tally()
        offers = {
            name: self.day.of(supply.days)
            for name, supply in self.scenario.supplies.items()
        }
        for row in self.rows("purchases"):
            supply, where = (
                self.scenario.supplies[row.supply],
                f"supply {row.supply} on day {row.day:g}",
            )
            on_offer = (row.item, row.node) == (
                supply.item,
                supply.node,
            ) and row.day in offers[row.supply]
            self.require(on_offer, f"{where}: is not on offer")
            drawn[row.supply, row.day] += row.amount
            if supply.amount is not None:
                self.at_most(
                    drawn[row.supply, row.day],
                    supply.amount,
                    where,
                    self.scenario.is_counted(row.item),
                )
            self.gained[row.node, row.day, row.item] += row.amount
            self.pay("supplies", row.item, row.day, row.amount * supply.price_usd)

    def check_sales(self) -> None:
        sold = tally()
        wanted = {
            name: self.day.of(demand.days)
            for name, demand in self.scenario.demands.items()
        }
        for row in self.rows("sales"):
            demand, where = (
                self.scenario.demands[row.demand],
                f"sale to {row.demand} on day {row.day:g}",
            )
            as_wanted = (row.item, row.node) == (
                demand.item,
                demand.node,
            ) and row.day in wanted[row.demand]
            self.require(
                as_wanted and demand.price_usd is not None,
                f"{where}: there is no such buyer",
            )
            sold[row.demand, row.day] += row.amount
            self.at_most(
                sold[row.demand, row.day],
                demand.amount,
                where,
                self.scenario.is_counted(row.item),
            )
            self.spent[row.node, row.day, row.item] += row.amount
            self.pay(
                "sales", row.demand, row.day, -row.amount * (demand.price_usd or 0)
            )

    def check_balances(self) -> None:
        for demand in self.scenario.demands.values():
            for day in self.day.of(demand.days) if demand.price_usd is None else ():
                self.spent[demand.node, day, demand.item] += demand.amount
        for name, site in self.scenario.sites.items():
            if site.existing_kg is None:
                material = self.scenario.plants[site.plant].built_from
                self.spent[site.node, self.day(site.day), material] += self.plant_mass[
                    name
                ]
        for (node, day, item), amount in self.spent.items():
            where = f"balance of {item} at {node} on day {day:g}"
            self.at_most(
                amount,
                self.gained[node, day, item],
                where,
                self.scenario.is_counted(item),
            )

    def check_costs(self) -> None:
        stated, total = tally(), sum(self.costs.values())
        rounding = (
            1e-7 * sum(map(abs, self.costs.values())) + 1e-6
        )  # the total may be a small difference
        for row in self.rows("costs"):
            stated[row.category, row.name] += row.cost_usd
        pairs = {
            f"cost of {' '.join(key)}": (stated[key], self.costs[key])
            for key in sorted({*stated, *self.costs})
        }
        for what, (said, found) in (
            pairs | {"total cost": (self.plan.total_cost_usd or 0, total)}
        ).items():
            self.require(
                abs(said - found) <= rounding,
                f"{what}: stated {said:,.2f}, but it works out at {found:,.2f}",
            )
        bound = self.plan.lower_bound_usd
        self.require(
            bound is None or bound <= total + rounding,
            "the lower bound is above the cost",
        )
