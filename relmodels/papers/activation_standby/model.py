"""One working unit and N cold spares, each of which takes time to activate."""

from functools import cache, lru_cache
from numbers import Integral
from pathlib import Path

import numpy as np

from ...api import Model, load
from ...model.errors import ModelError
from ...model.measures import Count, TimeIn
from ...model.transitions import Numbered
from ...model.values import Values


@cache
def family() -> Model:
    """The system with the number of spares N as a parameter."""
    return load(Path(__file__).with_name("model.yaml"))


@lru_cache(maxsize=8)
def model(N: int = 1) -> Model:
    """The system with N spares, under the paper's names for its states.

    S(2i) works with i units failed, and S(2i-1) is activating a spare.
    As in the paper's eq. 16-17, ``availability`` counts the activation states. ``operating`` is
    the time in which a unit really works.
    """
    if not isinstance(N, Integral) or N < 1:
        raise ModelError(f"the number of spares N must be a whole number, 1 or more, not {N!r}")
    member = family().member({"N": N})
    declared, states = member.declaration(), np.arange(len(member.states))
    del declared["parameters"]["N"]
    rates = [weight.text for weight in member.weights.expressions]
    measures = {
        name: {"time_in": np.isin(states, measure.states)}
        if isinstance(measure := member.measures[name], TimeIn)
        else {"count": [("S0", "S1")]}
        if isinstance(measure, Count)
        else text.replace("N*", f"{N}*")
        for name, text in declared["measures"].items()
    }
    return Model(
        name=f"{member.name}, N = {N}",
        parameters=declared["parameters"],
        states=[f"S{i}" for i in range(len(states))],
        initial="S0",
        up=member.is_up,
        transitions=Numbered(
            member.source, member.target, [rates[k] for k in member.weights.row.tolist()]
        ),
        measures=measures,
    )


def best_spares(parameters: Values | None = None, most: int = 10, measure: str = "profit") -> int:
    """The N from 1 to ``most`` with the greatest measure or expression; the least one on a tie."""
    return max(
        range(1, max(most, 1) + 1),
        key=lambda N: model(N).value(measure, parameters),
    )
