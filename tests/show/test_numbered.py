"""A derivation's equations have one number in every form, and its lines stay within the page."""

import re
from importlib.resources import files

import pytest
import sympy

from relmodels import Model, load, papers
from relmodels.typeset.maths import latex_terms
from tests.show.test_manuscript import compiled
from tests.systems import numbered, queue, repaired

GENERAL = {"distribution": "general"}


def crowded():
    """Thirty ways out of one state, which make a wide exponent and a wide denominator."""
    rates = {f"alpha{k}": k + 1 for k in range(30)}
    moves = [(0, 1, " + ".join(rates)), (0, 2, 1), (1, 2, "*".join(rates)), (1, 0, 1), (2, 0, 1)]
    return numbered(3, moves, {2}, parameters=rates)


MODELS = {
    "crowded": crowded,
    "convolutions": lambda: queue(7, GENERAL),
    "integrals": lambda: load(files("relmodels.files") / "examples/proof_test.yaml"),
    "discrete": papers.get("geometric_standby").model,
}


def test_every_form_has_the_same_numbers(tmp_path):
    model = repaired(GENERAL)
    steps = model.steps()
    for suffix in ("html", "tex", "ipynb"):
        model.report(tmp_path / f"r.{suffix}")
    page, manuscript, notebook = (
        (tmp_path / f"r.{suffix}").read_text(encoding="utf-8")
        for suffix in ("html", "tex", "ipynb")
    )
    equations = [line for line in str(steps).splitlines() if re.match(r"\S+( \+ \S+)* = ", line)]
    expected = [str(k + 1) for k in range(len(equations))]
    for pattern, form in (
        (r"(?m) \((\d+)\)$", str(steps)),
        (r"\\tag\{(\d+)\}", steps.latex()),
        (r"\\tag\{(\d+)\}", manuscript),
        (r"quad \((\d+)\)", steps._repr_html_()),
        (r"quad \((\d+)\)", notebook),
        (r"<td>\((\d+)\)</td>", page),
    ):
        assert re.findall(pattern, form) == expected
    (number,) = re.findall(r"mtsf = N0/D0 +\((\d+)\)", str(steps.section("mtsf")))
    assert rf"\frac{{N_{{0}}}}{{D_{{0}}}} \tag{{{number}}}" in steps.latex()


@pytest.mark.parametrize("name", MODELS)
def test_no_line_runs_past_the_page(name, tmp_path):
    steps = MODELS[name]().steps()
    assert max(map(len, str(steps).splitlines())) == 80
    (tmp_path / "r.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{steps.latex()}"
        r"\end{document}",
        encoding="utf-8",
    )
    assert "Overfull" not in compiled(tmp_path / "r.tex")[1]


def test_an_equation_that_was_broken_still_holds(tmp_path):
    model = crowded()
    shown = re.findall(r"(?m)^(?:p|m|mu)\d+ = .*(?:\n    .*)*", str(model.steps()))
    assert sum("\n" in equation for equation in shown) > 2
    (tmp_path / "f.txt").write_text("\n".join(shown), encoding="utf-8")
    assert {record.verdict for record in model.check_formulas(tmp_path / "f.txt")} == {"reproduced"}


def test_a_term_that_was_cut_keeps_its_value():
    rates = sympy.symbols("a1:21")
    model = Model(
        parameters=dict.fromkeys(map(str, rates), 1),
        transitions=[("up", "down", str(sum(rates)))],
        initial="up",
        up=["up"],
    )
    form = 1 - rates[0] * sympy.exp(-sum(rates)) / (1 + sum(rates)) ** 2
    pieces = latex_terms(form)
    assert len(pieces) > 30
    assert model.check_formula(f"{form} = {''.join(pieces)}").verdict == "reproduced"
