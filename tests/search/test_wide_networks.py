"""Optional nodes cannot make a plan worse, and the search at open nodes finds plans but proves nothing."""

import threading

import pytest
from builders import HALVING, cost, hop
from pytest import approx
from searches import use

import isru
from isru.milp.solver_thread import SolverThread
from isru.search.branch_and_bound import SingleTree
from isru.search.open_nodes import OpenNodeSearch
from isru.search.optional_nodes import optional_nodes
from isru.search.steps import STEPS, Search
from studies.generated import wide_network


def by_way_of(node, delta_v):
    """Changes to ``hop`` that add a route from A to B through a node."""
    leg = {"flight_days": 0.5, "delta_v_km_s": delta_v / 2}
    return {
        f"nodes.{node}": {},
        f"arcs.to_{node}": leg | {"from": "A", "to": node, "departs": 0},
        f"arcs.from_{node}": leg | {"from": node, "to": "B", "departs": 0.5},
    }


def test_a_node_is_optional_if_no_need_is_there_or_beyond_it():
    two_ways = by_way_of("C", 1) | by_way_of("D", 1)
    assert optional_nodes([hop(two_ways)]) == {"C", "D"}
    assert optional_nodes([hop(two_ways | {"arcs.up": None})]) == {"D"}
    depot = hop(two_ways | {"supplies.more": {"item": "fuel", "node": "D", "days": 0}})
    assert optional_nodes([depot]) == optional_nodes([hop(two_ways), depot]) == {"C"}
    assert optional_nodes([isru.paper.case("distributed")]) == set()
    assert optional_nodes([wide_network(0)]) == {"G1", "G2"}


def test_a_node_with_a_plant_that_must_be_there_is_not_optional():
    assert optional_nodes([isru.change(wide_network(0), {"sites.G1_dwe.min_mass_kg": 500})]) == {"G2"}


@pytest.fixture
def after_required_nodes(monkeypatch):
    """The incumbent and the bound of the whole program, in dollars, after its optional nodes were closed."""
    found, step = [], Search.required_nodes_only

    def record(search):
        step(search)
        state = search.state
        found.append((state.primal_bound * state.progress.unit, state.dual_bound * state.progress.unit))

    use(monkeypatch, "wide")
    monkeypatch.setattr(Search, "required_nodes_only", record)
    return found


def test_the_first_plan_is_the_optimum_without_the_optional_node(after_required_nodes):
    # With half the delta-v, the 3,000 kg that arrive need (sqrt(2) - 1) times as much fuel.
    optimum = 500 + 3000 * (2**0.5 - 1)
    assert cost(hop(by_way_of("C", HALVING / 2))) == approx(optimum)
    ((incumbent, bound),) = after_required_nodes
    assert incumbent == approx(3500) and bound <= optimum


@pytest.mark.parametrize(("time_limit", "first_plan"), [(600, 3500), (None, float("inf"))])
def test_a_narrow_network_closes_nodes_only_under_a_time_limit(
    monkeypatch, after_required_nodes, time_limit, first_plan
):
    use(monkeypatch, "tree")
    cost(hop(by_way_of("C", HALVING / 2)), time_limit=time_limit)
    assert after_required_nodes[0][0] == approx(first_plan)


def test_an_added_constraint_may_need_the_optional_node(after_required_nodes):
    model = isru.Model(hop(by_way_of("C", HALVING)))
    model.constraints += [model.flown("tug", "to_C") >= 1]
    assert cost(model) == approx(3500)
    assert after_required_nodes[0][0] == float("inf")


def test_a_start_through_the_optional_node_is_kept(after_required_nodes):
    scenario = hop(by_way_of("C", HALVING / 2))
    start = isru.solve(scenario, formulation="plain")
    assert cost(scenario, start=start) == approx(start.total_cost_usd)
    assert after_required_nodes[0][0] == approx(start.total_cost_usd)


@pytest.fixture
def two_years():
    return isru.paper.case("concentrated", setup=True, years=2)


@pytest.mark.slow
def test_open_nodes_give_a_plan_and_no_bound(monkeypatch, two_years):
    use(monkeypatch, "wide", rens_first_nodes=5)
    turns, search = [], OpenNodeSearch.search

    def record(rens):
        whole = rens.state._state
        before = whole.primal_bound, whole.dual_bound
        improved = search(rens)
        turns.append((improved, whole.primal_bound < before[0], whole.dual_bound == before[1]))
        return improved

    monkeypatch.setattr(OpenNodeSearch, "search", record)
    assert cost(two_years) == approx(cost(two_years, formulation="plain"))
    assert turns[0] == (True, True, True)
    assert all(said == did and same_bound for said, did, same_bound in turns)


@pytest.mark.slow
def test_open_nodes_are_given_up_after_some_failed_turns(monkeypatch, two_years):
    use(monkeypatch, "wide", rens_failed_turns=2)
    turns = []
    monkeypatch.setattr(OpenNodeSearch, "search", lambda rens: turns.append(rens.tree.nodes))
    assert isru.solve(two_years).status == "optimal"
    assert turns == [1, 2]


@pytest.mark.slow
@pytest.mark.parametrize("fails", [None, "tree", "open nodes"])
def test_the_second_thread_searches_open_nodes_and_is_not_left_running(monkeypatch, two_years, fails):
    use(monkeypatch, "wide")
    before, threads, has_begun = set(threading.enumerate()), {}, threading.Event()
    search_tree, search_nodes = SingleTree.search, OpenNodeSearch.search

    def tree(self, nodes):
        threads["tree"] = threading.current_thread()
        if nodes > 1 and has_begun.wait(60) and fails == "tree":
            raise RuntimeError
        search_tree(self, nodes)

    def open_nodes(self):
        threads["open nodes"] = threading.current_thread()
        has_begun.set()
        if fails == "open nodes":
            raise RuntimeError
        return search_nodes(self)

    monkeypatch.setattr(SingleTree, "search", tree)
    monkeypatch.setattr(OpenNodeSearch, "search", open_nodes)
    if fails:
        with pytest.raises(RuntimeError):
            isru.solve(two_years, threads=2)
    else:
        assert isru.solve(two_years, threads=2).status == "optimal"
    assert len({thread for thread in threads.values() if isinstance(thread, SolverThread)}) == 2
    assert set(threading.enumerate()) <= before


@pytest.mark.parametrize(
    ("scenario", "kind"),
    [
        (lambda: isru.paper.case("distributed", setup=True), "short"),
        (lambda: isru.paper.case("distributed", setup=True, years=5), "long"),
        (lambda: wide_network(0), "wide"),
        (lambda: isru.change(wide_network(0), {"horizon_days": 1830}), "wide and long"),
    ],
)
def test_each_program_has_one_class(monkeypatch, scenario, kind):
    def classify_and_stop(search):
        kinds.append(search.classify())
        search.state.deadline.interrupt.requested = True

    kinds = []
    monkeypatch.setattr(Search, "run", classify_and_stop)
    isru.solve(scenario())
    assert kinds == [kind]
    assert all(callable(getattr(Search, step)) for steps in STEPS.values() for step in steps)
