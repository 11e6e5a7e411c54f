"""Optima found by other models; ``cases/expected.json`` names the source of each."""

import pytest
from builders import CASES, EXPECTED

import isru

SMALL = [name for name in EXPECTED if not name.startswith("table5")]
TABLE5 = [pytest.param(name, marks=pytest.mark.slow) for name in EXPECTED if name not in SMALL]


@pytest.mark.parametrize("name", SMALL + TABLE5)
def test_known_optimum(name):
    plan, best = isru.solve(isru.load(CASES / name), gap=1e-6), EXPECTED[name]["total_cost_usd"]
    assert plan.status == EXPECTED[name]["status"]
    if best is not None:
        assert plan.total_cost_usd == pytest.approx(best, rel=2e-6, abs=0.01)
        assert plan.lower_bound_usd <= best + 1e-6 * abs(best) + 0.01
        assert plan.costs["cost_usd"].sum() == plan.total_cost_usd


@pytest.mark.parametrize("name", SMALL)
def test_plain_formulation(name):
    plan = isru.solve(isru.load(CASES / name), gap=1e-6, formulation="plain")
    expected = EXPECTED[name]["total_cost_usd"]
    assert plan.total_cost_usd == (expected and pytest.approx(expected, rel=2e-6, abs=0.01))


@pytest.mark.parametrize(("architecture", "setup"), isru.paper.PUBLISHED)
def test_the_shipped_case_is_the_known_one(architecture, setup):
    assert isru.paper.case(architecture, setup) == isru.load(CASES / f"table5_{architecture}{'_setup' * setup}.yaml")


@pytest.mark.parametrize(("architecture", "setup"), isru.paper.PUBLISHED)
def test_the_calibrated_case_is_the_known_one(architecture, setup):
    known = isru.load(CASES / f"table5_calibrated_{architecture}{'_setup' * setup}.yaml")
    assert isru.paper.case(architecture, setup, reading="calibrated") == known
