"""Files as people save them, and files with mistakes."""

import json
import pickle
import re
import warnings

import jsonschema
import pytest
from builders import CASES, ROOT, hop
from hypothesis import given
from hypothesis import strategies as st
from ruamel.yaml import YAML

import isru
from isru import examples
from isru.scenario.files import to_yaml
from isru.scenario.json_schema import json_schema

TEXT = (CASES / "one_leg.yaml").read_text().replace("One delivery", "Première livraison")
DATA = YAML(typ="safe").load(TEXT)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("reader") / "mine.yaml"

    def read(content, *arguments, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return isru.load(path, *arguments, **options)

    return read


SAME = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "document marks": f"%YAML 1.1\n---\n# a note\n{TEXT}...\n",
    "a last empty document": f"{TEXT}---\n",
    "JSON": json.dumps(DATA),
    "JSON with tabs": json.dumps(DATA, indent="\t", ensure_ascii=False),
    "compact JSON": json.dumps(DATA, separators=(",", ":")),
    "exponent": TEXT.replace("150000000", "15E7"),
    "underscores": TEXT.replace("150000000", "150_000_000"),
    "quoted numbers": TEXT.replace("150000000", '"150000000"').replace("format: 1", "format: '1'"),
    "letter case": TEXT.replace("storage: none", "Storage: NONE").replace("arcs:", "ARCS:").replace("from:", "From:"),
    "blank entries": TEXT.replace(": {}", ":") + "plants:\n",
    "merge": TEXT.replace("payload: {item", "payload: &base {item").replace(
        "oxygen: {item: oxygen, node: Earth, days: 0,", "oxygen: {item: oxygen, <<: *base,"
    ),
}


@pytest.mark.parametrize("form", SAME)
def test_same_scenario(read, form):
    assert read(SAME[form]) == isru.load(DATA)


@pytest.mark.parametrize(("name", "page"), [("Première livraison", "cp1252"), ("Доставка на орбиту", "cp1251")])
def test_windows_code_page(read, name, page):
    content = TEXT.replace("Première livraison", name).encode(page)
    with pytest.warns(isru.InputWarning, match=f"read as {page}"):
        assert read(content).name == f"{name} to GEO"
    assert read(content, encoding=page).name == f"{name} to GEO"


@pytest.mark.parametrize("name", ["NO", "null", "1e3", "007", "low orbit", "月 🚀", "$x^$", "v1.2"])
def test_names_stay_text(read, name):
    scenario = read(TEXT.replace("LEO", name))
    assert scenario.arcs["launch"].destination == name
    assert read(to_yaml(scenario)) == read(json.dumps(scenario.to_dict())) == scenario
    assert isru.change(scenario, {f"nodes.{name}.storage": "free"}).nodes[name].storage == "free"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("isp_s", "isp", r":16: vehicles.tug.isp: unknown key; did you mean 'isp_s'"),
        ("to: GEO", "to: GOE", r":21: arcs.transfer.to: unknown node 'GOE'; did you mean 'GEO'"),
        ("{oxygen: 5.5", "{oxigen: 5.5", r":17: vehicles.tug.mixture.oxigen: unknown commodity .*'oxygen'"),
        ("storage: none", "storage: nine", r":5: nodes.Earth.storage: .*did you mean 'none'"),
        ("  GEO: {}", "  GEO: {}\n  GEO: {}", r":8: nodes.GEO: repeated key; it is also on line 7"),
        ("amount: 10000", "amount: 1, Amount: 2", r":28: demands.satellite.amount: repeated key"),
        ("amount: 10000", "amount: 10,000", r":28: demands.satellite.amount: '10,000' has a comma"),
        ("150000000", "150,000,000", r":23: supplies.tug.price_usd: '150,000,000' has a comma"),
        ("4.33", "4,33", r":21: arcs.transfer.delta_v_km_s: '4,33' has a comma"),
        ("65000", "65,000", r":15: vehicles.tug.propellant_capacity_kg: '65,000' has a comma"),
        ("days: 2,", "days: [1,000],", r":28: demands.satellite.days.0: '1,000' has a comma"),
        ("420", ".nan", r":16: vehicles.tug.isp_s: expected a number"),
        ("420", "true", r":16: vehicles.tug.isp_s: expected a number"),
        ("420", "1e999", r":16: vehicles.tug.isp_s: must not exceed"),
        ("6000", "-6000", r":14: vehicles.tug.dry_mass_kg: must not be negative"),
        ("days: 2,", "days: 3,", r":28: demands.satellite.days: day 3 is past the horizon"),
        ("departs: 0", "departs: {first: 0, every: 1e-9}", r":20: arcs.launch.departs: every: 1e-09 gives 2e\+09 days"),
        ("amount: 2,", "amount: 1.5,", r":23: supplies.tug: amount 1.5 is not whole"),
        ("    isp_s: 420\n", "", r":13: vehicles.tug.isp_s: is required"),
        ("format: 1", "format: 2\nwarp: 9", r":1: format: .*newer isru"),
        ("  LEO: {}", "\tLEO: {}", r":6: not valid YAML.*spaces, not tabs"),
        (TEXT, "# nothing\n", r":1: the file is empty"),
        (TEXT, "[1, 2]", r":1: the file is not a mapping"),
        (TEXT, f"{TEXT}---\n{TEXT}", r":30: a second document"),
        (TEXT, "a: " + "[" * 5000, r":1: nested more than 20"),
        (TEXT, "a: &a [*a]", r":1: the alias \*a has no finished anchor"),
        (
            TEXT,
            "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(12)),
            r":6: more than 100,000",
        ),
        (TEXT, "#" * 600_000, r": is larger than the limit"),
    ],
    ids=lambda value: value[:25],
)
def test_one_mistake_gives_one_message(read, old, new, message):
    with pytest.raises(isru.InputError) as error:
        read(TEXT.replace(old, new))
    assert len(error.value.problems) == 1
    assert re.search("mine.yaml" + message, error.value.problems[0])


