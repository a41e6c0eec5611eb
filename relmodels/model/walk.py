"""The rules of a family on one state at a time, in Python's exact numbers.

Along a thin path an array would hold one state, and cost a hundred times as much. Each expression
becomes a nest of small functions of the state. They raise `ArithmeticError` where they are not
exact, as for a logarithm, and that state is then left to the arrays.
"""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from .conditions import COMPARISONS, Condition
from .expression import FUNCTIONS, Expression, as_fraction
from .values import Values

State = Sequence[int]
OfState = Callable[[State], Any]
Neighbours = Callable[[State], Iterator[list[Any]]]
"""The values of the variables after each rule that applies. They need not be whole or in range."""


def _inexact(*_: Any) -> Any:
    raise ArithmeticError


def _power(base: Any, exponent: Any) -> Any:
    return Fraction(base) ** int(exponent) if exponent in range(-64, 65) else _inexact()


def _binary(operation: Callable[[Any, Any], Any]) -> Callable[[OfState, OfState], OfState]:
    return lambda left, right: lambda state: operation(left(state), right(state))


def _constant(value: Fraction) -> OfState:
    number = value.numerator if value.denominator == 1 else value
    return lambda _: number


_OPERATIONS: dict[str, Callable[..., OfState]] = {
    "+": _binary(operator.add),
    "-": _binary(operator.sub),
    "*": _binary(operator.mul),
    "/": _binary(Fraction),
    "^": _binary(_power),
    "min": _binary(min),
    "max": _binary(max),
    "neg": lambda part: lambda state: -part(state),
    **dict.fromkeys(FUNCTIONS, lambda _: _inexact),
}
_LONGEST = 200
"""Steps in an expression. A longer one could nest deeper than Python allows."""


def neighbours(
    rules: Sequence[tuple[Condition, Mapping[str, Expression]]], variables: list[str], sizes: Values
) -> Neighbours:
    """Each rule has its condition, and the new values of some variables."""
    known: dict[str, OfState] = {name: operator.itemgetter(k) for k, name in enumerate(variables)}
    for name, size in sizes.items():
        # A float of 16 digits was computed, and the arrays allow for its rounding.
        computed = isinstance(size, float) and float(f"{size:.15g}") != size
        known[name] = _inexact if computed else _constant(as_fraction(size))

    def value(expression: Expression) -> OfState:
        if len(expression.steps) > _LONGEST:
            return _inexact
        return expression.evaluate(known, _constant, _OPERATIONS)

    def truth(condition: Condition) -> OfState:
        if condition.sign in COMPARISONS:
            return _binary(COMPARISONS[condition.sign])(*map(value, condition.parts))
        parts = [truth(part) for part in condition.parts]
        if condition.sign == "not":
            return lambda state: not parts[0](state)
        joined = all if condition.sign == "and" else any
        return parts[0] if len(parts) == 1 else lambda state: joined(part(state) for part in parts)

    ready = [
        (truth(when), [(variables.index(name), value(new)) for name, new in assigns.items()])
        for when, assigns in rules
    ]

    def after(state: State) -> Iterator[list[Any]]:
        for applies, assigns in ready:
            if applies(state):
                target = list(state)
                for at, new in assigns:
                    target[at] = new(state)
                yield target

    return after
