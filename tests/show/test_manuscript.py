"""The LaTeX report compiles whatever the model's size and letters, and reads as typed."""

import re
import shutil
import subprocess
import unicodedata
from xml.etree import ElementTree

import pytest

from relmodels import Model
from relmodels.typeset.pdflatex import unsettable
from relmodels.typeset.words import in_latex
from tests.systems import numbered
from tests.tools import need

LETTERS = Model(
    name="Pompa główna, część zapasową; Soğutma; λειτουργία",
    parameters={"zużycie": 1, "λ_βλάβη": 2, "ę1": 3},
    states={"a": "leak ≤ 10⁻³ m³/h at 40 °C", "b": '½ load, 5 €, CO₂ -- "dry"'},
    transitions=[("a", "b", "zużycie"), ("b", "a", "λ_βλάβη + ę1")],
    initial="a",
    up=["a"],
)


def compiled(path):
    """The PDF's text and the log."""
    need(shutil.which("pdflatex") and shutil.which("pdftotext"), "pdflatex or pdftotext is missing")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path.name]
    done = subprocess.run(command, cwd=path.parent, capture_output=True)
    assert done.returncode == 0, done.stdout[-1500:]
    log = path.with_suffix(".log").read_text(errors="replace")
    assert "Missing character" not in log
    text = subprocess.check_output(["pdftotext", path.with_suffix(".pdf"), "-"]).decode()
    return unicodedata.normalize("NFC", text), log


@pytest.mark.filterwarnings("error")
def test_letters_read_as_typed(tmp_path):
    LETTERS.report(tmp_path / "r.tex")
    source = (tmp_path / "r.tex").read_text(encoding="utf-8")
    assert not re.search(r"\(U\+?[0-9A-F]{4}", source)
    for piece in (
        r"10\textsuperscript{\ensuremath{-}}\textsuperscript{3} m\textsuperscript{3}/h",
        r"CO\textsubscript{2}",
        r"\acute{\iota}",
    ):
        assert piece in source
    text, _ = compiled(tmp_path / "r.tex")
    assert [piece for piece in ("≤", "--", "dry") if piece not in text] == []
    if subprocess.run(["kpsewhich", "lmodern.sty"], capture_output=True).stdout:
        # Without it some letters are bitmaps, which pdftotext cannot read.
        assert [w for w in ("główna, część zapasową; Soğutma", "°C", "5 €") if w not in text] == []
        assert "zużycie" in text.partition("Closed forms")[2].partition("Numbers")[0]


def test_names_read_as_typed_in_the_formulas_of_a_page(tmp_path):
    LETTERS.report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    formulas = map(ElementTree.fromstring, re.findall("<math.*?</math>", page))
    text = "".join(piece for formula in formulas for piece in formula.itertext())
    assert [name for name in LETTERS.parameters if name not in text] == []


def test_every_character_compiles_with_amsmath_alone(tmp_path):
    codes = [*range(0x2C00), *range(0xFB00, 0xFB07), *range(0xFF00, 0xFF60), 0x1D6CC, 0xD800]
    letters = [*map(chr, codes), "x\u0304", "λ\u0302", "1\u0301", "ǘ\u0328", "%\u0301", "Ж\u0301"]
    with pytest.warns(UserWarning, match="code points"):
        body = "\n\n".join(
            in_latex(" ".join(letters[k : k + 20])) for k in range(0, len(letters), 20)
        )
    (tmp_path / "r.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}",
        encoding="utf-8",
    )
    compiled(tmp_path / "r.tex")
    european = "".join(map(chr, [*range(0xC0, 0x180), *range(0x388, 0x3CF), *range(0x218, 0x21C)]))
    assert set(filter(str.isalpha, unsettable(european))) == set("ĦĸŦŧ")


def test_what_cannot_be_set_keeps_its_code_point_with_one_note(tmp_path, run):
    LETTERS.replace(name="Жук 泵", states={"a": "Ж", "b": ""}).save(tmp_path / "m.yaml")
    status, _, err = run("report", tmp_path / "m.yaml", "--out", tmp_path / "r.tex")
    assert status == 0 and err.count("note:") == 1 and "'Ж' as U+0416" in err
    text, _ = compiled(tmp_path / "r.tex")
    assert "(U+6CF5)" in text and "is the code point of a character" in text


@pytest.mark.parametrize("shape", ["wide", "tall"])
def test_a_large_diagram_is_cut_into_legible_parts(tmp_path, shape):
    names = [f"stage {k}: waiting for the spare part" for k in range(59)]
    sources = names[:-1] if shape == "wide" else names[:1] * 58
    moves = [(*pair, "wear_rate") for pair in zip(sources, names[1:], strict=True)]
    Model(
        parameters={"wear_rate": 0.1},
        transitions=[*moves, (names[-1], names[0], 1)],
        initial=names[0],
        up=names[:-1],
    ).report(tmp_path / "r.tex")
    scales = re.findall(r"scale=([\d.]+)", (tmp_path / "r.tex").read_text(encoding="utf-8"))
    assert len(scales) > 1 and min(map(float, scales)) > 0.35
    text, log = compiled(tmp_path / "r.tex")
    assert "Overfull \\vbox" not in log
    assert [name for name in names if name not in text.partition("The diagram is in")[0]] == []


@pytest.mark.parametrize(
    ("time", "power"),
    [*(("continuous", k) for k in (-140, -5, 20, 300)), *(("discrete", k) for k in (-140, -19, 0))],
)
def test_any_time_scale_compiles(tmp_path, time, power):
    moves = [(0, 1, "a"), (1, 0, "a")]
    numbered(2, moves, {1}, parameters={"a": 10.0**power}, time=time).report(tmp_path / "r.tex")
    text, _ = compiled(tmp_path / "r.tex")
    assert "time t" in text


def test_a_number_with_thousands_of_digits_is_broken_into_lines(tmp_path):
    moves = [move for k in range(14) for move in ((k, k + 1, f"{k + 1}e-290"), (k + 1, k, 1))]
    numbered(15, moves, {14}).report(tmp_path / "r.tex")
    assert compiled(tmp_path / "r.tex")[0].count("0" * 30) > 100
