"""Boil-off and outages, on cases worked on paper."""

import math
from dataclasses import replace

import pytest
from builders import cost, hop, well
from pytest import approx

import isru

WAITING = {"nodes.A.storage": "free", "demands.cargo": {"item": "fuel", "node": "A", "days": 10, "amount": 1000}}
BOILING = {"commodities.fuel.boil_off_per_day": 0.01}


def test_boil_off_in_storage():
    assert cost(hop(WAITING | BOILING)) == approx(1000 / 0.99**10)
    assert cost(hop(WAITING | BOILING | {"supplies.cargo.days": [0, 3, 7]})) == approx(1000 / 0.99**10)


def test_a_node_overrides_the_rate():
    assert cost(hop(WAITING | BOILING | {"nodes.A.boil_off_per_day": {"fuel": 0}})) == approx(1000)


def test_boil_off_in_flight_follows_the_burn():
    # 990 kg arrives of the 1000 kg left after the burn, which is 1000 + 1000 kg.
    changes = BOILING | {
        "demands.cargo.item": "fuel",
        "demands.cargo.amount": 990,
        "nodes.A.boil_off_per_day": {"fuel": 0},
    }
    assert cost(hop(changes)) == approx(500 + 3000)


def test_output_boils_off_from_when_it_is_made():
    halving_in_a_year = 1 - 0.5 ** (1 / 365)
    assert cost(well({"commodities.water.boil_off_per_day": halving_in_a_year})) == approx(10_000 * math.log(2) / 0.5)


def test_site_outage():
    half = {"site": "well", "from_day": 0, "to_day": 146, "level": 0.5}  # loses 73 days
    assert cost(well({"outages.dust": half})) == approx(10_000 / 0.8)
    stop = {"site": "well", "from_day": 73, "to_day": 182.5}  # 36.5 days lost before it, and 109.5 in it
    assert cost(well({"outages.dust": half, "outages.stop": stop})) == approx(10_000 / 0.6)


def test_closed_arc():
    windows = {"arcs.up.departs": [0, 4], "demands.cargo.days": 5}
    plan = isru.solve(hop(windows | {"outages.storm": {"arc": "up", "from_day": 4}}))
    assert plan.flights["depart_day"].tolist() == [0]
    assert cost(hop(windows | {"outages.storm": {"arc": "up", "from_day": 0, "to_day": 4}})) is None


@pytest.mark.parametrize(("outage", "idle_days"), [({"from_day": 0, "to_day": 265}, 0), ({"from_day": 100}, 265)])
def test_output_boils_off_from_when_it_was_really_made(outage, idle_days):
    # 100 days at 10,000 kg a year, losing 1% a day; the rest of the 5000 kg is bought at $10.
    changes = {"sites.well.existing_kg": 1000, "commodities.water.boil_off_per_day": 0.01}
    left = 10_000 / 365 * (1 - 0.99**100) / -math.log(0.99) * 0.99**idle_days
    assert cost(well(changes | {"outages.out": outage | {"site": "well"}})) == approx(10 * (5000 - left))


def mine_and_still(mine_out, still_out):
    still = well().to_dict()["plants"]["well"] | {"takes": {"ice": 1}}
    changes = {"commodities.ice": {}, "plants.well.makes": {"ice": 1}, "plants.still": still}
    changes |= {"sites.well.existing_kg": 1000, "sites.still": {"plant": "still", "node": "base", "day": 0}}
    outages = {"mine": mine_out | {"site": "well"}, "still": still_out | {"site": "still"}}
    return well(changes | {"sites.still.existing_kg": 1000, "outages": outages})


def test_a_plant_cannot_use_what_is_made_later():
    works_early, works_late = {"from_day": 146}, {"from_day": 0, "to_day": 219}  # each is 4000 kg
    assert cost(mine_and_still(works_early, works_late)) == approx(10 * 1000)
    too_late = mine_and_still(works_late, works_early)
    assert cost(too_late) == approx(10 * 5000)

    # The same totals, each stated for the whole wait, do not get past the audit.
    plan = isru.solve(mine_and_still(works_early, works_late))
    whole = plan.tables | {"production": plan.production.assign(from_day=0.0, to_day=365.0)}
    assert isru.audit.faults(replace(plan, tables=whole)) == []
    faults = isru.audit.faults(replace(plan, tables=whole, scenario=too_late))
    assert "lack of ice on day 146" in faults[0]


def test_what_a_crew_has_eaten_no_longer_boils_off():
    # Half the food is lost in the day. Eating 1 kg evenly takes the integral of 2^t, which is 1 / ln 2 kg.
    changes = {
        "commodities.crew": {"unit_mass_kg": 80, "uses_kg_per_day": {"food": 1}},
        "commodities.food": {"boil_off_per_day": "50%"},
        "supplies": {name: {"item": name, "node": "A", "days": 0, "price_usd": 1} for name in ("crew", "food")},
        "demands.cargo": {"item": "crew", "node": "B", "days": 1, "amount": 1},
        "arcs.up.delta_v_km_s": 0,
    }
    assert cost(hop(changes)) == approx(1 + 1 / math.log(2))
