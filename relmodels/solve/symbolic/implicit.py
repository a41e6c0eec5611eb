r"""A regeneration period with no closed form: clocks race, or the moves under one form a cycle.

Let $P_{ik}(t)$ be the chance that the moves have led from $i$ to $k$ by age $t$, given that the
clocks which run in $k$ last beyond $t$. The local kernel is $P_{ik}$ times the survival functions
of those clocks, and a clock fires with its density in the place of its survival function. The
$P_{ik}$ stay unknown functions, which obey the forward equations

$$ \frac{d}{dt} P_{ik} = \sum_{l \to k} w_{lk}\,P_{il}\,H_{lk} - a_k\,P_{ik}. $$

Here $a_k$ is the total rate of $k$, and $H_{lk}$ has a factor for each clock that the move stops:
the density of the one that drives it, and the survival functions of the others. Integrals over
time are written down and not worked out.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import sympy

from .periods import Curve, SubchainPeriod, shortest, total
from .symbols import Tally


class ImplicitPeriod(SubchainPeriod):
    """Its layout must hold this period alone. No clock pauses, so each state is one place."""

    def _prepare(self) -> None:
        self.simple, self._running = self.layout.simple, self.layout.running
        self._unknown = sorted({move.onward for move in self._inner})
        if self._unknown and self.simple:
            self._unknown = list(self.places)
        moves = frozenset((move.number, move.keeps) for move in self.moves)
        self._staying = self.decay(self.rate(self.entry))
        self._chances = {self.entry: self._staying} | {
            k: self.symbols.chance(self.origin, self.places[k], moves) for k in self._unknown
        }

    def rate(self, place: int) -> sympy.Expr:
        return shortest(super().rate(place))

    def equations(self) -> Iterator[tuple[sympy.Expr, sympy.Expr]]:
        """Each unknown P(t), with its derivative."""
        chances, running = self._chances, self._running
        for k in self._unknown:
            arriving = (
                m.weight
                * chances[m.source]
                * self._factors(running[m.source] - running[k], m.driver)
                for m in self._inner
                if m.onward == k
            )
            yield chances[k], sympy.Add(*arriving) - self.rate(k) * chances[k]

    def sojourn(self) -> Curve:
        if len(self.transforms) == 1:
            return super().sojourn()
        if self.entry not in self._unknown:
            return self.reward({self.origin: sympy.S.One})
        return self._named(self._staying * self._factors(self._running[self.entry], None), {})

    def curve(self, tally: Tally) -> Curve:
        """One integral for each driver. In it, places with the same clocks share their factors."""
        curves = []
        for driver in dict.fromkeys(driver for driver, _ in tally):
            part = {key: weight for key, weight in tally.items() if key[0] == driver}
            sums = defaultdict[Any, sympy.Expr](int)
            for (_, place), weight in part.items():
                sums[self._running[place]] += weight * self._chances[place]
            shown = sum(chance * self._factors(clocks, driver) for clocks, chance in sums.items())
            curves.append(self._named(shown, part))
        return total(curves)

    def _factors(self, clocks: Iterable[int], driver: int | None) -> sympy.Expr:
        """The density of the clock that fires, times the survival functions of the others."""
        return sympy.Mul(*(self._law(clock - 1, clock == driver) for clock in clocks))

    def _named(self, shown: sympy.Expr, tally: Tally) -> Curve:
        t = self.symbols.t

        def integral(n: int, s: sympy.Expr) -> sympy.Expr:
            named = sympy.Integral(t**n * sympy.exp(-s * t) * shown, (t, 0, sympy.oo))
            if tally and not (n or s):
                self.symbols.integrals[named] = self.layout, tally
            return named

        return Curve(lambda _: shown, integral)
