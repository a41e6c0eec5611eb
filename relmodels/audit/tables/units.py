"""The scale and the unit that a heading or a title gives, and the doubts that they leave.

A model has no units. So a scale is applied, a unit of time is taken as the model's own, and either
is called into doubt if the values are wrong that way; see `relmodels.audit.doubts`.
"""

import re
from fractions import Fraction
from typing import NamedTuple

from ...typeset.letters import normal

SCALES = {"thousand": 3, "lakh": 5, "million": 6, "crore": 7, "billion": 9}
_SCALE = re.compile(
    r"(?P<per>\bper |^(?=10\^))?(?:\bin |[×x*·/] ?)?"
    r"(?:(?<![\d.])10(?:\^\(?(?P<power>[-−]?\d\d?)|(?P<raised>[⁻¹²³⁴-⁹]+|[-−–]\d))"
    r"|(?:(?<=[×x])|(?<=[×x] ))10(?P<flat>[1-9])\b|(?<=\()10(?P<before>[1-9])(?= \w)"
    r"|(?:(?<=[×x(])|(?<=[×x] )|(?<=in )|(?<=per ))[1'](?P<zeros>00+)\b(?:(?<!\(100)(?<!\(1000)|(?= \w))"
    rf"|\b(?P<word>{'|'.join(SCALES)})s?(?: of)?\b)",
    re.IGNORECASE,
)
_HOURS = {
    r"s|secs?|seconds?": Fraction(1, 3600),
    r"mins?|minutes?": Fraction(1, 60),
    r"h|hrs?|hours?": Fraction(1),
    r"d|days?": Fraction(24),
    r"weeks?": Fraction(168),
    r"months?": Fraction(730),
    r"y|yrs?|years?": Fraction(8760),
}
_UNIT = re.compile(rf"(?:[(\[/]|\b(?:in|per|of) |\d )\s*({'|'.join(_HOURS)})\b(?! ?=)", re.I)


class Doubt(NamedTuple):
    """Another way to read a table, in which the ``names`` are multiplied by one of some ``factors``.

    A factor of None drops them, so that the model's defaults hold. ``words`` say what is in doubt.
    If that reading is right, a doubt with a ``question`` leaves it to the user to settle.
    """

    table: str
    names: tuple[str, ...]
    factors: list[Fraction | None]
    words: str
    question: str = ""


def unscaled(text: str) -> tuple[str, Fraction]:
    """A heading without its scale, and the factor that turns its numbers into plain ones.

    >>> [unscaled(text)[1] for text in ("T (thousand hours)", "λ (×10⁻³)", "10^2 U", "R(1000)")]
    [Fraction(1000, 1), Fraction(1, 1000), Fraction(1, 100), Fraction(1, 1)]
    """
    if not (found := _SCALE.search(text)):
        return text, Fraction(1)
    digits = normal(found["power"] or found["raised"] or found["flat"] or found["before"] or "")
    power = int(re.sub("[−–]", "-", digits or "0")) + len(found["zeros"] or "")
    power += SCALES.get((found["word"] or "").lower(), 0)
    rest = re.sub(r"[(\[]\W*[)\]]", "", text.replace(found[0], "", 1)).strip(" ×·")
    return rest, Fraction(10) ** (power if found["per"] is None else -power)


def conversions(text: str) -> list[Fraction | None]:
    """The factors between a unit of time in some text and the others, for a time or a rate."""
    if not (found := _UNIT.search(text)):
        return []
    own = next(hours for unit, hours in _HOURS.items() if re.fullmatch(unit, found[1], re.I))
    ratios = [own / other for other in _HOURS.values() if other != own]
    if own == 730:  # a month is also taken as 30 days
        ratios += [Fraction(720), Fraction(30)]
    return [*ratios, *(1 / ratio for ratio in ratios)]
