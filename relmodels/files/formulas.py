"""Files of formulas: one on each line, with comments after ``#``."""

import re
from pathlib import Path
from typing import NamedTuple

from .text import decode, fault, read_bytes

MAX_FORMULAS = 2_000
_GOES_ON = r"(?:[&\s]|\\q?quad)*(?:=.*|(?:[-+−*/×]|\\times)[^=]*|\([\d.]+\))"
"""A line that starts with an operator, or has only the equation's number."""
_NO_FORMULA = r"(?:[$\s]|\\[][]|\\(?:begin|end|label|tag)\{[^{}]*\})*(?:%.*)?"
"""A line that is empty, or only opens or closes a display in LaTeX."""


class Line(NamedTuple):
    """A formula, with the number of its first line."""

    number: int
    formula: str
    comment: str

    @property
    def symbol(self) -> str:
        """The first side of the equation."""
        return self.formula.partition("=")[0].strip()

    @property
    def right(self) -> str:
        """All that follows the first equals sign."""
        return self.formula.partition("=")[2].strip()


def lines(text: str) -> list[Line]:
    """The formulas of a text. One goes on over the lines that follow it with an operator first."""
    found: list[Line] = []
    for number, line in enumerate(text.split("\n"), 1):
        formula, _, comment = (part.strip() for part in line.partition("#"))
        if found and re.fullmatch(_GOES_ON, formula):
            first, before, said = found.pop()
            found.append(Line(first, f"{before} {formula}", said or comment))
        elif not re.fullmatch(_NO_FORMULA, formula):
            found.append(Line(number, formula, comment))
    return found


def read_formulas(path: Path, encoding: str | None = None) -> list[Line]:
    """The formulas of a file."""
    found = lines(decode(path, read_bytes(path), encoding))
    if not 0 < len(found) <= MAX_FORMULAS:
        raise fault(path, None, f"it must hold from 1 to {MAX_FORMULAS:,} formulas, one per line")
    return found
