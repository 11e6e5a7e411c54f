"""Eqs. 1-4 and 29-32. The arc of ``hop`` burns half the departure mass, so the burn equals what arrives."""

import pytest
from builders import HALVING, cost, hop
from pytest import approx

import isru

TANK = {
    "commodities.tank": {"holds": ["fuel"], "capacity_kg_per_kg": 10},
    "supplies.tank": {"item": "tank", "node": "A", "days": 0, "price_usd": 1},
}


def test_rocket_equation():
    plan = isru.solve(hop())
    assert plan.total_cost_usd == approx(500 + 3000)
    assert plan.flights[["mass_kg", "burn_kg"]].iloc[0].tolist() == approx([6000, 3000])


def test_cost_adds_prices_freight_and_fees():
    plan = isru.solve(hop({"arcs.up.cost_usd_per_kg": 2, "vehicles.tug.flight_cost_usd": 70}))
    assert plan.costs.groupby("category")["cost_usd"].sum().to_dict() == approx(
        {"supplies": 3500, "freight": 2 * 6000, "flights": 70}
    )


def test_capacity_forces_a_second_whole_tug():
    # One tug would burn 4001 kg. Two weigh 2000 kg and burn 5001 kg.
    assert cost(hop({"demands.cargo.amount": 3001})) == approx(1000 + 5001)


def test_tanks_carry_fluid_but_do_not_feed_the_burn():
    assert cost(hop({"demands.cargo.amount": 3001} | TANK)) == approx(1000 + 5001)
    # 2000 kg delivered with t of tank: 2000 + (3000 + t) = 4000 + 10 t, so t = 1000 / 9.
    assert cost(hop({"demands.cargo.item": "fuel"} | TANK)) == approx(500 + 5000 + 2 * 1000 / 9)


def test_time_window():
    assert cost(hop({"arcs.up.departs": 5})) is None
    assert cost(hop({"arcs.up.departs": 5, "demands.cargo.days": 6})) == approx(3500)
    assert cost(hop({"arcs.up.departs": 10, "demands.cargo.days": 10})) is None  # it would arrive after the horizon


def test_days_that_differ_by_rounding_are_one_event():
    changes = {"arcs.up.departs": 0.1, "arcs.up.flight_days": 0.2, "demands.cargo.days": 0.3, "nodes.B.storage": "none"}
    assert cost(hop(changes)) == approx(3500)


@pytest.mark.parametrize(
    ("storage", "expected"),
    [("free", 1000), ("tanks", 1000 + 500), ("aboard", 1000 + 2 * 500), ("none", None)],
)
def test_storage_modes(storage, expected):
    # 1000 kg of fuel and 2000 kg of cargo wait at A; a tug holds the fuel, and 1500 kg of payload.
    changes = {
        "nodes.A.storage": storage,
        "vehicles.tug.payload_capacity_kg": 1500,
        "demands.cargo": {"item": "cargo", "node": "A", "days": 9, "amount": 2000},
        "demands.fuel": {"item": "fuel", "node": "A", "days": 9, "amount": 1000},
    }
    assert cost(hop(changes)) == approx(expected)


@pytest.mark.parametrize(("free_days", "expected"), [(0, 1000 + 2 * 500), (8.999, 1000 + 2 * 500), (9, 1000)])
def test_a_short_wait_needs_no_container_or_payload_room(free_days, expected):
    # The same stock, which waits for 9 days.
    changes = {
        "nodes.A": {"storage": "aboard", "free_up_to_days": free_days},
        "vehicles.tug.payload_capacity_kg": 1500,
        "demands.cargo": {"item": "cargo", "node": "A", "days": 9, "amount": 2000},
        "demands.fuel": {"item": "fuel", "node": "A", "days": 9, "amount": 1000},
    }
    assert cost(hop(changes)) == approx(expected)


@pytest.mark.parametrize(("days", "expected"), [([0.3], 1000), ([0.1, 0.4], 2000), ([0.1, 0.5], 2000 + 500)])
def test_free_days_apply_to_each_wait_despite_rounding(days, expected):
    # In floating point, 0.4 - 0.1 is above 0.3.
    changes = {"nodes.A.free_up_to_days": 0.3, "demands.cargo": {"item": "fuel", "node": "A", "amount": 1000}}
    changes["demands.cargo"]["days"] = days
    assert cost(hop(changes)) == approx(expected)


def test_fluid_in_tanks_counts_as_payload():
    # With no burn, 5000 kg of fuel is 4000 kg in the tug, and 1000 kg in 100 kg of tank.
    changes = TANK | {"arcs.up.delta_v_km_s": 0, "demands.cargo.item": "fuel", "demands.cargo.amount": 5000}
    assert cost(hop(changes | {"vehicles.tug.payload_capacity_kg": 1100})) == approx(500 + 5000 + 100)
    assert cost(hop(changes | {"vehicles.tug.payload_capacity_kg": 1099})) == approx(1000 + 5000)


