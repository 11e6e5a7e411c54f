"""Limits, interruption, progress and other solvers. Nothing here depends on how fast the machine is."""

import io
import signal

import cvxpy as cp
import pytest
from builders import SIZED, hop, well
from campaigns import random_campaign
from pytest import approx

import isru
from isru.milp.state import Console, Watch


@pytest.mark.parametrize("formulation", ["plain", "tuned"])
def test_a_limit_that_allows_nothing(formulation):
    plan = isru.solve(isru.paper.case("distributed"), time_limit=1e-6, formulation=formulation)
    assert (plan.status, plan.total_cost_usd) == ("no_plan", None)


@pytest.mark.parametrize(("years", "formulation"), [(3, "tuned"), (3, "plain"), (7, "tuned")])
def test_ctrl_c_returns_the_best_plan_so_far(ctrl_c, years, formulation):
    handler = signal.getsignal(signal.SIGINT)
    plan = isru.solve(isru.paper.case("concentrated", setup=True, years=years), formulation=formulation)
    assert (plan.status, plan.interrupted) == ("time_limit", True)
    assert 0 <= plan.lower_bound_usd < plan.total_cost_usd
    assert isru.audit.faults(plan) == []
    assert signal.getsignal(signal.SIGINT) is handler


def test_progress_shows_only_in_a_terminal(monkeypatch, capsys):
    with (console := Console()).running(None):
        assert console.line is None
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    with console.running(None):
        Watch(1e-4, console=console, cost=200.0, bound=150.0).over()
        console.line.refresh()
    assert "best $200, gap 25.00%" in terminal.getvalue()
    assert capsys.readouterr().out == ""


def test_thread_count_may_change_between_solves():
    for threads in (1, 2, 1):
        assert isru.solve(hop(), threads=threads, formulation="plain").total_cost_usd == approx(3500)


@pytest.mark.parametrize("solver", ["scip", "SCIPY", "GUROBI"])
def test_other_solvers(solver):
    if solver.upper() not in cp.installed_solvers():
        pytest.skip(f"{solver} is not installed")
    with_a_constant = well({"sites.well.mass_kg": 200})
    for scenario in (hop(SIZED), with_a_constant, isru.load(random_campaign(1))):
        plan, ours = isru.solve(scenario, solver=solver, time_limit=600), isru.solve(scenario, gap=1e-9)
        assert plan.status == "optimal"
        assert plan.total_cost_usd == approx(ours.total_cost_usd, rel=1e-4)
        assert plan.lower_bound_usd == approx(ours.total_cost_usd, rel=1e-4)
    assert isru.solve(hop({"supplies.cargo": None}), solver=solver).shortfalls[0].amount == approx(2000)
    assert isru.solve(isru.paper.case("concentrated"), solver=solver, time_limit=1e-6).status == "no_plan"


def test_ctrl_c_keeps_scips_plan(monkeypatch):
    scip = pytest.importorskip("pyscipopt")

    class Interrupted(scip.Model):
        def optimize(self):
            self.attachEventHandlerCallback(lambda model, _: model.interruptSolve(), [scip.SCIP_EVENTTYPE.BESTSOLFOUND])
            super().optimize()

    monkeypatch.setattr("pyscipopt.scip.Model", Interrupted)
    plan = isru.solve(isru.paper.case("concentrated", years=2), solver="SCIP")
    assert (plan.status, plan.interrupted) == ("time_limit", True)


def test_a_missing_solver_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(cp, "installed_solvers", lambda: ["HIGHS"])
    with pytest.raises(isru.InputError, match="pip install gurobipy"):
        isru.solve(hop(), solver="gurobi")


def test_bad_options_are_listed_together():
    with pytest.raises(isru.InputError) as error:
        isru.solve(hop(), gap=float("nan"), time_limit=0, threads=0, solver="hihgs", formulation="fast")
    assert len(error.value.problems) == 5
    assert "did you mean 'HIGHS'" in str(error.value)
