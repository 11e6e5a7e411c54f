"""Each way of corrupting a plan is caught, and named."""

from dataclasses import replace
from functools import cache

import pandas as pd
import pytest
from builders import FERRY, LAUNCH, SALE, SIZED, hop, well

import isru

SCENARIOS = {
    "hop": hop,
    "well": well,
    "ferry": lambda: hop(FERRY | LAUNCH),
    "sale": lambda: well(SALE),
    "sized": lambda: hop(SIZED),
    "waiting": lambda: hop({"demands.cargo": {"item": "fuel", "node": "A", "days": 9, "amount": 1000}}),
    "short wait": lambda: isru.change(SCENARIOS["waiting"](), {"nodes.A.free_up_to_days": 9}),
}


@cache
def solved(name):
    return isru.solve(SCENARIOS[name]())


@pytest.mark.parametrize(
    ("name", "table", "row", "column", "value", "fault"),
    [
        ("ferry", "riders", "item == 'probe'", "item", "cargo", "does not carry cargo"),
        ("ferry", "launchers", "arc == 'up'", "launchers", 2, "launchers on up, day 0: mass"),
        ("ferry", "launchers", "arc == 'up'", "depart_day", 1.0, "none are on offer"),
        ("sale", "sales", "item == 'water'", "amount", 5001.0, "sale to water on day 365"),
        ("sale", "sales", "item == 'water'", "day", 0.0, "no such buyer"),
        ("sale", "costs", "category == 'sales'", "cost_usd", -26_000.0, "cost of sales water"),
        ("hop", "purchases", "item == 'fuel'", "amount", 2999.0, "balance of fuel at A"),
        ("hop", "purchases", "item == 'tug'", "amount", 4.0, "supply tug on day 0"),
        ("hop", "purchases", "item == 'tug'", "day", 1.0, "not on offer"),
        ("hop", "loads", "item == 'tug'", "departs", 0.75, "not whole"),
        ("hop", "loads", "item == 'fuel'", "departs", 2000.0, "fuel on arrival"),
        ("hop", "loads", "item == 'fuel'", "departs", 4500.0, "fluid capacity"),
        ("hop", "loads", "item == 'fuel'", "arrives", -5.0, "negative"),
        ("hop", "loads", "item == 'cargo'", "departs", float("nan"), "not a number"),
        ("hop", "loads", "item == 'cargo'", "arrives", 1900.0, "balance of cargo at B"),
        ("hop", "loads", "item == 'cargo'", "item", "gold", "unknown item"),
        ("hop", "flights", "flight == 0", "burn_kg", 2900.0, "burn"),
        ("hop", "flights", "flight == 0", "mass_kg", 5900.0, "departure mass"),
        ("hop", "flights", "flight == 0", "vehicles", 2, "vehicles: stated 2"),
        ("hop", "flights", "flight == 0", "arrive_day", 0.5, "no such window"),
        ("hop", "costs", "name == 'fuel'", "cost_usd", 2999.0, "cost of supplies fuel"),
        ("hop", "vehicles", "drawn == 1", "drawn", 2, "number drawn"),
        ("waiting", "stocks", "item == 'tug'", "start", 0.0, "fluid capacity"),
        ("waiting", "stocks", "item == 'fuel'", "to_day", 8.0, "no such wait"),
        ("well", "plants", "built", "mass_kg", 400.0, "throughput curve"),
        ("well", "plants", "built", "mass_kg", 600.0, "balance of kit"),
        ("well", "plants", "built", "built", False, "plant well: mass"),
        ("well", "production", "output_kg > 0", "output_kg", 5100.0, "output of well"),
        ("well", "stocks", "item == 'water'", "end", 5100.0, "water on arrival"),
        ("sized", "vehicles", "designed", "dry_mass_kg", 1000.0, "dry mass curve"),
        ("sized", "vehicles", "designed", "capacity_kg", 3000.0, "fluid capacity"),
    ],
)
def test_a_corrupt_table(name, table, row, column, value, fault):
    plan = solved(name)
    assert isru.audit.faults(plan) == []
    frame = plan.tables[table].copy()
    frame.loc[frame.eval(row), column] = value
    with pytest.raises(isru.AuditError, match=fault):
        isru.audit.check(replace(plan, tables=plan.tables | {table: frame}))


