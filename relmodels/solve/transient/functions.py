"""The functions of time in expressions, at many points. Points that move alike share a solver."""

import math
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ...model import (
    Floats,
    ModelError,
    Points,
    Query,
    Reward,
    System,
    adjacency,
    checked_times,
    in_states,
    reward,
)
from ..markov.longrun import reachable
from .general.clocked import ClockSolver
from .markov.chain import ChainSolver
from .solver import UNDERFLOW, UNFOLLOWED, Found, SystemAtPoint, may_be_positive, stay_error

_LATEST = 1e290
"""The end of the search, a little short of the end of floats."""
_TIE = 1e-13
"""A reliability that misses a level by less than this part of it has met it, but for rounding."""


class History:
    """The functions of time of a system at one point.

    ``solver(stop)`` follows the system as it is, or with ``stop`` up to its first failure.
    """

    def __init__(self, system: System, point: Points) -> None:
        self.system, self.point = system, point
        self._setting = setting = SystemAtPoint.at(system, point)
        kind = ChainSolver if system.markov else ClockSolver
        self.solver = cache(lambda stop: kind(setting, stop))
        self._stay_error = stay_error(setting)
        self._alive = in_states(system, ~system.is_failed)

    def _solve(self, stop: bool, total: bool, times: Floats, rewards: list[Reward]) -> Found:
        """A column for each reward. What is too small to be known is 0, with an error."""
        value, error = self.solver(stop).earned(times, rewards, total)
        if self._stay_error > 1e-12:  # a path with 60 such stays is beyond floats
            error = error + value * self._stay_error * np.minimum(times, 60)[:, None]
        inexact = value > 0
        for k in np.flatnonzero((value == 0).any(axis=0)):
            inexact[:, k] |= may_be_positive(self._setting, stop, times, rewards[k], total)
        least = UNDERFLOW if self.system.markov else UNFOLLOWED
        error = np.where(inexact, np.maximum(error, least), error)
        return Found(np.where(value < 2 * least, 0, value), error)

    def earned(self, function: str, times: Floats, subject: Reward) -> Found:
        """The function ``at`` or ``total`` of a reward: its gains less its losses."""
        signed = zip((1, -1), subject.parts(), strict=True)
        parts = {sign: part for sign, part in signed if np.concatenate(part).any()}
        if not parts:
            return Found(0 * times, 0 * times)
        value, error = self._solve(False, function == "total", times, list(parts.values()))
        return Found(value @ list(parts), error.sum(axis=1))

    def reliability(self, times: Floats, failed: bool = False) -> Found:
        """R(t), or with ``failed`` 1 - R(t). Whichever is better known gives the other."""
        rewards = [self._alive, in_states(self.system, self.system.is_failed)]
        found = np.array(self._solve(True, False, times, rewards)).transpose(2, 0, 1)
        (value, error), (other, other_error) = found[::-1] if failed else found
        other_error = np.nan_to_num(other_error, nan=np.inf) + 2e-16  # for the subtraction
        direct = np.nan_to_num(error, nan=np.inf) <= other_error
        value = np.where(direct, value, 1 - other)
        return Found(np.clip(value, 0, 1), np.where(direct, error, other_error))

    def unreliability(self, times: Floats) -> Found:
        return self.reliability(times, failed=True)

    def hazard(self, times: Floats) -> Found:
        """The rate of first failures over the reliability, unless that is about to underflow."""
        system = self.system
        failing = system.is_failed[system.target] & ~system.is_failed[system.source]
        rewards = [Reward(0 * self._alive.state, failing.astype(float)), self._alive]
        found = self._solve(True, False, times, rewards)
        (density, alive), (density_error, alive_error) = found.value.T, found.error.T
        with np.errstate(all="ignore"):
            value = np.where(alive > 1e-290, density / alive, np.nan)
            return Found(value, (density_error + value * alive_error) / alive)

    def life(self, level: float, risk: float) -> tuple[float, float]:
        """The first time at which the reliability is no more than a level, and its error.

        ``risk`` is 1 less the level, to its own precision. The time is infinite only if the
        reliability stays above the level. R(t) never rises, but it may jump, stay level, or never
        get there. The search has four stages.

        1. Times that grow ever faster (1, 4, 32, 512, ...) bracket the answer, in any unit of time.
        2. Bisection of log t narrows the bracket to a factor of 4.
        3. If R(t) can jump, bisection over its jumps leaves at most one, at the upper end.
        4. Unless the level is passed in that jump, Brent's method (``brentq``) finds the root.

        The stated error is the least of a few widths at which R(t), with its own error, is surely
        above the level on one side and not on the other.
        """
        from scipy.optimize import brentq

        if not (level > 0 and risk > 0):
            raise ModelError(f"the level must lie between 0 and 1, not {level:g}")

        @cache
        def excess(t: float) -> tuple[float, float]:
            """The reliability less the level, and its error."""
            early = level > 0.5  # the smaller of the two probabilities has more digits
            (value,), (error,) = self.reliability(np.array([t]), failed=early)
            return risk - value if early else value - level, error

        # The level is met if the excess is within this.
        slack = _TIE * risk if risk < level else (_TIE + 10 * self._stay_error) * level
        system, live, solver = self.system, self._setting.live, self.solver(True)
        backwards = adjacency(len(system.states), system.target[live], system.source[live])
        can_fail = reachable(backwards, np.flatnonzero(system.is_failed))
        # The reliability jumps only at multiples of this.
        grid = Fraction(1 if system.discrete else getattr(solver, "grid", 0))

        def passed(t: float) -> bool:
            if math.isnan(excess(t)[0]):
                raise FloatingPointError
            return excess(t)[0] <= slack

        def never(t: float) -> bool:
            """Whether the level would not be passed even if every failure that is possible came."""
            if can_fail.all():
                return False
            exposed = in_states(system, can_fail & ~system.is_failed)
            found = solver.earned(np.array([t]), [exposed], False)
            pending, pending_error = map(float, np.ravel(found))
            above, error = excess(t)
            if above - pending > error + pending_error + slack:
                return True
            # The level may be the very limit, which a probability that only dwindles never meets.
            return abs(above - pending) <= slack and pending_error < pending <= 3 * slack

        def signed(t: float) -> float:
            """Never 0, so that the root is the start of any stay of R(t) at the level."""
            above = excess(t)[0] - slack
            return above if above else -1e-300

        try:
            if passed(0):
                return 0, 0
            low, high, factor = 0.0, 1.0, 4.0
            while not passed(high):
                if never(high):
                    return math.inf, 0
                if high >= _LATEST:
                    return math.nan, math.nan
                low, high, factor = high, min(high * factor, _LATEST), factor * 2
            while high > 4 * low and not (system.discrete or high < 1e-290):
                middle = math.sqrt(low) * math.sqrt(high) if low else high / 16
                low, high = (low, middle) if passed(middle) else (middle, high)
            # The level may be passed in a jump, and times just after one are dear and rough.
            while grid:
                tick = float(round(Fraction((low + high) / 2) / grid) * grid)
                if not low < tick < high:
                    break
                low, high = (low, tick) if passed(tick) else (tick, high)
            if never(high):
                return math.inf, 0
            if system.discrete:
                return high, 0
            before, error = excess(high * (1 - 1e-13)) if grid else (0, 0)
            if before > error:
                return high, 0
            t = brentq(signed, low, high, xtol=1e-300, rtol=1e-13)
        except (FloatingPointError, ValueError):
            return math.nan, math.nan
        for width in (1e-10, 1e-7, 1e-5, 1e-3, 3e-2):
            (early, first), (late, second) = excess(t * (1 - width)), excess(t * (1 + width))
            if early > first and -late >= second:
                return t, t * width
        return t, t


