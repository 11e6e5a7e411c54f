"""Input that is valid, but does something other than it seems to."""

import pytest
from builders import CASES, run, well

import isru
from studies.notebook import run_notebook

pytestmark = pytest.mark.filterwarnings("error::isru.InputWarning")


@pytest.mark.parametrize(
    ("curve", "key"),
    [
        ({"slope": 10, "change": 0, "every_kg": 1000, "flat_below_kg": 600}, "throughput_kg_per_year.flat_below_kg"),
        ([[0, 6000], [1000, 10_000]], "throughput_kg_per_year"),
    ],
)
def test_a_plant_that_works_at_no_mass(curve, key):
    changes = {"plants.well.throughput_kg_per_year": curve}
    with pytest.warns(isru.InputWarning, match=f"plants.well.{key}.*0 kg make 6,000 kg"):
        plan = isru.solve(well(changes))
    assert plan.plants["built"].item()
    assert "well: 0 kg" in str(plan)
    well(changes | {"sites.well.min_mass_kg": 600})


def test_free_days_where_nothing_can_wait():
    with pytest.warns(isru.InputWarning, match="nodes.base.free_up_to_days.*has no effect"):
        well({"nodes.base": {"storage": "none", "free_up_to_days": 7}, "sites.well.mass_kg": 0})


def test_a_plant_where_nothing_can_wait():
    with pytest.warns(isru.InputWarning, match="sites.well.node.*nodes.base.storage is none"):
        scenario = well({"nodes.base.storage": "none", "supplies.water": None})
    causes = isru.solve(scenario).causes
    assert causes[-1].startswith("this may be why: the plant at site well can never run")
    assert "nodes.base.storage is none" in causes[-1]
    assert not any("nothing supplies or makes" in cause for cause in causes)


def test_a_plant_on_its_nodes_last_event():
    assert "retire" in isru.solve(well({"sites.well.day": 365, "supplies.water": None})).causes[-1]


def test_an_outage_of_no_length():
    with pytest.warns(isru.InputWarning, match="outages.blip.to_day.*write 41"):
        well({"outages.blip": {"site": "well", "from_day": 40, "to_day": 40}})


@pytest.mark.slow
@pytest.mark.parametrize(("value", "warned"), [("", True), ("null", False)])
def test_an_empty_value(value, warned):
    done = run("solve", CASES / "one_leg.yaml", "--set", f"arcs.launch.cost_usd_per_kg={value}")
    assert (done.returncode, "freight" in done.stdout) == (0, False)
    assert ("warning: --set arcs.launch.cost_usd_per_kg: the value is empty" in done.stderr) == warned


@pytest.mark.extended
def test_a_folder_name_that_papermill_made_a_number(tmp_path):
    scenario = str(CASES / "one_leg.yaml")
    notebook = run_notebook("case.ipynb", tmp_path / "run.ipynb", cwd=tmp_path, scenario=scenario, out=0)
    assert "out: came as the number 0" in str(notebook.cells)
    assert isru.load_plan(tmp_path / "0").found


def test_a_site_whose_day_splits_a_wait_in_which_a_plant_runs():
    fluid = {"commodities.tank": {"holds": ["water"], "capacity_kg_per_kg": 10}}
    later = {"sites.later": {"plant": "well", "node": "base", "day": 300, "mass_kg": 0}}
    with pytest.warns(isru.InputWarning, match="sites.later.day.*well runs.*nodes.base.plants_hold_output: false"):
        well(fluid | later)
    well(later)  # the output needs no container
    for harmless in (
        {"nodes.base.plants_hold_output": False},
        {"nodes.base.storage": "free"},
        {"supplies.spares.days": [0, 300]},
        {"plants.well.life_days": 200},
        {"sites.later.day": 0},
    ):
        well(fluid | later | harmless)
