r"""What holds at a time, and what is earned until then, from a cohort that was followed that far.

A chance at $t$ is a share of the paths, and a total is the mean of what they have earned. A firing
has no chance of falling on the instant $t$, so there its rate stands in for it. A path in state
$i$, whose clocks have the ages $a_c$, earns at the rate

$$ r_i + \sum_k q_k f_k + \sum_c h_c(a_c) \sum_k p_{ck} f_k. $$

Here $r_i$ is the reward per unit time, $f_k$ that per firing of a transition $k$ out of $i$, $q_k$
its rate, $p_{ck}$ its share of clock $c$, and $h_c$ that clock's hazard rate. The hazard of the
system is the mean of this over the paths still alive, with $f_k = 1$ for each move into failure.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from ...model import Accumulating, Floats, Law, Mask, Reward
from .cohort import Cohort, follow
from .expressions import Question
from .intervals import SEEN, Statistic, effective, exactly, withheld
from .paths import Experiment
from .rules import SAME
from .unseen import Unseen, at_stake, unseen

CHANCES = ("reliability", "unreliability", "availability", "unavailability")
_TOO_FAR = withheld("the paths did not get that far")
_NO_RATE = withheld(
    "a clock has no rate of firing there that paths could show", "use a total over an interval"
)
_HAZARD_ERROR = 1e-5
"""The relative error of `_hazard`."""


def from_moments(
    experiment: Experiment, questions: Mapping[str, Question], times: Floats
) -> tuple[dict[str, Statistic], list[dict[str, Any]]]:
    """The answer to each question, and a mapping for each of the ``times``."""
    rules, proportion = experiment.rules, experiment.intervals.proportion
    basics = dict(rules.rewards(Accumulating)) if times.size else {}
    totals = {k: q.reward for k, q in questions.items() if q.function == "total" and q.reward}
    every = np.union1d(times, [q.argument for q in questions.values()])
    aged = any(q.function in ("at", "hazard") for q in questions.values())
    cohort = follow(experiment, basics | totals, every, aged)
    found, records = dict.fromkeys(questions, _TOO_FAR), {}
    for row, t in enumerate(every.tolist()):
        chances, states, earned = (
            dict.fromkeys(names, _TOO_FAR.value) for names in (CHANCES, rules.listed, basics)
        )
        if cohort and row < len(cohort.state):
            moment = _Moment(experiment, cohort, row, t)
            found |= {k: moment.answer(k, q) for k, q in questions.items() if q.argument == t}
            if t in times:
                up = rules.system.is_up[moment.state]
                hits = zip(CHANCES, (moment.alive, ~moment.alive, up, ~up), strict=True)
                chances = {k: proportion(hit).value for k, hit in hits}
                states = {k: proportion(moment.state == i).value for i, k in enumerate(states)}
                earned = {k: moment.total(k, reward).value for k, reward in basics.items()}
        records[t] = {"t": t, **chances, "states": states, "totals": earned}
    return found, [records[t] for t in times.tolist()]


class _Moment:
    """The estimators from a cohort at the time ``t``, which is its time number ``row``."""

    def __init__(self, experiment: Experiment, cohort: Cohort, row: int, t: float) -> None:
        self.rules, self.intervals = experiment.rules, experiment.intervals
        self.cohort, self.row, self.t = cohort, row, t
        self.state, self.alive = cohort.state[row], cohort.failure > self.rules.just_after(t)

    @cached_property
    def missed(self) -> Unseen:
        rules, fired = self.rules, self.cohort.fired[:, : self.row + 1].sum(axis=1)
        cut = self.t, self.state
        return unseen(rules, fired, rules.possible, rules.reached, len(self.state), cut)

    def answer(self, name: str, question: Question) -> Statistic:
        rules, (function, _, reward) = self.rules, question
        if reward and function == "total":
            return self.total(name, reward)
        if reward:
            return self.rate(reward, np.ones_like(self.alive), rules.reached)
        if function == "hazard":
            failing = Reward(0 * rules.start, rules.failed[rules.target].astype(float))
            return self.rate(failing, self.alive, rules.alive)
        hits = self.alive if function == "reliability" else ~self.alive
        return exactly(hits[0]) if rules.certain else self.intervals.proportion(hits)

    def rate(self, reward: Reward, among: Mask, states: Mask) -> Statistic:
        """What is earned per unit time, on average over some paths, which can be in ``states``."""
        rules, state = self.rules, self.state[among]
        if len(state) < SEEN:
            return withheld("too few paths last that long")
        shares = rules.by_cause(reward.firing * rules.weights * rules.possible)
        rates, timed = reward.state + shares[0], shares[1:, states]
        sample, levels = rates[state], np.unique(rates[states])
        if not timed.any() and (len(levels) == 1 or rules.certain):
            return exactly(sample[0])
        if not timed.any() and len(levels) == 2:
            return _spread(self.intervals.proportion(sample == levels[1], *levels), among)
        rounding = reset = 0.0
        for c in np.flatnonzero(timed.any(axis=1)):
            law, share = rules.laws[c], shares[c + 1]
            running = share[state] != 0
            ages = self.cohort.ages[c, self.row, among][running]
            if rules.stepped[c] or (ages <= SAME * self.t).any():
                return _NO_RATE
            width = np.ptp(law.ppf([0.25, 0.75]))
            part = share[state[running]] * _hazard(law, ages, width)
            if len(part) >= SEEN and not effective(part) >= SEEN:
                return withheld("too few paths have a clock near its end")
            sample[running] += part
            rates += share / width  # the typical size of its hazard rate
            rounding += _HAZARD_ERROR * abs(part).sum() / len(sample)
            # A move that the paths seldom or never made may have left the clock another age.
            reset += abs(part).max(initial=0) * self.missed.departures.sum() / len(sample)
        # The spread of the sample says nothing of the rates that it seldom or never has.
        _, kind = np.unique(rates, return_inverse=True)
        rare = states & (np.bincount(kind[state], minlength=rules.size) < SEEN)[kind]
        furthest = abs(rates[rare] - sample.mean()).max(initial=0)
        margin = rounding + reset + furthest * self.intervals.most(rare[state].sum(), len(state))
        found = self.intervals.mean(sample, margin, *_bounds(levels, timed))
        if margin <= 2 * rounding:
            found = found._replace(value=replace(found.value, note=None))
        return _spread(_as_bound(found), among)

    def total(self, name: str, reward: Reward) -> Statistic:
        """What is earned until then. An unseen path changes it by at most its rate times t."""
        rules, t, sample = self.rules, self.t, self.cohort.earned[name][self.row]
        reached = rules.reached
        state, firing = reward.state[reached], rules.earnable(reward, reached).firing
        if rules.certain or not t or not (np.ptp(state) or firing.any()):
            return exactly(sample[0])
        missed, off = self.missed, abs(reward.state - sample.mean() / t) * reached
        away = min(missed.time @ off, (missed.turns + 2) * t * off.max())
        margin = (away + at_stake(firing, missed.firings)) / len(sample)
        jump = abs(np.r_[firing, sample]).max() if firing.any() else 0
        margin += self.intervals.hidden(sample) * (np.ptp(state) * t + jump)
        return _as_bound(self.intervals.mean(sample, margin, *_bounds(state * t, firing)))


@np.errstate(all="ignore")
def _hazard(law: Law, ages: Floats, width: float) -> Floats:
    """By a forward difference of whichever tail is the smaller.

    The step is 1e-7 of the age or of the ``width`` between the quartiles, whichever is less. It is
    at least 1e-10 of the age, or rounding would leave it too few digits.
    """
    later = ages + 1e-7 * np.clip(width, 1e-3 * ages, ages)
    left = law.sf(ages)
    mass = np.where(left > 0.5, law.cdf(later) - law.cdf(ages), left - law.sf(later))
    return mass / (later - ages) / left


def _bounds(values: Floats, additions: Floats) -> tuple[float, float]:
    """The least and the most that one of some values can become, with any number of additions."""
    least = values.min() if (additions >= 0).all() else -np.inf
    most = values.max() if (additions <= 0).all() else np.inf
    return least, most


def _as_bound(found: Statistic) -> Statistic:
    """An interval that is mostly margin goes into an expression whole."""
    return Statistic(found.value) if found.value.note else found


def _spread(found: Statistic, among: Mask) -> Statistic:
    """Give a mean over some paths a value on every path, so that it can be set beside others.

    It is a ratio of two means, whose error is to first order that of the mean of these values.
    """
    if found.sample is None:
        return found
    sample = np.zeros(len(among))
    sample[among] = (found.sample - found.sample.mean()) / among.mean()
    return found._replace(sample=sample)
