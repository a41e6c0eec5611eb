"""What drives each transition: a rate, a probability per step, or a share of a clock.

Some weights are the probabilities of one choice: in discrete time those that leave a state, and
otherwise those that leave a state on one clock. The first kind must sum to at most 1, since the
rest is the stay, and the second to exactly 1.
"""

import re
import warnings
from collections.abc import Mapping
from itertools import count
from typing import Any

import numpy as np

from ..typeset.letters import normal
from .building.variables import Variables
from .clocks.declared import Clock
from .errors import ModelError, Place, Unused, listing, unknown
from .expressions.expression import Expression
from .expressions.rows import Rows
from .graph import Graph
from .scope import Scope
from .values import Floats, Indices, Mask, Points, Values

_ROUNDING = 1e-14
"""How far a sum of probabilities may stray from 1 in floats: about 90 roundings of 1.1e-16."""
_SINGLE = 6e-8
"""The rounding of a probability in single precision, 2^-24."""


def _half_unit(expression: Expression) -> float:
    """How far rounding may have moved a number. One of under three decimals is taken as meant."""
    found = re.fullmatch(r"\d*\.(\d{3,})", expression.text)
    return max(0.5 * 10.0 ** -len(found[1]) if found else 0, _SINGLE)


class Weights:
    """Each distinct expression is parsed once: a large model repeats a few of them.

    Transition ``k`` has the weight ``expressions[row[k]]``. If ``clock[k]`` is -1 that is its rate
    or its probability per step, and otherwise its share of the firings of that clock. An
    exponential clock has no age to keep, so its transitions get plain rates. The rows ``initial``
    hold the chances of the states at time 0, if the system has several.
    """

    def __init__(
        self,
        graph: Graph,
        scope: Scope,
        clocks: Mapping[str, Clock],
        discrete: bool,
        initial: Values,
    ) -> None:
        self._graph, self._discrete, columns = graph, discrete, graph.fields
        rules = len(columns["clock"])
        given = columns["probability" if discrete else "rate"]
        other = columns["rate" if discrete else "probability"]
        plain = other.count(None) == columns["clock"].count(None) == rules and None not in given
        self.restart, self.clock = np.zeros(rules, bool), np.full(rules, -1)
        if not plain or any(columns["restart"]):
            given = [self._read_one(k, clocks) for k in range(rules)]
        self.expressions = Rows()
        self.of_rules: list[Expression] = []
        """In a family, the weight of each rule, with its variables."""
        if isinstance(graph, Variables):
            self.row = self._spread(given, graph)
        else:
            self.row = self._parse(given, scope)[graph.rule]
        for number, name in enumerate(clocks):
            if number not in self.clock:
                raise Unused(f"clock {name!r} is given but never used", ("clocks", name))
        self.restart, self.clock = self.restart[graph.rule], self.clock[graph.rule]

        shared = np.flatnonzero((self.clock >= 0) | discrete)
        choice = graph.source[shared] * (len(clocks) + 1) + self.clock[shared] + 1
        self._shared = shared[np.argsort(choice, kind="stable")]
        """The transitions that have probabilities, choice by choice."""
        self._edges = np.flatnonzero(np.diff(np.sort(choice), prepend=-1, append=-1))
        """Where each choice begins among those, and where the last one ends."""
        self.declared_row = self.row.copy() if shared.size else self.row
        """The rows before any were scaled, and before exponential clocks became rates."""
        self.scaled = False
        """Whether some probabilities missed a sum of 1 by rounding, and so are not as typed."""
        if shared.size:
            self._settle_sums(scope.points())
        self._shares = self.row[self._shared]

        for number, clock in enumerate(clocks.values()):
            if clock.distribution == "exponential":
                self._as_rates(self.clock == number, clock)
        if not initial:
            raise ModelError("initial names no state", ("initial",))
        moves = len(self.expressions)
        if list(initial.values()) != [1]:
            for state, chance in initial.items():
                label = f"the initial chance of {state!r}"
                self.expressions.add(scope.read(chance, ("initial", state), label=label))
        self.initial = np.arange(moves, len(self.expressions))

    def table(self, points: Points) -> Floats:
        """The checked value of each expression (rows) at each point (columns).

        A row that lacks the value of a parameter is NaN.
        """
        table, known = self.expressions.table(points)
        invalid = known[:, None] & ~((table >= 0) & (table < np.inf))
        if self.initial.size:
            chances = table[self.initial]
            wrong = known[self.initial].all() & (abs(chances.sum(axis=0) - 1) > _ROUNDING)
            wrong |= invalid[self.initial].any(axis=0)
            if wrong.any():
                point = wrong.argmax()
                raise ModelError(
                    "the initial chances must be 0 or more and sum to 1, but are "
                    + listing(f"{chance:.15g}" for chance in chances[:, point])
                    + self._describe(self.initial, points, point),
                    ("initial",),
                )
        if invalid.any():
            row, point = np.argwhere(invalid)[0]
            first = int(np.argmax((self.declared_row == row) | (self.row == row)))
            kind = "probability" if self._discrete or row in self._shares else "rate"
            value, (expression,) = table[row, point], self.expressions.samples([row])
            fault = f"negative ({value:g})" if value < 0 else "not a finite float"
            raise ModelError(
                f"{self._graph.label(first)}: {kind} {expression.text!r} is {fault}"
                + points.describe(expression.names, point),
                self._graph.place(first, kind),
            )
        if self._shared.size:
            self._check_sums(table[self._shares], points)
        return table

    def _describe(self, rows: Indices, points: Points, point: Any) -> str:
        """The parameters of some rows at a point, for a message."""
        names = (k for row in rows for k in self.expressions.samples([row])[0].names)
        return points.describe(names, point)

    def _sums(self, values: Any) -> Any:
        """The sum in each choice. ``values`` has an entry or a row for each of `_shared`."""
        return np.add.reduceat(values, self._edges[:-1])

    def _check_sums(self, shares: Floats, points: Points) -> None:
        """Refuse a wrong sum. In discrete time, the probabilities that have values can show one."""
        totals = self._sums(np.nan_to_num(shares) if self._discrete else shares)
        wrong = (totals - 1 if self._discrete else abs(totals - 1)) > _ROUNDING
        if not wrong.any():
            return
        number, point = np.argwhere(wrong)[0]
        graph, (begin, end) = self._graph, self._edges[number : number + 2]
        first = self._shared[begin]
        what, limit = f"state {graph.states[graph.source[first]]!r}", "more than 1"
        if not self._discrete:
            clock = normal(str(graph.fields["clock"][graph.rule[first]]))
            what, limit = f"{what} on clock {clock!r}", "not 1"
        raise ModelError(
            f"the probabilities of leaving {what} sum to {totals[number, point]:.15g}, {limit}"
            + self._describe(self._shares[begin:end], points, point),
            graph.place(first),
        )

    def _settle_sums(self, defaults: Points) -> None:
        """Scale the choices that miss 1 by rounding alone, and note those that fall short of it.

        Plain numbers p_i miss 1 by rounding if |sum p_i - 1| is at most the sum of half a unit in
        the last decimal of each. A step may fall short in silence, unless it declares its stay.
        """
        graph = self._graph
        totals = self._sums(self.expressions.table(defaults)[0][self.row[self._shared], 0])
        stays = graph.source == graph.target
        complete = self._sums(stays[self._shared]) > 0 if self._discrete else True
        off = (totals > 1 + _ROUNDING) | (complete & (totals < 1 - _ROUNDING))
        scaled, short = [], []
        for number in np.flatnonzero(off & np.isfinite(totals)):
            members = self._shared[self._edges[number] : self._edges[number + 1]]
            weights, total = {k: self.expressions[self.row[k]] for k in members}, totals[number]
            state = f"{graph.states[graph.source[members[0]]]!r} ({total:.10g})"
            constant = all(e.steps[-1][0] == "number" for e in weights.values())
            rounded = constant and abs(total - 1) <= sum(map(_half_unit, weights.values()))
            if self._discrete and total < 1:
                remainder = any(
                    re.match(r"1\s*[-−]", e.text) for k, e in weights.items() if stays[k]
                )
                if not rounded and (constant or remainder):
                    short.append(state)
            elif rounded:
                exact = sum(e.steps[-1][1] for e in weights.values())
                for k, e in weights.items():
                    share = Expression(e.text, (("number", e.steps[-1][1] / exact),))
                    self.row[k] = self.expressions.add(share)
                scaled.append(state)
        if scaled:
            self.scaled = True
            message = f"the probabilities of {listing(scaled)} miss 1 by rounding, and were scaled"
            warnings.warn(message, stacklevel=5)
        if short:
            warnings.warn(
                f"the probabilities of {listing(short)} include the stay, yet do not sum to 1; "
                "the rest was added to the stay",
                stacklevel=5,
            )

    def _read_one(self, k: int, clocks: Mapping[str, Clock]) -> Any:
        """Check one declared transition, and note its clock and its restart. Return its weight."""
        columns = self._graph.fields
        keys = [key for key in ("rate", "probability", "clock") if columns[key][k] is not None]
        label, place, restart = self._graph.rule_label(k), ("transitions", k), columns["restart"][k]
        allowed, needs = [["rate"], ["clock"], ["probability", "clock"]], "a rate or a clock"
        if self._discrete:
            allowed, needs = [["probability"]], "a probability, in discrete time"
            if restart:
                keys.append("restart")
        if keys not in allowed:
            hint = "; for steps, set time to discrete" if keys == ["probability"] else ""
            raise ModelError(
                f"{label} needs {needs}, but has {listing(keys) or 'nothing'}{hint}", place
            )
        if restart not in (True, False, None):
            raise ModelError(f"{label}: restart must be true or false", (*place, "restart"))
        self.restart[k] = bool(restart)
        if "clock" in keys:
            name = normal(str(columns["clock"][k]))
            if name not in clocks:
                raise ModelError(f"{label}: {unknown('clock', name, clocks)}", (*place, "clock"))
            self.clock[k] = list(clocks).index(name)
        return 1 if keys == ["clock"] else columns[keys[0]][k]

    def _parse(self, given: list[Any], scope: Scope) -> Indices:
        """The row of each weight. Equal weights share the row of the first of them."""
        keys: Any = given
        if not set(map(type, given)) <= {str, float}:  # True equals 1, and a list has no hash
            keys = zip(map(type, given), map(str, given), strict=True)
        firsts: dict[Any, int] = {}
        first = np.fromiter(map(firsts.setdefault, keys, count()), np.intp, len(given))
        row = np.zeros_like(first)
        for k in firsts.values():
            row[k] = self.expressions.add(
                scope.read(given[k], self._place(k), label=self._graph.rule_label(k))
            )
        return row[first]

    def _spread(self, given: list[Any], graph: Variables) -> Indices:
        """The rows of each rule's weight, over the states in which the rule applies."""
        self.of_rules = [graph.read(w, self._place(k)) for k, w in enumerate(given)]
        row = np.zeros_like(graph.rule)
        for number, expression in enumerate(self.of_rules):
            mine = np.flatnonzero(graph.rule == number)
            row[mine] = self.expressions.add_states(
                expression, graph.sizes, graph.columns, graph.source[mine]
            )
        return row

    def _place(self, rule: int) -> Place:
        kind = "probability" if self._discrete or self.clock[rule] >= 0 else "rate"
        return "transitions", rule, kind

    def _as_rates(self, transitions: Mask, clock: Clock) -> None:
        """A share p of an exponential clock becomes the rate p*rate, or p/mean."""
        ((key, argument),) = clock.arguments.items()
        shares, share = np.unique(self.row[transitions], return_inverse=True)
        self.row[transitions], self.clock[transitions] = len(self.expressions) + share, -1
        for row in shares:
            rate = self.expressions[row].joined("*" if key == "rate" else "/", argument)
            self.expressions.add(rate)
