"""The built book, in headless Chromium with no network. ``make test`` builds it first."""

import os
import re
import shutil
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlparse

import pytest
from builders import ROOT
from playwright.sync_api import expect, sync_playwright

HTML = ROOT / "_build" / "html"
BROWSER = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
PAGES = sorted(path for folder in ("book", "notebooks") for path in (HTML / folder).glob("*.html"))
DESKTOP, PHONE = ({"width": width, "height": 850} for width in (1280, 390))
pytestmark = [
    pytest.mark.book,
    pytest.mark.skipif(not BROWSER and not os.environ.get("ISRU_NEED_BROWSER"), reason="Chromium is not installed"),
]


@pytest.fixture(scope="module")
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page = browser.new_context(viewport=DESKTOP, offline=True).new_page()
        page.complaints = []
        page.on("console", lambda message: message.type == "error" and page.complaints.append(message.text))
        page.on("pageerror", lambda error: page.complaints.append(str(error)))
        page.on("requestfailed", lambda request: "ABORTED" in request.failure or page.complaints.append(request.url))
        yield page
        browser.close()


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
