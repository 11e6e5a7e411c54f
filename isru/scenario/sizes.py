"""The size of mass that matters in a scenario."""

import statistics

from isru.scenario.schema import Scenario


def typical_mass_kg(scenario: Scenario) -> float:
    """A little under the masses that a plan must move. Caps are left out, since they may stand for "no limit"."""
    demands = [demand.amount for demand in scenario.demands.values() if not scenario.is_counted(demand.item)]
    masses = [vehicle.dry_mass_kg for vehicle in scenario.vehicles.values()]
    if not demands:
        masses += [commodity.unit_mass_kg for commodity in scenario.commodities.values()]
        masses += [site.existing_kg or site.mass_kg or site.min_mass_kg for site in scenario.sites.values()]
    typical = statistics.geometric_mean([*demands, *filter(None, masses)] or [1000.0]) / 8
    return min([typical, *(1000 * amount for amount in demands)])  # the least demand must stay clear of tolerances
