"""Estimates with confidence intervals, from independent sample paths.

Where the paths cannot support an estimate, there is none, and a note says why.
"""

import warnings
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
from tqdm import tqdm

from ...model import Accumulating, ModelError, System, Values, checked_times
from ...typeset.table import Table, by_columns
from ..results import Results, asked
from .averages import from_averages
from .expressions import Formulas
from .horizon import CHANCES, from_moments
from .intervals import Estimate, Intervals
from .lifetimes import UNTIL_FAILURE, from_lifetimes
from .paths import Experiment
from .rules import Rules


class Simulation(Results):
    """An `Estimate` per measure.

    ``states`` has one per state. ``transient`` has a mapping for each time asked for, with ``t``,
    ``reliability``, ``unreliability``, ``availability``, ``unavailability``, ``states``, and the
    ``totals`` of the measures of time and the counts.
    """

    def __init__(
        self,
        values: Mapping[str, Estimate],
        states: Mapping[str, Estimate],
        transient: list[dict[str, Any]],
        confidence: float,
    ) -> None:
        super().__init__(values)
        self.states, self.transient, self.confidence = states, transient, confidence

    def table(self, exact: Mapping[str, Any] | None = None) -> Table:
        """Each estimate with its interval, after the exact value if those are given."""
        found = {name: e for name, e in self.items() if exact is None or name in exact}
        for moment in self.transient:
            when = f"t = {moment['t']:g}"
            found |= {f"{name} at {when}": moment[name] for name in CHANCES}
            found |= {f"total {name} to {when}": e for name, e in moment["totals"].items()}
        level = f"{100 * self.confidence:g}%"
        estimates = found.values()
        columns = {
            "measure": list(found),
            "exact": [(exact or {}).get(name, "") for name in found],
            "simulated": [e.estimate for e in estimates],
            f"{level} from": [e.low for e in estimates],
            "to": [e.high for e in estimates],
            "note": [e.note or "" for e in estimates],
        }
        return by_columns(columns)

    def _repr_html_(self) -> str:
        return self.table()._repr_html_()


def simulate(
    system: System,
    parameters: Values | None = None,
    seed: int = 0,
    at: Iterable[float] | float = (),
    events: int = 10_000_000,
    confidence: float = 0.95,
    progress: bool | None = None,
    measures: Iterable[str] | str | None = None,
) -> Simulation:
    """Run the experiments that the ``measures`` need, each on its own stream of random numbers."""
    if not isinstance(seed, Integral) or seed < 0:
        raise ModelError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    if not isinstance(events, Real) or not 100_000 <= events <= 1e12:
        raise ModelError(f"events must be from 100,000 to 1e12, not {events!r}")
    if not isinstance(confidence, Real) or not 0 < confidence < 1:
        raise ModelError(f"the confidence must lie between 0 and 1, not {confidence!r}")
    system = system.member(parameters)
    points, times = system.points(parameters), checked_times(system, at)
    formulas = Formulas(system, points, asked(system, measures))
    of_lives = {k: q for k, q in formulas.questions.items() if q.function in UNTIL_FAILURE}
    of_moments = {k: q for k, q in formulas.questions.items() if k not in of_lives}
    rules, intervals = Rules(system, points), Intervals(confidence)
    timed = times.size > 0 or bool(of_moments)
    long_run = any(isinstance(system.measures[name], Accumulating) for name in formulas.basics)
    budget = int(events) // (3 if timed else 2)
    notes: set[str] = set()
    hidden = None if progress is None else not progress
    with tqdm(
        total=events,
        unit=" events",
        unit_scale=True,
        delay=0 if progress else 1,
        disable=hidden,
        leave=False,
    ) as bar:
        first, second, third = (
            Experiment(rules, intervals, stream, budget, bar.update, notes)
            for stream in np.random.default_rng(seed).spawn(3)
        )
        lives = from_lifetimes(first, of_lives) if of_lives else {}
        averages, states = from_averages(second, formulas.basics) if long_run else ({}, {})
        moments, transient = from_moments(third, of_moments, times) if timed else ({}, [])
    for note in sorted(notes):
        warnings.warn(note, stacklevel=3)
    found = {k: formulas.estimate(k, [lives, averages, moments], intervals) for k in formulas.asked}
    return Simulation(found, states, transient, confidence)
