"""Riders, attached tanks and launchers, on cases worked on paper. Every flight of ``hop`` burns half its mass."""

import pytest
from builders import FERRY, LAUNCH, SIZED, cost, hop
from pytest import approx

import isru

DRUMS = {
    "commodities.drum": {"holds": "fuel", "capacity_kg_per_kg": 10},
    "supplies.drum": {"item": "drum", "node": "A", "days": 0},
    "supplies.tug.amount": 1,
    "demands.cargo.amount": 4400,
}


def test_a_rider_adds_its_mass_and_pays_no_fee():
    plan = isru.solve(hop(FERRY))
    assert plan.total_cost_usd == approx(500 + 3200)
    assert plan.riders["item"].tolist() == ["probe"]
    assert plan.flights[["vehicles", "mass_kg"]].to_numpy().tolist() == [[1, approx(6400)]]


@pytest.mark.parametrize("carries", [True, "TRUE", "probe", ["probe", "tug"]])
def test_ways_to_write_carries(carries):
    assert cost(hop(FERRY | {"arcs.up.carries": carries})) == approx(3700)


@pytest.mark.parametrize("carries", [None, False, [], ["tug"]])
def test_what_is_not_carried_stays_behind(carries):
    assert cost(hop(FERRY | {"arcs.up.carries": carries})) is None


def test_a_rider_holds_fluids_but_adds_nothing_to_the_burn():
    # 4,000 kg is burnt and 100 kg delivered, which only the probe's tanks have room for.
    full = FERRY | {"supplies.tug.amount": 1, "demands.cargo.amount": 2700}
    full |= {"demands.fuel": {"item": "fuel", "node": "B", "days": 1, "amount": 100}}
    assert cost(hop(full)) == approx(500 + 4100)
    assert cost(hop(full | {"demands.cargo.amount": 2701})) is None


@pytest.mark.parametrize(("room", "expected"), [(2300, 4600), (2299, None)])
def test_a_rider_and_its_fluids_are_payload(room, expected):
    # The tug's tanks take 4,000 of the 4,100 kg. The rest, the probe and the cargo need 2,300 kg of room.
    changes = {"supplies.tug.amount": 1, "vehicles.tug.dry_mass_kg": 1700, "vehicles.tug.payload_capacity_kg": room}
    changes |= {"vehicles.probe.payload_capacity_kg": 9000}
    changes |= {"demands.fuel": {"item": "fuel", "node": "B", "days": 1, "amount": 100}}
    assert cost(hop(FERRY | changes)) == approx(expected)


def test_a_vehicle_cannot_ride_in_its_own_stack():
    two = {"arcs.up.carries": True, "vehicles.tug.flight_cost_usd": 70}
    two |= {"demands.tugs": {"item": "tug", "node": "B", "days": 1, "amount": 2}}
    assert cost(hop(two)) == approx(2 * 570 + 4000)


def test_riders_cross_an_arc_that_none_may_fly_and_cargo_needs_room():
    lift = {"arcs.up": {"from": "A", "to": "B", "flight_days": 1, "departs": 0, "vehicles": [], "carries": True}}
    lift |= {"vehicles.tug.payload_capacity_kg": 5000, "vehicles.tug.flight_cost_usd": 70}
    with pytest.warns(isru.InputWarning, match="cargo has no payload room"):
        assert cost(hop(lift | {"demands.cargo.item": "fuel"})) == approx(500 + 2000)
        assert cost(hop(lift)) is None
    assert cost(hop(lift | {"arcs.up.contained": False})) == 0


def test_a_stage_burns_from_attached_tanks():
    # The burn b = 1000 + 4400 + (b - 4000) / 10.
    assert cost(hop(DRUMS)) is None
    assert cost(hop(DRUMS | {"vehicles.tug.max_burn_kg": 6000})) == approx(500 + 5000 / 0.9)
    assert cost(hop(DRUMS | {"vehicles.tug.max_burn_kg": 5555})) is None


def test_a_burn_limit_below_the_capacity():
    assert cost(hop({"vehicles.tug.max_burn_kg": 2500})) == approx(1000 + 4000)


def test_launchers_are_bought_whole():
    plan = isru.solve(hop(LAUNCH))
    assert plan.total_cost_usd == approx(3500 + 3 * 100)
    assert plan.launchers.to_dict("records") == [{"arc": "up", "depart_day": 0, "launchers": 3}]
    assert cost(hop(LAUNCH | {"arcs.up.launcher.capacity_kg": 3000, "arcs.up.cost_usd_per_kg": 1})) == approx(9700)
    assert cost(hop(LAUNCH | {"arcs.up.launcher.most_per_departure": 2})) is None


def test_free_launchers_are_not_bought_to_stand_idle():
    assert isru.solve(hop(LAUNCH | {"arcs.up.launcher.price_usd": 0})).launchers["launchers"].sum() == 3


def test_stacks_share_their_launchers():
    both = FERRY | {"arcs.up": {"from": "A", "to": "B", "flight_days": 1, "departs": 0}, "demands.cargo": None}
    both |= {"demands.tug": {"item": "tug", "node": "B", "days": 1, "amount": 1}, "supplies.spares.price_usd": 0}
    plan = isru.solve(hop(both | {"arcs.up.launcher": {"capacity_kg": 1300, "price_usd": 100}}))
    assert (len(plan.flights), plan.launchers["launchers"].sum()) == (2, 1)


def test_a_unit_must_fit_one_launcher_unless_the_model_sizes_it():
    small = LAUNCH | {"arcs.up.launcher.capacity_kg": 999}
    assert cost(hop(small)) is None
    assert cost(hop(small | {"arcs.up.launcher.capacity_kg": 1000})) == approx(3500 + 600)
    assert cost(hop(small | SIZED)) == approx(cost(hop(SIZED)) + 700)
    assert cost(hop(small | SIZED | {"vehicles.tug.design.capacity_kg": 4000})) is None


def test_the_model_counts_riders_and_launchers():
    model = isru.Model(hop(FERRY | LAUNCH))
    model.constraints += [model.launchers("up", days=0) >= 5]
    assert isru.solve(model).total_cost_usd == approx(3700 + 500)
    counts = [model.flown(item, riding=riding).value for item in ("tug", "probe") for riding in (None, True, False)]
    assert counts == approx([1, 0, 1, 1, 1, 0])
    with pytest.raises(isru.InputError, match="unknown arc with a launcher 'up'"):
        isru.Model(hop()).launchers("up")


def test_a_followed_plan_keeps_its_riders_and_launchers():
    model = isru.Model(scenario := hop(FERRY | LAUNCH))
    model.constraints += [model.launchers() >= 5]
    followed = isru.solve(scenario, follow=isru.solve(model), until_day=1)
    assert followed.total_cost_usd == approx(3700 + 500)
    with pytest.raises(isru.InputError, match="probe"):
        isru.solve(isru.change(scenario, {"arcs.up.carries": None}), follow=followed, until_day=1)
