"""Sweeps, on local processes and on a Dask cluster that the test starts on loopback."""

import importlib.metadata
import json
import os
import shutil
import signal
import subprocess
import sys
import time
from functools import partial

import dask
import filelock
import numpy as np
import pandas as pd
import psutil
import pytest
from builders import CASES, ISRU, ROOT, hop, run_program, well
from distributed import Client, KilledWorker, LocalCluster
from pytest import approx

import isru
from isru.errors import SolverLost
from isru.plots.style import png
from isru.plots.sweeps import sweep_figure
from isru.sweeps.runner import run_jobs

AMOUNTS = list(range(1000, 1020))
VARY = ["--vary", "demands.satellite.amount=" + ",".join(map(str, AMOUNTS))]


def saved(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("runs/*/summary.json")}


def wait_until(condition, process):
    for _ in range(30_000):  # a guard against hanging, not a measure of speed
        if condition():
            return
        assert process.poll() is None
        time.sleep(0.01)
    raise TimeoutError


def assert_whole(folder):
    results = pd.read_csv(folder / "results.csv")
    assert results["demands.satellite.amount"].tolist() == AMOUNTS
    assert set(results["status"]) == {"optimal"}
    for amount, plan in zip(AMOUNTS, (isru.load_plan(folder / path) for path in results["plan"]), strict=True):
        assert (plan.scenario.demands["satellite"].amount, isru.audit.faults(plan)) == (amount, [])


@pytest.mark.usefixtures("without_workers")
@pytest.mark.slow
def test_rows_failures_and_changes(tmp_path):
    vary = {"demands.water.amount": [2000, 20_000, -1], "supplies.water.amount": [None, 0]}
    results = isru.sweep(well(), vary, tmp_path, jobs=2)
    assert results["status"].tolist() == ["optimal", "optimal", "optimal", "infeasible", "error", "error"]
    assert results["total_cost_usd"][:3].tolist() == approx([4000, 4000, 120_000])
    assert results["plant_mass_kg.well"][:3].tolist() == approx([200, 200, 1000])
    assert results["total_cost_usd"][3:].isna().all()
    assert "must be above 0" in results["message"][4]
    assert (tmp_path / "results.png").stat().st_size

    before = saved(tmp_path)
    assert isru.sweep(well(), vary, tmp_path).equals(results)
    assert saved(tmp_path) == before
    dearer = isru.sweep(well({"supplies.kit.price_usd": 5}), vary, tmp_path, jobs=1)
    assert dearer["total_cost_usd"][0] == approx(5000)


@pytest.mark.usefixtures("without_figures")
@pytest.mark.usefixtures("without_workers")
@pytest.mark.slow
def test_a_run_that_raises_is_a_row(tmp_path):
    changes = {f"commodities.f{n}": {} for n in range(14)}
    changes |= {
        f"commodities.t{n}": {"holds": [f"f{n}", "f0"][: 1 + bool(n)], "capacity_kg_per_kg": 1} for n in range(14)
    }
    changes |= {"arcs.up.contained": False, "nodes.B.storage": "free"}
    results = isru.sweep(
        hop(changes | {"supplies.cargo.days": [0, 1]}), {"nodes.A.storage": ["tanks", "free"]}, tmp_path, jobs=1
    )
    assert results["status"].tolist() == ["error", "optimal"]
    assert "kinds of fluid" in results["message"][0]


def test_bad_requests_write_nothing(tmp_path):
    for vary, message in (
        ({"arcs.upp.flight_days": [1, 2]}, "did you mean 'up'"),
        ({}, "at least one"),
        ({"a": []}, "no values"),
    ):
        with pytest.raises(isru.InputError, match=message):
            isru.sweep(hop(), vary, tmp_path)
    assert not list(tmp_path.iterdir())
    with filelock.FileLock(tmp_path / ".lock"), pytest.raises(isru.InputError, match="another sweep"):
        isru.sweep(hop(), {"horizon_days": [9]}, tmp_path)
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(isru.InputError, match="not from a sweep"):
        isru.sweep(hop(), {"horizon_days": [9]}, tmp_path)


def test_a_sweep_in_format_1_resumes_without_solving(tmp_path):
    folder = shutil.copytree(ROOT / "tests/stored/sweep-1", tmp_path / "sweep")
    before, results = saved(folder), (folder / "results.csv").read_text()
    with pytest.warns(isru.InputWarning, match=r"reuses runs that another version solved \(2 by isru 0.1.0\)"):
        isru.sweep(isru.load(CASES / "one_leg.yaml"), json.loads((folder / "sweep.json").read_text())["vary"], folder)
    assert (saved(folder), (folder / "results.csv").read_text()) == (before, results)


@pytest.mark.extended
def test_resume_after_sigkill(tmp_path):
    command = ["sweep", str(CASES / "one_leg.yaml"), *VARY, "--out", str(tmp_path), "--jobs", "1"]
    with subprocess.Popen([ISRU, *command], start_new_session=True) as sweep:
        try:
            wait_until(lambda: len(saved(tmp_path)) >= 3, sweep)
        finally:
            os.killpg(sweep.pid, signal.SIGKILL)
    finished = saved(tmp_path)
    assert len(finished) < len(AMOUNTS)
    assert run_program(*command).returncode == 0
    assert saved(tmp_path).items() >= finished.items()
    assert_whole(tmp_path)


