"""What can be asked of a system: time in states, counts of transitions, and expressions."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from .errors import ModelError
from .expression import Expression
from .values import Indices

RESERVED = ("mtsf", "availability", "reliability", "states", "transient")


@dataclass(frozen=True, eq=False)
class TimeIn:
    """The long-run fraction of time in some states."""

    states: Indices


@dataclass(frozen=True, eq=False)
class Count:
    """The long-run firings of some transitions per unit time."""

    transitions: Indices


@dataclass(frozen=True)
class FirstFailure:
    """The mean time until a failed state is first entered."""


Measure = TimeIn | Count | FirstFailure | Expression


def in_order(definitions: Mapping[str, object], wanted: Iterable[str], section: str) -> list[str]:
    """The wanted names and all that they depend on, each after its dependencies."""
    needs: dict[str, list[str]] = {}
    waiting = list(wanted)
    while waiting:
        name = waiting.pop()
        if name not in needs:
            definition = definitions[name]
            uses = definition.names if isinstance(definition, Expression) else ()
            needs[name] = [other for other in uses if other in definitions]
            waiting += needs[name]
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
        raise ModelError(f"circular {section}: {' -> '.join(cycle)}", (section, cycle[0])) from None
