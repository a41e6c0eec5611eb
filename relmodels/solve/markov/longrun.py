r"""Long-run measures and the MTSF of a kernel, in any arithmetic.

The origins of successive regeneration periods form a Markov chain. Let $x_i$ be its stationary
weights, and $m_{ij}$ the mean time that a period from $i$ spends in state $j$. By the theorem of
renewal and reward, the long-run fraction of time in $j$ is

$$ \sum_i x_i m_{ij} \Big/ \sum_{i,k} x_i m_{ik}, $$

and the rate of a transition has its mean number of firings in the place of $m_{ij}$.

Questions about first passage become questions about balance by one device: send the system back
to its initial state whenever it arrives. The MTSF is then the time that passes per failure, and
the chance of ending in a closed class is that class's share of the arrivals.

Arrays of numbers have a row for each state or move, and a column for each point.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ...model import Indices, Mask, adjacency
from ..arithmetic.arrays import Array, filled, over, stacked, sum_by, times, total
from .eliminate import Chain, balance
from .kernel import CONTINUES, Kernel


class Initial(NamedTuple):
    """The states at time 0. If there are several, their ``chances``, none of which is zero."""

    states: Indices
    chances: Array | None = None


class LongRun(NamedTuple):
    """Periods begun in each state per unit time, and the fraction of time in each state."""

    kernel: Kernel
    periods: Array
    occupancy: Array

    def count(self, transitions: Indices) -> Array:
        """Firings of some transitions per unit time."""
        rows = np.flatnonzero(np.isin(self.kernel.transition, transitions))
        return total(times(self.periods[self.kernel.origin[rows]], self.kernel.firings[rows]))


def reachable(moves: csr_array, start: int | Indices) -> Mask:
    """The states to which some path leads from a ``start``, itself included."""
    mask = np.zeros(moves.shape[0], bool)
    for state in np.atleast_1d(start):
        if not mask[state]:
            mask[breadth_first_order(moves, state, return_predecessors=False)] = True
    return mask


def long_run(kernel: Kernel, size: int, initial: Initial) -> LongRun:
    """Time averages. Closed classes are weighted by the chance of reaching them."""
    chain, start = _embedded(kernel, np.ones(size, bool), initial)
    label, closed, reached = classes(*chain[:3], start)
    ends = np.unique(label[closed & reached])
    if len(ends) > 1:
        _, arrivals, where = _restarted(chain, reached & ~closed, start)
        chance = over(
            sum_by(arrivals, np.searchsorted(ends, label[where]), len(ends)), total(arrivals)
        )
    members, parts = [], []
    for number, name in enumerate(ends):
        inside = label == name
        members.append(np.flatnonzero(inside))
        x = balance(_within(chain, inside, start))
        x = over(x, _duration(kernel, x, inside[:size]))
        parts.append(times(x, chance[number]) if len(ends) > 1 else x)
    everywhere = len(members[0]) == size
    periods = parts[0] if everywhere else sum_by(stacked(*parts), np.concatenate(members), size)
    return _with_occupancy(kernel, periods)


def _with_occupancy(kernel: Kernel, periods: Array) -> LongRun:
    """Add the time in each state that some numbers of periods from each state bring."""
    if kernel.is_markov:
        return LongRun(kernel, periods, periods)
    stays = times(periods[kernel.stay_origin], kernel.time)
    return LongRun(kernel, periods, sum_by(stays, kernel.stay_state, len(periods)))


class Passage(NamedTuple):
    """The periods begun in the ``working`` states, up to a factor, for so many ``ends``.

    A passage ends at a failure, or on entering one of the states that are ``safe`` for ever.
    """

    kernel: Kernel
    working: Mask
    periods: Array
    ends: Array
    safe: Mask

    def mean(self) -> Array:
        """The time that it takes."""
        return over(_duration(self.kernel, self.periods, self.working), self.ends)

    def totals(self) -> LongRun:
        """The periods begun, and the time spent, in each state over one passage."""
        periods = over(self.periods, self.ends)
        return _with_occupancy(
            self.kernel, sum_by(periods, np.flatnonzero(self.working), len(self.working))
        )


def first_passage(kernel: Kernel, failed: Mask, initial: Initial) -> Passage:
    """What comes before the first failure. Entering a failed state must end a period."""
    size = len(failed)
    chain, start = _embedded(kernel, ~failed, initial)
    _, closed, reached = classes(*chain[:3], start)
    alive = reached & ~np.r_[failed, False][: chain.size]
    working = alive & ~closed
    x, ends = filled(kernel.time, 0, 0), filled(kernel.time, 1, 1)
    if working[start]:
        x, ends, _ = _restarted(chain, working, start)
    working = working[:size]
    return Passage(kernel, working, x[: working.sum()], total(ends), (alive & closed)[:size])


def _embedded(kernel: Kernel, origins: Mask, initial: Initial) -> tuple[Chain, int]:
    """The moves from some origins to the next period's, and the state at which they start.

    An initial distribution becomes one more state, which leads to its states and takes no time.
    """
    rows = np.flatnonzero((kernel.destination != CONTINUES) & origins[kernel.origin])
    size, source, target = len(origins), kernel.origin[rows], kernel.destination[rows]
    states, chances = initial
    if chances is None:
        return Chain(size, source, target, kernel.firings, rows), int(states[0])
    source, target = np.r_[source, np.full(len(states), size)], np.r_[target, states]
    table = stacked(kernel.firings[rows], chances)
    return Chain(size + 1, source, target, table, np.arange(len(table))), size


def _duration(kernel: Kernel, periods: Array, origins: Mask) -> Array:
    """The time that some numbers of periods from some origins take."""
    if kernel.is_markov:
        return total(periods)
    length = sum_by(kernel.time, kernel.stay_origin, len(origins))
    return total(times(periods, length[origins]))


def classes(
    size: int, source: Indices, target: Indices, start: int | Indices
) -> tuple[Indices, Mask, Mask]:
    """Each state's communicating class, whether that is closed, and whether it is reached."""
    moves = adjacency(size, source, target)
    count, label = connected_components(moves, connection="strong")
    if count == 1:
        return label, label == 0, label == 0
    closed = np.ones(count, bool)
    leaves = label[source] != label[target]
    closed[label[source[leaves]]] = False
    return label, closed[label], reachable(moves, start)


def _within(chain: Chain, inside: Mask, start: int) -> Chain:
    """The chain on some states, with the moves that leave them sent to ``start``."""
    if inside.all():
        return chain
    _, source, target, table, row = chain.only(np.flatnonzero(inside[chain.source]))
    number = np.cumsum(inside) - 1
    target = np.where(inside[target], target, start)
    return Chain(int(inside.sum()), number[source], number[target], table, row)


def _restarted(chain: Chain, inside: Mask, start: int) -> tuple[Array, Array, Indices]:
    """Balance with exits sent to ``start``: the weights, each exit's flow, and where it led."""
    x = balance(_within(chain, inside, start))
    exits = np.flatnonzero(inside[chain.source] & ~inside[chain.target])
    number = np.cumsum(inside) - 1
    flows = times(x[number[chain.source[exits]]], chain.table[chain.row[exits]])
    return x, flows, chain.target[exits]
