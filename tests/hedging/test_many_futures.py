"""When the extensive form runs out of time, many futures still get a plan and a bound."""

from dataclasses import replace
from functools import partial

import pytest
from builders import either, well
from pytest import approx

import isru
from isru.hedging.many_futures import _systematic_sample, plans_from_few_futures
from isru.hedging.two_stage import solve_alone
from isru.milp.deadline import Deadline
from isru.milp.objective_scaling import minimise

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def no_time_for_the_extensive_form(monkeypatch):
    monkeypatch.setattr("isru.hedging.solve.MANY_FUTURES", 1)
    monkeypatch.setattr("isru.hedging.solve.SHARE_IF_MANY", 0)
    monkeypatch.setattr("isru.hedging.solve.TIMES_BUILDING", 0)


@pytest.fixture
def only_the_likeliest(monkeypatch):
    monkeypatch.setattr(
        "isru.hedging.solve.plans_from_few_futures",
        lambda program, optimiser, *_: plans_from_few_futures(program, optimiser, 1, {}),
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


def test_the_costliest_future_joins_the_next_sample(monkeypatch):
    monkeypatch.setattr("isru.hedging.many_futures._systematic_sample", lambda chances, count: ["same"])
    hedged = isru.hedge(well(), either(100, {"demands.water.amount": 7000}, 0.4), time_limit=600)
    assert hedged.total_cost_usd == approx(14_000)


def test_a_future_that_the_start_fails_is_hedged_too(only_the_likeliest):
    futures = either(100, {"demands.water.amount": 7000}, 0.4)
    hedged = isru.hedge(well({"supplies.water": None}), futures, time_limit=600)
    assert (hedged.plant_mass_kg["well"], hedged.total_cost_usd) == approx((700, 14_000))


@pytest.mark.parametrize(("has_time", "own_bound"), [(True, 14_000), (False, 0)])
def test_a_future_that_gets_no_plan_in_time_still_has_a_bound(monkeypatch, only_the_likeliest, has_time, own_bound):
    def stopped(program, optimiser, name, first_stage, **options):
        if (name, first_stage) != ("other", None):
            return solve_alone(program, optimiser, name, first_stage, **options)
        with monkeypatch.context() as patch:  # the relaxation is solved, and then the time is up
            patch.setattr("isru.solver.attempt.minimise", partial(minimise, solve=stop))
            return solve_alone(program, optimiser.with_share_of_time(has_time), name, None)

    def stop(program, method, state):
        state.deadline.interrupt.requested = True

    def resumed(program, optimiser, *rest, **options):
        return stopped(program, replace(optimiser, deadline=Deadline(optimiser.deadline.moment)), *rest, **options)

    monkeypatch.setattr("isru.hedging.many_futures.solve_alone", resumed)
    hedged = isru.hedge(well(), either(100, {"demands.water.amount": 7000}, 0.4), time_limit=600)
    assert hedged.lower_bound_usd == approx(0.6 * 10_000 + 0.4 * own_bound, rel=1e-4)


def test_an_easy_hedge_has_most_of_a_short_limit_and_no_added_variables(monkeypatch):
    monkeypatch.setattr("isru.hedging.solve.TIMES_BUILDING", 1e9)
    monkeypatch.setattr("isru.search.strategy.ValidInequalities", None)
    hedged = isru.hedge(well(), either(100, {"demands.water.amount": 7000}, 0.4), time_limit=600)
    assert (hedged.status, hedged.total_cost_usd) == ("optimal", approx(14_000))


def test_a_sample_is_spread_over_the_probability():
    assert _systematic_sample(dict.fromkeys("abcdefghi", 1 / 9), 1) == ["e"]
    assert _systematic_sample(dict.fromkeys("abcdefghi", 1 / 9), 3) == ["b", "e", "h"]
    assert _systematic_sample({"rare": 0.1, "usual": 0.9}, 4) == ["usual"]
