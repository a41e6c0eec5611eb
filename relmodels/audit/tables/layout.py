"""The tables among some rows: which rows are a title, which a header, and which the body.

The rows are walked from the top. Those without values gather in a *gap*. When a row of values
follows, the gap is searched for a header, and what stands above that is its title.
"""

import re
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import TypeVar

from .numbers import Numbers
from .numerals import is_blank
from .rows import CAPTION, PANEL, Cell, TableRow

Label = TypeVar("Label")
TIDY = ["table", "row", "column", "quantity"]
"""The first headings of a table in the form that `tidy` writes."""
_LEAD = 50
"""The most lines that a title without a caption can have."""
_UNIT = re.compile(r"[(\[][^=()]*[^\d=()][^=()]*[)\]]|%")
_CONSTANTS = re.compile(r"(?i)const|fixed|other|param")
"""The heading of a column at the side, whose settings hold for the whole table."""


@dataclass
class PrintedTable:
    """``body`` has the rows of values, and whatever stands between them."""

    title: list[TableRow]
    header: list[TableRow]
    body: list[TableRow]
    guessed: dict[str, str] = field(default_factory=dict)
    """The meanings that were taken for words which do not spell them out."""
    unknown: list[str] = field(default_factory=list)
    """What is to be said of each heading that is not understood."""
    headings: dict[str, Cell] = field(default_factory=dict)
    """For each parameter and quantity, the heading that may give its unit."""
    foot: list[TableRow] = field(default_factory=list)
    """The footnotes, and the constants at the side."""
    numbers: Numbers = Numbers("", False)  # noqa: RUF009 (it is a tuple)

    @property
    def caption(self) -> re.Match[str] | None:
        """The start of its caption, with the number as its group."""
        return next(filter(None, (CAPTION.match(row.text) for row in self.title)), None)

    @property
    def number(self) -> str:
        """The number in its caption, or no text."""
        return (self.caption and self.caption[1]) or ""

    @property
    def rows(self) -> list[TableRow]:
        """All its rows."""
        return self.title + self.header + self.body + self.foot

    @property
    def is_tidy(self) -> bool:
        """Whether it has a row for each value, as ``--read-only`` prints."""
        return [cell.lower() for cell in self.top[: len(TIDY)]] == TIDY

    @property
    def top(self) -> TableRow:
        """The first row of the header, on which notes about the whole table stand."""
        return self.header[0]


def spread(labels: list[Label], keys: Iterable[Hashable]) -> list[Label]:
    """Each label over its block, which ends where the keys start again. Empty unless each has one.

    So a label may stand anywhere in its block, as a centred one does.

    >>> spread(["a", "", "", "b"], [1, 2, 1, 2]), spread(["a", "", "b"], [1, 2, 3])
    (['a', 'a', 'b', 'b'], [])
    """
    blocks: list[dict[Hashable, Label]] = [{}]
    for label, key in zip(labels, keys, strict=True):
        if key in blocks[-1]:
            blocks.append({})
        blocks[-1][key] = label
    found = []
    for block in blocks:
        own = [*filter(None, block.values())]
        if not own or any(label != own[0] for label in own):
            return []
        found += own[:1] * len(block)
    return found


def raised(rows: list[TableRow]) -> list[TableRow]:
    """With each caption above its table, and each label such as ``(a)`` above its part."""

    def above(rows: list[TableRow], marks: list[int]) -> list[TableRow]:
        ends = (rows[: marks[0]], rows[marks[-1] :]) if marks else ((), ())
        if [any(row.numbers for row in end) for end in ends] == [True, False]:
            for before, at in pairwise([-1, *marks]):
                rows.insert(before + 1, rows.pop(at))
        return rows

    rows = above(rows, [at for at, row in enumerate(rows) if not row.numbers and row.is_caption])
    found = []
    for _, run in groupby(rows, lambda row: not row.numbers and row.is_caption):
        part = list(run)
        found += above(part, [at for at, row in enumerate(part) if PANEL.match(row[0])])
    return found


