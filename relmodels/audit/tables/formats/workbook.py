"""The cells of an xlsx workbook, as the text that a spreadsheet shows."""

import io
import re
from typing import Any
from zipfile import ZipFile

import openpyxl

from ....files.text import Notes
from ....model import ModelError, listing, quietly, unknown
from .. import Grid
from ..numerals import Displayed
from ..rows import find_header, holds_numbers, looks_like_values
from ..vocabulary import Vocabulary
from .numberformats import displayed

MAX_UNPACKED = 100_000_000
MAX_CELLS = 2_000_000


def sheet_rows(notes: Notes, data: bytes, vocabulary: Vocabulary, wanted: str | None) -> Grid:
    """The rows of the sheet that is ``wanted``, or else of the one that has a known heading."""
    try:
        archive = ZipFile(io.BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED:
            raise notes.fault(None, f"it unpacks to more than {MAX_UNPACKED // 10**6} MB")
        with quietly():  # about styles and extensions
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            ruled = _has_format_rules(archive)
            titles = [sheet.title for sheet in values.worksheets]
            sheets = {
                title: _rows(notes, values[title], formulas[title])
                for title in titles
                if values[title].sheet_state == "visible" or title == wanted
            }
    except ModelError:
        raise
    except Exception as error:  # a damaged archive fails in any of several libraries
        raise notes.fault(None, f"it is not a readable xlsx workbook ({error!s:.80})") from None
    if wanted is None:
        filled = [*filter(sheets.get, sheets)]
        fitting = [title for title in filled if find_header(sheets[title], vocabulary)[1][0]]
        if fitting[1:]:
            several = listing(map(repr, fitting))
            raise notes.fault(None, f"sheets {several} all hold tables; choose one with --sheet")
        if not filled:
            return []
        wanted = (fitting or filled)[0]
        for title in titles:
            if title not in sheets:
                notes.add(None, f"skipped the hidden sheet {title!r}")
            elif title != wanted and any(holds_numbers(cells) for _, cells in sheets[title]):
                notes.add(None, f"skipped the sheet {title!r}, where no heading is known")
                if sum(any(map(looks_like_values, cells)) for _, cells in sheets[title]) > 1:
                    notes.leave(None, "table", f"the sheet {title!r}; --sheet chooses one")
    elif wanted not in sheets:
        raise notes.fault(None, unknown("sheet", wanted, titles))
    if ruled:
        notes.add(None, "conditional formatting of numbers is not applied")
    for line, cells in sheets[wanted]:
        for cell in cells:
            if isinstance(cell, Displayed) and cell.note:
                notes.add(line, cell.note)
    return sheets[wanted]


def _has_format_rules(archive: ZipFile) -> bool:
    """Whether a rule may override a cell's format. Read-only openpyxl does not load the rules."""
    parts = [archive.read(name) for name in archive.namelist() if re.match(r"xl/.*\.xml$", name)]
    styles = [style for part in parts for style in re.split(rb"<dxf\b", part)[1:]]
    used = {int(n) for part in parts for n in re.findall(rb'<cfRule [^<>]*dxfId="(\d+)"', part)}
    return any(b"<numFmt " in style for at, style in enumerate(styles) if at in used)


def _rows(notes: Notes, values: Any, formulas: Any) -> Grid:
    """The rows that are not empty, of a sheet that was loaded with and without its formulas."""
    values.reset_dimensions()  # a file may understate them
    formulas.reset_dimensions()
    rows, count = [], 0
    for line, (cells, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        count += len(cells) + 1
        if count > MAX_CELLS:
            raise notes.fault(line, f"sheet {values.title!r} has more than {MAX_CELLS:,} cells")
        texts = [*map(_text, cells, sources)]
        if any(map(str.strip, texts)):
            rows.append((line, texts))
    return rows


def _text(cell: Any, source: Any) -> str:
    """A cell's text. ``source`` is the same cell with its formula."""
    value = cell.value
    if value is None and source.data_type == "f" and cell.data_type != "str":
        return "a formula with no saved result"
    if cell.data_type == "d":  # also what Excel makes of a typed 1/9
        return f"the date or time {value}".removesuffix(" 00:00:00")
    if type(value) not in (int, float):
        return "" if value is None else str(value)
    # openpyxl's copy of the built-in accounting format lacks the semicolons between sections.
    return displayed(value, (cell.number_format or "General").replace(")_(", ");_("))
