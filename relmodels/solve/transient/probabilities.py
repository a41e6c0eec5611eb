"""Reliability, point availability and state probabilities at given times."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ...model.errors import Unsupported, listing
from ...model.system import System
from ...model.times import checked_times
from ...model.values import Floats, Values
from ..results import ByState
from .functions import History

if TYPE_CHECKING:
    import pandas as pd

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
    checked, history = checked_times(system, times), History(system, system.points(parameters))
    pairs = [history.course(stop).states(checked) for stop in (False, True)]
    found, error = [pair.value for pair in pairs], np.maximum(*(pair.error for pair in pairs))
    refused = ~(error <= _WORST) | np.isnan(np.hstack(found)).any(axis=1)
    if refused.any():
        why = (
            f"with {len(system.states):,} states, that is too long a horizon for these rates; "
            "ask for an earlier time, or use the long-run values"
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
