"""A dense timetable gets a first plan without any solve of its whole relaxation."""

import pytest
from builders import hop
from pytest import approx
from searches import use

import isru
from isru.milp import highs
from isru.search.restriction import Restrictions
from isru.search.strategy import TunedSearch
from studies.generated import dense_timetable

pytestmark = pytest.mark.slow
DAYS = 400


@pytest.fixture
def first_plan(monkeypatch):
    """Solve until there is a plan, and check that HiGHS saw only a small part of the program by then."""
    columns, solve, load = [], Restrictions._solve, highs._as_arrays

    def count_and_load(program):
        columns.append((program.upper > program.lower).sum())
        return load(program)

    def solve_and_stop(self, flights):
        solve(self, flights)
        if self.state.incumbent is not None and not self.deadline.has_passed():
            assert max(columns) < 0.6 * len(self.program.cost)
            self.deadline.interrupt.requested = True

    def run(model):
        plan = isru.solve(model)
        assert (plan.status, plan.warnings) == ("time_limit", ())
        return plan

    use(monkeypatch, "default", restriction_period_columns=1000)
    monkeypatch.setattr(highs, "_as_arrays", count_and_load)
    monkeypatch.setattr(Restrictions, "_solve", solve_and_stop)
    monkeypatch.setattr(TunedSearch, "search", lambda *_: pytest.fail("the restrictions found no plan"))
    return run


@pytest.fixture(scope="module")
def one_tug_each():
    scenario = dense_timetable(DAYS)
    direct = isru.change(scenario, {f"arcs.{name}": None for name in scenario.arcs if name != "N0_N5"})
    plan = isru.solve(direct, formulation="plain", gap=1e-6)
    assert plan.vehicles["drawn"].sum() == len(scenario.demands)
    return plan.total_cost_usd


def test_the_first_plan_is_near_to_a_new_tug_for_each_delivery(first_plan, one_tug_each):
    assert one_tug_each < first_plan(dense_timetable(DAYS)).total_cost_usd < 1.05 * one_tug_each


@pytest.mark.extended
def test_shortcuts_improve_on_the_first_plan(monkeypatch, one_tug_each):
    def stop(self, program, state):
        state.deadline.interrupt.requested = True

    monkeypatch.setattr(TunedSearch, "search", stop)
    assert isru.solve(dense_timetable(DAYS)).total_cost_usd <= one_tug_each * (1 + 1e-4)


def test_more_arcs_are_opened_for_a_late_demand_elsewhere(first_plan):
    late = {"item": "propellant", "node": "N2", "days": DAYS - 20, "amount": 1000}
    plan = first_plan(isru.change(dense_timetable(DAYS), {"demands.late": late}))
    assert "N2" in set(plan.flights["destination"])


def test_more_arcs_are_opened_for_an_added_constraint(first_plan):
    model = isru.Model(dense_timetable(DAYS))
    model.constraints += [model.flown("tug", "N3_N1") >= 1]
    assert "N3_N1" in set(first_plan(model).flights["arc"])


def test_a_restriction_gives_no_bound(monkeypatch):
    # The relaxation flies a fraction of the large tug, so the restriction closes the arc of the small one.
    found, solve = [], Restrictions._solve
    monkeypatch.setattr(
        Restrictions, "_solve", lambda self, flights: solve(self, flights) or found.append(self.state.primal_bound)
    )
    use(monkeypatch, "restriction")
    up = hop().to_dict()["arcs"]["up"]
    small = {
        "vehicles.small": {"dry_mass_kg": 200, "propellant_capacity_kg": 400, "isp_s": 400, "mixture": {"fuel": 1}},
        "supplies.small": {"item": "small", "node": "A", "days": 0, "price_usd": 300},
        "arcs": {"up": up | {"vehicles": ["tug"]}, "other": up | {"vehicles": ["small"]}},
        "demands.cargo.amount": 200,
    }
    plan = isru.solve(hop(small))
    assert found[0] == approx(500 + 1200)
    assert (plan.total_cost_usd, plan.lower_bound_usd) == approx([300 + 400] * 2, rel=1e-4)
