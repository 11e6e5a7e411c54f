"""Numbers that could be read as other numbers: commas, points, percentages and the order of changes."""

import json

import pytest
from builders import SIZED, hop, run, well
from hypothesis import given
from hypothesis import strategies as st

import isru
from isru.scenario.files import to_yaml
from isru.scenario.json_schema import json_schema
from isru.scenario.units import KG
from isru.sweeps.sensitivity import _parse_values

pytestmark = pytest.mark.filterwarnings("error::isru.InputWarning")
TEXT = """format: 1
horizon_days: 100000
nodes: {base: {}}
commodities: {water: {}}
arcs:
supplies:
demands: DEMANDS
"""
SLOPES = {"slope": 0.5, "change": 0, "every_kg": 500}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("commas") / "mine.yaml"

    def read(days, amount="5"):
        path.write_text(
            TEXT.replace("DEMANDS", f"{{water: {{item: water, node: base, days: {days}, amount: {amount}}}}}")
        )
        return isru.load(path).demands["water"]

    return read


@pytest.mark.parametrize(
    ("days", "number"),
    [
        ("[365, 730, 1,460]", "1,460"),
        ("[0, 182,5, 365]", "182,5"),
        ("[365 days, 730 days, 1,460.5 days]", "1,460.5 days"),
        ("[365,\n  730,\n  1,460]", "1,460"),
        ("[1,460, 1,825]", "1,460"),
    ],
)
def test_a_comma_inside_a_number_is_refused(read, days, number):
    with pytest.raises(isru.InputError, match=f"demands.water.days.\\d: '{number}' has a comma"):
        read(days)


@pytest.mark.parametrize(("days", "read_as"), [("[0,365, 730]", (0, 365, 730)), ("[1,460]", (1, 460))])
def test_a_comma_that_may_be_inside_a_number_gets_a_warning(read, days, read_as):
    with pytest.warns(isru.InputWarning, match=r"mine.yaml:\d+: demands.water.days: '\d,\d+' is read as two numbers"):
        assert read(days).days == read_as


def test_amounts_have_no_order_to_judge_them_by(read):
    with pytest.warns(isru.InputWarning, match="'300,250' is read as two numbers"):
        assert read("[1, 2, 3]", "[300,250, 400]").amount == (300, 250, 400)


@pytest.mark.parametrize("days", ["[365,730,1095]", "[365,730,1095,]", '["365","730", "1095"]', "\n  [365, 730, 1095]"])
def test_commas_that_leave_no_doubt(read, days):
    assert read(days).days == (365, 730, 1095)


def test_other_lists_that_leave_no_doubt(tmp_path):
    dated = well({"start_date": "2030-01-01", "demands.water.days": 1}).to_dict()
    text = to_yaml(dated).replace("days: [1.0]", "days: [2030-01-09,2030-01-03, 7,02 Jan 2030]")
    (tmp_path / "a.yaml").write_text(text.replace("[1000.0, 20000.0]", "[10,200]\n    - [1000,20000]"))
    assert isru.load(tmp_path / "a.yaml").demands["water"].days == (8, 2, 7, 1)
    (tmp_path / "b.json").write_text(json.dumps(dated, separators=(",", ":")).replace("[1.0]", "[1,365]"))
    assert isru.load(tmp_path / "b.json").demands["water"].days == (1, 365)


STYLES = {
    "plain": lambda n: f"{n}",
    "comma for thousands": lambda n: f"{n:,}",
    "decimal comma": lambda n: f"{n}".replace(".", ","),
    "space for thousands": lambda n: f"{n:,}".replace(",", " "),
    "point for thousands": lambda n: f"{n:_}".replace(".", ",").replace("_", "."),
}
NUMBERS = st.integers(0, 99_999) | st.integers(0, 9999).map(lambda n: n + 0.5)


@pytest.mark.slow
@given(st.lists(NUMBERS, min_size=2, max_size=6, unique=True), st.sampled_from(list(STYLES)), st.booleans())
def test_a_list_is_never_read_as_other_numbers_without_a_warning(read, numbers, style, as_amounts):
    if as_amounts:
        numbers = [number + 1 for number in numbers]
    typed = f"[{', '.join(map(STYLES[style], numbers))}]"
    try:
        got = read(list(range(len(numbers))), typed).amount if as_amounts else read(typed).days
    except (isru.InputError, isru.InputWarning):
        assert style != "plain"
    else:
        assert got == tuple(numbers)


@pytest.mark.usefixtures("without_workers", "without_figures")
@pytest.mark.parametrize(
    ("values", "code", "said"),
    [
        ("500, 1,500, 5000", 2, "'1,500' has a comma"),
        ("1, 2,5, 10", 0, "warning: --vary demands.water.amount: '2,5' is read as two numbers"),
        ("500,1.500", 0, "'1.500' is read as 1.5"),
        ("50,100", 0, None),
    ],
)
def test_the_values_of_a_sweep(tmp_path, values, code, said):
    (tmp_path / "mine.yaml").write_text(to_yaml(well()))
    done = run("sweep", "mine.yaml", "--vary", f"demands.water.amount={values}", "--out", "out", cwd=tmp_path)
    assert done.returncode == code
    assert said in done.stderr if said else "warning" not in done.stderr


