"""Slips of bookkeeping: in the columns, the parameters and the sums over states, and rounding.

These have no fitted number. Some have a freedom of a fraction of a digit, so that among causes with
the same values the plainer slip is named first. Those fractions are matters of judgement, here and
in `edits`.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import combinations, product
from operator import methodcaller

import numpy as np

from ...model import Count, Floats, System, TimeIn, listing
from ...solve.arithmetic.wide import floats_of
from ...solve.markov.kernel import CONTINUES
from ...solve.numeric import Batch
from .evidence import BIT
from .trial import Cause, Columns, Trial, solved

MAX_STATES = 60
"""Slips about single states are tried in models up to this size. Each state costs solutions."""
MAX_SYMBOLS = 16
"""So many names are tried in each other's place. The pairs grow with the square of it."""
_OFF_BY_ONE = {-1: "less", 1: "more"}
_DECIMALS = range(2, 7)
"""The places that a calculation by hand might keep."""


def of_columns(trial: Trial, kinds: list[str]) -> Iterator[Cause]:
    """The columns of some ``kinds`` hold something other than their headers say."""
    measures = trial.system.measures
    if trial.system.discrete:
        for step, word in _OFF_BY_ONE.items():
            text = f"the MTSF is one step {word} than the mean number of steps to failure"
            yield Cause(text, columns={"mtsf": f"mtsf + {step}"}, key="column mtsf")
    plain = [kind for kind in kinds if kind in trial.kinds]  # not over time
    for a, b in combinations(plain, 2):
        yield Cause(f"the columns {a} and {b} are swapped", columns={a: b, b: a})
    for name in kinds:
        for other in measures:
            if name in plain and other != name:
                text = f"the column {name} holds {other}"
                yield Cause(text, BIT, columns={name: other}, key=f"column {name}")
        mine = [text for text, kind in trial.kinds.items() if kind == name]
        if isinstance(measures.get(name), TimeIn) or name not in plain:
            columns = {text: f"1 - ({text})" for text in mine}
            yield Cause(f"the column {name} holds 1 - {name}", columns=columns)
        if name == "reliability(t)":
            columns = {text: text.replace("reliability(", "at(availability, ") for text in mine}
            yield Cause("the column R(t) holds the point availability A(t)", columns=columns)
        for factor in ("-1", "10", "100", "1000", "0.1", "0.01", "0.001"):
            columns = {text: f"{factor}*({text})" for text in mine}
            yield Cause(f"the column {name} is multiplied by {factor}", 0.5, columns=columns)


def of_parameters(trial: Trial) -> Iterator[Cause]:
    """A parameter is misread wherever it stands."""
    sizes = trial.system.sizes
    names = [name for name in trial.parameters if name not in sizes][:MAX_SYMBOLS]
    for name, (step, word) in product(sizes, _OFF_BY_ONE.items()):
        yield Cause(
            f"{name} is 1 {word} than the printed value", 0, {name: f"{name} + {step}"}, name
        )
    moving = {name for expression in trial.system.dynamics for name in expression.names}
    for name in names:
        if name in moving:
            text = f"1/{name} is used for {name}: a mean for a rate, or a rate for a mean"
            yield Cause(text, 0, {name: f"1/{name}"}, name)
            if not (trial.parameters[name] > 1).any():
                yield Cause(f"1 - {name} is used for {name}", 0, {name: f"1 - {name}"}, name)
    for a, b in combinations(names, 2):
        if (a in moving) == (b in moving):  # nobody takes a price for a rate
            yield Cause(f"{a} and {b} are swapped", BIT, {a: b, b: a})
            yield from (Cause(f"{y} is used for {x}", BIT, {x: y}, x) for x, y in ((a, b), (b, a)))


