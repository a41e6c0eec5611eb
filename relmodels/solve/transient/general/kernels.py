r"""The global and the local kernel: as functions of age, and as Laplace transforms.

Both are stored as one list of *entries*. An entry belongs to the state in which a period starts,
its *origin*, and to a slot. For a state it is $E(a)$, the chance of being there at age $a$. For a
transition it is the rate of firing at that age, and if that ends the period it is a term of $dK$.

Under general clocks, with the notation of ``clocks.stages``, each entry is a multiple of one of the
*parts*

$$ x(a) S_C(a) \, da \quad \text{(the time in a place)}, \qquad
   x(a) S_{C - c}(a) \, dF_c(a) \quad \text{(the firings of clock } c \text{ there)}. $$
"""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ....model import Deterministic, Floats, Indices, Law, Mask, System
from ...clocks.layout import Layout
from ...clocks.panels import ORDER, Panels, roughness
from ...clocks.periods import Nested
from ...clocks.quadrature import TINY, breaks
from ...clocks.stages import Stages
from ...markov.kernel import CONTINUES, Kernel, markov_kernel
from ..solver import Found

_STENCIL = -np.cos(np.pi * np.arange(ORDER + 1) / ORDER)
_SLOPE = legendre.legval(-1, legendre.legder(np.linalg.inv(legendre.legvander(_STENCIL, ORDER))))
"""From the values at Chebyshev's points on [-1, 1], to the slope at -1 of their polynomial."""


TOLERANCE = 1e-11
"""The relative misfit that is left on a panel: a thousandth of the error that a result may have,
since a tail of 1e-300 magnifies it 700 times."""
_IN_STAGES = 1e-9
"""The same where clocks stop apart. Each refinement there solves all the stages again."""
_NEVER = Deterministic(math.inf, math.inf)
_MOST_MASSES, _MORE_PANELS = 30_000_000, 1000
"""Bounds on memory and on time. A fit that meets one stops there, and states a larger error."""


class Curves(NamedTuple):
    """Measures of age, one for each part of a kernel. The last panel has no width.

    ``masses`` are [panel, node, part], and ``missed`` [panel, part] is about how much mass the
    polynomial has misplaced. ``marks`` are the panels that start at the ages which were asked for,
    and ``unbeaten`` [mark, part] is there what `SubchainKernel.unbeaten` gives.

    What the polynomials miss is the same at every s. It is thus a slight change of the model, and
    not noise, so an inversion does not amplify it.
    """

    panels: Panels
    masses: Floats
    missed: Floats
    marks: Indices
    unbeaten: Floats

    def rough(self, tolerance: float, depth: float) -> Mask:
        """The panels on which some part misses too much.

        The misfit is held against the part's integral so far, or up to the first mark after 0,
        so that an early and tiny value keeps its digits. So that a tail does, it is also held
        against what is left of the integral, until that is ``depth`` times the whole.
        """
        sizes = abs(self.masses).sum(axis=1)
        before, after = np.cumsum(sizes, axis=0), np.cumsum(sizes[::-1], axis=0)[::-1]
        first = min(self.marks[self.marks > 0], default=0)
        so_far = np.maximum(before, before[first - 1])
        scale = np.minimum(so_far, np.maximum(after, depth * before[-1]))
        return (self.missed > tolerance * scale + TINY).any(axis=1)

    def at(self) -> tuple[Floats, Floats]:
        """[mark, part]: ``unbeaten``, and the error that the panel before leaves in a density."""
        before = self.marks - 1
        return self.unbeaten, 4 * self.missed[before] / (self.panels.width[before, None] + TINY)

    def until(self) -> tuple[Floats, Floats]:
        """[mark, part]: the integrals from 0, with an atom at the mark, and their errors."""
        value = np.cumsum(np.concatenate(self.masses), axis=0)[self.marks * (ORDER + 1)]
        error = np.cumsum(np.roll(self.missed, 1, axis=0), axis=0)[self.marks]
        return np.maximum(value, 0), error

    def transform_error(self, s: Any) -> Floats:
        """[part, s]: a bound from the least discount on each panel. One line needs one column."""
        lines = s.real if np.ptp(s.real) else s.real[:1]
        least = np.minimum(np.outer(self.panels.low, lines), np.outer(self.panels.high, lines))
        return self.missed.T @ np.exp(-least.clip(-700))


