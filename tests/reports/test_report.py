"""What a report says, and what it refuses."""

import html
import re
import shutil
from contextlib import chdir
from dataclasses import replace
from urllib.parse import unquote

import pandas as pd
import papermill
import pytest
from builders import CASES, ROOT, WELL, WELL_FUTURES, hop, run, well, without_remedies

import isru
from isru.reports import report as report_module
from studies.notebook import run_notebook

STORED = ROOT / "tests/stored"
WATER = {"water": {"bought": {"sites.well": None}, "made": {}}}
PRICE = "supplies.water.price_usd"
pytestmark = pytest.mark.usefixtures("without_workers", "without_figures")


@pytest.fixture(autouse=True)
def without_vega(monkeypatch):
    """Bundling it takes seconds. The tests in a browser have it."""
    monkeypatch.setattr("isru.reports.page.script_html", lambda: "")


def words(path):
    text = re.sub(r"(?s)<(script|style).*?</\1>", "", path.read_text())
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text.replace("<wbr>", ""))).split())


def of_plan(plan, folder):
    isru.save_plan(plan, folder, figures=False)
    return words(isru.report(folder))


def test_a_plan_opens_with_its_answer(tmp_path):
    text = of_plan(isru.solve(well()), tmp_path)
    assert "The campaign costs $10,000. The plan passed its audit, and is proved optimal" in text
    assert "It builds 1 plant: well (500 kg, at base on day 0)." in text
    assert "also given well (600 kg, at base)" in of_plan(isru.solve(well({"sites.well.existing_kg": 600})), tmp_path)
    assert "It buys 3.0 t fuel and 1 × tug. It takes 2.0 t cargo from" in of_plan(isru.solve(hop()), tmp_path)


def test_what_is_not_proved_or_not_found_is_said(tmp_path):
    plan = isru.solve(hop())
    text = of_plan(replace(plan, status="time_limit", lower_bound_usd=2800.0), tmp_path)
    assert "The best plan found costs $3,500." in text
    assert "not proved optimal, with a gap of 20.00%. No plan has a cost below $2,800." in text
    with without_remedies():
        text = of_plan(isru.solve(hop({"supplies.cargo.amount": 1500})), tmp_path)
    assert "No plan meets every demand." in text and "500 kg of cargo at B on day 1" in text


def test_a_plan_for_another_objective_claims_no_least_cost(tmp_path):
    model = isru.Model(well())
    model.constraints.append(model.plant_mass_kg("well") >= 100)
    text = of_plan(isru.solve(model, minimise=model.plant_mass_kg("well")), tmp_path)
    assert "objective other than the cost. Its value of 100 is proved" in text
    assert "obeys 1 added constraint" in text and "may give another plan" in text


def test_a_plan_that_follows_another_says_so(tmp_path):
    text = of_plan(isru.solve(well(), follow=isru.solve(well({PRICE: 1})), until_day=10), tmp_path)
    assert "costs $50,000" in text and "a free plan may cost less" in text and "may give another plan" in text


@pytest.mark.parametrize(
    ("name", "variable"), [("plan-1", "plan"), ("hedge-1", "hedge"), ("sweep-1", None)], ids=["plan", "hedge", "sweep"]
)
def test_a_released_folder_gives_a_page_that_repeats_it(name, variable, tmp_path):
    path = isru.report(STORED / name, tmp_path / "new/page.html")
    page = path.read_text()
    for file, content in re.findall(r'download="(.*?)" href="data:text/yaml;charset=utf-8,(.*?)"', page):
        (tmp_path / file).write_text(unquote(content))
    names = {}
    with chdir(tmp_path):
        exec(html.unescape(re.search(r"(?s)<pre>(import isru.*?)</pre>", page)[1]), names)
    costs = [names[variable].total_cost_usd] if variable else pd.read_csv(tmp_path / "out/results.csv").total_cost_usd
    for cost in costs:
        assert (f"${cost / 1e6:,.1f}M" if cost >= 1e6 else f"${cost:,.0f}") in words(path)
    assert re.search(r"solved with .*isru 0\.\d", words(path))


def test_a_hedge_shows_its_commitments_and_each_future(tmp_path):
    hedge = isru.hedge(isru.load(WELL), WELL_FUTURES, values=True)
    isru.save_hedge(hedge, tmp_path, figures=False)
    text = words(isru.report(tmp_path))
    assert re.search(r"Commitments before day \d+ .*Build ", text) and "Hedging" in text
    for name, plan in hedge.plans.items():
        assert f"In the future '{name}' The campaign costs ${plan.total_cost_usd:,.0f}." in text


def test_the_page_repeats_a_warning_about_an_old_hedge(tmp_path):
    with pytest.warns(isru.InputWarning, match="futures disagree"):
        text = words(isru.report(STORED / "hedge-1-development", tmp_path))
    assert "Warning: an older isru let its futures disagree" in text
    assert str(STORED) not in text


@pytest.mark.slow
def test_a_comparison_says_what_is_saved_and_why(tmp_path):
    isru.sweep(well(), WATER | {PRICE: [1, 4, 10]}, tmp_path, baseline="bought", gap=1e-9)
    text = words(isru.report(tmp_path))
    assert "made costs the same at 1 of 3 points and saves $10,000 to $40,000 (50.0% to 80.0%) at 2 of 3" in text
    assert "The variant 'bought' removes sites.well. The variant 'made' changes nothing." in text
    assert "Supplied at base 5.0 t 500 kg" in text
    assert f"the largest is where {PRICE} is 10." in text
    assert "supplies: water -$50,000 plants: well +$10,000 Total -$40,000" in text
    # A spreadsheet may sort the rows and round the costs.
    table = pd.read_csv(tmp_path / "results.csv").sort_values(PRICE, ascending=False).assign(total_cost_usd=1)
    table.to_csv(tmp_path / "results.csv", index=False, encoding="utf-8-sig")
    assert "saves $10,000 to $40,000" in words(isru.report(tmp_path))