def of_states(trial: Trial) -> Iterator[Cause]:
    """A state is on the wrong side of a measure of time, or its time enters a sum wrongly."""
    system = trial.system
    members = [member for member in trial.members if len(member.states) <= MAX_STATES]
    owners = {state: member for member in members for state in member.states}
    for state, member in list(owners.items())[:MAX_STATES]:
        i = member.states.index(state)
        yield Cause(f"the time in {state} is left out", measures=partial(_without, state, ""))
        for name, inside in _times_in(member).items():
            yield _miscounted(f"{state} is", 0, name, [state], i not in inside)
        if not system.markov:
            text = f"μ is used for μ' of {state} in the long run"
            yield Cause(text, measures=partial(_without, state, None))
        for k in np.unique(member.source[member.target == i]):
            before = member.states[k]
            text = f"the probability of {state} lacks a factor, and is that of {before}"
            yield Cause(text, measures=partial(_without, state, before))
            text = f"the term of {state} in the MTSF's numerator lacks p({before} -> {state})"
            yield Cause(text, BIT, measures=partial(_lost_chance, before, state))
    for some in reduced(system):
        yield _miscounted(f"{listing(some)} are", 0.5, "availability", some, False)
    if len({state for member in members for state in member.failed}) > 1:
        for name, counted in product(_times_in(system), (True, False)):
            yield _miscounted("the failed states are", 0.2, name, (), counted)


def reduced(system: System) -> list[Sequence[str]]:
    """Two or three of the first eight working states, as those of reduced capacity may be."""
    return [some for count in (2, 3) for some in combinations(system.up[1:8], count)]


def _times_in(system: System) -> dict[str, list[int]]:
    """The measures that are fractions of time, each with the numbers of its states."""
    return {k: m.states.tolist() for k, m in system.measures.items() if isinstance(m, TimeIn)}


def _miscounted(
    subject: str, freedom: float, name: str, states: Sequence[str], counted: bool
) -> Cause:
    """A fraction of time with or without some states. If none is named, those are the failed."""

    def measures(batch: Batch) -> Columns:
        system = batch.system
        inside = np.isin(range(len(system.states)), _times_in(system)[name])
        inside[np.isin(system.states, states or system.failed)] = counted
        return {name: inside @ floats_of(batch.analysis.long_run.occupancy)}

    return Cause(
        f"{subject} {'' if counted else 'not '}counted in {name}", freedom, measures=measures
    )


def _without(state: str, other: str | None, batch: Batch) -> Columns:
    r"""The long-run measures, if a fraction p of the time is missing from their denominator.

    A measure m becomes m/(1 - p), or (m - p)/(1 - p) if it counts the state. Here p is the time in
    the state, less that in an ``other`` which stands in its place.

    With None, p is the rest of the periods that start in the state, and no numerator loses it. The
    denominator has the sojourn time $\mu_i$ for $\mu'_i$, the time to the next regeneration.
    """
    names, found = np.array(batch.system.states), {}
    kernel, periods, _ = batch.analysis.long_run
    place, origin = names[kernel.stay_state], names[kernel.stay_origin]
    lost = (place == state) * 1 - (place == other)
    if other is None:
        lost = (origin == state) & (place != state)
    p = lost @ (floats_of(periods)[kernel.stay_origin] * kernel.time)
    for name, measure in batch.system.measures.items():
        if isinstance(measure, TimeIn | Count):
            counts = (
                other is not None and isinstance(measure, TimeIn) and state in names[measure.states]
            )
            found[name] = (solved(batch, name) - counts * p) / (1 - p)
    return found


def _lost_chance(before: str, state: str, batch: Batch) -> Columns:
    r"""The MTSF, if the term of one state in its numerator lacks the factor $p_{ij}$.

    That term, as in $p_{02} \mu_2 / D$, is the time in the periods that start in the state.
    """
    names = np.array(batch.system.states)
    p, m, _ = _kernel(batch, True)
    m[names == state] /= p[names == before][:, names == state].sum((0, 1))
    return {"mtsf": _totals(batch.system, True, p, m).sum(axis=0)}


