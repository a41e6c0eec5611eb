"""Numbers as people write them, turned into plain text that keeps every printed digit."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from typing import Self

from ...model import ModelError

_SIGNS = str.maketrans("−–—‐‑⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "------0123456789")
_POWER = re.compile(
    # Text from a PDF loses the raising of an exponent, so that 2 × 10⁵ becomes 2 × 105.
    r"(?:\s*[×x*·]\s*10|^10(?=[\^⁻⁰¹²³⁴-⁹]|−))\s*"
    r"(?:(?:\^|\*\*)\s*[({]?([-+−]?\d+)[)}]?|([⁻⁰¹²³⁴-⁹]+|[-−–]\d+|[1-9]\d?$))"
)
_MARK = re.compile(r"(?<=[\d%]) ?(\^?[*∗†‡§]+|\^\(?[a-z]\)?)$|(?:\.\d+)(\^\d|[a-d¹²³⁴-⁹])$")
"""The mark of a footnote. On a whole number, a digit may be a power and a letter a unit."""
_NUMERAL = re.compile(r"([-+]?)\s*([0-9.,' ’]*[0-9][.,]?)(?:\s?[eE]\s?([-+]?[0-9]{1,6}))?\s*(%?)")
_USUAL = re.compile(r"(-?)([0-9]{0,40}\.?[0-9]{1,40})()()")
"""Most numerals, in the same groups. They need no cleaning, which saves time."""
_DIGITS = {
    mark: re.compile(
        rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ’]\d{{2,3}})*?[{other}' ’]\d{{3}})"
        rf"(?:[{mark}](\d*|(?:\d{{3}} )+\d{{1,3}}))?"
    )
    for mark, other in (".,", ",.")
}
"""The whole part and the decimals under each mark. Groups of two are India's lakhs and crores."""
_INFINITE = ("inf", "infinity", "∞")
_BLANKS = ("", "-", "--", "---", "–", "—", "n/a", "na", "#n/a", "nan", "null", "none")
_NOISE = re.compile(r"\.\d*(0{8}|9{8})\d{1,2}$")


class Displayed(str):
    """A cell that holds a number, not text. It reads as displayed, with a decimal point.

    ``stored`` has all its digits. ``percent`` says that both already allow for a per cent sign.
    ``note`` is what the user must be told of it, if anything.
    """

    stored: str
    percent: bool
    note: str

    def __new__(cls, text: str, stored: str = "", percent: bool = False, note: str = "") -> Self:
        cell = super().__new__(cls, text)
        cell.stored, cell.percent, cell.note = stored or text, percent, note
        return cell


def mark_of(text: str) -> str:
    """The mark of a footnote at the end of a number, or no text.

    >>> [mark_of(text) for text in ("400.48^1", "0.7*", "1.5a", "70²", "2×10^3")]
    ['^1', '*', 'a', '', '']
    """
    found = _MARK.search(text[:100].strip())
    return found[1] or found[2] if found else ""


def _parts(text: str) -> tuple[str, ...]:
    """The sign, digits, exponent and per cent sign of a numeral, and nothing for other text."""
    if usual := _USUAL.fullmatch(text):
        return usual.groups()
    text = text.strip().removesuffix(mark_of(text))
    if power := _POWER.search(text):
        exponent = (power[1] or power[2]).translate(_SIGNS)
        digits = "1" if power[0].startswith("10") else text[: power.start()]
        text = f"{digits}e{exponent}{text[power.end() :]}"
    if re.search("[⁰¹²³⁴⁵⁶⁷⁸⁹]", text):
        return ()
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).removeprefix("'")
    text = re.sub(r"^\((.*)\)$", r"-\1", re.sub(r"\s*[$€£₹]\s*", "", text))
    match = _NUMERAL.fullmatch(text) if len(text) < 100 else None
    return match.groups("") if match else ()


def is_numeral(text: str) -> bool:
    """Whether text has the form of a number."""
    return bool(_parts(text)) or text.strip().lower() in _INFINITE


def is_number(text: str) -> bool:
    """Whether text is a fraction, or one number under some decimal mark and not several."""
    return bool(_readings(text)) or is_fraction(text)


def is_blank(text: str) -> bool:
    """Whether text says that there is no value."""
    return text.strip().lower() in _BLANKS


def is_fraction(text: str) -> bool:
    """Whether text is such as ``1/9``."""
    return bool(re.fullmatch(r"\s*\d+\s*/\s*\d+\s*", text))


def is_value(text: str) -> bool:
    """Whether text is a numeral or a fraction."""
    return is_numeral(text) or is_fraction(text)


def is_doubtful(text: str) -> bool:
    """Whether a numeral may mean something else than `plain_number` makes of it.

    >>> [is_doubtful(text) for text in ("(0.95)", "0.9₃5", "1$5", "$1.5", "2×10⁻³")]
    [True, True, True, False, False]
    """
    small = "No" in map(unicodedata.category, _POWER.sub("", text))  # raised or lowered digits
    return small or bool(mark_of(text) or re.search(r"^\W*\(|\d\s*[$€£₹]\s*\d", text))


def _readings(text: str) -> dict[str, str]:
    """A numeral's plain digits under each decimal mark with which they make sense."""
    parts, found = _parts(text), {}
    for mark, pattern in _DIGITS.items():
        if parts and (match := pattern.fullmatch(parts[1])):
            whole, decimals = ("".join(filter(str.isdigit, part)) for part in match.groups(""))
            found[mark] = f"{whole or 0}.{decimals}".rstrip(".")
    return found


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The marks that the unambiguous numbers among some texts use."""
    return {min(found) for found in map(_readings, texts) if len(found) == 1}


def plain_number(text: str, mark: str, percent: bool = False) -> str:
    """A number with a decimal point and no grouping. ``mark`` settles cases such as ``1,234``.

    >>> tuple(plain_number(text, "") for text in ("−1 234,50", "99.50%", "1.20 × 10⁻³"))
    ('-1234.50', '0.9950', '1.20e-3')
    """
    if text.strip().lower() in _INFINITE:
        return "inf"
    if not (found := _readings(text)):
        raise ModelError(f"{text[:40]!r} is not a number")
    readings = {*found.values()}
    if len(readings) > 1 and not mark:
        raise ModelError(
            f"{text!r} could be {found['.']} or {found[',']}; name the decimal mark with --decimal"
        )
    sign, _, exponent, percent_sign = _parts(text)
    number = sign.strip("+") + found.get(mark, readings.pop())
    if exponent:
        number += f"e{int(exponent)}"
    return shifted(number, -2) if percent or percent_sign else number


def shifted(number: str, places: int) -> str:
    """A plain number times a power of ten, with the same digits."""
    if not places or number == "inf":
        return number
    negative, digits, place = Decimal(number).as_tuple()
    return str(Decimal((negative, digits, int(place) + places)))


def tidy(number: str) -> str:
    """A plain number without the noise of a float that was written out in full.

    A value next to 1 is left alone: as "1" it would agree with any availability.

    >>> tidy("0.9955000000000001"), tidy("0.9999999999999999")
    ('0.9955', '0.9999999999999999')
    """
    noisy = _NOISE.search(number) and len(Decimal(number).as_tuple().digits) > 15
    short = f"{float(number):.15g}" if noisy else number
    return number if short == "1" else short
