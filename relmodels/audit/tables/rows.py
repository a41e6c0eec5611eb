"""The one classification of a grid's cells and rows, from which every later step works."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Self

from ...files.text import Notes
from ...model import ModelError
from . import Grid
from .markup import plain, repaired
from .numerals import is_numeral, is_value
from .vocabulary import Meaning, Settings, Vocabulary

HEAD = 200
"""The header is sought in this many rows."""
SAMPLE = 1000
"""This many cells show what kind of row or column they are in. It only bounds the work."""
CAPTION = re.compile(
    r"[\W_]*(?:Table|Tab\.)(?:\W{0,3}((?:[A-HS]\.?)?\d+(?:\.\d+)*[a-z]?|[IVX]+)\b|\s*:)", re.I
)
PANEL = re.compile(r"\(?[a-h]\) |(Panel|Case) \w+[:.]")
"""The start of the label of a part of a table."""
_SPEAKS = re.compile(
    r",? (([a-z]+ly )?[a-z]+s (that|the|how|an?)|(show|give|list|present|depict|reveal)s"
    r"|and|we|it|the|is|are|to) |[,)] "
)
MARK = re.compile(r"\^?([*∗†‡§]+|[a-d](?= ?[A-Z]| \w+ ?=)|(?<=\^)\w)")
"""The mark at the start of a footnote."""
_SEVERAL = re.compile(
    r"(?<![^\s,;|])[-−]?\d[\d.]*[\s;|]+[-−]?\d*[.,]\d+(?!\S)|^\W*\d*[.,]\d[\d\W]*$"
    r"|(?<!\S)\d[^\s,;]* +\d\w*\.\d"
)
"""What looks like values: a decimal that follows a number, or that stands with no word."""
AGAINST = re.compile(r"\b(?:against|versus|vs|v/s|w\. ?r\. ?t|respect to|function of)\b", re.I)


class Cell(str):
    """The text of a cell without its margins, so that an empty one is false.

    ``source`` is what the reader gave, which may hold more digits. ``meaning``, if it is given,
    stands in the place of what the text says.
    """

    __slots__ = "given", "is_value", "source", "vocabulary"

    def __new__(cls, source: str, *_: object) -> Self:
        return super().__new__(cls, source.strip())

    def __init__(self, source: str, vocabulary: Vocabulary, meaning: Meaning | None = None) -> None:
        self.source, self.vocabulary, self.given = source, vocabulary, meaning
        self.is_value = is_value(source)

    def __deepcopy__(self, memo: object) -> Self:
        return self  # like any text, it never changes

    @property
    def meaning(self) -> Meaning:
        """What it says, which is false unless all of it is understood."""
        return self.given or self.vocabulary.meaning(self.source)

    @property
    def matches(self) -> list[str]:
        """The names that it may spell."""
        return self.vocabulary.matches(self.source)

    @property
    def is_axis(self) -> bool:
        """Whether it names a parameter whose values stand beside or under it."""
        return self.meaning.name in self.vocabulary.parameters

    @property
    def is_quantity(self) -> bool:
        """Whether it names something to be judged."""
        return self.vocabulary.is_quantity(self.meaning.name)

    @property
    def is_label(self) -> bool:
        """Whether it can say what a row is, as ``R = 0.1`` or ``MTSF`` do."""
        return bool(self.meaning.settings) or self.is_quantity

    @property
    def corner(self) -> list["Cell"]:
        r"""The parameters of the rows and of the columns, if it is like ``λ \ μ`` or ``λ↓ μ→``."""
        if self.is_value or self.meaning:
            return []
        text = self if re.fullmatch(r"\w+ ?\\ ?\w+", self) else plain(self[:100])
        pieces = re.split(r"[\\/]|(?<=[↓→])", text)
        parts = [Cell(piece, self.vocabulary) for piece in pieces if piece.strip()]
        if len(parts) != 2 or not all(part.is_axis for part in parts):
            return []
        return parts[::-1] if "→" in parts[0] else parts


class TableRow(list[Cell]):
    """The cells on a line of a source, and what kind of row they make.

    On a page it ``is_placed`` if the places of its cells gave their columns, and ``problem`` is
    why nothing did. A row that holds values is counted as left out, unless it ``is_read``.
    """

    def __init__(self, notes: Notes, line: int, cells: list[str], vocabulary: Vocabulary) -> None:
        super().__init__(Cell(text, vocabulary) for text in cells)
        self.notes, self.line, self.vocabulary = notes, line, vocabulary
        self.problem: ModelError | None = getattr(cells, "problem", None)
        self.is_placed: bool = getattr(cells, "is_placed", False)
        self.is_read = False

    def note(self, message: str, kind: object = None) -> None:
        """Keep a note on this line."""
        self.notes.add(self.line, message, kind)

    def fault(self, message: str) -> ModelError:
        """An error on this line."""
        return self.notes.fault(self.line, message)

    @contextmanager
    def locating(self, subject: str = "") -> Iterator[None]:
        """Give an error in the block this line, and start it with ``subject``."""
        try:
            yield
        except ModelError as error:
            raise self.fault(f"{subject}{error}") from None

    @property
    def blank(self) -> Cell:
        """An empty cell."""
        return Cell("", self.vocabulary)

    def cell(self, at: int) -> Cell:
        """The cell in a column, which is empty past the end of the row."""
        return self[at] if at < len(self) else self.blank

    def covering(self, at: int) -> Cell:
        """The cell in a column or, if that is empty, the nearest to its left that is not."""
        return next(filter(None, reversed(self[: at + 1])), self[0])

    @property
    def filled(self) -> list[Cell]:
        """The cells that are not empty."""
        return [*filter(None, self)]

    @property
    def numbers(self) -> list[int]:
        """The columns that hold a number or a fraction."""
        return [at for at, cell in enumerate(self) if cell.is_value]

    @property
    def text(self) -> str:
        """The plain sentence that it was before its commas split it."""
        cells = self.filled
        joint = " = " if len(cells) == 2 and cells[0].is_axis and cells[1].is_value else ", "
        return repaired(plain(joint.join(cell.source for cell in cells)[:2000]))

    @property
    def settings(self) -> Settings:
        """The values of parameters that it states as a sentence."""
        return self.vocabulary.settings(self.text)[0]

    @property
    def has_quantity(self) -> bool:
        """Whether one of its cells names a quantity."""
        return any(cell.is_quantity for cell in self)

    @property
    def is_sentence(self) -> bool:
        """Whether a row without values speaks of the whole table, and not of single columns."""
        if len(self.filled) < 2 or CAPTION.match(self.filled[0]):
            return True
        given = [name for name, _ in self.settings]
        bare = any(cell.meaning.name and not cell.meaning.settings for cell in self)
        return bool(self[0] and given) and len({*given}) == len(given) and not bare

    @property
    def is_caption(self) -> bool:
        """Whether it names a table."""
        return is_caption(self.text)

    @property
    def holds_values(self) -> bool:
        """Whether it has numbers that may be results: two in cells of their own, or a decimal."""
        if self.is_comment or self.is_caption or (len(self.filled) < 3 and self.settings):
            return False
        return len(self.numbers) > 1 or any(map(looks_like_values, self))

    @property
    def is_comment(self) -> bool:
        """Whether it starts with #, and not with a spreadsheet's error such as #N/A."""
        return bool(re.match(r"#(?![A-Z])", next(filter(None, self), "")))

    @property
    def is_footnote(self) -> bool:
        """Whether it is a comment or a remark, whose words set nothing."""
        return bool(re.match(r"(?i)[#*†]|(notes?|source|fig(ure)?)\b", self.text))

    @property
    def is_label(self) -> bool:
        """Whether, in the body of a table, it may say what the block of rows under it is."""
        if self.numbers or not self.is_sentence:
            return False
        text = self.text
        return bool(self.vocabulary.quantities(text) or CAPTION.match(text) or self.settings)


