"""The tables among the lines of some pages.

A *run* is some header lines and the rows under them. In an excerpt every line is handed on. In a
*paper*, which is a PDF or a text with form feeds, captions and prose, only the runs are, each under
its caption and over its footnotes. A run goes on across a break of the page or the column.
"""

import re
from collections.abc import Container
from contextlib import suppress

from ....files.text import Notes
from ....model import ModelError
from .. import Grid
from ..rows import CAPTION, Cell, TableRow, is_caption
from ..vocabulary import Vocabulary
from .counted import counted
from .flow import Line, in_bands, in_order, lines_of, unnumbered
from .lines import CAPTION_LINE, HEADER, PROSE, SENTENCE, VALUES, WORD, PageLine
from .placed import Columns, Unclear
from .words import LEADING, Word, joined, stretches

_HEADER = "w{0,2}(?:H(?:[ws]{0,2}H){0,5}w{0,2})?"
_IN_EXCERPT = re.compile(f"({_HEADER})((?<=[Hw])[swnp]*+V|V)(?:[swnp]*+V)*")
_IN_PAPER = re.compile(f"({_HEADER})((?<=[Hw])s{{0,2}}V|V)(?:[sw]{{0,2}}n?[sw]{{0,2}}V)*")
"""A run, in the letters of the kinds of line."""
_TABLE = re.compile(f"(?P<above>C[swH]{{0,4}}?)?((?:[sw]{{0,2}}?{_IN_PAPER.pattern})+)")
_RESULT = re.compile(
    r"(?<![\w.])(?:0?\.0*[1-9]\d\d|[1-9]\.\d\d|[1-9]\d+\.\d|[1-9]\d+[1-9])\d*(?![\w.])"
)
"""A number with three significant digits or more, as a result has and the tick of an axis not."""
_PER_PAGE = 10_000


class OnPage(int):
    """The number of a line in a PDF, which has its page in it."""

    def __str__(self) -> str:
        page, line = divmod(self, _PER_PAGE)
        return f"{line} of page {page}"


def grid_of(
    notes: Notes, pages: list[list[Word]], vocabulary: Vocabulary, wanted: Container[int], pdf: bool
) -> Grid:
    """The rows on the pages that are ``wanted``."""
    text = " ".join(word.text for page in pages for word in page)
    paper = pdf or bool(pages[1:] and CAPTION.search(text) and len(re.findall(" the ", text)) > 5)
    lines: list[PageLine] = []
    header: list[Cell] = []
    for page, words in enumerate(pages, 1):
        own = _without_heads(lines_of(unnumbered(words)), vocabulary) if paper else lines_of(words)
        for at, line in enumerate(in_order(own) if page in wanted else (), 1):
            typed = round(line.words[0].y / 2 / LEADING)
            number = OnPage(page * _PER_PAGE + at) if pdf else typed
            new = PageLine(TableRow(notes, number, [], vocabulary), line)
            above = lines[-1].kind if lines else ""
            below = any(line.kind == VALUES for line in lines[-3:])
            new.classify(header, paper, above == PROSE)
            note = below and above in (SENTENCE, PROSE) and lines[-1].row.is_footnote
            if (
                paper
                and (above == CAPTION_LINE or note)
                and new.continues(lines[-1].text, below and not note)
            ):
                # A word may be broken at the end of the line.
                lines[-1].text = re.sub("(?<=[a-z])- (?=[a-z])", "", f"{lines[-1].text} {new.text}")
                continue
            lines.append(new)
            if new.kind == HEADER:
                header = list(new.row)
    kinds = "".join(line.kind for line in lines)
    for run in (_IN_PAPER if paper else _IN_EXCERPT).finditer(kinds):
        _arrange(lines[slice(*run.span(1))], lines[run.end(1) : run.end()], paper)
    rows = _captioned(lines, kinds) if paper else [line.finished(paper) for line in lines]
    if paper and not rows:
        raise notes.fault(None, "no table of values was found in it")
    return [(row.line, row) for row in rows]


