"""The least by which a campaign without a plan falls short of its needs."""

from collections import defaultdict
from typing import Any

from isru.model.columns import Columns
from isru.network import expand
from isru.plan import Plan, Shortfall
from isru.scenario import Scenario
from isru.scenario.curves import design_curves
from isru.scenario.schema import DAYS_PER_YEAR

FREE_CURVE = {"slope": 0, "change": 0, "every_kg": 1e15}


def _needs(scenario: Scenario) -> list[tuple[str, str, list[float], float]]:
    """Item, node, days and amount: the demands, and the delivery and upkeep of plants that must be there."""
    network = expand(scenario)
    demands = [
        demand for demand in scenario.demands.values() if demand.price_usd is None
    ]
    needs = [(d.item, d.node, network.calendar.days(d.days), d.amount) for d in demands]
    for name, site in scenario.sites.items():
        plant, built = (
            scenario.plants[site.plant],
            site.min_mass_kg or site.mass_kg or 0.0,
        )
        needs.append((plant.built_from, site.node, [site.day], built))
        days_alive: dict[float, float] = defaultdict(
            float
        )  # by the first day of the wait
        for run in network.runs:
            if run.site == name:
                days_alive[network.legs[run.leg].start.day] += run.to_day - run.from_day
        for first, days in days_alive.items():
            kg_years = (site.existing_kg or built) * days / DAYS_PER_YEAR
            needs += [
                (item, site.node, [first], rate * kg_years)
                for item, rate in plant.upkeep_kg_per_kg_year.items()
            ]
    return [need for need in needs if need[3]]


def free_of_charge(scenario: Scenario) -> dict[str, Any]:
    """The scenario's data with no cost and no income, so that any plan is a best one."""
    data: dict[str, Any] = scenario.to_dict() | {"discount_rate_per_year": 0}
    for section in ("commodities", "vehicles", "arcs", "plants", "supplies", "demands"):
        for entry in data.get(section, {}).values():
            for part in (entry, entry.get("design", {}), entry.get("launcher", {})):
                for key in [key for key in part if "_usd" in key]:
                    part[key] = FREE_CURVE if isinstance(part[key], list | dict) else 0
    return data


def elastic(scenario: Scenario) -> Scenario:
    """The scenario with everything free, and each need on offer on the spot at a dollar for each kg."""
    data = free_of_charge(scenario)
    mass = {
        name: item.unit_mass_kg or 1.0 for name, item in scenario.commodities.items()
    }
    mass |= {
        name: vehicle.dry_mass_kg or 1.0 for name, vehicle in scenario.vehicles.items()
    }
    for name, design in Columns(scenario).designs.items():
        mass[name] = max(float(design_curves(design)[0].y.mean()), 1.0)
    prefix = (
        max(scenario.supplies, key=len, default="") + " short "
    )  # longer than any name in use
    for number, (item, node, days, amount) in enumerate(_needs(scenario)):
        offer = {
            "item": item,
            "node": node,
            "days": days,
            "amount": amount,
            "price_usd": mass[item],
        }
        data["supplies"][f"{prefix}{number}"] = offer
    return Scenario.model_validate(data)


def shortfalls(scenario: Scenario, elastic_plan: Plan) -> tuple[Shortfall, ...]:
    short = elastic_plan.purchases[
        ~elastic_plan.purchases["supply"].isin(scenario.supplies)
    ]
    totals = short.groupby(["day", "node", "item"], as_index=False)[["amount"]].sum()
    return tuple(Shortfall(**row) for row in totals.to_dict("records"))
