"""Marginal costs are the cost of more, on paper and by finite differences in a second model."""

import math

import pytest
from builders import HALF, LAUNCH, SALE, SIZED, TENTH, deliveries, either, hop, well, without_remedies
from campaigns import draws
from pytest import approx
from real_campaigns import real_campaign
from second_follow import optimum_with_integers_of

import isru
from isru.milp.highs import Relaxation

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")
OUTPUT_DOUBLES = [[0, 0], [500, 5000], [1000, 15_000]]
OUTPUT_HALVES = [[0, 0], [500, 5000], [1000, 7500]]


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        (hop(), 1),  # a kg of cargo takes a kg of fuel
        (hop({"arcs.up.cost_usd_per_kg": 3}), 7),
        (hop({"demands.cargo.amount": 3000}), math.inf),  # the tug's tanks are full, and the dual could be 1
        (hop({"supplies.cargo.amount": 2000}), math.inf),
        (hop(LAUNCH | {"arcs.up.launcher.capacity_kg": 6000}), math.inf),
        (hop(SIZED), 1.5),  # the tug grows by 0.25 kg, at $1 a kg, so it burns 1.25 kg more
        (well(), 2),
        (well({"demands.water.amount": 10_000}), 10),  # the plant is at its cap: less saves $2, and more costs $10
        (well(TENTH | {"demands.water.amount": 10_000}), 10 / 1.1),
        (well({"plants.well.cost_usd": [[0, 1e6], [1000, 1e6]]}), 10),  # the plant stays unbuilt
        (well({"plants.well.throughput_kg_per_year": OUTPUT_DOUBLES}), 1),  # at a breakpoint, it takes the next slope
        (well({"plants.well.throughput_kg_per_year": OUTPUT_HALVES}), 4),
        (well({"sites.well.existing_kg": 900}), 0),
        (well({"sites.well.mass_kg": 500, "supplies.water.price_usd": 1e13}), 1e13),
    ],
)
def test_the_cost_of_one_more_kg(scenario, expected):
    [found] = isru.marginal_costs(isru.solve(scenario))["cost_usd"]
    assert found == approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("probe", [{"unit_mass_kg": 5}, {}])
def test_a_cheap_item_in_a_campaign_of_billions(probe):
    offer = {"item": "water", "node": "base", "days": 365}
    changes = {"sites": {}, "supplies.water.price_usd": 0.30, "supplies.cheap": offer | {"price_usd": 0.15}}
    changes |= {"commodities.probe": probe, "supplies.probe": offer | {"item": "probe", "price_usd": 2e10}}
    changes |= {"demands.probe": offer | {"item": "probe", "amount": 1}, "demands.water.amount": 10}
    assert isru.marginal_costs(isru.solve(well(changes)))["cost_usd"][0] == approx(0.15)


@pytest.mark.parametrize(("on_offer", "expected"), [(100, math.inf), (150, 2)])
def test_many_deliveries_take_only_a_few_solves(on_offer, expected, monkeypatch):
    plan, solves, solve = isru.solve(deliveries(200, on_offer)), [], Relaxation.solve
    monkeypatch.setattr(Relaxation, "solve", lambda lp: solves.append(lp) or solve(lp))
    assert isru.marginal_costs(plan)["cost_usd"].tolist() == approx([expected] * 200)
    assert len(solves) < 20


def test_there_is_a_row_for_each_fixed_demand_and_day(tmp_path):
    spares = {"item": "spares", "node": "base", "days": [365, 0], "amount": [1, 2]}
    isru.save_plan(isru.solve(well(SALE | {"demands.spares": spares})), tmp_path, figures=False)
    table = isru.marginal_costs(isru.load_plan(tmp_path))
    assert list(table) == ["demand", "item", "node", "day", "cost_usd"]
    assert table.to_numpy().tolist() == [["spares", "spares", "base", day, approx(30)] for day in (0, 365)]
    assert isru.marginal_costs(isru.solve(well(SALE))).empty


def test_a_plan_that_depends_on_more_than_its_scenario_is_refused():
    model = isru.Model(well())
    plans = {"an objective": isru.solve(model, minimise=model.plant_mass_kg("well"))}
    model.constraints += [model.plant_mass_kg("well") <= 500]
    plans["added constraints"] = isru.solve(model)
    plans["that it follows"] = isru.solve(well(), follow=isru.solve(well()), until_day=1)
    plans["its hedge"] = isru.hedge(well(), either(1, HALF)).plans["same"]
    plans["must be a Plan"] = well()
    for cause, plan in plans.items():
        with pytest.raises(isru.InputError, match=cause):
            isru.marginal_costs(plan)
    with without_remedies(), pytest.raises(isru.NoPlanError):
        isru.marginal_costs(isru.solve(hop({"supplies.tug.amount": 0})))


@draws(0, 9, 13, 16, 24, 28)
def test_marginal_costs_are_the_finite_differences_of_a_second_model(seed):
    data, step_kg = real_campaign(seed), 0.05
    with without_remedies():
        plan = isru.solve(isru.load(data), gap=1e-9)
    if not plan.found:
        pytest.skip("there is no plan to price")
    before = optimum_with_integers_of(data, plan)
    assert before == approx(plan.total_cost_usd, abs=0.1)
    table = isru.marginal_costs(plan).query("item in ('cargo', 'ox')")
    if table.empty:
        pytest.skip("all the cargo and oxygen is for sale")
    for row in table.itertuples():
        more = {"item": row.item, "node": row.node, "days": row.day, "amount": step_kg}
        after = optimum_with_integers_of(data | {"demands": data["demands"] | {"more": more}}, plan)
        expected = math.inf if after is None else (after - before) / step_kg
        assert row.cost_usd == approx(expected, rel=1e-3, abs=0.01), row
