"""A paper's notice of correction, and the parts of it that its chapter shows."""

import html
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from ...model.errors import ModelError
from ...show.printed import beside
from ...study.audit.formulas import FormulaRecord
from ...study.audit.verdict import Printed, Record
from ...typeset.document import Prose, displayed_html
from ...typeset.maths import Equations
from ...typeset.table import Table
from ...typeset.words import in_html
from . import corrected
from .corrected import cell
from .findings import Finding, Review, Slip, Values
from .paper import Paper

SURE = {
    "paper": "shown by the paper itself",
    "copy": "possibly a fault of our copy",
    "reading": "resting on a reading of ours",
    None: "not yet graded",
}


@dataclass(frozen=True)
class Notice:
    """A part of a page. Its plain form lists what it says, so that nbval sees a change."""

    html: str
    text: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html


def all_findings(paper: Paper) -> list[Finding]:
    """The surest first. What no finding of the paper's claims becomes one, with no grade."""
    found = list(paper.review.findings)
    groups: dict[tuple[str, str | None], list[str]] = {}
    for record in paper.records():
        if record.verdict != "reproduced" and not record.finding:
            groups.setdefault((record.item, record.cause), []).append(record.published)
    for (item, cause), published in groups.items():
        says = f"The printed digits are obtained when {cause}." if cause else "We found no cause."
        values = (Values(item=item, published=tuple(published)),)
        found.append(Finding(id="", title=item, certainty=None, says=says, values=values))
    for f in paper.formulas():
        if f.verdict == "differs" and not f.finding:
            slips = (Slip(place=f.place, symbol=f.symbol),)
            says = f.note or "It differs from the model."
            found.append(Finding(id="", title=f.place, certainty=None, says=says, formulas=slips))
    return sorted(found, key=lambda finding: list(SURE).index(finding.certainty))


def _slip(review: Review, slip: Slip, record: FormulaRecord) -> str:
    """The formula as printed, above its correction."""
    if slip.shown:
        pair = [
            f'<div class="math">\\[{html.escape(x.strip())}\\]</div>'
            for x in (slip.shown.printed, slip.shown.corrected)
        ]
    else:
        mended = record.mended or str(record.derived).replace("**", "^")
        lines = [
            line if "=" in line else f"{record.symbol} = {line}" for line in mended.split("; ")
        ]
        try:
            rows = beside(f"{record.symbol} = {record.printed}", lines, review.notation, slip.left)
            pair = [displayed_html(Equations(tuple(some))) for some in rows]
        except ModelError:  # a symbol from Python may be any label
            pair = [
                f"<p><code>{in_html(text)}</code></p>" for text in (str(record.printed), mended)
            ]
    pair = [re.sub(r"\s*\n\s*", " ", part) for part in pair]
    should = "and on our reading should be" if record.certainty == "reading" else "and should read"
    return (
        f'<div class="rm-slip"><p>Our copy of {in_html(record.place)} reads</p>{pair[0]}'
        f"<p>{should}</p>{pair[1]}</div>"
    )


def _grade(certainty: str | None) -> str:
    return f'<span class="rm-grade rm-{certainty}">{SURE[certainty]}</span>'


def _folded(summary: str, *parts: str) -> str:
    return (
        f'<details class="solution"><summary>{in_html(summary)}</summary>{"".join(parts)}</details>'
    )


def _corrected(paper: Paper, record: Record) -> Record:
    finding = paper.review.of_value(record)
    if finding is None or finding.under is None:
        return record
    printed = Printed(record.item, record.quantity, record.parameters, "")
    return replace(record, computed=paper.deviations[finding.under](printed))


def _values(paper: Paper, finding: Finding) -> list[Record]:
    return [
        _corrected(paper, r)
        for r in paper.records()
        if r.verdict != "reproduced"
        and (r.finding or "") == finding.id
        and any(values.hold(r) for values in finding.values)
    ]


