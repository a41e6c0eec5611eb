"""Measures as floats, at one point or at many at once.

`batches` divides the points so that those of one `Batch` have the same diagram, and are solved in
one pass over arrays with a column for each point. A measure goes to `markov.analysis`, a function
of time to `transient`, and one that runs up to the first failure to `passage` or `variance`.

Under general clocks, an entry of the kernel that is too small for floats gets a stand-in. Each
result is then found again with other stand-ins (the *shaken* kernel), and is withheld if it moves.
"""

import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import cache, partial
from typing import Any

import numpy as np

from ..model import (
    Accumulating,
    Expression,
    FirstFailure,
    Floats,
    Indices,
    Mask,
    Mean,
    Points,
    Query,
    System,
    TimeIn,
    Values,
    carefully,
    quickly,
)
from .arithmetic.arrays import Array, total
from .arithmetic.outofrange import OutOfRange, decimal_of, narrow
from .arithmetic.wide import Wide, floats_of
from .clocks.periods import Periods, can_win, laws_at
from .clocks.regeneration import structure
from .markov.analysis import Analysis, initial_of
from .markov.kernel import Kernel, joined, markov_kernel
from .markov.longrun import Passage
from .results import ByState, Solution, wanted

Column = np.ndarray
"""A measure at each point: floats, or objects if one of them is `OutOfRange`."""

_CELLS = 2_000_000
"""Transitions times points in one batch. It bounds the memory of a sweep."""
_MOST_POINTS = 16_384
"""Points in one batch, however small the model."""
_MARKOV_ERROR, _CLOCK_ERROR = 1e-13, 1e-9
"""The relative errors that are allowed for elimination alone, and for quadrature."""


