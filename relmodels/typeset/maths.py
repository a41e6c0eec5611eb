"""Formulas in LaTeX, with long ones broken into named factors and short lines."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from .letters import GREEK, spelled
from .signs import STAR, upright

_WIDTH = 42
"""Printed characters on one line of a formula, roughly."""


def name_latex(name: str) -> str:
    r"""A name in mathematics. Nothing in it is read as LaTeX.

    >>> print(*map(name_latex, ["lambda", "C0", "μ_1", "repair_rate"]))
    \lambda C_{0} \mu_{1} \mathrm{repair\_rate}
    """
    name = "MTSF" if name == "mtsf" else spelled(name)
    parts = re.fullmatch(r"([A-Za-z]+)(?:_?([0-9]+))?", name)
    if parts:
        stem = parts[1]
        stem = "\\" + stem if stem in GREEK else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
        return stem + (f"_{{{parts[2]}}}" if parts[2] else "")
    letters = (
        c if c.isascii() and c.isalnum() else r"\_" if c == "_" else f"(U{ord(c):04X})"
        for c in name
    )
    return rf"\mathrm{{{''.join(letters)}}}"


class Factor(sympy.Symbol):  # type: ignore[misc]
    """The name given to a long sum."""


def _terms(expression: sympy.Expr) -> list[sympy.Expr]:
    """The terms of a sum, the positive ones first."""
    return sorted(expression.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _print_Symbol(self, expr: sympy.Symbol, style: str = "plain") -> str:
        if isinstance(expr, Factor):
            return rf"\mathcal{{{expr.name[0]}}}_{{{expr.name[2:]}}}"
        if expr.name.endswith("_mean") and expr.name != "_mean":
            return rf"\bar{{{name_latex(expr.name.removesuffix('_mean'))}}}"
        return name_latex(expr.name)

    def _as_ordered_terms(self, expr: sympy.Expr, order: Any = None) -> list[sympy.Expr]:
        return _terms(expr)

    def _print_ExpBase(self, expr: sympy.Expr, exp: str | None = None) -> str:
        tidy = sympy.exp(sympy.factor_terms(sympy.expand(expr.args[0])), evaluate=False)
        return super()._print_ExpBase(tidy, exp)

    def _print_Function(self, expr: sympy.Expr, exp: str | None = None) -> str:
        found = STAR.fullmatch(getattr(expr, "name", ""))
        if not found:
            return super()._print_Function(expr, exp)
        order = int(found["order"] or 0)
        marks = r"\prime" * order if order < 4 else f"({order})"
        call = f"{{{name_latex(found['clock'])}}}^{{*{marks}}}({self._print(expr.args[0])})"
        return f"{call}^{{{exp}}}" if exp else call


def latex(expression: Any) -> str:
    """An expression in LaTeX."""
    text = re.sub(r"\\phi(?![a-z])", r"\\varphi", _Printer().doprint(expression))
    return re.sub(r"(?<=[\w}]) (?=\\mathrm)", r" \\, ", text)  # a word needs room in a product


def _width(expression: sympy.Expr) -> int:
    signs = re.sub(r"\\(mathrm|left|right)", "", latex(expression))
    return len(re.sub(r"[{}^_ ]", "", re.sub(r"\\[a-zA-Z]+", "x", signs)))


def named_factors(
    forms: Mapping[str, Any], letter: str = "F"
) -> tuple[dict[str, Any], dict[Factor, sympy.Expr]]:
    """The forms with each long sum inside them named, and those sums. Equal sums share a name."""
    names: dict[sympy.Expr, Factor] = {}

    def shorten(part: sympy.Expr) -> sympy.Expr:
        if part.is_Add and _width(part) > _WIDTH * 0.6:
            return names.setdefault(part, Factor(f"{letter}_{len(names) + 1}"))
        return part.func(*map(shorten, part.args)) if part.is_Mul or part.is_Pow else part

    short = {}
    for label, form in forms.items():
        form = upright(sympy.sympify(form, strict=True))
        if _width(form) > _WIDTH:
            form = sympy.Add(*map(shorten, sympy.Add.make_args(form)))
        short[label] = form
    return short, {name: part for part, name in names.items()}


def _lines(expression: sympy.Expr) -> list[str]:
    lines, room = [""], _WIDTH
    for term in _terms(expression):
        text, width = latex(term), _width(term) + 2
        if lines[-1] and width > room:
            lines, room = [*lines, r"\quad"], _WIDTH
        lines[-1] += text if not lines[-1] or text.startswith("-") else " + " + text
        room -= width
    return lines


@dataclass(frozen=True)
class Equations:
    """Lines in LaTeX: a left side and what follows it. A line that continues has no left side."""

    lines: tuple[tuple[str, str], ...]

    def __repr__(self) -> str:
        return "<equations>"

    def body(self) -> str:
        """The lines, to go inside an aligning environment."""
        breaks = ("\\\\[1ex]\n" if left else "\\\\\n" for left, _ in self.lines[1:])
        rows = zip(self.lines, [*breaks, ""], strict=False)
        return "".join(f"{left} &{right} {end}" for (left, right), end in rows)

    def environment(self) -> str:
        """The lines for a LaTeX document."""
        return f"\\begin{{align*}}\n{self.body()}\n\\end{{align*}}"

    def _repr_latex_(self) -> str:
        return f"$$\\begin{{aligned}}\n{self.body()}\n\\end{{aligned}}$$"


def equations(forms: Mapping[Any, Any], letter: str = "F") -> Equations:
    """Set SymPy expressions beside their left-hand sides: symbols, or LaTeX of your own.

    Long factors are named with ``letter``.
    """
    short, factors = named_factors(forms, letter)
    lines = []
    for left, form in (*short.items(), *factors.items()):
        first, *rest = _lines(form)
        lines += [(left if isinstance(left, str) else latex(left), f"= {first}")]
        lines += [("", line) for line in rest]
    return Equations(tuple(lines))