def density_at(law: Law, ages: Floats) -> Floats:
    """[value or error, age]: a law's density just after some ages. At an atom it is infinite.

    A law has only its two tails. The smaller is differentiated over twelve spans, each a quarter
    of the last. The estimate is taken whose change from the last, with its rounding, is least.
    """
    found = np.zeros((2, len(ages)))
    if atoms := law.atoms():
        found[0, np.isin(ages, atoms[0][atoms[1] > 0])] = np.inf
        return found
    inside = (ages > law.low) & (ages < law.high)
    if (some := ages[inside, None]).size:
        spans = np.minimum(some - law.low, law.high - some) * 0.25 ** np.arange(12)
        nodes = some[..., None] + spans[..., None] * (1 + _STENCIL) / 2
        below, above = law.cdf(nodes), law.sf(nodes)
        rising = np.where(below[..., -1:] < above[..., :1], below, -above)
        slopes = (rising - rising[..., :1]) @ _SLOPE * 2 / (nodes[..., -1] - some)
        noise = 1e-13 * (np.minimum(below, above)[..., 0] + some * abs(slopes)) / spans
        errors = np.nan_to_num(abs(np.diff(slopes)) + noise[:, 1:], nan=np.inf)
        best = np.arange(len(some)), errors.argmin(axis=1)
        found[:, inside] = np.maximum(slopes[:, 1:][best], 0), errors[best]
    if (first := ages == law.low).any():
        found.T[first] = _first_density(law)
    return found


def _first_density(law: Law) -> tuple[float, float]:
    """The density where a law starts, and its error.

    The law starts as a power of the age, so this is 0, a constant or infinite. The mean densities
    over ever shorter spans tell which. No span is lost in the rounding of the law's location.
    """
    scale = law.ppf(0.5)[0] - law.low
    least = law.low * np.array([1e-8, 1e-9, 1e-9, 1e-12])
    ends = law.low + np.r_[0, np.maximum(scale * np.array([1e-7, 1e-8, 1e-20, 1e-40]), least)]
    below = law.cdf(ends)
    far, near, nearer, nearest = (below[1:] - below[0]) / (ends[1:] - law.low)
    if abs(nearest - nearer) < 1e-12 * nearer:
        return nearest, 0
    if abs(near - far) <= 1e-3 * far:
        return near, 2 * abs(near - far)
    rising = nearest > nearer if nearer else near > far
    return (np.inf if rising else 0), 0


class Discounted(NamedTuple):
    """[entry, s]: the Laplace transform, and a bound on its ``error``.

    If the periods are followed only up to some age, ``cut`` is the discounted chance of each state
    there. The last two need only broadcast to the shape of the first.
    """

    value: Any
    cut: Any = 0
    error: Any = 0


class KernelOverTime:
    """The entries of the periods from some origins. Arrays have an element per entry."""

    laws: Sequence[Law] = ()
    reach = 0.0
    """The age after which `at` is 0."""
    cost = 1
    """The work for one entry at one s."""

    def __init__(self, system: System, kernel: Kernel) -> None:
        self.origin = np.r_[kernel.stay_origin, kernel.origin]
        self.slot = np.r_[kernel.stay_state, len(system.states) + kernel.transition]
        self.to = np.r_[np.full(len(kernel.stay_state), CONTINUES), kernel.destination]
        """The state in which the next period starts, if the entry ends this one."""
        self.delay = np.zeros(len(self.slot))
        """The least age at which the entry can be positive."""
        self.atomic = np.zeros(len(self.slot), bool)
        """Whether it fires at fixed ages only, and the schedule can follow it."""
        self.fixed = np.zeros(0), np.zeros((0, len(self.slot)))
        """Those ages, and the chance of each firing [age, entry]."""

    def discounted(self, s: Any, t: float, deep: bool) -> Discounted:
        """Right for ages up to ``t``. With ``deep``, the far tails keep their digits too."""
        raise NotImplementedError

    def at(self, ages: Floats) -> Found:
        """[age, entry], at some rising ages. The rate of a firing at a fixed age is infinite."""
        raise NotImplementedError

    def until(self, ages: Floats) -> Found:
        """The integrals of `at`. They include a firing at the very age."""
        raise NotImplementedError


class ExponentialKernel(KernelOverTime):
    r"""States without a general clock. Each is a period of its own, with $E(a) = e^{-qa}$."""

    def __init__(self, system: System, states: Indices, moves: Indices, weights: Floats) -> None:
        moves = moves[np.isin(system.source[moves], states)]
        super().__init__(system, markov_kernel(system, states, moves, weights[moves, None]))
        leaving = np.bincount(system.source[moves], weights[moves], len(system.states))
        self._leaving = leaving[self.origin] + 0.0
        self._weights = np.r_[np.ones(len(states)), weights[moves]]
        self.reach = 750 / self._leaving[self._leaving > 0].min(initial=np.inf)  # e^-750 is 0

    def discounted(self, s: Any, t: float, deep: bool) -> Discounted:
        return Discounted(self._weights[:, None] / (s + self._leaving[:, None]))

    def at(self, ages: Floats) -> Found:
        value = self._weights * np.exp(-ages[:, None] * self._leaving)
        return Found(value, 0 * value)

    def until(self, ages: Floats) -> Found:
        value = -self._weights / self._leaving * np.expm1(-ages[:, None] * self._leaving)
        return Found(value, 0 * value)


