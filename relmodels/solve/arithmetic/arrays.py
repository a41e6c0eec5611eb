"""The few operations that the solver needs, on every kind of number that it serves.

An array has a row per state or transition and a column per sweep point. It holds floats, or
objects (fractions, rational functions), or is `Wide`. Floats turn wide by themselves at the first
underflow or overflow.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np

from ...model import Floats, Indices
from .wide import ZERO_EXPONENT, Wide

Array = Any

_LONG_ROW = 256
"""From this many points on, a call for each row costs less than an index for each element."""
_SAFE = 1e-290
"""A sum above this is not touched by terms that underflowed, even by millions of them."""


def widening(operation: Callable[..., Array]) -> Callable[..., Array]:
    """The same operation, repeated on `Wide` numbers if floats overflow or underflow in it."""

    def run(first: Array, *rest: Any) -> Array:
        if first.dtype == complex:
            return operation(first, *rest)  # a transform, whose error is absolute anyway
        try:
            with np.errstate(over="raise", under="raise"):
                return operation(first, *rest)
        except FloatingPointError:
            return operation(Wide.of(first), *rest)

    return run


times = widening(operator.mul)


def _divide(left: Array, right: Array) -> Array:
    """Among objects, one plain whole number over another would become a float."""
    trivial = is_exact(right) and all(type(value) is int and value == 1 for value in right.flat)
    return left if trivial else left / right


over = widening(_divide)
plus = widening(operator.add)
total = widening(lambda values: values.sum(axis=0))


def is_exact(values: Array) -> bool:
    """Whether the array holds objects."""
    return values.dtype == object


def filled(like: Array, rows: int, value: int) -> Array:
    """Rows of zeros or ones that can be combined with ``like``."""
    if not is_exact(like):
        return np.broadcast_to(float(value), (rows, like.shape[1]))
    one = like.flat[0] ** 0 if like.size else 1
    return np.full((rows, like.shape[1]), one if value else 0, object)


def stacked(*parts: Array) -> Array:
    """The rows of all the parts."""
    if not any(isinstance(part, Wide) for part in parts):
        return np.concatenate(parts)
    wide = [Wide.of(part) for part in parts]
    return Wide(stacked(*(w.mantissa for w in wide)), stacked(*(w.exponent for w in wide)))


def sum_by(
    values: Array, groups: Indices, count: int, rows: Indices | slice = slice(None)
) -> Array:
    """Row ``g`` of the result sums the rows, or those in ``rows``, whose group is ``g``."""
    shape = count, values.shape[1]
    columns = np.arange(shape[1])
    if isinstance(values, Wide):
        values = values[rows]
        top = np.full(shape, ZERO_EXPONENT)
        scatter(np.maximum, top, groups, columns, values.exponent)
        return Wide.of(sum_by(values.scaled(top[groups]), groups, count), top)
    sums = np.zeros(shape, values.dtype)
    try:
        with np.errstate(over="ignore" if values.dtype == complex else "raise"):
            if len(columns) < _LONG_ROW:
                scatter(np.add, sums, groups, columns, values[rows])
            else:
                for group, row in zip(groups, np.arange(len(values))[rows], strict=True):
                    sums[group] += values[row]
    except FloatingPointError:
        return sum_by(Wide.of(values), groups, count, rows)
    return sums


def scatter(ufunc: np.ufunc, table: Array, rows: Indices, columns: Indices, values: Array) -> None:
    """Combine some values into a table, in place. Rows may repeat.

    NumPy does this many times faster with one flat index than with two.
    """
    ufunc.at(table.ravel(), (rows[:, None] * table.shape[1] + columns).ravel(), values.ravel())


def beside(*parts: Array) -> Array:
    """The columns of all the parts."""
    return stacked(*(part.T for part in parts)).T


def written(values: Array, where: Any, new: Array) -> Array:
    """Assign in place, or to a wide copy if the new values are wide."""
    values = Wide.of(values) if isinstance(new, Wide) else values
    values[where] = new
    return values


def narrowed(values: Array) -> Array:
    """Floats again, if they can hold every element with room to spare (they end at 2**±1023)."""
    if isinstance(values, Wide) and ((abs(values.exponent) < 900) | (values.mantissa == 0)).all():
        return values.scaled()
    return values


def product(left: Array, right: Array) -> Array:
    """A matrix product. BLAS raises no flags, so its result is checked for what it lost.

    Nothing underflowed if no element is small, or no term can be, or every small element is a sum
    of no terms at all. The cheapest test comes first.
    """
    left, right = narrowed(left), narrowed(right)
    if not isinstance(left, Wide) and not isinstance(right, Wide):
        with np.errstate(all="ignore"):
            result = left @ right
            if result.max() < 1e300 and (
                result.min() > _SAFE
                or _least(left) * _least(right) > _SAFE
                or not ((left > 0).astype("f") @ (right > 0).astype("f"))[result <= _SAFE].any()
            ):
                return result
    return Wide.of(left) @ Wide.of(right)


def _least(values: Floats) -> float:
    return values.min(where=values > 0, initial=np.inf)
