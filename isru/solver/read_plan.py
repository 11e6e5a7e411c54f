"""Reads the values of a solved framework into the tables of a plan."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from isru.model.amounts import Amounts
from isru.model.flows import Flows
from isru.model.framework import Framework
from isru.model.scale import Structure
from isru.model.transformation import burn
from isru.network import Draw, Sale
from isru.plan import Plan, Status, cash_flow
from isru.plan.tables import TABLES, make_table
from isru.scenario.curves import Array
from isru.scenario.schema import Demand, Supply
from isru.scenario.sizes import typical_mass_kg

Row = tuple[Any, ...]


def read_plan(framework: Framework, status: Status, has_rules: bool) -> Plan:
    """Return the plan that the framework's variables hold, if the status has one.

    ``has_rules`` says that an added constraint may have asked for a plant of no mass,
    output or cost, so that such a plant counts as built.
    """
    scenario = framework.flows.scenario
    if status in ("infeasible", "no_plan"):
        return Plan(scenario, status)
    rows = read_rows(framework, has_rules)
    tables = {name: make_table(name, rows[name]) for name in TABLES}
    total = float(tables["costs"]["cost_usd"].sum())
    plan = Plan(scenario, status, total, None, tables)
    return replace(plan, warnings=tuple(_cap_warnings(plan)))


def read_rows(framework: Framework, has_rules: bool) -> dict[str, list[Row]]:
    """Return the rows of each table of that plan."""
    flows = framework.flows
    scenario = flows.scenario
    draws, sales = flows.network.draws, flows.network.sales
    rows = _leg_rows(framework)
    rows["purchases"] = list(_trades(flows, draws, scenario.supplies, flows.drawn))
    rows["production"] = _production(framework)
    rows["vented"] = list(_vented(framework))
    rows["plants"] = list(_plants(framework, has_rules))
    rows["vehicles"] = list(_vehicles(framework))
    rows["launchers"] = list(_launchers(framework))
    rows["sales"] = list(_trades(flows, sales, scenario.demands, framework.sales.sold))
    used = cash_flow.developed_types(scenario, rows)
    developed = framework.development.developed
    unused = [each for each in developed if developed[each].value and each not in used]
    rows["unused_development"] = list(unused)
    rows["costs"] = list(cash_flow.costs(scenario, rows))
    return rows


def _leg_rows(framework: Framework) -> dict[str, list[Row]]:
    """Return the rows of the stocks, flights, loads and riders."""
    flows = framework.flows
    columns = flows.columns
    rows: dict[str, list[Row]] = defaultdict(list)
    legs = zip(flows.network.legs, flows.load.value, _arrivals(framework), strict=True)
    for leg, x, arrives in legs:
        if not (x.any() or arrives.any()):
            continue
        items = [
            (name, x[k], arrives[k])
            for name, k in columns.index.items()
            if x[k] or arrives[k]
        ]
        if leg.arc is None:
            rows["stocks"] += [(*leg.start, leg.end.day, *item) for item in items]
        elif items:
            number = len(rows["flights"])
            route = (leg.arc, leg.start.node, leg.end.node, leg.start.day, leg.end.day)
            vehicles = sum(x[columns.index[name]] for name in leg.stack)
            mass_kg = columns.mass @ x
            burn_kg = burn(flows.scenario, columns, leg) @ x
            rows["flights"].append((number, *route, vehicles, mass_kg, burn_kg))
            rows["loads"] += [(number, *item) for item in items]
            riders = [name for name, _, _ in items if name in leg.riders]
            rows["riders"] += [(number, name) for name in riders]
    return rows


def _arrivals(framework: Framework) -> Array:
    """Return what arrives on each leg, without the round-off of a tank burnt dry."""
    flows = framework.flows
    load = flows.load.value
    if not load.size:
        return load
    arriving = framework.arriving.value.reshape(load.shape)
    typical = typical_mass_kg(flows.scenario)
    size = np.where(flows.columns.counted, min(typical, 1), typical)
    return np.where(arriving < 1e-9 * size + 1e-12 * load, 0.0, arriving)


def _trades(
    flows: Flows,
    trades: Sequence[Draw | Sale],
    entries: Mapping[str, Supply | Demand],
    amounts: Amounts,
) -> Iterator[Row]:
    """Yield a row for each draw from a supply, or sale to a demand, that is made."""
    for (name, event, _), row in zip(trades, amounts.value, strict=True):
        item = entries[name].item
        amount = row[flows.columns.index[item]]
        if amount:
            yield name, item, *event, amount


def _launchers(framework: Framework) -> Iterator[Row]:
    launchers = framework.launchers
    for slot, number in zip(launchers.slots, launchers.bought.value[:, 0], strict=True):
        if number:
            yield *slot, number


def _production(framework: Framework) -> list[Row]:
    sites = framework.flows.scenario.sites
    outputs = framework.production.output.value[:, 0]
    rows = [
        (run.site, sites[run.site].node, run.from_day, run.to_day, kg)
        for run, kg in zip(framework.flows.network.runs, outputs, strict=True)
        if kg
    ]
    order = list(sites)
    return sorted(rows, key=lambda row: order.index(row[0]))


def _vented(framework: Framework) -> Iterator[Row]:
    flows, venting = framework.flows, framework.venting
    for (leg, day), amounts in zip(venting.moments, venting.vented.value, strict=True):
        for item, column in flows.columns.index.items():
            if amounts[column]:
                yield flows.network.legs[leg].start.node, day, item, amounts[column]


def _plants(framework: Framework, has_rules: bool) -> Iterator[Row]:
    for name, plant in framework.plants.items():
        site = framework.flows.scenario.sites[name]
        made, mass, throughput, cost = _values(plant)
        # A plant of no mass, output or cost is not built, unless it was asked for.
        asked_for = has_rules or site.min_mass_kg is not None
        is_billed = plant.yearly_cost is not None and plant.yearly_cost.value
        built = made > 0.5 and bool(
            mass or throughput or cost or is_billed or asked_for
        )
        existing = site.existing_kg is not None
        yield name, site.plant, site.node, site.day, existing, built, mass, throughput


def _vehicles(framework: Framework) -> Iterator[Row]:
    flows = framework.flows
    drawn = flows.drawn.value.sum(axis=0)
    for name in {**flows.scenario.vehicles, **framework.designs}:
        count = drawn[flows.columns.index[name]]
        designed = name in framework.designs
        if not designed:
            vehicle = flows.scenario.vehicles[name]
            size = vehicle.propellant_capacity_kg, vehicle.dry_mass_kg
        elif count:
            _, capacity, dry_mass, _ = _values(framework.designs[name])
            size = capacity, dry_mass
        else:
            size = 0.0, 0.0
        yield name, designed, count, *size


def _values(structure: Structure) -> list[float]:
    parts = (structure.made, structure.size, structure.rating, structure.cost)
    return [float(np.sum(part.value)) for part in parts]


def _cap_warnings(plan: Plan) -> Iterator[str]:
    for name, mass in plan.plant_mass_kg.items():
        site = plan.scenario.sites[name]
        cap = plan.scenario.plants[site.plant].max_mass_kg
        if site.mass_kg is None and mass >= cap * (1 - 1e-6):
            yield (
                f"{name} sits at its max_mass_kg of {mass:,.0f}, "
                "so that cap may be deciding the answer"
            )
