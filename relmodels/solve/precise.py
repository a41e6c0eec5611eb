r"""Measures as balls, by the most precise route that a system allows.

A ball $[m \pm r]$ is a number with a bound on its error. Each operation on balls gives a ball that
holds the exact result (FLINT's manual, "Using ball arithmetic").

A small Markov chain is eliminated in balls. A small system whose clocks have elementary transforms
is evaluated from its derivation in steps. Both give as many digits as the working precision asks
for. Anything else is solved in floats, and its ball gets the radius that the caller allows for
them. That radius is an allowance, and not a proved bound.
"""

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, cached_property, partial
from types import SimpleNamespace

import numpy as np
import sympy

from ..model import (
    Expression,
    Floats,
    ModelError,
    Number,
    Points,
    Query,
    System,
    TimeIn,
    Unsupported,
    Values,
)
from .arithmetic.balls import Ball, ball, of_expression, of_sympy
from .clocks.layout import Layout
from .clocks.periods import laws_at, subchain_parts
from .clocks.quadrature import Diverges, expectation
from .markov.analysis import ExactAnalysis
from .numeric import Batch, batches
from .steps.limits import Limits
from .symbolic.pauses import Inverse
from .symbolic.transforms import Transform, mean_name
from .symbolic.weights import SymbolicWeights

_MOST_MARKOV, _MOST_IN_STEPS, _MOST_WITH_PAUSES = 200, 60, 8
"""The states up to which each precise route is taken. They trade digits for time."""
_QUADRATURE_ERROR = 1e-9
"""The relative error allowed for an integral that is found in floats."""
_SPARE_ORDERS = 5
"""Each state of a period can add one derivative of a transform. A formula may use a few more."""
_NEAR_ONE = 0.99
"""A chance over time above this is found from its complement, whose digits a float would lose."""
_SMOOTH = 1e-6
"""Below this share, the error of a function of time is taken to cancel between near points."""
_NEAR_ZERO, _NEAR_ZERO_ERROR = 1e-25, 1e-20
"""A transform's formula may read 0/0 at s = 0, so its higher derivatives are taken just beside.

That changes them by about s times the length of the clock's times, for which the error allows.
"""


class Forms:
    """A system's derivation in steps, made when it is first needed and shared by its points.

    ``means`` has the clock of each name like ``g_mean``, and ``stars`` the clock and the order of
    the derivative for each like ``g_star_1``.
    """

    def __init__(self, system: System, fixed: Values | None = None) -> None:
        self.system = system = system.member(fixed)
        self.fixed = fixed
        self.means = {mean_name(clock, system.scope.declared): clock for clock in system.clocks}
        self.stars = {
            f"{clock}_star_{order}".removesuffix("_0"): (clock, order)
            for clock in system.clocks
            for order in range(len(system.states) + _SPARE_ORDERS)
        }
        self.form = cache(self._form)

    @cached_property
    def limits(self) -> Limits:
        return Limits(SymbolicWeights(self.system, self.fixed))

    def _form(self, name: str) -> sympy.Expr | None:
        """A measure in defined symbols, if it can be derived."""
        with suppress(Unsupported):
            return self.limits.form(name)
        return None


