"""The rows of a CSV file or its like, in which a stray quote cannot hide a row.

To a CSV parser, a ditto mark or an inch sign opens a cell that runs on to the next quote. So where
such a cell is not plainly a note, its lines are also read one by one with the quote as text, and
the reading that gives more values is taken. Numbers that stay inside a cell get a note.
"""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

from ....files.text import Notes
from .. import Grid
from ..numerals import is_blank, is_number, is_numeral, is_value
from ..pages.counted import MISSING
from ..pages.lines import cells_of
from ..pages.words import typed
from ..rows import HEAD, SAMPLE, Cell, find_header, looks_like_values
from ..vocabulary import Vocabulary

_REREADINGS = 10
"""How often a line may be read on average. Each unclosed quote reads on to the end of the file."""


def split(notes: Notes, text: str, vocabulary: Vocabulary, most: int) -> tuple[Grid, str] | None:
    """The rows that are not empty, and the delimiter that makes most of them a table.

    None if only spaces part the cells.
    """
    lines = ["" if line.startswith("```") else line for line in text.split("\n")]
    quoted = re.search(r'^"[^"]*" +[-\d".]', text, re.MULTILINE)  # as R writes

    def head(delimiter: str) -> Grid:
        return [*islice(_CsvSplitter(Notes(notes.path), lines, delimiter).rows(), HEAD)]

    def fit(delimiter: str) -> tuple[bool, int, tuple[int, int]]:
        rows, spaced = head(delimiter), delimiter == " "
        if spaced:
            for at, cells in rows:
                line = typed(lines[at - 1][:5000].replace('"', ""))
                cells[:] = [cell.text for cell in cells_of(line, vocabulary)]
        _, known = find_header(rows, vocabulary)
        several = [cells[:SAMPLE] for _, cells in rows if cells[1:]]
        values = sum(_has_values(cells, vocabulary, spaced) for cells in several)
        if not spaced:
            return values > 0 and known > (1, 1), values, known
        # Spaces part the words of any title and the thousands of a number, so they come last.
        words = (Cell(word, vocabulary) for cells in several for word in cells)
        named = any(word.meaning or word.corner for word in words)
        return False, values if named or (known[0] and quoted) else -1, (min(known[0], 1), 0)

    paged = "\f" in text and re.search(r"\d +[-−]?\d*\.\d", text) and "\t" not in text
    delimiter = " " if paged else max(",;\t| ", key=fit)
    too_many = f"it has more than {most:,} rows"
    if delimiter == " " and not quoted:
        if sum(map(bool, lines)) > most + HEAD:
            raise notes.fault(None, too_many)
        return None
    if not (first := head(delimiter)):
        return [], delimiter
    at, _ = find_header(first, vocabulary)
    top, header = first[at]
    if _lacks_first_heading(header, first[at + 1 :], lines, delimiter):
        header.insert(0, "")
    splitter, rows = _CsvSplitter(notes, lines, delimiter), []
    for line, cells in splitter.rows():
        if line == top:
            splitter.expect(header, vocabulary)
            cells = header
        elif delimiter == " " and len(cells) < splitter.width and any(map(is_numeral, cells)):
            raise notes.fault(line, MISSING)
        rows.append((line, cells))
        if len(rows) > most + HEAD:
            raise notes.fault(line, too_many)
    return rows, delimiter


def _has_values(cells: list[str], vocabulary: Vocabulary, spaced: bool) -> bool:
    """Whether half of the unknown cells are numbers, and none has run into its neighbour."""
    texts = [cell for cell in cells if not is_blank(cell) and not vocabulary.meaning(cell)]
    numbers = sum(map(is_number, texts))
    mixed = any(re.search(r"\d(\s+[-−.]?\d|[\t;|].)", t) and not is_number(t) for t in texts)
    return numbers > 0 and 2 * numbers >= len(texts) + spaced and not mixed


def _lacks_first_heading(header: list[str], below: Grid, lines: list[str], delimiter: str) -> bool:
    """R's write.table gives the row names no heading, not even a blank one."""
    body = {line: cells for line, cells in below if cells[1:]}
    rows = body.values()
    if {*map(len, rows)} != {len(header) + 1}:
        return False
    quoted = all(lines[line - 1].startswith('"') for line in body)
    counted = all(cells[0] == str(count) for count, cells in enumerate(rows, 1))
    # A decimal comma also makes a row too long.
    pointed = delimiter != "," or any("." in "".join(cells) for cells in rows)
    return any(cells[-1].strip() for cells in rows) and (quoted or (counted and pointed))


