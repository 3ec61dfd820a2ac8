import os
import re
import shutil
import warnings

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE_MS = 60_000
# The whole browser builds a toolbar for each context, which costs more than most tests do.
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser")
# With fewer processes, a test takes less of the processor.
FLAGS = (
    "--disable-gpu",
    "--disable-quic",
    "--in-process-gpu",
    "--enable-features=NetworkServiceInProcess2",
)
NO_BROWSER = "The page's tests were skipped: they need `chromium-headless-shell` or `chromium`."
# Chromium itself logs each response with an error status, even one that the page handles.
REFUSAL = re.compile(r"Failed to load resource: .*?(\d{3}|net::)")


# Not for the session: Playwright holds this thread's event loop, which other tests want.
@pytest.fixture(scope="package")
def browser():
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    if program is None:
        if os.environ.get("MINCOVER_REQUIRE_BROWSER") == "1":
            pytest.fail(f"MINCOVER_REQUIRE_BROWSER is 1, but none of {PROGRAMS} is on PATH.")
        warnings.warn(NO_BROWSER, stacklevel=1)
        pytest.skip(NO_BROWSER)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=FLAGS)


@pytest.fixture
def visit(browser, service):
    """Opens the page. The test fails on an alert or a console error.

    The page's policy makes a request to another host such an error.
    `refusals` are the error statuses that the test means to cause. With `beside`, it opens as a
    further tab in that page's browser.
    """
    contexts, faults = [], []

    def open_page(path="", url=service.url, refusals=(), beside=None, **options):
        if beside is None:
            # A spinner would be drawn 60 times a second, without a graphics card.
            contexts.append(browser.new_context(reduced_motion="reduce", **options))
        page = (beside.context if beside else contexts[-1]).new_page()
        page.set_default_timeout(PATIENCE_MS)

        def on_console(message):
            refusal = REFUSAL.match(message.text)
            meant = refusal and refusal[1] in map(str, refusals)
            if message.type in ("error", "warning") and not meant:
                faults.append(message.text)

        def on_dialog(dialog):
            if dialog.type != "confirm":
                faults.append(f"alert: {dialog.message}")
            dialog.accept()

        page.on("console", on_console)
        page.on("dialog", on_dialog)
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.goto(f"{url}/{path}")
        return page

    yield open_page
    seen = list(faults)
    for context in contexts:
        context.close()
    assert seen == []
