"""The measures of a kernel."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...model import (
    Accumulating,
    Count,
    Expression,
    FirstFailure,
    Mask,
    Mean,
    Points,
    System,
    TimeIn,
)
from ..arithmetic.arrays import Array, sum_by, total
from .kernel import Kernel, markov_kernel
from .longrun import Initial, LongRun, Passage, first_passage, long_run


@dataclass
class Analysis:
    """The measures of one kernel, in its own arithmetic. Each part is solved when first needed.

    ``kernel(stop)`` builds the kernel, with periods ending at a failure if ``stop`` is true.
    ``initial(stop)`` gives the start in the arithmetic of that kernel.
    """

    system: System
    kernel: Callable[[bool], Kernel]
    initial: Callable[[bool], Initial]

    @cached_property
    def long_run(self) -> LongRun:
        return long_run(self.kernel(False), len(self.system.states), self.initial(False))

    @cached_property
    def passage(self) -> Passage:
        return first_passage(self.kernel(True), self.system.is_failed, self.initial(True))

    def basic(self, measure: TimeIn | Count | FirstFailure) -> Array | None:
        """A measure that is not an expression. None stands for an infinite MTSF."""
        if isinstance(measure, FirstFailure):
            return None if self.passage.safe.any() else self.passage.mean()
        if isinstance(measure, TimeIn):
            return total(self.long_run.occupancy[measure.states])
        return self.long_run.count(measure.transitions)

    def outside(self, measure: TimeIn) -> Array:
        """The long-run fraction of time in all other states, to its own precision."""
        others = np.delete(np.arange(len(self.system.states)), measure.states)
        return total(self.long_run.occupancy[others])

    def shares(self, measure: Mean) -> Array:
        """The long-run fraction of time at each of the values of a mean."""
        return sum_by(self.long_run.occupancy, measure.row, len(measure.values))


def initial_of(system: System, table: Array, present: Mask) -> Initial:
    """The start, from a row for each distinct weight. Those that are not ``present`` are zero."""
    rows = system.weights.initial
    if not rows.size:
        return Initial(system.starts)
    return Initial(system.starts[present[rows]], table[rows[present[rows]]])


class ExactAnalysis(Analysis):
    """A Markov model at one point. ``number`` evaluates an expression to a fraction or a ball."""

    def __init__(self, system: System, point: Points, number: Callable[[Expression], Any]) -> None:
        present, row = system.check(point)[:, 0] > 0, system.weights.row
        table = np.array([*map(number, system.weights.expressions)], object)[:, None]
        live = np.flatnonzero(present[row])
        kernel = markov_kernel(system, np.arange(len(system.states)), live, table[row[live]])
        super().__init__(system, lambda _: kernel, lambda _: initial_of(system, table, present))
        self._number = number

    def value(self, measure: Accumulating | FirstFailure) -> Any:
        """A measure that is not an expression. An infinite MTSF is a float."""
        if isinstance(measure, Mean):
            return np.dot([*map(self._number, measure.values)], self.shares(measure)[:, 0])
        found = self.basic(measure)
        return math.inf if found is None else found[0]
