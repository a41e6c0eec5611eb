r"""From a Laplace transform $F$ back to $f(t)$, with an error for each reward.

**The series.** The trapezoidal rule for Bromwich's integral along the *line* $\Re s = c/t$ gives

$$ f(t) \approx \Re \sum_{k \ge 0} b_k, \qquad
   b_k = (-1)^k \frac{e^c}{t} F\Big(\frac{c + ik\pi}{t}\Big), $$

with $b_0$ halved. This is the Fourier-series method (Dubner and Abate, 1968, and Abate and Whitt,
1992, as cited in den Iseger, "Laplace transform inversion on the entire line"). By Poisson's
summation formula, its discretisation error is that later times are aliased:

$$ \sum_{j \ge 1} e^{-2jc} f\big((2j + 1) t\big). $$

**The line.** A greater $c$ damps that error, and amplifies rounding by $e^c$. Since $f \ge 0$, the
transform at real $s$ measures both. So each reward gets the line that suits it: far right for a
risk that grows steeply, and left of 0 for the tail of a reliability.

**The acceleration.** The first $n$ terms are summed with an exponential filter,

$$ \sigma_n = \sum_{k < n} b_k \exp\big(-36 (k/n)^8\big), $$

whose last weight is at the level of rounding. This averages $f$ over a few times $t/n$ around $t$,
so it converges fast wherever $f$ is smooth. If a kink is at $t$ itself, Richardson's extrapolation
in $1/n$ is used. Terms are added until $\sigma_n$ settles. Its changes are taken with their
imaginary parts, since at a jump the real part alone would settle on the midpoint.

**When to stop.** The series starts with 256 terms, and grows fourfold. It has settled when its
change is below 1e-8 of the value, or below what rounding and aliasing leave anyway. Once terms are
many or dear, 2e-7 is enough, and 1e-4 if they are both. Past 16,384 terms it goes on only where
more are likely to help, and never past 262,144. The change that is left goes into the error.

**What the series cannot see.** At a long horizon, a nearly periodic system oscillates faster than
$n$ terms resolve. The oscillation is measured at earlier times, and added to the error. So is the
height of a pulse that is too narrow.

The choice of the line and the estimates of the error are our own. Their safety factors are
empirical: a larger one costs terms or warnings, and a smaller one may understate an error.
"""

import math
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np

from ....model import Floats, Indices, Law
from ...clocks.quadrature import breaks
from ..solver import Found
from .kernels import TOLERANCE
from .renewal import Earnings, Renewal
from .schedule import meant

_LINES = np.r_[np.arange(200, 40, -8), np.arange(40, 16, -2), np.arange(16, 0, -1), 0.3]
"""The values of c that are tried. A function that grows as t^k needs a c of about k."""
_DEEP_LINES = np.r_[_LINES, -np.arange(0.7, 700, 2)]
"""Those of a second attempt. A function that has decayed to e^-k needs about -k."""
_ABSOLUTE_LINE = 12.0
"""For probabilities held against 1: aliasing, e^-24, and rounding, 1e-16 e^12, are about equal."""
_ROUNDING = 4e-15
"""The relative rounding error of one value of the transform."""
_GOOD, _ENOUGH, _FAIR = 1e-8, 2e-7, 1e-4
"""Relative errors at which to stop: at first, when terms are many or dear, and when both."""
_FEWEST, _MANY, _MOST, _LONGEST = 2**8, 2**12, 2**14, 2**18
"""Counts of terms. Past `_MOST`, a small model goes on only where that is sure to help."""
_WORK = 4_000_000
"""The terms times the entries of the kernel, at which terms count as dear."""
_TERMS_PER_CYCLE = 8
"""A cycle that fits m times into t is at k = 2m, and the filter spares the first quarter."""


