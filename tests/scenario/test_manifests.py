"""Columns from a spreadsheet, and other values from NumPy and pandas."""

import io
import zipfile
from datetime import timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from builders import cost, hop, run, well

import isru
from isru.scenario.files import to_yaml

DAYS, AMOUNT = "demands.water.days", "demands.water.amount"
ROWS = "launch,mass\n2030-03-02,3000\n2030-03-02,2500\n2032-03-02,4000\n"
CSV = ROWS.encode()


@pytest.mark.parametrize(
    "column",
    [
        np.array,
        np.ma.array,
        pd.Index,
        pd.array,
        pd.Categorical,
        pd.DataFrame,
        lambda values: pd.Series(map(Decimal, values)),
        lambda values: dict.fromkeys(values).keys(),
        lambda values: pd.Series(values, index=[7, 3]),
        lambda values: pd.Series(values, dtype="Int64"),
        lambda values: pd.Series(values, dtype="float32"),
        lambda values: pd.Series(values).astype(str),
    ],
)
def test_a_column_stands_for_a_list(column):
    assert well({DAYS: column([100, 365]), AMOUNT: column([5, 7])}) == well({DAYS: [100, 365], AMOUNT: [5, 7]})


def test_names_and_curves_from_pandas():
    assert hop({"arcs.up.vehicles": pd.Series(["tug"])}) == hop({"arcs.up.vehicles": ["tug"]})
    assert well({"plants.well.cost_usd": pd.DataFrame({"kg": [0, 1000], "usd": [0, 2e4]})}) == well()


@pytest.mark.parametrize("options", [{}, {"parse_dates": ["launch"]}])
def test_a_dated_manifest_with_two_rows_on_one_day(options, tmp_path):
    table = pd.read_csv(io.StringIO(ROWS), **options)
    changes = {"start_date": "2030-01-01", "horizon_days": 800, "discount_rate_per_year": 0.1, "sites.well": None}
    changes |= {"supplies.water.days": table["launch"].unique(), "nodes.base.storage": "none"}
    plan = isru.solve(well(changes | {DAYS: table["launch"], AMOUNT: table["mass"]}))
    # 2 March is day 60, and 2032 has a leap day.
    assert plan.total_cost_usd == pytest.approx(10 * (5500 * 1.1 ** (-60 / 365) + 4000 * 1.1 ** (-791 / 365)))
    isru.save_plan(plan, tmp_path, figures=False)
    assert isru.load_plan(tmp_path).scenario.demands["water"].days == (60, 60, 791)
    assert isru.marginal_costs(plan)["day"].tolist() == [60, 791]


def test_the_offers_of_one_day_add_up():
    offers = {"sites.well": None, "supplies.water.days": [365, 365]}
    assert cost(well(offers | {"supplies.water.amount": [3000, 2000]})) == pytest.approx(50_000)
    assert cost(well(offers | {"supplies.water.amount": [3000, 1999]})) is None


@pytest.mark.parametrize("key", ["demands.cargo.days", "supplies.fuel.days", "arcs.up.departs"])
def test_a_day_repeats_only_beside_a_list_of_amounts(key):
    with pytest.raises(isru.InputError, match=f"{key.rpartition('.')[0]}.*lists day 1 twice"):
        hop({key: [1, 1]})


@pytest.mark.parametrize(
    ("key", "values", "row"),
    [
        (AMOUNT, pd.Series([5, None]), "row 1,"),
        (AMOUNT, pd.Series([None, 5], dtype="Int64"), "row 0,"),
        (AMOUNT, pd.Series(["5 t", " "]), "row 1,"),
        (AMOUNT, pd.Series([5, None], index=[4, 9]), "the row with the index 9"),
        (AMOUNT, np.array([5, np.nan]), "row 1,"),
        (AMOUNT, np.ma.array([5, 7], mask=[False, True]), "row 1,"),
        (AMOUNT, [5, None], "row 1,"),
        (AMOUNT, [5, pd.NA], "row 1,"),
        (DAYS, pd.to_datetime(pd.Series(["2030-03-02", None])), "row 1,"),
        (DAYS, np.array(["NaT", "2030-03-02"], "datetime64[ns]"), "row 0,"),
        ("plants.well.cost_usd", pd.DataFrame([[0, 0], [1000, None]]), "row 1,"),
        ("commodities.kit.holds", pd.Series(["water", None]), "row 1,"),
    ],
)
def test_an_empty_cell_is_named_by_its_key_and_its_row(key, values, row):
    with pytest.raises(isru.InputError) as error:
        well({"start_date": "2030-01-01", DAYS: [100, 365], AMOUNT: [5, 7]} | {key: values})
    (problem,) = error.value.problems
    assert problem.startswith(key) and "is an empty cell" in problem and row in problem


