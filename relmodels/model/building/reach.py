"""The states that can be reached, where a state is a point of whole numbers in a box.

Going from neighbour to neighbour would cost a round of array operations per step of the longest
path. So each round proposes many candidates, applies the rules to all of them in arrays, and keeps
those that a breadth-first search of their graph reaches. The search is SciPy's
``breadth_first_order``, and the choice of candidates is our own. They are

1. a window of the box, which grows on the sides through which moves leave it. This serves long
   chains and full lattices;
2. once the window is mostly empty, the frontier: the states whose moves are still to be made;
3. while the frontier is thin, also the states that a walk from it meets, one at a time.

Only the arrays decide which states exist. A poor candidate costs time, and nothing else.
"""

import math
import operator
from collections.abc import Callable, Iterable
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..errors import ModelError
from ..expressions.conditions import COMPARISONS, Condition
from ..expressions.expression import FUNCTIONS, OPERATORS, Expression, as_fraction
from ..graph import adjacency
from ..values import Floats, Indices, Mask, Values
from .rule import MAX_STATES

Keys = Any
"""States by their number in a box: 64-bit integers, or Python's own where those would overflow."""
Columns = dict[str, Floats]
"""The values of each variable in some states."""
Move = tuple[Indices, Columns]
"""The states in which a rule applies, and there the new value of each variable that it sets."""
Moves = Callable[[Columns], Iterable[Move]]
Sides = set[tuple[str, str]]
"""Each is a variable, with "low" or "high"."""

_CELLS = 20_000_000
"""States times rules and variables in a window. It bounds the memory."""
_SMALL, _EMPTY = 5000, 64
"""A window may have this many candidates, or this many for each state that has been reached.

More would waste work where the box is mostly empty, and fewer would take more rounds.
"""
_GROWTH = (4096, 256, 64, 16, 4, 2, 1.4)
"""The factors by which a window may grow along a variable. The greatest that fits is taken."""
_CHUNK, _THIN = 20_000, 100
"""The most states of a frontier that go into arrays at once, and the fewest for which that pays."""


class Rule(NamedTuple):
    """Where a transition applies, and the variables that it sets."""

    when: Condition
    assigns: dict[str, Expression]


