"""The cells on a line of a page, and what kind of line it is."""

import re
from itertools import islice, pairwise

from ..numerals import is_blank, is_value
from ..rows import AGAINST, CAPTION, MARK, PANEL, Cell, TableRow, is_caption
from ..vocabulary import Vocabulary
from .flow import Line
from .words import Word, is_prose, joined, stretches

_JOINTS = re.compile(
    r"\s?=\s?|\s(?=[↓→%)])| (?=\((?![\d.]+\))|\[|\^|\\)|(?<=[,;]) (?=\S+\s?=)|(?<=\w) ?[×x] (?=10)"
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

    def is_known(word: Word) -> bool:
        cell = Cell(word.text, vocabulary)
        return bool(cell.is_value or is_blank(cell) or cell.meaning or cell.corner)

    parts, found = stretches(cells), list[Word]()
    for part in parts:
        decimal = any(is_value(cell.text) and not cell.text.isdecimal() for cell in part)
        whole = (
            parts[1:]
            and not decimal
            and "=" not in joined(part).text
            and not all(map(is_known, part))
        )
        for at, cell in enumerate(part):
            if at and (whole or not (is_known(cell) or is_known(part[at - 1]))):
                cell = joined([found.pop(), cell])
            found.append(cell)
    return found


class PageLine:
    """A line and its ``kind``. ``row`` has the texts of its cells, and ``cells`` their places."""

    def __init__(self, row: TableRow, line: Line) -> None:
        self.row, self.words, self.apart = row, line.words, line.apart
        self.text, self.parts = joined(line.words).text, stretches(line.words)
        self.is_wide = len(self.parts) > 1
        self.kind = PROSE
        self._take([joined(line.words)])

    def _take(self, cells: list[Word]) -> None:
        self.cells = cells
        self.row[:] = [Cell(cell.text, self.row.vocabulary) for cell in cells]

    def classify(self, header: list[Cell], paper: bool, after_prose: bool) -> None:
        """Find its cells and its kind. ``header`` is the last header above it.

        Only in a ``paper`` is a line dismissed as prose for its length, since pasted headings may
        run together.
        """
        row, numbers = self.row, sum(is_value(joined(part).text) for part in self.parts)
        if is_caption(self.text):
            self.kind = CAPTION_LINE
            if any(is_caption(joined(part).text) for part in self.parts[1:]):
                row.problem = row.fault("two captions share the line, and no gutter parts them")
        if (
            CAPTION.match(self.text)
            or row.is_comment
            or (paper and self._is_text(after_prose, numbers))
        ):
            return
        self._take(cells_of(self.words, row.vocabulary))
        cells = worded(self.cells, row.vocabulary)
        unknown = [cell for cell in row if not (cell.is_value or cell.meaning or cell.corner)]
        words = [cell for cell in unknown if not is_blank(cell)]
        labelled = header and not header[0].meaning and len(cells) == len(header)
        fits = (len(row) == len(header) and len(words) < 4) or (labelled and not row.is_footnote)
        opens = paper and row.numbers[:2] == [0, 1]
        if row.numbers and len(row) == 1:
            self.kind = VALUES if fits and header[0].is_quantity else NUMBER
        elif len(row.numbers) > len(words) or numbers > 1 or (row.numbers and fits) or opens:
            self._take(self.cells if len(row) == len(header) else cells)
            self.kind = VALUES if row.numbers else SENTENCE  # they may all be parts of labels
        elif len(cells) == 1 and not row.is_label and (cells[0].left or row[0].is_axis):
            self.kind = WORD if len(row) < 4 else SENTENCE
        elif self.is_wide and not any(is_value(cell.text) for cell in cells):
            self.kind = SENTENCE if row.is_sentence and not words else HEADER
        else:
            prose = AGAINST.search(self.text) or _PROSE.search(" ".join(words))
            speaks = row.numbers or prose or unknown == row or row.is_sentence
            self.kind = SENTENCE if speaks else HEADER

    def _is_text(self, after_prose: bool, numbers: int) -> bool:
        """Whether it is running text or a section's heading. ``numbers`` stand between wide gaps.

        A line of justified text may have wide gaps, so the line above counts too.
        """
        goes_on = after_prose and not self.apart
        if goes_on and not self.is_wide and self.text.endswith("."):
            return True
        if self.apart and re.fullmatch(r"[1-9](\.[1-9])*\.? [A-Z][A-Za-z -]+", self.text):
            return True
        dense = goes_on or len(self.words) > 4 * len(self.parts) + 1
        row = numbers > after_prose or all(is_value(word.text) for word in self.words[:2])
        return dense and is_prose(self.words) and not (row or PANEL.match(self.text))

    def continues(self, caption: str, below: bool) -> bool:
        """Whether it is more of a caption or a note, which may stand ``below`` a table."""
        row = self.row
        heads = all(cell.meaning for cell in row) and (
            row[0].is_axis or (row[1:] and row.has_quantity)
        )
        heads = heads and not AGAINST.search(self.text)
        if heads or self.kind in (CAPTION_LINE, VALUES) or len(caption) > 500:
            return False
        ended = re.search(r"\w{3}.*\.$", caption[9:]) or len(caption) < 0.8 * len(self.text)
        if below and ended and self.kind == PROSE:
            return False
        unfinished = re.search(r"([-,=]|\b(is|are|of|the|for|and|with|at|when))$", caption)
        if self.kind in (WORD, HEADER) and 12 < len(caption) < 45 and not unfinished:
            return False  # a short caption has not wrapped, so this is the top of a heading
        return (self.kind == PROSE or not self.is_wide) and bool(unfinished or not self.apart)

    @property
    def is_foot(self) -> bool:
        """Whether, under a table, it belongs to that and not to what follows."""
        row = self.row
        if self.kind in (CAPTION_LINE, VALUES) or row.is_placed or self.text.startswith("Fig"):
            return False
        if self.is_wide and row.holds_values:  # a row with a fault in it
            return True
        said = self.kind == SENTENCE or (self.kind == PROSE and self.text.endswith("."))
        noted = row.is_footnote or MARK.match(self.text) or (said and row.settings)
        return bool(noted) or not (self.apart or self.kind in (PROSE, HEADER))

    def finished(self, paper: bool) -> TableRow:
        """Its row. A sentence is one cell, and a whole number by itself may be a page's."""
        row = self.row
        if self.kind not in (HEADER, VALUES) and not row.is_placed and all(row):
            row[:] = [Cell(self.text, row.vocabulary)]
            if self.text.isdecimal() and paper and not self.apart:
                row.notes.leave(row.line, "row", f"the number {self.text}")
                row.clear()
            elif self.text.isdecimal():
                row.note(f"skipped {self.text}, which may be the number of a page")
                row.clear()
        return row