def test_all_mistakes_at_once(read):
    text = (CASES / "table5_concentrated.yaml").read_text()
    mistakes = {"isp_s": "isp", "to: GEO": "to: Geo", "day: 3}": "day: 3, day: 3}", "amount: 15000": "amount: -1"}
    mistakes["{slope: 35, change: 0.1, every_kg: 3000}"] = "[[0, 0], [5, 5]]"
    for old, new in mistakes.items():
        text = text.replace(old, new, 1)
    with pytest.raises(isru.InputError) as error:
        read(text)
    assert [int(problem.split(":")[1]) for problem in error.value.problems] == [23, 28, 47, 52, 67]


def test_a_model_too_large_to_build():
    with pytest.raises(isru.InputError, match="the model could need"):
        isru.load(CASES / "table5_distributed.yaml", {"horizon_days": 2e6})


def test_unit_slip_warns(read):
    with pytest.warns(isru.InputWarning, match=r"mine.yaml:21: arcs.transfer.delta_v_km_s: 3770 looks like m/s"):
        read(TEXT.replace("4.33", "3770"))


def test_a_change_does_not_leak_through_an_alias():
    scenario = isru.load(examples.path_of("mars"), {"supplies.stage.days.every": 1560})
    assert (scenario.supplies["stage"].days.every, scenario.supplies["lander"].days.every) == (1560, 780)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("arcs.upp.flight_days", 1, "did you mean 'up'"),
        ("arcs.upp", None, "did you mean 'up'"),
        ("arcs.up.flihgt_days", 1, "did you mean 'flight_days'"),
        ("arcs.up.delta_v", None, "did you mean 'delta_v_km_s'"),
        ("arks.up.flight_days", 1, "did you mean 'arcs'"),
        ("horizon_days.x", 1, "single value"),
        ("horizon_days", True, r"horizon_days \(as changed\): expected a number"),
    ],
)
def test_a_bad_change(path, value, message):
    with pytest.raises(isru.InputError, match=message):
        isru.change(hop(), {path: value})


def test_a_scenario_is_frozen():
    scenario = pickle.loads(pickle.dumps(hop()))
    with pytest.raises(TypeError, match="frozen"):
        del scenario.nodes["A"]
    with pytest.raises(ValueError, match="frozen"):
        scenario.arcs["up"].flight_days = 2


def scenario_or_clear_error(load):
    with warnings.catch_warnings(action="ignore", category=isru.InputWarning):
        try:
            assert isinstance(load(), isru.Scenario)
        except isru.InputError as error:
            assert error.problems
            assert not re.search("pydantic|Input should|Traceback", str(error))


@pytest.mark.slow
@given(st.binary(max_size=200) | st.text(max_size=200))
def test_any_bytes(read, content):
    scenario_or_clear_error(lambda: read(content))


@pytest.mark.slow
@given(st.integers(0, len(TEXT)), st.integers(0, 12), st.text("{}[]:,&*!<-?|>'\"\\#%@`~ \n\t019eU_.", max_size=6))
def test_any_typo(read, start, length, typed):
    scenario_or_clear_error(lambda: read(TEXT[:start] + typed + TEXT[start + length :]))


def paths(data, prefix=""):
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        yield f"{prefix}{key}"
        if isinstance(value, dict | list):
            yield from paths(value, f"{prefix}{key}.")


FULL = [isru.example(name).to_dict() for name in ("mars", "depot", "sorties")]
KEYS = st.sampled_from(["first", "every", "slope", "design", "oxygen", "x"])
LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5)
VALUES = st.recursive(LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner), max_leaves=6)


@pytest.mark.slow
@given(st.sampled_from([(n, path) for n, data in enumerate(FULL) for path in paths(data)]), VALUES)
def test_any_value_anywhere(place, value):
    scenario_or_clear_error(lambda: isru.load(FULL[place[0]], {place[1]: value}))


NO_MIXTURE = (re.search("mixture: .*", TEXT)[0], "mixture: {}")


@pytest.mark.slow
def test_published_json_schema():
    schema = json.loads((ROOT / "book/static/scenario.schema.json").read_text())
    assert schema == json_schema(), "run `make notebooks`"
    kind = jsonschema.validators.validator_for(schema)
    kind.check_schema(schema)
    validator = kind(schema)
    for path in [*CASES.glob("*.yaml"), *map(examples.path_of, examples.ABOUT)]:
        validator.validate(YAML(typ="safe").load(path))
    for old, new in (("isp_s", "isp"), ("6000", "-6000"), ("storage: none", "storage: nine"), NO_MIXTURE):
        with pytest.raises(jsonschema.ValidationError):
            validator.validate(YAML(typ="safe").load(TEXT.replace(old, new)))


def test_a_no_break_space_is_named(read):
    with pytest.raises(isru.InputError, match="no-break spaces"):
        read(TEXT.replace("name: ", "name:\xa0", 1))