def is_caption(text: str) -> bool:
    """Whether a text names a table. A sentence such as "Table 3 shows that" only speaks of one."""
    found = CAPTION.match(text)
    return bool(found and not _SPEAKS.match(text, found.end()))


def looks_like_values(text: str) -> bool:
    """Whether a cell that is not read may hold results.

    >>> [looks_like_values(text) for text in ("0.97 ± 0.01", "Full load 2 9.99", "see Eq. 3.2")]
    [True, True, False]
    """
    return bool(_SEVERAL.search(text[:2000]))


def holds_numbers(texts: Iterable[str]) -> bool:
    """Whether there is a number by itself, or among words a decimal or a setting like ``N = 3``."""
    pattern = r"\d[.,;|\t]\d|=[^=\d]{0,12}\d"
    return any(is_numeral(text) or re.search(pattern, text) for text in texts)


def find_header(grid: Grid, vocabulary: Vocabulary) -> tuple[int, tuple[int, int]]:
    """The row that is most like the first header, and how many known names and words it has."""
    best, best_fit = 0, (-1, 0)
    for at, (_, cells) in enumerate(grid[:HEAD]):
        filled = [*filter(str.strip, cells[:SAMPLE])]
        words = sum(not is_numeral(text) for text in filled)
        if filled and not words and best_fit[0] > 0:
            break
        known = sum(bool(vocabulary.meaning(text) or vocabulary.matches(text)) for text in filled)
        if (known, words) > best_fit:
            best, best_fit = at, (known, words)
    return best, best_fit
