r"""The per cent change in each measure for one per cent in each parameter.

For a measure $f$ and a parameter $x$ that is

$$ \frac{x f'(x)}{f(x)} \approx \frac{1}{h f(x)} \sum_k w_k \, f(x (1 + h c_k)), $$

a finite difference of order four on the points $c_k$ of a stencil. The weights $w_k$ are the slopes
at 0 of its Lagrange polynomials. The step $h$ is halved until two estimates agree.

The measures come as balls, a midpoint with a radius, so what rounding leaves of a difference is
known. Where they can have any precision, the first step is 1e-30 and no scale of the model matters.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import islice, pairwise

import numpy as np
import pandas as pd
from sympy import finite_diff_weights

from ..model import (
    Expression,
    FirstFailure,
    Mean,
    Query,
    System,
    Values,
    as_fraction,
    counting_steps,
    listing,
)
from ..solve.arithmetic.balls import Ball, ball, of_expression, precision
from ..solve.precise import Forms, Precise
from ..solve.results import asked
from .design import is_valid

_BITS = 2500
"""About 750 digits, so that an elasticity of 1e-300 still shows in a step of 1e-30."""
_ROUNDING = 4e-15
"""The relative error of floats from one point to the next."""
_WANTED = 2e-7
"""How well two estimates must agree, for six right digits."""
_TINY, _FIRST = Fraction(1, 10**30), Fraction(1, 100)
"""The first step in many digits, and in floats."""
_HALVINGS = 40
"""They take a step of 1% down to 1e-14, below which floats cannot tell the points apart."""
_STENCILS = [
    {
        Fraction(k, 8): 8 * Fraction(weight)
        for k, weight in zip(eighths, finite_diff_weights(1, eighths, x0=0)[1][-1], strict=True)
    }
    for eighths in ((8, -8, 4, -4), (0, -8, -4, -2, -1), (0, 8, 4, 2, 1))
]
"""The weight of each point: on both sides, or on one where a parameter is at its bound.

Halving the step reuses most points.
"""


def elasticities(
    system: System, parameters: Values | None = None, measures: Iterable[str] | None = None
) -> pd.DataFrame:
    """A row per parameter that is no size.

    An entry whose six digits cannot be found is NaN, with a warning.
    """
    system = system.member(parameters)
    expressions = {text: system.expression(text) for text in asked(system, measures)}
    points, forms = system.points(parameters), Forms(system)
    parts = [part for e in expressions.values() for part in _parts(system, e)]
    system.scope.require(points, parts)
    system.check(points)
    fixed, rows, withheld = points.fixed, {}, []
    parts += system.dynamics
    kinks = any(
        kind == "binary" and item in ("min", "max") for e in parts for kind, item in e.steps
    )
    slope = _slope_both_ways if kinks else _slope
    if whole := [*system.sizes, *sorted(counting_steps(system, expressions.values()))]:
        message = f"a size changes by steps and has no elasticity; sweep {listing(whole)}"
        warnings.warn(message, stacklevel=3)
    centre = Precise(forms, fixed, _ROUNDING, near=True)

    @cache
    def near(name: str, change: Fraction) -> Precise | None:
        """The measures after a relative change in one parameter, if the model allows it."""
        if not change:
            return centre
        moved = fixed | {name: as_fraction(fixed[name]) * (1 + change)}
        return Precise(forms, moved, _ROUNDING, near=True) if is_valid(system, moved) else None

    with precision(_BITS):
        bases = {text: of_expression(e, centre) for text, e in expressions.items()}
        for name in (name for name in fixed if name not in whole):
            rows[name] = [math.nan] * len(bases)
            for k, (text, base) in enumerate(bases.items()):
                if not base.is_finite() or base.contains(0):
                    continue
                if not fixed[name] or name not in _uses(system, expressions[text]):
                    rows[name][k] = 0.0
                elif (found := slope(partial(near, name), expressions[text], base)) is None:
                    withheld.append(f"{text} in {name}")
                else:
                    rows[name][k] = found
            near.cache_clear()
    if withheld:
        cause = "rounding or a corner" if kinks else "rounding"
        message = f"{cause} leaves no digits of the elasticity of {listing(withheld)}"
        warnings.warn(message, stacklevel=3)
    return pd.DataFrame(rows.values(), pd.Index(rows, name="parameter"), list(expressions))


def _parts(system: System, expression: Expression) -> list[Expression]:
    """An expression, and those of the measures that it rests on."""
    used = system.measures.used(expression.mentions)
    parts = [m for m in used.values() if isinstance(m, Expression)]
    parts += [e for m in used.values() if isinstance(m, Mean) for e in m.values.samples()]
    inside = (e for k in used if isinstance(k, Query) for e in k.arguments)
    return [expression, *parts, *(part for e in inside for part in _parts(system, e))]


def _uses(system: System, expression: Expression) -> set[str]:
    """The names that can matter. What happens after a failure is nothing to the MTSF."""
    names = {k for part in _parts(system, expression) for k in (*part.names, *part.mentions)}
    basic = [m for m in system.measures.used(names).values() if not isinstance(m, Expression)]
    moves = np.full(len(system.source), bool(basic))
    stopped = (
        getattr(m, "function", "at") not in ("at", "total") or m == FirstFailure() for m in basic
    )
    if all(stopped):
        moves &= ~system.is_failed[system.source]
    weights, clocks = system.weights, [*system.clocks.values()]
    parts = weights.expressions.samples(np.r_[weights.row[moves], weights.initial])
    for number in np.setdiff1d(weights.clock[moves], -1):
        parts += clocks[number].arguments.values()
    return names.union(*(part.names for part in parts))


Near = Callable[[Fraction], Precise | None]


def _slope_both_ways(near: Near, expression: Expression, base: Ball) -> float | None:
    """At a corner of ``min`` or ``max`` the two sides differ, and there is no elasticity."""

    def side(sign: int) -> float | None:
        return _slope(lambda change: near(change) if change * sign >= 0 else None, expression, base)

    left, right = side(-1), side(1)
    if left is None or right is None:
        return None
    if math.isnan(left):  # the parameter is at a bound
        return right
    return left if math.isnan(right) or math.isclose(left, right, rel_tol=1e-6) else None


def _slope(near: Near, expression: Expression, base: Ball) -> float | None:
    """The elasticity; NaN if the parameter cannot move, and None if rounding hides it."""
    exact = base.rad() < 1e-200 * abs(base.mid())  # so not from floats
    moved = False
    for first in (_TINY, _FIRST) if exact else (_FIRST,):
        estimates = islice(_estimates(near, expression, first), 2 if first == _TINY else None)
        for rough, fine in pairwise(estimate / base for estimate in estimates):
            moved, size = True, abs(fine.mid())
            if abs(fine - rough).upper() <= _WANTED * size:
                return float(fine)
            if (
                first == _TINY
                and fine.rad() < 1e-300
                and size <= abs(rough.mid()) / 4 + 1e-300 < 1e-100
            ):
                return 0.0  # all that is left shrinks with the step
            if not fine.rad() < _WANTED * size:
                break
    return None if moved else math.nan


def _estimates(near: Near, expression: Expression, step: Fraction) -> Iterator[Ball]:
    """The derivative by the relative change in a parameter, at ever shorter steps."""
    for _ in range(_HALVINGS):
        for stencil in _STENCILS:
            terms = [(ball(weight / step), near(step * x)) for x, weight in stencil.items()]
            if all(point for _, point in terms):
                yield sum(w * of_expression(expression, point) for w, point in terms if point)
                break
        step /= 2
