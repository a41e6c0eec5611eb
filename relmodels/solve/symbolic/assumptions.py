"""What formulas assume of the parameters that stay symbolic, held against their defaults.

A formula rests on which transitions can fire. If one cannot at some point, its chance is 0 there,
and most formulas still hold. They fail if the system can then end in other closed sets of states.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ...model.errors import ModelError, listing
from ...model.system import System
from ...model.values import Indices, Mask
from ..clocks.regeneration import clocks_used
from ..markov.eliminate import Chain
from ..markov.longrun import classes, graph, reachable
from .weights import SymbolicWeights, able_to_win


class _Case(NamedTuple):
    """The transitions that can fire, and the states in which the system can start."""

    live: Mask
    starts: Indices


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
    starts = np.array([*weights.starts])
    if losers and _ends_differ(system, _Case(weights.live, starts), _Case(able, starts)):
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
    """Say so if the formulas fail at the defaults, because a symbolic rate or chance is 0 there."""
    system, row = weights.system, weights.system.weights.row
    try:
        zero = weights.present & (system.check(system.scope.points(weights.given))[:, 0] == 0)
    except ModelError:
        return []
    general = _Case(weights.live, np.array([*weights.starts]))
    unused = system.starts[np.flatnonzero(zero[system.weights.initial])]
    special = _Case(weights.live & ~zero[row], np.setdiff1d(general.starts, unused))
    if not (zero.any() and _ends_differ(system, general, special)):
        return []
    rows = np.intersect1d(np.flatnonzero(zero), np.r_[row, system.weights.initial])
    texts = dict.fromkeys(system.weights.expressions[k].text for k in rows)
    return [
        f"The formulas take {listing(texts)} to be positive, and do not hold at the defaults, "
        "where that is 0; give those values to derive their case"
    ]


def _ends(system: System, live: Mask, starts: Indices) -> tuple[Indices, set[int]]:
    """The communicating class of each state, and the closed ones that can be reached."""
    source, target = system.source[live], system.target[live]
    chain = Chain(len(system.states), source, target, None, source)
    label, closed, _ = classes(chain, 0)
    return label, set(label[closed & reachable(graph(*chain[:3]), starts)].tolist())


def _ends_differ(system: System, general: _Case, special: _Case) -> bool:
    """Whether the formulas of a general case are wrong in a special one."""
    (wide, ends), (narrow, own) = _ends(system, *general), _ends(system, *special)
    within = [int(wide[np.argmax(narrow == end)]) for end in own]
    if len(set(within)) < len(within) or not ends.issuperset(within):
        return True

    def may_survive(case: _Case) -> bool:
        label, last = _ends(system, case.live & ~system.is_failed[system.source], case.starts)
        return bool(last - set(label[system.is_failed].tolist()))

    return may_survive(general) and not may_survive(special)
