"""Writes reports with the real command, and opens them in headless Chromium."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from tests.client.report.tables import QUICK, grouped_table
from tests.harness.programs import run_cotail

# Chromium would otherwise call home as it starts.
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


# Not for the whole session: Playwright holds this thread's event loop, which other tests need.
@pytest.fixture(scope="module")
def tab():
    chromium = shutil.which("chromium")
    assert chromium, "these tests need chromium on PATH"
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser.new_context(offline=True).new_page()
        browser.close()


@pytest.fixture
def table(tmp_path):
    """Twelve columns, a1 to c4, in three groups."""
    path = tmp_path / "table.csv"
    grouped_table().to_csv(path, index=False)
    return path


@pytest.fixture
def open_report(tab, tmp_path):
    """`open_report(*arguments)` runs the command and returns the page.

    The test fails if the page logs anything, throws, or asks for anything but itself.
    """
    path = tmp_path / "report.html"
    faults = []

    def on_request(request):
        if request.url != path.as_uri():
            faults.append(request.url)

    listeners = {
        "console": lambda message: faults.append(message.text),
        "pageerror": lambda error: faults.append(error.stack),
        "request": on_request,
    }

    def open_page(*arguments, width=1100, quick=QUICK):
        run_cotail(*arguments, *quick, "--report", path, cwd=tmp_path)
        tab.set_viewport_size({"width": width, "height": 800})
        tab.goto(path.as_uri())
        broken = tab.evaluate("document.querySelector('main').innerHTML.match(/NaN|undefined/)")
        assert not broken
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []
