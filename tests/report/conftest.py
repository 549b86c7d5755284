import shutil

import pytest

from netdesign import write_report


@pytest.fixture(scope="module")
def browser():
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed (pip install playwright)")
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("Chromium is not installed (apt-get install chromium)")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a plan's report offline. The page must log nothing, and ask for nothing but itself."""
    context, events = browser.new_context(offline=True, viewport={"width": 1360, "height": 1100}), []

    def open_report(plan, **arguments):
        write_report(plan, file := tmp_path / "report.html", **arguments)
        page = context.new_page()
        page.on("pageerror", events.append)
        page.on("console", events.append)
        page.on("request", lambda request: request.url == file.as_uri() or events.append(request))
        page.goto(file.as_uri(), timeout=0)
        return page

    yield open_report
    context.close()
    assert not events
