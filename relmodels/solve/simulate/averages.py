r"""Long-run times in states, means and counts, from each path's average after a warm-up.

This is the method of independent replications with the start deleted. Path $i$ is watched through
two windows of length $w$ from a random time $a_i$, and gives a reward $r$ the value

$$ x_i = \frac{1}{2w} \int_{a_i}^{a_i + 2w} r(X_i(t))\,dt, $$

or its firings there divided by $2w$. The interval is Student's for the mean of the $x_i$. Its
margin is what the `unseen` time and firings would change, over the whole time that was watched.
The two windows are compared to tell whether the warm-up was long enough.

States that no measure tells apart are counted together as a *lump*, and so are transitions.
"""

from typing import NamedTuple

import numpy as np

from ...model import Count, Floats, Indices, Mask, Mean, TimeIn, distinct
from .intervals import SEEN, Estimate, Statistic, exactly, withheld
from .paths import MOST_VALUES, OVERHEAD, Experiment, Paths
from .rules import Rules
from .unseen import unseen

_PILOTS = 50
"""Paths that are run beforehand, to learn how much time the budget buys."""
_TOO_RARE = withheld("it, or its opposite, is too rare to observe")


class _Windows(NamedTuple):
    """By window, path and lump: fractions of ``time``, and ``firings`` per unit time.

    ``ages`` has the age of each path's oldest clock at the end; ``fired`` counts each transition.
    """

    time: Floats
    firings: Floats
    length: float
    ages: Floats
    fired: Floats


def from_averages(
    experiment: Experiment, wanted: list[str]
) -> tuple[dict[str, Statistic], dict[str, Estimate]]:
    """The measures of time, the counts and the ``wanted`` means, and then the states."""
    rules, intervals = experiment.rules, experiment.intervals
    lasting = rules.lasting
    sets = {name: reward.state > 0 for name, reward in rules.rewards(TimeIn)}
    means = {name: reward.state for name, reward in rules.rewards(Mean, wanted)}
    counts = {name: reward.firing > 0 for name, reward in rules.rewards(Count)}
    every = np.arange(rules.size)
    traits = lasting, *sets.values(), *means.values()
    states = every if rules.listed else distinct(traits, rules.size)[1]
    _, transitions = distinct(counts.values(), len(rules.source))
    seen = _watch(experiment, states, transitions)
    if seen is None or not _settled(rules, seen, states):
        none = withheld("the paths did not settle into their long run")
        return dict.fromkeys(sets | means | counts, none), dict.fromkeys(rules.listed, none.value)

    paths = len(seen.ages)
    missed = unseen(rules, seen.fired, rules.possible, lasting, paths)
    watched = 2 * seen.length * paths
    # A rare turn on the way in may lead to another closed set of states.
    turns = missed.departures[~lasting].sum() + missed.starts
    elsewhere = turns / paths if rules.closed_sets > 1 else 0

    def fraction(mask: Mask) -> Statistic:
        sides = [m for m in (mask, ~mask) if (m & lasting).any()]
        if any(np.count_nonzero(_total(seen.time, states[m])) < SEEN for m in sides):
            return _TOO_RARE
        sample = _total(seen.time, states[mask])
        share, margin = sample.mean(), 0.0
        if len(sides) == 2:
            gain, loss = missed.time[mask].sum() * (1 - share), missed.time[~mask].sum() * share
            margin = max(gain, loss) / watched + elsewhere
        return intervals.mean(sample, margin, size=min(share, max(1 - share, 0)), most=1)

    def frequency(mask: Mask) -> Statistic:
        sample = _total(seen.firings, transitions[mask])
        rate, margin = sample.mean(), missed.firings[mask].sum() / watched
        if (mask & rules.possible & lasting[rules.source]).any():
            if np.count_nonzero(sample) < SEEN:
                return _TOO_RARE
            margin += rate * (missed.time.sum() / watched + elsewhere)
        return intervals.mean(sample, margin, size=rate)

    def mean(worth: Floats) -> Statistic:
        time, values = seen.time.mean(axis=0), np.zeros(states.max() + 1)
        values[states] = worth
        sample, usual = time @ values, values[time.sum(axis=0).argmax()]
        if (worth[lasting] == usual).all():
            return exactly(usual)
        away = time @ abs(values - usual)
        if np.count_nonzero(away) < SEEN:
            return _TOO_RARE
        margin = missed.time @ abs(worth - sample.mean()) / watched + elsewhere * np.ptp(worth)
        return intervals.mean(sample, margin, worth.min(), worth.max(), away.mean())

    found = {name: fraction(mask) for name, mask in sets.items()}
    found |= {name: mean(worth) for name, worth in means.items()}
    found |= {name: frequency(mask) for name, mask in counts.items()}
    return found, {name: fraction(every == i).value for i, name in enumerate(rules.listed)}


