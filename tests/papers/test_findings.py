"""The inventory: every equation and conclusion has a verdict, and every difference a finding."""

import re
from collections import Counter
from dataclasses import replace

import pytest

from relmodels import ModelError, papers
from relmodels.papers.common import errata, scores
from relmodels.papers.common.findings import Review
from relmodels.papers.common.sheets import checked
from tests.systems import standby

FORMULAS = {
    "activation_standby": (44, 12, 0),
    "automatic_repair": (96, 12, 5),
    "geometric_standby": (44, 6, 3),
    "inspection_parallel": (49, 5, 1),
    "server_refreshment": (37, 10, 0),
}
"""Identical, different and unreadable."""
GRADES = {
    "activation_standby": {
        "paper": "failure-rates mtsf-any-n crossings last-move stray-move",
        "copy": "activation-density sum-range first-case sum-index mtsf-index denominator "
        "working-state installation",
        "reading": "failed-state",
    },
    "automatic_repair": {
        "paper": "two-signs time-in-s6 return-to-s5 misplaced-m21",
        "copy": "lost-squares lost-bar one-sign lambda-for-gamma",
        "reading": "integral-signs partly-up",
    },
    "geometric_standby": {
        "paper": "two-values denominator busy-numerator",
        "copy": "busy-recursion stray-q mtsf-bracket lost-s",
        "reading": "cut-offs",
    },
    "inspection_parallel": {
        "paper": "first-rows",
        "copy": "lost-square numerator-label",
        "reading": "one-step",
    },
    "server_refreshment": {
        "paper": "mean-from-s1 mean-from-s2 busy-period profit-table stray-term",
        "copy": "sum-of-means",
        "reading": "uncounted-breaks",
    },
}
LAST_EQUATION = {
    "activation_standby": 27,
    "automatic_repair": 0,
    "geometric_standby": 41,
    "inspection_parallel": 28,
    "server_refreshment": 16,
}
"""As the papers number them. One numbers none."""
PLACES_AND_CONCLUSIONS = {
    "activation_standby": (27, 16),
    "automatic_repair": (35, 3),
    "geometric_standby": (22, 10),
    "inspection_parallel": (13, 9),
    "server_refreshment": (17, 19),
}

each_paper = pytest.mark.parametrize("name", FORMULAS)


@each_paper
def test_every_verdict_and_grade_is_pinned(name):
    paper = papers.get(name)
    counts = Counter(formula.verdict for formula in paper.formulas())
    assert (counts["identical"], counts["differs"], counts["unreadable"]) == FORMULAS[name]
    for grade, ids in GRADES[name].items():
        assert [f.id for f in paper.review.findings if f.certainty == grade] == ids.split()


@each_paper
def test_every_equation_has_a_verdict_or_a_reason(name):
    paper = papers.get(name)
    equations, numbers = paper.review.equations, set()
    assert (len(equations), len(paper.review.conclusions)) == PLACES_AND_CONCLUSIONS[name]
    lines = {formula.place for formula in paper.formulas() if formula.verdict != "unreadable"}
    assert lines <= {equation.place for equation in equations}
    for equation in equations:
        reason = equation.verdict == "definition" or (equation.verdict and equation.why)
        assert equation.place in lines or reason, equation.place
        if found := re.match(r"eq\. (?:1\.)?(\d+)(?:-(?:1\.)?(\d+))?", equation.place):
            numbers |= set(range(int(found[1]), int(found[2] or found[1]) + 1))
    assert numbers == set(range(1, LAST_EQUATION[name] + 1))


@each_paper
def test_every_difference_has_one_finding_a_grade_and_a_correction(name):
    paper = papers.get(name)
    slips = [s for f in paper.review.findings for s in (*f.formulas, *f.consequences)]
    wrong = [formula for formula in paper.formulas() if formula.verdict == "differs"]
    assert len(slips) == len(wrong) and all(f.mended and f.certainty for f in wrong)
    assert all(bool(r.certainty) == (r.verdict != "reproduced") for r in paper.records())
    for conclusion in paper.review.conclusions:
        assert bool(conclusion.certainty) == (conclusion.verdict in ("fails", "holds in part"))
    for slip in re.findall(r'<div class="rm-slip">.*?</div></div>', errata.findings(paper).html):
        assert r"\boxed" in slip and "<code>" not in slip, slip


def test_only_what_the_paper_shows_counts_as_wrong():
    counts = scores.counts(papers.get("inspection_parallel"))
    assert counts["values"] == {"right": 221, "paper": 25}
    assert (counts["formulas"]["paper"], counts["formulas"]["copy"]) == (0, 2)
    exact = [r for r in papers.get("activation_standby").records() if r.published == "3327.22"]
    assert [r.certainty for r in exact] == ["reading"]


REVIEW = """
findings:
  - id: square
    title: A square is lost.
    certainty: copy
    says: It is.
    formulas: [{place: eq. 1, symbol: mtsf, corrected: CORRECTED}]
"""


@pytest.mark.parametrize(
    ("text", "corrected", "message"),
    [
        ("mtsf = (2*λ + μ)/λ  # eq. 1", "mtsf = (2*λ + μ)/λ^3", "line 1: the correction"),
        ("mtsf = (2*λ + μ)/λ^2  # eq. 1", "mtsf = (2*λ + μ)/λ^2", "no line for mtsf differs"),
        ("p01 = 1  # eq. 1\np10 = 1", "mtsf = 1", "line 2: this identity of ours"),
        ("N = mu0  # eq. 1", "mtsf = 1", "unknown parameter"),
    ],
)
def test_a_finding_that_the_model_does_not_bear_out_is_refused(text, corrected, message):
    review = Review.read(REVIEW.replace("CORRECTED", corrected))
    with pytest.raises(ModelError, match=message):
        checked({"model": (text, standby())}, review)


def test_a_difference_with_no_finding_still_reaches_the_errata():
    paper = replace(papers.get("inspection_parallel"))
    vars(paper)["review"] = Review()
    page = errata.errata(paper, "chapter.html")
    assert page.count("not yet graded") == 6 and "0.11352" in page
