"""A limit that never binds changes nothing, and a large one that does bind is kept."""

import json

import cvxpy as cp
import numpy as np
import pytest
from builders import CASES, SALE, SIZED, cost, either, expected_cost, hop, well
from campaigns import draws
from large_limits import pair
from pytest import approx

import isru
from isru.milp import highs
from isru.milp.large_limits import LARGE
from isru.solver.problem import single_plan

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")
KNOWN = json.loads((CASES / "no_limit/expected.json").read_text())
both = pytest.mark.parametrize("formulation", ["tuned", "plain"])


@pytest.mark.slow
@both
@pytest.mark.parametrize("name", KNOWN)
def test_campaigns_on_which_highs_cuts_off_the_optimum(name, formulation):
    found = cost(isru.load(CASES / "no_limit" / name), formulation=formulation)
    assert found == approx(KNOWN[name]["total_cost_usd"], rel=1e-6)


@pytest.mark.slow
def test_one_of_them_as_a_hedge():
    found = expected_cost(isru.load(CASES / "no_limit/billion_1.yaml"), either(100, {}))
    assert found == approx(KNOWN["billion_1.yaml"]["total_cost_usd"], rel=1e-6)


@draws(3, 5, 7, 11, 19, 30, 40, 42, 48, 55, 71, 73, 87, 101, 141, 145)
def test_a_generated_campaign_costs_what_its_twin_does(seed):
    drawn = pair(seed)

    def optimum(data):
        if drawn.futures:
            return expected_cost(isru.load(data), drawn.futures, formulation=drawn.formulation)
        return cost(isru.load(data), formulation=drawn.formulation)

    expected = optimum(drawn.twin)
    assert optimum(drawn.limited) == (None if expected is None else approx(expected, rel=1e-6, abs=0.1))


@both
def test_no_solver_is_shown_such_a_limit(formulation, monkeypatch):
    shown, as_arrays = [], highs._as_arrays
    monkeypatch.setattr(highs, "_as_arrays", lambda program: shown.append(program) or as_arrays(program))
    launcher = {"capacity_kg": 2500, "most_per_departure": 1e9}
    model = isru.Model(hop({"supplies.tug.amount": 1e9, "supplies.fuel.amount": 1e15, "arcs.up.launcher": launcher}))
    spare = cp.Variable(integer=True, bounds=[-1e9, 1e9])
    model.constraints += [model.drawn("cargo") <= 1e12, spare == model.drawn("tug")]
    assert cost(model, formulation=formulation) == approx(3500)
    limits = np.concatenate([np.r_[each.upper, each.lower, each.row_upper] for each in shown])
    assert np.abs(limits[np.isfinite(limits)]).max() <= LARGE


def test_a_huge_supply_of_a_sized_type_keeps_the_price_of_one():
    # Its count has 50 binary digits, and scaling by the highest would lose the lowest.
    program = single_plan(isru.Model(hop(SIZED | {"supplies.tug.amount": 1e15})).framework).compile()
    prices = program.columns_of(each for each in program.columns if each.name().endswith("_usd"))
    assert 1e-3 < abs(program.A[:, prices]).data.min()
    assert cost(hop(SIZED | {"supplies.tug.amount": 1e15})) == approx(4850)


BOLTS = {"commodities.bolt": {"unit_mass_kg": 1}}
BOLT = {"item": "bolt", "node": "base", "days": 365}


@both
@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"supplies.cheap": BOLT | {"amount": 2e6, "price_usd": 1}, "demands.bolts": BOLT | {"amount": 3e6}}, 4e6),
        ({"demands.bolts": BOLT | {"amount": 3e6, "price_usd": 5}}, -9e6),  # nothing else bounds the profit
    ],
)
def test_a_large_limit_that_binds_is_kept(changes, expected, formulation):
    scenario = well(BOLTS | {"supplies.dear": BOLT | {"price_usd": 2}} | changes)
    assert cost(scenario, formulation=formulation) == approx(10_000 + expected)


@both
def test_a_large_limit_that_only_an_integer_solution_reaches_is_kept(formulation):
    # The relaxation takes half of the cheap switch and no bolts. Without the switch, 2e6 bolts are needed.
    model = isru.Model(well(BOLTS | {"supplies.bolts": BOLT | {"amount": 1.5e6, "price_usd": 1e-4}}))
    cheap, dear = cp.Variable(boolean=True), cp.Variable(boolean=True)
    model.constraints += [cheap <= 0.5 + dear / 4, model.drawn("bolt") / 2e6 + 2 * cheap + dear >= 1]
    plan = isru.solve(model, minimise=model.cost_usd + cheap + 900 * dear, formulation=formulation, gap=1e-9)
    assert (plan.objective.value, plan.warnings) == (approx(10_900), ())


def test_a_market_without_limit_does_not_loosen_the_gap_if_its_relaxation_runs_out_of_time(monkeypatch):
    monkeypatch.setattr("isru.solver.objectives.highs", type("Late", (), {"solve_lp": lambda *_: None}))
    scenario = well(SALE | {"demands.water.amount": 1e15})
    idle = isru.solve(isru.change(scenario, {"sites.well.mass_kg": 1}))
    assert isru.solve(scenario, start=idle).total_cost_usd == approx(20_000 - 50_000)
