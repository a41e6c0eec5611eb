r"""State probabilities of a Markov chain over time, by sums of non-negative terms only.

Uniformisation gives $P(\delta)$ for a step $\delta$ no longer than the shortest mean sojourn.
Repeated squaring gives $P(2^b \delta)$, and the binary digits of $t/\delta$ say which of those to
multiply. The cost grows with $\log t$, so stiff rates and long horizons are cheap. Rescaling each
row to sum to 1 stops rounding errors from doubling with every squaring.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np
from scipy.sparse import csr_array

from ...model.values import Floats

_KEPT = 2_000_000
"""Matrix elements that are kept between calls."""


class Flow:
    """A chain given by its rates, or in discrete time by its probabilities, between states."""

    def __init__(self, moves: Floats, discrete: bool = False) -> None:
        size = len(moves)
        moves = moves * (1 - np.eye(size))
        leaving = moves.sum(axis=1)
        self.step = 1.0 if discrete else 2.0 ** -math.frexp(leaving.max() or 1e-100)[1]
        jump = moves * self.step + np.diag(np.maximum(1 - leaving * self.step, 0))
        self._jump = csr_array(jump) if size > 100 else jump
        # A state n moves away first shows in term n, and 1/170! is the least float.
        self._terms = min(size + 18, 170)
        if discrete:
            self._doubled = [(jump, np.eye(size))]
        else:
            there, spent = self._within_step(np.eye(size), np.ones(1))
            self._doubled = [(there[0], spent[0])]

    def at(self, starts: Floats, times: Floats) -> tuple[Floats, Floats]:
        """For each time and each row of ``starts``: the probabilities, and their integrals."""
        steps = np.minimum(times, 1e300 * min(self.step, 1)) / self.step
        whole = np.floor(steps)
        there, spent = self._within_step(starts, steps - whole)
        size = there.shape[-1]
        bits = math.frexp(whole.max(initial=0))[1]
        digits = np.floor(np.ldexp(whole, -np.arange(bits)[:, None])) % 2 == 1
        for digit, (move, integral) in zip(digits, self._doublings(), strict=False):
            rows = np.flatnonzero(digit)
            part = there[rows].reshape(-1, size)
            spent[rows] += (part @ integral).reshape(len(rows), *there.shape[1:])
            there[rows] = (part @ move).reshape(len(rows), *there.shape[1:])
        return there, spent

    def _within_step(self, starts: Floats, parts: Floats) -> tuple[Floats, Floats]:
        poisson: Floats = np.empty((self._terms + 1, len(parts)))
        poisson[0] = np.exp(-parts)
        poisson[1:] = parts / np.arange(1, self._terms + 1)[:, None]
        np.cumprod(poisson, axis=0, out=poisson)
        more = np.cumsum(poisson[:0:-1], axis=0)[::-1] * self.step
        there, spent = np.zeros((2, len(parts), starts.size))
        block = max(1, _KEPT // starts.size)
        current = starts
        for first in range(0, self._terms, block):
            span = slice(first, min(first + block, self._terms))
            powers = np.empty((span.stop - first, starts.size))
            for row in powers:
                row[:] = current.ravel()
                current = current @ self._jump
            there += poisson[span].T @ powers
            spent += more[span].T @ powers
        return there.reshape(-1, *starts.shape), spent.reshape(-1, *starts.shape)

    def _doublings(self) -> Iterator[tuple[Floats, Floats]]:
        for bit in count():
            if bit < len(self._doubled):
                move, integral = self._doubled[bit]
            else:
                square = move @ move
                move, integral = (
                    square / square.sum(axis=1, keepdims=True),
                    integral + move @ integral,
                )
                if bit * move.size < _KEPT:
                    self._doubled.append((move, integral))
            yield move, integral
