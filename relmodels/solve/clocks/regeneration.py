"""Where the system regenerates, found from the declaration alone.

A move *keeps* the age of each clock that both its states use, unless that clock has just fired or
the move is marked ``restart``. A move that keeps nothing is a regeneration. The model can be solved
exactly when every other move keeps all the running clocks and starts none: the clocks then share
one age, and act as a single clock.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...model.errors import Unsupported, listing
from ...model.system import System
from ...model.values import Indices, Mask
from ..markov.longrun import graph, reachable


class Spell(NamedTuple):
    """States between which the system moves while the same clocks run on.

    ``origins`` are those of them in which the clocks can start, ``transitions`` the ones that can
    leave any of them, and ``continues`` marks the transitions that keep the clocks.
    """

    clocks: tuple[int, ...]
    states: Indices
    origins: Indices
    transitions: Indices
    continues: Mask

    @property
    def simple(self) -> bool:
        """Whether all its clocks run in all its states."""
        return True


class Structure(NamedTuple):
    """The memoryless states with the transitions that leave them, and the spells."""

    states: Indices
    transitions: Indices
    spells: list[Spell]


def clocks_used(system: System) -> Mask:
    """A row per state, true for each general clock on which a transition leaves it."""
    uses = np.zeros((len(system.states), len(system.clocks)), bool)
    clocked = np.flatnonzero(system.weights.clock >= 0)
    uses[system.source[clocked], system.weights.clock[clocked]] = True
    return uses


def structure(system: System, live: Mask, stop: bool) -> Structure:
    """Sort the states that the ``live`` transitions reach. With ``stop``, failure is final."""
    size, source, target = len(system.states), system.source, system.target
    if system.markov:
        return Structure(np.arange(size), np.flatnonzero(live), [])
    uses = clocks_used(system)
    if stop:
        live = live & ~system.is_failed[source]
        uses[system.is_failed] = False
    reached = reachable(graph(size, source[live], target[live]), system.starts)
    live = live & reached[source]
    if system.paused.any():
        raise Unsupported("a clock pauses; use simulate")
    calendar = np.array([clock.calendar for clock in system.clocks.values()])
    kept = (
        uses[source] & uses[target] & live[:, None] & (calendar | ~system.weights.restart[:, None])
    )
    kept &= system.weights.clock[:, None] != np.arange(len(system.clocks))
    continues: Mask = kept.sum(axis=1) > 0
    for k in np.flatnonzero(continues & (kept != (uses[source] | uses[target])).any(axis=1)):
        raise _refusal(system, int(k), uses, kept[k])

    timed = uses.any(axis=1) & reached
    fresh = np.zeros(size, bool)
    fresh[[*system.starts, *target[live & ~continues]]] = True
    _, label = connected_components(
        graph(size, source[continues], target[continues]), directed=False
    )
    leaving = _grouped(np.flatnonzero(live & timed[source]), label[source])
    spells = [
        Spell(
            tuple(np.flatnonzero(uses[states[0]]).tolist()),
            states,
            states[fresh[states]],
            leaving[name],
            continues[leaving[name]],
        )
        for name, states in _grouped(np.flatnonzero(timed), label).items()
    ]
    return Structure(np.flatnonzero(~timed), np.flatnonzero(live & ~timed[source]), spells)


def _grouped(items: Indices, label: Indices) -> dict[int, Indices]:
    groups: dict[int, list[int]] = {}
    for item, name in zip(items.tolist(), label[items].tolist(), strict=True):
        groups.setdefault(name, []).append(item)
    return {name: np.array(members) for name, members in groups.items()}


def _refusal(system: System, k: int, uses: Mask, kept: Mask) -> Unsupported:
    ends = system.target[k], system.source[k]
    state = next(end for end in ends if uses[end].sum() > 1)
    running, aged = (
        [repr(c) for c, on in zip(system.clocks, row, strict=True) if on]
        for row in (uses[state], kept)
    )
    return Unsupported(
        f"clocks {listing(running)} run together in state {system.states[state]!r}, and "
        f"{system.graph.label(k)} keeps the age of {listing(aged)} alone. No exact method here "
        "covers that; use simulate",
        ("transitions", k),
    )
