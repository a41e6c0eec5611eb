"""The verdict on a printed formula.

Two formulas are compared at random rational points, in 60-digit arithmetic. Formulas that differ
agree only on a set of measure zero, so agreement to 40 digits at every point shows identity.
"""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import sympy

from ..model.errors import ModelError
from ..model.values import Number

_POINTS = 6


@dataclass(frozen=True)
class Difference:
    """A point at which two formulas differ, and their values there."""

    point: Mapping[str, float]
    printed: float
    derived: float


@dataclass(frozen=True)
class FormulaRecord:
    """A printed formula and its verdict: identical, differs, or unreadable in our copy.

    ``mended`` is the printed formula with a small change that makes it identical.
    """

    place: str
    symbol: str
    printed: str | None
    verdict: str
    difference: Difference | None = None
    note: str = ""
    mended: str | None = None
    derived: sympy.Expr | None = field(default=None, repr=False)


def sample_points(near: Mapping[str, Number], count: int) -> Iterator[dict[str, float]]:
    """The point itself, then seeded random ones with each value shrunk by up to a half.

    Shrinking keeps probabilities valid. A value of zero says nothing, so it is moved as well.
    """
    generator = random.Random(0)
    yield {name: float(value) for name, value in near.items()}
    for _ in range(count):
        yield {
            name: float(f"{float(value or 0.1) * generator.uniform(0.5, 1):.6g}")
            for name, value in near.items()
        }


def difference(
    printed: sympy.Expr, derived: sympy.Expr, near: Mapping[str, Number] | None = None
) -> Difference | None:
    """A point at which the formulas differ, ``near`` itself if it is one; None if identical."""
    printed, derived = sympy.sympify(printed, strict=True), sympy.sympify(derived, strict=True)
    symbols = sorted(printed.free_symbols | derived.free_symbols, key=str)
    centre = {s.name: (near or {}).get(s.name, 0.3) for s in symbols}
    compared = 0
    for point in sample_points(centre, _POINTS):
        numbers = {s: sympy.Float(repr(point[s.name]), 60) for s in symbols}
        left, right = (formula.xreplace(numbers).evalf(60) for formula in (printed, derived))
        if not (left.is_comparable and right.is_comparable):
            continue
        compared += 1
        if left != right and not (
            (left - right).is_finite
            and abs(left - right) <= 1e-40 * max(abs(left), abs(right), 1e-10)
        ):
            return Difference(point, float(left), float(right))
    if compared < _POINTS // 2:
        raise ModelError("the formula has no real value at the points tried")
    return None


def identical(left: sympy.Expr, right: sympy.Expr) -> bool:
    """Whether two SymPy expressions are the same function of their symbols.

    >>> x = sympy.Symbol("x")
    >>> identical(1 / (1 - x) - 1, x / (1 - x)), identical(1 / (1 - x), 1 + x)
    (True, False)
    """
    return difference(left, right) is None
