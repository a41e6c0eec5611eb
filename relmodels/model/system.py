"""The declaration of a system, checked once and indexed for the solvers."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any, Self

import numpy as np

from .errors import ModelError, Place, listing, unknown
from .expression import Expression, parse
from .measures import RESERVED, Count, FirstFailure, Measure, TimeIn, in_order
from .names import checked_name, resolve
from .transitions import Transition, as_columns
from .values import Floats, Indices, Mask, Number, Points, Values, as_number

_ROUNDING = 1e-14
"""How far a sum of probabilities may stray from 1 through rounding alone."""


class System:
    """States, transitions, parameters and measures. The arguments are the model file's keys.

    Parameters
    ----------
    transitions
        `Transition` objects, mappings, or tuples ``(source, target, rate or probability)``.
    initial
        The state at time 0.
    up
        The states that ``availability`` counts.
    failed
        The states that end ``mtsf``. By default, all that are not up.
    parameters
        Name to number, to ``None`` (no default), or to an expression in other parameters.
    measures
        Name to ``{"time_in": states}``, to ``{"count": pairs of states}`` or to an expression.
    time
        ``"continuous"`` or ``"discrete"``.
    states
        The states in the order to show them, or a mapping from each to its description. If it is
        given, a transition may name no other state.
    """

    def __init__(
        self,
        *,
        transitions: Iterable[Any],
        initial: Any,
        up: Iterable[Any],
        failed: Iterable[Any] | None = None,
        parameters: Values | None = None,
        measures: Values | None = None,
        time: str = "continuous",
        states: Iterable[Any] | None = None,
        name: str = "Model",
    ) -> None:
        if time not in ("continuous", "discrete"):
            raise ModelError(unknown("time", time, ("continuous", "discrete")), ("time",))
        self.name = str(name)
        self.time = time
        self.discrete = time == "discrete"
        self._columns = as_columns(_several(transitions, ("transitions",)), self.discrete)
        self._read_states(states)
        self.initial = str(initial)
        self.start = int(self._indices([initial], ("initial",))[0])
        self.is_up = self._mask(up, ("up",))
        self.is_failed = ~self.is_up if failed is None else self._mask(failed, ("failed",))
        self._used: set[str] = set()
        self._read_parameters(parameters or {})
        self._read_weights()
        self._read_measures(measures or {})
        for unused in (key for key in self._declared if key not in self._used):
            raise ModelError(
                f"parameter {unused!r} is given but never used", ("parameters", unused)
            )
        self.weights(self.points(partial=True))

    @cached_property
    def transitions(self) -> tuple[Transition, ...]:
        """The transitions, in the order of their declaration."""
        return tuple(map(Transition, *(self._columns[field] for field in Transition._fields)))

    @property
    def up(self) -> tuple[str, ...]:
        """The states that ``availability`` counts."""
        return tuple(self.states[i] for i in np.flatnonzero(self.is_up))

    @property
    def failed(self) -> tuple[str, ...]:
        """The states that end ``mtsf``."""
        return tuple(self.states[i] for i in np.flatnonzero(self.is_failed))

    def declaration(self) -> dict[str, Any]:
        """Plain data from which the constructor builds the same system."""
        derived = {name: expression.text for name, expression in self.derived.items()}
        values: dict[str, Any] = {**self.parameters, **derived}
        described = {state: self.descriptions.get(state, "") for state in self.states}
        return {
            "name": self.name,
            "time": self.time,
            "parameters": {name: values[name] for name in self._declared},
            "states": described if self.descriptions else list(self.states),
            "initial": self.initial,
            "up": list(self.up),
            "failed": list(self.failed),
            "transitions": [transition.declaration() for transition in self.transitions],
            "measures": {
                name: self._measure_declaration(measure)
                for name, measure in self.measures.items()
                if name not in RESERVED
            },
        }

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments of the constructor replaced.

        Parameters that the changes leave unused are dropped, and ``failed`` follows ``up`` if it
        was every other state.
        """
        declared = self.declaration()
        if (self.is_failed != self.is_up).all():
            del declared["failed"]
        declared |= changes
        while True:
            try:
                return type(self)(**declared)
            except ModelError as error:
                if "parameters" in changes or not str(error).endswith("never used"):
                    raise
                del declared["parameters"][error.place[1]]

    def label(self, transition: int) -> str:
        """A transition as messages name it."""
        ends = self._columns["source"][transition], self._columns["target"][transition]
        return "transition {} -> {}".format(*ends)

    def parameter(self, name: object) -> str:
        """The declared name of a parameter that can be set."""
        name = resolve(name, self._declared, "parameter")
        if name in self.derived:
            raise ModelError(
                f"parameter {name!r} is defined as {self.derived[name].text}; "
                f"set {listing(self.derived[name].names)} instead"
            )
        return name

    def points(
        self, values: Values | None = None, varied: Values | None = None, *, partial: bool = False
    ) -> Points:
        """The defaults, overridden by ``values``, with ``varied`` giving arrays of one length."""
        given = {self.parameter(k): as_number(v, k) for k, v in (values or {}).items()}
        fixed = {k: v for k, v in self.parameters.items() if v is not None} | given
        columns = {self.parameter(k): as_column(v, k) for k, v in (varied or {}).items()}
        if len({len(column) for column in columns.values()}) > 1:
            raise ModelError(f"the values of {listing(columns)} differ in number")
        points = Points(fixed, columns)
        if not partial:
            self.require(points, self.expressions)
        return points

    def require(self, points: Points, expressions: Iterable[Expression]) -> None:
        """Refuse expressions that use a parameter with no value."""
        names = dict.fromkeys(chain.from_iterable(e.names for e in expressions))
        missing = [name for name in names if name in self.parameters and name not in points.floats]
        if missing:
            raise ModelError(
                f"no value for parameter {listing(map(repr, missing))}; give one, or derive "
                "closed forms instead",
                ("parameters", missing[0]),
            )

    def weights(self, points: Points) -> Floats:
        """The checked value of each of ``expressions`` (rows) at each point (columns).

        Transition ``k`` has row ``expression_of[k]``. A row that lacks a parameter is left at 0.
        """
        table = np.zeros((len(self.expressions), points.count))
        for row, expression in enumerate(self.expressions):
            if all(name in points.floats for name in expression.names):
                table[row] = points.evaluate(expression)
        if not (table.min(initial=0) >= 0 and table.max(initial=0) < np.inf):
            row, point = np.argwhere(~np.isfinite(table) | (table < 0))[0]
            first = int(np.argmax(self.expression_of == row))
            kind = "probability" if self._columns["rate"][first] is None else "rate"
            expression, value = self.expressions[row], table[row, point]
            fault = f"negative ({value:g})" if value < 0 else "not a finite float"
            raise ModelError(
                f"{self.label(first)}: {kind} {expression.text!r} is {fault}"
                + points.describe(expression.names, point),
                ("transitions", first, kind),
            )
        if self.discrete:
            self._check_probabilities(table, points)
        return table

    def remainder(self, weights: Floats) -> Floats:
        """Discrete time: each state's probability of staying, from the transitions' own."""
        left = 1 - np.bincount(self.source, weights, len(self.states))
        return np.where(left > 1e-15, left, 0.0)

    def expression(
        self, source: object, known: Iterable[str] = (), place: Place = ()
    ) -> Expression:
        """Parse an expression in the parameters and in the ``known`` further names."""
        try:
            parsed = parse(source)
            names = self._declared.keys() | known if known else self._declared
            kind = "parameter or measure" if known else "parameter"
            found = {name: resolve(name, names, kind) for name in parsed.names}
            self._used.update(found.values())
            parts = {
                name: self.derived.get(real) or parse(real)
                for name, real in found.items()
                if real != name or real in self.derived
            }
            return parsed.substitute(parts) if parts else parsed
        except ModelError as error:
            raise ModelError(self._where(place) + str(error), place) from None

    def _where(self, place: Place) -> str:
        if not place:
            return ""
        if place[0] == "transitions":
            return f"{self.label(int(place[1]))}: "
        return f"{str(place[0])[:-1]} {place[1]!r}: " if len(place) > 1 else f"{place[0]}: "

    def _check_probabilities(self, table: Floats, points: Points) -> None:
        totals = np.zeros((len(self.states), points.count))
        np.add.at(totals, self.source, table[self.expression_of])
        for state, point in np.argwhere(totals > 1 + _ROUNDING):
            leaving = np.flatnonzero(self.source == state)
            names = [
                name for i in self.expression_of[leaving] for name in self.expressions[i].names
            ]
            raise ModelError(
                f"the probabilities of leaving state {self.states[state]!r} sum to "
                f"{totals[state, point]:.15g}, more than 1" + points.describe(names, point),
                ("transitions", int(leaving[0])),
            )

    def _read_states(self, states: Iterable[Any] | None) -> None:
        for end in ("source", "target"):
            if set(map(type, self._columns[end])) != {str}:
                self._columns[end] = list(map(str, self._columns[end]))
        sources, targets = self._columns["source"], self._columns["target"]
        self.descriptions: dict[str, str] = {}
        if states is None:
            self.states = tuple(
                dict.fromkeys(chain.from_iterable(zip(sources, targets, strict=True)))
            )
        elif isinstance(states, Mapping):
            self.states = tuple(map(str, states))
            self.descriptions = {str(k): str(text) for k, text in states.items() if text}
        else:
            self.states = tuple(map(str, _several(states, ("states",))))
        self.index = dict(zip(self.states, range(len(self.states)), strict=True))
        if not self.states:
            raise ModelError("the model has no transitions and no states", ("transitions",))
        if len(self.index) < len(self.states):
            at = next(i for i, state in enumerate(self.states) if self.index[state] != i)
            raise ModelError(f"state {self.states[at]!r} is listed twice", ("states", at))
        self.source = self._indices(sources, ("transitions",), "from")
        self.target = self._indices(targets, ("transitions",), "to")

    def _indices(self, states: Sequence[Any], place: Place, key: str = "") -> Indices:
        try:
            return np.fromiter(map(self.index.__getitem__, states), np.intp, len(states))
        except (KeyError, TypeError):
            names = list(map(str, states))
        for at, name in enumerate(names):
            if name not in self.index:
                inside = (*place, at, key) if key else (*place, at)
                prefix = self._where(inside if key else place)
                raise ModelError(prefix + unknown("state", name, self.states), inside)
        return self._indices(names, place)

    def _mask(self, states: Iterable[Any], place: Place) -> Mask:
        mask = np.zeros(len(self.states), bool)
        mask[self._indices(_several(states, place), place)] = True
        return mask

    def _read_parameters(self, parameters: Values) -> None:
        self._declared = _named(parameters, "parameter")
        self.parameters: dict[str, Number | None] = {}
        self.derived: dict[str, Expression] = {}
        formulas = {}
        for name, value in self._declared.items():
            place = ("parameters", name)
            if isinstance(value, str) and (found := self.expression(value, place=place)).names:
                formulas[name] = found
            else:
                self.parameters[name] = None if value is None else as_number(value, name, place)
        for name in in_order(formulas, formulas, "parameters"):
            self.derived[name] = self.expression(formulas[name].text, place=("parameters", name))

    def _read_weights(self) -> None:
        """Parse each distinct rate or probability once; large models repeat a few."""
        kind, other = ("probability", "rate") if self.discrete else ("rate", "probability")
        given, wrong = self._columns[kind], self._columns[other]
        if wrong.count(None) < len(wrong) or None in given:
            at = next(i for i, value in enumerate(given) if value is None or wrong[i] is not None)
            raise ModelError(
                f"{self.label(at)} needs a {kind}, and no {other}, in {self.time} time",
                ("transitions", at),
            )
        keys = [v if type(v) is str else repr(v) for v in given]
        first = dict(zip(reversed(keys), range(len(keys) - 1, -1, -1), strict=True))
        rows = {key: row for row, key in enumerate(sorted(first, key=first.__getitem__))}
        self.expressions = [
            self.expression(given[first[key]], place=("transitions", first[key], kind))
            for key in rows
        ]
        self.expression_of = np.fromiter(map(rows.__getitem__, keys), np.intp, len(keys))

    def _read_measures(self, measures: Values) -> None:
        declared = _named(measures, "measure")
        self.measures: dict[str, Measure] = {
            "mtsf": FirstFailure(),
            "availability": TimeIn(np.flatnonzero(self.is_up)),
        }
        known = [*self.measures, *declared]
        for name, definition in declared.items():
            place = ("measures", name)
            if name in self._declared:
                raise ModelError(f"{name!r} names both a parameter and a measure", place)
            if not isinstance(definition, Mapping):
                self.measures[name] = self.expression(definition, known, place)
            elif list(definition) == ["time_in"]:
                mask = self._mask(definition["time_in"], (*place, "time_in"))
                self.measures[name] = TimeIn(np.flatnonzero(mask))
            elif list(definition) == ["count"]:
                self.measures[name] = self._count(definition["count"], (*place, "count"))
            else:
                strange = [key for key in definition if key not in ("time_in", "count")]
                why = unknown("key", strange[0], ("time_in", "count")) if strange else ""
                raise ModelError(
                    self._where(place) + (why or "give either time_in or count"), place
                )
        in_order(self.measures, declared, "measures")

    def _count(self, pairs: Iterable[Any], place: Place) -> Count:
        pairs = _several(pairs, place)
        if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
            raise ModelError(self._where(place) + "count takes pairs, as in [[S0, S1]]", place)
        sources, targets = (self._indices([pair[end] for pair in pairs], place) for end in (0, 1))
        size = len(self.states)
        asked, existing = sources * size + targets, self.source * size + self.target
        for at in np.flatnonzero(~np.isin(asked, existing)):
            raise ModelError(
                self._where(place) + "there is no transition {} -> {}".format(*pairs[at]),
                (*place, int(at)),
            )
        return Count(np.flatnonzero(np.isin(existing, asked)))

    def _measure_declaration(self, measure: Measure) -> Any:
        if isinstance(measure, TimeIn):
            return {"time_in": [self.states[i] for i in measure.states]}
        if isinstance(measure, Count):
            pairs = dict.fromkeys(self.transitions[i][:2] for i in measure.transitions)
            return {"count": [list(pair) for pair in pairs]}
        assert isinstance(measure, Expression)
        return measure.text