def test_a_sweep_is_reported_in_the_cost_unit_of_its_runs(tmp_path):
    isru.sweep(hop(), {"money": {"euros": {"cost_unit": "eur"}}}, tmp_path)
    assert "The campaign costs EUR 3,500." in words(isru.report(tmp_path))
    isru.sweep(hop(), {"money": {"euros": {"cost_unit": "eur"}, "dollars": {}}}, tmp_path)
    text = words(isru.report(tmp_path))
    assert "different units" in text and "cheapest" not in text


def test_runs_without_a_plan_are_counted(tmp_path):
    vary = {"supplies.cargo.amount": [None, 1, -1], "tug": {"NA": {}, "=dear": {"supplies.tug.price_usd": 600}}}
    with without_remedies():
        isru.sweep(hop(), vary, tmp_path, baseline="NA")
    text = words(isru.report(tmp_path))
    assert "Compared with NA, =dear costs $100 (2.9%) more at 1 of 3 points and cannot be judged" in text
    assert all(f"2 {status}" in text for status in ("proved optimal", "infeasible", "error"))
    assert "supplies.cargo.amount is removed" in text


@pytest.mark.extended
def test_a_sensitivity_compares_the_architectures(tmp_path):
    isru.sensitivity("years", [2], reading="reference", out=tmp_path, progress=False)
    text = words(isru.report(tmp_path))
    assert "under the reading 'reference'" in text and "Compared with concentrated, distributed" in text


@pytest.mark.slow
def test_a_large_page_has_less_detail(tmp_path, monkeypatch):
    isru.save_plan(
        isru.solve(
            hop(
                {"arcs.up.departs": list(range(30)), "horizon_days": 31}
                | {"demands.cargo.days": list(range(1, 31)), "supplies.tug.amount": 30}
            )
        ),
        tmp_path,
        figures=False,
    )
    size = isru.report(tmp_path).stat().st_size
    monkeypatch.setattr(report_module, "MOST_BYTES", size)
    assert "Days 0 to 2" in isru.report(tmp_path).read_text()
    monkeypatch.setattr(report_module, "MOST_BYTES", 1000)
    with pytest.warns(isru.InputWarning, match="even at its least detail"):
        isru.report(tmp_path)


@pytest.mark.parametrize(
    ("name", "file", "content", "cause"),
    [
        ("plan-1", "summary.json", None, "is not a saved plan, hedge or sweep"),
        ("plan-1", "flights.csv", None, "flights.csv: cannot be read"),
        ("plan-1", "purchases.csv", "supply,item,node,day,amount\n", "fails its audit"),
        ("plan-1", "report.html", "<p>Mine</p>", "report.html: is not a report by isru"),
        ("sweep-1", "sweep.json", "[]", "sweep.json: cannot be read"),
        ("sweep-1", "sweep.json", '{"format": 2}', "format 2"),
        ("sweep-1", "results.csv", None, "results.csv: cannot be read: No such file"),
        ("sweep-1", "results.csv", "a;b\n1;2\n", "lacks a run or a column"),
        ("sweep-1", "runs/ec5e0a59f150b1a8/purchases.csv", "supply,item,node,day,amount\n", "b1a8: fails its audit"),
    ],
)
def test_a_bad_folder_is_named_and_left_alone(name, file, content, cause, tmp_path):
    folder = shutil.copytree(STORED / name, tmp_path / "saved")
    (folder / file).unlink() if content is None else (folder / file).write_text(content)
    before = {path: path.read_bytes() for path in folder.rglob("*.*")}
    done = run("report", folder)
    assert done.returncode == 2 and str(folder) in done.stderr and cause in done.stderr
    assert {path: path.read_bytes() for path in folder.rglob("*.*")} == before


def test_the_command_and_bad_paths(tmp_path):
    shutil.copytree(STORED / "plan-1", tmp_path / "plan")
    for _ in range(2):  # it replaces its own report
        assert run("report", "plan", cwd=tmp_path).stdout == "Wrote plan/report.html\n"
    assert "nowhere: no such folder" in run("report", "nowhere", cwd=tmp_path).stderr
    assert "is a file" in run("report", "plan/summary.json", cwd=tmp_path).stderr
    assert "must end in .html" in run("report", "plan", "--out", "plan/flights.csv", cwd=tmp_path).stderr
    assert "cannot be written" in run("report", "plan", "--out", "plan/flights.csv/a.html", cwd=tmp_path).stderr
    with pytest.raises(isru.InputError, match="folder: must be a path; got Plan"):
        isru.report(isru.load_plan(tmp_path / "plan"))


@pytest.mark.extended
def test_the_notebook_compares_a_users_variants_with_the_first(tmp_path):
    vary = {"load": {"heavy": {}, "light": {"demands.satellite.amount": "8 t"}}}
    run_notebook("compare.ipynb", None, tmp_path, scenario=str(CASES / "one_leg.yaml"), vary=vary, gap="1%", jobs=1)
    assert "Compared with heavy, light saves $28.6M" in words(tmp_path / "comparison/report.html")
    with pytest.raises(papermill.PapermillExecutionError, match="did you mean 'baseline'"):
        run_notebook("compare.ipynb", tmp_path / "run.ipynb", tmp_path, base_line="light")
