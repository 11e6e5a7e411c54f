"""Discounting, sales, operating cost, life and development, on cases worked on paper."""

import json
from dataclasses import replace

import pytest
from builders import FERRY, LAUNCH, ROOT, SALE, SIZED, TENTH, cost, hop, run, well
from pytest import approx

import isru
from isru.solver.optimiser import start_optimiser
from isru.solver.options import Options
from isru.solver.problem import single_plan

RUNNING = {"plants.well.operating_usd_per_year": [[0, 100], [1000, 2100]]}  # $1,100 a year at 500 kg
A_YEAR_LATER = {"horizon_days": 400, "arcs.up.departs": 365, "demands.cargo.days": 366}
A_YEAR_LATER |= {f"supplies.{name}.days": 365 for name in ("tug", "cargo", "fuel")}


@pytest.mark.parametrize(
    "changes",
    [
        {"arcs.up.cost_usd_per_kg": 2, "vehicles.tug.flight_cost_usd": 70},
        LAUNCH,
        SIZED,
        SIZED | {"vehicles.tug.design.capacity_kg": 4000},
    ],
)
def test_a_flight_a_year_later_costs_a_years_interest_less(changes):
    assert cost(hop(changes | A_YEAR_LATER | TENTH)) == approx(cost(hop(changes)) / 1.1)


def test_a_plant_is_paid_for_on_its_day():
    later = {"horizon_days": 730, "sites.well.day": 365, "demands.water.days": 730, "supplies.water": None}
    assert cost(well(later | TENTH)) == approx(10_000 / 1.1)


def test_a_sale_is_made_only_if_it_pays():
    plan = isru.solve(well(SALE | TENTH))
    assert (plan.total_cost_usd, plan.revenue_usd) == approx((10_000 - 25_000 / 1.1, 25_000 / 1.1))
    assert plan.sales["amount"].tolist() == approx([5000])
    declined = isru.solve(well(SALE | {"discount_rate_per_year": 0.3, "demands.water.price_usd": 2.5}))
    assert (declined.status, declined.total_cost_usd, declined.gap, declined.payback_year) == ("optimal", 0, 0, None)


def test_counted_items_are_sold_whole():
    crates = {"commodities.cargo.unit_mass_kg": 900, "supplies.tug.amount": 1}
    crates |= {"demands.cargo.amount": 9, "demands.cargo.price_usd": 2000}
    assert cost(hop(crates)) == approx(500 + 3700 - 3 * 2000)


@pytest.mark.parametrize("solver", ["HIGHS", "SCIP", "SCIPY"])
@pytest.mark.parametrize("market_kg", [1e4, 1e9, 1e15])
def test_a_market_without_limit_does_not_hide_the_best_plan(market_kg, solver):
    plan = isru.solve(
        well(SALE | {"demands.water.amount": market_kg, "plants.well.development_usd": 7000}), solver=solver
    )
    assert (plan.status, plan.total_cost_usd) == ("optimal", approx(27_000 - 50_000))


@pytest.mark.slow
def test_a_huge_market_does_not_make_a_stopped_search_optimal(ctrl_c):
    market = {"item": "oxygen", "node": "EML1", "days": 914.5, "amount": 1e15, "price_usd": 15_000}
    plan = isru.solve(isru.change(isru.example("cislunar"), {"demands.market": market}))
    assert (plan.status, plan.interrupted) == ("time_limit", True)
    assert plan.gap < 1e-4
    assert "no plan is worth more than" in str(plan)


@pytest.mark.parametrize(
    ("changes", "operating"),
    [
        ({}, 1100 / 1.1),
        ({"horizon_days": 912.5}, 1100 * (1 / 1.1 + 1 / 1.1**2 + 0.5 / 1.1**2.5)),
        ({"horizon_days": 912.5, "plants.well.life_days": 547.5}, 1100 * (1 / 1.1 + 0.5 / 1.1**1.5)),
        ({"sites.well.existing_kg": 500}, 1100 / 1.1),
        ({"sites.well.mass_kg": 500}, 1100 / 1.1),
        ({"sites.well.mass_kg": 0}, 0),
    ],
)
def test_operating_cost_is_paid_in_arrears(changes, operating):
    costs = isru.solve(well(RUNNING | TENTH | changes)).costs
    assert costs.query("category == 'operating'")["cost_usd"].sum() == approx(operating)


def test_a_plant_that_wears_out_stops_its_output_and_its_upkeep():
    # In half a year, 1,000 kg of plant makes the water and needs 50 kg of spares.
    brief = {"plants.well.life_days": 182.5, "plants.well.upkeep_kg_per_kg_year": {"spares": 0.1}}
    plan = isru.solve(well(brief))
    assert plan.total_cost_usd == approx(20_000 + 50 * 30)
    assert plan.production["to_day"].tolist() == [182.5]


