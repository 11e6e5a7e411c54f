"""An amount for each day, and costs in other currencies."""

import re
from dataclasses import replace

import jsonschema
import pytest
from builders import HALF, LAUNCH, SALE, cost, either, hop, well
from pytest import approx

import isru
from isru.scenario.json_schema import json_schema
from isru.scenario.overrides import parse_assignment

SCHEMA = jsonschema.Draft202012Validator(json_schema())
SPARES = {"item": "spares", "node": "base", "days": [300, 100], "amount": ["1 t", 10]}
EUROS = {"cost_unit": "EUR"}


def test_amounts_follow_the_days_as_written(tmp_path):
    bare = {"nodes.base.storage": "none", "sites.well": None}
    scenario = well({"demands.spares": SPARES, "supplies.spares.days": [100, 300]} | bare)
    plan = isru.solve(scenario)
    assert plan.purchases.query("item == 'spares'")[["day", "amount"]].to_numpy().tolist() == [[100, 10], [300, 1000]]
    isru.save_plan(plan, tmp_path, figures=False)
    assert isru.load_plan(tmp_path).scenario.demands["spares"].amount == (1000, 10)
    SCHEMA.validate(scenario.to_dict() | {"demands": {"spares": SPARES}})
    swapped = isru.change(plan.scenario, {"demands.spares.amount": [10, 1000]})
    assert any("spares at base on day 100" in fault for fault in isru.audit.faults(replace(plan, scenario=swapped)))


def test_a_supply_and_a_sale_are_limited_day_by_day():
    offers = {"sites.well": None, "supplies.water.days": [365, 0], "supplies.water.amount": [50, 7]}
    orders = {"demands.water.days": [0, 365], "demands.water.amount": [9, 30], "demands.water.price_usd": 11}
    plan = isru.solve(well(offers | orders))
    assert plan.sales["amount"].tolist() == approx([7, 30])
    for key, amounts in (("supplies.water.amount", [50, 6]), ("demands.water.amount", [9, 29])):
        assert isru.audit.faults(replace(plan, scenario=isru.change(plan.scenario, {key: amounts})))


def test_a_remedy_names_the_day_whose_amount_is_too_small():
    scenario = hop({"supplies.fuel.days": [5, 0], "supplies.fuel.amount": [9000, 0]})
    plan = isru.solve(scenario)
    [setting] = re.findall(r"fuel offers too little. There is a plan with (\S+)", " ".join(plan.causes))
    assert setting.startswith("supplies.fuel.amount.1=")
    assert cost(isru.change(scenario, dict([parse_assignment(setting)]))) == approx(3500)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"demands.cargo.amount": [1, 2]}, "amount lists 2 and days lists 1"),
        ({"demands.cargo.amount": []}, "amount lists 0 and days lists 1"),
        ({"demands.cargo.amount": [1], "demands.cargo.days": {"first": 1, "every": 99}}, "days must be a list too"),
        ({"demands.cargo.amount": [1, 0], "demands.cargo.days": [1, 2]}, r"amount.1 .*must be above 0"),
        ({"supplies.tug.amount": [1.5]}, "1.5 is not whole"),
        ({"supplies.tug.amount": ["2 t"]}, "counted in whole units"),
        ({"cost_unit": "euro"}, "three-letter code"),
        ({"cost_unit": "lbs"}, "three-letter code"),
        ({"cost_unit": 5}, "three-letter code"),
        (EUROS | {"supplies.tug.price_usd": "$500"}, r"such as EUR 150M, got '\$500'; the cost_unit is eur"),
        (EUROS | {"supplies.tug.price_usd": "£500"}, "the cost_unit is eur"),
        ({"supplies.tug.price_usd": "€500"}, "price_usd"),
        (EUROS | {"vehicles.tug.development_usd": "€1M", "supplies.tug.amount": None}, "needs an amount"),
    ],
)
def test_a_fault_is_named(changes, cause):
    with pytest.raises(isru.InputError, match=cause):
        hop(changes)


@pytest.mark.parametrize("typed", ["€2.5k", "EUR 2500", "2.5k EUR", "2500 €/kg", "2.5k"])
def test_a_cost_may_carry_the_scenarios_own_currency(typed):
    scenario = hop(EUROS | {"supplies.fuel.price_usd": typed})
    assert scenario.supplies["fuel"].price_usd == 2500
    data = scenario.to_dict()
    data["supplies"]["fuel"]["price_usd"] = typed
    SCHEMA.validate(data)


def test_euros_never_show_as_dollars():
    plan = isru.solve(well(SALE | EUROS))
    hedged = isru.hedge(plan.scenario, either(1, HALF))
    assert "cost     -EUR 15,000" in str(plan)
    routes = hop(EUROS | LAUNCH | {"arcs.up.cost_usd_per_kg": 3})
    figures = [isru.plots.costs(plan), isru.plots.cash_flow(plan), isru.plots.curves(plan.scenario)]
    figures += [isru.plots.network(routes), isru.plots.branches(hedged)]
    drawn = [" ".join(t.get_text() for t in each.findobj(lambda a: hasattr(a, "get_text"))) for each in figures]
    for words in [*drawn, str(plan), repr(plan), plan._repr_html_(), str(hedged), repr(hedged)]:
        assert "EUR" in words and "$" not in words
