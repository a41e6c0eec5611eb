r"""The derivation written up, in the order in which the papers give it.

First come the regeneration states, the kernel $q_{ij}(t)$, and its integrals. Then each measure
has its recursions in time, their transforms, and the limit that `limits` has found:

$$ \varphi_i = \sum_{j \text{ failed}} Q_{ij} + \sum_{j \text{ not}} Q_{ij} \otimes \varphi_j,
   \qquad A_i = M_i + \sum_j q_{ij} \odot A_j, \qquad V_i = H_i + \sum_j Q_{ij} \otimes V_j, $$

for the chance of a failure by $t$, a reward rate at $t$, and a count up to $t$. The first and the
last accumulate, so they take the Stieltjes convolution $\otimes$ and the Laplace-Stieltjes
transform, which has two stars. Everything is written as text and as LaTeX at once, so each
equation has one number in every form.
"""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count

import sympy

from ...model import Count, FirstFailure, Mean, TimeIn, declaration, listing
from ...typeset.document import Both, Document, Prose, numbered
from ...typeset.maths import PAGE, Equations, broken, latex_terms, plain, width
from ...typeset.table import grouped
from ..symbolic.implicit import ImplicitPeriod
from ..symbolic.pauses import Inverse, PausedPeriod
from ..symbolic.symbols import rests_on
from .limits import Limits

Equality = tuple[Both, "sympy.Expr | Both"]
"""A left side and a right side. A line break in the LaTeX marks where that may be broken."""
_Parts = Iterator[Prose | Equations]

_MOST_ROWS = 8
"""With more regeneration states, what is the same for each of them is said once."""
_LONGEST_LEFT = 24
"""A sum of more characters stands on the right of its equation, where it can be broken."""
_MOST_LISTED = 30
"""States or moves that a sentence names."""


def _joined_by(sign: str, tex: str, *pieces: Both) -> Both:
    """Some pieces, with one sign between them in the text and another in the LaTeX."""
    return Both(sign.join(p.text for p in pieces), tex.join(p.latex for p in pieces))


def title(name: str) -> str:
    """The title of a measure's section."""
    return {"mtsf": "MTSF", "availability": "Availability"}.get(name, f"Measure {name}")


