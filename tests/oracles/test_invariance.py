"""What must hold for any scenario, tried on seeded random ones. Every plan here also passes the audit."""

import copy
import json
import re
from functools import cache

import numpy as np
import pytest
from builders import cost
from campaigns import draws, in_other_units, random_campaign, troubled_campaign
from pytest import approx
from real_campaigns import real_campaign
from searches import use

import isru
from isru.scenario.money import on_offer_usd

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")
every_generator = pytest.mark.parametrize("campaign", [random_campaign, troubled_campaign, real_campaign])


def optimum_of(data, changes=None, **options):
    """Infinite if there is no plan."""
    found = cost(isru.load(data, changes), **options)
    return np.inf if found is None else found


@cache
def optimum(seed, campaign=troubled_campaign):
    return optimum_of(campaign(seed))


@pytest.mark.slow
def test_the_campaigns_are_varied():
    plans = [
        plan for seed in (0, 3, 5, 6, 7) if (plan := isru.solve(isru.load(troubled_campaign(seed)), gap=0.01)).found
    ]
    assert len(plans) == 5
    assert max(plan.plant_mass_kg["still"] for plan in plans) > 200
    assert any(plan.vehicles["designed"].any() for plan in plans)
    assert any(not set(plan.production["to_day"]) <= set(plan.stocks["to_day"]) for plan in plans)


@draws(3, 4, 5, 6, 7, 20)
def test_every_search_agrees_with_the_plain_formulation(seed, monkeypatch):
    expected = optimum_of(random_campaign(seed), formulation="plain")
    use(monkeypatch, seed)
    assert optimum_of(random_campaign(seed), threads=1 + (seed % 4 == 1)) == approx(expected, rel=1e-6)


@every_generator
@draws(3, 5)
def test_units_of_mass_and_money(seed, campaign):
    rng = np.random.default_rng(seed)
    mass, money = 10 ** rng.uniform(-3, 3), 10.0 ** [-2, -4, 2, 6][seed % 4] * rng.uniform(1, 2)
    rounding = 1e-6 * on_offer_usd(isru.load(campaign(seed)))  # a total may be a small difference of large sums
    found = optimum_of(in_other_units(campaign(seed), mass, money)) / money
    assert found == approx(optimum(seed, campaign), rel=1e-6, abs=rounding + 1e-6)


@every_generator
@draws(3, 5)
def test_a_loose_gap_gives_a_valid_bound_and_the_cash_flow_adds_up(seed, campaign):
    plan = isru.solve(isru.load(campaign(seed)), gap=0.2)
    best = optimum(seed, campaign)
    assert plan.found == (best < np.inf)
    if plan.found:
        rounding = 1e-7 * abs(best) + 0.01
        assert plan.lower_bound_usd - rounding <= best <= plan.total_cost_usd + rounding
        assert 0 <= plan.gap <= 0.2
        assert plan.cash_flow["discounted_usd"].sum() == approx(plan.net_present_value_usd, abs=1e-6)


@draws(3, 5, 6)
def test_an_added_option_never_raises_the_cost(seed):
    # These add no event: one that did could force stock into tanks, and so raise the cost.
    arc = {"from": "home", "to": "moon", "flight_days": 2, "departs": [0, 100], "cost_usd_per_kg": 25}
    for option in ({"arcs.direct": arc}, {"sites.second": {"plant": "still", "node": "moon", "day": 102}}):
        assert optimum_of(troubled_campaign(seed), option) <= optimum(seed) * (1 + 1e-6)


@draws(3, 5, 6)
def test_renaming_and_reordering_change_nothing(seed):
    names = r'"(home|orbit|moon|ox|h2|tug|tank|crew|still|up)"'
    text = re.sub(names, lambda name: f'"é {name[1][::-1]}"', json.dumps(troubled_campaign(seed)))
    data = json.loads(text, object_pairs_hook=lambda pairs: dict(reversed(pairs)))
    assert optimum_of(data) == approx(optimum(seed), rel=1e-6)


@draws(3, 5, 6)
def test_a_straight_curve_equals_its_linear_twin(seed):
    curves = ("plants.still.cost_usd", "plants.mine.cost_usd")
    straight = {curve: {"slope": 7, "change": 0, "every_kg": 130} for curve in curves}
    linear = {curve: [[0, 0], [900, 0]] for curve in curves} | {"supplies.kit.price_usd": 1 + 7}
    data = troubled_campaign(seed)
    assert optimum_of(data, straight) == approx(optimum_of(data, linear), rel=1e-6)


@draws(3, 5, 6, 8)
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


@draws(0, 3, 5, 6)
def test_caps_that_never_bind(seed):
    data, rng = troubled_campaign(seed), np.random.default_rng(seed)
    kinds = rng.choice(["plants", "supplies", "payload", "tanks"], rng.integers(1, 4), replace=False)
    generous = 10.0 ** rng.integers(7, 13)
    expected = optimum_of(with_caps(data, kinds, 1.5e5))  # no plan here moves a third of that
    assert optimum_of(with_caps(data, kinds, generous)) == approx(expected, rel=1e-6)


@draws(3, 5, 6)
def test_an_outage_equals_a_wait_that_is_cut_by_events(seed):
    # With an event on each day that an outage starts or ends, no wait has a change within it.
    data, free = troubled_campaign(seed), {"nodes.moon.storage": "free"}
    days = {outage[key] for outage in data["outages"].values() for key in ("from_day", "to_day")}
    events = {"supplies.nothing": {"item": "kit", "node": "moon", "days": sorted(days), "amount": 0}}
    assert optimum_of(data, free) == approx(optimum_of(data, free | events), rel=1e-6)


@draws(3, 5, 6)
def test_an_outage_at_full_level_changes_nothing(seed):
    first, last = sorted(np.random.default_rng(seed).uniform(0, 204, 2).tolist())
    idle = {"outages.none": {"site": "still", "from_day": first, "to_day": last, "level": 1}}
    assert optimum_of(troubled_campaign(seed), idle) == approx(optimum(seed), rel=1e-6)


@draws(0, 3, 5, 6, 7)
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