@pytest.mark.parametrize(
    ("name", "changes", "fault"),
    [
        ("hop", {"vehicles.tug.payload_capacity_kg": 1999}, "payload capacity"),
        ("hop", {"vehicles.tug.propellant_capacity_kg": 2999, "arcs.up.contained": False}, "burn: 3,000 is over"),
        ("hop", {"vehicles.tug.isp_s": 399}, "burn"),
        ("hop", {"vehicles.tug.uses_kg_per_flight": {"cargo": 1}}, "cargo on arrival"),
        ("hop", {"arcs.up.vehicles": []}, "may not fly"),
        ("hop", {"arcs.up.cost_usd_per_kg": 0.01}, "total cost"),
        ("hop", {"outages.storm": {"arc": "up", "from_day": 0}}, "closed"),
        ("hop", {"outages.storm": {"arc": "up", "from_day": 0, "to_day": 0}}, "closed"),  # its last day counts
        ("waiting", {"commodities.fuel.boil_off_per_day": 0.001}, "fuel on arrival"),
        ("waiting", {"nodes.A.storage": "none"}, "no such wait"),
        ("short wait", {"nodes.A.free_up_to_days": 8.999}, "days 0 to 9: fluid capacity"),
        ("well", {"plants.well.cost_usd": [[0, 1], [1000, 20_001]]}, "cost of plants well"),
        ("well", {"plants.well.upkeep_kg_per_kg_year": {"spares": 0.1}}, "spares on arrival"),
        ("well", {"plants.well.max_mass_kg": 499}, "mass"),
        ("well", {"sites.well.min_mass_kg": 501}, "least mass"),
        ("well", {"sites.well.mass_kg": 501}, "mass"),
        ("well", {"outages.dust": {"site": "well", "from_day": 360}}, "output of well"),
        ("sized", {"vehicles.tug.design.capacity_kg": 4000}, "capacity"),
        ("hop", {"vehicles.tug.max_burn_kg": 2999}, "burn: 3,000 is over"),
        ("hop", {"vehicles.tug.development_usd": 1}, "cost of development tug"),
        ("hop", LAUNCH, "launchers on up, day 0: mass"),
        ("ferry", {"arcs.up.carries": None}, "does not carry probe"),
        ("ferry", {"arcs.up.vehicles": None, "vehicles.probe.isp_s": 400}, "rides in its own stack"),
        ("ferry", {"vehicles.tug.payload_capacity_kg": 2199, "vehicles.probe.payload_capacity_kg": 999}, "payload"),
        ("ferry", {"vehicles.tug.propellant_capacity_kg": 3199}, "burn: 3,200 is over"),
        ("ferry", {"arcs.up.launcher.most_per_departure": 2}, "day 0: number"),
        ("ferry", {"arcs.up.launcher.capacity_kg": 999}, "one tug in one launcher"),
        ("ferry", {"arcs.up.launcher.price_usd": 101}, "cost of launchers up"),
        ("sale", {"demands.water.price_usd": None}, "no such buyer"),
        ("sale", {"discount_rate_per_year": 0.001}, "cost of sales water"),
        ("sale", {"plants.well.life_days": 360}, "output of well"),
        ("sale", {"plants.well.development_usd": 1}, "cost of development well"),
        ("sale", {"plants.well.operating_usd_per_year": [[0, 1], [1000, 1]]}, "cost of operating well"),
    ],
)
def test_a_plan_for_another_scenario(name, changes, fault):
    plan = solved(name)
    with pytest.raises(isru.AuditError, match=fault):
        isru.audit.check(replace(plan, scenario=isru.change(plan.scenario, changes)))