@dataclass
class _CsvSplitter:
    """Splits lines at one delimiter. ``width`` is that of the header, once that has been passed."""

    notes: Notes
    lines: list[str]
    delimiter: str
    width: int = 0

    def expect(self, header: list[str], vocabulary: Vocabulary) -> None:
        """Judge the later rows by the columns that a header names."""
        self.width = len(header)
        self.named = {at: m[0] for at, m in enumerate(map(vocabulary.matches, header)) if m}
        self.varied = {at for at, name in self.named.items() if name not in vocabulary.measures}

    def worth(self, cells: list[str]) -> int:
        """How many values some cells give as a row. Above the header, two numbers make one."""
        if not self.width:
            return sum(map(is_numeral, cells)) > 1
        given = {at for at, cell in enumerate(cells) if at in self.named and not is_blank(cell)}
        fits = self.varied <= given and not "".join(cells[self.width :]).strip()
        return len(given - self.varied) if fits and all(is_value(cells[at]) for at in given) else 0

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The rows that are not empty, each with its first line."""
        at, budget = 0, _REREADINGS * len(self.lines)
        while at < len(self.lines):
            cells, taken = self._literal(self.lines[at]), 1
            if '"' in self.lines[at]:
                cells, taken = self._parse(self.lines[k] for k in range(at, len(self.lines)))
                budget -= taken
                if self._is_stray(self.lines[at : at + taken], cells):
                    message = "a stray quote is read as text, not as the start of a cell"
                    self.notes.add(at + 1, message)
                    cells, taken = self._alone(self.lines[at]), 1
                else:
                    self._note_hidden(at, taken, cells)
                if budget < 0:
                    raise self.notes.fault(at + 1, "it has too many stray quotes")
            if any(map(str.strip, cells)):
                yield at + 1, cells
            at += taken

    def _wide(self, cells: list[str], taken: int) -> list[str]:
        """The cells that may have swallowed others, unless they make a full row on one line."""
        if taken == 1 and len(cells) >= self.width:
            return []
        return [cell for cell in cells if "\n" in cell or self.delimiter in cell]

    def _is_stray(self, lines: list[str], cells: list[str]) -> bool:
        """Whether some lines are rows of their own, though CSV makes these cells of them."""
        if not (wide := self._wide(cells, len(lines))):
            return not cells
        ends = map(self._literal, (lines[0], lines[-1]))
        if all(len(end) == self.width and '"' in map(str.strip, end) for end in ends):
            return True  # ditto marks
        openings = (self._literal(cell.partition("\n")[0]) or [""] for cell in wide)
        worded = all(first and not any(map(is_numeral, rest)) for first, *rest in openings)
        if worded and (len(cells) == 1 or self.worth(cells)) and self._parse(lines, strict=True)[0]:
            return False  # a well-formed note, whatever its later lines hold
        return sum(self.worth(self._alone(line)) for line in lines) > self.worth(cells)

    def _note_hidden(self, at: int, taken: int, cells: list[str]) -> None:
        """Name the lines of a row whose quoted cells hold numbers."""
        wide = self._wide(cells, taken)
        inside = [part for cell in wide if not is_numeral(cell) for part in cell.split("\n")]
        if wide and self.width and not self.worth(cells):  # no row, so its later lines go with it
            inside += self.lines[at + 1 : at + taken]
        pieces = (piece.strip('" ') for part in inside for piece in self._literal(part))
        if (self.width or taken > 1) and (numbers := [*filter(is_numeral, pieces)]):
            if any(map(looks_like_values, numbers)):
                self.notes.leave(at + 1, "row", "the decimals inside a quoted cell")
            for line in range(at, at + taken):
                self.notes.add(line + 1, "numbers inside a quoted cell are not judged")

    def _parse(self, lines: Iterable[str], strict: bool = False) -> tuple[list[str], int]:
        """One record as CSV has it, or no cells, and the number of lines that were read."""
        ended = ((line.strip() if self.delimiter == " " else line) + "\n" for line in lines)
        reader = csv.reader(ended, delimiter=self.delimiter, skipinitialspace=True, strict=strict)
        try:
            return next(reader), reader.line_num
        except csv.Error:
            return [], reader.line_num

    def _alone(self, line: str) -> list[str]:
        """A line by itself, in which a quote is text unless it has its pair in the same cell."""
        mark = re.escape(self.delimiter)
        paired = rf'"(?!{mark})((?:[^"]|"")*)"(?= *(?:{mark}|$))'
        found = re.findall(rf"{mark} *(?:{paired}|([^{mark}]*))", self.delimiter + line)
        cells = [quoted.replace('""', '"') or bare for quoted, bare in found]
        literal = self._literal(line)
        better = len(literal) <= self.width and self.worth(literal) > self.worth(cells)
        return literal if better else cells

    def _literal(self, text: str) -> list[str]:
        """The cells of a line if no quote counts."""
        if self.delimiter == " ":
            return text.split()
        return [cell.lstrip(" ") for cell in text.split(self.delimiter)]
