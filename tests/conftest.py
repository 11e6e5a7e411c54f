import gc
import os
import signal
import sys
import time
from pathlib import Path

import pytest
from hypothesis import settings

from isru.milp.state import SearchState
from isru.solver.optimiser import Optimiser

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=300)
settings.load_profile("seeded")

# Kernels that papermill starts must find this environment's Python first.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


def pytest_collection_finish():
    """cvxpy makes many small objects, and Python would keep looking for garbage among all that is imported."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def a_named_seed_has_its_plan(request, monkeypatch):
    """See ``campaigns.draws``. The last solve counts, since it is the one that a test compares."""
    marker, found, stamp = request.node.get_closest_marker("seeded"), [], Optimiser.stamp
    if marker:
        monkeypatch.setattr(Optimiser, "stamp", lambda self, result: found.append(result.found) or stamp(self, result))
    yield
    if marker:
        assert found[-1:] == [marker.kwargs["has_plan"]], "choose another seed"


@pytest.fixture
def without_workers(monkeypatch):
    """A sweep solves in this process, which saves the seconds that a worker takes to start."""

    def run_jobs(work, jobs, *_, **__):
        for key, argument in jobs:
            try:
                yield key, work(argument)
            except Exception as error:
                yield key, error

    monkeypatch.setattr("isru.sweeps.folder.run_jobs", run_jobs)


@pytest.fixture
def without_figures(monkeypatch):
    """A saved plan or a sweep gets empty PNG files, which saves a second for each."""
    for name in ("timeline", "costs", "cash_flow"):
        monkeypatch.setattr(f"isru.plots.{name}", lambda plan: None)
    monkeypatch.setattr("isru.plots.style.png", lambda figure: b"")


@pytest.fixture
def press_ctrl_c():
    """A function that presses Ctrl-C the first time that it is called."""
    sent = []

    def press():
        if not sent:
            sent.append(True)
            handler = signal.getsignal(signal.SIGINT)
            signal.raise_signal(signal.SIGINT)
            while signal.getsignal(signal.SIGINT) is handler:  # until the main thread has answered it
                time.sleep(0.001)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    yield press
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def ctrl_c(monkeypatch, press_ctrl_c):
    """Presses Ctrl-C once, as the first plan is found."""
    update = SearchState.update_incumbent

    def update_and_interrupt(state, x, objective):
        update(state, x, objective)
        press_ctrl_c()

    monkeypatch.setattr(SearchState, "update_incumbent", update_and_interrupt)
