"""Verdicts on tables of printed values, with the cause of each mismatch."""

import warnings
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from ..check.verdict import Printed, Record, agrees, judge
from ..model import ModelError, Points, System, Values, listing, quietly
from ..solve.numeric import evaluate
from .causes.inquiry import Inquiry
from .causes.trial import Trial
from .doubts import settle
from .tables.sources import Reading

_BUDGET = 4e7
"""The limit of the search, in the units of work of `Trial`: it stands for about 40 seconds."""


class Audit(list[Record]):
    """The records of an audit. ``shortfall`` says what was left out or is in doubt, if anything."""

    shortfall = ""


def audit(
    system: System,
    printed: Sequence[Printed],
    parameters: Values | None = None,
    source: str = "the table",
) -> Audit:
    """A record for each printed value. ``parameters`` overrides defaults that the table lacks.

    In a `Reading`, the values of a table are replaced where another reading of it proves right.
    """
    fixed, records, reread = system.scope.points(parameters).fixed, Audit(), {}
    for name in system.scope.given(parameters):
        if any(name in value.parameters for value in printed):
            raise ModelError(f"parameter {name!r} is both set and a column of the table")

    def right(values: list[Printed]) -> list[bool]:
        found = {}
        with suppress(ModelError), quietly():  # another reading may give no valid model
            found = _computed(Trial(system, values, fixed, 0), fixed)
        return [agrees(value.published, found.get(i)) for i, value in enumerate(values)]

    if isinstance(printed, Reading):
        asked = 0
        for table, place in printed.tables:
            own = printed[place]
            for done, question in settle(table, own, printed.fixed, right):
                doubt = f"its values are {done}, so the doubt is ours and no slip of the paper"
                said = "; ".join(filter(None, (done and doubt, question)))
                warnings.warn(f"{own[0].table}: {said}", stacklevel=3)
                if done:
                    reread[own[0].table] = done
                    asked += bool(question)
            printed[place] = own
        records.shortfall = printed.shortfall(asked)
    rows = {(value.table, value.item, *value.parameters.items()): value for value in printed}
    for value in rows.values():
        try:
            system.check(Points({**fixed, **value.parameters}))
        except ModelError as error:
            raise ModelError(f"{source}, {value.item}: {error}") from None
    if not printed:
        return records
    trial = Trial(system, printed, fixed, _BUDGET)
    # What the model cannot give is refused before any search.
    computed = _computed(trial, fixed)
    bar = tqdm(desc="searching for causes", unit=" tried", delay=1, disable=None, leave=False)
    # Far-fetched causes overflow, divide by zero and make the solver warn.
    with bar, quietly(), np.errstate(all="ignore"):
        explained = Inquiry(trial, bar.update).run()
    if trial.recovered:
        computed = _computed(trial, fixed)
    if trial.budget < 0:
        warnings.warn(
            "the search for causes reached its limit of work before it was done", stacklevel=3
        )
    if lacking := set().union(*trial.lacking):
        warnings.warn(
            f"the table does not determine {listing(sorted(lacking))}; "
            "give a value, or more rows or digits",
            stacklevel=3,
        )
    for i, value in enumerate(printed):
        recovered = {k: trial.recovered[k] for k in trial.needs[i] if k in trial.recovered}
        settings = ", ".join(f"{name} = {number:.12g}" for name, number in recovered.items())
        note = (
            f"{settings} is not stated, and was recovered" if recovered else reread.get(value.table)
        )
        shown = replace(value, parameters={**value.parameters, **recovered})
        causes = [explained[i]] if i in explained else []
        records.append(judge(system.name, shown, computed.get(i), causes, note))
    return records


def _computed(trial: Trial, fixed: Values) -> dict[int, float]:
    """The model's value for each printed one that lacks no parameter.

    The search takes short cuts in its arithmetic. The verdicts take the careful route of `solve`.
    """
    system, groups = trial.system, defaultdict(list)
    for i, value in enumerate(trial.values):
        if not trial.lacking[i]:
            groups[value.quantity, *sorted([*value.parameters, *trial.needs[i]])].append(i)
    found: dict[int, float] = {}
    for (quantity, *names), which in groups.items():
        points = [{**trial.recovered, **trial.values[i].parameters} for i in which]
        varied = {name: [point[name] for point in points] for name in names}
        column = evaluate(system, system.points(fixed, varied), [quantity])[quantity]
        found.update(zip(which, np.broadcast_to(column, len(which)).tolist(), strict=True))
    return found
