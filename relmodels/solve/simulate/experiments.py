"""The three experiments of a simulation, each within a budget of events."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...model.rewards import Reward
from ...model.values import Floats, Indices, Mask
from .paths import Paths
from .rules import Rules

_OVERHEAD = 300
"""A step of a few paths takes as long as this many events, and is charged as such."""
_FEWEST = 60


class Lives(NamedTuple):
    """By path: the time to the first failure, and a row per reward of what it ``earned`` by then.

    ``fired`` says roughly how often each transition fired in those paths.
    """

    time: Floats
    earned: Floats
    fired: Floats


class Moments(NamedTuple):
    """By time and path: the state, and whether no failure has come yet.

    ``ages`` has such a table for each clock and ``earned`` for each reward. ``fired`` has a sparse
    row per time: roughly how often each transition fired since the time before.
    """

    times: Floats
    state: Indices
    alive: Mask
    ages: Floats
    earned: Floats
    fired: Any


class Averages(NamedTuple):
    """By window, path and lump: fractions of time, and firings per unit time.

    ``ages`` has the age of each path's oldest clock at the end; ``fired`` counts each transition.
    """

    time: Floats
    firings: Floats
    window: float
    ages: Floats
    fired: Floats


class _Tally:
    """Weighted counts of transitions. They are added up in batches: a model may have millions.

    With ``rows`` it is a sparse table, and each firing is given its row.
    """

    def __init__(self, size: int, rows: int = 0) -> None:
        self._counts: Any = csr_array((rows, size + 1)) if rows else np.zeros(size + 1)
        self._width, self._held, self._weight = size + 1, 0, 1.0
        self._waiting: list[Indices] = []

    def add(self, fired: Indices, weight: float, row: Indices | int = 0) -> None:
        if weight != self._weight or self._held > self._width + 100_000:
            self.total()
        self._waiting.append(fired + (1 + row * self._width))
        self._held, self._weight = self._held + len(fired), weight

    def total(self) -> Any:
        dense = self._counts.ndim == 1
        if self._waiting:
            keys = np.concatenate(self._waiting)
            self._counts += self._weight * (
                np.bincount(keys, minlength=self._width)
                if dense
                else csr_array((np.ones(len(keys)), divmod(keys, self._width)), self._counts.shape)
            )
        self._waiting, self._held = [], 0
        return self._counts[1:] if dense else self._counts[:, 1:]


class _Accounts:
    """What each path has earned so far, with a row per reward."""

    def __init__(self, rules: Rules, rewards: Sequence[Reward], count: int) -> None:
        self.state = np.reshape([r.state for r in rewards], (len(rewards), len(rules.start)))
        # The last column is for a path that is stuck, whose transition is -1.
        firing = [np.r_[r.firing, 0] for r in rewards]
        self._firing = np.reshape(firing, (len(rewards), len(rules.weights) + 1))
        self.earned = np.zeros((len(rewards), count))

    def add(self, paths: Paths, state: Indices, entered: Floats, fired: Indices) -> None:
        if len(self.earned):
            stay = np.where(fired < 0, 0, paths.time - entered)
            gain = self.state.take(state, axis=1) * stay + self._firing.take(fired, axis=1)
            for row, more in zip(self.earned, gain, strict=True):
                row[paths.number] += more


class Laboratory:
    """Runs experiments on one system. ``spend`` is told of the events as they are used."""

    def __init__(self, rules: Rules, budget: int, spend: Callable[[int], object]) -> None:
        self._rules, self._budget, self._spend = rules, budget, spend
        self.notes: set[str] = set()
        self._kept, self._size = 0, len(rules.weights)

    def _step(self, paths: Paths) -> tuple[Indices, int]:
        fired, cost = paths.step(), max(len(paths.state), _OVERHEAD)
        self.notes |= paths.notes
        self._spend(cost)
        return fired, cost

    def _finish(self, paths: Paths, advance: Callable[[], tuple[Mask, int]]) -> int:
        """Run paths until ``advance`` calls them done. Return how many, from the first, all are.

        If the budget runs short, paths are given up by their *number*. Keeping the ones that
        happened to finish would favour early failures.
        """
        count, spent, allowed = paths.count, 0, self._budget / 3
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

    def lifetimes(self, rewards: Sequence[Reward], generator: np.random.Generator) -> Lives:
        """Paths up to their first failure; none if they could not all be followed to their end.

        A path that can no longer fail ends there, with an infinite time.
        """
        rules, count = self._rules, int(np.clip(self._budget // 200, _FEWEST, 200_000))
        paths, accounts = Paths(rules, count, generator), _Accounts(rules, rewards, count)
        over, fired = rules.system.is_failed | rules.safe, _Tally(self._size)
        ends = np.where(rules.safe[paths.state], np.inf, 0)
        paths.keep(~over[paths.state])

        def advance() -> tuple[Mask, int]:
            state, entered = paths.state, paths.time
            moves, cost = self._step(paths)
            fired.add(moves, count / max(self._kept, 1))
            accounts.add(paths, state, entered, moves)
            done = over[paths.state] | (moves < 0)
            ends[paths.number[done]] = np.where(rules.safe[paths.state], np.inf, paths.time)[done]
            return done, cost

        kept = self._finish(paths, advance)
        return Lives(ends[:kept], accounts.earned[:, :kept], fired.total() * kept / count)

    def moments(
        self, times: Floats, rewards: Sequence[Reward], aged: bool, generator: np.random.Generator
    ) -> Moments | None:
        """Paths seen at some times, in rising order. Those beyond the budget are left out.

        The ages of the clocks are kept only if ``aged``.
        """
        found, reach = self._watch(times, rewards, aged, generator)
        near = times[times < reach / 2]
        if found is None and near.size:
            found, _ = self._watch(near, rewards, aged, generator)
        return found

    def _watch(
        self, times: Floats, rewards: Sequence[Reward], aged: bool, generator: np.random.Generator
    ) -> tuple[Moments | None, float]:
        rules, failed = self._rules, self._rules.system.is_failed
        count = int(np.clip(self._budget // 200, _FEWEST, max(_FEWEST, 10_000_000 // len(times))))
        paths, accounts = Paths(rules, count, generator), _Accounts(rules, rewards, count)
        states, first = (
            np.zeros((len(times), count), np.intp),
            np.where(failed[paths.state], 0, np.inf),
        )
        ages, earned = (
            np.zeros((n, *states.shape)) for n in (len(rules.laws) * aged, len(rewards))
        )
        # An event at a time asked for has happened, despite rounding. Steps have none.
        after = times if rules.system.discrete else times * (1 + 1e-13)
        fired = _Tally(self._size, len(times) + 1)

        def advance() -> tuple[Mask, int]:
            state, entered = paths.state, paths.time
            moves, cost = self._step(paths)
            early, late = np.searchsorted(after, entered), np.searchsorted(after, paths.time)
            if (passed := late - early).any():
                rows = np.repeat(np.arange(len(state)), passed)
                when = np.arange(len(rows)) + (late - np.cumsum(passed))[rows]
                who, since = paths.number[rows], np.maximum(times[when] - entered[rows], 0)
                states[when, who] = state[rows]
                earned[:, when, who] = (
                    accounts.earned[:, who] + accounts.state[:, state[rows]] * since
                )
                if aged:
                    ages[:, when, who] = paths.ages(rows) + since
            accounts.add(paths, state, entered, moves)
            fired.add(moves, count / max(self._kept, 1), late)
            down = failed[paths.state]
            first[paths.number[down]] = np.minimum(first[paths.number[down]], paths.time[down])
            return late == len(times), cost

        if not (kept := self._finish(paths, advance)):
            return None, float(paths.time.min())
        alive, tally = first[:kept] > after[:, None], fired.total() * (kept / count)
        return Moments(
            times, states[:, :kept], alive, ages[..., :kept], earned[..., :kept], tally
        ), np.inf

    def averages(
        self, states: Indices, transitions: Indices, generator: np.random.Generator
    ) -> Averages | None:
        """Time averages per path, with the states and the transitions lumped as given."""
        room = 10_000_000 // (states.max(initial=0) + 1)  # a mean may have very many values
        count = int(np.clip(min(self._budget // 5000, room), 100, 2000))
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
    ) -> tuple[Averages | None, float]:
        """Watch each path through two windows. They start at random, lest a period bias them."""
        rules, length = self._rules, 0.35 * horizon
        paths = Paths(rules, count, generator)
        # All paths follow a fixed calendar in step, so only whole periods of it average out.
        fixed = np.array([law.low == law.high for law in rules.laws], bool)
        periods = rules.medians[rules.calendar & fixed & rules.uses.all(axis=1)]
        if (periods < length).any():
            length -= length % periods[periods < length].max()
        edges = horizon * generator.uniform(0.1, 0.3, count) + length * np.arange(3)[:, None]
        time, firings = (
            np.zeros((2, count, kinds.max(initial=0) + 1)) for kinds in (states, transitions)
        )
        rows, clipped, tally = np.arange(count), edges[:2], _Tally(self._size)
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
                ages = paths.held_for(rules.acts @ rules.whole.lasting)
                found = Averages(time / length, firings / length, length, ages, tally.total())
                return found, horizon
        return None, 0.8 * float(paths.time.min())
