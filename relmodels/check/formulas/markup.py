"""A formula in LaTeX, or copied from a page, as one line of plain signs. It needs no model.

A raised star stays as ``^*``, since only the model tells what it is the transform of. Braces that
are left are brackets.
"""

import re

from ...model import PATH
from ...typeset.letters import GREEK, normal
from ...typeset.maths import BRACED

_LETTER = r"(?<!\\)\\(?:var)?([a-zA-Z]+)|[𝐀-𝟿ℎ₀-₉″‴]"
"""A command, which may be a Greek letter, or a character that has a plainer form."""
_ARGUMENT = rf"\s*({BRACED}|[^\W_])"
_RULES = {
    # What only lays the formula out.
    r"^\s+|\\(?:begin|end|label|tag\*?)\s*\{[^{}]*\}|\\(?:nonumber|notag|displaystyle|[][()!])"
    r"|\\(?:left|right|[bB]igg?[lr]?)(?![a-zA-Z])|[$&]|\{\}|\\(?=[{}_])": "",
    r"\\q?quad|\\eqno|\\hfill|\\\\(?:\[\w+\])?|\t": "  ",
    r"\s?(?:\\[,;: ]|~)\s*": " ",
    r"\\(?:math(?:rm|it)|text(?:rm|it)?|operatorname)\s*\{\s*(\w+)\s*\}": r"\1",
    # Signs and functions.
    r"\\[lc]?dots|[…⋯]": "...",
    r"\\(?:cdot|times)|[×·⋅]": " * ",
    r"\s?(?:\\ast|\\star|∗)": "*",
    r"\\prime\s*|\s?[′’]": "'",
    r"\\div|÷": "/",
    "[−–]": "-",
    r"\\(exp|log|min|max|sqrt(?!\s*\[))": r" \1",
    r"\\ln|\bln(?=\()": " log",
    # At the end: a full stop, and the equation's number. One like (3a) needs a wide gap.
    r"(?<![\s.,;])[\s.,;]+$|(?<=[\w)\]}'])"
    r"(?:[\s.,;]+\((?:[A-Z]\.)?[1-9][-.\d]*|[\s.,;]{2,}\([1-9][.\d]*[a-z])\)$": "",
    # A state on the way, as in p11.2, and other subscripts.
    r"(?<!\s)\s+_|_\s+": "_",
    r"([pPqQm])_?(\{)?(\d+,|\d)(\d+)\.(\d+(?:,\d+)*)(?(2)\})": r"\1_{\3\4}^{(\5)}",
    PATH.pattern: r"\1_{\2\4\3}",
    r"(_\{\w+), ?(?=[\w, ]{1,80}\})": r"\1_",
    r"_\{\s*(\w+)\s*\}(?=\w)": r"_\1 ",
    r"_\{\s*(\w+)\s*\}": r"_\1",
    # Stars, primes and bars. The derivative of a transform is also printed as [g*(x)]'.
    r"\^\s*\{\s*([*']+)\s*\}": r"^\1",
    r"\^'": "'",
    r"('{1,3})\^\*|(?<=\b[a-z])('+)\*(?=\()": r"^*\1\2",
    r"(?<![_^])\{(\w+(?:\^\*'*)?)\}(?=[_']|\^\*)|\{(\w+\^\*'*)\}": r"\1\2",
    r"\[(\w+\^?\*'*)(\([^()]*\))\]'": r"[\1'\2]",
    r"\bq(_?\d\w*)\^?\*\(0\)": r"p\1",
    r"\bq(_?\d\w*)\^?\*'\(0\)": r"(-m\1)",
    r"\^?\*'(?=\s*[({])": "_star_1",
    r"\^?\*''(?=\s*[({])": "_star_2",
    r"\\(?:bar|overline)\s*(?:\{(\w+)\}|(\w))(_\d+)?(?=\(t\))": r" \1\2\3_bar",
    r"\\(?:bar|overline)\s*\{([a-z]\w*)\}": r" \1_mean ",
    r"(\w)[\u0304\u0305](?=\(t\))": r"\1_bar",
    "Ḡ": "G_bar",
    rf"\\[dt]?frac{_ARGUMENT}{_ARGUMENT}": r"(\1/\2)",
}
"""Each pattern, and what takes its place. They are applied in order until none is left."""


def rewritten(text: str, rules: dict[str, str]) -> str:
    """A text after its rules, which are applied in order until none is left to apply."""
    before = None
    while text != before:
        before = text
        for pattern, plain in rules.items():
            text = re.sub(pattern, plain, text)
    return text


def unmarked(text: str) -> str:
    r"""The formula without its markup, its number and its full stop.

    >>> unmarked(r"$\mu_{1} = \frac{1 - g^{*}(\lambda)}{\lambda}$.  (3)")
    'μ_1 = ({1 - g^*(λ)}/{λ})'
    """
    text = re.sub(_LETTER, lambda found: GREEK.get(found[1]) or normal(found[0]), text)
    return rewritten(text, _RULES)
