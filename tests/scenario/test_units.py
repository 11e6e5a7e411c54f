"""Numbers as people type them mean what the bare numbers do, wherever they are typed."""

import json
import warnings

import jsonschema
import pandas as pd
import pytest
from builders import LAUNCH, SIZED, WELL, either, hop, run, well
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

import isru
from isru.hedging.futures import FuturesFile
from isru.paper.parameters import requested
from isru.scenario.json_schema import json_schema
from isru.scenario.overrides import assign, parse_assignment

SCHEMA = jsonschema.Draft202012Validator(json_schema())
CREW = {"commodities.crew": {"unit_mass_kg": 90}}
SLOPES = {"slope": 1, "change": 0, "every_kg": 500}
BY_SLOPES = {f"plants.well.{key}": SLOPES for key in ("cost_usd", "throughput_kg_per_year", "operating_usd_per_year")}
MINE = isru.example("mine")


def schema_accepts(scenario, path, value):
    data = scenario.to_dict()
    assign(data, path, value)
    return SCHEMA.is_valid(data)


@pytest.mark.filterwarnings("ignore::isru.InputWarning")
@pytest.mark.parametrize(
    ("scenario", "path", "typed", "bare"),
    [
        (MINE, "discount_rate_per_year", "10%", 0.1),
        (MINE, "discount_rate_per_year", "7.3 % per year", 0.073),
        (MINE, "demands.buyer.price_usd", "$3750", 3750),
        (MINE, "demands.buyer.price_usd", "$3.75M/t", 3750),
        (MINE, "demands.buyer.price_usd", "3750 USD per kg", 3750),
        (MINE, "demands.buyer.amount", "280 t", 280_000),
        (MINE, "demands.buyer.amount", "1.001\xa0Tonnes", 1001),
        (MINE, "horizon_days", "10 years", 3650),
        (hop(), "supplies.tug.price_usd", "$150M", 150e6),
        (hop(), "supplies.tug.price_usd", "US$ 1.2 billion", 1.2e9),
        (hop(), "supplies.tug.amount", "6/2", 3),
        (hop(), "vehicles.tug.development_usd", "40k", 40_000),
        (hop(), "vehicles.tug.isp_s", "450 s", 450),
        (hop(), "vehicles.tug.dry_mass_kg", "1000 lb", 453.59237),
        (hop(), "vehicles.tug.mixture", {"fuel": "85%", "cargo": "3/20"}, {"fuel": 0.85, "cargo": 0.15}),
        (hop(), "arcs.up.delta_v_km_s", "4330 m/s", 4.33),
        (hop(), "arcs.up.delta_v_km_s", "4.33km/s", 4.33),
        (hop(), "arcs.up.flight_days", "8 h", 1 / 3),
        (hop(), "arcs.up.flight_days", "1/3", 1 / 3),
        (hop(), "arcs.up.departs", ["0 d", "1 week"], [0, 7]),
        (hop(), "arcs.up.departs", "2 days", 2),
        (hop(), "arcs.up.departs", "4.5/1.5 days", 3),
        (hop(), "g0_m_s2", "9.81 m/s²", 9.81),
        (hop(), "commodities.fuel.boil_off_per_day", "0.1%/day", 0.001),
        (hop(CREW), "commodities.crew.uses_kg_per_day.fuel", "1.095 t/year", 3),
        (hop(LAUNCH), "arcs.up.launcher.price_usd", "$67m", 67e6),
        (hop(SIZED), "vehicles.tug.design.dry_mass_kg", [[0, "0.5 t"], ["10 t", "2.5 t"]], [[0, 500], [1e4, 2500]]),
        (well(), "demands.water.days", {"first": 0, "every": "1/2 year"}, {"first": 0, "every": 182.5}),
        (well(), "plants.well.throughput_kg_per_year.1.1", "10 kg/day", 3650),
        (well(), "plants.well.cost_usd.1.1", "$2M", 2e6),
        (well(), "plants.well.operating_usd_per_year", [[0, 0], ["1 t", "$1k/day"]], [[0, 0], [1000, 365_000]]),
        (well(), "plants.well.upkeep_kg_per_kg_year.spares", "5% a year", 0.05),
        (well(BY_SLOPES), "plants.well.cost_usd.change", "-10%", -0.1),
        (well(BY_SLOPES), "plants.well.cost_usd.slope", "$10k/kg", 10_000),
        (well(BY_SLOPES), "plants.well.throughput_kg_per_year.slope", "35 t/year/t", 35),
        (well(BY_SLOPES), "plants.well.operating_usd_per_year.slope", "$2/kg/day", 730),
    ],
)
def test_one_meaning(scenario, path, typed, bare):
    assert isru.change(scenario, {path: typed}).to_dict() == isru.change(scenario, {path: bare}).to_dict()
    assert schema_accepts(scenario, path, typed)


