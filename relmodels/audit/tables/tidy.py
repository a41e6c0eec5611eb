"""The tidy form of some tables: a row for each value, which a user can mend in a spreadsheet.

Its columns are ``table``, ``row``, ``column``, ``quantity``, the parameters, and ``value``. A blank
parameter has the model's default.
"""

from collections.abc import Iterator

from ...check.verdict import Printed
from ...files.output import csv_lines
from .layout import TIDY, PrintedTable
from .numerals import is_blank
from .vocabulary import SKIP


def written(printed: list[Printed]) -> str:
    """Some values as CSV."""
    names = list(dict.fromkeys(name for value in printed for name in value.parameters))
    rows = (
        [
            p.table,
            *(k + 1 for k in p.cell or ()),
            p.quantity,
            *map(p.parameters.get, names),
            p.published,
        ]
        for p in printed
    )
    return "".join(csv_lines([*TIDY, *names, "value"], rows))


def as_it_stands(table: PrintedTable, name: str) -> Iterator[Printed]:
    """The numbers of a table that cannot be understood, each with its headings for a quantity."""
    for i, row in enumerate(table.body):
        for j in row.numbers:
            heading = " ".join(line.cell(j) for line in table.header if not line.problem)
            yield Printed("", heading.strip() or "?", {}, row[j], name, (i, j))


def read(table: PrintedTable) -> list[Printed]:
    """The values of a table in this form."""
    top, first, numbers, found = table.top, len(TIDY), table.numbers, []
    top.is_read = True
    vocabulary = top.vocabulary
    if top.filled[-1].lower() != "value":
        raise top.fault("after table, row, column and quantity, the last column must be 'value'")
    with top.locating():
        names = [
            vocabulary.scope.settable(vocabulary.named(c, "column")) for c in top.filled[first:-1]
        ]
    for row in table.body:
        name, i, j, quantity = map(row.cell, range(first))
        value, row.is_read = row.cell(first + len(names)), True
        if any(row[len(top.filled) :]) or not (i + j).isdecimal() or not (i and j):
            raise row.fault("it must have whole numbers for row and column, and end with its value")
        if quantity.matches == [SKIP] or is_blank(value):
            continue
        with row.locating():
            what = vocabulary.named(quantity, "quantity")
            given = zip(names, row[first:], strict=False)
            point = {k: numbers.parameter(row, k, cell.source) for k, cell in given if cell}
            text = numbers.printed(row, what, value.source, False)
        if not vocabulary.is_quantity(what):
            raise row.fault(f"{quantity!r} is a parameter, not a measure")
        cell = int(i) - 1, int(j) - 1
        found.append(Printed(f"{name}, line {row.line}", what, point, text, name, cell))
    if not found:
        raise top.fault("there are no values under the header")
    return found
