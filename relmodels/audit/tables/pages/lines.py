"""The cells on a line of a page, and what kind of line it is."""

import re
from itertools import islice, pairwise

from ..numerals import is_blank, is_value
from ..rows import AGAINST, CAPTION, MARK, Cell, TableRow, is_caption
from ..vocabulary import Vocabulary
from .flow import Line
from .words import Word, is_prose, joined, stretches

_JOINTS = re.compile(
    r"\s?=\s?|\s(?=[↓→%)])| (?=\((?![\d.]+\))|\[|\^|\\)|(?<=[,;]) (?=\S+\s?=)|(?<=\d) ?[×x] (?=10)"
    r"|(?<=\w) (?=×)|(?<=\\) |(?<=\d[eE]) |(?<=\w) / (?=\w)|\((?![\d.]+\))[^()=\t]*\)"
)
"""The spaces that part no cells: in a setting, a unit, a power or a corner. A tab is a wide gap."""
_PROSE = re.compile(r"\b(?:[Ff]or|of|and|with|when|the|at|is|in)\b")

CAPTION_LINE, HEADER, VALUES, NUMBER, WORD, SENTENCE, PROSE = "CHVnwsp"
"""The kinds of line. They are letters, so that a pattern can describe a table.

A `NUMBER` or a `WORD` is a cell by itself, which may belong to the row above or below it.
"""


def cells_of(words: list[Word], vocabulary: Vocabulary) -> list[Word]:
    """The words of a line, with up to six joined where they mean something only together."""
    text = "\t".join(joined(part).text for part in stretches(words) if part)
    text, rest = _JOINTS.sub(lambda joint: re.sub(r"\s", "\0", joint[0]), text), iter(words)
    words = [joined(islice(rest, piece.count("\0") + 1)) for piece in text.split()]
    cells = []
    while words:
        most = 1 if is_value(words[0].text) else min(len(words), 6)
        counts = range(2, most + 1)
        count = next((n for n in counts if _is_phrase(words[:n], vocabulary)), 1)
        cells.append(joined(words[:count]))
        del words[:count]
    return cells


def _is_phrase(words: list[Word], vocabulary: Vocabulary) -> bool:
    if any(word.gap(after) > 1 for word, after in pairwise(words)):
        return False
    cells, text = [Cell(word.text, vocabulary) for word in words], joined(words).text
    if any(cell.is_value or "=" in cell for cell in cells):
        return False
    if re.fullmatch(r"\w+ ?[↓→] \w+ ?[↓→]", text):
        return True
    apart = (cells[0].matches and cells[-1].meaning) or all(cell.meaning for cell in cells)
    return not apart and bool(vocabulary.meaning(text))


def worded(cells: list[Word], vocabulary: Vocabulary) -> list[Word]:
    """With the words of a heading or a label as one cell, as in ``High load`` or ``Case 2``.

    Between wide gaps that is all which stands together, unless each part is understood or one is a
    decimal. On a line without such gaps it is only the unknown words.
    """

    def is_known(cell: Word) -> bool:
        return is_value(cell.text) or is_blank(cell.text) or bool(vocabulary.meaning(cell.text))

    parts, found = stretches(cells), []
    for part in parts:
        decimal = any(is_value(cell.text) and not cell.text.isdecimal() for cell in part)
        whole = parts[1:] and not decimal and not all(map(is_known, part))
        for at, cell in enumerate(part):
            if at and (whole or not (is_known(cell) or is_known(part[at - 1]))):
                cell = joined([found.pop(), cell])
            found.append(cell)
    return found


