"""The rows of a table from Python, numbered as the lines of its CSV file would be."""

import math
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from ....files.text import Notes
from ....model import ModelError
from .. import Grid
from ..numerals import Displayed, is_numeral
from ..rows import Cell
from ..vocabulary import Vocabulary


def rows_of(notes: Notes, table: Any, vocabulary: Vocabulary) -> Grid:
    """A DataFrame, a Series or a mapping per row. A value as text keeps its trailing zeros."""
    import pandas as pd

    if isinstance(table, pd.Series):
        if not vocabulary.matches(str(table.name)):
            raise ModelError(f"a Series must have the name of its measure, not {table.name!r:.60}")
        table = table.to_frame()
    if isinstance(table, pd.DataFrame):
        columns, levels = _columns(notes, table, vocabulary), table.columns.names
    else:
        records = table.to_dict("records") if hasattr(table, "to_dict") else table
        if not all(isinstance(row, Mapping) for row in records):
            raise ModelError("a table must be the path of a file, or a mapping for each row")
        keys = dict.fromkeys(key for row in records for key in row)
        columns, levels = {key: [row.get(key) for row in records] for key in keys}, [None]
    rows: Grid = []
    for at, level in enumerate(levels):
        labels = [_label(key, at) if levels[1:] else key for key in columns]
        texts = ["" if label is None else str(label) for label in labels]
        if level is not None and Cell(str(level), vocabulary).is_axis:
            # A number is a value of what its level is named after.
            texts = [f"{level} = {text}" if is_numeral(text) else text for text in texts]
        rows.append((at + 1, texts))
    for line, values in enumerate(zip(*columns.values(), strict=True), len(levels) + 1):
        cells = ["" if v is pd.NA or v is pd.NaT else _cell(notes, line, v) for v in values]
        rows.append((line, cells))
    return rows


def _label(key: Any, at: int) -> Any:
    """A column's label at one of several levels. A level of the index is named in the first."""
    if isinstance(key, tuple):
        return key[at]
    return None if at else key


def _columns(notes: Notes, frame: Any, vocabulary: Vocabulary) -> dict[Any, list[Any]]:
    """The columns, after the levels of the index that name a parameter or a measure."""
    own = {}
    for heading, column in frame.items():
        if heading in own:
            notes.leave(None, "column", f"a column: {heading!r} is repeated, and the last is read")
        own[heading] = _values(column)
    taken = {name: own[heading] for heading in own for name in vocabulary.matches(str(heading))}
    levels = {}
    for at, heading in enumerate(frame.index.names):
        level = _values(frame.index.get_level_values(at))
        cell = Cell("" if heading is None else str(heading), vocabulary)
        name = next(iter(cell.matches), "")
        labels = not taken and all(vocabulary.meaning(str(label)) for label in level)
        if not name and (cell.is_axis or labels):
            levels[heading] = level
        elif heading is None:
            if not _same(level, range(len(level))):
                notes.add(None, "skipped the index, which has no name; rename_axis gives it one")
        elif name in taken:
            if not _same(level, taken[name]):
                notes.add(None, f"skipped the index {heading!r}, which differs from that column")
        elif name in vocabulary.known and name not in vocabulary.scope.derived:
            levels[heading] = taken[name] = level
        else:
            notes.add(None, f"skipped the index {heading!r}: it is no parameter that can be set")
    return levels | own


def _values(column: Any) -> list[Any]:
    return [column.array[at] for at in range(len(column))]  # iteration would widen a float32


def _same(some: Iterable[Any], others: Iterable[Any]) -> bool:
    return [*map(str, some)] == [*map(str, others)]


def _cell(notes: Notes, line: int, value: Any) -> str:
    text = "" if value is None else str(value)
    if not isinstance(value, float | np.floating) or not math.isfinite(value):
        return text
    if isinstance(value, np.float32 | np.float16):
        # Its shortest text can end in a digit that is finer than the type, and so is noise.
        place = math.floor(math.log10(np.spacing(abs(value)))) + 1
        if place > int(Decimal(text).normalize().as_tuple().exponent):
            held = str(round(Decimal(float(value)), -place))
            kind = type(value).__name__
            notes.add(line, f"a {kind} holds {text} only as far as {held}", kind)
            return Displayed(held, text)
    return Displayed(text)
