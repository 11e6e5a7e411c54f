"""The cost that was minimised must be the cost that is audited, and a bound must not exceed it."""

import math

import numpy as np
import pytest
from builders import LIGHT, TENTH, either, hop, well
from pytest import approx
from searches import use

import isru
from isru.hedging import solve as hedging
from isru.milp import highs
from isru.milp.state import HeuristicState, SearchState
from isru.model import framework
from isru.search.restriction import Restrictions
from isru.search.rolling_horizon import RollingHorizon


def early_or_late(early_usd_per_kg):
    """6,000 kg may go today, or in a year at $10 a kg, which is worth $9.09 today."""
    late = hop().to_dict()["arcs"]["up"] | {"departs": 365, "cost_usd_per_kg": 10}
    changes = {"horizon_days": 366, "demands.cargo.days": 366, "arcs.late": late}
    return hop(TENTH | changes | {"arcs.up.cost_usd_per_kg": early_usd_per_kg})


@pytest.mark.parametrize("find", [isru.solve, lambda scenario: isru.hedge(scenario, either(0, LIGHT))])
@pytest.mark.parametrize(("early", "what"), [(11, "the plan is 63,500.00"), (9.5, "one unit of each option")])
def test_a_model_that_does_not_discount_fails_the_audit(early, what, find, monkeypatch):
    # At $9.50 the faulty model takes the early flight, whose cost it has right.
    assert isru.solve(early_or_late(early)).total_cost_usd == approx(3500 + 60_000 / 1.1)
    monkeypatch.setattr("isru.model.flows.discount", lambda scenario, days: np.ones(len(days)))
    with pytest.raises(isru.AuditError, match=f"the model's cost of {what}"):
        find(early_or_late(early))


def test_a_cost_that_the_model_leaves_out_fails_the_audit(monkeypatch):
    monkeypatch.setattr(framework, "manufacturing_cost", lambda *_: 0)
    with pytest.raises(isru.AuditError, match="the model's cost of the plan is 0.00, but it works out at [12]0,000.00"):
        isru.solve(well())


def test_a_bound_above_the_audited_cost_is_not_clipped(monkeypatch):
    # Each search proves that two tugs are needed, and the tie-break then does with one.
    solve_mip, cheapest = highs.solve_mip, []

    def with_two_tugs(program, state, **options):
        free = SearchState(1e-9)
        solve_mip(program, free)
        cheapest.append(free.incumbent)
        tugs = program.integer & (program.cost > 0)
        solve_mip(program.fix(tugs, 2 * free.incumbent), state)

    monkeypatch.setattr(highs, "solve_mip", with_two_tugs)
    monkeypatch.setattr("isru.solver.tie_break.break_ties", lambda *_: cheapest[-1])
    with pytest.raises(isru.AuditError, match="the lower bound, 4,000.00, is above the plan's 3,500.00"):
        isru.solve(hop(), formulation="plain")


def test_a_bound_above_a_hedges_cost_is_not_clipped():
    hedged = isru.hedge(hop(), either(0, LIGHT))
    assert hedging._improve(hedged, hedged.plans, 3000 + 1e-6, 1e-4).lower_bound_usd == hedged.total_cost_usd
    with pytest.raises(isru.AuditError, match="the lower bound is above the expected cost"):
        hedging._improve(hedged, hedged.plans, 3001, 1e-4)


def test_a_heuristic_cannot_write_a_bound():
    state = SearchState(1e-4)
    view = HeuristicState(state)
    for write in (lambda: view.update_bound(5), lambda: setattr(view, "dual_bound", 5)):
        with pytest.raises(AttributeError):
            write()
    view.for_restriction(0.1).update_bound(5)
    view.update_incumbent(np.ones(1), 7)
    assert (state.primal_bound, state.dual_bound) == (7, -math.inf)


@pytest.mark.parametrize(
    ("search", "kind", "step"),
    [("restriction", Restrictions, "search"), ("periods", RollingHorizon, "relax_and_fix")],
)
def test_each_heuristic_gets_only_that_view(search, kind, step, monkeypatch):
    states = []
    use(monkeypatch, search)
    monkeypatch.setattr(kind, step, lambda self, *_: states.append(type(self.state)))
    isru.solve(hop())
    assert set(states) == {HeuristicState}
