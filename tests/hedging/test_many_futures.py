"""When the extensive form runs out of time, many futures still get a plan and a bound."""

import pytest
from builders import either, well
from pytest import approx

import isru
from isru.hedging.many_futures import plans_from_few_futures

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def no_time_for_the_extensive_form(monkeypatch):
    monkeypatch.setattr("isru.hedging.solve.MANY_FUTURES", 1)
    monkeypatch.setattr("isru.hedging.solve.SHARE_IF_MANY", 0)


@pytest.fixture
def only_the_likeliest(monkeypatch):
    monkeypatch.setattr(
        "isru.hedging.solve.plans_from_few_futures",
        lambda program, optimiser, count: plans_from_few_futures(program, optimiser, 1),
    )


def test_the_likeliest_future_chooses_the_first_start(only_the_likeliest):
    # 500 kg of plant costs $10,000, and the other future buys 2,000 kg more at $10. Foreseen, it would build 700 kg.
    hedged = isru.hedge(well(), either(100, {"demands.water.amount": 7000}, 0.4), time_limit=600)
    assert (hedged.status, hedged.total_cost_usd) == ("time_limit", approx(10_000 + 0.4 * 20_000))
    assert hedged.lower_bound_usd == approx(0.6 * 10_000 + 0.4 * 14_000, rel=1e-4)
    assert not isru.audit.faults(hedged)


def test_more_futures_give_a_better_start():
    hedged = isru.hedge(well(), either(100, {"demands.water.amount": 7000}, 0.4), time_limit=600)
    assert hedged.total_cost_usd == approx(14_000)


def test_a_future_that_the_start_fails_is_hedged_too(only_the_likeliest):
    futures = either(100, {"demands.water.amount": 7000}, 0.4)
    hedged = isru.hedge(well({"supplies.water": None}), futures, time_limit=600)
    assert (hedged.plant_mass_kg["well"], hedged.total_cost_usd) == approx((700, 14_000))
