"""Plans that are each sound, but do not start alike, are caught."""

from dataclasses import replace

import pytest
from builders import HALF, LAUNCH, LIGHT, SALE, SIZED, either, hop, well

import isru

KEEPS = {"demands.cargo": {"item": "fuel", "node": "A", "days": 9, "amount": 1000}}


def solved_apart(scenario, changes, day):
    """Each future's own best plan, passed off as a hedge."""
    hedged = isru.hedge(scenario, either(day, changes))
    plans = {name: isru.solve(plan.scenario) for name, plan in hedged.plans.items()}
    cost = hedged.expected({name: plan.total_cost_usd for name, plan in plans.items()})
    return replace(hedged, plans=plans, total_cost_usd=cost, lower_bound_usd=cost)


@pytest.mark.parametrize(
    ("scenario", "changes", "fault", "sound_until", "caught_from"),
    [
        (hop(), LIGHT, "cargo sent on up with tug on day 0: is 2,000 in 'same' but 1,000 in 'other'", 0, 0.5),
        (hop(), LIGHT, "fuel drawn from fuel on day 0", 0, 0.5),
        (hop(KEEPS), {"demands.cargo.amount": 500}, "fuel kept at A on day 0", 0, 0.5),
        (hop(LAUNCH), {"arcs.up.launcher.capacity_kg": 1000}, "launchers bought for up on day 0", 0, 0.5),
        (well(), HALF, "the mass of well at base on day 0, in kit: is 500 in 'same' but 250 in 'other'", 0, 1),
        (well(), {"supplies.water.price_usd": 1}, "whether well is built", 0, 1),
        (well(), HALF, "the output of well in the wait from day 0", 364, 365),
        (well(SALE), HALF, "water sold to water on day 365", 365, 366),
    ],
)
def test_an_early_difference_is_caught_and_a_late_one_is_not(scenario, changes, fault, sound_until, caught_from):
    assert any(fault in line for line in isru.audit.faults(solved_apart(scenario, changes, caught_from)))
    assert not any(fault in line for line in isru.audit.faults(solved_apart(scenario, changes, sound_until)))


def test_designs_must_agree_on_any_day():
    (fault,) = isru.audit.faults(solved_apart(hop(SIZED), LIGHT, 0))
    assert fault.startswith("the capacity of tug")


def test_each_plan_the_expected_cost_and_the_bound_are_checked():
    hedged = isru.hedge(hop(), either(0, LIGHT))
    plan = hedged.plans["other"]
    short = replace(plan, tables=plan.tables | {"purchases": plan.purchases.query("item != 'fuel'")})
    for changes, fault in (
        ({"plans": hedged.plans | {"other": short}}, "future 'other': balance of fuel"),
        ({"plans": {"same": hedged.plans["same"]}}, "one plan for each future"),
        ({"plans": hedged.plans | {"other": hedged.plans["same"]}}, "one plan for each future"),
        ({"total_cost_usd": 2999.0}, "expected cost: stated 2,999.00, but it works out at 3,000.00"),
        ({"lower_bound_usd": 3001.0}, "the lower bound is above"),
    ):
        with pytest.raises(isru.AuditError, match=fault):
            isru.audit.check(replace(hedged, **changes))


def test_a_hedge_without_nonanticipativity_is_never_returned(monkeypatch):
    monkeypatch.setattr(
        "isru.hedging.nonanticipativity.NonAnticipativity.constraints",
        lambda self: [row for future in self.futures for row in future.constraints],
    )
    with pytest.raises(isru.AuditError, match="the mass of well"):
        isru.hedge(well(), either(1, HALF))
