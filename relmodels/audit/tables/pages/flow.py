"""The lines of a page in the order of reading: one column after the other, without line numbers.

A page is cut into *bands* at the blank strips that run across it. Each band is in one column or in
two, so a table may span both columns of a page whose text does not.
"""

from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from ..rows import is_caption
from .words import LEADING, Word, is_prose, joined, stretches


class Line(NamedTuple):
    """Words on one baseline. It stands ``apart`` if more than the usual space is above it."""

    words: list[Word]
    apart: bool


def in_order(lines: list[Line]) -> list[Line]:
    """The lines across a page as those of its columns, if it has two."""
    page = [word for line in lines for word in line.words]
    parts = [part for line in lines for part in stretches(line.words)]
    if not any(is_prose(part) or _is_caption(part) for part in parts):
        return lines
    left, right = min(word.left for word in page), max(word.right for word in page)
    # The gutter is the place near the middle that the fewest stretches cross.
    parts += 9 * [*filter(_is_caption, parts)]  # to cut a caption is far worse
    starts, ends = np.array([(part[0].left, part[-1].right) for part in parts]).T
    places = left + (right - left) * (0.5 + np.array(sorted(range(-40, 41), key=abs)) / 400)
    gutter = min(places, key=lambda x: np.sum((starts <= x) & (x <= ends)))
    bands = in_bands(lines)
    votes = [_in_two(band, gutter) for band in bands]
    captioned = [any(_is_caption(line.words) for line in band) for band in bands]
    for at, vote in enumerate(votes):
        if vote is None:  # rows alone go with their caption, or else with the band above
            near = [k for k in (at, at - 1, at + 1) if 0 <= k < len(bands) and captioned[k]]
            known = (votes[k] for k in (*near, max(at - 1, 0)) if votes[k] is not None)
            votes[at] = next(known, False)
    found = []
    for two, group in groupby(zip(votes, bands, strict=True), lambda pair: pair[0]):
        own = [line for _, band in group for line in band]
        if two:
            words = [word for line in own for word in line.words]
            own = lines_of([word for word in words if word.middle < gutter])
            own += lines_of([word for word in words if word.middle >= gutter])
        found += own
    return found


def in_bands(lines: list[Line]) -> list[list[Line]]:
    """Some lines, cut above each that stands apart."""
    cuts = [at for at, line in enumerate(lines) if line.apart]
    return [lines[start:end] for start, end in pairwise([*cuts, None])]


def _is_caption(words: list[Word]) -> bool:
    return is_caption(joined(words[:5]).text + " ")


def _in_two(band: list[Line], gutter: float) -> bool | None:
    """Whether a band is in two columns. None if it neither crosses the gutter nor shows a column.

    A column shows in prose that keeps to one side, and in a caption that starts on the right. It
    takes two such signs for each crossing, since ``pdftotext`` now and then closes the gutter.
    """
    signs = crossings = 0
    for line in band:
        for part in stretches(line.words):
            if part[0].left < gutter < part[-1].right:
                crossings += 1
            elif _is_caption(part):
                signs += 2 * (part[0].left >= gutter)
            else:
                signs += is_prose(part)
    return signs > 2 * crossings if crossings or signs > 1 else None


def lines_of(words: list[Word]) -> list[Line]:
    """Words share a line if their baselines are within 0.45 em."""
    rows: list[list[Word]] = []
    for word in sorted(words, key=lambda word: word.y):
        if not rows or word.y - rows[-1][0].y > 0.45 * word.size:
            rows.append([])
        rows[-1].append(word)
    steps = [below[0].y - above[0].y for above, below in pairwise(rows)]
    # A manuscript may be double-spaced.
    usual = median(steps) if steps[9:] else 0
    return [
        Line(
            sorted(row, key=lambda word: word.left), step > 1.4 * max(usual, LEADING * row[0].size)
        )
        for row, step in zip(rows, [np.inf, *steps], strict=False)
    ]


def unnumbered(page: list[Word]) -> list[Word]:
    """Without the line numbers of a manuscript: ten or more in a margin, beside all other words."""
    others = [word for word in page if not word.text.isdecimal()]
    if not is_prose(others):
        return page
    left, right = min(word.left for word in others), max(word.right for word in others)
    inside = [word for word in page if left < word.right and word.left < right]
    return inside if len(page) - len(inside) >= 10 else page
