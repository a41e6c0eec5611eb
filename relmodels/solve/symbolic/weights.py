"""A system's rates, probabilities and laws in SymPy."""

from functools import cached_property

import numpy as np
import sympy

from ...model import Indices, Mask, Mean, ModelError, Points, System, Values, as_fraction
from ..arithmetic.rational import Field, as_sympy
from ..clocks.periods import can_win
from .symbols import Symbols
from .transforms import Transform


def able_to_win(system: System, point: Points) -> Mask:
    """The transitions that no rival clock rules out, as far as the laws are known at a point."""
    laws = {
        number: clock.laws(point)
        for number, clock in enumerate(system.clocks.values())
        if clock.distribution not in ("general", "exponential")
        and all(map(point.has, clock.arguments.values()))
    }
    return can_win(system, laws, 1)[:, 0]


class SymbolicWeights:
    """Only a family's sizes and the given ``parameters`` become numbers.

    ``system`` is the member of the family at those sizes. ``distinct`` has each of its distinct
    rates, probabilities and shares, and ``present`` marks those that are not identically zero.
    ``live`` marks the transitions that can fire. ``starts`` has the chance of each state in which
    the system can be at time 0.
    """

    def __init__(self, system: System, parameters: Values | None) -> None:
        self.system = system = system.member(parameters)
        sizes = system.scope.points().at(0, system.sizes)
        self.given = given = sizes | system.scope.given(parameters)
        system.check(points := Points(given))
        self.parameters = {name: sympy.Rational(as_fraction(v)) for name, v in given.items()}
        self.distinct = [as_sympy(e, self.parameters) for e in system.weights.expressions]
        try:
            self.present = np.array([bool(Field([w])(w)) for w in self.distinct], bool)
        except ZeroDivisionError:
            raise ModelError("a rate or probability divides by zero") from None
        self.live = self.present[system.weights.row]
        if len(system.clocks) > 1:
            self.live &= able_to_win(system, points)
        if system.weights.initial.size:
            pairs = zip(system.starts.tolist(), system.weights.initial, strict=True)
            self.starts = {i: self.distinct[row] for i, row in pairs if self.present[row]}
        else:
            self.starts = {system.start: sympy.S.One}

    @cached_property
    def symbols(self) -> Symbols:
        """Those of the derivation that rests on these weights."""
        return Symbols(self.system)

    def of(self, transitions: Indices) -> list[sympy.Expr]:
        """The rate, probability or share of each of some transitions."""
        return [self.distinct[row] for row in self.system.weights.row[transitions]]

    def values(self, measure: Mean) -> list[sympy.Expr]:
        """The distinct values of which a measure is the mean."""
        values = [as_sympy(value, self.parameters) for value in measure.values]
        if any(value.has(sympy.zoo, sympy.nan) for value in values):
            raise ModelError("a mean divides by zero")
        return values

    def transform(self, clock: str) -> Transform:
        """A clock's Laplace transform and mean."""
        return Transform(self.system.clocks[clock], self.parameters, self.system.scope.declared)
