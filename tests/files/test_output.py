import math

import pytest

from relmodels import ModelError
from relmodels.files.output import as_json, csv_lines, write_whole


def test_a_failure_leaves_every_file_as_it_was(tmp_path):
    def failing():
        yield "half"
        raise OSError(28, "No space left on device")

    (tmp_path / "a").write_text("old")
    with pytest.raises(ModelError, match="No space left"):
        write_whole({tmp_path / "a": "new", tmp_path / "b": failing()})
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a": "old"}


def test_text_cannot_become_a_formula_but_numbers_stay_numbers():
    text = "".join(csv_lines(["=1+1", "@x"], [["-2+3", "-67.5"], [" +A1", -1.5]]))
    assert text == "'=1+1,'@x\n'-2+3,-67.5\n' +A1,-1.5\n"


def test_json_is_strict():
    assert as_json([math.inf, math.nan]).split() == ["[", '"inf",', "null", "]"]
