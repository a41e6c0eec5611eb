"""Closed forms: the same kernel and elimination, run on rational functions."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import sympy

from ..model.errors import ModelError
from ..model.expression import Expression, as_fraction
from ..model.measures import in_order
from ..model.system import System
from ..model.values import Points, Values
from .kernel import markov_kernel
from .numeric import Analysis, wanted
from .rational import Field, as_sympy
from .results import ByState, Results
from .technique import Technique


class Derivation(Results):
    """Closed forms by measure. They hold wherever no rate that stays symbolic is zero.

    ``kernel`` has the quantities of the regenerative point technique, and ``states`` the long-run
    probability of each state. In ``short``, an expression of measures keeps their names.
    """

    def __init__(
        self, system: System, values: Values | None = None, measures: Iterable[str] | None = None
    ) -> None:
        self._system = system
        fixed = system.points(values, partial=True).fixed
        given = {name: fixed[name] for name in map(system.parameter, values or {})}
        system.weights(Points(given))
        self._numbers = {name: sympy.Rational(as_fraction(v)) for name, v in given.items()}
        rates = [as_sympy(expression, self._numbers) for expression in system.expressions]
        self._field = Field(rates)
        try:
            table = np.array([self._field(rate) for rate in rates], object).reshape(-1, 1)
        except ZeroDivisionError:
            raise ModelError("a rate or probability divides by zero") from None
        live = np.flatnonzero(table[:, 0].astype(bool)[system.expression_of])
        everywhere = np.arange(len(system.states))
        kernel = markov_kernel(system, everywhere, live, table[system.expression_of[live]])
        self._analysis = Analysis(system, lambda stop: kernel)
        super().__init__(self._solve(wanted(system, measures)))
        self.states = ByState(
            system.index, lambda i: self._closed(self._analysis.long_run.occupancy[i, 0])
        )

    @cached_property
    def kernel(self) -> Technique:
        """The transition probabilities and mean sojourn times."""
        return Technique(self._system, self._analysis.kernel(False), self._field)

    def _solve(self, names: list[str]) -> dict[str, sympy.Expr]:
        """An expression of measures stays a sum of their closed forms: that is how it is read."""
        forms: dict[str, sympy.Expr] = {}
        self.short: dict[str, sympy.Expr] = {}
        for name in in_order(self._system.measures, names, "measures"):
            measure = self._system.measures[name]
            if isinstance(measure, Expression):
                forms[name] = as_sympy(measure, self._numbers | forms)
                self.short[name] = as_sympy(measure, self._numbers)
            else:
                value = self._analysis.basic(measure)
                forms[name] = sympy.oo if value is None else self._closed(value[0])
                self.short[name] = forms[name]
        return {name: forms[name] for name in names}

    def _repr_latex_(self) -> str:
        from ..show.maths import closed_forms

        return closed_forms(self)._repr_latex_()

    def _closed(self, value: Any) -> sympy.Expr:
        return self._field(value).as_sympy()
