"""The speed-ups keep the optimum, and do their part. Work is counted in nodes and calls, never in seconds."""

import cvxpy as cp
import numpy as np
import pytest
from builders import ROOT, SIZED, cost, hop
from campaigns import draws, random_campaign, troubled_campaign
from pytest import approx
from searches import SEARCHES, use

import isru
from isru.diagnosis.explain import explain
from isru.milp.deadline import Deadline
from isru.milp.program import compile_program
from isru.milp.state import SearchState
from isru.search.branch_and_bound import Tree, Undecided
from isru.search.implied_integers import DOWN, UP, safe_rounding
from isru.search.rolling_horizon import RollingHorizon
from isru.search.settings import SearchSettings
from isru.search.spatial_branching import SpatialBranching
from studies.definitions import with_designed_spacecraft

HARD = ROOT / "notebooks/studies/hard"


@pytest.fixture
def nodes(monkeypatch):
    """The nodes that our trees open."""
    opened, process = [], Tree._process
    monkeypatch.setattr(Tree, "_process", lambda tree, node, stop: opened.append(node) or process(tree, node, stop))
    return opened


def test_our_tree_does_not_hold_up_a_campaign_that_suits_highs(nodes):
    plan = isru.solve(isru.load(HARD / "three_nodes.yaml"))
    assert (plan.status, plan.total_cost_usd) == ("optimal", approx(673_923_544.05, rel=1e-4))
    assert len(nodes) < 2000


@pytest.mark.extended
def test_an_infeasible_relaxation_ends_the_search(monkeypatch, nodes):
    opened = []
    monkeypatch.setattr("isru.diagnosis.explain.explain", lambda *given: opened.append(len(nodes)) or explain(*given))
    plan = isru.solve(isru.load(HARD / "no_plan_exists.yaml"))
    assert (plan.status, round(sum(short.amount for short in plan.shortfalls))) == ("infeasible", 538)
    assert opened == [0]


@pytest.mark.extended
@pytest.mark.parametrize("search", ["default", "fallback"])
def test_a_solve_gives_the_same_plan_each_time(monkeypatch, nodes, search):
    use(monkeypatch, search)
    scenario, runs = isru.paper.case("concentrated", years=2), []
    for _ in range(2):
        plan = isru.solve(scenario)
        runs.append((plan.total_cost_usd, plan.lower_bound_usd, len(nodes), plan.loads.to_dict()))
        assert nodes
        nodes.clear()
    assert runs[0] == runs[1]


@pytest.mark.extended
def test_highs_takes_over_from_a_tree_that_stalls(monkeypatch, nodes):
    scenario = isru.paper.case("concentrated", years=2)
    optimum, whole_tree = isru.solve(scenario).total_cost_usd, len(nodes)
    nodes.clear()
    use(monkeypatch, "fallback")
    plan = isru.solve(scenario)
    assert (plan.status, plan.total_cost_usd, plan.warnings) == ("optimal", approx(optimum, rel=1e-4), ())
    assert 0 < len(nodes) < 5 < whole_tree


def test_the_linear_solves_of_a_tree_obey_the_deadline():
    problem = isru.Model(isru.paper.case("concentrated", years=2)).problem()
    program = compile_program(problem.objective.expr / 1e6, problem.constraints)
    tree = Tree(program, SearchState(1e-4, Deadline(moment=0)), SearchSettings(), gap=1e-4)
    with pytest.raises(Undecided):
        tree._solve_relaxation(tree.queue[0])
    tree = Tree(program, SearchState(1e-4), SearchSettings(), gap=1e-4)
    assert 0 < tree._solve_relaxation(tree.queue[0]) < np.inf


@pytest.mark.slow
@pytest.mark.parametrize("search", ["periods", "huge"])
def test_relax_and_fix_gives_the_first_plan(monkeypatch, search):
    use(monkeypatch, search)
    offered, record = [], RollingHorizon._record
    monkeypatch.setattr(
        RollingHorizon, "_record", lambda self, x: offered.append(self.state.incumbent) or record(self, x)
    )
    assert cost(isru.load(random_campaign(9))) == approx(cost(isru.load(random_campaign(9)), formulation="plain"))
    assert offered[0] is None


