"""Where the system regenerates, found from the declaration alone.

A move *keeps* the age of each clock that its target uses or pauses, unless that clock has just
fired or the move is marked ``restart``. A move that keeps nothing is a regeneration point: the
future then depends only on the state that it enters. Until the next, the system moves within a
subordinated chain.

Clocks that start together form a *group*, and share one age. Some of them may stop before the
others. A group may pause, and another may start and end within the pause, so the groups that have
an age form a stack. The model can be solved exactly if the clocks that run are always the whole of
the top group, or none.
"""

from collections import defaultdict
from itertools import compress, count
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...model import Indices, Mask, System, Unsupported, adjacency, listing
from ...typeset.table import grouped
from ..markov.longrun import reachable

Numbers = Indices | list[int]
Stack = tuple[frozenset[int], ...]
"""The groups of clocks that have started and not stopped, the oldest first."""


class Subchain(NamedTuple):
    """A subordinated chain: states between which the system moves while a clock keeps its age.

    A *place* is a state with a stack. ``states``, ``stacks`` and ``levels`` describe each place, so
    a state can occur twice, though not in a simple subchain. The level counts the groups in the
    stack, and 1 more if none of them runs. ``entries`` are the places in which a period can start.

    Each of the ``transitions`` leads from the place ``source`` to the place ``target``, and
    ``keeps`` so many groups. If it keeps none it ends the period, and its target is past the last.
    """

    clocks: tuple[int, ...]
    states: Indices
    stacks: list[Stack]
    levels: Indices
    entries: Indices
    transitions: Indices
    source: Indices
    target: Indices
    keeps: Indices

    @property
    def origins(self) -> Indices:
        """The regeneration states, in which the clocks can start."""
        return self.states[self.entries]

    @property
    def continues(self) -> Mask:
        """The transitions that do not end the period."""
        return self.keeps > 0

    @property
    def pauses(self) -> bool:
        """Whether a clock stands still in some of its states."""
        return bool((self.levels > 1).any())

    @property
    def simple(self) -> bool:
        """Whether all its clocks run in all its states."""
        return not self.pauses and len(set(self.stacks)) == 1

    def part(self, places: Numbers, entries: Numbers, moves: Numbers) -> "Subchain":
        """Some places, in a new order, with some ``moves`` that leave them."""
        number = np.full(len(self.states) + 1, len(places))
        number[places] = np.arange(len(places))
        stacks = [self.stacks[place] for place in places]
        return Subchain(
            tuple(sorted({clock for stack in set(stacks) for group in stack for clock in group})),
            self.states[places],
            stacks,
            self.levels[places],
            number[entries],
            self.transitions[moves],
            number[self.source[moves]],
            number[self.target[moves]],
            self.keeps[moves],
        )

    def within(self, entries: Indices, level: int = 1) -> Mask:
        """The places that can be reached from some, while the group at a level keeps its age."""
        on = self.keeps >= level
        return reachable(adjacency(len(self.states), self.source[on], self.target[on]), entries)

    def period(self, entry: int) -> "Subchain":
        """What can follow a start in one place."""
        inside = self.within(entries := np.array([entry]))
        return self.part(np.flatnonzero(inside), entries, np.flatnonzero(inside[self.source]))


class Structure(NamedTuple):
    """The memoryless states with the transitions that leave them, and the subchains."""

    states: Indices
    transitions: Indices
    subchains: list[Subchain]


def clocks_used(system: System) -> Mask:
    """[state, clock]: true for each general clock on which a transition leaves the state."""
    uses = np.zeros((len(system.states), len(system.clocks)), bool)
    clocked = np.flatnonzero(system.weights.clock >= 0)
    uses[system.source[clocked], system.weights.clock[clocked]] = True
    return uses


def clocks_kept(system: System, live: Mask, uses: Mask) -> Mask:
    """[transition, clock]: true if the clock's age, if it has one, matters afterwards."""
    source, target = system.source, system.target
    calendar = np.array([clock.calendar for clock in system.clocks.values()], bool)
    spared = live[:, None] & (calendar | ~system.weights.restart[:, None])
    spared &= system.weights.clock[:, None] != np.arange(len(system.clocks))
    held = uses.copy()
    for clock in np.flatnonzero(system.paused.any(axis=0)):  # a pause with no way back is an end
        on = spared[:, clock] & system.paused[source, clock]
        back = adjacency(len(uses), target[on], source[on])
        held[:, clock] = reachable(back, np.flatnonzero(uses[:, clock]))
    return spared & held[source] & held[target]