@pytest.mark.parametrize(
    ("path", "typed", "cause", "schema_can_tell"),
    [
        ("supplies.tug.amount", "2 t", "'tug' is counted in whole units", False),
        ("supplies.tug.price_usd", "$500/kg", "'tug' is counted in whole units", False),
        ("demands.cargo.amount", "10%", "a mass such as 280 t", True),
        ("demands.cargo.amount", "$5", "a mass such as", True),
        ("demands.cargo.amount", "2 tons", "write t for 1,000 kg", True),
        ("demands.cargo.amount", "2 MT", "write t for 1,000 kg", True),
        ("demands.cargo.amount", "-2 t", "must be above 0", True),
        ("demands.cargo.amount", "1e999 t", "must not exceed", False),
        ("demands.cargo.amount", "1/0", "expected a number", False),
        ("demands.cargo.amount", "1 1/2", "expected a number", True),
        ("supplies.fuel.price_usd", "$3,750", "has a comma", True),
        ("supplies.fuel.price_usd", "€5", "a cost such as", False),
        ("supplies.fuel.price_usd", "5 kg", "a cost such as", True),
        ("horizon_days", "6 months", "months differ in length", True),
        ("horizon_days", "1/3/2027", "its day or its month first", True),
        ("horizon_days", "3 kg", "a time such as", True),
        ("arcs.up.delta_v_km_s", "4 km", "a speed such as", True),
        ("vehicles.tug.isp_s", "4400 m/s", "a time such as", True),
        ("discount_rate_per_year", "1%/day", "a yearly rate", True),
        ("commodities.fuel.boil_off_per_day", "3%/year", "a daily rate", True),
        ("commodities.fuel.boil_off_per_day", "100%", "must be below 1", False),
    ],
)
def test_the_wrong_kind_is_named(path, typed, cause, schema_can_tell):
    with pytest.raises(isru.InputError) as error:
        hop({path: typed})
    (problem,) = error.value.problems
    assert problem.startswith(path) and cause in problem
    assert schema_accepts(hop(), path, typed) != schema_can_tell


def test_dollars_are_not_a_cost_in_kg():
    with pytest.raises(isru.InputError, match="supplies.fuel.price_usd .*the cost_unit is kg"):
        hop({"cost_unit": "kg", "supplies.fuel.price_usd": "$1"})


def test_other_keys_see_a_number_with_a_unit():
    with pytest.raises(isru.InputError, match="day 21 is past the horizon, day 14"):
        hop({"horizon_days": "2 weeks", "demands.cargo.days": "3 weeks"})
    with pytest.raises(isru.InputError, match="needs an amount"):
        hop({"vehicles.tug.development_usd": "$1M", "supplies.tug.amount": None})


