"""The measures of a kernel."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ...model.measures import Count, FirstFailure, TimeIn
from ...model.system import System
from ...model.values import Mask
from ..arithmetic.arrays import Array, total
from .kernel import Kernel, markov_kernel
from .longrun import LongRun, first_passage, long_run


class Analysis:
    """The measures of one kernel, in its own arithmetic. Each part is solved when first needed.

    ``kernel(stop)`` builds the kernel, with periods ending at a failure if ``stop`` is true.
    """

    def __init__(self, system: System, kernel: Callable[[bool], Kernel]) -> None:
        self.system = system
        self.kernel = kernel

    @cached_property
    def long_run(self) -> LongRun:
        return long_run(self.kernel(False), len(self.system.states), self.system.start)

    def basic(self, measure: TimeIn | Count | FirstFailure) -> Array | None:
        """A measure that is not an expression. None stands for an infinite MTSF."""
        if isinstance(measure, FirstFailure):
            return first_passage(self.kernel(True), self.system.is_failed, self.system.start)
        if isinstance(measure, TimeIn):
            return total(self.long_run.occupancy[measure.states])
        return self.long_run.count(measure.transitions)


def markov_analysis(system: System, weights: Sequence[Any], present: Mask) -> Analysis:
    """Of a Markov model, from a number of any kind for each distinct weight that is ``present``."""
    live = np.flatnonzero(present[system.weights.row])
    rates = np.array(weights, object)[system.weights.row[live]][:, None]
    kernel = markov_kernel(system, np.arange(len(system.states)), live, rates)
    return Analysis(system, lambda stop: kernel)