class PageLine:
    """A line and its ``kind``. ``row`` has the texts of its cells, and ``cells`` their places.

    ``header`` is the last header above it. Only in a ``paper`` is a line dismissed as prose for its
    length, since pasted headings may run together into one long stretch.
    """

    def __init__(
        self, row: TableRow, line: Line, header: list[Cell], paper: bool, after_prose: bool
    ) -> None:
        self.row, self.apart, self.text = row, line.apart, joined(line.words).text
        self.is_wide = len(parts := stretches(line.words)) > 1
        self.take([joined(line.words)])
        numbers = sum(is_value(joined(part).text) for part in parts)
        # A line of justified text may have wide gaps too.
        dense = len(line.words) > 4 * len(parts) + 1 or (after_prose and not line.apart)
        if CAPTION.match(self.text):
            self.kind = CAPTION_LINE if is_caption(self.text) else PROSE
        elif self.text.startswith("#") or (
            paper and dense and numbers < 2 and is_prose(line.words)
        ):
            self.kind = PROSE
        else:
            self.take(cells_of(line.words, row.vocabulary))
            self.kind = self._kind(header, numbers)

    def take(self, cells: list[Word]) -> None:
        """Let these be its cells."""
        self.cells = cells
        self.row[:] = [Cell(cell.text, self.row.vocabulary) for cell in cells]

    def goes_on_in(self, line: "PageLine") -> bool:
        """If this is a caption and the next line is more of it, take that in."""
        ended = re.search(r"\w.*\w{3}.*\.$", self.text[9:]) and line.kind == PROSE
        heads = line.kind in (WORD, HEADER) and all(cell.meaning.name for cell in line.row)
        heads = heads and (line.row[0].is_axis or len(line.row) > 1)
        other = line.kind in (CAPTION_LINE, VALUES) or (line.is_wide and line.kind != PROSE)
        cut = re.search(r"([-,=]|\b(is|are|of|the|for|and|with|at|when))$", self.text)
        goes_on = self.kind == CAPTION_LINE and len(self.text) < 500
        if goes_on := goes_on and not ((line.apart and not cut) or ended or heads or other):
            self.text = re.sub(r"(?<=[a-z])- (?=[a-z])", "", f"{self.text} {line.text}")
        return goes_on

    def is_foot(self) -> bool:
        """Whether, under a table, it belongs to that and not to the text that follows."""
        short = self.kind == SENTENCE and self.row.settings
        return not self.row.is_placed and bool(
            short
            or self.row.is_footnote
            or MARK.match(self.text)
            or not (self.apart or self.kind == PROSE)
        )

    def finished(self) -> TableRow:
        """Its row. A sentence is one cell, and a whole number by itself is a page's."""
        row = self.row
        if self.kind not in (HEADER, VALUES) and not row.is_placed and all(row):
            row[:] = [Cell(self.text, row.vocabulary)]
            if self.text.isdecimal():
                row.note(f"skipped {self.text}, which may be the number of a page")
                row.clear()
        return row

    def _kind(self, header: list[Cell], spaced_numbers: int) -> str:
        row, cells = self.row, worded(self.cells, self.row.vocabulary)
        unknown = [cell for cell in row if not (cell.is_value or cell.meaning or cell.corner)]
        words = [cell for cell in unknown if not is_blank(cell)]
        if row.numbers and len(row) == 1:
            return VALUES if len(header) == 1 and header[0].is_quantity else NUMBER
        labelled = header and not header[0].meaning and len(cells) == len(header)
        fits = (len(row) == len(header) and len(words) < 4) or (labelled and not row.is_footnote)
        if len(row.numbers) > len(words) or spaced_numbers > 1 or (row.numbers and fits):
            self.take(self.cells if len(row) == len(header) else cells)
            return VALUES
        if len(cells) == 1 and not row.is_label and (cells[0].left or row[0].is_axis):
            return WORD if len(row) < 4 else SENTENCE
        if self.is_wide and not any(is_value(cell.text) for cell in cells):
            return SENTENCE if row.is_sentence and not words else HEADER
        prose = AGAINST.search(rest := " ".join(words)) or _PROSE.search(rest)
        return SENTENCE if row.numbers or prose or unknown == row or row.is_sentence else HEADER
