"""The cells of an xlsx workbook, as the text that a spreadsheet shows."""

import io
import re
import warnings
import zipfile
from decimal import ROUND_HALF_UP, Decimal, localcontext
from pathlib import Path
from typing import Any

import openpyxl

from ..model.errors import ModelError
from .text import fault

MAX_UNPACKED = 100_000_000
MAX_CELLS = 2_000_000


class Shown(str):
    """A numeric cell: its text is as shown, with a decimal point, and ``stored`` is its value."""

    stored: float
    percent: bool


def sheets(path: Path, data: bytes) -> dict[str, list[tuple[int, list[str]]]]:
    """The numbered rows of each visible sheet."""
    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > MAX_UNPACKED
        ):
            raise fault(path, None, f"it unpacks to more than {MAX_UNPACKED // 10**6} MB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            visible = (sheet for sheet in values.worksheets if sheet.sheet_state == "visible")
            return {sheet.title: _rows(path, sheet, formulas[sheet.title]) for sheet in visible}
    except ModelError:
        raise
    except Exception as error:  # a damaged archive fails in any of several libraries
        raise fault(path, None, f"it is not a readable xlsx workbook ({error!s:.80})") from None


def _rows(path: Path, values: Any, formulas: Any) -> list[tuple[int, list[str]]]:
    values.reset_dimensions()
    formulas.reset_dimensions()
    rows, count = [], 0
    for number, (cells, sources) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        count += len(cells) + 1
        if count > MAX_CELLS:
            raise fault(path, number, f"sheet {values.title!r} has more than {MAX_CELLS:,} cells")
        if cells:
            rows.append((number, [_text(*pair) for pair in zip(cells, sources, strict=True)]))
    return rows


def _text(cell: Any, source: Any) -> str:
    if cell.value is None and source.data_type == "f" and cell.data_type != "str":
        return "a formula with no saved result"
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return "" if cell.value is None else str(cell.value)
    shown = Shown(_formatted(cell.value, cell.number_format or "General"))
    shown.stored, shown.percent = cell.value, "%" in (cell.number_format or "")
    return shown


def _formatted(value: float, pattern: str) -> str:
    """Apply a number format, as far as it decides the digits.

    >>> _formatted(0.541, "0.0000"), _formatted(0.995, "0.00%"), _formatted(1234.5, "0.00E+00")
    ('0.5410', '0.9950', '1.23e+3')
    """
    number = Decimal(f"{value:.15g}")
    pattern = re.sub(r'"[^"]*"|\[[^]]*\]|[\\_*].', "", pattern).split(";")[0]
    digits = re.search(r"[0#?][0#?,]*(?:\.(0*)([#?]*))?|\.(0+)([#?]*)", pattern)
    if not digits or "/" in pattern:
        return str(number).lower()
    least = len(digits[1] or digits[3] or "") + 2 * pattern.count("%")
    most = least + len(digits[2] or digits[4] or "")
    with localcontext(prec=400, rounding=ROUND_HALF_UP):
        if re.search("[eE][-+]", pattern):
            return f"{number:.{most}e}"
        needed = -int(Decimal(f"{number:.{most}f}").normalize().as_tuple().exponent)
        return f"{number:.{max(least, needed)}f}"
