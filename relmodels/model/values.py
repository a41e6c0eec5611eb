"""Parameter values at one point or at many, and expressions evaluated there.

Expressions are evaluated on arrays of floats, with an entry per point. The points at which a
subtraction cancels, or a value leaves the range of floats, are done again in long decimals. So
``1 - (1 - p)^2`` keeps its digits at p = 1e-12, and ``1 - 0.06 - 0.94`` is zero.

The test is our own, and looks at one operation at a time. An operation multiplies the relative
error of its argument a by its condition number, which is |a| / |a - b| for a - b, 1 / |log a| for
log a, and |b| for a^b. A point is done again when one of those passes 1,000.
"""

import decimal
import math
from collections.abc import Container, Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import partial
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..typeset.table import grouped
from .errors import ModelError, Place
from .expressions.expression import EXTREMES, OPERATORS, Expression, as_fraction, parse

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Number = int | float | Fraction
Values = Mapping[str, Any]
_Label = TypeVar("_Label")

ON_ARRAYS = OPERATORS | {
    "^": np.power,
    "min": np.minimum,
    "max": np.maximum,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
}
_CANCELS = 1e-3
"""One over the greatest condition number that is left to floats. It costs 3 of their 16 digits."""
_SMALLEST = 1e-290
"""A smaller result may have underflowed. Floats begin to lose digits at 2e-308."""
_TINY = 1e-300
"""A parameter or a result that is smaller, and is not zero, is not held as a float."""
_MOST_DIGITS = 200_000
"""A bound on the length of decimals, and so on the time of one operation."""


class Rounded(float):
    """The float nearest to a value that is no fraction, such as ``sqrt(2)``."""


def long_decimals(digits: int = 60) -> decimal.Context:
    """Decimal arithmetic with a practically unbounded exponent, and no traps."""
    return decimal.Context(prec=digits, Emax=decimal.MAX_EMAX, Emin=decimal.MIN_EMIN, traps=[])


def as_decimal(value: Number | Decimal) -> Decimal:
    """The value as it was typed, in the current decimal context."""
    if isinstance(value, Fraction):
        return Decimal(value.numerator) / value.denominator
    return Decimal(value) if isinstance(value, int | Decimal) else Decimal(repr(float(value)))


def as_number(value: object, name: str, place: Place = ()) -> Number:
    """Check a parameter's value. Text such as ``1/9`` or ``1e-3`` is read exactly."""
    if isinstance(value, str | Decimal):
        try:
            expression = parse(value)
        except ModelError as error:
            raise ModelError(f"parameter {name!r}: {error}", place) from None
        if expression.names:
            raise ModelError(f"parameter {name!r} must be a number, not {value!r}", place)
        kind, constant = expression.steps[-1]
        value = constant if kind == "number" else Rounded(carefully(expression, {}))
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, Real):
        raise ModelError(f"parameter {name!r} must be a number, not {value!r:.60}", place)
    near = _as_float(value)
    if not math.isfinite(near) or (value != 0 and abs(near) < _TINY):
        shown = "too small" if math.isfinite(near) else near
        raise ModelError(f"parameter {name!r} is {shown}; it must be a finite float", place)
    if isinstance(value, Rounded):
        return value
    if isinstance(value, Integral) or (isinstance(value, Fraction) and value.denominator == 1):
        return int(as_fraction(value))
    return value if isinstance(value, Fraction) and as_fraction(near) != value else near


def as_floats(values: Any, what: str) -> Floats:
    """Some numbers, or one, as an array. NumPy would strip a duration or a quantity of its unit."""
    try:
        sized = hasattr(values, "__len__") or not isinstance(values, Iterable)
        listed = values if sized else list(values)
        items = listed if isinstance(listed, list | tuple) else [listed]
        kinds = {np.asarray(item).dtype.kind for item in {type(i): i for i in items}.values()}
        if kinds & set("mMc") or any(
            hasattr(item, "units") or hasattr(item, "unit") for item in items[:1]
        ):
            raise ModelError(
                f"{what} must be plain numbers in the model's own unit, not {values!r:.60}"
            )
        if np.ma.is_masked(listed):
            raise ModelError(f"{what} must not be masked")
        return np.atleast_1d(np.asarray(listed, float))
    except ModelError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"{what} must be numbers, not {values!r:.60}") from None


def _as_float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def distinct(columns: Iterable[np.ndarray], count: int) -> tuple[Indices, Indices]:
    """Where each distinct row of some columns first stands, and which of those each row is."""
    first, row = np.zeros(min(count, 1), np.intp), np.zeros(count, np.intp)
    for column in columns:
        key = row * count + np.unique(column, return_inverse=True)[1] if len(first) > 1 else column
        _, first, row = np.unique(key, return_index=True, return_inverse=True)
    return first, row


def positions(labels: Iterable[_Label]) -> dict[_Label, Indices]:
    """Where each of some labels stands, in the order in which they first appear."""
    found = grouped((label, at) for at, label in enumerate(labels))
    return {label: np.array(some) for label, some in found.items()}


