"""A Markov chain over time."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from ...model.rewards import Reward
from ...model.values import Floats
from ..markov.flow import Flow
from .course import Found, Setting


class ChainCourse:
    """The `Course` of a model with no general clock."""

    def __init__(self, setting: Setting, stop: bool) -> None:
        system, size = setting.system, len(setting.start)
        self._system, self._start = system, setting.start
        self._weights = setting.weights * ~(stop & system.is_failed[system.source])
        moves = csr_array((self._weights, (system.source, system.target)), (size, size))
        self._flow = Flow(moves.toarray(), system.discrete)

    def states(self, times: Floats) -> Found:
        return Found(self._flow.at(self._start[None], times)[0][:, 0], np.full(len(times), 1e-11))

    def _earned(self, part: int, times: Floats, rewards: Sequence[Reward]) -> Found:
        rates = np.transpose([reward.rates(self._system, self._weights) for reward in rewards])
        value = self._flow.at(self._start[None], times)[part][:, 0] @ rates
        return Found(value, 1e-11 * value)

    def at(self, times: Floats, rewards: Sequence[Reward]) -> Found:
        return self._earned(0, times, rewards)

    def total(self, times: Floats, rewards: Sequence[Reward]) -> Found:
        return self._earned(1, times, rewards)
