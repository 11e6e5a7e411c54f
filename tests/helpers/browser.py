"""Headless Chromium with no network."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

BROWSER = os.environ.get("CHROMIUM") or next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
DESKTOP, PHONE = ({"width": width, "height": 850} for width in (1280, 390))
needs_browser = pytest.mark.skipif(
    not BROWSER and not os.environ.get("ISRU_NEED_BROWSER"), reason="Chromium is not installed"
)


@contextmanager
def offline_page():
    """A tab whose `complaints` are its errors and its failed requests."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=BROWSER)
        page = browser.new_context(viewport=DESKTOP, offline=True).new_page()
        page.complaints = []
        page.on("console", lambda message: message.type == "error" and page.complaints.append(message.text))
        page.on("pageerror", lambda error: page.complaints.append(str(error)))
        page.on("requestfailed", lambda request: "ABORTED" in request.failure or page.complaints.append(request.url))
        yield page
        browser.close()
