"""A Markov chain over time, by the cheapest of three methods that gives the digits.

Costs are in seconds of a typical processor. They are estimated from sizes and never measured, so
the same method is chosen on every machine. Their coefficients, here and in the methods, come from
trials. They affect only which method runs and which times are refused, never a stated error.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ....model import Floats, Mask, Reward, adjacency
from ...markov.flow import Flow
from ...markov.longrun import reachable
from ..solver import Found, SystemAtPoint
from .projection import FLOOR
from .segments import Segments
from .stepping import Jumps, Stepping, Trajectory

_BUDGET = 30.0
"""The cost above which a method is not tried."""
_CHEAP = 0.03
"""The cost below which squaring is taken without setting the other methods up."""
_ALWAYS_SQUARED, _NEVER_SQUARED = 1000, 4000
"""Up to the first number of states no time is refused. At the second, one matrix takes 128 MB."""


class ChainSolver:
    """The solver over time of a model with no general clock.

    It keeps only the states that can be reached. With ``stop``, every failure leads to the first
    of the failed states, since those need not be told apart and may be half of all the states.
    """

    def __init__(self, setting: SystemAtPoint, stop: bool) -> None:
        system, size = setting.system, len(setting.start)
        final = stop & system.is_failed
        self._system, self._weights = system, setting.weights * ~final[system.source]
        target = np.where(final[system.target], final.argmax(), system.target)
        moving = (self._weights > 0) & (system.source != target)
        moves = adjacency(size, system.source[moving], target[moving], self._weights[moving])
        self._kept = kept = reachable(moves, np.flatnonzero(setting.start))
        self._moves = moves if kept.all() else moves[kept][:, kept]
        self._start = setting.start[kept]

    def states(self, times: Floats) -> Found:
        value, error = self._solve(times, None, False)
        every = np.zeros((len(times), len(self._kept)))
        every[:, self._kept] = value
        every[np.isnan(error[:, 0])] = np.nan
        return Found(every, error[:, 0])

    def earned(self, times: Floats, rewards: Sequence[Reward], total: bool) -> Found:
        rates = [reward.rates(self._system, self._weights)[self._kept] for reward in rewards]
        return self._solve(times, np.transpose(rates), total)

    def _solve(self, times: Floats, rates: Floats | None, total: bool) -> Found:
        """A column for each column of ``rates``, or else for each state. Refused times are NaN."""
        greatest = 1 if rates is None else rates.max(axis=0)
        most = np.outer(np.where(total, times, 1), greatest)  # that could be earned
        value = np.full((len(times), len(self._start) if rates is None else rates.shape[1]), np.nan)
        error = np.full(most.shape, np.nan)

        def attempt(method: Callable[[Floats, Floats | None], Trajectory], which: Mask) -> None:
            """Run a method on some of the times, and keep what it finds more accurately."""
            if not which.any():
                return
            at, integral, bounds = method(times[which], rates)
            relative, floor, absolute = bounds.T[..., None]
            found, bound = integral if total else at, absolute * most[which]
            if rates is not None:
                bound = np.minimum(bound, relative * found + floor * most[which])
            value[which] = np.where(error[which] <= bound, value[which], found)
            error[which] = np.fmin(error[which], bound)

        squaring = self._squaring_cost(times)
        if squaring.max(initial=0) < _CHEAP:
            attempt(self._squared, squaring < _CHEAP)
            return Found(value, error)

        steps, segments = self._sparse
        stepping = steps.cost(times, rates)
        direct = np.minimum(squaring, stepping).max()
        # The first test is free, while the second has to find an order of elimination.
        if direct > 2 * segments.least_cost and direct > 2 * segments.usual_cost:
            budget = np.clip(10 * segments.usual_cost, _BUDGET, 20 * _BUDGET)
            reached = segments.reach(times.max(), min(direct, budget))
            attempt(segments.read, (times <= reached) & (reached > 0))

        # Times with no value yet, or with under seven digits, go to a direct method. What is far
        # below any risk, such as R(t) at a huge t, is worth only a tenth of the budget.
        rough = ~(error <= 1e-7 * (1 if rates is None else value))
        matters = rough & ~(error <= FLOOR * 1e-4 * most)
        allowed = np.select([matters.any(axis=1), rough.any(axis=1)], [_BUDGET, _BUDGET / 10], -1)
        if len(self._start) <= _ALWAYS_SQUARED:
            squaring = np.minimum(squaring, _BUDGET)
        # One run serves all earlier times, so the latest time that is in reach decides.
        wanted = np.minimum(squaring, stepping) <= allowed
        if wanted.any() and stepping[wanted].max() > min(squaring[wanted].max(), _BUDGET):
            attempt(self._squared, squaring <= allowed)
            wanted &= squaring > allowed
        attempt(steps.read, wanted)
        return Found(value, error)

    def _squaring_cost(self, times: Floats) -> Floats:
        """The 170 terms of the first step, and a dense product for each binary digit of a time."""
        size = len(self._start)
        if size <= 50 or size > _NEVER_SQUARED:
            return np.full(len(times), 0 if size <= 50 else math.inf)
        bits = np.maximum(np.log2(np.maximum(times, 1e-300)) + math.log2(self._jumps.rate) + 1, 1)
        first = 0 if self._system.discrete else 170 * size * (1e-9 * self._moves.nnz + 1e-8 * size)
        return first + bits * size**2 * (1e-10 * size + 1e-10 * len(times) + 5e-9)

    def _squared(self, times: Floats, rates: Floats | None) -> Trajectory:
        """Only rounding is left by squaring. Its bound of 1e-11 is an allowance, not a proof."""
        found = np.array(self._flow.at(self._start[None], times))[:, :, 0]
        at, integral = found if rates is None else found @ rates
        return Trajectory(at, integral, np.tile([1e-11, 0, 1e-11], (len(times), 1)))

    @cached_property
    def _flow(self) -> Flow:
        return Flow(self._moves.toarray(), self._system.discrete)

    @cached_property
    def _jumps(self) -> Jumps:
        return Jumps(self._moves, self._system.discrete)

    @cached_property
    def _sparse(self) -> tuple[Stepping, Segments]:
        return Stepping(self._jumps, self._start), Segments(self._jumps, self._start)
