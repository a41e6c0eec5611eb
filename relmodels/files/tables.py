"""Tables of printed values: a column per parameter and per measure, and a row per point.

Every number in a table is read, or else a note or an error names its line or its column.
"""

import math
import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from ..model.errors import ModelError, listing, unknown
from ..model.system import System
from ..model.values import Number, as_number
from ..study.audit.verdict import Printed
from . import numerals
from .delimited import split
from .frames import rows_of
from .headings import Columns, Names, Row, Rows, find_header, read_header
from .numerals import Shown, is_numeral
from .text import Notes, decode, fault, read_bytes
from .workbook import sheets

MAX_VALUES = 200_000

Source = str | PathLike[str] | Iterable[Mapping[str, Any]]
_ROW_NAMES = re.compile(r"|Unnamed: \d+(\.\d+)?|index|level_\d+|X|\.\.\.1")
"""The headings that pandas and R give to the numbers of rows."""


def read_table(
    table: Source,
    system: System,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> list[Printed]:
    """Read a CSV, TSV or xlsx file, or a table from Python. ``decimal`` is ``"."`` or ``","``."""
    path, names = Path(table if isinstance(table, str | PathLike) else "the table"), Names(system)
    if decimal not in (None, ".", ","):
        raise ModelError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    with Notes(path) as notes:
        delimiter: str | None = ","
        if not isinstance(table, str | PathLike):
            rows = rows_of(notes, table, names)
        elif (data := read_bytes(path)).startswith(b"\xd0\xcf\x11\xe0"):
            raise fault(path, None, "it is an old or an encrypted workbook; save it as xlsx or CSV")
        elif data.startswith(b"PK\x03\x04"):
            rows, delimiter = _pick_sheet(notes, data, names, sheet), None
        else:
            rows, delimiter = split(notes, decode(path, data, encoding), names, 2 * MAX_VALUES)
        if not rows:
            raise fault(path, None, "it is empty")
        header, body = _trim(notes, rows, names)
        columns = read_header(path, header, names)
        cells = [cell for _, cells in body for cell in cells]
        if len(cells) > 20 * MAX_VALUES or len(body) > MAX_VALUES:
            raise fault(path, None, f"it has more than {MAX_VALUES:,} values")
        typed = (cell for cell in cells if not isinstance(cell, Shown))
        marks = {decimal} if decimal else numerals.decimal_marks(typed)
        # With no point anywhere, 1,234 is as likely a decimal as a thousand.
        pointed = delimiter is None or (delimiter != ";" and any("." in cell for cell in cells))
        reader = _Values(notes, columns, system, marks, pointed)
        printed = [value for row in body for value in reader.read(row)]
        if not printed:
            raise fault(path, header[0], "there are no values under the header")
        return printed


def _pick_sheet(notes: Notes, data: bytes, names: Names, wanted: str | None) -> Rows:
    path, found = notes.path, sheets(notes.path, data, wanted)
    if wanted is None:
        filled = [title for title, sheet in found.items() if sheet.rows]
        fitting = [title for title in filled if find_header(found[title].rows, names)[1][0] > 0]
        if len(fitting) > 1:
            titles = listing(map(repr, fitting))
            raise fault(path, None, f"sheets {titles} all hold tables; choose one with --sheet")
        if not filled:
            return []
        wanted = (fitting or filled)[0]
        for title, sheet in found.items():
            if not sheet.visible:
                notes.add(None, f"skipped the hidden sheet {title!r}")
            elif title != wanted and any(_holds_numbers(cells) for _, cells in sheet.rows):
                notes.add(None, f"skipped the sheet {title!r}, where no heading is known")
    elif wanted not in found:
        raise fault(path, None, unknown("sheet", wanted, found))
    for line, doubt in found[wanted].doubts:
        notes.add(line, doubt)
    return found[wanted].rows


def _holds_numbers(cells: list[str]) -> bool:
    """A number by itself, or among words a decimal or a setting, as in ``N = 3``."""
    return any(is_numeral(cell) or re.search(r"\d[.,;|\t]\d|=\s*[-−.]?\d", cell) for cell in cells)


def _trim(notes: Notes, rows: Rows, names: Names) -> tuple[Row, Rows]:
    """The header and the rows of values, without all that stands around them."""
    at, _ = find_header(rows, names)
    for line, cells in rows[:at]:
        if _holds_numbers(cells):
            notes.add(line, f"skipped numbers above the header, which is on line {rows[at][0]}")
    header = rows[at]
    body = [row for row in rows[at + 1 :] if not _repeats(notes, row, header, names)]
    _drop_remarks(notes, header, body, names)
    headings = sum(bool(cell.strip()) for cell in header[1])
    body = [row for row in body if not _is_aside(notes, row, headings)]
    _drop_row_names(notes, header, body, names)
    return header, body


def _repeats(notes: Notes, row: Row, header: Row, names: Names) -> bool:
    """Whether a row is the header again. Another header is refused."""

    def meaning(cells: list[str]) -> dict[int, object]:
        found = enumerate(map(names.matches, cells))
        return {at: (name, "%" in cells[at]) for at, name in found if name}

    (line, cells), path = row, notes.path
    if any(map(is_numeral, cells)) or cells[0].lstrip().startswith("#"):
        return False
    mine = meaning(cells)
    if mine and mine == meaning(header[1]):
        if "".join(cells).split() != "".join(header[1]).split():
            notes.add(line, f"skipped a header in other words than that on line {header[0]}")
        return True
    if len(mine) > 1:
        raise fault(path, line, "a second table starts here; give it a file or a sheet of its own")
    return False


def _under(at: int, body: Rows) -> list[list[str]]:
    return [cells for _, cells in body if at < len(cells) and cells[at].strip()]


def _drop_remarks(notes: Notes, header: Row, body: Rows, names: Names) -> None:
    """Blank each unknown column that holds words and no number: it cannot bear on a verdict."""
    line, headings = header
    for at, heading in enumerate(headings[:1000]):
        if heading.strip() and not names.matches(heading):
            below = _under(at, body)
            if below and not any(is_numeral(cells[at].partition("/")[0]) for cells in below):
                notes.add(line, f"skipped the text column {heading[:40]!r}")
                for cells in (headings, *below):
                    cells[at] = ""


def _drop_row_names(notes: Notes, header: Row, body: Rows, names: Names) -> None:
    """Blank the first columns, if they only number or name the rows."""
    line, headings = header
    varied = any({*names.matches(cell)} - {*names.system.measures} for cell in headings[:1000])
    for at, heading in enumerate(headings[:1000]):
        if not _ROW_NAMES.fullmatch(heading.strip()) or names.matches(heading):
            return
        below = _under(at, body)
        labels = [cells[at].strip() for cells in below]
        if not all(label.isdecimal() or not _holds_numbers([label]) for label in labels):
            return
        # If no other column tells the rows apart, this one is a parameter without its name.
        if len(below) > 1 and not varied:
            return
        if below:
            notes.add(line, f"skipped column {at + 1}, which seems to number or name the rows")
            for cells in (headings, *below):
                cells[at] = ""


def _is_aside(notes: Notes, row: Row, headings: int) -> bool:
    """A comment, a remark with no values, or a line of words by itself such as a footnote."""
    line, cells = row
    filled = [cell.strip() for cell in cells if cell.strip()]
    if not filled:
        notes.add(line, "skipped a row that holds only remarks")
    elif filled[0].startswith("#") and not filled[0][1:2].isupper():
        if _holds_numbers([cell.lstrip("#") for cell in filled]):
            notes.add(line, "skipped numbers in a comment, which starts with #")
    elif len(filled) == 1 < headings and re.match(r"\W*[^\W\d]{2}", filled[0]):
        if is_numeral(filled[0]):
            return False
        notes.add(line, f"skipped the note {filled[0][:40]!r}")
    else:
        return False
    return True


class _Values:
    """Reads rows. ``marks`` are the decimal marks in evidence; a point is assumed if allowed."""

    def __init__(
        self, notes: Notes, columns: Columns, system: System, marks: set[str], pointed: bool
    ) -> None:
        self._notes, self._columns, self._measures = notes, columns, system.measures
        self._assumed = pointed and not marks
        self._mark = "." if self._assumed else next(iter(marks)) if len(marks) == 1 else None

    def read(self, row: Row) -> list[Printed]:
        (line, cells), path = row, self._notes.path
        for at, cell in enumerate(map(str.strip, cells)):
            if cell and at not in self._columns:
                hint = "; in a comma-separated file, a decimal comma splits its number"
                hint = hint * cell.isdigit() if at else "; name the parameter that it gives"
                raise fault(path, line, f"{cell[:40]!r} stands under no heading{hint}")
        point: dict[str, Number] = {}
        published, missing = {}, []
        for at, (name, percent) in self._columns.items():
            cell = cells[at] if at < len(cells) else ""
            try:
                if numerals.is_blank(cell):
                    missing += [name] * (name not in self._measures)
                elif name in self._measures:
                    published[name] = self._number(line, name, cell, percent)
                else:
                    point[name] = as_number(self._parameter(line, name, cell, percent), name)
            except (numerals.Unreadable, ModelError) as error:
                raise fault(path, line, f"column {name!r}: {error}") from None
        if missing and published:
            raise fault(
                path,
                line,
                f"parameter {missing[0]!r} is blank; it could mean the value above or the default, "
                "so fill it in",
            )
        if point and not published:
            self._notes.add(line, "skipped a row with no value under any measure")
        return [Printed(f"line {line}", name, point, text) for name, text in published.items()]

    def _parameter(self, line: int, name: str, cell: str, percent: bool) -> str:
        if numerals.is_fraction(cell):
            return cell + "/100" * percent
        if isinstance(cell, Shown):
            # The values beside it were computed from all its digits.
            if not math.isclose(float(cell), float(cell.stored), rel_tol=1e-14):
                message = f"{name!r} shows as {cell}, but its stored value {cell.stored} is used"
                self._notes.add(line, message, (name, "stored"))
            cell = Shown(cell.stored, percent=cell.percent)
        return self._number(line, name, cell, percent)

    def _number(self, line: int, name: str, cell: str, percent: bool) -> str:
        if isinstance(cell, Shown):
            full, doubtful = numerals.plain(cell, ".", percent and not cell.percent), False
        else:
            full = numerals.plain(cell, self._mark, percent)
            doubtful = numerals.is_doubtful(cell) or (
                self._assumed and "," in cell and full != numerals.plain(cell, ",", percent)
            )
        number = numerals.tidy(full)
        # Fewer digits change nothing in a parameter, but they widen a value's tolerance.
        if doubtful or (number != full and name in self._measures):
            message = f"column {name!r}: {cell.strip()[:40]!r} is read as {number}"
            self._notes.add(line, message, (name, doubtful))
        return number
