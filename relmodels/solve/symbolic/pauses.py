r"""A regeneration period in which one clock runs at a time and some pause, in Laplace transforms.

The method is our own; `clocks.periods` is its counterpart in numbers. Everything is discounted by
$e^{-st}$, and a *tally* holds the discounted time in each place and the discounted firings there.

1. On the running clock's own time a pause takes no time: it is a jump, which brings the pause's
   tally with it. Pauses may lead into each other, and state elimination sums over that.
2. With its pauses as jumps, a place $i$ is left at the rate
   $a_i = s + \text{(its total rate)} - \text{(the discounted rate of coming back to it)}$. For
   breaks that come at the rate $\mu$ and last a time with the transform $f^*$, during which
   something else happens at the rate $\lambda$, that is
   $s + \lambda + \mu\,(1 - f^*(s + \lambda))$.
3. If the jumps form no cycle, `subchains.densities` gives the chance of each place at each age of
   the clock. The clock's transform is then needed only at the rates $a_i$.

A pause with a clock of its own is solved in the same way, one level up.

Mean times come from a second copy of the places, which each place feeds at the rate 1 without being
drained. What happens there is what happens in the first copy, times the time so far. So no
formula is differentiated by $s$.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from graphlib import CycleError, TopologicalSorter
from typing import Any

import sympy

from ...model import Unsupported
from ...typeset.signs import upright
from ..arithmetic.rational import Field
from .periods import Curve, Move, SubchainPeriod, lowest
from .subchains import MOST_STATES, densities
from .symbols import Tally

_MOST_OPERATIONS = 4000
"""In one formula. Like the next limit it bounds the running time, and is not derived."""
_MOST_WORK = 100_000
"""Operations in all the formulas that are tidied for one period at one s."""
_TOO_LARGE = (
    "the formulas for a clock that pauses are too large here, also in steps; give values to "
    "some parameters, or use solve for numbers"
)


class Inverse(sympy.Expr):  # type: ignore[misc]
    """The function of time that has a given Laplace transform."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        return f"L^-1[{printer._print(self.args[0])}]"

    def _latex(self, printer: Any) -> str:
        return rf"\mathcal{{L}}^{{-1}}\left[{printer._print(self.args[0])}\right]"


class PausedPeriod(SubchainPeriod):
    """Under clocks that pause. Its functions of time are known only by their transforms."""

    def _prepare(self) -> None:
        if any(len(group) > 1 for stack in self.layout.subchain.stacks for group in stack):
            raise self.refusal("clocks race and also pause")
        if self.layout.size > MOST_STATES:
            raise Unsupported(_TOO_LARGE)
        self._solver = cache(lambda s, timed: _PauseSolver(self, s, timed))

    def refusal(self, cause: str) -> Unsupported:
        """Why there is no formula, in steps either."""
        return Unsupported(
            f"under {self.layout.describe()} {cause}, so there is no formula; solve gives numbers"
        )

    def tally(self) -> Tally:
        """The mean time in each place, and the mean number of firings of each clock there."""
        solver = self._solver(0, 0)
        return {key: solver.unmasked(value) for key, value in solver.run(self.entry).items()}

    def needs(self) -> Iterable[sympy.Expr]:
        """The values that the kernel is made of."""
        return self.tally().values()

    def curve(self, tally: Tally) -> Curve:
        def integral(n: int, s: sympy.Expr) -> sympy.Expr:
            """The power n is 0, or 1 for moves that end the period."""
            solver = self._solver(s, n)
            found, shift = solver.run(self.entry), n * self.layout.size
            terms = (w * found.get((d or 0, place + shift), 0) for (d, place), w in tally.items())
            return upright(solver.unmasked(solver.tidy(terms, counted=False)))

        return Curve(lambda _: Inverse(integral(0, self.symbols.s)), integral)


