"""The columns of a table, from the places of its cells.

The rows with the most values mark out the columns. Any other cell joins the nearest column, or
starts one if it stands clear of them all. Where that puts two values in one column, or leaves
values without a heading, the places do not tell, and nothing is guessed.
"""

from statistics import median

from ..numerals import is_blank, is_value
from ..rows import Cell
from .lines import VALUES, PageLine, worded
from .words import Word, joined

Placed = dict[Word, str]
"""The texts of a row. Each column is known by a word that has its place."""


class Unclear(Exception):
    """The places of the cells do not show their columns."""


class Columns:
    """Finds the columns of one table. `fill` writes the cells into the rows of its lines."""

    def __init__(self, header: list[PageLine], body: list[PageLine]) -> None:
        self.vocabulary = body[0].row.vocabulary
        full = [line for line in body if line.kind == VALUES]
        numbers = [[c for c in one.cells if is_value(c.text) or is_blank(c.text)] for one in full]
        most = max(map(len, numbers))
        self.columns = [
            cells[0]._replace(
                left=median(c.left for c in cells), right=median(c.right for c in cells)
            )
            for cells in zip(*(row for row in numbers if len(row) == most), strict=True)
        ]
        self.rows = {line: self._row(line.cells) for line in full}
        first, needed = self.rows[full[0]], set(self.columns)
        if any(is_value(column.text) for column in self.columns[most:]):
            raise Unclear  # the values are not under each other
        for at, line in enumerate(body):
            if line not in self.rows and not body[0].row.is_label:
                self._lone(line, [self.rows[one] for one in body[at:][:4] if one in self.rows])
        self.columns.sort(key=lambda column: column.middle)
        stub = self.columns[0]
        # Numbers head the columns if a parameter, or nothing, stands before them.
        across = stub not in first or full[0].row[0].is_axis or bool(full[0].row[0].corner)
        lowest: list[Placed] = []
        for line in reversed(header):
            self.rows[line] = row = self._headings(line, across or bool(lowest))
            if lowest:
                self._wrap(row, lowest, across)
            if row:
                lowest.append(row)
        if header and not across and needed - {stub} - set().union(*lowest):
            raise Unclear
        if across and body[1:]:
            self._corner(stub, lowest[0] if lowest else {}, first, body[1])

    def fill(self) -> None:
        """A line that has joined another is left with no cell, and a sentence is left alone."""
        self.columns.sort(key=lambda column: column.middle)
        for line, row in self.rows.items():
            line.row[:] = [self._cell(row.get(column, "")) for column in self.columns]
            line.row.is_placed = True

    def _cell(self, text: str) -> Cell:
        return Cell(text, self.vocabulary)

    def _column(self, cell: Word, reach: float) -> Word:
        """The nearest column within ``reach`` ems, or else a new one."""
        column = min(self.columns, key=lambda c: (max(cell.gap(c), 0), abs(cell.middle - c.middle)))
        if cell.gap(column) > reach:
            self.columns.append(column := cell)
        return column

    def _row(self, cells: list[Word]) -> Placed:
        row: Placed = {}
        for cell in cells:
            column = self._column(cell, 0.5 * is_value(cell.text))
            if column in row and (is_value(cell.text) or is_value(row[column])):
                raise Unclear
            row[column] = f"{row.get(column, '')} {cell.text}".strip()
        return row

    def _lone(self, line: PageLine, below: list[Placed]) -> None:
        """A cell that is centred beside several rows may fall between two. It joins the lower one.

        A constant at the right of the table keeps its own row.
        """
        cell = joined(line.cells)
        if not below or any(
            cell.gap(column) <= 0 for column in below[0] if is_value(below[0][column])
        ):
            return
        if cell.left > max(column.left for column in below[0]):
            self.rows[line] = self._row([cell])
        elif (line.row.numbers or line.row.is_label) and cell.right < max(c.left for c in below[0]):
            column = self._column(cell, 0)
            if column not in below[0] and sum(c.left < column.left for c in below[0]) < 2:
                below[0][column], self.rows[line] = cell.text, {}

    def _headings(self, line: PageLine, may_span: bool) -> Placed:
        """Each heading over its nearest column, and if it ``may_span`` over the others it covers.

        It covers those that it overlaps, and both of two if it is in the middle third between them.
        """
        columns = sorted(self.columns, key=lambda column: column.middle)
        cells = worded(line.cells, self.vocabulary)
        if len(cells) == len(columns) and not may_span:
            return {column: cell.text for column, cell in zip(columns, cells, strict=True)}
        row: Placed = {}
        for cell in cells:
            inside = columns[0].left < cell.middle < columns[-1].right
            column = self._column(cell, 99 if inside else 3)
            text = f"{row.get(column, '')} {cell.text}".strip()
            known = self._cell(row.get(column, "")).meaning and self._cell(cell.text).meaning
            if known and ("=" in text or not self._cell(text).meaning):
                # pdftotext may close up a line. If it lacks only the stub, its order tells.
                if not 0 <= len(columns) - len(line.cells) <= 1:
                    raise Unclear
                return dict(zip(columns[::-1], line.row[::-1], strict=False))
            row[column] = text
        for cell in cells if may_span else ():
            nearest = min(abs(cell.middle - column.middle) for column in self.columns)
            for column in columns[1:]:
                if cell.gap(column) < 0 or abs(cell.middle - column.middle) < 2 * nearest:
                    row.setdefault(column, cell.text)
        return row

    def _wrap(self, upper: Placed, below: list[Placed], across: bool) -> None:
        """Join the lines of each heading that wraps, and lower one that has nothing under it.

        ``below`` has the lower rows, the lowest first. If numbers run ``across`` under those, a
        heading may span them, and only a whole row is lowered.
        """
        lowers = not across or upper.keys().isdisjoint(below[0])
        for column, text in [*upper.items()]:
            lower = next((row for row in reversed(below) if column in row), below[0])
            under = self._cell(lower.get(column, ""))
            both = self._cell(f"{text} {under}")
            wraps = "=" not in both and (both.meaning or not under.meaning)
            if wraps if under else lowers:
                lower[column] = both
                del upper[column]

    def _corner(self, stub: Word, above: Placed, first: Placed, after: PageLine) -> None:
        """In a corner that a diagonal parts, the upper parameter is that of the columns."""
        below = after.text if after not in self.rows and self._cell(after.text).is_axis else ""
        names = [*filter(None, (below, first.get(stub), above.get(stub)))]
        if (below or names[1:]) and all(self._cell(name).is_axis for name in names):
            first[stub] = "\\".join(names)
            above.pop(stub, None)
            self.rows.setdefault(after, {})
