"""The words of a PDF, by PDFium. Raised characters come after a caret, as in ``10^-3``."""

import math
import re
from collections import defaultdict
from collections.abc import Container, Iterator
from contextlib import closing
from ctypes import c_double
from threading import Lock
from typing import Any

import pypdfium2
from pypdfium2 import raw

from ....files.text import Notes
from .words import LIGATURES, Word, joined

MAX_PAGES = 500
MAX_CHARACTERS = 2_000_000
_ONE_AT_A_TIME = Lock()
"""PDFium must not run in two threads."""
_SYMBOL_FONT = {0xF000 + code: chr(code) for code in range(32, 127)} | dict(
    zip(
        (*range(0xF061, 0xF07B), 0xF0A2, 0xF0A5, 0xF0B4),
        "αβχδεφγηιϕκλμνοπθρστυϖωξψζ′∞×",
        strict=True,
    )
)
"""Word processors leave the Symbol font's characters at private codes."""


def pdf_pages(notes: Notes, data: bytes, wanted: Container[int]) -> list[list[Word]]:
    """The words of each page. One that is not ``wanted`` has none."""
    pages: list[list[Word]] = []
    bare, count = [], 0
    if b"%%EOF" not in data[-4096:]:  # PDFium would read what is left of it, without a word
        raise notes.fault(None, "it is a PDF that is cut short or damaged")
    try:
        with _ONE_AT_A_TIME, closing(pypdfium2.PdfDocument(data)) as document:
            if len(document) > MAX_PAGES:
                raise notes.fault(None, f"it has more than {MAX_PAGES} pages")
            for number in range(1, len(document) + 1):
                pages.append([])
                if number in wanted:
                    with closing(document[number - 1]) as page:
                        text = page.get_textpage()
                        if (count := count + text.count_chars()) > MAX_CHARACTERS:
                            most = f"{MAX_CHARACTERS:,} characters"
                            raise notes.fault(None, f"it has over {most}; choose some --pages")
                        pages[-1] = _words(text)
                        if not pages[-1] and raw.FPDFPage_CountObjects(page):
                            bare.append(number)
    except pypdfium2.PdfiumError as error:
        locked = error.err_code in (raw.FPDF_ERR_PASSWORD, raw.FPDF_ERR_SECURITY)
        problem = "encrypted; save a copy without its password" if locked else "damaged"
        raise notes.fault(None, f"it is a PDF that is {problem}") from None
    if bare and not any(pages):
        raise notes.fault(None, "it has no text, so it may be a scan; type its tables into a CSV")
    for number in bare:
        notes.leave(None, "page", f"page {number}, which has no text and may be a scan")
    return pages


def _characters(text: Any) -> Iterator[tuple[int, Word]]:
    """Each character with its quarter turns, placed as if the page were turned to read it.

    Slanting ones, as in a watermark, are left out.
    """
    x, y, matrix, box, handle = c_double(), c_double(), raw.FS_MATRIX(), raw.FS_RECTF(), text.raw
    for at in range(text.count_chars()):
        if raw.FPDFText_IsGenerated(handle, at):  # PDFium's own guess at a space
            continue
        raw.FPDFText_GetMatrix(handle, at, matrix)
        turns = math.atan2(matrix.b, matrix.a) / (math.pi / 2)
        size = abs(raw.FPDFText_GetFontSize(handle, at)) * math.hypot(matrix.c, matrix.d)
        if abs(turns - round(turns)) > 0.05 or not size:
            continue
        raw.FPDFText_GetCharOrigin(handle, at, x, y)
        raw.FPDFText_GetLooseCharBox(handle, at, box)
        back = (-1j) ** round(turns)
        origin = complex(x.value, y.value) * back
        corners = complex(box.left, box.top) * back, complex(box.right, box.bottom) * back
        code = raw.FPDFText_GetUnicode(handle, at)
        letter = (
            _SYMBOL_FONT.get(code)
            or LIGATURES.get(code)
            or (chr(code) if 32 <= code < 0x110000 else "\ufffd")
        )
        right = max(corner.real for corner in corners)
        yield round(turns) % 4, Word(letter, origin.real, right, -origin.imag, size)


def _words(text: Any) -> list[Word]:
    """The words of a page. Those that are turned, as a wide table is, come far below the rest.

    A character goes on with a word if it is less than 0.15 em from its end, or in a whole number a
    space, as in 12 500. It may step back by 1.5 ems, as an exponent over a subscript does.
    """
    words: dict[int, list[list[Word]]] = defaultdict(lambda: [[]])
    for turns, letter in _characters(text):
        word = words[turns][-1]
        if word:
            em, end = max(word[0].size, letter.size), max(one.right for one in word[-4:])
            whole = all(one.text.isdecimal() for one in word[-5:])
            space = 0.36 if whole and letter.text.isdecimal() else 0.15
            near = (
                -1.5 * em < letter.left - end < space * em and abs(letter.y - word[0].y) < 0.6 * em
            )
            if not near or (letter.text.isspace() and not whole):
                words[turns].append(word := [])
        if not letter.text.isspace():
            word.append(letter)
    return [_word(word, 1e5 * turns) for turns in words for word in words[turns] if word]


def _word(letters: list[Word], down: float) -> Word:
    """Lowered characters join the word as they are, and come before the raised ones above them."""
    base = max(letters, key=lambda letter: letter.size)
    text = raised = ""
    for letter in letters:
        if letter.y < base.y - 0.2 * base.size and letter.size < 0.9 * base.size:
            raised += letter.text
            continue
        if raised and letter.y < base.y + 0.05 * base.size:
            text, raised = f"{text}^{raised}", ""
        text += letter.text
    text = re.sub(r"\^(?=['′]|$)", "", f"{text}^{raised}")
    # A letter beyond the basic plane, such as a mathematical italic, may come in two halves.
    text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return joined(letters)._replace(text=text, y=base.y + down, size=base.size)
