"""The verdict on a formula that someone gives for a measure of a model."""

from typing import Any

import sympy

from ...model.errors import ModelError, Unsupported
from ...model.names import ALIASES, resolve
from ...model.system import System
from ...model.values import Values
from ...solve.arithmetic.outofrange import decimal_of
from ...solve.arithmetic.rational import as_sympy
from ...solve.numeric import solve
from ...solve.symbolic.derivation import Derivation
from .formulas import DIGITS, compare, trial_points, under_trial_law, with_trial_laws
from .verdict import Record

_EXACT_STATES = 200


def check_formula(system: System, claim: str, parameters: Values | None = None) -> Record:
    """Hold ``"measure = formula"`` against the model, at its defaults and at random points.

    Parameters in ``parameters`` stay fixed. A general clock is given a gamma law of shape 3.
    """
    left, equals, text = claim.partition("=")
    if not equals:
        raise ModelError(f"write a formula as 'measure = expression', not {claim[:60]!r}")
    name = left.strip()
    name = ALIASES.get(name.lower(), name) if name not in system.measures else name
    measure = resolve(name, system.measures, "measure")
    system, means = with_trial_laws(system)
    stars = [f"{name}_star{order}" for name in means for order in ("", "_1", "_2", "_3")]
    parsed = system.scope.read(text, "formula", measures=system.measures, functions=stars)
    if measure in parsed.names:
        raise ModelError(f"the formula for {measure} must not use {measure} itself")
    formula = under_trial_law(
        as_sympy(parsed), {k: as_sympy(system.expression(m)) for k, m in means.items()}
    )
    needed = [measure, *(name for name in parsed.names if name in system.measures)]
    points = trial_points(system, system.scope.given(parameters))
    wrong, at = compare(formula, sympy.Symbol(measure), points, lambda p: _truth(system, p, needed))
    given = system.name, "formula", measure, at.point, text.strip(), at.derived
    if wrong:
        return Record(*given, "unexplained", at.printed, "the formula differs from the model")
    return Record(*given, "reproduced", None, None)


def _truth(system: System, point: Values, measures: list[str]) -> tuple[dict[str, Any], int]:
    """The measures at a point, and the digits to which they can be trusted."""
    if system.markov and len(system.states) <= _EXACT_STATES:
        try:
            return {k: v.evalf(60) for k, v in Derivation(system, point, measures).items()}, DIGITS
        except Unsupported:
            pass
    numbers = {name: decimal_of(value) for name, value in solve(system, point, measures).items()}
    return {
        k: sympy.Float(str(v) if v.is_finite() else float(v), 60) for k, v in numbers.items()
    }, 8