def test_any_fault_in_a_column_names_its_row():
    with pytest.raises(isru.InputError, match=r"amount.1 .*must be above 0.*the row with the index 9"):
        well({DAYS: [100, 365], AMOUNT: pd.Series([5, 0], index=[4, 9])})


@pytest.mark.filterwarnings("error::isru.InputWarning")
def test_columns_whose_rows_do_not_match():
    table = pd.DataFrame({"day": [100, None, 365], "kg": [5, 6, None]})
    with pytest.warns(isru.InputWarning, match="demands.water.amount .*another pandas index"):
        well({DAYS: table["day"].dropna(), AMOUNT: table["kg"].dropna()})
    with pytest.warns(isru.InputWarning, match="demands.water.days .*has no rows"):
        well({DAYS: table["day"][:0], AMOUNT: table["kg"][:0]})
    well({DAYS: table["day"].dropna(), AMOUNT: np.array([5, 6])})


def test_a_row_of_a_table_as_changes():
    assert isru.change(well(), pd.Series({AMOUNT: 5, DAYS: 9})) == well({AMOUNT: 5, DAYS: 9})


@pytest.mark.parametrize("cell", [pd.NA, pd.NaT, np.nan])
def test_an_empty_cell_removes_no_key(cell, tmp_path):
    with pytest.raises(isru.InputError, match="supplies.water.price_usd .*: is an empty cell"):
        well({"supplies.water.price_usd": cell})
    with pytest.raises(isru.InputError, match="vary supplies.water.price_usd: has an empty cell .in row 1,"):
        isru.sweep(well(), {"supplies.water.price_usd": pd.Series([1, cell], dtype=object)}, tmp_path)
    with pytest.raises(isru.InputError, match="values: has an empty cell .in row 1,"):
        isru.sensitivity("years", pd.Series([1, cell], dtype=object))


@pytest.mark.parametrize(
    ("span", "days"),
    [
        (np.timedelta64(10, "Y"), 3650),
        (np.timedelta64(60, "W"), 420),
        (np.timedelta64(400, "D"), 400),
        (np.timedelta64(9612, "h"), 400.5),
        (np.timedelta64(400, "D").astype("timedelta64[ns]"), 400),
        (np.timedelta64(2, "5Y"), 3650),
        (pd.Timedelta(days=400, hours=6), 400.25),
        (timedelta(weeks=60), 420),
    ],
    ids=repr,
)
def test_a_time_span_keeps_its_unit(span, days):
    assert well({"horizon_days": span}).horizon_days == days
    for column in ([span], np.array([span])):
        assert well({"horizon_days": 4000, DAYS: column}).demands["water"].days == (days,)


def test_a_time_span_outside_a_day():
    assert hop({"vehicles.tug.isp_s": np.timedelta64(7, "m")}).vehicles["tug"].isp_s == pytest.approx(420)
    assert isru.paper.case("none", years=np.timedelta64(730, "D")) == isru.paper.case("none", years=2)
    assert isru.solve(hop(), time_limit=np.timedelta64(5, "m")).options["time_limit"] == pytest.approx(300)
    with pytest.raises(isru.InputError, match="months differ in length"):
        hop({"horizon_days": np.timedelta64(10, "M")})
    with pytest.raises(isru.InputError, match="dry_mass_kg .*a mass such as 280 t, got '10 years'"):
        hop({"vehicles.tug.dry_mass_kg": np.timedelta64(10, "Y")})


def workbook():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("xl/workbook.xml", "<workbook/>")
    return content.getvalue()


SPREADSHEETS = {
    "manifest.csv": CSV,
    "one column.CSV": b"note: mass\n",
    "unicode.txt": ROWS.replace(",", "\t").encode("utf-16"),
    "semicolons.txt": CSV.replace(b",", b";"),
    "large.csv": CSV * 10_000,
    "manifest.xlsx": workbook(),
    "renamed.yaml": workbook(),
}


@pytest.mark.parametrize("name", SPREADSHEETS)
def test_a_spreadsheet_is_not_a_scenario(name, tmp_path):
    (tmp_path / name).write_bytes(SPREADSHEETS[name])
    done = run("solve", name, cwd=tmp_path)
    assert done.returncode == 2
    assert done.stderr.startswith(f"error: {name}: is a spreadsheet") and "A manifest from a spreadsheet" in done.stderr


def test_a_table_is_not_a_scenario_but_a_scenario_may_have_any_name(tmp_path):
    with pytest.raises(isru.InputError, match="DataFrame is a spreadsheet"):
        isru.load(pd.read_csv(io.StringIO(ROWS)))
    (tmp_path / "mine.csv").write_text(to_yaml(hop()))
    assert isru.load(tmp_path / "mine.csv") == hop()
