"""`make book` must stop, and build nothing, when a notebook no longer holds."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
NOTEBOOK = "notebooks/geometric_standby.ipynb"
PAPER = "relmodels/papers/geometric_standby"

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="make is not installed")


@pytest.fixture
def project(tmp_path):
    for folder in ("relmodels", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


def make_book(project):
    """Run the real target on one notebook, with an echo standing in for the build."""
    settings = [
        "VENV=",
        f"PYTHON={sys.executable}",
        f"NOTEBOOKS={NOTEBOOK} -x -n0",
        "MAKE=echo BUILD",
    ]
    done = subprocess.run(["make", "book", *settings], cwd=project, capture_output=True, text=True)
    return done.returncode, "BUILD html" in done.stdout, done.stdout


def alter(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def assert_stops(project, why):
    status, built, out = make_book(project)
    assert status != 0 and not built
    assert why in out


def test_the_unaltered_project_passes(project):
    status, built, out = make_book(project)
    assert (status, built) == (0, True), out


def test_an_altered_printed_value_stops_it(project):
    alter(project / PAPER / "published.csv", "52.33", "52.43")
    assert_stops(project, "AssertionError")


def test_an_altered_rate_stops_it(project):
    alter(project / PAPER / "model.py", '("S3", "S1", "r")', '("S3", "S1", "0.99*r")')
    assert_stops(project, "AssertionError")


@pytest.mark.parametrize(
    ("cleared", "why"),
    [
        ({"outputs": [], "execution_count": None}, "no stored output"),
        ({"outputs": []}, "Cell outputs differ"),
    ],
)
def test_a_stripped_notebook_stops_it(project, cleared, why):
    notebook = json.loads((project / NOTEBOOK).read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(cleared)
    (project / NOTEBOOK).write_text(json.dumps(notebook), encoding="utf-8")
    assert_stops(project, why)
