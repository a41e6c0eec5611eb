"""The values of one table, each with its quantity and its parameters.

Four things speak of a value: the title with the footnotes, the label of its block, the heads of its
row and the heads of its column. Each becomes a `Said`, and the value means their union. The last
three must agree. The title is the base case, from which they may depart.
"""

import math
import re
from collections import defaultdict
from fractions import Fraction
from itertools import groupby, pairwise
from typing import Any, NamedTuple

from ...check.verdict import Printed
from ...model import Number, Values, as_number, listing
from .columns import read_columns
from .layout import PrintedTable, spread
from .numerals import (
    is_blank,
    is_number,
    mark_of,
    shifted,
)
from .pages.finder import OnPage
from .rows import AGAINST, CAPTION, MARK, PANEL, TableRow, holds_numbers
from .units import conversions, unscaled
from .vocabulary import TIME, Settings, at_time

Said = dict[str, Any]
"""Values of parameters by their names, and under `WHAT` a quantity, its per cent sign and scale."""
WHAT = ""
_LABEL_WORDS = 5
"""A longer line among the rows is a sentence of the text, and no label."""
_DERIVED = re.compile(r"(?i)\b(variance|deviation|sensitivity|elasticity|difference|ratio)\b")
"""What makes a title speak of something other than the measure that it names."""
_PLACES = (
    *("", "down", "across", "by block", "from the title", "from its notes", "from --quantity"),
    "in the model's own unit",
)
"""Where things are found, in the order of an account."""
HINT = "--column SYMBOL=NAME says what a symbol is"


class _Entry(NamedTuple):
    """A row of values, what the label of its block says, and what its heads say by column."""

    row: TableRow
    block: Said
    heads: dict[int, Said]