class TimeScales:
    """What the series might fail to see, from the laws and the rate of ``leaving`` each state.

    No clock has a median under ``shortest``, or quartiles closer than ``spread`` times its median.
    Every age at which a law jumps, starts or ends is a multiple of ``grid``.
    """

    def __init__(self, laws: set[Law], leaving: Floats) -> None:
        self.shortest, self.spread, marks = np.inf, 1.0, []
        for law in laws:
            low, median, high = law.ppf([0.25, 0.5, 0.75])
            self.shortest = min(self.shortest, median or np.inf)
            self.spread = 0 if law.atoms() else min(self.spread, (high - low) / median)
            marks += [meant(age) for age in breaks(law).tolist() if age < np.inf]
        per_unit = math.lcm(*(mark.denominator for mark in marks))
        self.grid = Fraction(math.gcd(*(int(mark * per_unit) for mark in marks)), per_unit)
        self._quickest, self._size = leaving.max() + 1 / self.shortest, len(leaving)

    def cycles(self, t: float) -> float:
        """How often a cycle can have repeated by t, and still keep its phase.

        Of m stages that vary by a fraction v, exp(-2 pi^2 n v^2 / m) is left after n repeats.
        That is below rounding from n = 2m / v^2 on. A cycle has no more stages than there are
        states, and no more than fit n times into t.
        """

        def repeats(stages: float, spread: float) -> float:
            if not spread:
                return stages
            return min(stages, 2 * self._size / spread**2, (2 * stages) ** 0.5 / spread)

        return max(repeats(t / self.shortest, self.spread), repeats(t * self._quickest, 1))

    def resolving(self, t: float) -> float:
        """The count of terms that resolves the shortest sojourn: six for each that fits into t."""
        return 6 * self._quickest * t


