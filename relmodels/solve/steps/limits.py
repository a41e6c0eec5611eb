r"""Each measure as N/D: the limit of the transform of its recursions.

A long-run measure obeys the Markov renewal equations $A_i = M_i + \sum_j q_{ij} * A_j$, where the
free term $M_i(t)$ is the rate at which the first period earns the reward. In Laplace transforms
they are linear, and the long-run value is the limit of $s\,A_0^*(s)$ as $s \to 0$. The papers find
it by Cramer's rule and l'Hôpital's. No transform is formed here, because the limit is known:

$$ \frac{N}{D} = \frac{\sum_i U_i\,\bar M_i}{\sum_i U_i\,\mu'_i},
   \qquad \bar M_i = \int_0^\infty M_i\,dt, \qquad U_j = \sum_i U_i\,p_{ij}. $$

This is the renewal-reward theorem, with $U_i$ in proportion to the visits to regeneration state
$i$. If the system can end in several closed classes, each has its own N/D, which is weighted by
the chance $F_c / \sum F$ of ending there.

For the MTSF, failure is final, and the visits $u_i$ are counted from the start until the system
fails or is back there. Then

$$ \text{MTSF} = \frac{\sum_i u_i\,\mu'_i}{\sum_i u_i \sum_{j \text{ failed}} p_{ij}}. $$

Each p, m, μ and μ' has its symbol, and `symbolic.periods` defines them. The kernel is needed twice:
as it is for the long-run measures, and with failure final (``stop``) for the MTSF. A quantity that
is the same in both keeps one symbol.
"""

from collections.abc import Container, Iterable
from contextlib import suppress
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import sympy

from ...model import Count, Expression, Mean, TimeIn, Unsupported
from ..symbolic.assumptions import closed_classes
from ..symbolic.periods import Curve, MemorylessPeriod, Outcome, Period
from ..symbolic.technique import periods
from ..symbolic.weights import SymbolicWeights
from .visits import visits

MAX_TRANSITIONS = 5_000
"""Each gives a few printed lines, so this bounds the length of a derivation."""
_LONG_SUM = 3
"""A total rate with more operations is not repeated in each p and m, which use μ for it."""
_OUTSET = -1
"""Stands before a distribution at time 0, as a state that leads to each of its states."""

StateValues = dict[int, sympy.Expr]


class Entry(NamedTuple):
    """An `Outcome` with its symbols. ``mark`` tells it from an earlier one with the same path."""

    path: tuple[int, ...]
    last: set[int]
    density: Curve
    mark: str
    p: sympy.Symbol
    m: sympy.Symbol


class Row(NamedTuple):
    """A regeneration state: the entries that end its period, those that only leave it, μ and μ'."""

    period: Period
    entries: list[Entry]
    passing: list[Entry]
    mu: sympy.Symbol
    cycle: sympy.Symbol

    def chances(self) -> dict[int, sympy.Expr]:
        """The chance that the next period starts in each state. A sure one is written as 1."""
        found: dict[int, sympy.Expr] = {}
        for entry in self.entries:
            found[entry.path[-1]] = found.get(entry.path[-1], 0) + entry.p
        return found if len(found) != 1 else dict.fromkeys(found, sympy.S.One)


class FreeTerm(NamedTuple):
    """What a period adds to a measure: a function of time, and its integral.

    If a count is of whole entries of the kernel and nothing else, ``counted`` has their paths.
    """

    curve: Curve
    total: sympy.Expr
    counted: Container[tuple[int, ...]] = ()


