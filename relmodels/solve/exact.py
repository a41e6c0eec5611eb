"""Measures as exact fractions: the elimination of `markov`, run on FLINT's rational numbers."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from flint import fmpq

from ..model import (
    FUNCTIONS,
    OPERATORS,
    Expression,
    Mean,
    Query,
    Rounded,
    System,
    Unsupported,
    Values,
    as_fraction,
)
from .markov.analysis import ExactAnalysis
from .numeric import solve
from .results import ByState, Solution, wanted

MAX_STATES = 25_000
_MOST_BITS = 4_000_000
"""The length of a product or a power in an expression: over a million digits."""


def solve_exactly(
    system: System, parameters: Values | None, measures: Iterable[str] | None
) -> Solution:
    """Each parameter is the decimal that it was typed as.

    An infinite MTSF is a float, and so is a measure that holds a function of time.
    """
    system = system.member(parameters)
    if not system.markov:
        raise Unsupported("exact fractions need a model with no general clocks")
    if len(system.states) > MAX_STATES:
        raise Unsupported(f"exact fractions take up to {MAX_STATES:,} states")
    points = system.points(parameters)
    values: dict[str, Any] = {}
    for name, given in points.fixed.items():
        if isinstance(given, Rounded):
            raise Unsupported(f"parameter {name!r} is no fraction; solve in floats")
        values[name] = as_fraction(given)

    def rational(expression: Expression) -> fmpq:
        if (value := _evaluate(expression, values)) is math.nan:
            raise Unsupported(f"{expression.text[:60]!r} divides by zero; solve in floats")
        return fmpq(*value.as_integer_ratio())

    analysis, names = ExactAnalysis(system, points, rational), wanted(system, measures)
    floating: set[str] = set()
    for name, measure in system.measures.used(names).items():
        if isinstance(measure, Query) or floating.intersection(getattr(measure, "names", ())):
            floating.add(name)
        elif isinstance(measure, Expression):
            system.scope.require(points, [measure])
            value = _evaluate(measure, values)
            values[name] = Fraction(0) if value == 0 else value  # a division by an infinite MTSF
        else:
            if isinstance(measure, Mean):
                measure.table(points, system.graph)  # refuses one that is undefined
            values[name] = _fraction(analysis.value(measure))
    if rest := [name for name in names if name in floating]:
        values |= solve(system, parameters, rest)
    states = ByState(system.graph, lambda i: _fraction(analysis.long_run.occupancy[i, 0]))
    return Solution({name: values[name] for name in names}, states)


def _fraction(value: Any) -> Fraction | float:
    """One of FLINT's fractions as one of Python's. Infinity stays a float."""
    return value if value is math.inf else Fraction(int(value.numerator), int(value.denominator))


def _evaluate(expression: Expression, values: Values) -> Any:
    """An expression in fractions. It is NaN after a division by zero."""

    def refuse(*_: Any) -> None:
        raise Unsupported(
            f"{expression.text[:60]!r} is no fraction of a workable size; solve in floats"
        )

    def bits(value: Any) -> int:
        return (
            max(map(int.bit_length, value.as_integer_ratio())) if isinstance(value, Fraction) else 0
        )

    def power(base: Any, exponent: Any) -> Any:
        workable = exponent % 1 == 0 and bits(base) * abs(exponent) < _MOST_BITS
        return base**exponent if workable else refuse()

    def multiply(left: Any, right: Any) -> Any:
        return left * right if bits(left) + bits(right) < _MOST_BITS else refuse()

    operations = OPERATORS | dict.fromkeys(FUNCTIONS, refuse) | {"^": power, "*": multiply}
    try:
        return expression.evaluate(values, Fraction, operations)
    except ZeroDivisionError:
        return math.nan
