"""Design questions: where a measure breaks even, and where it is best."""

import math
import warnings
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..model.errors import ModelError
from ..model.system import System
from ..model.times import counting_steps
from ..model.values import Floats, Values
from ..solve.arithmetic.outofrange import decimal_of
from ..solve.numeric import Column, evaluate
from .crossings import Curve, checked_range, crossings, search_grid, signed

_WORST = Decimal("Infinity")
_MOST_SIZES = 10_000


class Optimum(NamedTuple):
    """The best value of a parameter, the measure there, and whether that is an end of the range."""

    at: float
    value: float
    at_end: bool


def curve(system: System, quantity: str, parameter: str, parameters: Values | None = None) -> Curve:
    """A measure, or an expression in measures, as a function of one parameter."""

    def at(x: Floats) -> Column:
        return evaluate(system, system.points(parameters, {parameter: x}), [quantity])[quantity]

    return at


def is_valid(system: System, parameters: Values) -> bool:
    """Whether every rate, probability and clock is valid at a point."""
    try:
        system.check(system.scope.points(parameters))
    except ModelError:
        return False
    return True


def break_even(
    system: System,
    quantity: str,
    parameter: str,
    between: tuple[float, float],
    parameters: Values | None,
    level: float,
) -> list[float]:
    """Every value of the parameter in a range at which the quantity crosses a level.

    For a size, it is each first whole value at which the level is met or has been passed.
    """
    system.expression(quantity)
    difference = f"({quantity}) - ({level})" if level else quantity
    gap, ends = curve(system, difference, parameter, parameters), checked_range(between)
    if not _by_steps(system, quantity, parameter):
        return crossings(gap, *ends)
    x = _whole_values(system, parameter, *ends)
    side = np.sign(signed(gap(x)))
    return [float(at) for at in x[(side == 0) | np.r_[False, side[1:] * side[:-1] < 0]]]


def _by_steps(system: System, quantity: str, parameter: str) -> bool:
    """Whether a parameter is a size, or a horizon in discrete time."""
    horizons = counting_steps(system, [system.expression(quantity)])
    return system.scope.settable(parameter) in {*system.sizes, *horizons}


def _whole_values(system: System, parameter: str, low: float, high: float) -> Floats:
    """The values of a size in a range."""
    if (name := system.scope.settable(parameter)) in system.sizes and not system.is_whole(name):
        raise ModelError(
            f"{parameter} decides the states, so the measures change by steps that no search can "
            "follow; sweep over its values instead"
        )
    if not (high - low <= _MOST_SIZES and math.ceil(low) <= high):
        raise ModelError(
            f"{parameter} is whole, so its range must hold from 1 to {_MOST_SIZES:,} whole "
            f"numbers; it is {low:g} to {high:g}"
        )
    return np.arange(math.ceil(low), math.floor(high) + 1.0)


def optimum(
    system: System,
    quantity: str,
    parameter: str,
    between: tuple[float, float],
    parameters: Values | None,
    minimize: bool,
) -> Optimum:
    """Scan the range, close in on the best point of the scan, and hold it against the ends.

    A size takes every whole value in the range, and the least wins a tie.
    """

    def costs(text: str, x: Floats) -> list[Decimal]:
        """Decimals order values beyond the range of floats too."""
        found = map(decimal_of, curve(system, text, parameter, parameters)(x).tolist())
        return [_WORST if v.is_nan() else v if minimize else v.copy_negate() for v in found]

    whole, span = _by_steps(system, quantity, parameter), checked_range(between)
    x, text = _whole_values(system, parameter, *span) if whole else search_grid(*span), quantity
    y = costs(text, x)
    least = min(y)
    if least is _WORST:
        raise ModelError(f"{quantity} is undefined over the whole range")
    ties = sum(math.isclose(v, least, rel_tol=1e-11) for v in y)
    if ties > (1 if whole else 8) and 1e-300 < abs(float(least)) < 1e300:
        # Floats cannot tell the best points apart, but their distance from a round number can.
        text = f"({quantity}) - ({float(least) * (1 if minimize else -1):.10g})"
        y = costs(text, x)
    if whole:
        at = float(x[y.index(min(y))])
        value = curve(system, quantity, parameter, parameters)(np.array([at])).item(0)
        return Optimum(at, value, at in x[[0, -1]])
    ends = [end for _, end in sorted(zip((y[0], y[-1]), x[[0, -1]].tolist(), strict=True))]
    bests = []
    for _ in range(9):
        best = y.index(min(y))
        around = np.linspace(x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)], 17)
        x = np.unique(np.r_[around, x[best]])
        y = costs(text, x)
        bests.append(min(y))
    at = float(x[y.index(bests[-1])])
    at_end = at in ends or not _beats(
        system, quantity, parameter, parameters, (at, ends[0]), minimize
    )
    if at_end:
        at = ends[0]
    elif bests[-1].is_finite() and bests[-4] - bests[-1] > (bests[0] - bests[-1]) / 2 > abs(
        bests[0]
    ):
        warnings.warn(f"{quantity} has no bound near {parameter} = {at:.6g}", stacklevel=3)
    value = curve(system, quantity, parameter, parameters)(np.array([at])).item(0)
    return Optimum(at, value, at_end)


def _beats(
    system: System,
    quantity: str,
    parameter: str,
    parameters: Values | None,
    pair: tuple[float, float],
    minimize: bool,
) -> bool:
    """Whether one point is better than another by more than the solver's error.

    On a flat tail, rounding alone picks the best point of a scan.
    """
    from ..solve.arithmetic.balls import of_expression, precision
    from ..solve.precise import Forms, Precise

    forms, expression = Forms(system.member(parameters)), system.expression(quantity)
    fixed = system.scope.points(parameters).fixed
    name, error = system.scope.settable(parameter), 1e-12 if system.markov else 1e-10
    with precision(2000):
        first, second = (
            of_expression(expression, Precise(forms, fixed | {name: x}, error)) for x in pair
        )
        return bool(second.is_nan() or (first < second if minimize else first > second))
