r"""The variance of the time to the first failure, for any model whose MTSF can be found.

The method is our own. Two copies of a system are joined by a *mark*: a move from the first to the
second at a very small rate $\epsilon$. For a time to failure $T$, the mean time in the second is

$$ E[T - (1 - e^{-\epsilon T})/\epsilon] \to \epsilon E[T^2]/2 \qquad (\epsilon \to 0). $$

A finite $\epsilon$ cuts the tail of $T$ near $1/\epsilon$, so the limit is checked, not assumed.
If the tail goes as $t^{-c}$, the cut costs a multiple of $\epsilon^{c - 2}$. Marks in a geometric
row then give differences in a geometric row: their sum is the limit (Aitken's extrapolation), and
the variance is infinite if they do not shrink.

The variance is then $E[T^2] - E[T]^2$. Where that cancels to nothing, the diagram is searched for
proof that $T$ is a fixed time, and the variance is otherwise withheld.
"""

import math
from collections.abc import Callable

import numpy as np

from ..model import Floats, Indices, Points, System, parse, quietly
from ..typeset.letters import normal
from .markov.kernel import CONTINUES, Kernel
from .transient.solver import SystemAtPoint

_STEP = 1e-20
"""The ratio of successive marks. A step this wide tells even a tail of t^-2.001 from t^-2."""
_MARKS = 1e-40 * _STEP ** np.arange(4)
"""The chances of a mark within one MTSF. The last two suffice unless the tail is heavy."""
_SAME = 1e-9
"""Differences whose ratio is this near to 1 do not shrink."""
_FAILED = -1

Times = Callable[[System, Points], Floats]
"""The time in each state until the first failure, and its error: (2, states, points)."""


def variance(
    system: System, points: Points, kernel: Kernel, mean: Floats, times: Times
) -> tuple[Floats, Floats]:
    """The variance and its error at each point. It is NaN if it has no digits.

    The ``kernel`` stops at a failure, and ``mean`` is the MTSF.
    """
    value, error = np.where(np.isinf(mean) | (mean == 0), mean, np.nan), np.zeros(len(mean))
    # Outside these bounds the square of the mean is no float.
    if (which := np.flatnonzero((mean > 1e-150) & (mean < 1e150))).size:
        value[which], error[which] = _by_marks(system, points.take(which), mean[which], times)
    for i in np.flatnonzero(np.isnan(value) & ~np.isnan(mean)).tolist():
        if _is_fixed(system, points.take(slice(i, i + 1)), kernel, i):
            value[i] = 0
    return value, error


def _by_marks(system: System, points: Points, mean: Floats, times: Times) -> tuple[Floats, Floats]:
    """The variance and its error, from the time in the second copy."""
    doubled, rate = _marked(system)
    size, step = len(system.states), 1 if system.discrete else 0
    smaller = 1e-40 if system.markov else 1  # with no quadrature, the marks can go further

    def shares(which: Indices, marks: Floats) -> Floats:
        """Each state's share of E[T²] / E[T]², and its error: (2, marks, states, points)."""
        some, unit = points.take(np.tile(which, len(marks))), mean[which]
        rates = marks[:, None] * smaller / np.maximum(unit, step)
        with_marks = Points(some.fixed, some.varied | {rate: rates.ravel()})
        found = times(doubled, with_marks)
        found[1] += 1e-300  # a share that is next to nothing need not converge
        marked = found[:, size:].reshape(2, size, *rates.shape).swapaxes(1, 2)
        return 2 * marked / unit / (rates * unit)[:, None]

    # Each state has a limit of its own, so that a heavy tail shows however rarely it is met.
    (before, last), (_, errors) = shares(np.arange(len(mean)), _MARKS[2:])
    cut = abs(last - before) > 2 * errors
    if (heavy := np.flatnonzero(cut.any(axis=0))).size:
        rows = np.zeros((2, *last.shape))
        rows[..., heavy] = shares(heavy, _MARKS[:2])[0]
        last[cut], errors[cut] = _limit(np.r_[rows, [before, last]][:, cut], errors[cut])
    ratio = last.sum(axis=0) - step / mean - 1  # in steps the time marked is T(T + 1)/2
    error = errors.sum(axis=0)
    with np.errstate(over="ignore"):
        found = ratio * mean**2
        known = (ratio > error) & (np.isfinite(found) | np.isinf(ratio))
        # The whole error must be passed for a value to count, and a tenth of it is stated.
        return np.where(known, found, np.nan), np.where(known, error / 10 * mean**2, 0)


