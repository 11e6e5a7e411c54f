import json
import re

import highspy
import pytest
from builders import CASES, EXPECTED, run, run_program

import isru
from isru import examples

ONE_LEG = CASES / "one_leg.yaml"


@pytest.mark.usefixtures("without_figures")
def test_solve_save_and_audit(tmp_path):
    done = run("solve", ONE_LEG, "--json", "--set", "demands.satellite.amount=1e3", "--threads", 1, "--out", tmp_path)
    result = json.loads(done.stdout)
    assert (done.returncode, done.stderr, result["status"]) == (0, "", "optimal")
    assert result.keys() >= {"total_cost_usd", "lower_bound_usd", "gap", "plant_mass_kg", "vehicle_designs", "seconds"}
    assert isru.load_plan(tmp_path).summary() == result
    assert isru.load_plan(tmp_path).scenario.demands["satellite"].amount == 1000
    assert run("audit", tmp_path).returncode == 0

    loads, summary = tmp_path / "loads.csv", tmp_path / "summary.json"
    loads.write_text(loads.read_text().replace("payload,1000", "payload,900"))
    summary.write_text(summary.read_text().replace('"plant_mass_kg": {}', '"plant_mass_kg": {"x": 1}'))
    done = run("audit", tmp_path)
    assert done.returncode == 1
    assert "payload on arrival" in done.stderr
    assert "plant_mass_kg does not match" in done.stderr


def test_no_plan_exits_1_with_shortfalls():
    done = run("solve", ONE_LEG, "--json", "--set", "supplies.payload.amount=9000")
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["total_cost_usd"]) == (1, "infeasible", None)
    assert result["shortfalls"] == [{"item": "payload", "node": "GEO", "day": 2, "amount": pytest.approx(1000)}]


@pytest.mark.slow
def test_readable_summary_and_warning():
    done = run_program("solve", ONE_LEG, "--set", "arcs.transfer.delta_v_km_s=4330")
    assert "short    10,000 kg of payload at GEO on day 2" in done.stdout
    assert done.stderr.startswith("warning: arcs.transfer.delta_v_km_s (as changed): 4330 looks like m/s")


@pytest.mark.parametrize(
    ("arguments", "messages"),
    [
        (["solve", "missing.yaml"], ["missing.yaml: cannot be read"]),
        (["solve", ONE_LEG, "--gap", "-1", "--set", "x", "--set", "arcs.launch.to=LE0"], ["gap", "KEY.PATH", "'LEO'"]),
        (["solve", ONE_LEG, "--out", ONE_LEG / "plan"], ["is a file"]),
        (["solve", ONE_LEG, "--gap", "small"], ["gap: must be a share", "small"]),
        (["example", "marz"], ["did you mean 'mars'"]),
        (["audit", CASES], ["not a saved plan"]),
        (["export", ONE_LEG, "--out", ONE_LEG], ["must end in .mps"]),
    ],
)
def test_bad_input_exits_2(arguments, messages):
    done = run(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert all(message in done.stderr for message in messages)
    assert "Traceback" not in done.stderr


@pytest.mark.slow
def test_export_has_the_same_optimum(tmp_path):
    assert run("export", CASES / "one_leg_sized.yaml", cwd=tmp_path).returncode == 0
    highs = highspy.Highs()
    highs.readModel(str(tmp_path / "one_leg_sized.mps"))
    highspy.Highs.resetThreadScheduler(True)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(EXPECTED["one_leg_sized.yaml"]["total_cost_usd"], rel=1e-4)


def test_examples_are_listed_and_printed():
    assert [line.split()[0] for line in run("example").stdout.splitlines()] == list(examples.ABOUT)
    assert run("example", "mars").stdout == examples.path_of("mars").read_text()


@pytest.mark.slow
@pytest.mark.filterwarnings("error::isru.InputWarning")
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.extended] * (name in ("cislunar", "calibrated")))
        for name in examples.ABOUT
    ],
)
def test_every_example_solves(name):
    plan = isru.solve(isru.example(name))
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert re.search("sourced|Every figure is illustrative", examples.path_of(name).read_text())
