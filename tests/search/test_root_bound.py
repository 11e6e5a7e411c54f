"""The totals and the rounding of bounds raise the bound at the root, and cut off no plan."""

from dataclasses import replace

import numpy as np
import pytest
from builders import cost, expected_cost, hop
from campaigns import draws, random_campaign
from futures import random_futures
from pytest import approx
from real_campaigns import real_campaign
from searches import use

import isru
from isru.milp import highs
from isru.milp.state import SearchState
from isru.search import steps
from isru.search.valid_inequalities import ValidInequalities

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")


@pytest.fixture
def roundings(monkeypatch):
    """Each program as it was before its bounds were rounded, and after."""
    pairs, round_bounds = [], steps.round_bounds

    def record(program, *rest):
        pairs.append((program, round_bounds(program, *rest)))
        return pairs[-1][1]

    use(monkeypatch, "tree")
    monkeypatch.setattr(steps, "round_bounds", record)
    return pairs


def rise(before, after):
    return after.objective(highs.solve_lp(after)) / before.objective(highs.solve_lp(before))


def test_a_fraction_of_a_tug_becomes_a_whole_one(roundings):
    # The relaxation flies 2/3 of the tug, for $333, and burns 2,667 kg.
    assert cost(hop()) == approx(3500)
    assert rise(*roundings[0]) == approx(3500 / 3000)


def test_a_total_says_that_some_vehicle_flies_in_the_window(roundings, monkeypatch):
    # Either of two days will do, so no single flight can be rounded up. The far later day opens another window.
    two_days = {"arcs.up.departs": [0, 1, 9], "demands.cargo.days": 2, "supplies.tug.price_usd": 0}
    assert cost(hop(two_days)) == approx(3000)
    totals = []
    monkeypatch.setattr(ValidInequalities, "_add_running_total", lambda *_: None)
    for window_totals in (ValidInequalities._add_window_totals, lambda _: None):
        monkeypatch.setattr(ValidInequalities, "_add_window_totals", window_totals)
        roundings.clear()
        assert cost(hop(two_days)) == approx(3000)
        totals.append(rise(*roundings[0]))
    assert totals == approx([3000 / (8000 / 3), 1])


def with_rules(seed):
    model = isru.Model(isru.load(real_campaign(seed)))
    model.constraints += [model.flown("tug", riding=True) <= 1, model.drawn("tug") >= 1.5]
    cost(model)


def hedged(seed):
    expected_cost(isru.load(data := real_campaign(seed)), random_futures(data, seed))


def sized(seed):
    data = random_campaign(seed)
    if "design" in data["vehicles"]["tug"]:
        isru.solve(isru.load(data), gap=0.2)


@pytest.mark.parametrize("solve", [with_rules, hedged, sized])
@draws(0)
def test_no_plan_lies_below_a_raised_bound(roundings, solve, seed):
    """HiGHS looks for such a plan at any cost, in the program as it was."""
    checked = 0
    for campaign in range(30 * seed + 7, 30 * seed + 37):
        roundings.clear()
        solve(campaign)
        for before, after in roundings[:1]:
            for column in np.flatnonzero(after.lower > before.lower):
                upper = before.upper.copy()
                upper[column] = after.lower[column] - 1
                state = SearchState(gap=1.0)
                highs.solve_mip(replace(before, upper=upper, cost=0 * before.cost), state)
                assert (state.incumbent, state.dual_bound) == (None, np.inf)
                checked += 1
        if checked >= 12:
            break
    assert checked >= 12, "too few bounds were raised to show anything"
