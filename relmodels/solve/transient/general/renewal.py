r"""The Markov renewal equations in Laplace space, for the periods that the schedule leaves.

With the chances $\alpha$ at time 0, let $x(s)$ be the transform of the rate at which periods start
in each state. Then

$$ x = \alpha + x \hat K, \qquad \text{and the slots have the transforms } x \tilde E. $$

Discounting at the rate $s$ is the same as being sent back to the start at that rate. A period from
$i$ either ends or is sent back, so $1 - \sum_j \hat K_{ij} = s \sum_j \tilde E_{ij}$, with $j$ over
the states. That sum is the weight of a move to one more node, the *restart*, from which $\alpha$
leads on. So $x$ is the balance of a chain with complex weights, and ``markov.eliminate`` finds it
with no subtraction from 1.

Each state is two nodes of that chain: as reached on the schedule, by fixed times alone, and as
reached otherwise. Only the second kind is added up. The schedule's part is thus left out, and not
subtracted, so a tiny result keeps its digits. This device is our own.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from ....model import Floats, Indices, Mask, adjacency
from ...arithmetic.arrays import sum_by
from ...markov.eliminate import Chain, balance
from ...markov.kernel import CONTINUES
from ...markov.longrun import reachable
from .kernels import KernelOverTime

_CELLS = 2_000_000
"""The numbers that are held at once for a batch of values of s, unless it has only 16."""
_MOST_GROWTH = 1e3
"""A real s is given up once cancellation costs three digits."""


class Earnings(NamedTuple):
    """[reward, slot]: the weights of a slot's value at t, and of its integral up to t."""

    now: csr_array
    so_far: csr_array

    def only(self, rewards: Indices) -> "Earnings":
        return Earnings(self.now[rewards], self.so_far[rewards])


class RewardTransform(NamedTuple):
    """``value`` is [reward, s], and the others are [s].

    A real s is ``sound`` if the sums over the periods converge there. Left of 0 the restarts are
    negative and cancel against the moves, which multiplies the rounding errors by ``growth``.
    """

    value: Any
    sound: Mask
    growth: Floats