class SubchainKernel(KernelOverTime):
    """A subchain. Only the parts that some entry needs are found, each once."""

    def __init__(self, layout: Layout, weights: Floats, laws: Sequence[Law]) -> None:
        self.laws, self._layout = tuple(laws), layout
        # A kernel made from the numbers of the parts says which part each entry takes.
        shape = (layout.drivers, *layout.reaches.shape)
        numbers = np.arange(math.prod(shape)).reshape(shape)
        kernel = layout.kernel(numbers, np.ones(len(weights), int))
        super().__init__(layout.system, kernel)
        needed, self._part = np.unique(np.r_[kernel.time, kernel.firings], return_inverse=True)
        self._driver, self._start, self._place = self._needed = np.unravel_index(needed, shape)
        shares = layout.kernel(np.ones(shape), weights)
        self._shares = np.r_[shares.time, shares.firings]
        self.delay = np.array([0, *(law.low for law in laws)])[self._driver[self._part]]

    def _entries(self, parts: Any) -> Any:
        """From [..., part] to [..., entry]."""
        return parts[..., self._part] * self._shares

    def unbeaten(self, ages: Floats) -> Any:
        """[age, part]: the part without its driver's density; and an error of the whole part."""
        raise NotImplementedError

    def at(self, ages: Floats) -> Found:
        chance, error = self.unbeaten(ages)
        densities = np.zeros((2, len(ages), self._layout.drivers))
        densities[0, :, 0] = 1
        for driver, law in enumerate(self.laws, 1):
            densities[..., driver] = density_at(law, ages)
        # Nothing fires in a place that is not yet reached, even under an infinite density.
        found = np.where(chance == 0, 0, chance * densities[..., self._driver])
        found[1] += error
        return Found(*self._entries(found))