def test_a_unit_is_no_slip_of_units():
    with warnings.catch_warnings(action="error"):
        hop({"vehicles.tug.dry_mass_kg": "50 kg", "commodities.fuel.boil_off_per_day": "5%"})
    with pytest.warns(isru.InputWarning, match="looks like tonnes"):
        hop({"vehicles.tug.dry_mass_kg": "50"})


def test_a_cost_with_a_comma_is_not_two_values():
    assert parse_assignment("price=[$3,750,$4000,500]")[1] == ["$3,750", "$4000,500"]
    assert parse_assignment("price=[$3750,$4000]")[1] == ["$3750", "$4000"]


@pytest.mark.slow
@given(
    st.sampled_from(["vehicles.tug.dry_mass_kg", "arcs.up.cost_usd_per_kg", "arcs.up.flight_days"]),
    st.lists(st.sampled_from([*"$%/ .tMd", "7", "12", "kg", " per ", "year", "e1", "usd"]), min_size=1, max_size=5),
)
def test_the_schema_agrees_with_the_reader(path, pieces):
    text = "".join(pieces)
    try:
        with warnings.catch_warnings(action="ignore"):
            hop({path: text})
        assert schema_accepts(hop(), path, text)
    except isru.InputError as error:
        assert not schema_accepts(hop(), path, text) or "must not exceed" in str(error)


def test_futures_are_read_with_units_and_saved_without(tmp_path):
    other = {"demands.water.amount": "2.5 t", "outages.007": {"Site": "well", "from_day": "1/2 year", "level": "50%"}}
    futures = {"a": {"probability": "2/3"}, "1e3": {"probability": "1/3", "set": other | {"name": "10%"}}}
    typed = {"format": 1, "known_on_day": "10 weeks", "futures": futures}
    jsonschema.validate(typed, json_schema(FuturesFile))
    hedged = isru.hedge(well(), typed)
    isru.save_hedge(hedged, tmp_path, figures=False)
    saved = YAML(typ="safe").load(tmp_path / "futures.yaml")
    assert (saved["known_on_day"], saved["futures"]["1e3"]["probability"]) == (70, 1 / 3)
    outage = {"Site": "well", "from_day": 182.5, "level": 0.5}
    assert saved["futures"]["1e3"]["set"] == {"demands.water.amount": 2500, "outages.007": outage, "name": "10%"}
    assert isru.load_hedge(tmp_path) == hedged


def test_notebook_parameters_and_options():
    typed = {"years": "2 years", "cost_discount": "5%", "mass_interval_kg": "4 t", "leo_eml1_delta_v_km_s": "3600 m/s"}
    bare = {"years": 2, "cost_discount": 0.05, "mass_interval_kg": 4000, "leo_eml1_delta_v_km_s": 3.6}
    assert requested(typed | {"scenario": None}) == isru.paper.case("distributed", **bare)
    options = isru.hedge(well(), either(1, {}), gap="1%", time_limit="5 min").options
    assert (options["gap"], options["time_limit"]) == (0.01, 300)
    with pytest.raises(isru.InputError, match="mass_interval_kg: expected a number or a mass"):
        isru.paper.case("none", mass_interval_kg="3 years")


@pytest.mark.usefixtures("without_workers")
@pytest.mark.slow
def test_a_sweep_records_plain_numbers(tmp_path):
    flags = ["--vary", "demands.water.amount=1 t,2000,-3", "--vary", "discount_rate_per_year=10%", "--gap", "0.1%"]
    done = run("sweep", WELL, *flags, "--set", "supplies.water.price_usd=$20k/t", "--out", tmp_path, "--jobs", 1)
    assert done.returncode == 0
    record = json.loads((tmp_path / "sweep.json").read_text())
    assert record["vary"] == {"demands.water.amount": [1000, 2000, -3], "discount_rate_per_year": [0.1]}
    results = pd.read_csv(tmp_path / "results.csv")
    assert results["demands.water.amount"].tolist() == [1000, 2000, -3]
    assert results["status"].tolist() == ["optimal", "optimal", "error"]
