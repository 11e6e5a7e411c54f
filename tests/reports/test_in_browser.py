"""Reports and the player, as a reader meets them: in a browser, with no network."""

import re

import pytest
from browser import DESKTOP, PHONE, needs_browser, offline_page
from builders import hop, well
from playwright.sync_api import expect

import isru

ROUTE = ["depart_day", "origin", "destination", "item"]
pytestmark = [pytest.mark.slow, needs_browser, pytest.mark.usefixtures("without_workers", "without_figures")]


@pytest.fixture(scope="module")
def page():
    with offline_page() as page:
        yield page


def visit(page, path, screen=DESKTOP):
    page.complaints.clear()
    page.set_viewport_size(screen)
    page.goto(path.as_uri())
    expect(page.locator(".isru-chart:not(.drawn)")).to_have_count(0, timeout=60_000)
    assert page.evaluate("document.documentElement.scrollWidth") <= screen["width"]
    assert page.complaints == []
    assert path.stat().st_size < 4e6


def shown(chart):
    """The texts of a chart. The player draws each twice, once as a halo."""
    return " ".join(chart.locator("svg text:not([stroke])").all_text_contents())


def mass(kg):
    return f"{kg / 1000:,.1f} t" if kg >= 1000 else f"{kg:.0f} kg"


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_slider_shows_what_the_tables_say(page, screen, tmp_path):
    plan = isru.solve(isru.example("mars"))
    isru.save_plan(plan, tmp_path, figures=False)
    visit(page, isru.report(tmp_path), screen)
    player = page.locator(".isru-chart").first
    assert f"Whole campaign ${plan.total_cost_usd / 1e6:,.1f}M in all" in shown(player)

    slider, texts = player.locator("input[type=range]"), {}
    for _ in range(int(slider.get_attribute("max"))):
        before = shown(player)
        slider.press("ArrowRight")
        expect(player.locator("svg text").filter(has_text=re.search(r"Whole|Day \S+", before)[0] + "$")).to_have_count(
            0
        )
        text = shown(player)
        texts[float(re.search(r"Day (\S+)", text)[1].replace(",", ""))] = text

    assert len(plan.flights) > 5
    loads = plan.loads.merge(plan.flights, on="flight")
    for (day, origin, destination, item), amount in loads.groupby(ROUTE)["departs"].sum().items():
        route = texts[day].partition("In flight")[2].partition(f"{origin} → {destination}")[2].partition("→")[0]
        if item in plan.scenario.vehicles:
            assert f"{amount:.0f} × {item}" in route
        elif amount > 10:
            assert f"{mass(amount)} {item}" in route
    stocks = plan.stocks.query("start > 10 and from_day in @texts")
    assert len(stocks)
    for row in stocks.itertuples():
        assert f"{mass(row.start)} {row.item}" in texts[row.from_day].partition("Held")[2].partition(f"{row.node}:")[2]
    assert f"{mass(plan.production['output_kg'].sum())} Made at Mars" in texts[max(texts)]

    player.get_by_label("Previous step").click()
    expect(player).to_contain_text(f"Day {sorted(texts)[-2]:,g}")
    assert page.complaints == []


@pytest.mark.parametrize("count", [0, 1, 2], ids=["bars", "lines", "map"])
def test_a_saving_shows_its_numbers_on_hover(page, count, tmp_path):
    others = [("supplies.water.price_usd", [10, 20]), ("supplies.spares.price_usd", [1])]
    vary = {"water": {"bought": {"sites.well": None}, "made": {}}} | dict(others[:count])
    isru.sweep(well(), vary, tmp_path, baseline="bought", gap=1e-9)
    visit(page, isru.report(tmp_path), PHONE)
    page.locator(".isru-chart").first.locator("path[aria-label*='Saving: $40,000']").last.hover(force=True)
    expect(page.locator("#vg-tooltip-element")).to_contain_text(re.compile(r"Saving: \$40,000(.|\n)*Cost: \$10,000"))


def test_names_stay_text(page, tmp_path):
    markup = "</script><img src=x>"
    quotes = "a\\\"b'c [d] {{e}}"
    data = hop().to_dict() | {"name": markup}
    for old, new in {"cargo": markup, "fuel": "constructor", "B": quotes, "tug": "__proto__"}.items():
        data = renamed(data, old, new)
    variants = {"toString": {}, markup: {"arcs.up.delta_v_km_s": 1}, "constructor": {"arcs.up.delta_v_km_s": 2}}
    axes = [(markup, variants), (quotes, {markup: {}, "valueOf": {}}), ("g0_m_s2", [10])]
    for count in (1, 2, 3):  # bars, lines and maps
        isru.sweep(isru.load(data), dict(axes[:count]), tmp_path, baseline="toString")
        visit(page, isru.report(tmp_path))
        assert page.inner_text("h1") == markup
        assert page.locator("img").count() == 0
        savings = page.locator(".isru-chart").first
        assert markup in shown(savings)
        player = page.locator(".isru-chart:has(input)")
        assert all(name in shown(player) for name in (markup, quotes, "constructor", "__proto__"))
        savings.locator("path[aria-label*='Saving: $']").last.hover(force=True)
        expect(page.locator("#vg-tooltip-element")).to_contain_text(markup)
        assert page.locator("img").count() == 0 and page.complaints == []


def renamed(data, old, new):
    if isinstance(data, dict):
        return {renamed(key, old, new): renamed(value, old, new) for key, value in data.items()}
    return new if data == old else data


def test_two_players_show_in_the_outputs_of_a_notebook(page, tmp_path):
    outputs = [isru.plots.player(isru.solve(each))._repr_mimebundle_()["text/html"] for each in (hop(), well())]
    (tmp_path / "cells.html").write_text('<!DOCTYPE html><meta charset="utf-8">' + "".join(outputs))
    visit(page, tmp_path / "cells.html")
    first, second = page.locator(".isru-chart").all()
    first.get_by_label("Next step").click()
    expect(first).to_contain_text("1 × tug with 3.0 t fuel, 2.0 t cargo")
    assert "Whole campaign $10,000 in all" in shown(second)
