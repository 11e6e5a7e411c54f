"""What happens when a search goes wrong: a plainer one takes over, and no false plan is returned."""

import math

import numpy as np
import pytest
from builders import cost, hop
from pytest import approx

import isru
from isru.milp import highs
from isru.milp.objective_scaling import minimise
from isru.search.strategy import TunedSearch


def gives_up(self, program, state):
    pass


def claims_a_fraction(self, program, state):
    if (x := highs.solve_lp(program)) is not None:
        state.update_incumbent(x, program.objective(x))
    state.update_bound(math.inf if x is None else program.objective(x))


def overstates_its_bound(self, program, state):
    highs.solve_mip(program, state)
    state.update_bound(2 * state.primal_bound)


@pytest.mark.parametrize(("search", "falls_back"), [(gives_up, 1), (claims_a_fraction, 0), (overstates_its_bound, 1)])
def test_a_faulty_search_still_ends_at_the_optimum(search, falls_back, monkeypatch):
    monkeypatch.setattr(TunedSearch, "search", search)
    plan = isru.solve(hop())
    assert (plan.status, plan.total_cost_usd, plan.lower_bound_usd) == ("optimal", approx(3500), approx(3500, rel=1e-4))
    assert sum("the tuned search failed, so HiGHS alone took over" in note for note in plan.warnings) == falls_back


def test_a_tie_break_that_fails_the_audit_is_dropped(monkeypatch):
    monkeypatch.setattr("isru.solver.tie_break.break_ties", lambda framework, program, x, state: np.zeros_like(x))
    assert cost(hop()) == approx(3500)


def test_no_plan_is_returned_if_no_attempt_gives_one(monkeypatch):
    monkeypatch.setattr(highs, "solve_mip", lambda program, state, **options: None)
    with pytest.raises(isru.SolverError, match="no search gave a plan that can be trusted"):
        isru.solve(hop(), formulation="plain")


@pytest.mark.parametrize(("bound", "refusal"), [(0.5, "could not close the gap"), (2, "its bound is above a plan")])
def test_a_search_that_ends_with_a_wrong_bound_is_refused(bound, refusal, monkeypatch):
    def minimise_and_lie(program, method, state):
        scaled = minimise(program, method, state)
        state.dual_bound = bound * state.primal_bound
        return scaled

    monkeypatch.setattr("isru.solver.attempt.minimise", minimise_and_lie)
    with pytest.raises(isru.SolverError, match=refusal):
        isru.solve(hop())
