"""Reliability, point availability and state probabilities at given times."""

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array, diags_array

from ...model.errors import Unsupported, listing
from ...model.system import System
from ...model.times import checked_times
from ...model.values import Floats, Mask, Values
from ..clocks.periods import can_win, laws_at
from ..markov.flow import Flow
from ..results import ByState
from .inversion import Inversion

if TYPE_CHECKING:
    import pandas as pd

_DENSE = 1000
"""States up to which any horizon is cheap."""
_MOST_WORK = 5e9
"""Steps times transitions, for a larger chain."""
_WORST = 0.05


@dataclass(frozen=True, eq=False)
class Transient:
    """Arrays with a value per time. ``error`` estimates the absolute error of each probability.

    A time that is refused among others has NaN throughout.
    """

    times: Floats
    reliability: Floats
    availability: Floats
    states: ByState
    error: Floats

    def to_frame(self) -> "pd.DataFrame":
        """A row per time, without the states."""
        import pandas as pd

        columns = {name: getattr(self, name) for name in ("reliability", "availability", "error")}
        return pd.DataFrame(columns, index=pd.Index(self.times, name="t"))

    def records(self) -> list[dict[str, Any]]:
        """A mapping per time, under the keys of the JSON output."""
        return [
            {
                "t": t,
                "reliability": float(self.reliability[i]),
                "availability": float(self.availability[i]),
                "states": {state: float(column[i]) for state, column in self.states.items()},
                "error": float(self.error[i]),
            }
            for i, t in enumerate(self.times.tolist())
        ]

    def _repr_html_(self) -> str:
        return self.to_frame().to_html()


def transient(
    system: System, times: Iterable[float] | float, parameters: Values | None = None
) -> Transient:
    """Solve the system twice: as it is, and with failure final."""
    checked, points = checked_times(system, times), system.points(parameters)
    weights = system.check(points)[system.weights.row, 0]
    laws = laws_at(system, points)
    live = (weights > 0) & can_win(system, laws, 1)[:, 0]
    start = np.arange(len(system.states)) == system.start
    found, error = [], np.zeros(len(checked))
    for stop in (False, True):
        if system.markov:
            moving = (
                live & (system.source != system.target) & ~(stop & system.is_failed[system.source])
            )
            probabilities, bound = _markov(system, weights, moving, checked), 1e-11
        else:
            inversion = Inversion(system, weights, live, laws, stop)
            pairs = [inversion.at(t) if t else (start, 0) for t in checked]
            probabilities = np.reshape([p for p, _ in pairs], (-1, len(start))).astype(float)
            bound = np.array([e for _, e in pairs])  # type: ignore[assignment]
        found.append(probabilities)
        error = np.maximum(error, bound)
    refused = ~(error <= _WORST) | np.isnan(np.hstack(found)).any(axis=1)
    if refused.any():
        why = (
            f"with {len(start):,} states, that is too long a horizon for these rates; ask for an "
            "earlier time, or use the long-run values"
            if system.markov
            else "the probabilities change too abruptly to be found, as in a periodic system at a "
            "long horizon; use simulate"
        )
        message = f"at t = {listing(f'{time:g}' for time in checked[refused])} {why}"
        if refused.all():
            raise Unsupported(message)
        warnings.warn(message, stacklevel=3)
        found[0][refused] = found[1][refused] = error[refused] = np.nan
    free, stopped = found
    reliability, availability = (
        np.minimum(table[:, mask].sum(axis=1), 1)
        for table, mask in ((stopped, ~system.is_failed), (free, system.is_up))
    )
    states = ByState(system.graph, lambda i: free[:, i])
    return Transient(checked, reliability, availability, states, error)


def _markov(system: System, weights: Floats, moving: Mask, times: Floats) -> Floats:
    size = len(system.states)
    moves = csr_array(
        (weights[moving], (system.source[moving], system.target[moving])), (size, size)
    )
    start = (np.arange(size) == system.start).astype(float)
    if size <= _DENSE:
        return Flow(moves.toarray(), system.discrete).at(start[None], times)[0][:, 0]
    leaving = moves.sum(axis=1)
    rate = 1.0 if system.discrete else float(leaving.max()) or 1.0
    jump = csr_array((moves / rate + diags_array(np.maximum(1 - leaving / rate, 0))).T)
    found, now = np.full((len(times), size), np.nan), 0.0
    for i in np.argsort(times)[np.sort(times) * rate * (jump.nnz + 20_000) <= _MOST_WORK]:
        start = _stepped(jump, start, rate * (times[i] - now), system.discrete)
        found[i], now = start, times[i]
    return found


def _stepped(jump: csr_array, start: Floats, mean: float, discrete: bool) -> Floats:
    """Uniformisation: the distribution after ``mean`` steps, or after a Poisson number of them."""
    mode = int(mean)
    chances = np.r_[np.zeros(mode), 1.0]
    if mean and not discrete:
        above = mean / np.arange(mode + 1, mode + 30 + 9 * math.isqrt(mode))
        chances = np.r_[np.cumprod(np.arange(mode, 0, -1) / mean)[::-1], 1, np.cumprod(above)]
    result = np.zeros(len(start))
    for chance in chances:
        if chance > 1e-20:
            result += chance * start
        start = jump @ start
    return result / result.sum()