class ClockKernel(SubchainKernel):
    """A subchain whose clocks start together and never pause."""

    def __init__(self, layout: Layout, weights: Floats, laws: Sequence[Law]) -> None:
        self._stages = Stages(layout, laws, layout.running, layout.origins)
        self._stages.check()
        super().__init__(layout, weights, laws)
        self._moves, self._fit = layout.moves(weights)[None], lru_cache(16)(self._fitted)
        if layout.simple:
            self._flow = self._stages.flow(self._moves)
        # A simple subchain ends with its first clock, and any other by its last.
        self._ending = min if layout.simple else max
        ends = [breaks(law).max() if law.atoms() else law.isf(1e-300)[0] for law in laws]
        self.reach = self._ending(np.fmin(ends, np.inf))
        atomic = np.array([False, *(bool(law.atoms()) for law in laws)])
        self.atomic = atomic[self._driver[self._part]]
        if atomic.any():
            ages = np.unique(np.concatenate([breaks(law) for law in laws if law.atoms()]))
            atoms = self._stages.laws_on(Panels(ages, 0 * ages))[0][:, 0, self._driver]
            chances = self._entries(self.unbeaten(ages)[0] * atoms)
            fires = chances.any(axis=1)
            self.fixed = ages[fires], chances[fires]

    def _chances(self, ages: Floats) -> Floats:
        """[..., part]: $x$ in a simple subchain, where it needs no panels."""
        return self._flow(ages.ravel())[0][:, self._start, self._place].reshape(*ages.shape, -1)

    def _fitted(self, laws: Sequence[Law], marks: Sequence[float], depth: float) -> Curves:
        """The parts from age 0 to the last of some rising ages. `Curves.rough` has ``depth``."""
        layout = self._layout
        stages = Stages(layout, laws, layout.running, layout.origins)
        low, width = stages.graded(self._moves, marks)
        panels = Panels(np.r_[low, marks[-1]], np.r_[width, 0])
        x, new = np.zeros((*panels.ages.shape, len(self._place))), panels.width >= 0
        tolerance = TOLERANCE if layout.simple else _IN_STAGES
        while True:
            mass, survival, noise = stages.laws_on(panels)
            if layout.simple:
                x[new] = self._chances(panels.ages[new])
            else:
                with layout.settling():
                    x = stages.chances(self._moves, panels, mass, survival)
                x = x[0][..., self._start, self._place]
            unbeaten = x * stages.unbeaten(survival)[..., self._driver, self._place]
            masses, at = unbeaten * mass[..., self._driver], np.searchsorted(panels.low, marks)
            # A moment of degree k stands for 2k + 1 times its mass. What rounding explains is
            # only moved by as much as that rounding.
            misfit = roughness(masses)
            missed = np.where(misfit > noise[:, self._driver] * masses.sum(axis=1), 30 * misfit, 0)
            curves = Curves(panels, masses, missed, at, np.maximum(unbeaten[at, 0], 0))
            finer = stages.finer(panels, curves.rough(tolerance, depth))
            full = masses.size > _MOST_MASSES or len(masses) > _MORE_PANELS + 4 * len(low)
            if full or len(finer.low) == len(masses):
                return curves
            parent = np.searchsorted(panels.low, finer.low, "right") - 1
            panels, x, new = finer, x[parent], finer.width < panels.width[parent]

    def _fits(self, ages: Floats, depth: float) -> list[Curves]:
        """One or two ages are the rule. They are fitted apart, since the greater often recurs."""
        batches = ages[:, None] if len(ages) <= 2 else ages[None]
        return [self._fit(self.laws, tuple(batch), depth) for batch in batches]

    def unbeaten(self, ages: Floats) -> Any:
        if not self._layout.simple:
            return np.hstack([curves.at() for curves in self._fits(ages, 0)])
        survival = np.transpose([1 + 0 * ages, *(law.sf(ages) for law in self.laws)])
        rivals = self._stages.unbeaten(survival)[:, self._driver, self._place]
        return self._chances(ages) * rivals, 0

    def until(self, ages: Floats) -> Found:
        return Found(*self._entries(np.hstack([curves.until() for curves in self._fits(ages, 1)])))

    def discounted(self, s: Any, t: float, deep: bool) -> Discounted:
        """The periods are cut at a horizon, which changes nothing before it.

        It is a power of 2 between 2t and 4t, so that near times share a fit, and all times long
        after the reach share one. The fit is relative to the integrals up to a quarter of it, and
        down to tails of 1e-6; if ``deep``, up to 1/64 of it and down to any tail.
        """
        # A clock that cannot fire by t would only put a kink just after t.
        laws = tuple(law if law.low <= t else _NEVER for law in self.laws)
        horizon = 2.0 ** math.frexp(2 * t)[1]
        if self.reach and _NEVER not in laws:
            horizon = min(horizon, 8 * self.reach)
        last = min(horizon, self._ending(law.high for law in laws))
        early, depth = (horizon / 64, 0) if deep else (horizon / 4, 1e-6)
        curves = self._fit(laws, (min(early, last), last), depth)
        left = curves.unbeaten[-1, self._part, None]
        return Discounted(
            self._entries(curves.panels.transform(curves.masses, s).T).T,
            np.exp(np.log(left) - last * s) if left.any() else 0,
            self._entries(curves.transform_error(s).T).T,
        )


class PausedKernel(SubchainKernel):
    """A subchain with a pause. It has a transform right of 0, and no form in the time domain.

    So it gives the schedule only its value at age 0, which an inversion cannot find.
    """

    cost = 20

    def __init__(self, layout: Layout, weights: Floats, laws: Sequence[Law]) -> None:
        self._nested = Nested(layout, weights, laws)
        super().__init__(layout, weights, laws)

    def unbeaten(self, ages: Floats) -> Any:
        return np.outer(ages == 0, self._layout.origins[self._start] == self._place), 0

    def until(self, ages: Floats) -> Found:
        return Found(*np.zeros((2, len(ages), len(self.slot))))

    @cached_property
    def _misfit(self) -> float:
        """The transform's relative error. It promises 1e-10 of the whole, and small parts no
        digits. So those are checked against the long run, at an s that is as good as 0.
        """
        exact = self._nested.parts()[self._needed]
        s = np.array([1e-14 / exact[self._driver == 0].sum()], complex)
        found = self._nested.discounted(s)[self._needed][:, 0]
        return 1e-10 + (abs(found - exact) / (exact + 1e-270)).max()

    def discounted(self, s: Any, t: float, deep: bool) -> Discounted:
        value = np.full((len(self.slot), len(s)), np.nan, complex)
        # Ages are followed until the discount is e^-50, which must be no sooner than 2t.
        if (usable := (s.real > 0) & (s.real * t < 25)).any():
            value[:, usable] = self._entries(self._nested.discounted(s[usable])[self._needed].T).T
        return Discounted(value, error=self._misfit * abs(value))
