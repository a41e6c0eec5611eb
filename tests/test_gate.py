"""`make book` must stop, and build nothing, when a notebook no longer holds."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from tests.tools import need

ROOT = Path(__file__).parent.parent
NOTEBOOK = "notebooks/geometric_standby.ipynb"
PAPER = "relmodels/papers/geometric_standby"


@pytest.fixture
def project(tmp_path):
    for folder in ("relmodels", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    return tmp_path


def make_book(project, claims=""):
    """Run the real target on one notebook, with an echo standing in for the build.

    ``claims`` are further arguments of pytest.
    """
    need(shutil.which("make"), "make is not installed")
    settings = [
        "VENV=",
        f"PYTHON={sys.executable}",
        f"NOTEBOOKS={NOTEBOOK} -n0",
        f"CLAIMS={claims}",
        "MAKE=echo BUILD",
    ]
    done = subprocess.run(["make", "book", *settings], cwd=project, capture_output=True, text=True)
    return done.returncode, "BUILD html" in done.stdout, done.stdout


def alter(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert text.count(old) == 1
    path.write_text(text.replace(old, new), encoding="utf-8")


def assert_stops(project, why, options=""):
    status, built, out = make_book(project, options)
    assert status != 0 and not built
    assert why in out
    return out


def test_the_unaltered_project_passes(project):
    status, built, out = make_book(project)
    assert (status, built) == (0, True), out


def test_an_altered_printed_value_stops_it(project):
    alter(project / PAPER / "published.csv", "52.33", "52.43")
    assert_stops(project, "1 of the 5 published results moved")


def test_an_altered_rate_stops_it(project):
    alter(project / PAPER / "model.py", '("S3", "S1", "r")', '("S3", "S1", "0.99*r")')
    out = assert_stops(project, "2 of the 5 published results moved")
    assert "Cell outputs differ" in out  # the diagram comes first
    # Cells are counted, since pytest repeats each message in its summary when CI is set.
    stopped = set(re.findall(r"Cell (\d+): Cell execution caused an exception", out))
    assert len(stopped) == 1  # the gate: every other cell runs


def test_a_claim_that_fails_stops_it(project):
    (project / "test_claim.py").write_text("def test_claim():\n    assert 1 > 2\n")
    status, built, out = make_book(project, "test_claim.py -k test_claim")
    assert status != 0 and not built and "assert 1 > 2" in out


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
    assert_stops(project, why, "-x")


START = """
import os, numpy as np, pandas as pd, sympy
from relmodels import Model, show
from relmodels.study.chart import Chart
new, x, a = "CHANGED" in os.environ, np.linspace(0, 1, 51), sympy.Symbol("a")
def curve(y): return show.plot(Chart("", "T", "x", "y", pd.DataFrame({"y": y}, x)))
def drawn_by_hand(y): return show.picture(pd.DataFrame({"y": y}, x).plot())
def model(rate="2*a", up=(0, 1)):
    moves = [(0, 1, "a"), (1, 2, rate), (2, 0, 1)]
    return Model(parameters={"a": 1}, transitions=moves, initial=0, up=up)
"""
IGNORED = {"tags": ["nbval-ignore-output"]}
CELLS = [
    ("curve(x**3 if new else x)", {}, "FAILED"),
    ("curve(x * (1 + 1e-15 * new))", {}, "PASSED"),
    ("drawn_by_hand(x**3 if new else x)", {}, "FAILED"),
    ("drawn_by_hand(x * (1 + 1e-15 * new))", {}, "PASSED"),
    ("show.equations({a: a**2 if new else a**3})", {}, "FAILED"),
    ("model('3*a' if new else '2*a').steps().section()", {}, "FAILED"),
    ("model('3*a' if new else '2*a')", IGNORED, "FAILED"),
    ("show.diagram(model(up=[0] if new else [0, 1]))", IGNORED, "FAILED"),
    ("show.explorer(model('3*a' if new else '2*a'))", IGNORED, "FAILED"),
    ("show.explorer(model())", IGNORED, "PASSED"),
    (
        "drawn = show.diagram(model())\n"
        "moved = drawn.svg.replace(' x=\"', ' x=\"' + '1' * new)\n"
        "type(drawn)(moved, drawn.legend, drawn.alt)",
        IGNORED,
        "PASSED",
    ),
    ("show.estimates(model().simulate(seed=int(new), events=100_000))", IGNORED, "PASSED"),
]


def outcomes(folder, notebook, **environment):
    """What the book's settings of nbval make of each cell."""
    shutil.copy(ROOT / "notebooks/conftest.py", folder)
    nbformat.write(notebook, folder / "n.ipynb")
    check = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-v", "--color=no"]
    done = subprocess.run(check, cwd=folder, capture_output=True, env=os.environ | environment)
    assert b"caused an exception" not in done.stdout, done.stdout.decode()
    return re.findall(r"(?m)^n\S*::Cell \d+ (\w+)", done.stdout.decode())


def test_whatever_a_cell_shows_is_compared(tmp_path):
    cells = [nbformat.v4.new_code_cell(code, metadata=tags) for code, tags, _ in CELLS]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(START), *cells])
    NotebookClient(notebook).execute()
    assert outcomes(tmp_path, notebook, CHANGED="1") == ["PASSED", *(cell[2] for cell in CELLS)]


def test_the_font_cache_is_built_before_any_cell_could_announce_it(tmp_path):
    code = "import pathlib; assert list(pathlib.Path('cold').glob('fontlist*'))"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code, execution_count=1)])
    assert outcomes(tmp_path, notebook, MPLCONFIGDIR=str(tmp_path / "cold")) == ["PASSED"]
