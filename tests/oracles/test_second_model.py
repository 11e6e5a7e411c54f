"""A second model of the whole format agrees, on generated campaigns with stages, launchers and money."""

from functools import cache

import cvxpy as cp
import numpy as np
import pytest
import second_model
from builders import cost, without_remedies
from campaigns import draws
from pytest import approx
from real_campaigns import manifest_campaign, real_campaign
from searches import use
from second_follow import followed_optimum

import isru
from isru.scenario.money import on_offer_usd

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")
FEASIBLE = (0, 1, 3, 5, 7, 8, 9, 12, 13, 14, 15, 16, 17, 18, 24, 25, 28)  # and quick


@cache
def optimum(seed):
    return second_model.optimum(real_campaign(seed))


def near(seed):
    """A total may be a small difference of large sums, so it is compared as the gap is."""
    if (expected := optimum(seed)) is None:
        return None
    return approx(expected, abs=1e-6 * (expected + on_offer_usd(isru.load(real_campaign(seed))) + 1))


@pytest.mark.slow
def test_the_campaigns_are_varied():
    totals = [optimum(seed) for seed in (*FEASIBLE, 2)]
    assert {None if total is None else np.sign(round(total)) for total in totals} == {None, -1, 0, 1}


@draws(*FEASIBLE, infeasible=[2])
def test_every_search_gives_the_optimum_of_a_second_model(seed, monkeypatch):
    use(monkeypatch, seed)
    assert cost(isru.load(real_campaign(seed))) == near(seed)


@draws(0, 3, 5)
def test_a_plan_can_be_followed(seed):
    scenario = isru.load(real_campaign(seed))
    plan = isru.solve(scenario, gap=1e-9)
    assert plan.total_cost_usd == near(seed)
    if not plan.found:
        pytest.skip("there is no plan to follow")
    assert cost(scenario, follow=plan, until_day=scenario.horizon_days / 2) == near(seed)


@draws(3, 5, 8)
def test_launchers_and_markets_without_limit(seed):
    def with_caps(cap):
        data = real_campaign(seed)
        if launcher := data["arcs"]["launch"].get("launcher"):
            launcher["capacity_kg"] = cap
        data["demands"]["market"] = {"item": "ox", "node": "moon", "days": data["horizon_days"], "price_usd": 3}
        data["demands"]["market"]["amount"] = cap
        return isru.load(data)

    # No plant here makes 1e6 kg, and oxygen from home costs more than this market pays.
    expected, generous = cost(with_caps(1e6)), 10.0 ** np.random.default_rng(seed).integers(8, 13)
    assert cost(with_caps(generous)) == (expected and approx(expected, rel=1e-6))


@draws(0, 1, 3, 5, 7, 8, 16, infeasible=[6])
def test_added_rules_against_cvxpy(seed, monkeypatch):
    use(monkeypatch, seed)
    model, rng = isru.Model(isru.load(real_campaign(seed))), np.random.default_rng(seed)
    rules = [model.launchers() <= rng.integers(2, 6), model.revenue_usd <= rng.uniform(0, 2e5)]
    rules += [model.flown("tug", riding=True) <= 1, model.drawn("tug") >= 2, model.cost_usd >= rng.uniform(-1e5, 1e5)]
    model.constraints += [rules[chosen] for chosen in rng.choice(len(rules), 2, replace=False)]
    found = cost(model)
    problem = model.problem()
    problem.solve(solver="HIGHS", mip_rel_gap=1e-8, mip_feasibility_tolerance=1e-8)
    assert found == (None if problem.status == cp.INFEASIBLE else approx(problem.value, rel=1e-6, abs=0.01))


@draws(0, 3, 5, 7)
def test_following_a_plan_that_lacks_some_sites(seed):
    """The new sites are of a far cheaper plant. One is before the day, and so is lost, and one is after it."""
    data = real_campaign(seed)
    data["nodes"]["moon"] = {"storage": "free"}  # a new site cuts a wait, and its output must then wait somewhere
    with without_remedies():
        plan = isru.solve(isru.load(data), gap=1e-9)
    if not plan.found:
        pytest.skip("there is no plan to follow")
    period = data["arcs"]["down"]["departs"]["every"]
    cheap = {key: value for key, value in data["plants"]["still"].items() if key not in ("takes", "development_usd")}
    cheap |= {"cost_usd": [[0, 0], [900, 9]], "throughput_kg_per_year": [[0, 0], [900, 3e6]]}
    data["plants"]["cheap"] = cheap | [{}, {}, {"development_usd": 10}][seed % 3]
    for name, day in (("past", 20), ("to come", period + 2)):
        data["sites"][name] = {"plant": "cheap", "node": "moon", "day": day}
    data["supplies"]["scrap"] = {"item": "kit", "node": "moon", "days": period + 2}
    expected = followed_optimum(data, plan, until_day=50)
    assert cost(isru.load(data), follow=plan, until_day=50) == (expected and approx(expected, rel=1e-6, abs=0.1))


@draws(0, 1, 3, 5, 6, infeasible=[2])
def test_a_list_of_amounts_gives_the_optimum_of_a_second_model(seed):
    data = manifest_campaign(seed)
    scenario, expected = isru.load(data), second_model.optimum(data)
    assert isinstance(scenario.demands["cargo"].amount, tuple)
    tolerance = 1e-6 * ((expected or 0) + on_offer_usd(scenario) + 1)
    assert cost(scenario) == (None if expected is None else approx(expected, abs=tolerance))
