"""However a solve ends, nothing of it is left running. The waits here guard against a hang, and time nothing."""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

import highspy
import psutil
import pytest
from builders import SIZED, cost, hop, well
from pytest import approx

import isru
from isru.errors import Inconclusive
from isru.milp import highs
from isru.milp.child_process import ChildProcess
from isru.milp.deadline import Deadline, Interrupt
from isru.solver.problem import single_plan

# Ten years take HiGHS hours in the plain form, so a program that ends was stopped.
SOLVING = """
import signal, sys, threading, isru
from isru.milp.highs import MipSearch

step, stepped = MipSearch.stops_after_step, threading.Event()

def announce(search, bound):
    if not stepped.is_set():
        print("solving", flush=True)
        stepped.set()
    return step(search, bound)

MipSearch.stops_after_step = announce
signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))
def solve():
    isru.solve(isru.paper.case("distributed", setup=True, years=int(sys.argv[1])), formulation="plain")
"""
IN_THIS_PROCESS, IN_A_CHILD = "6", "10"  # years


def start(ending, years):
    program = psutil.Popen(
        [sys.executable, "-c", SOLVING + ending, years], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )
    assert program.stdout.readline() == "solving\n"
    return program


@pytest.mark.extended
@pytest.mark.parametrize(
    ("years", "sent", "code"),
    [(IN_THIS_PROCESS, signal.SIGTERM, 143), (IN_A_CHILD, signal.SIGTERM, 143), (IN_A_CHILD, signal.SIGKILL, -9)],
)
def test_a_signal_ends_the_program_with_its_own_code(years, sent, code):
    program = start("solve()", years)
    assert len(program.children()) == (years == IN_A_CHILD)
    program.send_signal(sent)
    assert program.communicate(timeout=120) == ("", "")  # a child that lived on would hold these pipes open
    assert program.returncode == code


@pytest.mark.extended
def test_a_program_may_end_while_its_daemon_thread_solves():
    program = start("threading.Thread(target=solve, daemon=True).start(); stepped.wait(); sys.exit(7)", IN_THIS_PROCESS)
    assert program.communicate(timeout=120) == ("", "")
    assert program.returncode == 7


@pytest.mark.extended
@pytest.mark.parametrize("options", [{"formulation": "plain"}, {"threads": 2}, {"solver": "SCIPY"}])
def test_an_exception_from_a_signal_handler_leaves_nothing_running(options, monkeypatch):
    def fail(*_):
        raise TimeoutError

    enter, children = ChildProcess.__enter__, []

    def enter_and_signal(child):
        children.append(enter(child))
        signal.raise_signal(signal.SIGUSR1)
        return child

    monkeypatch.setattr(ChildProcess, "__enter__", enter_and_signal)
    before, previous = set(threading.enumerate()), signal.signal(signal.SIGUSR1, fail)
    try:
        with pytest.raises(TimeoutError):
            isru.solve(isru.paper.case("distributed", setup=True, years=10), **options)
    finally:
        signal.signal(signal.SIGUSR1, previous)
    assert set(threading.enumerate()) <= before
    assert [child.process.returncode for child in children] == [-signal.SIGKILL]


@pytest.mark.parametrize("algorithm", ["simplex", "ipx"])
def test_ctrl_c_stops_a_large_linear_solve(algorithm, monkeypatch):
    monkeypatch.setattr(highs, "HUGE_ROWS", 0)
    program = single_plan(isru.Model(isru.paper.case("concentrated", years=2)).framework).compile()
    relaxation = highs.Relaxation(program, Deadline(interrupt=Interrupt(requested=True)), solver=algorithm)
    assert relaxation.solve() == highs.ModelStatus.kInterrupt


def test_the_callers_highs_keeps_its_thread_count():
    problem = isru.Model(well()).problem()
    highspy.Highs.resetThreadScheduler(True)
    try:
        for _ in range(2):  # the first solve sets the count, and the second needs it to be unchanged
            assert isru.solve(well()).total_cost_usd == approx(10_000)
            assert problem.solve(solver="HIGHS", threads=2) == approx(10_000)
    finally:
        highspy.Highs.resetThreadScheduler(True)


@pytest.mark.slow
def test_a_child_process_gives_the_same_answers(monkeypatch):
    monkeypatch.setattr(highs, "LARGE_ROWS", 0)
    assert cost(hop(SIZED), formulation="plain") == approx(4850)
    assert cost(hop({"supplies.tug.amount": 1, "demands.cargo.amount": 3001}), formulation="plain") is None


@pytest.mark.parametrize(("function", "error"), [(os.getenv, TypeError), (sys.exit, Inconclusive)])
def test_a_child_that_fails_or_dies_is_reported(function, error):
    with pytest.raises(error), ChildProcess(function, listener=None) as child:
        child.wait(lambda: False)


@pytest.mark.extended
def test_ctrl_c_stops_the_studies(tmp_path):
    """Each job is a notebook that would run for hours, and more are queued than there are cores."""
    script = tmp_path / "studies_run.py"
    script.write_text(
        "import signal\n"
        "import loky\n"
        "from studies.notebook import on_every_core, run_notebook\n"
        "def work(years):\n"
        "    run_notebook('case.ipynb', None, years=years, setup=True)\n"
        "if __name__ == '__main__':\n"
        "    signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "    list(on_every_core(work, [30] * 3 * loky.cpu_count()))\n"
    )
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    program = psutil.Popen([sys.executable, script], stderr=subprocess.PIPE, env=environment, start_new_session=True)

    def running(processes):
        found = []
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                found += process.cmdline()  # that of an ended process is empty
        return found

    while "ipykernel_launcher" not in running(family := program.children(recursive=True)):
        assert program.poll() is None
        time.sleep(0.05)
    os.killpg(program.pid, signal.SIGINT)
    assert b"KeyboardInterrupt" in program.communicate(timeout=120)[1]
    assert "ipykernel_launcher" not in running(family)
