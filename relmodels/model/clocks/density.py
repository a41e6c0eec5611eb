r"""A law from its density alone, with both tails right to their own digits.

Many of SciPy's laws take the upper tail as 1 less the lower, and so have no digits beyond 1e-16,
while their densities are accurate. The method here is our own. A time $t$ between the bounds $a$
and $b$ of its law is mapped onto the whole line by

$$ u = \log(t - a), \qquad\text{or if $b$ is finite}\qquad u = \log\frac{t - a}{b - t}, $$

in which a tail that goes as a power of time is an exponential. From the median outward, the density
of $u$ is a Chebyshev series on each of some panels, which are halved until it has converged. A tail
is the sum of the integrals beyond a point, added up from the far end, so nothing cancels.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import expit

from ..values import Floats
from .frozen import Frozen
from .laws import Law

_NODES = chebyshev.chebpts2(17)
"""They include the ends of a panel, so a jump in the density cannot hide beside one."""
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_ACCURACY = 1e-10
"""Of a tail, relative to its own size. That is two digits more than a result is held to."""
_FURTHEST = 690
"""The logarithm of 1e300: floats end soon after."""
_LEAST = 1e-290
"""A density below this may have lost digits to underflow."""
_MOST_PANELS = 3000
"""A smooth tail takes about 500, and each corner or jump about 100 more."""


class Rough(ArithmeticError):
    """The density has too few digits, or its mass is not 1."""


class Integrated(Law):
    """A SciPy law, of which only the density and three central quantiles are used."""

    @np.errstate(all="ignore")
    def __init__(self, frozen: Frozen) -> None:
        self._frozen, self.low, self.high = frozen, frozen.low, frozen.high
        below, self._median, above = self._mapped(frozen.ppf([0.1, 0.5, 0.9]))
        if not (-_FURTHEST < below < self._median < above < _FURTHEST):
            raise Rough
        self._tails = [_Tail(self._at, self._median, u - self._median) for u in (below, above)]
        if not abs(sum(tail.mass for tail in self._tails) - 1) <= _ACCURACY:
            raise Rough

    def _mapped(self, t: Floats) -> Floats:
        """From t to u."""
        t = np.clip(t, self.low, self.high)
        return np.log(t - self.low) - (np.log(self.high - t) if self.high < math.inf else 0)

    def _time(self, u: Floats) -> Floats:
        """From u to t, by its distance from the nearer bound."""
        if self.high == math.inf:
            return self.low + np.exp(u)
        gap = (self.high - self.low) * expit(-abs(u))
        return np.where(u < 0, self.low + gap, self.high - gap)

    def _at(self, u: Floats) -> tuple[Floats, Floats]:
        """The density of u, and the error that comes of rounding its time or of underflow."""
        t = self._time(u)
        bounded = self.high < math.inf
        slope = (self.high - self.low) * expit(u) * expit(-u) if bounded else np.exp(u)
        value = np.nan_to_num(self._frozen.call("pdf", t), posinf=0) * slope
        # A relative change in the distance from a bound moves a density by up to 1,000 times that.
        rounding = (
            1000 * np.finfo(float).eps * np.minimum((t + abs(self._frozen.loc)) / slope, 1e16)
        )
        return value, abs(value) * rounding + _LEAST * slope * _ACCURACY + 1e-305

    @np.errstate(all="ignore")
    def tail(self, t: Floats, upper: bool) -> Floats:
        near, far = self._tails[upper], self._tails[not upper]
        out = near.sign * (self._mapped(t) - self._median)
        return np.where(out >= 0, near.beyond(abs(out)), 1 - far.beyond(abs(out)))

    @np.errstate(all="ignore")
    def quantile(self, p: Floats, upper: bool) -> Floats:
        near, far = self._tails[upper], self._tails[not upper]
        out, mine = np.empty(p.shape), p <= near.mass
        out[mine], out[~mine] = near.distance(p[mine]), -far.distance(1 - p[~mine])
        return self._time(self._median + near.sign * out)


_value = partial(chebyshev.chebval, tensor=False)
"""Each column's series at its own point."""


