"""Slips of the printed page: values in the wrong cells, and lone misprints.

A *line* is the values of one kind down a column of a table (axis 0) or along a row (axis 1).
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from decimal import ROUND_DOWN, ROUND_HALF_EVEN, Decimal, localcontext
from itertools import product

import numpy as np

from ...check.verdict import last_place
from ...model import Indices, Mask, long_decimals
from ...typeset.table import grouped
from .trial import Cause, Causes, Columns, Trial, fits

_MOST_VALUES = 5000
"""Misplaced values are sought in tables that a few pages could hold."""
_WORDS = ("row", "above", "below"), ("column", "to its left", "to its right")
"""By axis, what a place in a line is, and where the one before and the one after it stand."""


def _lines(trial: Trial, axis: int) -> list[Indices]:
    """The lines of two values or more. Values that have no cell count as one column."""
    cells = [(i, v.cell or (i, 0)) for i, v in enumerate(trial.values) if v.cell or axis == 0]
    found = grouped(((trial.column[i], cell[1 - axis]), (cell[axis], i)) for i, cell in cells)
    return [np.array(sorted(line))[:, 1] for line in found.values() if len(line) > 1]


def _places(lines: list[Indices], marked: Mask) -> list[int]:
    """The places at which any of some lines has a marked value, in order."""
    return sorted({at for line in lines for at in np.flatnonzero(marked[line]).tolist()})


def misplaced(trial: Trial, causes: Causes, wrong: Mask) -> Iterator[Cause]:
    """Two rows or columns are swapped, a run of them is shifted by one, or a table is transposed.

    The freedom is the logarithm of the number of pairs, or of runs and of choices among the lines.
    """
    if len(wrong) > _MOST_VALUES or any(cause.instead for cause in causes):
        return
    for axis, (word, before, after) in enumerate(_WORDS):
        for lines in grouped((trial.table[line[0]], line) for line in _lines(trial, axis)).values():
            places, length = _places(lines, wrong), max(map(len, lines))
            if not places:
                continue
            if len(places) == 2 and places[1] < min(map(len, lines)):
                pairs = np.array([line[places] for line in lines])
                text = f"{word}s {places[0] + 1} and {places[1] + 1} of the values are swapped"
                yield _permuted(
                    trial, text, math.log10(math.comb(length, 2)), pairs, pairs[:, ::-1]
                )
            if axis and {*map(len, lines)} == {len(lines)}:
                square = np.array(lines)
                yield _permuted(trial, "the table is transposed", 0, square, square.T)
            suspects = np.concatenate([line[wrong[line]] for line in lines])
            for step, side in ((1, after), (-1, before)):
                shift = Cause("", instead=_neighbours(trial, [line[::step] for line in lines]))
                hit = np.isin(
                    trial.every, suspects[fits(trial.residuals((*causes, shift), suspects))]
                )
                run = _places(lines, hit)
                if not run:
                    continue
                struck = [line[run[0] : run[-1] + 1] for line in lines if hit[line].any()]
                if len(run) == 1:
                    text = f"the {word} repeats the values of the {word} {side}"
                else:
                    text = f"the {word}s are shifted: each has the values of the {word} {side}"
                freedom = math.log10(math.comb(length + 1, 2) * math.comb(len(lines), len(struck)))
                only = np.isin(trial.every, np.concatenate(struck))
                yield replace(shift, text=text, freedom=freedom, only=only)


def _permuted(trial: Trial, text: str, freedom: float, cells: Indices, others: Indices) -> Cause:
    """Some cells hold the values of others."""
    order = trial.every.copy()
    order[cells] = others
    return Cause(text, freedom, instead=_taken(trial, order), only=order != trial.every)


def _taken(trial: Trial, order: Indices) -> tuple[np.ndarray, Columns]:
    """The quantities, and the parameters that vary, with the values in another order."""
    axes = {k: v[order] for k, v in trial.parameters.items() if np.ptp(np.nan_to_num(v))}
    return trial.quantity[order], axes


def _neighbours(trial: Trial, lines: list[Indices]) -> tuple[np.ndarray, Columns]:
    """The same for the next place in each line. Past its end, an axis keeps its ratio or step."""
    order = trial.every.copy()
    for line in lines:
        order[line[:-1]] = line[1:]
    quantity, axes = _taken(trial, order)
    for line, name in product(lines, axes):
        *earlier, b, c = trial.parameters[name][line]
        geometric = earlier and b and math.isclose(earlier[-1] * c, b**2)
        axes[name][line[-1]] = c**2 / b if geometric else 2 * c - b
    return quantity, axes


def misprints(trial: Trial, causes: Causes) -> dict[int, str]:
    """The lone cells that are one slip of the pen away from their values under some causes.

    A cell is lone if its line has two right values, and no other wrong one or at most one in eight.

    A change in the last two digits is what any small error looks like. It counts only if nothing
    else is wrong in that table, and the rest of its line is rounded, or cut off, exactly. There
    1e-4 of a unit is allowed for the solver's own error.
    """
    values, residuals, wrong = trial.recomputed(causes)
    right, small = fits(residuals), abs(residuals) < 100
    excess = (abs(values) - abs(trial.printed)) / trial.unit
    found: dict[int, str] = {}
    for line in _lines(trial, 0) + _lines(trial, 1):
        faults, others = line[wrong[line]].tolist(), excess[line[right[line]]]
        if len(others) < 2 or not 0 < len(faults) <= max(1, len(line) // 8):
            continue
        holds = {ROUND_HALF_EVEN: abs(others).max() < 0.5001, ROUND_DOWN: others.min() > -1e-4}
        for i, rounding in product(faults, holds):
            plausible = holds[rounding] or not (small[i] or any(holds.values()))
            if plausible and np.isfinite(values[i]):
                text = _misprint(trial.values[i].published, values[i], rounding)
                if text:
                    found.setdefault(i, text)
    unsettled = Counter(trial.table[i] for i in np.flatnonzero(wrong) if small[i] or i not in found)
    return {i: text for i, text in found.items() if not small[i] or unsettled[trial.table[i]] == 1}


def _misprint(published: str, value: float, rounding: str) -> str | None:
    """How the right digits become the printed ones.

    With fewer than three digits, most wrong numbers would pass for a misprint. The decimals are
    long enough for the 632 powers of ten between the largest float and the smallest.

    >>> _misprint("937.50", 973.4962, ROUND_HALF_EVEN)
    'probably a misprint of 973.50: two digits are transposed'
    """
    printed, place = Decimal(published), last_place(published)
    with localcontext(long_decimals(700)):
        right = Decimal(value).quantize(place, rounding)
        digits = [str(abs(int(x / place))) for x in (printed, right)]
        a, b = (text.zfill(max(map(len, digits))) for text in digits)
        differ = [k for k in range(len(a)) if a[k] != b[k]]
        if len(digits[0]) >= 3 and value:
            power = round(math.log10(abs(float(printed) / value) or 1))
            scaled = Decimal(value).scaleb(power)
            # Either the point was moved in the rounded value, or the value was scaled and rounded.
            if power and printed in (scaled.quantize(place, rounding), right.scaleb(power)):
                meant = right if printed == right.scaleb(power) else printed.scaleb(-power)
                return f"probably a misprint of {meant:g}: it is off by a power of ten"
        if printed * right < 0 and not differ:
            how = "its sign is wrong"
        elif printed * right < 0 or len(digits[1]) < 3:
            return None
        elif len(differ) == 1:
            how = "one digit differs"
        elif len(differ) == 2 and a[differ[0] : differ[1] + 1] == b[differ[1]] + b[differ[0]]:
            how = "two digits are transposed"
        else:
            return None
    return f"probably a misprint of {right:g}: {how}"