def test_uncontained_arc_and_dry_cargo_need_no_vehicle():
    assert cost(hop({"arcs.up.delta_v_km_s": 0})) == 0
    fuel = {"arcs.up.delta_v_km_s": 0, "demands.cargo.item": "fuel"}
    assert cost(hop(fuel)) == approx(2500)
    assert cost(hop(fuel | {"arcs.up.contained": False})) == approx(2000)
    assert cost(hop({"arcs.up.contained": False})) == approx(3500)  # a burn still needs one
    assert cost(hop({"arcs.up.vehicles": []})) is None


@pytest.mark.parametrize(
    ("mixture", "expected"), [({"fuel": 7}, 1000 + 8000), ({"fuel": 1, "more": 1e-6}, 1000 + 8000)]
)
def test_two_types_share_a_load(mixture, expected):
    twin = {"dry_mass_kg": 1000, "propellant_capacity_kg": 4000, "isp_s": 400, "mixture": mixture}
    changes = {
        "commodities.more": {},
        "commodities.cargo.unit_mass_kg": 2000,
        "vehicles.twin": twin,
        "supplies.more": {"item": "more", "node": "A", "days": 0},
        "supplies.twin": {"item": "twin", "node": "A", "days": 0, "amount": 1, "price_usd": 500},
        "supplies.tug.amount": 1,
        "demands.cargo.amount": 3,
    }
    # Three 2000 kg crates fit one stack of two, but not two stacks that take 3000 kg each.
    assert cost(hop(changes)) == approx(expected if len(mixture) == 1 else None)


def test_containers_that_overlap():
    # x fits only in p, z only in q, and y in either: 10 + 30 + 10 kg need 50 kg of room, 10 of it in the dear q.
    tanks = {"p": (["x", "y"], 1), "q": (["y", "z"], 3)}
    changes = {"demands": {}} | {f"commodities.{fluid}": {} for fluid in "xyz"}
    for name, (holds, price) in tanks.items():
        changes[f"commodities.{name}"] = {"holds": holds, "capacity_kg_per_kg": 1}
        changes[f"supplies.{name}"] = {"item": name, "node": "A", "days": 0, "price_usd": price}
    for fluid, amount in zip("xyz", (10, 30, 10), strict=True):
        changes[f"supplies.{fluid}"] = {"item": fluid, "node": "A", "days": 0}
        changes[f"demands.{fluid}"] = {"item": fluid, "node": "A", "days": 5, "amount": amount}
    assert cost(hop(changes)) == approx(40 * 1 + 10 * 3)


def test_crew_consume_in_flight_and_while_waiting():
    changes = {
        "commodities.crew": {"unit_mass_kg": 100, "uses_kg_per_day": {"cargo": 5}},
        "vehicles.tug.uses_kg_per_flight": {"cargo": 7},
        "supplies.crew": {"item": "crew", "node": "A", "days": 0},
        "demands.cargo": {"item": "crew", "node": "B", "days": 4, "amount": 2},
    }
    assert cost(hop(changes)) == approx(500 + 1000 + 200 + 2 * 5 * 4 + 7)


def test_a_supply_lapses_and_a_vehicle_flies_again():
    back = {"from": "B", "to": "A", "flight_days": 1, "departs": 2}
    changes = {"arcs.back": back, "arcs.up.departs": [0, 4], "demands.cargo.days": [1, 5], "supplies.fuel.days": [0, 4]}
    assert cost(hop(changes)) == approx(500 + 2 * 3000)
    assert cost(hop(changes | {"supplies.cargo.amount": 3999})) is None


def test_flight_of_no_duration():
    assert cost(hop({"arcs.up.flight_days": 0, "demands.cargo.days": 0})) == approx(3500)
    with pytest.raises(isru.InputError, match="form a loop"):
        hop({"arcs.up.flight_days": 0, "arcs.back": {"from": "B", "to": "A", "flight_days": 0, "departs": 0}})


@pytest.mark.parametrize("formulation", ["plain", "tuned"])
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"demands": {}}, 0),
        ({"arcs": {}}, None),
        ({"supplies": {}}, None),
        ({"arcs": {}, "supplies": {}}, None),
        ({"arcs": {}, "supplies": {}, "demands": {}}, 0),
        ({"arcs": {}, "demands.cargo.node": "A", "demands.cargo.days": 0}, 0),
    ],
)
def test_empty_campaigns(changes, expected, formulation):
    assert cost(hop(changes), formulation=formulation) == expected


@pytest.mark.filterwarnings("ignore::isru.InputWarning")
@pytest.mark.parametrize("size", [1e-4, 1e4])
def test_grams_and_kilotonnes(size):
    changes = {"vehicles.tug.dry_mass_kg": 1000 * size, "vehicles.tug.propellant_capacity_kg": 4000 * size}
    assert cost(hop(changes | {"demands.cargo.amount": 2000 * size})) == approx(500 + 3000 * size)


def test_a_tiny_load_still_needs_a_whole_tug():
    assert cost(hop({"demands.cargo.amount": 0.001, "arcs.up.delta_v_km_s": HALVING})) == approx(1500.001)


def test_two_demands_for_one_item_on_one_day_add_up():
    assert cost(hop({"demands.more": {"item": "cargo", "node": "B", "days": 1, "amount": 500}})) == approx(4000)
