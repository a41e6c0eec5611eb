"""A linear expression of measures as what it earns: in each state, and at each transition."""

from typing import NamedTuple

import numpy as np

from .errors import ModelError
from .expression import Expression
from .measures import Count, TimeIn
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
        """What each state of a Markov model earns, its exits at these ``weights`` included."""
        return self.state + np.bincount(system.source, self.firing * weights, len(self.state))


def in_states(system: System, values: np.ndarray) -> Reward:
    """A reward for time alone."""
    return Reward(values.astype(float), np.zeros(len(system.source)))


def reward(system: System, subject: Expression, point: Points) -> Reward:
    """The expression is evaluated with each measure at 0 or 1, so what cancels is exactly zero."""
    linear = system.measures.written_out(subject)
    system.scope.require(point, [linear])
    used = {name: system.measures[name] for name in linear.names if name in system.measures}
    fixed = {name: point.value(name, 0) for name in linear.names if name not in used}

    def values(expression: Expression, size: int, sets: dict[str, np.ndarray]) -> Floats:
        member = np.zeros((len(used) + 1, size))
        for row, name in zip(member, used, strict=False):
            row[sets.get(name, [])] = 1
        kinds, kind = np.unique(member, axis=1, return_inverse=True)
        lumps = Points(fixed, dict(zip(used, kinds, strict=False)))
        return np.broadcast_to(lumps.evaluate(expression), kinds.shape[1:])[kind.ravel()]

    times = {name: m.states for name, m in used.items() if isinstance(m, TimeIn)}
    counts = {name: m.transitions for name, m in used.items() if isinstance(m, Count)}
    found = in_states(system, values(linear, len(system.states), times))
    if counts:
        zero = Expression("0", (("number", 0),))
        constant = linear.substitute(dict.fromkeys(used, zero))
        rest = Expression(linear.text, (*linear.steps, *constant.steps, ("binary", "-")))
        found = found._replace(firing=values(rest, len(system.source), counts))
    if not all(np.isfinite(part).all() for part in found):
        raise ModelError(f"{subject.text} is undefined{point.describe(fixed, 0)}")
    return found
