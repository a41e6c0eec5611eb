"""A formula as it is printed in; the same as the parser takes it out.

`unmarked` removes the markup. What is left needs the model's names: to cut ``p01μ1`` into its
factors, and to tell the transform ``g*(λ)`` and the function ``g(t)`` from the product
``λ(1 - p)``. A dot is put before every operand, and taken away again after each operator. So the
dots that stay are the products without a sign, and each is searched for a second reading.
"""

import re
from collections.abc import Callable
from functools import cache

from ...model import ModelError
from ...typeset.maths import BRACED
from .markup import rewritten, unmarked
from .notation import Notation, meant

MEASURES = {"A0": "^availability$", "T0": "^mtsf$", "B0": "busy", "V0": "visit"}
"""The papers' symbols, and how the name of each one's measure is known."""
_OPERAND = r"""(?x)
    ([^\W\d⁰¹²³⁴-⁹] (?:[^\W⁰¹²³⁴-⁹]|')*)   # a word,
    (?: (\^\*\*? | \*\*?(?=\s*\())? \s*    # perhaps with a star,
        (\(%s\) | [(\[{])                  # and a bracket, or the variable of the transforms.
        (?=( (?<=\^\*.).                   # That surely holds an argument after a raised star,
           | (?<!\*.)(?<!\*\s.)            # or if there is no star,
             (?:[^()]*\b%s\b | [\w.]+\))   # and it has t in it, or a single symbol.
        )?) )?
    | [\d.]+(?:[eE][-+]?\d+)? | [(\[{]     # Or else a number, or a bracket.
"""
_REFUSED = {
    r"\b([^\W\d]\w{20})\w{100}": r"\1... is too long to be cut into names; write its signs",
    r"\\otimes|\\odot|[⊗⊙©Ⓢ]": r"the convolution \g<0> is not read; write it in transforms",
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
_PRODUCTS = {r"[\[{]": "(", r"[\]}]": ")", r"(^|[-+*/^,=(]\s*)·|\s+(?=·)": r"\1"}
"""They make all brackets round, and leave only the dots between two operands."""
_GROUP = BRACED.replace("{", "(").replace("}", ")")
_PART = rf"-?[\w.'⁻]*(?:{_GROUP}[⁰¹²³⁴-⁹⁻]*)?"
_TWO_READINGS = {
    r"(\([^()]*\)|[\w']+|\S)·(\.?\d[\d.]*)": (
        r"\1 \2 could be a power or a product; write \1^\2 or \1*\2"
    ),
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
    r"exp\(1\)(?!\s*[\^⁻⁰¹²³⁴-⁹])": "e may have lost its exponent; write that after ^, in brackets",
    rf"/\s*({_PART}(?:\s*(?:\^|\*\*)\s*{_PART})*)·({_PART})": (
        r"\2 could be above or below the stroke; write /(\1*\2) or /\1*\2"
    ),
    rf"^(?=.*·).*?(?!{_GROUP})\(": (
        "its brackets do not pair, or are over 9 deep; then write every product with *"
    ),
}
"""Where a dot may be no product, as in a flattened power or in ``a/bc``, and what to write."""
_PLAIN = {r"\*?·": "*", r"exp\(1\)\^\(": "exp(", r"(?<![\w'])\(([\w'.]+)\)": r"\1"}
"""The dots become signs, and brackets round a single name go."""


def _refuse_any(text: str, reasons: dict[str, str]) -> None:
    for pattern, why in reasons.items():
        if found := re.search(pattern, text):
            raise ModelError(found.expand(why))


def plain(printed: str, notation: Notation, own: list[str], knows: Callable[..., bool]) -> str:
    """An equation or an expression, with every sign written.

    ``own`` has the model's names and the abbreviations, which come first. ``knows`` says whether
    the parser takes a word as a name, or with True as a function.
    """

    def values(word: str) -> list[str]:
        """What one name can stand for."""
        if (name := meant(word, own)) or knows(word):
            return [name or word]
        if pattern := MEASURES.get(word.replace("_0", "0")):
            return [k for k in notation.system.measures if re.search(pattern, k)]
        return ["exp(1)"] if word == "e" else []

    @cache
    def products(word: str, star: str, bracket: str, argument: str) -> list[str]:
        """Up to two readings of a word and what follows it. A whole name is never cut."""
        found = [name + star + (bracket and "·" + bracket) for name in values(word)]
        function = word + "_star" if star else word
        if bracket and knows(function, True):
            return [function + bracket] + ([] if argument else found)
        if found and star and bracket[1:] and word not in notation.declared:  # q01*(s) is q01
            return [word]
        splits = (
            f"{first}·{rest}"
            for cut in range(1, len(word))
            if word[cut].isalpha()
            for first in values(word[:cut])
            for rest in products(word[cut:], star, bracket, argument)
        )
        return found or [*splits][:2]

    def dotted(operand: re.Match[str]) -> str:
        """An operand as its factors. A word that is not known stays, for the parser to refuse."""
        first, *others = products(*operand.groups("")) or [operand[0]]
        if others:
            both = rewritten(f"{first} or {others[0]}", _PLAIN)
            raise ModelError(f"{operand[0]} could be {both}; write the one that is meant")
        return "·" + first

    text = unmarked(printed)
    _refuse_any(text, _REFUSED)
    text = rewritten(re.sub(_OPERAND % notation.variables[::-1], dotted, text), _PRODUCTS)
    _refuse_any(text, _TWO_READINGS)
    return rewritten(text, _PLAIN)
