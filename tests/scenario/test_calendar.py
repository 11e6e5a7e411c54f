"""Days that differ only by rounding are one day."""

from dataclasses import replace

import pytest
from builders import cost, hop
from pytest import approx

import isru


def connection(leaves, flies, leaves_again):
    arcs = {
        "one": {"from": "A", "to": "B", "departs": leaves, "flight_days": flies},
        "two": {"from": "B", "to": "C", "departs": leaves_again, "flight_days": 1},
    }
    changes = {"nodes.C": {}, "nodes.B.storage": "none", "arcs": arcs, "supplies.cargo.price_usd": 1}
    return hop(changes | {"demands.cargo.node": "C", "demands.cargo.days": 2})


@pytest.mark.parametrize("days", [(1 / 6, 1 / 6, 1 / 3), (0.166667, 0.166667, 0.333333), (0.1, 0.2, 0.3)])
def test_a_connection_is_made(days):
    assert cost(connection(*days)) == approx(2000)


def test_a_second_is_not_rounding():
    assert cost(connection(1 / 6, 1 / 6, 1 / 3 - 1 / 86_400)) is None


def test_the_horizon_and_an_outage_share_the_calendar():
    last = {"arcs.up.departs": 0.166667, "arcs.up.flight_days": 0.166667, "demands.cargo.days": 0.333334}
    last |= {"horizon_days": 1 / 3, "nodes.A.storage": "free"}
    assert cost(hop(last)) == approx(3500)
    assert cost(hop(last | {"outages.storm": {"arc": "up", "from_day": 0, "to_day": 0.1666665}})) is None


def test_a_plan_with_days_to_six_decimals_passes_and_can_be_followed():
    plan = isru.solve(scenario := connection(1 / 7, 1 / 7, 2 / 7))
    tables = {name: table.round(dict.fromkeys(table.filter(like="_day"), 6)) for name, table in plan.tables.items()}
    assert isru.audit.faults(rounded := replace(plan, tables=tables)) == []
    assert cost(scenario, follow=rounded, until_day=1) == approx(2000)
