r"""What is asked for, taken apart into what paths can show, and put together with its interval.

An expression $f$ of some estimates $m$ has its interval by the delta method, with differences for
the derivatives. Within one experiment of $n$ paths, path $i$ has the values $x_i$, and adds
$f(m + (x_i - \bar x)/n) - f(m)$ to the error. The variance of $f(m)$ is $n$ times that of these
terms, which allows for the correlation between estimates that share their paths. The experiments
are independent, so their variances add up. Each margin then adds what it can move $f$ by.

An estimate that has no sample, such as a mere upper bound, is tried throughout its interval.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...model import (
    Expression,
    ModelError,
    Points,
    Query,
    Reward,
    System,
    Values,
    checked_times,
    quickly,
    reward,
)
from .intervals import WIDENED, Estimate, Intervals, Statistic, withheld

_GRID = 4096
"""About so many combinations of values are tried within the intervals that have no sample."""
_MOST_BOUNDS = 16
"""Each such interval is tried at both ends at least, so this many take 65,536 combinations."""


class Question(NamedTuple):
    """The MTSF or a function of time, with its time or its level, and what its subject earns."""

    function: str
    argument: float = 0
    reward: Reward | None = None


class Formulas:
    """Measures and expressions, by the text that asked for them.

    ``basics`` are the measures in them that are no expressions, and ``questions`` has the MTSF
    and the functions of time among those.
    """

    def __init__(self, system: System, points: Points, texts: list[str]) -> None:
        self._system, self._points = system, points
        self.asked = {text: system.expression(text) for text in texts}
        needed = {
            k: m for e in self.asked.values() for k, m in system.measures.used(e.names).items()
        }
        inner = {name: m for name, m in needed.items() if isinstance(m, Expression)}
        system.scope.require(points, [*self.asked.values(), *inner.values()])
        self.basics = [name for name in needed if name not in inner]
        self.questions = {"mtsf": Question("mtsf")} if "mtsf" in needed else {}
        for query in (name for name in self.basics if isinstance(name, Query)):
            try:
                given = points.evaluate(query.argument).item() if query.argument else 0
                if query.function != "life":
                    checked_times(system, given)
                elif not 0 < given < 1:
                    raise ModelError(f"the level must lie between 0 and 1, not {given:g}")
                subject = None if query.function == "variance" else query.subject
                earns = reward(system, subject, points) if subject else None
            except ModelError as fault:
                raise type(fault)(f"{query}: {fault}", fault.place) from None
            self.questions[query] = Question(query.function, given, earns)

    def estimate(
        self, text: str, experiments: list[dict[str, Statistic]], intervals: Intervals
    ) -> Estimate:
        """One of the texts that were asked for, from what each experiment has found."""
        expression = self.asked[text]
        needed = self._system.measures.used(expression.names)
        found = {name: some[name] for name in needed for some in experiments if name in some}
        inner = {name: m for name, m in needed.items() if isinstance(m, Expression)}
        while expression.name in inner:  # it stands for another expression
            expression = inner[expression.name]
        if expression.name in found:
            return found[expression.name].value
        centres: Any = {}
        bounds: dict[str, Any] = {}
        for name, (part, sample, _) in found.items():
            if part.estimate is None:
                why = f": {part.note}" if isinstance(name, Query) else ""
                return Estimate(None, note=f"{name} has no estimate{why}")
            centres[name] = np.float64(part.estimate)
            if sample is None and part.low != part.high:
                bounds[name] = part.low, part.high

        def value(changes: Values) -> Any:
            scope = self._points.floats | centres | changes
            for name, formula in inner.items():
                scope[name] = quickly(formula, scope)[0]
            return quickly(expression, scope)[0]

        centre = float(value({}))
        if math.isnan(centre):
            return Estimate(None, note="it is undefined at the estimated values")
        ends = [centre]
        if 0 < len(bounds) <= _MOST_BOUNDS:
            count = max(2, int(_GRID ** (1 / len(bounds))))
            grid = np.meshgrid(*(np.linspace(a, b, count) for a, b in bounds.values()))
            ends += value(dict(zip(bounds, grid, strict=True))).ravel().tolist()
        if bounds and (len(ends) == 1 or not np.isfinite(ends).all()):
            return withheld(f"{next(iter(bounds))} is known too roughly").value
        if math.isinf(centre):
            return Estimate(centre, centre, centre)

        variance, fewest = 0.0, 10**6  # with no sample at all, any number will do
        for some in experiments:
            used = {n: f.sample for n, f in found.items() if n in some and f.sample is not None}
            if used:
                count = max(map(len, used.values()))
                nudged = value({n: centres[n] + (x - x.mean()) / count for n, x in used.items()})
                variance += np.var(nudged, ddof=1) * count
                fewest = min(fewest, count)
        half = intervals.factor(fewest) * math.sqrt(variance)
        for name, (_, _, margin) in found.items():
            if margin:
                moved = centres[name] + np.array([-margin, margin])
                half += float(np.nanmax(abs(value({name: moved}) - centre), initial=0))
        if math.isnan(half):
            return Estimate(None, note="it is undefined next to the estimated values")
        note = WIDENED if np.ptp(ends) > half and any(found[n].value.note for n in bounds) else None
        return Estimate(centre, min(ends) - half, max(ends) + half, note)
