"""Hedges that can be worked on paper: what futures must share, what they need not, and what is reported."""

from dataclasses import replace

import pytest
from builders import HALF, LAUNCH, LIGHT, SALE, SIZED, WELL, WELL_FUTURES, either, expected_cost, hop, well
from pytest import approx

import isru
from isru.examples import path_of
from isru.hedging import solve
from isru.hedging.nonanticipativity import NonAnticipativity
from isru.milp.progress import Progress
from isru.plots.style import png


def test_the_well():
    hedged = isru.hedge(isru.load(WELL), WELL_FUTURES, values=True)
    assert (hedged.status, hedged.total_cost_usd, hedged.lower_bound_usd) == ("optimal", approx(12_000), approx(12_000))
    assert hedged.plant_mass_kg == approx({"well": 300})
    costs = {name: plan.total_cost_usd for name, plan in hedged.plans.items()}
    assert costs == approx({"low": 9000, "middle": 9000, "high": 39_000})
    assert hedged.value_of_hedging.usd == approx(3000 + 0.3 * 20_000 + 0.1 * 50_000 - 12_000)
    assert hedged.value_of_knowing.usd == approx(12_000 - (0.6 * 3000 + 0.3 * 9000 + 0.1 * 18_000))
    assert hedged.commitments.values.tolist() == [
        [0, "buy", "kit", "kit", approx(300)],
        [0, "build", "well", "well", approx(300)],
    ]


@pytest.mark.slow
def test_the_mars_example_has_the_optimum_of_another_model():
    hedged = isru.hedge(isru.example("mars"), path_of("mars", futures=True), gap=1e-6)
    assert hedged.total_cost_usd == approx(1_500_944_789.03, rel=2e-6)
    assert not hedged.commitments.duplicated(["day", "action", "name", "item"]).any()
    assert (hedged.value_of_hedging, hedged.value_of_knowing) == (None, None)


@pytest.mark.parametrize("formulation", ["tuned", "plain"])
@pytest.mark.parametrize(
    ("scenario", "day", "changes", "cost"),
    [
        (well(), 0, HALF, 7500),  # nothing is before day 0
        (well(), 1e-3, HALF, 10_000),
        (well(), 364, {"outages.dry": {"site": "well", "from_day": 0}}, 35_000),
        (well(), 365, {"outages.dry": {"site": "well", "from_day": 0}}, 50_000),  # the output is early, so none in both
        (well(), 1, {"sites.well": None}, 50_000),
        (well(), 1, {"plants.well.cost_usd": [[0, 0], [1000, 40_000]]}, 15_000),  # one plant, at two prices
        (well(SALE), 366, HALF, -7500),
        (hop(), 0, LIGHT, 3000),
        (hop(), 0.5, LIGHT, 3500),
        (hop(LAUNCH), 0.5, {"arcs.up.launcher.capacity_kg": 1000}, 3500 + 6 * 100),
    ],
)
def test_what_is_early_is_shared(scenario, day, changes, cost, formulation):
    assert expected_cost(scenario, either(day, changes), formulation=formulation) == approx(cost)


def test_a_design_is_shared_however_early_the_future_is_known():
    heavy, light = (isru.solve(hop(SIZED | more), gap=1e-9) for more in ({}, LIGHT))
    hedged = isru.hedge(hop(SIZED), either(0, LIGHT), gap=1e-9)
    capacity = heavy.vehicles["capacity_kg"][0]
    assert [plan.vehicles["capacity_kg"][0] for plan in hedged.plans.values()] == approx([capacity] * 2)
    assert hedged.total_cost_usd == approx(heavy.total_cost_usd - 1000 / 2)  # half the time, 1000 kg less is burnt
    assert hedged.total_cost_usd > (heavy.total_cost_usd + light.total_cost_usd) / 2 + 100
    assert hedged.commitments.values.tolist() == [[0, "design", "tug", "tug", approx(capacity)]]


def test_a_future_that_needs_no_vehicle_does_not_pay_for_its_design():
    on_the_spot = {"supplies.local": {"item": "cargo", "node": "B", "days": 1}}
    alone = isru.solve(hop(SIZED), gap=1e-9)
    hedged = isru.hedge(hop(SIZED), either(0, on_the_spot, 0.75), gap=1e-9)
    assert hedged.total_cost_usd == approx(alone.total_cost_usd / 4)
    assert hedged.summary()["vehicle_designs"]["tug"] == approx(alone.summary()["vehicle_designs"]["tug"])


def test_a_later_plant_is_built_only_where_it_is_needed():
    hedged = isru.hedge(well({"sites.well.day": 182.5}), either(100, HALF))
    assert hedged.plant_mass_kg == {}
    assert [plan.plant_mass_kg["well"] for plan in hedged.plans.values()] == approx([1000, 500])
    assert "and builds well, 500 kg" in str(hedged)


def test_an_unlikely_future_gets_its_own_best_ending():
    hedged = isru.hedge(hop(), either(0, LIGHT, 1e-9), gap=0.01)
    assert hedged.plans["other"].total_cost_usd == approx(2500, rel=0.01)


def test_a_search_cut_short_is_still_no_dearer_than_committing(monkeypatch):
    constraints = NonAnticipativity.constraints

    def with_too_large_a_well(self):  # a poor hedge, as a short time limit can leave
        return [*constraints(self), self.futures[0].plants["well"].size == 900]

    monkeypatch.setattr(NonAnticipativity, "constraints", with_too_large_a_well)
    monkeypatch.setattr(solve, "_best_hedge", cut_short(solve._best_hedge))
    hedged = isru.hedge(isru.load(WELL), WELL_FUTURES, values=True)
    assert (hedged.status, hedged.total_cost_usd, hedged.lower_bound_usd) == (
        "time_limit",
        approx(14_000),
        approx(6300),
    )
    assert isru.audit.faults(hedged) == []
    assert "hedging  saves at most $7,700, and perhaps nothing" in str(hedged)


