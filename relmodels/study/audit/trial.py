"""A table of printed values, recomputed under a supposed cause."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...model.errors import ModelError
from ...model.expression import Expression, in_order
from ...model.system import System
from ...model.values import Floats, Indices, Mask, Number, Points, quickly
from ...solve.numeric import Batch, batches
from ..crossings import signed
from .verdict import Printed, tolerance

Columns = dict[str, Floats]
Solved = Callable[[str], Floats]
"""Gives a measure at each point, or with a state's number as text, that state's probability."""


@dataclass(frozen=True)
class Cause:
    """A named deviation that can be run. ``freedom`` is the digits that it takes to specify.

    It may change the parameters, the model, the measures before expressions are formed from them,
    or which expression each column holds.
    """

    text: str
    freedom: float = 0
    parameters: Callable[[Columns], Columns] | None = None
    system: System | None = None
    measures: Callable[[Solved], Columns] | None = None
    columns: Mapping[str, str] | None = None

    def also(self, other: "Cause") -> "Cause":
        """This change of parameters together with another kind of change."""
        text = f"{self.text}, and {other.text}"
        return Cause(
            text, other.freedom, self.parameters, other.system, other.measures, other.columns
        )


class OutOfWork(Exception):
    """The search has used its budget."""


class Trial:
    """The values in arrays, each with its own point. Unknown parameters are NaN."""

    def __init__(
        self, system: System, printed: Sequence[Printed], fixed: Mapping[str, Number], budget: float
    ) -> None:
        self.system, self.budget = system, budget
        self.quantity = np.array([value.quantity for value in printed])
        self.printed = np.array([float(value.published) for value in printed])
        self.unit = np.array([float(tolerance(value.published)) for value in printed])
        self.parameters = {
            name: np.array(
                [p.parameters.get(name, fixed.get(name, np.nan)) for p in printed], float
            )
            for name in system.parameters
        }

    def at(self, which: Indices) -> Columns:
        """The parameters of some values."""
        return {name: column[which] for name, column in self.parameters.items()}

    def matches(self, which: Indices, values: Floats) -> Mask:
        """Whether some values give the printed digits."""
        with np.errstate(invalid="ignore"):
            return abs(values - self.printed[which]) < self.unit[which]

    def under(self, cause: Cause, which: Indices) -> Floats:
        """Some values under a cause; NaN where it makes the model invalid."""
        parameters = self.at(which)
        if cause.parameters:
            parameters |= cause.parameters(parameters)
        return self.compute(cause, parameters, self.quantity[which])

    def compute(
        self, cause: Cause, parameters: Columns, quantities: Sequence[str] | np.ndarray
    ) -> Floats:
        """One quantity at each point."""
        system, asked = cause.system or self.system, np.asarray(quantities)
        found = np.full(len(asked), np.nan)
        usable = np.flatnonzero(self._valid(system, parameters, len(asked)))
        # Values in one row of the table share their point, which is solved once.
        rows = np.column_stack([np.zeros(len(asked)), *parameters.values()])[usable]
        distinct, row = np.unique(np.nan_to_num(rows, nan=1), axis=0, return_inverse=True)
        self.budget -= (len(distinct) + 20) * (len(system.source) + 20) + 3000 * len(distinct) * (
            not system.markov
        )
        if self.budget < 0:
            raise OutOfWork
        texts = {name: (cause.columns or {}).get(name, name) for name in set(asked.tolist())}
        table = {name: np.full(len(distinct), np.nan) for name in texts}
        try:
            varied = dict(zip(["", *parameters], distinct.T, strict=True))
            for where, batch in batches(system, Points({}, varied)) if usable.size else ():
                solved = partial(_solved, batch)
                values = batch.points.floats | (cause.measures(solved) if cause.measures else {})
                for name, text in texts.items():
                    table[name][where] = _formed(system, system.expression(text), values, solved)
        except ModelError:
            return found
        for name, column in table.items():
            mine = asked[usable] == name
            found[usable[mine]] = column[row.ravel()[mine]]
        return found

    def _valid(self, system: System, parameters: Columns, count: int) -> Mask:
        """Halve the points until each part is valid or is one point."""
        try:
            system.check(Points({}, {k: np.nan_to_num(v, nan=1) for k, v in parameters.items()}))
        except ModelError:
            if count == 1:
                return np.zeros(1, bool)
            halves = slice(count // 2), slice(count // 2, count)
            sizes = count // 2, count - count // 2
            parts = ({k: v[half] for k, v in parameters.items()} for half in halves)
            return np.concatenate(
                [self._valid(system, *pair) for pair in zip(parts, sizes, strict=True)]
            )
        return np.ones(count, bool)


def _solved(batch: Batch, name: str) -> Floats:
    return signed(batch.probability(int(name)) if name.isdigit() else batch.measures([name])[name])


def _formed(system: System, expression: Expression, values: Columns, solved: Solved) -> Floats:
    """An expression, from the measures in ``values`` where they are there."""
    used = [name for name in expression.names if name in system.measures]
    for name in in_order(system.measures, used, "measures"):
        if name not in values:
            measure = system.measures[name]
            values[name] = (
                quickly(measure, values)[0] if isinstance(measure, Expression) else solved(name)
            )
    return quickly(expression, values)[0]
