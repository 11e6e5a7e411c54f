"""The case study's arguments and readings, and the notebook that takes them."""

import inspect

import papermill
import pytest
from builders import CASES, EXPECTED

import isru
from isru.paper import SWITCHES, case
from isru.paper.parameters import requested
from studies.notebook import NOTEBOOKS, run_notebook
from studies.readings import ACCOUNTING


@pytest.mark.parametrize("switch", SWITCHES)
def test_a_switch_changes_the_scenario_unless_it_is_accounting(switch):
    assert (case("distributed", True, reading=switch) == case("distributed", True)) == (switch in ACCOUNTING)


def test_calibrated_is_five_switches_and_combines_with_others():
    five = "demands_later+initial_each+return_first+launcher_holds_propellant+free_short_waits"
    assert case("distributed", reading=" Calibrated") == case("distributed", reading=five)
    assert case("distributed", reading="calibrated+initial_each") == case("distributed", reading=five)
    forced = case("distributed", reading="calibrated+must_distribute")
    assert forced == isru.change(case("distributed", reading=five), {"sites.eml1_dwe.min_mass_kg": 1000})


def test_arguments_reach_the_scenario():
    scenario = case(
        "distributed",
        "true",
        years="10",
        productivity=2,
        volume_discount="2e-1",
        cost_discount=0.3,
        mass_interval_kg=500,
    )
    rate, cost = scenario.plants["swe"].throughput_kg_per_year, scenario.plants["dwe"].cost_usd
    assert (rate.slope, rate.change, rate.every_kg, cost.change, cost.every_kg) == (21, 0.2, 500, -0.3, 500)
    assert (scenario.horizon_days, len(scenario.days(scenario.demands["geo_payload"].days))) == (3470.5, 9)


def test_the_delta_v_holds_both_ways_unless_the_way_back_is_aerobraked():
    def both_ways(**arguments):
        arcs = case("none", **arguments).arcs
        return arcs["leo_eml1"].delta_v_km_s, arcs["eml1_leo"].delta_v_km_s

    assert both_ways(leo_eml1_delta_v_km_s="3.5") == (3.5, 3.5)
    assert both_ways(leo_eml1_delta_v_km_s=3.5, reading="aerobraking") == (3.5, 0.77)
    assert both_ways(reading="low_eml1_delta_v") == (3.6, 3.6)


def test_the_tank_ratio_reaches_the_tank():
    assert case("none", propellant_tank_ratio=10.8).commodities["propellant_tank"].capacity_kg_per_kg == 10.8


def test_the_defaults_are_the_shipped_example():
    assert case("distributed", setup=True) == isru.example("cislunar")
    assert case("distributed", setup=True, reading="calibrated") == isru.example("calibrated")


@pytest.mark.parametrize(
    ("reading", "days"),
    [
        ("reference", [2, 184.5]),
        ("return_first", [182.5]),
        ("either_order", [2, 182.5, 184.5]),
        ("open_order", [1, 2, 181.5, 182.5, 183.5, 184.5]),
    ],
)
def test_the_order_of_legs(reading, days):
    scenario = case("none", years=1, reading=reading)
    assert list(scenario.days(scenario.arcs["eml1_leo"].departs)) == days


@pytest.mark.parametrize("reading", ["return_first", "either_order", "open_order"])
def test_a_campaign_of_one_window_has_no_leg_before_day_zero(reading):
    scenario = case("none", years=1, reading=f"demands_first_window+{reading}")
    assert {day for arc in scenario.arcs.values() for day in scenario.days(arc.departs)} == {0, 1, 2}


def test_a_notebook_from_the_first_release_still_asks_for_the_same_case():
    namespace = {"architecture": "concentrated", "setup": True, "years": 4, "productivity": 1.0, "out": None}
    namespace |= {"volume_discount": 0.1, "cost_discount": 0.1, "mass_interval_kg": 3000}
    namespace |= {"reading": "reference", "scenario": None}
    assert requested(namespace) == case("concentrated", True, years=4)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"architecture": "distribted"}, "architecture: .*did you mean 'distributed'"),
        ({"setup": "maybe"}, "setup: expected true or false"),
        ({"years": 2.5}, "years: "),
        ({"years": 1, "setup": True}, "at least 2"),
        ({"cost_discount": 10}, "cost_discount: must be below 1"),
        ({"leo_eml1_delta_v_km_s": -1}, "leo_eml1_delta_v_km_s: must be above 0"),
        ({"propellant_tank_ratio": "light"}, "propellant_tank_ratio: expected a number"),
        ({"leo_eml1_delta_v_km_s": 3.5, "reading": "low_eml1_delta_v"}, "give one of them"),
        ({"reading": "open_order+return_first"}, "exclude each other"),
        ({"reading": "calibrated+initial_paid"}, r"initial_each \(part of calibrated\) and initial_paid exclude"),
        ({"reading": "callibrated"}, "did you mean 'calibrated'"),
        ({"reading": "aerobreaking"}, "did you mean 'aerobraking'"),
        ({"reading": "initial_none+initial_paid"}, "exclude each other"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(isru.InputError, match=message):
        case(**{"architecture": "distributed"} | arguments)


def test_the_notebook_takes_every_argument():
    expected = {*inspect.signature(case).parameters, "scenario", "out"}
    assert set(papermill.inspect_notebook(NOTEBOOKS / "case.ipynb")) == expected


@pytest.mark.extended
def test_notebook_reads_false_as_false(tmp_path):
    run_notebook("case.ipynb", tmp_path / "run.ipynb", setup="false", years="1", out=str(tmp_path / "plan"))
    assert isru.load_plan(tmp_path / "plan").scenario == case("distributed", setup=False, years=1)


@pytest.mark.extended
def test_notebook_runs_a_file(tmp_path):
    run_notebook("case.ipynb", tmp_path / "run.ipynb", scenario=str(CASES / "one_leg.yaml"), out=str(tmp_path / "plan"))
    assert isru.load_plan(tmp_path / "plan").total_cost_usd == pytest.approx(EXPECTED["one_leg.yaml"]["total_cost_usd"])


@pytest.mark.extended
@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"yeras": 4}, "unknown parameter 'yeras'; did you mean 'years'"),
        ({"productivity": "high"}, "productivity: expected a number"),
        ({"scenario": "mine.yaml", "years": 4}, "years: has no effect"),
    ],
)
def test_notebook_refuses_bad_parameters(tmp_path, parameters, message):
    with pytest.raises(papermill.PapermillExecutionError, match=message):
        run_notebook("case.ipynb", tmp_path / "run.ipynb", **parameters)


@pytest.mark.extended
def test_compare_sets_a_plan_beside_its_published_case():
    plan = isru.solve(case("concentrated", setup=True, reading="calibrated"))
    [(_, column)] = isru.paper.compare({("concentrated", True): plan}).items()
    assert column["Published cost, $M"] == "2,147"
    assert column["Our cost, $M"] == "2,116 (-1.5%)"
    with pytest.raises(KeyError, match=r"Table 5 has no case \('none', True\); choose from \('concentrated', False\)"):
        isru.paper.compare({("none", True): plan})
