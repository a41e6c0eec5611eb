"""What a solver over time starts from and gives, and what floats lose of a small result.

`ChainSolver` and `ClockSolver` are each made from a `SystemAtPoint` and ``stop``. With ``stop``, a
failed state is never left, and nothing fires there. The failed states may then be merged, so a
reward must earn the same in all of them. Each has two methods, which return a `Found`.

- ``states(times)`` gives a column per state, and one error per time, which holds for any set of
  states.
- ``earned(times, rewards, total)`` gives a column per reward: what is earned per unit time at t, or
  in the step that follows t. With ``total`` it is what is earned over (0, t], or in the first t
  steps. No reward is negative, so a small result can keep its own digits.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ...model import Floats, Mask, Points, Reward, System, adjacency
from ..clocks.periods import Laws, can_win, laws_at

UNDERFLOW = 1e-320
"""The absolute error that the range of floats leaves in any value. They end at 5e-324."""
UNFOLLOWED = 1e-299
"""The same under general clocks, whose tails are followed down to 1e-300."""


class Found(NamedTuple):
    """A row per time. ``error`` bounds the absolute error; a value that is refused is NaN."""

    value: Floats
    error: Floats


class SystemAtPoint(NamedTuple):
    """A system at one point.

    Each transition has one of the ``weights``, and is ``live`` if it can fire. Each general clock
    has one of the ``laws``, and ``start`` has the probability of each state at time 0.
    """

    system: System
    weights: Floats
    live: Mask
    laws: Laws
    start: Floats

    @staticmethod
    def at(system: System, point: Points) -> "SystemAtPoint":
        table, laws = system.check(point)[:, 0], laws_at(system, point)
        weights, start = table[system.weights.row], np.zeros(len(system.states))
        start[system.starts] = table[system.weights.initial] if system.weights.initial.size else 1
        return SystemAtPoint(
            system, weights, (weights > 0) & can_win(system, laws, 1)[:, 0], laws, start
        )


def stay_error(setting: SystemAtPoint) -> float:
    """The relative error of the least probability of staying a step, which is 1 less the exits.

    That difference is off by a rounding of 2e-16. Below 1e-14, it is taken to stand for 0.
    """
    system = setting.system
    if not system.discrete:
        return 0
    stays = 1 - np.bincount(system.source, setting.weights * (system.source != system.target))
    return float(2e-16 / stays[stays > 1e-14].min(initial=1))


def may_be_positive(
    setting: SystemAtPoint, stop: bool, times: Floats, reward: Reward, total: bool
) -> Mask:
    """At which times a reward is positive on paper, as far as the diagram and the laws show.

    It cannot be before the end of the shortest path to a state or a transition that earns. The
    length of a transition is the least time that it can take.
    """
    system, weights, live, laws, start = setting
    live = live & ~(stop & system.is_failed[system.source])
    source, target, clock = system.source[live], system.target[live], system.weights.clock[live]
    # By the number of the clock, with the last for a rate. A length of 0 would be no link at all.
    least = np.full(len(system.clocks) + 1, float(system.discrete))
    least[[*laws]] = [law.low for (law,) in laws.values()]
    lengths = np.r_[least[clock], 0 * clock] + 5e-324
    # Each transition is a node, after the states, so that parallel ones are not added up.
    earns = np.r_[reward.state, reward.firing[live]] > 0
    firing = np.arange(len(start), len(earns))
    links = adjacency(len(earns), np.r_[source, firing], np.r_[firing, target], lengths)
    earliest = dijkstra(links, indices=np.flatnonzero(start), min_only=True)[earns].min(
        initial=np.inf
    )
    if system.discrete:
        # No path of t steps is less likely than the least chance to the power t. Three more
        # factors allow for the start and for the reward.
        chances = np.r_[weights[live], 1 - np.bincount(source, weights[live]), start, *reward]
        may_underflow = (times + 3) * np.log(chances[chances > 0].min()) < np.log(UNDERFLOW)
        return (times >= earliest) & may_underflow
    # A state that is left after a bounded time can be empty later on.
    passing = reward.firing.any() or reward.state[source].any()
    bounded = any(law.high < np.inf for number, (law,) in laws.items() if number in clock)
    return (times > earliest) & (total or not (passing and bounded))