def _finding(paper: Paper, number: int, finding: Finding) -> Iterator[str]:
    review, records = paper.review, {(r.place, r.symbol): r for r in paper.formulas()}
    grade = _grade(finding.certainty)
    title = Prose(finding.title).html()
    yield f'<p class="rm-finding"><strong>{number}. {title}</strong> {grade}</p>'
    yield from (f"<p>{Prose(part).html()}</p>" for part in finding.says.strip().split("\n"))
    yield from (_slip(review, slip, records[slip.place, slip.symbol]) for slip in finding.formulas)
    if finding.consequences:
        places = _and(dict.fromkeys(slip.place for slip in finding.consequences))
        slips = (_slip(review, s, records[s.place, s.symbol]) for s in finding.consequences)
        yield _folded(f"It carries over to {places}", *slips)
    values = _values(paper, finding)
    if tabled := Counter(r.item for r in values if r.item in review.tables):
        counts = (f"{count} values of {item}" for item, count in tabled.items())
        yield f"<p>It changes {in_html(_and(counts))}.</p>"
    if loose := [r for r in values if r.item not in review.tables]:
        yield corrected.listed(review, loose, paper.records())._repr_html_()


def _and(words: Iterable[str]) -> str:
    *rest, last = words
    return f"{', '.join(rest)} and {last}" if rest else last


def findings(paper: Paper, *chosen: str) -> Notice:
    """The findings, or those with the ``chosen`` ids, under their numbers in the errata."""
    numbered = list(enumerate(all_findings(paper), 1))
    for name in set(chosen) - {finding.id for _, finding in numbered}:
        raise ModelError(f"{paper.name} has no finding {name!r}")
    numbered = [(k, finding) for k, finding in numbered if not chosen or finding.id in chosen]
    return Notice(
        "\n".join(part for pair in numbered for part in _finding(paper, *pair)),
        "\n".join(
            f"{k}. {f.id} ({f.certainty}): {len(_values(paper, f))} values" for k, f in numbered
        ),
    )


def table(paper: Paper, item: str) -> Table:
    """A table in the paper's own layout, with its corrections."""
    records = [_corrected(paper, record) for record in paper.records(item)]
    return corrected.table(paper.review, records, paper.review.tables[item])


def equations(paper: Paper) -> Table:
    """Every equation of the paper, with its verdict or the reason why it has none."""
    numbers, rows = {f.id: k for k, f in enumerate(all_findings(paper), 1)}, []
    for equation in paper.review.equations:
        here = [r for r in paper.formulas() if r.place == equation.place and r.verdict == "differs"]
        see = sorted({numbers[r.finding] for r in here if r.finding})
        verdict = f"see finding{'s' * (len(see) > 1)} {_and(map(str, see))}" if see else "differs"
        why = cell(equation.why) if equation.why else ""
        rows.append(
            (
                equation.place,
                cell(equation.about),
                verdict if here else equation.verdict or "holds",
                why,
            )
        )
    return Table(("place", "what it gives", "verdict", "remark"), rows, "Every equation", fold=True)


def conclusions(paper: Paper, changed: bool = False) -> Notice:
    """Each stated conclusion with its verdict; with ``changed``, those that do not hold."""
    chosen = [
        c
        for c in paper.review.conclusions
        if not changed or c.verdict in ("fails", "holds in part")
    ]
    items = (
        f"<li>“{Prose(c.quote).html()}” ({in_html(c.place)}) <strong>This {c.verdict}</strong>"
        + f". {Prose(c.why).html()} {_grade(c.certainty) * bool(c.certainty)}</li>"
        for c in chosen
    )
    text = "\n".join(f"{c.place}: {c.verdict}" for c in chosen)
    return Notice(f'<ul class="rm-claims">{"".join(items)}</ul>' * bool(chosen), text)


def errata(paper: Paper, evidence: str) -> str:
    """The notice of correction, as Markdown. ``evidence`` is the address of the chapter."""
    found, review = all_findings(paper), paper.review
    blocks = [f"## {paper.authors}", paper.citation]
    if not found:
        return "\n\n".join([*blocks, "We found no discrepancy."])
    blocks += [f"{review.summary.strip()} [The chapter]({evidence}) has the evidence.".strip()]
    shown = {grade: list[str]() for grade in SURE}
    for number, finding in enumerate(found, 1):
        shown[finding.certainty] += _finding(paper, number, finding)
    blocks.append("\n".join([*shown["paper"], *shown[None]]))
    for grade in ("copy", "reading"):
        if count := sum(finding.certainty == grade for finding in found):
            summary = f"{count} point{'s' * (count > 1)} in doubt, {SURE[grade]}"
            blocks.append(_folded(summary, *shown[grade]))
    for item in review.tables:
        if any(record.verdict != "reproduced" for record in paper.records(item)):
            whole = table(paper, item)
            blocks.append(_folded(whole.caption, replace(whole, caption="")._repr_html_()))
    if changed := conclusions(paper, changed=True).html:
        blocks += ["**Conclusions that change**", changed]
    return "\n\n".join(blocks)
