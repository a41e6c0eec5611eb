"""Where a chain is after an exponential time: one elimination, and then a solve per start.

The time ends by a move from every state to one more state. The chances sought are that move's
rate times the mean time in each state before it, which `blocks` finds without subtraction.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from ...model.values import Floats
from .blocks import Plan


class Resolvent:
    """Of the rates between distinct states. The order of elimination serves for every mean time."""

    def __init__(self, moves: csr_array) -> None:
        size, listed = moves.shape[0], moves.tocoo()
        source, target = np.r_[listed.row, np.arange(size)], np.r_[listed.col, np.full(size, size)]
        self._rates, self._plan = listed.data, Plan(size + 1, source, target, size)
        rows, columns, removed = np.transpose(
            [(len(f.rows), len(f.columns), f.removed) for f in self._plan.fronts]
        )
        self.factor_cost = float((rows * columns * (6e-9 + 4e-11 * removed) + 5e-4).sum())
        self.solve_cost = float((6e-10 * removed * (rows + columns) + 8e-6).sum())

    def after(self, mean: float) -> Callable[[Floats], Floats]:
        """The product of a row with $(I - hQ)^{-1}$, where $h$ is the ``mean``."""
        position = self._plan.position[:-1]
        weights = np.r_[self._rates * mean, np.ones(len(position))]
        panels = [
            panel._replace(onward=panel.onward.copy())  # a view would keep its whole block
            for panel in self._plan.panels(weights, wide=False)
        ]

        def solve(start: Floats) -> Floats:
            x = np.zeros(len(position) + 1)
            x[position] = start
            for group, _, after, times, _, onward in panels:
                x[group] = spent = x[group] @ times
                x[after] += spent @ onward
            for group, before, _, _, visits, _ in reversed(panels):
                x[group] += x[before] @ visits
            return x[position]

        return solve
