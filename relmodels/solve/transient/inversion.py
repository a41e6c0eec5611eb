r"""State probabilities over time under general clocks, by inverting their Laplace transform.

$s P^*(s)$ is the long-run distribution of the system restarted at rate $s$, so the transform comes
from the same kernel and the same elimination, with complex weights. The inversion is the damped
Fourier series on the line $\Re s = A/2t$, summed with a smooth filter. Its terms are doubled until
the sum settles, and the last change, with all that would follow at its pace, is the error.

Three things would deceive that estimate, and are treated apart. A chain of fixed times from the
start makes the probabilities jump: the jumps are listed and taken out of the transform. At a long
horizon a nearly periodic system oscillates faster than the series can see: that oscillation is
measured at earlier times, and added to the error. So is a pulse too narrow to be seen.
"""

import heapq
import math
from fractions import Fraction
from functools import cache
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...model.expression import as_fraction
from ...model.system import System
from ...model.values import Floats, Indices, Mask
from ..arithmetic.arrays import sum_by
from ..clocks.periods import Laws, Layout, Race
from ..clocks.regeneration import structure
from ..markov.eliminate import Chain, balance
from ..markov.flow import Flow
from ..markov.kernel import CONTINUES, joined, markov_kernel
from ..markov.longrun import graph, reachable, within

_DAMPING = 20.0
_FLOOR = 1e-8
"""Covers the aliasing, exp(-_DAMPING), and the rounding errors that the damping amplifies."""
_FEWEST, _MOST = 128, 4096
_FAIR = 1e-4
"""An error above this, as at a kink, is worth four times `_MOST` terms."""
_BLOCK = 64
_MOST_FOLLOWED = 30
_TERMS_PER_PERIOD = 8
_MOST_JUMPS = 4000

Jumps = tuple[Floats, Floats]


