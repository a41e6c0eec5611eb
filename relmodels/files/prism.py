"""Markov models in the PRISM language, which PRISM and Storm read."""

import re
from collections.abc import Iterable
from fractions import Fraction
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np
import sympy

from ..model.errors import Unsupported
from ..model.expression import Expression, as_fraction
from ..model.measures import Count, TimeIn
from ..model.system import System
from ..model.values import Values
from ..solve.arithmetic.rational import as_sympy
from ..typeset.letters import spelled

_KEYWORDS = """A C E F G I P R S T U W X LRA Pmax Pmin Rmax Rmin Smax Smin bool ceil clock const
ctmc ctmdp double dtmc endinit endinvariant endmodule endobservables endplayer endrewards endsystem
false filter floor formula func global init int invariant label log ma max mdp min mod module multi
nondeterministic observable observables of player pomdp popta pow prob probabilistic pta quantile
rate rewards round smg state stochastic system time true model"""
_E = "2.718281828459045235360287471352662"
_IDLE = "1e-30"
"""The rate of a loop in a state whose exits may all be 0, which Storm cannot build without one.

A loop changes no measure. A guard would do too, but would keep Storm from deriving closed forms.
"""
_OPERATIONS: dict[str, Any] = {
    **{sign: f"({{}} {sign} {{}})".format for sign in "+-*/"},
    "^": "pow({}, {})".format,
    "neg": "(-{})".format,
    "exp": f"pow({_E}, {{}})".format,
    "log": f"log({{}}, {_E})".format,
    "sqrt": "pow({}, 0.5)".format,
}


def prism(system: System, parameters: Values | None = None) -> str:
    """The model, with a reward structure per measure and the properties in comments."""
    for clock in system.clocks.values():
        if clock.distribution != "exponential":
            raise Unsupported(
                f"clock {clock.name!r} is {clock.distribution}, and PRISM takes Markov models only",
                ("clocks", clock.name),
            )
    if len(system.starts) > 1:
        raise Unsupported("PRISM has no distribution at time 0; name one state", ("initial",))
    points = system.scope.points(parameters)
    table = system.check(points)
    name = _identifiers([*system.parameters, *system.measures])
    texts = [e.evaluate(name, _number, _OPERATIONS) for e in system.weights.expressions]
    weight = [texts[row] for row in system.weights.row]
    lines = [f"// {_comment(system.name)}", "", "dtmc" if system.discrete else "ctmc", ""]
    fixed = {parameter: as_fraction(value) for parameter, value in points.fixed.items()}
    used = {parameter for e in system.weights.expressions for parameter in e.names}
    for parameter in system.parameters:
        # Storm asks for a value for every constant, also for one that nothing uses.
        if parameter in fixed or parameter in used:
            value = f" = {_number(fixed[parameter])}" if parameter in fixed else ""
            lines.append(f"const double {name[parameter]}{value};")
    positive = (table[:, 0] > 0) & ~np.array([*map(_may_cancel, system.weights.expressions)], bool)
    last = max(len(system.states) - 1, 1)
    lines += ["", "module model", f"  state : [0..{last}] init {system.start};"]
    leaving: list[list[int]] = [[] for _ in system.states]
    for k, source in enumerate(system.source):
        leaving[source].append(k)
    for i, transitions in enumerate(leaving):
        updates = [f"{weight[k]} : (state'={system.target[k]})" for k in transitions]
        rows = system.weights.row[transitions]
        if not updates:
            updates.append(f"1.0 : (state'={i})")
        elif system.discrete:
            stay = f"1.0 - ({' + '.join(texts[row] for row in rows)})"
            if not np.isnan(table[rows]).any():
                # A sum that is 1 on paper may pass it by a rounding error.
                stay = f"max(0.0, {stay})"
            elif _is_whole(tuple(system.weights.expressions[row] for row in rows)):
                stay = "0.0"  # Storm derives no closed form through a max
            updates.append(f"({stay}) : (state'={i})")
        elif not positive[rows].any():
            updates.append(f"{_IDLE} : (state'={i})")
        lines.append(f"  [] state={i} -> {' + '.join(updates)};  // {_comment(system.states[i])}")
    lines += ["endmodule", ""]
    for label, mask in (("up", system.is_up), ("failed", system.is_failed)):
        lines.append(f'label "{label}" = {_among(np.flatnonzero(mask))};')
    lines += [
        "",
        '// mtsf: R{"time"}=? [F "failed"]',
        'rewards "time"',
        "  true : 1;",
        "endrewards",
    ]
    for key, measure in system.measures.items():
        if isinstance(measure, Expression):
            lines += ["", f"// {key} = {_comment(measure.text)}"]
        elif isinstance(measure, TimeIn | Count):
            if isinstance(measure, TimeIn):
                items = [f"  {_among(measure.states)} : 1;"]
            else:
                items = [f"  state={system.source[k]} : {weight[k]};" for k in measure.transitions]
            query = f'// {key}: R{{"{name[key]}"}}=? [S]'
            lines += [
                "",
                query,
                f'rewards "{name[key]}"',
                *(items or ["  true : 0;"]),
                "endrewards",
            ]
    return "\n".join(lines) + "\n"


def _may_cancel(expression: Expression) -> bool:
    """A rate such as 1 - 0.7 - 0.3 is positive in floats, and 0 in Storm's fractions."""
    return any(kind != "name" and item in ("+", "-", "log") for kind, item in expression.steps)


@lru_cache
def _is_whole(probabilities: tuple[Expression, ...]) -> bool:
    """Whether they sum to 1 whatever the parameters are."""
    return bool(sympy.Add(*map(as_sympy, probabilities)).expand() == 1)


def _identifiers(names: list[str]) -> dict[str, str]:
    """ASCII names that are distinct and are not keywords."""
    taken, found = set(_KEYWORDS.split()), {}
    for name in sorted(names, key=lambda name: not name.isascii()):
        word = re.sub(r"\W", "_", spelled(name), flags=re.ASCII)
        while word in taken:
            word += "_"
        taken.add(word)
        found[name] = word
    return found


def _number(value: Fraction) -> str:
    """Always a double: some checkers divide whole numbers as whole numbers."""
    exact = abs(value) < 1e300 and as_fraction(float(value)) == value
    text = repr(float(value)) if exact else f"({value.numerator}.0 / {value.denominator}.0)"
    return f"({text})" if text.startswith("-") else text


def _among(states: Iterable[int]) -> str:
    runs = [[s for _, s in run] for _, run in groupby(enumerate(states), lambda p: p[1] - p[0])]
    tests = (f"state={r[0]}" if len(r) == 1 else f"(state>={r[0]} & state<={r[-1]})" for r in runs)
    return " | ".join(tests) or "false"


def _comment(text: str) -> str:
    return " ".join(text.split())
