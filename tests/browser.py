"""Headless Chromium, for the tests of the report's page."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

DESKTOP = {"viewport": {"width": 1280, "height": 900}}
PHONE = {"viewport": {"width": 375, "height": 740}, "is_mobile": True, "has_touch": True}
# HTML, the end of a script, plotly's tags and templates, and mathematics.
HOSTILE = "</script><img src=x onerror=alert(1)><b>%{y}</b> $a_b$ &amp;"
_PLACE = """([trace, index]) => {
  const plot = document.getElementById("plot");
  plot.scrollIntoView({block: "center"});
  const markers = [...plot.querySelectorAll(".scatterlayer .trace")].find(own => own.__data__[0].trace.name === trace);
  const box = markers.querySelectorAll(".point")[index].getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
}"""


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program and "CI" not in os.environ:
        pytest.skip("Chromium is not on the PATH")
    assert program, "CI must have Chromium on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-gpu", "--disable-quic"])


@contextmanager
def visit(browser, path, screen=DESKTOP):
    """The page, once its explorer is drawn. Any error, warning, dialog or request for something else fails the test."""
    faults = []

    def requested(request):
        if request.url != path.as_uri() and not request.url.startswith("data:"):
            faults.append(f"request for {request.url}")

    with browser.new_context(offline=True, **screen) as context:
        page = context.new_page()
        page.on("console", lambda message: message.type in ("error", "warning") and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a dialog"), dialog.dismiss()))
        page.on("request", requested)
        page.set_default_timeout(60_000)
        page.goto(path.as_uri())
        page.wait_for_selector("#tally:not(:empty)")
        yield page
    assert not faults


def traces(page):
    """What plotly was given, by the name of the trace."""
    return {trace["name"]: trace for trace in page.evaluate("document.getElementById('plot').data")}


def place(page, trace, index):
    """Where on the screen a marker is drawn."""
    return page.evaluate(_PLACE, [trace, index])
