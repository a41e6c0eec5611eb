"""The errata of a paper, generated from its verdicts."""

from collections.abc import Iterator

from ...show.verdicts import formula_finding, like, varying
from ...study.audit.verdict import Record
from ...typeset.maths import equations
from ...typeset.table import Table, by_columns
from ...typeset.words import greek, point
from .paper import Paper

_LONGEST = 1500
"""Characters of LaTeX beyond which a corrected formula is left to the chapter."""


def errata(paper: Paper, evidence: str) -> str:
    """Markdown that lists every discrepancy. ``evidence`` is the address of the chapter."""
    blocks = [
        f"## {paper.authors}",
        paper.citation,
        *_values(paper, evidence),
        *_formulas(paper, evidence),
    ]
    return "\n\n".join(blocks if len(blocks) > 2 else [*blocks, "We found no discrepancy."])


def _values(paper: Paper, evidence: str) -> Iterator[str]:
    groups: dict[tuple[str, str | None], list[Record]] = {}
    for record in paper.records():
        if record.verdict != "reproduced":
            groups.setdefault((record.item, record.cause), []).append(record)
    for (item, cause), records in groups.items():
        changing = varying(records)
        shared = {k: v for k, v in records[0].parameters.items() if k not in changing}
        why = f"The printed digits are obtained when {cause}." if cause else "We found no cause."
        yield f"**{item}**, at {point(shared)}. {why} [Evidence]({evidence})"
        columns = {
            "quantity": [greek(r.quantity) for r in records],
            "at": [
                point({k: v for k, v in r.parameters.items() if k not in shared}) for r in records
            ],
            "printed": [r.published for r in records],
            "corrected": [like(r.published, r.computed) for r in records],
        }
        table = by_columns(columns)
        yield Table(
            table.header, table.rows, "Corrected values" * (len(records) > 14)
        )._repr_html_()


def _formulas(paper: Paper, evidence: str) -> Iterator[str]:
    for record in paper.formulas():
        if record.verdict != "differs":
            continue
        name = f"{record.place}, {greek(record.symbol)}"
        finding = formula_finding(record).replace("*", r"\*")
        yield f"**{name}.** {finding} [Evidence]({evidence})"
        detail = [f"As printed: `{record.printed}`"]
        if record.mended:
            detail.append(f"Corrected: `{record.mended}`")
        elif (
            len(shown := equations({r"\text{corrected}": record.derived})._repr_latex_()) < _LONGEST
        ):
            detail.append(shown)
        else:
            detail.append("The corrected form is long. It is in the download of the formulas.")
        yield '<details class="solution"><summary>The printed and the corrected formula</summary>'
        yield from (*detail, "</details>")
