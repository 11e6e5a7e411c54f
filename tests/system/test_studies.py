"""The stored results belong to today's scenarios, and today's solver still gets them."""

import os
import random
import signal
import time
from functools import cache

import psutil
import pytest
from builders import ROOT

import isru
from studies import __main__ as make_studies
from studies import runs, table5
from studies.definitions import STUDIES, case
from studies.evidence import savings
from studies.fits import errors
from studies.notebook import on_every_core
from studies.readings import AGAINST_THE_PAPER, searched
from studies.show import percent, span, whole_percent


@cache
def runs_of(study):
    return list(STUDIES[study]())


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_no_hash_is_stale(study):
    stale = runs.stored(study)["hash"].tolist() != [run.hash for run in runs_of(study)]
    assert not stale, f"run `make studies ONLY={study}`"


# Their chapters solve a run of these again, under nbval.
IN_CHAPTERS = ("table5", "sensitivities", "waterfall", "launch_price", "stress", "hedging", "decision_map")
IN_CHAPTERS += ("monte_carlo", "sized", "long_run", "discounting")
TOO_SLOW = ("plant_mass", "break_even", "replacement")


@pytest.mark.extended
@pytest.mark.parametrize("study", [name for name in STUDIES if name not in IN_CHAPTERS + TOO_SLOW])
def test_a_sample_solves_to_the_stored_cost(study):
    table, all_runs = runs.stored(study), runs_of(study)
    quick = [
        n for n, run in enumerate(all_runs) if table["status"][n] == "optimal" and run.scenario.horizon_days < 1100
    ]
    chosen = random.Random(study).choice(quick)
    settings = {key: value for key, value in all_runs[chosen].settings.items() if key != "time_limit"}
    row = runs.solve(all_runs[chosen].scenario, settings)
    assert row["total_cost_usd"] == pytest.approx(table["total_cost_usd"][chosen], rel=settings.get("gap", 1e-4))


@pytest.mark.extended
def test_make_studies_resumes(tmp_path, monkeypatch):
    done, waiting = (runs.Run({"years": years}, case("none", years=years)) for years in (1, 2))
    monkeypatch.setattr(make_studies, "STUDIES", {"tiny": lambda: [done, waiting]})
    monkeypatch.setattr(make_studies, "FINISHED", tmp_path / "finished")
    monkeypatch.setattr(make_studies, "RESULTS", tmp_path)
    monkeypatch.setattr(runs, "RESULTS", tmp_path)
    (tmp_path / "finished").mkdir()
    (tmp_path / "finished" / f"{done.hash}.json").write_text('{"status": "from before"}')
    assert make_studies.main([]) == 0
    assert runs.stored("tiny")["status"].tolist() == ["from before", "optimal"]


def test_a_failed_run_costs_only_its_own_study(tmp_path, monkeypatch, capsys):
    good, bad = (runs.Run({"years": years}, case("none", years=years)) for years in (1, 2))
    after_bad = runs.Run({}, case("none", years=3), narrower=(bad,))

    def solve_or_fail(work, batches):
        for batch in batches:
            yield batch, MemoryError("full") if bad.hash in batch else {key: {"status": "optimal"} for key in batch}

    monkeypatch.setattr(make_studies, "on_every_core", solve_or_fail)
    monkeypatch.setattr(make_studies, "STUDIES", {"broken": lambda: [good, bad, after_bad], "whole": lambda: [good]})
    monkeypatch.setattr(make_studies, "FINISHED", tmp_path / "finished")
    monkeypatch.setattr(runs, "RESULTS", tmp_path)
    assert make_studies.main([]) == 1
    assert [path.stem for path in tmp_path.glob("*.csv")] == ["whole"]
    assert [path.stem for path in (tmp_path / "finished").iterdir()] == [good.hash]
    assert "broken was not stored" in capsys.readouterr().err


