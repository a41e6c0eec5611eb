"""A model with general clocks over time."""

from collections.abc import Sequence

import numpy as np

from ...model.errors import Unsupported
from ...model.rewards import Reward
from ...model.values import Floats
from .course import Found, Setting
from .inversion import Inversion


class ClockCourse:
    """The `Course` of a model with general clocks."""

    def __init__(self, setting: Setting, stop: bool) -> None:
        self._start, self._inversion = setting.start, Inversion(*setting[:4], stop)

    def states(self, times: Floats) -> Found:
        pairs = [self._inversion.at(t) if t else (self._start, 0) for t in times]
        value = np.reshape([p for p, _ in pairs], (-1, len(self._start)))
        return Found(value, np.array([error for _, error in pairs], float))

    def at(self, times: Floats, rewards: Sequence[Reward]) -> Found:
        if any(reward.firing.any() for reward in rewards):
            raise Unsupported("counts over time need a Markov model; use simulate")
        value, error = self.states(times)
        earned = np.transpose([reward.state for reward in rewards])
        return Found(value @ earned, np.outer(error, earned.max(axis=0)))

    def total(self, times: Floats, rewards: Sequence[Reward]) -> Found:
        raise Unsupported("totals need a Markov model; use simulate")
