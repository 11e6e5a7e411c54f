"""Named variants, and their savings over a baseline."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from builders import CASES, hop, run, well
from pytest import approx

import isru
from isru.plots.savings import LOSES, NO_PLAN, OPEN, SAME, SAVES, Savings, savings_figure, verdicts
from isru.plots.style import png
from isru.sweeps.starts import in_rounds
from isru.sweeps.table import SAVING_COLUMNS, with_savings

pytestmark = pytest.mark.usefixtures("without_workers")

WATER = {"water": {"bought": {"sites.well": None}, "made": {}}}
LOADS = {"load": {"full": {}, "half": {"demands.cargo.amount": 1000}}}
PRICE = "supplies.fuel.price_usd"


@pytest.mark.usefixtures("without_figures")
def test_each_saving_is_over_the_baseline_at_the_same_point(tmp_path):
    # 5000 kg is bought, or else made for $10,000.
    results = isru.sweep(well(), {"supplies.water.price_usd": [1, 10]} | WATER, tmp_path, baseline="bought", gap=1e-9)
    assert results["water"].tolist() == ["bought", "made"] * 2
    assert results["total_cost_usd"].tolist() == approx([5000, 5000, 50_000, 10_000])
    for column in SAVING_COLUMNS:
        assert results[column].tolist() == approx([0, 0, 0, 40_000], abs=1e-3)
    assert pd.read_csv(tmp_path / "results.csv")["saving_usd"].tolist() == approx(results["saving_usd"].tolist())
    record = json.loads((tmp_path / "sweep.json").read_text())
    assert (record["format"], record["baseline"], isru.load(record["scenario"])) == (1, "bought", well())


def test_the_range_of_a_saving_and_what_it_proves():
    costs = [(100, 90), (80, 75), (95, 85), (120, 110), (None, None), (50, 50), (50, 50), (None, None), (9, 9)]
    table = pd.DataFrame(costs, columns=["total_cost_usd", "lower_bound_usd"]).assign(gap=0, plan=list("abcdefghi"))
    table = with_savings(table, [0, 0, 0, 0, 0, 5, 5, 7, 7])
    none = [np.nan] * 3
    expected = [[0, 0, 0], [20, 10, 25], [5, -5, 15], [-20, -30, -10], none, [0, 0, 0], [0, 0, 0], none, none]
    np.testing.assert_array_equal(table[SAVING_COLUMNS], expected)
    assert verdicts(table).tolist() == [SAME, SAVES, OPEN, LOSES, NO_PLAN, SAME, SAME, NO_PLAN, NO_PLAN]


@pytest.fixture
def failing_search(monkeypatch):
    """Where there is a site, the search finds nothing better than its start, or than nothing."""
    solve, starts = isru.solve, []

    def give_up(scenario, start=None, **options):
        starts.append(start)
        if not scenario.sites:
            return solve(scenario, **options)
        if start is None:
            return isru.Plan(scenario, "no_plan")
        plan = solve(scenario, start=start, **options)
        return replace(plan, status="time_limit", total_cost_usd=start.total_cost_usd)

    monkeypatch.setattr(isru, "solve", give_up)
    return starts


@pytest.mark.usefixtures("without_figures")
def test_a_run_starts_from_its_baseline_even_if_that_is_listed_later(tmp_path, failing_search):
    vary = {"water": dict(reversed(WATER["water"].items())), "supplies.water.price_usd": [1, 10]}
    isru.sweep(well(), vary, tmp_path, baseline="bought")
    assert [start and round(start.total_cost_usd) for start in failing_search] == [None, None, 5000, 50_000]


@pytest.mark.usefixtures("without_figures")
def test_a_saved_run_that_lost_for_want_of_its_start_is_solved_once_more(tmp_path, failing_search):
    with pytest.warns(isru.InputWarning, match="no known version"):  # the stand-in for a search states none
        assert isru.sweep(well(), WATER, tmp_path)["status"].tolist() == ["optimal", "no_plan"]
        for _ in range(2):
            assert isru.sweep(well(), WATER, tmp_path, baseline="bought")["saving_usd"].tolist() == approx([0, 0])
    assert len(failing_search) == 3


@pytest.mark.usefixtures("without_figures")
def test_a_start_that_does_not_fit_is_passed_over_in_silence(tmp_path):
    results = isru.sweep(hop(), LOADS, tmp_path, baseline="half")
    assert results["saving_usd"].tolist() == approx([-1000, 0])
    assert results["message"].tolist() == ["", ""]


def test_runs_come_after_their_starts_and_take_the_cheapest():
    rounds = in_rounds({"d": ["a", "b", "c"], "a": [], "b": ["c"], "c": []}, {"a": 5, "b": 3}.get)
    assert list(rounds) == [{"a": None, "c": None}, {"b": None}, {"d": "b"}]


FUEL = {"item": "fuel", "node": "A", "days": 0, "price_usd": 9}


@pytest.mark.parametrize(
    ("vary", "baseline", "message"),
    [
        (LOADS, "ful", "baseline: no variant is labelled 'ful'; did you mean 'full'"),
        ({PRICE: [1, 2]}, "1", "baseline: '1' must be the label of a variant"),
        (LOADS | {"tank": {"full": {}}}, "full", "'full' is a label of load and of tank"),
        ({"load": {"full": {}, "half": 1000}}, None, "vary load: half: must map key paths"),
        ({"load": {"full": {}, "half": {"demands.crago.amount": 1}}}, None, "vary load: half: .*did you mean 'cargo'"),
        ({"load": {}}, None, "vary load: has no values"),
        ({"load": {" ": {}}}, None, "vary load: has a variant with no label"),
        ({"load": {1: {}, "1": {}}}, None, "vary load: has the label '1' twice"),
        ({"status": {"a": {}}}, None, "vary 'status': the results cannot have that column"),
        ({"unit": {"a": {}, "b": {"cost_unit": "kg"}}}, "a", "vary unit: changes cost_unit"),
        ([PRICE], None, "vary: must map each key path"),
        (LOADS | {"demands.cargo.amount": [5]}, None, "would undo the earlier axis load, since both set"),
        ({PRICE: [1], "a": {"b": {"Supplies.fuel.PRICE_USD": 2}}}, None, "vary a: would undo the earlier axis"),
        ({PRICE: [1, 2], "supplies.fuel": [FUEL]}, None, "supplies.fuel holds .*; put supplies.fuel first"),
        ({PRICE: [1, 2], "a": {"b": {"supplies.fuel": None}}}, None, "vary a: would undo"),
    ],
)
def test_a_bad_axis_or_label_is_named_and_nothing_is_written(tmp_path, vary, baseline, message):
    with pytest.raises(isru.InputError, match=message):
        isru.sweep(hop(), vary, tmp_path, baseline=baseline)
    assert not list(tmp_path.iterdir())


@pytest.mark.usefixtures("without_figures")
@pytest.mark.parametrize("entry", [{"supplies.fuel": [FUEL]}, {"fuel": {"dear": {"supplies.fuel": FUEL}}}])
def test_an_entry_and_then_a_key_within_it(tmp_path, entry):
    results = isru.sweep(hop(), entry | {PRICE: [1, 2]}, tmp_path)
    assert results["total_cost_usd"].tolist() == approx([3500, 6500])


@pytest.mark.slow
def test_on_the_command_line(tmp_path):
    payload = "payload={heavy: {}, light: {demands.satellite.amount: 5 t, name: Light}}"
    done = run("sweep", CASES / "one_leg.yaml", "--vary", payload, "--baseline", "heavy", "--out", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[2].split()[-3:] == ["71,542,429"] * 3
    assert (tmp_path / "results.png").stat().st_size
    done = run("sweep", CASES / "one_leg.yaml", "--vary", payload, "--baseline", "lite", "--out", tmp_path)
    assert done.returncode == 2
    assert "no variant is labelled 'lite'" in done.stderr


def savings_at(**others):
    """A proved saving, an open one and a run with no plan, at each point of the other axes."""
    rows = pd.DataFrame(
        [("base", 0, 0, 0), ("_proved", 3e7, 2e7, 4e7), ("$open$", 1e7, -1e7, 2e7), ("lost", None, None, None)],
        columns=["design", *SAVING_COLUMNS],
    )
    for name, values in others.items():
        rows = rows.merge(pd.DataFrame({name: values}), how="cross")
    return Savings(rows.assign(total_cost_usd=1e9), ["design", *others], "design", "base")


def test_bars_are_hatched_where_the_gaps_leave_the_sign_open():
    bars = savings_figure(savings_at(), "usd").axes[0].patches
    assert [(bar.get_width(), bool(bar.get_hatch())) for bar in bars] == [(30, False), (10, True), (0, False)]


def test_lines_have_a_range_and_hollow_marks_where_it_is_open():
    axes = savings_figure(savings_at(price=[5, 1]), "usd").axes[0]
    assert axes.lines[0].get_xydata().tolist() == [[1, 30], [5, 30]]
    _, ranges, proved, _, _, still_open = axes.collections[:6]
    assert ranges.get_segments()[0].tolist() == [[1, 20], [1, 40]]
    assert [marks.get_facecolors()[0].tolist() == [1, 1, 1, 1] for marks in (proved, still_open)] == [False, True]


def test_maps_are_hatched_where_it_is_open():
    maps = savings_figure(savings_at(price=[1, 5], years=[2, 3, 4]), "usd").axes[:3]
    assert maps[0].collections[0].get_array().tolist() == [[30, 30]] * 3
    assert [len(axes.patches) for axes in maps] == [0, 6, 0]


@pytest.mark.slow
@pytest.mark.parametrize("values", [[None, 5], [[0, 1], [2]], [True, False]])
def test_any_values_can_be_plotted(values):
    assert png(savings_figure(savings_at(odd=values), "kg"))
    assert png(savings_figure(savings_at(n=[1], odd=values, more=["a"]), "eur"))
