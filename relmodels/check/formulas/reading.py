"""A formula as it is printed in; the same as the parser takes it out.

`unmarked` removes the markup. What is left needs the model's names: to cut ``p01μ1`` into its
factors, and to tell the transform ``g*(λ)`` and the function ``g(t)`` from the product
``λ(1 - p)``. A dot is put before every operand, and taken away again after each operator. So the
dots that stay are the products without a sign, and each is searched for a second reading.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache

from ...model import ModelError
from ...typeset.letters import spelled
from ...typeset.maths import BRACED
from .markup import rewritten, unmarked
from .notation import Notation

MEASURES = {"A0": "^availability$", "T0": "^mtsf$", "B0": "busy", "V0": "visit"}
"""The papers' symbols, and how the name of each one's measure is known."""
_OPERAND = r"""(?x)
    ([^\W\d⁰¹²³⁴-⁹] (?:[^\W⁰¹²³⁴-⁹]|')*)   # a word,
    (?: (\^?\*\*?)? \s*                    # perhaps with a star,
        (\(%s\) | [(\[{])                  # and a bracket, or the variable of the transforms,
        (?=([^()]*\b%s\b)?) )?             # in which the time may stand;
    | [\d.]+(?:[eE][-+]?\d+)? | [(\[{]     # or a number, or a bracket
"""
_REFUSED = {
    r"\\otimes|\\odot|[⊗⊙©Ⓢ]": r"the convolution \g<0> is not read; give the equation in transforms",
    r"\\[a-zA-Z]+": r"the LaTeX \g<0> is not read, or its braces are incomplete",
    "[ʰ-ʸˡ-ˣᴬ-ᵡᶜ-ᶿⁱⁿ]": r"write the raised letter \g<0> after ^",
    r"=[^=]*(?:[\w)\]}]\s\s|[,;]|\s1\s)\s*([^\W\d][\w']*)\s*=": (
        r"a second equation seems to start at \1; give each its own line"
    ),
    r"([pPqm])_?(\d)(\d)\^\(([\d,]+)\)": (
        r"\g<0> could be a path or a power; write \1\2\4\3 for the path, and a power without "
        "brackets"
    ),
    r"\b[qZ]_?\d\w*\^?\*\([01]\)": (
        r"\g<0> could be a product or a transform's value; write the value in p, m and μ"
    ),
}
"""What would be misread if it went on, and why."""
_LONGEST = 80
"""Characters in a word that is cut into names."""
_PRODUCTS = {r"(^|[-+*/^,=(\[{]\s*)·": r"\1", r"\s+·": "·"}
"""They leave only the dots between two operands."""
_TWO_READINGS = {
    r"([\w']*\S)·(\d[\d.]*)": r"\1 \2 could be a power or a product; write \1^\2 or \1*\2",
    r"([\w']+)·\(([\w.]+)\)": (
        r"\1(\2) could be a product, or a function that is not known; write \1*\2 for the product"
    ),
    r"·\((\d[\d.]*)·?([a-z]?)\)": (
        r"(\1\2) could be a factor or the equation's number; write * before a factor, and two "
        "spaces before a number at the end"
    ),
    r"\^\s*(-[\w.]+|[^\W\d]\w*|(?<=exp\(1\)\^)\d+)·(\w+|\S)": (
        r"\2 could be in the exponent or not; write ^(\1*\2) or ^(\1)*\2"
    ),
}
"""Where a dot may be no product, as in a flattened power, and what to write."""
_PART = rf"-?[\w.'⁻]*(?:{BRACED}[⁰¹²³⁴-⁹⁻]*)?"
_DIVISOR = {
    rf"/\s*({_PART}(?:\s*(?:\^|\*\*)\s*{_PART})*)·({_PART})": (
        r"\2 could be above or below the stroke; write /(\1*\2) or /\1*\2"
    )
}
"""The same for ``a/bc``. It is searched with braces for all brackets."""
_PLAIN = {
    r"[\[{]": "(",
    r"[\]}]": ")",
    "·": "*",
    r"exp\(1\)\^\(": "exp(",
    r"(?<![\w'])\(([\w'.]+)\)": r"\1",
}
"""Brackets become round, and those round a single name go."""


def _refuse_any(text: str, reasons: dict[str, str]) -> None:
    """Refuse a text that has one of some patterns."""
    for pattern, why in reasons.items():
        if found := re.search(pattern, text):
            raise ModelError(found.expand(why).translate(str.maketrans("{}·", "()*")))


def _letters(name: str) -> str:
    """One spelling for ``λ_1`` and ``lambda1``."""
    return spelled(name).replace("_", "")


class Reader:
    """``defined`` are the abbreviations. ``knows`` tells a name, or with True a function."""

    def __init__(
        self, notation: Notation, defined: Iterable[str], knows: Callable[..., bool]
    ) -> None:
        self._notation, self._own, self._knows = notation, [*notation.declared, *defined], knows
        self._cut = cache(self._products)

    def plain(self, printed: str) -> str:
        """An equation or an expression, with every sign written."""
        t, s = self._notation.variables
        text = unmarked(printed)
        _refuse_any(text, _REFUSED)
        text = rewritten(re.sub(_OPERAND % (s, t), self._dotted, text), _PRODUCTS)
        _refuse_any(text, _TWO_READINGS)
        _refuse_any(text.translate(str.maketrans("([])", "{{}}")), _DIVISOR)
        return rewritten(text, _PLAIN)

    def _dotted(self, operand: re.Match[str]) -> str:
        """An operand as its factors. A word that is not known stays, for the parser to refuse."""
        first, *others = self._cut(*operand.groups("")) or [operand[0]]
        if others:
            both = f"{first} or {others[0]}".replace("*·", "*").replace("·", "*")
            raise ModelError(f"{operand[0]} could be {both}; write the one that is meant")
        return "·" + first

    def _products(self, word: str, star: str, bracket: str, timed: str) -> list[str]:
        """Up to two readings of a word and what follows it. A whole name is never cut."""
        function = word + "_star" if star else word
        found = [name + star + (bracket and "·" + bracket) for name in self._values(word)]
        if bracket and self._knows(function, True):
            return [function + bracket] + ([] if timed else found)
        if star and bracket[1:] and word not in self._notation.declared:  # as q01*(s) is q01
            found = [word] if found else []
        return (
            found
            or [
                f"{first}·{rest}"
                for cut in range(1, len(word) if len(word) <= _LONGEST else 0)
                if word[cut].isalpha()
                for first in self._values(word[:cut])
                for rest in self._cut(word[cut:], star, bracket, timed)
            ][:2]
        )

    def _values(self, word: str) -> list[str]:
        """What one name can stand for. The model's own names and the abbreviations come first."""
        letters = _letters(word)
        own = [name for name in self._own if _letters(name) == letters]
        if word in own or (self._knows(word) and spelled(word) in map(spelled, own or [word])):
            return [word]
        if own or letters not in MEASURES:
            return own or ["exp(1)"] * (word == "e")
        return [k for k in self._notation.system.measures if re.search(MEASURES[letters], k)]
