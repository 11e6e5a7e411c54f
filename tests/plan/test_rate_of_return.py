"""The internal rate of return, and the timing of the payments that it depends on."""

import json

import numpy as np
import pytest
from builders import HALF, SALE, either, hop, well
from pytest import approx

import isru
from isru.plan.rate_of_return import internal_rate_of_return
from isru.store.folder import Folder
from isru.store.plans import PLAN


def yearly(amounts):
    return internal_rate_of_return((365 * year, amount) for year, amount in enumerate(amounts))


@pytest.mark.parametrize(
    ("amounts", "rate"),
    [
        ([-100, 110], 0.1),
        ([-100, 0, 81], -0.1),
        ([-100, 100], 0),
        ([100, -110], None),  # a loan
        ([80, -10], None),
        ([-100, 122, -13.2], 0.1),  # and -88%
        ([-100, 112, -12], 0),
        ([-100, 102, -10.8], None),  # -10% and -88%
        ([-1, 1e9], 1e9 - 1),
        ([-100, 60, -10, 72.6 - 1.1], 0.1),  # three changes of sign, and one rate
        ([-100, 230, -132], None),  # 10% and 20%
        (np.poly([1.1, 1.1001, 1.5]), None),
        ([-100, 200, -101], None),
        ([100, 100], None),
        ([0, 0], None),
    ],
)
def test_there_is_a_rate_only_if_one_is_clear(amounts, rate):
    assert yearly(amounts) == (None if rate is None else approx(rate, abs=1e-9, rel=1e-9))


def test_it_agrees_with_the_roots_of_a_polynomial():
    rng, outcomes = np.random.default_rng(0), set()
    for _ in range(300):
        amounts = rng.normal(size=rng.integers(2, 12))
        rates = [root.real - 1 for root in np.roots(amounts) if not root.imag and root.real > 0.01]
        meant = [rate for rate in rates if rate > 0] or rates
        assert yearly(amounts) == (approx(meant[0]) if len(meant) == 1 and amounts[0] < 0 else None)
        outcomes.add(len(rates))
    assert {0, 1, 2, 3} <= outcomes


def test_a_bill_just_after_the_last_sale_gives_no_second_rate():
    assert internal_rate_of_return([(0, -100), (365, 120), (366, -10)]) == approx(0.1, abs=1e-4)


def test_a_mine_whose_last_bill_follows_its_last_sale(tmp_path):
    plan = isru.solve(isru.change(isru.example("mine"), {"demands.buyer.days.last": 3285}))
    flows = np.array([-4050, *[1050 - 129] * 9, -129])  # $M, at the end of years 0 to 10
    assert plan.internal_rate_of_return > 0
    assert flows @ (1 + plan.internal_rate_of_return) ** -np.arange(11.0) == approx(0, abs=1e-4)

    isru.save_plan(plan, tmp_path, figures=False)
    saved = json.loads((tmp_path / "summary.json").read_text()) | {"internal_rate_of_return": None}
    for version, faults in [("0.3.0", 0), ("0.4.0", 1)]:  # 0.3 gave this plan no rate
        (tmp_path / "summary.json").write_text(json.dumps(saved | {"versions": {"isru": version}}))
        assert len(Folder(tmp_path, PLAN).summary_faults(isru.load_plan(tmp_path).summary())) == faults


@pytest.mark.usefixtures("without_workers")
def test_the_rate_is_of_the_days_and_joins_every_summary(tmp_path):
    scenario = well(SALE | {"demands.water.days": 182.5, "demands.water.amount": 2500})  # $10,000 earns $12,500
    plan = isru.solve(scenario)
    assert plan.internal_rate_of_return == plan.summary()["internal_rate_of_return"] == approx(1.25**2 - 1)
    assert "internal rate of return 150.0% a year" in str(isru.solve(well(SALE)))
    assert "internal_rate_of_return" not in isru.solve(well()).summary()
    assert isru.solve(well()).internal_rate_of_return is None
    hedged = isru.hedge(well(SALE), either(1, HALF, probability=0.2))
    assert hedged.summary()["internal_rate_of_return"] == approx(1.25)  # $22,500 is expected
    results = isru.sweep(well(SALE), {"demands.water.price_usd": [1, 5]}, tmp_path, jobs=1)
    assert results["net_present_value_usd"].tolist() == approx([0, 15_000])
    assert results["internal_rate_of_return"].tolist() == approx([np.nan, 1.5], nan_ok=True)


def test_an_older_summary_passes_its_audit_and_a_wrong_rate_does_not(tmp_path):
    plan = isru.solve(well(SALE))
    isru.save_plan(plan, tmp_path, figures=False)
    older = json.loads((tmp_path / "summary.json").read_text())
    rate = older.pop("internal_rate_of_return")
    for saved, faults in [(None, 0), (rate + 1e-13, 0), (rate + 1e-4, 1)]:
        summary = older if saved is None else older | {"internal_rate_of_return": saved}
        (tmp_path / "summary.json").write_text(json.dumps(summary))
        assert len(Folder(tmp_path, PLAN).summary_faults(isru.load_plan(tmp_path).summary())) == faults


YEARS = [0, 365, 730]
ANY_YEAR = {"horizon_days": 731, "nodes.A.storage": "free", "nodes.B.storage": "free", "arcs.up.departs": YEARS}


@pytest.mark.parametrize("formulation", ["tuned", "plain"])
@pytest.mark.parametrize(
    "changes",
    [
        {"supplies.fuel.days": YEARS, "supplies.tug.days": YEARS},
        {"supplies.fuel.price_usd": 0, "supplies.tug.price_usd": 0, "arcs.up.cost_usd_per_kg": 1},
        {"supplies.fuel.price_usd": 0, "supplies.tug.price_usd": 0, "vehicles.tug.flight_cost_usd": 9},
        {"supplies.fuel.price_usd": 0, "supplies.tug.price_usd": 0}
        | {"arcs.up.launcher": {"capacity_kg": 9000, "price_usd": 100}},
    ],
)
def test_among_equally_cheap_plans_every_payment_is_as_late_as_it_can_be(changes, formulation):
    plan = isru.solve(hop(ANY_YEAR | {"demands.cargo.days": 731} | changes), formulation=formulation)
    assert plan.cash_flow["spent_usd"].tolist() == approx([0, 0, plan.total_cost_usd, 0])


def test_supplies_are_shipped_as_they_are_needed_and_sales_are_made_early():
    changes = {"arcs.up.delta_v_km_s": 0, "arcs.up.vehicles": [], "arcs.up.cost_usd_per_kg": 1}
    needed = {"demands.cargo.days": [1, 366, 731], "demands.cargo.amount": [10, 20, 30]}
    assert isru.solve(hop(ANY_YEAR | changes | needed)).cash_flow["spent_usd"].tolist() == approx([10, 20, 30, 0])
    scarce = {"supplies.cargo.amount": 15, "demands.cargo.price_usd": 3}
    assert isru.solve(hop(ANY_YEAR | changes | needed | scarce)).sales["amount"].tolist() == approx([10, 5])


def test_a_plant_is_built_at_the_later_of_two_equal_sites():
    later = {"sites.later": {"plant": "well", "node": "base", "day": 100}, "plants.well.life_days": 200}
    for sites in ({}, {"sites.well.day": 100, "sites.later.day": 0}):
        plants = isru.solve(well(later | sites)).plants
        assert plants.query("built")["day"].tolist() == [100]