class Batch:
    """Points at which the same transitions can fire, solved together.

    ``table`` has a row for each distinct weight. ``able`` is false for a transition whose clock
    can never come first.
    """

    def __init__(self, system: System, points: Points, table: Floats, able: Mask) -> None:
        self.system, self.points = system, points
        self.periods = periods = Periods(system, table, laws_at(system, points))
        present, row = table[:, 0] > 0, system.weights.row
        initial = initial_of(system, table, present)

        # These functions do not refer to the batch, so no cycle keeps its arrays alive.
        def analysis(shaken: bool) -> Analysis:
            @cache
            def kernel(stop: bool) -> Kernel:
                states, transitions, subchains = structure(system, present[row] & able, stop)
                memoryless = markov_kernel(system, states, transitions, table[row[transitions]])
                return joined([memoryless, *(periods.kernel(each, shaken) for each in subchains)])

            return Analysis(
                system, lambda stop: kernel(stop and not system.markov), lambda _: initial
            )

        self.analysis, self._shaken = analysis(False), analysis(True)
        self.columns: dict[str, Column] = {}
        self.errors: dict[str, Floats] = {}
        """For each function of time that has been asked for, its absolute error."""
        self._histories: dict[Any, Any] = {}

    def _checked(self, find: Callable[[Analysis], Column]) -> tuple[Column, Mask]:
        """A result, and the points at which it depends on the stand-ins in the kernel."""
        column = find(self.analysis)
        if not self.periods.underflowed:
            return column, np.zeros(len(column), bool)
        again = find(self._shaken)
        with np.errstate(all="ignore"):
            return column, abs(again - column) > _CLOCK_ERROR * abs(again)

    def _vouched(self, name: str, find: Callable[[Analysis], Column]) -> Column:
        """A result, with NaN and a warning where it depends on the stand-ins."""
        column, unsure = self._checked(find)
        if unsure.any():
            column[unsure] = math.nan
            warnings.warn(
                f"{name} is beyond the range of floats, or rests on events that are; "
                "under general clocks its digits cannot be found, so it is NaN",
                stacklevel=3,
            )
        return column

    def probability(self, state: int) -> Column:
        """The long-run probability of a state. One that is tiny and has no digits is 0."""
        column, unsure = self._checked(lambda each: _as_column(each.long_run.occupancy[state]))
        column[unsure] = np.where(column[unsure] < 1e-200, 0.0, math.nan)
        return column

    def measures(self, names: list[str]) -> dict[str, Column]:
        """Some measures at every point."""
        for name, measure in self.system.measures.used(names).items():
            if name in self.columns:
                continue
            if isinstance(measure, Expression):
                column = self.expression(measure)
            elif isinstance(measure, Query):
                column, self.errors[name] = self._query(measure)
                _warn_if_rough(name, column, self.errors[name])
            else:
                column = self._vouched(name, partial(self._basic, measure))
            self.columns[name] = column
        return {name: self.columns[name] for name in names}

    def _basic(self, measure: Accumulating | FirstFailure, analysis: Analysis) -> Column:
        """A measure that comes straight from the kernel."""
        if isinstance(measure, Mean):
            # Gains and losses are added up apart, since wide numbers have no sign.
            table = measure.table(self.points, self.system.graph)
            shares = Wide.of(analysis.shares(measure))
            gains, losses = (_as_column(total(shares * np.maximum(x, 0))) for x in (table, -table))
            return np.array((gains - losses).tolist())  # of floats again, if they all fit
        if (value := analysis.basic(measure)) is None:
            return np.full(self.points.count, math.inf)
        column = _as_column(value)
        # Near 1, a fraction of time is best found as 1 less the rest, and then never exceeds 1.
        if isinstance(measure, TimeIn) and (most := column > 0.99).any():
            column[most] = 1 - floats_of(analysis.outside(measure))[most]
        return column

    def _query(self, query: Query) -> tuple[Floats, Floats]:
        """A function of time, and its absolute error."""
        from .passage import before_failure
        from .transient.functions import over_time
        from .variance import variance

        if query.argument:
            return over_time(self.system, self.points, query, self._histories)
        assert query.subject is not None
        if query.function == "before_failure":
            earned = partial(before_failure, self.system, points=self.points, subject=query.subject)
            (gains, losses), errors = self.until_failure(earned)
            with np.errstate(invalid="ignore"):
                return gains - losses, errors.sum(axis=0)
        mtsf = self.measures(["mtsf"])["mtsf"]
        mean = np.array([math.nan if isinstance(x, OutOfRange) else x for x in mtsf])
        kernel = self.analysis.kernel(True)
        return variance(self.system, self.points, kernel, mean, _times_before_failure)

    def until_failure(self, amounts: Callable[[Passage], Floats]) -> tuple[Floats, Floats]:
        """Some amounts that add up until the first failure, and their errors."""
        value = amounts(self.analysis.passage)
        again = amounts(self._shaken.passage) if self.periods.underflowed else value
        accuracy = _MARKOV_ERROR if self.system.markov else _CLOCK_ERROR
        with np.errstate(invalid="ignore"):
            return value, np.nan_to_num(abs(again - value) + accuracy * value, posinf=0)

    def expression(self, expression: Expression) -> Column:
        """An expression in parameters and measures. It is NaN where it is undefined."""
        self.system.scope.require(self.points, [expression])
        used = self.measures([name for name in expression.names if name in self.system.measures])
        if expression.name in used:
            return used[expression.name]
        return self._vouched(expression.text, partial(self._evaluate, expression, used))

    def _evaluate(
        self, expression: Expression, used: dict[str, Column], analysis: Analysis
    ) -> Column:
        """Evaluate in floats, and again in long decimals wherever those may have lost digits."""

        @cache
        def outside(measure: TimeIn) -> Wide:
            return Wide.of(analysis.outside(measure))

        def in_decimals(point: int) -> Decimal:
            """Take a probability near 1 as 1 less the rest, so ``1 - availability`` is right."""
            values, rests = {}, {}
            for name, column in used.items():
                measure = self.system.measures[name]
                value = column[point]
                values[name] = decimal_of(value)
                if isinstance(measure, TimeIn) and value > 0.5:
                    rests[name] = outside(measure).decimal(point)
                elif isinstance(name, Query) and 0.99 < value <= 1 and (other := name.complement()):
                    rests[name] = decimal_of(self.measures([other])[other][point])
            sizes = [abs(x.adjusted()) for x in (*values.values(), *rests.values())]
            parameters = self.points.at(point, expression.names)
            return carefully(expression, parameters | values | rests, max(sizes, default=0), rests)

        floats = {name: column.astype(float, copy=False) for name, column in used.items()}
        result, lossy = quickly(expression, self.points.floats | floats)
        beyond_floats = any(column.dtype == object for column in used.values())
        lossy = lossy | np.full(self.points.count, beyond_floats)
        return _patched(np.broadcast_to(result, lossy.shape), lossy, in_decimals)


