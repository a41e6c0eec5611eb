"""A table as a paper prints it in; its values out, each with its quantity and parameters.

1. One of the `formats` turns a source into a `Grid`. For a PDF or plain text that is `pages`.
2. `rows` classifies each cell and row of the grid, with the `vocabulary` of the model.
3. `layout` finds the tables among the rows: title, header, body and foot.
4. `columns` says what each column of a table holds, and `reading` what each value means.

`sources` runs these steps. Each step marks the rows that it reads, and passes over the others in
silence. At the end every unmarked row is named in a note, and counted if it seems to hold values.
So a row that no rule foresaw cannot be lost.
"""

from typing import Any

Grid = list[tuple[int, list[Any]]]
"""Rows, each as the number of its line and the texts of its cells. A sentence is one cell."""
MAX_VALUES = 200_000
