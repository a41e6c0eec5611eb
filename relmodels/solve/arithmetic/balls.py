"""Numbers that carry a bound on their own error: Arb's balls.

Two balls that do not overlap hold different numbers, however much cancelled on the way to them.
So no tolerance has to be guessed when two formulas are compared. A ball is a midpoint and a radius,
and each operation widens the radius enough to hold the true result; python-flint does all of that.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, reduce
from typing import Any, Protocol

import sympy
from flint import arb, ctx, fmpq
from sympy.core.function import AppliedUndef

from ...model import CHANGING, OPERATORS, Expression, as_fraction

Ball = Any


class Valuation(Protocol):
    """Gives names and functions their values."""

    def value(self, name: str) -> Ball: ...

    def call(self, name: str, argument: Ball) -> Ball: ...


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Work with so many bits. FLINT has one precision for all threads, so they take turns."""
    with CHANGING, ctx.workprec(bits):
        yield


def ball(number: Any, error: float = 0) -> Ball:
    """A number as it was typed, give or take a relative error."""
    if hasattr(number, "decimal") or number != number or abs(number) == float("inf"):
        centre = arb(str(number))
    else:
        centre = arb(fmpq(*as_fraction(number).as_integer_ratio()))
    return centre * arb(1, error) if error and centre.is_finite() else centre


def _power(base: Ball, exponent: Ball) -> Ball:
    """A power. With an exponent beyond 1e15 it is taken as undefined."""
    if base.contains(0) and exponent.is_integer() and exponent > 1:
        # Arb's own power of such a ball is NaN.
        return arb(0, (abs(base).upper() ** exponent).upper())
    return base**exponent if abs(exponent) < 1e15 else arb("nan")


_ON_BALLS = OPERATORS | {
    "^": _power,
    "exp": arb.exp,
    "log": arb.log,
    "sqrt": arb.sqrt,
    "min": arb.min,
    "max": arb.max,
}


def of_expression(expression: Expression, valuation: Valuation) -> Ball:
    """The value of a parsed expression."""
    calls = {
        name: partial(valuation.call, name) for kind, name in expression.steps if kind == "unary"
    }
    values = {name: valuation.value(name) for name in expression.names}
    return expression.evaluate(values, ball, calls | _ON_BALLS)


def of_sympy(
    form: sympy.Expr, valuation: Valuation, other: Callable[[sympy.Expr], Ball] | None = None
) -> Ball:
    """The value of a SymPy expression. ``other`` takes the integrals that have no closed form.

    Special functions are left to SymPy, which gives no bound. It is asked for 60 digits from inputs
    of 80, and 50 of them are trusted.
    """
    if form.is_Symbol:
        return valuation.value(form.name)
    if form.is_Rational or form.is_Float:
        return arb(fmpq(*map(int, sympy.Rational(form).as_numer_denom())))
    if other and isinstance(form, sympy.Integral):
        return other(form)
    if form.is_Add or form.is_Mul or form.is_Pow or isinstance(form, sympy.exp | AppliedUndef):
        parts = [of_sympy(part, valuation, other) for part in form.args]
        if form.is_Function:
            return parts[0].exp() if form.func is sympy.exp else valuation.call(form.name, parts[0])
        return reduce(_power if form.is_Pow else OPERATORS["+" if form.is_Add else "*"], parts)
    numbers = {
        s: sympy.Float(valuation.value(s.name).str(80, radius=False), 80) for s in form.free_symbols
    }
    rough = form.subs(numbers).evalf(60)
    if not rough.is_comparable:
        return arb("nan")
    return arb(str(rough)) * arb(1, 1e-50) if rough.is_finite else arb(float(rough))
