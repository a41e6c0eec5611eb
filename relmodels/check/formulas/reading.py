"""A formula as it is printed in; the same as the parser takes it out.

`unmarked` removes the markup. What is left needs the model's names: to cut ``p01μ1`` into its
factors, and to tell the transform ``g*(λ)`` and the function ``g(t)`` from the product
``λ(1 - p)``. A dot is put before every operand, and taken away again after each operator. So the
dots that stay are the products without a sign, and each is searched for a second reading.
"""

import re
from collections.abc import Callable, Iterable
from functools import cache
from itertools import pairwise
from typing import NoReturn

from ...model import EXTREMES, FUNCTIONS, OF_TIME, ModelError, tree
from ...typeset.letters import SUPERSCRIPTS, spelled
from .markup import unmarked
from .notation import Notation

_OPERAND = re.compile(
    rf"""(?P<word>[^\W\d{SUPERSCRIPTS}](?:[^\W{SUPERSCRIPTS}]|')*)
    (?:(?P<star>\^?\*\*?)?(?P<primes>'*)\s*(?P<opening>[(\[{{])(?P<alone>\s*[\w.]+\s*[)\]}}])?)?
    |[\d.]+(?:[eE][-+]?\d+)?|[(\[{{]""",
    re.VERBOSE,
)
"""A number, a bracket, or a word with the bracket that follows, and what is alone inside that."""
_MEASURES = {"A0": "^availability$", "T0": "^mtsf$", "B0": "busy", "V0": "visit"}
"""The papers' symbols, and how the name of the measure is known."""
_LONGEST = 80
"""Characters in a word that is cut into names."""
_TWO_READINGS = {
    r"([\w']+|\S)·(\d[\d.]*)": (r"\1^\2", r"\1*\2"),
    r"·\((\d[\d.]*)·?([a-z]?)\)": (r"a factor after *", r"the equation's number after two spaces"),
    r"\^\s*(-[\w.]+|[^\W\d]\w*|(?<=exp\(1\)\^)\d+)·(\w+|\S)": (r"^(\1*\2)", r"^(\1)*\2"),
}
"""Where a dot may be no product: before a number, as in a flattened power, and in an exponent."""


def two_readings(printed: str, *readings: str) -> NoReturn:
    """Refuse a part of a formula, and say how to write each thing that it could mean."""
    raise ModelError(f"{printed} has more than one reading; write {', or '.join(readings)}")


def _letters(name: str) -> str:
    """One spelling for ``λ_1`` and ``lambda1``."""
    return spelled(name).replace("_", "")


class Reader:
    """``knows`` says whether a word is a name as it stands. ``defined`` are the abbreviations."""

    def __init__(
        self, notation: Notation, knows: Callable[[str], bool], defined: Iterable[str]
    ) -> None:
        self._notation, self._knows = notation, knows
        self._own = [*notation.declared, *defined]
        self.products = cache(self._products)

    def plain(self, printed: str) -> str:
        """An equation or an expression, with every sign written."""
        return " = ".join(self._side(side.strip()) for side in unmarked(printed).split("="))

    def _side(self, text: str) -> str:
        for raised in re.finditer(r"([pPqm])_?(\d)(\d)\^\(([\d,]+)\)", text):
            if self._knows(path := raised.expand(r"\1\2\4\3").replace(",", "")):
                raise ModelError(
                    f"{raised[0]} could be a path or a power; write {path} for the path, and a "
                    "power without brackets"
                )
        text = re.sub(r"(^|[-+*/^,(\[{]\s*)·|\s+(?=·)", r"\1", self._dotted(text))
        for pattern, readings in _TWO_READINGS.items():
            if found := re.search(pattern, text):
                two_readings(found[0].replace("·", " ").strip(), *map(found.expand, readings))
        signed = text.replace("·", "*").replace("{", "(").replace("}", ")")
        for node in tree(signed, True).walk():
            for (stroke, a), (sign, b) in pairwise(zip(node.tokens, node.parts[1:], strict=False)):
                if stroke.text == "/" and text[sign.start] == "·":
                    divisor, factor = signed[a.start : a.end], signed[b.start : b.end]
                    both = f"{divisor}*{factor}"
                    two_readings(f"/{divisor} {factor}", f"/({both})", f"/{both}")
        return re.sub(r"(?<![\w'])\(([\w'.]+)\)", r"\1", signed.replace("exp(1)^(", "exp("))

    def _dotted(self, text: str) -> str:
        return _OPERAND.sub(lambda found: "·" + self._operand(found), text)

    def _operand(self, found: re.Match[str]) -> str:
        """A word as its factors. The last may be a function of the bracket that follows."""
        word, star, primes, opening, alone = found.groups("")
        if not opening:
            return self._product(word) or found[0]
        bracket, (t, s) = opening + self._dotted(alone), self._notation.variables
        value = self._product(word)
        if star:
            order = f"_{len(primes)}" if primes else ""
            transform = self._product(f"{word}_star{order}", True)
            if transform and value and star + primes == "*":
                two_readings(f"{word}*(...)", f"{transform}(...)", f"(...)*{value}")
            if transform:
                return transform + bracket
            if word not in self._notation.declared and alone[:-1] in (s, "0", "1"):
                if primes or alone[:-1] != s or not self._knows(word):
                    raise ModelError(
                        f"cannot read {found[0]} as a transform; write q01*({s}) for one of the "
                        "kernel, p01 and -m01 for its value and slope at the limit, and define "
                        "other letters as in A_i = availability_i"
                    )
                return word
            return (value or word) + star + primes + bracket
        function = self._product(word, True)
        timed = re.match(rf"[^()]*\b{t}\b", found.string[found.end("opening") :])
        if function and (timed or not value):
            return function + bracket
        if value and (function or alone):
            two_readings(f"{word}(...)", f"{value}*(...)", f"a known function of {t}")
        return f"{value}·{bracket}" if value else found[0]

    def _product(self, word: str, called: bool = False) -> str:
        """The one product of names that a word spells, or nothing."""
        products = self.products(word, called)
        if products[1:]:
            two_readings(word, *(product.replace("·", "*") for product in products))
        return "".join(products)

    def _products(self, word: str, called: bool = False) -> list[str]:
        """Two of the ways to cut a word into names. If ``called``, the last is a function."""
        if whole := self._functions(word) if called else self._values(word):
            return whole
        return [
            f"{first}·{rest}"
            for cut in range(1, len(word) if len(word) <= _LONGEST else 0)
            if word[cut].isalpha()
            for first in self._values(word[:cut])
            for rest in self.products(word[cut:], called)
        ][:2]

    def _values(self, word: str) -> list[str]:
        """What one name can stand for. The model's own names and the abbreviations come first."""
        if word in self._own:
            return [word]
        letters = _letters(word)
        own = [name for name in self._own if _letters(name) == letters]
        if self._knows(word) and (not own or spelled(word) in map(spelled, own)):
            return [word]
        if own or letters not in _MEASURES:
            return own or ["exp(1)"] * (word == "e")
        return [k for k in self._notation.system.measures if re.search(_MEASURES[letters], k)]

    def _functions(self, word: str) -> list[str]:
        notation = self._notation
        known = *FUNCTIONS, *EXTREMES, *OF_TIME, *notation.stars, *notation.functions
        return [word] if word in known else [k for k in known if _letters(k) == _letters(word)]