def test_the_range_of_a_value_is_what_the_bounds_allow():
    hedged = replace(isru.hedge(isru.load(WELL), WELL_FUTURES, values=True), lower_bound_usd=11_000.0)
    knowing, hedging = hedged.value_of_knowing, hedged.value_of_hedging
    assert (knowing.least_usd, knowing.usd, knowing.most_usd) == approx((4700, 5700, 5700))
    assert (hedging.least_usd, hedging.usd, hedging.most_usd) == approx((2000, 2000, 3000))


def test_with_sales_the_gap_counts_those_that_are_expected_to_be_on_offer():
    hedged = replace(isru.hedge(well(SALE), either(1, HALF)), total_cost_usd=-8750.0, lower_bound_usd=-9750.0)
    assert hedged.gap == approx(1000 / (0.5 * 25_000 + 0.5 * 12_500 - 8750))


def test_a_plant_on_the_day_that_the_future_is_known_is_no_commitment():
    assert isru.hedge(well(), either(0, HALF)).plant_mass_kg == {}


def cut_short(best):
    return lambda *arguments, **options: replace(best(*arguments, **options), status="time_limit", lower_bound_usd=0.0)


def test_a_committed_plan_that_fails_has_a_reason_and_no_number():
    hedged = isru.hedge(isru.load(WELL, {"supplies.water": None}), WELL_FUTURES, values=True)
    assert (hedged.total_cost_usd, hedged.value_of_hedging.usd) == (approx(18_000), None)
    assert "no plan meets the demands of 'middle', 'high'" in str(hedged)
    assert hedged.value_of_knowing.usd == approx(11_700)


def test_a_future_that_cannot_be_met_is_named():
    hedged = isru.hedge(isru.load(WELL, {"supplies.water": None, "plants.well.max_mass_kg": 500}), WELL_FUTURES)
    assert (hedged.status, hedged.plans, list(hedged.shortfalls)) == ("infeasible", {}, ["high"])
    assert hedged.shortfalls["high"][0].amount == approx(1000)
    assert hedged.causes[0] == "the future 'high' cannot be met, even if it is known from the start"
    for use in (lambda: hedged.commitments, lambda: isru.plots.branches(hedged), lambda: isru.audit.check(hedged)):
        with pytest.raises(isru.NoPlanError):
            use()


def test_futures_that_no_start_suits_are_named():
    listed = {"any": {}, "small": {"sites.well.mass_kg": 100}, "large": {"sites.well.mass_kg": 900}}
    futures = {name: {"probability": 1 / 3, "set": changes} for name, changes in listed.items()}
    hedged = isru.hedge(well(), {"format": 1, "known_on_day": 1, "futures": futures})
    assert hedged.status == "infeasible"
    assert hedged.causes == ("each future has a plan, but no decisions before day 1 suit all of 'small', 'large'",)


@pytest.mark.slow
def test_ctrl_c_returns_the_best_hedge_so_far(ctrl_c):
    fails = either(365, {"outages.down": {"site": "moon_dwe", "from_day": 365}}, 0.2)
    hedged = isru.hedge(isru.paper.case("concentrated", setup=True), fails, values=True)
    assert (hedged.status, hedged.interrupted) == ("time_limit", True)
    assert 0 <= hedged.lower_bound_usd < hedged.total_cost_usd
    assert isru.audit.faults(hedged) == []
    assert "stopped" in hedged.value_of_knowing.why_not


def test_too_short_a_time_limit_gives_no_plan_and_advice():
    hedged = isru.hedge(isru.example("mars"), path_of("mars", futures=True), time_limit=1e-6, values=True)
    assert (hedged.status, hedged.total_cost_usd, hedged.value_of_hedging) == ("no_plan", None, None)
    assert hedged.warnings


def test_progress_names_each_search(monkeypatch):
    show, seen = Progress.show, set()

    def show_and_read(progress, *bounds):
        show(progress, *bounds)
        if progress.line is not None:
            seen.add(progress.line.desc.partition(":")[0])

    monkeypatch.setattr(Progress, "show", show_and_read)
    isru.hedge(isru.load(WELL), WELL_FUTURES, values=True, progress=True)
    assert seen >= {"expected cost", "'low', if foreseen", "'high', from a fixed start"}


def test_each_branch_of_the_figure_ends_at_its_cost():
    hedged = isru.hedge(isru.load(WELL, {"discount_rate_per_year": 0.1}), WELL_FUTURES)
    figure = isru.plots.branches(hedged)
    ends = {line.get_label().partition(",")[0]: line.get_ydata()[-1] for line in figure.axes[0].lines}
    assert [ends[name] / ends["low"] for name in hedged.plans] == approx([1, 1, (9000 + 30_000 / 1.1) / 9000])
    assert ends["the shared start\nwell: 300 kg"] == approx(ends["low"])
    assert png(figure)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((WELL, WELL_FUTURES), {}, "read a file with isru.load"),
        ((well(), [0.5, 0.5]), {}, "must be a file, or a mapping"),
        ((well(), WELL_FUTURES), {"values": "perhaps"}, "values: must be true or false"),
        ((well(), WELL_FUTURES), {"gap": 2}, "gap: must be a share"),
    ],
)
def test_bad_arguments(arguments, options, message):
    with pytest.raises(isru.InputError, match=message):
        isru.hedge(*arguments, **options)
