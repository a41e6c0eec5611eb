"""What can be asked of a system: time in states, counts of transitions, and expressions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import ModelError, Place, unknown
from .expression import FUNCTIONS, Expression, Query, in_order
from .graph import Graph
from .names import named, several
from .scope import Scope
from .values import Indices, Mask


@dataclass(frozen=True, eq=False)
class TimeIn:
    """The long-run fraction of time in some states."""

    states: Indices


@dataclass(frozen=True, eq=False)
class Count:
    """The long-run firings of some transitions per unit time. They may be those of an ``event``."""

    transitions: Indices
    event: str | None = None


@dataclass(frozen=True)
class FirstFailure:
    """The mean time until a failed state is first entered."""


Measure = TimeIn | Count | FirstFailure | Query | Expression


class Measures(dict[str, Measure]):
    """By name. Any call of a function of time is found here too, as itself, but is not listed."""

    def __contains__(self, name: object) -> bool:
        return isinstance(name, Query) or super().__contains__(name)

    def __missing__(self, name: str) -> Measure:
        if isinstance(name, Query):
            return name
        raise KeyError(name)

    def of_time(self, name: str) -> bool:
        """Whether a measure rests on a function of time."""
        return any(isinstance(used, Query) for used in in_order(self, [name], "measures"))

    def accumulates(self, name: str) -> bool:
        """Whether a measure is a time, a count, or a linear expression of those."""
        return self._degree(self.written_out(Expression(name, (("name", name),)))) == 1

    def written_out(self, expression: Expression) -> Expression:
        """An expression with each measure that is an expression put in."""
        parts: dict[str, Expression] = {}
        for name in in_order(self, [k for k in expression.names if k in self], "measures"):
            if isinstance(measure := self[name], Expression):
                parts[name] = measure.substitute(parts)
        return expression.substitute(parts)

    def checked(self, expression: Expression) -> Expression:
        """Refuse a function of time that is given what it cannot take."""
        for query in (name for name in expression.names if isinstance(name, Query)):
            for name in query.argument.names if query.argument else ():
                if name in self:
                    raise ModelError(f"{query}: its last argument takes parameters, not {name}")
            subject = query.subject and self.written_out(query.subject)
            if subject and query.function == "variance":
                if subject.steps != (("name", "mtsf"),):
                    raise ModelError(f"{query}: there is only variance(mtsf)")
            elif subject and self._degree(subject) > 1:
                raise ModelError(
                    f"{query}: {subject.text} is not a measure of time, a count, or a sum of "
                    "those with constant factors"
                )
        return expression

    def _degree(self, expression: Expression) -> int:
        """0 for a constant, 1 for what is linear in times and counts, and more for all else."""
        degrees = {
            name: 0 if name not in self else 1 if isinstance(self[name], TimeIn | Count) else 2
            for name in expression.names
        }
        operations: dict[str, Any] = {
            **dict.fromkeys(("^", *FUNCTIONS), lambda *parts: 2 * max(parts)),
            **{"+": max, "-": max, "neg": int},
            **{"*": lambda a, b: a + b, "/": lambda a, b: a + 2 * b},
        }
        return expression.evaluate(degrees, lambda _: 0, operations)


def read_measures(
    measures: Mapping[str, Any], graph: Graph, scope: Scope, up: Mask, events: list[Any]
) -> Measures:
    """The two built-in measures, then the declared ones, checked."""
    declared = named(measures, "measure")
    read = Measures(mtsf=FirstFailure(), availability=TimeIn(np.flatnonzero(up)))
    known = [*read, *declared]
    for name, definition in declared.items():
        place, about = ("measures", name), f"measure {name!r}"
        if name in scope.declared:
            raise ModelError(f"{name!r} names both a parameter and a measure", place)
        if not isinstance(definition, Mapping):
            read[name] = scope.read(definition, about, place, known)
        elif list(definition) == ["time_in"]:
            mask = graph.mask(definition["time_in"], about, (*place, "time_in"))
            read[name] = TimeIn(np.flatnonzero(mask))
        elif list(definition) == ["count"] and isinstance(definition["count"], str):
            read[name] = _read_event(definition["count"], events, about, (*place, "count"))
        elif list(definition) == ["count"]:
            read[name] = _read_count(definition["count"], graph, about, (*place, "count"))
        else:
            kinds = ("time_in", "count")
            strange = [unknown("key", key, kinds) for key in definition if key not in kinds]
            raise ModelError(f"{about}: {[*strange, 'give either time_in or count'][0]}", place)
    in_order(read, declared, "measures")
    for name, measure in read.items():
        try:
            if isinstance(measure, Expression):
                read.checked(measure)
        except ModelError as error:
            raise ModelError(f"measure {name!r}: {error}", ("measures", name)) from None
    return read


def _read_event(event: str, events: list[Any], about: str, place: Place) -> Count:
    if event not in events:
        message = unknown("event", event, sorted(set(events) - {None}))
        raise ModelError(
            f"{about}: {message} (count takes an event, or pairs as in [[S0, S1]])", place
        )
    return Count(np.flatnonzero(np.array(events, object) == event), event)


def _read_count(pairs: Iterable[Any], graph: Graph, about: str, place: Place) -> Count:
    pairs = several(pairs, place)
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise ModelError(f"{about}: count takes pairs, as in [[S0, S1]]", place)
    sources, targets = (graph.numbers([pair[i] for pair in pairs], about, place) for i in (0, 1))
    size = len(graph.states)
    asked, existing = sources * size + targets, graph.source * size + graph.target
    counted = np.flatnonzero(np.isin(existing, asked))
    for at in np.flatnonzero(~np.isin(asked, existing[counted])):
        source, target = pairs[at]
        raise ModelError(f"{about}: there is no transition {source} -> {target}", (*place, int(at)))
    return Count(counted)


def declaration(measure: Measure, graph: Graph) -> Any:
    """A measure as the constructor of a model takes it."""
    name = graph.states
    if isinstance(measure, TimeIn):
        return {"time_in": [name[i] for i in measure.states]}
    if isinstance(measure, Count) and measure.event is not None:
        return {"count": measure.event}
    if isinstance(measure, Count):
        ends = zip(
            graph.source[measure.transitions], graph.target[measure.transitions], strict=True
        )
        return {"count": [[name[i], name[j]] for i, j in dict.fromkeys(ends)]}
    assert isinstance(measure, Expression)
    return measure.text
