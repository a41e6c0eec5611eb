"""The encoding of what the commands print."""

import io
import os
import subprocess
import sys

import pytest

from relmodels.cli import main
from tests.systems import numbered


@pytest.fixture
def sweep(tmp_path):
    model = numbered(2, [(0, 1, "λ"), (1, 0, 1)], {1}, parameters={"λ": 1})
    model.save(tmp_path / "m.yaml")
    return ["sweep", str(tmp_path / "m.yaml"), "--vary"]


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_redirected_output_is_utf8(sweep, encoding):
    good, bad = (
        subprocess.run(
            [sys.executable, "-m", "relmodels", *sweep, varied],
            capture_output=True,
            env=os.environ | {"PYTHONIOENCODING": encoding},
        )
        for varied in ("λ=1,2", "é=1,2")
    )
    assert good.stdout.startswith("λ,".encode())
    assert bad.returncode == 2 and "'é'".encode() in bad.stderr


def test_a_terminal_keeps_its_encoding_and_spells_what_it_lacks(sweep, monkeypatch):
    class Terminal(io.BytesIO):
        def isatty(self):
            return True

    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(screen := Terminal(), "cp1252"))
    with pytest.raises(SystemExit) as stop:
        main([*sweep, "λ=1,2"])
    assert not stop.value.code and rb"\u03bb" in screen.getvalue()
