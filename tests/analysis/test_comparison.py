"""Two plans' costs and hardware, side by side."""

import json
from dataclasses import replace

import pytest
from builders import LAUNCH, SALE, SIZED, hop, run, well, without_remedies
from pytest import approx

import isru
from isru.analysis.comparison import comparison_lines, comparison_summary

UNBUILT = {"sites.well.mass_kg": 0}


def test_a_cost_that_one_plan_lacks_counts_as_zero():
    table = isru.difference(isru.solve(well()), isru.solve(well(UNBUILT)))
    assert list(table) == ["category", "name", "a_usd", "b_usd", "difference_usd"]
    assert table.to_numpy().tolist() == [
        ["supplies", "water", 0, approx(50_000), approx(50_000)],
        ["plants", "well", approx(10_000), 0, approx(-10_000)],
    ]


def test_a_difference_is_set_against_the_dearer_plans_bound():
    cheap, dear = isru.solve(well()), isru.solve(well(UNBUILT))
    for bound, proved, words in [(10_001, True, "exceeds"), (9999, False, "proves nothing"), (None, None, "no bound")]:
        for pair in [(cheap, replace(dear, lower_bound_usd=bound)), (replace(dear, lower_bound_usd=bound), cheap)]:
            assert comparison_summary(*pair)["exceeds_gaps"] is proved
            assert words in list(comparison_lines(*pair))[-1]
    assert comparison_summary(cheap, cheap)["exceeds_gaps"] is False
    assert "both cost the same" in list(comparison_lines(cheap, cheap))[-1]


def test_fleets_designs_and_launchers_are_compared():
    lines = comparison_lines(isru.solve(hop(SIZED)), isru.solve(hop(LAUNCH | {"demands.cargo.amount": 4000})))
    expected = {"fleet    tug: 1 in a, 2 in b", "launch   up: 0 in a, 5 in b"}
    assert expected | {"design   tug: holds 3,125 kg in a, 0 kg in b"} <= set(lines)


def test_plans_that_cost_nothing_can_be_compared_and_drawn():
    idle = isru.solve(well(SALE | {"demands.water.price_usd": 0}))
    assert isru.difference(idle, idle).empty
    assert "both cost the same" in list(comparison_lines(idle, idle))[-1]
    assert [bar.get_width() for bar in isru.plots.difference(idle, idle).axes[0].patches] == [0]


def test_the_waterfall_leads_to_the_total():
    euros = {"cost_unit": "eur"}
    plans = isru.solve(well(euros)), isru.solve(well(euros | UNBUILT))
    for figure in (isru.plots.difference(*plans), isru.plots.difference(isru.difference(*plans))):
        [axes] = figure.axes
        spans = [number for bar in axes.patches for number in (bar.get_x(), bar.get_width())]
        assert spans == approx([0, -10_000, -10_000, 50_000, 0, 40_000])
        assert "(EUR)" in axes.get_xlabel()


def test_what_cannot_be_compared_is_refused():
    plan = isru.solve(well())
    with pytest.raises(isru.InputError, match="b: must be a Plan, not Scenario"):
        isru.difference(plan, well())
    with pytest.raises(isru.InputError, match="usd cannot be compared with costs in kg"):
        isru.difference(plan, isru.solve(well({"cost_unit": "kg"})))
    with pytest.raises(isru.InputError, match="a table from isru.difference"):
        isru.plots.difference(plan.costs)
    with without_remedies(), pytest.raises(isru.NoPlanError, match="a: its solve found no plan"):
        isru.difference(isru.solve(hop({"supplies.tug.amount": 0})), plan)


@pytest.mark.slow
def test_the_command(tmp_path):
    for name, changes in (("a", {}), ("b", UNBUILT)):
        isru.save_plan(isru.solve(well(changes)), tmp_path / name, figures=False)
    printed = run("diff", "a", "b", cwd=tmp_path).stdout
    assert "plant    well: 500 kg in a, 0 kg in b\nresult   b costs $40,000 more than a, which exceeds" in printed
    assert json.loads(run("diff", "b", "a", "--json", cwd=tmp_path).stdout)["difference_usd"] == approx(-40_000)
    missing = run("diff", "a", "c", cwd=tmp_path)
    assert missing.returncode == 2 and "not a saved plan" in missing.stderr


def test_launchers_are_added_up_over_their_departures():
    twice = {"arcs.up.departs": [0, 3], "demands.cargo.days": [1, 4], "nodes.B.storage": "none"}
    assert "launch   up: 3 in a, 6 in b" in comparison_lines(isru.solve(hop(LAUNCH)), isru.solve(hop(LAUNCH | twice)))


def test_a_saving_that_is_only_rounding_is_not_proved():
    plan = isru.solve(well())
    a_hair_less = replace(plan, total_cost_usd=plan.lower_bound_usd - 1e-8)
    assert comparison_summary(a_hair_less, plan)["exceeds_gaps"] is False


def test_a_small_change_of_size_is_listed():
    lines = comparison_lines(isru.solve(well()), isru.solve(well({"demands.water.amount": 5010})))
    assert "plant    well: 500 kg in a, 501 kg in b" in lines
