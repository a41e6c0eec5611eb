"""Formulas in LaTeX, with long ones broken into named factors and short lines."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import takewhile
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from .letters import GREEK, normal, spelled
from .pdflatex import for_pdflatex
from .signs import STAR, upright

_WIDTH = 36
"""Printed characters on one line of a formula, roughly. It is a matter of taste."""

PAGE = 42
"""The same on a line of LaTeX's ``article`` at 10 pt, which is 345 pt wide, beside a number."""
_WIDEST_TERM = 32
"""A term up to this width is not cut. It leaves room for the left side."""
TAG = re.compile(r"\\tag\{(\d+)\}")
"""The number of an equation."""
BRACED = r"\{[^{}]*\}"
"""A group in braces, with up to eight more levels of them inside."""
for _ in range(8):
    BRACED = rf"\{{(?:[^{{}}]|{BRACED})*\}}"
_INSIDE = rf"\{{((?:[^{{}}]|{BRACED})*)\}}"
_FLAT = {
    rf"\\frac{_INSIDE}{_INSIDE}": r"\\left(\1\\right) /\\left(\2\\right)",
    rf"\be\^{_INSIDE}": r"\\exp\\left(\1\\right)",
}
"""What cannot be cut, and how it is written instead if it is too wide."""

Lines = list[tuple[str, str]]
"""The lines of some equations in LaTeX, each as its left side and what follows it."""


def name_latex(name: str) -> str:
    r"""A name in mathematics. Nothing in it is read as LaTeX.

    >>> print(*map(name_latex, ["lambda", "C0", "μ_1", "repair_rate", "λ_część"]))
    \lambda C_{0} \mu_{1} \mathrm{repair\_rate} \mathrm{\text{λ}\_\text{część}}
    """
    name = "MTSF" if name == "mtsf" else normal(name)
    parts = re.fullmatch(r"([^\W\d_]+)(?:_?([0-9]+))?", name)
    stem, index = parts.groups() if parts else (name, None)
    if stem in GREEK or stem in GREEK.values():
        stem = "\\" + spelled(stem)
    elif not re.fullmatch("[A-Za-z]", stem):
        safe = re.sub(r"[^\w\x80-\U0010ffff]", lambda c: f"(U{ord(c[0]):04X})", stem)
        words = (word if word.isascii() else rf"\text{{{word}}}" for word in safe.split("_"))
        stem = r"\mathrm{" + r"\_".join(words) + "}"
    return stem + (f"_{{{index}}}" if index else "")


class Factor(sympy.Symbol):  # type: ignore[misc]
    """The name given to a long sum."""


