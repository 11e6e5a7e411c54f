"""Numbers far apart in size, with optima worked on paper."""

import math

import pytest
from builders import DESIGN, SIZED, cost, hop, well
from pytest import approx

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