def test_output_boils_off_after_its_plant_has_worn_out():
    leaky = {"commodities.water.boil_off_per_day": 0.001, "sites.well.existing_kg": 1000}
    out = {"outages.end": {"site": "well", "from_day": 200}}
    assert cost(well(leaky | {"plants.well.life_days": 200})) == approx(cost(well(leaky | out)))
    assert cost(well(leaky | out)) > 0


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, 13_000),
        ({"plants.well.development_usd": 45_000}, 50_000),
        ({"plants.well.max_mass_kg": 300, "sites.second": {"plant": "well", "node": "base", "day": 0}}, 13_000),
        ({"sites.well.existing_kg": 500}, 0),
        ({"sites.well.mass_kg": 500}, 13_000),
    ],
)
def test_a_plant_type_is_developed_once_if_it_is_built(changes, expected):
    assert cost(well({"plants.well.development_usd": 3000} | changes)) == approx(expected)


@pytest.mark.parametrize("on_offer", [3, 10**12])
def test_a_vehicle_is_developed_on_day_0_if_it_is_drawn(on_offer):
    new = A_YEAR_LATER | TENTH | {"vehicles.tug.development_usd": 800, "supplies.tug.amount": on_offer}
    assert cost(hop(new)) == approx(800 + 3500 / 1.1)
    assert cost(hop(new | {"demands.cargo.price_usd": 2})) == 0


def test_the_model_limits_and_prices_sales():
    model = isru.Model(well(SALE))
    model.constraints += [model.sold("water", demand="water", node="base", days=365) <= 1000]
    assert isru.solve(model).total_cost_usd == approx(2000 - 5000)
    assert model.revenue_usd.value == approx(5000)
    followed = isru.solve(well(SALE | {"horizon_days": 400}), follow=isru.solve(model), until_day=400)
    assert followed.revenue_usd == approx(5000)


def test_absent_keys_add_nothing_to_the_model():
    names = {variable.name() for variable in isru.Model(isru.example("cislunar")).problem().variables()}
    assert not any(name.startswith(("sold", "launchers", "developed")) for name in names)


@pytest.mark.usefixtures("without_figures")
@pytest.mark.slow
@pytest.mark.parametrize("scenario", [well(SALE | RUNNING | TENTH), hop(FERRY | LAUNCH)], ids=["sale", "stages"])
def test_a_saved_plan_keeps_the_new_tables(scenario, tmp_path):
    isru.save_plan(plan := isru.solve(scenario), tmp_path)
    assert isru.load_plan(tmp_path) == plan
    assert {"cash_flow.csv", "cash_flow.png"} <= set(json.loads((tmp_path / "summary.json").read_text())["files"])
    assert run("audit", tmp_path).returncode == 0
    isru.save_plan(isru.solve(hop()), tmp_path)
    assert not {"sales.csv", "riders.csv", "launchers.csv"} & {path.name for path in tmp_path.iterdir()}


def test_a_plan_from_the_first_release_has_a_cash_flow():
    plan = isru.load_plan(ROOT / "tests/stored/plan-1")
    assert plan.cash_flow["spent_usd"].sum() == approx(plan.total_cost_usd)


@pytest.mark.usefixtures("without_figures")
@pytest.mark.usefixtures("without_workers")
@pytest.mark.slow
def test_a_sweep_reports_revenue_and_payback(tmp_path):
    results = isru.sweep(well(SALE), {"demands.water.price_usd": [1, 5]}, tmp_path, jobs=1)
    assert results["revenue_usd"].tolist() == approx([0, 25_000])
    assert results["payback_year"].fillna(-1).tolist() == [-1, 1]


def test_no_vehicles_section_is_needed_and_the_fingerprint_is_kept():
    assert well({"vehicles": None}) == well()
    assert well().fingerprint() == "7f5ecca5b41a0403"  # stored sweeps name their runs by this


NEXT_YEAR = {"horizon_days": 366, "arcs.up.departs": 365, "demands.cargo.days": 366}
NEXT_YEAR |= {f"supplies.{name}.days": 365 for name in ("tug", "cargo", "fuel")}


@pytest.mark.parametrize(
    ("changes", "undiscounted"),
    [
        ({"arcs.up.cost_usd_per_kg": 10}, 3500 + 60_000),
        ({"vehicles.tug.flight_cost_usd": 700}, 3500 + 700),
        (LAUNCH, 3500 + 300),
        (SIZED, 4850),
        (SIZED | {"vehicles.tug.design.capacity_kg": 5000}, 500 + 1600 + 3500),
    ],
)
def test_the_model_itself_discounts_each_kind_of_cost(changes, undiscounted):
    problem = isru.Model(hop(NEXT_YEAR | TENTH | changes)).problem()
    assert problem.solve(solver="HIGHS", mip_rel_gap=1e-9) == approx(undiscounted / 1.1)


def test_the_model_itself_discounts_the_bills_of_a_plant():
    problem = isru.Model(well(TENTH | {"plants.well.operating_usd_per_year": [[0, 0], [1000, 2200]]})).problem()
    assert problem.solve(solver="HIGHS") == approx(10_000 + 1100 / 1.1)


def test_a_plant_of_no_mass_that_is_billed_counts_as_built():
    # No optimum builds it, but a plan that a time limit leaves may, and must then cost what the model says.
    framework = isru.Model(well({"plants.well.operating_usd_per_year": [[0, 70], [1000, 70]]})).framework
    plant, problem = framework.plants["well"], single_plan(framework)
    forced = replace(problem, constraints=[*problem.constraints, plant.made == 1, plant.size == 0])
    with start_optimiser(Options(), False, None) as optimiser:
        assert optimiser.optimise(forced).total_cost_usd == approx(50_070)
