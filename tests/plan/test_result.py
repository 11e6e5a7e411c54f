"""What a plan reports: its gap, its cash flow and its text."""

from dataclasses import replace
from xml.etree import ElementTree

import pytest
from builders import CASES, SALE, TENTH, either, hop, well
from pytest import approx

import isru
from isru.plan import Objective
from isru.scenario.money import format_cost


def test_selling_all_at_no_cost_has_no_gap():
    plan = isru.solve(well(SALE | TENTH | {"sites.well.existing_kg": 900}))
    assert (plan.status, plan.gap, plan.payback_year) == ("optimal", 0, 1)


def test_the_gap_is_a_share_of_the_cost_and_the_sales_on_offer():
    plan = isru.Plan(well(SALE | TENTH), "time_limit", -1000.0, -3000.0)
    assert plan.gap == approx(2000 / (25_000 / 1.1 - 1000))


def test_without_sales_the_gap_is_a_share_of_the_cost():
    assert isru.Plan(well(), "time_limit", 1000.0, 750.0).gap == approx(0.25)


def test_the_gap_of_another_objective_is_a_share_of_that():
    assert isru.Plan(well(), "time_limit", 1000.0, objective=Objective(-40.0, -50.0)).gap == approx(0.25)


def test_an_existing_plant_is_not_among_the_masses_built():
    old = {"plant": "well", "node": "base", "day": 0, "existing_kg": 200}
    assert isru.solve(well({"sites.old": old})).plant_mass_kg == approx({"well": 300})


def test_the_cash_flow_of_a_mine():
    plan = isru.solve(isru.example("mine"))
    flow = plan.cash_flow.set_index("year") / 1e6
    assert flow["spent_usd"].tolist() == approx([4050, *[129] * 10])
    assert flow["net_usd"].tolist() == approx([-4050, *[921] * 10])
    assert flow.loc[3, "discounted_usd"] == approx(921 / 1.1**3)
    assert 1e6 * flow.loc[10, "npv_so_far_usd"] == approx(plan.net_present_value_usd)
    assert plan.payback_year == 7  # 921 a year is worth 4,011 after six years, and 4,484 after seven
    assert "pays back in year 7" in str(plan)
    assert isru.solve(isru.load(CASES / "mine_loses.yaml")).payback_year is None


def test_a_plan_that_falls_behind_again_has_not_paid_back():
    late_bill = {"horizon_days": 730, "supplies.spares.days": 730}
    late_bill |= {"demands.spares": {"item": "spares", "node": "base", "days": 730, "amount": 1000}}
    plan = isru.solve(well(SALE | late_bill))
    assert (plan.cash_flow["npv_so_far_usd"].tolist(), plan.payback_year) == (approx([-1e4, 15e3, -15e3]), None)


def test_a_mass_is_not_shown_as_dollars():
    plan = isru.solve(isru.example("drop_tank"))
    figures = [isru.plots.costs(plan), isru.plots.cash_flow(plan), isru.plots.network(plan.scenario)]
    texts = [text.get_text() for figure in figures for text in figure.findobj(lambda part: hasattr(part, "get_text"))]
    assert "212,843 kg" in str(plan)
    assert "$" not in "".join([str(plan), repr(plan), *texts])


def test_negative_sums_are_written_with_their_sign_first():
    assert [format_cost(usd, "usd") for usd in (-2.5e6, -1200, -0.1)] == ["-$2.5M", "-$1,200", "$0"]


def test_no_plan_is_never_a_cost_of_zero():
    plan = isru.solve(hop({"supplies.cargo": None}))
    assert (plan.found, plan.total_cost_usd, plan.gap, plan.lower_bound_usd) == (False, None, None, None)
    for use in (
        lambda: plan.costs,
        lambda: plan.plant_mass_kg,
        lambda: isru.plots.timeline(plan),
        lambda: isru.audit.check(plan),
    ):
        with pytest.raises(isru.NoPlanError):
            use()


def test_names_stay_text_in_a_notebook():
    name = r"<img src=x onerror=alert(1)> & $a$ \(b\)"
    scenario = well({"name": name, "sites": {name: {"plant": "well", "node": "base", "day": 0}}})
    futures = {"format": 1, "known_on_day": 1, "futures": {name: {"probability": 1}}}
    for result in (isru.solve(scenario), isru.hedge(scenario, futures)):
        table = ElementTree.fromstring(result._repr_html_())
        assert {element.tag for element in table.iter()} == {"table", "tr", "th", "td", "span"}
        assert "".join(table.itertext()).count(name) >= 2
        assert "Cost$10,000" in "".join(table.itertext())
        assert all(piece in "$\\" or not set(piece) & set("$\\") for piece in table.itertext())  # MathJax sees no pair


def test_only_a_wide_gap_gets_advice():
    plan, hedged = isru.solve(well()), isru.hedge(well(), either(100, {}))
    for result, last_try in ((plan, "start from"), (hedged, "fewer futures")):
        narrow, wide = (replace(result, status="time_limit", lower_bound_usd=usd) for usd in (9900, 9000))
        assert "advice" not in str(result) + str(narrow)
        advice = str(wide).splitlines()[-1]
        assert advice.startswith("advice") and "longer time limit" in advice and last_try in advice
