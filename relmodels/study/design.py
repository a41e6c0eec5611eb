"""Design questions: where a measure breaks even."""

from ..model.system import System
from ..model.values import Floats, Values
from ..solve.numeric import Column, evaluate
from .crossings import Curve, crossings


def curve(system: System, quantity: str, parameter: str, values: Values | None = None) -> Curve:
    """A measure, or an expression in measures, as a function of one parameter."""

    def at(x: Floats) -> Column:
        return evaluate(system, system.points(values, {parameter: x}), [quantity])[quantity]

    return at


def break_even(
    system: System,
    quantity: str,
    parameter: str,
    between: tuple[float, float],
    values: Values | None,
    level: float,
) -> list[float]:
    """Every value of the parameter in a range at which the quantity crosses a level."""
    system.expression(quantity)
    difference = f"({quantity}) - ({level})" if level else quantity
    return crossings(curve(system, difference, parameter, values), *between)
