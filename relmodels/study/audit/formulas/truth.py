"""What the model gives for each name of the notation, at one point."""

import math
from contextlib import suppress
from functools import cache

import numpy as np
import sympy
from flint import arb_mat

from ....model.errors import ModelError, Unsupported
from ....model.expression import Expression
from ....model.measures import TimeIn
from ....model.values import Floats
from ....solve.arithmetic.balls import Ball, ball, of_expression, of_sympy
from ....solve.clocks.periods import Layout, Race, laws_at
from ....solve.clocks.quadrature import Diverges, expectation
from ....solve.exact import solve_exactly
from ....solve.numeric import evaluate
from ....solve.symbolic.transforms import Transform
from .comparison import BITS, Point
from .notation import Notation
from .points import Setting

_MOST_EXACT, _MOST_IN_STEPS = 200, 60
_MARKOV_ERROR, _CLOCK_ERROR, _QUADRATURE_ERROR = 1e-10, 1e-8, 1e-9
_NAN = ball(math.nan)


class _Local:
    """The scope of the derivation's own expressions, with time or some other name set."""

    def __init__(self, truth: "Truth", **given: Ball) -> None:
        self._truth, self._given = truth, given

    def value(self, name: str) -> Ball:
        return self._given[name] if name in self._given else self._truth.defined(name)

    def call(self, name: str, argument: Ball) -> Ball:
        truth = self._truth
        return (
            truth.call(name, argument)
            if name in truth.notation.stars
            else truth.law(name, argument)
        )


