"""What a spreadsheet's number format makes of a number: its value and its last digit.

A library would give the displayed string, from which the scale and the sign cannot be told.

A format has up to three *sections* for numbers, parted by semicolons. Unless they have conditions
of their own, they are for positive numbers, for negative ones and for 0. In a section, ``0``, ``#``
and ``?`` stand for digits, a comma after the digits divides by 1000, and ``%`` multiplies by 100.
"""

import math
import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal, localcontext
from functools import lru_cache

from ....model import COMPARISONS
from ..numerals import Displayed, shifted

_TOKEN = re.compile(r'"[^"]*"|\[[^]]*\]|[\\_*].|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[([<>]=?|=|<>)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)\s*\]", re.I)
_COLOUR = re.compile(r"\[(black|blue|cyan|green|magenta|red|white|yellow|color ?\d+)\]", re.I)
# A section with every piece of literal text as a quote. No text may stand among the digits.
_SHAPE = re.compile(
    r'"*(?:G|(?P<whole>(?:[0#?]|,+(?=[0#?]))*)(?P<early>,*)(?:\.(?P<decimals>[0#?]*))?'
    r'(?P<late>,*)(?P<exponent>E[0#?]+)?)"*'
)
_COMPARE = COMPARISONS | {"=": COMPARISONS["=="], "<>": COMPARISONS["!="]}
_MULTIPLES = {
    r"[kK]|[tT]housands?": 3,
    r"M|[mM]illions?": 6,
    r"G|bn|[bB]illions?": 9,
    r"‰": -3,
    r"ppm": -6,
}


class _NotUnderstood(Exception):
    """The format does not show a number by its digits."""


@dataclass
class _Section:
    """``shape`` is what `_SHAPE` reads, and ``text`` all the literal text."""

    condition: tuple[str, float] | None = None
    shape: str = ""
    text: str = ""
    percents: int = 0
    coloured: bool = False


def displayed(value: float, pattern: str) -> Displayed:
    """A cell as it is displayed, with a note if the format leaves that unsure.

    >>> [displayed(*cell) for cell in [(0.995, "0.00%"), (99.5, '0.0"%"'), (12345, "##0.0E+0")]]
    ['0.9950', '0.995', '12.3e3']
    """
    stored, note = repr(value), ""
    if isinstance(value, float) and not math.isfinite(value):
        return Displayed(stored)
    number = Decimal(f"{Decimal(value):.15g}")  # a spreadsheet keeps no more digits than these
    try:
        section = _choose(_sections(pattern), value)
        shape = _SHAPE.fullmatch(section.shape)
        if not shape or re.search(r"\d", section.text.replace("1/", "")):
            raise _NotUnderstood
        commas = 3 * len((shape["early"] or "") + (shape["late"] or ""))
        power = 2 * section.percents - commas  # of ten, by which the format multiplies
        with localcontext(prec=1000, rounding=ROUND_HALF_UP):
            digits = _digits(number.scaleb(power), shape)
    except _NotUnderstood:
        note = f"the number format {pattern[:60]!r} is not understood, so the stored value is used"
        return Displayed(_general(number), stored, note=note)
    # The digits are read with the signs and words beside them, as a reader would read them.
    words = re.findall(r"[^\W\d]+|‰", section.text)
    named = (n for word, n in _MULTIPLES.items() if words and re.fullmatch(word, words[0]))
    multiple = next(named, commas)
    if multiple != commas or (commas and not words):
        note = f"the digits that the format {pattern[:60]!r} shows are read times 1e{multiple}"
    scale = multiple - 2 * section.text.count("%")
    stored = shifted(stored, scale + power)
    return Displayed(shifted(digits, scale), stored, "%" in section.text, note)


@lru_cache(256)
def _sections(pattern: str) -> list[_Section]:
    """The sections of a format that are for numbers."""
    if len(pattern) > 255:  # Excel's own limit
        raise _NotUnderstood
    found = [_Section()]
    for token in _TOKEN.findall(pattern):
        section = found[-1]
        if token == ";":
            found.append(_Section())
        elif match := _CONDITION.fullmatch(token):
            section.condition = match[1], float(match[2])
        elif _COLOUR.fullmatch(token):
            section.coloured = True
        elif token.startswith(("[$", "_", "*")):  # a currency or a locale, and padding
            continue
        elif token.lower() in ("general", "e+", "e-") or token in "0#?.,@":
            section.shape += token[0].upper()
        elif token[0] in "/[" or token in "bdeghmsyBDEGHMSY":  # of fractions, times and dates
            section.shape += "!"
        else:
            section.shape += '"'
            section.text += token[1:] if token[0] == "\\" else token.strip('"')
            section.percents += token == "%"
    if "@" in found[-1].shape:  # it is for text
        found.pop()
    return found[:3] or _sections("General")


def _choose(sections: list[_Section], value: float) -> _Section:
    """The section that applies. The stored sign is kept, so the section must not belie it."""
    usual = [(">=" if len(sections) == 2 else ">", 0.0), ("<", 0.0), ("=", 0.0)]
    usual[len(sections) - 1] = "<>", math.inf  # the last section takes what is left
    for section, otherwise in zip(sections, usual, strict=False):
        sign, bound = section.condition or otherwise
        if _COMPARE[sign](value, bound):
            marked = section.coloured or re.search(r"[-−–(▼]", section.text)
            conditional = any(other.condition for other in sections)
            if value < 0 and section is not sections[0] and not (marked or conditional):
                break
            if value > 0 and section.shape[:1] == '"' and re.fullmatch(r"\W*[-−]\W*", section.text):
                break
            return section
    raise _NotUnderstood


def _general(number: Decimal) -> str:
    """How many digits General shows depends on the column's width, so all of them count."""
    return f"{float(number):.15g}"


def _digits(number: Decimal, shape: re.Match[str]) -> str:
    """A number rounded as a section shows it, without the zeros that the section hides."""
    if shape["whole"] is None:
        return _general(number)
    whole, decimals = shape["whole"].replace(",", ""), shape["decimals"] or ""
    unit, power = Decimal(1).scaleb(-len(decimals)), 0
    if shape["exponent"] and number:
        # With several places before the point, the exponent is a multiple of their count.
        step = len(whole)
        power = number.adjusted() // step * step if step else number.adjusted() + 1
        if abs(number.scaleb(-power).quantize(unit)) >= 10**step:
            power += step or 1
    rounded = number.scaleb(-power).quantize(unit)
    if not whole + decimals or not (rounded or "0" in whole + decimals):  # no digit is displayed
        raise _NotUnderstood
    places = max(decimals.rfind("0") + 1, -int(rounded.normalize().as_tuple().exponent))
    text = f"{rounded:z.{places}f}"
    return f"{text}e{power}" if shape["exponent"] else text
