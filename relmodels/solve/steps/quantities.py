"""The technique's quantities, each under its symbol: p, m, μ, μ' and the free terms."""

from contextlib import suppress
from functools import cache
from typing import NamedTuple

import sympy

from ...model.errors import Unsupported
from ..symbolic.weights import SymbolicWeights
from .curves import Curve
from .names import Names
from .origins import Periods
from .periods import Memoryless, Period, Way

MAX_TRANSITIONS = 5_000


class Entry(NamedTuple):
    """An entry of the kernel. ``mark`` tells it from an earlier one with the same path."""

    way: Way
    mark: str
    p: sympy.Symbol
    m: sympy.Symbol


class Row(NamedTuple):
    """A regenerative state: the entries that end its period, and those that only leave it."""

    period: Period
    entries: list[Entry]
    passing: list[Entry]
    mu: sympy.Symbol
    cycle: sympy.Symbol

    def chances(self) -> dict[int, sympy.Expr]:
        """The chance that the next period starts in each state."""
        found: dict[int, sympy.Expr] = {}
        for entry in self.entries:
            found[entry.way.path[-1]] = found.get(entry.way.path[-1], 0) + entry.p
        return found if len(found) != 1 else dict.fromkeys(found, sympy.S.One)


class Quantities:
    """A quantity that is the same with failure final as without keeps one symbol."""

    def __init__(self, weights: SymbolicWeights) -> None:
        self.system = weights.system
        if len(self.system.source) > MAX_TRANSITIONS:
            raise Unsupported(
                f"a derivation in steps takes up to {MAX_TRANSITIONS:,} transitions; "
                "merge like states, or use solve for numbers"
            )
        self.names = Names(self.system)
        self.periods = Periods(weights, self.names)
        self.entries: dict[tuple[int, ...], dict[sympy.Expr, Entry]] = {}
        self._times: dict[tuple[int, sympy.Expr], sympy.Symbol] = {}
        self.rows = cache(self._rows)

    def _rows(self, stop: bool) -> dict[int, Row]:
        """By origin. With ``stop`` a period also ends on entering a failed state."""
        if stop and not self.system.markov:
            with suppress(Unsupported):
                self.rows(False)  # its entries have first claim to the plain names
        return {i: self._row(period) for i, period in self.periods.reached(stop).items()}

    def _row(self, period: Period) -> Row:
        mu = self.time(period, period.sojourn(), "mu", r"\mu")
        whole = period.time_in(period.states)
        cycle = mu if len(period.states) == 1 else self.time(period, whole, "cycle", r"\mu'")
        entries, passing = (
            [self._entry(period, way, mu) for way in ways] for ways in (period.ways, period.passing)
        )
        return Row(period, entries, passing, mu, cycle)

    def time(
        self, period: Period, curve: Curve, name: str, latex: str, marks: str = ""
    ) -> sympy.Symbol:
        """The symbol for the integral of a curve over a period, new only if the curve is."""
        key = period.origin, curve.shown
        if key not in self._times:
            text, index = self.names.index(period.origin, marks=marks)
            value = curve.integral(0, None) if period.moves else sympy.oo
            joint = "_" * (name[-1].isdigit() and text[0] != "_")
            self._times[key] = self.names.define(name + joint + text, latex + index, value)
        return self._times[key]

    def _entry(self, period: Period, way: Way, mu: sympy.Symbol) -> Entry:
        alike = self.entries.setdefault(way.path, {})
        if way.density.shown not in alike:
            mark = " abc"[len(alike)].strip()
            text, index = self.names.index(*way.path, marks=mark and rf"\mathrm{{{mark}}}")
            p, m = (way.density.integral(n, None) for n in (0, 1))
            if isinstance(period, Memoryless) and sympy.count_ops(period.total) > 3:
                p, m = p * period.total * mu, m * period.total**2 * mu**2  # a long sum stays in μ
            symbols = (
                self.names.define(f"{letter}{text}{mark}", letter + index, value)
                for letter, value in (("p", p), ("m", m))
            )
            alike[way.density.shown] = Entry(way, mark, *symbols)
        return alike[way.density.shown]._replace(way=way)
