"""The declaration of a system, checked once and indexed for the solvers."""

from collections.abc import Iterable, Iterator
from copy import copy, deepcopy
from functools import cache, cached_property
from typing import Any, Self

import numpy as np

from .building.variables import Variables, as_typed
from .clocks.declared import read_clock, timetable
from .errors import ModelError, Unsupported, Unused, unknown
from .expressions.expression import Expression, Query, parse
from .graph import Graph
from .measures import declaration, read_measures
from .names import RESERVED, named
from .scope import Scope
from .transitions import DEFAULTS, Transition, as_columns
from .values import Floats, Indices, Mask, Points, Values, as_floats
from .weights import Weights

_MEMBERS, _KEPT = 500, 500_000
"""How many members of a family are kept for reuse, and how many states in all.

A sweep or a search asks for the same members again. These trade memory for building them anew.
"""


def _kept(states: Any) -> Any:
    """A family reads its declaration again for each member, which an iterator would not allow."""
    return list(states) if isinstance(states, Iterable) and not isinstance(states, str) else states


class System:
    """States, transitions, parameters and measures. `Model` describes the arguments.

    States and transitions are numbered from 0. ``source`` and ``target`` have an entry per
    transition, and ``is_up`` and ``is_failed`` an entry per state. With ``variables`` a system
    stands for a *family*: it is the *member* at the default *sizes*. `member` gives the others.
    """

    def __init__(
        self,
        *,
        transitions: Iterable[Any],
        initial: Any = None,
        up: Iterable[Any],
        failed: Iterable[Any] | None = None,
        parameters: Values | None = None,
        variables: Values | None = None,
        clocks: Values | None = None,
        measures: Values | None = None,
        time: str = "continuous",
        states: Iterable[Any] | None = None,
        name: str = "Model",
    ) -> None:
        time = str(time).lower()
        if time not in ("continuous", "discrete"):
            raise ModelError(unknown("time", time, ("continuous", "discrete")), ("time",))
        self.name, self.time, self.discrete = str(name), time, time == "discrete"
        if variables is None:
            if initial is None:
                raise ModelError("key 'initial' is missing", ("initial",))
        elif states is not None:
            raise ModelError("give either states or variables", ("states",))
        else:
            up, failed = _kept(up), _kept(failed)
        declared = {
            "variables": variables,
            "initial": initial,
            "up": up,
            "failed": failed,
            "transitions": transitions,
            "measures": measures or {},
        }
        self._build(parameters or {}, clocks or {}, declared, states)
        self._members: dict[tuple[Any, ...], Self] = {}
        """The members that have been built, by their sizes. All the members share it."""
        self._whole = {k for k in self.sizes if self._sizes[k] % 1 == 0}
        if self.variables:
            read = {"variables": self.scope.variables, "transitions": self.variables.items}
            self._family = as_typed(declared | read)
            """The part of a family's declaration that is the same for every member."""
        self.check(self.scope.points())

    def _build(
        self, parameters: Values, clocks: Values, declared: Values, states: Any = None
    ) -> None:
        """Read a declaration, and set all that depends on the sizes. The values are not checked."""
        variables = declared.get("variables")
        initial: Any = declared.get("initial")
        self.scope = scope = Scope(parameters, variables or {})
        self.parameters = scope.defaults
        self.variables: Variables | None = None
        """The graph, if the states are the values of variables."""
        if variables is None:
            graph = Graph(states, as_columns(declared["transitions"], self.discrete))
        else:
            graph = self.variables = Variables(declared["transitions"], initial, scope)
            initial = graph.first if initial is None else initial
        self.graph, self.states, self._declared = graph, graph.states, len(graph.source)
        mixed = hasattr(initial, "items")
        chances = {str(state): p for state, p in initial.items()} if mixed else {str(initial): 1}
        self.initial: Any = chances if mixed else str(initial)
        self.starts = graph.numbers(list(chances), ("initial",))
        """The states in which it may start. Their chances are the rows ``weights.initial``."""
        self.is_up, failed = graph.mask(declared["up"], ("up",)), declared.get("failed")
        self.is_failed = ~self.is_up if failed is None else graph.mask(failed, ("failed",))
        self.clocks = {k: read_clock(k, v, scope) for k, v in named(clocks, "clock").items()}
        self.measures = read_measures(declared["measures"], graph, scope, self.is_up)
        self.paused = timetable(graph, self.clocks)
        """A row per state, true for each clock that keeps its age there and does not run."""
        self.source, self.target = graph.source, graph.target
        """Of the ``_declared`` transitions, and then of the idle firings of calendar clocks."""
        self.weights = Weights(graph, scope, self.clocks, self.discrete, chances)
        self.markov = bool((self.weights.clock < 0).all())
        """Whether every time is exponential, or geometric."""
        self._sizes = self.variables.sizes if self.variables else {}
        self.sizes = tuple(k for k in scope.declared if k in self._sizes)
        """The parameters that decide the states. `member` gives the system for other values."""
        if unused := scope.unused():
            message = f"parameter {unused[0]!r} is given but never used"
            raise Unused(message, ("parameters", unused[0]))

    def is_whole(self, parameter: str) -> bool:
        """Whether a parameter takes whole values only: it is a size, and was declared whole."""
        return parameter in self._whole

    def member(self, parameters: Values | None = None) -> Self:
        """The system at the sizes among these parameters. The other defaults stay."""
        if not self.sizes:
            return self
        given = self.scope.given(parameters)
        sizes = {k: given.get(k, self._sizes[k]) for k in self.sizes}
        if sizes == self._sizes:
            return self
        for k in self._whole:
            if sizes[k] % 1:
                raise ModelError(
                    f"{k} is a size, so it must be a whole number, not {float(sizes[k]):.15g}"
                )
            sizes[k] = int(sizes[k])
        key, members = tuple(sizes.values()), self._members
        if key not in members:
            # The other defaults are not checked: at these sizes they may never be used.
            member, declared = copy(self), self.declaration()
            for cached in ("transitions", "dynamics"):
                vars(member).pop(cached, None)
            try:
                member._build(declared["parameters"] | sizes, declared["clocks"], declared)
            except ModelError as error:
                where = Points(sizes).describe(sizes, 0).strip()
                raise type(error)(f"{error} ({where})", error.place) from None
            while len(members) > _MEMBERS or sum(len(m.states) for m in members.values()) > _KEPT:
                del members[next(iter(members))]
            members[key] = member
        return members[key]

    def members(self, points: Points) -> Iterator[tuple[Indices, Self]]:
        """The points that share their sizes, each time with the member for those."""
        for which in points.alike(self.sizes).values():
            yield which, self.member(points.at(which[0], self.sizes))

    def written_out(self) -> dict[str, Any]:
        """A declaration that lists the states and the transitions, also of a family's member.

        It keeps every parameter and clock, though in a member some may have fallen out of use.
        """
        described, declared = self.graph.descriptions, self._heading()
        for name, clock in self.clocks.items():
            if isinstance(clock.paused_in, str):
                still = self.graph.mask(clock.paused_in, ("clocks", name, "paused_in"))
                declared["clocks"][name]["paused_in"] = list(self._named(still))
        return declared | {
            "states": dict.fromkeys(self.states, "") | described if described else [*self.states],
            "initial": self.initial,
            "up": list(self.up),
            "failed": list(self.failed),
            "transitions": [transition.declaration() for transition in self.transitions],
            "measures": {
                name: declaration(measure, self.graph)
                for name, measure in self.measures.items()
                if name not in RESERVED
            },
        }

    def _heading(self) -> dict[str, Any]:
        """The keys of a declaration that name no variable."""
        return {
            "name": self.name,
            "time": self.time,
            "parameters": self.scope.declaration(),
            "clocks": {name: clock.declaration() for name, clock in self.clocks.items()},
        }

    def _named(self, mask: Mask) -> tuple[str, ...]:
        """The states at which a mask is true."""
        return tuple(self.states[i] for i in np.flatnonzero(mask))

    @cached_property
    def transitions(self) -> tuple[Transition, ...]:
        """The transitions, in the order of their declaration; in a family, state by state."""
        ends = (
            [self.states[i] for i in end[: self._declared].tolist()]
            for end in (self.source, self.target)
        )
        columns = self.graph.fields
        if self.variables:
            rules = self.graph.rule.tolist()
            columns = {key: [column[rule] for rule in rules] for key, column in columns.items()}
            text = cache(lambda row: self.weights.expressions[row].text)
            for key in ("rate", "probability"):
                pairs = zip(columns[key], self.weights.declared_row.tolist(), strict=True)
                columns[key] = [None if typed is None else text(row) for typed, row in pairs]
        return tuple(map(Transition, *ends, *(columns[key] for key in DEFAULTS)))

    @property
    def start(self) -> int:
        """The state at time 0, for a method that needs there to be just one."""
        if len(self.starts) > 1:
            raise Unsupported("this needs one initial state, not a distribution", ("initial",))
        return int(self.starts[0])

    @property
    def up(self) -> tuple[str, ...]:
        """The states that ``availability`` counts."""
        return self._named(self.is_up)

    @property
    def failed(self) -> tuple[str, ...]:
        """The states that end ``mtsf``."""
        return self._named(self.is_failed)

    @cached_property
    def dynamics(self) -> list[Expression]:
        """Few expressions that name every parameter on which the moves rest, in any member."""
        ones = dict.fromkeys(self.scope.variables, parse(1))
        return [
            *(weight.substitute(ones) for weight in self.weights.of_rules),
            *self.weights.expressions.samples(),
            *(argument for clock in self.clocks.values() for argument in clock.arguments.values()),
            *map(parse, self.sizes),
        ]

    def __eq__(self, other: object) -> bool:
        """Models are equal if they declare the same, however their numbers were written."""
        return self._meaning() == other._meaning() if isinstance(other, System) else NotImplemented

    def __hash__(self) -> int:
        return hash((self.name, self.states))

    def _meaning(self) -> dict[str, Any]:
        """The declaration, with the steps of each weight in the place of its text."""
        if self.variables:
            return self.declaration()
        weights = self.weights
        steps = [weights.expressions[row].steps for row in (*weights.row, *weights.initial)]
        moves = [(*t[:2], t.clock, bool(t.restart), str(t.event)) for t in self.transitions]
        return self.declaration() | {"transitions": (moves, steps), "initial": [*self.starts]}

    def declaration(self) -> dict[str, Any]:
        """Plain data from which the constructor builds the same system."""
        return self._heading() | deepcopy(self._family) if self.variables else self.written_out()

    def replace(self, **changes: Any) -> Self:
        """A copy with some arguments of the constructor replaced.

        ``parameters`` and ``clocks`` are merged into the present ones, and those of the present
        ones that fall out of use are dropped. ``failed`` follows ``up`` if it was all other states.
        """
        declared = self.declaration()
        if not self.variables and (self.is_failed != self.is_up).all():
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
        """Refuse values that make a rate, probability or clock invalid. Return the weights.

        Points of other sizes are checked too, but their weights are not this system's: with any
        such point, the table has no rows.
        """
        given = self._sizes.keys() & points.floats
        if any(np.any(points.floats[k] != float(self._sizes[k])) for k in given):
            for which, member in self.members(points):
                member.check(points.take(which))
            return np.empty((0, points.count))
        for clock in self.clocks.values():
            clock.values(points)
        return self.weights.table(points)

    def expression(self, source: object) -> Expression:
        """Parse an expression in the parameters and the measures."""
        return self.measures.checked(self.scope.read(source, measures=self.measures))


def counting_steps(system: System, expressions: Iterable[Expression]) -> set[str]:
    """In discrete time, the parameters that give these expressions a horizon. They are whole."""
    if not system.discrete:
        return set()
    names = (name for e in expressions for name in system.measures.written_out(e).names)
    timed = (q.argument for q in names if isinstance(q, Query) and q.function != "life")
    return {name for time in timed if time for name in time.names}


def checked_times(system: System, times: Iterable[float] | float) -> Floats:
    """Times that the system can be observed at."""
    checked = as_floats(times, "times").ravel()
    if (wrong := checked[~((checked >= 0) & (checked < 1e200))]).size:
        raise ModelError(f"a time must be from 0 to 1e200, not {wrong[0]}")
    if system.discrete and (wrong := checked[checked % 1 != 0]).size:
        raise ModelError(f"in discrete time a time is a whole number of steps, not {wrong[0]}")
    return checked
