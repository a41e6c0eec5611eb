r"""A regeneration period, from one regeneration point to the next, as functions of time.

Let a period start in the regeneration state $i$. The *local kernel* $E_{ik}(t)$ is the chance that
at age $t$ it still lasts and the system is in $k$. Let $F_{ik}^c(t)$ be the density with which
clock $c$ fires in $k$ at age $t$. A move out of $k$ with the rate $w$ then has the density
$w\,E_{ik}(t)$, and a move that takes the share $w$ of that clock's firings has $w\,F_{ik}^c(t)$.
The sum over the moves that end the period in $j$ is $q_{ij}(t)$, the density of the *global kernel*
$K_{ij}(t)$, which the papers write $Q_{ij}(t)$. The quantities of the regenerative point technique
are

$$ p_{ij} = \int_0^\infty q_{ij}\,dt, \qquad m_{ij} = \int_0^\infty t\,q_{ij}\,dt, \qquad
   \mu'_i = \int_0^\infty \sum_k E_{ik}\,dt, $$

and $\mu_i$, the mean of the first stay in $i$. This is the textbook theory of Markov regenerative
processes.

So all that is asked of a period is a weighted sum of the $E_{ik}$ and $F_{ik}^c$, with its
integrals against $t^n e^{-st}$. A `Tally` holds the weights, and each kind of period has a method
``curve`` that gives the sum.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import sympy

from ...typeset.signs import upright
from ..arithmetic.rational import Field, Ratio
from ..clocks.layout import Layout
from .symbols import Symbols, Tally
from .weights import SymbolicWeights


@dataclass
class Curve:
    """A function of time. ``integral(n, s)`` is that of ``t**n * exp(-s*t)`` times it.

    In discrete time it is the sum of ``t**n * s**t`` times it, and s = 0 asks for the plain sum.
    ``written(expanded)`` is its formula, in which convolutions are worked out if ``expanded``.
    """

    written: Callable[[bool], sympy.Expr]
    integral: Callable[[int, sympy.Expr], Any]

    @cached_property
    def shown(self) -> sympy.Expr:
        """The formula that a derivation prints."""
        return self.written(False)


def total(curves: list[Curve]) -> Curve:
    """The sum of some functions of time."""
    return Curve(
        lambda expanded: sum(curve.written(expanded) for curve in curves),
        lambda n, s: sum(curve.integral(n, s) for curve in curves),
    )


class Move(NamedTuple):
    """The transition ``number``, to the state ``target``, as it occurs within a period.

    It leads from the place ``source`` to the place ``onward``. A *place* is a state of the
    subordinated chain: a state of the system, together with the clocks that have an age there. Its
    ``driver`` is 0 for a rate, and otherwise 1 plus the position of its clock among the chain's. It
    ``keeps`` the ages of so many groups of clocks, and ends the period if that is none.
    """

    weight: sympy.Expr
    number: int
    target: int
    source: int = 0
    onward: int = 0
    driver: int = 0
    keeps: int = 0

    @property
    def loops(self) -> bool:
        """Whether it changes nothing: neither the state nor an age."""
        return self.keeps > 0 and self.onward == self.source


class Outcome(NamedTuple):
    """A path of states from a period's origin, the transitions that can end it, and its q(t)."""

    path: tuple[int, ...]
    last: set[int]
    density: Curve


def lowest(value: sympy.Expr) -> sympy.Expr:
    """A formula as one quotient in lowest terms."""
    return Field([value])(value).as_sympy()


def readable(value: Any) -> sympy.Expr:
    """A number or a rational function in SymPy, with positive factors. A formula stays as it is."""
    return upright(value.as_sympy()) if isinstance(value, Ratio) else sympy.sympify(value)


def shortest(value: sympy.Expr) -> sympy.Expr:
    """A sum of rates as it stands, or in lowest terms if it has inner sums and that is shorter."""
    if not any(term.has(sympy.Add) for term in value.args):
        return value
    return min(value, upright(lowest(value)), key=sympy.count_ops)


