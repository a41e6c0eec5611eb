"""What formulas assume of the parameters that stay symbolic, held against their defaults.

A formula rests on which transitions can fire. If one cannot at some point, its chance is 0 there,
and most formulas still hold. They fail if the system can then end in other closed sets of states.
"""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from ...model import Indices, Mask, ModelError, listing
from ..clocks.regeneration import clocks_used
from ..markov.longrun import classes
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
    if losers and _fail(weights, able, weights.starts):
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
    system = weights.system
    row, initial = system.weights.row, system.weights.initial
    try:
        zero = weights.present & (system.check(system.scope.points(weights.given))[:, 0] == 0)
    except ModelError:
        return []
    unused = system.starts[np.flatnonzero(zero[initial])]
    if not (
        zero.any()
        and _fail(weights, weights.live & ~zero[row], weights.starts.keys() - unused.tolist())
    ):
        return []
    rows = np.intersect1d(np.flatnonzero(zero), np.r_[row, initial])
    texts = dict.fromkeys(system.weights.expressions[k].text for k in rows)
    return [
        f"The formulas take {listing(texts)} to be positive, and do not hold at the defaults, "
        "where that is 0; give those values to derive their case"
    ]


def closed_classes(
    size: int, source: Indices, target: Indices, starts: Iterable[int]
) -> tuple[Indices, set[int]]:
    """The communicating class of each state, and the closed ones that the ``starts`` can reach."""
    label, closed, reached = classes(size, source, target, np.array([*starts]))
    return label, set(label[closed & reached].tolist())


def _fail(weights: SymbolicWeights, live: Mask, starts: Iterable[int]) -> bool:
    """Whether the general formulas are wrong in a case with fewer transitions or starts.

    The long-run formulas hold if each closed class of that case lies within a closed class of the
    general case, and no two within the same. An infinite MTSF holds if failure stays uncertain.
    """
    system = weights.system
    failed = system.is_failed

    def ends(live: Mask, starts: Iterable[int]) -> tuple[Indices, set[int]]:
        return closed_classes(len(failed), system.source[live], system.target[live], starts)

    def may_survive(live: Mask, starts: Iterable[int]) -> bool:
        label, last = ends(live & ~failed[system.source], starts)
        return not last.issubset(label[failed])

    (wide, general), (narrow, special) = ends(weights.live, weights.starts), ends(live, starts)
    within = {wide[np.argmax(narrow == end)] for end in special}
    if len(within & general) < len(special):
        return True
    return may_survive(weights.live, weights.starts) and not may_survive(live, starts)
