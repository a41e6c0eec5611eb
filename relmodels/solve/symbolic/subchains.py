r"""A regeneration period under one clock, in closed form.

While the clock runs, the exponential moves form the *subordinated chain*. If they have no cycle,
its chance $P_{ik}(t)$ of having led from $i$ to $k$ is a sum of terms $c\,t^n e^{-at}$, where $a$
is the total rate of some place on the way. A move at the rate $w$, to a place that is left at the
rate $b$, convolves each term with $w\,e^{-bt}$. For $a \ne b$, integration by parts gives

$$ t^n e^{-at} * e^{-bt} = \sum_{j=0}^n \frac{(-1)^j\,n!}{(n - j)!\,(b - a)^{j+1}}\,t^{n-j} e^{-at}
   - \frac{(-1)^n\,n!}{(b - a)^{n+1}}\,e^{-bt}, $$

and for $a = b$ the result is $t^{n+1} e^{-at}/(n + 1)$. With the clock's density $g$ and survival
function $\bar G$, the local kernel is $P_{ik}\,\bar G$, and the clock fires with the density
$P_{ik}\,g$. So the integral of each term is a derivative of $(1 - g^*(a))/a$ or of $g^*(a)$, which
`Transform` supplies.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from math import perm
from typing import Any

import sympy

from ...model import NoClosedForm
from ..arithmetic.rational import Field, too_large
from .periods import Curve, Move, Outcome, SubchainPeriod, readable, total
from .symbols import Tally

Density = dict[tuple[sympy.Expr, int], Any]
"""The coefficient of ``t**n * exp(-a*t)``, as a rational function, under the key ``(a, n)``."""

MOST_STATES = 60
"""Places in a subordinated chain with a closed form. It bounds the work, and is not derived."""
_STEPS = "The derivation in steps (--steps) gives it with named integrals"

_cancelled = lru_cache(sympy.cancel)
"""Makes equal rates equal keys. The periods of one chain ask for the same rates."""


class Convolution(sympy.Expr):  # type: ignore[misc]
    """Of exponential functions of time, left as it is for print. LaTeX has four to a line."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return "[" + " ⊙ ".join(map(printer._print, self.args)) + "]"

    def _latex(self, printer: Any) -> str:
        parts = [printer._print(part) for part in self.args]
        rows = [r" \odot ".join(parts[k : k + 4]) for k in range(0, len(parts), 4)]
        inside = r" \\ {} \odot ".join(rows)
        inside = rf"\begin{{array}}{{l}}{inside}\end{{array}}" if rows[1:] else inside
        return rf"\left[{inside}\right]"


def densities(
    entry: int,
    moves: Iterable[tuple[int, int, sympy.Expr]],
    rates: Mapping[int, sympy.Expr],
    field: Field,
) -> dict[int, Density]:
    """P(t) of each place, from the total ``rates`` of the places and ``moves`` (from, to, rate).

    The moves into a place must come before those out of it.
    """
    found = defaultdict[int, Density](lambda: defaultdict(int))
    found[entry][rates[entry], 0] = field(1)
    for i, j, weight in moves:
        _convolve(found[i], field(weight), rates[j], field, found[j])
    return found


def _convolve(density: Density, weight: Any, b: sympy.Expr, field: Field, into: Density) -> Density:
    """Add the convolution of a density with ``weight * exp(-b*t)`` to another, and return that."""
    for (a, n), c in density.items():
        c, gap = c * weight, field(b) - field(a)
        if not gap:
            into[b, n + 1] += c / (n + 1)
            continue
        for j in range(n + 1):
            term = c * ((-1) ** j * perm(n, j)) / gap ** (j + 1)
            into[a, n - j] += term
        into[b, 0] -= term
    return into


