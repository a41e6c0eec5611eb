"""What formulas assume of the parameters that stay symbolic, held against their defaults.

A formula rests on which transitions can fire. If one cannot at some point, its chance is 0 there,
and most formulas still hold. They fail if the system can then end in other closed sets of states.
"""

from contextlib import suppress

import numpy as np

from ...model.errors import ModelError, listing
from ...model.system import System
from ...model.values import Mask
from ..clocks.regeneration import clocks_used
from ..markov.eliminate import Chain
from ..markov.longrun import classes, graph, reachable
from .weights import SymbolicWeights, able_to_win


def settle_races(weights: SymbolicWeights) -> list[str]:
    """Say which clocks are taken to win at times.

    All are, unless that would be wrong at the defaults. The ``weights`` then lose the others.
    """
    system = weights.system
    if not (weights.live & (clocks_used(system).sum(axis=1) > 1)[system.source]).any():
        return []
    able = weights.live.copy()
    with suppress(ModelError):  # the defaults may not go with the values that were given
        able &= able_to_win(system, system.scope.points(weights.given))
    losers = listing(
        dict.fromkeys(
            f"clock {[*system.clocks][system.weights.clock[k]]!r} in state "
            f"{system.states[system.source[k]]!r}"
            for k in np.flatnonzero(weights.live & ~able)
        )
    )
    if losers and _ends_differ(system, weights.live, able):
        weights.live = able
        return [
            f"As at the default values, a rival is taken always to beat {losers}; for the other "
            "case, give values at which it can come first"
        ]
    general = "Each clock in a race is taken to come first at times, unless its law rules that out"
    if losers:
        general += f"; at the default values {losers} never does, and its chances are 0"
    return [general]


def vanishing(weights: SymbolicWeights) -> list[str]:
    """Say so if the formulas fail at the defaults, because a symbolic rate is 0 there."""
    system = weights.system
    with suppress(ModelError):
        values = system.check(system.scope.points(weights.given))[system.weights.row, 0]
        zero = weights.live & (values == 0)
        if zero.any() and _ends_differ(system, weights.live, weights.live & ~zero):
            texts = (system.weights.expressions[row].text for row in system.weights.row[zero])
            return [
                f"The formulas take {listing(dict.fromkeys(texts))} to be positive, and do not "
                "hold at the default of 0; give that value to derive its case"
            ]
    return []


def _ends(system: System, live: Mask) -> tuple[np.ndarray, set[int]]:
    """The communicating class of each state, and the closed ones that can be reached."""
    source, target = system.source[live], system.target[live]
    chain = Chain(len(system.states), source, target, None, source)
    label, closed, _ = classes(chain, 0)
    reached = reachable(graph(*chain[:3]), system.starts)
    return label, set(label[closed & reached].tolist())


def _ends_differ(system: System, general: Mask, special: Mask) -> bool:
    """Whether formulas for some transitions are wrong when only some of those can fire."""
    (wide, ends), (narrow, own) = (_ends(system, live) for live in (general, special))
    within = [int(wide[np.argmax(narrow == end)]) for end in own]
    if len(set(within)) < len(within) or not ends.issuperset(within):
        return True

    def may_survive(live: Mask) -> bool:
        label, last = _ends(system, live & ~system.is_failed[system.source])
        return bool(last - set(label[system.is_failed].tolist()))

    return may_survive(general) and not may_survive(special)