class Limits:
    """The quantities of one derivation, and the measures in terms of them.

    ``entries`` has those of the kernel that have been named, by path and then by formula.
    ``number`` gives each measure that is no expression the subscript of its numerator.
    """

    def __init__(self, weights: SymbolicWeights) -> None:
        self.weights, self.system = weights, weights.system
        if len(self.system.source) > MAX_TRANSITIONS:
            raise Unsupported(
                f"a derivation in steps takes up to {MAX_TRANSITIONS:,} transitions; "
                "merge like states, or use solve for numbers"
            )
        self.symbols = weights.symbols
        self.entries: dict[tuple[int, ...], dict[sympy.Expr, Entry]] = {}
        self._times: dict[tuple[int, sympy.Expr], sympy.Symbol] = {}
        self.rows = cache(self._rows)
        basic = (name for name, m in self.system.measures.items() if not isinstance(m, Expression))
        self.number = {name: k for k, name in enumerate(basic)}
        self.terms = cache(self._terms)

    def _rows(self, stop: bool) -> dict[int, Row]:
        """By origin. With ``stop`` a period also ends on entering a failed state."""
        if stop and not self.system.markov:
            with suppress(Unsupported):
                self.rows(False)  # its entries have first claim to the plain names
        rows = {}
        for i, period in periods(self.weights, stop).items():
            cycle = mu = self._time(i, period.sojourn(), "mu", r"\mu")
            if len(period.states) > 1:
                cycle = self._time(i, period.survival(), "cycle", r"\mu'")
            entries, passing = (
                [self._entry(period, outcome, mu) for outcome in outcomes]
                for outcomes in (period.endings, period.passing)
            )
            rows[i] = Row(period, entries, passing, mu, cycle)
        return rows

    def _time(
        self, origin: int, curve: Curve, name: str, latex: str, marks: str = ""
    ) -> sympy.Symbol:
        """The symbol for the integral of a curve over a period, new only if the curve is."""
        key = origin, curve.shown
        if key not in self._times:
            text, index = self.symbols.index(origin, marks=marks)
            if name[-1].isdigit() and text[0] != "_":
                name += "_"
            self._times[key] = self.symbols.define(name + text, latex + index, curve.integral(0, 0))
        return self._times[key]

    def _entry(self, period: Period, outcome: Outcome, mu: sympy.Symbol) -> Entry:
        path, last, density = outcome
        alike = self.entries.setdefault(path, {})
        if density.shown not in alike:
            mark = " abc"[len(alike)].strip()
            text, index = self.symbols.index(*path, marks=rf"\mathrm{{{mark}}}" if mark else "")
            p, m = density.integral(0, 0), density.integral(1, 0)
            if isinstance(period, MemorylessPeriod) and sympy.count_ops(period.total) > _LONG_SUM:
                p, m = p * period.total * mu, m * period.total**2 * mu**2
            p = self.symbols.define(f"p{text}{mark}", "p" + index, p)
            m = self.symbols.define(f"m{text}{mark}", "m" + index, m)
            alike[density.shown] = Entry(*outcome, mark, p, m)
        return alike[density.shown]._replace(last=last, density=density)

    def form(self, name: str) -> sympy.Expr:
        """A measure that is no expression, in defined symbols."""
        if name == "mtsf":
            return self._mtsf()
        terms, rewards, parts = self.terms(name), self._rewards(name), []
        for c, (chance, weights, length) in enumerate(self._ends, 1):
            if length is None:  # a state that is never left
                parts.append(chance * rewards.get(min(weights), 0))
            else:
                total = sympy.Add(*(u * terms[i].total for i, u in weights.items() if i in terms))
                parts.append(chance * self._define("N", self.number[name], c, total) / length)
        return sympy.Add(*parts)

    def letters(self, name: str) -> tuple[str, str, str]:
        """The letter of a measure's recursion, that of its free term, and their superscript."""
        if name == "mtsf":
            return "phi", "", ""
        if name == "availability":
            return "A", "M", ""
        own, term = "VH" if isinstance(self.system.measures[name], Count) else "BW"
        return own, term, str(self.number[name])

    def _rewards(self, name: str) -> StateValues:
        """A measure's reward rate in each state where it has one."""
        measure = self.system.measures[name]
        if isinstance(measure, TimeIn):
            return dict.fromkeys(measure.states.tolist(), sympy.S.One)
        if isinstance(measure, Mean):
            values = self.weights.values(measure)
            return {i: values[row] for i, row in enumerate(measure.row) if values[row] != 0}
        return {}

    def _terms(self, name: str) -> dict[int, FreeTerm]:
        """By origin, the free terms of a long-run measure's recursions that are not zero."""
        rows, measure, rewards = self.rows(False), self.system.measures[name], self._rewards(name)
        counted = set(measure.transitions.tolist()) if isinstance(measure, Count) else set()
        _, letter, k = self.letters(name)
        terms = {}
        for i, (period, entries, *_) in rows.items():
            if moves := [move for move in period.moves if move.number in counted]:
                curve, ends = period.firings(moves), [e for e in entries if e.last & counted]
                if not any(move.keeps for move in moves) and all(e.last <= counted for e in ends):
                    chance = (
                        sympy.Add(*(e.p for e in ends)) if len(ends) < len(entries) else sympy.S.One
                    )
                    terms[i] = FreeTerm(curve, chance, {e.path for e in ends})
                    continue
            elif period.states & rewards.keys():
                curve = period.reward(rewards)
            else:
                continue
            total = self._time(i, curve, letter + k, rf"\bar{{{letter}}}", f"({k})" if k else "")
            terms[i] = FreeTerm(curve, total)
        return terms

    def _define(self, letter: str, k: int, c: int, value: sympy.Expr) -> sympy.Symbol:
        """The numerator or denominator k. It names the closed class c if there are several."""
        index = f"{k},{c}" if k and self.several else str(k)
        return self.symbols.define(letter + index.replace(",", "_"), f"{letter}_{{{index}}}", value)

    def _classes(self, rows: dict[int, Row]) -> list[list[int]]:
        """The closed classes of regeneration states that can be reached."""
        pairs = [(i, j) for i, row in rows.items() for j in row.chances()]
        source, target = np.array(pairs, np.intp).reshape(-1, 2).T
        label, ends = closed_classes(len(self.system.states), source, target, self.weights.starts)
        return sorted(np.flatnonzero(label == end).tolist() for end in ends)

    def _mtsf(self) -> sympy.Expr:
        rows, failed = self.rows(True), self.system.is_failed
        if not rows:
            return sympy.S.Zero
        if any(not failed[states[0]] for states in self._classes(rows)):
            return sympy.oo
        weights, (failures,) = self._passage(rows, "u", [set(np.flatnonzero(failed))])
        time = sympy.Add(*(u * rows[i].cycle for i, u in weights.items() if i in rows))
        # Each visit to the outset is followed by one failure, and its weight is shorter to write.
        return self._define("N", 0, 0, time) / self._define(
            "D", 0, 0, weights.get(_OUTSET, failures)
        )

    def _passage(
        self, rows: dict[int, Row], letter: str, ends: Iterable[Container[int]]
    ) -> tuple[StateValues, list[sympy.Expr]]:
        """The visits to the states of ``rows``, and the arrivals in each of some ``ends``.

        Both are counted from the start until it is seen again, or those states are left.
        """
        starts, chances = self.weights.starts, {i: row.chances() for i, row in rows.items()}
        root = min(starts)
        if len(starts) > 1:
            root, chances[_OUTSET] = _OUTSET, starts
        weights = visits(chances, root, self.symbols, letter)

        # A state's visits, times its chance of a move into the end.
        return weights, [
            sum(u * sum(p for j, p in chances[i].items() if j in end) for i, u in weights.items())
            for end in ends
        ]

    @cached_property
    def several(self) -> bool:
        """Whether the system can end in more than one closed class."""
        return len(self._classes(self.rows(False))) > 1

    @cached_property
    def _ends(self) -> list[tuple[sympy.Expr, StateValues, sympy.Expr | None]]:
        """For each closed class: the chance of ending in it, its visits U, and their duration D."""
        rows = self.rows(False)
        classes, flows = self._classes(rows), [sympy.S.One]
        if self.several:
            recurrent = set().union(*classes)
            transient = {i: row for i, row in rows.items() if i not in recurrent}
            _, arrivals = self._passage(transient, "v", classes)
            flows = [
                self.symbols.define(f"F{c}", f"F_{{{c}}}", x) for c, x in enumerate(arrivals, 1)
            ]
        found = []
        for c, (flow, states) in enumerate(zip(flows, classes, strict=True), 1):
            weights = visits({i: rows[i].chances() for i in states}, None, self.symbols, "U")
            time = sympy.Add(*(u * rows[i].cycle for i, u in weights.items()))
            length = self._define("D", 1, c, time) if rows[states[0]].entries else None
            found.append((flow / sympy.Add(*flows), weights, length))
        return found