def rounding_under(rule, price=0):
    """Of 5 items, some fly; the rest may wait twice. Returns the way that each wait may be rounded."""
    flies, waits = cp.Variable(integer=True, bounds=[0, 5]), cp.Variable(2, integer=True, bounds=[0, 5])
    kg = cp.Variable(nonneg=True)
    rows = [flies + waits[0] <= 5, waits[1] <= waits[0], *rule(waits, kg)]
    program = compile_program(flies + kg + price * waits[1], rows)
    return safe_rounding(program, program.columns_of([waits]))[program.columns[waits]].tolist()


def test_waiting_stock_is_rounded_the_way_that_does_no_harm():
    assert rounding_under(lambda waits, kg: [kg <= 700 * cp.sum(waits)]) == [UP, UP]
    assert rounding_under(lambda waits, kg: [kg >= 700 * cp.sum(waits)]) == [DOWN, DOWN]


@pytest.mark.parametrize(
    "rule",
    [
        lambda waits, kg: [waits[1] >= 0.5, waits[1] <= 1.5],
        lambda waits, kg: [waits[1] == kg],
        lambda waits, kg: [2 * waits[1] >= 1, 2 * waits[1] <= 3],
        lambda waits, kg: [cp.sum(waits) >= 1, cp.sum(waits) <= 1],
    ],
)
def test_stock_that_a_rule_pins_stays_whole(rule):
    assert rounding_under(rule)[1] == 0


def test_stock_with_a_price_stays_whole():
    assert rounding_under(lambda waits, kg: [], price=3)[1] == 0


@pytest.mark.parametrize("search", SEARCHES)
def test_a_rule_on_half_a_waiting_vehicle_takes_a_whole_one(monkeypatch, search):
    use(monkeypatch, search)
    model = isru.Model(hop({"supplies.cargo.days": [0, 5]}))
    model.constraints += [model.stock("tug", "A", 0) >= 0.5]
    assert cost(model) == approx(3500 + 500)


@pytest.mark.parametrize("search", SEARCHES)
def test_the_bound_from_unlike_units_is_raised_to_the_cost_of_like_ones(monkeypatch, search):
    # A small tug would do for the second flight, but it must be as large as the first.
    use(monkeypatch, search)
    later = {"arcs.up.departs": [0, 3], "demands.more": {"item": "cargo", "node": "B", "days": 4, "amount": 400}}
    plan = isru.solve(hop(SIZED | later | {"nodes.B.storage": "none"}), gap=1e-6)
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert (plan.total_cost_usd, plan.lower_bound_usd) == approx([2 * 1725 + 3125 + 1525] * 2, rel=1e-5)


@pytest.mark.extended
def test_only_a_large_campaign_branches_on_capacity(monkeypatch):
    parts, tree = [], SpatialBranching._new_tree
    monkeypatch.setattr(
        SpatialBranching, "_new_tree", lambda sizing, ranges: parts.append(ranges) or tree(sizing, ranges)
    )
    small = isru.solve(isru.load(random_campaign(2)), gap=1e-9)
    assert (small.status, small.vehicles["designed"].any(), parts) == ("optimal", True, [])
    assert isru.solve(with_designed_spacecraft(isru.paper.case("concentrated", setup=True)), gap=0.1).found
    assert parts


@draws(1)
def test_branching_on_capacity_gives_a_valid_bound(monkeypatch, seed):
    use(monkeypatch, "tree")
    rng = np.random.default_rng(seed)
    while "design" not in (data := troubled_campaign(int(rng.integers(10**6))))["vehicles"]["tug"]:
        pass
    optimum = cost(scenario := isru.load(data), formulation="plain")
    for gap in (0.05, 1e-3):
        plan = isru.solve(scenario, gap=gap)
        assert not any("failed" in warning for warning in plan.warnings)
        assert plan.found == (optimum is not None)
        if plan.found:
            assert plan.lower_bound_usd <= optimum * (1 + 1e-6) and plan.total_cost_usd <= optimum / (1 - gap) + 0.01
