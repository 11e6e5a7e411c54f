"""When time, memory, disk or a solver gives out, nothing in hand is lost, and the message says what happened."""

import errno
import json
import os
import resource
from pathlib import Path

import highspy
import pandas as pd
import pytest
from builders import HALF, LIGHT, WELL, deliveries, either, hop, run, run_program, well
from pytest import approx

import isru
from isru.hedging import futures, two_stage
from isru.milp import highs, program
from isru.milp.child_process import ChildProcess
from isru.solver import fixed_decisions


def raises(error):
    def fail(*_, **__):
        raise error

    return fail


def hedge_hop():
    return isru.hedge(hop(), either(0, LIGHT), formulation="plain")


@pytest.mark.slow
def test_a_plan_outlives_the_process_that_found_it(monkeypatch):
    children, enter, found = [], ChildProcess.__enter__, highs.MipSearch.found

    def found_and_killed(search, x):
        found(search, x)
        children[-1].process.kill()
        children[-1].process.wait()

    monkeypatch.setattr(highs, "LARGE_ROWS", 0)
    monkeypatch.setattr(ChildProcess, "__enter__", lambda child: children.append(child) or enter(child))
    monkeypatch.setattr(highs.MipSearch, "found", found_and_killed)
    for result in (isru.solve(hop(), formulation="plain"), hedge_hop()):
        assert (result.status, result.interrupted, isru.audit.faults(result)) == ("time_limit", False, [])
        assert "the solver's process ended early" in result.warnings[0]
    assert len(children) == 2


def test_a_plan_outlives_a_lack_of_memory(monkeypatch):
    solve_mip = highs.solve_mip

    def solve_and_run_out(*arguments, **options):
        solve_mip(*arguments, **options)
        raise MemoryError

    monkeypatch.setattr(highs, "solve_mip", solve_and_run_out)
    plan = isru.solve(hop())
    assert (plan.total_cost_usd, plan.warnings) == (approx(3500), ("the search was cut short: memory ran out",))
    monkeypatch.setattr(highs, "solve_mip", raises(MemoryError("std::bad_alloc")))
    with pytest.raises(MemoryError, match="try a shorter horizon"):
        isru.solve(hop())


@pytest.mark.parametrize(
    "error",
    [MemoryError(), ImportError("libhighs.so: failed to map segment"), RuntimeError("can't start new thread")],
)
def test_the_command_says_that_memory_ran_out(error, monkeypatch):
    monkeypatch.setattr("isru.api.Model.__init__", raises(error))
    done = run("solve", WELL)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("error: memory ran out")


@pytest.mark.parametrize("error", [isru.SolverError("it broke"), MemoryError()])
def test_a_proof_of_infeasibility_outlives_its_diagnosis(error, monkeypatch):
    monkeypatch.setattr("isru.diagnosis.shortfall.elastic_relaxation", raises(error))
    impossible = hop({"supplies.cargo": None})
    for result in (isru.solve(impossible), isru.hedge(impossible, either(0, LIGHT))):
        assert result.status == "infeasible"
        assert "the reason why there is no plan failed" in result.warnings[-1]


def test_a_hedge_outlives_the_search_for_its_values(monkeypatch):
    monkeypatch.setattr("isru.hedging.solve.solve_alone", raises(isru.SolverError("it broke")))
    hedged = isru.hedge(well(), either(1, HALF), values=True)
    assert (hedged.total_cost_usd, hedged.value_of_knowing) == (approx(10_000), None)
    assert hedged.warnings == ("the search for the VSS and the EVPI failed: it broke",)


def test_an_error_in_the_solver_threads_clean_up_does_not_hang_the_caller(monkeypatch):
    monkeypatch.setattr(highspy.Highs, "resetThreadScheduler", raises(AttributeError()))
    assert isru.solve(hop()).status == "optimal"


