"""Verdicts on a table of printed values, with a search for the cause of each mismatch.

A cause is offered only if it matches far more digits than it has freedom. The digits that it
matches are those that the plain model gets wrong, counted once for equal values. Its freedom is
the digits that it takes to pick it out: which cause, which number, and which of the values it
explains. The first must pass the second by `MARGIN`.
"""

import math
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...model.errors import ModelError, listing
from ...model.expression import Query
from ...model.system import System
from ...model.values import Floats, Indices, Mask, Points, Values
from ...solve.numeric import evaluate
from ..crossings import signed
from .fitting import PLAIN, misstated, unstated
from .slips import slips
from .trial import Cause, OutOfWork, Trial
from .verdict import Printed, Record, agrees, judge

MARGIN = 3.0
"""In digits: a cause that passes would arise by chance in about one table of a thousand."""
_BUDGET = 3e7
_SAMPLE = 48
_MOST_CAUSES = 8


def audit(
    system: System,
    printed: Sequence[Printed],
    parameters: Values | None = None,
    source: str = "the table",
) -> list[Record]:
    """A record for each printed value. ``parameters`` overrides defaults that the table lacks."""
    fixed = system.scope.points(parameters).fixed
    for name in system.scope.given(parameters):
        if any(name in value.parameters for value in printed):
            raise ModelError(f"parameter {name!r} is both set and a column of the table")
    _check_rows(system, printed, fixed, source)
    search = _Search(Trial(system, printed, fixed, _BUDGET))
    with warnings.catch_warnings(action="ignore"), suppress(OutOfWork):  # far-fetched trials warn
        search.recover()
    recovered = [
        {
            name: search.recovered[name]
            for name in search.needs[p.quantity]
            if name in search.recovered
        }
        for p in printed
    ]
    shown = [
        replace(p, parameters={**p.parameters, **more})
        for p, more in zip(printed, recovered, strict=True)
    ]
    solvable = [
        len(more) == len(search.needs[p.quantity])
        for p, more in zip(printed, recovered, strict=True)
    ]
    computed = _computed(system, shown, fixed, solvable)
    wrong = [
        ok and not agrees(p.published, c)
        for p, c, ok in zip(printed, computed, solvable, strict=True)
    ]
    with warnings.catch_warnings(action="ignore"), suppress(OutOfWork):
        search.explain(signed([math.nan if c is None else c for c in computed]), np.array(wrong))
    if search.trial.budget < 0:
        warnings.warn(
            "the search for causes reached its limit of work before it was done", stacklevel=3
        )
    if lacking := {name for names in search.needs.values() for name in names} - {*search.recovered}:
        warnings.warn(
            f"the table does not determine {listing(sorted(lacking))}; "
            "give a value, or more rows or digits",
            stacklevel=3,
        )
    records = []
    for i, (value, more) in enumerate(zip(shown, recovered, strict=True)):
        note = ", ".join(f"{name} = {number:.12g}" for name, number in more.items())
        note = note and f"{note} is not stated, and was recovered"
        records.append(
            judge(system.name, value, computed[i], search.found.get(i, ()), note or None)
        )
    return records


def _check_rows(system: System, printed: Sequence[Printed], fixed: Values, source: str) -> None:
    for item, point in {value.item: value.parameters for value in printed}.items():
        try:
            system.check(Points({**fixed, **point}))
        except ModelError as error:
            raise ModelError(f"{source}, {item}: {error}") from None


def _computed(
    system: System, printed: Sequence[Printed], fixed: Values, solvable: list[bool]
) -> list[float | None]:
    """The model's values, by the same careful route as `solve`."""
    found: list[float | None] = [None] * len(printed)
    for quantity in dict.fromkeys(value.quantity for value in printed):
        mine = [i for i, value in enumerate(printed) if value.quantity == quantity and solvable[i]]
        if mine:
            varied = {
                name: [printed[i].parameters[name] for i in mine]
                for name in printed[mine[0]].parameters
            }
            column = evaluate(system, system.points(fixed, varied), [quantity])[quantity]
            for i, value in zip(mine, np.broadcast_to(column, len(mine)).tolist(), strict=True):
                found[i] = value
    return found


