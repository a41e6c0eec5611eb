"""The kernel: what happens between one regeneration point and the next.

A period starts when the system enters a state with nothing to remember. The kernel says, for each
such state, how long the period spends in each state, how often each transition fires in it, and
where the next period starts. Every long-run measure and the MTSF follow from these alone.

The entries of one origin may all be scaled by a common factor without changing any measure. A
Markov state uses that freedom: its rates (or probabilities per step) stand against one unit of
time, and no division is needed.
"""

from typing import NamedTuple

from ...model.system import System
from ...model.values import Indices
from ..arithmetic.arrays import Array, filled, stacked

CONTINUES = -1
"""The destination of a firing that does not end the period."""


class Kernel(NamedTuple):
    """Two lists in columns: of firings, and of stays."""

    origin: Indices
    transition: Indices
    destination: Indices
    firings: Array
    stay_origin: Indices
    stay_state: Indices
    time: Array

    @property
    def is_markov(self) -> bool:
        """Whether each period is one unit of time in its own state, so that times need no work."""
        return self.stay_origin is self.stay_state


def markov_kernel(system: System, states: Indices, transitions: Indices, rates: Array) -> Kernel:
    """The periods of memoryless states, given the transitions that can leave them."""
    ends = system.source[transitions], system.target[transitions]
    return Kernel(
        ends[0], transitions, ends[1], rates, states, states, filled(rates, len(states), 1)
    )


def joined(kernels: list[Kernel]) -> Kernel:
    """One kernel from those of disjoint sets of origins."""
    if len(kernels) == 1:
        return kernels[0]
    return Kernel(*(stacked(*parts) for parts in zip(*kernels, strict=True)))
