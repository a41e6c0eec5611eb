"""Design questions: where a measure breaks even, where it is best, and what moves it most."""

import math
from collections.abc import Iterable
from decimal import Decimal, localcontext
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..model.errors import ModelError
from ..model.measures import TimeIn
from ..model.system import System
from ..model.values import Floats, Values, long_decimals
from ..solve.arithmetic.outofrange import decimal_of
from ..solve.numeric import Column, evaluate
from ..solve.results import asked
from .crossings import Curve, checked_range, crossings, search_grid

if TYPE_CHECKING:
    import pandas as pd

_STEP = 1e-5
_WORST = Decimal("Infinity")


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
    """Every value of the parameter in a range at which the quantity crosses a level."""
    system.expression(quantity)
    difference = f"({quantity}) - ({level})" if level else quantity
    return crossings(curve(system, difference, parameter, parameters), *checked_range(between))


def optimum(
    system: System,
    quantity: str,
    parameter: str,
    between: tuple[float, float],
    parameters: Values | None,
    minimize: bool,
) -> Optimum:
    """Scan the range, and close in on the best point of the scan."""

    def costs(text: str, x: Floats) -> list[Decimal]:
        """Decimals order values beyond the range of floats too."""
        found = map(decimal_of, curve(system, text, parameter, parameters)(x).tolist())
        return [_WORST if v.is_nan() else v if minimize else v.copy_negate() for v in found]

    x, text = search_grid(*checked_range(between)), quantity
    y = costs(text, x)
    least = min(y)
    if least is _WORST:
        raise ModelError(f"{quantity} is undefined over the whole range")
    ties = sum(math.isclose(v, least, rel_tol=1e-11) for v in y)
    if ties > 8 and 1e-300 < abs(float(least)) < 1e300:
        # Floats cannot tell the best points apart, but their distance from a round number can.
        text = f"({quantity}) - ({float(least) * (1 if minimize else -1):.10g})"
        y = costs(text, x)
    ends = {float(x[0]): y[0], float(x[-1]): y[-1]}
    for _ in range(9):
        best = y.index(min(y))
        around = np.linspace(x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)], 17)
        x = np.unique(np.r_[around, x[best]])
        y = costs(text, x)
    end, least = min(ends, key=ends.__getitem__), min(y)
    with localcontext(long_decimals()):
        at_end = ends[end] == least or float(abs(ends[end] / least - 1)) < 1e-12
    at = end if at_end else float(x[y.index(least)])
    return Optimum(
        at, curve(system, quantity, parameter, parameters)(np.array([at])).item(0), at_end
    )


def elasticities(
    system: System, parameters: Values | None = None, measures: Iterable[str] | None = None
) -> "pd.DataFrame":
    """The per cent change in each measure for one per cent in each parameter.

    These are differences of second order, one-sided where a parameter is at its bound.
    """
    import pandas as pd

    names = asked(system, measures)
    point = system.points(parameters).fixed
    base = evaluate(system, system.points(parameters), names)
    near_one = [
        k for k in names if isinstance(system.measures.get(k), TimeIn) and base[k][0] > 0.99
    ]
    texts = {name: f"{name} - 1" if name in near_one else name for name in names}
    rows = {}
    for parameter, value in point.items():
        rows[parameter] = [math.nan] * len(names)
        for steps, weights in (
            ((0, -1, 1), (0, -1, 1)),
            ((0, -1, -2), (3, -4, 1)),
            ((0, 1, 2), (-3, 4, -1)),
        ):
            x = float(value) * (1 + _STEP * np.array(steps))
            if all(is_valid(system, point | {parameter: v}) for v in x):
                found = evaluate(system, system.points(parameters, {parameter: x}), texts.values())
                rows[parameter] = [_slope(found[texts[k]], weights, base[k][0]) for k in names]
                break
    return pd.DataFrame(rows.values(), pd.Index(rows, name="parameter"), names)


def _slope(heights: Column, weights: tuple[int, ...], base: float) -> float:
    centre, exact = decimal_of(base), [decimal_of(height) for height in heights]
    if not centre or not all(value.is_finite() for value in (centre, *exact)):
        return math.nan
    change = sum((w * value for w, value in zip(weights, exact, strict=True)), Decimal(0))
    if abs(change) <= abs(exact[0]) / 10**14:  # rounding alone
        return 0.0
    return float(change / centre) / (2 * _STEP)
