"""The MTSF, its variance and quantiles, and what is earned until the first failure.

All come from one cohort of n independent lives. A mean has Student's interval, and its margin is
what the `unseen` paths would add to the sum over the cohort, divided by n.
"""

import math
from collections.abc import Mapping

import numpy as np
from scipy.special import bdtr

from ...model import Floats, Reward
from .cohort import follow
from .expressions import Question
from .intervals import SEEN, Estimate, Intervals, Statistic, effective, exactly, unusual, withheld
from .paths import Experiment
from .unseen import at_stake, unseen

UNTIL_FAILURE = ("mtsf", "variance", "life", "before_failure")
_NEVER = exactly(math.inf, "there is a path on which the system never fails")
_SQUARES = 100
"""Squares are so skewed that this many must carry their sum before an interval holds."""


def from_lifetimes(
    experiment: Experiment, questions: Mapping[str, Question]
) -> dict[str, Statistic]:
    """The answer to each question."""
    rules, intervals = experiment.rules, experiment.intervals
    # Among rival clocks, a path in the diagram may be one that no clock can take.
    rivals = (rules.acts.sum(axis=0) > 1).any() and (rules.reached & rules.failed).any()
    endless = (rules.alive & rules.safe).any() and not rivals
    if endless and list(questions) == ["mtsf"]:
        return {"mtsf": _NEVER}
    rewards = {name: q.reward for name, q in questions.items() if q.reward}
    cohort = follow(experiment, rewards, times=np.empty(0))
    if not cohort:
        none = withheld("failure is too rare to observe")
        return {
            name: _NEVER if endless and q.function in ("mtsf", "variance") else none
            for name, q in questions.items()
        }

    lives, count = cohort.failure, len(cohort.failure)
    missed = unseen(rules, cohort.fired.sum(axis=1), rules.before, ~rules.failed, count)
    saved = missed.firings[rules.safe[rules.target]].any() or rules.start[rules.safe].any()
    longer = math.inf if saved else missed.time.sum()  # what unseen paths add to all the lives

    def shorter(sample: Floats) -> float:
        """A rare turn may also end a life early, which a sample with little spread would hide."""
        size = abs(sample.mean())
        return missed.turns * size if sample.std() < size / 3 else 0

    def moment(function: str) -> Statistic:
        """The MTSF or its variance."""
        if endless or np.isinf(lives).any():
            return _NEVER
        if rules.certain or not rules.alive.any():
            return exactly(lives[0] if function == "mtsf" else 0)
        mean = lives.mean()
        if function == "mtsf":
            return intervals.mean(lives, (longer + shorter(lives)) / count, size=mean)
        return _variance(intervals, lives, missed.square + (2 * longer + shorter(lives)) * mean)

    def before_failure(reward: Reward, sample: Floats) -> Statistic:
        state, firing = rules.earnable(reward, rules.alive)
        if state[rules.safe].any() or firing[rules.safe[rules.source]].any():
            return withheld("the system may never fail, and go on adding to it", "use solve")
        if rules.certain or not (state.any() or firing.any()):
            return exactly(sample[0])
        if np.count_nonzero(sample) < SEEN:
            return withheld("it is too rare to observe")
        rare = at_stake(state, missed.time) + at_stake(firing, missed.firings) + shorter(sample)
        margin = rare / count + intervals.hidden(sample) * abs(sample).max()
        least = 0 if np.r_[state, firing].min() >= 0 else -math.inf
        return intervals.mean(sample, margin, least, size=abs(sample).mean())

    found = {}
    for name, (function, level, reward) in questions.items():
        if reward:
            found[name] = before_failure(reward, cohort.earned[name][-1])
        elif function != "life":
            found[name] = moment(function)
        elif rules.certain or not rules.start[~rules.safe].any():
            found[name] = _NEVER if np.isinf(lives[0]) else exactly(lives[0])
        else:
            found[name] = _quantile(intervals, lives, level)
    return found


def _variance(intervals: Intervals, lives: Floats, rare: float) -> Statistic:
    """The mean v of the squared deviations, to whose sum unseen paths could add ``rare``.

    Its error is nearly symmetric on a log scale. So if Student's interval has the half-width h,
    this one is v exp(±h/v).
    """
    count = len(lives)
    squares = (lives - lives.mean()) ** 2 * count / (count - 1)
    if unusual(lives) < SEEN or effective(squares) < _SQUARES:
        return withheld("too few lives were seen to judge their spread")
    value = float(squares.mean())
    # The last term is of second order: the skew of the squares, and the error of the mean.
    margin = float(rare / count + intervals.factor(count) ** 2 * value / effective(squares))
    found = intervals.mean(squares, margin, size=value)
    if found.sample is None:
        return found
    ratio = math.exp(intervals.half_width(squares) / value)
    low, high = value / ratio - margin, value * ratio + margin
    return found._replace(value=Estimate(value, max(low, 0), high, found.value.note))


def _quantile(intervals: Intervals, lives: Floats, level: float) -> Statistic:
    """The time that the share ``level`` outlives, between two order statistics.

    The number of lives that end by that time is binomial whatever their law, and its two quantiles
    give the ranks. ``scipy.stats.quantile_test`` takes its interval in the same way. For an
    expression, the error is that of the share of longer lives, divided by the density there.
    """
    count, risk, tail, ordered = len(lives), 1 - level, 1 - intervals.level, np.sort(lives)
    first, last = np.searchsorted(bdtr(np.arange(count + 1), count, risk), [tail, 1 - tail])
    if first == 0 or last == count:
        return withheld("too few lives were seen for so extreme a level")
    middle = np.clip(math.ceil(count * risk - 1e-9), first, last + 1)
    low, value, high = ordered[[first - 1, middle - 1, last]].tolist()
    if math.isinf(low):
        return _NEVER
    if math.isinf(high):
        return withheld("the reliability may never fall that far")
    gaps, estimate = np.diff(ordered[first - 1 : last + 1]), Estimate(value, low, high)
    # A density needs enough lives, no equal ones, and no wide gap between them.
    if len(gaps) < SEEN or gaps.min() <= 1e-11 * high or gaps.max() > (high - low) / 4:
        return Statistic(estimate)
    return Statistic(estimate, (high - low) * count / len(gaps) * (lives > value))