def roundings(trial: Trial) -> Iterator[Cause]:
    """The measures inside an expression, the state probabilities or the kernel were rounded."""
    for n in _DECIMALS:
        for change, way in (
            (methodcaller("round", n), f"rounded to {n} decimals"),
            (partial(_significant, n), f"rounded to {n} significant digits"),
            (partial(_cut, n), f"cut off at {n} decimals"),
        ):
            text = f"the measures were {way} before they were combined"
            yield Cause(text, inputs=change, key="inputs")
        if any(len(member.states) > MAX_STATES for member in trial.members):
            continue
        text = f"the state probabilities were rounded to {n} decimals"
        yield Cause(text, measures=partial(_from_states, n), key="states")
        for times, scaled in product((False, True), repeat=2):
            also = " and mean sojourn times" if times else ""
            text = f"the kernel's transition probabilities{also} were rounded to {n} decimals"
            yield Cause(text, measures=partial(_from_kernel, n, times, scaled), key="kernel")


def _significant(digits: int, values: Floats) -> Floats:
    return np.array([float(f"{x:.{digits}g}") for x in np.ravel(values)])


def _cut(decimals: int, values: Floats) -> Floats:
    return np.trunc(values * 10**decimals) / 10**decimals


def _from_states(decimals: int, batch: Batch) -> Columns:
    shares = floats_of(batch.analysis.long_run.occupancy).round(decimals)
    return {name: shares[states].sum(axis=0) for name, states in _times_in(batch.system).items()}


def _kernel(batch: Batch, stop: bool) -> tuple[Floats, ...]:
    """The kernel as papers give it, with a last axis for the points, and ``stop`` at a failure.

    For a regeneration period that starts in state $i$, $p_{ij}$ is the chance that the next starts
    in $j$, $m_{ij}$ its mean time in $j$, and $n_{ik}$ its mean firings of transition $k$.
    """
    system, kernel = batch.system, batch.analysis.kernel(stop)
    size, count = len(system.states), batch.points.count
    p, m = np.zeros((2, size, size, count))
    n = np.zeros((size, len(system.source), count))
    ends = kernel.destination != CONTINUES
    if system.markov:  # a step that stays in its state ends no period
        ends &= kernel.destination != kernel.origin
    np.add.at(p, (kernel.origin[ends], kernel.destination[ends]), kernel.firings[ends])
    np.add.at(m, (kernel.stay_origin, kernel.stay_state), kernel.time)
    np.add.at(n, (kernel.origin, kernel.transition), kernel.firings)
    total = p.sum(axis=1, keepdims=True)
    return tuple(np.where(total > 0, entries / total, 0) for entries in (p, m, n))


def _totals(system: System, stop: bool, p: Floats, amounts: Floats) -> Floats:
    """What some ``amounts`` per period add up to: until a failure if ``stop``, or else a return.

    Set to 0 the columns of $p$ for the failed states, or for the initial state. The row of
    $(I - p)^{-1}$ for the initial state then counts the periods from each state.
    """
    p[:, system.is_failed if stop else system.start] = 0
    visits = np.linalg.pinv(np.eye(len(p)) - np.moveaxis(p, 2, 0))[:, system.start]
    return np.einsum("pi,ijp->jp", visits, amounts)


def _from_kernel(decimals: int, times: bool, scaled: bool, batch: Batch) -> Columns:
    """The measures as a calculation by hand finds them, from a rounded `_kernel`.

    The $p$ and $n$ are rounded, and with ``times`` the $m$ too. The rows of $p$ may then be
    ``scaled`` to sum to 1 again. The MTSF is the total time until a failure. By the renewal-reward
    theorem, a long-run measure is a total until the first return, divided by the time until then.
    """
    system = batch.system

    def totals(stop: bool) -> tuple[Floats, Floats]:
        p, m, n = _kernel(batch, stop)
        p, n = p.round(decimals), n.round(decimals)
        if times:
            m = m.round(decimals)
        if scaled:
            p = np.nan_to_num(p / p.sum(axis=1, keepdims=True))
        return _totals(system, stop, p, m), _totals(system, stop, p, n)

    spent, fired = totals(False)
    parts = {name: spent[states] for name, states in _times_in(system).items()}
    for name, measure in system.measures.items():
        if isinstance(measure, Count):
            parts[name] = fired[measure.transitions]
    return {
        "mtsf": totals(True)[0].sum(axis=0),
        **{name: part.sum(axis=0) / spent.sum(axis=0) for name, part in parts.items()},
    }
