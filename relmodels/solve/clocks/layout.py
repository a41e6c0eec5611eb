"""Which entries the kernel of a subchain has. Numbers, transforms and closed forms share this.

The *parts* of a kernel are, for each origin and place, the time spent there and the chance that
each clock fires there. Every entry is a multiple of one part. A transition with a rate fires that
rate times the time in its source, and a transition on a clock takes its share of the firings.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ...model import Floats, Law, System, Unsupported, adjacency, listing
from ..arithmetic.arrays import Array
from ..markov.kernel import CONTINUES, Kernel
from ..markov.longrun import reachable
from .quadrature import Diverges
from .regeneration import Subchain

MAX_STATES = 250
"""States in which the same clocks run on. The work grows with their cube."""


class Layout:
    """The entries of a subchain's kernel, and how they follow from its parts.

    ``origins``, ``source`` and ``target`` are places. The target ``size`` is the end of the period.
    """

    def __init__(self, system: System, subchain: Subchain) -> None:
        self.system, self.subchain = system, subchain
        self.size, self.drivers = len(subchain.states), len(subchain.clocks) + 1
        self.simple = subchain.simple
        self.names = [list(system.clocks)[clock] for clock in subchain.clocks]
        self.origins, self.source, self.target = subchain.entries, subchain.source, subchain.target
        clock = system.weights.clock[subchain.transitions]
        self.driver = np.where(clock < 0, 0, np.searchsorted(subchain.clocks, clock) + 1)
        """0 for a rate, or 1 plus the number of the transition's clock among the subchain's."""
        drivers = {clock: d for d, clock in enumerate(subchain.clocks, 1)}
        self.running = [frozenset(drivers[c] for c in stack[-1]) for stack in subchain.stacks]
        """For each place, the drivers of the clocks that started last."""
        moves = adjacency(self.size + 1, self.source, self.target)
        self.reaches = np.array([reachable(moves, origin)[:-1] for origin in self.origins])
        """[origin, place]: whether a period can get there."""

    def moves(self, weights: Floats) -> Floats:
        """[driver, place, place or the end]: the sum of the weights of the transitions."""
        found = np.zeros((self.drivers, self.size, self.size + 1))
        np.add.at(found, (self.driver, self.source, self.target), weights)
        return found

    def kernel(self, parts: Array, weights: Array) -> Kernel:
        """Build the kernel. ``weights`` has a row for each of the subchain's transitions.

        ``parts[0, o, s]`` is the time in place ``s`` of a period from origin ``o``, and
        ``parts[1 + c, o, s]`` the chance that clock ``c`` fires there.
        """
        subchain = self.subchain
        stay_origin, state = np.nonzero(self.reaches)
        origin, k = np.nonzero(self.reaches[:, self.source])
        destination = np.where(
            subchain.continues, CONTINUES, self.system.target[subchain.transitions]
        )
        return Kernel(
            subchain.origins[origin],
            subchain.transitions[k],
            destination[k],
            parts[self.driver[k], origin, self.source[k]] * weights[k],
            subchain.origins[stay_origin],
            subchain.states[state],
            parts[0, stay_origin, state],
        )

    def describe(self) -> str:
        """The subchain as messages name it."""
        state = self.system.states[self.subchain.origins[0]]
        return f"clock {listing(map(repr, self.names))} from state {state!r}"

    def refuse_size(self, size: int, most: int) -> None:
        """Refuse a chain that is too large for dense matrices."""
        if size > most:
            raise Unsupported(
                f"{self.describe()} keeps its age across {size:,} states, and the exact "
                f"method takes {most}; use simulate"
            )

    def refuse_ties(self, laws: Sequence[Law]) -> None:
        """Refuse clocks that run together and can fire together."""
        if len(laws) > 1:
            atoms = [found[0] for law in laws if (found := law.atoms())]
            times, counts = np.unique(np.concatenate([[], *atoms]), return_counts=True)
            ties = times[(counts > 1) & (times <= min(law.high for law in laws))]
            if ties.size:
                raise Unsupported(
                    f"{self.describe()} can fire at the same instant, {ties[0]:g}, and the "
                    "model does not say which comes first; make the times differ"
                )

    @contextmanager
    def settling(self) -> Iterator[None]:
        """Name the subchain whose integrals fail."""
        try:
            yield
        except Diverges:
            advice = "" if self.simple else "; use simulate"
            raise Unsupported(
                f"the integrals for {self.describe()} do not settle: its mean may be "
                f"infinite, or its distribution may lack accurate tails{advice}"
            ) from None
