"""A linear expression of measures as what it earns: in each state, and at each transition."""

from typing import NamedTuple

import numpy as np

from .errors import ModelError
from .expressions.expression import Expression, parse
from .expressions.rows import once_each
from .measures import Count, Mean, TimeIn
from .system import System
from .values import Floats, Points


class Reward(NamedTuple):
    """Per unit time (or per step) in each ``state``, and per ``firing`` of each transition."""

    state: Floats
    firing: Floats

    def parts(self) -> tuple["Reward", "Reward"]:
        """The gains and the losses, neither of them negative."""
        gains, losses = (Reward(*(np.maximum(sign * x, 0) for x in self)) for sign in (1, -1))
        return gains, losses

    def rates(self, system: System, weights: Floats) -> Floats:
        """What each state of a Markov model earns, its exits at these ``weights`` included.

        That is r_i + sum_k c_k w_k, over the transitions k that leave state i.
        """
        return self.state + np.bincount(system.source, self.firing * weights, len(self.state))


def in_states(system: System, values: np.ndarray) -> Reward:
    """A reward for time alone."""
    return Reward(values.astype(float), np.zeros(len(system.source)))


def basic_reward(system: System, name: str, point: Points) -> Reward:
    """What a measure of time, a mean or a count earns."""
    measure, found = system.measures[name], in_states(system, np.zeros(len(system.states)))
    if isinstance(measure, TimeIn):
        found.state[measure.states] = 1
    elif isinstance(measure, Mean):
        found.state[:] = measure.table(point, system.graph)[measure.row, 0]
    elif isinstance(measure, Count):
        found.firing[measure.transitions] = 1
    return found


def reward(system: System, subject: Expression, point: Points) -> Reward:
    """What f(m_1, m_2, ...) earns, where f is linear but for a constant term.

    If measure m_k earns r_k in a state and c_k at a firing, then f earns f(r_1, r_2, ...) and
    f(c_1, c_2, ...) - f(0, 0, ...). These are evaluated as expressions, so what cancels is zero.
    """
    linear = system.measures.written_out(subject)
    system.scope.require(point, [linear])
    used = {k: basic_reward(system, k, point) for k in linear.names if k in system.measures}
    fixed = point.at(0, linear.names)
    found = in_states(system, np.zeros(len(system.states)))
    found.state[:] = once_each(linear, fixed, {k: each.state for k, each in used.items()})
    if any(isinstance(system.measures[name], Count) for name in used):
        rest = linear.joined("-", linear.substitute(dict.fromkeys(used, parse(0))))
        found.firing[:] = once_each(rest, fixed, {k: each.firing for k, each in used.items()})
    if not all(np.isfinite(part).all() for part in found):
        raise ModelError(f"{subject.text} is undefined{point.describe(fixed, 0)}")
    return found
