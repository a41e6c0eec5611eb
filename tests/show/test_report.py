import shutil
import subprocess
import sys

import nbformat
import pytest

from relmodels import Transition, papers
from relmodels.papers import automatic_repair
from tests.systems import AWKWARD, age_replacement, awkward, numbered, repaired
from tests.tools import need

FIXED = {"distribution": "deterministic", "value": 2}


@pytest.fixture
def table(tmp_path):
    (tmp_path / "t.csv").write_text("fail_rate,mtsf\n0.5,3.00\n0.25,5.1\n1/3,4.0\n")
    return tmp_path / "t.csv"


def test_the_notebook_passes_nbval(tmp_path, table, run):
    awkward().save(tmp_path / "m.yaml")
    options = ["--out", tmp_path / "r.ipynb", "--table", table, "--set", "fail_rate=0.4"]
    assert run("report", tmp_path / "m.yaml", *options)[0] == 0
    notebook = nbformat.read(tmp_path / "r.ipynb", 4)
    nbformat.validate(notebook)
    assert "<b>" not in notebook.cells[0].source and "$" not in notebook.cells[0].source
    assert "'fail_rate': 0.4" in notebook.cells[1].source
    assert any("2 reproduced, 0 explained, 1 unexplained" in cell.source for cell in notebook.cells)
    check = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-q", "r.ipynb"]
    done = subprocess.run(check, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("name", ["awkward", "general"])
def test_the_manuscript_compiles(tmp_path, table, name):
    need(shutil.which("pdflatex") and shutil.which("pdftotext"), "pdflatex or pdftotext is missing")
    model = awkward() if name == "awkward" else automatic_repair.general()
    model.report(tmp_path / "r.tex", table=table if name == "awkward" else None)
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "r.tex"],
        cwd=tmp_path,
        capture_output=True,
    )
    assert done.returncode == 0, done.stdout[-1500:]
    text = subprocess.check_output(["pdftotext", "r.pdf", "-"], cwd=tmp_path, text=True)
    assert "Closed forms" in text
    assert name != "awkward" or (AWKWARD[0] in text and "100%" in text and "$x$" in text)


def two_repairmen():
    moves = [
        (0, 1, 1),
        (1, 2, 1),
        Transition(1, 0, clock="a"),
        Transition(2, 0, clock="a"),
        Transition(2, 1, clock="b"),
    ]
    return numbered(
        3, moves, {2}, clocks={"a": FIXED, "b": {"distribution": "uniform", "low": 0, "high": 3}}
    )


@pytest.mark.parametrize(
    ("model", "phrases"),
    [
        (age_replacement, ["Left out: the race of clock", "<img"]),
        (
            lambda: repaired({"distribution": "general"}),
            ["<math", "has closed forms but no numbers"],
        ),
        (
            lambda: repaired({"distribution": "weibull", "shape": 2, "mean": 1}),
            ["no elementary formula"],
        ),
        (two_repairmen, ["These are simulated", "95% from"]),
        (lambda: numbered(2, [(0, 1, 1)], set()), ["the MTSF is inf", "no parameter"]),
        (
            lambda: papers.get("activation_standby").model(120),
            ["more than 60 states", "more than 200 states"],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:rounding leaves no digits")
def test_a_part_that_does_not_apply_is_left_out_with_its_reason(tmp_path, model, phrases):
    model().report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert [phrase for phrase in phrases if phrase not in page] == []


def test_a_bad_request_writes_nothing(tmp_path, run):
    awkward().save(tmp_path / "m.yaml")
    for options in (
        ["r.pdf"],
        ["r.html", "--table", tmp_path / "none.csv"],
        ["r.html", "--set", "fail_rate=-1"],
    ):
        assert (
            run("report", tmp_path / "m.yaml", "--out", tmp_path / options[0], *options[1:])[0] == 2
        )
    assert [path.name for path in tmp_path.iterdir()] == ["m.yaml"]