@pytest.mark.extended
def test_cluster_with_a_worker_killed_midway(tmp_path):
    def dask(*arguments, folder):
        (tmp_path / folder).mkdir()  # its own working folder: results must come back over the wire
        command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        processes.append(subprocess.Popen([*command, "--dashboard-address", "127.0.0.1:0"], cwd=tmp_path / folder))
        return processes[-1]

    processes, contact, out = [], tmp_path / "scheduler.json", tmp_path / "out"
    try:
        scheduler = dask("scheduler", "--port", "0", "--scheduler-file", str(contact), folder="scheduler")
        wait_until(lambda: contact.exists() and contact.read_text().endswith("}"), scheduler)
        address = json.loads(contact.read_text())["address"]
        workers = [dask("worker", address, "--nthreads", "1", "--no-nanny", folder=name) for name in "ab"]
        with Client(address) as client:
            client.wait_for_workers(2, timeout=300)
        command = [ISRU, "sweep", str(CASES / "one_leg.yaml"), *VARY, "--out", "out", "--scheduler", address]
        processes.append(sweep := subprocess.Popen(command, cwd=tmp_path))
        wait_until(lambda: len(saved(out)) >= 3, sweep)
        workers[0].kill()
        assert len(saved(out)) < len(AMOUNTS)
        assert sweep.wait(timeout=300) == 0
    finally:
        for process in processes:
            process.kill()
            process.wait()
    assert_whole(out)
    assert not list(tmp_path.glob("[ab]/**/*.csv"))


@pytest.mark.parametrize("values", [[None, 5], ["free", None], [[0, 1], [2]], [True, False], ["$a$", "_b"]])
@pytest.mark.parametrize("varied", [["odd", "n"], ["n", "odd"]])
def test_any_values_can_be_plotted(values, varied):
    results = pd.DataFrame({"odd": values, "n": [2, 1], "total_cost_usd": 2e6, "lower_bound_usd": 1e6})
    figure = sweep_figure(results, varied)
    assert png(figure)
    assert sum(len(line.get_xdata()) for line in figure.axes[0].lines) == 2


@pytest.mark.extended
def test_numpy_numbers_and_the_callers_environment(tmp_path):
    before = dict(os.environ)
    vary = {"arcs.up.departs": [np.array([0, 4]), [np.int64(0)]]}
    results = isru.sweep(hop(), vary, tmp_path, jobs=np.int64(1), gap=np.float32(1e-3), time_limit=np.int64(600))
    assert results["total_cost_usd"].tolist() == approx([3500, 3500])
    assert dict(os.environ) == before
    isru.save_plan(isru.solve(hop(), seed=np.int64(1), threads=np.int32(1)), tmp_path / "plan", figures=False)


@pytest.mark.extended
@pytest.mark.parametrize("source", ["mine.py", "-"])
def test_a_script_needs_no_main_guard_and_may_come_from_standard_input(tmp_path, source):
    script = """if True:
        import isru
        print("once")
        print(*isru.sweep(isru.example("starter"), {"horizon_days": [9, 10]}, "out")["status"])
    """
    (tmp_path / "mine.py").write_text(script)
    done = subprocess.run([sys.executable, source], input=script, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "once\noptimal optimal\n", "")


def crash_first(**where):
    def work(number):
        return os._exit(1) if number == 0 else number

    return dict(run_jobs(work, [(number, number) for number in range(3)], 3, **where))


@pytest.mark.extended
def test_a_crash_fails_only_the_job_that_caused_it():
    results = crash_first(workers=2)
    assert isinstance(results.pop(0), SolverLost)
    assert results == {1: 1, 2: 2}


@pytest.mark.extended
def test_on_a_cluster_too_a_crash_fails_only_its_job(monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())  # the cluster sets variables
    local = {"n_workers": 1, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}), LocalCluster(**local) as cluster:
        results = crash_first(scheduler=cluster.scheduler_address)
    assert isinstance(results.pop(0), KilledWorker)
    assert results == {1: 1, 2: 2}


@pytest.mark.extended
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_no_worker_outlives_its_sweep(tmp_path, stop):
    command = [ISRU, "sweep", str(CASES / "one_leg.yaml"), *VARY, "--out", str(tmp_path), "--jobs", "1"]
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(command, preexec_fn=hear_ctrl_c) as sweep:
        wait_until(lambda: saved(tmp_path), sweep)
        workers = psutil.Process(sweep.pid).children(recursive=True)
        sweep.send_signal(stop)
    _, left = psutil.wait_procs(workers, timeout=20)
    assert workers
    assert [each for each in left if each.status() != psutil.STATUS_ZOMBIE] == []


@pytest.mark.extended
def test_a_cluster_with_another_version(tmp_path, monkeypatch):
    def version(name):  # as if this process had a newer isru than the workers
        return "9.9" if os.getpid() == ours else importlib.metadata.version(name)

    ours = os.getpid()
    monkeypatch.setattr("isru.sweeps.cluster.version", version)
    monkeypatch.setattr(os, "environ", os.environ.copy())  # the cluster sets variables
    cluster = LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with cluster, pytest.raises(isru.InputError, match=r"has isru \d.*; install isru 9.9 there"):
        isru.sweep(hop(), {"horizon_days": [9]}, tmp_path, scheduler=cluster.scheduler_address)
