"""The declaration at one point, as the tables from which paths are drawn."""

from collections.abc import Container, Iterator
from types import UnionType

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components

from ...model import Floats, Indices, Mask, Points, Reward, System, adjacency, basic_reward

SAME = 1e-12
"""Fixed times that differ by less than this part of their length end at the same instant."""
_LISTED = 200
"""States are estimated one by one in models up to this size."""


class Rules:
    """Masks over clocks and states have a row per general clock.

    A clock runs in the states that it ``uses``, and keeps its age in those that it ``holds``.
    Where it ``acts`` its firing is a declared transition; elsewhere the firing is ``idle``.
    It is ``stepped`` if its law has no density, and ``fixed`` if that has one value.
    The ``cause`` of a transition is 0 for the rates taken together, or 1 plus the row of its clock.
    """

    def __init__(self, system: System, points: Points) -> None:
        self.system, self.points, self.size = system, points, len(system.states)
        self.source, self.target, self.failed = system.source, system.target, system.is_failed
        self.listed = system.states if self.size <= _LISTED else ()
        table, declared = system.check(points)[:, 0], system.weights
        self.weights, self.restart = table[declared.row], declared.restart
        self.start = np.zeros(self.size)
        self.start[system.starts] = table[declared.initial] if len(system.starts) > 1 else 1

        clocks, general = list(system.clocks.values()), np.setdiff1d(declared.clock, -1)
        self.laws = [clocks[number].laws(points)[0] for number in general]
        self.calendar = np.array([clocks[number].calendar for number in general], bool)
        self.stepped = np.array([law.discrete for law in self.laws], bool)
        self.fixed = np.array([law.low == law.high for law in self.laws], bool)
        self.medians = np.array([law.ppf(0.5)[0] for law in self.laws])
        self.cause = cause = np.searchsorted(general, declared.clock, "right")
        self.causes = len(general) + 1
        totals = self.by_cause(self.weights)
        self.rate, self.uses = totals[0], totals[1:] > 0
        self.holds = self.uses | system.paused[:, general].T
        first_idle = len(system.transitions) if self.calendar.any() else len(cause)
        self.idle = np.arange(len(cause)) >= first_idle
        self.acts = self.uses.copy()
        self.acts[cause[self.idle] - 1, self.source[self.idle]] = False

        # For `choose`: the transitions by their state and cause, with their chances added up.
        group, live = self.source * self.causes + cause, np.flatnonzero(self.weights)
        self._order = order = live[np.argsort(group[live], kind="stable")]
        self._cumulative = np.r_[0, np.cumsum(self.weights[order] / totals.T.flat[group[order]])]
        self._first = np.searchsorted(group[order], np.arange(totals.size + 1))

        self.possible = (self.weights > 0) & ~self.idle & ~self._always_beaten()
        self.before = self.possible & ~self.failed[self.source]
        """The transitions that can fire until the first failure."""
        source, target = self.source[self.before], self.target[self.before]
        self.alive = self.mask(nearest_first(source, target, self.start > 0)) & ~self.failed
        """The states that can be reached before the first failure."""
        self.safe = ~self.mask(nearest_first(target, source, self.failed))
        """The states from which there is no way to a failure."""
        source, target = self.source[self.possible], self.target[self.possible]
        self.reached = self.mask(nearest_first(source, target, self.start > 0))
        _, label = connected_components(adjacency(self.size, source, target), connection="strong")
        self.lasting = self.reached & ~np.isin(label, label[source[label[source] != label[target]]])
        """The states that can be reached and are never left for good."""
        self.closed_sets = len(np.unique(label[self.lasting]))
        self.certain = (
            np.count_nonzero(self.start) == 1
            and not self.rate[self.reached].any()
            and np.diff(self._first).max() <= 1
            and self.fixed.all()
        )
        """Whether all paths are the same."""

    def _always_beaten(self) -> Mask:
        """Transitions whose clock starts afresh in their state, and is sure to outlast a rival."""
        beaten = np.zeros(len(self.cause), bool)
        for c, law in enumerate(self.laws):
            own = self.cause == c + 1
            keeps = self.holds[c, self.source] & ~own & (~self.restart | self.calendar[c])
            fresh = ~np.isin(self.source, self.target[keeps])
            for rival, uses in zip(self.laws, self.uses, strict=True):
                sooner = rival.high < law.low * (1 - SAME)
                if sooner or (rival.high <= law.low and not self.stepped[c]):
                    beaten |= own & fresh & uses[self.source]
        return beaten

    def mask(self, states: Indices) -> Mask:
        """True at each of some states."""
        return np.bincount(states, minlength=self.size) > 0

    def by_cause(self, values: Floats) -> Floats:
        """The sums of a value per transition, with a row per cause and a column per source."""
        sums = np.zeros((self.causes, self.size))
        np.add.at(sums, (self.cause, self.source), values)
        return sums

    def choose(self, state: Indices, cause: Indices, uniform: Floats) -> Indices:
        """The transition that a cause takes in each state, by inverting their chances."""
        group = state * self.causes + cause
        first, after = self._first[group], self._first[group + 1]
        place = np.searchsorted(self._cumulative, self._cumulative[first] + uniform, "right")
        return self._order[np.minimum(place, after) - 1]

    def just_after(self, t: Floats | float) -> Floats | float:
        """An event at a time asked for has happened, despite rounding. Steps have no rounding."""
        return t if self.system.discrete else t * (1 + 1e-13)

    def rewards(
        self, kind: type | UnionType, names: Container[str] = ()
    ) -> Iterator[tuple[str, Reward]]:
        """The measures of one class, or those of them that have some ``names``, as rewards."""
        for name, measure in self.system.measures.items():
            if isinstance(measure, kind) and (not names or name in names):
                yield name, basic_reward(self.system, name, self.points)

    def earnable(self, reward: Reward, states: Mask) -> Reward:
        """What a reward can earn in some states, and on the ways out of them."""
        return Reward(reward.state * states, reward.firing * (self.possible & states[self.source]))


def nearest_first(source: Indices, target: Indices, starts: Mask) -> Indices:
    """The states that some moves lead to from some states, those included.

    The search begins at one more state, which leads to each of the ``starts``.
    """
    first, root = np.flatnonzero(starts), len(starts)
    moves = adjacency(root + 1, np.r_[source, np.full(len(first), root)], np.r_[target, first])
    return breadth_first_order(moves, root, return_predecessors=False)[1:]
