r"""Functions of age as polynomials on panels: their transform, and a chain that they feed.

A *panel* is an interval $[a, a + h)$ of age. Its nodes are its left edge, where a fixed time may
end, and then the `ORDER` nodes $a + h u_j$ of Gauss's rule, with weights $w_j$. A measure on it is
stored as a *mass* at each node. The first is an atom, and the others stand for the density

$$ f(a + h u) = \frac1h \sum_j m_j d_j(u), \qquad
   d_j(u) = \sum_{k < 16} (2k + 1) P_k(2u_j - 1) P_k(2u - 1), $$

with Legendre's polynomials $P_k$. So $m_j = h w_j f(a + h u_j)$, an integral is a sum of masses,
and a measure is multiplied by a smooth function node by node.

The polynomial is integrated exactly against $e^{-sa}$ (Filon's method) and against the transition
probabilities of a Markov chain (as in exponential integrators). The panels therefore follow $f$
alone, however large $s$ or the rates are. These are textbook methods; the way in which they are
put together is our own.
"""

import math
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy.special import factorial

from ...model import Floats, Law, Mask

ORDER = 16
"""Gauss nodes in a panel. More would need fewer panels, but `follow` costs the square of it."""
_X, _W = legendre.leggauss(ORDER)
NODES, WEIGHTS = np.r_[0, (1 + _X) / 2], np.r_[0, _W / 2]
_ENDS = np.r_[NODES[1:], 1]
_AT_NODES = legendre.legvander(_X, ORDER - 1)
_SERIES = (_AT_NODES * (2 * np.arange(ORDER) + 1)).T
"""[degree, node]: the Legendre series of each $d_j$."""


def _density(u: Floats) -> Floats:
    """[..., node]: each $d_j(u)$."""
    return legendre.legvander(2 * u - 1, ORDER - 1) @ _SERIES


def _restricted(start: float, width: float) -> Floats:
    """[node, node]: from the masses on (0, 1) to those of the same density on a part of it."""
    return _density(start + width * NODES[1:]).T * WEIGHTS[1:] * width


_FIRST_HALF, _SECOND_HALF = _restricted(0, 0.5), _restricted(0.5, 0.5)
_UP_TO = np.array([_restricted(0, end) for end in _ENDS])
_AT_END = _SERIES.sum(axis=0)
"""[node]: $d_j(1)$."""
_SLOPES = 2 * legendre.legvander(_X, ORDER - 2) @ legendre.legder(_SERIES) * WEIGHTS[1:, None]
"""[node i, node j]: $w_i d_j'(u_i)$."""


