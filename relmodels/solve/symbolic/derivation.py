"""Closed forms: the same kernel and elimination, run on rational functions."""

from collections.abc import Iterable
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy

from ...model.errors import ModelError
from ...model.expression import MAX_LENGTH, Expression, as_fraction, in_order
from ...model.system import System
from ...model.values import Points, Values
from ...typeset.maths import Equations, equations
from ...typeset.signs import upright
from ..arithmetic.rational import Field, Ratio, as_sympy, too_large
from ..clocks.periods import Layout
from ..clocks.regeneration import structure
from ..markov.analysis import Analysis
from ..markov.kernel import Kernel, joined, markov_kernel
from ..results import ByState, Results, wanted
from .spells import ClosedSpell
from .technique import Technique
from .transforms import Transform


class Derivation(Results):
    """Closed forms by measure. They hold wherever no rate that stays symbolic is zero.

    ``kernel`` has the quantities of the regenerative point technique, and ``states`` the long-run
    probability of each state. In ``short``, an expression of measures keeps their names.
    """

    def __init__(
        self,
        system: System,
        parameters: Values | None = None,
        measures: Iterable[str] | None = None,
    ) -> None:
        self._system = system
        given = system.scope.given(parameters)
        system.check(Points(given))
        self._parameters = {name: sympy.Rational(as_fraction(v)) for name, v in given.items()}
        rates = [
            as_sympy(expression, self._parameters) for expression in system.weights.expressions
        ]
        try:
            nonzero = np.array([bool(rate) for rate in map(Field(rates), rates)], bool)
        except ZeroDivisionError:
            raise ModelError("a rate or probability divides by zero") from None
        self._rates, self._live = rates, nonzero[system.weights.row]
        self._parts = cache(self._build)
        self._analysis = Analysis(system, self._kernel)
        super().__init__(self._solve(wanted(system, measures)))
        self.states = ByState(
            system.graph, lambda i: self._closed(self._analysis.long_run.occupancy[i, 0])
        )

    @cached_property
    def kernel(self) -> Technique:
        """The transition probabilities and mean sojourn times."""
        return Technique(self._system, *self._parts(False))

    def _build(self, stop: bool) -> tuple[Kernel, list[ClosedSpell], Field]:
        system, row = self._system, self._system.weights.row
        states, transitions, spells = structure(system, self._live, stop)
        closed = []
        for spell in spells:
            layout = Layout(system, spell)
            transform = Transform(
                system.clocks[layout.names[0]], self._parameters, system.parameters
            )
            closed.append(
                ClosedSpell(layout, [self._rates[i] for i in row[spell.transitions]], transform)
            )
        field = Field([*self._rates, *(need for spell in closed for need in spell.needs())])
        for each in closed:
            each.field = field
        table = np.array([field(rate) for rate in self._rates], object).reshape(-1, 1)
        return markov_kernel(system, states, transitions, table[row[transitions]]), closed, field

    def _kernel(self, stop: bool) -> Kernel:
        markov, spells, _ = self._parts(stop and not self._system.markov)
        return joined([markov, *(spell.kernel() for spell in spells)])

    def _solve(self, names: list[str]) -> dict[str, sympy.Expr]:
        """An expression of measures stays a sum of their closed forms: that is how it is read."""
        forms: dict[str, sympy.Expr] = {}
        sizes: dict[object, int] = {}
        self.short: dict[str, sympy.Expr] = {}
        for name in in_order(self._system.measures, names, "measures"):
            measure = self._system.measures[name]
            if isinstance(measure, Expression):
                sizes[name] = sum(sizes.get(item, 1) for _, item in measure.steps)
                if sizes[name] > MAX_LENGTH:
                    raise too_large()
                forms[name] = as_sympy(measure, self._parameters | forms)
                self.short[name] = as_sympy(measure, self._parameters)
            else:
                value = self._analysis.basic(measure)
                forms[name] = sympy.oo if value is None else self._closed(value[0])
                self.short[name], sizes[name] = forms[name], 20
        self.short = {name: self.short[name] for name in self._system.measures if name in forms}
        return {name: forms[name] for name in names}

    def equations(self) -> Equations:
        """The measures, typeset."""
        return equations({sympy.Symbol(name): form for name, form in self.short.items()})

    def _repr_latex_(self) -> str:
        return self.equations()._repr_latex_()

    def _closed(self, value: Any) -> sympy.Expr:
        return upright(value.as_sympy()) if isinstance(value, Ratio) else sympy.Rational(value)
