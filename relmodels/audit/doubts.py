"""Our reading of a table is tried before its authors are blamed.

A title may quote another study's setting, a scale may be meant either way up, and a model has no
units. So where values are wrong, other readings are tried. One is taken if it makes most of the
wrong values that it changes right, and no right one wrong.
"""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product
from typing import Any

from ..check.verdict import Printed
from ..model import Values
from .tables.layout import PrintedTable
from .tables.units import conversions, unscaled

_TIME = re.compile(r"(?<=[( ])[\d.e+-]+(?=\)$)")
_QUOTED = re.compile(r"(?i)(earlier|previous) (stud|work|paper|model)|et al")
"""What shows that a setting may be another study's."""
_PLAIN = re.compile(r"\d*\.?\d+(e-?\d+)?")
_UNIT = "what is the model's unit of time?"


Factors = dict[str, Any]
"""A reading: a factor for some parameters, quantities or the time. With 0 the default holds.

A text is no factor, but the value of a parameter that the table does not state.
"""


def settle(
    table: PrintedTable,
    values: list[Printed],
    fixed: Values,
    right: Callable[[list[Printed]], list[bool]],
) -> Iterator[tuple[str, str]]:
    """Put better readings into a table's ``values``, and yield what was done and what to ask.

    ``fixed`` is what the user has set. Nothing was done where values stay wrong beside a unit.
    """
    doubts = [doubt for doubt in _doubts(table, values, fixed) if doubt[0]]
    if not doubts or all(holds := right(values)):
        return
    units: dict[str, list[int]] = {}
    for factors, words, question in doubts:
        other = [_reread(value, factors) for value in values]
        own = [i for i, value in enumerate(values) if other[i] != value]
        wrong = [i for i in own if not holds[i]]
        if "--column" in question:
            unit = words.partition(" for ")[2]
            units.setdefault(f"nothing was converted for {unit}; {_UNIT}", own)
        # Two values turn most readings down, at a fraction of the cost.
        if wrong and any(right([other[wrong[0]], other[wrong[-1]]])):
            after = right(other)
            missed = [i for i in own if not after[i]]
            if 2 * len(missed) < len(wrong) and {*missed} <= {*wrong}:
                values[:], holds = other, after
                yield f"right only {words}", question
    yield from (("", text) for text, own in units.items() if not all(holds[i] for i in own))


def _doubts(
    table: PrintedTable, values: list[Printed], fixed: Values
) -> Iterator[tuple[Factors, str, str]]:
    """Other readings, each with the words that say it, and a question if the user must say.

    First come the settings around the table, singly and together, and then its scales and units.
    """
    around = "; ".join(row.text for row in table.title + table.foot)
    remarks = {cell: 0 for row in table.body for at in row.numbers[-1:] for cell in row[at + 1 :]}
    settings, rest = table.top.vocabulary.settings("; ".join([around, *remarks]))
    plain = table.caption and not (any(remarks) or _QUOTED.search(around))
    stated = dict(settings)
    for names in dict.fromkeys([*zip(stated), tuple(stated)]):
        words = ", ".join(f"{name} = {stated[name]}" for name in names)
        for factor in conversions(around):
            yield dict.fromkeys(names, factor), f"with {words} times {factor}, for its unit", ""
        question = "--set says which value was meant" if plain else ""
        yield dict.fromkeys(names, 0), f"without {words}", question
    # The running text holds for the tables below it, unless it follows the table that it is about.
    for last in (table.top.line, math.inf):
        said = {k: x for line, k, x in table.top.notes.stated if line < last and k not in fixed}
        yield said, f"with {', '.join(map(' = '.join, said.items()))} from the text", ""
    headings = table.headings
    scales = {
        name: cell.meaning.scale for name, cell in headings.items() if cell.meaning.scale != 1
    }
    # Each scale is as it was read, the other way up, or not meant at all.
    for powers in islice(product((0, -2, -1), repeat=len(scales)), 1, 27):
        factors: Factors = {k: scales[k] ** n for k, n in zip(scales, powers, strict=True) if n}
        words = ", ".join(f"{k} times {x} for {headings[k]!r}" for k, x in factors.items())
        yield factors, f"with {words}", ""
    scale = unscaled(rest)[1]
    for name in dict.fromkeys([*(_TIME.sub("t", value.quantity) for value in values), *headings]):
        for power in (1, -1, -2) if scale != 1 else ():
            yield {name: scale**power}, f"with {name} times {scale**power} for {rest[:60]!r}", ""
        heading = headings.get(name, "")
        for text in (heading, rest):
            for factor in conversions(text):
                words = f"with {name} times {factor} for {text[:60]!r}"
                option = f'--column "{heading or "HEADING"}={name}{_over(factor)}"'
                yield {name: factor}, words, f"{_UNIT} If that is so, give {option}"


def _over(factor: Fraction | int) -> str:
    """A division by a factor, to follow a name."""
    return f"/{factor}" if factor.denominator == 1 else f"*{1 / factor}"


def _reread(value: Printed, factors: Factors) -> Printed:
    """A value under another reading."""
    if any(isinstance(x, str) for x in factors.values()):
        given = {k: float(x) for k, x in factors.items() if k != "t" and _PLAIN.fullmatch(x)}
        return replace(value, parameters={**given, **value.parameters})
    point = {k: x * factors.get(k, 1) for k, x in value.parameters.items() if factors.get(k, 1)}
    quantity = value.quantity
    if factor := factors.get(_TIME.sub("t", quantity)):
        quantity = (f"({quantity})" if " " in quantity else quantity) + _over(factor)
    elif factor := factors.get("t"):
        quantity = _TIME.sub(lambda time: f"{float(time[0]) * factor:.15g}", quantity)
    return replace(value, quantity=quantity, parameters=point)
