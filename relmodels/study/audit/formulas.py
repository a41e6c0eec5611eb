"""The verdict on a printed formula.

Two formulas are compared at random rational points, in 60-digit arithmetic. Formulas that differ
agree only on a set of measure zero, so agreement to 35 digits at every point shows identity.
"""

import random
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy

from ...model.errors import ModelError
from ...model.expression import as_fraction
from ...model.system import System
from ...model.values import Number, Values
from ...solve.symbolic.transforms import with_law
from ..design import is_valid

_POINTS = 8
DIGITS = 35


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


def trial_points(system: System, fixed: Values) -> Iterator[dict[str, Number]]:
    """The defaults, then a random walk among valid points of order 1, where every term shows."""
    generator = random.Random(0)
    defaults = system.scope.points(fixed).fixed
    for guess in (0.3, 0.03, 2, 0.001):
        empty = [name for name in system.parameters if name not in defaults]
        point = defaults | {
            name: guess * (1 + i / 8) if guess < 1 else guess + i for i, name in enumerate(empty)
        }
        if is_valid(system, point):
            break
    else:
        raise ModelError("no valid values were found for the empty parameters; give them some")
    yield point
    for _ in range(_POINTS):
        for name in (name for name in system.parameters if name not in fixed):
            scaled = float(f"{float(point[name]) * generator.uniform(0.5, 1):.3g}")
            for value in (generator.randint(50, 950) / 1000, scaled, generator.randint(1, 6)):
                if is_valid(system, point | {name: value}):
                    point = point | {name: value}
                    break
        yield point


def under_trial_law(formula: sympy.Expr, means: Mapping[str, sympy.Expr]) -> sympy.Expr:
    """A formula with a gamma law of shape 3 and the given mean on each general clock."""
    for clock, mean in means.items():
        formula = with_law(
            formula, clock, sympy.Lambda(s := sympy.Dummy(), (1 + s * mean / 3) ** -3)
        )
    return formula


def with_trial_laws(system: System) -> tuple[System, dict[str, str]]:
    """The system with that law on each general clock, and the text of each such clock's mean."""
    general = {name: c for name, c in system.clocks.items() if c.distribution == "general"}
    means = {
        k: c.arguments["mean"].text if c.arguments else f"{k}_mean" for k, c in general.items()
    }
    if general:
        system = system.replace(
            parameters={mean: None for name, mean in means.items() if not general[name].arguments},
            clocks={k: {"distribution": "gamma", "shape": 3, "mean": m} for k, m in means.items()},
        )
    return system, means


def compare(
    printed: sympy.Expr,
    derived: sympy.Expr,
    points: Iterable[Values],
    measures: Callable[[Values], tuple[dict[str, Any], int]] = lambda point: ({}, DIGITS),
) -> tuple[bool, Difference]:
    """Whether two formulas differ, and their values where that is plainest to see.

    ``measures`` gives the values of further names at a point, and their number of right digits.
    """
    found, compared = None, 0
    for point in points:
        truth, digits = measures(point)
        values = {
            k: sympy.Float(sympy.Rational(as_fraction(v)), 60) for k, v in point.items()
        } | truth
        left, right = _value(printed, values), _value(derived, values)
        if not (left.is_comparable and right.is_comparable):
            continue
        compared += 1
        gap = 0 if left == right else abs(left - right)
        size = 1 if gap == sympy.oo else gap and gap / max(abs(left), abs(right), 1e-10)
        if found is None or size > max(found[0], 10.0**-digits):
            found = (
                size if size > 10.0**-digits else 0,
                Difference(point, float(left), float(right)),
            )
        if found[0] > 1e-3:
            break
    if found is None or (not found[0] and compared < 3):
        raise ModelError("the formula has no real value at the points tried")
    return bool(found[0]), found[1]


def difference(
    printed: sympy.Expr, derived: sympy.Expr, points: Iterable[Values] = ()
) -> Difference | None:
    """A point at which two formulas differ, or None. A symbol that a point lacks is random."""
    printed, derived = sympy.sympify(printed, strict=True), sympy.sympify(derived, strict=True)
    names, generator = (
        sorted(map(str, printed.free_symbols | derived.free_symbols)),
        random.Random(0),
    )
    filled = (
        {name: point.get(name, generator.randint(150, 300) / 1000) for name in names}
        for point in list(points) or [{}] * _POINTS
    )
    differs, found = compare(printed, derived, filled)
    return found if differs else None


def _value(formula: sympy.Expr, values: Values) -> sympy.Expr:
    """Evaluate from the inside out, giving up before a tower of powers can take for ever."""
    if formula.is_Symbol:
        return values[formula.name]
    parts = [_value(part, values) for part in formula.args]
    if (formula.is_Pow or formula.func is sympy.exp) and not (
        parts[-1].is_comparable and abs(parts[-1]) < 1e15
    ):
        return sympy.nan
    return (formula.func(*parts) if parts else formula).evalf(60)


def identical(left: sympy.Expr, right: sympy.Expr) -> bool:
    """Whether two SymPy expressions are the same function of their symbols.

    >>> x = sympy.Symbol("x")
    >>> identical(1 / (1 - x) - 1, x / (1 - x)), identical(1 / (1 - x), 1 + x)
    (True, False)
    """
    return difference(left, right) is None
