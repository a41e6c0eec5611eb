"""One table, for a page and for a terminal."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .words import in_html, inline_html, number

_FOLD = 14
"""A page folds a table with more rows than this."""


class Digits(str):
    """A number that is already text."""


@dataclass(frozen=True)
class Rich:
    """A cell with markup of our own making, and its plain text."""

    text: str
    html: str


def formula_cell(text: str, latex: str) -> Rich:
    """A cell of mathematics."""
    return Rich(text, inline_html(latex))


@dataclass(frozen=True)
class Table:
    """Rows under a header. A cell is a number, `Rich`, or text, which is always escaped."""

    header: Sequence["str | Rich"]
    rows: Sequence[Sequence[Any]]
    caption: str = ""
    fold: bool = True

    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""

        def is_number(cell: Any) -> bool:
            return cell is not None and (
                isinstance(cell, Digits) or not isinstance(cell, str | Rich)
            )

        return [any(is_number(row[i]) for row in self.rows) for i in range(len(self.header))]

    def __str__(self) -> str:
        lines = [[text_of(cell) for cell in row] for row in (self.header, *self.rows)]
        lines = [["".join(c if c.isprintable() else " " for c in t) for t in row] for row in lines]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        lines.insert(1, ["-" * width for width in widths])
        align = [str.rjust if numeric else str.ljust for numeric in self.numeric()]
        rows = (
            "  ".join(a(cell, w) for a, cell, w in zip(align, line, widths, strict=True)).rstrip()
            for line in lines
        )
        return "\n".join([self.caption, *rows] if self.caption else rows)

    def __repr__(self) -> str:
        return f"<table of {len(self.rows)} rows>"

    def _repr_html_(self) -> str:
        kinds = [' class="number"' if numeric else "" for numeric in self.numeric()]

        def line(tag: str, cells: Sequence[Any]) -> str:
            inner = (c.html if isinstance(c, Rich) else _unbroken(text_of(c)) for c in cells)
            parts = (f"<{tag}{kind}>{c}</{tag}>" for kind, c in zip(kinds, inner, strict=True))
            return f"<tr>{''.join(parts)}</tr>\n"

        body = "".join(line("td", row) for row in self.rows)
        table = (
            f'<div class="rm-scroll" tabindex="0"><table>\n<thead>{line("th", self.header)}</thead>'
            f"<tbody>\n{body}</tbody></table></div>"
        )
        caption = in_html(self.caption)
        if self.fold and len(self.rows) > _FOLD:
            summary = f"<summary>{caption or 'Show the table'} ({len(self.rows)} rows)</summary>"
            return f'<details class="rm-table">{summary}{table}</details>'
        heading = f'<p class="rm-caption">{caption}</p>' if caption else ""
        return f'<div class="rm-table">{heading}{table}</div>'


def _unbroken(text: str) -> str:
    """A name and its value stay on one line."""
    return re.sub(r"(?<=\S) = (?=[-\d])", "&#160;=&#160;", in_html(text))


def text_of(cell: Any) -> str:
    """A cell as plain text."""
    return cell.text if isinstance(cell, Rich) else number(cell)


def by_columns(columns: Mapping[str, Sequence[Any]], caption: str = "") -> Table:
    """A table from its columns, without those that are blank throughout."""
    kept = {name: cells for name, cells in columns.items() if any(cell != "" for cell in cells)}
    return Table(list(kept), list(zip(*kept.values(), strict=True)), caption)
