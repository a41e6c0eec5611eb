"""A table passes only if all its values were judged, and is never blamed for our reading of it."""

import json
import random
import re

import pytest

from relmodels import show
from relmodels.audit import search
from tests.files.manuscripts import MODEL, PROSE, as_text, filled, floating, typeset


@pytest.fixture
def audit(run, tmp_path):
    MODEL.save(model := tmp_path / "m.yaml")

    def command(text, *options):
        (path := tmp_path / "t.txt").write_text(filled(text)[0], encoding="utf-8")
        return run("audit", model, path, *options)

    return command


def column(pattern, rates=(0.002, 0.004, 0.007)):
    return "".join("\n" + pattern.replace("@", str(rate)) for rate in rates)


def tabular(heading="MTSF", cell="<mtsf lambda=@>", end=r"\\"):
    body = column(rf"@ & {cell} \\")
    return rf"\begin{{tabular}}{{lr}} $\lambda$ & {heading} {end}{body}\end{{tabular}}"


PLAIN = "λ,MTSF" + column("@,<mtsf lambda=@>")
AT_2 = "λ MTSF" + column("@ <mtsf lambda=@ mu=2>")
RIGHT = [
    "Case  λ  MTSF\nBase  0.1  <mtsf lambda=0.1>\nVery high load  0.2  <mtsf lambda=0.2>",
    "Case λ MTSF\nHigh load 0.1 <mtsf lambda=0.1>\nBase 0.2 <mtsf lambda=0.2>",
    "| λ | **MTSF** | Busy |\n|-|-|-|" + column("| @ | **<mtsf lambda=@>** | <busy lambda=@> |"),
    "λ,MTSF (thousand hours)" + column("@,<mtsf lambda=@:3>"),
    "λ,Profit (in thousands),MTSF ×10^3" + column("@,<profit lambda=@:3>,<mtsf lambda=@:3>"),
    "λ,Busy ×10^2" + column("@,<busy lambda=@:-2>"),
    "Table 1. MTSF (10³ h)\nλ,μ=2" + column("@,<mtsf lambda=@ mu=2:3>"),
    PLAIN.replace(">", ":3>") + "\nAll values are in thousands.",
    "λ (×10⁻³),MTSF" + column("@,<mtsf lambda=0.00@>", (2, 4)),
    "λ (per 1000 h),MTSF" + column("@,<mtsf lambda=0.00@>", (2, 4)),
    "MTSF\n,μ (×10⁻¹),\nλ,4,8" + column("@,<mtsf lambda=@ mu=0.4>,<mtsf lambda=@ mu=0.8>"),
    "Table 1. MTSF for λ = 10−3/hr\nμ MTSF" + column("@ <mtsf lambda=0.001 mu=@>", (2, 3)),
    "Table 1. For μ ¼ 2:0\n" + AT_2,
    "μ,2\n" + AT_2.replace(" MTSF", ",MTSF").replace(" <", ",<"),
    AT_2 + "\nNote: μ = 2",
    "Table 1. For μ = 2\n" + AT_2 + "\n\n215",
    "λ MTSF\n0.1 <mtsf lambda=0.1>\n0.2 <mtsf lambda=0.2 mu=2>*\n* For μ = 2.",
    "λ MTSF" + "".join(f"\n0.{k} <mtsf lambda=0.{k}>{mark}" for k, mark in enumerate("a*¹†", 1)),
    "λ,MTSF" + column("@,<mtsf lambda=@:2>e 2"),
    "λ × 10^3,MTSF × 10^-3" + column("@,<mtsf lambda=0.00@:3>", (2, 4)),
    f"Table A1. MTSF\n{PLAIN}\nTable A2. For μ = 2\n" + PLAIN.replace(">", " mu=2>"),
    f"{PLAIN.replace('>', ' mu=2>')}\n(a) μ = 2\n{PLAIN.replace('>', ' mu=3>')}\n(b) μ = 3",
    "Table 2\nMTSF Vs Failure Rate (λ)\nλ μ=2" + column("@ <mtsf lambda=@ mu=2>"),
    # Our reading of a title or a remark gives way.
    "λ,MTSF,remark" + column("@,<mtsf lambda=@>,mu=4"),
    "Comparison with an earlier study (mu = 4)\n" + PLAIN,
    "Table 1. For mu = 12 per day\n" + PLAIN,
    tabular(cell=r"<mtsf lambda=@>\textsuperscript{1}"),
    tabular(cell=r"\textcolor{red}{<mtsf lambda=@>}", end=r"\\ [0.5ex] \colrule"),
    tabular(r"\makecell[c]{MTSF\\ (hours)}", end=r"\\% head"),
    tabular(end=r"\\ \midrule\noalign{} \endhead \bottomrule\noalign{} \endlastfoot"),
    r"\begin{table}" + tabular(cell="<mtsf lambda=@ mu=2>") + "\nNote: $\\mu = 2$\n\\end{table}",
]


