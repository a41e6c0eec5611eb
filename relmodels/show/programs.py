"""A model's closed forms as a list of arithmetic steps, which the explorer's script interprets.

They travel as data, so no name in a model can become code.
"""

from collections import defaultdict
from functools import reduce
from typing import Any

import sympy

from ..model.errors import Unsupported
from ..model.system import System
from ..model.values import Values
from ..solve.arithmetic.rational import as_sympy
from ..solve.symbolic.derivation import Derivation
from ..typeset.words import greek

MAX_STEPS = 20_000


class _Steps:
    """A step is a number, a parameter, or an operation on earlier ones. Equal steps are shared."""

    def __init__(self, parameters: list[str]) -> None:
        self._parameters = parameters
        self.listed: dict[tuple[Any, ...], int] = {}

    def _add(self, *step: Any) -> int:
        if len(self.listed) > MAX_STEPS:
            raise Unsupported("the closed forms are too long for a panel")
        return self.listed.setdefault(step, len(self.listed))

    def __call__(self, form: sympy.Expr) -> int:
        if form.is_Symbol and form.name in self._parameters:
            return self._add("p", self._parameters.index(form.name))
        if form.is_number:
            value = float(form) if form.is_comparable else float("nan")
            infinite = {sympy.oo: "Infinity", -sympy.oo: "-Infinity"}
            return self._add("n", value if value - value == 0 else infinite.get(form, "NaN"))
        if form.is_Add or form.is_Mul or form.is_Pow:
            sign = "+" if form.is_Add else "*" if form.is_Mul else "^"
            return reduce(lambda a, b: self._add(sign, a, b), map(self, form.args))
        if form.func in (sympy.exp, sympy.log):
            return self._add(form.func.__name__, self(form.args[0]))
        raise Unsupported("the closed forms hold a transform that has no elementary formula")


def program(system: System, free: list[str], fixed: Values, names: list[str]) -> dict[str, Any]:
    """The steps, the step of each measure, and the rules that a valid point obeys."""
    steps, forms = _Steps(free), Derivation(system, fixed)
    measures = [steps(forms[name]) for name in names]
    fixed = {**fixed, **{name: system.parameters[name] for name in system.sizes}}
    parameters = {name: sympy.nsimplify(value, rational=True) for name, value in fixed.items()}
    rules: dict[sympy.Expr, tuple[str, bool]] = {}
    weights = [as_sympy(expression, parameters) for expression in system.weights.expressions]
    # The closed forms hold only where no rate is zero, so the rules are strict.
    for expression, weight in zip(system.weights.expressions, weights, strict=True):
        rules[weight] = f"{greek(expression.text)} must be positive", True
    for clock in system.clocks.values():
        given = {key: as_sympy(argument, parameters) for key, argument in clock.arguments.items()}
        for key, value in given.items() if not clock.distribution.startswith("scipy") else ():
            above = value - given["low"] if key == "high" else value
            rules[above] = (
                f"the {key} of clock {clock.name} is too small",
                key not in ("low", "location"),
            )
    left: dict[int, Any] = defaultdict(lambda: sympy.Integer(1))
    for source, row in (
        zip(system.source, system.weights.row, strict=True) if system.discrete else ()
    ):
        left[source] -= weights[row]
    for source, rest in left.items():
        text = f"the probabilities of leaving {system.states[source]} would pass 1"
        rules.setdefault(rest, (text, False))
    checks = [
        [text, steps(form), strict] for form, (text, strict) in rules.items() if not form.is_number
    ]
    return {"steps": list(steps.listed), "measures": measures, "rules": checks}