def _terms(expression: sympy.Expr, order: Any = None) -> list[sympy.Expr]:
    """The terms of a sum, the positive ones first, whatever ``order`` a SymPy printer asks for."""
    return sorted(expression.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


def label_latex(label: str) -> str:
    """A state's label, from ``letters.state_labels``, in a subscript."""
    return label if label.isdigit() else r"\mathrm{" + label.replace("_", r"\_") + "}"


class _Printer(LatexPrinter):  # type: ignore[misc]
    _as_ordered_terms = staticmethod(_terms)

    def __init__(self, names: Mapping[str, str]) -> None:
        super().__init__()
        self._names = names

    def _print_Symbol(self, expr: sympy.Symbol, style: str = "plain") -> str:
        if expr.name in self._names:
            return self._names[expr.name]
        if isinstance(expr, Factor):
            return rf"\mathcal{{{expr.name[0]}}}_{{{expr.name[2:]}}}"
        if expr.name.endswith("_mean") and expr.name != "_mean":
            return rf"\bar{{{name_latex(expr.name.removesuffix('_mean'))}}}"
        return name_latex(expr.name)

    def _print_ExpBase(self, expr: sympy.Expr, exp: str | None = None) -> str:
        tidy = sympy.exp(sympy.factor_terms(sympy.expand(expr.args[0])), evaluate=False)
        return super()._print_ExpBase(tidy, exp)

    def _print_Function(self, expr: sympy.Expr, exp: str | None = None) -> str:
        name = getattr(expr, "name", "")
        if name in self._names:
            function = self._names[name]
        elif found := STAR.fullmatch(name):
            order = int(found["order"] or 0)
            marks = r"\prime" * order if order < 4 else f"({order})"
            function = f"{{{name_latex(found['clock'])}}}^{{*{marks}}}"
        else:
            return super()._print_Function(expr, exp)
        call = f"{function}({self._print(expr.args[0])})"
        return f"{call}^{{{exp}}}" if exp else call


def latex(expression: Any, names: Mapping[str, str] | None = None) -> str:
    """An expression in LaTeX. ``names`` has the LaTeX of some symbols and functions."""
    text = re.sub(r"\\phi(?![a-z])", r"\\varphi", _Printer(names or {}).doprint(expression))
    # A word needs room on both sides in a product.
    text = re.sub(r"(\\mathrm\{(?:[^{}]|\{[^{}]*\})*\}) (?=[A-Za-z])", r"\1 \\, ", text)
    return re.sub(r"(?<=[\w}]) (?=\\mathrm)", r" \\, ", text)


class _TextPrinter(StrPrinter):  # type: ignore[misc]
    _as_ordered_terms = staticmethod(_terms)


def plain(expression: sympy.Expr) -> str:
    """An expression as text, with the positive terms of each sum first."""
    return _TextPrinter().doprint(expression)


def width(text: str) -> float:
    r"""The printed width of some LaTeX, roughly, in characters.

    A letter, sign or command counts 1. A fraction is as wide as the wider of its two parts. A
    subscript and a superscript stand one above the other, at half size.

    >>> width(r"\frac{a + b}{c}"), width(r"p_{01}^{(2)}")
    (3.0, 2.5)
    """
    signs = iter(
        re.findall(r"\\[a-zA-Z]+|\\.|\S", re.sub(r"\\(mathrm|text|left|right|boxed)", "", text))
    )

    def one(sign: str) -> float:
        if sign == "{":
            return row()
        return max(one(next(signs)), one(next(signs))) if sign[-4:] == "frac" else 1.0

    def row() -> float:
        total = script = 0.0
        for sign in takewhile("}".__ne__, signs):
            if sign in "_^":
                script = max(script, one(next(signs)) / 2)
            else:
                total, script = total + script + one(sign), 0
        return total + script

    return row()


def named_factors(
    forms: Mapping[str, Any], letter: str = "F"
) -> tuple[dict[str, Any], dict[Factor, sympy.Expr]]:
    """The forms with each long sum inside them named, and those sums. Equal sums share a name.

    A form that fits on a line stays whole. In any other, a sum is long if it fills 60% of a line.
    """
    names: dict[sympy.Expr, Factor] = {}

    def shorten(part: sympy.Expr) -> sympy.Expr:
        if part.is_Add and width(latex(part)) > _WIDTH * 0.6:
            return names.setdefault(part, Factor(f"{letter}_{len(names) + 1}"))
        return part.func(*map(shorten, part.args)) if part.is_Mul or part.is_Pow else part

    short = {}
    for label, form in forms.items():
        form = upright(sympy.sympify(form, strict=True))
        if width(latex(form)) > _WIDTH:
            form = sympy.Add(*map(shorten, sympy.Add.make_args(form)))
        short[label] = form
    return short, {name: part for part, name in names.items()}


def latex_terms(expression: sympy.Expr, names: Mapping[str, str] | None = None) -> list[str]:
    """The terms of a sum in LaTeX, each after the first with its sign. A wide one is in pieces."""
    pieces: list[str] = []
    for term in _terms(expression):
        text = latex(term, names)
        pieces += _pieces(" + " + text if pieces and text[0] != "-" else text)
    return pieces


def _pieces(term: str) -> list[str]:
    """A term, cut before each sign or factor outside its braces if it would fill most of a line."""
    for pattern, flat in _FLAT.items():
        for part in re.finditer(pattern, term):
            if max(map(width, part.groups())) > _WIDEST_TERM:
                return _pieces(term.replace(part[0], part.expand(flat)))
    if width(term) <= _WIDEST_TERM:
        return [term]
    # One row is left of an array, and brackets need no pair in their line.
    term = re.sub(r"\\(begin|end)\{array\}(\{l\})?|\\\\ \{\}", "", term)
    term = re.sub(r"\\(l)eft(?=[(\[])|\\(r)ight(?=[)\]])", r"\\big\1\2", term)
    return re.findall(
        rf"(?:{BRACED}|[-+] |\\odot |\\, |\D(?<! )|\d{{1,30}}(?!\d))+ *|\d{{30}}", term
    )


def broken(left: str, pieces: Iterable[str], room: float = _WIDTH) -> Lines:
    """An equation as lines of `Equations`. It may be broken before any piece of its right side."""
    lines, right, used = [], "= ", 0.0
    for piece in pieces:
        if used and used + width(piece) > room:
            lines.append((left, right))
            left, right, used = "", r"\quad ", 0
        right += piece
        used += width(piece) + 1
    return [*lines, (left, right)]


@dataclass(frozen=True)
class Equations:
    """Lines in LaTeX: a left side and what follows it. A line that continues has no left side.

    ``text`` may say the same in plain text. A line may end in its equation's number, as a ``tag``.
    """

    lines: tuple[tuple[str, str], ...]
    text: str = ""

    def __repr__(self) -> str:
        return "<equations>"

    def body(self) -> str:
        """The lines, to go inside an aligning environment."""
        body = ""
        for left, right in self.lines:
            if body:
                body += "\\\\[1ex]\n" if left else "\\\\\n"
            body += f"{left} &{right} "
        return body

    def source(self) -> str:
        """The lines for a LaTeX document, with letters as they were typed."""
        return f"\\begin{{align*}}\n{self.body()}\n\\end{{align*}}"

    def environment(self) -> str:
        """The same for pdfLaTeX."""
        return for_pdflatex(self.source())

    def _repr_latex_(self) -> str:
        return f"$$\\begin{{aligned}}\n{self.body()}\n\\end{{aligned}}$$"


def equations(
    forms: Mapping[Any, Any], letter: str = "F", names: Mapping[str, str] | None = None
) -> Equations:
    """Set SymPy expressions beside their left-hand sides: symbols, or LaTeX of your own.

    Long factors are named with ``letter``. ``names`` has your own LaTeX for some symbols.
    """
    short, factors = named_factors(forms, letter)
    lines = []
    for left, form in (*short.items(), *factors.items()):
        lines += broken(
            left if isinstance(left, str) else latex(left, names), latex_terms(form, names)
        )
    return Equations(tuple(lines))
