r"""State elimination without subtraction (Grassmann, Taksar and Heyman, 1985).

Taking state $k$ out of a chain reroutes every path through it,

$$ w_{ij} \leftarrow w_{ij} + w_{ik} w_{kj} / s_k, \qquad s_k = \sum_{j \ne k} w_{kj}, $$

and its weight in the long run is then $x_k = \sum_i x_i w_{ik} / s_k$. The sum $s_k$ stands where
Gaussian elimination has $1 - p_{kk}$. Nothing cancels, so the smallest $x_k$ has as many right
digits as the largest.

States with no move between them are taken out together, so a long chain needs few rounds of
array operations.
"""

from typing import NamedTuple

import numpy as np

from ..model.values import Indices, Mask
from .arrays import Array, filled, over, stacked, sum_by, times


class Chain(NamedTuple):
    """Moves between ``size`` states. ``weight`` has a row per move and a column per point."""

    size: int
    source: Indices
    target: Indices
    weight: Array


class _Round(NamedTuple):
    """What is needed to put the states of one round back."""

    removed: Mask
    source: Indices
    target: Indices
    weight: Array
    leaving: Array


def balance(chain: Chain, last: int = 0) -> Array:
    """Weights, up to a factor, at which the flow into each state equals the flow out of it.

    The chain must be irreducible, and its weights positive. State ``last`` is never removed.

    >>> rates = np.array([[1.0], [4.0]])
    >>> x = balance(Chain(2, np.array([0, 1]), np.array([1, 0]), rates))
    >>> (x / x.sum()).ravel().tolist()
    [0.8, 0.2]
    """
    rounds = []
    chain = _merged(chain)
    while chain.size > 1:
        chain, done = _remove(chain, _cheap_and_apart(chain, last))
        last -= int(done.removed[:last].sum())
        rounds.append(done)
    x = filled(chain.weight, 1, 1)
    for removed, source, target, weight, leaving in reversed(rounds):
        arriving = sum_by(times(x[source], weight), target, len(leaving))
        position = np.where(removed, len(x) + np.cumsum(removed), np.cumsum(~removed)) - 1
        x = stacked(x, over(arriving, leaving))[position]
    return x


def _merged(chain: Chain) -> Chain:
    """Drop loops, add up parallel moves, and sort by source."""
    size, source, target, weight = chain
    key = source * size + target
    order = np.flatnonzero(source != target)
    order = order[np.argsort(key[order], kind="stable")]
    key = key[order]
    first = np.ones(len(key), bool)
    first[1:] = key[1:] != key[:-1]
    weight = weight[order]
    if not first.all():
        weight = sum_by(weight, np.cumsum(first) - 1, int(first.sum()))
        order = order[first]
    return Chain(size, source[order], target[order], weight)


def _cheap_and_apart(chain: Chain, last: int) -> Mask:
    """States whose removal adds few moves, no two of them neighbours."""
    size, source, target, _ = chain
    cost = np.bincount(source, minlength=size) * np.bincount(target, minlength=size)
    cost[last] = cost.max() + 1
    chosen: Mask = cost <= max(2 * cost.min(), 4, np.partition(cost, size // 4)[size // 4])
    # A golden-ratio scramble breaks ties: in index order, a path would lose one state a round.
    rank = cost + np.arange(size) * 0.6180339887498949 % 1
    chosen[np.where(rank[source] > rank[target], source, target)] = False
    chosen[last] = False
    return chosen


def _remove(chain: Chain, removed: Mask) -> tuple[Chain, _Round]:
    size, source, target, weight = chain
    count = int(removed.sum())
    number = np.where(removed, np.cumsum(removed), np.cumsum(~removed)) - 1
    exits, enters = removed[source], removed[target]
    out, into, rest = (np.flatnonzero(mask) for mask in (exits, enters, ~(exits | enters)))
    source, target = number[source], number[target]
    owner, through, outgoing = source[out], target[into], weight[out]
    leaving = sum_by(outgoing, owner, count)
    done = _Round(removed, source[into], through, weight[into], leaving)

    # Pair each move into a removed state with each move out of it.
    fan = np.bincount(owner, minlength=count)
    repeats = fan[through]
    first = np.repeat(np.arange(len(into)), repeats)
    offset = (np.cumsum(fan) - fan)[through] - (np.cumsum(repeats) - repeats)
    second = offset[first] + np.arange(len(first))
    onward = done.source[first] != target[out][second]
    first, second = first[onward], second[onward]
    rerouted = times(done.weight[first], over(outgoing, leaving[owner])[second])
    smaller = Chain(
        size - count,
        np.concatenate([source[rest], done.source[first]]),
        np.concatenate([target[rest], target[out][second]]),
        stacked(weight[rest], rerouted),
    )
    return _merged(smaller), done
