"""Verdicts on tables of printed values, with the cause of each mismatch."""

import warnings
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from tqdm import tqdm

from ..check.verdict import Printed, Record, judge
from ..model import ModelError, Points, System, Values, listing, quietly
from ..solve.numeric import evaluate
from .causes.inquiry import Inquiry
from .causes.trial import Trial
from .doubts import settle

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
    """A record for each printed value. ``parameters`` overrides defaults that the table lacks."""
    left_out, doubts = getattr(printed, "left_out", Counter()), getattr(printed, "doubts", ())
    printed, records, reread, asked = list(printed), Audit(), {}, 0
    fixed = system.scope.points(parameters).fixed
    for name in system.scope.given(parameters):
        if any(name in value.parameters for value in printed):
            raise ModelError(f"parameter {name!r} is both set and a column of the table")

    def compute(values: list[Printed]) -> dict[int, float]:
        with quietly():
            return _computed(Trial(system, values, fixed, 0), fixed)

    for which, words, question in settle(printed, doubts, compute):
        reread |= dict.fromkeys(which, words)
        asked += bool(question)
        doubt = f"its values are {words}. That is a doubt of our reading, and no slip of the paper"
        warnings.warn(f"{printed[which[0]].table}: {doubt}; {question}".strip("; "), stacklevel=3)
    records.shortfall = shortfall(left_out, asked)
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
        note = f"{settings} is not stated, and was recovered" if recovered else reread.get(i)
        shown = replace(value, parameters={**value.parameters, **recovered})
        causes = [explained[i]] if i in explained else []
        records.append(judge(system.name, shown, computed.get(i), causes, note))
    return records


def shortfall(left_out: Counter[str], in_doubt: int = 0) -> str:
    """The sentences that count what an audit cannot vouch for.

    >>> shortfall(Counter(row=2, table=1), 1)
    'Left out: 2 rows, 1 table. In doubt: 1 reading. See the notes.'
    """
    said = []
    for words, counts in (("Left out", left_out), ("In doubt", +Counter(reading=in_doubt))):
        if parts := [f"{n} {part}s" if n > 1 else f"1 {part}" for part, n in counts.items()]:
            said.append(f"{words}: {', '.join(parts)}.")
    return " ".join([*said, "See the notes."]) if said else ""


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
