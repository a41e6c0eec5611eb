"""Paths followed from time 0, to their first failure or past some times, within a budget."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...model import Floats, Indices, Reward
from .paths import MOST_VALUES, Experiment, Paths

_EVENTS_PER_PATH = 200
"""What a path is first allowed, by rule of thumb. More would start fewer, and give up fewer."""
_FEWEST = 60
"""A cohort is never thinned below this. It is twice `intervals.SEEN`."""
_MOST_LIVES = 200_000
"""This bounds the memory. It gives an exponential life a standard error of 0.2%."""
_BATCH = 100_000
"""Firings that wait to be counted, beyond one for each transition. It trades memory for speed."""


class Cohort(NamedTuple):
    """The last axis of each array is the path, except in ``fired``."""

    failure: Floats
    """The time of the first failure; infinite if none was seen."""
    state: Indices
    """By time."""
    ages: Floats
    """By clock and time."""
    earned: dict[str, Floats]
    """For each reward, by time. One more row has what was earned until the path was left."""
    fired: Any
    """By transition and time: roughly how often it fired since the time before."""


class _Tally:
    """Firings by transition and time. A first row takes the transition -1 of a stuck path.

    With several times the table is sparse, for a model may have millions of transitions, and the
    firings are then added in batches.
    """

    def __init__(self, transitions: int, times: int) -> None:
        shape = transitions + 1, times + 1
        self.counts: Any = csr_array(shape) if times else np.zeros(shape)
        self._waiting: list[Indices] = []
        self._held = 0

    def add(self, fired: Indices, column: Indices) -> None:
        if isinstance(self.counts, np.ndarray):
            np.add.at(self.counts[:, 0], fired + 1, 1.0)
            return
        self._waiting.append(np.array([fired + 1, column]))
        self._held += len(fired)
        if self._held > self.counts.shape[0] + _BATCH:
            self.scale(1)

    def scale(self, factor: float) -> None:
        """Bring the counts up to date, and multiply them."""
        if self._waiting:
            cells = np.hstack(self._waiting)
            self.counts += csr_array((np.ones(self._held), cells), self.counts.shape)
        self.counts *= factor
        self._waiting, self._held = [], 0


def follow(
    experiment: Experiment,
    rewards: Mapping[str, Reward],
    times: Floats,
    aged: bool = False,
    retry: bool = True,
) -> Cohort | None:
    """Follow paths past some rising ``times``, keeping the ages of their clocks only if ``aged``.

    With no times, a path ends when it fails, or when it no longer can.

    When a third of the budget is spent, and after each further eighth, all but a quarter of the
    paths are given up by their *number*. Keeping the ones that happened to finish would favour
    early failures. If even the last few do not finish, a new cohort is followed to those times
    that all had passed twice over. Failing that, there is none.
    """
    rules, budget = experiment.rules, experiment.budget
    most = MOST_VALUES // len(times) if times.size else _MOST_LIVES
    count = max(min(budget // _EVENTS_PER_PATH, most), _FEWEST)
    paths, tally = Paths(experiment, count), _Tally(len(rules.source), len(times))
    failure = np.where(rules.failed[paths.state], 0, np.inf)
    states = np.zeros((len(times), count), np.intp)
    ages = np.zeros((len(rules.laws) if aged else 0, *states.shape))
    earned = np.zeros((len(rewards), len(times) + 1, count))
    rates = np.reshape([reward.state for reward in rewards.values()], (-1, rules.size))
    impulses = [np.r_[reward.firing, 0] for reward in rewards.values()]  # 0 for the transition -1
    over, after = rules.failed | rules.safe, rules.just_after(times)
    if not times.size:
        paths.keep(~over[paths.state])
    allowed = budget / 3
    while paths.number.size and paths.spent < budget:
        number, state, entered = paths.number, paths.state, paths.time
        fired = paths.step()
        late = np.searchsorted(after, paths.time)
        if times.size:  # a row for each time that a path has passed in this stay
            passed = late - np.searchsorted(after, entered)
            rows = np.repeat(np.arange(len(state)), passed)
            when, who = np.arange(len(rows)) + (late - np.cumsum(passed))[rows], number[rows]
            since = np.maximum(times[when] - entered[rows], 0)
            states[when, who] = state[rows]
            earned[:, when, who] = earned[:, -1, who] + rates[:, state[rows]] * since
            if aged:
                ages[:, when, who] = paths.ages[:, rows] + since
        for total, rate, impulse in zip(earned[:, -1], rates, impulses, strict=True):
            stay = np.where(fired < 0, 0, paths.time - entered)
            total[number] += rate[state] * stay + impulse[fired]
        tally.add(fired, late)
        down = np.flatnonzero(rules.failed[paths.state])
        np.minimum.at(failure, number[down], paths.time[down])
        done = late == len(times) if times.size else over[paths.state] | (fired < 0)
        if paths.spent > allowed:
            fewer = max(count // 4, _FEWEST)
            tally.scale(fewer / count)
            count = fewer
            allowed += budget / 8
            done |= number >= count
        if done.any():
            paths.keep(~done)
    if paths.number.size:
        near = times[times < paths.time.min() / 2]
        return follow(experiment, rewards, near, aged, False) if retry and near.size else None
    tally.scale(1)
    totals = dict(zip(rewards, earned[..., :count], strict=True))
    return Cohort(failure[:count], states[:, :count], ages[..., :count], totals, tally.counts[1:])
