"""The count of the verdicts on all the papers. What rests on a reading of ours is not scored."""

from collections import Counter
from collections.abc import Iterable

from ...typeset.table import Rich, Table
from .errata import all_findings
from .paper import Paper

_SCORE = {"paper": "wrong", "copy": "in doubt", None: "in doubt", "reading": "not judged"}
_WORDS = ("right", "in part", "wrong", "in doubt", "not judged")
_KINDS = ("slips", "values", "formulas", "conclusions")


def counts(paper: Paper) -> dict[str, Counter[str]]:
    """The slips, and the values, formulas and conclusions, by the words of the scorecard."""
    formulas = {"identical": "right", "unreadable": "not judged"}
    claims = {"holds": "right", "cannot be tested": "not judged"}
    return {
        "slips": Counter(_SCORE[f.certainty] for f in all_findings(paper)),
        "values": Counter(
            "right" if r.verdict == "reproduced" else _SCORE[r.certainty] for r in paper.records()
        ),
        "formulas": Counter(
            formulas.get(f.verdict) or _SCORE[f.certainty] for f in paper.formulas()
        ),
        "conclusions": Counter(
            "in part"
            if (c.verdict, c.certainty) == ("holds in part", "paper")
            else claims.get(c.verdict) or _SCORE[c.certainty]
            for c in paper.review.conclusions
        ),
    }


def _slips(count: Counter[str]) -> Rich:
    doubt = f"and {count['in doubt']} in doubt" if count["in doubt"] else ""
    return Rich(
        f"{count['wrong']} {doubt}".strip(),
        f'<span class="rm-score"><strong>{count["wrong"]}</strong> {doubt}</span>',
    )


def _bar(count: Counter[str], slips: int = 0) -> Rich:
    """The shares as a bar, over the counts. ``slips`` is the number behind the wrong values."""
    shares = {word: count[word] for word in _WORDS if count[word]}
    cause = {"wrong": f" from {slips} slip{'s' if slips > 1 else ''}"} if slips else {}
    phrases = {word: f"{n} {word}{cause.get(word, '')}" for word, n in shares.items()}
    colour = {word: "rm-" + word.replace(" ", "-") for word in shares}
    bar = "".join(f'<i class="{colour[word]}" style="flex:{n}"></i>' for word, n in shares.items())
    lines = "<br>".join(f'<i class="rm-key {colour[k]}"></i>{text}' for k, text in phrases.items())
    inner = f'<span class="rm-bar">{bar}</span>{lines}' if shares else "none in our copy"
    return Rich(
        ", ".join(phrases.values()) or "none in our copy", f'<span class="rm-score">{inner}</span>'
    )


def scorecard(papers: Iterable[Paper]) -> Table:
    """A row per paper. Only what a paper itself shows to be wrong counts as wrong."""
    rows, behind = {}, {}
    for paper in papers:
        rows[paper.authors] = counts(paper)
        behind[paper.authors] = sum(
            f.certainty == "paper" and bool(f.values or f.adds_to) for f in paper.review.findings
        )
    rows["all"] = {kind: sum((row[kind] for row in rows.values()), Counter()) for kind in _KINDS}
    behind["all"] = sum(behind.values())
    cells = [
        (
            name,
            _slips(row["slips"]),
            _bar(row["values"], behind[name]),
            _bar(row["formulas"]),
            _bar(row["conclusions"]),
        )
        for name, row in rows.items()
    ]
    return Table(("paper", *_KINDS), cells, fold=False)
