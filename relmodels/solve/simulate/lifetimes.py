"""The MTSF, its variance and quantiles, and what is earned until the first failure."""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import bdtr

from ...model.rewards import Reward
from ...model.values import Floats
from .experiments import Laboratory, Lives
from .expressions import Question
from .intervals import Estimate, Finding, Intervals, effective, exactly, unusual, withheld
from .rules import Rules
from .unseen import SEEN, unseen

UNTIL_FAILURE = ("life", "variance", "before_failure")
_NEVER = "there is a path on which the system never fails"
_SQUARES = 100
"""Squares are so skewed that this many must carry their sum before an interval holds."""


def from_lifetimes(
    rules: Rules,
    intervals: Intervals,
    laboratory: Laboratory,
    generator: np.random.Generator,
    questions: Mapping[str, Question],
) -> dict[str, Finding]:
    """``mtsf``, and the answer to each question."""
    reached, failed = rules.until_failure.reached, rules.system.is_failed
    # Among rival clocks, a path in the diagram may be one that no clock can take.
    doubtful = (rules.acts.sum(axis=0) > 1).any() and (reached & failed).any()
    endless = bool((reached & rules.safe).any() and not doubtful)
    rewards = {name: q.reward for name, q in questions.items() if q.reward}
    found = dict.fromkeys(["mtsf", *questions], withheld("failure is too rare to observe"))
    if questions or not endless:
        lives = laboratory.lifetimes(list(rewards.values()), generator)
        endless |= bool(np.isinf(lives.time).any())
        if lives.time.size:
            judge = _Judge(rules, intervals, lives)
            for (name, reward), earned in zip(rewards.items(), lives.earned, strict=True):
                found[name] = judge.before_failure(reward, earned)
            for name, question in questions.items():
                if question.function == "life":
                    found[name] = judge.life(question.argument)
    for name in ["mtsf", *(k for k, q in questions.items() if q.function == "variance")]:
        if endless:
            found[name] = exactly(math.inf, _NEVER)
        elif lives.time.size:
            found[name] = judge.mean() if name == "mtsf" else judge.variance()
    return found


class _Judge:
    def __init__(self, rules: Rules, intervals: Intervals, lives: Lives) -> None:
        system, self._count = rules.system, len(lives.time)
        self._rules, self._intervals, self._time = rules, intervals, lives.time
        self._fixed = rules.certain or not rules.start[~system.is_failed].any()
        self._missed = unseen(rules, lives.fired, rules.before, ~system.is_failed, self._count)
        saved = self._missed.firings[rules.safe[system.target]].any()
        self._away = math.inf if saved or rules.start[rules.safe].any() else self._missed.time.sum()

    def _early(self, sample: Floats) -> float:
        """A rare turn may also end a life early, which a sample with no spread would not show."""
        size = abs(sample.mean())
        return float(self._missed.turns * size * (sample.std() < size / 3))

    def mean(self) -> Finding:
        sample = self._time
        if self._fixed:
            return exactly(sample[0])
        margin = (self._away + self._early(sample)) / self._count
        return self._intervals.supported(sample, margin, sample.mean())

    def variance(self) -> Finding:
        """On a log scale, where its error is nearly symmetric."""
        count, mean = self._count, self._time.mean()
        if self._fixed:
            return exactly(0)
        squares = (self._time - mean) ** 2 * count / (count - 1)
        if unusual(self._time) < SEEN or effective(squares) < _SQUARES:
            return withheld("too few lives were seen to judge their spread")
        value, factor = float(squares.mean()), self._intervals.factor(count)
        rare = self._missed.square + (2 * self._away + self._early(self._time)) * mean
        # The last term is of second order: the skew of the squares, and the error of the mean.
        margin = rare / count + factor**2 * value / effective(squares)
        found = self._intervals.supported(squares, margin, value)
        if found.sample is None:
            return found
        ratio = math.exp(factor * squares.std(ddof=1) / count**0.5 / value)
        low, high = value / ratio - found.margin, value * ratio + found.margin
        return found._replace(value=Estimate(value, max(low, 0), high, found.value.note))

    def life(self, level: float) -> Finding:
        """Between two order statistics, which holds for any law."""
        count, risk, tail = self._count, 1 - level, 1 - self._intervals.level
        ordered = np.sort(self._time)
        if self._rules.certain or not self._rules.start[~self._rules.safe].any():
            return exactly(ordered[0], _NEVER if np.isinf(ordered[0]) else None)
        first, last = np.searchsorted(bdtr(np.arange(count + 1), count, risk), [tail, 1 - tail])
        if first == 0 or last == count:
            return withheld("too few lives were seen for so extreme a level")
        middle = min(max(math.ceil(count * risk - 1e-9), first), last + 1)
        low, value, high = ordered[[first - 1, middle - 1, last]].tolist()
        if math.isinf(low):
            return exactly(math.inf, _NEVER)
        if math.isinf(high):
            return withheld("the reliability may never fall that far")
        near = np.diff(ordered[first - 1 : last + 1])
        # The delta method needs a density: no equal lives, no gap, and enough of them.
        if len(near) < SEEN or near.min() <= 1e-11 * high or near.max() > (high - low) / 4:
            return Finding(Estimate(value, low, high))
        slope = (high - low) * count / len(near)
        return Finding(Estimate(value, low, high), slope * (self._time > value))

    def before_failure(self, reward: Reward, sample: Floats) -> Finding:
        rules, missed, system = self._rules, self._missed, self._rules.system
        inside = rules.until_failure.reached & ~system.is_failed
        state, firing = (
            reward.state * inside,
            reward.firing * (rules.before & inside[system.source]),
        )
        if state[rules.safe].any() or firing[rules.safe[system.source]].any():
            note = "the system may never fail, and go on adding to it; use solve"
            return Finding(Estimate(None, note=note))
        if rules.certain or not (state.any() or firing.any()):
            return exactly(sample[0])
        rare = self._early(sample) + sum(
            abs(earns[earns != 0]) @ amount[earns != 0]
            for earns, amount in ((state, missed.time), (firing, missed.firings))
        )
        margin, size, others = rare / self._count, abs(sample).mean(), unusual(sample)
        if not size or np.count_nonzero(sample) < SEEN:
            return withheld("it is too rare to observe")
        if others < SEEN:
            margin += self._intervals.most(others, self._count) * abs(sample).max()
        least = 0 if min(state.min(), firing.min(initial=0)) >= 0 else -math.inf
        return self._intervals.supported(sample, margin, size, least)
