"""What floats lose of a small value, and whether a 0 is exact or stands for such a value."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from ...model.rewards import Reward
from ...model.values import Floats, Mask
from .course import Setting

_UNDERFLOW = 1e-320
_UNFOLLOWED = 1e-299
"""The tails of clocks are followed down to 1e-300."""


def least_known(setting: Setting) -> float:
    """The absolute error that the range of floats leaves in any value."""
    return _UNDERFLOW if setting.system.markov else _UNFOLLOWED


def stay_error(setting: Setting) -> float:
    """The relative error of the least chance of staying a step, which is 1 less the exits."""
    system = setting.system
    if not system.discrete:
        return 0
    stays = 1 - np.bincount(system.source, setting.weights * (system.source != system.target))
    return float(2e-16 / stays[stays > 1e-14].min(initial=1))


def may_be_positive(
    setting: Setting, stop: bool, times: Floats, reward: Reward, total: bool
) -> Mask:
    """At which times a reward is positive on paper, as far as the diagram and the laws show."""
    system, weights, live, laws, start = setting
    live = live & ~(stop & system.is_failed[system.source])
    source, target, clock = system.source[live], system.target[live], system.weights.clock[live]
    # The least time that each move takes, by the number of its clock. The last is for a rate.
    least = np.zeros(len(system.clocks) + 1) + system.discrete
    least[[*laws]] = [law.low for (law,) in laws.values()]
    # Of parallel moves the quickest counts. SciPy would add them up, and take a 0 as no move.
    order = np.argsort(least[clock], kind="stable")
    first = order[np.unique((source * len(start) + target)[order], return_index=True)[1]]
    moves = csr_array(
        (least[clock[first]] + 5e-324, (source[first], target[first])), (len(start),) * 2
    )
    entered = dijkstra(moves, indices=np.flatnonzero(start), min_only=True)
    earliest = min(
        entered[reward.state > 0].min(initial=np.inf),
        (entered[source] + least[clock])[reward.firing[live] > 0].min(initial=np.inf),
    )
    if system.discrete:
        # No path of t steps is less likely than the least chance to the power t.
        chances = np.r_[weights[live], 1 - np.bincount(source, weights[live]), start, *reward]
        return (times >= earliest) & (
            (times + 3) * np.log(chances[chances > 0].min()) < np.log(_UNDERFLOW)
        )
    # A state that is left after a bounded time can be empty later on.
    passing = reward.firing.any() or reward.state[source].any()
    bounded = any(law.high < np.inf for number, (law,) in laws.items() if number in clock)
    return (times > earliest) & (total or not (passing and bounded))
