"""Where a model lets a clock start afresh, and its author may have meant it to go on."""

import re

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from ...model.system import System
from ...model.values import Mask
from ..markov.longrun import graph
from .regeneration import clocks_used

# A test at fixed intervals and a repair of fixed length make the same diagram. Only words differ.
_SCHEDULED = re.compile(
    r"(?<![a-z])(test|proof|periodic|interval|schedul|calendar|annual|(year|month|week|dai)ly)"
)
_BOUNDED = "deterministic", "uniform"
_HIDDEN = re.compile(r"hidden|latent|dormant|un(detected|revealed|noticed)")


def discarded(system: System) -> str | None:
    """One line on the first clock that probably needs ``paused_in`` or ``calendar``."""
    if system.markov:
        return None
    size, source, target = len(system.states), system.source, system.target
    depth = dijkstra(
        graph(size, source, target), indices=system.starts, unweighted=True, min_only=True
    )
    uses = clocks_used(system)
    meant = system.weights.restart | np.isinf(depth[source])
    # Failures that are mended. A stop that is sure to come by some time is a planned renewal.
    planned = np.array([c.distribution in _BOUNDED for c in system.clocks.values()])
    part = connected_components(graph(size, source, target), connection="strong")[1]
    stops = system.is_up[source] & ~system.is_up[target] & (part[source] == part[target])
    stops &= ~np.r_[planned, False][system.weights.clock]
    for number, (name, clock) in enumerate(system.clocks.items()):
        if clock.calendar:
            continue
        runs, fires = uses[:, number], system.weights.clock == number
        idle = ~runs & ~system.paused[:, number]
        mends = np.zeros(size, bool)
        mends[source[fires & (depth[target] < depth[source])]] = True
        cuts = ~meant & ~fires & mends[source] & idle[target] & (depth[target] > depth[source])
        cuts &= system.is_up[source] == system.is_up[target]  # or else a failure ends the race
        for k in np.flatnonzero(cuts & _undone(system, ~meant)).tolist():
            return (
                f"{system.graph.label(k)} discards clock {name!r}, which then starts again from 0; "
                "if it should go on from where it was, give it "
                f"paused_in: [{system.states[target[k]]}]"
            )
        # Two parts can each stop the system. Mending one would not make the other as good as new.
        harms = stops | ((depth[source] == 0) & (depth[target] > 0))
        wears = runs & ~planned[number]
        wears[source[fires & ~harms]] = False
        # A rate that leads where the clock does is most often a failure of the same part.
        pair = source * size + target
        own = fires | (np.isin(pair, pair[fires]) & (system.weights.clock < 0))
        for k in np.flatnonzero(~meant & stops & ~own & wears[source] & idle[target]).tolist():
            return (
                f"{system.graph.label(k)} discards clock {name!r}, so its part is renewed by "
                "another's repair; if it should keep its age, give it "
                f"paused_in: [{system.states[target[k]]}]"
            )
        if clock.distribution == "deterministic":
            begins = ~meant & (system.weights.clock < 0) & idle[source] & runs[target]
            for k in np.flatnonzero(begins).tolist():
                state = system.states[target[k]]
                words = f"{state} {system.graph.descriptions.get(state, '')}"
                if _SCHEDULED.search(name.lower()) or _HIDDEN.search(words.lower()):
                    return (
                        f"clock {name!r} starts from 0 at {system.graph.label(k)}; if it keeps a "
                        "schedule whatever the state, give it calendar: true"
                    )
    return None


def _undone(system: System, among: Mask) -> Mask:
    """The transitions that one of some others reverses."""
    size, source, target = len(system.states), system.source, system.target
    return np.isin(source * size + target, (target * size + source)[among])
