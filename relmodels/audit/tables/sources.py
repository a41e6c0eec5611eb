"""Tables of printed values, from files or from Python, as they stand in a paper."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from copy import deepcopy
from os import PathLike
from pathlib import Path
from typing import Any

from ...check.verdict import Printed
from ...files.text import Notes
from ...model import ModelError, System, Values, listing
from . import Grid, tidy
from .formats import EVERY_PAGE, page_numbers, read_grid
from .layout import PrintedTable, as_plain, find_tables
from .numerals import Displayed, decimal_marks
from .reading import Numbers, TableReader
from .rows import HEAD, TableRow, find_header
from .units import Doubt
from .vocabulary import Vocabulary

MAX_VALUES = 200_000

One = str | PathLike[str] | Iterable[Mapping[str, Any]]
Source = One | Iterable[One]


class Reading(list[Printed]):
    """The values that were read, the ``doubts`` about how, and how many parts were ``left_out``."""

    def __init__(self) -> None:
        self.doubts: list[Doubt] = []
        self.left_out: Counter[str] = Counter()


def read_table(
    table: Source,
    system: System,
    parameters: Values | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    quantity: str | None = None,
    columns: Mapping[str, str] | None = None,
    pages: str | int | None = None,
    tables: Iterable[str | int] = (),
    tell: Callable[[str], object] | None = None,
    as_printed: bool = False,
) -> Reading:
    """The values of all the tables in a source, or in a list of sources.

    ``parameters`` overrule a title. ``tell`` is given an account of each table; without it, only a
    guess is reported, in a note. A captioned table that cannot be read is left out, unless none can
    be. With ``as_printed``, what is not understood is kept in the words of the page.
    """
    if decimal not in (None, ".", ","):
        raise ModelError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    if not isinstance(columns, Mapping | None):
        raise ModelError(f"columns must map headers to names, not {columns!r:.60}")
    vocabulary, fixed = Vocabulary(system, columns or {}), system.scope.given(parameters)
    held = vocabulary.named(quantity, "--quantity") if quantity else ""
    if quantity and not vocabulary.is_quantity(held):
        raise ModelError(f"--quantity: {quantity!r} is a parameter, not a measure")
    wanted = {str(n).upper() for n in ([tables] if isinstance(tables, str | int) else tables)}
    some_pages = EVERY_PAGE if pages is None else page_numbers(pages)
    sources, found, reading = _sources(table), [], Reading()
    with ExitStack() as stack:
        every: list[tuple[Notes, list[TableRow]]] = []
        numbered: list[str] = []
        for count, source in enumerate(sources, 1):
            unnamed = f"table {count}" if sources[1:] else "the table"
            path = Path(source if isinstance(source, str | PathLike) else unnamed)
            notes = stack.enter_context(Notes(path))
            grid, delimiter = read_grid(
                notes, source, vocabulary, 2 * MAX_VALUES, encoding, sheet, some_pages
            )
            rows, own, simple = _tables(notes, grid, vocabulary)
            numbers = _numbers(own, decimal, delimiter)
            # A plain table stays one if the lines above it only look like a title or a header.
            if simple and own != simple:
                problem = _problem(own, numbers, fixed, held)
                if problem and not _problem(simple, numbers, fixed, held):
                    why = problem.removeprefix(f"{path}, ")
                    simple[0].top.note(f"only this line was taken as the header, because of {why}")
                    own = simple
            # LaTeX's tables have no numbers yet, and go by their order.
            labels = [(one.number or str(at)).upper() for at, one in enumerate(own, 1)]
            numbered += labels
            chosen = [one for one, n in zip(own, labels, strict=True) if n in (wanted or labels)]
            found += [(one, numbers, _name(path, one, len(own) > 1)) for one in chosen]
            if wanted:
                notes.left_out.clear()
                rows = [row for one in chosen for row in one.rows]
            every.append((notes, rows))
        if missing := sorted(wanted.difference(numbered)):
            have = listing(dict.fromkeys(numbered))
            raise ModelError(f"--table {missing[0]}: the tables of values are numbered {have}")
        names, problems = [name for *_, name in found], []
        for count, (one, numbers, name) in enumerate(found, 1):
            if names.count(name) > 1:
                name += f" ({count})"
            try:
                _read(reading, one, numbers, name, fixed, held, len(found) == 1, tell, as_printed)
            except ModelError as error:
                for row in one.rows:
                    row.is_read = True
                if as_printed:
                    one.top.note(f"{name} is given as it stands, because of {error}")
                    reading += tidy.as_it_stands(one, name)
                else:
                    problems.append((one, name, str(error)))
        if problems and not (reading and all(one.caption for one, *_ in problems)):
            raise ModelError("\n".join(problem for *_, problem in problems))
        for one, name, problem in problems:
            one.top.notes.leave(None, "table", f"{name}, unless --table names others:\n{problem}")
        for notes, rows in every:
            for row in rows:
                if not row.is_read and row.holds_values:
                    notes.leave(row.line, "row", "a row that seems to hold values")
            reading.left_out.update(part for _, part, _ in notes.left_out)
    for heading in vocabulary.unused.values():
        warnings.warn(f"--column names {heading!r}, which no table has", stacklevel=3)
    return reading


def _read(
    reading: Reading,
    table: PrintedTable,
    numbers: Numbers,
    name: str,
    fixed: Values,
    quantity: str,
    alone: bool,
    tell: Callable[[str], object] | None = None,
    as_printed: bool = False,
) -> None:
    """Add the values of one table to a reading, and give an account of it."""
    if table.is_tidy:
        reading += tidy.read(table, numbers)
        return
    try:
        reader = TableReader(table, numbers)
        values = reader.values(fixed, quantity, alone, name)
    except ModelError:
        if not table.unknown:  # else it follows from those
            raise
        as_printed = False
    unknown = [f"{table.top.notes.path}, {text}" for text in dict.fromkeys(table.unknown)]
    if unknown and not as_printed:
        raise ModelError("\n".join(unknown[:20]))
    for text in unknown:
        warnings.warn(text, stacklevel=4)
    reading += values
    reading.doubts += reader.doubts(name)
    for row in table.header:
        row.is_read = True
    guesses = ", ".join(f"{text!r} as {meant}" for text, meant in table.guessed.items())
    took = f"took {guesses}; --column says otherwise"
    if tell:
        counted = f"{len(values)} values" if values[1:] else "1 value"
        account = f"Read {name}: {counted} of {reader.account()}."
        tell(f"{account}\nIt {took}." if guesses else account)
    elif guesses:
        table.top.note(took)


def _sources(table: Any) -> list[Any]:
    """A list is one table if it holds rows, and else several."""
    if isinstance(table, str | PathLike | Mapping) or hasattr(table, "to_dict"):
        return [table]
    items = list(table) if isinstance(table, Iterable) else [table]
    several = all(isinstance(i, str | PathLike | list) or hasattr(i, "to_dict") for i in items)
    return items if items and several else [items]


def _tables(
    notes: Notes, grid: Grid, vocabulary: Vocabulary
) -> tuple[list[TableRow], list[PrintedTable], list[PrintedTable]]:
    """The rows of a grid, its tables, and the grid as one plain table if it can be one."""
    too_many = notes.fault(None, f"it has more than {MAX_VALUES:,} values")
    grid = [(line, cells) for line, cells in grid if any(map(str.strip, cells))]
    if not grid:
        raise notes.fault(None, "it is empty")
    if sum(len(cells) for _, cells in grid) > 20 * MAX_VALUES:
        raise too_many
    timed = (vocabulary.matches(c) for _, cells in grid[:HEAD] for c in cells if "(t)" in c)
    vocabulary.expect_time(any(not any(map(vocabulary.is_quantity, names)) for names in timed))
    first, _ = find_header(grid, vocabulary)
    rows = [TableRow(notes, *row, vocabulary) for row in grid]
    whole = PrintedTable([], rows[:1], rows[1:])
    if whole.is_tidy:
        return rows, [whole], []
    lone = [row for row in rows if len(row.filled) == 1]
    listed = any(row[0].is_axis for row in lone) and sum(bool(row.numbers) for row in lone) > 3
    if listed and not any(row.numbers[1:] for row in rows):
        advice = "give the PDF itself, or the text of pdftotext -layout"
        raise notes.fault(None, f"it has a cell to a line, which shows no rows; {advice}")
    tables = find_tables(rows, first)
    if sum(len(table.body) for table in tables) > MAX_VALUES:
        raise too_many
    return rows, tables, as_plain(*rows[first:])


def _numbers(tables: list[PrintedTable], decimal: str | None, delimiter: str) -> Numbers:
    """The decimal mark of some tables, unless the user has named it."""
    texts = (cell.source for t in tables for row in t.header + t.body for cell in row)
    typed = (text for text in texts if not isinstance(text, Displayed))
    if marks := {decimal} if decimal else decimal_marks(typed):
        return Numbers(marks.pop() if len(marks) == 1 else "", False)
    # With no point anywhere, 1,234 is as likely a decimal as a thousand.
    points = any("." in cell for table in tables for row in table.body for cell in row)
    assumed = not delimiter or (delimiter != ";" and points)
    return Numbers("." if assumed else "", assumed)


def _problem(tables: list[PrintedTable], numbers: Numbers, fixed: Values, quantity: str) -> str:
    """Why some tables cannot be read, if they cannot. Copies are tried, whose notes are dropped."""
    vocabulary = tables[0].top.vocabulary
    try:
        for table in deepcopy(tables, {id(vocabulary): vocabulary}):
            _read(Reading(), table, numbers, "", fixed, quantity, True)
    except ModelError as error:
        return str(error)
    return ""


def _name(path: Path, table: PrintedTable, several: bool) -> str:
    """What a table is called. The only one in a text or a workbook goes by the file's name."""
    if table.number and (several or path.suffix.lower() == ".pdf"):
        return f"Table {table.number}"
    return f"{path.name} from line {table.top.line}" if several else path.name