class Renewal:
    """``scheduled`` marks the origins that the schedule takes, and ``final`` those never left."""

    def __init__(
        self,
        kernels: Sequence[KernelOverTime],
        start: Floats,
        scheduled: Mask,
        final: Mask,
        slots: int,
    ) -> None:
        self._kernels, self._slots, size = kernels, slots, len(start)
        columns = ((k.origin, k.slot, k.to, k.delay, k.atomic, k.fixed[1].any(0)) for k in kernels)
        origin, slot, to, delay, atomic, fires = map(np.concatenate, zip(*columns, strict=True))
        # A reach of 0, as under a pause, says nothing about the transform.
        reach = np.concatenate([np.full(len(k.slot), k.reach or np.inf) for k in kernels])
        first = np.flatnonzero(start)
        self._origin, self._slot, self._start = origin, slot, start[first]
        self.work = sum(len(kernel.slot) * kernel.cost for kernel in kernels)

        # State i is node i off the schedule, and node size + i on it. The last is the restart.
        # The weights will be in a table: the entries, the chances at 0, and each state's restart.
        node, restart, ends = np.arange(size) + size * scheduled, 2 * size, to != CONTINUES
        off, on = np.flatnonzero(ends), np.flatnonzero(ends & (fires | ~atomic))
        source = np.r_[origin[off], size + origin[on], np.full(len(first), restart)]
        target = np.r_[to[off], np.where(atomic, node[to], to)[on], node[first]]
        rows = np.r_[off, on, len(to) + np.arange(len(first))]

        # A node can be entered only between its shortest and its longest path from the restart.
        earliest = _shortest(source, target, np.r_[delay, 0 * first][rows], restart)
        source, target, rows = np.array([source, target, rows])[:, earliest[source] < np.inf]
        moves = adjacency(restart + 1, source, target)
        label = connected_components(moves, connection="strong")[1]
        endless = reachable(moves, source[label[source] == label[target]])
        rest, longest = ~endless[target], np.r_[reach, 0 * first][rows]
        latest = -_shortest(source[rest], target[rest], -longest[rest], restart)
        latest[endless], self._loops = np.inf, endless.any()
        self.earliest, self.latest = np.full(slots, np.inf), np.zeros(slots)
        """Only between these times can each slot get anything from these periods."""
        np.minimum.at(self.earliest, slot, earliest[origin] + delay)
        np.fmax.at(self.latest, slot, latest[origin] + reach)

        self._nodes = np.flatnonzero(earliest < np.inf)
        entered = self._nodes[:-1]
        pairs = np.r_[source, entered], np.r_[target, np.full(len(entered), restart)]
        self._source, self._target = np.searchsorted(self._nodes, pairs)
        self._rows = np.r_[rows, len(to) + len(first) + entered % size]
        self._passing = ~final & np.isin(np.arange(size), entered % size)

    def transform(
        self, s: Any, t: float, deep: bool, earnings: Earnings, perturbed: bool = False
    ) -> RewardTransform:
        """That of a function which is the true one until ``t``.

        If ``perturbed``, the kernel is off by all that it may be, which shows what that error does.
        """
        s = s + 0j  # real weights would be taken for positive, and widened if out of range
        batches = np.array_split(s, min(len(s) * self.work // _CELLS, len(s) // 16) + 1)
        found = [self._batch(batch, t, deep, earnings, perturbed) for batch in batches]
        return RewardTransform(*map(np.hstack, zip(*found, strict=True)))

    def _batch(
        self, s: Any, t: float, deep: bool, earnings: Earnings, perturbed: bool
    ) -> RewardTransform:
        size = len(self._passing)
        stays = self._slot < size
        found = [np.broadcast_arrays(*kernel.discounted(s, t, deep)) for kernel in self._kernels]
        entries, cut, error = map(np.vstack, zip(*found, strict=True))
        if perturbed:  # unevenly, since a factor that all entries share would cancel
            entries += error * np.where(stays, 1, 2)[:, None]
        restarts = sum_by(s * entries[stays] + cut[stays], self._origin[stays], size)
        table = np.vstack([entries, self._start[:, None] + 0 * s, restarts])
        chain = Chain(len(self._nodes), self._source, self._target, table, self._rows)
        x = np.zeros((2 * size + 1, len(s)), complex)
        if deep and not self._loops:
            x[self._nodes], growth = _forward(chain), np.ones(len(s))
        else:
            x[self._nodes] = balance(chain, chain.size - 1)
            x, growth = x / x[-1], abs(restarts[self._passing]).max(axis=0, initial=1)
        earned = sum_by(x[self._origin] * entries, self._slot, self._slots)
        # Left of a pole, some visits or times come out negative.
        sound = (x.real >= 0).all(axis=0) & (growth < _MOST_GROWTH)
        sound &= (entries[stays & self._passing[self._origin]].real >= -1e-9 * t).all(axis=0)
        return RewardTransform(earnings.now @ earned + earnings.so_far @ earned / s, sound, growth)


def _forward(chain: Chain) -> Any:
    """The visits from the last node of a chain without loops, by forward substitution.

    This needs no restarts, so nothing cancels left of 0 either.
    """
    last = chain.size - 1
    x = np.zeros((chain.size, chain.table.shape[1]), complex)
    x[last], left = 1, chain.only(np.flatnonzero(chain.target != last))
    while left.source.size:
        ready = ~np.isin(left.source, left.target)
        np.add.at(x, left.target[ready], x[left.source[ready]] * left.table[left.row[ready]])
        left = left.only(np.flatnonzero(~ready))
    return x


def _shortest(source: Indices, target: Indices, lengths: Floats, last: int) -> Floats:
    """The shortest paths from the last node, by the method of Bellman and Ford.

    SciPy's routines would add up parallel moves, and many lengths here are 0 or infinite.
    """
    paths = np.r_[np.full(last, np.inf), 0]
    while (shorter := paths[source] + lengths < paths[target]).any():
        np.minimum.at(paths, target[shorter], paths[source[shorter]] + lengths[shorter])
    return paths
