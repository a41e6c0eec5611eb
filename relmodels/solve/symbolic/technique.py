"""The regeneration states that a system can reach, each with its kind of period.

`Technique` lists their kernel in the notation of the regenerative point technique, which
`symbolic.periods` defines.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import sympy

from ...model import Unsupported
from ..arithmetic.rational import Field, Ratio
from ..clocks.layout import Layout
from ..clocks.regeneration import Subchain, structure
from .implicit import ImplicitPeriod
from .pauses import PausedPeriod
from .periods import Curve, MemorylessPeriod, Move, Period, readable, total
from .subchains import AcyclicPeriod
from .weights import SymbolicWeights

_MOST_PATHS = 12
"""A period with more paths is described by where it ends. This keeps a printed recursion short."""


def periods(
    weights: SymbolicWeights, stop: bool, known: Iterable[Period] = (), field: Field | None = None
) -> dict[int, Period]:
    """By origin, each period that can occur. Those that are ``known`` are not made again.

    With ``stop``, a period also ends on entering a failed state, and none starts there. The
    memoryless periods take their integrals in the ``field``, if there is one.
    """
    system = weights.system
    _, transitions, chains = structure(system, weights.live, stop)
    leaving = defaultdict(list)
    for k, weight in zip(transitions.tolist(), weights.of(transitions), strict=True):
        leaving[system.source[k]].append(Move(weight, k, int(system.target[k])))
    entries = {chain.states[entry]: (chain, entry) for chain in chains for entry in chain.entries}
    made = {period.origin: period for period in known}
    found = {}
    waiting = list(weights.starts)
    while waiting:
        i = waiting.pop()
        if i in found or (stop and system.is_failed[i]):
            continue
        if i in entries:
            found[i] = made.get(i) or _under_clocks(weights, *entries[i])
        else:
            found[i] = MemorylessPeriod(weights.symbols, i, leaving[i], system.discrete, field)
        waiting += [move.target for move in found[i].moves if not move.keeps]
    return dict(sorted(found.items()))


def _under_clocks(weights: SymbolicWeights, whole: Subchain, entry: int) -> Period:
    """A period is laid out by itself, so that a cycle which it cannot reach does not count."""
    chain = whole.period(entry)
    arguments = weights, Layout(weights.system, chain), 0
    if chain.pauses:
        return PausedPeriod(*arguments)
    try:
        period = AcyclicPeriod(*arguments)
        period.work_out(_MOST_PATHS)
    except Unsupported:
        return ImplicitPeriod(*arguments)
    return period


def _closed(curve: Curve, power: int = 0) -> sympy.Expr:
    """The integral of ``t**power`` times a function of time, in lowest terms."""
    value = curve.integral(power, 0)
    return readable(value if isinstance(value, Ratio) else Field([value])(value))


class Technique:
    """Transition probabilities and mean times, as SymPy expressions.

    A key ``(i, j)`` is a move from a regeneration in ``i`` straight to ``j``, which need not be
    regenerative. A key ``(i, k, ..., j)`` reaches the next regeneration, in ``j``, by way of states
    entered with the clock running. Where a clock can pause the paths are endless, and ``(i, j)``
    stands for all of them to a regeneration in ``j``.

    In discrete time a sojourn counts the step that ends it. A declared transition from a state to
    itself ends a sojourn; the undeclared remainder of the probabilities does not.

    Attributes
    ----------
    regenerative
        The reachable states that can be entered with no clock already running.
    non_regenerative
        The other reachable states.
    p
        The probability of each move or path.
    m
        Its contribution to the mean time: the mean of its duration, taken as 0 if it is not taken.
    mu
        The mean sojourn time in each regenerative state.
    cycle
        The mean time from a regeneration in each state to the next one, often written μ'.
    """

    def __init__(self, names: Sequence[str], periods: Mapping[int, Period]) -> None:
        passed = set().union(*(period.states for period in periods.values()))
        self.regenerative = tuple(names[i] for i in periods)
        self.non_regenerative = tuple(names[i] for i in sorted(passed - periods.keys()))
        self.p, self.m, self.mu, self.cycle = {}, {}, {}, {}
        for i, period in periods.items():
            self.mu[names[i]] = _closed(period.sojourn())
            self.cycle[names[i]] = _closed(period.survival())
            curves = defaultdict(list)
            for path, _, density in period.endings + period.passing:
                curves[path].append(density)
            for path in sorted(curves, key=lambda path: (len(path), path)):
                key = tuple(names[j] for j in path)
                self.p[key], self.m[key] = (_closed(total(curves[path]), n) for n in (0, 1))
