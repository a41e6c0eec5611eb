"""What can be asked of a system: time in states, counts of transitions, and expressions.

Let state i have the long-run probability p_i, and transition k fire f_k times per unit time. Then
`TimeIn` is a sum of some p_i, `Mean` is sum_i p_i v_i, and `Count` is a sum of some f_k.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .building.variables import Variables
from .errors import ModelError, Place, about, unknown
from .expressions.expression import EXTREMES, FUNCTIONS, Expression, Query, in_order, parse
from .expressions.rows import Rows
from .graph import Graph
from .names import named, several
from .scope import Scope
from .values import Floats, Indices, Mask, Points, Values


@dataclass(frozen=True, eq=False)
class TimeIn:
    """The long-run fraction of time in some states."""

    states: Indices


@dataclass(frozen=True, eq=False)
class Mean:
    """The long-run mean of what is worth ``values[row[i]]`` in state i, as it was ``declared``."""

    values: Rows
    row: Indices
    declared: Expression | dict[str, Any]

    def table(self, points: Points, graph: Graph) -> Floats:
        """Each distinct value (rows) at each point (columns)."""
        table, _ = self.values.table(points)
        if not np.isfinite(table).all():
            row, point = np.argwhere(~np.isfinite(table))[0]
            (value,), state = self.values.samples([row]), graph.states[np.argmax(self.row == row)]
            lacking = [name for name in value.names if name not in points.floats]
            raise ModelError(
                f"no value for parameter {lacking[0]!r}; give it one"
                if lacking
                else f"{value.text!r} is undefined in state {state}"
                f"{points.describe(value.names, point)}"
            )
        return table


@dataclass(frozen=True, eq=False)
class Count:
    """The long-run firings of some transitions per unit time. They may be those of an ``event``."""

    transitions: Indices
    event: str | None = None


@dataclass(frozen=True)
class FirstFailure:
    """The mean time until a failed state is first entered."""


Accumulating = TimeIn | Mean | Count
Measure = Accumulating | FirstFailure | Query | Expression


class Measures(dict[str, Measure]):
    """By name. Any call of a function of time is found here too, as itself, but is not listed."""

    def __contains__(self, name: object) -> bool:
        return isinstance(name, Query) or super().__contains__(name)

    def __missing__(self, name: str) -> Measure:
        if isinstance(name, Query):
            return name
        raise KeyError(name)

    def used(self, names: Iterable[str]) -> dict[str, Measure]:
        """The measures among some names, and all that they rest on: each after its parts."""
        order = in_order(self, filter(self.__contains__, names), "measures")
        return {name: self[name] for name in order}

    def of_time(self, name: str) -> bool:
        """Whether a measure rests on a function of time."""
        return any(isinstance(used, Query) for used in self.used([name]))

    def accumulates(self, name: str) -> bool:
        """Whether a measure is a time, a count, or a linear expression of those."""
        return self._degree(self.written_out(parse(name))) == 1

    def written_out(self, expression: Expression) -> Expression:
        """An expression with each measure that is an expression put in."""
        parts: dict[str, Expression] = {}
        for name, measure in self.used(expression.names).items():
            if isinstance(measure, Expression):
                parts[name] = measure.substitute(parts)
        return expression.substitute(parts)

    def inputs(self, expression: Expression) -> list[str]:
        """The names on which a linear expression of measures rests, those inside means included."""
        names = self.written_out(expression).names
        means = (m for name in names if isinstance(m := self.get(name), Mean))
        return [*names, *(k for m in means for e in m.values.samples() for k in e.names)]

    def checked(self, expression: Expression) -> Expression:
        """Refuse a function of time that is given what it cannot take."""
        for query in expression.names:
            if not isinstance(query, Query):
                continue
            if query.argument and (used := [k for k in query.argument.names if k in self]):
                raise ModelError(f"{query}: its last argument takes parameters, not {used[0]}")
            if not query.subject:
                continue
            subject = self.written_out(query.subject)
            if query.function == "variance":
                if subject.steps != (("name", "mtsf"),):
                    raise ModelError(f"{query}: there is only variance(mtsf)")
            elif self._degree(subject) > 1:
                raise ModelError(
                    f"{query}: {subject.text} is not a measure of time, a count, or a sum of "
                    "those with constant factors"
                )
        return expression

    def _degree(self, expression: Expression) -> int:
        """0 for a constant, 1 for what is linear in times and counts, and more for all else.

        The expression is evaluated in degrees: a sum has the greater degree of its terms, and a
        product their sum. Dividing by a measure, or a function of one, gives at least 2.
        """
        degrees = {
            name: 0 if name not in self else 1 if isinstance(self[name], Accumulating) else 2
            for name in expression.names
        }
        operations: dict[str, Any] = {
            **dict.fromkeys(("^", *FUNCTIONS, *EXTREMES), lambda *parts: 2 * max(parts)),
            "+": max,
            "-": max,
            "neg": int,
            "*": lambda a, b: a + b,
            "/": lambda a, b: a + 2 * b,
        }
        return expression.evaluate(degrees, lambda _: 0, operations)


def read_measures(measures: Values, graph: Graph, scope: Scope, up: Mask) -> Measures:
    """The two built-in measures, then the declared ones, checked."""
    declared = named(measures, "measure")
    read = Measures(mtsf=FirstFailure(), availability=TimeIn(np.flatnonzero(up)))
    known, kinds = [*read, *declared], ("time_in", "count", "mean")
    for name, definition in declared.items():
        place = "measures", name
        if name in scope.declared:
            raise ModelError(f"{name!r} names both a parameter and a measure", place)
        if not isinstance(definition, Mapping):
            read[name] = scope.read(definition, place, known)
            continue
        if strange := [key for key in definition if key not in kinds]:
            raise ModelError(f"{about(place)}: {unknown('key', strange[0], kinds)}", place)
        if len(definition) != 1:
            raise ModelError(f"{about(place)}: give either time_in or count or mean", place)
        ((kind, value),) = definition.items()
        where = (*place, kind)
        if kind == "time_in":
            read[name] = TimeIn(np.flatnonzero(graph.mask(value, where)))
        elif kind == "mean":
            read[name] = _read_mean(value, graph, scope, where)
        else:
            read[name] = _read_count(value, graph, where)
    read.used(declared)  # refuses a circle
    for name, measure in read.items():
        try:
            if isinstance(measure, Expression):
                read.checked(measure)
        except ModelError as error:
            raise ModelError(f"measure {name!r}: {error}", ("measures", name)) from None
    return read


def _read_mean(value: Any, graph: Graph, scope: Scope, place: Place) -> Mean:
    """A value for each of some states, or an expression in the variables."""
    values, size = Rows(), len(graph.states)
    if isinstance(value, Mapping):
        states, texts = graph.numbers(list(value), place), [*map(str, value.values())]
        rows = {t: values.add(scope.read(t, place)) for t in dict.fromkeys(["0", *texts])}
        row = np.zeros(size, np.intp)
        row[states] = [rows[text] for text in texts]
        return Mean(values, row, dict(zip(map(str, value), texts, strict=True)))
    if not isinstance(graph, Variables):
        raise ModelError(
            f"{about(place)}: without variables, mean takes {{state: value, ...}}", place
        )
    expression = graph.read(value, place)
    row = values.add_states(expression, graph.sizes, graph.columns, np.arange(size))
    return Mean(values, row, expression)


def _read_count(value: Any, graph: Graph, place: Place) -> Count:
    """The name of an event, or pairs of states."""
    if isinstance(value, str):
        events: list[Any] = [None if e is None else str(e) for e in graph.fields["event"]]
        if value not in events:
            message = unknown("event", value, sorted(set(events) - {None}))
            raise ModelError(
                f"{about(place)}: {message} (count takes an event, or pairs as in [[S0, S1]])",
                place,
            )
        return Count(np.flatnonzero((np.array(events, object) == value)[graph.rule]), value)
    pairs = several(value, place)
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise ModelError(f"{about(place)}: count takes pairs, as in [[S0, S1]]", place)
    sources, targets = (graph.numbers([pair[i] for pair in pairs], place) for i in (0, 1))
    size = len(graph.states)
    asked, existing = sources * size + targets, graph.source * size + graph.target
    counted = np.flatnonzero(np.isin(existing, asked))
    if not (found := np.isin(asked, existing[counted])).all():
        at = int(found.argmin())
        raise ModelError(
            f"{about(place)}: there is no transition {pairs[at][0]} -> {pairs[at][1]}", (*place, at)
        )
    return Count(counted)


def declaration(measure: Measure, graph: Graph) -> Any:
    """A measure as the constructor of a model takes it."""
    name = graph.states
    if isinstance(measure, TimeIn):
        return {"time_in": [name[i] for i in measure.states]}
    if isinstance(measure, Mean):
        if isinstance(measure.declared, dict):
            return {"mean": dict(measure.declared)}
        texts = [value.text for value in measure.values]
        return {"mean": {state: texts[row] for state, row in zip(name, measure.row, strict=True)}}
    if isinstance(measure, Count):
        if measure.event is not None:
            return {"count": measure.event}
        ends = dict.fromkeys((graph.source[k], graph.target[k]) for k in measure.transitions)
        return {"count": [[name[i], name[j]] for i, j in ends]}
    assert isinstance(measure, Expression)
    return measure.text