class Precise:
    """The parameters, the measures, the clocks' transforms and the defined symbols at one point.

    ``error`` is the relative error allowed for floats. ``system`` may give laws to clocks that
    are general in the ``forms``. ``near`` is for values that are only compared with near ones.
    """

    def __init__(
        self,
        forms: Forms,
        parameters: Mapping[str, Number],
        error: float,
        system: System | None = None,
        near: bool = False,
    ) -> None:
        sizes = {k: parameters[k] for k in forms.system.sizes if k in parameters}
        if forms.system.member(sizes) is not forms.system:
            raise ValueError("these forms are of another member of the family")
        self._forms, self._system = forms, system or forms.system
        self._parameters, self._error, self._near = parameters, error, near
        self._known, self._parts = cache(self._value), cache(self._integrate)
        self._ordered: set[str] = set()

    def value(self, name: str) -> Ball:
        if name in self._system.measures and name not in self._ordered:
            # What a measure uses is found first, so a long chain of them needs no deep recursion.
            for used in self._system.measures.used([name]):
                self._known(used)
                self._ordered.add(used)
        return self._known(name)

    def call(self, name: str, s: Ball) -> Ball:
        """A derivative of a clock's Laplace transform, by its name among the ``stars``."""
        clock, order = self._forms.stars[name]
        declared, sign = self._system.clocks[clock], (-1) ** order
        transform = Transform(declared, {}, self._system.scope.declared)
        if s.is_zero() and order == 0:
            return ball(1)
        if transform.formula is None:
            (law,) = declared.laws(self._points)
            with suppress(Diverges):
                mean = expectation(
                    law, [], lambda t: (t**order * np.exp(-float(s) * t))[:, None], 1
                )
                return sign * ball(mean[0], _QUADRATURE_ERROR)
            return ball(math.nan)
        if s.is_zero() and order > 1:
            return self.call(name, ball(_NEAR_ZERO)) * ball(1, _NEAR_ZERO_ERROR)
        at = sympy.Symbol("0")  # no parameter can have this name
        return sign * self.of(transform.moment(order, 0 if s.is_zero() else at), {at.name: s})

    def of(
        self,
        form: sympy.Expr,
        given: Mapping[str, Ball] = {},
        call: Callable[[str, Ball], Ball] | None = None,
    ) -> Ball:
        """An expression of the derivation, with further names ``given``, and its own functions."""
        if form.has(Inverse):
            raise ModelError("it uses a function of time that is known only by its transform")
        scope = SimpleNamespace(
            value=lambda name: given[name] if name in given else self._known(name),
            call=call or self.call,
        )
        return of_sympy(form, scope, self._integral)

    def _value(self, name: str) -> Ball:
        system, forms = self._system, self._forms
        if name in self._parameters:
            return ball(self._parameters[name])
        if name in forms.means:
            return -self.call(forms.means[name] + "_star_1", ball(0))
        if name not in system.measures and name not in system.scope.derived:
            return self.of(forms.limits.symbols.definitions[sympy.Symbol(name)])
        meaning = system.scope.derived.get(name) or system.measures[name]
        if isinstance(meaning, Expression):
            return of_expression(meaning, self)
        if isinstance(meaning, Query):
            return self._of_time(meaning)
        if system.markov and len(system.states) <= _MOST_MARKOV:
            with suppress(Unsupported):
                return ball(0) + self._analysis.value(meaning)
        if (value := self._in_steps(name)) is not None:
            return value
        value = self._batch.measures([name])[name].item(0)
        if isinstance(meaning, TimeIn) and value > 0.5:  # the smaller part has the smaller error
            rest = self._batch.expression(system.expression(f"1 - {name}"))
            return 1 - ball(rest.item(0), self._error)
        return ball(value, self._error)

    def _of_time(self, query: Query) -> Ball:
        """The solver's value, widened by the error that it reports."""
        value = self._batch.measures([query])[query].item(0)
        if _NEAR_ONE < value <= 1 and (other := query.complement()):
            return 1 - self._of_time(other)
        error = self._batch.errors[query].item(0)
        if self._near and error <= _SMOOTH * abs(value):
            error = 0
        return ball(value, self._error) + ball(1, 1) * ball(error) - ball(error)

    @cached_property
    def _points(self) -> Points:
        return self._system.points(self._parameters)

    @cached_property
    def _batch(self) -> Batch:
        return next(batches(self._system, self._points))[1]

    @cached_property
    def _analysis(self) -> ExactAnalysis:
        return ExactAnalysis(self._system, self._points, partial(of_expression, valuation=self))

    def _in_steps(self, name: str) -> Ball | None:
        """None if the system is too large, needs quadrature, or has a formula that reads 0/0."""
        system, forms = self._system, self._forms
        most = _MOST_WITH_PAUSES if system.paused.any() else _MOST_IN_STEPS
        if len(system.states) > most or any(
            Transform(clock, {}, ()).formula is None for clock in system.clocks.values()
        ):
            return None
        form = forms.form(name)
        if form is None or forms.limits.symbols.integrals:
            return None
        value = self.of(form)
        return value if value.is_finite() or form == sympy.oo else None

    def _integral(self, named: sympy.Expr) -> Ball:
        """An integral that the derivation leaves as it is, by the quadrature of the solver."""
        integrals = self._forms.limits.symbols.integrals
        if named not in integrals:
            raise ModelError("it uses a quantity that is an integral with no closed form")
        layout, tally = integrals[named]
        return sum(
            self.of(weight) * ball(self._parts(layout)[driver or 0, 0, place], _QUADRATURE_ERROR)
            for (driver, place), weight in tally.items()
        )

    def _integrate(self, layout: Layout) -> Floats:
        """The times and the clocks' firings in a period, by driver, origin and place."""
        system, chain = self._system, layout.subchain
        weights = system.check(self._points)[system.weights.row[chain.transitions], 0]
        laws = laws_at(system, self._points)
        return subchain_parts(layout, weights, [laws[c][0] for c in chain.clocks])
