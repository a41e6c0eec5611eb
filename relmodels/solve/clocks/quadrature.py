r"""Expectations over the age at which a clock wins its race.

For a clock with distribution $F$, and rivals whose survival functions have the product $S$,

$$ \int g(a) S(a) \, dF(a) = \int g(a) S(a) \, p (1 - p) \, dz, \qquad
   p = \frac{1}{1 + e^{-z}}, \quad a = F^{-1}(p). $$

In the log-odds $z$, a density that is infinite at 0 and a heavy tail are both smooth, and chances
down to 1e-300 are within reach. The method is adaptive Gauss-Legendre quadrature: panels are
halved until two rules agree on *every* element of $g$ to a relative tolerance. All weights are
positive, so nothing cancels. The change of variable is our own.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import expit

from ...model import Floats, Law

TINY = 1e-280
"""Below this an expectation has no reliable digits, since its terms underflow."""

_TOLERANCE = 1e-10
"""For the difference between the rules: a hundredth of the accuracy that the manual states."""
_EDGES = np.array([0, 3, 7, 13, 23, 40, 70, 140, 320, 690], float)
_EDGES = np.r_[-_EDGES[:0:-1], _EDGES]
"""The first panels in z. They about double as the weight falls, down to exp(-690) = 2e-300."""
(_FINE, _FINE_WEIGHT), (_COARSE, _COARSE_WEIGHT) = map(np.polynomial.legendre.leggauss, (16, 11))
_NODES = np.r_[_FINE, _COARSE]
_RULES = np.array([np.r_[_FINE_WEIGHT, 0 * _COARSE], np.r_[0 * _FINE, _COARSE_WEIGHT]])
"""[rule, node]: the weights of the rule that gives the value, and of the one that checks it."""
_MOST_PANELS = 60_000
"""A bound on time, past which an integral is given up."""
_CELLS = 4_000_000
"""The numbers that are held at once, such as values of g."""

Function = Callable[[Floats], Floats]
"""From some ages to [age, element]."""


class Diverges(ArithmeticError):
    """The integral did not settle: its tail is too heavy, or its law too rough."""


def breaks(law: Law) -> Floats:
    """The ages at which a law jumps, starts or ends."""
    return atoms[0] if (atoms := law.atoms()) else np.array([law.low, law.high], float)


@np.errstate(all="ignore")
def expectation(law: Law, rivals: Sequence[Law], function: Function, width: int) -> Floats:
    """The mean of a function with ``width`` elements, over the cases where no rival comes first."""
    if atoms := law.atoms():
        times, weights = atoms[0], atoms[1] * _survival(rivals, atoms[0])
        value = np.zeros(width)
        for part in chunks(np.arange(len(times)), width):
            value += weights[part] @ function(times[part])
        _check_floors(rivals, function, times, _TOLERANCE * abs(value) + TINY)
        return value
    if law.floor > _TOLERANCE:
        raise Diverges

    def on_panels(low: Floats, high: Floats) -> tuple[Floats, ...]:
        """The edges, the fine rule's ages and weights [panel, node], and sums [panel, rule, g]."""
        half = (high - low)[:, None] / 2
        z = low[:, None] + half * (1 + _NODES)
        tail = expit(-abs(z))
        times = np.empty(z.shape)
        times[z < 0], times[z >= 0] = law.ppf(tail[z < 0]), law.isf(tail[z >= 0])
        times[(z < 0) & np.isnan(times)] = law.low
        usable = times < 1e290
        times = np.where(usable, law.inside(times), 0)
        weights = np.where(usable, half * tail * (1 - tail) * _survival(rivals, times), 0)
        sums = np.zeros((len(low), 2, width))
        for rows in chunks(np.flatnonzero(weights.any(axis=1)), width * len(_NODES)):
            values = function(times[rows].ravel()).reshape(len(rows), -1, width)
            sums[rows] = (weights[rows, None] * _RULES) @ values
        return low, high, times[:, : len(_FINE)], weights[:, : len(_FINE)], sums

    edges = _edges(law, rivals)
    panels: Sequence[Floats] = on_panels(edges[:-1], edges[1:])
    while True:
        low, high, times, weights, sums = panels
        value, error = sums[:, 0].sum(axis=0), abs(sums[:, 0] - sums[:, 1])
        allowed = _TOLERANCE * abs(value) + TINY
        if not np.isfinite(value).all() or len(low) > _MOST_PANELS:
            raise Diverges
        if (error.sum(axis=0) <= allowed).all():
            break
        split = (error > allowed / len(low)).any(axis=1)
        middle = (low[split] + high[split]) / 2
        halves = on_panels(np.r_[low[split], middle], np.r_[middle, high[split]])
        panels = [
            np.concatenate([old[~split], new]) for old, new in zip(panels, halves, strict=True)
        ]
    # The tail beyond the last usable node is about as heavy as that node. It may pass the tolerance
    # 30 times, which is still within the stated accuracy.
    last = times.max(keepdims=True)[0]
    beyond = _survival([law, *rivals], last) * (last < law.high * (1 - 1e-13))
    heavy = beyond[0] * (2 + last[0]) > TINY  # no function here grows faster than the age
    if not last[0] or (heavy and (beyond * abs(function(last)[0]) > 30 * allowed).any()):
        raise Diverges
    _check_floors([law, *rivals], function, times[weights > 0], allowed)
    return value


def _check_floors(laws: Sequence[Law], function: Function, times: Floats, allowed: Floats) -> None:
    """Refuse a result that the error of a law's chances could move, at its first or last age."""
    floor = max((law.floor for law in laws), default=0)
    if floor and times.size:
        ends = function(np.array([times.min(), times.max()]))
        if (floor * abs(ends) > 10 * allowed).any():
            raise Diverges


def chunks(rows: np.ndarray, width: int) -> list[np.ndarray]:
    """Some rows of so many numbers each, in parts that fit into memory."""
    step = max(_CELLS // width, 1)
    return [rows[i : i + step] for i in range(0, len(rows), step)]


def _survival(laws: Sequence[Law], times: Floats) -> Floats:
    """The chance that none of some clocks has fired."""
    return math.prod((law.sf(times) for law in laws), start=np.ones(times.shape))


def _edges(law: Law, rivals: Sequence[Law]) -> Floats:
    """Panels end where a rival's survival jumps or bends, and around the ages where it falls."""
    if not rivals:
        return _EDGES
    marks = [breaks(rival) for rival in rivals]
    for rival in rivals:
        if not rival.atoms():
            marks += [rival.ppf([1e-9, 0.5]), rival.isf(1e-9)]
    times = np.concatenate(marks)
    z = np.log(law.cdf(times)) - np.log(law.sf(times))
    return np.unique(np.r_[_EDGES, z[abs(z) < _EDGES[-1]]])
