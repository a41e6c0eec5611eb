"""Rational functions on FLINT polynomials, and their passage from and to SymPy.

SymPy's own cancellation takes minutes on an eight-state model, and FLINT's takes milliseconds.
Whatever is not rational, such as ``exp(x)``, becomes one more variable.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy
from flint import fmpz_mpoly_ctx
from sympy.polys.polyutils import expr_from_dict

from ...model import OPERATORS, Expression, Unsupported, Values

MAX_TERMS = 20_000
"""Terms in one polynomial."""
MAX_DEGREE = 5_000
MAX_WORK = 300_000_000
"""Products of terms, weighted by the size of their coefficients, in one derivation."""
_HIGH_DEGREE = 20
"""From here on a common divisor costs more than a look at every term."""


def too_large() -> Unsupported:
    """The refusal of a derivation that has passed a limit."""
    return Unsupported(
        "the closed forms are too large to write out; derive them in steps (--steps), which keeps "
        "them short, or give values to some parameters so that fewer stay symbolic"
    )


def _power(base: Any, exponent: Any) -> Any:
    """A power, unless its degree or its coefficient, at 100 bits a degree, passes the limit."""
    constant = base.as_coeff_Mul(rational=True)[0]
    bits = max(abs(constant.p), constant.q).bit_length()
    if exponent.is_number and not abs(exponent).evalf(3) <= MAX_DEGREE / max(bits / 100, 1):
        raise too_large()
    return base**exponent


_SYMPY = OPERATORS | {
    "^": _power,
    "exp": sympy.exp,
    "log": sympy.log,
    "sqrt": sympy.sqrt,
    "min": sympy.Min,
    "max": sympy.Max,
}


def as_sympy(expression: Expression, values: Values | None = None) -> sympy.Expr:
    """An expression in SymPy. A name with no value becomes a plain symbol of that name."""
    symbols = {name: sympy.Symbol(name) for name in expression.names}
    calls = {item: sympy.Function(item) for kind, item in expression.steps if kind == "unary"}
    return expression.evaluate({**symbols, **(values or {})}, sympy.Rational, calls | _SYMPY)


def _variables(expression: sympy.Expr) -> set[sympy.Expr]:
    """The symbols and other parts in which an expression is a rational function."""
    if expression.is_Rational:
        return set()
    if expression.is_Add or expression.is_Mul:
        return set().union(*map(_variables, expression.args))
    if expression.is_Pow and expression.exp.is_Integer:
        return _variables(expression.base)
    return {expression}


def _homogeneous(polynomial: Any) -> bool:
    return len(set(map(sum, polynomial.monoms()))) == 1


class Field:
    """The rational functions of everything that occurs in some SymPy expressions."""

    def __init__(self, expressions: Iterable[sympy.Expr]) -> None:
        found = set().union(*map(_variables, expressions))
        self.variables = sorted(found, key=sympy.default_sort_key)
        self.ring = fmpz_mpoly_ctx.get(("x", max(1, len(self.variables))), "lex")
        self.one = self.ring.constant(1)
        self._generators = dict(zip(self.variables, self.ring.gens(), strict=False))
        self._work = 0

    def __call__(self, value: Any) -> "Ratio":
        """The element that equals a whole number, a fraction or a SymPy expression."""
        if isinstance(value, Ratio):
            return value
        if isinstance(value, int | Fraction) or value.is_Rational:
            return Ratio(self, self.one * int(value.numerator), self.one * int(value.denominator))
        if value in self._generators:
            return Ratio(self, self._generators[value], self.one)
        if value.is_Pow and value.exp.is_Integer:
            return self(value.base) ** int(value.exp)
        if value.is_Add or value.is_Mul:
            return reduce(Ratio.__add__ if value.is_Add else Ratio.__mul__, map(self, value.args))
        raise ValueError(f"{value} is not in the field")

    def holds(self, expression: sympy.Expr) -> bool:
        """Whether an expression is an element."""
        return self._generators.keys() >= _variables(expression)

    def gcd(self, left: Any, right: Any) -> Any:
        """A greatest common divisor.

        Where every rate is a parameter, all the terms of a polynomial have one degree. One variable
        then follows from the others, and FLINT is many times faster without it.
        """
        degrees = list(map(min, left.degrees(), right.degrees()))
        if max(degrees) < _HIGH_DEGREE or not (_homogeneous(left) and _homogeneous(right)):
            return left.gcd(right)
        k = degrees.index(max(degrees))
        first, second = (part / part.term_content() for part in (left, right))
        flat = first.subs({k: 1}).gcd(second.subs({k: 1}))
        top = flat.total_degree()
        terms = {(*e[:k], top - sum(e), *e[k + 1 :]): c for e, c in flat.terms()}
        found = self.ring.from_dict(terms) * left.term_content().gcd(right.term_content())
        return found if found.leading_coefficient() > 0 else -found

    def multiply(self, left: Any, right: Any) -> Any:
        """A product of polynomials, charged against the limits before it is formed.

        The charge is a unit for each pair of terms and each 64-bit word of their coefficients, and
        200 for the call itself. No single product may take a twentieth of the limit.
        """
        pairs = len(left) * len(right)
        words = 1 + (left.leading_coefficient() * right.leading_coefficient()).bit_length() // 64
        self._work += 200 + pairs * words
        if self._work > MAX_WORK or pairs > MAX_WORK // 20:
            raise too_large()
        product = left * right
        if len(product) > MAX_TERMS or product.total_degree() > MAX_DEGREE:
            raise too_large()
        return product

    def expanded(self, polynomial: Any) -> sympy.Expr:
        """A polynomial in SymPy."""
        terms = {tuple(map(int, powers)): int(c) for powers, c in polynomial.terms()}
        return expr_from_dict(terms, *self.variables)

    def factored(self, polynomial: Any) -> sympy.Expr:
        """A polynomial in SymPy: in irreducible factors if small, else with its monomial out.

        The bounds on what is small keep the time for factoring short.
        """
        if len(polynomial) <= 400 and polynomial.total_degree() <= 24:
            with suppress(OverflowError):  # python-flint cannot sort factors with long coefficients
                constant, factors = polynomial.factor()
                parts = [self.expanded(factor) ** int(power) for factor, power in factors]
                return sympy.Mul(int(constant), *parts)
        common = polynomial.term_content()
        return sympy.Mul(self.expanded(common), self.expanded(polynomial / common))


@dataclass(eq=False, slots=True)
class Ratio:
    """A quotient of two polynomials in lowest terms.

    Sums and products cancel before they multiply, as is usual for fractions. In a/b + c/d, only a
    factor of gcd(b, d) can cancel. In (a/b)(c/d), only gcd(a, d) and gcd(c, b) can.
    """

    field: Field
    top: Any
    bottom: Any

    def __bool__(self) -> bool:
        return bool(self.top)

    def __neg__(self) -> "Ratio":
        return Ratio(self.field, -self.top, self.bottom)

    def __add__(self, other: Any) -> "Ratio":
        if isinstance(other, int | Fraction) and other == 0:
            return self
        field = self.field
        other = field(other)
        common = field.gcd(self.bottom, other.bottom)
        mine, theirs = self.bottom / common, other.bottom / common
        top = field.multiply(self.top, theirs) + field.multiply(other.top, mine)
        if not top:
            return field(0)
        cancelled = field.gcd(top, common)
        return Ratio(field, top / cancelled, field.multiply(mine, other.bottom / cancelled))

    def __mul__(self, other: Any) -> "Ratio":
        if isinstance(other, int | Fraction) and other == 1:
            return self
        field = self.field
        other = field(other)
        if not self or not other:
            return field(0)
        a = field.gcd(self.top, other.bottom)
        b = field.gcd(other.top, self.bottom)
        top = field.multiply(self.top / a, other.top / b)
        return Ratio(field, top, field.multiply(self.bottom / b, other.bottom / a))

    __radd__ = __add__
    __rmul__ = __mul__

    def __sub__(self, other: Any) -> "Ratio":
        return self + -other

    def __rsub__(self, other: Any) -> "Ratio":
        return -self + other

    def __truediv__(self, other: Any) -> "Ratio":
        return self * self.field(other) ** -1

    def __rtruediv__(self, other: Any) -> "Ratio":
        return self**-1 * other

    def __pow__(self, exponent: int) -> "Ratio":
        if exponent < 0:
            if not self:
                raise ZeroDivisionError
            sign = 1 if self.top.leading_coefficient() > 0 else -1
            return Ratio(self.field, sign * self.bottom, sign * self.top) ** -exponent
        if exponent <= 1:
            return self if exponent else self.field(1)
        half = self ** (exponent // 2)
        return half * half * self ** (exponent % 2)

    def as_sympy(self) -> sympy.Expr:
        """The same function in SymPy."""
        return self.field.factored(self.top) / self.field.factored(self.bottom)