def _without_heads(lines: list[Line], vocabulary: Vocabulary) -> list[Line]:
    """Without the running head and the page's number: a line or two that say nothing of a table."""

    def is_idle(band: list[Line]) -> bool:
        texts = [joined(part).text for line in band for part in stretches(line.words)]
        cells = [Cell(text, vocabulary) for text in texts]
        telling = (c.meaning or is_caption(c) or re.search(r"=|^\S*\d\.\d+( |$)", c) for c in cells)
        return len(band) < 3 and not any(telling) and sum(c.is_value for c in cells) < 2

    bands = in_bands(lines)
    for end in (0, -1):
        if bands and is_idle(bands[end]):
            del bands[end]
    return [line for band in bands for line in band]


def _arrange(header: list[PageLine], body: list[PageLine], paper: bool) -> None:
    """Put the cells of a run into columns: by counting if that is plain, and else by their places.

    If neither tells, its rows keep the reason, so that the other tables can still be read.
    """
    heads = [line for line in header if line.kind == HEADER]
    full = [line for line in body if line.kind == VALUES]
    even = len({len(line.row) for line in header + body}) == 1 and not header[1:]
    # Pasted rows of headings all start at the margin, whichever columns they are over.
    level = not paper and len({line.cells[0].left for line in heads + full}) == 1
    pasted = level and len({len(line.row) for line in heads}) > 1
    if not (even or pasted) and all(line.is_wide or line.cells[0].left for line in heads + full):
        with suppress(Unclear):
            return Columns(header, body).fill()
    if header and header[-1].kind == WORD and header[-1].row[0].is_axis and full[0].row[0].is_axis:
        header[-1].row.insert(0, full[0].row.blank)  # a parameter by itself, over its values
    try:
        counted([line.row for line in heads], [line.row for line in full])
    except ModelError as error:
        for line in heads + full:
            line.row.problem = error
    return None


def _captioned(lines: list[PageLine], kinds: str) -> list[TableRow]:
    """The tables of a paper. Each takes the caption above it, if that is free, or else below it."""
    taken: list[PageLine] = []
    at = 0
    # Where more captions close a table than follow prose, they stand below their tables. One that
    # is free above a table is then that of a table of words.
    closing = re.findall("V[sn]{0,3}C(?![swH]{0,4}V)", kinds)
    below = len(closing) > len(re.findall("(?:^|p)C", kinds))
    while found := _TABLE.search(kinds, at):
        own, at = lines[slice(*found.span())], found.end()
        if below and found["above"] and re.match("[sn]{0,3}C", kinds[at:]):
            del own[0]
        first, captioned = own[0].row, own[0].kind == CAPTION_LINE
        # One row of short numbers is the axis of a figure, or part of a formula.
        full = [line.text for line in own if line.kind == VALUES]
        telling = full[1:] or _RESULT.search(full[0])
        if not (captioned or telling or HEADER in found[0]):
            continue
        for line in lines[at : at + 6]:
            free = below or not re.match("C[swH]{0,4}V", kinds[at:])
            if line.kind == CAPTION_LINE and free and not captioned:
                own.insert(0, line)
                captioned = True
            elif line.is_foot:
                own.append(line)
            else:
                break
            at += 1
        if captioned or (telling and any(k.kind == HEADER and k.row.has_quantity for k in own)):
            taken += own
        elif any(map(_RESULT.search, full)):
            first.notes.leave(first.line, "table", "numbers with no caption or known heading")
    _name_the_rest(lines, set(taken))
    return [line.finished(True) for line in taken]


def _name_the_rest(lines: list[PageLine], taken: set[PageLine]) -> None:
    """Count the captions without rows, unless words alone stand there, and name stray settings."""
    for at, line in enumerate(lines):
        row = line.row
        if line in taken:
            continue
        if line.kind == CAPTION_LINE and (line.apart or lines[at - 1].text.endswith(".")):
            near = [k.text for k in lines[max(at - 3, 0) : at + 5] if k.is_wide and k not in taken]
            if not near[1:] or any(map(_RESULT.search, near)):
                row.notes.leave(row.line, "table", f"{line.text[:40]!r}: no rows of it can be read")
        for name, text in row.vocabulary.settings(line.text)[0]:
            if text != str(row.vocabulary.system.parameters.get(name, text)):
                row.note(f"the text says {name} = {text}; --set gives it to every table")
                row.notes.stated.append((row.line, name, text))
