"""``plants_hold_output: false``: output needs containers as it is made, and the rest is vented."""

from dataclasses import replace

import numpy as np
import pytest
import second_model
from builders import cost, either, expected_cost, well
from campaigns import draws, output_in_tanks, random_campaign, troubled_campaign
from futures import random_futures
from pytest import approx
from real_campaigns import real_campaign
from searches import use
from second_hedge import hedged_optimum

import isru

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")
# A kg of tank holds 10 kg of water and costs $5, so the 5,000 kg need $2,500 of tanks beside the $10,000 plant.
TANKS = {
    "commodities.tank": {"holds": ["water"], "capacity_kg_per_kg": 10},
    "supplies.tank": {"item": "tank", "node": "base", "days": 0, "price_usd": 5},
}
KEY = {"nodes.base.plants_hold_output": False}
# Half of the output is brine, which nobody wants. So the plant is twice as large.
BRINE = {"commodities.brine": {}, "commodities.tank.holds": ["water", "brine"], "plants.well.makes.brine": 1}


def test_output_needs_tanks_only_under_the_key():
    assert (cost(well(TANKS)), cost(well(TANKS | KEY))) == approx((10_000, 12_500))


@pytest.mark.parametrize("no_rules", [{"nodes.base.storage": "free"}, {"nodes.base.free_up_to_days": 365}])
def test_a_wait_without_rules_still_has_none(no_rules):
    assert cost(well(TANKS | KEY | no_rules)) == approx(10_000)


def test_an_unwanted_product_is_vented_and_the_plan_says_so(tmp_path):
    plan = isru.solve(well(TANKS | KEY | BRINE))
    assert plan.total_cost_usd == approx(22_500)
    isru.save_plan(plan, tmp_path, figures=False)
    (row,) = isru.load_plan(tmp_path).tables["vented"].itertuples(index=False)
    assert row == ("base", 365, "brine", approx(5000))


def test_stock_must_fit_where_an_outage_splits_the_wait():
    # The well works for the first half year, and the still for the second. Its product is no fluid.
    still = well().to_dict()["plants"]["well"] | {"makes": {"spares": 1}, "takes": {"water": 1}}
    changes = {
        "plants.still": still,
        "sites.still": {"plant": "still", "node": "base", "day": 0, "existing_kg": 1000},
        "outages.well": {"site": "well", "from_day": 182.5},
        "outages.still": {"site": "still", "from_day": 0, "to_day": 182.5},
        "demands.water.item": "spares",
    }
    assert (cost(well(TANKS | changes)), cost(well(TANKS | KEY | changes))) == approx((20_000, 22_500))
    held = isru.solve(well(TANKS | changes))
    (fault,) = isru.audit.faults(replace(held, scenario=well(TANKS | KEY | changes)))
    assert "on day 182.5: fluid capacity" in fault


def test_the_audit_checks_what_is_kept_and_vented():
    held = isru.solve(well(TANKS))
    assert "on day 365: fluid capacity" in isru.audit.faults(replace(held, scenario=well(TANKS | KEY)))[0]
    plan = isru.solve(well(TANKS | KEY | BRINE))
    for change, fault in [({"amount": 4000}, "fluid capacity"), ({"amount": 6000}, "brine"), ({"day": 9}, "no wait")]:
        wrong = replace(plan, tables=plan.tables | {"vented": plan.tables["vented"].assign(**change)})
        assert fault in "\n".join(isru.audit.faults(wrong))


def test_the_diagnosis_names_the_key():
    causes = "\n".join(isru.solve(well(TANKS | KEY | {"supplies.tank.amount": 0, "supplies.water": None})).causes)
    assert "water is vented, since plants_hold_output is false: it needs tank" in causes
    few_tanks = isru.solve(well(TANKS | KEY | {"supplies.tank.amount": 1, "supplies.water": None}))
    assert any("nodes.base.plants_hold_output=true" in cause for cause in few_tanks.causes)


def test_a_hedge_buys_its_tanks_before_the_future_is_known():
    assert expected_cost(well(TANKS | KEY), either(100, {"demands.water.amount": 7000})) == approx(7000 * 2.5)


def test_the_switch_sets_the_key_where_the_plants_are():
    nodes = isru.paper.case("distributed", reading="calibrated+output_in_tanks").nodes
    assert {name for name, node in nodes.items() if not node.plants_hold_output} == {"EML1", "Moon"}


def drawn(seed):
    return output_in_tanks((troubled_campaign, real_campaign, random_campaign)[seed % 3](seed // 3))


def near(usd):
    return usd if usd is None else approx(usd, rel=2e-6, abs=0.5)


@draws(15, 16, 17, 18, 20, 21, 23, infeasible=[19])
def test_a_second_model_agrees(monkeypatch, seed):
    use(monkeypatch, seed)
    assert cost(isru.load(drawn(seed))) == near(second_model.optimum(drawn(seed)))


@draws(18, 20)
def test_a_second_model_agrees_on_a_hedge(seed):
    futures = random_futures(drawn(seed), seed)
    assert expected_cost(isru.load(drawn(seed)), futures) == near(hedged_optimum(drawn(seed), futures))


@draws(16, 17, 18, 20, 21, 23)
def test_an_added_event_leaves_the_optimum_as_it_was(seed):
    """That holds if nothing boils off, no wait is short enough to be free, and the event is not first or last."""
    data, rng = drawn(seed), np.random.default_rng(seed)
    for section in ("nodes", "commodities"):
        for entry in data[section].values():
            entry.pop("boil_off_per_day", None)
            entry.pop("free_up_to_days", None)
    scenario = isru.load(data)
    days = [event.day for event in isru.Model(scenario).framework.flows.network.events if event.node == "moon"]
    nothing = {"item": "ox", "node": "moon", "days": np.sort(rng.uniform(days[0], days[-1], 3)).tolist(), "amount": 0}
    assert cost(isru.change(scenario, {"supplies.nothing": nothing})) == near(cost(scenario))
