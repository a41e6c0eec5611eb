"""Names and numbers as a reader sees them, and users' text made inert for HTML and LaTeX."""

import html
import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any

from .letters import GREEK, NAME

_TEX = {
    **{sign: "\\" + sign for sign in "&%$#_{}"},
    **{letter: rf"\ensuremath{{\{name}}}" for name, letter in GREEK.items()},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"},
    **{"≠": r"\ensuremath{\neq}", "−": "-", "∞": r"\ensuremath{\infty}", "*": "{*}"},
    **{"→": r"\ensuremath{\to}", "±": r"\ensuremath{\pm}", "·": r"\ensuremath{\cdot}"},
    **{"⊙": r"\ensuremath{\odot}", "⊗": r"\ensuremath{\otimes}"},
    **{"–": "--", "—": "---", "’": "'", "‘": "`", "“": "``", "”": "''"},
}
_ACCENTED = "àáâãäåæçèéêëìíîïñòóôõöøùúûüýÿßčšžřěćńśźżłőű"


def greek(text: str) -> str:
    """Show spelled-out Greek names as letters, and products with a dot.

    >>> greek("2*lambda + mu1")
    '2·λ + μ1'
    """

    def letter(match: re.Match[str]) -> str:
        stem = match[0].rstrip("0123456789")
        return GREEK.get(stem, stem) + match[0][len(stem) :]

    return NAME.sub(letter, text.replace("**", "^")).replace("*", "·")


def number(value: Any, digits: int = 6) -> str:
    """A result to some significant digits. A probability short of 1 is not rounded up to it."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "none"
    if not (isinstance(value, float) or hasattr(value, "decimal")):  # beyond the range of floats
        return str(value)
    if isinstance(value, float) and 0.999 < value < 1:
        digits = min(16, max(digits, 2 - int(math.log10(1 - value))))
    return f"{value:.{digits}g}"


def point(parameters: Mapping[str, Any]) -> str:
    """Parameters and their values."""
    return ", ".join(f"{greek(name)} = {number(value, 10)}" for name, value in parameters.items())


def in_html(text: str) -> str:
    """Text for a page. Signs that would open mathematics are set apart from MathJax."""
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text))


def in_latex(text: str) -> str:
    """Text for pdfLaTeX. A character that it cannot set is shown by its code point."""

    def sign(letter: str) -> str:
        if letter in _TEX:
            return _TEX[letter]
        if letter.isspace():
            return " "
        plain = (letter.isascii() and letter.isprintable()) or letter.lower() in _ACCENTED
        return letter if plain else f"(U+{ord(letter):04X})"

    return "".join(map(sign, unicodedata.normalize("NFKC", text)))


def inline_html(latex: str) -> str:
    """Mathematics within a line of a page, for MathJax."""
    return f'<span class="math">\\({html.escape(latex)}\\)</span>'
