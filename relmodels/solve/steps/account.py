"""The derivation written up, in the order in which the papers give it."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping

import sympy

from ...model.errors import listing
from ...model.measures import Count, TimeIn, declaration
from ...typeset.document import Both, Document, Prose
from ...typeset.maths import Equations, broken, latex, latex_terms, plain, width
from .curves import Inverse
from .implicit import Open, Paused
from .limits import Limits
from .quantities import Entry, Row

Part = Prose | Equations
_WIDTH = 60
_MOST_ROWS = 8
"""With more regenerative states, what is the same for each of them is said once."""


def _join(sign: str, tex: str, *pieces: Both) -> Both:
    return Both(sign.join(p.text for p in pieces), tex.join(p.latex for p in pieces))


Line = tuple[Both, "sympy.Expr | list[Both]"]
"""A left side, and an expression or the terms of a sum."""


class Account:
    """``forms`` has each measure in defined symbols."""

    def __init__(self, limits: Limits, forms: Mapping[str, sympy.Expr]) -> None:
        self._limits, self._forms = limits, forms
        self._quantities = quantities = limits.quantities
        self._system, self._names = quantities.system, quantities.names
        self._t, self._s = self._both(self._names.t), self._both(self._names.s)
        self._lasting = [name for name in forms if name in limits.number and name != "mtsf"]
        stops = [False] * bool(self._lasting) + [True] * ("mtsf" in forms)
        self._rows = [row for stop in stops for row in quantities.rows(stop).values()]
        self._rows.sort(key=lambda row: row.period.origin)
        self._given: set[sympy.Symbol] = set()

    def document(self) -> Document:
        """The sections: three on the kernel, then one per measure."""
        sections: dict[str, list[Part]] = {}
        if self._rows:
            sections["Regenerative states"] = list(self._states())
            sections["Kernel"] = list(self._kernel())
            sections["Probabilities and mean times"] = list(self._means())
        for name, form in self._forms.items():
            if name in self._lasting:
                parts = self._long_run(name)
            else:
                parts = self._mtsf() if name == "mtsf" else iter(())
            result = self._equations([*self._new(form), (self._both(sympy.Symbol(name)), form)])
            sections[self.title(name)] = [*parts, result]
        return Document(sections)

    @staticmethod
    def title(name: str) -> str:
        """The title of a measure's section."""
        return {"mtsf": "MTSF", "availability": "Availability"}.get(name, f"Measure {name}")

    def _both(self, expression: sympy.Expr) -> Both:
        return Both(plain(expression), latex(expression, self._names.latex))

    def _call(
        self, letter: str, path: tuple[int, ...], stars: int = 0, k: str = "", mark: str = ""
    ) -> Both:
        """A function of time with its indices, or with ``stars`` its transform."""
        above = f"({k})" * bool(k) + rf"\mathrm{{{mark}}}" * bool(mark) + "*" * stars
        text, index = self._names.index(*path, marks=above)
        at, stem = self._s if stars else self._t, r"\varphi" if letter == "phi" else letter
        joint = "_" * bool(k and text[0] != "_")
        return Both(
            f"{letter}{k}{joint}{text}{mark}{'*' * stars}({at.text})", f"{stem}{index}({at.latex})"
        )

    def _q(self, letter: str, entry: Entry, stars: int = 0) -> Both:
        return self._call(letter, entry.way.path, stars, mark=entry.mark)

    def _equations(self, lines: Iterable[Line], packed: bool = False) -> Equations:
        """``packed``, equal left sides share a right one, and short equations a line."""
        groups: dict[object, list[Line]] = defaultdict(list)
        for left, right in lines:
            groups[right if packed else len(groups)].append((left, right))
        texts, rows = [], list[tuple[str, str]]()
        for (first, right), *others in groups.values():
            equal = [left for left, _ in others]
            if isinstance(right, list):
                whole = _join(" + ", "", *right).text or "0"
                pieces = [" + " * bool(i) + term.latex for i, term in enumerate(right)] or ["0"]
            else:
                whole, pieces = plain(right), latex_terms(right, self._names.latex)
            texts.append(" = ".join([first.text, *(left.text for left in equal), whole]))
            pieces = [*(f"{left.latex} = " for left in equal), *pieces]
            new = broken(first.latex, pieces, _WIDTH)
            joined = rf",\qquad {' '.join(new[0])}"
            if (
                packed
                and rows
                and len(new) == 1
                and rows[-1][0]
                and width(rows[-1][1] + joined) < _WIDTH - 4
            ):
                rows[-1] = rows[-1][0], rows[-1][1] + joined
            else:
                rows += new
        return Equations(tuple(rows), "\n".join(texts))

    def _defined(self, symbols: Iterable[sympy.Symbol]) -> list[Line]:
        fresh = [symbol for symbol in dict.fromkeys(symbols) if symbol not in self._given]
        self._given.update(fresh)
        return [(self._both(symbol), self._names.definitions[symbol]) for symbol in fresh]

    def _new(self, form: sympy.Expr) -> list[Line]:
        """The definitions that a form needs and that have not been shown."""
        used = self._names.used(form)
        return self._defined(symbol for symbol in self._names.definitions if symbol in used)

    def _entries(self) -> list[Entry]:
        return list({e.p: e for row in self._rows for e in (*row.entries, *row.passing)}.values())

    def _listed(self, states: Iterable[int]) -> str:
        return ", ".join(self._system.states[i] for i in sorted(states))

    def _states(self) -> Iterator[Part]:
        origins = {row.period.origin for row in self._rows}
        passed = set().union(*(row.period.states for row in self._rows))
        before = "" if self._lasting else " before the first failure"
        yield Prose(f"The system regenerates{before} on entering %s.", self._listed(origins))
        paused = any(isinstance(row.period, Paused) for row in self._rows)
        if passed - origins:
            yield Prose(
                f"It enters %s only with a clock already running{' or paused' * paused}, "
                "which is no regeneration.",
                self._listed(passed - origins),
            )
        if self._names.numbered:
            key = "; ".join(f"{i} is {name}" for i, name in enumerate(self._system.states))
            yield Prose("In the subscripts, %s.", key)

    def _kernel(self) -> Iterator[Part]:
        entries = self._entries()
        what = "chance that step $t$ is the one" if self._system.discrete else "density of the time"
        yield Prose(
            f"From a regeneration in $i$, $q_{{ij}}(t)$ is the {what} at which the system moves to "
            "$j$, and $Q_{ij}(t)$ accumulates it."
            + " A superscript lists the states passed on the way, and $\\odot$ is a convolution."
            * any(len(entry.way.path) > 2 for entry in entries)
            + " A letter tells apart two entries with the same path, such as one that a failure "
            "cuts short." * any(entry.mark for entry in entries)
        )
        for clock, (density, survival) in self._names.laws.items():
            if any(entry.way.density.shown.has(density, survival) for entry in entries):
                sentence = "Clock %s has the density %s and the survival function %s."
                yield Prose(sentence, clock, self._both(density), self._both(survival))
        periods = [row.period for row in self._rows]
        if lumped := {period.origin for period in periods if period.lumped}:
            yield Prose(
                "From %s, $j$ is the next regeneration, by whatever way it is reached.",
                self._listed(lumped),
            )
        if any(entry.way.density.shown.has(Inverse) for entry in entries):
            yield Prose(
                "Where a clock can pause, a function is given by its Laplace transform in %s. Each "
                "unit of the clock's age then brings its pauses with it, which changes the "
                "argument of the clock's own transform.",
                self._s,
            )
        yield self._equations([(self._q("q", e), e.way.density.shown) for e in entries], True)
        apart = any(isinstance(p, Open) and not p.layout.spell.simple for p in periods)
        if forward := list(
            {
                line[0]: line for p in periods if isinstance(p, Open) for line in self._forward(p)
            }.values()
        ):
            yield Prose(
                "$P_{ik}(t)$ is the chance that the "
                + ("moves" if apart else "exponential moves")
                + " have led from $i$ to $k$, with no regeneration"
                + ", if the clocks that still run in $k$ last beyond $t$" * apart
                + ". It starts at 1 for $k = i$ and at 0 otherwise, and"
            )
            yield self._equations(forward)

    def _forward(self, period: Open) -> Iterator[Line]:
        for state in period.unknown:
            chance = period.chances[state]
            arriving = (
                period.flow(move)
                for move in period.moves
                if move.continues and move.target == state != move.source
            )
            text, tex = self._both(chance)
            slope = Both(f"d/d{self._t.text} {text}", rf"\tfrac{{d}}{{d{self._t.latex}}} {tex}")
            yield slope, sympy.Add(*arriving) - period.rate(state) * chance

    def _means(self) -> Iterator[Part]:
        entries, rows = self._entries(), self._rows
        own = [row for row in rows if row.cycle != row.mu]
        whole = "sum" if self._system.discrete else "integral"
        yield Prose(
            "The mean stay in $i$ is $\\mu_i$."
            + " The mean time to the next regeneration is $\\mu'_i$, where that differs."
            * bool(own)
            + " Where a state has two, the one with a tilde stops at a failure."
            * (len({r.cycle for r in own}) > len({r.period.origin for r in own}))
            + " A star marks the Laplace transform of a clock's density, and a bar its mean."
            * (not self._system.markov)
        )
        yield self._equations(self._defined(s for r in rows for s in (r.mu, r.cycle)), True)
        if not entries:
            return
        yield Prose(
            f"The {whole} of $q_{{ij}}$ is $p_{{ij}}$, and that of $t q_{{ij}}$ is $m_{{ij}}$."
        )
        yield self._equations(self._defined(entry.p for entry in entries), True)
        yield self._equations(self._defined(entry.m for entry in entries), True)
        if len({row.period.origin for row in rows}) > _MOST_ROWS:
            mean = "\\mu'_i" if own else "\\mu_i"
            yield Prose(
                "Over the ways to the next regeneration, "
                f"$\\sum_j p_{{ij}} = 1$ and $\\sum_j m_{{ij}} = {mean}$."
            )
            return
        sums = []
        for row in (row for row in rows if row.entries):
            direct = [entry for entry in row.entries if len(entry.way.path) == 2] + row.passing
            for some, time in ((row.entries, row.cycle), *[(direct, row.mu)] * bool(row.passing)):
                sums += [(sympy.S.One, [e.p for e in some])] * (len(some) > 1)
                sums += [(time, [e.m for e in some])]
        yield Prose("They obey")
        unique = dict.fromkeys((total, tuple(parts)) for total, parts in sums)
        yield self._equations(
            (_join(" + ", " + ", *map(self._both, b)), a)
            if len(b) < 5
            else (self._both(a), list(map(self._both, b)))
            for a, b in unique
        )

    def _convolved(self, stars: int, stieltjes: bool, *pair: Both) -> Both:
        signs = (" ⊗ ", r" \otimes ") if stieltjes else (" ⊙ ", r" \odot ")
        return _join(*((" ", r"\,") if stars else signs), *pair)

    def _mtsf(self) -> Iterator[Part]:
        rows, s = self._quantities.rows(True), self._s.latex
        if not rows:
            yield Prose("The system starts in a failed state.")
            return

        def recursion(i: int, row: Row, stars: int) -> Line:
            terms = []
            for entry in row.entries:
                j, first = entry.way.path[-1], self._q("q" if stars else "Q", entry, stars // 2)
                terms.append(
                    self._convolved(
                        stars, True, first, *[self._call("phi", (j,), stars)] * (j in rows)
                    )
                )
            return self._call("phi", (i,), stars), terms

        yield Prose(
            "Let $\\varphi_i(t)$ be the chance of a failure by $t$, from a regeneration in $i$. "
            "With $\\otimes$ for the Stieltjes convolution,"
        )
        yield self._equations(recursion(i, row, 0) for i, row in rows.items())
        yield from self._transformed(True, [recursion(i, row, 2) for i, row in rows.items()])
        if self._forms["mtsf"] == sympy.oo:
            yield Prose("Failure is not certain, so its mean time is infinite.")
            return
        start = self._from_start("phi", 2)
        limit = (
            f"$(1 - {start})/(1 - {s})$ as ${s} \\to 1$"
            if self._system.discrete
            else f"$(1 - {start})/{s}$ as ${s} \\to 0$"
        )
        yield Prose(
            f"The MTSF is the limit of {limit}. By l'Hôpital's rule it is the mean time over the "
            "mean number of failures, with each state weighted by the visits $u_i$ that it gets "
            + (
                "before the system fails."
                if len(self._limits.starts) > 1
                else "before the system fails or is back at its start."
            )
        )

    def _from_start(self, letter: str, stars: int, k: str = "") -> str:
        """A recursion's transform from the state at time 0, or its mean over those states."""
        terms = []
        for i, chance in self._limits.starts.items():
            over = letter == "phi" and self._system.is_failed[i]
            factor = self._both(chance).latex
            factor = rf"\left({factor}\right)" if chance.is_Add else factor
            terms.append(
                factor
                if over
                else rf"{factor}\," * (chance != 1) + self._call(letter, (i,), stars, k).latex
            )
        return f"[{' + '.join(terms)}]" if terms[1:] else terms[0]

    def _transformed(self, stieltjes: bool, lines: list[Line]) -> Iterator[Part]:
        if self._system.discrete:
            kind = "generating functions" + " of the increments" * stieltjes
        else:
            kind = "Laplace-Stieltjes transforms" if stieltjes else "Laplace transforms"
        few = len(lines) <= _MOST_ROWS
        yield Prose(
            f"In {kind} each convolution is a product{':' if few else ', as in the first:'}"
        )
        yield self._equations(lines if few else lines[:1])

    def _subject(self, name: str) -> str:
        """The states or the moves that a measure is about."""
        measure, states = self._system.measures[name], self._system.states
        if isinstance(measure, TimeIn):
            return f"one of {listing((states[i] for i in measure.states), 30) or 'no states'}"
        assert isinstance(measure, Count)
        pairs = declaration(measure, self._system.graph)["count"]
        return f"moves {listing(map(' → '.join, pairs), 30)}"

    def _long_run(self, name: str) -> Iterator[Part]:
        rows, terms, s = self._quantities.rows(False), self._limits.terms(name), self._s.latex
        own, free, k = self._limits.letters(name)
        count = not isinstance(self._system.measures[name], TimeIn)

        def recursion(i: int, row: Row, stars: int) -> Line:
            counted = terms[i].counted if i in terms else frozenset()
            found = [self._call(free, (i,), stars, k)] * (i in terms and not counted)
            for entry in row.entries:
                onward = self._call(own, entry.way.path[-1:], stars, k)
                if entry.way.path in counted:
                    onward = Both(f"[1 + {onward.text}]", f"[1 + {onward.latex}]")
                first = self._q("Q" if count and not stars else "q", entry, min(stars, 1))
                found.append(self._convolved(stars, count, first, onward))
            return self._call(own, (i,), stars, k), found

        above = f"^{{({k})}}" * bool(k)
        shown = {i: term.curve.shown for i, term in terms.items() if not term.counted}
        what = "the mean number of %s by $t$" if count else "the chance of being in %s at $t$"
        same = f", and ${free}_i{above}(t)$ the same before the next regeneration" * bool(shown)
        yield Prose(
            f"From a regeneration in $i$, let ${own}_i{above}(t)$ be {what}{same}.",
            self._subject(name),
        )
        yield self._equations(recursion(i, row, 0) for i, row in rows.items())
        if shown:
            yield Prose(f"The {'increments of the ' * count}free terms are")
            step = Both("d", r"\mathrm{d}") if count else Both("", "")
            lines = (
                (_join("", "", step, self._call(free, (i,), 0, k)), f) for i, f in shown.items()
            )
            yield self._equations(lines, True)
        yield from self._transformed(count, [recursion(i, r, 1 + count) for i, r in rows.items()])
        start = self._from_start(own, 1 + count, k)
        limit = (
            f"$(1 - {s}) {start}$ as ${s} \\to 1$"
            if self._system.discrete
            else f"${s} {start}$ as ${s} \\to 0$"
        )
        first = name == self._lasting[0]
        yield Prose(
            f"The long-run value is the limit of {limit}."
            + (
                " By l'Hôpital's rule it is what the periods add over the time that they take, "
                "with each state weighted by its visits, which solve $U_j = \\sum_i U_i p_{ij}$."
            )
            * first
            + " The system can end in several closed sets of states, which it reaches in the "
            "proportions $F_c$." * (first and self._limits.several)
        )