@pytest.mark.extended
def test_sigterm_ends_the_workers():
    before = set(psutil.Process().children())
    jobs = on_every_core(time.sleep, [0, 600])
    next(jobs)
    workers = [each for each in set(psutil.Process().children()) - before if "spawn_main" in " ".join(each.cmdline())]
    try:
        os.kill(os.getpid(), signal.SIGTERM)
    except KeyboardInterrupt as stop:
        with pytest.raises(KeyboardInterrupt):
            jobs.throw(stop)
    assert workers and not any(worker.is_running() for worker in workers)


@pytest.mark.extended
def test_a_run_starts_from_the_cheapest_narrower_one(tmp_path, monkeypatch):
    unfit = runs.Run({}, isru.change(case("none", years=1), {"arcs.launch.cost_usd_per_kg": 1e6}))
    narrower = runs.Run({}, case("concentrated", True, years=2))
    wider = runs.Run({}, case("distributed", True, years=2), {"time_limit": 1e-6}, narrower=(unfit, narrower))
    monkeypatch.setattr(make_studies, "STUDIES", {"tiny": lambda: [wider, unfit, narrower]})
    monkeypatch.setattr(make_studies, "FINISHED", tmp_path / "finished")
    monkeypatch.setattr(runs, "RESULTS", tmp_path)
    assert make_studies.main([]) == 0
    wide, dear, narrow = runs.stored("tiny")["total_cost_usd"]
    assert wide == pytest.approx(narrow) and narrow < dear


@pytest.mark.slow
@pytest.mark.parametrize("study", ["long_run", "replacement", "sized", "readings"])
def test_no_stored_run_costs_more_than_a_narrower_one(study):
    costs = runs.stored(study).set_index("hash")["total_cost_usd"].to_dict()
    pairs = [(costs[run.hash], costs[narrower.hash]) for run in runs_of(study) for narrower in run.narrower]
    assert pairs
    assert not [pair for pair in pairs if pair[0] > pair[1] * (1 + 1e-6)]


def test_the_readme_repeats_the_stored_results():
    readme, table = (ROOT / "README.md").read_text(), runs.stored("table5")
    ours = table.query("reading == 'calibrated'")
    for row in table5.costs(ours).to_numpy():
        assert " | ".join(row) in readme
    may = savings(table, ["setup"]).set_index(["reading", "setup"])["saving"]
    must = savings(runs.stored("must_distribute").query("value == 1"), ["setup"]).set_index(["reading", "setup"])
    must = must["saving"]["calibrated"]
    too_high = errors(table.query("reading == 'reference'"))["cost_error"]
    too_heavy = errors(ours)["mass_error"].nlargest(3)
    ten = savings(runs.stored("long_run").query("years == 10 and variant == 'base'"), []).set_index("reading")
    price = runs.stored("break_even").set_index("architecture")["value"]["distributed"]
    for words in (
        f"less than about ${price:.0f} a kilogram",
        f"saves {whole_percent(ten['saving']['calibrated'])} over ten years",
        f"saves {span(ten.loc['reference', ['least', 'most']], whole_percent)} over ten years",
        f"distributing saves {percent(may['calibrated', True])}.",
        f"saves {percent(must[True])} with a setup phase and costs {percent(-must[False])} more",
        f"the saving with a setup phase is {percent(may['reference', True])}",
        f"costs {span(too_high, whole_percent)} above",
        f"plants are {span(too_heavy, whole_percent)} heavier than the paper's",
    ):
        assert words in readme


def test_a_table_from_the_first_release_opens_as_the_reference_reading(monkeypatch):
    monkeypatch.setattr(runs, "RESULTS", ROOT / "tests/stored/studies-1")
    assert savings(runs.stored("table5"), ["setup"])["reading"].tolist() == ["reference"] * 2


def test_the_search_has_no_reading_that_contradicts_the_paper():
    assert not {switch for reading in searched() for switch in reading.split("+")} & set(AGAINST_THE_PAPER)
