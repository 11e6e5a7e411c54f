"""SCIP, SciPy and Gurobi in the place of HiGHS."""

import cvxpy as cp
import pytest
from builders import SIZED, hop, well
from campaigns import random_campaign
from pytest import approx

import isru


@pytest.mark.slow
@pytest.mark.parametrize(
    "solver", ["scip", *(pytest.param(name, marks=pytest.mark.extended) for name in ("SCIPY", "GUROBI"))]
)
def test_other_solvers(solver):
    with_a_constant = well({"sites.well.mass_kg": 200})
    for scenario in (hop(SIZED), with_a_constant, isru.load(random_campaign(9))):
        plan, ours = isru.solve(scenario, solver=solver, time_limit=600), isru.solve(scenario, gap=1e-9)
        assert plan.status == "optimal"
        assert plan.total_cost_usd == approx(ours.total_cost_usd, rel=1e-4)
        assert plan.lower_bound_usd == approx(ours.total_cost_usd, rel=1e-4)
    assert isru.solve(hop({"supplies.cargo": None}), solver=solver).shortfalls[0].amount == approx(2000)
    assert isru.solve(isru.paper.case("concentrated"), solver=solver, time_limit=1e-6).status == "no_plan"


@pytest.mark.slow
def test_ctrl_c_keeps_scips_plan(monkeypatch, press_ctrl_c):
    scip = pytest.importorskip("pyscipopt")

    class Interrupted(scip.Model):
        def optimizeNogil(self):
            self.attachEventHandlerCallback(lambda *_: press_ctrl_c(), [scip.SCIP_EVENTTYPE.BESTSOLFOUND])
            super().optimizeNogil()

    monkeypatch.setattr("pyscipopt.Model", Interrupted)
    plan = isru.solve(isru.paper.case("concentrated", years=2), solver="SCIP")
    assert (plan.status, plan.interrupted) == ("time_limit", True)


@pytest.mark.slow
def test_a_solver_that_is_reached_through_cvxpy(monkeypatch):
    monkeypatch.setattr("isru.solver.options.Options.__post_init__", lambda _: None)
    plan = isru.solve(hop(), solver="scipy")  # in lower case, it is not one that we call directly
    assert (plan.total_cost_usd, plan.lower_bound_usd) == (approx(3500), None)


def test_a_missing_solver_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(cp, "installed_solvers", lambda: ["HIGHS"])
    with pytest.raises(isru.InputError, match="pip install gurobipy"):
        isru.solve(hop(), solver="gurobi")
