"""Closed forms: the same kernel and elimination as for numbers, run on rational functions.

The variables are the parameters that stay symbolic, and the values of the clocks' transforms, such
as ``g_star(lambda)``. A Markov state enters the kernel by its rates. A period under a clock enters
by its mean time in each state and the chance that the clock fires there. `markov.analysis` does the
rest, and each result is a quotient of polynomials in lowest terms.
"""

from collections.abc import Callable, Iterable
from functools import cache, cached_property
from typing import Any

import numpy as np
import sympy

from ...model import MAX_LENGTH, Expression, Mean, Query, System, Unsupported, Values
from ...typeset.maths import Equations, equations
from ..arithmetic.rational import Field, as_sympy, too_large
from ..clocks.layout import Layout
from ..clocks.regeneration import structure
from ..markov.analysis import Analysis, initial_of
from ..markov.kernel import Kernel, joined, markov_kernel
from ..results import ByState, Results, wanted
from .assumptions import vanishing
from .pauses import PausedPeriod
from .periods import readable
from .subchains import AcyclicPeriod
from .technique import Technique, periods
from .weights import SymbolicWeights

_MOST_PATHS = 2000
"""Paths under clocks that a `Technique` lists. Their number can grow exponentially."""
_FORM_SIZE = 20
"""A nominal length for a derived form, when the length of an expression of measures is bounded."""


class _RationalKernel:
    """The kernel in one field of rational functions, which has its own allowance of work.

    With ``stop``, failure is final. ``clocked`` has the periods under general clocks. A
    subordinated chain is refused as a whole if it has no closed form.
    """

    def __init__(self, weights: SymbolicWeights, stop: bool) -> None:
        system = weights.system
        states, transitions, chains = structure(system, weights.live, stop)
        self._chains = {}
        for chain in chains:
            kind = PausedPeriod if chain.pauses else AcyclicPeriod
            layout = Layout(system, chain)
            self._chains[layout] = [kind(weights, layout, row) for row in range(len(chain.entries))]
        self.clocked = [period for some in self._chains.values() for period in some]
        needs = (need for period in self.clocked for need in period.needs())
        self.field = Field([*weights.distinct, *needs])
        table = np.array([*map(self.field, weights.distinct)], object).reshape(-1, 1)
        self._rates = table[system.weights.row]
        self._memoryless = markov_kernel(system, states, transitions, self._rates[transitions])
        self.initial = initial_of(system, table, weights.present)

    def kernel(self) -> Kernel:
        """``parts`` is as `Layout.kernel` takes it: by driver, origin and place, at one point."""
        kernels = [self._memoryless]
        for layout, some in self._chains.items():
            parts = np.zeros((layout.drivers, len(some), layout.size, 1), object)
            for row, period in enumerate(some):
                if isinstance(period, AcyclicPeriod):
                    period.work_out(0, self.field)
                for (driver, place), value in period.tally().items():
                    parts[driver, row, place] = self.field(value)
            kernels.append(layout.kernel(parts, self._rates[layout.subchain.transitions]))
        return joined(kernels)


