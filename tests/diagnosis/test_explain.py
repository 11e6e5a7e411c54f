import json
import re
from unittest.mock import Mock

import pytest
from builders import FERRY, LAUNCH, SALE, either, hop, well
from pytest import approx

import isru
from isru.scenario.overrides import parse_assignment
from isru.scenario.text import parse


@pytest.mark.parametrize(
    ("changes", "amount", "cause"),
    [
        (
            {"supplies.tug.amount": 1, "demands.cargo.amount": 3400},
            400,
            "the burn on up needs 4,400 kg, and the stack holds 4,000 kg",
        ),
        ({"supplies.cargo": None}, 2000, "nothing supplies or makes cargo"),
        ({"supplies.fuel": None}, 2000, "this may be why: nothing supplies or makes fuel, which tug needs"),
        ({"supplies.tug": None}, 2000, "no vehicle is supplied"),
        ({"arcs.up.flight_days": 3}, 2000, "no route brings cargo to B in time for day 1; the next chance is day 3"),
        (
            {"commodities.drum": {"holds": "cargo", "capacity_kg_per_kg": 9}},
            2000,
            "no container for the fluid cargo can take it to B: it needs drum",
        ),
    ],
)
def test_shortfall_and_cause(changes, amount, cause):
    plan = isru.solve(hop(changes))
    assert plan.summary()["shortfalls"] == [{"item": "cargo", "node": "B", "day": 1, "amount": approx(amount)}]
    assert cause in plan.causes[0]
    assert cause in str(plan)


@pytest.fixture(autouse=True)
def time_for_every_trial(monkeypatch):
    """So that no test depends on the clock. One test below covers running out of time."""
    monkeypatch.setattr("isru.diagnosis.explain.REMEDY_SECONDS", 600)


def remedies(plan):
    """Each change that a plan's causes offer, read back as the command line would."""
    offered = [match[1] for cause in plan.causes if (match := re.search("There is a plan with (.*)", cause))]
    return [dict(map(parse_assignment, way.split(" and "))) for text in offered for way in text.split(", or with ")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scenario", "fault", "change"),
    [
        (
            isru.change(isru.example("staged"), {"arcs.tli.carries": ["ascent", "service"]}),
            "descent cannot reach TLI: it may not fly tli, and tli does not carry it",
            {"arcs.tli.carries": ["ascent", "service", "descent"]},
        ),
        (
            isru.change(isru.example("drop_tank"), {"vehicles.core.max_burn_kg": None}),
            "the burn on departure needs 69.8 t, and the stack holds 59.4 t",
            {"vehicles.core.max_burn_kg": "69800"},
        ),
        (
            hop(LAUNCH | {"arcs.up.launcher.most_per_departure": 1}),
            "up has too few launchers",
            {"arcs.up.launcher.most_per_departure": "3"},
        ),
        (
            hop(LAUNCH | {"arcs.up.launcher.capacity_kg": 900}),
            "lifts too little",
            {"arcs.up.launcher.capacity_kg": "1000"},
        ),
        (
            hop({"vehicles.tug.payload_capacity_kg": 100}),
            "too little payload room",
            {"vehicles.tug.payload_capacity_kg": "667"},
        ),
        (
            hop({"outages.storm": {"arc": "up", "from_day": 0}}),
            "the outage storm is in the way",
            {"outages.storm": None},
        ),
        (
            well({"supplies.water": None, "plants.well.life_days": 99}),
            "well wears out too soon",
            {"plants.well.life_days": "183"},
        ),
        (hop({"arcs.up.vehicles": []}), "no vehicle may fly up", {"arcs.up.vehicles": None}),
        (well({"supplies.water": None, "sites.well.mass_kg": 100}), "does not suit", {"sites.well.mass_kg": None}),
        (hop({"vehicles.tug.max_burn_kg": 1000}), "needs 5,000 kg with 3 x tug, and the stack may burn 3,000 kg", None),
        (  # a name that YAML must have in quotes
            isru.load(
                json.loads(json.dumps(hop(FERRY | {"arcs.up.carries": None}).to_dict()).replace("probe", "a, #2"))
            ),
            "a, #2 cannot reach B",
            None,
        ),
        (  # no one kind of change is enough
            hop(FERRY | {"arcs.up.carries": None, "supplies.fuel.amount": 3000}),
            "probe cannot reach B",
            None,
        ),
    ],
)
def test_a_remedy_is_named_and_works(scenario, fault, change):
    plan = isru.solve(scenario)
    assert any(fault in cause for cause in plan.causes), plan.causes
    assert remedies(plan)
    assert all(isru.solve(isru.change(scenario, remedy)).found for remedy in remedies(plan))
    assert not change or isru.change(scenario, remedies(plan)[0]) == isru.change(scenario, change)


def test_larger_tanks_that_only_carry_more_are_not_blamed_on_the_burn():
    heavy = {"demands.cargo.item": "fuel", "supplies.tug.amount": 1}
    assert isru.solve(hop(heavy)).causes[0].startswith("the tanks of tug hold too little")


@pytest.mark.slow
def test_a_stage_that_is_rightly_left_behind_is_not_blamed():
    causes = isru.solve(isru.change(isru.example("staged"), {"demands.cargo.amount": 5000})).causes
    assert "vehicles.descent.propellant_capacity_kg" in causes[0]
    assert causes[1].startswith("departure would help as cargo on loi")