def structure(system: System, live: Mask, stop: bool) -> Structure:
    """Sort the states that the ``live`` transitions reach. With ``stop``, failure is final."""
    size, source, target = len(system.states), system.source, system.target
    if system.markov:
        return Structure(np.arange(size), np.flatnonzero(live), [])
    uses = clocks_used(system)
    if stop:
        live = live & ~system.is_failed[source]
        uses[system.is_failed] = False
    reached = reachable(adjacency(size, source[live], target[live]), system.starts)
    live = live & reached[source]
    timed = uses.any(axis=1) & reached
    whole = _places(system, live, uses)
    on = whole.continues
    _, label = connected_components(
        adjacency(len(whole.states), whole.source[on], whole.target[on]), directed=False
    )
    places, entries, moves = (
        _grouped(np.argsort(whole.states, kind="stable"), label),
        _grouped(whole.entries[np.argsort(whole.origins)], label),
        _grouped(np.argsort(whole.transitions, kind="stable"), label[whole.source]),
    )
    subchains = [whole.part(places[n], entries[n], moves[n]) for n in places if n in entries]
    return Structure(np.flatnonzero(~timed), np.flatnonzero(live & ~timed[source]), subchains)


def _sets(rows: Mask) -> list[frozenset[int]]:
    return [frozenset(compress(count(), row)) for row in rows.tolist()]


def _places(system: System, live: Mask, uses: Mask) -> Subchain:
    """Every place that can be reached, and the moves under general clocks, as one subchain.

    It is a breadth-first search. A move that ends the period has the target -1.
    """
    running, kept = _sets(uses), _sets(clocks_kept(system, live, uses))
    leaving, target = _grouped(np.flatnonzero(live), system.source), system.target.tolist()
    places: list[tuple[int, Stack]] = [
        (state, (running[state],) if running[state] else ()) for state in system.starts.tolist()
    ]
    number = {place: n for n, place in enumerate(places)}
    fresh, moves = set(number.values()), []
    for n, (state, stack) in enumerate(places):
        for k in leaving[state]:
            aged, runs = [group & kept[k] for group in stack], running[target[k]]
            while aged and not aged[-1]:
                aged.pop()
            keeps = len(aged)
            if runs and [runs] != aged[-1:]:
                # Groups that outlive those beneath them, in turn and for ever, never regenerate.
                if any(runs & group for group in aged) or keeps > len(system.clocks):
                    raise _refusal(system, k, running, frozenset().union(*aged))
                aged.append(runs)
            place = target[k], tuple(aged)
            if number.setdefault(place, len(places)) == len(places):
                places.append(place)
            if not keeps:
                fresh.add(number[place])
            if stack:
                moves.append((k, n, number[place] if keeps else -1, keeps))
    states, stacks = np.array([state for state, _ in places]), [stack for _, stack in places]
    levels = np.array([len(stack) + (not running[state]) for state, stack in places])
    entries = np.array([n for n in sorted(fresh) if stacks[n]], np.intp)
    columns = np.array(moves, np.intp).reshape(-1, 4).T
    return Subchain((), states, stacks, levels, entries, *columns)


def _grouped(items: Indices, label: Indices) -> dict[int, list[int]]:
    """Some items by their label, in their order. A label that none has gives an empty list."""
    return defaultdict(list, grouped(zip(label[items].tolist(), items.tolist(), strict=True)))


def _refusal(
    system: System, k: int, running: list[frozenset[int]], aged: frozenset[int]
) -> Unsupported:
    """Why transition k breaks the rule. ``aged`` are the clocks whose ages it keeps."""

    def named(clocks: frozenset[int]) -> str:
        return listing(repr(name) for c, name in enumerate(system.clocks) if c in clocks)

    move, after = system.graph.label(k), running[system.target[k]]
    together = [end for end in (system.target[k], system.source[k]) if len(running[end]) > 1]
    if together:
        cause = f"clocks {named(running[together[0]])} run together in state "
        cause += f"{system.states[together[0]]!r}, and {move} "
    else:
        cause = f"clocks {named(aged | after)} take turns, and {move} "
    if after - aged:
        cause += f"keeps the age of {named(aged)} while it starts {named(after - aged)}"
    elif aged - after:
        cause += f"lets {named(after)} go on while {named(aged - after)} waits with its own age"
    else:
        cause += f"lets {named(after)} go on with different ages"
    return Unsupported(
        f"{cause}. No exact method here covers that; use simulate", system.graph.place(k)
    )
