"""The first time at which the reliability is down to a level."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import cache

from scipy.optimize import brentq

_LATEST = 1e290

Curve = Callable[[float], tuple[float, float]]
"""A value at a time, and its error."""


def first_passed(
    excess: Curve, pending: Curve | None, slack: float, grid: Fraction, discrete: bool
) -> tuple[float, float]:
    """The time and its error. It is infinite only if the reliability stays above the level.

    ``excess`` is the reliability less the level, which is met if that is within the ``slack``.
    ``pending`` is the chance that a failure may still come, or None if it always may. The
    reliability jumps only at multiples of the ``grid``.
    """
    excess = cache(excess)

    def passed(t: float) -> bool:
        if math.isnan(excess(t)[0]):
            raise FloatingPointError
        return excess(t)[0] <= slack

    def never(t: float) -> bool:
        """Whether the level would not be passed even if all that is pending came."""
        if pending is None:
            return False
        (above, error), (left, doubt) = excess(t), pending(t)
        if above - left > error + doubt + slack:
            return True
        # The level may be the very limit, which a chance that only dwindles never meets.
        return abs(above - left) <= slack and doubt < left <= 3 * slack

    try:
        if passed(0):
            return 0, 0
        low, high, factor = 0.0, 1.0, 4.0
        while not passed(high):
            if never(high):
                return math.inf, 0
            if high >= _LATEST:
                return math.nan, math.nan
            low, high, factor = high, min(high * factor, _LATEST), factor * 2
        while high > 4 * low and not (discrete or high < 1e-290):
            middle = math.sqrt(low) * math.sqrt(high) if low else high / 16
            low, high = (low, middle) if passed(middle) else (middle, high)
        # The level may be passed in a jump, and times just after one are dear and rough.
        while grid and (tick := _multiple_between(low, high, grid)):
            low, high = (low, tick) if passed(tick) else (tick, high)
        if never(high):
            return math.inf, 0
        if discrete:
            return high, 0
        before, error = excess(high * (1 - 1e-13)) if grid else (0, 0)
        if before > error:
            return high, 0
        t = brentq(lambda t: excess(t)[0] - slack or -1e-300, low, high, xtol=1e-300, rtol=1e-13)
    except (FloatingPointError, ValueError):
        return math.nan, math.nan
    for width in (1e-10, 1e-7, 1e-5, 1e-3, 3e-2):
        (early, first), (late, second) = excess(t * (1 - width)), excess(t * (1 + width))
        if early > first and -late >= second:
            return t, t * width
    return t, t


def _multiple_between(low: float, high: float, grid: Fraction) -> float | None:
    nearest = float(round(Fraction((low + high) / 2) / grid) * grid)
    return nearest if low < nearest < high else None
