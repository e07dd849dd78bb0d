"""Headless Chromium, and tabs that fail their test on any fault of the page."""

import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.app.dashboard.tab import DEADLINE_MS, Tab

# The shell has no browser window to draw, and so takes far less processor time.
_PROGRAMS = ["chromium-headless-shell", "chromium", "chromium-browser"]
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


# Playwright holds this thread's event loop while it is open, so other modules must not inherit it.
@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, _PROGRAMS)), None)
    if program is None:
        pytest.skip("there is no chromium on PATH")
    expect.set_options(timeout=DEADLINE_MS)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=program, args=_QUIET)
        yield launched
        launched.close()


@pytest.fixture
def new_tab(browser, client):
    """`new_tab(service=client, **options)`; its clock is far from that of any series here."""
    tabs = []

    def make(service=client, **options):
        context = browser.new_context(
            base_url=str(service.base_url), timezone_id="Pacific/Honolulu", **options
        )
        tabs.append(Tab(context.new_page(), str(service.base_url)))
        return tabs[-1]

    yield make
    faults = [fault for tab in tabs for fault in tab.faults]
    for tab in tabs:
        tab.close()
    assert faults == []


@pytest.fixture
def tab(new_tab):
    return new_tab()
