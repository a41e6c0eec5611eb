"""Non-negative floats with an unbounded exponent.

A reliable system has probabilities like 1e-2231. Since the elimination never subtracts, giving
each float an exponent of its own is all that is needed to keep their digits.
"""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from ...model import Floats, long_decimals

ZERO_EXPONENT = -(2**60)
"""The exponent of zero: below every other, and safe to add to itself."""
_BAND = 500
"""Two numbers above 2**-500 have a product above 2**-1000, which is still a normal float."""


@dataclass(eq=False)
class Wide:
    """An array of ``mantissa * 2**exponent``, with mantissas in [0.5, 1) or 0."""

    mantissa: Any
    exponent: Any

    dtype = np.dtype(float)  # it stands for floats, wherever the kind of number is asked
    __array_ufunc__ = None  # so that an ndarray on the left defers to the reflected operators

    @staticmethod
    def of(values: Any, exponent: Any = 0) -> "Wide":
        """``values * 2**exponent``; a wide array is returned as it is."""
        if isinstance(values, Wide):
            return values
        mantissa, shift = np.frexp(values)
        return Wide(
            mantissa, np.where(mantissa == 0, ZERO_EXPONENT, shift.astype(np.int64) + exponent)
        )

    @property
    def shape(self) -> tuple[int, ...]:
        return self.mantissa.shape

    @property
    def T(self) -> "Wide":
        return Wide(self.mantissa.T, self.exponent.T)

    def __len__(self) -> int:
        return len(self.mantissa)

    def __getitem__(self, key: Any) -> "Wide":
        return Wide(self.mantissa[key], self.exponent[key])

    def __setitem__(self, key: Any, values: Any) -> None:
        values = Wide.of(values)
        self.mantissa[key], self.exponent[key] = values.mantissa, values.exponent

    def __mul__(self, other: Any) -> "Wide":
        other = Wide.of(other)
        return Wide.of(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def __truediv__(self, other: Any) -> "Wide":
        other = Wide.of(other)
        return Wide.of(self.mantissa / other.mantissa, self.exponent - other.exponent)

    def __add__(self, other: Any) -> "Wide":
        other = Wide.of(other)
        top = np.maximum(self.exponent, other.exponent)
        return Wide.of(self.scaled(top) + other.scaled(top), top)

    __rmul__ = __mul__
    __radd__ = __add__

    def __rtruediv__(self, other: Any) -> "Wide":
        return Wide.of(other) / self

    def __matmul__(self, other: "Wide") -> "Wide":
        """Split both factors into bands of exponents whose products floats can hold.

        The method is our own. Exponents count from the greatest in each row of the left factor, and
        in each column of the right one. Each pair of bands is then one product of floats. If there
        are more such pairs than terms in a sum, adding up the terms one by one is cheaper.
        """
        rows = self.exponent.max(axis=1, keepdims=True)
        columns = other.exponent.max(axis=0, keepdims=True)
        left, right = (rows - self.exponent) // _BAND, (columns - other.exponent) // _BAND
        bands = np.unique(left[self.mantissa > 0]), np.unique(right[other.mantissa > 0])
        result = Wide.of(np.zeros((len(self), other.shape[1])))
        if len(bands[0]) * len(bands[1]) > len(other):
            return sum((self[:, k, None] * other[k] for k in range(len(other))), result)
        parts = [np.where(right == q, other.scaled(columns - q * _BAND), 0) for q in bands[1]]
        for p in bands[0]:
            part = np.where(left == p, self.scaled(rows - p * _BAND), 0)
            for q, theirs in zip(bands[1], parts, strict=True):
                result += Wide.of(part @ theirs, rows + columns - (p + q) * _BAND)
        return result

    def scaled(self, exponent: Any = 0) -> Floats:
        """Floats of ``self / 2**exponent``, which may underflow or overflow."""
        shift = np.clip(self.exponent - exponent, -2000, 2000).astype(np.int32)
        with np.errstate(all="ignore"):
            return np.ldexp(self.mantissa, shift)

    def sum(self, axis: int) -> "Wide":
        """Add up as floats, in units of the greatest term."""
        top = self.exponent.max(axis=axis, keepdims=True, initial=ZERO_EXPONENT)
        return Wide.of(self.scaled(top).sum(axis=axis), top.squeeze(axis))

    def where_in_range(self) -> Floats:
        """Floats, with NaN where a float overflows, or is below 2.3e-308 and so loses digits."""
        floats = self.scaled()
        fits = (self.mantissa == 0) | ((floats > 2.3e-308) & (floats < np.inf))
        return np.where(fits, floats, np.nan)

    def decimal(self, key: Any) -> Decimal:
        """One element."""
        if not self.mantissa[key]:
            return Decimal(0)
        context = long_decimals(30)
        power = context.power(2, int(self.exponent[key]))
        return context.multiply(Decimal(float(self.mantissa[key])), power)


def floats_of(values: Any) -> Any:
    """An array as plain floats, whether or not it is `Wide`."""
    return values.scaled() if isinstance(values, Wide) else values
