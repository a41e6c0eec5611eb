import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

import pytest
from playwright.sync_api import sync_playwright

from tests.tools import need

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    need(path, "Chromium is not on PATH; install it, or name it in CHROMIUM")
    with sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture
def visit(browser):
    """Open a file. A request that leaves it, a missing file or a script error fails the test."""
    context, faults = browser.new_context(), []

    def guard(route):
        faults.append(route.request.url)
        route.abort()

    context.route(lambda url: not url.startswith(("file:", "data:")), guard)

    def check(request):
        """Browsers refuse some preloads from file://, which is harmless if the file is there."""
        if not Path(url2pathname(urlsplit(request.url).path)).is_file():
            faults.append(request.url)

    def open_page(path, width=1280, query=""):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 900})
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("requestfailed", check)
        page.goto(path.as_uri() + query)
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield open_page
    context.close()
    assert not faults