def _times_before_failure(system: System, points: Points) -> Floats:
    """The mean time in each state up to the first failure, and its error: (2, states, points)."""
    found = np.empty((2, len(system.states), points.count))
    for where, batch in batches(system, points):
        found[..., where] = batch.until_failure(
            lambda passage: floats_of(passage.totals().occupancy)
        )
    return found


def _warn_if_rough(name: str, column: Floats, error: Floats) -> None:
    """Say so if a function of time has under six digits, and withhold it if it has none."""
    lost = np.isnan(column) | ((error > abs(column) / 2) & (column != 0))
    column[lost] = math.nan
    if lost.any():
        message = f"{name} is NaN: it is undefined there, or no digit of it could be found"
        warnings.warn(message, stacklevel=3)
    if (rough := ~lost & (error > 1e-6 * abs(column))).any():
        most = error[rough].max()
        message = f"{name} is known only to within {most:.1g}"
        if most < 1e-270:
            message += ", so a 0 there may stand for a value too small for floats"
        warnings.warn(message, stacklevel=3)


def _as_column(values: Array) -> Column:
    """A row of results as a new column."""
    if not isinstance(values, Wide):
        return values.copy()
    floats = values.where_in_range()
    return _patched(floats, np.isnan(floats), values.decimal)


def _patched(floats: Floats, where: Mask, exact: Callable[[int], Decimal]) -> Column:
    """A copy of some floats, with exact values at some points."""
    values = np.array([narrow(exact(point)) for point in np.flatnonzero(where).tolist()])
    column = floats.astype(values.dtype)  # objects, if one of the values is out of range
    column[where] = values
    return column


def batches(system: System, points: Points) -> Iterator[tuple[Indices, Batch]]:
    """Split the points by the member of a family, by memory, and by which transitions can fire.

    Each batch comes with the numbers of its points.
    """
    for numbers, member in system.members(points):
        step = max(1, min(_CELLS // (len(member.source) + len(member.states)), _MOST_POINTS))
        for begin in range(0, len(numbers), step):
            where = numbers[begin : begin + step]
            some = points.take(where)
            table = member.check(some)
            able = np.ones((1, some.count), bool)
            if not member.markov:
                able = can_win(member, laws_at(member, some), some.count)
            diagrams = np.r_[table > 0, able]
            groups: list[Indices | slice] = [slice(None)]
            if (diagrams != diagrams[:, :1]).any():
                _, kind = np.unique(diagrams, axis=1, return_inverse=True)
                groups = [np.flatnonzero(kind == number) for number in np.unique(kind)]
            for group in groups:
                batch = Batch(member, some.take(group), table[:, group], able[:, group][:, 0])
                yield where[group], batch


def evaluate(system: System, points: Points, quantities: Iterable[str]) -> dict[str, Column]:
    """Measures, or expressions in measures and parameters, at every point."""
    expressions = {text: system.expression(text) for text in quantities}
    columns = {text: np.empty(points.count) for text in expressions}
    for where, batch in batches(system, points):
        for text, expression in expressions.items():
            part = batch.expression(expression)
            if part.dtype == object:
                columns[text] = columns[text].astype(object, copy=False)
            columns[text][where] = part
    return columns


def solve(
    system: System, parameters: Values | None = None, measures: Iterable[str] | None = None
) -> Solution:
    """The measures and the state probabilities at one point."""
    ((_, batch),) = batches(system, system.points(parameters))
    columns = batch.measures(wanted(system, measures))
    results = {name: column.item(0) for name, column in columns.items()}
    return Solution(results, ByState(batch.system.graph, lambda i: batch.probability(i).item(0)))