def _limit(rows: Floats, error: Floats) -> tuple[Floats, Floats]:
    """The limit of four rows, whose last has an ``error``, and the error of that limit.

    If the last difference $d$ is $r$ times the one before, those to come add up to $dr/(1 - r)$.
    The limits from the first three rows and from the last three show how well that holds.
    """
    with np.errstate(all="ignore"):
        steps = np.diff(rows, axis=0)
        early, late = ratios = steps[1:] / steps[:-1]
        rough, fine = rows[2:] + steps[1:] * ratios / (1 - ratios)
        shrinking = ((ratios > 0) & (ratios < 1 - _SAME)).all(axis=0)
        # A ratio that falls, or is that of the marks, comes of a long time that does end.
        endless = (ratios >= 1 - _SAME).all(axis=0) & (steps[0] > 0)
        endless &= (late > 0.9 * early) & (late < 0.5 / _STEP)
        error = 10 * abs(fine - rough) + error / (1 - late)
    limit = np.select([shrinking, endless], [fine, np.inf], np.nan)
    return limit, np.where(shrinking, error, 0)


def _marked(system: System) -> tuple[System, str]:
    """The two copies, and the parameter that is the rate of the mark."""
    declared = system.written_out()
    tail = "_" * max(map(len, [*system.scope.declared, *system.measures]))  # no name has it
    rate = "mark" + tail

    def both(states: list[str]) -> list[str]:
        return [copy + state for copy in "ab" for state in states]

    moves = declared["transitions"]
    if system.discrete:  # rounded probabilities have been scaled, and the mark must not be
        for move, row in zip(moves, system.weights.row, strict=True):
            kind, number = system.weights.expressions[row].steps[-1]
            if kind == "number":
                move["probability"] = number
    driving = {normal(str(move.get("clock"))) for move in moves}  # in a member, one may be idle
    clocks = {name: clock for name, clock in declared["clocks"].items() if name in driving}
    for name, clock in clocks.items():
        if system.clocks[name].paused_in:
            clock["paused_in"] = both(clock["paused_in"])
    copies = [
        move | {end: copy + str(move[end]) for end in ("from", "to")}
        for copy in "ab"
        for move in moves
    ]
    initial = declared["initial"]
    chances = initial if isinstance(initial, dict) else {initial: 1}
    declared["parameters"][rate] = 0
    declared |= {key: both(declared[key]) for key in ("states", "up", "failed")} | {
        "clocks": clocks,
        "initial": {"a" + state: chance for state, chance in chances.items()},
        "transitions": copies + [("a" + state, "b" + state, rate) for state in system.states],
        # A parameter that nothing uses would be an error.
        "measures": {f"kept{tail}{name}": name for name in system.scope.declared},
    }
    with quietly():
        return System(**declared), rate


def _is_fixed(system: System, point: Points, kernel: Kernel, column: int) -> bool:
    """Whether every path to a failure takes the same time, so that the variance is exactly 0.

    That is so if each regeneration state is entered at only one time, with all the failed states
    counted as one. The ``kernel`` has the point in one ``column``.
    """
    _, weights, _, laws, start = SystemAtPoint.at(system, point)
    fixed = {clock: law.low for clock, (law,) in laws.items() if law.low == law.high}

    def duration(state: int, row: np.intp) -> float:
        """The length of a period from a state to a row of the kernel, or NaN if that is random."""
        own = kernel.transition[kernel.origin == state]
        stays = kernel.stay_origin == state
        if system.discrete:
            # The probability of staying is an expression, since floats would round a small one off.
            stay = parse(1)
            for weight in system.weights.row[own]:
                stay = stay.joined("-", system.weights.expressions[weight])
            return 1 if point.evaluate(stay) <= 0 else math.nan
        if not system.paused[kernel.stay_state[stays]].any():
            return fixed.get(system.weights.clock[kernel.transition[row]], math.nan)
        # Pauses lengthen it, so nothing in it may be left to chance.
        certain = fixed.keys() >= set(system.weights.clock[own]) and (weights[own] == 1).all()
        return kernel.time[stays, column].sum() if certain else math.nan

    merged = np.where(system.is_failed, _FAILED, np.arange(len(start)))
    entered = dict.fromkeys(merged[start > 0], 0.0)
    states = list(entered)
    for state in states:
        for row in np.flatnonzero((kernel.origin == state) & (kernel.destination != CONTINUES)):
            target = merged[kernel.destination[row]]
            time = entered[state] + duration(state, row)
            if target not in entered:
                states.append(target)
            if not math.isclose(entered.setdefault(target, time), time, rel_tol=1e-14):
                return False
    return _FAILED in entered
