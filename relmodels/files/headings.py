"""The header of a table: which row it is, and what each heading means."""

import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice
from pathlib import Path

from ..model.errors import ModelError, listing, unknown
from ..model.expression import OF_TIME, Query
from ..model.names import ALIASES
from ..model.system import System
from ..typeset.letters import normal, spelled
from . import numerals
from .text import fault

Row = tuple[int, list[str]]
"""A line's number, and its cells."""
Rows = list[Row]
Columns = dict[int, tuple[str, bool]]
"""By position: each column's name, and whether it is in per cent."""

HEAD = 200
"""The header is sought in this many rows."""
_UNIT = re.compile(r"\s*[(\[]((?:[^\W\d]|[/ %$€.]|1/)*)[)\]]$")


class Names:
    """Finds the parameter or measure that a heading means."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.known = [*system.measures, *system.scope.declared]
        self._tables: list[dict[str, list[str]]] = [{}, {}, {}]
        for name in self.known:
            for table, key in zip(self._tables, self._keys(name), strict=True):
                table.setdefault(key, []).append(name)
        for alias, name in ALIASES.items():
            self._tables[-1].setdefault(alias, [name])

    @staticmethod
    def _keys(text: str) -> tuple[str, str, str]:
        return normal(text), spelled(text), re.sub(r"[\s_-]", "", spelled(text)).casefold()

    def matches(self, heading: str) -> list[str]:
        """The closest matches. A unit in brackets is set aside, unless it is itself a name."""
        heading = heading[:200].strip()
        if heading.partition("(")[0].strip() in OF_TIME:
            with suppress(ModelError):
                last = self.system.expression(heading).steps[-1][1]
                if isinstance(last, Query):
                    return [last]
        unit = _UNIT.search(heading)
        for text in (heading, heading[: unit.start()], unit[1]) if unit else (heading,):
            for table, key in zip(self._tables, self._keys(text), strict=True):
                if key in table:
                    return table[key]
        return []


def find_header(rows: Iterable[Row], names: Names) -> tuple[int, tuple[int, int]]:
    """The place of the header among the rows, and how well it fits."""
    best = 0, (-1, 0)
    for at, (_, cells) in enumerate(islice(rows, HEAD)):
        filled = [cell for cell in cells[:1000] if cell.strip()]
        if filled and all(map(numerals.is_numeral, filled)) and best[1][0] > 0:
            break
        words = sum(not numerals.is_numeral(cell) for cell in filled)
        fit = sum(bool(names.matches(cell)) for cell in filled), words
        best = (at, fit) if fit > best[1] else best
    return best


def read_header(path: Path, header: Row, names: Names) -> Columns:
    """The columns that have a heading. Each must be a measure, or a parameter that can be set."""
    line, cells = header
    columns: Columns = {}
    for at, cell in enumerate(cells):
        if not cell.strip():
            continue
        found = names.matches(cell)
        if numerals.is_numeral(cell):
            raise fault(path, line, f"the header must name parameters and measures, not {cell!r}")
        if not found:
            raise fault(path, line, unknown("column", cell.strip(), names.known))
        if len(found) > 1:
            raise fault(path, line, f"column {cell!r} could be {' or '.join(map(repr, found))}")
        if any(name == found[0] for name, _ in columns.values()):
            raise fault(path, line, f"column {found[0]!r} is repeated")
        if found[0] not in names.system.measures:
            try:
                names.system.scope.settable(found[0])
            except ModelError as error:
                raise fault(path, line, str(error)) from None
        columns[at] = found[0], "%" in cell
    if not any(name in names.system.measures for name, _ in columns.values()):
        raise fault(path, line, f"no column is a measure ({listing(names.system.measures)})")
    return columns
