"""Our reading of a table is tried before its authors are blamed.

A title may quote another study's setting, and a heading may give a unit that is not the model's.
So where values are wrong, each `Doubt` of the reader is tried. Its reading is taken if it makes
most of the wrong values that it changes right, and no right one wrong.
"""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

from ..check.verdict import Printed, agrees
from ..model import ModelError
from .tables.units import Doubt

_TIME = re.compile(r"(?<=[( ])[\d.e+-]+(?=\)$)")


def settle(
    printed: list[Printed],
    doubts: Sequence[Doubt],
    compute: Callable[[list[Printed]], dict[int, float]],
) -> Iterator[tuple[list[int], str, str]]:
    """Put the better readings into ``printed``, and yield the values, words and question of each."""

    def right(values: list[Printed]) -> list[bool]:
        with suppress(ModelError):  # another reading may give no valid model
            found = compute(values)
            return [agrees(value.published, found.get(i)) for i, value in enumerate(values)]
        return [False] * len(values)

    holds = right(printed) if doubts else []
    unapplied = []
    for doubt in doubts:
        own = [i for i, value in enumerate(printed) if value.table == doubt.table]
        own = [i for i in own if _reread(printed[i], doubt, Fraction(2)) != printed[i]]
        wrong = [i for i in own if not holds[i]]
        for factor in doubt.factors if wrong else ():
            # Two values turn most readings down, at a fraction of the cost.
            if not any(right([_reread(printed[i], doubt, factor) for i in (wrong[0], wrong[-1])])):
                continue
            values = [_reread(printed[i], doubt, factor) for i in own]
            after = dict(zip(own, right(values), strict=True))
            missed = [i for i in own if not after[i]]
            if 2 * len(missed) < len(wrong) and not any(holds[i] for i in missed):
                for i, value in zip(own, values, strict=True):
                    printed[i], holds[i] = value, after[i]
                way = f"with {', '.join(doubt.names)} times {factor}, for" if factor else "without"
                yield own, f"right only {way} {doubt.words}", doubt.question
                break
        else:
            unapplied.append((doubt, wrong))
    for doubt, wrong in unapplied:
        if doubt.question and None not in doubt.factors and not all(holds[i] for i in wrong):
            message = f"{doubt.table}: nothing was converted for {doubt.words}; {doubt.question}"
            warnings.warn(message, stacklevel=4)


def _reread(value: Printed, doubt: Doubt, factor: Fraction | None) -> Printed:
    """A value in which some parameters, its time or its quantity are multiplied or dropped."""
    point = {
        name: x * factor if factor and name in doubt.names else x
        for name, x in value.parameters.items()
        if factor or name not in doubt.names
    }
    quantity = value.quantity
    if factor and _TIME.sub("t", quantity) in doubt.names:
        quantity = f"({quantity})" if " " in quantity else quantity
        quantity += f"/{factor}" if factor.denominator == 1 else f"*{1 / factor}"
    elif factor and "t" in doubt.names:
        quantity = _TIME.sub(lambda time: f"{float(time[0]) * factor:.15g}", quantity)
    return replace(value, quantity=quantity, parameters=point)
