"""The count of the verdicts on all the papers, by how sure we are."""

from collections import Counter
from collections.abc import Iterable

from ...typeset.table import Table
from .errata import all_findings
from .paper import Paper


def counts(paper: Paper) -> dict[str, Counter[str | None]]:
    """Values, formulas and conclusions: under ``right``, or under the certainty that they are not.

    A slip in the formulas counts once, however many it spoils.
    """
    formulas = Counter(f.certainty for f in all_findings(paper) if f.formulas)
    right = sum(formula.verdict == "identical" for formula in paper.formulas())
    outcome = {"holds": "right", "cannot be tested": "open"}
    return {
        "values": Counter(
            "right" if r.verdict == "reproduced" else r.certainty for r in paper.records()
        ),
        "formulas": Counter[str | None](right=right) + formulas,
        "conclusions": Counter(
            outcome.get(c.verdict, c.certainty) for c in paper.review.conclusions
        ),
    }


def _cell(count: Counter[str | None]) -> str:
    unsure = count["copy"] + count["reading"] + count[None]
    parts = {"right": count["right"], "wrong": count["paper"], "in doubt": unsure}
    return ", ".join(f"{n} {word}" for word, n in parts.items() if n) or "none"


def scorecard(papers: Iterable[Paper]) -> Table:
    """Only what a paper itself shows to be wrong counts as wrong. The rest is in doubt."""
    rows = {paper.authors: counts(paper) for paper in papers}
    kinds = ("values", "formulas", "conclusions")
    rows["all"] = {kind: sum((row[kind] for row in rows.values()), Counter()) for kind in kinds}
    cells = [(name, *(_cell(row[kind]) for kind in kinds)) for name, row in rows.items()]
    return Table(("paper", *kinds), cells, fold=False)
