r"""State elimination without subtraction (Grassmann, Taksar and Heyman, 1985).

Taking state $k$ out of a chain reroutes every path through it,

$$ w_{ij} \leftarrow w_{ij} + w_{ik} w_{kj} / s_k, \qquad s_k = \sum_{j \ne k} w_{kj}, $$

and its weight in the long run is then $x_k = \sum_i x_i w_{ik} / s_k$. The sum $s_k$ stands where
Gaussian elimination has $1 - p_{kk}$. Nothing cancels, so the smallest $x_k$ has as many right
digits as the largest.

States with no move between them are taken out together, so a long chain needs few rounds of
array operations. Once removal starts to add more moves than it takes away, `blocks` finishes in
dense blocks.
"""

from typing import NamedTuple

import numpy as np

from ...model import Indices, Mask, Unsupported
from ..arithmetic.arrays import Array, filled, is_exact, over, stacked, sum_by, times
from .blocks import balance_in_blocks

_FEW = 48
"""Up to this many states, the rounds go on however the chain fills in: blocks need more set-up."""
_MOST_EXACT_MOVES = 20_000
"""Fractions have no dense blocks, so a chain that fills in with more moves than this is refused."""


class Chain(NamedTuple):
    """Moves between ``size`` states. Move ``k`` weighs ``table[row[k]]``, a value per point.

    Picking moves therefore copies no weights, which in a sweep are most of the memory.
    """

    size: int
    source: Indices
    target: Indices
    table: Array
    row: Indices

    def only(self, moves: Indices) -> "Chain":
        """The chain with some of its moves."""
        return Chain(self.size, self.source[moves], self.target[moves], self.table, self.row[moves])


class _Round(NamedTuple):
    """What is needed to put the states of one round back.

    The moves into the removed states are listed, and ``leaving`` has their $s_k$. Each state has
    its ``position`` in a list of those that stay, followed by those that were removed.
    """

    position: Indices
    source: Indices
    target: Indices
    weight: Array
    leaving: Array


def balance(chain: Chain, last: int = 0) -> Array:
    """Weights, up to a factor, at which the flow into each state equals the flow out of it.

    The chain must be irreducible, and its weights positive. State ``last`` is never removed.

    >>> rates = np.array([[1.0], [4.0]])
    >>> x = balance(Chain(2, np.array([0, 1]), np.array([1, 0]), rates, np.arange(2)))
    >>> (x / x.sum()).ravel().tolist()
    [0.8, 0.2]
    """
    rounds, like = [], chain.table
    chain = _merged(chain)
    x = filled(like, 1, 1)
    while chain.size > 1:
        chosen, fills = _cheap_and_apart(chain, last)
        if fills and chain.size > _FEW and chain.table.dtype == float:
            x = balance_in_blocks(*chain[:3], chain.table[chain.row], last)
            break
        if fills and is_exact(chain.table) and len(chain.source) > _MOST_EXACT_MOVES:
            raise Unsupported("the states are too interlinked for exact results; solve in floats")
        chain, done = _remove(chain, chosen)
        last = done.position[last]
        rounds.append(done)
    for position, source, target, weight, leaving in reversed(rounds):
        arriving = sum_by(times(x[source], weight), target, len(leaving))
        x = stacked(x, over(arriving, leaving))[position]
    return x


def _merged(chain: Chain) -> Chain:
    """Drop loops, add up parallel moves, and sort by source."""
    size, source, target, table, row = chain
    key = source * size + target
    order = np.flatnonzero(source != target)
    order = order[np.argsort(key[order], kind="stable")]
    key = key[order]
    first = np.ones(len(key), bool)
    first[1:] = key[1:] != key[:-1]
    if first.all():
        return chain.only(order)
    sums = sum_by(table, np.cumsum(first) - 1, int(first.sum()), row[order])
    return Chain(size, source[order[first]], target[order[first]], sums, np.arange(len(sums)))


def _cheap_and_apart(chain: Chain, last: int) -> tuple[Mask, bool]:
    """Some states to remove, no two of them neighbours, and whether they fill the chain in.

    Removing a state adds a move for each pair of an entry and an exit (Markowitz's count). The
    candidates are the cheapest quarter, and all that are nearly as cheap as the cheapest or as a
    state on a path. The chain fills in if they add 1.6 times the moves that they take away. These
    numbers come from trials, and trade the number of rounds against the number of moves.
    """
    size, source, target = chain[:3]
    out, into = np.bincount(source, minlength=size), np.bincount(target, minlength=size)
    cost = out * into
    cost[last] = cost.max() + 1
    sample = np.sort(cost[:: 1 + 2 * (size // 1000)])
    chosen: Mask = cost <= max(2 * cost.min(), 4, sample[len(sample) // 4])
    # A golden-ratio scramble breaks ties: in index order, a path would lose one state a round.
    rank = cost + np.arange(size) * 0.6180339887498949 % 1
    chosen[np.where(rank[source] > rank[target], source, target)] = False
    chosen[last] = False
    return chosen, bool(cost[chosen].sum() > 1.6 * (out + into)[chosen].sum())


def _remove(chain: Chain, removed: Mask) -> tuple[Chain, _Round]:
    """Reroute the paths through some states, of which no two are neighbours."""
    size, source, target, table, row = chain
    count = int(removed.sum())
    left = size - count
    position = np.where(removed, left + np.cumsum(removed), np.cumsum(~removed)) - 1
    exits, enters = removed[source], removed[target]
    out, into, rest = map(np.flatnonzero, (exits, enters, ~(exits | enters)))
    source, target = position[source], position[target]
    owner, through = source[out] - left, target[into] - left
    leaving = sum_by(table, owner, count, row[out])
    done = _Round(position, source[into], through, table[row[into]], leaving)

    # Pair each move into a removed state (first) with each move out of it (second).
    fan = np.bincount(owner, minlength=count)
    repeats = fan[through]
    first = np.repeat(np.arange(len(into)), repeats)
    offset = np.cumsum(fan)[through] - np.cumsum(repeats)
    second = out[offset[first] + np.arange(len(first))]
    onward = done.source[first] != target[second]
    first, second = first[onward], second[onward]
    rerouted = times(done.weight[first], over(table[row[second]], leaving[through[first]]))
    smaller = Chain(
        left,
        np.concatenate([source[rest], done.source[first]]),
        np.concatenate([target[rest], target[second]]),
        stacked(table[row[rest]], rerouted),
        np.arange(len(rest) + len(first)),
    )
    return _merged(smaller), done
