"""A report for pdfLaTeX, in one file: its figures are drawn with TikZ."""

from collections.abc import Iterator
from typing import Any

from ...model.system import System
from ...typeset.document import Document
from ...typeset.maths import Equations, width
from ...typeset.pdflatex import for_pdflatex, unsettable
from ...typeset.table import Table, text_of
from ...typeset.words import escaped
from ..diagrams import Diagram
from ..plots import Picture
from . import tikz
from .sections import Section

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}\usepackage[T1]{fontenc}}{}
\usepackage{amsmath,longtable}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
"""
_COLUMNS = 6
_CHARACTERS = 85
"""What fits on one line of a table."""
_WIDEST = 1000
"""Characters in a line of a formula. At about twice this, TeX stops with an error."""


def render(model: System, sections: list[Section]) -> str:
    """The document."""
    body = "\n\n".join(
        f"\\section{{{title}}}\n" + "\n\n".join(_part(model, part.value) for part in parts)
        for title, parts in sections
    )
    title = f"\\title{{{escaped(model.name)}}}\\author{{}}\\date{{}}"
    if unsettable(title + body):
        body = f"(U+\\dots) is the code point of a character that pdfLaTeX cannot set.\n\n{body}"
    start = f"{_PREAMBLE}{tikz.PREAMBLE}{title}\n\\begin{{document}}\n\\maketitle"
    return for_pdflatex(f"{start}\n\n{body}\n\n\\end{{document}}\n")


def _part(model: System, value: Any) -> str:
    if isinstance(value, str):
        return escaped(value)
    if isinstance(value, Equations | Document):
        if _widest(value) > _WIDEST:
            return "Left out: a formula is far too wide for a page. It is in the HTML report."
        return value.source()
    if isinstance(value, Table):
        return "\n".join(_tables(value))
    if isinstance(value, Diagram):
        return f"{tikz.diagram(model)}\n{escaped(value.legend)}"
    if isinstance(value, Picture):
        return tikz.plot(value.chart)
    return "Left out: the explorer needs a browser, and is in the HTML report."


def _widest(value: Any) -> float:
    if isinstance(value, Document):
        return max(
            (_widest(part) for parts in value.sections.values() for part in parts), default=0
        )
    lines = value.lines if isinstance(value, Equations) else ()
    return max((width(left + right) for left, right in lines), default=0)


def _length(text: str) -> int:
    return len(text) + len("U+0000()") * len(unsettable(text))


def _tables(table: Table) -> Iterator[str]:
    """A wide table is cut into several that share its first column."""
    for first in range(1, max(len(table.header), 2), _COLUMNS):
        kept = [0, *range(first, min(first + _COLUMNS, len(table.header)))]
        rows = [[text_of(row[i]) for i in kept] for row in (table.header, *table.rows)]
        widths = [max(map(_length, column)) for column in zip(*rows, strict=True)]
        room = max(_CHARACTERS - sum(w + 3 for w in widths if w <= 20), 20) / max(
            sum(w > 20 for w in widths), 1
        )
        kinds = (
            "r" if table.numeric()[i] else "l" if w <= max(room, 20) else f"p{{{room / 2:.0f}em}}"
            for i, w in zip(kept, widths, strict=True)
        )
        head, *body = (" & ".join(map(escaped, row)) + r" \\" for row in rows)
        yield "\n".join(
            [
                f"\\begin{{longtable}}{{{''.join(kinds)}}}",
                head + r" \hline",
                *body,
                r"\end{longtable}",
            ]
        )
