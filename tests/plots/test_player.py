"""The player's arguments and steps, and the fonts of a saved figure. tests/reports plays it in a browser."""

import io

import matplotlib as mpl
import pytest
from builders import hop, well, without_remedies

import isru
from isru.plots.interactive.playback import Playback


def test_only_a_plan_that_was_found_can_be_played():
    with pytest.raises(isru.InputError, match="must be a Plan.*got Scenario"):
        isru.plots.player(hop())
    with without_remedies(), pytest.raises(isru.NoPlanError):
        isru.plots.player(isru.solve(hop({"supplies.fuel.amount": 1})))


def test_a_flight_is_shown_until_it_arrives():
    playback = Playback(isru.solve(hop({"arcs.up.flight_days": 4, "demands.cargo.days": 6})))
    assert playback.event_days() == {0, 4, 6, 10}
    assert [day for day in range(7) if playback.traffic(day, day)] == [0, 1, 2, 3]
    assert [day for day in range(7) if "cargo" in playback.stock(day)["B"]] == [4, 5]


def test_output_grows_within_a_wait():
    playback = Playback(isru.solve(well()))
    assert playback.made(73)["base"] == pytest.approx({"water": 1000})
    assert playback.stock(73)["base"]["water"] == pytest.approx(1000)


def test_a_pdf_embeds_truetype_fonts():
    pdf = io.BytesIO()
    with mpl.rc_context({"pdf.fonttype": 3}):
        isru.plots.costs(isru.solve(hop())).savefig(pdf, format="pdf")
        assert mpl.rcParams["pdf.fonttype"] == 3
    assert b"/FontFile2" in pdf.getvalue() and b"/Type3" not in pdf.getvalue()
