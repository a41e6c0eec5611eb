"""What happens from one regeneration to the next, as functions of time.

Everything that the technique asks of a period is one kind of function: the chance of being in some
of its states at age $t$, each with a weight, times the density of the clock that then fires or the
chance that none has. `Period.curve` gives that function, and there are three kinds of period.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import islice
from math import factorial
from typing import Any, NamedTuple

import sympy

from ...model.errors import Unsupported
from ...typeset.signs import upright
from ..arithmetic.rational import Field
from ..clocks.periods import Layout
from ..clocks.regeneration import Spell, structure
from ..symbolic.spells import ClosedSpell, Density
from ..symbolic.weights import SymbolicWeights
from .names import Names

MAX_PATHS = 12
"""A period with more paths than this is described by where it ends, not by the way there."""

Shares = Mapping[int, sympy.Expr]


class Convolution(sympy.Expr):  # type: ignore[misc]
    """Of exponential functions of time."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return "[" + " ⊙ ".join(map(printer._print, self.args)) + "]"

    def _latex(self, printer: Any) -> str:
        parts = [printer._print(part) for part in self.args]
        rows = [r" \odot ".join(parts[k : k + 4]) for k in range(0, len(parts), 4)]
        inside = r" \\ {} \odot ".join(rows)
        inside = rf"\begin{{array}}{{l}}{inside}\end{{array}}" if rows[1:] else inside
        return rf"\left[{inside}\right]"


@dataclass(frozen=True)
class Curve:
    """A function of time. ``integral(n, s)`` is that of ``t**n * exp(-s*t)`` times it.

    In discrete time it is the sum of ``t**n * s**t`` times it, and no ``s`` means 1.
    """

    shown: sympy.Expr
    integral: Callable[[int, sympy.Expr | None], sympy.Expr]
    worked: sympy.Expr | None = None
    """The same function with its convolutions worked out, if it has any."""

    @staticmethod
    def total(curves: Iterable["Curve"]) -> "Curve":
        parts = list(curves)
        return Curve(
            sympy.Add(*(part.shown for part in parts)),
            lambda n, s: sympy.Add(*(part.integral(n, s) for part in parts)),
            sympy.Add(*(part.worked or part.shown for part in parts)),
        )


class Way(NamedTuple):
    """A path from a period's origin, the transitions that can be its last, and its density."""

    path: tuple[int, ...]
    last: frozenset[int]
    density: Curve


class Move(NamedTuple):
    """A transition within a period. ``driver`` is as in `Layout`."""

    number: int
    source: int
    target: int
    weight: sympy.Expr
    driver: int
    continues: bool


def _decay(rate: sympy.Expr, t: sympy.Symbol) -> sympy.Expr:
    return sympy.exp(-(rate * t))  # bracketed, or the sign would go into a sum of rates


def _shortest(total: sympy.Expr) -> sympy.Expr:
    if total.is_Atom or not any(
        part.is_Add for term in total.args for part in sympy.preorder_traversal(term)
    ):
        return total
    return min(total, upright(Field([total])(total).as_sympy()), key=sympy.count_ops)


class Period:
    """``states`` are those that it can pass through, and ``moves`` the transitions out of them."""

    def __init__(self, names: Names, origin: int, moves: list[Move]) -> None:
        self.names, self.origin, self.moves = names, origin, moves
        self.states = {origin, *(move.target for move in moves if move.continues)}

    def curve(self, shares: Shares, driver: int | None) -> Curve:
        """The chance of being in some states; with a ``driver``, of leaving them by it."""
        raise NotImplementedError

    def sojourn(self) -> Curve:
        """The chance of not yet having left the origin."""
        raise NotImplementedError

    def rate(self, state: int) -> sympy.Expr:
        """The total of the rates that leave a state."""
        leaving = (m for m in self.moves if m.source == state and not m.driver)
        return _shortest(
            sympy.Add(*(m.weight for m in leaving if not (m.continues and m.target == state)))
        )

    def time_in(self, states: Iterable[int]) -> Curve:
        """The chance of being in some states before the next regeneration."""
        return self.curve(
            dict.fromkeys(sorted(self.states.intersection(states)), sympy.S.One), None
        )

    def firings(self, moves: Iterable[Move]) -> Curve:
        """The density of the firings of some moves before the next regeneration, or at it."""
        shares: dict[int, dict[int, sympy.Expr]] = defaultdict(lambda: defaultdict(int))
        for move in moves:
            shares[move.driver][move.source] += move.weight
        return Curve.total(self.curve(part, driver) for driver, part in shares.items())

    @cached_property
    def ways(self) -> list[Way]:
        """The ways in which the period can end."""
        ends: dict[int, list[Move]] = defaultdict(list)
        for move in (move for move in self.moves if not move.continues):
            ends[move.target].append(move)
        return [
            Way((self.origin, j), frozenset(m.number for m in moves), self.firings(moves))
            for j, moves in sorted(ends.items())
        ]

    @cached_property
    def passing(self) -> list[Way]:
        """The moves out of the origin that do not end the period, if its paths are told apart."""
        return []

    @property
    def lumped(self) -> bool:
        """Whether an entry of the kernel stands for all the paths to its end."""
        return len(self.states) > 1 and not self.passing


