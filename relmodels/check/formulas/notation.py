"""The names that a printed formula may use, and what each stands for in a model."""

import re
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import cache, cached_property

import sympy

from ...model import (
    ALIASES,
    EXTREMES,
    FUNCTIONS,
    OF_TIME,
    PATH,
    Accumulating,
    ModelError,
    System,
    Unsupported,
    Values,
    resolve,
    unknown,
)
from ...solve.precise import Forms
from ...solve.steps.limits import Entry, Row
from ...solve.symbolic.periods import Curve, MemorylessPeriod
from ...solve.symbolic.symbols import Symbols
from ...typeset.letters import spelled


@cache
def _bare(name: str) -> str:
    """One spelling for ``P_{01}`` and ``p01``, and for ``μ'1``, ``mu1'`` and ``cycle1``."""
    word = re.sub(r"[_{}, ]", "", PATH.sub(r"\1\2\4\3", spelled(name)))
    word = re.sub(r"^mu(?='|\w+'$)'?(\w+)'?$", r"cycle\1", word)
    return re.sub("^P(?=..)", "p", word)


def meant(name: str, known: Collection[str]) -> str | None:
    """The known name that has this spelling. One that ends in an underscore has no other."""
    if name in known:
        return name
    same = sorted(k for k in known if _bare(k) == _bare(name) and "_" not in (k[-1], name[-1]))
    if len(same) > 1:
        raise ModelError(f"{name!r} could be {' or '.join(map(repr, same))}")
    return same[0] if same else None


