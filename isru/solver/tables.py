"""A solved framework's values as the tables of a plan."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd

from isru.model.framework import Framework
from isru.model.scale import Structure
from isru.model.transformation import burn
from isru.plan import cash_flow as cash
from isru.plan.result import TABLES, table
from isru.scenario.sizes import typical_mass_kg


def read_tables(framework: Framework, has_rules: bool) -> dict[str, pd.DataFrame]:
    reader = Reader(framework)
    reader.purchases()
    reader.legs()
    reader.production()
    reader.plants(has_rules)
    reader.vehicles()
    reader.launchers()
    reader.sales()
    tables = {name: table(name, reader.rows[name]) for name in TABLES}
    return tables | {"costs": table("costs", cash.costs(reader.scenario, tables))}


def _values(structure: Structure) -> list[float]:
    return [
        float(np.sum(part.value))
        for part in (structure.made, structure.size, structure.rating, structure.cost)
    ]


class Reader:
    def __init__(self, framework: Framework) -> None:
        self.framework, self.flows = framework, framework.flows
        self.scenario, self.network, self.columns = (
            self.flows.scenario,
            self.flows.network,
            self.flows.columns,
        )
        self.rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)

    def purchases(self) -> None:
        for draw, amounts in zip(
            self.network.draws, self.flows.drawn.value, strict=True
        ):
            supply = self.scenario.supplies[draw.supply]
            if amount := amounts[self.columns.index[supply.item]]:
                self.rows["purchases"].append(
                    (draw.supply, supply.item, *draw.event, amount)
                )

    def sales(self) -> None:
        for sale, amounts in zip(
            self.network.sales, self.framework.sales.sold.value, strict=True
        ):
            item = self.scenario.demands[sale.demand].item
            if amount := amounts[self.columns.index[item]]:
                self.rows["sales"].append((sale.demand, item, *sale.event, amount))

    def launchers(self) -> None:
        bought = zip(
            self.framework.launchers.slots,
            self.framework.launchers.bought.value[:, 0],
            strict=True,
        )
        self.rows["launchers"] = [(*slot, number) for slot, number in bought if number]

    def legs(self) -> None:
        load = self.flows.load.value
        arriving = (
            self.framework.arriving.value.reshape(load.shape) if load.size else load
        )
        # What is burnt to the last drop arrives as a rounding error.
        dust = 1e-9 * np.minimum(
            typical_mass_kg(self.scenario), np.where(self.columns.counted, 1, np.inf)
        )
        arriving = np.where(arriving < dust + 1e-12 * load, 0.0, arriving)
        for leg, x, arrives in zip(self.network.legs, load, arriving, strict=True):
            items = [
                (name, x[k], arrives[k])
                for name, k in self.columns.index.items()
                if x[k] or arrives[k]
            ]
            if leg.arc is None:
                self.rows["stocks"] += [
                    (*leg.start, leg.end.day, *item) for item in items
                ]
            elif items:
                number = len(self.rows["flights"])
                fleet = {name: x[self.columns.index[name]] for name in leg.stack}
                route = (
                    leg.arc,
                    leg.start.node,
                    leg.end.node,
                    leg.start.day,
                    leg.end.day,
                )
                burn_kg = burn(self.scenario, self.columns, leg) @ x
                self.rows["flights"].append(
                    (
                        number,
                        *route,
                        sum(fleet.values()),
                        self.columns.mass @ x,
                        burn_kg,
                    )
                )
                self.rows["loads"] += [(number, *item) for item in items]
                self.rows["riders"] += [
                    (number, name) for name, *_ in items if name in leg.riders
                ]

    def production(self) -> None:
        outputs = zip(
            self.network.runs, self.framework.production.output.value[:, 0], strict=True
        )
        sites = self.scenario.sites
        rows = [
            (run.site, sites[run.site].node, run.from_day, run.to_day, kg)
            for run, kg in outputs
            if kg
        ]
        self.rows["production"] = sorted(
            rows, key=lambda row: list(sites).index(row[0])
        )

    def plants(self, has_rules: bool) -> None:
        for name, plant in self.framework.plants.items():
            site, (made, mass, throughput, cost) = (
                self.scenario.sites[name],
                _values(plant),
            )
            # A plant of no mass, output or cost is built only in name, unless something asked for it.
            built = made > 0.5 and bool(
                mass or throughput or cost or site.min_mass_kg is not None or has_rules
            )
            place = (name, site.plant, site.node, site.day)
            self.rows["plants"].append(
                (*place, site.existing_kg is not None, built, mass, throughput)
            )

    def vehicles(self) -> None:
        drawn = self.flows.drawn.value.sum(axis=0)
        for name in {**self.scenario.vehicles, **self.framework.designs}:
            count = drawn[self.columns.index[name]]
            if design := self.framework.designs.get(name):
                _, capacity, dry_mass, _ = _values(design) if count else [0.0] * 4
                self.rows["vehicles"].append((name, True, count, capacity, dry_mass))
            else:
                vehicle = self.scenario.vehicles[name]
                self.rows["vehicles"].append(
                    (
                        name,
                        False,
                        count,
                        vehicle.propellant_capacity_kg,
                        vehicle.dry_mass_kg,
                    )
                )
