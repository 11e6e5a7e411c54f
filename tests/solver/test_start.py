"""Starting from a plan: the result is never worse than its decisions, and a start that does not fit is harmless."""

import json

import pytest
from builders import SIZED, hop, run, well
from campaigns import draws, troubled_campaign
from pytest import approx
from real_campaigns import real_campaign

import isru

pytestmark = pytest.mark.filterwarnings("ignore::isru.InputWarning")
NO_TIME = {"time_limit": 1e-6}  # so that any plan must come from the start
CHEAP_ARC = {"arcs.glide": {"from": "A", "to": "B", "flight_days": 1, "departs": 0, "contained": False}}


@pytest.mark.parametrize("options", [{}, {"formulation": "plain"}, {"solver": "SCIPY"}])
def test_the_start_is_kept_at_the_prices_of_this_scenario(options):
    plan = isru.solve(hop({"supplies.fuel.price_usd": 2}), start=isru.solve(hop()), **NO_TIME, **options)
    assert (plan.status, plan.total_cost_usd, plan.warnings) == ("time_limit", approx(500 + 2 * 3000), ())
    assert plan.options["start"] == hop().fingerprint()


def test_the_search_goes_on_to_the_optimum():
    start = isru.solve(hop())
    assert isru.solve(hop(CHEAP_ARC), start=start, **NO_TIME).total_cost_usd == approx(3500)
    plan = isru.solve(hop(CHEAP_ARC), start=start)
    assert (plan.status, plan.total_cost_usd, plan.warnings) == ("optimal", 0, ())


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ({}, {"supplies.midway": {"item": "kit", "node": "base", "days": 100}}),  # an event cuts the plant's wait
        ({"sites.unused": {"plant": "well", "node": "base", "day": 365}}, {}),
        ({}, {"sites.more": {"plant": "well", "node": "base", "day": 0}}),
        ({"horizon_days": 400}, {}),
    ],
)
def test_a_start_from_another_network_fits(theirs, ours):
    free = {"nodes.base.storage": "free"}
    plan = isru.solve(well(ours | free), start=isru.solve(well(theirs | free)), **NO_TIME)
    assert (plan.total_cost_usd, plan.warnings) == (approx(10_000), ())


def test_a_fixed_design_starts_a_free_one():
    fixed = isru.solve(hop(SIZED | {"vehicles.tug.design.capacity_kg": 8000}))
    assert isru.solve(hop(SIZED), start=fixed, **NO_TIME).total_cost_usd == approx(fixed.total_cost_usd)
    assert isru.solve(hop(SIZED), start=fixed).total_cost_usd < 0.9 * fixed.total_cost_usd


@pytest.mark.parametrize(
    ("start", "words"),
    [
        (lambda: hop({"demands.cargo.amount": 1000}), "decisions are not feasible here"),
        (lambda: hop(CHEAP_ARC), r"uses ('glide', 0.0), which this scenario lacks"),
        (lambda: hop({"demands.cargo.days": 0}), "holds no plan"),
    ],
)
def test_a_start_that_does_not_fit_gives_a_warning(start, words):
    plan = isru.solve(hop(), start=isru.solve(start()))
    assert (plan.status, plan.total_cost_usd) == ("optimal", approx(3500))
    (warning,) = plan.warnings
    assert words in warning and warning.endswith("so it was not used")


def test_a_start_must_obey_the_added_constraints():
    model = isru.Model(hop())
    model.constraints += [model.drawn("tug") >= 2]
    plan = isru.solve(model, start=isru.solve(hop()))
    assert plan.total_cost_usd == approx(4000)
    assert "not feasible here" in plan.warnings[0]


@pytest.mark.parametrize("argument", [{"start": "plan"}, {"follow": "plan", "until_day": 1}])
def test_a_folder_is_not_a_plan(argument):
    with pytest.raises(isru.InputError, match=r"must be a Plan, not str; read a saved one with isru\.load_plan"):
        isru.solve(hop(), **argument)


@pytest.mark.parametrize("campaign", [real_campaign, troubled_campaign])
@draws(3, 5, 8)
def test_any_saved_plan_starts_its_own_scenario(campaign, seed, tmp_path):
    scenario = isru.load(campaign(seed))
    rough = isru.solve(scenario, gap=0.3)
    isru.save_plan(rough, tmp_path, figures=False)
    plan = isru.solve(scenario, start=isru.load_plan(tmp_path), **NO_TIME)
    assert plan.found == rough.found
    if rough.found:
        assert plan.total_cost_usd <= rough.total_cost_usd + 1e-6 * abs(rough.total_cost_usd) + 1e-6


@pytest.mark.usefixtures("without_figures")
def test_the_command_line_starts_from_a_folder(tmp_path):
    file, folder = tmp_path / "hop.json", tmp_path / "plan"
    file.write_text(json.dumps(hop().to_dict()))
    isru.save_plan(isru.solve(hop()), folder)
    done = run("solve", file, "--start", folder, "--out", folder, "--time-limit", "1e-6", "--json")
    assert (done.returncode, json.loads(done.stdout)["total_cost_usd"]) == (0, approx(3500))
    missing = run("solve", file, "--start", tmp_path / "nothing")
    assert missing.returncode == 2 and "nothing" in missing.stderr