class Inversion:
    """Some rewards of one system. With ``absolute``, errors are held against 1.

    ``jumps`` is whether some fixed times were left to it, which the schedule could not take.
    The methods take ``rewards`` by their numbers, and give an element for each.
    """

    def __init__(
        self, renewal: Renewal, scales: TimeScales, earnings: Earnings, absolute: bool, jumps: bool
    ) -> None:
        self._renewal, self._scales, self._earnings = renewal, scales, earnings
        self._absolute, self._jumps = absolute, jumps
        self._oscillation = cache(self._measure_oscillation)
        self._instant, self._summed = (part.sum(axis=1) > 0 for part in earnings)
        entries = (earnings.now + earnings.so_far).tocoo()
        self._earliest, self._latest = np.full(entries.shape[0], np.inf), np.zeros(entries.shape[0])
        np.minimum.at(self._earliest, entries.row, renewal.earliest[entries.col])
        np.maximum.at(self._latest, entries.row, renewal.latest[entries.col])
        self._most = int(np.clip(2 ** (_WORK // renewal.work).bit_length(), _MOST, _LONGEST))

    def at(self, t: float, known: Floats) -> Found:
        """The inverse at t. Its error matters beside its sum with what is ``known``."""
        value, error = np.zeros((2, len(known)))
        # Outside its first and last time a reward is exactly 0, but it may jump at the first.
        just = (t >= self._earliest * (1 - 1e-14)) & (t > 0)
        begun = (t > self._earliest) | ((self._instant | self._jumps) & just)
        wanted = begun & (self._summed | (t < self._latest)) & np.isfinite(known)
        if not (rewards := np.flatnonzero(wanted)).size:
            return Found(value, error)
        floor = np.ones(len(known)) if self._absolute else known
        needed = _TERMS_PER_CYCLE * self._scales.cycles(t)
        bands = [band for band in range(10) if needed > _MANY * 16**band]
        swing = wanted * sum(map(self._oscillation, bands))
        if needed <= self._most and swing.max() > _ENOUGH:
            swing = 0 * swing  # the series is made long enough to follow it
        else:
            needed = min(needed, _MANY)
        # A reward for which no line promises 5e-8 is tried again: with a kernel whose tails keep
        # their digits, and with lines left of 0.
        for deep in False, True:
            lines, bias, expected = self._lines(t, rewards, deep)
            for line in np.unique(lines):
                these, biased = rewards[lines == line], bias[lines == line]
                found, off = self._settled(t, line, deep, these, floor[these], biased, needed)
                better = ~(off >= error[these]) & np.isfinite(off) if deep else slice(None)
                value[these[better]], error[these[better]] = found[better], off[better]
            if not (rewards := rewards[~(expected < 5e-8 * (floor + value)[rewards])]).size:
                break
        return Found(value, error + swing * (1 if self._absolute else value))

    def _lines(self, t: float, rewards: Indices, deep: bool) -> tuple[Floats, Floats, Floats]:
        """For each reward: a line, the error that no more terms remove, and that with rounding.

        For any c, f(u) is at most about exp(cu/t) F(c/t) / t. That bounds what the error of the
        kernel does at t, and the first alias f(3t). The factors 10 and 100 allow for a peak.
        """
        lines = _DEEP_LINES if deep and not self._summed[rewards].all() else _LINES
        lines = np.ones(1) if self._absolute else lines
        found, perturbed = (
            self._renewal.transform(lines / t, t, deep, self._earnings.only(rewards), perturb)
            for perturb in (False, True)
        )
        # Far right a transform may underflow. Left of a pole, or of 0 for a sum, it means nothing.
        sound = np.logical_and.accumulate((found.sound & perturbed.sound) | (lines > 0))
        sound = sound & np.isfinite(perturbed.value) & ((lines > 0) | ~self._summed[rewards, None])
        # From here on the arrays are [reward, line], and these two are logarithms.
        size, change = (
            np.where(sound, np.log(abs(x) + 1e-300) - np.log(t), np.inf)
            for x in (found.value, perturbed.value - found.value)
        )
        misfit = 10 * np.exp((change + lines).min(axis=1))
        if self._absolute:  # no probability passes 1
            aliased = np.exp(-2 * _ABSOLUTE_LINE)
            return np.full(len(rewards), _ABSOLUTE_LINE), misfit + aliased, misfit
        # Only a line further left bounds all the aliases.
        later = np.minimum.accumulate((size + 3 * lines)[:, ::-1], axis=1)[:, ::-1]
        aliased = 100 * np.exp(np.c_[later[:, 1:], np.full(len(later), np.inf)] - 2 * lines)
        both = aliased + 5 * _ROUNDING * np.fmin(found.growth, 1e99) * np.exp(size + lines) + 1e-320
        # Rewards share a line, and so its terms, where that costs each less than a factor of 8.
        loss = np.nan_to_num(both / both.min(axis=1, keepdims=True), nan=1)
        shared = np.where(loss < 8, np.minimum(loss, 1e3).sum(axis=0), np.inf)
        best = np.arange(len(both)), shared.argmin(axis=1)
        return lines[best[1]], aliased[best] + misfit, both[best] + misfit

    def _terms(self, t: float, line: float, deep: bool, rewards: Indices, k: Any) -> Found:
        """The terms $b_k$ [reward, k], and the rounding error of their sum."""
        s = (line + 1j * np.pi * k) / t
        found = self._renewal.transform(s, t, deep, self._earnings.only(rewards))
        terms = found.value / t * (-1.0) ** k * np.where(k, 1, 0.5) * np.exp(line)
        return Found(terms, _ROUNDING * abs(terms) @ np.where(line < 0, found.growth, 1))

    def _settled(
        self, t: float, line: float, deep: bool, rewards: Any, floor: Any, bias: Any, needed: float
    ) -> Found:
        """The series on one line, with at least the ``needed`` terms, and then four times as many
        until it settles. Its change is held against ``floor`` plus its value.
        """
        terms, noise, count = np.zeros((len(rewards), 0)), np.zeros(len(rewards)), _FEWEST
        while count < needed:
            count *= 2
        grid, before = self._scales.grid, np.full(len(rewards), np.inf)
        while True:
            more = self._terms(t, line, deep, rewards, np.arange(terms.shape[1], count))
            terms, noise = np.hstack([terms, more.value]), noise + more.error
            on_grid = grid > 4 * t / count and not meant(t) % grid
            value, change = _limit(terms, noise, on_grid)
            change = self._with_pulses(change, noise, t, count, rewards)
            dear = count * self._renewal.work > _WORK // 2
            aim = (_GOOD, _ENOUGH, _FAIR)[dear + (count >= _MANY)]
            # More terms cannot take the error below the rounding and the bias.
            unsettled = change > aim * (floor + abs(value)) + 15 * noise + 3 * bias
            if count >= _MOST:
                # Terms are slow by now, so there must be a reason to think that more will help.
                # Beside a kink, four times the terms cut the change only 4 or 16 times. If it fell
                # 30 times, the series has begun to converge fast.
                converging = change < before / 30
                # Or a short sojourn is still blurred, and the terms that it takes are allowed.
                resolvable = count < self._scales.resolving(t) < self._most
                unsettled &= converging | resolvable
            if count >= self._most or not unsettled.any():
                value = np.maximum(value, 0)
                return Found(value, change + noise + bias + drift(value))
            before, count = change, min(4 * count, _MANY if count < _MANY else self._most)

    def _with_pulses(self, change: Any, noise: Any, t: float, count: int, rewards: Any) -> Floats:
        """The change of a sum, scaled back to the height of a pulse that could have caused it.

        A pulse that is shorter than the series resolves shows only as a low, wide swell. It takes
        a nearly fixed time to make one, and a reward that is not summed over time.
        """
        sharp = self._instant[rewards] & (self._scales.spread < 0.1)
        factor = np.where(sharp, max(self._scales.resolving(t) / count - 1, 0), 0)
        return change + np.maximum(change - 20 * noise, 0) * factor

    def _measure_oscillation(self, band: int) -> Floats:
        """The size of the oscillations in one band of periods, at the last time that shows them.

        It is what a long series has, and one of 1/32 the length has not. Bands are 16 times apart,
        so they overlap. Unless errors are absolute, the size is relative.
        """
        t = _MANY * self._scales.shortest / _TERMS_PER_CYCLE * 16**band
        rewards = np.flatnonzero(self._earliest < np.inf)
        swing = np.zeros(len(self._earliest))
        terms, noise = self._terms(t, 11, False, rewards, np.arange(_MANY))
        smooth, full = _filtered(terms, _MANY // 32), _filtered(terms, _MANY)
        change = np.maximum(abs(full - smooth) - noise, 0)
        change = self._with_pulses(change, noise, t, _MANY, rewards)
        swing[rewards] = change if self._absolute else change / (abs(smooth.real) + noise + 1e-300)
        return swing


def drift(value: Floats) -> Floats:
    """What the tolerance of the kernel does to a value. A tail has it in its exponent."""
    return np.where((value > 0) & (value < np.inf), TOLERANCE * value * (3 + abs(np.log(value))), 0)


def _filtered(terms: Any, count: int) -> Any:
    r"""$\sigma_n$ for each reward."""
    return terms[:, :count] @ np.exp(-36 * (np.arange(count) / count) ** 8)


def _limit(terms: Any, noise: Floats, on_grid: bool) -> Found:
    """The sum of a series, and how far off it may be.

    If the time is ``on_grid``, a jump that seems to be at that time is at it, and so has happened.
    """
    count = terms.shape[1]
    sums = np.array([_filtered(terms, count >> halvings) for halvings in range(5, -1, -1)])
    before, last = abs(np.diff(sums[-3:], axis=0))
    # Behind an infinite density the sums creep. The changes to come are then a geometric series,
    # which is counted twice.
    ratio = np.where(last > noise, np.minimum(last / before, 0.98), 0)
    error = last * np.maximum(2 * ratio / (1 - ratio), 1)
    # Two sums may agree by chance, so a third is compared as well.
    value = sums[-1].real
    error = np.maximum(error, abs(sums[-1] - _filtered(terms, count * 3 // 4)))
    candidates = [sums[1:]]
    if on_grid:
        # A jump J takes J log(2) / pi from the imaginary part at each doubling. J / 2 is added.
        candidates.append(sums[1:].real - np.diff(sums.imag, axis=0) * np.pi / np.log(4))
    for series in candidates:
        # At a kink the sums are off by a series in 1/count, whose first three terms are removed.
        for power in 2, 4, 8:
            series = (power * series[1:] - series[:-1]) / (power - 1)
        rough, fine = series
        off = 4 * abs(fine - rough) + 10 * noise
        better = off < np.minimum(error, last / 25)  # only a large gain shows that this is a kink
        value, error = np.where(better, fine.real, value), np.where(better, off, error)
    return Found(value, error)
