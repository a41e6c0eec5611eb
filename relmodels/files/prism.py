"""Markov models in the PRISM language, which PRISM and Storm read."""

import re
from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import numpy as np
import sympy

from ..model import (
    COMPARISONS,
    Accumulating,
    Condition,
    Count,
    Expression,
    Floats,
    Mean,
    Place,
    System,
    TimeIn,
    Unsupported,
    Values,
    as_fraction,
    is_whole,
    positions,
    values_of,
)
from ..solve.arithmetic.rational import as_sympy
from ..typeset.letters import normal, spelled
from .text import runs

_KEYWORDS = """A C E F G I P R S T U W X LRA Pmax Pmin Rmax Rmin Smax Smin bool ceil clock const
ctmc ctmdp double dtmc endinit endinvariant endmodule endobservables endplayer endrewards endsystem
false filter floor formula func global init int invariant label log ma max mdp min mod module multi
nondeterministic observable observables of player pomdp popta pow prob probabilistic pta quantile
rate rewards round smg state stochastic system time true model
atLeastOneOf atMostOneOf exactlyOneOf"""
_BAD_STARTS = "__", "true"
"""Storm rejects any name that begins so, and one that holds endmodule."""
_E = "2.718281828459045235360287471352662"
_IDLE = "1e-30"
"""The rate of a loop in a state whose exits may all be 0, which Storm cannot build without one.

A loop changes no measure. A guard would do too, but would keep Storm from deriving closed forms.
"""
_OPERATIONS: dict[str, Any] = {
    **{sign: f"({{}} {sign} {{}})".format for sign in "+-*/"},
    "^": "pow({}, {})".format,
    "min": "min({}, {})".format,
    "max": "max({}, {})".format,
    "neg": "(-{})".format,
    "exp": f"pow({_E}, {{}})".format,
    "log": f"log({{}}, {_E})".format,
    "sqrt": "pow({}, 0.5)".format,
}


def prism(system: System, parameters: Values | None) -> str:
    """The model, with a reward structure per measure and the properties in comments."""
    for clock in system.clocks.values():
        if clock.distribution != "exponential":
            raise Unsupported(
                f"clock {clock.name!r} is {clock.distribution}, and PRISM takes Markov models only",
                ("clocks", clock.name),
            )
    if len(system.starts) > 1:
        raise Unsupported("PRISM has no distribution at time 0; name one state", ("initial",))
    system = system.member(parameters)
    points = system.scope.points(parameters)
    table = system.check(points)
    writer = (_ByRules if system.variables else _ByStates)(system)
    lines = [f"// {_comment(system.name)}", "", "dtmc" if system.discrete else "ctmc", ""]
    means = (m.values.samples() for m in system.measures.values() if isinstance(m, Mean))
    used = {k for some in (system.dynamics, *means) for e in some for k in e.names}
    name = writer.name
    for parameter in system.parameters:
        if parameter in points.fixed:
            value = as_fraction(points.fixed[parameter])
            if system.is_whole(parameter):
                lines.append(f"const int {name[parameter]} = {value};")
            else:
                lines.append(f"const double {name[parameter]} = {_number(value)};")
        elif parameter in used:  # Storm would ask for a value also for one that nothing uses
            lines.append(f"const double {name[parameter]};")
    lines += ["", "module model", *(f"  {line}" for line in writer.module(table)), "endmodule", ""]
    up = writer.among(np.flatnonzero(system.is_up), ("up",))
    failed = writer.among(np.flatnonzero(system.is_failed), ("failed",))
    if system.variables and "failed" not in system.declaration():
        failed = f"!({up})"
    lines += [f'label "up" = {up};', f'label "failed" = {failed};', ""]
    lines += ['// mtsf: R{"time"}=? [F "failed"]', 'rewards "time"', "  true : 1;", "endrewards"]
    for key, measure in system.measures.items():
        if isinstance(measure, Expression):
            lines += ["", f"// {key} = {_comment(measure.text)}"]
        elif isinstance(measure, Accumulating):
            items = [f"  {where} : {worth};" for where, worth in writer.rewards(key, measure)]
            lines += ["", f'// {key}: R{{"{name[key]}"}}=? [S]', f'rewards "{name[key]}"']
            lines += [*(items or ["  true : 0;"]), "endrewards"]
    return "\n".join(lines) + "\n"