class AcyclicPeriod(SubchainPeriod):
    """Under one clock, whose exponential moves have no cycle. Call `work_out` before all else."""

    def _prepare(self) -> None:
        layout = self.layout
        if len(layout.names) > 1:
            raise NoClosedForm(
                f"the race of {layout.describe()} has no closed form in the clocks' transforms. "
                + _STEPS
            )
        if layout.size > MOST_STATES:
            raise too_large()
        self._rates = {place: _cancelled(self.rate(place)) for place in self.places}
        before = {k: [m.source for m in self._inner if m.onward == k] for k in self.places}
        try:
            order = list(TopologicalSorter(before).static_order())
        except CycleError as error:
            raise NoClosedForm(
                f"under clock {layout.names[0]!r} the exponential moves form a cycle "
                f"({self.route(error.args[1])}), so there is no closed form in its transform. "
                + _STEPS
            ) from None
        self._inner.sort(key=lambda move: order.index(move.source))

    def needs(self) -> Iterator[sympy.Expr]:
        """Every rate and value of the transform that the kernel and the mean times can call for."""
        for rate, repeats in Counter(self._rates.values()).items():
            yield rate
            yield from (self.transforms[0].moment(order, rate) for order in range(repeats + 1))

    def work_out(self, most_paths: int, field: Field | None = None) -> int:
        """Find P(t) for each place and, unless there are too many, for each path. Count the paths.

        Given a ``field`` that holds the `needs`, integrals at s = 0 are rational functions in it.
        Otherwise they are sums in SymPy with a term for each value of the transform, as in print.
        """
        self._field = field or Field([*(m.weight for m in self.moves), *self._rates.values()])
        self._element = field or readable
        moves = ((move.source, move.onward, move.weight) for move in self._inner)
        self._densities = densities(self.entry, moves, self._rates, self._field)
        paths = list(islice(self._walk(), most_paths + 1))
        self._paths = paths if len(paths) <= most_paths else []
        return len(paths)

    def _walk(self) -> Iterator[tuple[list[Move], int, Density]]:
        """Each run of moves that keeps the clock's age, its last place, and its part of P(t)."""
        field = self._field
        waiting = [(list[Move](), self.entry, self._densities[self.entry])]
        for taken, place, density in waiting:
            yield taken, place, density
            for move in self._inner:
                if move.source == place:
                    rate = self._rates[move.onward]
                    onward = _convolve(density, field(move.weight), rate, field, defaultdict(int))
                    waiting.append(([*taken, move], move.onward, onward))

    def tally(self) -> Tally:
        """The mean time in each place, and the chance that the clock fires there."""
        return {
            (driver, place): self._curve(density, driver).integral(0, 0)
            for place, density in self._densities.items()
            for driver in (0, 1)
        }

    def sojourn(self) -> Curve:
        return self._curve(self._densities[self.entry], None)

    def curve(self, tally: Tally) -> Curve:
        # A reward may hold parameters that no rate has. It then stays outside, as a factor.
        sums = defaultdict[Any, Density](lambda: defaultdict(int))
        for (driver, place), weight in tally.items():
            inside, factor = (weight, 1) if self._field.holds(weight) else (1, weight)
            for key, c in self._densities[place].items():
                sums[driver, factor][key] += c * self._field(inside)
        return total([self._curve(density, *key) for key, density in sums.items()])

    def _curve(self, density: Density, driver: int | None, factor: sympy.Expr = 1) -> Curve:
        """A density times that of the clock if it is the driver, or else its survival function."""
        (transform,), element = self.transforms, self._element
        terms = [(element(c), a, n) for (a, n), c in density.items() if c]

        def written(_: bool) -> sympy.Expr:
            chance = sympy.Add(*(c * self.symbols.t**n * self.decay(a) for c, a, n in terms))
            return factor * (chance * self._law(0, driver))

        def against(n: int, a: sympy.Expr) -> Any:
            # In SymPy, powers of a rate such as exp(x) would merge into what no field holds.
            return element(transform.moment(n, a)) if driver else transform.surviving(n, a, element)

        return Curve(
            written,
            lambda k, s: factor * sum((c * against(n + k, a + s) for c, a, n in terms), element(0)),
        )

    def _path_curve(self, taken: list[Move], density: Density, last: Move) -> Curve:
        """The q(t) of a run of moves and a ``last`` one. It is shown as a convolution of stays."""
        weighted = {key: c * self._field(last.weight) for key, c in density.items()}
        curve = self._curve(weighted, last.driver)

        def written(expanded: bool) -> sympy.Expr:
            if expanded:
                return curve.shown
            stay = self.decay(self._rates[last.source])
            legs = [move.weight * self.decay(self._rates[move.source]) for move in taken]
            chance = Convolution(*legs, stay) if legs else stay
            return last.weight * chance * self._law(0, last.driver)

        return Curve(written, curve.integral)

    def _outcomes(self, passing: bool) -> list[Outcome]:
        """By path, the moves that end the period, or those that leave the origin and do not."""
        numbers, curves = defaultdict(set), defaultdict(list)
        for taken, place, density in self._paths[:1] if passing else self._paths:
            for move in self.moves:
                if move.source == place and bool(move.keeps) == passing and not move.loops:
                    path = self.origin, *(step.target for step in taken), move.target
                    numbers[path].add(move.number)
                    curves[path].append(self._path_curve(taken, density, move))
        paths = sorted(curves, key=lambda path: (len(path), path))
        return [Outcome(path, numbers[path], total(curves[path])) for path in paths]

    @cached_property
    def endings(self) -> list[Outcome]:
        return self._outcomes(False) if self._paths else super().endings

    @cached_property
    def passing(self) -> list[Outcome]:
        return self._outcomes(True)