class TableReader:
    """Reads one table once, and keeps an account of where each thing was found."""

    def __init__(self, table: PrintedTable) -> None:
        self.table, self.numbers, self.top = table, table.numbers, table.top
        self.vocabulary = table.top.vocabulary
        self.found: dict[str, list[str]] = defaultdict(list)
        if problem := next(filter(None, (row.problem for row in table.rows)), None):
            raise problem
        self.footnotes: dict[str, Said] = {}
        """By its mark, what a footnote says of the values that carry the mark."""
        self.columns = read_columns(table)
        self.heads, self.judged = {}, {}
        for at, column in self.columns.items():
            if column.labels or column.is_axis:
                self.heads[at] = column
            else:
                self.judged[at] = column
        if not self.judged:
            known = listing(self.vocabulary.measures)
            raise self.top.fault(f"no column is a measure ({known})")

    def account(self) -> str:
        """What was taken from where."""
        headings = self.table.headings.values()
        self.found[_PLACES[-1]] = [repr(text) for text in headings if conversions(text)]
        texts = ((", ".join(dict.fromkeys(self.found[where])), where) for where in _PLACES)
        return "; ".join(f"{text} {where}".strip() for text, where in texts if text)

    def values(self, fixed: Values, quantity: str, alone: bool, name: str = "") -> list[Printed]:
        """The values of the table of that ``name``. ``fixed`` overrules the title.

        ``quantity`` is for a table that names none, and overrules the title if it is ``alone``.
        """
        entries = self._entries()
        self._fill(entries)
        across = {}
        for at, column in self.judged.items():
            across[at] = self._settings(self.top, column.settings, "across")
            if column.name:
                across[at][WHAT] = column.name, column.percent, column.scale
        for column in self.heads.values():
            for at, said in across.items():
                if self.judged[at].group == column.group:
                    said |= self._settings(self.top, column.settings, "across")
        down = [set(block).union(*heads.values()) for _, block, heads in entries]
        varied = set.intersection(*map(set, across.values()))  # what every value is given
        if entries and not any(column.group for column in self.heads.values()):
            varied |= set.intersection(*down)
        title = self._title(fixed, varied)
        if not entries:
            raise self.top.fault("there are no values under the header")
        if WHAT not in varied:
            title[WHAT] = self._quantity(quantity, alone)
        sideways = all(any(WHAT in said for said in entry.heads.values()) for entry in entries)
        printed = []
        for i, (row, block, heads) in enumerate(entries):
            item = f"line {row.line}" if alone else f"{name}, line {row.line}"
            if isinstance(row.line, OnPage):  # nobody would count the lines of a PDF
                item = f"{name}, row {i + 1}"
            for j, (at, column) in enumerate(self.judged.items()):
                if is_blank(row.cell(at)):
                    continue
                mine = (said for k, said in heads.items() if self.heads[k].group == column.group)
                own = _union(row, across[at], *mine)
                # A head's quantity outranks that of the block.
                own = _union(row, {k: v for k, v in block.items() if k or WHAT not in own}, own)
                point = title | self.footnotes.get(mark_of(row[at]).lstrip("^"), {}) | own
                what, percent, scale = point.pop(WHAT)
                what = self._timed(row, what, point, TIME in own)
                with row.locating(f"column {what!r}: "):
                    percent |= column.percent
                    text = self.numbers.printed(row, what, row[at].source, percent)
                text = shifted(
                    text, round(math.log10(scale * (1 if column.name else column.scale)))
                )
                printed.append(
                    Printed(item, what, point, text, name, (j, i) if sideways else (i, j))
                )
        return printed

    def _timed(self, row: TableRow, what: str, point: Said, varies: bool) -> str:
        """A quantity at a cell's time, which is taken out of its ``point``."""
        if TIME in self.vocabulary.known:  # the model's own t is no time
            self.found[""].append(what)
            return what
        time = point.pop(TIME, None)
        if varies and what == "availability":
            what = self.table.guessed["availability"] = f"at({what}, {TIME})"
        self.found[""].append(what)
        timeless = at_time(what, "") == what
        if timeless and varies and what != "mtsf":
            hint = f'--column "{what}=at({what}, t)", or total({what}, t)'
            raise row.fault(f"{what} could be at t or up to t; say which with {hint}")
        if not timeless and time is None:
            raise row.fault(f"{what} needs a column t; see --column and --quantity")
        return what if timeless else at_time(what, str(time))

    def _settings(self, row: TableRow, settings: Settings, where: str) -> Said:
        """The values in some settings, which are put in the account under ``where``."""
        parts = []
        for name, text in settings:
            with row.locating():
                if name != TIME:
                    self.vocabulary.scope.settable(name)
                value = self.numbers.parameter(row, name, text)
                scale = (
                    self.table.headings.get(name, row.blank).meaning.scale
                    if where == "across"
                    else 1
                )
                parts.append({name: _scaled(name, value, scale)})
            self.found[where].append(name)
        return _union(row, *parts)

    def _can_set(self, name: str, text: str, varied: set[str]) -> bool:
        """Whether a sentence's ``name = text`` is one value, of a parameter that is still free."""
        listed = self.numbers.mark != "," and re.fullmatch(r"[1-9]\d*,(\d\d?|\d{4,})", text)
        taken = name in varied or name in self.vocabulary.scope.derived
        return is_number(text) and not (listed or taken)

    def _entries(self) -> list[_Entry]:
        """The rows of the body that have a value."""
        entries = []
        block: Said = {}
        runs = [[*run] for _, run in groupby(self.table.body, lambda row: row.is_label)]
        for rows, following in pairwise([*runs, []]):
            if rows[0].is_label:
                block = _carry(block, self._label(rows, any(row.numbers for row in following)))
                continue
            for row in rows:
                if _is_aside(row, len(self.columns) > 1):
                    continue
                for at, cell in enumerate(row):
                    if cell and at not in self.columns:
                        raise row.fault(_headless(cell, at))
                heads = {at: self._head(row, at) for at in self.heads}
                if not all(is_blank(row.cell(at)) for at in self.judged):
                    entries.append(_Entry(row, block, heads))
                    row.is_read = True
                elif any(heads.values()) and len(row) > min(self.judged):
                    row.is_read = True  # a shorter one may be a value that has lost its place
                    row.note("skipped a row with no value under any measure")
        return entries

    def _label(self, rows: list[TableRow], values_follow: bool) -> Said:
        """What some lines of words say of the rows under them."""
        said: Said = {}
        nameless = not all(column.name for column in self.judged.values())
        varied = {column.name for column in self.heads.values()}
        for row in rows:
            settings, rest = self.vocabulary.settings(row.text)
            named = self.vocabulary.quantities(rest) if nameless else []
            prose = len(re.findall(r"[^\W\d]{2,}", rest)) > _LABEL_WORDS and not PANEL.match(
                row.text
            )
            if not values_follow or prose or row.is_footnote or not (settings or named):
                continue
            if named[1:]:
                raise row.fault(f"the label names {listing(named)}; keep one")
            own = tuple(pair for pair in settings if self._can_set(*pair, varied))
            row.is_read = own == settings and not holds_numbers([CAPTION.sub("", rest, 1)])
            said |= self._settings(row, own, "by block")
            if named:
                said[WHAT] = named[0], "%" in rest, unscaled(rest)[1]
        return said

    def _head(self, row: TableRow, at: int) -> Said:
        """What a row says in a column of heads: a label, or a value of the column's parameter."""
        cell, column = row.cell(at), self.heads[at]
        if is_blank(cell):
            return {}
        if column.labels and (meaning := cell.meaning):
            said = self._settings(row, meaning.settings, "down")
            if meaning.guessed:
                self.table.guessed[cell] = meaning.name
            if cell.is_quantity:
                said[WHAT] = meaning.name, meaning.percent, meaning.scale
                self.table.headings.setdefault(meaning.name, cell)
            if not meaning.name or cell.is_quantity:
                return said
        name = column.name
        if "=" in cell or not column.is_axis:
            hint = HINT if "=" in cell else f'--column "{cell[:60]}=NAME" says what it is'
            self.table.unknown.append(str(row.fault(f"unknown label {cell[:60]!r} ({hint})")))
            return {WHAT: (str(cell), False, 1)}
        self.found["down"].append(name)
        with row.locating(f"column {name!r}: "):
            value = self.numbers.parameter(row, name, cell.source, column.percent)
            return {name: _scaled(name, value, column.scale)}

    def _fill(self, entries: list[_Entry]) -> None:
        """Give a blank head the label of its block, where the other heads show the blocks."""
        whole = [at for at in self.heads if all(entry.heads[at] for entry in entries)]
        for at, column in reversed(self.heads.items()):
            labels = [entry.heads[at] for entry in entries]
            if at not in whole and (any(labels) or not column.labels):
                keys = [str([block, *map(heads.get, whole)]) for _, block, heads in entries]
                # Unless the keys repeat, nothing shows that one number stands for a block.
                repeating = len({*keys}) < len(keys)
                if (repeating or column.labels) and (found := spread(labels, keys)):
                    labels = found
                elif repeating or not (column.labels and labels[0]):
                    name = column.name or next(name for label in labels for name in label)
                    message = (
                        f"parameter {name!r} is blank; it could mean the value above or the "
                        "default, so fill it in"
                    )
                    if column.labels:
                        message += ", or add the column that tells these rows apart"
                    raise entries[labels.index({})].row.fault(message)
                whole.append(at)
            last: Said = {}
            for entry, label in zip(entries, labels, strict=True):
                entry.heads[at] = last = _carry(last, label)

    def _title(self, fixed: Values, varied: set[str]) -> Said:
        """What the title and the footnotes state, but for what the table or ``--set`` repeats."""
        title: Said = {}
        rows = [row for row in self.table.title + self._foot() if not row.is_comment]
        stated = {pair for row in rows for pair in row.settings}
        for row in rows:
            settings, rest = self.vocabulary.settings(row.text)
            rest = CAPTION.sub("", rest, 1)
            unread = [] if settings else row.filled[1:]
            skipped = holds_numbers([rest, *unread]) or row.holds_values
            for name, text in settings:
                several = sum(name == other for other, _ in stated) > 1
                if several or not self._can_set(name, text, varied):
                    skipped = True
                    continue
                with row.locating():
                    value = self.numbers.parameter(row, name, text)
                if name not in fixed:
                    title[name] = value
                elif float(fixed[name]) != float(value):
                    message = f"the title says {name} = {text}, but --set gives {fixed[name]}"
                    row.note(f"{message}, which is used")
                    continue
                where = "from the title" if row in self.table.title else "from its notes"
                self.found[where].append(f"{name} = {text}")
            # A title may list the values that the table's own parameters take.
            lists = re.findall(r"([\w']+) ?= ?[\d.]+ ?,[\d., ]+", rest)
            own = all(varied.intersection(self.vocabulary.matches(word)) for word in lists)
            row.is_read = not skipped or (own and 0 < len(lists) == rest.count("="))
        return title

    def _foot(self) -> list[TableRow]:
        """The footnotes that state settings for the whole table. Those for some values are kept."""
        if not self.table.foot:
            return []
        marks = {mark_of(cell).lstrip("^") for row in self.table.body for cell in row}
        found = []
        for row in self.table.foot:
            settings, mark = row.settings, MARK.match(row.text)
            if settings and mark and mark[1] in marks:
                self.footnotes[mark[1]] = self._settings(row, settings, "from its notes")
                row.is_read = True
            elif settings and not row.text.startswith("Fig"):
                found.append(row)
        return found

    def _quantity(self, given: str, alone: bool) -> tuple[str, bool, Fraction]:
        """What a table holds whose heads do not say, whether in per cent, and on what scale."""
        subject, named = "", []
        for row in reversed(self.table.title):  # a subtitle is nearer, and says more
            subject = re.sub(r"(?i)\b(effect|impact)s? of .* on ", "", AGAINST.split(row.text)[0])
            if named := self.vocabulary.quantities(subject):
                named += [f"its {word.lower()}" for word in _DERIVED.findall(subject)]
                break
        if named[1:] and "(t)" not in subject:  # as in "Reliability measures: MTSF"
            named = [name for name in named if name != "reliability(t)"]
        percent = bool(re.search(r"\(%\)|in %|per ?cent", subject))
        scale = unscaled(self.vocabulary.settings(subject)[1])[1]
        if len(named) == 1 and not (given and alone):
            self.found["from the title"] += named
            return named[0], percent, scale
        problem = "no heading or title names a measure"
        if named:
            problem = f"the title names {listing(named)}"
        if not given:
            raise self.top.fault(f"{problem}; say what the table holds with --quantity")
        if named and given not in named:
            self.top.note(f"{problem}, but --quantity is used")
        self.found["from --quantity"].append(given)
        return given, percent, scale


