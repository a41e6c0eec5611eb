"""What the paths that a run seldom or never took could add to its estimates.

A sample's spread says nothing of a path that is not in it, but the declaration shows every such
path. The states that the run reached by well-seen transitions are *familiar*. From the chance of
each other way out of them, and the time until the system is back, follows the time that a run is
expected to have missed or to have got by luck. So does the time in the far tail of a clock.

Each state is taken to start its clocks afresh. That is rough, so the result only ever widens an
interval, and by twice its amount.
"""

from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import splu
from scipy.special import expit

from ...model.errors import Unsupported
from ...model.laws import Atoms, Law
from ...model.values import Floats, Indices, Mask
from .paths import Rules

SEEN = 30
"""Times that something must be seen before its size is estimated."""
_MOST_STATES = 5_000
_MOST_VISITS = 1e12
_LOG_ODDS = np.arange(-40, 40.1, 0.25)


class Unseen(NamedTuple):
    """Over the whole run: time by state, firings by transition, and departures by their state."""

    time: Floats
    firings: Floats
    departures: Floats


def unseen(rules: Rules, fired: Floats, live: Mask, sources: Mask) -> Unseen:
    """``fired`` counts each transition in the run, and ``live`` marks those that the run allows.

    Only departures from the ``sources`` are followed.
    """
    system = rules.system
    size, source, target = len(system.states), system.source, system.target
    usual = live & (fired >= SEEN)
    familiar = np.isin(np.arange(size), _reached(size, source[usual], target[usual], system.start))
    rare = live & ~usual & familiar[source]
    onward = (rare & sources[source]) | (live & ~familiar[source])
    beyond = _reached(
        size + 1, np.where(familiar[source], size, source)[onward], target[onward], size
    )
    beyond = beyond[beyond < size]
    beyond = beyond[~familiar[beyond]][:_MOST_STATES]
    visits: Any = np.bincount(source, fired, size)
    chance, stay, tail = _races(
        rules, visits * familiar, familiar | np.isin(np.arange(size), beyond)
    )

    # A clock that comes in with an age may win where a fresh one cannot: none seen allows three.
    aged = np.isin(
        source,
        target[
            (rules.uses.sum(axis=0) > 0)[source]
            & ~system.weights.restart
            & (system.weights.clock < 0)
        ],
    )
    expected = np.maximum(
        np.maximum(visits[source] * chance, fired), 3 * (aged & (system.weights.clock >= 0))
    )
    flows = rare * np.minimum(expected, 2 * np.sqrt(expected))
    departures: Any = np.bincount(source, flows, size)
    flows *= sources[source]
    entered = np.zeros(size)
    entered[beyond] = _visits(
        size, source, target, chance * live, beyond, np.bincount(target, flows, size)
    )
    with np.errstate(invalid="ignore"):
        time = np.where(entered > 0, entered * stay, 0) * np.isin(np.arange(size), source[live])
        firings = np.where(chance * live > 0, entered[source] * chance, 0) + flows
    return Unseen(
        2 * (np.nan_to_num(time, posinf=np.inf) + visits * tail), 2 * firings, 2 * departures
    )


def _reached(size: int, source: Indices, target: Indices, start: int) -> Indices:
    moves = csr_array((np.ones(len(source)), (source, target)), (size, size))
    return breadth_first_order(moves, start, return_predecessors=False)


def _visits(
    size: int, source: Indices, target: Indices, chance: Floats, states: Indices, arrivals: Any
) -> Floats:
    """The entries to some states until they are left; infinite where rounding hides the way out."""
    if not arrivals[states].any():
        return np.zeros(len(states))
    moving = source != target
    moves = csr_array((chance[moving], (source[moving], target[moving])), (size, size))[states]
    leaving = np.where(np.isin(states, source[chance > 0]), moves.sum(axis=1), 1)
    try:
        found = splu(csc_array((diags_array(leaving) - moves[:, states]).T)).solve(arrivals[states])
    except RuntimeError:
        return np.full(len(states), np.inf)
    most = arrivals[states].sum() * _MOST_VISITS
    sound = ((found > -1e-9 * abs(found).max()) & (found * leaving < most)).all()
    return np.maximum(found, 0) if sound else np.full(len(states), np.inf)


def _races(rules: Rules, visits: Floats, wanted: Mask) -> tuple[Floats, Floats, Floats]:
    """Each transition's chance, each state's mean stay, and its part in a tail never drawn."""
    system = rules.system
    wins = np.zeros((rules.causes, len(wanted)))
    wins[0] = 1
    with np.errstate(divide="ignore"):
        stay, tail = 1 / rules.rate, np.zeros(len(wanted))
    nodes = [_nodes(law) for law in rules.laws]
    for state in np.flatnonzero(wanted & rules.uses.any(axis=0))[: 2 * _MOST_STATES]:
        rate, running = rules.rate[state], np.flatnonzero(rules.uses[:, state])
        stay[state] = 0
        for c in running:
            times, mass = nodes[c]
            with np.errstate(all="ignore"):
                for rival in running[running != c]:
                    mass = mass * rules.laws[rival].sf(times * (1 - 1e-12 * (rival > c)))
                spent = -np.expm1(-rate * times) / rate if rate else times
                wins[c + 1, state] = mass @ np.exp(-rate * times)
            stay[state] += mass @ spent
            far = np.cumsum(mass[::-1])[::-1] * visits[state] < 1
            if visits[state] and far.any() and not far.all():
                tail[state] += mass[far] @ (spent[far] - spent[~far][-1])
        wins[0, state] = rate * stay[state]
    by_rate = rules.cause == 0
    share = rules.weights / np.where(by_rate & (rules.weights > 0), rules.rate[system.source], 1)
    return wins[rules.cause, system.source] * share, stay, tail


def _nodes(law: Law) -> Atoms:
    """Times and masses that stand in for a law, far into both its tails."""
    with suppress(Unsupported):
        if atoms := law.atoms():
            return atoms
    tail, late = expit(-abs(_LOG_ODDS)), _LOG_ODDS > 0
    with np.errstate(all="ignore"):
        times = np.r_[law.ppf(tail[~late]), law.isf(tail[late])]
    return times[np.isfinite(times)], (tail * (1 - tail) / 4)[np.isfinite(times)]