def find_tables(rows: list[TableRow], first: int) -> list[PrintedTable]:
    """Each header that has values under it starts a table. Without one, row ``first`` must do."""
    tables: list[PrintedTable] = []
    gap: list[TableRow] = []
    for at, row in enumerate(rows):
        captioned = any(line.is_caption for line in gap[-_LEAD:])
        heading = (captioned or not tables) and _heads_columns(rows[at : at + 2], captioned)
        heading = heading and not _header_in(gap, 2)[1] and (not gap or gap[-1].is_sentence)
        if heading or not _has_values(row, gap, tables[-1].header if tables else []):
            gap.append(row)
            continue
        start, end = _header_in(gap, 1 if at > first and not tables else 2)
        clean = (cell.is_value or is_blank(cell) or cell.meaning for cell in row)
        if captioned and start == end and not gap[-1].is_label:  # a header of unknown words
            start, end = len(gap) - 1, len(gap)
        if start < end and (tables or at > first or captioned or all(clean)):
            _start(tables, gap[:start], gap[start:end])
        if tables:
            last = tables[-1]
            last.body += [line for line in gap[end:] if line not in last.header] + [row]
        gap = []
    if not tables:
        return [PrintedTable(rows[:first], [rows[first]], rows[first + 1 :])]
    repeats = [_sense([row]) for row in last.header]
    for row in gap:
        row.is_read = _sense([row]) in repeats
    last.body += [row for row in gap if not row.is_read]
    for table in tables:
        _take_foot(table)
    return tables


def _take_foot(table: PrintedTable) -> None:
    """Move the sentences under a table, and the constants at its right, to its foot.

    Settings at the right are constants if their heading says so, if they fill one cell, or if they
    do not start at the first row. Else each is a label of its own row and of those below.
    """
    body = table.body
    while body[1:] and not body[-1].numbers and body[-1].is_sentence and not body[-1].is_caption:
        table.foot.insert(0, body.pop())
    edge = 1 + max((at for row in body for at in row.numbers[-1:]), default=0)
    side = [row for row in body if any(row[edge:])]
    if not side or any(cell.meaning for row in table.header for cell in row[edge:]):
        return
    cells = [TableRow(row.notes, row.line, [*row[edge:]], row.vocabulary) for row in side]
    names = [name for row in cells for name, _ in row.settings]
    headed = any(_CONSTANTS.search(cell) for row in table.header for cell in row[edge:])
    once = 0 < len(names) == len({*names})
    if (
        once
        and (headed or side[0] is not body[0] or not side[1:])
        and all("=" in row.text for row in cells)
    ):
        table.foot += cells
        for row in table.header + side:
            del row[edge:]
            row.is_read = not row.filled
        body[:] = [row for row in body if row.filled]


def as_plain(header: TableRow, *body: TableRow) -> list[PrintedTable]:
    """Some rows as one table under one row of names, if every number stands under one of those."""
    heads = [cell.matches for cell in header]
    for row in body:
        if not all(at < len(heads) and heads[at] for at in row.numbers):
            return []
        if not row.numbers:  # another header, or a label, would change what the numbers mean
            names = [cell.matches for cell in row]
            if names != heads and (any(names) or row.settings or row.is_caption):
                return []
    return [PrintedTable([], [header], [row for row in body if row != header])]


def _has_values(row: TableRow, gap: list[TableRow], header: list[TableRow]) -> bool:
    """Whether a row has numbers, other than the values of a parameter that head the columns."""
    if CAPTION.match(row.filled[0]):
        return False
    if not (numbers := row.numbers):  # a row may have only dashes
        dashes = any(is_blank(cell) and not cell.meaning for cell in row.filled)
        return dashes and bool(header or gap)
    first = numbers[0]
    if first == 0:
        return True
    if gap:  # a parameter above may span several of the numbers
        over = [*map(gap[-1].covering, numbers)]
        if len({*over}) < len(over) and all(cell.is_axis for cell in over):
            return bool(gap[-1].numbers)
    stub = row.covering(first - 1)
    if not (stub.is_axis or stub.corner):
        return True
    above = next((line for line in reversed(header + gap) if not line.is_sentence), None)
    if not above or above.numbers:
        return False
    # In a column of remarks, beside a heading for each number, a parameter's name is only a remark.
    heads = {above.cell(at).meaning for at in numbers}
    whole = all(heads) and len(heads) == len(numbers) and any(above[:first])
    remark = whole and not above.cell(row.index(stub)).matches
    return remark or any(cell.is_axis for cell in above[first:])


