"""Sample paths of a system, many at once.

This shares the declaration with the exact solver and nothing else, so it is an independent witness.
"""

import numpy as np

from ...model.system import System
from ...model.values import Floats, Indices, Mask, Points


class Rules:
    """The tables from which paths are drawn."""

    def __init__(self, system: System, points: Points) -> None:
        self.system = system
        self.weights = weights = system.check(points)[system.weights.row, 0]
        clocks, size = list(system.clocks.values()), len(system.states)
        general = np.unique(system.weights.clock[system.weights.clock >= 0])
        self.laws = [clocks[number].laws(points)[0] for number in general]
        # A cause is 0 for the rates taken together, or 1 plus the place of a clock.
        self.cause = cause = np.where(
            system.weights.clock < 0, 0, np.searchsorted(general, system.weights.clock) + 1
        )
        self.causes = len(general) + 1
        group = system.source * self.causes + cause
        totals = np.bincount(group, weights, size * self.causes)
        self.rate = totals[:: self.causes]
        self.uses: Mask = totals.reshape(size, self.causes)[:, 1:].T > 0
        self.medians = np.array([law.ppf(np.array([0.5]))[0] for law in self.laws])
        self.possible = (weights > 0) & ~self._always_beaten(cause)
        live = np.flatnonzero(weights > 0)
        self._order = live[np.argsort(group[live], kind="stable")]
        self._cumulative = np.r_[0, np.cumsum(weights[self._order] / totals[group[self._order]])]
        self._first = np.searchsorted(group[self._order], np.arange(size * self.causes + 1))

    def _always_beaten(self, cause: Indices) -> Mask:
        """Transitions whose clock starts afresh in their state, and is sure to outlast a rival."""
        system, beaten = self.system, np.zeros(len(cause), bool)
        for c, law in enumerate(self.laws):
            keeps = self.uses[c, system.source] & (cause != c + 1) & ~system.weights.restart
            fresh = ~np.isin(system.source, system.target[keeps])
            for d, rival in enumerate(self.laws):
                if rival.high < law.low or (rival.high == law.low and not law.atoms()):
                    beaten |= (cause == c + 1) & fresh & self.uses[d, system.source]
        return beaten

    def choose(self, state: Indices, cause: Indices, uniform: Floats) -> Indices:
        """The transition that a cause takes in each state."""
        group = state * self.causes + cause
        first, after = self._first[group], self._first[group + 1]
        place = np.searchsorted(self._cumulative, self._cumulative[first] + uniform, "right")
        return self._order[np.minimum(place, after) - 1]


class Paths:
    """Independent paths that take their events in step. A path that is stuck waits for ever."""

    def __init__(self, rules: Rules, count: int, generator: np.random.Generator) -> None:
        self._rules, self._generator = rules, generator
        self.number = np.arange(count)
        self.state = np.full(count, rules.system.start)
        self.time = np.zeros(count)
        self.tied = False
        self._left = np.full((len(rules.laws), count), np.inf)
        self._started = np.zeros(self._left.shape)

    def keep(self, which: Mask) -> None:
        """Drop the other paths."""
        self.number, self.state, self.time = self.number[which], self.state[which], self.time[which]
        self._left, self._started = self._left[:, which], self._started[:, which]

    def ages(self) -> Floats:
        """For each path, the age of its oldest running clock."""
        running = (self._left < np.inf) & self._rules.uses[:, self.state]
        return np.where(running, self.time - self._started, 0).max(axis=0, initial=0)

    def step(self) -> Indices:
        """Take each path to its next event. Return the transitions, -1 where there is none."""
        rules, random, system = self._rules, self._generator, self._rules.system
        count, rate = len(self.state), rules.rate[self.state]
        with np.errstate(divide="ignore", over="ignore"):
            if system.discrete:
                hazard = -np.log1p(-np.minimum(rate, 1))
                wait = np.floor(random.standard_exponential(count) / abs(hazard)) + 1
            else:
                wait = random.standard_exponential(count) / rate
        cause = np.zeros(count, np.intp)
        for c, (law, left) in enumerate(zip(rules.laws, self._left, strict=True)):
            used = rules.uses[c, self.state]
            left[~used] = np.inf
            starting = np.flatnonzero(used & (left == np.inf))
            if starting.size:
                left[starting] = law.sample(random, starting.size)
                self._started[c, starting] = self.time[starting]
            self.tied = self.tied or bool(c and (used & (left == wait)).any())
            cause[left < wait] = c + 1
            wait = np.minimum(wait, left)
        self.time = self.time + wait
        stuck = wait == np.inf
        if stuck.all():
            return np.full(count, -1)
        fired = rules.choose(self.state, cause, random.random(count))
        restart = system.weights.restart[fired]
        for c, left in enumerate(self._left):
            left -= np.where(stuck, 0, wait)
            left[(cause == c + 1) | restart] = np.inf
        self.state = np.where(stuck, self.state, system.target[fired])
        return np.where(stuck, -1, fired)