def test_a_followed_plan_that_the_scenario_forbids():
    plan = isru.solve(well(SALE | {"demands.water.amount": 100}), follow=isru.solve(well(SALE)), until_day=400)
    assert plan.causes == ("this scenario does not allow what the followed plan did before day 400",)


def test_running_out_of_time_for_remedies_is_not_taken_for_there_being_none(monkeypatch):
    scenario = hop({"supplies.tug.amount": 1, "demands.cargo.amount": 3400})
    assert isru.solve(scenario).warnings == ()
    monkeypatch.setattr("isru.diagnosis.explain.REMEDY_SECONDS", 0)
    plan = isru.solve(scenario)
    (cause,) = plan.causes
    assert cause.startswith("perhaps")  # and not that no limit is to blame
    assert plan.warnings == ("the search for a change that gives a plan was cut short, so one may exist",)


def test_a_search_for_a_remedy_that_fails_or_is_not_made_says_so(monkeypatch):
    scenario = hop({"supplies.tug.amount": 1, "demands.cargo.amount": 3400})
    followed = isru.solve(scenario, follow=isru.solve(hop()), until_day=0)
    assert followed.warnings == ("no remedy was tried, because follow= fixes a part of the plan",)
    monkeypatch.setattr("isru.diagnosis.remedies.relaxed", Mock(side_effect=isru.SolverError))
    failed = isru.solve(scenario)
    assert failed.warnings == ("the search for a change that gives a plan failed, so one may exist",)
    assert all(cause.startswith("perhaps") for cause in followed.causes + failed.causes)


def test_a_remedy_that_was_tried_without_the_added_rules_says_so():
    model = isru.Model(hop({"supplies.fuel.amount": 2000}))
    model.constraints += [model.drawn("fuel") <= 2000]
    assert (
        "Without the added constraints, there is a plan with supplies.fuel.amount=3000" in isru.solve(model).causes[0]
    )


@pytest.mark.parametrize(
    ("base", "future", "through_set"),
    [
        ({"supplies.fuel.amount": 3000}, {"demands.cargo.amount": 2500}, True),
        ({}, {"supplies.fuel.amount": 2000}, False),  # the future's own change would undo the remedy
        ({}, {"outages.shut": {"arc": "up", "from_day": 0}}, False),  # the scenario has no such entry
    ],
)
def test_a_hedges_remedy_works_where_it_says_to_put_it(base, future, through_set):
    hedged = isru.hedge(hop(base), either(0, future))
    in_its_set = re.findall("if its set ends with (.*)", "\n".join(hedged.causes))
    assert (len(remedies(hedged)), len(in_its_set)) == (through_set, not through_set)
    for change in remedies(hedged):
        assert isru.hedge(hop(base | change), either(0, future)).found
    for text in in_its_set:
        change = parse(text, "advice").data
        if "outages.shut" in change:  # a set names a path once, so this takes the place of the outage
            assert change == {"outages.shut": "null"}
        else:
            assert isru.hedge(hop(base), either(0, future | change)).found


def test_a_sale_is_never_a_shortfall():
    need = {"demands.kit": {"item": "kit", "node": "base", "days": 0, "amount": 7}, "supplies.kit": None}
    assert [(short.item, short.amount) for short in isru.solve(well(SALE | need)).shortfalls] == [("kit", approx(7))]


def test_a_search_that_is_stopped_says_what_to_try():
    plan = isru.solve(isru.example("cislunar"), time_limit=1e-6)
    assert plan.status == "no_plan"
    assert "a plan may still exist: allow a longer time limit" in str(plan)


def test_counted_items_fall_short_in_whole_units():
    plan = isru.solve(hop({"supplies.tug.amount": 1, "commodities.cargo.unit_mass_kg": 900, "demands.cargo.amount": 5}))
    assert [short.amount for short in plan.shortfalls] == [2]


def test_a_plant_that_cannot_be_delivered_or_kept_up():
    plan = isru.solve(well({"sites.well.min_mass_kg": 800, "supplies.kit.amount": 500}))
    assert [(short.item, short.amount) for short in plan.shortfalls] == [("kit", approx(300))]
    upkeep = {
        "plants.well.upkeep_kg_per_kg_year": {"spares": 0.1},
        "sites.well.existing_kg": 900,
        "supplies.spares": None,
    }
    assert [(short.item, short.amount) for short in isru.solve(well(upkeep)).shortfalls] == [("spares", approx(90))]


@pytest.mark.slow
def test_a_wait_that_needs_no_container_is_not_blamed_on_one():
    changes = {
        "commodities.drum": {"holds": "cargo", "capacity_kg_per_kg": 9},
        "supplies.cargo.amount": 1500,
        "demands.cargo": {"item": "cargo", "node": "A", "days": 5, "amount": 2000},
    }
    assert "no container" in str(isru.solve(hop(changes)))
    plan = isru.solve(hop(changes | {"nodes.A.free_up_to_days": 5}))
    assert plan.shortfalls[0].amount == pytest.approx(500)
    assert "no container" not in str(plan)
