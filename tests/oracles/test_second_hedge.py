"""What must hold for any hedge, tried on seeded random campaigns with seeded random futures."""

from functools import cache

import pytest
from builders import cost, expected_cost, without_remedies
from campaigns import draws, random_campaign, troubled_campaign
from futures import development_futures, random_futures
from pytest import approx
from real_campaigns import real_campaign
from searches import use
from second_hedge import hedged_optimum, in_future

import isru

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")
QUICK = {random_campaign: (3, 5, 7, 9), troubled_campaign: (3, 7)}  # for the second model


def drawn(seed, campaign=real_campaign):
    data = campaign(seed)
    return data, random_futures(data, seed)


@cache
def optimum(seed, campaign=real_campaign):
    return hedged_optimum(*drawn(seed, campaign))


def near(usd):
    return usd if usd is None else approx(usd, rel=2e-6, abs=0.01)


def no_more(one, other):
    """None, for no plan, is dearer than any cost."""
    return other is None or (one is not None and one <= other + 2e-6 * abs(other) + 0.01)


@pytest.mark.slow
def test_knowing_from_the_start_never_costs_more_and_often_less():
    seeds = (0, 1, 3, 7, 8, 9, 16)
    data, futures = zip(*map(drawn, seeds), strict=True)
    apart = [expected_cost(isru.load(d), f | {"known_on_day": 0}) for d, f in zip(data, futures, strict=True)]
    dearer = [not no_more(optimum(seed), cost) for seed, cost in zip(seeds, apart, strict=True)]
    assert None not in apart and sum(dearer) >= 2
    assert all(no_more(cost, optimum(seed)) for seed, cost in zip(seeds, apart, strict=True))


@draws(0, 1, 3, 7, 8, 9, 16, infeasible=[5, 6])
def test_every_search_gives_the_optimum_of_a_second_model(seed, monkeypatch):
    use(monkeypatch, seed)
    data, futures = drawn(seed)
    assert expected_cost(isru.load(data), futures, threads=1 + (seed % 4 == 1)) == near(optimum(seed))


@pytest.mark.slow
def test_development_is_shared_as_in_a_second_model():
    paid_in_vain = 0
    for seed in (0, 1, 3, 5):
        data, futures = development_futures(real_campaign(seed), seed)
        with without_remedies():
            hedged = isru.hedge(isru.load(data), futures, gap=1e-9)
        assert hedged.found and hedged.total_cost_usd == near(hedged_optimum(data, futures))
        paid_in_vain += any(len(plan.tables["unused_development"]) for plan in hedged.plans.values())
    assert paid_in_vain >= 2


@draws(3, 9)
def test_the_plain_formulation_gives_it_too(seed):
    data, futures = drawn(seed)
    assert expected_cost(isru.load(data), futures, formulation="plain") == near(optimum(seed))


@pytest.mark.slow
@pytest.mark.seeded(has_plan=True)
@pytest.mark.parametrize(("campaign", "seed"), [(campaign, seed) for campaign in QUICK for seed in QUICK[campaign]])
def test_it_agrees_with_tanks_outages_and_designs(campaign, seed, monkeypatch):
    use(monkeypatch, seed)
    data, futures = drawn(seed, campaign)
    assert expected_cost(isru.load(data), futures) == near(optimum(seed, campaign))


@draws(3, 8, 9)
def test_a_loose_gap_gives_a_bound_on_the_whole_problem(seed, monkeypatch):
    use(monkeypatch, "tree")
    data, futures = drawn(seed)
    hedged = isru.hedge(isru.load(data), futures, gap=0.05)
    assert hedged.found == (optimum(seed) is not None)
    if hedged.found:
        assert no_more(hedged.lower_bound_usd, optimum(seed))
        assert no_more(optimum(seed), hedged.total_cost_usd)
        assert hedged.gap <= 0.05 + 1e-7


@draws(3, 16)
def test_equal_futures_cost_what_solve_gives(seed):
    shares = [0.5, 0.3, 0.2] if seed % 2 else [1]
    data, futures = drawn(seed)
    equal = {f"f{k}": {"probability": share} for k, share in enumerate(shares)}
    assert expected_cost(isru.load(data), futures | {"futures": equal}) == near(cost(isru.load(data)))


@draws(3, 9)
def test_the_hedge_lies_between_knowing_and_committing(seed):
    data, futures = drawn(seed)
    hedged = isru.hedge(isru.load(data), futures, values=True, gap=1e-9)
    alone = {name: cost(isru.load(in_future(data, future))) for name, future in futures["futures"].items()}
    assert no_more(hedged.expected(alone), hedged.total_cost_usd)
    if hedged.found:
        committed = hedged.expected({name: outcome.total_cost_usd for name, outcome in hedged.committed.items()})
        assert no_more(hedged.total_cost_usd, committed)
        assert hedged.total_cost_usd - hedged.value_of_knowing.usd == near(hedged.expected(alone))
        assert (hedged.value_of_hedging.usd is None) == (committed is None) == bool(hedged.value_of_hedging.why_not)
    else:
        named = {name for name in alone if any(f"the future '{name}' cannot" in cause for cause in hedged.causes)}
        assert named == {name for name, usd in alone.items() if usd is None}