def _heads_columns(pair: list[TableRow], captioned: bool) -> bool:
    """Whether numbers after an unknown word head the columns of the row that follows.

    That row must be a quantity's, or under a caption start with a number.
    """
    if len(pair) < 2 or not all({1, 2}.issubset(row.numbers) for row in pair):
        return False
    first, second = (row[0] for row in pair)
    follows = second.is_label or (captioned and second.is_value)
    return bool(first) and not (first.is_value or first.meaning) and follows


def _header_in(gap: list[TableRow], least: int) -> tuple[int, int]:
    """Where a header with at ``least`` some known cells starts and ends in a gap, or 0 and 0."""

    def known(row: TableRow) -> int:
        first, numbers = row.filled[0], len(row.numbers)
        if first.startswith("#") and not first.meaning:
            return 0
        if not numbers and row.is_sentence:
            return least == 1 and bool(first.matches)
        # "mu, 0.5" above a header is one of the inputs.
        if CAPTION.match(first) or (numbers == 1 and row is not gap[-1] and gap[-1].has_quantity):
            return 0
        return numbers + sum(bool(cell.meaning or cell.matches or cell.corner) for cell in row)

    fits = [*map(known, gap)]
    best = max(fits, default=0)
    if best < least:
        return 0, 0
    start = max(at for at, fit in enumerate(fits) if fit >= min(best, 2))
    end = start + 1
    while start and _completes(gap[start - 1], gap[start], fits[start - 1] > 0):
        start -= 1
    for row in gap[end:]:  # further headings, or their units
        if not ((fits[end] and row.filled[1:]) or all(map(_UNIT.fullmatch, row.filled))):
            break
        end += 1
    return start, end


def _completes(row: TableRow, below: TableRow, fits: bool) -> bool:
    """Whether a row belongs to the header under it. Above a whole header it must add something."""
    if len(row.filled) == 1:
        return row.filled[0].is_axis and not row[0] and bool(below.numbers)
    heads = [cell.meaning for cell in below if cell.meaning]
    whole = len({*heads}) == len(heads) and below.has_quantity
    fills = any(cell.meaning and not under for cell, under in zip(row, below, strict=False))
    return fits and (not whole or fills or any(cell.meaning.settings for cell in row))


def _sense(rows: list[TableRow]) -> list[object]:
    """What some rows mean as a header, whatever their spelling."""
    cells = (pair for row in rows for pair in enumerate(row))
    return [(at, cell.meaning or cell) for at, cell in cells if cell.meaning or cell.is_value]


def _start(tables: list[PrintedTable], lead: list[TableRow], header: list[TableRow]) -> None:
    """Start a table at a header under the rows of ``lead``, unless the last one only goes on."""
    captions = [at for at, row in enumerate(lead) if row.is_caption]
    inherited = []
    if tables and _sense(header) == _sense(tables[-1].header):
        last = tables[-1]
        if captions:
            goes_on = bool(re.search(r"(?i)\bcont(inued|d|\.)", lead[-1].text))
        else:
            goes_on = not any(_tells_apart(row, last) for row in lead)
            inherited = [row for row in last.title if row.is_caption]
        if goes_on:
            earlier = last.header[-1]
            if header[-1].text != earlier.text:
                header[0].note(f"skipped a header in other words than that on line {earlier.line}")
            last.body += lead[: captions[0]] if captions else lead
            for row in header:
                row.is_read = True
            return
    if captions:
        cut = captions[-1]
    elif tables:  # the footnotes of the last table say nothing of this one
        cut = max((at for at, row in enumerate(lead, 1) if row.is_footnote), default=0)
    else:
        cut = -_LEAD
    if tables:  # up to a caption, which would be that of a table without values
        tables[-1].body += lead[: captions[0] if captions else cut]
    tables.append(PrintedTable(inherited + lead[cut:], header, []))


def _tells_apart(row: TableRow, table: PrintedTable) -> bool:
    """Whether a line above a repeated header tells the rows under it from those above."""
    nameless = not any(line.has_quantity for line in table.header)
    named = nameless and row.vocabulary.quantities(row.text)
    return bool(named or row.settings) and not row.is_footnote
