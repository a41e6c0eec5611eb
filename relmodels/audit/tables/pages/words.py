"""Words with their places on a page."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from ..markup import plain

WIDE = 0.7
"""In ems, a gap that is wider than a space in justified text. It parts cells or columns."""
LEADING = 1.2
"""In ems, the usual distance from one line to the next."""


LIGATURES = dict(enumerate(("ff", "fi", "fl", "ffi", "ffl"), 27))
"""The codes at which TeX's bitmap fonts have them."""


class Word(NamedTuple):
    """A word, or several as one cell. ``y`` is its baseline, from the top, and ``size`` its em.

    In a text file a character is one unit wide, which counts as half an em.
    """

    text: str
    left: float
    right: float
    y: float = 0
    size: float = 2

    @property
    def middle(self) -> float:
        """Its centre across the page."""
        return (self.left + self.right) / 2

    def gap(self, other: "Word") -> float:
        """The space across the page between two words, in ems. It is negative if they overlap."""
        return (max(self.left, other.left) - min(self.right, other.right)) / self.size


def joined(words: Iterable[Word], joint: str = " ") -> Word:
    """Neighbours as one."""
    first, *_ = words = list(words)
    return first._replace(text=joint.join(word.text for word in words), right=words[-1].right)


def stretches(words: list[Word]) -> list[list[Word]]:
    """The parts of a line between its wide gaps."""
    found = [words[:1]]
    for before, word in pairwise(words):
        if before.gap(word) > WIDE:
            found.append([])
        found[-1].append(word)
    return found


def is_prose(words: Iterable[Word]) -> bool:
    """Whether a stretch has more words in small letters than a heading would."""
    return sum(word.text[:2].isalpha() and word.text[1:].islower() for word in words) > 4


def typed(line: str, y: float = 0) -> list[Word]:
    """The words of a line of text. Markup is taken off, at the cost of their places."""
    if re.search(r"(?<!\w)\\[A-Za-z]{2}|\$.*\$|\*\*\D", line):
        line = plain(line)
    return [Word(found[0], *found.span(), y) for found in re.finditer(r"\S+", line.expandtabs())]


def typed_pages(text: str) -> list[list[Word]]:
    """The pages of a text, which form feeds part. A line's number is its ``y`` in leadings."""
    pages: list[list[Word]] = [[]]
    for number, line in enumerate(text.split("\n"), 1):
        for at, part in enumerate(line.split("\f")):
            if at:
                pages.append([])
            if not re.fullmatch(r"[\s`~_=─-]{3,}", part):  # a rule
                pages[-1] += typed(part, number * 2 * LEADING)
    return pages
