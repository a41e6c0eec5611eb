"""Where a model lets a clock start afresh, and its author may have meant it to go on."""

import re

import numpy as np
from scipy.sparse.csgraph import connected_components, dijkstra

from ...model import System, adjacency
from .regeneration import clocks_used

# A test at fixed intervals and a repair of fixed length make the same diagram. Only words differ.
_SCHEDULED = re.compile(
    r"(?<![a-z])(test|proof|periodic|interval|schedul|calendar|annual|(year|month|week|dai)ly)"
)
_HIDDEN = re.compile(r"hidden|latent|dormant|un(detected|revealed|noticed)")


def discarded(system: System) -> str | None:
    """One line on the first clock that probably needs ``paused_in`` or ``calendar``."""
    if system.markov:
        return None
    size, source, target = len(system.states), system.source, system.target
    moves, uses, driver = adjacency(size, source, target), clocks_used(system), system.weights.clock
    # A move away from the initial states does harm, and one toward them mends.
    depth = dijkstra(moves, indices=system.starts, unweighted=True, min_only=True)
    before, after = depth[source], depth[target]
    was_up, is_up = system.is_up[source], system.is_up[target]
    suspect = ~system.weights.restart & np.isfinite(before)
    pair = source * size + target
    undone = np.isin(pair, (target * size + source)[suspect])
    # Failures that are mended. A stop that is sure to come by some time is a planned renewal.
    planned = [clock.record.bounded for clock in system.clocks.values()]
    part = connected_components(moves, connection="strong")[1]
    stops = was_up & ~is_up & (part[source] == part[target]) & ~np.r_[planned, False][driver]
    harms = stops | ((before == 0) & (after > 0))
    for number, (name, clock) in enumerate(system.clocks.items()):
        if clock.calendar:
            continue
        runs, fires = uses[:, number], driver == number
        idle = ~runs & ~system.paused[:, number]
        # A repair is interrupted for a while. If the system goes down, a failure has won a race.
        mends = np.isin(source, source[fires & (after < before)])
        cuts = ~fires & mends & (after > before) & (was_up == is_up) & undone
        # Two parts can each stop the system. Mending one would not make the other as good as new.
        wears = runs[source] & ~np.isin(source, source[fires & ~harms]) & (not planned[number])
        # A rate that leads where the clock does is most often a failure of the same part.
        own = fires | (np.isin(pair, pair[fires]) & (driver < 0))
        for which, advice in (
            (cuts, "which then starts again from 0; if it should go on from where it was"),
            (
                stops & ~own & wears,
                "so its part is renewed by another's repair; if it should keep its age",
            ),
        ):
            if (found := np.flatnonzero(which & suspect & idle[target])).size:
                return (
                    f"{system.graph.label(found[0])} discards clock {name!r}, {advice}, give it "
                    f"paused_in: [{system.states[target[found[0]]]}]"
                )
        if clock.distribution == "deterministic":
            for k in np.flatnonzero(suspect & (driver < 0) & idle[source] & runs[target]).tolist():
                state = system.states[target[k]]
                words = f"{state} {system.graph.descriptions.get(state, '')}"
                if _SCHEDULED.search(name.lower()) or _HIDDEN.search(words.lower()):
                    return (
                        f"clock {name!r} starts from 0 at {system.graph.label(k)}; if it keeps a "
                        "schedule whatever the state, give it calendar: true"
                    )
    return None
