"""The few operations that the solver needs, on every kind of number that it serves.

An array has a row per state or transition and a column per sweep point. It holds floats, or
objects (fractions, rational functions), or is `Wide`. Floats turn wide by themselves at the first
underflow or overflow.
"""

import operator
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from ...model.values import Floats, Indices
from .wide import Wide

Array = Any


def _widening(operation: Callable[..., Array]) -> Callable[..., Array]:
    def run(first: Array, *rest: Any) -> Array:
        if type(first) is np.ndarray and first.dtype.kind == "c":
            return operation(first, *rest)  # a transform, whose error is absolute anyway
        try:
            with np.errstate(over="raise", under="raise"):
                return operation(first, *rest)
        except FloatingPointError:
            return operation(Wide.of(first), *rest)

    return run


times = _widening(operator.mul)


def _divide(left: Array, right: Array) -> Array:
    """Among objects, one plain whole number over another would become a float."""
    trivial = is_exact(right) and all(type(value) is int and value == 1 for value in right.flat)
    return left if trivial else left / right


over = _widening(_divide)
plus = _widening(operator.add)
total = _widening(lambda values: values.sum(axis=0))


def is_exact(values: Array) -> bool:
    """Whether the array holds objects."""
    return not isinstance(values, Wide) and values.dtype == object


def is_real(values: Array) -> bool:
    """Whether the array holds floats, wide or not."""
    return isinstance(values, Wide) or values.dtype == float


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


def sum_by(values: Array, groups: Indices, count: int, rows: Indices | None = None) -> Array:
    """Row ``g`` of the result sums the rows, or those in ``rows``, whose group is ``g``."""
    if type(values) is np.ndarray and values.dtype == float and values.shape[1] >= 256:
        sums = np.zeros((count, values.shape[1]))
        with suppress(FloatingPointError), np.errstate(over="raise"):
            for group, row in zip(
                groups, range(len(values)) if rows is None else rows, strict=True
            ):
                sums[group] += values[row]  # long rows are added where they lie
            return sums
    values = values if rows is None else values[rows]
    if isinstance(values, Wide):
        return values.sum_by(groups, count, _sum_floats)
    if is_exact(values):
        sums = filled(values, count, 0)
        np.add.at(sums, groups, values)
        return sums
    if values.dtype == complex:
        return _sum_floats(values.real, groups, count) + 1j * _sum_floats(
            values.imag, groups, count
        )
    with np.errstate(over="ignore"):
        sums = _sum_floats(values, groups, count)
    return sums if sums.max(initial=0) < np.inf else sum_by(Wide.of(values), groups, count)


def _sum_floats(values: Floats, groups: Indices, count: int) -> Floats:
    width = values.shape[1]
    cells = groups if width == 1 else (groups[:, None] * width + np.arange(width)).ravel()
    return (
        np.bincount(cells, values.ravel(), count * width)
        .astype(float, copy=False)
        .reshape(count, width)
    )


def beside(*parts: Array) -> Array:
    """The columns of all the parts."""
    return stacked(*(part.T for part in parts)).T


def written(values: Array, where: Any, new: Array) -> Array:
    """Assign in place, or to a wide copy if the new values are wide."""
    values = Wide.of(values) if isinstance(new, Wide) else values
    values[where] = new
    return values


def narrowed(values: Array) -> Array:
    """Floats again, if they can hold every element."""
    if isinstance(values, Wide) and ((abs(values.exponent) < 900) | (values.mantissa == 0)).all():
        return values.scaled()
    return values


def product(left: Array, right: Array) -> Array:
    """A matrix product. BLAS raises no flags, so its result is checked for what it lost."""
    left, right = narrowed(left), narrowed(right)
    if not isinstance(left, Wide) and not isinstance(right, Wide):
        with np.errstate(all="ignore"):
            result = left @ right
            if result.max() < 1e300 and (
                result.min() > 1e-290
                or _least(left) * _least(right) > 1e-290
                or not ((left > 0).astype("f") @ (right > 0).astype("f"))[result <= 1e-290].any()
            ):
                return result
    return Wide.of(left) @ Wide.of(right)


def _least(values: Floats) -> float:
    return float(values.min(where=values > 0, initial=np.inf))