def test_what_python_prints_as_it_starts_stays_out_of_the_childs_pipe(tmp_path, monkeypatch):
    (tmp_path / "sitecustomize.py").write_text("print('Welcome\\nto the cluster', end='', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    with ChildProcess(id, listener=None) as child:
        child.wait(lambda: False)
    assert not child.server.is_alive() and child.error is None


def test_ctrl_c_stops_the_building_of_a_hedge(monkeypatch, press_ctrl_c):
    built, framework = [], two_stage.Framework
    monkeypatch.setattr(two_stage, "Framework", lambda *given: built.append(press_ctrl_c()) or framework(*given))
    hedged = hedge_hop()
    assert (hedged.status, hedged.interrupted, len(built)) == ("no_plan", True, 1)
    assert "while the model was being built" in hedged.warnings[0]


def test_ctrl_c_stops_the_compiling_of_a_large_model(monkeypatch, press_ctrl_c):
    batches, compile_batch = [], program._compile
    monkeypatch.setattr(program, "BATCH_CONSTRAINTS", 1)
    monkeypatch.setattr(program, "_compile", lambda *given: batches.append(press_ctrl_c()) or compile_batch(*given))
    plan = isru.solve(hop())
    assert (plan.status, plan.interrupted, len(batches)) == ("no_plan", True, 1)


def test_a_start_is_matched_day_by_day(monkeypatch):
    plan, compared, counterpart = isru.solve(deliveries(100)), [], fixed_decisions._counterpart
    monkeypatch.setattr(
        fixed_decisions, "_counterpart", lambda one, others: compared.extend(others) or counterpart(one, others)
    )
    assert isru.solve(deliveries(100), start=plan, time_limit=1e-6).total_cost_usd == approx(20_000)
    assert len(compared) == 200  # a purchase and a load on each day


def test_oversized_futures_are_refused_before_any_is_expanded(monkeypatch):
    monkeypatch.setattr(futures, "expand", raises(AssertionError()))
    monkeypatch.setattr("isru.scenario.limits.MODEL_SIZE", 50)
    listed = {f"f{k}": {"probability": "1/30"} for k in range(30)}
    with pytest.raises(isru.InputError, match="the first 3 together could need 63 variables; the limit .* is 50"):
        isru.hedge(hop(), {"format": 1, "known_on_day": 1, "futures": listed})


@pytest.mark.extended
def test_an_export_that_does_not_fit_is_not_reported_as_written(tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))

    done = run_program("export", WELL, "--out", tmp_path / "model.mps", preexec_fn=small_disk)
    assert (done.returncode, done.stdout, list(tmp_path.iterdir())) == (2, "", [])
    assert "model.mps: cannot be written: there is no room" in done.stderr


@pytest.mark.extended
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_result_that_cannot_be_printed_is_still_saved(tmp_path):
    with open("/dev/full", "w") as full:
        done = run_program("solve", WELL, "--json", "--out", tmp_path, stdout=full)
    assert (done.returncode, done.stderr) == (2, "error: cannot write the output: No space left on device\n")
    assert json.loads((tmp_path / "summary.json").read_text())["status"] == "optimal"


@pytest.mark.usefixtures("without_workers")
def test_a_sweep_goes_on_while_its_table_is_open_elsewhere(tmp_path, monkeypatch):
    command = ["sweep", WELL, "--vary", "demands.water.amount=1000,2000", "--out", tmp_path]

    def refusing(error):
        return lambda old, new: raises(error)() if new.name == "results.csv" else os.replace(old, new)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", refusing(PermissionError(errno.EACCES, "Permission denied")))
        done = run(*command)
        assert (done.returncode, done.stderr.count("results.csv: cannot be replaced (Permission denied)")) == (0, 1)
        assert done.stdout.count("optimal") == 2 and "is out of date" in done.stdout
        patch.setattr(Path, "replace", refusing(OSError(errno.ENOSPC, "No space left on device")))
        assert "cannot be written: No space left" in run(*command).stderr

    monkeypatch.setattr("isru.sweeps.folder._solve", raises(AssertionError()))
    assert "Results are in" in run(*command).stdout
    assert pd.read_csv(tmp_path / "results.csv")["status"].tolist() == ["optimal"] * 2
