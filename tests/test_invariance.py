"""Changes that must leave the optimum alone, on generated campaigns. Every plan here also passes the audit."""

import copy
from functools import cache

import numpy as np
import pytest
from builders import cost
from campaigns import draws, in_other_units, troubled_campaign
from pytest import approx

import isru

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")


def optimum_of(data, changes=None):
    """Infinite if there is no plan."""
    found = cost(isru.load(data, changes))
    return np.inf if found is None else found


@cache
def optimum(seed):
    return optimum_of(troubled_campaign(seed))


def test_the_campaigns_are_varied():
    plans = [plan for seed in range(10) if (plan := isru.solve(isru.load(troubled_campaign(seed)))).found]
    assert len(plans) >= 7
    assert any(plan.vehicles["designed"].any() for plan in plans)
    assert any(not set(plan.production["to_day"]) <= set(plan.stocks["to_day"]) for plan in plans)


@draws(8)
def test_units_of_mass_and_money(seed):
    rng = np.random.default_rng(seed)
    mass, money = 10 ** rng.uniform(-3, 3), 10 ** rng.uniform(0, 6)
    expected = optimum(seed) * money
    assert optimum_of(in_other_units(troubled_campaign(seed), mass, money)) == approx(expected, rel=1e-6)


@draws(8)
def test_options_too_dear_to_use(seed):
    data, rng = troubled_campaign(seed), np.random.default_rng(seed)
    price = 10.0 ** rng.integers(9, 14)
    options = {
        **{f"supplies.spot_{name}": demand | {"price_usd": price} for name, demand in data["demands"].items()},
        "arcs.direct": {"from": "home", "to": "moon", "flight_days": 2, "departs": [0, 100], "cost_usd_per_kg": price},
        "plants.gold": data["plants"]["mine"] | {"cost_usd": [[0, price], [900, 2 * price]]},
        "sites.gold": {"plant": "gold", "node": "moon", "day": 2},
        "supplies.dear_tug": data["supplies"]["tug"] | {"price_usd": price},
    }
    found = optimum_of(data, options)
    if optimum(seed) == np.inf:
        assert found > 1e-3 * price
    else:
        assert found == approx(optimum(seed), rel=1e-6)


def with_caps(data, kinds, cap):
    """Caps of these kinds at ``cap`` kg, with curves carried on at their last slope."""
    data = copy.deepcopy(data)

    def carried_on(curve, end):
        (x0, y0), (x1, y1) = curve[-2:]
        return [*curve, [end, y1 + (end - x1) * (y1 - y0) / (x1 - x0)]]

    for plant in data["plants"].values() if "plants" in kinds else ():
        plant |= {key: carried_on(plant[key][:4], cap) for key in ("throughput_kg_per_year", "cost_usd")}
        plant["max_mass_kg"] = cap
    for name, supply in data["supplies"].items() if "supplies" in kinds else ():
        supply["amount"] = cap // 1e4 if name in data["vehicles"] else cap
    for vehicle in data["vehicles"].values():
        if "payload" in kinds:
            vehicle["payload_capacity_kg"] = cap
        if "tanks" in kinds and (design := vehicle.get("design")):
            design["dry_mass_kg"] = carried_on(design["dry_mass_kg"], cap)
            design["cost_usd"] = carried_on(design["cost_usd"], design["dry_mass_kg"][-1][1])
        elif "tanks" in kinds:
            vehicle["propellant_capacity_kg"] = cap
    return data


@draws(8)
def test_caps_that_never_bind(seed):
    data, rng = troubled_campaign(seed), np.random.default_rng(seed)
    kinds = rng.choice(["plants", "supplies", "payload", "tanks"], rng.integers(1, 4), replace=False)
    generous = 10.0 ** rng.integers(7, 13)
    expected = optimum_of(with_caps(data, kinds, 1.5e5))  # no plan here moves a third of that
    assert optimum_of(with_caps(data, kinds, generous)) == approx(expected, rel=1e-6)


@draws(8)
def test_an_outage_equals_a_wait_that_is_cut_by_events(seed):
    # With an event on each day that an outage starts or ends, no wait has a change within it.
    data, free = troubled_campaign(seed), {"nodes.moon.storage": "free"}
    days = {outage[key] for outage in data["outages"].values() for key in ("from_day", "to_day")}
    events = {"supplies.nothing": {"item": "kit", "node": "moon", "days": sorted(days), "amount": 0}}
    assert optimum_of(data, free) == approx(optimum_of(data, free | events), rel=1e-6)


@draws(4)
def test_an_outage_at_full_level_changes_nothing(seed):
    first, last = sorted(np.random.default_rng(seed).uniform(0, 204, 2).tolist())
    idle = {"outages.none": {"site": "still", "from_day": first, "to_day": last, "level": 1}}
    assert optimum_of(troubled_campaign(seed), idle) == approx(optimum(seed), rel=1e-6)


@draws(8)
def test_days_that_are_rounded_differently(seed):
    data, rng = troubled_campaign(seed), np.random.default_rng(seed)
    shift = rng.choice([1 / 6, 1 / 3, 2 / 3, 1 / 7, 0.1, 0.0000005])

    def written(day):
        return round(day + shift, rng.choice([6, 7, 15]))

    data["horizon_days"] = written(202)  # the day of the last arrivals and demands
    for section in ("arcs", "supplies", "demands", "sites", "outages"):
        for entry in data[section].values():
            for key in sorted(entry.keys() & {"departs", "days", "day", "from_day", "to_day"}):
                if isinstance(days := entry[key], dict):
                    entry[key] = days | {"first": written(days["first"])}
                else:
                    entry[key] = list(map(written, days)) if isinstance(days, list) else written(days)
    assert optimum_of(data) == approx(optimum(seed), rel=1e-6)
