r"""The same elimination in dense blocks, for chains in which removing states adds many moves.

A group $E$ of states is removed at once, together with the states $R$ that it touches:
$W_{RR} \leftarrow W_{RR} + W_{RE}\, N\, W_{ER}$, where $N$ holds the mean times spent in $E$. Each
factor is non-negative and $N$ is found without subtraction, so the digits are kept while the work
goes to matrix products.
"""

from typing import NamedTuple

import numpy as np

from ...model.errors import Unsupported
from ...model.values import Indices
from ..arithmetic.arrays import Array, beside, narrowed, plus, product, stacked, total, written
from ..arithmetic.wide import Wide
from .dissect import dissect

MAX_FRONT = 16_000
"""States in one dense block, which then takes 2 GB."""
_PANEL = 512
_SMALL = 24


class _Front(NamedTuple):
    """A group and all that it touches, numbered in the order of removal."""

    states: Indices
    removed: int
    moves: Indices
    children: list[int]


def balance_in_blocks(
    size: int, source: Indices, target: Indices, weight: Array, last: int
) -> Array:
    """As `eliminate.balance`, for moves that are distinct and are no loops."""
    groups = dissect(size, source, target, last)
    position = np.argsort(np.concatenate([*groups, [last]]))
    source, target = position[source], position[target]
    fronts = _plan([len(group) for group in groups], source, target)
    columns = [_solve(fronts, source, target, weight[:, i]) for i in range(weight.shape[1])]
    return beside(*columns)[position]


def _plan(sizes: list[int], source: Indices, target: Indices) -> list[_Front]:
    ends = np.cumsum(sizes)
    owner = np.searchsorted(ends, np.minimum(source, target), "right")
    order = np.argsort(owner, kind="stable")
    owned = np.split(order, np.searchsorted(owner[order], np.arange(1, len(sizes))))
    fronts: list[_Front] = []
    children: list[list[int]] = [[] for _ in range(len(sizes) + 1)]
    for number, (size, end, moves) in enumerate(zip(sizes, ends, owned, strict=True)):
        inherited = (fronts[c].states[fronts[c].removed :] for c in children[number])
        states = np.unique(
            np.concatenate([np.arange(end - size, end), source[moves], target[moves], *inherited])
        )
        if len(states) > MAX_FRONT:
            raise Unsupported(
                f"the states are so interlinked that {len(states):,} would have to be solved "
                f"together, and the limit is {MAX_FRONT:,}; merge like units, or use simulate"
            )
        fronts.append(_Front(states, size, moves, children[number]))
        children[np.searchsorted(ends, states[size], "right")].append(number)
    return fronts


def _solve(fronts: list[_Front], source: Indices, target: Indices, weight: Array) -> Array:
    left: dict[int, Array] = {}
    back = []
    for number, (states, removed, moves, children) in enumerate(fronts):
        at = np.searchsorted(states, source[moves]), np.searchsorted(states, target[moves])
        block = written(np.zeros((len(states),) * 2), at, narrowed(weight[moves]))
        for child in children:
            inside = np.searchsorted(states, fronts[child].states[fronts[child].removed :])
            cells = np.ix_(inside, inside)
            block = written(block, cells, plus(block[cells], left.pop(child)))
        for first in range(0, removed, _PANEL):
            count = min(_PANEL, removed - first)
            visits, block = _remove(block, count)
            back.append((states[first : first + count], states[first + count :], visits))
        left[number] = block
    size = int(fronts[-1].states[-1]) + 1
    x = np.ones((1, size))
    for group, rest, visits in reversed(back):
        x = written(x, (slice(None), group), product(x[:, rest], visits))
    return x.T


def _remove(block: Array, count: int) -> tuple[Array, Array]:
    """Remove the first states: the time in each per unit time in each other, and what is left."""
    onward = block[:count, count:]
    visits = product(block[count:, :count], _times(block[:count, :count], total(onward.T)[:, None]))
    rest = plus(product(visits, onward), block[count:, count:])
    return visits, narrowed(written(rest, np.diag_indices(len(rest)), 0.0))


def _times(moves: Array, exits: Array) -> Array:
    """The mean time in each state before an exit, from each state."""
    size = len(moves)
    if size <= _SMALL:
        return _by_rows(moves, exits)
    a, b = slice(size // 2), slice(size // 2, None)
    first = _times(moves[a, a], plus(exits[a], total(moves[a, b].T)[:, None]))
    into, out = product(moves[b, a], first), product(first, moves[a, b])
    second = _times(
        plus(moves[b, b], product(into, moves[a, b])), plus(exits[b], product(into, exits[a]))
    )
    returning = product(second, into)
    top = beside(plus(first, product(out, returning)), product(out, second))
    return stacked(top, beside(returning, second))


def _by_rows(moves: Array, exits: Array) -> Array:
    """Gauss-Jordan elimination, with each pivot the sum of what still leaves its state."""
    size = len(moves)
    table = beside(moves, exits, np.eye(size))
    try:
        with np.errstate(over="raise", under="raise"):
            return narrowed(_pivoted(table, size))
    except FloatingPointError:
        return narrowed(_pivoted(Wide.of(table), size))


def _pivoted(table: Array, size: int) -> Array:
    for j in range(size):
        row = table[j, 1:] / table[j, 1 : size + 1 - j].sum(axis=0)
        table = table[:, 1:] + table[:, :1] * row
        table[j] = row
    return table[:, 1:]
