"""What the book may conclude from two runs, and from several readings."""

import pandas as pd
import pytest

from studies import evidence
from studies.evidence import savings
from studies.readings import READINGS
from studies.verdicts import DEPENDS, FAILS, HOLDS, TIE, UNPROVED, Claim, verdict

CHEAPER, DEARER, EQUAL, LOOSE = (98, 98), (102, 102), (100, 99.99), (98, 90)
OVERLAPS = (101, 95)


def compared(*distributed):
    """Each reading's distributed (cost, bound), against a concentrated plan that is proved to cost 100."""
    rows = [
        (reading, architecture, *result)
        for reading, theirs in zip(READINGS, distributed, strict=False)
        for architecture, result in (("concentrated", (100, 99.99)), ("distributed", theirs))
    ]
    return savings(pd.DataFrame(rows, columns=["reading", "architecture", "total_cost_usd", "lower_bound_usd"]), [])


@pytest.mark.parametrize(
    ("result", "expected"),
    [(CHEAPER, HOLDS), (LOOSE, HOLDS), (DEARER, FAILS), (EQUAL, TIE), ((99.995, 99.99), TIE), (OVERLAPS, UNPROVED)],
)
def test_one_comparison(result, expected):
    assert verdict(compared(result)) == expected


@pytest.mark.parametrize(
    ("results", "expected"),
    [
        ((CHEAPER, CHEAPER, CHEAPER, LOOSE), HOLDS),
        ((CHEAPER, CHEAPER, CHEAPER, EQUAL), DEPENDS),
        ((CHEAPER, DEARER, OVERLAPS, CHEAPER), DEPENDS),
        ((CHEAPER, CHEAPER, CHEAPER, OVERLAPS), UNPROVED),
        ((EQUAL, EQUAL, EQUAL, EQUAL), TIE),
        ((EQUAL, DEARER, DEARER, DEARER), FAILS),
        ((CHEAPER, CHEAPER, CHEAPER), UNPROVED),  # a reading that was not run proves nothing
    ],
)
def test_over_the_readings(results, expected):
    assert Claim("", compared(*results)).verdict == expected


@pytest.mark.parametrize(
    ("distributed", "expected"),
    [((103, 103), HOLDS), ((107, 107), FAILS), ((105, 105), TIE), ((107, 103), UNPROVED)],
)
def test_being_cheaper_is_not_being_more_robust(distributed, expected, monkeypatch):
    """A risk takes the concentrated plan from 100 to 110. The distributed one starts from 95."""

    def runs(concentrated, distributed, **labels):
        costs = pd.DataFrame([concentrated, distributed], columns=["total_cost_usd", "lower_bound_usd"])
        return costs.assign(architecture=["concentrated", "distributed"], reading="reference", **labels)

    tables = {"table5": runs((100, 100), (95, 95), setup=True), "hedging": runs((110, 110), distributed, risk="dust")}
    monkeypatch.setattr(evidence, "stored", tables.get)
    assert verdict(evidence.robustness()) == expected
