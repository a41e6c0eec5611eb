r"""Sample paths of a system, many at once.

Each running clock has a time left, drawn from its law when it starts. The rates out of a state, of
sum $q$, are one more rival, which waits $E/q$ for a standard exponential $E$. In discrete time $q$
is a chance, and the wait is geometric: $1 + \lfloor -E/\log(1 - q) \rfloor$. The shortest time
wins, and one of its transitions is drawn by their weights. This is the usual next-event simulation
of a generalised semi-Markov process.

The last axis of every array is the path, and those of the clocks have a row per clock.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...model import Floats, Indices, Mask
from .intervals import Intervals
from .rules import SAME, Rules

OVERHEAD = 300
"""A step of a few paths takes as long as this many events, and is charged as such."""
MOST_VALUES = 10_000_000
"""The most values in one table of results by path: 80 MB."""
_TIED = "clocks fired at the same instant; the one declared first won"
_BLURRED = (
    "a random time ended at the same instant as another, as far as floats can tell; the clock "
    "declared first won, so the estimates may be biased"
)
_WAITED = (
    "a calendar clock fired at the same instant as another clock, "
    "and acted on the state to which that one led"
)


class Experiment(NamedTuple):
    """What one experiment works with. It has its own stream of random numbers."""

    rules: Rules
    intervals: Intervals
    generator: np.random.Generator
    budget: int
    spend: Callable[[int], object]
    """It is told of the events as they are used."""
    notes: set[str]
    """The warnings so far."""


class Paths:
    """Independent paths that take their events in step. A path that is stuck waits for ever.

    ``ages`` says how long each clock that ran in the last step had already run before it.
    """

    def __init__(self, experiment: Experiment, count: int) -> None:
        self._rules = rules = experiment.rules
        self._experiment = experiment
        self.spent = 0
        self.number = np.arange(count)
        starts = np.flatnonzero(rules.start)
        self.state = (
            experiment.generator.choice(starts, count, p=rules.start[starts])
            if len(starts) > 1
            else np.full(count, starts[0])
        )
        self.time, self._time_error = np.zeros((2, count))
        self._left = np.full((len(rules.laws), count), np.inf)
        self._left_error, self._drawn, self._started, self.ages = np.zeros((4, *self._left.shape))
        self._yielded = np.zeros(self._left.shape, bool)
        """The clocks that ended with nothing to move, and let another go first."""

    def keep(self, which: Mask) -> None:
        """Drop the other paths."""
        for name, array in vars(self).items():
            if isinstance(array, np.ndarray):
                setattr(self, name, array.compress(which, axis=-1))

    def held_for(self, clocks: Mask) -> Floats:
        """For each path, how long ago the oldest of some clocks started, its pauses included."""
        held = (self._left < np.inf) & self._rules.holds[:, self.state] & clocks[:, None]
        return np.where(held, self.time - self._started, 0).max(axis=0, initial=0)

    @np.errstate(all="ignore")
    def step(self) -> Indices:
        """Take each path to its next event. Return the transitions, -1 where there is none."""
        rules, random = self._rules, self._experiment.generator
        count, rate = len(self.state), rules.rate[self.state]
        cost = max(count, OVERHEAD)
        self.spent += cost
        self._experiment.spend(cost)
        wait = random.standard_exponential(count)
        if rules.system.discrete:
            wait = np.floor(wait / abs(np.log1p(-np.minimum(rate, 1)))) + 1
        else:
            wait /= rate
        cause = np.zeros(count, np.intp)
        if rules.laws:
            wait = self._race(wait, cause)
        self.time, self._time_error = self._sum(self.time, self._time_error, wait)
        stuck = wait == np.inf
        if stuck.all():
            return np.full(count, -1)
        fired = rules.choose(self.state, cause, random.random(count))
        restart = rules.restart[fired]
        for c, left in enumerate(self._left):
            left[(cause == c + 1) | (restart & ~rules.calendar[c])] = np.inf
        self.state = np.where(stuck, self.state, rules.target[fired])
        return np.where(stuck, -1, fired)

    def _race(self, wait: Floats, cause: Indices) -> Floats:
        """Run the clocks until one ends, or else for ``wait``. Put the winners into ``cause``."""
        rules = self._rules
        running = rules.uses.take(self.state, axis=1)
        self._left[~rules.holds.take(self.state, axis=1)] = np.inf
        if self._yielded.any():  # an idle firing is not carried through a pause
            self._left[self._yielded & ~running] = np.inf
            self._yielded &= running
        for c, left in enumerate(self._left):
            starting = np.flatnonzero(running[c] & (left == np.inf))
            if starting.size:
                law = rules.laws[c]
                drawn = law.sample(self._experiment.generator, starting.size)
                if not rules.stepped[c]:
                    drawn = law.inside(drawn)
                left[starting] = self._drawn[c, starting] = drawn
                self._started[c, starting], self._left_error[c, starting] = self.time[starting], 0
        self.ages = self._drawn - self._left
        due = np.where(running, self._left, np.inf)
        for c, left in enumerate(due):
            cause[left < wait] = c + 1
            wait = np.minimum(wait, left)
        run = np.where(running & (wait < np.inf), -wait, 0)
        self._left, self._left_error = self._sum(self._left, self._left_error, run)
        if len(rules.laws) > 1:
            self._break_ties(running, cause)
        return wait

    def _break_ties(self, running: Mask, cause: Indices) -> None:
        """The first declared goes first, but an idle firing last, lest it be lost.

        The others are left with no time, so they fire next if the new state still uses them.
        """
        rules, rows = self._rules, np.arange(len(cause))
        longer = np.maximum(self._drawn, self._drawn[cause - 1, rows])
        slack = SAME * longer * (rules.stepped[:, None] & rules.stepped[cause - 1])
        # The winner ends whatever rounding has left of its time.
        first = np.arange(1, len(running) + 1)[:, None] == cause
        ending = first | (running & (self._left <= slack) & (cause > 0))
        if ending.sum() == np.count_nonzero(cause) and not self._yielded.any():
            return
        self._left[ending] = self._left_error[ending] = 0
        acting = ending & rules.acts[:, self.state]
        if (tied := acting.sum(axis=0) > 1).any():
            self._experiment.notes.add(_BLURRED if acting[~rules.stepped][:, tied].any() else _TIED)
        if (acting & self._yielded).any():
            self._experiment.notes.add(_WAITED)
        winner = (ending.astype(int) + acting).argmax(axis=0)
        cause[cause > 0] = winner[cause > 0] + 1
        self._yielded = ending & (self._yielded | ~acting)
        self._yielded[winner, rows] = False

    def _sum(self, total: Floats, error: Floats, term: Floats) -> tuple[Floats, Floats]:
        """Add to a time, and carry the rounding along, so that a thousand times 0.1 meets 100.

        This is compensated summation by the two-sum formula. Only times with no density need it.
        """
        rough = total + term
        if not self._rules.stepped.any():
            return rough, error
        part = rough - total
        error = np.where(rough < np.inf, error + (total - (rough - part)) + (term - part), 0)
        found = rough + error
        return np.maximum(found, 0), np.where(rough < np.inf, error - (found - rough), 0)