class Inversion:
    """One model at one point. With ``stop``, failed states are never left."""

    def __init__(self, system: System, weights: Floats, live: Mask, laws: Laws, stop: bool) -> None:
        self._system, self._weights = system, weights
        self._moving = live & ~(stop & system.is_failed[system.source])
        self._states, self._transitions, spells = structure(system, live, stop)
        self._races = [
            Race(Layout(system, s), weights[s.transitions], [laws[c][0] for c in s.clocks])
            for s in spells
        ]
        medians = [law.ppf(np.array([0.5]))[0] for race in self._races for law in race.laws]
        self._shortest = min((median for median in medians if median > 0), default=np.inf)
        self._quickness = self._pulse_rates()
        self._ripple = cache(self._measure_ripple)

    def _pulse_rates(self) -> Floats:
        """How fast each state is left; all zero if no clock is sharp enough to send a pulse."""
        system, sharp = self._system, False
        rated = np.flatnonzero(self._moving & (system.weights.clock < 0))
        rates = np.bincount(system.source[rated], self._weights[rated], len(system.states)) + 0.0
        for race, law in ((each, law) for each in self._races for law in each.laws):
            low, median, high = law.ppf(np.array([0.25, 0.5, 0.75]))
            sharp = sharp or bool(law.atoms()) or high - low < 0.1 * median
            rates[race.layout.spell.states] += 1 / median if median else 0
        return rates * sharp

    def _doubt(self, rough: Floats, fine: Floats, resolution: float) -> float:
        """The error that a change between two sums suggests.

        A pulse through a state that is left faster than the series resolves shows only as a low
        swell, so the change is scaled back to the pulse's height. The changes sum to zero, so that
        of any set of states is at most half their total.
        """
        change = abs(fine - rough)
        hidden = np.maximum(change - 1e-8 * abs(fine), 0) * np.maximum(
            6 * self._quickness * resolution - 1, 0
        )
        return float(0.8 * change.sum() + hidden.sum())

    def at(self, t: float) -> tuple[Floats, float]:
        """The probability of each state at a positive time, and the estimated absolute error."""
        jumps = self._jumps(2 * t)
        needed = _TERMS_PER_PERIOD * t / self._shortest
        terms = 2 * _FEWEST
        while terms < min(needed, _MOST):
            terms *= 2
        while True:
            quarter, half, most, full = self._sums(t, terms, jumps, (0.25, 0.5, 0.75, 1))
            error = max(self._doubt(rough, full, t / terms) for rough in (half, most))
            error = max(error, _still_to_come(quarter, half, full))
            if error < (_FLOOR if terms < _MOST else _FAIR) or terms > _MOST:
                break
            terms = min(4 * terms, _MOST) if terms < _MOST else 4 * _MOST
        level = 0
        while needed > _MOST * 16**level and level < 10:
            error += self._ripple(level, jumps is not None)
            level += 1
        return np.clip(full, 0, 1), error + _FLOOR

    def _measure_ripple(self, level: int, without_jumps: bool) -> float:
        """The size of the oscillations in one band of periods, at the last time that shows them."""
        latest = _MOST * self._shortest / _TERMS_PER_PERIOD * 16**level
        ripple = 0.0
        for t in latest * np.array([0.99371, 0.9618]):
            jumps = self._jumps(2 * t) if without_jumps else None
            smooth, full = self._sums(t, _MOST, jumps, (1 / 32, 1))
            ripple = max(ripple, self._doubt(smooth, full, t / _MOST))
        return ripple

    def _sums(self, t: float, terms: int, jumps: Jumps | None, parts: tuple[float, ...]) -> Floats:
        """The series, filtered to end at each of some fractions of its terms."""
        k = np.arange(terms)
        s = (_DAMPING / 2 + 1j * np.pi * k) / t
        factors = (-1.0) ** k * np.where(k, 1, 0.5) * np.exp(_DAMPING / 2) / (s * t)
        filters = factors * np.exp(-36 * (k / (terms * np.array(parts)[:, None])) ** 8)
        rules = [self._rule(race, t, s[-1]) for race in self._races]
        work = len(self._weights) + sum(race.layout.size**2 for race in self._races)
        step = _BLOCK * int(np.clip(30_000 // work, 1, 64))
        sums = np.zeros((len(parts), len(self._system.states)))
        for first in range(0, terms, step):
            span = slice(first, first + step)
            transform = self._restarted(s[span], rules)
            if jumps and jumps[0].size:
                transform = transform - self._jumps_transform(jumps, s[span])
            sums += (filters[:, span] @ transform.T).real
        return sums + self._jumps_at(jumps, t) if jumps and jumps[0].size else sums

    def _followed(self, changes: Floats) -> tuple[Indices, Floats]:
        """The states that jumps touch or lead to, and the rates between them.

        A jump is taken out together with its decay under those rates, or it would leave a sharp
        kink behind. If the states are many, it is taken out as a plain step.
        """
        system, touched = self._system, np.flatnonzero(changes.any(axis=0))
        rated = np.flatnonzero(self._moving & (system.weights.clock < 0))
        moves = csr_array(
            (self._weights[rated], (system.source[rated], system.target[rated])),
            (len(system.states),) * 2,
        )
        states = np.flatnonzero(np.isfinite(dijkstra(moves, indices=touched, min_only=True)))
        if len(states) > _MOST_FOLLOWED:
            return touched, np.zeros((0, 0))
        return states, moves[states][:, states].toarray()

    def _jumps_transform(self, jumps: Jumps, s: Any) -> Any:
        states, moves = self._followed(jumps[1])
        steps = jumps[1][:, states].sum(axis=0) - _lost(s, jumps[0], jumps[1][:, states])
        if moves.size:
            steps = s[:, None] * _resolved(s, moves, len(moves), steps[:, None])[:, 0]
        transform = np.zeros((jumps[1].shape[1], len(s)), complex)
        transform[states] = steps.T
        return transform

    def _jumps_at(self, jumps: Jumps, t: float) -> Floats:
        states, moves = self._followed(jumps[1])
        ages, changes = t - jumps[0][jumps[0] <= t], jumps[1][jumps[0] <= t]
        total = changes.sum(axis=0)
        if moves.size and ages.size:
            onward = Flow(moves).at(np.eye(len(moves)), ages)[0]
            total[states] = np.einsum("ni,nij->j", changes[:, states], onward)
        return total

    def _rule(self, race: Race, t: float, fastest: complex) -> list[tuple[Floats, Floats]]:
        """For each clock, times and weighted probabilities that resolve the fastest wave."""
        cells = len(race.starts) * race.layout.size

        def probe(times: Floats) -> Floats:
            times = np.minimum(times, 4 * t)  # what comes after t cannot matter at t
            there, spent = np.swapaxes(race.over_time(times).reshape(-1, 2, cells), 0, 1)
            wave = np.exp(-fastest * times)[:, None] * there.sum(axis=1, keepdims=True)
            return np.hstack([there, spent, 1 + wave.real, 1 + wave.imag])

        found = []
        for rule in race.rules(probe, 2 * cells + 2):
            times, weights = (
                np.minimum(rule.times, 4 * t)[rule.weights > 0],
                rule.weights[rule.weights > 0],
            )
            found.append((times, weights[:, None, None, None] * race.over_time(times)))
        return found

    def _restarted(self, s: Any, rules: list[list[tuple[Floats, Floats]]]) -> Any:
        """``s`` times the transform: a row per state, and a column per value of ``s``."""
        system, size = self._system, len(self._system.states)
        rates = self._weights[self._transitions, None] + 0 * s
        kernels = [markov_kernel(system, self._states, self._transitions, rates)]
        for race, rule in zip(self._races, rules, strict=True):
            weights = self._weights[race.layout.spell.transitions, None]
            kernels.append(race.layout.kernel(_discounted(race, rule, s), weights))
        kernel = joined(kernels)
        ends = kernel.destination != CONTINUES
        chain = Chain(
            size,
            np.r_[kernel.origin[ends], kernel.stay_origin],
            np.r_[kernel.destination[ends], np.full(len(kernel.time), system.start)],
            np.concatenate([kernel.firings[ends], s * kernel.time]),
            np.arange(ends.sum() + len(kernel.time)),
        )
        reached = reachable(graph(*chain[:3]), system.start)
        x = np.zeros((size, len(s)), complex)
        x[reached] = balance(
            within(chain, reached, system.start), int(reached[: system.start].sum())
        )
        stays = sum_by(x[kernel.stay_origin] * kernel.time, kernel.stay_state, size)
        return stays / stays.sum(axis=0)

    def _jumps(self, horizon: float) -> Jumps | None:
        """The times at which the probabilities jump, and by how much. None if too many."""
        system = self._system
        homes = {
            int(o): (race, i)
            for race in self._races
            for i, o in enumerate(race.layout.spell.origins)
        }
        fixed = cache(self._fixed_firings)
        masses, waiting = {(Fraction(0), system.start): 1.0}, [(Fraction(0), system.start)]
        times: list[float] = []
        changes = []
        while waiting:
            now, origin = key = heapq.heappop(waiting)
            mass = masses.pop(key)
            if origin not in homes or mass < 1e-13:
                continue
            for delay, source, target, chance in fixed(*homes[origin]):
                if now + delay > horizon:
                    continue
                if len(times) >= _MOST_JUMPS:
                    return None
                times.append(float(now + delay))
                changes.append(
                    np.bincount(
                        [target, source], [mass * chance, -mass * chance], len(system.states)
                    )
                )
                if (later := (now + delay, target)) not in masses:
                    heapq.heappush(waiting, later)
                masses[later] = masses.get(later, 0) + mass * chance
        return np.array(times), np.reshape(changes, (len(times), len(system.states)))

    def _fixed_firings(self, race: Race, origin: int) -> list[tuple[Fraction, int, int, float]]:
        """Each way in which a period can end after a fixed time."""
        layout, firings = race.layout, []
        rules = race.rules(lambda times: np.ones((len(times), 1)), 1)
        for c, (law, rule) in enumerate(zip(race.laws, rules, strict=True)):
            if not law.atoms():
                continue
            there = rule.weights[:, None] * race.over_time(rule.times)[:, 0, origin]
            for local in np.flatnonzero(layout.driver == c + 1):
                k = layout.spell.transitions[local]
                ends = int(self._system.source[k]), int(self._system.target[k])
                chances = there[:, layout.source[local]] * self._weights[k]
                firings += [
                    (as_fraction(t), *ends, p)
                    for t, p in zip(rule.times, chances, strict=True)
                    if p > 1e-13
                ]
        return firings


def _still_to_come(quarter: Floats, half: Floats, full: Floats) -> float:
    """The rest of a geometric series of changes, doubled.

    Behind a density that is infinite at 0 the sums creep toward their limit, and the last change
    is a small part of the way.
    """
    before, last = half - quarter, full - half
    steady = (before * last > 0) & (abs(last) > _FLOOR / 100)
    ratio = np.minimum(last[steady] / before[steady], 0.98)
    return float((abs(last[steady]) * ratio / (1 - ratio)).sum())


def _discounted(race: Race, rule: list[tuple[Floats, Floats]], s: Any) -> Any:
    """The parts of a spell's kernel, with all that happens at age t weighted by exp(-st).

    The times are found as a correction to the undiscounted ones, so nothing cancels at small s.
    """
    spent = sum(values[:, 1].sum(axis=0) for _, values in rule)
    lost = [_lost(s, times, values[:, 0]) for times, values in rule]
    fired = [values[:, 0].sum(axis=0) - part for (_, values), part in zip(rule, lost, strict=True)]
    correction = _resolved(s, race.moves, race.layout.size, sum(lost) - s[:, None, None] * spent)
    return np.moveaxis(np.array([spent + correction, *fired]), 1, -1)


def _resolved(s: Any, moves: Floats, size: int, rows: Any) -> Any:
    """For each s, its ``rows`` times the inverse of s - Q, with Q on the first ``size`` states."""
    moves = moves * (1 - np.eye(len(moves)))
    generator = (moves - np.diag(moves.sum(axis=1)))[:size, :size]
    matrices = s[:, None, None] * np.eye(size) - generator.T
    return np.swapaxes(np.linalg.solve(matrices, np.swapaxes(rows, 1, 2)), 1, 2)


def _lost(s: Any, times: Floats, values: Floats) -> Any:
    """For evenly spaced s, the sum over the times of ``(1 - exp(-s t)) * values``.

    Each s is a coarse step plus a fine one, so few exponentials and one matrix product suffice.
    """
    flat = values.reshape(len(times), math.prod(values.shape[1:]))
    coarse, fine = (np.expm1(-np.outer(part, times)) for part in (s[::_BLOCK], s[:_BLOCK] - s[0]))
    sums = np.zeros((len(coarse), _BLOCK, flat.shape[1]), complex)
    for i in np.flatnonzero(flat.any(axis=0)):
        sums[..., i] = ((1 + coarse) * flat[:, i]) @ fine.T + (coarse @ flat[:, i])[:, None]
    return -sums.reshape(len(s), *values.shape[1:])
