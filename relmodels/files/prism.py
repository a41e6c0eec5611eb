"""Markov models in the PRISM language, which PRISM and Storm read."""

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import groupby
from typing import Any

import numpy as np

from ..model.errors import Unsupported
from ..model.expression import Expression, as_fraction
from ..model.measures import Count, TimeIn
from ..model.system import System
from ..model.values import Values
from ..typeset.letters import spelled

_KEYWORDS = """A C E F G I P R S T U W X LRA Pmax Pmin Rmax Rmin Smax Smin bool ceil clock const
ctmc ctmdp double dtmc endinit endinvariant endmodule endobservables endplayer endrewards endsystem
false filter floor formula func global init int invariant label log ma max mdp min mod module multi
nondeterministic observable observables of player pomdp popta pow prob probabilistic pta quantile
rate rewards round smg state stochastic system time true model"""
_E = "2.718281828459045235360287471352662"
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
    points = system.scope.points(parameters)
    system.check(points)
    name = _identifiers([*system.parameters, *system.measures])
    texts = [e.evaluate(name, _number, _OPERATIONS) for e in system.weights.expressions]
    weight = [texts[row] for row in system.weights.row]
    lines = [f"// {_comment(system.name)}", "", "dtmc" if system.discrete else "ctmc", ""]
    for parameter in system.parameters:
        known = parameter in points.fixed
        value = f" = {_number(as_fraction(points.fixed[parameter]))}" if known else ""
        lines.append(f"const double {name[parameter]}{value};")
    last = max(len(system.states) - 1, 1)
    lines += ["", "module model", f"  state : [0..{last}] init {system.start};"]
    leaving: list[list[int]] = [[] for _ in system.states]
    for k, source in enumerate(system.source):
        leaving[source].append(k)
    for i, transitions in enumerate(leaving):
        updates = [f"{weight[k]} : (state'={system.target[k]})" for k in transitions]
        if system.discrete or not updates:
            # A sum that is 1 on paper may pass it by a rounding error.
            total = " + ".join(weight[k] for k in transitions)
            updates.append(f"{f'max(0.0, 1.0 - ({total}))' if total else '1.0'} : (state'={i})")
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
