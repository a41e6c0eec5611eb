r"""What the paths that a run seldom or never took could add to its estimates.

A sample's spread says nothing of a path that is not in it, but the declaration shows every such
path. The states that the run reached by well-seen transitions are *familiar*. From the chance of
each other way out of them, and the time until the system is back, follows the time that a run is
expected to have missed or to have got by luck. So does the time in the far tail of a clock.

A way out that is expected $e$ times in the run may be miscounted by $\min(e, 2\sqrt e)$: all of it,
or two standard deviations of a Poisson count. Let $a$ be those numbers, by the unfamiliar state
that they enter, and $P$ the chances of the moves among such states. The visits to them are then
$v = a (I - P)^{-1}$, and the time missed in each is $v$ times its mean stay.

Each state is taken to start its clocks afresh, though one that pauses or follows the calendar also
ends at its average pace. That is rough, so the result only ever widens an interval, and by twice
its amount. The method is our own.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, diags_array
from scipy.sparse.linalg import splu
from scipy.special import expit

from ...model import Atoms, Floats, Indices, Law, Mask, Unsupported, adjacency
from .intervals import SEEN
from .rules import SAME, Rules, nearest_first

_MOST_STATES = 5_000
"""Unfamiliar states that are followed, the nearest first. This bounds the time for their LU."""
_MOST_VISITS = 1e12
"""With more visits to a state for each arrival, the LU has lost nearly all its digits."""
_NONE_SEEN = 3
"""The rule of three: a Poisson count of 0 has a mean below this, at 95% confidence."""
_LOG_ODDS = np.arange(-40, 40.1, 0.25)
"""The nodes of the trapezoidal rule over a law, as log(p/(1 - p)). They reach chances of 4e-18."""


class Unseen(NamedTuple):
    """Over the whole run: time by state, firings by transition, and departures by their state.

    ``starts`` counts rare states at time 0, and ``square`` adds up the squares of the times away.
    """

    time: Floats
    firings: Floats
    departures: Floats
    starts: float
    square: float

    @property
    def turns(self) -> float:
        return float(self.departures.sum()) + self.starts


def at_stake(earns: Floats, amounts: Floats) -> float:
    """What some unseen times or firings could earn or lose. They may be infinite where it is 0."""
    return abs(earns[earns != 0]) @ amounts[earns != 0]


@np.errstate(all="ignore")
def unseen(
    rules: Rules,
    fired: Floats,
    live: Mask,
    sources: Mask,
    paths: int,
    cut: tuple[float, Indices] | None = None,
) -> Unseen:
    """``fired`` counts each transition in the run, and ``live`` marks those that the run allows.

    Only departures from the ``sources`` are followed. If the paths were ``cut`` off, that has the
    time and the states that they were in.
    """
    size, source, target = rules.size, rules.source, rules.target
    # The familiar states, the rare ways out of them, and the states beyond.
    visits: Any = np.bincount(source, fired * ~rules.idle, size)
    usual, begun = live & (fired >= SEEN), paths * rules.start
    common = (begun == begun.max()) | ((begun > 0) & (np.maximum(begun, visits) >= SEEN))
    familiar = rules.mask(nearest_first(source[usual], target[usual], common))
    rare, onward = live & ~usual & familiar[source], live & ~familiar[source]
    starts = _miscount(begun) * ~common
    entries = rules.mask(target[rare & sources[source]]) | (starts * sources > 0)
    beyond = nearest_first(source[onward], target[onward], entries)
    beyond = beyond[~familiar[beyond]][:_MOST_STATES]
    if cut:
        visits = visits + np.bincount(cut[1], minlength=size)
    chance, stay, tail = _races(rules, visits * familiar, familiar | rules.mask(beyond))

    # How often each rare way is taken. A clock with an age may win where a fresh one cannot.
    by_clock = rules.cause > 0
    aged = np.isin(source, target[rules.uses[:, source].any(axis=0) & ~rules.restart & ~by_clock])
    carried = np.r_[False, rules.calendar | (rules.holds != rules.uses).any(axis=1)][rules.cause]
    pace = np.r_[1, 1 / rules.medians][rules.cause] * rules.weights
    chance = np.where(carried, np.fmax(chance, np.minimum(stay[source] * pace, 1)), chance)
    chance[rules.idle] = 0
    expected = visits[source] * chance
    if cut:  # the last stay of each path had less than its full chance
        in_time = np.where(by_clock, np.inf, pace * paths * cut[0])
        expected = np.minimum(expected, in_time.clip(max=_NONE_SEEN))
    expected = np.maximum(np.maximum(expected, fired), _NONE_SEEN * (aged & by_clock | carried))
    flows = rare * _miscount(expected)
    departures: Any = np.bincount(source, flows, size)
    flows *= sources[source]
    arrivals = np.bincount(target, flows, size) + starts * sources

    # What follows on those arrivals.
    chance *= live
    leaves = rules.mask(source[live])
    entered, ahead = np.zeros((2, size))
    if arrivals[beyond].any():
        stays = np.where(leaves, stay, 0)[beyond]
        entered[beyond], ahead[beyond] = _visits(rules, chance, beyond, arrivals[beyond], stays)
    time = np.where((entered > 0) & (leaves | bool(cut)), entered * stay, 0)
    firings = np.where(chance > 0, entered[source] * chance, 0)
    square = 2 * np.where(time > 0, time * ahead, 0).sum() + visits @ tail[1]
    time, late = np.nan_to_num(time, posinf=np.inf), visits * tail[0]
    if cut:
        most = arrivals.sum() * cut[0]
        time, late = np.minimum(time, most), np.minimum(late, cut[0])
        firings = np.fmin(firings, most * pace + arrivals.sum() * by_clock)
    return Unseen(
        2 * (time + late), 2 * (firings + flows), 2 * departures, 2 * starts.sum(), 2 * square
    )


def _miscount(expected: Floats) -> Floats:
    """How far a count may be from what is expected of it."""
    return np.minimum(expected, 2 * np.sqrt(expected))


def _visits(
    rules: Rules, chance: Floats, states: Indices, arrivals: Floats, stay: Floats
) -> tuple[Floats | float, Floats | float]:
    """The entries to some states until they are left, and the time from each until then.

    Both are infinite where rounding hides the way out.
    """
    source, target = rules.source, rules.target
    moves = adjacency(rules.size, source, target, chance * (source != target))[states]
    leaving = np.where(np.isin(states, source[chance > 0]), moves.sum(axis=1), 1)
    with suppress(RuntimeError):  # the matrix is singular
        factors = splu(csc_array((diags_array(leaving) - moves[:, states]).T))
        found, most = factors.solve(arrivals), arrivals.sum() * _MOST_VISITS
        if ((found > -1e-9 * abs(found).max()) & (found * leaving < most)).all():
            return np.maximum(found, 0), abs(factors.solve(stay, "T"))
    return np.inf, np.inf


def _races(rules: Rules, visits: Floats, wanted: Mask) -> tuple[Floats, Floats, Floats]:
    r"""Each transition's chance, each state's mean stay, and two moments of a tail never drawn.

    Among rates of sum $q$, a clock of law $G$ whose rivals all outlast $t$ with the chance $R(t)$
    wins with the chance $\int e^{-qt} R\,dG$, and adds $\int (1 - e^{-qt})/q\, R\,dG$ to the stay.
    Its tail is the part which all the ``visits`` together are expected to draw less than once.
    """
    wins = np.zeros((rules.causes, rules.size))
    wins[0] = 1
    stay, tail = 1 / rules.rate, np.zeros((2, rules.size))
    nodes = [_nodes(law) for law in rules.laws]
    for state in np.flatnonzero(wanted & rules.acts.any(axis=0))[: 2 * _MOST_STATES]:
        rate, running = rules.rate[state], np.flatnonzero(rules.acts[:, state])
        stay[state] = 0
        for c in running:
            times, mass = nodes[c]
            for rival in running[running != c]:  # a tie goes to the one declared first
                mass = mass * rules.laws[rival].sf(times * (1 - SAME * np.sign(rival - c)))
            spent = -np.expm1(-rate * times) / rate if rate else times
            wins[c + 1, state] = mass @ np.exp(-rate * times)
            stay[state] += mass @ spent
            far = np.cumsum(mass[::-1])[::-1] * visits[state] < 1
            if far.any() and not far.all():
                longest = spent[~far][-1]
                tail[:, state] += [mass[far] @ (spent[far] ** k - longest**k) for k in (1, 2)]
        wins[0, state] = rate * stay[state]
    by_rate = (rules.cause == 0) & (rules.weights > 0)
    share = rules.weights / np.where(by_rate, rules.rate[rules.source], 1)
    return wins[rules.cause, rules.source] * share, stay, tail


def _nodes(law: Law) -> Atoms:
    """Times and masses that stand in for a law, far into both its tails."""
    with suppress(Unsupported):
        if atoms := law.atoms():
            return atoms
    tail, late = expit(-abs(_LOG_ODDS)), _LOG_ODDS > 0
    times = np.r_[law.ppf(tail[~late]), law.isf(tail[late])]
    known = np.isfinite(times)
    return times[known], (tail * (1 - tail) / 4)[known]  # dp = p(1 - p) times the step of 1/4
