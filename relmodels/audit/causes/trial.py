r"""The printed values, recomputed under supposed causes.

Printed value $i$ is the number $y_i$, and $u_i$ is one unit of its last printed digit. Where the
model gives $v_i$ for it, its *residual* is

$$ r_i = (v_i - y_i) / u_i, $$

and the value *fits* if $|r_i| < 1$. That is the rule of `check.verdict.agrees`, in floats. The
whole search works on residuals. They are NaN where a cause leaves no valid model.

An array has one entry for each printed value of all the tables, or for each in the index array
``which``. The search runs with NumPy's floating-point warnings switched off.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ...check.verdict import Printed, tolerance
from ...model import (
    OF_TIME,
    Expression,
    Floats,
    Indices,
    Mask,
    ModelError,
    Points,
    Query,
    System,
    Values,
    in_order,
    parse,
    quickly,
)
from ...solve.numeric import Batch, batches
from ...study.crossings import signed

Columns = dict[str, Floats]


@dataclass(frozen=True, eq=False)
class Cause:
    """A slip that can be run, with the ``text`` that names it.

    Attributes
    ----------
    freedom
        The digits that it takes to specify it, beyond the choice among all the causes tried.
    parameters
        For some parameters, the expression that is used in their place.
    columns
        For some printed quantities, the expression that was computed in their place.
    system
        The edited model.
    measures
        Finds some of the measures in another way.
    inputs
        Changes each measure before it is used in an expression.
    instead
        For every printed value, the quantity and the parameters of the value that stands there.
    only
        The printed values on which it acts, if that is not all.
    where
        The words that say so, where the text alone would claim the whole of the tables.
    fit
        If it has a fitted number: that number, and the cause for any other, given as text.
    key
        Causes with the same key are ways to say one thing, and only the best of them is reported.
    """

    text: str
    freedom: float = 0
    parameters: Mapping[str, str] | None = None
    key: str = ""
    columns: Mapping[str, str] | None = None
    system: System | None = None
    measures: Callable[[Batch], Columns] | None = None
    inputs: Callable[[Floats], Floats] | None = None
    instead: tuple[np.ndarray, Columns] | None = None
    only: Mask | None = None
    where: str = ""
    fit: tuple[float, Callable[[str], "Cause"]] | None = None


Causes = tuple[Cause, ...]
"""Causes that act together. The model of a later one includes the edits of those before it."""


class Recomputed(NamedTuple):
    """All the values under some causes. The ``wrong`` ones can be computed, and do not fit."""

    values: Floats
    residuals: Floats
    wrong: Mask


class OutOfWork(Exception):
    """The search has used its budget."""


def fits(residuals: Floats) -> Mask:
    """Whether values give the printed digits."""
    return abs(residuals) < 1


class Trial:
    """The printed values in arrays, each with its own point. An unstated parameter is NaN.

    Work is counted against the ``budget`` and never timed, so that a slow machine gives the same
    verdicts. The numbers passed to `_spend` are rough costs in microseconds. They decide only where
    a long search stops. A solution costs by its points and its arrows, and a function of time or a
    general clock by the square of the arrows.
    """

    def __init__(
        self, system: System, printed: Sequence[Printed], fixed: Values, budget: float
    ) -> None:
        self.system, self.values, self.budget = system, printed, budget
        self._expression = cache(system.expression)
        self._integrals: dict[object, Floats] = {}
        # Most causes change no solution, so the last few solutions are kept.
        self._batches = lru_cache(8)(self._new_batches)
        self.quantity = np.array([value.quantity for value in printed], object)
        self.uses = {text: self._names(text) for text in dict.fromkeys(self.quantity)}
        """For each quantity, the names on which it can depend."""
        self.kinds = {text: self._kind(text) for text in self.uses}
        """Each quantity with ``t`` for its time, so that a column over time is of one kind."""
        self.every = np.arange(len(printed))
        self.kind = np.array([self.kinds[text] for text in self.quantity])
        self._apart = Cause("", only=self._using(OF_TIME))
        """It changes nothing, but keeps the functions of time in batches of their own. They are
        dear, and are found at every point of a batch."""
        self.life = self._using({"mtsf", *OF_TIME} - {"at", "total"})
        """The values about the time to the first failure. The others belong to the long run."""
        self.table = np.array([value.table for value in printed])
        self.column = np.unique(self.table + self.kind, return_inverse=True)[1]
        """A number that the values of one kind in one table share."""
        self.printed = np.array([value.published for value in printed], float)
        self.unit = np.array([tolerance(value.published) for value in printed], float)
        self.finite = np.isfinite(self.printed)
        self._stated = {
            name: np.array([p.parameters.get(name, fixed.get(name)) for p in printed], float)
            for name in system.parameters
        }
        empty = [name for name in system.parameters if name not in fixed]
        self.needs = [
            [name for name in empty if name in self.uses[p.quantity] and name not in p.parameters]
            for p in printed
        ]
        """For each value, the unstated parameters on which it depends."""
        self.assume({})

    def assume(self, recovered: dict[str, float]) -> None:
        """Take these values for unstated parameters from now on, and forget any earlier ones."""
        self.recovered = recovered
        self.parameters = self._stated | self.filled(recovered, self.every)
        self.lacking = [tuple(k for k in names if k not in recovered) for names in self.needs]
        """For each value, the parameters that it needs and that are still unknown."""
        self.known = self.finite & [not names for names in self.lacking]
        """The values that can be compared with the model."""
        self.recomputed = lru_cache(4)(self._recompute)

    def filled(self, guess: Mapping[str, float], which: Indices) -> Columns:
        """Some parameters, with a guessed value wherever they are not stated."""
        return {name: np.nan_to_num(self._stated[name][which], nan=x) for name, x in guess.items()}

    @cached_property
    def members(self) -> list[System]:
        """The plain models that the tables are about: one, or one for each size of a family."""
        sizes = {name: self.parameters[name] for name in self.system.sizes}
        return [member for _, member in self.system.members(Points({}, sizes))]

    def at(self, which: Indices) -> Columns:
        """The parameters of some values."""
        return {name: column[which] for name, column in self.parameters.items()}

    def model(self, causes: Causes) -> System:
        """The model with the edits of some causes."""
        return next((cause.system for cause in reversed(causes) if cause.system), self.system)

    def residuals(self, causes: Causes, which: Indices, given: Columns | None = None) -> Floats:
        """Of some values under some causes. ``given`` takes the place of some parameters."""
        values = self.under((*causes, self._apart), which, self.at(which) | (given or {}))
        return (values - self.printed[which]) / self.unit[which]

    def _recompute(self, causes: Causes) -> Recomputed:
        """The verdicts need all the values, so this work is not counted."""
        budget, self.budget = self.budget, np.inf
        values = self.under((*causes, self._apart), self.every, self.parameters)
        values[~self.known] = np.nan
        self.budget = budget
        residuals = (values - self.printed) / self.unit
        return Recomputed(values, residuals, self.known & ~fits(residuals))

    def under(self, causes: Causes, which: Indices, parameters: Columns) -> Floats:
        """Some values under some causes, given their parameters."""
        found = np.full(len(which), np.nan)
        for cause in causes:
            if cause.only is not None and not (acts := cause.only[which]).all():
                others = tuple(other for other in causes if other is not cause)
                for part, some in ((~acts, others), (acts, causes)):
                    if part.any():
                        points = {name: column[part] for name, column in parameters.items()}
                        found[part] = self.under(some, which[part], points)
                return found
        asked = self.quantity[which]
        for cause in causes:
            if cause.instead:
                quantities, axes = cause.instead
                asked = quantities[which]
                parameters = parameters | {name: axis[which] for name, axis in axes.items()}
        for cause in causes:
            if cause.parameters:
                parameters = parameters | {
                    name: quickly(parse(text), parameters)[0]
                    for name, text in cause.parameters.items()
                }
            if cause.columns:
                asked = np.array([cause.columns.get(text, text) for text in asked], object)
        # The values in one row of a table share their point, which is solved once.
        rows, row = distinct_points(parameters, len(which))
        edits = tuple(cause for cause in causes if cause.system)
        self._spend(300)
        try:
            for places, batch in self._batches(edits, (*parameters,), rows.tobytes()):
                here = np.isin(row, places)
                for text, column in self._columns(causes, batch, dict.fromkeys(asked[here])):
                    mine = here & (asked == text)
                    found[mine] = column[np.searchsorted(places, row[mine])]
        except ModelError:
            found[:] = np.nan
        return found

    def _new_batches(
        self, edits: Causes, names: tuple[str, ...], rows: bytes
    ) -> list[tuple[Indices, Batch]]:
        """The valid ones among some `distinct_points` in batches, each with its row numbers.

        The arguments are the key of a cache. Causes are compared by identity, whereas to compare
        two models would cost more than to solve one.
        """
        system = self.model(edits)
        table = np.frombuffer(rows).reshape(-1, len(names) + 1)
        points = Points({}, dict(zip(("", *names), table.T, strict=True)))
        valid = self._valid(system, points, np.flatnonzero(np.isfinite(table).all(axis=1)))
        if not valid.size:
            return []
        found = [(valid[where], batch) for where, batch in batches(system, points.take(valid))]
        for places, batch in found:
            arrows, count = len(batch.system.source), len(places)
            self._spend((6000 if system.variables else 1200) + (80 + count / 4) * arrows)
            if not system.markov:
                self._spend((count + 4) * (400 + arrows**2 / 2))
            # Most edits leave the periods under a clock as they were, so those are solved once.
            batch.periods.known = self._integrals
            batch.analysis.kernel = cache(batch.analysis.kernel)  # many causes work on it
        return found

    def _valid(self, system: System, points: Points, which: Indices) -> Indices:
        """Those of some points that are valid. Halve them until a part is valid or is one point."""
        try:
            if which.size:
                system.check(points.take(which))
        except ModelError:
            self._spend(400)
            if which.size == 1:
                return which[:0]
            return np.concatenate(
                [self._valid(system, points, x) for x in np.array_split(which, 2)]
            )
        return which

    def _columns(
        self, causes: Causes, batch: Batch, texts: Iterable[str]
    ) -> Iterator[tuple[str, Floats]]:
        """Some quantities at each point of a batch, in plain floats."""
        measures, count = batch.system.measures, batch.points.count
        given, inputs = batch.points.floats.copy(), None
        for cause in causes:
            if cause.measures:
                given |= cause.measures(batch)
            inputs = inputs or cause.inputs
        for text in texts:
            expression, values = self._expression(text), given.copy()
            used = [name for name in expression.names if name in measures]
            for name in in_order(measures, used, "measures"):
                measure = measures[name]
                if isinstance(measure, Query) and name not in batch.columns:
                    least = 1200 if batch.system.markov else 50_000
                    self._spend(count * (least + len(batch.system.source) ** 2))
                if isinstance(measure, Expression):
                    values[name] = quickly(measure, values)[0]
                elif name not in values:
                    values[name] = solved(batch, name)
                # A measure that is printed by itself is no input.
                if inputs and expression.steps != (("name", name),):
                    values[name] = inputs(values[name])
            yield text, np.broadcast_to(quickly(expression, values)[0], count)

    def _spend(self, work: float) -> None:
        self.budget -= work
        if self.budget < 0:
            raise OutOfWork

    def _using(self, names: Iterable[str]) -> Mask:
        """The values that rest on one of some measures or functions of time."""
        return np.array([not self.uses[text].isdisjoint(names) for text in self.quantity])

    def _names(self, quantity: str) -> set[str]:
        inputs = self.system.measures.inputs
        names = {*inputs(self._expression(quantity))}
        for query in [name for name in names if isinstance(name, Query)]:
            names.update([query.function], *map(inputs, query.arguments))
        return names.union(*(expression.names for expression in self.system.dynamics))

    def _kind(self, quantity: str) -> str:
        *before, (_, last) = self._expression(quantity).steps
        if before or not isinstance(last, Query) or not last.argument:
            return quantity
        return f"{last.function}({last.subject.text}, t)" if last.subject else f"{last.function}(t)"


def distinct_points(parameters: Columns, count: int) -> tuple[Floats, Indices]:
    """The distinct points of ``count`` values, a row each, and the number of each value's row.

    A first column of zeros keeps the shape where there is no parameter. An unstated parameter is
    taken as 1, since the values that are asked for do not depend on it.
    """
    rows = np.column_stack(np.broadcast_arrays(np.zeros(count), *parameters.values()))
    distinct, row = np.unique(np.where(np.isnan(rows), 1, rows), axis=0, return_inverse=True)
    return distinct, row.ravel()


def solved(batch: Batch, name: str) -> Floats:
    """A measure at each point."""
    return signed(batch.measures([name])[name])