class _ByStates:
    """One variable numbers the states, and each state has a command."""

    def __init__(self, system: System) -> None:
        self.system = system
        variables = system.variables.bounds if system.variables else ()
        self.name = _identifiers(dict.fromkeys([*system.parameters, *variables, *system.measures]))
        self.whole = {*variables, *filter(system.is_whole, system.sizes)}
        self.weight = cache(lambda row: self.real(system.weights.expressions[row]))

    def real(self, expression: Expression) -> str:
        """Whole numbers become doubles, lest a checker divide them as whole numbers."""
        names = {k: f"(1.0 * {v})" if k in self.whole else v for k, v in self.name.items()}
        dividing = ("binary", "/") in expression.steps or ("binary", "^") in expression.steps
        return expression.evaluate(names if dividing else self.name, _number, _OPERATIONS)

    def among(self, states: Iterable[int], place: Place = ()) -> str:
        """The condition that holds in some states, which ``place`` declares."""
        tests = (
            f"(state>={r[0]} & state<={r[-1]})" if r[1:] else f"state={r[0]}" for r in runs(states)
        )
        return " | ".join(tests) or "false"

    def module(self, table: Floats) -> Iterator[str]:
        """The variables and the commands. ``table`` has the value of each weight."""
        system, weights = self.system, self.system.weights
        positive = (table[:, 0] > 0) & np.logical_not([*map(_may_cancel, weights.expressions)])
        yield f"state : [0..{max(len(system.states) - 1, 1)}] init {system.start};"
        leaving = positions(system.source)
        for i, state in enumerate(system.states):
            moves: Any = leaving.get(i, [])
            rows = weights.row[moves]
            texts = [*map(self.weight, rows)]
            updates = [*zip(texts, system.target[moves], strict=True)]
            if not updates:
                updates.append(("1.0", i))
            elif system.discrete:
                stay = f"1.0 - ({' + '.join(texts)})"
                if not np.isnan(table[rows]).any():
                    # A sum that is 1 on paper may pass it by a rounding error.
                    stay = f"max(0.0, {stay})"
                elif _sum_to_one(*(weights.expressions[row] for row in rows)):
                    stay = "0.0"  # Storm derives no closed form through a max
                updates.append((f"({stay})", i))
            elif not positive[rows].any():
                updates.append((_IDLE, i))
            command = " + ".join(f"{weight} : (state'={target})" for weight, target in updates)
            yield f"[] state={i} -> {command};  // {_comment(state)}"

    def rewards(self, name: str, measure: Accumulating) -> Iterator[tuple[str, str]]:
        """Some states, each time with what they earn."""
        system = self.system
        if isinstance(measure, TimeIn):
            place = ("up",) if name == "availability" else ("measures", name, "time_in")
            yield self.among(measure.states, place), "1"
        elif isinstance(measure, Mean):
            for row, value in enumerate(measure.values):
                yield self.among(np.flatnonzero(measure.row == row)), self.real(value)
        else:
            for k in measure.transitions:
                yield self.among([system.source[k]]), self.weight(system.weights.row[k])


