"""The few operations that the solver needs, on every kind of number that it serves.

An array has a row per state or transition and a column per sweep point. It holds floats, or
objects (fractions, rational functions), or is `Wide`. Floats turn wide by themselves at the first
underflow or overflow.
"""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..model.values import Floats, Indices
from .wide import Wide

Array = Any


def _widening(operation: Callable[..., Array]) -> Callable[..., Array]:
    def run(first: Array, *rest: Any) -> Array:
        if any(isinstance(a, np.ndarray) and a.dtype.kind == "c" for a in (first, *rest)):
            return operation(first, *rest)  # a transform, whose error is absolute anyway
        try:
            with np.errstate(over="raise", under="raise"):
                return operation(first, *rest)
        except FloatingPointError:
            return operation(Wide.of(first), *rest)

    return run


times = _widening(operator.mul)
over = _widening(operator.truediv)
plus = _widening(operator.add)
total = _widening(lambda values: values.sum(axis=0))


def is_exact(values: Array) -> bool:
    """Whether the array holds objects."""
    return not isinstance(values, Wide) and values.dtype == object


def filled(like: Array, rows: int, value: int) -> Array:
    """Rows of zeros or ones that can be combined with ``like``."""
    return np.full((rows, like.shape[1]), Fraction(value) if is_exact(like) else float(value))


def stacked(*parts: Array) -> Array:
    """The rows of all the parts."""
    if not any(isinstance(part, Wide) for part in parts):
        return np.concatenate(parts)
    wide = [Wide.of(part) for part in parts]
    return Wide(stacked(*(w.mantissa for w in wide)), stacked(*(w.exponent for w in wide)))


def sum_by(values: Array, groups: Indices, count: int) -> Array:
    """Row ``g`` of the result is the sum of the rows whose group is ``g``."""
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
    if width >= 256:
        sums = np.zeros((count, width))
        for group, row in zip(groups.tolist(), values, strict=True):
            sums[group] += row
        return sums
    cells = groups if width == 1 else (groups[:, None] * width + np.arange(width)).ravel()
    return (
        np.bincount(cells, values.ravel(), count * width)
        .astype(float, copy=False)
        .reshape(count, width)
    )