class _Tail:
    """One side of a law, by the distance in u from its median.

    ``step`` leads from the median to the first or the last decile. The first panel has that width,
    and the edges then double. A table of series has a row per degree and a column per panel.
    """

    def __init__(
        self, density: Callable[[Floats], tuple[Floats, Floats]], median: float, step: float
    ) -> None:
        self.sign = math.copysign(1, step)
        self._whole, self._median = density, median
        self._end, self._decay, self._rest = self._far_end(_FURTHEST - self.sign * median)
        doubled = abs(step) * 2.0 ** np.arange(70)
        edges = np.r_[0, doubled[doubled < self._end], self._end]
        self._start, self._half, self._series = self._panels(edges[:-1], np.diff(edges) / 2)
        self._outward = -chebyshev.chebint(self._series, lbnd=1) * self._half
        """For each panel, the series of the mass between a point and the panel's far end."""
        masses = np.maximum(chebyshev.chebval(-1, self._outward), 0)
        self._after = np.cumsum(np.r_[masses, self._rest][::-1])[::-1]
        """The mass beyond the start of each panel, and then beyond the last."""
        self.mass = float(self._after[0])

    def _density(self, out: Floats) -> tuple[Floats, Floats]:
        return self._whole(self._median + self.sign * out)

    def _far_end(self, most: float) -> tuple[float, float, float]:
        """Where the panels end, the rate of decay from there on, and the mass that is left.

        A density may underflow or overflow while its tail still matters to a mean. If it has
        settled into a power of time by then, that power is continued: the density of u then falls
        by the same factor at each whole step, which is asked of three steps in a row.
        """
        out = np.arange(most)
        value, error = self._density(out)
        last = int(np.flatnonzero(value > error / _ACCURACY).max(initial=0))
        if last > 6:  # the last few values may be spoilt already
            decay = -np.diff(np.log(value[last - 6 : last - 2]))
            if np.ptp(decay) < _ACCURACY * decay.min():
                return out[last - 3], decay.mean(), value[last - 3] / decay.mean()
        if value[-1] > _LEAST:
            raise Rough
        return out[value > 0].max(initial=0) + 1, 1, 0

    def _panels(self, start: Floats, half: Floats) -> tuple[Floats, Floats, Floats]:
        """The start and half the width of each panel, in order, and a column with its series.

        A series has converged when its last two terms are within `_ACCURACY` of the least value
        on its panel, or within the error of the values.
        """
        kept, count = [], 0
        while len(start):
            if (count := count + len(start)) > _MOST_PANELS:
                raise Rough
            value, error = self._density(start + half * (1 + _NODES[:, None]))
            series = _TO_SERIES @ value
            done = abs(series[-2:]).sum(axis=0) <= _ACCURACY * value.min(axis=0) + error.max(axis=0)
            done |= half < 1e-14 * (1 + start)  # a jump
            kept.append(np.r_[[start, half], series][:, done])
            start, half = np.r_[start[~done], (start + half)[~done]], np.tile(half[~done] / 2, 2)
        table = np.hstack(kept)
        table = table[:, np.argsort(table[0])]
        return table[0], table[1], table[2:]

    def beyond(self, out: Floats) -> Floats:
        """The mass further out than some distances."""
        panel = np.searchsorted(self._start, out, "right") - 1
        part = _value((out - self._start[panel]) / self._half[panel] - 1, self._outward[:, panel])
        inside = self._after[panel + 1] + np.maximum(part, 0)
        return np.where(
            out < self._end, inside, self._rest * np.exp((self._end - out) * self._decay)
        )

    def distance(self, mass: Floats) -> Floats:
        """The distances beyond which some masses lie.

        Within its panel, each is found by eight bisections and then by three of Newton's steps.
        """
        panel = np.clip(np.searchsorted(-self._after, -mass) - 1, 0, len(self._start) - 1)
        outward, slope = self._outward[:, panel], -self._series[:, panel] * self._half[panel]
        x, wanted = np.zeros(mass.shape), mass - self._after[panel + 1]
        for step in 0.5 ** np.arange(1, 9):
            x += np.where(_value(x, outward) > wanted, step, -step)
        ends = x - step, x + step
        for _ in range(3):  # each doubles the digits, of which there are over two
            change = (wanted - _value(x, outward)) / _value(x, slope)
            x = np.clip(x + np.nan_to_num(change), *ends)
        inside = self._start[panel] + self._half[panel] * (1 + x)
        return np.where(
            mass < self._rest, self._end + np.log(self._rest / mass) / self._decay, inside
        )