class _ByRules(_ByStates):
    """A family keeps its variables and its rules, and its sizes are constants."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        assert system.variables
        self.graph = graph = system.variables
        self.guards = [self.condition(rule.when) for rule in graph.rules]
        self.weights = [self.real(weight) for weight in system.weights.of_rules]
        clocks = [None if clock is None else normal(str(clock)) for clock in graph.fields["clock"]]
        typed = [f"({g} ? {w} : 0.0)" for g, w in zip(self.guards, self.weights, strict=True)]
        for number, clock in enumerate(clocks):
            if (clock or system.discrete) and system.weights.scaled:
                # Probabilities that miss 1 by rounding are scaled, state by state.
                total = " + ".join(w for w, c in zip(typed, clocks, strict=True) if c == clock)
                self.weights[number] += f" / ({total})" if clock else f" / max(1.0, {total})"
            if clock:
                ((key, argument),) = system.clocks[clock].arguments.items()
                self.weights[number] += f" {'*' if key == 'rate' else '/'} {self.real(argument)}"

    def integer(self, expression: Expression) -> str:
        """An expression whose value is a whole number, with PRISM's type for those."""
        if is_whole(expression, self.whole):
            return expression.evaluate(self.name, str, _OPERATIONS)
        return f"floor({self.real(expression)} + 0.5)"

    def condition(self, condition: Condition) -> str:
        """A condition on the variables."""
        sign, parts = condition
        if sign not in COMPARISONS:
            texts = [self.condition(part) for part in parts]
            if sign == "not":
                return f"!({texts[0]})"
            joint, empty = (" & ", "true") if sign == "and" else (" | ", "false")
            return f"({joint.join(texts)})" if texts[1:] else "".join(texts) or empty
        if all(is_whole(part, self.whole) for part in parts):
            return f"({self.integer(parts[0])} {sign.replace('==', '=')} {self.integer(parts[1])})"
        # A checker's doubles may part two sides that are equal on paper. So they count as equal
        # within a millionth of the smallest gap that any state has between them.
        gaps = np.atleast_1d(abs(values_of(condition.gap(), self.graph.sizes, self.graph.columns)))
        margin = f"{gaps[gaps > 0].min(initial=1) / 1e6:.0e}"
        gap = self.real(condition.gap())
        below, above = f"({gap} < -{margin})", f"({gap} > {margin})"
        apart = f"({below} | {above})"
        strict = {"<": below, ">": above, "!=": apart}
        negated = {">=": below, "<=": above, "==": apart}
        return strict[sign] if sign in strict else f"(!{negated[sign]})"

    def among(self, states: Iterable[int], place: Place = ()) -> str:
        if place in self.graph.conditions:
            return self.condition(self.graph.conditions[place])
        columns = self.graph.columns.items()
        tests = (" & ".join(f"{self.name[k]}={c[i]:.0f}" for k, c in columns) for i in states)
        return " | ".join(f"({test})" for test in tests) or "false"

    def module(self, table: Floats) -> Iterator[str]:
        system, graph = self.system, self.graph
        for name, bounds in graph.bounds.items():
            low, high, first = (self.integer(bounds[key]) for key in ("min", "max", "initial"))
            if system.states[system.start] != graph.first:
                first = f"{graph.columns[name][system.start]:.0f}"
            yield f"{self.name[name]} : [{low}..{high}] init {first};"
        chances = []
        if system.discrete:  # of several commands that apply, a checker would take the average
            yield "[] true ->"
        for rule, guard, weight in zip(graph.rules, self.guards, self.weights, strict=True):
            new = {self.name[name]: self.integer(value) for name, value in rule.assigns.items()}
            if system.discrete:
                new = {name: f"({guard} ? {value} : {name})" for name, value in new.items()}
            update = " & ".join(f"({name}'={value})" for name, value in new.items()) or "true"
            if system.discrete:
                chances.append(f"({guard} ? {weight} : 0.0)")
                yield f"  {chances[-1]} : {update} +"
            else:
                yield f"[] {guard} -> {weight} : {update};"
        if system.discrete:
            yield f"  (max(0.0, 1.0 - ({' + '.join(chances) or '0.0'}))) : true;"
            return
        # Storm gives a state with no command no reward. At another size, any family may have one.
        yield f"[] !({' | '.join(self.guards) or 'false'}) -> 1.0 : true;"
        rates = np.nan_to_num(table[system.weights.row, 0])
        if not np.bincount(system.source, rates)[system.source].all():
            yield f"[] true -> {_IDLE} : true;"

    def rewards(self, name: str, measure: Accumulating) -> Iterator[tuple[str, str]]:
        if isinstance(measure, Mean) and isinstance(measure.declared, Expression):
            yield "true", self.real(measure.declared)
        elif isinstance(measure, Count) and measure.event is not None:
            for number, event in enumerate(self.graph.fields["event"]):
                if event is not None and str(event) == measure.event:
                    yield self.guards[number], self.weights[number]
        else:
            yield from super().rewards(name, measure)


def _may_cancel(expression: Expression) -> bool:
    """A rate such as 1 - 0.7 - 0.3 is positive in floats, and 0 in Storm's fractions."""
    return any(kind != "name" and item in ("+", "-", "log") for kind, item in expression.steps)


@lru_cache
def _sum_to_one(*probabilities: Expression) -> bool:
    """Whether they sum to 1 whatever the parameters are."""
    return bool(sympy.Add(*map(as_sympy, probabilities)).expand() == 1)


def _identifiers(names: Iterable[str]) -> dict[str, str]:
    """ASCII names that are distinct, and that Storm takes as names."""
    taken, found = set(_KEYWORDS.split()), {}
    for name in sorted(names, key=lambda name: not name.isascii()):
        word = re.sub(r"\W", "_", spelled(name), flags=re.ASCII).replace("endmodule", "end_module")
        if not word.strip("_"):
            word = "_".join(f"u{ord(letter):x}" for letter in name)
        if word.startswith(_BAD_STARTS):
            word = "v" + word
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


def _comment(text: str) -> str:
    return " ".join(text.split())
