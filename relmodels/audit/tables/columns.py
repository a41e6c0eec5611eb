"""What each column of a table is: the union of what the rows of its header say."""

import re
from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise

from ...model import unknown
from .layout import PrintedTable, spread
from .markup import plain
from .numerals import Displayed, is_numeral
from .rows import AGAINST, SAMPLE, Cell, TableRow, holds_numbers, looks_like_values
from .units import unscaled
from .vocabulary import SKIP, UNKNOWN, Meaning, Settings

_ROW_NAMES = re.compile(r"|Unnamed: \d+(\.\d+)?|index|level_\d+|X|\.\.\.1|(?i:(s[rl]?\.? ?)?no\.?)")
"""The headings that pandas, R and authors give to the numbers of rows."""
_AMOUNT = re.compile(r"(Rs)?\W*\d[\d\W]{2,}\w{0,5}")
"""A number with a currency, an error or a unit."""
_WIDE = 10_000
"""In a sheet that is wider than this, the columns past the last heading are not searched."""


@dataclass
class Column:
    """A column of values, or of the rows' heads if it ``is_axis`` or has ``labels``.

    Under a heading that is not understood, ``name`` is that heading. A table may have several
    groups of columns side by side, each with its own heads, and ``group`` counts them.
    """

    heading: str
    labels: bool
    name: str = ""
    settings: Settings = ()
    percent: bool = False
    scale: Fraction = Fraction(1)
    is_axis: bool = False
    group: int = 0


def read_columns(table: PrintedTable) -> dict[int, Column]:
    """The columns that have a heading or labels, by their position.

    The table is changed: remarks are blanked, and each column gets all its headings.
    """
    header, last = table.header, table.header[-1]
    parts = (part for row in header for cell in row for part in cell.corner or [cell])
    table.headings = {part.meaning.name: part for part in parts if part.meaning.name}
    body = [row for row in table.body if not row.is_label]
    _blank_remarks(header, body)
    body = [row for row in body if not row.is_comment]
    width = max(map(len, header + body))
    if width > _WIDE:
        width = max(at for row in header for at, cell in enumerate(row, 1) if cell)
    for row in header:
        row[:] = map(row.cell, range(width))
    labelled = [any(cell.is_label for cell in _under(at, body[:SAMPLE])) for at in range(width)]
    for above, row in zip([[], *header], header, strict=False):
        if row.numbers:
            _name_numbers(table, row, above)
    _span(header, labelled)
    columns = {}
    for at, labels in enumerate(labelled):
        stack = _under(at, header)
        if not stack and not labels:
            continue
        columns[at] = column = Column(plain(" ".join(dict.fromkeys(stack))), labels)
        several, joined = len(stack) > 1, Cell(" ".join(stack), last.vocabulary)
        if several and "=" not in column.heading and joined.meaning:
            stack = [joined]
        for cell in stack:
            meaning = cell.meaning
            if not meaning and several and cell[0] in "([%":  # a unit
                meaning = Meaning(percent="%" in cell, scale=unscaled(cell)[1])
            if not meaning and not labels and len(columns) == 1:
                meaning = _from_title(table)
            if not meaning and not labels:
                table.unknown.append(str(last.fault(_unknown(cell))))
                column.name, column.is_axis = column.heading, len(columns) == 1 and width > 1
                break
            if meaning.name == SKIP:
                continue
            if column.name and meaning.name not in ("", column.name):
                both = f"{column.name!r} or {meaning.name!r}"
                raise last.fault(f"column {at + 1} could be {both}; keep one heading")
            if meaning.guessed:
                table.guessed[column.heading] = meaning.name
            column.name = column.name or meaning.name
            column.settings += meaning.settings
            column.percent |= meaning.percent
            column.scale *= meaning.scale
            column.is_axis |= meaning.name in last.vocabulary.parameters
    _check(last, [column for column in columns.values() if not column.labels])
    return columns


def _under(at: int, rows: list[TableRow]) -> list[Cell]:
    """The cells of a column that are not empty."""
    return [row[at] for row in rows if at < len(row) and row[at]]


def _blank_remarks(header: list[TableRow], body: list[TableRow]) -> None:
    """Blank the columns of remarks, and the first ones if they only number or name the rows."""
    *upper, last = header
    heads = [cell for row in header for cell in row[:SAMPLE]]
    named = any(cell.is_quantity for cell in heads)
    varied = any(cell.meaning.settings or cell.is_axis for cell in heads)
    given = {cell.meaning.name for cell in heads}
    leading = True
    for at, heading in enumerate(last[:SAMPLE]):
        cells = _under(at, body)
        # Beside a whole header, a label counts only if it sets what no column does.
        meanings = (cell.meaning for cell in cells[:SAMPLE])
        speaks = any(dict(m.settings).keys() - given or (m.name and not named) for m in meanings)
        headed = heading.matches or heading.is_value or heading.meaning.settings
        free = not (speaks or headed or _under(at, upper))
        if heading.matches == [SKIP]:
            message = f"skipped the column {heading.source[:40]!r}, as --column says"
        elif free and heading and not any(is_numeral(cell.partition("/")[0]) for cell in cells):
            message = f"skipped the text column {heading.source[:40]!r}"
        elif (
            leading
            and free
            and _ROW_NAMES.fullmatch(heading)
            and not holds_numbers(cell for cell in cells if not cell.rstrip(".").isdecimal())
            # If no other column tells the rows apart, this one is a parameter without its name.
            and (len(cells) < 2 or (varied and (named or heading)))
        ):
            message = f"skipped column {at + 1}, which seems to number or name the rows"
        else:
            leading = False
            continue
        if cells:
            last.note(message)
            numeric = "text" in message and all(map(_AMOUNT.fullmatch, cells))
            if heading.matches != [SKIP] and (numeric or any(map(looks_like_values, cells))):
                last.notes.leave(last.line, "column", f"the values under {heading.source[:40]!r}")
            for row in (last, *body):
                if row.cell(at):
                    row[at] = row.blank