def test_the_values_of_a_sensitivity():
    assert _parse_values("[3000,1500, ]", KG) == _parse_values("1.5 t, 3 t", KG) == [1500, 3000]
    for values in ("1,500, 3,000", "1,500, 2,250"):
        with pytest.raises(isru.InputError, match="values: '.*' has a comma"):
            isru.sensitivity("mass_interval_kg", values)


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("vehicles.tug.flight_cost_usd", "€150.000"),
        ("vehicles.tug.flight_cost_usd", "152.345 EUR"),
        ("supplies.fuel.price_usd", "3.750 €/kg"),
        ("demands.cargo.amount", "2.345"),
        ("demands.cargo.amount", "1.500 t"),
        ("supplies.tug.amount", "1.000"),
        ("vehicles.tug.propellant_capacity_kg", "165.432 kg"),
        ("arcs.up.delta_v_km_s", "4.335 m/s"),
        ("horizon_days", "3.650"),
    ],
)
def test_a_point_that_may_mark_thousands(key, typed):
    with pytest.warns(isru.InputWarning, match=f"{key} .*'{typed}' is read as .*if the point marks thousands"):
        hop({"cost_unit": "eur", key: typed})


@pytest.mark.parametrize(
    ("key", "typed"),
    [
        ("vehicles.tug.flight_cost_usd", "$1.250M"),
        ("vehicles.tug.flight_cost_usd", "$150.0000"),
        ("supplies.fuel.price_usd", "0.150"),
        ("supplies.fuel.price_usd", "3.288"),
        ("demands.cargo.amount", "2.345 t"),
        ("arcs.up.delta_v_km_s", "3.770"),
        ("arcs.up.flight_days", "1.125"),
        ("vehicles.tug.mixture.fuel", "5.500"),
        ("demands.cargo.days", "1.250"),
        ("g0_m_s2", "9.810"),
        ("name", "1.500"),
    ],
)
def test_three_decimals_where_they_are_usual(key, typed):
    hop({key: typed})


TANK = {"commodities.tank": {"holds": "water", "design": {"dry_mass_kg": SLOPES, "cost_usd": SLOPES}}}
TANK["commodities.tank"]["design"]["max_capacity_kg"] = 1000
CURVES = [f"plants.well.{key}" for key in ("cost_usd", "throughput_kg_per_year", "operating_usd_per_year")]
SHARES = {
    "discount_rate_per_year": 10,
    "commodities.water.boil_off_per_day": 0.25,
    "nodes.base.boil_off_per_day.water": 0.25,
    "plants.well.upkeep_kg_per_kg_year.spares": 5,
    "commodities.tank.design.dry_mass_kg.slope": 10,
    "commodities.tank.design.dry_mass_kg.change": 10,
    "commodities.tank.design.cost_usd.change": 10,
    **{f"{curve}.change": 10 for curve in CURVES},
}


@pytest.mark.parametrize("key", SHARES)
def test_a_percentage_without_its_sign(key):
    base = TANK | dict.fromkeys(CURVES, SLOPES)
    with pytest.warns(isru.InputWarning, match=f"{key} .*looks like a percentage; {SHARES[key]}% is"):
        well(base | {key: SHARES[key]})
    well(base | {key: f"{SHARES[key]}%"})


def test_shares_that_are_refused_or_in_parts():
    with pytest.warns(isru.InputWarning, match="vehicles.tug.design.cost_usd.change .*looks like a percentage"):
        hop(SIZED | {"vehicles.tug.design.cost_usd": SLOPES | {"change": 10}})
    with pytest.warns(isru.InputWarning, match="productivity: looks like a percentage; 80% is 0.8"):
        isru.paper.case("none", productivity=80)
    with pytest.raises(isru.InputError, match="level .*50% is 0.5"):
        well({"outages.dry": {"site": "well", "from_day": 0, "level": 50}})
    with pytest.raises(isru.InputError, match="change .*-10% is -0.1"):
        well({CURVES[0]: SLOPES | {"change": -10}})
    with pytest.warns(isru.InputWarning, match="mixture.cargo .*beside a percentage, so it is read as 1500%"):
        hop({"vehicles.tug.mixture": {"fuel": "85%", "cargo": 15}})


def test_no_key_that_takes_a_share_is_left_out():
    schema = json_schema()
    kinds = [schema, *schema["$defs"].values()]
    keys = {
        key
        for kind in kinds
        for key, part in kind.get("properties", {}).items()
        if "share" in str(part.get("$ref") or part.get("additionalProperties"))
    }
    assert keys == {"discount_rate_per_year", "boil_off_per_day", "change", "level", "mixture", "makes", "takes"}


@pytest.mark.usefixtures("without_figures")
@pytest.mark.parametrize(
    ("flags", "days", "amount"),
    [
        (["water.amount=1", "water={item: water, node: base, days: 365, amount: 2}", "water.amount=3"], (365,), 3),
        (["water.days=[1, 2, 365]", "water.days.0=null", "water.days.0=null"], (365,), 5000),
        (
            ["new={days: 9}", "new.amount=1", "new=null", "water.Amount=1", "water.amount=2", "water.Amount=3"],
            (365,),
            3,
        ),
    ],
)
def test_changes_apply_in_order(tmp_path, flags, days, amount):
    (tmp_path / "mine.yaml").write_text(to_yaml(well()))
    assert (
        run("solve", "mine.yaml", *(f"--set=demands.{flag}" for flag in flags), "--out=plan", cwd=tmp_path).returncode
        == 0
    )
    (demand,) = isru.load_plan(tmp_path / "plan").scenario.demands.values()
    assert (demand.days, demand.amount) == (days, amount)
