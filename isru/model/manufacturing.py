"""Whether a structure is made, and at what cost (Eqs. 15-21).

A structure that is not made has no interval on, so its size and cost are already 0.
The products Y J and Y F therefore need no big-M constraints (Eqs. 18-21, 24-27).
"""

import cvxpy as cp

from isru.model.scale import Structure, fixed, one_interval
from isru.scenario.curves import design_curves, piecewise
from isru.scenario.money import discount
from isru.scenario.schema import Design, Plant, Scenario, Site


def plant(site: Site, kind: Plant) -> Structure:
    """Return the plant at a site, with Y of Eq. (15) and its cost z of Eq. (17)."""
    operating = kind.operating_usd_per_year
    if site.existing_kg is not None:
        mass = site.existing_kg
        rate = piecewise(kind.throughput_kg_per_year, mass).y[-1]
        yearly = piecewise(operating, mass) if operating else None
        return fixed(mass, rate, cost=0.0, made=mass > 0, yearly=yearly)

    least = site.min_mass_kg or 0.0
    most = kind.max_mass_kg
    if site.mass_kg is not None:
        least = most = site.mass_kg
    throughput = piecewise(kind.throughput_kg_per_year, most).between(least, most)
    cost = piecewise(kind.cost_usd, most).between(least, most)
    yearly = piecewise(operating, most).between(least, most) if operating else None
    if least == most:
        return fixed(most, throughput.y[0], cost.y[0], made=most > 0, yearly=yearly)

    structure = one_interval(throughput, cost, yearly)
    if site.min_mass_kg is not None:
        structure.constraints.append(structure.made == 1)
    return structure


def unit_design(design: Design) -> Structure:
    """Return the capacity, dry mass and cost of one unit of a vehicle or tank."""
    dry_mass, cost_by_mass = design_curves(design)
    cost = cost_by_mass.of(dry_mass)
    capacity = design.capacity_kg
    if capacity is not None:
        return fixed(capacity, float(dry_mass(capacity)), float(cost(capacity)))
    return one_interval(dry_mass, cost)


def manufacturing_cost(
    scenario: Scenario, plants: dict[str, Structure]
) -> cp.Expression:
    """Return the plants' cost of Eq. (16), each paid on its site's day.

    The cost of a plant that is not made is already 0, which implies Eqs. (18)-(21).
    """
    total = cp.Constant(0.0)
    for name, plant in plants.items():
        total += discount(scenario, scenario.sites[name].day) * plant.cost
    return total