class Notation(Forms):
    """`find` gives a name its one spelling, under which the tables here hold its meaning.

    ``declared`` has the parameters, the measures and the means of the clocks. ``variables`` has the
    names of time and of the variable of the transforms, and ``laws`` is as in `Symbols`. ``absent``
    collects the names of moves that the model does not have, which are 0.

    The technique's names are worked out only if a formula uses one.
    """

    def __init__(self, system: System, fixed: Values) -> None:
        super().__init__(system, fixed)
        self.declared = [*system.scope.declared, *system.measures, *self.means]
        self._symbols = symbols = Symbols(system)
        self.variables, self.laws = (symbols.t.name, symbols.s.name), symbols.laws
        self.absent: set[str] = set()

    def _rows(self, stop: bool) -> dict[int, Row]:
        """The regeneration states, or none if the technique cannot treat the model."""
        with suppress(Unsupported):
            return self.limits.rows(stop)
        return {}

    def _label(self, *states: int) -> str:
        return self._symbols.index(*states)[0]

    def _entries(self) -> Iterator[tuple[str, Entry]]:
        """Those of the rows that have been found, each with what follows its letter."""
        for path, alike in self.limits.entries.items():
            for entry in alike.values():
                yield self._label(*path) + entry.mark, entry

    @cached_property
    def quantities(self) -> dict[str, sympy.Expr]:
        """The symbols for ``p01``, ``m01``, ``mu0`` and ``cycle0``, and for those like ``mu0_``."""
        found: dict[str, sympy.Expr] = {}
        for i, (*_, mu, cycle) in (*self._rows(True).items(), *self._rows(False).items()):
            label = self._label(i)
            found |= {mu.name: mu, cycle.name: cycle, "mu" + label: mu, "cycle" + label: cycle}
        for label, entry in self._entries():
            found |= {"p" + label: entry.p, "m" + label: entry.m}
        return found | {symbol.name: symbol for symbol in found.values()}

    @cached_property
    def curves(self) -> dict[str, Curve]:
        """``q01`` and ``Z0``: called, they are functions of time, and else their transforms."""
        rows = self._rows(True) | self._rows(False)
        stays = {"Z" + self._label(i): row.period.sojourn() for i, row in rows.items()}
        return stays | {"q" + label: entry.density for label, entry in self._entries()}

    @cached_property
    def functions(self) -> dict[str, sympy.Expr]:
        """The functions of time, with ``Q01`` for a memoryless state, and the clocks' laws."""
        found = {name: curve.written(True) for name, curve in self.curves.items()}
        for period, entries, *_ in self._rows(False).values():
            if isinstance(period, MemorylessPeriod):
                left = 1 - period.sojourn().shown
                found |= {"Q" + self._label(*entry.path): entry.p * left for entry in entries}
        for clock, (density, survival) in self.laws.items():
            capital = clock[0].upper() + clock[1:]
            found |= {capital: 1 - survival, f"{capital}_bar": survival}
            found |= {clock: density, f"{clock}_bar": survival}
        return found

    @cached_property
    def unknowns(self) -> dict[str, tuple[str, int]]:
        """``busy_1`` is the transform of that measure's recursion, from a regeneration in 1."""
        long_run = (k for k, m in self.system.measures.items() if isinstance(m, Accumulating))
        kinds = {"failure": True, "reliability": True} | dict.fromkeys(long_run, False)
        return {
            f"{kind}_{self._label(i).lstrip('_')}": (kind, i)
            for kind, stop in kinds.items()
            for i in self._rows(stop)
        }

    def recursions(self, kind: str) -> tuple[dict[int, Row], dict[int, Curve]]:
        """The kernel and the free terms for a kind of `unknowns`. ``failure`` has none of those."""
        if kind in self.system.measures:
            return self._rows(False), {i: x.curve for i, x in self.limits.terms(kind).items()}
        rows = self._rows(True)
        return rows, {i: row.period.survival() for i, row in rows.items() if kind == "reliability"}

    def find(self, name: str) -> str:
        """The one spelling of a name. Those that the model declares come first."""
        with suppress(ModelError):
            return resolve(name, [*self.declared, *self.variables], "name")
        if name.lower() in ALIASES:
            return ALIASES[name.lower()]
        known = self.declared
        with suppress(Unsupported):
            if found := meant(name, {*self.quantities, *self.curves, *self.unknowns}):
                return found
            if self._is_absent(_bare(name)):
                self.absent.add(name)
                return name
            known = [*known, *self.quantities]
        raise ModelError(unknown("parameter, measure or symbol", name, known))

    def find_function(self, name: str) -> str:
        """The one spelling of a function."""
        if name in ("neg", *self.stars, *FUNCTIONS, *EXTREMES, *OF_TIME):
            return name
        with suppress(Unsupported):
            if found := meant(name, {*self.stars, *self.functions}):
                return found
        raise ModelError(unknown("function", name, [*FUNCTIONS, *self.stars]))

    def _is_absent(self, name: str) -> bool:
        """Whether a name is that of a direct move which the model does not have."""
        return name[:1] in "pmq" and any(
            name[1:] == _bare(self._label(i, j))
            for i, row in self._rows(False).items()
            if not row.period.lumped and name[1:].startswith(_bare(self._label(i)))
            for j in range(len(self.system.states))
        )

    def refuse_states(self, text: str) -> None:
        """Refuse a formula in which each ``P10`` could as well be the probability of a state.

        Balance equations call a state by its number, or by the values of a family's variables.
        """
        states = {re.sub(r"\D", "", state): state for state in self.system.states}
        names = [k for k in re.findall(r"\bP[\d_{,]*\d\}?", text) if k not in self.declared]
        named = [states.get(_bare(name)[1:]) for name in names]
        if names and all(named):
            raise ModelError(
                f"{names[0]} could be a transition probability or the probability of state "
                f"{named[0]}; write {_bare(names[0])} for the first, and for the second give the "
                f"model a measure for each state, as in {names[0]}: {{time_in: ['{named[0]}']}}"
            )

    def cautions(self, names: Collection[str]) -> Iterator[str]:
        """Where a formula's symbols may mean something else to its author than they do here."""
        system, used = self.system, set(names).difference(self.declared, self.variables)
        if not used:
            return
        for name, clock in system.clocks.items():
            if clock.distribution == "exponential":
                yield (
                    f"clock {name} is exponential, so a state that is entered while it runs is "
                    "regenerative too; for a paper's p and mu', declare the clock as general"
                )
        lumped = (
            e.path for row in self._rows(False).values() if row.period.lumped for e in row.entries
        )
        for path in lumped:
            first, last = system.states[path[0]], system.states[path[-1]]
            for name in {letter + self._label(path[0], path[-1]) for letter in "pmq"} & used:
                yield f"{name} here covers every way from {first} to a regeneration in {last}"

    def alike(self, name: str) -> list[str]:
        """The names for which one could have been written by a slip."""
        measures = self.system.measures
        if name in measures:
            return [k for k in measures if k != "mtsf"]
        if name in self.declared:
            return [k for k in self.declared if k not in measures]
        if name in self.variables:
            return []
        if name in self.unknowns:
            kind, state = self.unknowns[name]
            return [k for k, (other, i) in self.unknowns.items() if other == kind or i == state]
        if name in self.curves or (name in self.absent and name[0] == "q"):
            return list(self.curves)
        return list(self.quantities)
