"""The scale and the unit that a heading or a title gives.

A model has no units. So a scale is applied, a unit of time is taken as the model's own, and either
is called into doubt if the values are wrong that way; see `relmodels.audit.doubts`.
"""

import re
from fractions import Fraction

from ...typeset.letters import normal

SCALES = {"thousand": 3, "lakh": 5, "million": 6, "crore": 7, "billion": 9}
_SCALE = re.compile(
    r"(?P<per>\bper |^(?=10\^))?(?:\bin |[×x*·/] ?)?(?:"
    r"(?<![\d.])10(?:\^\(?|(?=[⁻¹²³⁴-⁹−–-]))(?P<power>[-−–]?\d\d?|[⁻¹²³⁴-⁹]+)"
    # Text from a PDF has 103 for 10³.
    r"|(?:(?<=[×x])|(?<=[×x] )|(?<=\()(?=\d+ \w))10(?P<flat>[1-9])\b"
    # In R(1000) the number is a time.
    r"|(?:(?<=[×x])|(?<=[×x] )|(?<=in )|(?<=per )|(?<=\()(?='|\d+ \w))[1'](?P<zeros>00+)\b"
    rf"|\b(?P<word>{'|'.join(SCALES)})s?(?: of)?\b)",
    re.IGNORECASE,
)
_HOURS: dict[str, Fraction | int] = {
    r"s|secs?|seconds?": Fraction(1, 3600),
    r"mins?|minutes?": Fraction(1, 60),
    r"h|hrs?|hours?": 1,
    r"d|days?": 24,
    r"weeks?": 168,
    r"months?": 730,
    r"y|yrs?|years?": 8760,
}
_UNIT = re.compile(rf"(?:[(\[/]|\b(?:in|per|of) |\d )\s*({'|'.join(_HOURS)})\b(?! ?=)", re.I)


def unscaled(text: str) -> tuple[str, Fraction]:
    """A heading without its scale, and the factor that turns its numbers into plain ones.

    >>> [unscaled(text)[1] for text in ("T (thousand hours)", "λ (×10⁻³)", "10^2 U", "R(1000)")]
    [Fraction(1000, 1), Fraction(1, 1000), Fraction(1, 100), Fraction(1, 1)]
    """
    if not (found := _SCALE.search(text)):
        return text, Fraction(1)
    digits = normal(found["power"] or found["flat"] or "")
    power = int(re.sub("[−–]", "-", digits or "0")) + len(found["zeros"] or "")
    power += SCALES.get((found["word"] or "").lower(), 0)
    rest = re.sub(r"[(\[]\W*[)\]]", "", text.replace(found[0], "", 1)).strip(" ×·")
    return rest, Fraction(10) ** (power if found["per"] is None else -power)


def conversions(text: str) -> list[Fraction]:
    """The factors between a unit of time in some text and the others, for a time or a rate."""
    if not (found := _UNIT.search(text)):
        return []
    own = next(hours for unit, hours in _HOURS.items() if re.fullmatch(unit, found[1], re.I))
    spans = [own, 720] if own == 730 else [own]  # a month is also taken as 30 days
    ratios = [Fraction(span, other) for span in spans for other in _HOURS.values() if other != own]
    return [*ratios, *(1 / ratio for ratio in ratios)]
