r"""The kernel of a spell under general clocks, in numbers.

While the clocks run, the exponential moves form a Markov chain with probabilities $P(t)$. If clock
$c$ wins at time $T$, it finds the system in a state with probability $E[P(T)]$, and the time spent
there before is $E[\int_0^T P]$. An exponential transition fires at its rate for that time.
"""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from ...model.errors import Unsupported, listing
from ...model.laws import Law
from ...model.system import System
from ...model.values import Floats, Mask, Points
from ..arithmetic.arrays import Array
from ..markov.flow import Flow
from ..markov.kernel import CONTINUES, Kernel
from ..markov.longrun import graph, reachable
from .quadrature import TINY, Diverges, Rule, expectation
from .regeneration import Spell, clocks_used

MAX_STATES = 250
"""States in one spell. The work grows with their cube."""

Laws = dict[int, list[Law]]
"""For each general clock, by its number, its law at each point."""


def laws_at(system: System, points: Points) -> Laws:
    """The laws of the general clocks."""
    clocks = enumerate(system.clocks.values())
    return {n: c.laws(points) for n, c in clocks if c.distribution != "exponential"}


def can_win(system: System, laws: Laws, count: int) -> Mask:
    """A row per transition and a column per point: false if a rival clock always comes first."""
    able = np.ones((len(system.source), count), bool)
    uses = clocks_used(system)
    for k in np.flatnonzero((system.weights.clock >= 0) & (uses.sum(axis=1) > 1)[system.source]):
        mine = int(system.weights.clock[k])
        for rival in set(np.flatnonzero(uses[system.source[k]]).tolist()) - {mine}:
            pairs = zip(laws[mine], laws[rival], strict=True)
            able[k] &= [
                a.low < b.high or bool(a.low == b.high and b.atoms() and a.atoms())
                for a, b in pairs
            ]
    return able


class Layout:
    """Which entries a spell's kernel has, and how they follow from times and clock firings."""

    def __init__(self, system: System, spell: Spell) -> None:
        self.system, self.spell = system, spell
        self.size = len(spell.states)
        self.names = [list(system.clocks)[clock] for clock in spell.clocks]
        self.origins = np.searchsorted(spell.states, spell.origins)
        self.source = np.searchsorted(spell.states, system.source[spell.transitions])
        onward = np.searchsorted(spell.states, system.target[spell.transitions])
        self.target = np.where(spell.continues, onward, self.size)
        clock = system.weights.clock[spell.transitions]
        self.driver = np.where(clock < 0, 0, np.searchsorted(spell.clocks, clock) + 1)
        """0 for a rate, or 1 plus the place of the transition's clock among the spell's."""
        moves = graph(self.size + 1, self.source, self.target)
        self.reaches = np.array([reachable(moves, origin)[:-1] for origin in self.origins])

    def kernel(self, parts: Array, weights: Array) -> Kernel:
        """Build the kernel. ``weights`` has a row for each of the spell's transitions.

        ``parts[0, o, s]`` is the time in state ``s`` of a period from origin ``o``, and
        ``parts[1 + c, o, s]`` the chance that clock ``c`` fires there.
        """
        spell = self.spell
        stay_origin, state = np.nonzero(self.reaches)
        origin, k = np.nonzero(self.reaches[:, self.source])
        destination = np.where(spell.continues, CONTINUES, self.system.target[spell.transitions])
        return Kernel(
            spell.origins[origin],
            spell.transitions[k],
            destination[k],
            parts[self.driver[k], origin, self.source[k]] * weights[k],
            spell.origins[stay_origin],
            spell.states[state],
            parts[0, stay_origin, state],
        )

    def describe(self) -> str:
        """The spell as messages name it."""
        state = self.system.states[self.spell.origins[0]]
        return f"clock {listing(map(repr, self.names))} from state {state!r}"


