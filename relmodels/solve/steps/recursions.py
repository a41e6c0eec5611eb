"""The recursions of each measure, their transforms, and the limit that gives its value."""

from collections.abc import Iterator

import sympy

from ...model.errors import listing
from ...model.measures import Count, Mean, TimeIn, declaration
from ...typeset.document import Both, Prose
from .quantities import Row
from .writing import MOST_ROWS, Line, Part, Writer, joined_by


class Recursions(Writer):
    """The parts of a measure's section."""

    def _convolved(self, stars: int, stieltjes: bool, *pair: Both) -> Both:
        signs = (" ⊗ ", r" \otimes ") if stieltjes else (" ⊙ ", r" \odot ")
        return joined_by(*((" ", r"\,") if stars else signs), *pair)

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
        few = len(lines) <= MOST_ROWS
        yield Prose(
            f"In {kind} each convolution is a product{':' if few else ', as in the first:'}"
        )
        yield self._equations(lines if few else lines[:1])

    def _subject(self, name: str) -> str:
        """The states or the moves that a measure is about."""
        measure, states = self._system.measures[name], self._system.states
        if isinstance(measure, TimeIn):
            return f"one of {listing((states[i] for i in measure.states), 30) or 'no states'}"
        if isinstance(measure, Mean):
            return getattr(measure.declared, "text", name)
        assert isinstance(measure, Count)
        pairs = declaration(Count(measure.transitions), self._system.graph)["count"]
        return f"moves {listing(map(' → '.join, pairs), 30)}"

    def _long_run(self, name: str) -> Iterator[Part]:
        rows, terms, s = self._quantities.rows(False), self._limits.terms(name), self._s.latex
        own, free, k = self._limits.letters(name)
        count = isinstance(self._system.measures[name], Count)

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

        above = f"^{{[{k}]}}" * bool(k)
        shown = {i: term.curve.shown for i, term in terms.items() if not term.counted}
        what = "the mean number of %s by $t$" if count else "the chance of being in %s at $t$"
        what = "the mean of %s at $t$" if isinstance(self._system.measures[name], Mean) else what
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
                (joined_by("", "", step, self._call(free, (i,), 0, k)), f) for i, f in shown.items()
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
