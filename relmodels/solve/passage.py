r"""What accumulates until the first failure.

Let $m_j$ be the mean time in state $j$ before the failure, and $n_k$ the mean number of firings of
transition $k$. A reward that earns $r_j$ per unit time and $c_k$ per firing adds up to
$\sum_j m_j r_j + \sum_k n_k c_k$.
"""

import numpy as np

from ..model import Expression, Floats, Indices, Points, Reward, System, reward
from .arithmetic.arrays import plus, times, total
from .arithmetic.wide import Wide
from .markov.longrun import Passage


def before_failure(system: System, passage: Passage, points: Points, subject: Expression) -> Floats:
    """A linear expression of measures, added up until the first failure: its gains and its losses.

    The result has the shape (2, points). A value is NaN if it is beyond the range of floats.
    """
    kernel, periods, time = passage.totals()
    firings = times(periods[kernel.origin], kernel.firings)
    lasting_states = kernel.stay_state[passage.safe[kernel.stay_origin]]
    lasting_transitions = kernel.transition[passage.safe[kernel.origin]]

    def earned(part: Reward, which: Indices) -> Floats:
        # Where the system may stay for ever, whatever it earns adds up without end.
        if part.state[lasting_states].any() or part.firing[lasting_transitions].any():
            return np.full(len(which), np.inf)
        in_states = total(times(time[:, which], part.state[:, None]))
        at_firings = total(times(firings[:, which], part.firing[kernel.transition, None]))
        return Wide.of(plus(in_states, at_firings)).where_in_range()

    found = np.zeros((2, points.count))
    for which in points.alike(system.measures.inputs(subject)).values():
        parts = reward(system, subject, points.take(which[:1])).parts()
        found[:, which] = [earned(part, which) for part in parts]
    return found