class Race:
    """A spell at one point: its clocks' laws, and the chain that runs beneath them."""

    def __init__(self, layout: Layout, weights: Floats, laws: Sequence[Law]) -> None:
        if layout.size > MAX_STATES:
            raise Unsupported(
                f"{layout.describe()} keeps its age across {layout.size:,} states, and the exact "
                f"method takes {MAX_STATES}; use simulate"
            )
        self.layout, self.laws = layout, laws
        rates = layout.driver == 0
        self.moves = np.zeros((layout.size + 1,) * 2)  # the last state: the period has ended
        np.add.at(self.moves, (layout.source[rates], layout.target[rates]), weights[rates])
        self.starts = np.eye(layout.size + 1)[layout.origins]
        self._refuse_ties()

    @cached_property
    def flow(self) -> Flow:
        return Flow(self.moves)

    def rules(
        self, function: Callable[[Floats], Floats], width: int, **tolerance: float
    ) -> list[Rule]:
        """For each clock, the expectation of a function of the time at which it wins."""
        try:
            return [
                expectation(
                    law, [*self.laws[:c], *self.laws[c + 1 :]], function, width, **tolerance
                )
                for c, law in enumerate(self.laws)
            ]
        except Diverges:
            raise Unsupported(
                f"the integrals for {self.layout.describe()} do not settle: its mean may be "
                "infinite, or its distribution may lack accurate tails"
            ) from None

    def over_time(self, times: Floats) -> Floats:
        """At each time: the probabilities and their integrals, by origin and state."""
        return np.stack(self.flow.at(self.starts, times), axis=1)[..., :-1]

    def parts(self) -> Floats:
        """The times and the clock firings that `Layout.kernel` takes."""
        shape = (2, len(self.starts), self.layout.size)
        rules = self.rules(lambda t: self.over_time(t).reshape(len(t), -1), int(np.prod(shape)))
        fired, spent = np.swapaxes([rule.value.reshape(shape) for rule in rules], 0, 1)
        return np.concatenate([spent.sum(axis=0, keepdims=True), fired])

    def _refuse_ties(self) -> None:
        if len(self.laws) > 1:
            atoms = [found[0] for law in self.laws if (found := law.atoms())]
            times, counts = np.unique(np.concatenate([[], *atoms]), return_counts=True)
            for time in times[(counts > 1) & (times <= min(law.high for law in self.laws))]:
                raise Unsupported(
                    f"{self.layout.describe()} can fire at the same instant, {time:g}, and the "
                    "model does not say which comes first; make the times differ"
                )


class Periods:
    """The kernels of spells at some points. Spells that are alike are integrated once."""

    def __init__(self, system: System, table: Floats, laws: Laws) -> None:
        self._system, self._table, self._laws = system, table, laws
        self._known: dict[object, Floats] = {}
        self.underflowed = False

    def kernel(self, spell: Spell, shaken: bool) -> Kernel:
        """An entry too small to have digits gets a stand-in; ``shaken`` picks other stand-ins."""
        layout = Layout(self._system, spell)
        weights = self._table[self._system.weights.row[spell.transitions]]
        parts = np.stack([self._parts(layout, weights, i) for i in range(weights.shape[1])], -1)
        kernel = layout.kernel(parts, weights)
        for entries in (kernel.firings, kernel.time):
            lost = entries < TINY * 1e10
            self.underflowed |= bool(lost.any())
            factor = np.random.default_rng(0).uniform(1e-9, 1e-3, lost.sum()) if shaken else 1
            entries[lost] = TINY * 1e10 * factor
        return kernel

    def _parts(self, layout: Layout, weights: Floats, point: int) -> Floats:
        race = Race(layout, weights[:, point], [self._laws[c][point] for c in layout.spell.clocks])
        key = (race.moves.tobytes(), layout.origins.tobytes(), *race.laws)
        if key not in self._known:
            self._known[key] = race.parts()
        return self._known[key]
