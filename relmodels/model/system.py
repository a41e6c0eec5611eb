"""The declaration of a system, checked once and indexed for the solvers."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, Self

import numpy as np

from . import measures as measuring
from .clocks import read_clock
from .errors import ModelError, Unsupported, Unused, unknown
from .expression import Expression
from .graph import Graph
from .names import RESERVED, named
from .scope import Scope
from .timetable import timetable
from .transitions import Transition, as_columns
from .values import Floats, Points, Values
from .weights import Weights


class System:
    """States, transitions, parameters and measures. `Model` describes the arguments."""

    def __init__(
        self,
        *,
        transitions: Iterable[Any],
        initial: Any,
        up: Iterable[Any],
        failed: Iterable[Any] | None = None,
        parameters: Values | None = None,
        clocks: Values | None = None,
        measures: Values | None = None,
        time: str = "continuous",
        states: Iterable[Any] | None = None,
        name: str = "Model",
    ) -> None:
        time = str(time).lower()
        if time not in ("continuous", "discrete"):
            raise ModelError(unknown("time", time, ("continuous", "discrete")), ("time",))
        self.name = str(name)
        self.time = time
        self.discrete = time == "discrete"
        self._columns = columns = as_columns(transitions, self.discrete)
        self.graph = graph = Graph(states, columns["source"], columns["target"])
        self.states = graph.states
        mixed = hasattr(initial, "items")
        chances = {str(state): p for state, p in initial.items()} if mixed else {str(initial): 1}
        self.initial: Any = chances if mixed else str(initial)
        self.starts = graph.numbers(list(chances), "initial", ("initial",))
        """The states in which it may start. Their chances are the rows ``weights.initial``."""
        self.is_up = graph.mask(up, "up", ("up",))
        self.is_failed = (
            ~self.is_up if failed is None else graph.mask(failed, "failed", ("failed",))
        )
        self.scope = scope = Scope(parameters or {})
        self.parameters = scope.defaults
        self.clocks = {k: read_clock(k, v, scope) for k, v in named(clocks or {}, "clock").items()}
        events = columns["event"]
        if events.count(None) < len(events):
            events = [None if event is None else str(event) for event in events]
        self.measures = measuring.read_measures(measures or {}, graph, scope, self.is_up, events)
        self.paused, columns = timetable(columns, graph, self.clocks)
        """A row per state, true for each clock that keeps its age there and does not run."""
        self.source, self.target = graph.source, graph.target
        """Of the declared transitions, and then of the idle firings of calendar clocks."""
        self.weights = Weights(columns, graph, scope, self.clocks, self.discrete, chances)
        for unused in scope.unused():
            message = f"parameter {unused!r} is given but never used"
            raise Unused(message, ("parameters", unused))
        self.check(scope.points())

    @cached_property
    def transitions(self) -> tuple[Transition, ...]:
        """The transitions, in the order of their declaration."""
        ends = ([self.states[i] for i in end.tolist()] for end in (self.source, self.target))
        rest = (self._columns[field] for field in Transition._fields[2:])
        return tuple(map(Transition, *ends, *rest))

    @property
    def start(self) -> int:
        """The state at time 0, for a method that needs there to be just one."""
        if len(self.starts) > 1:
            raise Unsupported("this needs one initial state, not a distribution", ("initial",))
        return int(self.starts[0])

    @property
    def up(self) -> tuple[str, ...]:
        """The states that ``availability`` counts."""
        return tuple(self.states[i] for i in np.flatnonzero(self.is_up))

    @property
    def failed(self) -> tuple[str, ...]:
        """The states that end ``mtsf``."""
        return tuple(self.states[i] for i in np.flatnonzero(self.is_failed))

    @cached_property
    def markov(self) -> bool:
        """Whether every time is exponential, or geometric."""
        return bool((self.weights.clock < 0).all())

    @cached_property
    def dynamics(self) -> list[Expression]:
        """The expressions that decide how the system moves."""
        arguments = (a for clock in self.clocks.values() for a in clock.arguments.values())
        return [*self.weights.expressions, *arguments]

    def __eq__(self, other: object) -> bool:
        """Models are equal if they declare the same, however their numbers were written."""
        return self._meaning() == other._meaning() if isinstance(other, System) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.name, self.states))

    def _meaning(self) -> dict[str, Any]:
        weights = [self.weights.expressions[row].steps for row in self.weights.row]
        moves = [(*t[:2], t.clock, bool(t.restart), str(t.event)) for t in self.transitions]
        chances = [self.weights.expressions[row].steps for row in self.weights.initial]
        initial = self.starts.tolist(), chances
        return self.declaration() | {"transitions": (moves, weights), "initial": initial}

    def declaration(self) -> dict[str, Any]:
        """Plain data from which the constructor builds the same system."""
        described = self.graph.descriptions
        return {
            "name": self.name,
            "time": self.time,
            "parameters": self.scope.declaration(),
            "clocks": {name: clock.declaration() for name, clock in self.clocks.items()},
            "states": {s: described.get(s, "") for s in self.states}
            if described
            else [*self.states],
            "initial": self.initial,
            "up": list(self.up),
            "failed": list(self.failed),
            "transitions": [transition.declaration() for transition in self.transitions],
            "measures": {
                name: measuring.declaration(measure, self.graph)
                for name, measure in self.measures.items()
                if name not in RESERVED
            },
        }

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments of the constructor replaced.

        ``parameters`` and ``clocks`` are merged into the present ones, and those of the present
        ones that fall out of use are dropped. ``failed`` follows ``up`` if it was all other states.
        """
        declared = self.declaration()
        if (self.is_failed != self.is_up).all():
            del declared["failed"]
        merged = {
            key: declared[key] | dict(changes.get(key, {})) for key in ("parameters", "clocks")
        }
        declared |= changes | merged
        while True:
            try:
                return type(self)(**declared)
            except Unused as error:
                section, name = map(str, error.place)
                if name in changes.get(section, {}):
                    raise
                del declared[section][name]

    def points(self, parameters: Values | None = None, varied: Values | None = None) -> Points:
        """Parameter values that are enough to solve the system."""
        points = self.scope.points(parameters, varied)
        self.scope.require(points, self.dynamics)
        return points

    def check(self, points: Points) -> Floats:
        """Refuse values that make a rate, probability or clock invalid. Return the weights."""
        for clock in self.clocks.values():
            clock.values(points)
        return self.weights.table(points)

    def expression(self, source: object) -> Expression:
        """Parse an expression in the parameters and the measures."""
        return self.measures.checked(self.scope.read(source, measures=self.measures))
