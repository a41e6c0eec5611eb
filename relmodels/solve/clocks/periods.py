r"""The kernels of subchains over whole regeneration periods, in floats and at many points.

Long-run measures and the MTSF need only the global kernel at infinity, $K(\infty)$, and the
integral $\int_0^\infty E$ of the local kernel. ``stages`` has their equations where no clock
pauses, and `Nested` reduces every other subchain to that case.

A *tally* is a vector over drivers and places: the time in each place, and then the firings of each
clock there. By the age of a paused clock, a pause takes no time. It is a jump to the place where
the clock goes on, or out of the period. So the pauses are solved first, from the top level down.

A pause is itself a sequence of periods, one level up. Let $T$ have the tally of each such period.
Let the matrices $A$ and $O$ lead from a tally to the start of another such period, and to the
outcomes at this level. Then

$$ T' = (I - TA)^{-1} T, \qquad O' = O + A T' O $$

are the tally of a whole pause, and the moves of a chain whose clocks never pause. ``stages`` gives
that chain's tally $U$, and with the pauses that it begins the tally is $U + U A T'$. For a Laplace
transform, every time is discounted, so $O'$ depends on $s$. The scheme is our own.
"""

from collections.abc import Sequence
from itertools import permutations
from typing import Any

import numpy as np

from ...model import Floats, Indices, Law, Mask, Points, System, positions
from ..markov.kernel import Kernel
from .layout import MAX_STATES, Layout
from .quadrature import TINY, Diverges, chunks
from .regeneration import Subchain, clocks_used
from .stages import Stages

_LEAST = TINY * 1e10
"""The least entry of a kernel that still has ten digits."""

Laws = dict[int, list[Law]]
"""For each general clock, by its number, its law at each point."""


def laws_at(system: System, points: Points) -> Laws:
    """The laws of the general clocks."""
    clocks = enumerate(system.clocks.values())
    return {n: c.laws(points) for n, c in clocks if c.distribution != "exponential"}


def can_win(system: System, laws: Laws, count: int) -> Mask:
    """[transition, point]: false if a rival clock always comes first.

    This takes clocks that run together to have one age. It is sound for any model that `structure`
    then accepts: up to the first firing that was ruled out, they do. Clocks with no ``laws`` can
    win against any.
    """
    able = np.ones((len(system.source), count), bool)
    uses, clock = clocks_used(system), system.weights.clock
    for mine, rival in permutations(laws, 2):
        if (racing := (clock == mine) & uses[system.source, rival]).any():
            able[racing] &= [
                a.low < b.high or bool(a.low == b.high and b.atoms() and a.atoms())
                for a, b in zip(laws[mine], laws[rival], strict=True)
            ]
    return able


def subchain_parts(layout: Layout, weights: Floats, laws: Sequence[Law]) -> Floats:
    """[driver, origin, place], as `Layout.kernel` takes them, for any subchain at one point."""
    if not layout.simple:
        return Nested(layout, weights, laws).parts()
    # `Nested` would come to the same, but a sweep would pay for its search for pauses.
    stages = Stages(layout, laws, layout.running, layout.origins)
    stages.check()
    with layout.settling():
        return stages.totals(layout.moves(weights)[None])[0].swapaxes(0, 1)


class Periods:
    """The kernels of subchains at some points. Subchains that are alike are integrated once."""

    def __init__(self, system: System, table: Floats, laws: Laws) -> None:
        self._system, self._table, self._laws = system, table, laws
        self.known: dict[object, Floats] = {}
        self.underflowed = False

    def kernel(self, subchain: Subchain, shaken: bool) -> Kernel:
        """An entry too small to have digits gets a stand-in.

        With ``shaken`` it gets another, which shows the measures that depend on it.
        """
        layout = Layout(self._system, subchain)
        weights = self._table[self._system.weights.row[subchain.transitions]]
        parts = np.stack([self._parts(layout, weights, i) for i in range(weights.shape[1])], -1)
        kernel = layout.kernel(parts, weights)
        for entries in (kernel.firings, kernel.time):
            lost = entries < _LEAST
            self.underflowed |= bool(lost.any())
            factor = np.random.default_rng(0).uniform(1e-9, 1e-3, lost.sum()) if shaken else 1
            entries[lost] = _LEAST * factor
        return kernel

    def _parts(self, layout: Layout, weights: Floats, point: int) -> Floats:
        subchain, weights = layout.subchain, weights[:, point]
        laws = [self._laws[c][point] for c in subchain.clocks]
        # How a clock's firings are shared among transitions matters only if the period can go on.
        which = layout.driver == 0 if layout.simple else slice(None)
        moves = np.c_[layout.source, layout.target, subchain.keeps, layout.driver, weights][which]
        shape = layout.size if layout.simple else tuple(subchain.stacks)
        key = (moves.tobytes(), subchain.entries.tobytes(), subchain.levels.tobytes(), shape, *laws)
        if key not in self.known:
            self.known[key] = subchain_parts(layout, weights, laws)
        return self.known[key]


