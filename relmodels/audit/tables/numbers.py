"""The number in a cell, with a note wherever reading it takes a guess."""

import math
from typing import NamedTuple

from ...model import Number, as_number
from .numerals import Displayed, is_doubtful, is_fraction, plain_number, tidy
from .rows import TableRow


class Numbers(NamedTuple):
    """Reads the number in a cell, under the decimal mark of its file.

    ``mark`` is empty if the file shows both decimal marks or neither, or else is ``assumed``.
    """

    mark: str
    assumed: bool

    def parameter(self, row: TableRow, name: str, text: str, percent: bool = False) -> Number:
        """A parameter's value, with all its digits."""
        if is_fraction(text):
            return as_number(f"{text}/100" if percent else text, name)
        if isinstance(text, Displayed):
            # The values beside it were computed from all its digits.
            if not math.isclose(float(text), float(text.stored), rel_tol=1e-14):
                message = f"{name!r} shows as {text}, but its stored value {text.stored} is used"
                row.note(message, (name, "stored"))
            text = Displayed(text.stored, percent=text.percent)
        return as_number(self.printed(row, name, text, percent, judged=False), name)

    def printed(
        self, row: TableRow, name: str, text: str, percent: bool, judged: bool = True
    ) -> str:
        """A value as plain text with its printed digits."""
        if isinstance(text, Displayed):
            full, doubtful = plain_number(text, ".", percent and not text.percent), False
        else:
            full = plain_number(text, self.mark, percent)
            doubtful = is_doubtful(text) or (
                self.assumed and "," in text and full != plain_number(text, ",", percent)
            )
        number = tidy(full)
        # Fewer digits change nothing in a parameter, but they widen a value's tolerance.
        if doubtful or (number != full and judged):
            message = f"column {name!r}: {text.strip()[:40]!r} is read as {number}"
            row.note(message, (name, doubtful))
        return number
