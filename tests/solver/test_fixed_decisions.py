"""Planning again after a failure, with an earlier plan's decisions held fixed."""

import pytest
from builders import cost, hop, well
from pytest import approx

import isru


def test_a_replan_cannot_foresee_the_failure():
    nominal, broken = isru.solve(well()), well({"outages.stop": {"site": "well", "from_day": 182.5}})
    assert cost(broken) == approx(20_000)  # with foresight, a plant twice the size
    assert cost(broken, follow=nominal, until_day=182.5) == approx(10_000 + 2500 * 10)
    assert cost(broken, follow=nominal, until_day=0) == approx(20_000)


def test_flights_before_the_day_are_held():
    late = {"from": "A", "to": "B", "flight_days": 1, "departs": 4}
    base = {"arcs.late": late, "demands.more": {"item": "cargo", "node": "B", "days": 5, "amount": 500}}
    nominal, broken = isru.solve(hop(base)), hop(base | {"outages.storm": {"arc": "late", "from_day": 4}})
    assert cost(broken) == approx(4000)
    replan = isru.solve(broken, follow=nominal, until_day=4)
    assert [(s.item, s.day, s.amount) for s in replan.shortfalls] == [("cargo", 5, approx(500))]


def test_following_a_plan_of_another_network():
    with pytest.raises(isru.InputError, match="which this scenario lacks"):
        isru.solve(well(), follow=isru.solve(hop()), until_day=5)