class Box:
    """A range for each variable. The state x has the key sum_v (x_v - low_v) stride_v.

    The last variable has the stride 1, so keys run in the order of the variables' values.
    """

    def __init__(self, low: dict[str, int], high: dict[str, int]) -> None:
        self.low, self.high = low, high
        self.widths = {name: high[name] - low[name] + 1 for name in low}
        self.strides, self.volume = {}, 1
        for name in reversed(low):
            self.strides[name] = self.volume
            self.volume *= self.widths[name]
        self.dtype = np.int64 if self.volume < 2**62 else object

    def _shift(self, name: str, change: Floats) -> Keys:
        """What a change of one variable adds to a key."""
        return change.astype(np.int64).astype(self.dtype, copy=False) * self.strides[name]

    def keys(self, columns: Columns) -> Keys:
        """The keys of some states."""
        return sum(self._shift(name, columns[name] - low) for name, low in self.low.items())

    def columns(self, keys: Keys) -> Columns:
        """The states that have some keys."""
        return {
            name: (keys // self.strides[name] % self.widths[name]).astype(float) + low
            for name, low in self.low.items()
        }

    def holds(self, name: str, values: Floats) -> Mask:
        """Which values of a variable lie in its range."""
        return (self.low[name] <= values) & (values <= self.high[name])

    def ends(self, keys: Keys, columns: Columns, move: Move) -> tuple[Indices, Keys]:
        """Those of some states from which a rule stays in the box, and the keys of its targets."""
        source, new = move
        inside = np.ones(len(source), bool)
        for name, values in new.items():
            inside &= self.holds(name, values)
        source = source[inside]
        target = keys[source]
        for name, values in new.items():
            target += self._shift(name, values[inside] - columns[name][source])
        return source, target

    def transitions(
        self, keys: Keys, columns: Columns, moves: Moves
    ) -> tuple[Indices, Keys, Indices]:
        """The `ends` of every rule, one rule after another, and the rule of each."""
        none = np.zeros(0, np.intp)
        found = [(none, none, none)]
        for rule, move in enumerate(moves(columns)):
            source, target = self.ends(keys, columns, move)
            found.append((source, target, np.full(len(source), rule)))
        source, target, rules = map(np.concatenate, zip(*found, strict=True))
        return source, target, rules


def reachable(box: Box, starts: Columns, moves: Moves, rules: list[Rule], sizes: Values) -> Keys:
    """The keys of the states, in order. A move that leaves the box is not followed.

    ``moves`` applies the ``rules`` in arrays. A window may pass the limit on states by half, so
    that it can show a model to be too large.
    """
    most = min(_CELLS // (len(rules) + len(starts)), 1.5 * MAX_STATES)
    window = Box(*({k: int(end(v)) for k, v in starts.items()} for end in (min, max)))
    found, sides = starts, set(product(starts, ("low", "high")))
    while sides:
        count = max(map(len, found.values()))
        room = min(most, max(_EMPTY * count, _SMALL))
        wider = (_wider(window, box, sides, factor) for factor in _GROWTH)
        fitting = next((each for each in wider if window.volume < each.volume <= room), None)
        if fitting is None:
            return _by_frontier(box, box.keys(found).tolist(), moves, rules, sizes)
        window = fitting
        found, sides = _in_window(window, starts, moves)
    return box.keys(found)


def _wider(window: Box, box: Box, sides: Sides, factor: float) -> Box:
    """A window that has grown on some sides, as far as the box allows."""
    low, high = window.low.copy(), window.high.copy()
    for name, side in sides:
        more = math.ceil(window.widths[name] * (factor - 1))
        if side == "low":
            low[name] = max(low[name] - more, box.low[name])
        else:
            high[name] = min(high[name] + more, box.high[name])
    return Box(low, high)


def _in_window(window: Box, starts: Columns, moves: Moves) -> tuple[Columns, Sides]:
    """The states that are reached within a window, and the sides through which moves leave it."""
    keys = np.arange(window.volume)
    columns = window.columns(keys)
    ends, leaving = [], []
    for source, new in moves(columns):
        ends.append(np.array(window.ends(keys, columns, (source, new)), np.int32))
        for name, values in new.items():
            leaving.append(((name, "low"), source[values < window.low[name]]))
            leaving.append(((name, "high"), source[values > window.high[name]]))
    reached = _search(window.volume, ends, window.keys(starts))
    _limit(reached.sum())
    found = {name: column[reached] for name, column in columns.items()}
    return found, {side for side, some in leaving if reached[some].any()}


def _limit(count: int) -> None:
    if count > MAX_STATES:
        raise ModelError(f"the variables give more than {MAX_STATES:,} states", ("variables",))


def _search(size: int, ends: list[Any], starts: Indices) -> Mask:
    """Which of ``size`` states are reached. Each of ``ends`` has sources and their targets.

    The search has one root, so the first start is given a move to each of the others.
    """
    moves = np.hstack([*ends, [np.full_like(starts, starts[0]), starts]], dtype=np.int32)
    graph = adjacency(size, *moves)
    reached = np.zeros(size, bool)
    reached[sparse.csgraph.breadth_first_order(graph, starts[0], return_predecessors=False)] = True
    return reached


def _by_frontier(
    box: Box, waiting: list[int], moves: Moves, rules: list[Rule], sizes: Values
) -> Keys:
    """The keys of all the states, from those of some."""
    seen, length = set(waiting), _THIN
    exact: dict[str, Any] = {name: _exact(value) for name, value in sizes.items()}
    functions = [
        (_of_state(when), {name: _of_state(new) for name, new in assigns.items()})
        for when, assigns in rules
    ]

    def walked(keys: list[int]) -> list[int]:
        """The keys of a frontier, and then of the new states that seem to follow it.

        Along a thin path an array would hold one state, and cost a hundred times as much. So a
        state here is a dict of Python's own numbers. Rounding may mislead the walk, as at a tie in
        ``log(x) < 3``. It ends at about ``length`` states, when its own frontier is no longer thin,
        or at a state in which a rule is undefined or leaves the box.
        """
        columns = box.columns(np.array(keys, box.dtype))
        states = {
            key: exact | {name: int(column[at]) for name, column in columns.items()}
            for at, key in enumerate(keys)
        }
        order = keys.copy()
        with suppress(ArithmeticError, ValueError, RecursionError):
            for done, key in enumerate(order):
                if done > length or len(order) > done + 2 * _THIN:
                    break
                state = states[key]
                for applies, assigns in functions:
                    if not applies(state):
                        continue
                    target, moved = state.copy(), key
                    for name, new in assigns.items():
                        value = target[name] = round(new(state))
                        if not box.low[name] <= value <= box.high[name]:
                            return order
                        moved += (value - state[name]) * box.strides[name]
                    if moved not in seen and moved not in states:
                        states[moved] = target
                        order.append(moved)
        return order

    while waiting:
        frontier = waiting[-_CHUNK:]
        del waiting[-_CHUNK:]
        thin = len(frontier) < _THIN
        keys = np.array(walked(frontier) if thin else frontier, box.dtype)
        source, target, _ = box.transitions(keys, box.columns(keys), moves)
        if thin:
            number = {key: at for at, key in enumerate(keys.tolist())}
            # A move to no candidate becomes one to the first, which is a start anyway.
            inner = np.array([number.get(key, 0) for key in target.tolist()], np.intp)
            reached = _search(len(keys), [(source, inner)], np.arange(len(frontier)))
            seen.update(keys[reached].tolist())
            target = target[reached[source]]
            # Walks lengthen while they prove right, so little is wasted on a wrong one.
            length = min(_THIN + 4 * reached.sum(), _CHUNK)
        new = set(target.tolist()) - seen
        seen |= new
        waiting += new
        _limit(len(seen))
    return np.sort(np.array(list(seen), box.dtype))


OfState = Callable[[Values], Any]


def _exact(number: Any) -> int | Fraction:
    """A number as it was typed. Integers are far quicker than fractions."""
    return as_fraction(number) if number % 1 else int(number)


def _power(base: Any, exponent: Any) -> Any:
    """Exact for a whole exponent, unless that could make a very long number."""
    short = isinstance(exponent, int) and abs(exponent) <= 64
    return Fraction(base) ** exponent if short else math.pow(base, exponent)


def _applied(operation: Callable[..., Any], left: OfState, right: OfState | None = None) -> OfState:
    if right is None:
        return lambda state: operation(left(state))
    return lambda state: operation(left(state), right(state))


_ON_NUMBERS: dict[str, Callable[..., Any]] = {
    **OPERATORS,
    **COMPARISONS,
    **{name: getattr(math, name) for name in FUNCTIONS},
    "/": lambda a, b: Fraction(a) / b,
    "^": _power,
    "not": operator.not_,
}
_ON_FUNCTIONS = {sign: partial(_applied, operation) for sign, operation in _ON_NUMBERS.items()}
"""An arithmetic of functions of the state. Evaluating an expression in it builds its function."""


def _of_state(part: Expression | Condition) -> OfState:
    """An expression or a condition as a nest of small functions."""
    if isinstance(part, Expression):
        names = {name: operator.itemgetter(name) for name in part.names}
        return part.evaluate(names, _constant, _ON_FUNCTIONS)
    inner = [*map(_of_state, part.parts)]
    if part.sign in _ON_FUNCTIONS:
        return _ON_FUNCTIONS[part.sign](*inner)
    joined = all if part.sign == "and" else any
    return inner[0] if len(inner) == 1 else lambda state: joined(each(state) for each in inner)


def _constant(number: Fraction) -> OfState:
    value = _exact(number)
    return lambda _: value
