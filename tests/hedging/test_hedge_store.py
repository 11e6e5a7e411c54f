"""A hedge through the command line and papermill, and back from its folder."""

import json

import papermill
import pytest
from builders import ROOT, SALE, SIZED, WELL, WELL_FUTURES, either, hop, run, well

import isru
from studies.notebook import run_notebook


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "futures"),
    [
        (isru.load(WELL), WELL_FUTURES),
        (isru.load(WELL, {"supplies.water": None}), WELL_FUTURES),
        (hop(SIZED), either(0, {"demands": {}})),
        (well(SALE), either(1, {"demands.water.price_usd": None, "outages.dry": {"site": "well", "from_day": 300}})),
        (hop(), either(1, {"supplies.cargo": None})),
        (
            hop(),
            either(0, {}) | {"futures": {name: {"probability": 0.2} for name in ("=1", "NA", "007", "$\\{$", "_月")}},
        ),
    ],
)
def test_a_hedge_loads_back_equal(scenario, futures, tmp_path):
    hedged = isru.hedge(scenario, futures, values=True)
    figures = len(hedged.plans) in (0, 5)  # drawing is slow, so only with no plan and with odd names
    isru.save_hedge(hedged, tmp_path, figures=figures)
    assert isru.load_hedge(tmp_path) == hedged
    assert (tmp_path / "branches.png").exists() == (figures and hedged.found)
    again = isru.hedge(isru.load(tmp_path / "scenario.yaml"), tmp_path / "futures.yaml")
    assert again.total_cost_usd == hedged.total_cost_usd


def test_plans_and_hedges_are_not_taken_for_each_other(tmp_path):
    plan, hedged = isru.solve(hop()), isru.hedge(hop(), either(1, {}))
    isru.save_plan(plan, tmp_path / "plan", figures=False)
    isru.save_hedge(hedged, tmp_path / "hedge", figures=False)
    for misuse in (
        lambda: isru.save_hedge(hedged, tmp_path / "plan"),
        lambda: isru.load_hedge(tmp_path / "plan"),
        lambda: isru.save_plan(plan, tmp_path / "hedge"),
        lambda: isru.load_plan(tmp_path / "hedge"),
        lambda: isru.save_hedge(plan, tmp_path / "new"),
        lambda: isru.save_plan(hedged, tmp_path / "new"),
    ):
        with pytest.raises(isru.InputError, match="(?i)hedge"):
            misuse()
    assert (isru.load_plan(tmp_path / "plan"), isru.load_hedge(tmp_path / "hedge")) == (plan, hedged)


def test_a_newer_hedge_is_refused(tmp_path):
    isru.save_hedge(isru.hedge(hop(), either(1, {})), tmp_path, figures=False)
    summary = tmp_path / "summary.json"
    summary.write_text(json.dumps(json.loads(summary.read_text()) | {"format": 2}))
    with pytest.raises(isru.InputError, match="newer isru"):
        isru.load_hedge(tmp_path)


def test_a_hedge_in_format_1_opens():
    hedged = isru.load_hedge(ROOT / "tests/stored/hedge-1")
    assert isru.audit.faults(hedged) == []
    assert (hedged.total_cost_usd, hedged.value_of_hedging.usd) == pytest.approx((12_000, 2000))


@pytest.mark.slow
def test_hedge_save_and_audit(tmp_path):
    flags = ["--json", "--values", "--set", "supplies.water.price_usd=5", "--time-limit", 600, "--out", tmp_path]
    done = run("hedge", WELL, WELL_FUTURES, *flags)
    result = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert result.keys() >= isru.solve(isru.load(WELL)).summary().keys()
    assert result["total_cost_usd"] == pytest.approx(3000 + 5 * (0.3 * 2000 + 0.1 * 5000))
    assert result["futures"]["high"]["plant_mass_kg"] == pytest.approx({"well": 100})
    assert isru.load_hedge(tmp_path).summary() == result
    assert "The hedge passed its audit: 3 futures" in run("audit", tmp_path).stdout

    futures = tmp_path / "futures.yaml"
    futures.write_text(futures.read_text().replace("known_on_day: 100", "known_on_day: 400"))
    done = run("audit", tmp_path)
    assert done.returncode == 1
    assert "before day 400, water drawn from water on day 365" in done.stderr


@pytest.mark.slow
def test_exit_codes():
    none = run("hedge", WELL, WELL_FUTURES, "--set", "supplies.water=null", "--set", "plants.well.max_mass_kg=500")
    assert none.returncode == 1
    assert "short    1,000 kg of water at Moon on day 365, in 'high'" in none.stdout
    bad = run("hedge", WELL, "missing.yaml", "--gap", -1)
    assert (bad.returncode, bad.stdout, len(bad.stderr.splitlines())) == (2, "", 2)


@pytest.mark.extended
def test_the_notebook_runs_two_files(tmp_path):
    files = {"scenario": str(WELL), "futures": str(WELL_FUTURES), "out": str(tmp_path / "hedged")}
    run_notebook("hedge.ipynb", tmp_path / "run.ipynb", values="false", **files)
    hedged = isru.load_hedge(tmp_path / "hedged")
    assert (hedged.total_cost_usd, hedged.value_of_hedging) == (pytest.approx(12_000), None)


@pytest.mark.extended
def test_the_notebook_refuses_bad_parameters(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="(?s)did you mean 'futures'.*give both files"):
        run_notebook("hedge.ipynb", tmp_path / "run.ipynb", scenario=str(WELL), future=str(WELL_FUTURES))