class Points:
    """Values of the parameters: some fixed, some given by arrays of one length."""

    def __init__(
        self, fixed: Mapping[str, Number], varied: Mapping[str, Floats] | None = None
    ) -> None:
        self.fixed = dict(fixed)
        self.varied = dict(varied or {})
        self.count = max((len(column) for column in self.varied.values()), default=1)
        self.floats: dict[str, Any] = {k: np.float64(v) for k, v in fixed.items()} | self.varied

    def take(self, which: Indices | slice) -> "Points":
        """Some of the points."""
        return Points(self.fixed, {name: column[which] for name, column in self.varied.items()})

    def alike(self, names: Iterable[str]) -> dict[tuple[float, ...], Indices]:
        """The points in groups that agree on some parameters, by the values of those that vary."""
        varied = [self.varied[name] for name in dict.fromkeys(names) if name in self.varied]
        first, group = distinct(varied, self.count)
        groups = np.split(np.argsort(group, kind="stable"), np.bincount(group).cumsum()[:-1])
        keys = (tuple(column[at] for column in varied) for at in first)
        return dict(zip(keys, groups, strict=True))

    def at(self, point: int, names: Iterable[str]) -> dict[str, Number]:
        """The values at one point, of those among some names that have one."""
        return {
            name: float(self.varied[name][point]) if name in self.varied else self.fixed[name]
            for name in names
            if name in self.floats
        }

    def has(self, expression: Expression) -> bool:
        """Whether every name in an expression has a value."""
        return all(name in self.floats for name in expression.names)

    def describe(self, names: Iterable[str], point: int) -> str:
        """Some parameters' values at a point, for a message."""
        parts = [f"{name} = {float(value):g}" for name, value in self.at(point, names).items()]
        return f" at {', '.join(parts)}" if parts else ""

    def evaluate(self, expression: Expression) -> Floats:
        """The expression at every point: an array, or a scalar if nothing in it varies."""
        result, inexact = quickly(expression, self.floats)
        if not inexact.any():
            return result
        result = np.array(np.broadcast_to(result, inexact.shape), ndmin=1)
        for point in np.flatnonzero(inexact).tolist():
            exact = _beyond_noise(expression, self.at(point, expression.names))
            result[point] = math.nan if exact and abs(float(exact)) < _TINY else float(exact)
        return result


def quickly(expression: Expression, values: Values) -> tuple[Floats, Mask]:
    """Evaluate in floats. Also return the points at which the result may have lost digits."""
    if name := expression.name:
        return values[name], ~np.isfinite(values[name])
    inexact: Any = np.False_

    def watched(sign: str, *operands: Any) -> Any:
        nonlocal inexact
        result = (
            np.float64(_as_float(*operands)) if sign == "number" else ON_ARRAYS[sign](*operands)
        )
        inexact = inexact | _loses_digits(sign, abs(result), *operands) | ~np.isfinite(result)
        return result

    operations = {sign: partial(watched, sign) for sign in ON_ARRAYS} | {"neg": np.negative}
    with np.errstate(all="ignore"):
        return expression.evaluate(values, partial(watched, "number"), operations), inexact


def _loses_digits(sign: str, size: Any, left: Any, right: Any = 1) -> Any:
    """Where an operation is ill-conditioned or underflows. ``size`` is |result|."""
    if sign in ("+", "-"):
        return size < _CANCELS * abs(left)
    if sign == "log":
        return size < _CANCELS
    if sign in EXTREMES:
        return False
    underflows = (size < _SMALLEST) & (left != 0) & (right != 0)
    return underflows | (abs(right) > 1 / _CANCELS) if sign == "^" else underflows


def carefully(
    expression: Expression, values: Values, spread: int = 0, from_one: Container[str] = ()
) -> Decimal:
    """Evaluate in decimals long enough for terms that lie ``spread`` powers of ten apart.

    The square of a small term then still has 80 digits beside 1. A sum that keeps no more than the
    last 10 digits is rounding, and counts as zero. Functions and large powers are slow in long
    decimals, so they get at most 800 digits, which is more than the range of floats spans.

    A name in ``from_one`` stands for 1 less its value, which is formed with all those digits.
    """
    digits = min(80 + 2 * spread, _MOST_DIGITS)
    short = long_decimals(min(digits, 800))

    def add(left: Decimal, right: Decimal) -> Decimal:
        total = left + right
        rounding = total.is_finite() and total and total.adjusted() < left.adjusted() - digits + 10
        return Decimal(0) if rounding else total

    def power(base: Decimal, exponent: Decimal) -> Decimal:
        whole = exponent.is_finite() and abs(exponent) < 1000 and exponent == int(exponent)
        if not exponent:
            return Decimal(1)
        return base**exponent if whole else short.power(short.plus(base), short.plus(exponent))

    operations: dict[str, Any] = {
        **OPERATORS,
        "+": add,
        "-": lambda left, right: add(left, -right),
        "^": power,
        "exp": short.exp,
        "log": short.ln,
        "sqrt": short.sqrt,
    }
    with decimal.localcontext(long_decimals(digits)):
        given = {k: 1 - v if k in from_one else as_decimal(v) for k, v in values.items()}
        return expression.evaluate(given, as_decimal, operations)


def _beyond_noise(expression: Expression, parameters: Mapping[str, Number]) -> Decimal:
    """Evaluate carefully; a result that rounding in the inputs could explain is zero.

    With b computed as 1 - a, ``1 - a - b`` means zero. A float of 16 or 17 digits is taken as
    computed, and any other as typed and exact. The noise is the sum of the changes in the result
    when each computed float moves to its neighbour, and a result within twice that is zero.
    """
    spread = max((abs(int(math.log10(abs(float(v))))) for v in parameters.values() if v), default=0)
    at = partial(carefully, expression, spread=spread)
    result = at(parameters)
    if not result.is_finite():
        return result
    computed = [
        k for k, v in parameters.items() if isinstance(v, float) and float(f"{v:.15g}") != v
    ]
    nudged = [at({**parameters, name: math.nextafter(parameters[name], 0)}) for name in computed]
    with decimal.localcontext(long_decimals()):
        noise = sum(abs(other - result) for other in nudged if other.is_finite())
        return Decimal(0) if abs(result) <= 2 * noise else result