def over_time(system: System, points: Points, query: Query, known: dict[Any, History]) -> Found:
    """A function of a time or a level, at each point. ``known`` keeps the last `History`."""
    assert query.argument is not None
    given = np.broadcast_to(points.evaluate(query.argument), points.count)
    moving = [name for expression in system.dynamics for name in expression.names]
    subject = system.measures.written_out(query.subject) if query.subject else None
    costs = system.measures.inputs(subject) if subject else ()
    result = np.zeros((2, points.count))
    for key, which in points.alike(moving).items():
        some = points.take(which)
        if key not in known:
            known.clear()
            known[key] = History(system, some.take(slice(1)))
        history = known[key]
        for part in some.alike(costs).values():
            rows = which[part]
            distinct, first, back = np.unique(given[rows], return_index=True, return_inverse=True)
            try:
                if query.function == "life":
                    risks = points.take(rows[first]).evaluate(query.argument.from_one())
                    found = np.vectorize(history.life, "dd")(distinct, risks)
                elif subject:
                    earns = reward(system, subject, points.take(rows[:1]))
                    found = history.earned(query.function, checked_times(system, distinct), earns)
                else:
                    found = getattr(history, query.function)(checked_times(system, distinct))
            except ModelError as fault:
                raise type(fault)(f"{query}: {fault}", fault.place) from None
            result[:, rows] = np.array(found)[:, back]
    return Found(*result)
