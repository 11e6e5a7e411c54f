"""The size of mass that matters in a scenario."""

import statistics

from isru.scenario.schema import Scenario


def typical_mass_kg(scenario: Scenario) -> float:
    """A little under the masses that a plan must move. Caps are left out, since they may stand for "no limit"."""
    by_mass = [
        demand
        for demand in scenario.demands.values()
        if not scenario.is_counted(demand.item)
    ]
    demands = [demand.amount for demand in by_mass if demand.price_usd is None]
    sales = [demand.amount for demand in by_mass if demand.price_usd is not None]
    masses = [vehicle.dry_mass_kg for vehicle in scenario.vehicles.values()]
    if not demands:
        masses += [
            commodity.unit_mass_kg for commodity in scenario.commodities.values()
        ]
        masses += [
            site.existing_kg or site.mass_kg or site.min_mass_kg
            for site in scenario.sites.values()
        ]
    least_cap = (
        min(*sales, *(plant.max_mass_kg for plant in scenario.plants.values()), 1e6)
        if sales
        else 1000.0
    )
    typical = (
        statistics.geometric_mean([*demands, *filter(None, masses)] or [least_cap]) / 8
    )
    return min(
        [typical, *(1000 * demand.amount for demand in by_mass)]
    )  # the least must stay clear of tolerances
