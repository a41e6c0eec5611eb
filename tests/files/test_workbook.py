"""A spreadsheet's number is judged as it is shown."""

from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from openpyxl.formatting.rule import Rule
from openpyxl.styles.differential import DifferentialStyle
from openpyxl.styles.numbers import BUILTIN_FORMATS, NumberFormat

from relmodels import ModelError
from tests.files.test_tables import read, workbook


@pytest.fixture
def path(tmp_path):
    return tmp_path / "t.xlsx"


# Each comment is the display, as the JavaScript library numfmt gives it.
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("value", "pattern", "meant"),
    [
        (0.9951, "[<0.001]0.00E+00;0.0000", "0.9951"),  # 0.9951
        (0.00012345, "[<0.001]0.00E+00;0.0000", "0.000123"),  # 1.23E-04
        (2.5e6, '[>=1000000]0.0,,"M";[>=1000]0.0,"k";0', "25e5"),  # 2.5M
        (2549, '[>=1000000]0.0,,"M";[>=1000]0.0,"k";0', "25e2"),  # 2.5k
        (25.4, '[>=1000000]0.0,,"M";[>=1000]0.0,"k";0', "25"),  # 25
        (127400, '#,##0,"k"', "127e3"),  # 127k
        (-12.345, "0.0;[Red](0.00)", "-12.35"),  # (12.35)
        (0, "0.0;-0.0;0.000", "0.000"),  # 0.000
        (404.94, "##0.0E+0", "404.9"),  # 404.9E+0
        (0.012345, "##0.0E+0", "0.0123"),  # 12.3E-3
        (9.996, "0.00E+00", "10.0"),  # 1.00E+01
        (0.99554, "0.00%", "0.9955"),  # 99.55%
        (99.554, '0.00"%"', "0.9955"),  # 99.55%
        (99.554, r"0.00\%", "0.9955"),  # 99.55%
        (99.5, 'General" %"', "0.995"),  # 99.5 %
        (1.5, '0.00"; h"', "1.50"),  # 1.50; h
        (1.5, "0.00_%", "1.50"),  # 1.50
        (1234.56, "[Blue][$€-407] #,##0.0", "1234.6"),  # € 1.234,6
        (0.5, "0.0##", "0.5"),  # 0.5
        (0.12345, "#.0??", "0.123"),  # .123
        (0.5, "0.#0", "0.50"),  # 0.50
        (2.675, "0.00", "2.68"),  # 2.68
        (-1234.5, BUILTIN_FORMATS[44], "-1234.50"),
        (0.25, "@", "0.25"),  # 0.25
    ],
)
def test_a_value_has_the_digits_that_are_shown(path, value, pattern, meant):
    ((*_, found),) = read(workbook(path, ["lambda", "mtsf"], [0.1, (value, pattern)]))
    assert Decimal(found).as_tuple() == Decimal(meant).as_tuple()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("unit", ["", " (%)"])
@pytest.mark.parametrize(("scale", "pattern"), [(1, "0.00%"), (100, '0.00"%"')])
def test_per_cent_counts_once_in_parameters_too(path, unit, scale, pattern):
    row = [(0.25 * scale, pattern), (0.875 * scale, pattern)]
    found = read(workbook(path, ["lambda" + unit, "availability" + unit], row))
    assert found == [(0.25, "availability", "0.8750")]


def test_a_parameter_keeps_its_stored_digits(path):
    with pytest.warns(UserWarning, match="line 2: 'lambda' shows as 1.2, but .* 1.234 is used"):
        found = read(workbook(path, ["lambda (%)", "mtsf"], [(1.234, "0.0"), 70]))
    assert found == [(0.01234, "mtsf", "70")]


@pytest.mark.parametrize(
    "pattern", ["# ?/?", ";;;", '[<9]"<9";0', r"0\.00", '0.0"e3"', "[DBNum1]0", "[>9]0", "-0.0"]
)
def test_a_format_that_is_not_understood_gives_the_stored_value(path, pattern):
    with pytest.warns(UserWarning, match=r"line 2: .* not understood.*likewise line 3"):
        found = read(workbook(path, ["lambda", "mtsf"], *[[0.1, (1.375, pattern)]] * 2))
    assert found == [(0.1, "mtsf", "1.375")] * 2


@pytest.mark.parametrize(("value", "pattern"), [(127400, "0,"), (127.4, '0"k"')])
def test_a_scale_that_is_only_half_stated_is_said(path, value, pattern):
    with pytest.warns(UserWarning, match="read times 1e3"):
        assert read(workbook(path, ["lambda", "mtsf"], [0.1, (value, pattern)]))[0][2] == "1.27e5"


def test_a_date_is_no_number(path):
    with pytest.raises(ModelError, match="line 2: column 'lambda': 'the date or time 2024-01-09'"):
        read(workbook(path, ["lambda", "mtsf"], [(date(2024, 1, 9), "d-mmm"), 70]))


def test_what_is_left_out_of_a_workbook_is_said(path):
    book = openpyxl.load_workbook(workbook(path, ["lambda", "mtsf"], [0.1, 70], sheets=2))
    book.worksheets[1].sheet_state = "hidden"
    book.create_sheet("More").append([0.2, 22.5])
    style = DifferentialStyle(numFmt=NumberFormat(200, "0.0"))
    book.active.conditional_formatting.add("B2", Rule("expression", dxf=style, formula=["TRUE"]))
    book.save(path)
    with pytest.warns(UserWarning) as notes:
        assert read(path) == read(path, sheet="Sheet Copy") == [(0.1, "mtsf", "70")]
    said = " ".join(str(note.message) for note in notes)
    assert all(w in said for w in ("hidden sheet 'Sheet Copy'", "'More'", "conditional formatting"))