def _name_numbers(table: PrintedTable, row: TableRow, above: list[Cell]) -> None:
    """Give each number in a row of headings its parameter, which stands above it or before it."""
    first = row.numbers[0]
    at = max((k for k in range(first) if row[k]), default=0)
    stub, over = row[at], [*filter(None, above[first:])]
    spanned = over and all(cell.is_axis for cell in over)
    if spanned:
        owner = over[-1]
    elif stub.corner:
        row[at], owner = stub.corner
    elif stub.is_axis:
        row[at], owner = row.blank, stub
    elif not stub or stub.is_value or stub.meaning:
        return
    elif guess := _from_title(table).name:
        table.guessed[plain(stub)] = guess
        row[at], owner = row.blank, Cell(guess, row.vocabulary)
    else:
        raise row.fault(_unknown(stub))
    for at, cell in enumerate(row[first:], first):
        if spanned and above[at]:
            owner, above[at] = above[at], row.blank
        if cell.is_value:
            name, value = owner.meaning.name, cell.source
            if owner.meaning.percent and not isinstance(value, Displayed) and "%" not in value:
                value += "%"
            row[at] = Cell(f"{name} = {cell}", row.vocabulary, Meaning(settings=((name, value),)))


def _span(header: list[TableRow], labelled: list[bool]) -> None:
    """Write a heading that spans several columns over each of them, from the lowest row up."""
    for depth in range(len(header) - 1, 0, -1):
        row, keys = header[depth - 1], {}
        for at, stack in enumerate(zip(*header, strict=True)):
            below = tuple(cell.meaning for cell in stack[depth:])
            # A quantity that spans some settings does not span another quantity beside them.
            other = not row[at] and row.covering(at).is_quantity and stack[depth].is_quantity
            if any(below) and not (labelled[at] or other or any(cell.is_axis for cell in stack)):
                keys[at] = below
        labels = [row[at] for at in keys]
        if all(labels) or not any(labels):
            continue
        found = spread(labels, keys.values())
        if not found and row.is_placed:
            found = _centred(labels)
        if not found and (row.is_placed or not labels[0]):
            message = "it is not clear which columns these headings span; repeat each over its own"
            raise row.fault(message)
        for at, label in zip(keys, found or labels, strict=True):
            if label:  # else the heading to its left goes on
                heading = label
            row[at] = heading


def _centred(labels: list[Cell]) -> list[Cell]:
    """Each label over as many columns to its left as to its right. Empty unless that covers all.

    >>> "".join(_centred(["a", "a", "", "b", ""])), _centred(["", "a", "b"])
    ('aabbb', [])
    """
    found: list[Cell] = []
    for label, run in groupby(enumerate(labels), lambda pair: pair[1]):
        places = [at for at, _ in run]
        if label:
            blanks = places[0] - len(found)
            if blanks < 0:
                return []
            found += [label] * (len(places) + 2 * blanks)
    return found if len(found) == len(labels) else []


def _from_title(table: PrintedTable) -> Meaning:
    """The one parameter against which the title says the values are given, if no heading has it."""
    vocabulary = table.top.vocabulary
    _, *against = AGAINST.split(" ".join(row.text for row in table.title), 1)
    _, words = vocabulary.settings("".join(against))
    free = vocabulary.scope.declared.keys() & vocabulary.mentioned(words)
    for row in table.header:
        for cell in row:
            free -= {cell.meaning.name, *dict(cell.meaning.settings)}
    return Meaning(free.pop(), guessed=True) if len(free) == 1 else UNKNOWN


def _unknown(cell: Cell) -> str:
    """What to say of a heading that is not understood."""
    if cell.is_value:
        return f"the header must name parameters and measures, not {cell.source!r}"
    text = plain(cell)[:60]
    problem = unknown("column", text, cell.vocabulary.known)
    if found := cell.matches or cell.vocabulary.guesses(cell):
        problem = f"column {text!r} could be {' or '.join(map(repr, found))}"
    if symbol := re.search(r"([\w']+) ?=", cell.vocabulary.settings(text)[1]):
        text = symbol[1]  # of a setting, as in b = 2
    return f'{problem} (--column "{text}=NAME" says what it is)'


def _check(row: TableRow, columns: list[Column]) -> None:
    """Refuse a column that is repeated within its group, or whose parameter others define."""
    seen, scope = set(), row.vocabulary.scope
    repeats = len({(column.name, column.settings) for column in columns}) < len(columns)
    if repeats and columns[0].is_axis > columns[-1].is_axis:
        for before, column in pairwise(columns):
            column.group = before.group + (column.is_axis > before.is_axis)
    for column in columns:
        key = column.group, column.name, frozenset(column.settings)
        if key in seen:
            raise row.fault(f"column {column.name or column.heading!r} is repeated")
        seen.add(key)
        if column.name in scope.declared:
            with row.locating():
                scope.settable(column.name)
