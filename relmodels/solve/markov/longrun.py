"""Long-run measures and the MTSF of a kernel, in any arithmetic.

Questions about first passage become questions about balance by one device: send the system back
to its initial state whenever it arrives. The MTSF is then the time that passes per failure, and
the chance of ending in a closed class is that class's share of the arrivals.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ...model.values import Indices, Mask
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


def graph(size: int, source: Indices, target: Indices) -> csr_array:
    """The moves as SciPy's graph routines take them."""
    return csr_array((np.ones(len(source)), (source, target)), shape=(size, size))


def reachable(moves: csr_array, start: int | Indices) -> Mask:
    """The states to which some path leads from a ``start``, itself included."""
    mask = np.zeros(moves.shape[0], bool)
    for state in np.atleast_1d(start):
        if not mask[state]:
            mask[breadth_first_order(moves, state, return_predecessors=False)] = True
    return mask


def long_run(kernel: Kernel, size: int, initial: Initial) -> LongRun:
    """Time averages. Closed classes are weighted by the chance of reaching them."""
    chain, start = _entered(_moves(kernel, kernel.destination != CONTINUES, size), initial)
    label, closed, reached = classes(chain, start)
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
        x = balance(within(chain, inside, start))
        x = over(x, _duration(kernel, x, inside[:size]))
        parts.append(times(x, chance[number]) if len(ends) > 1 else x)
    everywhere = len(members[0]) == size
    periods = parts[0] if everywhere else sum_by(stacked(*parts), np.concatenate(members), size)
    if kernel.is_markov:
        return LongRun(kernel, periods, periods)
    stays = times(periods[kernel.stay_origin], kernel.time)
    return LongRun(kernel, periods, sum_by(stays, kernel.stay_state, size))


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
        kernel, size = self.kernel, len(self.working)
        periods = sum_by(over(self.periods, self.ends), np.flatnonzero(self.working), size)
        stays = times(periods[kernel.stay_origin], kernel.time)
        return LongRun(kernel, periods, sum_by(stays, kernel.stay_state, size))


def first_passage(kernel: Kernel, failed: Mask, initial: Initial) -> Passage:
    """What comes before the first failure. Entering a failed state must end a period."""
    size = len(failed)
    ending = (kernel.destination != CONTINUES) & ~failed[kernel.origin]
    chain, start = _entered(_moves(kernel, ending, size), initial)
    _, closed, reached = classes(chain, start)
    alive = reached & ~np.r_[failed, False][: chain.size]
    working = alive & ~closed
    x, ends = filled(kernel.time, 0, 0), filled(kernel.time, 1, 1)
    if working[start]:
        x, ends, _ = _restarted(chain, working, start)
    working = working[:size]
    return Passage(kernel, working, x[: working.sum()], total(ends), (alive & closed)[:size])


def _entered(chain: Chain, initial: Initial) -> tuple[Chain, int]:
    """A distribution becomes one more state, which leads to its states and takes no time."""
    states, chances = initial
    if chances is None:
        return chain, int(states[0])
    return Chain(
        chain.size + 1,
        np.r_[chain.source, np.full(len(states), chain.size)],
        np.r_[chain.target, states],
        stacked(chain.table, chances),
        np.r_[chain.row, len(chain.table) + np.arange(len(states))],
    ), chain.size


def _duration(kernel: Kernel, periods: Array, origins: Mask) -> Array:
    """The time that some numbers of periods from some origins take."""
    if kernel.is_markov:
        return total(periods)
    length = sum_by(kernel.time, kernel.stay_origin, len(origins))
    return total(times(periods, length[np.flatnonzero(origins)]))


def _moves(kernel: Kernel, which: Mask, size: int) -> Chain:
    rows = np.flatnonzero(which)
    return Chain(size, kernel.origin[rows], kernel.destination[rows], kernel.firings, rows)


def classes(chain: Chain, start: int) -> tuple[Indices, Mask, Mask]:
    """Each state's communicating class, whether that is closed, and whether it is reached."""
    moves = graph(*chain[:3])
    count, label = connected_components(moves, connection="strong")
    if count == 1:
        return label, label == 0, label == 0
    closed = np.ones(count, bool)
    closed[label[chain.source[label[chain.source] != label[chain.target]]]] = False
    return label, closed[label], reachable(moves, start)


def within(chain: Chain, inside: Mask, start: int) -> Chain:
    """The chain on some states, with the moves that leave them sent to ``start``."""
    if inside.all():
        return chain
    rows = np.flatnonzero(inside[chain.source])
    number = np.cumsum(inside) - 1
    target = np.where(inside[chain.target[rows]], chain.target[rows], start)
    return Chain(
        int(inside.sum()), number[chain.source[rows]], number[target], chain.table, chain.row[rows]
    )


def _restarted(chain: Chain, inside: Mask, start: int) -> tuple[Array, Array, Indices]:
    """Balance with exits sent to ``start``: the weights, each exit's flow, and where it led."""
    x = balance(within(chain, inside, start))
    exits = np.flatnonzero(inside[chain.source] & ~inside[chain.target])
    number = np.cumsum(inside) - 1
    return (
        x,
        times(x[number[chain.source[exits]]], chain.table[chain.row[exits]]),
        chain.target[exits],
    )
