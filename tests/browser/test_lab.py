"""A chapter in the JupyterLab that `make lab` starts, on a copy of the notebooks."""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from relmodels import papers
from tests.browser.panel import enter, settings
from tests.tools import module

ROOT = Path(__file__).parents[2]
CHAPTER = "notebooks/geometric_standby.ipynb"
SETTINGS = {
    # Every cell is in the page, also those out of sight.
    "@jupyterlab/notebook-extension:tracker": {"windowingMode": "none"},
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False},
}
OPTIONS = (
    "--no-browser --allow-root --ip=127.0.0.1 --LabApp.expose_app_in_browser=True "
    "--LabApp.extension_manager=readonly"
)


@pytest.fixture
def lab(tmp_path):
    """The address and the token of a server, whose chapter has no stored outputs."""
    module("jupyterlab")
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    shutil.copy(ROOT / "Makefile", tmp_path)
    notebook = json.loads((tmp_path / CHAPTER).read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    (tmp_path / CHAPTER).write_text(json.dumps(notebook), encoding="utf-8")
    home = tmp_path / "jupyter"
    for plugin, values in SETTINGS.items():
        path = home / "lab/user-settings" / f"{plugin.replace(':', '/')}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    folders = {f"JUPYTER_{kind}_DIR": str(home) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = ["make", "lab", "VENV=", f"PYTHON={sys.executable}", f"LAB={OPTIONS}"]
    server = subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | folders, start_new_session=True
    )
    try:
        for _ in range(1200):
            if server.poll() is not None or list(home.glob("jpserver-*-open.html")):
                break
            time.sleep(0.1)
        (running,) = (json.loads(path.read_text()) for path in home.glob("jpserver-*.json"))
        yield running["url"], running["token"]
    finally:
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()


def test_a_chapter_runs_and_displays(browser, lab):
    address, token = lab
    page = browser.new_page(viewport={"width": 1280, "height": 900})
    page.set_default_timeout(120_000)
    page.route(lambda url: not url.startswith(address), lambda route: route.abort())
    page.goto(f"{address}lab/tree/{CHAPTER}?token={token}")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")

    outputs = page.locator(".jp-OutputArea")
    expect(outputs.last).to_contain_text("as corrected", timeout=120_000)  # the gate passed
    assert (
        page.locator("[data-mime-type$='jupyter.stderr'], [data-mime-type$='.error']").count() == 0
    )
    expect(outputs.locator(".rm-diagram svg")).to_be_visible()
    expect(outputs.locator(".jp-RenderedLatex mjx-container")).to_have_count(4, timeout=60_000)
    expect(outputs.locator(".rm-brief summary mjx-container").first).to_be_visible(timeout=60_000)
    expect(page.locator(".jp-MarkdownCell mjx-container[display]").first).to_be_visible()
    assert page.locator("mjx-merror").count() == 0
    assert outputs.locator(".jp-RenderedImage img").count() == 5

    enter(page, "p", "0.2")
    wanted = papers.get("geometric_standby").model().value("availability", settings(page))
    shown = page.locator(".rm-explorer output[data-name=availability]").get_attribute("data-value")
    assert settings(page)["p"] == 0.2 and float(shown) == pytest.approx(wanted, rel=1e-9)
    assert page.locator(".rm-explorer svg").bounding_box()["height"] == pytest.approx(260, abs=20)
