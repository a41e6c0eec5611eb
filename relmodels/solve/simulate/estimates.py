"""Estimates with confidence intervals, from independent sample paths.

Where the paths cannot support an estimate, there is none, and a note says why.
"""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components
from scipy.special import betaincinv, stdtrit
from tqdm import tqdm

from ...model.errors import ModelError
from ...model.expression import Expression, in_order
from ...model.measures import Count, TimeIn
from ...model.system import System
from ...model.times import checked_times
from ...model.values import Floats, Indices, Mask, Points, Values, quickly
from ...typeset.table import Table, by_columns
from ..results import Results
from .experiments import Averages, Laboratory
from .paths import Rules
from .unseen import SEEN, unseen

_LISTED = 200
"""States are estimated one by one in models up to this size."""
_MORE = "allow more events, or use solve"


@dataclass(frozen=True)
class Estimate:
    """A value and its confidence interval. With no value, ``note`` gives the reason."""

    estimate: float | None
    low: float | None = None
    high: float | None = None
    note: str | None = None

    def covers(self, value: float) -> bool:
        """Whether the interval holds a value, give or take rounding."""
        if self.low is None or self.high is None:
            return False
        return bool(self.low - 1e-12 * abs(self.low) <= value <= self.high + 1e-12 * abs(self.high))