def as_column(values: Any, name: str) -> Floats:
    """Check the values that a parameter is to run through."""
    try:
        column = np.array(
            values if hasattr(values, "__len__") or np.isscalar(values) else list(values),
            float,
            ndmin=1,
        )
    except (TypeError, ValueError, OverflowError):
        raise ModelError(f"the values of parameter {name!r} must be numbers") from None
    if column.ndim != 1 or not column.size:
        raise ModelError(f"parameter {name!r} needs a flat list of one value or more")
    for bad in column[~np.isfinite(column)]:
        as_number(bad, name)
    return column


def _several(items: Any, place: Place) -> list[Any]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise ModelError(f"{place[-1]} must be a list, not {items!r:.60}", place)
    return list(items)


def _named(entries: Values, kind: str) -> dict[str, Any]:
    if not isinstance(entries, Mapping):
        raise ModelError(f"{kind}s must map names to values", (kind + "s",))
    named: dict[str, Any] = {}
    for key, value in entries.items():
        place = (kind + "s", key)
        name = checked_name(key, kind, place)
        if name in named:
            raise ModelError(f"{kind} {name!r} is given twice", place)
        if name in RESERVED:
            raise ModelError(f"{name!r} is built in; give the {kind} another name", place)
        named[name] = value
    return named
