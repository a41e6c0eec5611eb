"""Tables of printed values, from files or from Python, as they stand in a paper."""

import warnings
from bisect import bisect
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from copy import deepcopy
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from ...check.verdict import Printed
from ...files.text import Notes
from ...model import ModelError, System, Values, listing
from . import MAX_VALUES, Grid, tidy
from .formats import read_grid
from .layout import PrintedTable, as_plain, find_tables, raised
from .numbers import Numbers
from .numerals import Displayed, decimal_marks
from .reading import HINT, TableReader
from .rows import CAPTION, HEAD, TableRow, find_header, holds_numbers
from .vocabulary import Vocabulary

One = str | PathLike[str] | Iterable[Mapping[str, Any]]
Source = One | Iterable[One]


@dataclass(eq=False, repr=False)
class Reading(list[Printed]):
    """The values of some tables, and how many parts of each kind were ``left_out``.

    ``tables`` has each table with the place of its values. ``fixed`` and ``quantity`` are what the
    user gave. ``tell`` and ``as_printed`` are as in `read_table`.
    """

    fixed: Values
    quantity: str
    tell: Callable[[str], object] | None = None
    as_printed: bool = False

    def __post_init__(self) -> None:
        self.tables: list[tuple[PrintedTable, slice]] = []
        self.left_out = Counter[str]()

    def shortfall(self, in_doubt: int = 0) -> str:
        """The line that counts what an audit cannot vouch for, if there is any such thing."""
        said = ""
        for words, counts in (("Left out", self.left_out), ("In doubt", {"reading": in_doubt})):
            if parts := [f"{n} {part}{'s' if n > 1 else ''}" for part, n in counts.items() if n]:
                said += f"{words}: {', '.join(parts)}. "
        return said and f"{said}See the notes."

    def add(self, table: PrintedTable, name: str = "", alone: bool = True) -> str:
        """Add the values of a table and give an account of it, or else return what prevents it."""
        problem = ""
        try:
            if table.is_tidy:
                self += tidy.read(table)
                return ""
            reader = TableReader(table)
            values = reader.values(self.fixed, self.quantity, alone, name)
        except ModelError as error:
            problem, values = str(error), []
        # Any other problem may only follow from an unknown heading.
        problem = "\n".join([*dict.fromkeys(table.unknown)][:20]) or problem
        for row in table.rows if problem else table.header:
            row.is_read = True
        if problem and self.as_printed:
            table.top.notes.add(None, f"{name} is given in its own words:\n{problem}")
            self += values or tidy.as_it_stands(table, name)
            return ""
        if not problem:
            self.tables.append((table, slice(len(self), len(self) + len(values))))
            self += values
            guesses = ", ".join(f"{text!r} as {meant}" for text, meant in table.guessed.items())
            took = f"took {guesses}; --column says otherwise"
            if self.tell:
                counted = f"{len(values)} values" if values[1:] else "1 value"
                account = f"Read {name}: {counted} of {reader.account()}."
                self.tell(f"{account}\nIt {took}." if guesses else account)
            elif guesses:
                table.top.note(took)
        return problem

    def problem(self, tables: list[PrintedTable]) -> str:
        """Why some tables cannot be read, if so. Copies are tried, whose notes are dropped."""
        vocabulary = tables[0].top.vocabulary
        copies = deepcopy(tables, {id(vocabulary): vocabulary})
        return next(filter(None, map(Reading(self.fixed, self.quantity).add, copies)), "")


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
    guess is reported, in a note. Among captioned tables, one that cannot be read is left out,
    unless none can be. With ``as_printed``, what is not understood keeps the words of the page.
    """
    if decimal not in (None, ".", ","):
        raise ModelError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    if not isinstance(columns, Mapping | None):
        raise ModelError(f"columns must map headers to names, not {columns!r:.60}")
    vocabulary = Vocabulary(system, columns or {})
    held = vocabulary.named(quantity, "--quantity") if quantity else ""
    if quantity and not vocabulary.is_quantity(held):
        raise ModelError(f"--quantity: {quantity!r} is a parameter, not a measure")
    reading = Reading(system.scope.given(parameters), held, tell, as_printed)
    wanted = {str(n).upper() for n in ([tables] if isinstance(tables, str | int) else tables)}
    sources, found, every, numbered = _sources(table), [], [], []
    with ExitStack() as stack:
        for count, source in enumerate(sources, 1):
            unnamed = f"table {count}" if sources[1:] else "the table"
            path = Path(source if isinstance(source, str | PathLike) else unnamed)
            notes = stack.enter_context(Notes(path))
            grid, delimiter = read_grid(notes, source, vocabulary, encoding, sheet, pages)
            rows = _rows(notes, grid, vocabulary)
            own = _tables(rows, reading, decimal, delimiter)
            # LaTeX's tables have no numbers yet, and go by their order.
            labels = [one.number.upper() or str(at) for at, one in enumerate(own, 1)]
            numbered += labels
            chosen = [one for one, n in zip(own, labels, strict=True) if n in (wanted or labels)]
            found += [(one, _name(path, one, len(own) > 1)) for one in chosen]
            if wanted:
                # Rows without a caption may be the rest of the table above them.
                tops = [one.top.line for one in own]
                notes.left_out = [
                    (line, part, what)
                    for line, part, what in notes.left_out
                    if "no caption" in what and [None, *own][bisect(tops, line or 0)] in chosen
                ]
                rows = [row for one in chosen for row in one.rows]
            every.append((notes, rows))
        if missing := sorted(wanted.difference(numbered)):
            have = listing(dict.fromkeys(numbered))
            raise ModelError(f"--table {missing[0]}: the tables of values are numbered {have}")
        names, problems = [name for _, name in found], []
        for count, (one, name) in enumerate(found, 1):
            if names.count(name) > 1:
                name += f" ({count})"
            if problem := reading.add(one, name, len(found) == 1):
                problems.append((one, name, problem))
        if problems and not (reading and any(one.caption for one, _ in found)):
            raise ModelError("\n".join(problem for *_, problem in problems))
        for one, name, problem in problems:
            one.top.notes.leave(None, "table", f"{name}, unless --table names others:\n{problem}")
        for notes, rows in every:
            _account_for(rows)
            reading.left_out.update(part for _, part, _ in notes.left_out)
    for heading in vocabulary.unused.values():
        warnings.warn(f"--column names {heading!r}, which no table has", stacklevel=3)
    return reading


def _account_for(rows: list[TableRow]) -> None:
    """Name the rows that were not read, but for comments and leading prose without a number."""
    start = next((row.line for row in rows if row.is_read and row.numbers), 0)
    for row in (row for row in rows if not row.is_read):
        text, leading = repr(row.text[:40]), row.line < start
        if row.holds_values:
            row.notes.leave(row.line, "row", "a row that seems to hold values")
        elif holds_numbers(CAPTION.sub("", cell.lstrip("#"), 1) for cell in row):
            where = (
                "in a comment" if row.is_comment else "above the values" if leading else "in a text"
            )
            row.note(f"skipped numbers {where}: {text} ({HINT}, and --set gives a value)")
        elif not (leading or row.is_comment or row.is_caption):
            row.note(f"skipped the note {text}" if row.filled else "skipped a row of remarks")


def _sources(table: Any) -> list[Any]:
    """A list is one table if it holds rows, and else several."""
    if isinstance(table, str | PathLike | Mapping) or hasattr(table, "to_dict"):
        return [table]
    items = list(table) if isinstance(table, Iterable) else [table]
    several = all(isinstance(i, str | PathLike | list) or hasattr(i, "to_dict") for i in items)
    return items if items and several else [items]


def _rows(notes: Notes, grid: Grid, vocabulary: Vocabulary) -> list[TableRow]:
    """The rows of a grid that are not empty."""
    grid = [(line, cells) for line, cells in grid if any(map(str.strip, cells))]
    if not grid:
        raise notes.fault(None, "it is empty")
    if sum(len(cells) for _, cells in grid) > 20 * MAX_VALUES:
        raise notes.fault(None, f"it has more than {MAX_VALUES:,} values")
    timed = (vocabulary.matches(c) for _, cells in grid[:HEAD] for c in cells if "(t)" in c)
    vocabulary.expect_time(any(not any(map(vocabulary.is_quantity, names)) for names in timed))
    rows = [TableRow(notes, *row, vocabulary) for row in grid]
    listed = any(row[0].is_axis for row in rows) and sum(row[0].is_value for row in rows) > 3
    if listed and not any(row[1:] for row in rows if row.numbers) and len(rows[-1]) == 1:
        advice = "give the PDF itself, or the text of pdftotext -layout"
        raise notes.fault(None, f"it has a cell to a line, which shows no rows; {advice}")
    return raised(rows)


def _tables(
    rows: list[TableRow], reading: Reading, decimal: str | None, delimiter: str
) -> list[PrintedTable]:
    """The tables among the rows of one source, each with the decimal mark of that source."""
    top = rows[0]
    first, _ = find_header([(row.line, row) for row in rows[:HEAD]], top.vocabulary)
    whole = PrintedTable([], [top], rows[1:])
    tables = [whole] if whole.is_tidy else find_tables(rows, first)
    if sum(len(table.body) for table in tables) > MAX_VALUES:
        raise top.notes.fault(None, f"it has more than {MAX_VALUES:,} values")
    simple, numbers = as_plain(*rows[first:]), _numbers(tables, decimal, delimiter)
    for table in tables + simple:
        table.numbers = numbers
    # A plain table stays one if the lines above it only look like a title or a header.
    if (
        simple
        and tables != simple
        and not (tables[1:] and all(table.caption for table in tables))
        and (why := reading.problem(tables))
        and not reading.problem(simple)
    ):
        why = why.removeprefix(f"{top.notes.path}, ")
        simple[0].top.note(f"only this line was taken as the header, because of {why}")
        return simple
    return tables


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


def _name(path: Path, table: PrintedTable, several: bool) -> str:
    """What a table is called. The only one in a text or a workbook goes by the file's name."""
    if table.number and (several or path.suffix.lower() == ".pdf"):
        return f"Table {table.number}"
    return f"{path.name} from line {table.top.line}" if several else path.name
