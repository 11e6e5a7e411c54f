"""Numbers far apart in size, with optima worked on paper; and what happens when a search goes wrong."""

import math
from dataclasses import replace

import numpy as np
import pytest
from builders import DESIGN, SIZED, cost, hop, well
from pytest import approx

import isru
from isru.milp import highs
from isru.search.strategy import Tuned

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")
both = pytest.mark.parametrize("formulation", ["plain", "tuned"])


@both
@pytest.mark.parametrize("price", [1e10, 1e15])
def test_a_fallback_price(price, formulation):
    daily = {"item": "water", "node": "base", "days": {"first": 1, "every": 1, "last": 10}}
    changes = {
        "nodes.base.storage": "free",
        "sites": {},
        "demands.water": daily | {"amount": 1000},
        "supplies.water": daily | {"days": 0, "price_usd": 900},
        "supplies.cheap": daily | {"days": 0, "price_usd": 100},
        "supplies.fallback": daily | {"price_usd": price},
    }
    assert cost(well(changes), formulation=formulation) == approx(10 * 1000 * 100)
    needed = changes | {"supplies.water.amount": 0, "supplies.cheap.amount": 9999.5}
    assert cost(well(needed), formulation=formulation) == approx(999_950 + 0.5 * price)


@both
@pytest.mark.parametrize("cap", [1e6, 1e9, 1e14])
@pytest.mark.parametrize("kit_price", [0, 100])
def test_a_plant_with_no_limit(cap, kit_price, formulation):
    changes = {
        "plants.well.max_mass_kg": cap,
        "plants.well.throughput_kg_per_year": [[0, 0], [cap, 10 * cap]],
        "plants.well.cost_usd": [[0, 5e6], [cap, 5e6]],
        "supplies.kit.price_usd": kit_price,
        "supplies.water": None,
    }
    assert cost(well(changes), formulation=formulation) == approx(5e6 + 500 * kit_price)


@both
@pytest.mark.parametrize(("payload", "share", "tank"), [(2, 2e-3, 1e5), (1e-6, 1e-6, 1e5), (2, 0.5, 1e15)])
def test_a_small_load_needs_a_whole_tug(payload, share, tank, formulation):
    changes = {
        "demands.cargo.amount": payload,
        "arcs.up.delta_v_km_s": -4 * math.log1p(-share),
        "vehicles.tug.propellant_capacity_kg": tank,
    }
    assert cost(hop(changes), formulation=formulation) == approx(500 + (1000 + payload) * share / (1 - share))


@both
def test_designs_with_no_limit_or_too_dear(formulation):
    endless = {"dry_mass_kg": [[0, 500], [1e9, 500 + 2e8]], "cost_usd": [[0, 100], [1e9, 100 + 1e9]]}
    for changes in ({"supplies.tug.amount": 1e9}, {"vehicles.tug.design": endless}):
        assert cost(hop(SIZED | changes), formulation=formulation) == approx(4850)
    gold = {"isp_s": 400, "mixture": {"fuel": 1}, "design": DESIGN | {"cost_usd": [[0, 1e13], [2500, 2e13]]}}
    offer = {"item": "gold", "node": "A", "days": 0, "amount": 2}
    assert cost(hop({"vehicles.gold": gold, "supplies.gold": offer}), formulation=formulation) == approx(3500)


def test_a_milligram_beside_tonnes():
    pill = {"item": "pill", "node": "A", "days": 0}
    changes = {"commodities.pill": {}, "supplies.pill": pill | {"price_usd": 1e9}}
    assert cost(hop(changes | {"demands.pill": pill | {"node": "B", "days": 1, "amount": 1e-6}})) == approx(4500)


def gives_up(self, program, watch):
    pass


def claims_a_fraction(self, program, watch):
    if (x := highs.solve_linear(program)) is not None:
        watch.offer(x, program.objective(x))
    watch.prove(math.inf if x is None else program.objective(x))


def overstates_its_bound(self, program, watch):
    highs.search(program, watch)
    watch.prove(2 * watch.cost)


@pytest.mark.parametrize(("search", "falls_back"), [(gives_up, 1), (claims_a_fraction, 0), (overstates_its_bound, 1)])
def test_a_faulty_search_still_ends_at_the_optimum(search, falls_back, monkeypatch):
    monkeypatch.setattr(Tuned, "search", search)
    plan = isru.solve(hop())
    assert (plan.status, plan.total_cost_usd, plan.lower_bound_usd) == ("optimal", approx(3500), approx(3500, rel=1e-4))
    assert sum("the tuned search failed, so HiGHS alone took over" in note for note in plan.warnings) == falls_back


def test_tidying_has_a_way_back(monkeypatch):
    monkeypatch.setattr("isru.solver.optimiser.tidy", lambda framework, program, x, watch: np.zeros_like(x))
    assert cost(hop()) == approx(3500)


def test_no_plan_is_returned_if_no_route_gives_one(monkeypatch):
    monkeypatch.setattr(highs, "search", lambda program, watch, **options: None)
    with pytest.raises(isru.SolverError, match="no search gave a plan that can be trusted"):
        isru.solve(hop(), formulation="plain")


def test_the_audit_sees_a_small_demand_beside_large_masses():
    plan = isru.solve(hop({"demands.cargo.amount": 1e-5}))
    more = replace(plan, scenario=hop({"demands.cargo.amount": 2e-5}))
    assert any("balance of cargo" in fault for fault in isru.audit.faults(more))
