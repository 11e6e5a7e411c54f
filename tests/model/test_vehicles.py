"""Eqs. 28 and 33-37. A tug of capacity C weighs 500 + C / 5 kg, and costs $100 more than that."""

import pytest
from builders import SIZED, cost, hop
from pytest import approx

import isru

both = pytest.mark.parametrize("formulation", ["plain", "tuned"])


@both
def test_sized_tug(formulation):
    # The burn fills the tank: C = 2000 + 500 + C / 5.
    plan = isru.solve(hop(SIZED), formulation=formulation)
    assert plan.summary()["vehicle_designs"] == {"tug": approx({"propellant_capacity_kg": 3125, "dry_mass_kg": 1125})}
    assert plan.total_cost_usd == approx(500 + 1225 + 3125)


@both
def test_units_of_a_type_share_one_design(formulation):
    # Three tugs, since two carry at most 15,000 kg: 3 C = 18,000 + 3 (500 + C / 5), so C = 8125.
    assert cost(hop(SIZED | {"demands.cargo.amount": 18_000}), formulation=formulation) == approx(
        3 * (500 + 2225 + 8125)
    )
    # A second tug for 400 kg must be as heavy as the first.
    later = {"arcs.up.departs": [0, 3], "demands.more": {"item": "cargo", "node": "B", "days": 4, "amount": 400}}
    scenario = hop(SIZED | later | {"nodes.B.storage": "none"})
    assert cost(scenario, formulation=formulation) == approx(2 * 1725 + 3125 + 1525)


def test_fixed_design():
    assert cost(hop(SIZED | {"vehicles.tug.design.capacity_kg": 5000})) == approx(500 + 1600 + 3500)


def test_a_design_that_is_not_drawn_costs_nothing():
    plan = isru.solve(hop(SIZED | {"arcs.up.delta_v_km_s": 0}))
    assert (plan.total_cost_usd, plan.summary()["vehicle_designs"]["tug"]["dry_mass_kg"]) == (0, 0)


@both
def test_sized_tank(formulation):
    # 3000 kg waits in two tanks of 1500 kg, each weighing 50 + 150 kg and costing $2 for each kg.
    design = {"dry_mass_kg": [[0, 50], [2000, 250]], "cost_usd": {"slope": 2, "change": 0, "every_kg": 100}}
    changes = {
        "commodities.tank": {"holds": "fuel", "design": design},
        "supplies.tank": {"item": "tank", "node": "A", "days": 0, "amount": 4},
        "supplies.tug": None,
        "demands.cargo": {"item": "fuel", "node": "A", "days": 5, "amount": 3000},
    }
    plan = isru.solve(hop(changes), formulation=formulation)
    assert plan.summary()["tank_designs"] == {"tank": approx({"capacity_kg": 1500, "dry_mass_kg": 200})}
    assert plan.total_cost_usd == approx(3000 + 2 * 400)
