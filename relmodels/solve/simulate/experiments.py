"""The three experiments of a simulation, each within a budget of events."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model.values import Floats, Indices, Mask
from .paths import Paths, Rules

_OVERHEAD = 300
"""A step of a few paths takes as long as this many events, and is charged as such."""
_FEWEST = 60


class _Tally:
    """Weighted counts of transitions. They are added up in batches: a model may have millions."""

    def __init__(self, size: int) -> None:
        self._counts, self._held, self._weight = np.zeros(size + 1), 0, 1.0
        self._waiting: list[Indices] = []

    def add(self, fired: Indices, weight: float) -> None:
        if weight != self._weight or self._held > len(self._counts) + 100_000:
            self.total()
        self._waiting.append(fired)
        self._held, self._weight = self._held + len(fired), weight

    def total(self) -> Floats:
        if self._waiting:
            fired = np.concatenate(self._waiting) + 1
            self._counts += self._weight * np.bincount(fired, minlength=len(self._counts))
        self._waiting, self._held = [], 0
        return self._counts[1:]


class Laboratory:
    """Runs experiments on one system. ``spend`` is told of the events as they are used."""

    def __init__(self, rules: Rules, budget: int, spend: Callable[[int], object]) -> None:
        self._rules, self._budget, self._spend = rules, budget, spend
        self.tied, self._kept = False, 0
        self.fired = np.zeros(len(rules.weights))
        """How often each transition fired in what the last experiment returned, roughly."""

    def _step(self, paths: Paths) -> tuple[Indices, int]:
        fired, cost = paths.step(), max(len(paths.state), _OVERHEAD)
        self.tied |= paths.tied
        self._spend(cost)
        return fired, cost

    def _finish(self, paths: Paths, advance: Callable[[], tuple[Mask, int]]) -> int:
        """Run paths until ``advance`` calls them done. Return how many, from the first, all are.

        If the budget runs short, paths are given up by their *number*. Keeping the ones that
        happened to finish would favour early failures.
        """
        count, spent, allowed = len(paths.state), 0, self._budget / 3
        while paths.number.size and spent < self._budget:
            self._kept = count
            done, cost = advance()
            spent += cost
            if spent > allowed:
                count, allowed = max(count // 4, _FEWEST), allowed + self._budget / 8
                done = done | (paths.number >= count)
            if done.any():
                paths.keep(~done)
        return 0 if paths.number.size else count

    def lifetimes(self, generator: np.random.Generator) -> Floats:
        """Times to the first failure; none if they could not all be followed to their end."""
        failed = self._rules.system.is_failed
        paths = Paths(self._rules, int(np.clip(self._budget // 200, _FEWEST, 200_000)), generator)
        ends, fired = np.zeros(len(paths.state)), _Tally(len(self.fired))
        if failed[self._rules.system.start]:
            return ends

        def advance() -> tuple[Mask, int]:
            moves, cost = self._step(paths)
            fired.add(moves, len(ends) / max(self._kept, 1))
            done = failed[paths.state] | (moves < 0)
            ends[paths.number[done]] = paths.time[done]
            return done, cost

        kept = self._finish(paths, advance)
        self.fired = fired.total() * kept / len(ends)
        return ends[:kept]

    def snapshots(self, times: Floats, generator: np.random.Generator) -> tuple[Indices, Mask]:
        """Each path's state at each time, and whether it had not yet failed."""
        failed = self._rules.system.is_failed
        count = int(np.clip(self._budget // 200, _FEWEST, max(_FEWEST, 10_000_000 // len(times))))
        paths = Paths(self._rules, count, generator)
        states, first = (
            np.zeros((count, len(times)), np.intp),
            np.where(failed[paths.state], 0, np.inf),
        )
        after = times * (1 + 1e-13)  # an event at a time asked for has happened, despite rounding

        def advance() -> tuple[Mask, int]:
            state, entered = paths.state, paths.time
            _, cost = self._step(paths)
            rows, columns = np.nonzero((entered[:, None] <= after) & (after < paths.time[:, None]))
            states[paths.number[rows], columns] = state[rows]
            down = failed[paths.state]
            first[paths.number[down]] = np.minimum(first[paths.number[down]], paths.time[down])
            return paths.time > after.max(), cost

        kept = self._finish(paths, advance)
        return states[:kept], first[:kept, None] > after

    def averages(
        self, states: Indices, transitions: Indices, generator: np.random.Generator
    ) -> "Averages | None":
        """Time averages per path, with the states and the transitions lumped as given."""
        count = int(np.clip(self._budget // 5000, 100, 2000))
        steps = max(self._budget // max(count, _OVERHEAD), 50)
        pilot = Paths(self._rules, 50, generator)
        last = np.zeros(50)
        for _ in range(steps // 10):
            if (self._step(pilot)[0] < 0).all():
                break
            last = np.where(pilot.time < np.inf, pilot.time, last)
        moving = last[pilot.time < np.inf]
        horizon = 8 * float(np.quantile(moving, 0.2)) if moving.size else 50 * last.max() + 1
        for _ in range(2):
            found, horizon = self._observe(
                count, horizon, 2 * steps, states, transitions, generator
            )
            if found:
                return found
        return None

    def _observe(
        self,
        count: int,
        horizon: float,
        steps: int,
        states: Indices,
        transitions: Indices,
        generator: np.random.Generator,
    ) -> tuple["Averages | None", float]:
        """Watch each path through two windows. They start at random, lest a period bias them."""
        paths = Paths(self._rules, count, generator)
        length = 0.35 * horizon
        edges = horizon * generator.uniform(0.1, 0.3, count) + length * np.arange(3)[:, None]
        time, firings = (
            np.zeros((2, count, kinds.max(initial=0) + 1)) for kinds in (states, transitions)
        )
        rows, clipped, tally = np.arange(count), edges[:2], _Tally(len(self.fired))
        for _ in range(steps):
            kind = states[paths.state]
            fired, _ = self._step(paths)
            before, clipped = clipped, np.minimum(np.maximum(paths.time, edges[:2]), edges[1:])
            time[:, rows, kind] += clipped - before
            if (fired >= 0).any():
                tally.add(fired[paths.time <= edges[2]], 1)
                firings[:, rows, transitions[fired]] += (edges[:2] < paths.time) & (
                    paths.time <= edges[1:]
                )
            if (paths.time >= edges[2]).all():
                self.fired = tally.total()
                return Averages(time / length, firings / length, length, paths.ages()), horizon
        return None, 0.8 * float(paths.time.min())


class Averages(NamedTuple):
    """By window, path and lump: fractions of time, and firings per unit time.

    ``ages`` has the age of each path's oldest clock at the end.
    """

    time: Floats
    firings: Floats
    window: float
    ages: Floats
