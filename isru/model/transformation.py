"""Q of Eq. (2) for one leg: what becomes of a load on the way."""

import math

import numpy as np

from isru.model.columns import Columns
from isru.network import Leg
from isru.scenario import Scenario
from isru.scenario.curves import Array


def burn(scenario: Scenario, columns: Columns, leg: Leg) -> Array:
    """Return the row that, times x, is the propellant burnt (the rocket equation)."""
    delta_v = scenario.arcs[leg.arc].delta_v_km_s if leg.arc else 0.0
    if not leg.stack:
        # With no engine, all mass counts as burnt, so H lets none cross a delta-v.
        return columns.mass.copy() if delta_v > 0 else np.zeros(columns.size)
    exhaust_km_s = scenario.vehicles[leg.stack[0]].isp_s * scenario.g0_m_s2 / 1000
    share_burnt = -math.expm1(-delta_v / exhaust_km_s)  # 1 - exp(-dv / Isp g0)
    return share_burnt * columns.mass


def decay_per_day(scenario: Scenario, columns: Columns, leg: Leg) -> Array:
    """Return each item's boil-off rate: after t days, exp(-rate * t) is left."""
    lost = {name: item.boil_off_per_day for name, item in scenario.commodities.items()}
    if leg.arc is None:
        lost |= scenario.nodes[leg.start.node].boil_off_per_day
    return -np.log1p(-columns.vector(lost))


def surviving_share(decay: Array) -> Array:
    """Return the share that outlasts boil-off, of an amount added evenly over a time.

    ``decay`` is the rate times that time, and the share is (1 - exp(-decay)) / decay.
    """
    all_of_it = np.ones(len(decay))
    return np.divide(-np.expm1(-decay), decay, out=all_of_it, where=decay > 0)


def transformation(scenario: Scenario, columns: Columns, leg: Leg) -> Array:
    """Return Q of Eq. (2): Q x arrives, after the burn, consumables and boil-off."""
    after_start = np.eye(columns.size)
    if leg.stack:
        mixture = columns.vector(scenario.vehicles[leg.stack[0]].mixture)
        after_start -= np.outer(mixture / mixture.sum(), burn(scenario, columns, leg))
    for name in leg.stack:
        uses = columns.vector(scenario.vehicles[name].uses_kg_per_flight)
        after_start[:, columns.index[name]] -= uses

    used_on_the_way = np.zeros((columns.size, columns.size))
    for name, commodity in scenario.commodities.items():
        uses = columns.vector(commodity.uses_kg_per_day) * leg.days
        used_on_the_way[:, columns.index[name]] = uses

    decay = decay_per_day(scenario, columns, leg) * leg.days
    left = np.diag(np.exp(-decay)) @ after_start
    return left - np.diag(surviving_share(decay)) @ used_on_the_way
