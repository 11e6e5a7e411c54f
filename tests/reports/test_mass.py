"""Where a plan's mass comes from, and where it goes."""

import math
from collections import Counter

import pytest
from builders import hop, well
from pytest import approx

import isru
from isru.plots.interactive.playback import Playback
from isru.reports.mass import BUILT, BURNT, DELIVERED, FED, LEFT, USED_UP, sinks


def balance(plan):
    playback = Playback(plan)
    sides = (playback.sources(math.inf), sinks(playback))
    return [{(label, item): amount for label in side for item, amount in side[label].items()} for side in sides]


def test_a_flight_burns_delivers_uses_up_and_leaves_its_tug():
    changes = {
        "arcs.up.cost_usd_per_kg": 1,
        "commodities.food": {},
        "supplies.food": {"item": "food", "node": "A", "days": 0},
        "vehicles.tug.uses_kg_per_flight": {"food": 100},
    }
    plan = isru.solve(hop(changes))
    fuel = plan.flights["mass_kg"].sum() / 2
    sources, fates = balance(plan)
    launched = {"tug": 1, "cargo": 2000, "food": 100, "fuel": fuel}
    assert sources == approx({("Launched from A", item): amount for item, amount in launched.items()})
    assert fates == approx(
        {(BURNT, "fuel"): fuel, (DELIVERED, "cargo"): 2000, (USED_UP, "food"): 100, (LEFT, "tug"): 1}
    )


def test_a_plant_is_built_fed_and_kept_up_and_has_a_by_product():
    # 7500 kg of output needs a plant of 750 kg.
    changes = {
        "commodities.ore": {},
        "commodities.slag": {},
        "supplies.ore": {"item": "ore", "node": "base", "days": 0, "price_usd": 0.01},
        "plants.well.makes": {"water": 2, "slag": 1},
        "plants.well.takes": {"ore": 3},
        "plants.well.upkeep_kg_per_kg_year": {"spares": 0.1},
    }
    sources, fates = balance(isru.solve(well(changes), gap=1e-9))
    supplied = {("Supplied at base", item): kg for item, kg in {"kit": 750, "ore": 7500, "spares": 75}.items()}
    assert sources == approx(supplied | {("Made at base", "water"): 5000, ("Made at base", "slag"): 2500})
    assert fates == approx(
        {(BUILT, "kit"): 750, (FED, "ore"): 7500, (USED_UP, "spares"): 75}
        | {(DELIVERED, "water"): 5000, (LEFT, "slag"): 2500}
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["depot", "mars", "staged", "drop_tank", "tanker", "mine"])
def test_the_two_sides_agree_for_each_item(name):
    """A fate below zero is not shown, so a wrong one unbalances the two sides."""
    plan = isru.solve(isru.example(name), gap=0.05)
    totals = [Counter(), Counter()]
    for total, side in zip(totals, balance(plan), strict=True):
        for (_, item), amount in side.items():
            total[item] += amount
    assert totals[1] == approx(+totals[0], rel=1e-5, abs=1e-2)
    burnt = sum(kg for (fate, _), kg in balance(plan)[1].items() if fate == BURNT)
    assert burnt == approx(plan.flights["burn_kg"].sum())