class Truth(Point):
    """A measure is exact where fractions or elementary transforms allow, and else has its error.

    ``refusal`` is the solver's reason for giving no number here.
    """

    def __init__(self, notation: Notation, setting: Setting, seed: int) -> None:
        super().__init__(setting.parameters, seed)
        self.notation, self._system, self.laws = notation, setting.system, setting.laws
        sizes = (abs(math.log10(abs(float(value)))) for value in self.parameters.values() if value)
        self.bits = BITS + 40 * round(max(sizes, default=0))
        self.refusal: Unsupported | None = None
        self._known, self.defined = cache(self._value), cache(self._defined)
        self._solved, self._parts = cache(self._solve), cache(self._race)

    def value(self, name: str) -> Ball:
        if name in self.notation.variables and name not in self.parameters:
            return ball(self.free.setdefault(name, self._variable(name)))
        return self._known(name)

    def _variable(self, name: str) -> float:
        if name == self.notation.variables[1]:
            return 0.37 + self.seed / 50
        return 3 + self.seed % 4 if self._system.discrete else 0.7 + self.seed / 10

    def _value(self, name: str) -> Ball:
        notation, system = self.notation, self._system
        if name in self.parameters:
            return ball(self.parameters[name])
        if name in system.scope.derived:
            return of_expression(system.scope.derived[name], self)
        if name in system.measures:
            return self._measure(name)
        if name in notation.means:
            return -self._transform(notation.means[name], 1, ball(0))
        if name in notation.absent:
            return ball(0)
        if name in notation.quantities:
            return self.defined(notation.quantities[name].name)
        if name in notation.curves:
            return self._of(notation.curves[name].integral(0, self._s))
        kind, state = notation.unknowns[name]
        return self._solved(kind)[state]

    @property
    def _s(self) -> sympy.Symbol:
        return self.notation.limits.quantities.names.s

    def _of(self, form: sympy.Expr, **given: Ball) -> Ball:
        return of_sympy(form, _Local(self, **given), self._integral)

    def _defined(self, name: str) -> Ball:
        if name in self.parameters or name in self.notation.means:
            return self._known(name)
        if name in self.notation.variables:
            return ball(self._variable(name))
        return self._of(self.notation.limits.quantities.names.definitions[sympy.Symbol(name)])

    def call(self, name: str, argument: Ball) -> Ball:
        if name in self.notation.stars:
            return self._transform(*self.notation.stars[name], argument)
        return self._of(self.notation.functions[name], **{self.notation.variables[0]: argument})

    def law(self, name: str, t: Ball) -> Ball:
        """A clock's density or survival function. Any law serves for a general one."""
        laws = self.notation.limits.quantities.names.laws
        for number, (clock, (density, survival)) in enumerate(laws.items()):
            if name in (density.name, survival.name):
                if clock in self.laws:
                    scale = ball(1 + self.seed + number / 3)
                    return (1 + t / scale) ** -2 * (2 / (scale + t) if name == density.name else 1)
                if self._system.clocks[clock].distribution == "exponential":
                    rate = -1 / self._transform(clock, 1, ball(0))
                    return (-rate * t).exp() * (rate if name == density.name else 1)
        raise ModelError(
            f"{name}(t) cannot be evaluated; functions of time need exponential or general "
            "clocks, with no cycle or race"
        )

    def _transform(self, clock: str, order: int, s: Ball) -> Ball:
        """A derivative of a clock's Laplace transform."""
        declared = self._system.clocks[clock]
        transform = Transform(declared, {}, self._system.scope.declared)
        if s.is_zero() and order == 0:
            return ball(1)
        if transform.formula is not None:
            at, spread = (ball(1e-25), 1e-20) if s.is_zero() and order > 1 else (s, 0)
            point = sympy.S.Zero if at.is_zero() else sympy.Symbol("0")
            return (
                (-1) ** order
                * self._of(transform.moment(order, point), **{"0": at})
                * ball(1, spread)
            )
        if not s >= 0:
            return _NAN
        (law,) = declared.laws(self._system.points(self.parameters))
        with suppress(Diverges):
            rule = expectation(law, [], lambda t: (t**order * np.exp(-float(s) * t))[:, None], 1)
            return (-1) ** order * ball(rule.value[0], _QUADRATURE_ERROR)
        return _NAN

    def _integral(self, named: sympy.Expr) -> Ball:
        integrand = self.notation.limits.quantities.periods.integrals.get(named)
        if integrand is None:
            raise ModelError("it uses a quantity that is an integral with no closed form")
        layout, shares, driver = integrand
        parts = dict(zip(layout.spell.states.tolist(), self._parts(layout)[driver, 0], strict=True))
        return sum(
            self._of(w) * ball(parts[state], _QUADRATURE_ERROR) for state, w in shares.items()
        )

    def _race(self, layout: Layout) -> Floats:
        system = self._system
        points = system.points(self.parameters)
        weights = system.check(points)[system.weights.row[layout.spell.transitions], 0]
        laws = laws_at(system, points)
        return Race(layout, weights, [laws[c][0] for c in layout.spell.clocks]).parts()

    def _measure(self, name: str) -> Ball:
        system, measure = self._system, self._system.measures[name]
        if isinstance(measure, Expression):
            return of_expression(measure, self)
        for route in (self._in_fractions, self._in_steps):
            with suppress(Unsupported):
                if (value := route(name)) is not None:
                    return value
        rest, error = f"1 - {name}", _MARKOV_ERROR if system.markov else _CLOCK_ERROR
        try:
            found = evaluate(system, system.points(self.parameters), [name, rest])
        except Unsupported as refusal:
            self.refusal = refusal
            return _NAN
        if isinstance(measure, TimeIn) and found[name].item(0) > 0.5:
            return 1 - ball(found[rest].item(0), error)
        return ball(found[name].item(0), error)

    def _in_fractions(self, name: str) -> Ball | None:
        if len(self._system.states) > _MOST_EXACT:
            return None
        return ball(solve_exactly(self._system, self.parameters, [name])[name])

    def _in_steps(self, name: str) -> Ball | None:
        clocks = self._system.clocks.values()
        if len(self._system.states) > _MOST_IN_STEPS or any(
            Transform(clock, {}, ()).formula is None for clock in clocks
        ):
            return None
        form, quantities = self.notation.form(name), self.notation.limits.quantities
        value = None if quantities.periods.integrals else self._of(form)
        return (
            None
            if value is None or value.is_nan() or (not value.is_finite() and not value.is_exact())
            else value
        )

    def _solve(self, kind: str) -> dict[int, Ball]:
        """The transformed recursions of a measure."""
        stop = kind not in self._system.measures
        rows = self.notation.rows(stop)
        terms = {} if stop else self.notation.limits.terms(kind)
        place = {state: k for k, state in enumerate(rows)}
        matrix, free = arb_mat(len(rows), len(rows)), arb_mat(len(rows), 1)
        for state, row in rows.items():
            i = place[state]
            matrix[i, i] = 1
            for way in row.period.ways:
                q = self._of(way.density.integral(0, self._s))
                if way.path[-1] in place:
                    matrix[i, place[way.path[-1]]] -= q
                elif kind == "failure":
                    free[i, 0] += q
            if kind == "reliability" or state in terms:
                curve = row.period.time_in(row.period.states) if stop else terms[state].curve
                free[i, 0] = self._of(curve.integral(0, self._s))
        solution = matrix.solve(free, nonstop=True)
        return {state: solution[k, 0] for state, k in place.items()}
