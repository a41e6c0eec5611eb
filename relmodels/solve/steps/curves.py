"""Functions of time, as the derivation shows them and as it integrates them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import sympy


class Convolution(sympy.Expr):  # type: ignore[misc]
    """Of exponential functions of time."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return "[" + " ⊙ ".join(map(printer._print, self.args)) + "]"

    def _latex(self, printer: Any) -> str:
        parts = [printer._print(part) for part in self.args]
        rows = [r" \odot ".join(parts[k : k + 4]) for k in range(0, len(parts), 4)]
        inside = r" \\ {} \odot ".join(rows)
        inside = rf"\begin{{array}}{{l}}{inside}\end{{array}}" if rows[1:] else inside
        return rf"\left[{inside}\right]"


class Inverse(sympy.Expr):  # type: ignore[misc]
    """The function of time that has a given Laplace transform."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return f"L^-1[{printer._print(self.args[0])}]"

    def _latex(self, printer: Any) -> str:
        return rf"\mathcal{{L}}^{{-1}}\left[{printer._print(self.args[0])}\right]"


@dataclass(frozen=True)
class Curve:
    """A function of time. ``integral(n, s)`` is that of ``t**n * exp(-s*t)`` times it.

    In discrete time it is the sum of ``t**n * s**t`` times it, and no ``s`` means 1.
    """

    shown: sympy.Expr
    integral: Callable[[int, sympy.Expr | None], sympy.Expr]
    worked: sympy.Expr | None = None
    """The same function with its convolutions worked out, if it has any."""

    def times(self, factor: sympy.Expr) -> "Curve":
        return Curve(
            factor * self.shown,
            lambda n, s: factor * self.integral(n, s),
            factor * (self.worked or self.shown),
        )

    @staticmethod
    def total(curves: Iterable["Curve"]) -> "Curve":
        parts = list(curves)
        return Curve(
            sympy.Add(*(part.shown for part in parts)),
            lambda n, s: sympy.Add(*(part.integral(n, s) for part in parts)),
            sympy.Add(*(part.worked or part.shown for part in parts)),
        )
