"""What accumulates until the first failure, and the second moment of the time that it takes."""

import warnings

import numpy as np

from ..model.expression import Expression
from ..model.rewards import Reward, reward
from ..model.system import System
from ..model.values import Floats, Points
from ..typeset.letters import normal
from .arithmetic.wide import floats_of
from .markov.longrun import Passage
from .transient.functions import alike

MARK = 1e-100
"""So small a rate that a passage is all but never marked."""


def before_failure(system: System, passage: Passage, points: Points, subject: Expression) -> Floats:
    """The mean of a linear expression of measures, added up until the first failure."""
    kernel, periods, occupancy = passage.totals()
    time, firings = floats_of(occupancy), floats_of(periods[kernel.origin]) * kernel.firings
    # Where the system may stay for ever, whatever it earns adds up without end.
    for_ever = (
        kernel.stay_state[passage.safe[kernel.stay_origin]],
        kernel.transition[passage.safe[kernel.origin]],
    )

    def earned(part: Reward, which: np.ndarray) -> Floats:
        if part.state[for_ever[0]].any() or part.firing[for_ever[1]].any():
            return np.full(len(which), np.inf)
        return part.state @ time[:, which] + part.firing[kernel.transition] @ firings[:, which]

    found = np.zeros(points.count)
    for _, which in alike(points, system.measures.inputs(subject)):
        gains, losses = reward(system, subject, points.take(which[:1])).parts()
        with np.errstate(invalid="ignore"):
            found[which] = earned(gains, which) - earned(losses, which)
    return found


def marked(system: System) -> System:
    """Two copies of a system, with a move from the first to the second at the rate `MARK`.

    By time t it is in the second with the chance t times that rate. So its time there before a
    failure, the measure ``marked_``, is the rate times half the second moment of the time to
    failure. Any model whose MTSF can be found thus has its variance.
    """
    declared = system.written_out()

    def both(states: list[str]) -> list[str]:
        return [copy + state for copy in "ab" for state in states]

    moves = [
        move | {end: copy + str(move[end]) for end in ("from", "to")}
        for copy in "ab"
        for move in declared["transitions"]
    ]
    initial = declared["initial"]
    chances = initial if isinstance(initial, dict) else {initial: 1}
    driving = {normal(str(move.get("clock"))) for move in moves}  # in a member, one may be idle
    clocks = {
        name: clock | {"paused_in": both(clock["paused_in"])}
        if system.clocks[name].paused_in
        else clock
        for name, clock in declared["clocks"].items()
        if name in driving
    }
    keep = {f"{name}_kept_": name for name in system.scope.declared}  # or they may fall out of use
    declared |= {key: both(list(declared[key])) for key in ("states", "up", "failed")}
    declared["initial"] = {"a" + state: chance for state, chance in chances.items()}
    declared["transitions"] = moves + [("a" + s, "b" + s, MARK) for s in system.states]
    declared["measures"] = keep | {"marked_": {"time_in": ["b" + s for s in system.states]}}
    declared["clocks"] = clocks
    with warnings.catch_warnings(action="ignore"):
        return System(**declared)
