"""The arrows of a model, for a chapter to read and for its reader to change."""

import sympy

from ...api import Model
from ...model import ModelError, Unsupported, resolve
from ...solve.arithmetic.rational import as_sympy


def with_arrow(system: Model, source: str, target: str, value: str | float) -> Model:
    """A copy in which one arrow has another rate, or in discrete time another probability.

    An arrow that was on a clock leaves it. The clock's other arrows stay as they are.
    """
    count = sum(t[:2] == (source, target) for t in system.transitions)
    if count > 1:
        raise ModelError(
            f"{count} transitions lead from {source} to {target}; "
            "change one of them with replace(transitions=...)"
        )
    if count == 0:
        ends = ", ".join(t.target for t in system.transitions if t.source == source) or "nowhere"
        raise ModelError(f"there is no arrow from {source} to {target}; {source} leads to {ends}")
    weight = {"probability" if system.discrete else "rate": value}
    blank = {"rate": None, "probability": None, "clock": None}
    return system.replace(
        transitions=[
            t._replace(**blank | weight) if t[:2] == (source, target) else t
            for t in system.transitions
        ]
    )


def clock_rate(system: Model, name: str) -> sympy.Expr:
    """The rate of an exponential clock."""
    clock = system.clocks[resolve(name, system.clocks, "clock")]
    if clock.distribution != "exponential" or "location" in clock.arguments or clock.calendar:
        raise Unsupported(f"clock {name!r} is not plainly exponential, so it has no rate")
    ((key, argument),) = clock.arguments.items()
    return as_sympy(argument) if key == "rate" else 1 / as_sympy(argument)


def rates(system: Model) -> dict[tuple[int, int], sympy.Expr]:
    """The rate from state i to state j as a SymPy expression; in discrete time, the probability.

    States are numbered in their order. A clock must be exponential, and counts as its rate.
    """

    found: dict[tuple[int, int], sympy.Expr] = {}
    for t, row in zip(system.transitions, system.weights.declared_row, strict=False):
        pair = system.states.index(t.source), system.states.index(t.target)
        pace = 1 if t.clock is None else clock_rate(system, t.clock)
        found[pair] = found.get(pair, 0) + as_sympy(system.weights.expressions[row]) * pace
    return found