class Nested:
    """A subchain of any kind at one point. ``laws`` are those of its clocks, in their order."""

    def __init__(self, layout: Layout, weights: Floats, laws: Sequence[Law]) -> None:
        layout.refuse_size(layout.size, 4 * MAX_STATES)
        self._layout, self._laws, self._weights = layout, laws, weights
        self._length = layout.drivers * layout.size
        self._target_level = np.r_[layout.subchain.levels, 0][layout.target]

    def parts(self) -> Floats:
        """[driver, origin, place], as `Layout.kernel` takes them."""
        return self._whole(None)[..., 0]

    def discounted(self, s: Any) -> Any:
        """The same with a last axis, on which what happens at time t counts ``exp(-s*t)``.

        ``s`` is complex, with positive real parts. The error is absolute, about 1e-10 of the whole.
        """
        batches = chunks(s, self._length * self._layout.size)
        return np.concatenate([self._whole(some) for some in batches], -1)

    def _whole(self, s: Any) -> Any:
        layout = self._layout
        with layout.settling():
            tallies = self._periods(layout.origins, 1, s)
        return tallies.reshape(*tallies.shape[:2], -1, layout.size).transpose(2, 1, 3, 0)

    def _moves(self, which: Mask) -> Floats:
        """[tally, place or the end]: the firings of some transitions, by their target."""
        return self._layout.moves(np.where(which, self._weights, 0)).reshape(self._length, -1)

    def _periods(self, entries: Indices, level: int, s: Any) -> Any:
        """$T$ [s, entry, tally], until the group of clocks that starts at each entry has stopped.

        Where none starts, a unit of time stands against the rates, as in a Markov kernel.
        """
        shape = (1 if s is None else len(s), len(entries), self._length)
        found = np.zeros(shape, float if s is None else complex)
        groups = (self._layout.subchain.stacks[entry][level - 1 :] for entry in entries)
        for group, these in positions(groups).items():
            if group:
                found[:, these] = self._group(entries[these], level, s)
            else:
                found[:, these, entries[these]] = 1
        return found

    def _group(self, entries: Indices, level: int, s: Any) -> Any:
        """$U + U A T'$, for entries at which the same clocks start."""
        layout, subchain = self._layout, self._layout.subchain
        inside = subchain.within(entries, level)
        places = np.flatnonzero(inside & (subchain.levels == level))
        rows = (np.arange(layout.drivers)[:, None] * layout.size + places).ravel()
        last = inside[subchain.source] & (subchain.keeps == level)  # it keeps no later group
        outcomes = np.c_[
            self._moves(last & (self._target_level == level))[:, places],
            self._moves(subchain.keeps < level).sum(axis=1),
        ]
        moves, pausing = outcomes[None, rows], last & (self._target_level > level)
        if pausing.any():
            starts = np.unique(subchain.target[pausing])
            begun = self._moves(pausing)[:, starts]
            tallies = self._periods(starts, level + 1, s)
            ended = tallies @ outcomes
            if s is not None:  # to discount is to leave at the rate s
                ended[..., -1] += s[:, None] * tallies[..., : layout.size].sum(axis=-1)
            both = _absorbed(tallies @ begun, ended.sum(axis=-1), np.dstack([ended, tallies]))
            resumed, paused = np.dsplit(both, [len(places) + 1])
            moves = moves + begun[rows] @ resumed
        moves = moves.reshape(len(moves), layout.drivers, len(places), -1)
        running = [layout.running[place] for place in places]
        stages = Stages(layout, self._laws, running, np.searchsorted(places, entries))
        stages.check()
        own = stages.totals(moves) if s is None else stages.discounted(moves, s)
        own = own.reshape(*own.shape[:2], -1)
        found = np.zeros((*own.shape[:2], self._length), own.dtype)
        found[..., rows] = own
        return found + own @ begun[rows] @ paused if pausing.any() else found


def _absorbed(among: Any, leaving: Any, gains: Any) -> Any:
    """[s, state, gain]: what a chain gains until it is left, which is ``inv(I - among) @ gains``.

    This is Gauss-Jordan elimination, with each pivot found as a sum, as in ``markov.eliminate``.
    """
    size = among.shape[-1]
    table = np.concatenate([among, leaving[..., None], gains], axis=-1)
    for k in range(size):
        table[:, k, k] = 0
        pivot = table[:, k, : size + 1].sum(axis=-1, keepdims=True)
        if (abs(pivot) < _LEAST).any():
            raise Diverges  # the pause ends so seldom that floats cannot tell its length
        table[:, k] /= pivot
        rows = np.flatnonzero(table[:, :, k].any(axis=0))
        table[:, rows] += table[:, rows, k : k + 1] * table[:, k : k + 1]
        table[:, :, k] = 0
    return table[..., size + 1 :]
