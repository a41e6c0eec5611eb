"""What can be asked of a system: time in states, counts of transitions, and expressions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import ModelError, Place, unknown
from .expression import Expression, in_order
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
    """The long-run firings of some transitions per unit time."""

    transitions: Indices


@dataclass(frozen=True)
class FirstFailure:
    """The mean time until a failed state is first entered."""


Measure = TimeIn | Count | FirstFailure | Expression


def read_measures(
    measures: Mapping[str, Any], graph: Graph, scope: Scope, up: Mask
) -> dict[str, Measure]:
    """The two built-in measures, then the declared ones, checked."""
    declared = named(measures, "measure")
    read: dict[str, Measure] = {"mtsf": FirstFailure(), "availability": TimeIn(np.flatnonzero(up))}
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
        elif list(definition) == ["count"]:
            read[name] = _read_count(definition["count"], graph, about, (*place, "count"))
        else:
            kinds = ("time_in", "count")
            strange = [unknown("key", key, kinds) for key in definition if key not in kinds]
            raise ModelError(f"{about}: {[*strange, 'give either time_in or count'][0]}", place)
    in_order(read, declared, "measures")
    return read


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
    if isinstance(measure, Count):
        ends = zip(
            graph.source[measure.transitions], graph.target[measure.transitions], strict=True
        )
        return {"count": [[name[i], name[j]] for i, j in dict.fromkeys(ends)]}
    assert isinstance(measure, Expression)
    return measure.text
