"""Long-run times in states and counts, from each path's average after a warm-up."""

import numpy as np

from ...model.measures import Count, Mean, TimeIn
from ...model.rewards import basic_reward
from ...model.values import Floats, Indices, Mask
from .experiments import Averages, Laboratory
from .intervals import Estimate, Finding, Intervals, exactly, withheld
from .rules import Rules
from .unseen import SEEN, unseen

LISTED = 200
"""States are estimated one by one in models up to this size."""
_TOO_RARE = withheld("it, or its opposite, is too rare to observe")


def from_averages(
    rules: Rules,
    intervals: Intervals,
    laboratory: Laboratory,
    generator: np.random.Generator,
    wanted: list[str],
) -> tuple[dict[str, Finding], dict[str, Estimate]]:
    """The measures of time, the counts and the ``wanted`` means, and then the states."""
    system, size, lasting = rules.system, len(rules.start), rules.whole.lasting
    sets = {
        k: np.isin(np.arange(size), m.states)
        for k, m in system.measures.items()
        if isinstance(m, TimeIn)
    }
    means = {
        k: basic_reward(system, k, rules.points).state
        for k in wanted
        if isinstance(system.measures[k], Mean)
    }
    every = np.arange(len(system.source))
    counts = {
        k: np.isin(every, m.transitions) for k, m in system.measures.items() if isinstance(m, Count)
    }
    states = (
        np.arange(size)
        if size <= LISTED
        else _lumps([lasting, *sets.values(), *means.values()], size)
    )
    transitions = _lumps(list(counts.values()), len(every))
    averages = laboratory.averages(states, transitions, generator)
    listed = system.states if size <= LISTED else ()
    if averages is None or not _settled(rules, averages, states):
        none = withheld("the paths did not settle into their long run")
        return dict.fromkeys([*sets, *means, *counts], none), dict.fromkeys(listed, none.value)

    paths = averages.time.shape[1]
    missed = unseen(rules, averages.fired, rules.possible, lasting, paths)
    watched = 2 * averages.window * paths
    # A rare turn on the way in may lead to another closed set of states.
    turns = missed.departures[~lasting].sum() + missed.starts
    elsewhere = turns / paths * (rules.whole.ends > 1)

    def fraction(mask: Mask) -> Finding:
        sample, rest = (_total(averages.time, states[m]) for m in (mask, ~mask))
        sides = [(sample, mask), (rest, ~mask)]
        if any(np.count_nonzero(x) < SEEN and (m & lasting).any() for x, m in sides):
            return _TOO_RARE
        share, margin = float(sample.mean()), 0.0
        if (mask & lasting).any() and (~mask & lasting).any():
            gain, loss = missed.time[mask].sum() * (1 - share), missed.time[~mask].sum() * share
            margin = max(gain, loss) / watched + elsewhere
        return intervals.supported(sample, margin, min(share, max(1 - share, 0)), most=1)

    def frequency(mask: Mask) -> Finding:
        sample = _total(averages.firings, transitions[mask])
        possible = (mask & rules.possible & lasting[system.source]).any()
        if possible and np.count_nonzero(sample) < SEEN:
            return _TOO_RARE
        rate = float(sample.mean())
        lost = rate * (missed.time.sum() / watched + elsewhere) if possible and rate else 0
        return intervals.supported(sample, lost + missed.firings[mask].sum() / watched, rate)

    def mean(worth: Floats) -> Finding:
        time, values = averages.time.mean(axis=0), np.zeros(averages.time.shape[2])
        values[states] = worth
        sample, usual = time @ values, values[time.sum(axis=0).argmax()]
        if (worth[lasting] == usual).all():
            return exactly(usual)
        away = time @ abs(values - usual)
        if np.count_nonzero(away) < SEEN:
            return _TOO_RARE
        margin = missed.time @ abs(worth - sample.mean()) / watched + elsewhere * np.ptp(worth)
        return intervals.supported(sample, margin, away.mean(), worth.min(), worth.max())

    found = {name: fraction(mask) for name, mask in sets.items()}
    found |= {name: mean(worth) for name, worth in means.items()}
    found |= {name: frequency(mask) for name, mask in counts.items()}
    return found, {name: fraction(np.arange(size) == i).value for i, name in enumerate(listed)}


def _settled(rules: Rules, averages: Averages, states: Indices) -> bool:
    """No time in passing states, no stay or clock as long as a window, and no drift."""
    lasting, window = rules.whole.lasting, averages.window
    quickest = np.where(rules.acts, rules.medians[:, None], np.inf).min(axis=0, initial=np.inf)
    with np.errstate(divide="ignore"):
        stay = np.minimum(1 / rules.rate, quickest)
    slow = lasting & (window / 5 < stay) & (stay < np.inf)
    # The ages of a calendar clock move in step, so all may be small however long it is.
    calendars = rules.medians[rules.calendar & (rules.acts @ lasting)]
    if (averages.ages > window / 2).mean() > 0.02 or (calendars > window / 2).any():
        return False
    if slow.any() or _total(averages.time, states[~lasting]).mean() > 1e-3:
        return False
    drift = averages.time[1] - averages.time[0]
    return bool((abs(drift.mean(axis=0)) <= 5 * drift.std(axis=0) / len(drift) ** 0.5 + 1e-9).all())


def _lumps(masks: list[np.ndarray], size: int) -> Indices:
    """Number the items so that those in the same sets share a number."""
    if not masks:
        return np.zeros(size, np.intp)
    return np.unique(np.array(masks), axis=1, return_inverse=True)[1].ravel()


def _total(table: Floats, lumps: Indices) -> Floats:
    """Each path's average over both windows, summed over some lumps."""
    return table[:, :, np.unique(lumps)].sum(axis=2).mean(axis=0)