@pytest.mark.parametrize("text", RIGHT, ids=range(len(RIGHT)))
def test_a_right_table_passes_whole_and_with_any_value_spoilt_it_does_not(audit, text, monkeypatch):
    count = len(calls := [*re.finditer(r"<\w+ [^<>]*>", text)])
    status, out, err = audit(text)
    assert status == 0 and f"Of {count} values: {count} reproduced" in out, err
    monkeypatch.setattr(search, "_BUDGET", 0)  # the cause does not matter here
    for call in calls:
        for spoilt in spoilings(filled(call[0])[0]):
            assert audit(text[: call.start()] + spoilt + text[call.end() :])[0], spoilt


def spoilings(value):
    """Another number, one with a foreign letter, and one with an error bar."""
    other = f"{float(value) * 1.5:.{len(value.partition('.')[2])}f}"
    return other, f"{other}x7", f"{other}±0.1"


@pytest.mark.parametrize("seed", range(3))
def test_a_paper_with_any_value_spoilt_does_not_pass(audit, seed, tmp_path, monkeypatch):
    names = ("plain", "spans", "blocks", "labelled blocks", "side cell", "on its side")
    body = "".join(floating(name, below=seed == 1, size=r"\footnotesize") + PROSE for name in names)
    path, wanted = typeset(tmp_path, body, "twocolumn" * (seed == 2))
    text = as_text(path).read_text(encoding="utf-8")
    assert f"{len(wanted)} reproduced, 0 explained, 0 unexplained.\n" in audit(text)[1]
    monkeypatch.setattr(search, "_BUDGET", 0)
    rng = random.Random(seed)
    places = [*re.finditer(r"\b(0\.\d{5}|\d{2,}\.\d\d)\b", text)]
    assert len(places) == len(wanted)
    for place in rng.sample(places, 12):
        spoilt = rng.choice(spoilings(place[0]))
        assert audit(text[: place.start()] + spoilt + text[place.end() :])[0], spoilt


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("0.3,9.1\n" + PLAIN, "1 row"),
        (AT_2.replace("mu=2", "mu=0.5") + "\nat the very worst 0.3 9.10", "1 row"),
        (PLAIN + "\n0.97", "1 row"),
        ("λ,MTSF,U" + column("@,<mtsf lambda=@>,0.97 ± 0.01"), "1 column"),
        ("λ,MTSF,Cost" + column("@,<mtsf lambda=@>,Rs. 111.11"), "1 column"),
        (tabular() + r"\begin{table}\caption{Profit}\input{profit}\end{table}", "1 table"),
        (f"Table 1. Costs\nx,y\n1,2.5\n2,3.5\nTable 2. MTSF\n{PLAIN}", "1 table"),
        (f"Table 1. MTSF\n{PLAIN}\nTable 2. Costs\nx,y\n1,2.5\n2,3.5", "1 table"),
        (f"Table 1. MTSF\n{PLAIN}\nTable 2. MTSF\na\\b,1,2\n1,2.5,3.5", "1 table"),
        (tabular() + "\n0.3 & 9.1 \\\\", "1 row"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_left_out_is_counted_in_the_last_line(audit, text, left):
    status, out, err = audit(text)
    assert status == 1 and "left out" in err
    assert out.endswith(
        f"3 reproduced, 0 explained, 0 unexplained.\nLeft out: {left}. See the notes.\n"
    )
    status, _, err = audit(text, "--json")
    assert status == 1 and err.endswith(f"Left out: {left}. See the notes.\n")


def test_what_the_user_leaves_out_is_not_counted(audit):
    assert audit("λ,MTSF,U" + column("@,<mtsf lambda=@>,0.97"), "--column", "U=-")[0] == 0
    assert audit(f"Table 1. MTSF\n{PLAIN}\nTable 2. Costs\nx,y\n1,2.5", "--table", 1)[0] == 0
    assert audit(PLAIN + "\n# 0.3,9.1")[0] == 0


IN_YEARS = "λ,MTSF (years)\n0.002,14.3836\n0.004,3.6244"  # 126000 and 31750 hours
IN_DAYS = "λ (per day),MTSF\n0.048,126000.0\n0.096,31750.0"


@pytest.mark.parametrize(
    ("text", "question", "answer"),
    [
        (IN_YEARS, '--column "MTSF (years)=mtsf/8760"', ("--column", "MTSF (years)=mtsf/8760")),
        (IN_DAYS, '--column "λ (per day)=lambda*24"', ("--column", "λ (per day)=lambda*24")),
        ("Table 1. Comparison (in hours) for μ = 2\n" + PLAIN, "--set", ("--set", "mu=0.5")),
        ("Table 1. MTSF for μ = 2\n" + PLAIN, "--set", ("--set", "mu=0.5")),
    ],
)
def test_a_unit_or_a_plain_setting_that_does_not_fit_is_asked_about(audit, text, question, answer):
    status, out, err = audit(text)
    assert status == 1 and question in err and "no slip of the paper" in err
    assert out.endswith("0 explained, 0 unexplained.\nIn doubt: 1 reading. See the notes.\n")
    assert audit(text, *answer)[0] == 0


def test_a_unit_beside_wrong_values_is_named(audit):
    status, out, err = audit("λ,MTSF (years)\n0.002,17.1\n0.004,5.9")
    assert status == 1 and "0 reproduced" in out and "nothing was converted" in err


def test_a_misprint_does_not_hide_that_a_remark_sets_nothing(audit):
    text = "λ,MTSF,remark" + column("@,<mtsf lambda=@>,mu=4") + "\n0.1,77.77,mu=4"
    status, out, _ = audit(text)
    assert status == 1 and "3 reproduced" in out


def test_from_python_the_shortfall_comes_with_the_records(tmp_path):
    (path := tmp_path / "t.csv").write_text(filled("0.3,9.1\n" + PLAIN)[0], encoding="utf-8")
    with pytest.warns(UserWarning, match="line 1: (left out a row|skipped numbers)"):
        records = MODEL.audit(path)
    assert len(records) == 3 and records.shortfall.startswith("Left out: 1 row.")


def test_a_report_says_what_was_left_out_and_its_notebook_keeps_the_reading(tmp_path):
    (path := tmp_path / "t.csv").write_text(f"0.3,9.1\n{IN_YEARS}", encoding="utf-8")
    with pytest.warns(UserWarning, match="left out a row|times 8760"):
        MODEL.report(tmp_path / "r.ipynb", table=path)
    cells = ["".join(c["source"]) for c in json.loads((tmp_path / "r.ipynb").read_bytes())["cells"]]
    assert any("Left out: 1 row. In doubt: 1 reading." in cell for cell in cells)
    names = {"model": MODEL, "show": show}
    exec(next(cell for cell in cells if "model.audit(" in cell), names)
    assert [record.verdict for record in names["records"]] == ["reproduced"] * 2
