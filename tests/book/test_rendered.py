"""The built book, in headless Chromium with no network. ``make test`` builds it first."""

import re
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from browser import DESKTOP, PHONE, needs_browser, offline_page
from builders import ROOT
from playwright.sync_api import expect

HTML = ROOT / "_build" / "html"
PAGES = sorted(path for folder in ("book", "notebooks") for path in (HTML / folder).glob("*.html"))
pytestmark = [pytest.mark.book, needs_browser]


@pytest.fixture(scope="module")
def page():
    with offline_page() as page:
        yield page


@cache
def anchors(path):
    return set(re.findall(r'id="([^"]*)"', path.read_text()))


def test_every_page(page):
    assert len(PAGES) > 20, "build the book first: make book"
    for path in PAGES:
        page.goto(path.as_uri())
        maths = page.locator("article .math")
        expect(maths.filter(has=page.locator("mjx-container"))).to_have_count(maths.count(), timeout=60_000)
        assert page.locator("mjx-merror").count() == 0, path.name
        for image in page.eval_on_selector_all("article img", "all => all.map(i => [i.naturalWidth, i.alt])"):
            assert image[0] > 0 and len(image[1]) > 20 and not image[1].endswith(".png"), path.name
        for link in map(urlparse, set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)"))):
            if link.scheme == "file":
                target = Path(unquote(link.path))
                assert target.exists(), f"{path.name}: {link.path}"
                assert not link.fragment or unquote(link.fragment) in anchors(target), f"{path.name}: {link}"
        for screen in (PHONE, DESKTOP):
            page.set_viewport_size(screen)
            width = page.evaluate("document.documentElement.scrollWidth")
            assert width <= screen["width"], f"{path.name} scrolls sideways"
        chapter = re.match(r"\d*", page.inner_text("article h1"))[0] or "0"
        captions = re.findall(r"^(?:Figure|Table) (\d+)\.\d+\.", page.inner_text("article"), re.M)
        assert set(captions) <= {chapter}, path.name
        assert page.complaints == [], path.name


def test_search_finds_a_term(page):
    page.goto((HTML / "search.html").as_uri() + "?q=electrolysis")
    expect(page.locator("#search-results li a").first).to_be_visible(timeout=60_000)


@pytest.mark.parametrize("screen", [DESKTOP, PHONE], ids=["desktop", "phone"])
def test_the_menu_opens(page, screen):
    page = page.context.new_page()  # a tab remembers how far its menu was scrolled
    page.set_viewport_size(screen)
    page.goto((HTML / "notebooks/index.html").as_uri())
    link, toggle = (
        page.get_by_role("link", name="Network flows").first,
        page.locator("button.primary-toggle:visible").first,
    )
    if page.viewport_size["width"] > 1000:
        expect(link).to_be_in_viewport(timeout=60_000)
        toggle.click()
    expect(link).not_to_be_in_viewport(timeout=60_000)
    toggle.click()
    expect(link).to_be_in_viewport(timeout=60_000)


def test_no_description_in_the_api_is_taken_for_a_type():
    """Sphinx reads a property's summary up to its first colon as the property's type."""
    assert not re.search(r"<dt[^>]*>Type<", (HTML / "book/api.html").read_text())