class Simulation(Results):
    """An `Estimate` per measure.

    ``states`` has one per state. ``transient`` has a mapping for each time asked for, with ``t``,
    ``reliability``, ``availability`` and ``states``.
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
            found |= {
                f"{k} at t = {moment['t']:g}": moment[k] for k in ("reliability", "availability")
            }
        level = f"{100 * self.confidence:g}%"
        columns = {
            "measure": list(found),
            "exact": [(exact or {}).get(name, "") for name in found],
            "simulated": [e.estimate for e in found.values()],
            f"{level} from": [e.low for e in found.values()],
            "to": [e.high for e in found.values()],
            "note": [e.note or "" for e in found.values()],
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
) -> Simulation:
    """Run the experiments. Each has its own stream, so asking for times changes nothing else."""
    if not isinstance(seed, Integral) or seed < 0:
        raise ModelError(f"the seed must be a whole number, 0 or more, not {seed!r}")
    if not isinstance(events, Real) or not 100_000 <= events <= 1e12:
        raise ModelError(f"events must be from 100,000 to 1e12, not {events!r}")
    if not isinstance(confidence, Real) or not 0 < confidence < 1:
        raise ModelError(f"the confidence must lie between 0 and 1, not {confidence!r}")
    points, times = system.points(parameters), checked_times(system, at)
    system.scope.require(points, (m for m in system.measures.values() if isinstance(m, Expression)))
    rules = Rules(system, points)
    streams = np.random.default_rng(seed).spawn(3)
    hidden = None if progress is None else not progress
    with tqdm(
        total=events,
        unit=" events",
        unit_scale=True,
        delay=0 if progress else 1,
        disable=hidden,
        leave=False,
    ) as bar:
        laboratory = Laboratory(rules, int(events) // (3 if times.size else 2), bar.update)
        estimator = _Estimator(rules, points, confidence)
        estimator.from_lifetimes(laboratory, streams[0])
        states = estimator.from_averages(laboratory, streams[1])
        transient = (
            estimator.from_snapshots(times, *laboratory.snapshots(times, streams[2]))
            if times.size
            else []
        )
    if laboratory.tied:
        warnings.warn("clocks fired at the same instant; the one declared first won", stacklevel=3)
    return Simulation(estimator.measures(), states, transient, confidence)


class _Estimator:
    def __init__(self, rules: Rules, points: Points, confidence: float) -> None:
        self._rules, self._system, self._points = rules, rules.system, points
        self._level = (1 + confidence) / 2
        self._found: dict[str, Estimate] = {}
        self._samples: list[dict[str, Floats]] = [{}, {}]  # from lifetimes, and from averages
        self._margins: dict[str, float] = {}
        _, self._lasting, self._ends = self._classes(rules.possible)

    def _classes(self, live: Mask) -> tuple[Mask, Mask, int]:
        """The states that can be reached, those never left for good, and their closed sets."""
        size, source, target = (
            len(self._system.states),
            self._system.source[live],
            self._system.target[live],
        )
        moves = csr_array((np.ones(len(source)), (source, target)), (size, size))
        reached = np.isin(np.arange(size), breadth_first_order(moves, self._system.start)[0])
        label = connected_components(moves, connection="strong")[1]
        lasting = reached & ~np.isin(label, label[source[label[source] != label[target]]])
        return reached, lasting, len(np.unique(label[lasting]))

    def _mean(self, sample: Floats, most: float = math.inf) -> Estimate:
        mean = float(sample.mean())
        half = float(
            stdtrit(len(sample) - 1, self._level) * sample.std(ddof=1) / len(sample) ** 0.5
        )
        return Estimate(min(mean, most), max(mean - half, 0), min(mean + half, most))

    def _widened(
        self, name: str, found: Estimate, margin: float, size: float, most: float = math.inf
    ) -> Estimate:
        """Allow for what the unseen paths could add, unless that is half the ``size`` itself."""
        assert found.low is not None and found.high is not None
        if not margin <= size / 2:
            return Estimate(None, note=f"paths too rare to observe could change it much; {_MORE}")
        self._margins[name] = margin
        note = (
            "widened for paths too rare to observe"
            if margin > (found.high - found.low) / 4
            else None
        )
        return Estimate(
            found.estimate, max(found.low - margin, 0), min(found.high + margin, most), note
        )

    def from_lifetimes(self, laboratory: Laboratory, generator: np.random.Generator) -> None:
        system = self._system
        live = self._rules.possible & ~system.is_failed[system.source]
        reached, lasting, _ = self._classes(live)
        endless = (lasting & ~system.is_failed).any()
        # Among rival clocks, a path in the diagram may be one that no clock can take.
        doubtful = (self._rules.uses.sum(axis=0) > 1).any() and (reached & system.is_failed).any()
        sample = np.full(1, np.inf) if endless and not doubtful else laboratory.lifetimes(generator)
        if np.isinf(sample).any():
            note = "there is a path on which the system never fails"
            self._found["mtsf"] = Estimate(math.inf, math.inf, math.inf, note)
        elif sample.size:
            missed = unseen(self._rules, laboratory.fired, live, ~system.is_failed)
            # A rare turn may also end a life early, which a sample with no spread would not show.
            early = missed.departures.sum() * sample.mean() * (sample.std() < sample.mean() / 3)
            margin = (missed.time.sum() + early) / sample.size if sample.any() else 0
            self._found["mtsf"] = self._widened("mtsf", self._mean(sample), margin, sample.mean())
            self._samples[0]["mtsf"] = sample
        else:
            self._found["mtsf"] = Estimate(None, note=f"failure is too rare to observe; {_MORE}")

    def from_averages(
        self, laboratory: Laboratory, generator: np.random.Generator
    ) -> dict[str, Estimate]:
        system, size = self._system, len(self._system.states)
        sets = {
            k: np.isin(np.arange(size), m.states)
            for k, m in system.measures.items()
            if isinstance(m, TimeIn)
        }
        every = np.arange(len(system.source))
        counts = {
            k: np.isin(every, m.transitions)
            for k, m in system.measures.items()
            if isinstance(m, Count)
        }
        states = (
            np.arange(size) if size <= _LISTED else _lumps([self._lasting, *sets.values()], size)
        )
        transitions = _lumps(list(counts.values()), len(every))
        averages = laboratory.averages(states, transitions, generator)
        listed = system.states if size <= _LISTED else ()
        if averages is None or not self._settled(averages, states):
            none = Estimate(None, note=f"the paths did not settle into their long run; {_MORE}")
            self._found |= dict.fromkeys([*sets, *counts], none)
            return dict.fromkeys(listed, none)

        paths = averages.time.shape[1]
        missed = unseen(self._rules, laboratory.fired, self._rules.possible, self._lasting)
        watched = 2 * averages.window * paths
        # A rare turn on the way in may lead to another closed set of states.
        elsewhere = missed.departures[~self._lasting].sum() / paths * (self._ends > 1)

        def fraction(name: str, mask: Mask) -> tuple[Estimate, Floats]:
            sample = _total(averages.time, states[mask])
            rest = _total(averages.time, states[~mask])
            sides = [(sample, mask), (rest, ~mask)]
            rare = any(np.count_nonzero(x) < SEEN and (m & self._lasting).any() for x, m in sides)
            if rare:
                return _TOO_RARE, sample
            share, margin = float(sample.mean()), 0.0
            if (mask & self._lasting).any() and (~mask & self._lasting).any():
                gain, loss = missed.time[mask].sum() * (1 - share), missed.time[~mask].sum() * share
                margin = max(gain, loss) / watched + elsewhere
            return self._widened(
                name, self._mean(sample, 1), margin, min(share, max(1 - share, 0)), 1
            ), sample

        for name, mask in sets.items():
            self._found[name], self._samples[1][name] = fraction(name, mask)
        for name, mask in counts.items():
            sample = self._samples[1][name] = _total(averages.firings, transitions[mask])
            possible = (mask & self._rules.possible & self._lasting[system.source]).any()
            rare = possible and np.count_nonzero(sample) < SEEN
            rate = float(sample.mean())
            lost = rate * (missed.time.sum() / watched + elsewhere) if possible and rate else 0
            margin = lost + missed.firings[mask].sum() / watched
            found = self._widened(name, self._mean(sample), margin, rate)
            self._found[name] = _TOO_RARE if rare else found
        return {name: fraction("", np.arange(size) == i)[0] for i, name in enumerate(listed)}

    def _settled(self, averages: Averages, states: Indices) -> bool:
        """No time in passing states, no stay or clock as long as a window, and no drift."""
        rules = self._rules
        quickest = np.where(rules.uses, rules.medians[:, None], np.inf).min(axis=0, initial=np.inf)
        with np.errstate(divide="ignore"):
            stay = np.minimum(1 / rules.rate, quickest)
        slow = self._lasting & (averages.window / 5 < stay) & (stay < np.inf)
        if (averages.ages > averages.window / 2).mean() > 0.02:
            return False
        if slow.any() or _total(averages.time, states[~self._lasting]).mean() > 1e-3:
            return False
        drift = averages.time[1] - averages.time[0]
        return bool(
            (abs(drift.mean(axis=0)) <= 5 * drift.std(axis=0) / len(drift) ** 0.5 + 1e-9).all()
        )

    def from_snapshots(self, times: Floats, states: Indices, alive: Mask) -> list[dict[str, Any]]:
        system = self._system
        listed = system.states if len(system.states) <= _LISTED else ()
        return [
            {
                "t": float(t),
                "reliability": self._proportion(alive[:, i]),
                "availability": self._proportion(system.is_up[states[:, i]]),
                "states": {
                    name: self._proportion(states[:, i] == n) for n, name in enumerate(listed)
                },
            }
            for i, t in enumerate(times)
        ]

    def _proportion(self, hits: Mask) -> Estimate:
        """Clopper and Pearson's interval, which is valid however few the hits."""
        count, k = len(hits), int(hits.sum())
        if not count:
            return Estimate(None, note=f"the paths did not get that far; {_MORE}")
        low = float(betaincinv(k, count - k + 1, 1 - self._level)) if k else 0.0
        high = float(betaincinv(k + 1, count - k, self._level)) if k < count else 1.0
        note = None if 0 < k < count else f"all {count:,} paths agree, so only the interval counts"
        return Estimate(k / count, low, high, note)

    def measures(self) -> dict[str, Estimate]:
        """Expressions get their intervals by the delta method."""
        definitions = self._system.measures
        for name in in_order(definitions, definitions, "measures"):
            if isinstance(definitions[name], Expression):
                self._found[name] = self._expression(name)
        return {name: self._found[name] for name in definitions}

    def _expression(self, name: str) -> Estimate:
        definitions = self._system.measures
        order = in_order(definitions, [name], "measures")
        basics = [n for n in order if not isinstance(definitions[n], Expression)]
        for basic in basics:
            if self._found[basic].estimate is None:
                return Estimate(None, note=f"{basic} has no estimate")

        def value(means: Values) -> Any:
            scope = self._points.floats | {n: np.float64(self._found[n].estimate) for n in basics}
            scope |= means
            for n in order:
                if isinstance(formula := definitions[n], Expression):
                    scope[n] = quickly(formula, scope)[0]
            return scope[name]

        centre, variance, fewest = float(value({})), 0.0, 10**6
        if math.isnan(centre):
            return Estimate(None, note="it is undefined at the estimated values")
        for samples in self._samples if math.isfinite(centre) else ():
            if used := {n: x for n, x in samples.items() if n in basics}:
                count = len(next(iter(used.values())))
                nudged = value({n: x.mean() + (x - x.mean()) / count for n, x in used.items()})
                variance, fewest = (
                    variance + float(np.var(nudged, ddof=1)) * count,
                    min(fewest, count),
                )
        half = float(stdtrit(fewest - 1, self._level)) * math.sqrt(variance)
        for basic in (n for n in basics if self._margins.get(n) and math.isfinite(centre)):
            moved = (
                np.float64(self._found[basic].estimate) + np.array([-1, 1]) * self._margins[basic]
            )
            half += float(np.nanmax(abs(value({basic: moved}) - centre), initial=0))
        return Estimate(centre, centre - half, centre + half)


_TOO_RARE = Estimate(None, note=f"it, or its opposite, is too rare to observe; {_MORE}")


def _lumps(masks: list[Mask], size: int) -> Indices:
    """Number the items so that those in the same sets share a number."""
    if not masks:
        return np.zeros(size, np.intp)
    return np.unique(np.array(masks), axis=1, return_inverse=True)[1].ravel()


def _total(table: Floats, lumps: Indices) -> Floats:
    """Each path's average over both windows, summed over some lumps."""
    return table[:, :, np.unique(lumps)].sum(axis=2).mean(axis=0)