class Panels(NamedTuple):
    """Adjacent panels. ``width`` is kept apart from the edges, so that halves stay equal."""

    low: Floats
    width: Floats

    @property
    def high(self) -> Floats:
        return np.r_[self.low[1:], self.low[-1] + self.width[-1]]

    @property
    def ages(self) -> Floats:
        """[panel, node]."""
        return self.low[:, None] + self.width[:, None] * NODES

    def split(self, which: Mask) -> "Panels":
        """With some panels halved, unless they are only some 50 floats wide or near underflow."""
        which = which & (self.width > 1e-14 * self.low + 1e-290)
        width = np.where(which, self.width / 2, self.width)
        low = np.r_[self.low, (self.low + width)[which]]
        order = np.argsort(low)
        return Panels(low[order], np.r_[width, width[which]][order])

    def of(self, law: Law) -> tuple[Floats, Floats, Floats | float]:
        """A law's masses and survival [panel, node], and the masses' relative rounding [panel].

        Each atom up to the last panel must lie on an edge.
        """
        if atoms := law.atoms():
            order = np.argsort(atoms[0])
            times, chances = atoms[0][order], atoms[1][order]
            masses, seen = 0 * self.ages, times <= self.low[-1]
            np.add.at(masses[:, 0], np.searchsorted(self.low, times[seen]), chances[seen])
            later = np.r_[np.cumsum(chances[::-1])[::-1], 0]
            return masses, later[np.searchsorted(times, self.low, "right"), None], 0
        masses, survival, noise = self._by_parts(law, self.high)
        # A narrow panel's mass is a difference of near numbers. So it takes its density from a
        # panel at least 8 times as wide, the widest of three on which the law is smooth.
        narrow = self.width > 0
        for share in (1 / 4, 1 / 32, 1 / 256):
            if (these := np.flatnonzero(narrow & (self.width < self.low * share / 8))).size:
                wider = Panels(self.low[these], self.low[these] * share)
                wide = wider._by_parts(law, wider.low + wider.width)[0]
                smooth = roughness(wide[..., None])[:, 0] < 1e-11 * wide[:, 1] / WEIGHTS[1]
                part = (self.width[these] / wider.width)[:, None]
                density = (_density(part * NODES) @ wide[:, 1:, None])[..., 0]
                these = these[smooth]
                masses[these] = (density * part * WEIGHTS)[smooth]
                noise[these], narrow[these] = 0, False
        return masses, survival, noise

    def _by_parts(self, law: Law, high: Floats) -> tuple[Floats, Floats, Floats]:
        r"""`of` from the distribution function $F$ alone. With $G(u) = F(a + hu) - F(a)$,

        $$ m_j = w_j \int d_j \, dG = w_j \Big( d_j(1) G(1) - \int_0^1 d_j' G \, du \Big). $$

        This keeps the whole mass of a panel, even where the density is infinite. $G$ comes from
        the smaller tail, whose rounding, magnified by the slopes, is taken as 1e-13 of it.
        """
        times = np.c_[self.ages, high]
        below, above = law.cdf(times), law.sf(times)
        tail = np.where(below[:, :1] < 0.5, below, -above)
        gained = tail[:, 1:] - tail[:, :1]
        masses = (gained[:, -1:] * _AT_END - gained[:, :-1] @ _SLOPES) * WEIGHTS[1:]
        noise = np.where(gained[:, -1] > 0, abs(tail[:, 0]) / np.maximum(gained[:, -1], 1e-300), 0)
        return np.c_[0 * high, masses], above[:, :-1], 1e-13 * noise

    def discounts(self, s: Any) -> Any:
        r"""[panel and node, s]: the Laplace transform of a unit mass, at some complex s.

        With $z = sh$, it needs $M_k = \int_0^1 e^{-zu} P_k(2u - 1) du$. Up to $|z| = 40$ a rule of
        32 nodes is exact to rounding. Beyond, integration by parts gives the recurrence
        $M_{k+1} = M_{k-1} + (4k + 2) M_k / z$, which is stable while $k < |z| / 2$.
        """
        widths, which = np.unique(self.width, return_inverse=True)
        z = widths[:, None] * s
        inverse, moments = 1 / z, np.empty((ORDER, *z.shape), complex)
        end = np.exp(-z)
        moments[0] = (1 - end) * inverse
        moments[1] = (2 * moments[0] - 1 - end) * inverse
        for k in range(1, ORDER - 1):
            moments[k + 1] = moments[k - 1] + (4 * k + 2) * inverse * moments[k]
        unit = np.ones((len(widths), ORDER + 1, len(s)), complex)
        np.matmul(_SERIES.T, moments.swapaxes(0, 1).view(float), out=unit[:, 1:].view(float))
        small, (u, weighted) = (abs(z) <= 40) & (z != 0), _finer_rule(32)
        unit.swapaxes(1, 2)[small, 1:] = np.exp(-z[small, None] * u) @ weighted
        unit[widths == 0] = 1
        weights = unit[which]
        weights *= np.exp(-self.low[:, None, None] * s)
        return weights.reshape(-1, len(s))

    def transform(self, masses: Floats, s: Any) -> Any:
        """[column, s]: the Laplace transform of some masses [panel, node, column].

        The many panels that close in on age 0 share one Taylor series, as far as $|sa| < 2$.
        It has 24 terms, since $2^{24} / 24!$ is below rounding.
        """
        fastest, powers = abs(s).max(), np.arange(24)
        near = np.searchsorted(self.high * fastest, 2)
        taylor = (fastest * self.ages[:near, :, None]) ** powers / factorial(powers)
        moments = np.tensordot(masses[:near], taylor, ([0, 1], [0, 1]))
        found = moments @ np.vander(-s / fastest, len(powers), increasing=True).T
        weights = Panels(self.low[near:], self.width[near:]).discounts(s)
        rest = masses[near:].reshape(len(weights), len(found))
        return found + (rest.T @ weights.view(float)).view(complex)  # a real product is quicker