def _scaled(name: str, value: Number, scale: Fraction | int) -> Number:
    """A parameter's value under the scale in its heading, with no rounding."""
    return value if scale == 1 else as_number(Fraction(str(value)) * scale, name)


def _union(row: TableRow, *parts: Said) -> Said:
    """All that some parts say, which must agree."""
    union: Said = {}
    for part in parts:
        for name, value in part.items():
            first: Any = union.setdefault(name, value)
            if first != value and name == WHAT:
                raise row.fault(f"the quantity is given as both {first[0]} and {value[0]}")
            if first != value:
                raise row.fault(f"{name!r} is given as both {first} and {value}")
    return union


def _carry(last: Said, new: Said) -> Said:
    """A label that gives only some of what the last one gave keeps the rest."""
    return last | new if new.keys() <= last.keys() else new


def _is_aside(row: TableRow, wide: bool) -> bool:
    """Whether a row is a comment, a remark, or in a ``wide`` table a line of words by itself."""
    cells = row.filled
    words = len(cells) == 1 and re.match(r"\W*[^\W\d]{2}", cells[0]) and not cells[0].is_value
    return not cells or row.is_comment or bool(wide and words)


def _headless(cell: str, at: int) -> str:
    """What to say of a cell that is in no column."""
    if "=" in cell:
        return f"unknown label {cell[:60]!r} ({HINT})"
    problem = f"{cell[:40]!r} stands under no heading"
    if at == 0:
        return f"{problem}; name the parameter that it gives"
    if cell.isdigit():
        return f"{problem}; in a comma-separated file, a decimal comma splits its number"
    return problem