class _PauseSolver:
    """The tallies at one s. If ``timed`` is 1, place k has a second copy, numbered k + size.

    In these tallies the time in a place has the driver 0, since the rates fire in proportion to it.
    The *level* of a place counts its clocks that have an age, and 1 more if none of them runs.
    """

    def __init__(self, period: PausedPeriod, s: sympy.Expr, timed: int) -> None:
        self._period = period
        self._work = 0
        size = period.layout.size
        chain = period.layout.subchain
        self._levels, self._ages = chain.levels.tolist() * 2, [*map(len, chain.stacks)] * 2
        self._masks = defaultdict[sympy.Expr, sympy.Expr](sympy.Dummy)
        self._moves = defaultdict[Any, list[Move]](list)
        self._leaving = [s] * (2 * size)
        for move in period.moves:
            weight = self._masked(move.weight)
            for shift in (0, size) if timed else (0,):
                copy = move._replace(onward=move.onward + shift, weight=weight)
                self._moves[move.driver, move.source + shift].append(copy)
                if not move.driver:
                    self._leaving[move.source + shift] += weight
        if timed:
            for i in period.places:
                self._moves[0, i].append(Move(1, -1, -1, i, i + size, keeps=self._ages[i]))
        self.run, self._pause = cache(self._run), cache(self._whole_pause)

    def _masked(self, value: sympy.Expr) -> sympy.Expr:
        """With a plain symbol for each part that is not rational, such as ``exp(x)``.

        SymPy would merge the powers of such parts, and equal rates would then look unequal.
        """
        parts = Field([value]).variables
        return value.xreplace({part: self._masks[part] for part in parts if not part.is_Symbol})

    def unmasked(self, value: sympy.Expr) -> sympy.Expr:
        return value.xreplace({mask: part for part, mask in self._masks.items()})

    def tidy(self, terms: Iterable[sympy.Expr], counted: bool = True) -> sympy.Expr:
        """A sum in lowest terms. If it is ``counted``, its size is added to the work done."""
        value = lowest(sympy.Add(*terms))
        size = sympy.count_ops(value)
        if counted:
            self._work += 1 + size
        if size > _MOST_OPERATIONS or self._work > _MOST_WORK:
            raise Unsupported(_TOO_LARGE)
        return value

    def _combined(self, *parts: tuple[sympy.Expr, Mapping[Any, Any]]) -> dict[Any, sympy.Expr]:
        """A sum of tables, each with a factor."""
        terms = defaultdict(list)
        for factor, table in parts:
            for key, value in table.items():
                terms[key].append(factor * value)
        return {key: self.tidy(values) for key, values in terms.items()}

    def _arrivals(self, tally: Tally, level: int, paused: bool) -> dict[int, sympy.Expr]:
        """By place, how often the clock at a level goes on there, or else is ``paused`` there."""
        flows = (
            (value, {move.onward: move.weight})
            for key, value in tally.items()
            for move in self._moves[key]
            if move.keeps == level and (self._levels[move.onward] > level) == paused
        )
        return self._combined(*flows)

    def _whole_pause(self, start: int) -> Tally:
        """Step 1: the tally from the start of a pause until the clock goes on, or has stopped.

        A row has the tally of one part of the pause, and by place the chances of the next part.
        """
        level, rows, starts = self._levels[start] - 1, dict[int, dict[Any, sympy.Expr]](), [start]
        for i in starts:
            following = self._arrivals(self.run(i), level, True)
            rows[i] = {**following, **self.run(i)}
            starts += [j for j in following if j not in starts]
        while rows:
            k, row = rows.popitem()  # the last first, so the start is left to the end
            again = row.pop(k, sympy.S.Zero)
            whole = self._combined((1 / (1 - again), row))
            for i, row in rows.items():
                if k in row:
                    chance = row.pop(k)
                    rows[i] = self._combined((1, row), (chance, whole))
        return whole

    def _run(self, entry: int) -> Tally:
        """Steps 2 and 3: the tally of one run of the clock that starts in a place.

        If none starts there, it is that of one stay. ``units`` has the tally that a unit of the
        clock's age in each place brings with it, and ``onward`` the rates of the jumps.
        """
        level, period = self._levels[entry], self._period
        if self._ages[entry] < level:
            return {(0, entry): self.tidy([1 / self._leaving[entry]])}
        units, onward, rates, places = {}, {}, {}, [entry]
        for i in places:
            own: Tally = {(0, i): sympy.S.One}
            pauses = [(w, self._pause(j)) for j, w in self._arrivals(own, level, True).items()]
            units[i] = self._combined((1, own), *pauses)
            onward[i] = self._arrivals(units[i], level, False)
            rates[i] = self.tidy([self._leaving[i], -onward[i].pop(i, 0)])
            places += [j for j in onward[i] if j not in places]
        try:
            order = list(TopologicalSorter(onward).static_order())[::-1]
        except CycleError as error:
            cycle = period.route(error.args[1][::-1])
            raise period.refusal(f"a clock pauses and the moves form a cycle ({cycle})") from None
        jumps = [(i, j, weight) for i in order for j, weight in onward[i].items()]
        field = Field([*rates.values(), *(weight for *_, weight in jumps)])
        clock = period.clock(entry % period.layout.size)
        transform = period.transforms[clock]
        parts = []
        for i, density in densities(entry, jumps, rates, field).items():
            for against, unit in (
                (transform.surviving, units[i]),
                (transform.moment, {(1 + clock, i): sympy.S.One}),
            ):
                terms = (
                    c.as_sympy() * self._masked(against(n, upright(self.unmasked(a))))
                    for (a, n), c in density.items()
                )
                parts.append((self.tidy(terms), unit))
        return self._combined(*parts)
