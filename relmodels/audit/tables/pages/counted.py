"""The columns of a table that was pasted with single spaces, in which only counts can tell."""

from ..rows import Cell, TableRow

MISSING = "a cell is missing, and spaces do not show which"


def counted(header: list[TableRow], values: list[TableRow]) -> None:
    """Put the cells of some rows into their columns."""
    _align_values(values, _align_header(header, values) if header else 0)


def _align_values(rows: list[TableRow], width: int) -> None:
    """Only a label at the start of a block may be missing from a row."""
    labelled = any(len(row) == width and "=" in "".join(row) for row in rows)
    columns = {at for row in rows for at, cell in enumerate(row) if "=" in cell}
    for row in rows:
        if len(row) == width - 1 and labelled and len(columns) == 1 and "=" not in "".join(row):
            row.insert(min(columns), row.blank)
        elif len(row) < width:
            raise row.fault(MISSING)


def _align_header(header: list[TableRow], values: list[TableRow]) -> int:
    """Put each heading over its columns, from the lowest row up, and give their number."""
    width = max(map(len, values), default=0)
    counted = all(row[0] == str(count) for count, row in enumerate(values, 1))
    if len(header) == 1 and len(header[0]) == width:
        return width
    below = 0  # how many headings of values the lowest row has
    for row in reversed(header):
        _shorten(row, width, len(header) > 1)
        # The headings of the rows' own heads come first.
        starts = (at for at, cell in enumerate(row) if cell.meaning and not cell.is_axis)
        stubs = next(starts, len(row))
        heads, missing = row[stubs:], width - len(row)
        if missing <= 0:
            below = below or len(heads)
        elif not below and (not stubs or (counted and missing == 1)):
            row[:0], below = [row.blank] * missing, len(heads)
        elif below and heads:
            span, rest = divmod(below, len(heads))
            if rest or stubs > width - below:
                raise row.fault("spaces do not show which columns these headings span")
            spans = [head for head in heads for _ in range(span)]
            row[stubs:] = [row.blank] * (width - below - stubs) + spans
    return max(width, len(header[-1]))


def _shorten(row: TableRow, width: int, always: bool) -> None:
    """Join unknown words, and then settings of different parameters, while there are too many."""

    def join(at: int, joint: str) -> None:
        row[at] = Cell(row[at] + joint + row.pop(at + 1), row.vocabulary)

    def given(at: int) -> set[str]:
        return {name for name, _ in row.vocabulary.settings(row[at])[0]}

    for at in reversed(range(len(row) - 1)):
        unknown = not (row[at + 1].meaning or (row[at].meaning and not row[at + 1].startswith("(")))
        if unknown and (always or len(row) > width):
            join(at, " ")
    if len(row) > width:
        at = 0
        while at + 1 < len(row):
            left, right = given(at), given(at + 1)
            if left and right and not left & right:
                join(at, ", ")
            else:
                at += 1
