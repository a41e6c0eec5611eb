"""Numbers as people write them, turned into plain text that keeps every printed digit."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

_SIGNS = str.maketrans("−–—‐‑⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "------0123456789")
_POWER = re.compile(r"\s*[×x*·]\s*10\s*(?:(?:\^|\*\*)\s*[({]?([-+−]?\d+)[)}]?|([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+))")
_NUMERAL = re.compile(r"([-+]?)\s*([0-9.,' ’]*[0-9][.,]?)(?:[eE]([-+]?[0-9]{1,6}))?\s*(%?)")
_INFINITE = ("inf", "infinity", "∞")
_OTHER = {".": ",", ",": "."}


class Unreadable(ValueError):
    """The text is no number, or could be two."""


def _parts(text: str) -> tuple[str, ...] | None:
    text = _POWER.sub(lambda match: "e" + (match[1] or match[2]).translate(_SIGNS), text.strip())
    if re.search("[⁰¹²³⁴⁵⁶⁷⁸⁹]", text):  # a footnote mark, not a digit
        return None
    text = unicodedata.normalize("NFKC", text.translate(_SIGNS)).removeprefix("'")
    text = re.sub(r"^\((.*)\)$", r"-\1", re.sub(r"\s*[$€£₹]\s*", "", text))
    match = _NUMERAL.fullmatch(text) if len(text) < 100 else None
    return match.groups("") if match else None


def is_numeral(text: str) -> bool:
    """Whether text has the form of a number."""
    return _parts(text) is not None or text.strip().lower() in _INFINITE


def _readings(digits: str) -> dict[str, str]:
    """The plain digits under each decimal mark with which they make sense."""
    found = {}
    for mark, other in _OTHER.items():
        whole, _, decimals = digits.partition(mark)
        grouped = re.fullmatch(
            rf"[1-9]\d{{0,2}}(?:([{other}' ’])\d{{2,3}})*?(?:[{other}' ’]\d{{3}})", whole
        )
        if (grouped or re.fullmatch(r"\d*", whole)) and re.fullmatch(
            r"\d*|(\d{3} )+\d{1,3}", decimals
        ):
            found[mark] = (
                (re.sub(r"\D", "", whole) or "0")
                + ("." if decimals else "")
                + decimals.replace(" ", "")
            )
    return found


def decimal_mark(texts: Iterable[str], usual: str | None) -> str | None:
    """The mark that a table's unambiguous numbers use; ``usual`` if none does; None if both."""
    readings = (_readings(parts[1]) for parts in map(_parts, texts) if parts)
    marks = {next(iter(found)) for found in readings if len(found) == 1}
    return usual if not marks else marks.pop() if len(marks) == 1 else None


def plain(text: str, mark: str | None, percent: bool = False) -> str:
    """A number with a decimal point and no grouping. ``mark`` settles cases such as ``1,234``.

    >>> plain("−1 234,50", None), plain("99.50%", "."), plain("1.20 × 10⁻³", ".")
    ('-1234.50', '0.9950', '1.20e-3')
    """
    if text.strip().lower() in _INFINITE:
        return "inf"
    parts = _parts(text)
    found = _readings(parts[1]) if parts else {}
    if not parts or not found:
        raise Unreadable(f"{text[:40]!r} is not a number")
    if len(set(found.values())) > 1 and mark is None:
        raise Unreadable(
            f"{text!r} could be {found['.']} or {found[',']}; name the decimal mark with --decimal"
        )
    sign, _, exponent, percent_sign = parts
    number = sign.strip("+") + (found.get(mark or ".") or next(iter(found.values())))
    number += f"e{int(exponent)}" if exponent else ""
    if (
        re.search(r"\.\d*(0{8}|9{8})\d{1,2}$", number)
        and len(Decimal(number).as_tuple().digits) > 15
    ):
        number = f"{float(number):.15g}"  # a float written out in full, as in 0.9955000000000001
    if percent or percent_sign:
        negative, digits, place = Decimal(number).as_tuple()
        return str(Decimal((negative, digits, int(place) - 2)))
    return number