class Memoryless(Period):
    """One stay in a state with no general clock."""

    def __init__(self, names: Names, origin: int, moves: list[Move], discrete: bool) -> None:
        super().__init__(names, origin, moves)
        self._discrete, self.total = discrete, self.rate(origin)

    def sojourn(self) -> Curve:
        return self.time_in([self.origin])

    def curve(self, shares: Shares, driver: int | None) -> Curve:
        weight, total, t = sympy.Add(*shares.values()), self.total, self.names.t
        if not self._discrete:
            return Curve(
                weight * _decay(total, t),
                lambda n, s: weight * factorial(n) / (total + (s or 0)) ** (n + 1),
            )
        quiet, late = _shortest(1 - total), int(driver is not None)  # a move takes its own step
        return Curve(
            weight * (quiet ** (t - late) if quiet else sympy.KroneckerDelta(t, late)),
            lambda n, s: weight * (s**late / (1 - quiet * s) if s else 1 / total ** (n + 1)),
        )


class Closed(Period):
    """Under one clock, whose exponential moves have no cycle."""

    def __init__(self, names: Names, origin: int, moves: list[Move], spell: ClosedSpell) -> None:
        super().__init__(names, origin, moves)
        self._spell, self._law = spell, names.laws[spell.layout.names[0]]
        states = spell.layout.spell.states.tolist()
        self._local = states.index(origin)
        self._densities = {states[k]: d for k, d in spell.densities(self._local).items()}
        paths = list(islice(spell.paths(self._local), MAX_PATHS + 1))
        self._paths = paths if len(paths) <= MAX_PATHS else []

    def sojourn(self) -> Curve:
        return self._curve(self._spell.start(self._local), sympy.S.One, 0)

    def curve(self, shares: Shares, driver: int | None) -> Curve:
        density: Density = defaultdict(int)
        for state, share in shares.items():
            for key, c in self._densities[state].items():
                density[key] += c * self._spell.field(share)
        return self._curve(density, sympy.S.One, driver)

    def _curve(
        self, density: Density, weight: sympy.Expr, driver: int | None, shown: Any = None
    ) -> Curve:
        field, t, transform = self._spell.field, self.names.t, self._spell.transform
        terms = {key: upright((c * field(weight)).as_sympy()) for key, c in density.items() if c}
        against = transform.moment if driver else transform.surviving
        worked = sympy.Add(*(c * t**k * _decay(a, t) for (a, k), c in terms.items()))
        law = self._law[0 if driver else 1]
        return Curve(
            (shown or worked) * law,
            lambda n, s: sympy.Add(
                *(c * against(k + n, a + (s or 0)) for (a, k), c in terms.items())
            ),
            worked * law,
        )

    def _along(self, continuing: bool) -> list[Way]:
        spell, t = self._spell, self.names.t
        layout, found = spell.layout, defaultdict[tuple[int, ...], list[Any]](list)
        for taken, density in self._paths[:1] if continuing else self._paths:
            local = [self._local, *layout.target[list(taken)]]
            path = layout.spell.states[local].tolist()
            stays = [_decay(spell.rates[k], t) for k in local]
            legs = [spell.weights[k] * stay for k, stay in zip(taken, stays, strict=False)]
            shown = Convolution(*legs, stays[-1]) if taken else stays[0]
            for m in (m for m in self.moves if m.source == path[-1] and m.continues == continuing):
                if not (continuing and m.target == m.source):
                    curve = self._curve(density, m.weight, m.driver, m.weight * shown)
                    found[*path, m.target].append((m.number, curve))
        return [
            Way(path, frozenset(k for k, _ in found[path]), Curve.total(c for _, c in found[path]))
            for path in sorted(found, key=lambda path: (len(path), path))
        ]

    @cached_property
    def ways(self) -> list[Way]:
        return self._along(False) if self._paths else super().ways

    @cached_property
    def passing(self) -> list[Way]:
        return self._along(True)


class Integrand(NamedTuple):
    """What a named integral is of, for whoever wants its value."""

    layout: Layout
    shares: Shares
    driver: int


