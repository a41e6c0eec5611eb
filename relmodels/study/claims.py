"""The verdict on a formula that someone gives for a measure of a model."""

import random
from collections.abc import Iterator
from typing import Any

import sympy

from ..model.errors import ModelError, Unsupported
from ..model.expression import as_fraction
from ..model.names import ALIASES, resolve
from ..model.system import System
from ..model.values import Number, Values
from ..solve.numeric import solve
from ..solve.outofrange import decimal_of
from ..solve.rational import as_sympy
from ..solve.symbolic import Derivation
from ..solve.transforms import with_law
from .design import is_valid
from .verdict import Record

_POINTS = 8
_EXACT_STATES = 200


def check_formula(system: System, claim: str, values: Values | None = None) -> Record:
    """Hold ``"measure = formula"`` against the model, at its defaults and at random points.

    Parameters in ``values`` stay fixed. A general clock is given a gamma law of shape 3.
    """
    left, equals, text = claim.partition("=")
    if not equals:
        raise ModelError(f"write a formula as 'measure = expression', not {claim[:60]!r}")
    name = left.strip()
    name = ALIASES.get(name.lower(), name) if name not in system.measures else name
    measure = resolve(name, system.measures, "measure")
    general = {
        name: clock for name, clock in system.clocks.items() if clock.distribution == "general"
    }
    means = {
        name: clock.arguments["mean"].text if clock.arguments else f"{name}_mean"
        for name, clock in general.items()
    }
    if general:
        system = system.replace(
            parameters={mean: None for name, mean in means.items() if not general[name].arguments},
            clocks={
                name: {"distribution": "gamma", "shape": 3, "mean": mean}
                for name, mean in means.items()
            },
        )
    stars = [f"{name}_star{order}" for name in general for order in ("", "_1", "_2", "_3")]
    parsed = system.scope.read(text, "formula", measures=system.measures, functions=stars)
    if measure in parsed.names:
        raise ModelError(f"the formula for {measure} must not use {measure} itself")
    formula = as_sympy(parsed)
    for name, mean in means.items():
        s = sympy.Dummy()
        formula = with_law(
            formula, name, sympy.Lambda(s, (1 + s * as_sympy(system.expression(mean)) / 3) ** -3)
        )
    needed = [measure, *(name for name in parsed.names if name in system.measures)]
    found, compared = None, 0
    for point in _points(system, system.scope.given(values)):
        truth, digits = _truth(system, point, needed)
        numbers = {
            name: sympy.Float(sympy.Rational(as_fraction(v)), 60) for name, v in point.items()
        } | truth
        printed = _value(formula, numbers)
        if not (printed.is_comparable and truth[measure].is_comparable):
            continue
        compared += 1
        gap = 0 if printed == truth[measure] else abs(printed - truth[measure])
        size = 1 if gap == sympy.oo else gap and gap / max(abs(printed), abs(truth[measure]))
        if found is None or size > max(found[0], 10.0**-digits):
            found = (
                size if size > 10.0**-digits else 0,
                point,
                float(truth[measure]),
                float(printed),
            )
        if found[0] > 1e-3:  # plain to see
            break
    if found is None or (not found[0] and compared < 3):
        raise ModelError(f"the formula for {measure} has no real value at the points tried")
    size, point, computed, printed = found
    verdict, cause = (
        ("unexplained", "the formula differs from the model") if size else ("reproduced", None)
    )
    return Record(
        system.name,
        "formula",
        measure,
        point,
        text.strip(),
        computed,
        verdict,
        printed if size else None,
        cause,
    )


def _value(formula: sympy.Expr, numbers: Values) -> sympy.Expr:
    """Evaluate from the inside out, giving up before a tower of powers can take for ever."""
    if formula.is_Symbol:
        return numbers[formula.name]
    parts = [_value(part, numbers) for part in formula.args]
    if (formula.is_Pow or formula.func is sympy.exp) and not (
        parts[-1].is_comparable and abs(parts[-1]) < 1e15
    ):
        return sympy.nan
    return (formula.func(*parts) if parts else formula).evalf(60)


def _truth(system: System, point: Values, measures: list[str]) -> tuple[dict[str, Any], int]:
    """The measures at a point, and the digits to which they can be trusted."""
    if system.markov and len(system.states) <= _EXACT_STATES:
        try:
            return {k: v.evalf(60) for k, v in Derivation(system, point, measures).items()}, 35
        except Unsupported:
            pass
    numbers = {name: decimal_of(value) for name, value in solve(system, point, measures).items()}
    return {
        k: sympy.Float(str(v) if v.is_finite() else float(v), 60) for k, v in numbers.items()
    }, 8


def _points(system: System, fixed: Values) -> Iterator[dict[str, Number]]:
    """The defaults, then a random walk among valid points of order 1, where every term shows."""
    generator = random.Random(0)
    defaults = system.scope.points(fixed).fixed
    for guess in (0.3, 0.03, 2, 0.001):
        empty = [name for name in system.parameters if name not in defaults]
        point = defaults | {
            name: guess * (1 + i / 8) if guess < 1 else guess + i for i, name in enumerate(empty)
        }
        if is_valid(system, point):
            break
    else:
        raise ModelError("no valid values were found for the empty parameters; give them some")
    yield point
    for _ in range(_POINTS):
        for name in (name for name in system.parameters if name not in fixed):
            scaled = float(f"{float(point[name]) * generator.uniform(0.5, 1):.3g}")
            for value in (generator.randint(50, 950) / 1000, scaled, generator.randint(1, 6)):
                if is_valid(system, point | {name: value}):
                    point = point | {name: value}
                    break
        yield point
