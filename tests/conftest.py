import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from isru.milp.state import SearchState

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=300)
settings.load_profile("seeded")

# Kernels that papermill starts must find this environment's Python first.
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"


@pytest.fixture
def ctrl_c(monkeypatch):
    """Presses Ctrl-C once, as the first plan is found."""
    update, sent = SearchState.update_incumbent, []

    def update_and_interrupt(state, x, objective):
        update(state, x, objective)
        if not sent:
            sent.append(True)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(SearchState, "update_incumbent", update_and_interrupt)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts with it ignored
    yield
    signal.signal(signal.SIGINT, previous)