class Open(Period):
    """Under a race of clocks, or a cycle under one: the integrals have no elementary form.

    ``chances`` has the chance of being in each state if no clock has fired.
    """

    def __init__(
        self, names: Names, origin: int, moves: list[Move], layout: Layout, home: "Periods"
    ) -> None:
        super().__init__(names, origin, moves)
        self.layout, self._home = layout, home
        self._staying = _decay(self.rate(origin), names.t)
        self.chances = {origin: self._staying}
        if len(self.states) > 1:
            within = frozenset((m.number, m.continues) for m in moves)
            self.chances = {k: home.chance(origin, k, within) for k in sorted(self.states)}

    def sojourn(self) -> Curve:
        if len(self.layout.names) > 1:
            return self._curve(
                self._staying, None, {self.origin: sympy.S.One} if len(self.states) == 1 else {}
            )
        transform, rate = self._home.weights.transform(self.layout.names[0]), self.rate(self.origin)
        shown = self._staying * self.names.laws[self.layout.names[0]][1]
        return Curve(shown, lambda n, s: transform.surviving(n, rate + (s or 0)))

    def curve(self, shares: Shares, driver: int | None) -> Curve:
        chance = sympy.Add(*(share * self.chances[state] for state, share in shares.items()))
        return self._curve(chance, driver, shares)

    def _curve(self, chance: sympy.Expr, driver: int | None, shares: Shares) -> Curve:
        t, laws = self.names.t, (self.names.laws[clock] for clock in self.layout.names)
        shown = chance * sympy.Mul(*(law[c != driver] for c, law in enumerate(laws, 1)))

        def integral(n: int, s: sympy.Expr | None) -> sympy.Expr:
            named = sympy.Integral(t**n * sympy.exp(-(s or 0) * t) * shown, (t, 0, sympy.oo))
            if shares and not (n or s):
                self._home.integrals[named] = Integrand(self.layout, shares, driver or 0)
            return named

        return Curve(shown, integral)


class Periods:
    """The periods of a system, as it is and with failure final."""

    def __init__(self, weights: SymbolicWeights, names: Names) -> None:
        self.weights, self._names, self._system = weights, names, weights.system
        self.integrals: dict[sympy.Expr, Integrand] = {}
        self.chance = cache(self._chance)

    def _chance(self, origin: int, state: int, within: object) -> sympy.Expr:
        text, latex = self._names.index(origin, state)
        return sympy.Function(self._names.new("P" + text, "P" + latex))(self._names.t)

    def reached(self, stop: bool) -> dict[int, Period]:
        """By origin, each period that can occur. With ``stop``, none starts in a failed state."""
        makers, found = dict(self._makers(stop)), dict[int, Period]()
        waiting = [self._system.start]
        while waiting:
            origin = waiting.pop()
            if origin not in found and not (stop and self._system.is_failed[origin]):
                found[origin] = makers[origin]()
                waiting += [move.target for move in found[origin].moves if not move.continues]
        return dict(sorted(found.items()))

    def _moves(self, transitions: Any, drivers: Any, continues: Any) -> list[Move]:
        ends = (end[transitions].tolist() for end in (self._system.source, self._system.target))
        weights = self.weights.of(transitions)
        return list(map(Move, transitions.tolist(), *ends, weights, drivers, continues))

    def _makers(self, stop: bool) -> Iterator[tuple[int, Callable[[], Period]]]:
        system, names = self._system, self._names
        states, transitions, spells = structure(system, self.weights.live, stop)
        leaving = defaultdict(list)
        for move in self._moves(transitions, [0] * len(transitions), [False] * len(transitions)):
            leaving[move.source].append(move)
        for state in states.tolist():
            yield state, partial(Memoryless, names, state, leaving[state], system.discrete)
        for spell in spells:
            for origin, entry in zip(spell.origins.tolist(), spell.entries, strict=True):
                yield origin, partial(self._timed, spell, entry)

    def _timed(self, whole: Spell, entry: int) -> Period:
        """A period is laid out by itself, so that a cycle which it cannot reach does not count."""
        spell, origin = whole.period(entry), int(whole.states[entry])
        layout, weights = Layout(self._system, spell), self.weights.of(spell.transitions)
        moves = self._moves(spell.transitions, layout.driver.tolist(), spell.continues.tolist())
        if not spell.simple:
            raise Unsupported(f"{layout.describe()} has no derivation in steps; use solve")
        try:
            closed = ClosedSpell(layout, weights, self.weights.transform(layout.names[0]))
            closed.field = Field([*weights, *closed.rates])
            return Closed(self._names, origin, moves, closed)
        except Unsupported:
            return Open(self._names, origin, moves, layout, self)