def test_part_of_a_launcher():
    plan = solved("ferry")
    tables = plan.tables | {"launchers": plan.launchers.assign(launchers=2.9)}
    assert "launchers: 2.9 on up is not whole" in isru.audit.faults(replace(plan, tables=tables))


def test_a_wrong_total_or_bound():
    assert "total cost" in isru.audit.faults(replace(solved("hop"), total_cost_usd=3499.0))[0]
    assert "lower bound" in isru.audit.faults(replace(solved("hop"), lower_bound_usd=3501.0))[0]
    assert "lower bound" in isru.audit.faults(replace(solved("sale"), lower_bound_usd=-14_999.0))[0]
    assert not isru.audit.faults(replace(solved("sale"), lower_bound_usd=None))


def test_solve_returns_nothing_that_fails(monkeypatch):
    monkeypatch.setattr("isru.model.framework.capacity", lambda flows: [])
    with pytest.raises(isru.AuditError):
        isru.solve(hop())


def test_the_audit_sees_a_small_demand_beside_large_masses():
    plan = isru.solve(hop({"demands.cargo.amount": 1e-5}))
    more = replace(plan, scenario=hop({"demands.cargo.amount": 2e-5}))
    assert any("balance of cargo" in fault for fault in isru.audit.faults(more))


def with_tables(plan, **tables):
    return replace(plan, tables=plan.tables | tables)


def faults_in(plan, changes=None):
    """The faults of a plan, as one text, in its own scenario or in a changed one."""
    return "\n".join(isru.audit.faults(replace(plan, scenario=isru.change(plan.scenario, changes or {}))))


def test_rows_of_one_day_are_added_up():
    hopped, sale, ferry = solved("hop"), solved("sale"), solved("ferry")
    four_tugs = with_tables(hopped, purchases=pd.concat([hopped.purchases] * 4))
    assert "supply tug on day 0: 4 is over 3" in faults_in(four_tugs)
    assert "sale to water on day 365: 10,000 is over" in faults_in(with_tables(sale, sales=pd.concat([sale.sales] * 2)))
    twice = {name: ferry.tables[name] for name in ("flights", "loads", "riders")}
    twice = {name: pd.concat([table, table.assign(flight=1)]) for name, table in twice.items()}
    assert "launchers on up, day 0: mass: 12,800 is over" in faults_in(with_tables(ferry, **twice))


def test_a_purchase_must_be_made_where_it_is_offered():
    assert "supply fuel on day 0: is not on offer" in faults_in(solved("hop"), {"supplies.fuel.node": "B"})


def test_a_stack_must_share_one_engine():
    plan = solved("ferry")
    assert "unlike vehicles in one stack" in faults_in(with_tables(plan, riders=plan.riders[:0]))


@pytest.mark.filterwarnings("ignore::isru.InputWarning")
def test_a_flight_must_end_within_the_horizon():
    assert "no such window" in faults_in(solved("hop"), {"horizon_days": 0.5, "demands": {}})


def test_a_design_must_be_within_its_largest_size():
    found = faults_in(solved("sized"), {"vehicles.tug.design.max_capacity_kg": 3000})
    assert "vehicle tug: capacity: 3,125 is over 3,000" in found


def test_a_plant_makes_nothing_before_its_day():
    plan = solved("well")
    late = with_tables(plan, plants=plan.plants.assign(day=365.0))
    assert "output of well: 5,000 is over 0" in faults_in(late, {"sites.well.day": 365})


def test_a_type_that_is_used_is_not_also_unused():
    unused = pd.DataFrame({"kind": ["vehicle"], "name": ["tug"]})
    assert "is paid twice" in faults_in(with_tables(solved("hop"), unused_development=unused))