class Derivation(Results):
    """Closed forms by measure. They hold wherever no rate that stays symbolic is zero.

    ``kernel`` has the quantities of the regenerative point technique, and ``states`` the long-run
    probability of each state. In ``short``, an expression of measures keeps their names.
    ``missing`` has the refusal of each measure that a derivation made ``partly`` has left out.
    ``assumptions`` has a sentence if the forms do not hold at the defaults.
    """

    def __init__(
        self,
        system: System,
        parameters: Values | None = None,
        measures: Iterable[str] | None = None,
        partly: bool = False,
    ) -> None:
        self.weights = weights = SymbolicWeights(system, parameters)
        self.assumptions = vanishing(weights)
        self._rational = rational = cache(lambda stop: _RationalKernel(weights, stop))
        self._analysis = analysis = Analysis(
            weights.system,
            lambda stop: rational(stop).kernel(),
            lambda stop: rational(stop).initial,
        )
        forms, self.short, self.missing = each_measure(weights, measures, self._basic, partly)
        super().__init__(forms)
        self.states = ByState(
            weights.system.graph, lambda i: readable(analysis.long_run.occupancy[i, 0])
        )

    @cached_property
    def kernel(self) -> Technique:
        """The transition probabilities and mean sojourn times."""
        weights, room = self.weights, _MOST_PATHS
        rational = _RationalKernel(weights, False)
        for period in rational.clocked:
            if isinstance(period, AcyclicPeriod):
                room -= period.work_out(room, rational.field)
            if room < 0:
                raise too_large()
        found = periods(weights, False, rational.clocked, rational.field)
        return Technique(weights.system.states, found)

    def _basic(self, name: str) -> sympy.Expr:
        measure = self.weights.system.measures[name]
        assert not isinstance(measure, Expression | Query)
        if not isinstance(measure, Mean):
            value = self._analysis.basic(measure)
            return sympy.oo if value is None else readable(value[0])
        # A mean is a sum over the products of parameters in its values, each with one fraction.
        shares, terms = self._analysis.shares(measure)[:, 0], dict[sympy.Expr, Any]()
        for share, reward in zip(shares, self.weights.values(measure), strict=True):
            for term in sympy.Add.make_args(reward):
                number, rest = term.as_coeff_Mul(rational=True)
                terms[rest] = terms.get(rest, 0) + share * self._rational(False).field(number)
        return sympy.Add(*(rest * readable(total) for rest, total in terms.items()))

    def equations(self) -> Equations:
        """The measures, typeset."""
        return equations({sympy.Symbol(name): form for name, form in self.short.items()})

    def _repr_latex_(self) -> str:
        return self.equations()._repr_latex_()


class _OfTime(Unsupported):
    """Unless such a measure is asked for by name, it is left out and the others are derived."""


def basic_first(system: System, names: Iterable[str]) -> list[str]:
    """Some measures and all that they use: as declared, but each expression after its parts."""
    needed = system.measures.used(names)
    basic = [k for k, m in system.measures.items() if k in needed and not isinstance(m, Expression)]
    return basic + [name for name in needed if name not in basic]


def each_measure(
    weights: SymbolicWeights,
    measures: Iterable[str] | None,
    basic: Callable[[str], sympy.Expr],
    partly: bool,
) -> tuple[dict[str, sympy.Expr], dict[str, sympy.Expr], dict[str, Unsupported]]:
    """Some measures written out, then with all that they use under its name, and the refusals.

    An expression of measures stays a sum of their forms: that is how it is read.
    """
    system = weights.system
    declared, names = system.measures, wanted(system, measures)
    forms: dict[str, sympy.Expr] = {}
    sizes: dict[object, int] = {}
    missing: dict[str, Unsupported] = {}
    short = {}
    for name in basic_first(system, names):
        measure = declared[name]
        try:
            if isinstance(measure, Query):
                raise _OfTime(f"{measure} has no closed form here; solve gives its value")
            if isinstance(measure, Expression):
                if lacking := missing.keys() & measure.names:
                    raise missing[lacking.pop()]
                sizes[name] = sum(sizes.get(item, 1) for _, item in measure.steps)
                if sizes[name] > MAX_LENGTH:
                    raise too_large()
                forms[name] = as_sympy(measure, weights.parameters | forms)
                short[name] = as_sympy(measure, weights.parameters)
            else:
                forms[name] = short[name] = basic(name)
                sizes[name] = _FORM_SIZE
        except Unsupported as refusal:
            if not (partly or (isinstance(refusal, _OfTime) and names == [*declared])):
                raise
            missing[name] = refusal
    return (
        {name: forms[name] for name in names if name in forms},
        {name: short[name] for name in declared if name in short},
        {name: missing[name] for name in names if name in missing},
    )
