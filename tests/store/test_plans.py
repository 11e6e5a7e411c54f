import json
import os
from itertools import count
from pathlib import Path

import pytest
from builders import ROOT, SIZED, hop, well
from campaigns import random_campaign

import isru
from isru.plots.style import png


@pytest.mark.parametrize(
    "scenario",
    [hop(SIZED), well(), hop({"demands": {}}), hop({"supplies.cargo": None}), isru.load(random_campaign(1))],
)
def test_a_plan_loads_back_equal(scenario, tmp_path):
    plan = isru.solve(scenario)
    isru.save_plan(plan, tmp_path)
    assert isru.load_plan(tmp_path) == plan
    assert isru.load(tmp_path / "scenario.yaml") == scenario
    assert (tmp_path / "timeline.png").exists() == plan.found
    assert json.loads((tmp_path / "summary.json").read_text()).items() >= ({"format": 1} | plan.summary()).items()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["=1+1", "@x", "'quoted", " -2", r"$\frac{$", "NA", "007", "_hidden", '月, "<b>"'])
def test_names_stay_text(name, tmp_path):
    text = json.dumps(hop({"name": "B"}).to_dict())
    for old in ('"B"', '"fuel"', '"up"'):
        text = text.replace(old, json.dumps(name))
    plan = isru.solve(isru.load(json.loads(text)))
    isru.save_plan(plan, tmp_path, figures="$" in name)  # matplotlib would take that for maths
    assert isru.load_plan(tmp_path) == plan
    cells = (tmp_path / "costs.csv").read_text().replace("\n", ",").split(",")
    assert not [cell for cell in cells if cell.strip(' "').startswith(("=", "+", "-", "@"))]
    assert name in [label.get_text() for label in isru.plots.timeline(plan).axes[1].get_legend().texts]
    assert png(isru.plots.network(plan.scenario))
    assert "<b>" not in plan.loads._repr_html_()


@pytest.mark.extended
@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_save_cut_off_at_any_step_leaves_a_whole_plan(tmp_path, monkeypatch, failure):
    old, new = isru.solve(hop()), isru.solve(well())
    (tmp_path / "notes.txt").write_text("mine")
    seen = set()
    for last_step in count():
        isru.save_plan(old, tmp_path, figures=False)
        steps = count()

        def failing(move, steps=steps, last_step=last_step):
            def step(*arguments):
                if next(steps) == last_step:
                    raise failure
                return move(*arguments)

            return step

        with monkeypatch.context() as patch:
            patch.setattr(Path, "replace", failing(os.replace))
            patch.setattr(Path, "rename", failing(os.rename))
            try:
                isru.save_plan(new, tmp_path, figures=False)
                break
            except (isru.InputError, KeyboardInterrupt):
                seen.add([old, new].index(isru.load_plan(tmp_path)))
    assert seen == {0, 1}
    assert (tmp_path / "notes.txt").read_text() == "mine"


@pytest.mark.usefixtures("without_figures")
def test_no_plan_leaves_no_stale_tables(tmp_path):
    isru.save_plan(isru.solve(hop()), tmp_path)
    isru.save_plan(isru.solve(hop({"supplies.cargo": None})), tmp_path)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["scenario.yaml", "summary.json"]


@pytest.mark.parametrize("name", ["scenario.yaml", "summary.json", "costs.csv"])
def test_someone_elses_file_is_not_replaced(tmp_path, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(isru.InputError, match=f"already has {name}"):
        isru.save_plan(isru.solve(hop()), tmp_path)
    assert (tmp_path / name).read_text() == "mine"


def test_a_damaged_or_newer_plan(tmp_path):
    isru.save_plan(isru.solve(hop()), tmp_path, figures=False)
    (tmp_path / "loads.csv").write_text("flight,item\n0,tug\n")
    with pytest.raises(isru.InputError, match="loads.csv: cannot be read: it lacks 'departs'"):
        isru.load_plan(tmp_path)
    (tmp_path / "summary.json").write_text('{"format": 2}')
    for use in (isru.load_plan, lambda folder: isru.save_plan(isru.solve(hop()), folder)):
        with pytest.raises(isru.InputError, match="newer isru"):
            use(tmp_path)


def test_a_plan_in_format_1_opens():
    plan = isru.load_plan(ROOT / "tests/stored/plan-1")
    assert isru.audit.faults(plan) == []
    assert plan.total_cost_usd == pytest.approx(379_935_771.32)
