"""Limits, interruption and progress. Nothing here depends on how fast the machine is."""

import io
import signal
from dataclasses import replace

import pytest
from builders import hop
from pytest import approx

import isru
from isru.milp.progress import progress_line


@pytest.mark.parametrize("formulation", ["plain", "tuned"])
def test_a_limit_that_allows_nothing(formulation):
    plan = isru.solve(isru.paper.case("distributed"), time_limit=1e-6, formulation=formulation)
    assert (plan.status, plan.total_cost_usd) == ("no_plan", None)


@pytest.mark.slow
@pytest.mark.parametrize(("years", "formulation"), [(3, "tuned"), (3, "plain"), (7, "tuned")])
def test_ctrl_c_returns_the_best_plan_so_far(ctrl_c, years, formulation):
    handler = signal.getsignal(signal.SIGINT)
    plan = isru.solve(isru.paper.case("concentrated", setup=True, years=years), formulation=formulation)
    assert (plan.status, plan.interrupted) == ("time_limit", True)
    assert 0 <= plan.lower_bound_usd < plan.total_cost_usd
    assert isru.audit.faults(plan) == []
    assert signal.getsignal(signal.SIGINT) is handler


def test_progress_shows_only_in_a_terminal(monkeypatch, capsys):
    with progress_line(None) as progress:
        assert progress.line is None
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    with progress_line(None) as progress:
        replace(progress, format_value="${:.0f}".format, unit=2, shift=100).show(150, 112.5)
        progress.line.refresh()
    assert "best $200, gap 25.00%" in terminal.getvalue()
    assert capsys.readouterr().out == ""


def test_thread_count_may_change_between_solves():
    for threads in (1, 2, 1):
        assert isru.solve(hop(), threads=threads, formulation="plain").total_cost_usd == approx(3500)


def test_bad_options_are_listed_together():
    with pytest.raises(isru.InputError) as error:
        isru.solve(hop(), gap=float("nan"), time_limit=0, threads=0, solver="hihgs", formulation="fast")
    assert len(error.value.problems) == 5
    assert "did you mean 'HIGHS'" in str(error.value)
