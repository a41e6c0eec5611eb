"""One source as a `Grid`, from the reader that fits it."""

import re
from collections.abc import Container
from os import PathLike
from typing import Any

from ....files.text import Notes, decode, read_bytes
from ....model import ModelError
from .. import MAX_VALUES, Grid
from ..markup import marked_up, plain, repaired
from ..numerals import is_numeral
from ..pages.finder import grid_of
from ..pages.words import LIGATURES, typed_pages
from ..vocabulary import Vocabulary
from .delimited import split
from .frames import rows_of
from .workbook import sheet_rows


def page_numbers(pages: object) -> Container[int]:
    """The pages that a text names, or all.

    >>> sorted(page_numbers("4-6, 9"))
    [4, 5, 6, 9]
    """
    if pages is None:
        return range(10**9)
    parts = [
        re.fullmatch(r" *([1-9]\d{0,3})(?:[-–](\d{1,4}))? *", p) for p in str(pages).split(",")
    ]
    ranges = [range(int(part[1]), int(part[2] or part[1]) + 1) if part else () for part in parts]
    if not all(ranges):
        raise ModelError(f"--pages takes numbers from 1 on, such as 4-7,9, not {pages!r:.60}")
    return set().union(*ranges)


def read_grid(
    notes: Notes,
    source: Any,
    vocabulary: Vocabulary,
    encoding: str | None,
    sheet: str | None,
    pages: object,
) -> tuple[Grid, str]:
    """The rows of a source, and the delimiter of its cells.

    A workbook has none. Other sources that need none count as separated by commas.
    """
    if not isinstance(source, str | PathLike):
        return rows_of(notes, source, vocabulary), ","
    data, wanted = read_bytes(notes.path), page_numbers(pages)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise notes.fault(None, "it is an old or an encrypted workbook; save it as xlsx or CSV")
    if data[:1024].lstrip().startswith(b"%PDF"):
        from ..pages.pdf import pdf_pages

        return grid_of(notes, pdf_pages(notes, data, wanted), vocabulary, wanted, pdf=True), " "
    if pages is not None and b"\f" not in data:
        raise notes.fault(None, "it has no pages for --pages to choose from")
    if data.startswith(b"PK\x03\x04"):
        return sheet_rows(notes, data, vocabulary, sheet), ""
    # pdftotext ends with a form feed, and passes on the codes of odd glyphs. UTF-16 needs its 0s.
    if data.endswith(b"\f") and not data.endswith(b"\0\f"):
        data = re.sub(rb"[\0-\x08\x0e-\x1f]", lambda m: LIGATURES.get(m[0][0], " ").encode(), data)
    text = repaired(decode(notes.path, data, encoding))
    if grid := marked_up(notes, text):
        return grid, ","
    if not (found := split(notes, text, vocabulary, 2 * MAX_VALUES)):
        return grid_of(notes, typed_pages(text), vocabulary, wanted, pdf=False), " "
    grid, delimiter = found
    return [(line, [*map(_bare, cells)]) for line, cells in grid], delimiter


def _bare(cell: str) -> str:
    """A number without the markup that it kept when it was copied."""
    marked = "\\" in cell[:100] or cell.startswith("**")
    return text if marked and is_numeral(text := plain(cell)) else cell