class _Search:
    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self.recovered: dict[str, float] = {}
        self.found: dict[int, list[tuple[str, float]]] = {}
        unknown = [name for name, column in trial.parameters.items() if np.isnan(column).any()]
        self._uses = {
            q: _parameters(trial.system, q) for q in dict.fromkeys(trial.quantity.tolist())
        }
        self.needs = {
            q: [name for name in unknown if name in uses] for q, uses in self._uses.items()
        }

    def recover(self) -> None:
        """Find unstated parameters, first from the columns that need the fewest."""
        trial, tried = self.trial, []
        while True:
            lacking = {
                q: [n for n in names if n not in self.recovered] for q, names in self.needs.items()
            }
            choices = [names for names in lacking.values() if names and names not in tried]
            if not choices:
                return
            tried.append(names := min(choices, key=len))
            columns = [q for q, needed in lacking.items() if needed == names]
            sample = _spread(
                np.flatnonzero(np.isin(trial.quantity, columns) & np.isfinite(trial.printed))
            )
            # What a match is worth: how far the value moves when the parameters do.
            guesses = [
                {n: np.full(len(sample), x) for n in names} for x in (0.03, 0.3, 0.9, 30, 3000)
            ]
            moved = np.array(
                [
                    trial.compute(PLAIN, trial.at(sample) | g, trial.quantity[sample])
                    for g in guesses
                ]
            )
            digits = self._digits(sample, np.fmax.reduce(moved) - np.fmin.reduce(moved))
            candidates = unstated(trial, names, self._anchors(sample, digits), sample)
            if (best := self._best(candidates, sample, digits, 0.5)) and best[1].parameters:
                values = best[1].parameters(trial.parameters)
                trial.parameters |= values
                self.recovered |= {name: float(column[0]) for name, column in values.items()}

    def explain(self, computed: Floats, wrong: Mask) -> None:
        """Accept the best cause, set aside what it explains, and search again."""
        trial, wrong = self.trial, wrong & np.isfinite(self.trial.printed)
        accepted: list[Cause] = []
        for _ in range(_MOST_CAUSES):
            left = np.flatnonzero(wrong)
            sample = _spread(left)
            digits = self._digits(
                sample,
                np.nan_to_num(computed[sample] - trial.printed[sample], nan=np.inf, posinf=np.inf),
            )
            if digits.sum() < MARGIN:
                return
            quantities = list(dict.fromkeys(trial.quantity[sample].tolist()))
            fixed = list(slips(trial.system, quantities))
            fixed += [
                a.also(b) for a in accepted if a.parameters for b in fixed if not b.parameters
            ]
            best = self._best(fixed, sample, digits, math.log10(len(fixed)))
            if not best or best[2] < len(sample):
                names = [n for n in trial.parameters if any(n in self._uses[q] for q in quantities)]
                anchors = self._anchors(sample, digits)
                fitted = (
                    c
                    for name in names
                    for anchor in anchors
                    for c in misstated(trial, name, anchor)
                )
                with suppress(OutOfWork):
                    other = self._best(fitted, sample, digits, math.log10(3 * len(names) + 1))
                    best = other if other and (not best or other[0] > best[0]) else best
            if not best:
                return
            accepted.append(cause := best[1])
            budget, trial.budget = trial.budget, math.inf
            values, trial.budget = trial.under(cause, left), budget
            hits = trial.matches(left, values)
            for i, value in zip(left[hits].tolist(), values[hits].tolist(), strict=True):
                self.found[i], wrong[i] = [(cause.text, value)], False

    def _digits(self, sample: Indices, distance: Floats) -> Floats:
        """The digits that a match would get right and that were not right already."""
        trial = self.trial
        size = np.fmin(abs(np.nan_to_num(distance, posinf=np.inf)), abs(trial.printed[sample]))
        digits = np.log10(np.maximum(size / (2 * trial.unit[sample]), 1))
        first = np.unique(trial.printed[sample], return_index=True)[1]
        return np.where(np.isin(np.arange(len(sample)), first), digits, 0)

    def _anchors(self, sample: Indices, digits: Floats) -> Indices:
        """The most telling value of each column, and of each half of the table."""
        quantity = self.trial.quantity[sample]
        groups = [np.flatnonzero(quantity == q) for q in dict.fromkeys(quantity.tolist())]
        groups = sorted(groups, key=lambda group: -digits[group].max())[:3]
        groups += [half for half in np.array_split(np.arange(len(sample)), 2) if half.size]
        return np.unique([sample[group[digits[group].argmax()]] for group in groups])

    def _best(
        self, causes: Iterable[Cause], sample: Indices, digits: Floats, choice: float
    ) -> tuple[float, Cause, int] | None:
        """The cause with the most digits to spare, and the number of values that it gives."""
        best, quantity = None, self.trial.quantity[sample]
        for cause in _distinct(causes):
            hits = self.trial.matches(sample, self.trial.under(cause, sample))
            by_column = sum(_ways(hits[quantity == q]) + 0.3 for q in set(quantity.tolist()))
            spare = digits[hits].sum() - cause.freedom - choice - min(_ways(hits), by_column)
            if spare >= MARGIN and (not best or spare > best[0] + 1e-9):
                best = spare, cause, int(hits.sum())
        return best


def _distinct(causes: Iterable[Cause]) -> Iterator[Cause]:
    seen = set()
    for cause in causes:
        if cause.text not in seen:
            seen.add(cause.text)
            yield cause


def _ways(hits: Mask) -> float:
    """The digits that it takes to say which of the values were matched."""
    return math.log10(math.comb(len(hits), int(hits.sum())))


def _spread(which: Indices) -> Indices:
    """A sample that no period in the table's layout can bias."""
    if len(which) <= _SAMPLE:
        return which
    return np.sort(np.random.default_rng(0).choice(which, _SAMPLE, replace=False))


def _parameters(system: System, quantity: str) -> set[str]:
    """The parameters on which a measure can depend."""
    whole = system.measures.written_out(system.expression(quantity))
    inside = (part for name in whole.names if isinstance(name, Query) for part in name.arguments)
    expressions = [*system.dynamics, whole, *map(system.measures.written_out, inside)]
    return {name for expression in expressions for name in expression.names}
