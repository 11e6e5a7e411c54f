"""Eqs. 5-27 and 38-40, in both formulations."""

from functools import partial

import builders
import pytest
from builders import well
from pytest import approx

import isru
from isru.scenario.curves import piecewise

COST, RATE = "plants.well.cost_usd", "plants.well.throughput_kg_per_year"


@pytest.fixture(params=["plain", "tuned"])
def cost(request):
    return partial(builders.cost, formulation=request.param)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 10_000),
        ({COST: [[0, 0], [200, 8000], [1000, 16_000]]}, 8000 + 300 * 10),  # concave
        ({COST: [[0, 0], [200, 2000], [1000, 162_000]]}, 2000 + 3000 * 10),  # convex: stop at 200 kg, buy the rest
        ({COST: [[0, 0], [100, 500], [300, 20_500], [1000, 21_200]]}, 20_700),  # neither
        ({COST: [[0, 9000], [700, 9000], [800, 2000], [1000, 9000]]}, 2000),  # a dip beyond the size needed
        ({RATE: [[0, 0], [400, 1000], [1000, 25_000]]}, 20 * 500),  # convex throughput
        ({RATE: [[0, 0], [100, 4000], [1000, 13_000]], COST: [[0, 0], [150, 3000], [1000, 11_500]]}, 3500),
    ],
)
def test_curves(cost, changes, expected):
    assert cost(well(changes)) == approx(expected)


def test_fixed_charge_is_paid_only_if_built(cost):
    assert cost(well({COST: [[0, 39_000], [1000, 59_000]]})) == approx(49_000)
    assert cost(well({COST: [[0, 41_000], [1000, 61_000]]})) == approx(50_000)
    assert isru.solve(well({COST: [[0, 41_000], [1000, 61_000]]})).plant_mass_kg == {"well": 0}


def test_deployment_needs_delivery(cost):
    assert cost(well({"supplies.kit.price_usd": 5})) == approx(500 * 25)
    assert cost(well({"supplies.kit.amount": 300})) == approx(300 * 20 + 2000 * 10)


def test_a_late_plant_has_less_time(cost):
    assert cost(well({"sites.well.day": 182.5})) == approx(1000 * 20)


def test_upkeep_is_paid_running_or_not(cost):
    upkeep = {"plants.well.upkeep_kg_per_kg_year": {"spares": 0.1}}
    assert cost(well(upkeep)) == approx(500 * (20 + 3))
    assert cost(well(upkeep | {"sites.well.existing_kg": 900})) == approx(900 * 3)


@pytest.mark.parametrize(
    ("key", "mass", "expected"),
    [
        ("min_mass_kg", 800, 16_000),
        ("min_mass_kg", 1000, 20_000),
        ("min_mass_kg", 100, 10_000),
        ("existing_kg", 200, 30_000),
        ("mass_kg", 200, 4000 + 30_000),
        ("mass_kg", 0, 50_000),
    ],
)
def test_given_masses(cost, key, mass, expected):
    assert cost(well({f"sites.well.{key}": mass})) == approx(expected)


def test_plants_feed_each_other_within_a_wait(cost):
    # 4000 kg of gas is 8/10 of 5000 kg of output, which takes 6000 kg of water: 600 kg of well and 500 of splitter.
    splitter = well().to_dict()["plants"]["well"] | {"takes": {"water": 12}, "makes": {"gas": 8, "spares": 2}}
    changes = {
        "commodities.gas": {},
        "plants.splitter": splitter,
        "sites.splitter": {"plant": "splitter", "node": "base", "day": 0},
        "demands.water": {"item": "gas", "node": "base", "days": 365, "amount": 4000},
    }
    assert cost(well(changes)) == approx(20 * (600 + 500))


def test_output_kept_past_an_event_needs_a_tank(cost):
    fluid = {"commodities.drum": {"holds": "water", "capacity_kg_per_kg": 40}}
    assert cost(well(fluid)) == approx(10_000)
    assert cost(well(fluid | {"supplies.kit.days": [0, 182.5]})) == approx(20_000)


def test_the_papers_curves():
    swe, dwe = isru.paper.case("concentrated").plants.values()
    assert piecewise(swe.throughput_kg_per_year, 9000)(7000) == approx(10.5 * (3000 + 1.1 * 3000 + 1.21 * 1000))
    assert piecewise(dwe.throughput_kg_per_year, 9000)(4000) == approx(35 * (3000 + 1.1 * 1000))
    assert piecewise(swe.cost_usd, 9000)([1, 1000, 7000]) == approx([10e6, 10e6, 30e6 + 27e6 + 8.1e6])


def test_warning_at_the_cap():
    assert "max_mass_kg" in isru.solve(well({"plants.well.max_mass_kg": 400})).warnings[0]
    assert isru.solve(well()).warnings == ()