def _horizon(experiment: Experiment, steps: int) -> float:
    """A time that paths should pass within some steps, from a pilot run of a tenth of them.

    It is eight times what four in five of the pilots pass. If all get stuck, it lies far beyond.
    """
    pilot, last = Paths(experiment, _PILOTS), np.zeros(_PILOTS)
    for _ in range(steps // 10):
        if (pilot.step() < 0).all():
            break
        last = np.where(pilot.time < np.inf, pilot.time, last)
    moving = last[pilot.time < np.inf]
    return 8 * np.quantile(moving, 0.2) if moving.size else 50 * last.max() + 1


def _watch(experiment: Experiment, states: Indices, transitions: Indices) -> _Windows | None:
    """Watch each path through two windows, with the states and the transitions in these lumps.

    The warm-up takes from 10% to 30% of the horizon, at random lest a period bias the windows, and
    each window 35%. A path may take twice its share of steps. If one needs more, all are run once
    more, to 80% of the time that the slowest reached.

    The bias of the start falls with the length of a path, so there are few paths: one for each
    5,000 events, from 100 to 2,000. All these numbers are rules of thumb.
    """
    rules, budget = experiment.rules, experiment.budget
    room = MOST_VALUES // (states.max() + 1)  # a mean may have very many values
    count = int(np.clip(min(budget // 5000, room), 100, 2000))
    steps = max(budget // max(count, OVERHEAD), 50)
    horizon, rows = _horizon(experiment, steps), np.arange(count)
    # All paths follow a fixed calendar in step, so only whole periods of it average out.
    periods = rules.medians[rules.calendar & rules.fixed & rules.uses.all(axis=1)]
    for _ in range(2):
        paths, length = Paths(experiment, count), 0.35 * horizon
        if (periods < length).any():
            length -= length % periods[periods < length].max()
        warm_up = horizon * experiment.generator.uniform(0.1, 0.3, count)
        edges = warm_up + length * np.arange(3)[:, None]
        opens, closes = edges[:2], edges[1:]
        time, firings = (np.zeros((2, count, k.max(initial=0) + 1)) for k in (states, transitions))
        clipped, tally = opens, np.zeros(len(transitions))
        for _ in range(2 * steps):
            lump = states[paths.state]
            fired = paths.step()
            before, clipped = clipped, paths.time.clip(opens, closes)
            time[:, rows, lump] += clipped - before
            if (fired >= 0).any():
                np.add.at(tally, fired[paths.time <= edges[2]], 1.0)
                firings[:, rows, transitions[fired]] += (opens < paths.time) & (
                    paths.time <= closes
                )
            if (paths.time >= edges[2]).all():
                ages = paths.held_for(rules.acts @ rules.lasting)
                return _Windows(time / length, firings / length, length, ages, tally)
        horizon = 0.8 * paths.time.min()
    return None


@np.errstate(divide="ignore")
def _settled(rules: Rules, seen: _Windows, states: Indices) -> bool:
    """Whether the windows show the long run, by four rules of thumb.

    No stay in a lasting state is a fifth of a window long. Clocks are half a window old in at most
    2% of the paths. Passing states take at most 0.1% of the time. And no lump's share drifts from
    one window to the other by more than five standard errors.
    """
    lasting = rules.lasting
    quickest = np.where(rules.acts, rules.medians[:, None], np.inf).min(axis=0, initial=np.inf)
    stay = np.minimum(1 / rules.rate, quickest)
    slow = lasting & (seen.length / 5 < stay) & (stay < np.inf)
    # The ages of a calendar clock move in step, so all may be small however long it is.
    calendars = rules.medians[rules.calendar & (rules.acts @ lasting)]
    old = (seen.ages > seen.length / 2).mean() > 0.02 or (calendars > seen.length / 2).any()
    passing = _total(seen.time, states[~lasting]).mean() > 1e-3
    drift = seen.time[1] - seen.time[0]
    steady = abs(drift.mean(axis=0)) <= 5 * drift.std(axis=0) / len(drift) ** 0.5 + 1e-9
    return steady.all() and not (slow.any() or old or passing)


def _total(table: Floats, lumps: Indices) -> Floats:
    """Each path's average over both windows, summed over some lumps."""
    return table[:, :, np.unique(lumps)].sum(axis=2).mean(axis=0)
