"""Our reading of a table is tried before its authors are blamed.

A title may quote another study's setting, a scale may be meant either way up, and a model has no
units. So where values are wrong, other readings are tried. One is taken if it makes most of the
wrong values that it changes right, and no right one wrong.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..check.verdict import Printed
from .tables.layout import PrintedTable
from .tables.units import conversions, unscaled

_TIME = re.compile(r"(?<=[( ])[\d.e+-]+(?=\)$)")
_QUOTED = re.compile(r"(?i)earlier|previous|compar|et al|\[\d+\]")
"""What shows that a setting may be another study's."""


class Doubt(NamedTuple):
    """Readings in which some ``names`` are multiplied by a factor, or with 0 take their defaults.

    ``words`` are what is in doubt. With a ``question`` the user must settle it, and else the values
    do. It has a K where the factor belongs.
    """

    names: tuple[str, ...]
    factors: list[Fraction | int]
    words: str
    question: str = ""


def settle(
    table: PrintedTable, values: list[Printed], right: Callable[[list[Printed]], list[bool]]
) -> Iterator[tuple[str, str]]:
    """Put better readings into a table's ``values``, and yield what was done and what to ask.

    Nothing was done where values stay wrong beside a unit that was not converted.
    """
    holds, unconverted = right(values), {}
    for names, factors, words, question in () if all(holds) else _doubts(table, values):
        own = [i for i, value in enumerate(values) if _reread(value, names, 2) != value]
        wrong = [i for i in own if not holds[i]]
        for factor in factors if wrong else ():
            other = [_reread(value, names, factor) for value in values]
            # Two values turn most readings down, at a fraction of the cost.
            if any(right([other[wrong[0]], other[wrong[-1]]])):
                after = right(other)
                missed = [i for i in own if not after[i]]
                if 2 * len(missed) < len(wrong) and {*missed} <= {*wrong}:
                    values[:], holds = other, after
                    way = f"with {', '.join(names)} times {factor} for" if factor else "without"
                    yield f"right only {way} {words}", question.replace("/K", _over(factor or 1))
                    break
        else:
            if "/K" in question:
                unconverted[f"nothing was converted for {words}; {question}"] = own
    yield from (("", text) for text, own in unconverted.items() if not all(holds[i] for i in own))


def _doubts(table: PrintedTable, values: list[Printed]) -> Iterator[Doubt]:
    """The settings around a table, one by one and then all, and then its scales and units."""
    vocabulary = table.top.vocabulary
    around = "; ".join(row.text for row in table.title + table.foot)
    remarks = {cell: 0 for row in table.body for at in row.numbers[-1:] for cell in row[at + 1 :]}
    settings, rest = vocabulary.settings("; ".join([around, *remarks]))
    plain = table.caption and not (any(remarks) or _QUOTED.search(around) or conversions(around))
    stated = dict(settings)
    for names in dict.fromkeys([*zip(stated), tuple(stated)]):
        words = ", ".join(f"{name} = {stated[name]}" for name in names)
        question = "which values were meant? --set gives them" if plain else ""
        yield Doubt(names, [0, *conversions(around)], words, question)
    kinds = (_TIME.sub("t", value.quantity) for value in values)
    for name in dict.fromkeys([*kinds, *table.headings]):
        heading = table.headings.get(name, "")
        for text in (heading, rest):
            words, scale = repr(text[:60]), unscaled(text)[1]
            if scale != 1:
                yield Doubt((name,), [scale, 1 / scale, 1 / scale**2], words)
            if factors := conversions(text):
                option = f'--column "{heading or "HEADING"}={name}/K"'
                question = f"what is the model's unit of time? Say it as in {option}"
                yield Doubt((name,), [*factors], words, question)


def _over(factor: Fraction | int) -> str:
    """A division by a factor, to follow a name."""
    return f"/{factor}" if factor.denominator == 1 else f"*{1 / factor}"


def _reread(value: Printed, names: tuple[str, ...], factor: Fraction | int) -> Printed:
    """A value in which some parameters, its time or its quantity are multiplied or dropped."""
    point = {
        name: x * factor if name in names else x
        for name, x in value.parameters.items()
        if factor or name not in names
    }
    quantity = value.quantity
    if factor and _TIME.sub("t", quantity) in names:
        quantity = (f"({quantity})" if " " in quantity else quantity) + _over(factor)
    elif factor and "t" in names:
        quantity = _TIME.sub(lambda time: f"{float(time[0]) * factor:.15g}", quantity)
    return replace(value, quantity=quantity, parameters=point)
