r"""A regeneration period under clocks that start together, and never pause.

Some of the clocks may stop before the others. The places in which the same set $C$ of clocks runs
form a *stage*, and a period passes only to stages with fewer clocks. Let $x(a)$ be the chance of
each place at age $a$, given that the clocks which run there last so long. Within a stage, $x$
follows the subordinated chain, with rates $Q$. It enters a later stage $C'$ by a rate, or when a
clock $c$ fires and makes the moves $B_c$. Every other clock that is then dropped must have lasted:

$$ dx_{C'} = x_{C'} Q \, da + \sum_{C \supset C'} x_C \Big( S_{C - C'} Q \, da
   + \sum_{c \in C - C'} S_{C - C' - c} B_c \, dF_c \Big). $$

Here $F_c$ is a clock's distribution, and $S$ is the product of the survival functions of a set.
The time in a place is then $\int x S_C \, da$, and the chance that $c$ fires there is
$\int x S_{C - c} \, dF_c$. This is the method of supplementary variables, with one age for all.

With one stage $x(a) = x(0) e^{Qa}$, and ``quadrature`` gives the integrals. Several stages are
solved in turn on shared ``panels``, by a scheme of our own.

A *driver* is what makes a transition fire: 0 stands for its rate, and 1, 2, ... for the clocks.
All results are by driver and place: the time there for driver 0, and else the chance of a firing.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from ...model import Floats, Indices, Law, Mask, positions
from ..markov.flow import Flow
from .layout import MAX_STATES, Layout
from .panels import ORDER, WEIGHTS, Panels, follow, roughness
from .quadrature import TINY, Diverges, breaks, expectation

_MOST_IN_STAGE = 120
"""Places in one of several stages. A stage that is fed needs 16 matrices where others need one."""
_MOST_PANELS, _MOST_CELLS = 30_000, 40_000_000
"""Bounds on time and on memory (320 MB in one array), past which an integral is given up."""
_CELLS = 1_000_000
"""The numbers that are held at once for a batch of values of s."""
_OCTAVES: Floats = np.ldexp(1.0, np.arange(-960, 961))
"""The ages at which a law is probed for its extent: nearly the range of floats."""


class Stages:
    """Some places of a subchain, by the clocks ``running`` there, and its ``entries`` among them.

    ``laws`` has a law for each of the subchain's clocks. The methods take ``moves`` [chain, driver,
    place, place]: the rates $Q$ for driver 0, and else the chances $B_c$. The last column is for
    the end of the period. There are several chains only where the moves depend on s.
    """

    def __init__(
        self, layout: Layout, laws: Sequence[Law], running: list[frozenset[int]], entries: Indices
    ) -> None:
        self._layout, self._running, self._entries = layout, running, entries
        stages = positions(running)
        self._laws = {d: laws[d - 1] for d in sorted(frozenset().union(*stages))}
        self._stages = {stage: stages[stage] for stage in sorted(stages, key=len, reverse=True)}

    def check(self) -> None:
        """Refuse a stage that is too large, or whose clocks can fire together."""
        most = MAX_STATES if len(self._stages) == 1 else _MOST_IN_STAGE
        for stage, places in self._stages.items():
            self._layout.refuse_size(len(places), most)
            self._layout.refuse_ties([self._laws[d] for d in stage])

    def flow(self, moves: Floats) -> Callable[[Floats], tuple[Floats, Floats]]:
        """For one stage: from ages to $x$ and its integral, [age, entry, place or the end]."""
        rates = np.vstack([moves[0, 0], 0 * moves[0, 0, 0]])
        return partial(Flow(rates).at, np.eye(len(rates))[self._entries])

    @np.errstate(all="ignore")
    def totals(self, moves: Floats) -> Floats:
        """[chain, entry, driver, place] over a whole period. Even tiny results keep their digits.

        Once the panels have settled all are halved again, and the results must agree to 2e-9,
        which is a fifth of the accuracy that the manual states.
        """
        if len(self._stages) == 1:
            return self._race(moves)
        panels, masses = self._settled(moves, self._covering(moves, math.inf), 0)
        value = masses.sum(axis=(1, 2))
        if (abs(masses[:, -1].sum(axis=1)) > 1e-12 * abs(value) + TINY).any():
            raise Diverges  # the tail goes on beyond the range of floats
        for _ in range(4):
            panels, rough = panels.split(panels.width > 0), value
            value = self._masses(moves, panels)[0].sum(axis=(1, 2))
            if (abs(value - rough) <= 2e-9 * value + TINY).all():
                return np.maximum(value, 0)
        raise Diverges

    def _race(self, moves: Floats) -> Floats:
        r"""If a clock wins at age $T$, it fires in $E[x(T)]$ after the times $E[\int_0^T x]$."""
        flow, found = self.flow(moves), np.zeros((1, len(self._entries), *moves.shape[1:3]))

        def integrand(ages: Floats) -> Floats:
            return np.stack(flow(ages), axis=1)[..., :-1].reshape(len(ages), -1)

        times = found[0, :, 0]
        for driver, law in self._laws.items():
            rivals = [rival for d, rival in self._laws.items() if d != driver]
            mean = expectation(law, rivals, integrand, 2 * times.size)
            found[0, :, driver], spent = mean.reshape(2, *times.shape)
            times += spent
        return found

    @np.errstate(all="ignore")
    def discounted(self, moves: Any, s: Any) -> Any:
        """[s, entry, driver, place], where what happens at age a counts ``exp(-s*a)``.

        There is one chain, or one for each s. Ages are followed until the discount is e^-50.
        """
        found, first = [], 0
        slowest = max(s.real.min(), TINY)
        panels, masses = self._settled(moves[:1], self._covering(moves, 50 / slowest), slowest)
        while first < len(s):
            cells = masses[0].size if len(moves) > 1 else len(panels.low) * ORDER
            some = slice(first, first + max(_CELLS // cells, 1))
            if len(moves) > 1:
                panels, masses = self._settled(moves[some], panels, slowest)
            nodes = panels.ages.size
            weights = panels.discounts(s[some]).T.reshape(len(masses), -1, nodes)
            part = weights @ masses.reshape(len(masses), nodes, -1)
            found.append(part.reshape(-1, *masses.shape[3:]))
            first = some.stop
        return np.concatenate(found)

    def _covering(self, moves: Any, horizon: float) -> Panels:
        """Panels up to a horizon, or until the last lies well past the end of every clock."""
        ends = (
            atoms[0].max()
            if (atoms := law.atoms())
            else _OCTAVES[~(law.sf(_OCTAVES) > 1e-300)].min(initial=_OCTAVES[-1])
            for law in self._laws.values()
        )
        end = min(4 * max(TINY, *ends), horizon)
        return self.graded(moves, [end / 2, end])

    def graded(self, moves: Any, ages: Sequence[float]) -> Panels:
        """A first choice of panels, with edges at some rising ages, up to the last of those.

        There is also an edge wherever a law jumps, starts or ends. No node sees what is over
        within 0.5% of a panel. So the widths double from the shortest mean sojourn, after age 0
        and after each break that can feed a stage.
        """
        shortest = 1 / max(abs(moves[:, 0]).sum(axis=-1).max(), TINY)
        jumps = {age for law in self._laws.values() for age in breaks(law) if 0 < age < ages[-1]}
        # `chances` starts afresh at each refinement. To spare it rounds, the first panel ends
        # before any law has a chance of 1e-12.
        first = shortest
        for law in self._laws.values():
            if not (self._layout.simple or law.atoms()):
                first = min(first, _OCTAVES[law.cdf(_OCTAVES) < 1e-12].max(initial=_OCTAVES[0]))
        lows, widths, fed_at = [], [], 0.0
        for low, high in pairwise(sorted({0.0, *jumps, *ages})):
            if low in jumps and not self._layout.simple:
                fed_at, first = low, np.clip(shortest, 1e-14 * low, low)
            count = max(math.ceil(math.log2(high - low) - math.log2(max(first, low - fed_at))), 0)
            sizes = np.ldexp(high - low, np.arange(-count, 0))
            lows += [low, *(low + sizes)]
            widths += [math.ldexp(high - low, -count), *sizes]
        return self._unhidden(Panels(np.array(lows), np.array(widths)))

    def _unhidden(self, panels: Panels) -> Panels:
        """Split until no survival halves before a panel's first node.

        Otherwise two narrow laws could both end there, and each would hide the other's mass.
        """
        while True:
            first_node = panels.ages[:, 1]
            steep = [law.sf(first_node) < law.sf(panels.low) / 2 for law in self._laws.values()]
            panels = panels.split(np.any(steep, axis=0))
            if len(panels.low) == len(first_node):
                return panels

    def finer(self, panels: Panels, rough: Mask) -> Panels:
        """With the rough panels halved.

        Where a law starts, its density may be infinite and need hundreds of halvings. Such a panel
        is halved so often that their number grows by half, which keeps the rounds few.
        """
        if not rough.any():
            return panels
        starts = np.intersect1d(panels.low[rough], [0, *(law.low for law in self._laws.values())])
        finer = panels.split(rough)
        if starts.size:
            for _ in range(min(len(panels.low) // 2, 30)):
                finer = finer.split(np.isin(finer.low, starts))
        return self._unhidden(finer)

    def _settled(self, moves: Any, panels: Panels, decay: float) -> tuple[Panels, Any]:
        """Panels on which every result is smooth to 1e-10 of its size, and the masses on them.

        With a ``decay``, later ages count less, and a result is held against the sum over the
        places. Roughness that rounding explains is let pass.
        """
        for _ in range(400):
            masses, noise = self._masses(moves, panels)
            sizes = abs(masses).sum(axis=2)
            worth = np.exp(-decay * panels.low)[:, None, None, None]
            scale = (sizes * worth).sum(axis=(1, 4) if decay else 1, keepdims=True)
            misfit = roughness(masses.reshape(*masses.shape[:3], -1)).reshape(sizes.shape)
            rough = (misfit - noise[:, None, :, None] * sizes) * worth > 1e-10 * scale + TINY
            finer = self.finer(panels, rough.any(axis=(0, 2, 3, 4)))
            if len(finer.low) == len(panels.low):
                return panels, masses
            panels = finer
        raise Diverges

    def _masses(self, moves: Any, panels: Panels) -> tuple[Any, Floats]:
        """The results [chain, panel, node, entry, driver, place], and the noise of `laws_on`."""
        mass, survival, noise = self.laws_on(panels)
        factors = mass[..., None] * self.unbeaten(survival)
        x = self.chances(moves, panels, mass, survival)
        return x[..., None, :] * factors[:, :, None], noise

    def laws_on(self, panels: Panels) -> tuple[Floats, Floats, Floats]:
        """Each driver's masses and survival [panel, node, driver], and the masses' relative
        rounding error [panel, driver], which includes that of the ages. Driver 0 has the masses of
        time itself.
        """
        shape = (*panels.ages.shape, self._layout.drivers)
        mass, survival, noise = np.zeros(shape), np.ones(shape), np.zeros(shape[::2])
        mass[..., 0] = panels.width[:, None] * WEIGHTS
        for d, law in self._laws.items():
            mass[..., d], survival[..., d], noise[:, d] = panels.of(law)
        return mass, survival, noise + 1e-13 * (panels.low / panels.width)[:, None]

    def unbeaten(self, survival: Floats) -> Floats:
        """[..., driver, place]: the chance that the other clocks which run there have lasted."""
        by_stage = {stage: _unbeaten(survival, stage) for stage in self._stages}
        return np.stack([by_stage[stage] for stage in self._running], axis=-1)

    def chances(self, moves: Any, panels: Panels, mass: Floats, survival: Floats) -> Any:
        """$x$ [chain, panel, node, entry, place], given the laws on the panels."""
        shape = (len(moves), *mass.shape[:2], len(self._entries), moves.shape[2])
        if shape[1] > _MOST_PANELS or math.prod(shape) * moves.shape[1] > _MOST_CELLS:
            raise Diverges
        # Floats cannot tell which clock comes first, if two have mass where nodes run together.
        blurred = (panels.width < 1e-11 * panels.low) | (panels.width < 1e-285)
        crowded = np.sort(mass[blurred, 1:, 1:].sum(axis=1)).T
        if len(crowded) > 1 and crowded[-1] @ crowded[-2] > 1e-9:
            raise Diverges
        # Until its stage is solved, a place has the masses that arrive there.
        x = np.zeros(shape, moves.dtype)
        x[:, 0, 0, np.arange(len(self._entries)), self._entries] = 1
        for stage, places in self._stages.items():
            leaving = moves[:, :, places]
            rates = np.zeros((len(moves), len(places) + 1, len(places) + 1), moves.dtype)
            rates[:, :-1, :-1] = leaving[:, 0][..., places]
            rates[:, :-1, -1] = np.delete(leaving[:, 0], places, axis=-1).sum(axis=-1)
            x[..., places] = there = follow(rates, panels, x[..., places])
            for later, targets in self._stages.items():
                if later < stage:
                    weights = mass * _unbeaten(survival, stage - later)
                    for d in (0, *stage - later):
                        step = leaving[:, d][:, None, None][..., targets]
                        x[..., targets] += there @ step * weights[..., d, None, None]
        if not np.isfinite(x.sum() + mass.sum() + survival.sum()):
            raise Diverges
        return x


def _unbeaten(survival: Floats, clocks: frozenset[int]) -> Floats:
    """[..., driver]: $S$ of some clocks without that driver, or 0 for a clock outside them."""
    found = np.zeros(survival.shape)
    for d in (0, *clocks):
        found[..., d] = survival[..., [*clocks - {d}]].prod(axis=-1)
    return found