@dataclass(eq=False)
class Period:
    """What all kinds of period share.

    ``places`` has the state of each place that the period can reach, and it starts in the place
    ``entry``, whose state is its ``origin``. ``moves`` are all those out of its places.
    """

    symbols: Symbols
    places: dict[int, int]
    entry: int
    moves: list[Move]

    def __post_init__(self) -> None:
        self.origin = self.places[self.entry]
        self.states = set(self.places.values())

    def curve(self, tally: Tally) -> Curve:
        """A weighted sum of the chances of being in some places, or of firings there."""
        raise NotImplementedError

    def sojourn(self) -> Curve:
        """The chance of not yet having left the origin. Its integral is μ."""
        return self.survival()

    def survival(self) -> Curve:
        """The chance that the period still lasts. Its integral is μ'."""
        return self.reward(dict.fromkeys(self.states, sympy.S.One))

    def reward(self, rates: Mapping[int, sympy.Expr]) -> Curve:
        """The mean rate at which the period earns, given the reward rates of some states."""
        return self.curve({(None, k): rates[i] for k, i in self.places.items() if i in rates})

    def firings(self, moves: Iterable[Move]) -> Curve:
        """The density of the firings of some moves, up to and including the end of the period."""
        tally = defaultdict[Any, sympy.Expr](int)
        for move in moves:
            tally[move.driver, move.source] += move.weight
        return self.curve(tally)

    def rate(self, place: int) -> sympy.Expr:
        """The total of the rates that leave a place."""
        return sympy.Add(
            *(m.weight for m in self.moves if m.source == place and not (m.driver or m.loops))
        )

    def decay(self, rate: sympy.Expr) -> sympy.Expr:
        """The function ``exp(-rate*t)``."""
        return sympy.exp(-(rate * self.symbols.t))  # bracketed, or the sign goes into a sum

    @cached_property
    def endings(self) -> list[Outcome]:
        """The period's row of the global kernel: by default one entry for each next origin."""
        ends = defaultdict(list)
        for move in self.moves:
            if not move.keeps:
                ends[move.target].append(move)
        return [
            Outcome((self.origin, j), {move.number for move in moves}, self.firings(moves))
            for j, moves in sorted(ends.items())
        ]

    @cached_property
    def passing(self) -> list[Outcome]:
        """The moves out of the origin that do not end the period, if its paths are told apart."""
        return []

    @property
    def lumped(self) -> bool:
        """Whether an entry of the kernel stands for all the paths to its end."""
        return len(self.states) > 1 and not self.passing


class MemorylessPeriod(Period):
    r"""One stay in a state with no general clock, which is left at the ``total`` rate $a$.

    Then $E(t) = e^{-at}$. In discrete time $E(t) = (1 - a)^t$, and a move at step $t$ has the
    chance $w\,(1 - a)^{t - 1}$. Only $n = 0$ and $n = 1$ are asked for, so no $n!$ appears. Given
    a ``field`` that holds the rates, integrals at s = 0 are rational functions in it.
    """

    def __init__(
        self, symbols: Symbols, origin: int, moves: list[Move], discrete: bool, field: Field | None
    ) -> None:
        super().__init__(symbols, {0: origin}, 0, moves)
        self._discrete, rate = discrete, self.rate(0)
        self.total = field(rate) if field else shortest(rate)

    def curve(self, tally: Tally) -> Curve:
        (((driver, _), weight),) = tally.items()
        delay, t = int(driver is not None), self.symbols.t  # a move takes a step of its own

        def written(_: bool) -> sympy.Expr:
            if not self._discrete:
                return weight * self.decay(self.total)
            stay = shortest(1 - self.total)
            return weight * (stay ** (t - delay) if stay else sympy.KroneckerDelta(t, delay))

        def integral(n: int, s: sympy.Expr) -> sympy.Expr:
            if self._discrete and s:
                return weight * s**delay / (1 - shortest(1 - self.total) * s)
            return weight / (self.total + s) ** (n + 1) if self.moves or s else sympy.oo

        return Curve(written, integral)


class SubchainPeriod(Period):
    """A period under general clocks. It starts in the origin numbered ``row`` of a ``layout``."""

    def __init__(self, weights: SymbolicWeights, layout: Layout, row: int) -> None:
        self.layout, chain, reaches = layout, layout.subchain, layout.reaches[row]
        numbers = chain.transitions
        targets = weights.system.target[numbers]
        columns = numbers, targets, chain.source, chain.target, layout.driver, chain.keeps
        moves = map(Move, weights.of(numbers), *(column.tolist() for column in columns))
        places = {k: state for k, state in enumerate(chain.states.tolist()) if reaches[k]}
        reached = [move for move in moves if reaches[move.source]]
        super().__init__(weights.symbols, places, int(chain.entries[row]), reached)
        self.transforms = list(map(weights.transform, layout.names))
        self._inner = [move for move in reached if move.keeps and not move.loops]
        """The moves to another place."""
        self._prepare()

    def _prepare(self) -> None:
        """Set up what this kind of period needs, or refuse a chain that is not of its kind."""

    def _law(self, clock: int, fires: object) -> sympy.Expr:
        """A clock's density if it ``fires``, and otherwise its survival function."""
        density, survival = self.symbols.laws[self.layout.names[clock]]
        return density if fires else survival

    def clock(self, place: int) -> int:
        """Which of the chain's clocks runs in a place, if just one does."""
        return min(self.layout.running[place]) - 1

    def sojourn(self) -> Curve:
        """The chance that neither the one clock nor an exponential move has ended the stay."""
        clock = self.clock(self.entry)
        rate = self.rate(self.entry)
        return Curve(
            lambda _: self.decay(rate) * self._law(clock, False),
            lambda n, s: self.transforms[clock].surviving(n, rate + s),
        )

    def route(self, places: Iterable[int]) -> str:
        """Some places as a message lists them. The second copy of a place counts as the first."""
        names = self.layout.system.states
        return " -> ".join(names[self.places[place % self.layout.size]] for place in places)