class Account:
    """``forms`` has each measure in defined symbols. Each definition is shown once."""

    def __init__(self, limits: Limits, forms: Mapping[str, sympy.Expr]) -> None:
        self._limits, self._forms, self._system = limits, forms, limits.system
        self._starts = limits.weights.starts
        self._long_run = [name for name in forms if name in limits.number and name != "mtsf"]
        rows = list(limits.rows(False).values()) if self._long_run else []
        if "mtsf" in forms:
            rows += limits.rows(True).values()
        self._symbols = symbols = limits.symbols
        self._numbers = count(1)
        self._unshown = dict(symbols.definitions)
        self._t, self._s = self._both(symbols.t), self._both(symbols.s)
        self._rows = rows = sorted(rows, key=lambda row: row.period.origin)
        self._periods = [row.period for row in rows]
        self._origins = {period.origin for period in self._periods}
        self._entries = {e.p: e for row in rows for e in row.entries + row.passing}.values()
        s, discrete = self._s.latex, self._system.discrete
        self._vanishing = f"(1 - {s})" if discrete else s
        self._as_it_vanishes = f"as ${s} \\to {1 if discrete else 0}$"

    def document(self, assumptions: Iterable[str]) -> Document:
        """The sections: three on the kernel, then one per measure."""
        sections = {}
        if self._rows:
            notes = (Prose("%s.", sentence) for sentence in assumptions)
            sections["Regenerative states"] = [*self._states(), *notes]
            sections["Kernel"] = list(self._kernel())
            sections["Probabilities and mean times"] = list(self._means())
        for name in self._forms:
            sections[title(name)] = list(self._measure(name))
        return Document(sections)

    def _listed(self, states: Iterable[int]) -> str:
        return ", ".join(self._system.states[i] for i in sorted(states))

    def _states(self) -> _Parts:
        before = "" if self._long_run else " before the first failure"
        yield Prose(f"The system regenerates{before} on entering %s.", self._listed(self._origins))
        if passed := {i for period in self._periods for i in period.states} - self._origins:
            pauses = any(isinstance(period, PausedPeriod) for period in self._periods)
            yield Prose(
                f"It enters %s only with a clock already running{' or paused' if pauses else ''}, "
                "which is no regeneration.",
                self._listed(passed),
            )
        if self._symbols.numbered:
            key = "; ".join(f"{i} is {name}" for i, name in enumerate(self._system.states))
            yield Prose("In the subscripts, %s.", key)

    def _kernel(self) -> _Parts:
        entries = self._entries
        shown = sympy.Tuple(*(entry.density.shown for entry in entries))
        what = "chance that step $t$ is the one" if self._system.discrete else "density of the time"
        text = (
            f"From a regeneration in $i$, $q_{{ij}}(t)$ is the {what} at which the system moves to "
            "$j$, and $Q_{ij}(t)$ accumulates it."
        )
        if any(len(entry.path) > 2 for entry in entries):
            text += (
                " A superscript lists the states passed on the way, and $\\odot$ is a convolution."
            )
        if any(entry.mark for entry in entries):
            text += (
                " A letter tells apart two entries with the same path, such as one that a failure "
                "cuts short."
            )
        yield Prose(text)
        for clock, law in self._symbols.laws.items():
            if shown.has(*law):
                sentence = "Clock %s has the density %s and the survival function %s."
                yield Prose(sentence, clock, *map(self._both, law))
        if lumped := {period.origin for period in self._periods if period.lumped}:
            yield Prose(
                "From %s, $j$ is the next regeneration, by whatever way it is reached.",
                self._listed(lumped),
            )
        if shown.has(Inverse):
            yield Prose(
                "Where a clock can pause, a function is given by its Laplace transform in %s. Each "
                "unit of the clock's age then brings its pauses with it, which changes the "
                "argument of the clock's own transform.",
                self._s,
            )
        lines = ((self._call("q", *e.path, mark=e.mark), e.density.shown) for e in entries)
        yield self._equations(lines, True)
        implicit = [period for period in self._periods if isinstance(period, ImplicitPeriod)]
        if slopes := dict(equation for period in implicit for equation in period.equations()):
            moves, proviso = "exponential moves", ""
            if not all(period.simple for period in implicit):
                moves, proviso = "moves", ", if the clocks that still run in $k$ last beyond $t$"
            yield Prose(
                f"$P_{{ik}}(t)$ is the chance that the {moves} have led from $i$ to $k$, with no "
                f"regeneration{proviso}. It starts at 1 for $k = i$ and at 0 otherwise, and"
            )
            d = Both(f"d/d{self._t.text}", rf"\tfrac{{d}}{{d{self._t.latex}}}")
            yield self._equations(
                (_joined_by(" ", " ", d, self._both(chance)), x) for chance, x in slopes.items()
            )

    def _means(self) -> _Parts:
        entries, rows = self._entries, self._rows
        cycles = {row.cycle: row.period.origin for row in rows if row.cycle != row.mu}
        text = "The mean stay in $i$ is $\\mu_i$."
        if cycles:
            text += " The mean time to the next regeneration is $\\mu'_i$, where that differs."
        if len(cycles) > len(set(cycles.values())):
            text += " Where a state has two, the one with a tilde stops at a failure."
        if not self._system.markov:
            text += " A star marks the Laplace transform of a clock's density, and a bar its mean."
        yield Prose(text)
        yield self._equations(self._defined(x for row in rows for x in (row.mu, row.cycle)), True)
        if not entries:
            return
        whole = "sum" if self._system.discrete else "integral"
        yield Prose(
            f"The {whole} of $q_{{ij}}$ is $p_{{ij}}$, and that of $t q_{{ij}}$ is $m_{{ij}}$."
        )
        yield self._equations(self._defined(entry.p for entry in entries), True)
        yield self._equations(self._defined(entry.m for entry in entries), True)
        if len(self._origins) > _MOST_ROWS:
            mean = "\\mu'_i" if cycles else "\\mu_i"
            yield Prose(
                "Over the ways to the next regeneration, "
                f"$\\sum_j p_{{ij}} = 1$ and $\\sum_j m_{{ij}} = {mean}$."
            )
        else:
            yield Prose("They obey")
            yield self._equations(self._sums())

    def _sums(self) -> Iterator[Equality]:
        """The p of a period, or of its first stay, add up to 1, and the m to μ' or to μ."""
        sums = []
        for _, entries, passing, mu, cycle in self._rows:
            stay = [e for e in entries if len(e.path) == 2] + passing if entries and passing else []
            for some, time in ((entries, cycle), (stay, mu)):
                if len(some) > 1:
                    sums.append((sympy.S.One, *(entry.p for entry in some)))
                if some:
                    sums.append((time, *(entry.m for entry in some)))
        for total, *parts in dict.fromkeys(sums):
            terms = _joined_by(" + ", "\n + ", *map(self._both, parts))
            yield (self._both(total), terms) if len(terms.text) > _LONGEST_LEFT else (terms, total)

    def _measure(self, name: str) -> _Parts:
        if name in self._long_run:
            yield from self._reward(name)
        elif name == "mtsf":
            yield from self._mtsf()
        form = self._forms[name]
        needed = self._defined(rests_on(self._symbols.definitions, [form]))
        yield self._equations([*needed, (self._both(sympy.Symbol(name)), form)])

    def _accumulates(self, name: str) -> bool:
        return isinstance(self._system.measures[name], Count | FirstFailure)

    def _recursions(self, name: str, stars: int) -> Iterator[Equality]:
        """A measure's recursions, or with ``stars`` their transforms."""
        rows = self._limits.rows(name == "mtsf")
        terms = {} if name == "mtsf" else self._limits.terms(name)
        own, free, k = self._limits.letters(name)
        kernel, signs = "q", (" ⊙ ", r" \odot ")
        if stars:
            signs = " ", r"\,"
        elif self._accumulates(name):
            kernel, signs = "Q", (" ⊗ ", r" \otimes ")
        for i, row in rows.items():
            counted, right = terms[i].counted if i in terms else (), []
            if i in terms and not counted:
                right.append(self._call(free, i, stars=stars, k=k))
            for entry in row.entries:
                term = self._call(kernel, *entry.path, stars=min(stars, 1), mark=entry.mark)
                onward = self._call(own, entry.path[-1], stars=stars, k=k)
                if entry.path in counted:
                    onward = Both(f"[1 + {onward.text}]", f"[1 + {onward.latex}]")
                right.append(_joined_by(*signs, term, onward) if entry.path[-1] in rows else term)
            yield (
                self._call(own, i, stars=stars, k=k),
                _joined_by(" + ", "\n + ", *right or [Both("0", "0")]),
            )

    def _transformed(self, name: str) -> _Parts:
        ordinary = not self._accumulates(name)
        if self._system.discrete:
            kind = "generating functions" if ordinary else "generating functions of the increments"
        else:
            kind = "Laplace transforms" if ordinary else "Laplace-Stieltjes transforms"
        lines, ending = list(self._recursions(name, 1 if ordinary else 2)), ":"
        if len(lines) > _MOST_ROWS:
            lines, ending = lines[:1], ", as in the first:"
        yield Prose(f"In {kind} each convolution is a product{ending}")
        yield self._equations(lines)

    def _from_start(self, name: str) -> str:
        """In LaTeX, a measure's transform from the state at time 0, or its mean over those."""
        own, _, k = self._limits.letters(name)
        stars, terms = 2 if self._accumulates(name) else 1, []
        for i, chance in self._starts.items():
            factor, transform = self._both(chance).latex, self._call(own, i, stars=stars, k=k).latex
            if chance.is_Add:
                factor = rf"\left({factor}\right)"
            if name == "mtsf" and self._system.is_failed[i]:
                terms.append(factor)
            else:
                terms.append(transform if chance == 1 else rf"{factor}\,{transform}")
        return f"[{' + '.join(terms)}]" if terms[1:] else terms[0]

    def _mtsf(self) -> _Parts:
        if not self._limits.rows(True):
            yield Prose("The system starts in a failed state.")
            return
        yield Prose(
            "Let $\\varphi_i(t)$ be the chance of a failure by $t$, from a regeneration in $i$. "
            "With $\\otimes$ for the Stieltjes convolution,"
        )
        yield self._equations(self._recursions("mtsf", 0))
        yield from self._transformed("mtsf")
        if self._forms["mtsf"] == sympy.oo:
            yield Prose("Failure is not certain, so its mean time is infinite.")
            return
        back = "" if len(self._starts) > 1 else " or is back at its start"
        yield Prose(
            f"The MTSF is the limit of $(1 - {self._from_start('mtsf')})/{self._vanishing}$ "
            f"{self._as_it_vanishes}. By l'Hôpital's rule it is the mean time over the mean number "
            "of failures, with each state weighted by the visits $u_i$ that it gets before the "
            f"system fails{back}."
        )

    def _subject(self, name: str) -> tuple[str, str]:
        """What a measure's recursion is for, and the states, value or moves that go in its %s."""
        measure, states = self._system.measures[name], self._system.states
        if isinstance(measure, TimeIn):
            listed = listing((states[i] for i in measure.states), _MOST_LISTED) or "no states"
            return "the chance of being in one of %s at $t$", listed
        if isinstance(measure, Mean):
            return "the mean of %s at $t$", getattr(measure.declared, "text", name)
        assert isinstance(measure, Count)
        pairs = declaration(Count(measure.transitions), self._system.graph)["count"]
        return "the mean number of moves %s by $t$", listing(map(" → ".join, pairs), _MOST_LISTED)

    def _reward(self, name: str) -> _Parts:
        own, free, k = self._limits.letters(name)
        what, subject = self._subject(name)
        above = f"^{{[{k}]}}" if k else ""
        terms = [
            (self._call(free, i, k=k), term.curve.shown)
            for i, term in self._limits.terms(name).items()
            if not term.counted
        ]
        if terms:
            what += f", and ${free}_i{above}(t)$ the same before the next regeneration"
        yield Prose(f"From a regeneration in $i$, let ${own}_i{above}(t)$ be {what}.", subject)
        yield self._equations(self._recursions(name, 0))
        if terms:
            text = "The free terms are"
            if self._accumulates(name):
                text = "The increments of the free terms are"
                terms = [(Both("d" + a.text, r"\mathrm{d}" + a.latex), b) for a, b in terms]
            yield Prose(text)
            yield self._equations(terms, True)
        yield from self._transformed(name)
        text = (
            f"The long-run value is the limit of ${self._vanishing} {self._from_start(name)}$ "
            f"{self._as_it_vanishes}."
        )
        if name == self._long_run[0]:
            text += (
                " By l'Hôpital's rule it is what the periods add over the time that they take, "
                "with each state weighted by its visits, which solve $U_j = \\sum_i U_i p_{ij}$."
            )
            if self._limits.several:
                text += (
                    " The system can end in several closed sets of states, which it reaches in the "
                    "proportions $F_c$."
                )
        yield Prose(text)

    def _both(self, expression: sympy.Expr) -> Both:
        return Both(plain(expression), "\n".join(latex_terms(expression, self._symbols.latex)))

    def _call(self, letter: str, *path: int, stars: int = 0, k: str = "", mark: str = "") -> Both:
        """A function of time, or with ``stars`` its transform.

        ``k`` is the number of its measure, and ``mark`` is as in `Entry`.
        """
        above = f"[{k}]" if k else ""
        if mark:
            above += rf"\mathrm{{{mark}}}"
        text, index = self._symbols.index(*path, marks=above + "*" * stars)
        if k and text[0] != "_":
            k += "_"
        at, stem = self._s if stars else self._t, r"\varphi" if letter == "phi" else letter
        return Both(
            f"{letter}{k}{text}{mark}{'*' * stars}({at.text})", f"{stem}{index}({at.latex})"
        )

    def _equations(self, lines: Iterable[Equality], packed: bool = False) -> Equations:
        """Each gets the next number. If ``packed``, equal right sides are written once."""
        groups = grouped((line[1] if packed else k, line) for k, line in enumerate(lines)).values()
        room = PAGE - max((width(group[0][0].latex) for group in groups), default=0)
        texts, rows = [], []
        for (first, right), *alike in groups:
            number = next(self._numbers)
            form = right if isinstance(right, Both) else self._both(right)
            text, tex = _joined_by(" = ", " = \n", *(left for left, _ in alike), form)
            texts.append(numbered(f"{first.text} = {text}", number))
            rows += broken(first.latex, rf"{tex} \tag{{{number}}}".splitlines(), room)
        return Equations(tuple(rows), "\n".join(texts))

    def _defined(self, symbols: Iterable[sympy.Symbol]) -> list[Equality]:
        """The definitions of those of some symbols that have not been shown yet."""
        return [(self._both(x), self._unshown.pop(x)) for x in symbols if x in self._unshown]