def roughness(masses: Any) -> Floats:
    """[..., column]: a measure of what the polynomial leaves out of masses [..., node, column].

    It is the size of the last two Legendre moments, since a symmetric density has no odd ones.
    """
    return abs(_AT_NODES[:, -2:].T @ masses[..., 1:, :]).sum(axis=-2)


@cache
def _finer_rule(count: int) -> tuple[Floats, Floats]:
    """The nodes of another Gauss rule on (0, 1), and its weights times each $d_j$ there."""
    x, w = legendre.leggauss(count)
    return (1 + x) / 2, w[:, None] / 2 * _density((1 + x) / 2)


def follow(moves: Any, panels: Panels, arriving: Any) -> Any:
    r"""The probabilities $x(a) = \int_0^a \nu(du) e^{Q(a - u)}$ of a chain that masses $\nu$ enter.

    ``moves`` [chain, state, state] has the rates of several chains, whose last state is outside.
    ``arriving`` and the result are [chain, panel, node, origin, state], without that state.
    """
    arriving = np.concatenate([arriving, 0 * arriving[..., :1]], axis=-1)
    fed, found, flows = bool(arriving[:, :, 1:].any()), np.zeros_like(arriving), {}
    for width, flows[width], response in _responses(moves, panels.width, fed):
        if fed:  # what arrives within the panel itself
            these = panels.width == width
            masses, matrices = arriving[:, these, 1:], _mixed(_UP_TO, response)
            found[:, these] = np.einsum("bpjom,ijbmn->bpion", masses, matrices, optimize=True)
    edge = np.zeros_like(arriving[:, 0, 0])
    for p, width in enumerate(panels.width.tolist()):
        edge = edge + arriving[:, p, 0]
        inside = found[:, p] + np.swapaxes(edge @ flows[width], 0, 1)
        found[:, p, 0], found[:, p, 1:], edge = edge, inside[:, :-1], inside[:, -1]
    return found[..., :-1]


def _responses(moves: Any, widths: Floats, fed: bool) -> Iterator[tuple[float, Any, Any]]:
    r"""For each width, over the span $h$ from a panel's left edge to each node and to its end:

    $$ P(h) = e^{Qh}, \qquad R_j(h) = \int_0^1 d_j(u) e^{Qh(1 - u)} du. $$

    They are [span, chain, state, state] and [span, j, chain, state, state]; $R$ is found only if
    the chain is ``fed``. Both start as Taylor series, at a span in which less than half a move is
    expected, so that little cancels. Then the span is doubled: $P$ is squared, and $R$ is that
    of the first half times $P$, plus that of the second. Widths that differ by a power of 2 share
    the work.
    """
    size = moves.shape[-1]
    moves = moves * (1 - np.eye(size))
    step = 0.5 / max(abs(moves).sum(axis=-1).max(), 1e-100)
    generator = (moves - moves.sum(axis=-1, keepdims=True) * np.eye(size)) * step
    series = [np.eye(size) + 0 * moves]
    # A state n moves away first shows in term n, and 18 more terms bring it to rounding.
    for k in range(1, size + 18):
        series.append(series[-1] @ generator / k)
    terms, powers = np.reshape(series, (len(series), -1)), np.arange(len(series))
    u, weighted = _finer_rule(len(terms) // 2 + ORDER)
    integrals = weighted.T @ (1 - u[:, None]) ** powers
    wanted = set(widths.tolist())
    families = {math.ldexp(w, -max(math.frexp(w / step)[1], 0)): w for w in sorted(wanted)}
    for width, longest in families.items():
        scale = (_ENDS[:, None] * width / step) ** powers
        there = (scale @ terms).reshape(-1, *moves.shape)
        response: Any = None
        if fed:
            response = (scale[:, None] * integrals @ terms).reshape(-1, ORDER, *moves.shape)
        while True:
            if width in wanted:
                yield width, there, response
            if width >= longest:
                break
            if fed:
                early = _mixed(_FIRST_HALF, response @ there[:, None])
                response = early + _mixed(_SECOND_HALF, response)
            there = there @ there
            # Rows are scaled to sum to 1, or rounding errors would double each time.
            there, width = there / there.sum(axis=-1, keepdims=True), 2 * width


def _mixed(matrix: Floats, response: Any) -> Any:
    """A matrix applied to the axis j of $R$."""
    return (matrix @ response.reshape(*response.shape[:2], -1)).reshape(response.shape)
