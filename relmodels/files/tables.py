"""Tables of printed values: a column per parameter and per measure, and a row per point."""

import csv
import io
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from ..model.errors import ModelError, listing, unknown
from ..model.names import ALIASES
from ..model.system import System
from ..model.values import Number, as_number
from ..study.audit.verdict import Printed
from ..typeset.letters import normal, spelled
from . import numerals
from .text import decode, fault, read_bytes
from .workbook import Shown, sheets

MAX_VALUES = 200_000

Source = str | PathLike[str] | Iterable[Mapping[str, Any]]
Rows = list[tuple[int, list[str]]]
_BLANKS = ("", "-", "--", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none")
_UNIT = re.compile(r"\s*[(\[]((?:[^\W\d]|[/ %$€.]|1/)*)[)\]]$")
_HEAD = 200
"""The header is sought in this many rows."""


def read_table(
    table: Source,
    system: System,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> list[Printed]:
    """Read a CSV, TSV or xlsx file, or a mapping per row. ``decimal`` is ``"."`` or ``","``."""
    path, names = Path(table if isinstance(table, str | PathLike) else "the table"), _Names(system)
    if decimal not in (None, ".", ","):
        raise ModelError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    data = read_bytes(path) if isinstance(table, str | PathLike) else _as_csv(table)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise fault(path, None, "it is an old or an encrypted workbook; save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        rows, usual = _pick_sheet(path, sheets(path, data), names, sheet), "."
    else:
        rows, delimiter = _split(path, decode(path, data, encoding), names)
        usual = "" if delimiter == ";" else "."
    rows = [(line, cells) for line, cells in rows if any(cell.strip() for cell in cells)]
    if not rows:
        raise fault(path, None, "it is empty")
    at, _ = _header(rows, names)
    _drop_remarks(path, rows[at:], names)
    columns = _columns(path, rows[at], names)
    body = [row for row in rows[at + 1 :] if not _is_aside(path, row, rows[at][1])]
    typed = [cell for _, cells in body for cell in cells if not isinstance(cell, Shown)]
    if len(typed) > 20 * MAX_VALUES or len(body) > MAX_VALUES:
        raise fault(path, None, f"it has more than {MAX_VALUES:,} values")
    if not any("." in cell for cell in typed) and data[:2] != b"PK":
        usual = ""  # with no point anywhere, 1,234 is as likely a decimal as a thousand
    mark = decimal or numerals.decimal_mark(typed, usual or None)
    printed = [value for row in body for value in _values(path, row, columns, system, mark)]
    if not printed:
        raise fault(path, rows[at][0], "there are no values under the header")
    return printed


def _as_csv(table: Iterable[Mapping[str, Any]]) -> bytes:
    """Rows from Python take the same road as a file. A value as text keeps its trailing zeros."""
    rows = list(table.to_dict("records") if hasattr(table, "to_dict") else table)
    if not all(isinstance(row, Mapping) for row in rows):
        raise ModelError("a table must be the path of a file, or a mapping for each row")
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode("utf-8-sig")


class _Names:
    """Finds the parameter or measure that a heading means."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.known = [*system.measures, *system.scope.declared]
        self._tables: list[dict[str, list[str]]] = [{}, {}, {}]
        for name in self.known:
            for table, key in zip(self._tables, self._keys(name), strict=True):
                table.setdefault(key, []).append(name)
        for alias, name in ALIASES.items():
            self._tables[-1].setdefault(alias, [name])

    @staticmethod
    def _keys(text: str) -> tuple[str, str, str]:
        return normal(text), spelled(text), re.sub(r"[\s_-]", "", spelled(text)).casefold()

    def matches(self, heading: str) -> list[str]:
        """The closest matches. A unit in brackets is set aside, unless it is itself a name."""
        heading = heading[:200].strip()
        unit = _UNIT.search(heading)
        for text in (heading, heading[: unit.start()], unit[1]) if unit else (heading,):
            for table, key in zip(self._tables, self._keys(text), strict=True):
                if key in table:
                    return table[key]
        return []


def _header(rows: Rows, names: _Names) -> tuple[int, tuple[int, int]]:
    """The place of the header among the rows, and how well it fits."""
    best = 0, (-1, 0)
    for at, (_, cells) in enumerate(islice(rows, _HEAD)):
        filled = [cell for cell in cells[:1000] if cell.strip()]
        if filled and all(map(numerals.is_numeral, filled)) and best[1][0] > 0:
            break
        words = sum(not numerals.is_numeral(cell) for cell in filled)
        fit = sum(bool(names.matches(cell)) for cell in filled), words
        best = (at, fit) if fit > best[1] else best
    return best


def _split(path: Path, text: str, names: _Names) -> tuple[Rows, str]:
    """Split at the delimiter under which the header names the most columns."""

    def rows(delimiter: str) -> Iterator[tuple[int, list[str]]]:
        reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
        line = 1
        try:
            for cells in reader:
                yield line, cells
                line = reader.line_num + 1
        except csv.Error as error:
            raise fault(path, line, f"it is not valid CSV: {error}") from None

    delimiter = max(",;\t|", key=lambda d: _header(list(islice(rows(d), _HEAD)), names)[1])
    return list(islice(rows(delimiter), 2 * MAX_VALUES + _HEAD)), delimiter


def _pick_sheet(path: Path, found: dict[str, Rows], names: _Names, wanted: str | None) -> Rows:
    if wanted is not None:
        if wanted not in found:
            raise fault(path, None, unknown("sheet", wanted, found))
        return found[wanted]
    fitting = [title for title, rows in found.items() if _header(rows, names)[1][0] > 0]
    if len(fitting) > 1:
        raise fault(
            path,
            None,
            f"sheets {listing(map(repr, fitting))} all hold tables; choose one with --sheet",
        )
    return found[fitting[0]] if fitting else next(filter(None, found.values()), [])


def _drop_remarks(path: Path, rows: Rows, names: _Names) -> None:
    """Blank each unknown column that holds words and no number: it cannot bear on a verdict."""
    (line, header), *body = rows
    for at, heading in enumerate(header[:1000]):
        if heading.strip() and not names.matches(heading):
            below = [cells for _, cells in body if at < len(cells) and cells[at].strip()]
            if below and not any(
                numerals.is_numeral(cells[at].partition("/")[0]) for cells in below
            ):
                warnings.warn(
                    str(fault(path, line, f"skipped the text column {heading[:40]!r}")),
                    stacklevel=2,
                )
                for cells in (header, *below):
                    cells[at] = ""


def _columns(
    path: Path, header: tuple[int, list[str]], names: _Names
) -> dict[int, tuple[str, bool]]:
    """By position: each column's name, and whether it is in per cent."""
    line, cells = header
    columns: dict[int, tuple[str, bool]] = {}
    for at, cell in enumerate(cells):
        if not cell.strip():
            continue
        found = names.matches(cell)
        if numerals.is_numeral(cell):
            raise fault(path, line, f"the header must name parameters and measures, not {cell!r}")
        if not found:
            raise fault(path, line, unknown("column", cell.strip(), names.known))
        if len(found) > 1:
            raise fault(path, line, f"column {cell!r} could be {' or '.join(map(repr, found))}")
        if any(name == found[0] for name, _ in columns.values()):
            raise fault(path, line, f"column {found[0]!r} is repeated")
        if found[0] not in names.system.measures:
            try:
                names.system.scope.settable(found[0])
            except ModelError as error:
                raise fault(path, line, str(error)) from None
        columns[at] = found[0], "%" in cell
    if not any(name in names.system.measures for name, _ in columns.values()):
        raise fault(path, line, f"no column is a measure ({listing(names.system.measures)})")
    return columns


def _is_aside(path: Path, row: tuple[int, list[str]], header: list[str]) -> bool:
    """A repeated header, a comment, or a line of words by itself such as a footnote."""
    line, cells = row
    filled, headings = ([cell.strip() for cell in some if cell.strip()] for some in (cells, header))
    if filled == headings or (filled[0].startswith("#") and not filled[0][1:2].isupper()):
        return True
    if (
        len(filled) == 1 < len(headings)
        and re.match(r"\W*[^\W\d]{2}", filled[0])
        and not numerals.is_numeral(filled[0])
    ):
        warnings.warn(str(fault(path, line, f"skipped the note {filled[0][:40]!r}")), stacklevel=2)
        return True
    return False


def _values(
    path: Path,
    row: tuple[int, list[str]],
    columns: dict[int, tuple[str, bool]],
    system: System,
    mark: str | None,
) -> list[Printed]:
    line, cells = row
    for at, cell in enumerate(cells):
        if cell.strip() and at not in columns:
            hint = (
                "; in a comma-separated file, a decimal comma splits its number"
                * cell.strip().isdigit()
            )
            raise fault(path, line, f"{cell.strip()[:40]!r} stands under no heading{hint}")
    point: dict[str, Number] = {}
    published, missing = {}, []
    for at, (name, percent) in columns.items():
        cell = cells[at] if at < len(cells) else ""
        try:
            if cell.strip().lower() in _BLANKS:
                missing += [name] * (name not in system.measures)
            elif name in system.measures:
                published[name] = _plain(cell, mark, percent)
            elif isinstance(cell, Shown) and not percent:
                point[name] = as_number(cell.stored, name)
            else:
                fraction = re.fullmatch(r"\s*\d+\s*/\s*\d+\s*", cell)
                point[name] = as_number(cell if fraction else _plain(cell, mark, percent), name)
        except (numerals.Unreadable, ModelError) as error:
            raise fault(path, line, f"column {name!r}: {error}") from None
    if missing and published:
        raise fault(
            path,
            line,
            f"parameter {missing[0]!r} is blank; it could mean the value above or the default, "
            "so fill it in",
        )
    return [Printed(f"line {line}", name, point, text) for name, text in published.items()]


def _plain(cell: str, mark: str | None, percent: bool) -> str:
    if isinstance(cell, Shown):
        return numerals.plain(cell, ".", percent and not cell.percent)
    return numerals.plain(cell, mark, percent)
