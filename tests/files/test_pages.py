"""Papers as a PDF, and as the text of pdftotext -layout."""

import random
import re
import warnings

import pypdfium2
import pytest
from PIL import Image

from relmodels import ModelError
from relmodels.audit.tables.pages import pdf as reader
from relmodels.audit.tables.sources import read_table
from tests.files.manuscripts import (
    MODEL,
    PROSE,
    TABLES,
    as_text,
    filled,
    floating,
    meanings,
    rows,
    typeset,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*(is read as|text column|took)")
SMALL = r"\footnotesize\tabcolsep4pt"
STYLES = {
    # The options of each float, those of the class, and the preamble.
    "one column": ({}, "", ""),
    "captions below": ({"below": True, "align": "l"}, "12pt", ""),
    "two columns": ({"align": "r", "size": SMALL}, "twocolumn", ""),
    "two columns, captions below": ({"below": True, "size": SMALL}, "twocolumn", ""),
    "across two columns": ({"kind": "table*"}, "twocolumn", ""),
    "double-spaced": ({"align": "|c"}, "", r"\linespread{1.8}"),
    "turned": ({"kind": "sidewaystable"}, "", r"\usepackage{rotating}"),
}


def paper(folder, names, style="one column"):
    options, *rest = STYLES[style]
    parts = (
        floating(name, **options) + PROSE * 2 + r"\clearpage " * (at % 6 == 5)
        for at, name in enumerate(names)
    )
    return typeset(folder, PROSE + "".join(parts), *rest)


@pytest.fixture(scope="module")
def three(tmp_path_factory):
    """A model file, and a paper with a table on each of its three pages."""
    folder = tmp_path_factory.mktemp("three")
    MODEL.save(folder / "m.yaml")
    body = r"\clearpage ".join(PROSE + floating(name) for name in ("plain", "spans", "scales"))
    return folder / "m.yaml", typeset(folder, body)[0]


@pytest.mark.parametrize("style", STYLES)
def test_every_value_of_a_pdf_is_read_with_its_meaning(style, tmp_path):
    path, wanted = paper(tmp_path, TABLES, style)
    found = read_table(path, MODEL)
    assert sorted(meanings(found)) == sorted(wanted) and not found.left_out


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("style", [*STYLES][:6])
def test_its_text_is_read_rightly_or_counted_as_left_out(style, tmp_path):
    # The text has "MTSFa" for a heading with a mark, and garbles lines that are half a line apart.
    names = [name for name in TABLES if name not in ("footnote", "diagonal", "centred headings")]
    path, wanted = paper(tmp_path, names, style)
    found = read_table(as_text(path), MODEL)
    assert all(value in wanted for value in meanings(found))
    read = len({value.table for value in found})
    assert read >= len(names) - 1 and found.left_out["table"] >= len(names) - read


def test_a_table_goes_on_over_a_page_beside_line_numbers(tmp_path):
    rates = [n / 1000 for n in range(11, 81)]
    body = rows("@ & <mtsf lambda=@ mu=2> & <profit lambda=@ mu=2>", rates)
    table = (
        r"\begin{longtable}{ccc}\caption{Measures for $\mu = 2$}\\ $\lambda$ & MTSF & Profit \\"
        rf"\endfirsthead {body}\end{{longtable}}"
    )
    margin = "".join(rf"\put(15,{-20 - 13 * n}){{{n}}}" for n in range(1, 56))
    preamble = rf"\usepackage{{longtable}}\AddToHook{{shipout/background}}{{{margin}}}"
    path, wanted = typeset(tmp_path, PROSE + table + PROSE, "", preamble)
    found = read_table(path, MODEL)
    assert meanings(found) == wanted and not found.left_out
    assert found[-1].item == "Table 1, row 70" and len(pypdfium2.PdfDocument(path)) == 2


def test_figures_equations_and_tables_of_words_are_no_tables_of_values(tmp_path):
    figure = (
        r"\begin{figure}[h]\centering\begin{tikzpicture}\begin{axis}[xlabel=$\lambda$,ylabel=MTSF,"
        r"height=4cm,width=8cm,domain=0.1:0.5]\addplot{1/x};\legend{$N=2$}\end{axis}"
        r"\end{tikzpicture}\caption{MTSF}\end{figure}"
    )
    words = (
        r"\begin{table}[h]\caption{Notation}\begin{tabular}{ll}$\lambda$ & failure rate \\"
        r"$\mu$ & repair rate \\ $S_0$ & both units are good\end{tabular}\end{table}"
    )
    equation = (
        r"\begin{equation}p_{01} = 1, \qquad p_{10} = \frac{\mu}{\lambda + \mu}\end{equation}"
    )
    table = floating("plain").replace("[tbp]", "[h]")
    path, wanted = typeset(
        tmp_path, words + equation + figure + table + figure, "", r"\usepackage{pgfplots}"
    )
    found = read_table(path, MODEL)
    assert meanings(found) == wanted and not found.left_out


def test_a_table_that_is_a_picture_or_lacks_a_caption_is_counted(tmp_path, run):
    picture = r"\begin{table}[h]\caption{Profit}\rule{5cm}{2cm}\end{table}"
    bare = r"\begin{tabular}{cc}x & y \\ 0.1 & 7.25 \\ 0.2 & 3.75\end{tabular}\par\bigskip "
    body = (
        PROSE + bare + PROSE + floating("plain").replace("[tbp]", "[h]") + PROSE + picture + PROSE
    )
    MODEL.save(model := tmp_path / "m.yaml")
    status, out, err = run("audit", model, path := typeset(tmp_path, body)[0])
    assert status == 1 and "12 reproduced" in out and out.endswith("2 tables. See the notes.\n")
    assert "left out 'Table 2: Profit'" in err and "no caption" in err
    assert run("audit", model, path, "--table", 1)[0] == 0


def test_pages_and_tables_are_chosen(three, run):
    def read(path, *options):
        status, out, err = run("audit", three[0], path, *options)
        assert status == 0, err
        return re.findall(r"^Read Table (\d)", out, re.MULTILINE)

    for path in (three[1], as_text(three[1])):
        assert read(path) == ["1", "2", "3"]
        assert read(path, "--pages", "2-3") == read(path, "--table", 3, "--table", 2) == ["2", "3"]
    for options, message in (
        (["--table", 7], "are numbered 1, 2, 3"),
        (["--pages", "3-1"], "--pages takes"),
        (["--pages", 9], "no table of values"),
    ):
        status, _, err = run("audit", *three, *options)
        assert status == 2 and message in err


def test_all_unknown_headings_are_named_in_one_run(tmp_path, run):
    first = floating("plain").replace("$A_0$", "$U_1$").replace("$B_0$", "$B_0^{r}$")
    path, _ = typeset(tmp_path, first + floating("blocks").replace("MTTF", "Life") + PROSE)
    MODEL.save(model := tmp_path / "m.yaml")
    status, _, err = run("audit", model, path)
    assert status == 2 and re.findall(r'--column "(.*)=NAME"', err) == ["U1", "B0^r", "Life"]
    told = "--column", "U_1=availability", "--column", "B0r=busy"
    status, out, err = run("audit", model, path, *told)
    assert status == 1 and out.endswith("Left out: 1 table. See the notes.\n") and "Life" in err
    assert run("audit", model, path, *told, "--column", "Life=mtsf")[0] == 0


def test_what_was_read_is_a_csv_that_can_be_mended_and_audited(three, run, tmp_path):
    model, path = three
    status, out, _ = run("audit", model, path, "--read-only")
    lines = out.splitlines()
    assert status == 0 and lines[0] == "table,row,column,quantity,mu,lambda,value"
    assert lines[1] == "Table 1,1,1,mtsf,0.8,0.02,2100.00" and len(lines) == 1 + 12 + 16 + 6
    (csv := tmp_path / "t.csv").write_text(out)
    assert "34 reproduced" in run("audit", model, csv)[1]
    csv.write_text(out.replace(",", ";").replace(".", ",").replace("2100,00", "2010,00"))
    status, out, _ = run("audit", model, csv)
    assert status == 1 and "33 reproduced, 1 explained" in out


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("x,U,MTSF\n0.5,0.25,7.5", "t.csv,1,1,U,0.5,0.25"),
        ("λ MTSF Profit\n0.1 70.0 9.5\n0.2 3.5", "t.csv,2,2,?,3.5"),
        ("λ,mu=1\n0.1,70.0", "t.csv,1,2,mu=1,70.0"),
        ("λ,=1+1\n0.1,70.0", "t.csv,1,1,'=1+1,0.1,70.0"),
    ],
)
def test_no_table_is_a_dead_end(text, line, three, run, tmp_path):
    (path := tmp_path / "t.csv").write_text(text, encoding="utf-8")
    assert run("audit", three[0], path)[0] == 2
    _, out, err = run("audit", three[0], path, "--read-only")
    assert line in out.splitlines() and "note" in err


def test_a_scan_and_a_locked_damaged_or_long_file_are_refused(three, tmp_path, monkeypatch):
    def refused(data, message):
        (path := tmp_path / "bad.pdf").write_bytes(data)
        with pytest.raises(ModelError, match=rf"bad\.pdf: .*{message}"):
            MODEL.audit(path)

    whole = three[1].read_bytes()
    Image.new("L", (80, 80)).save(scan := tmp_path / "scan.pdf")
    refused(scan.read_bytes(), "may be a scan")
    refused(whole[: len(whole) // 2], "cut short")
    refused(b"%PDF-1.4\nnothing\n%%EOF", "damaged")
    key = b"<" + b"ab" * 32 + b">"
    lock = b"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O" + key + b"/U" + key + b">>"
    refused(scan.read_bytes().replace(b"/Root", lock + b"/Root"), "encrypted")
    monkeypatch.setattr(reader, "MAX_CHARACTERS", 2000)
    refused(whole, "2,000 characters; choose some --pages")
    monkeypatch.setattr(reader, "MAX_PAGES", 2)
    refused(whole, "more than 2 pages")


def test_a_scanned_page_among_others_is_counted(three, tmp_path):
    document = pypdfium2.PdfDocument(three[1])
    Image.new("L", (80, 80)).save(scan := tmp_path / "scan.pdf")
    document.import_pages(pypdfium2.PdfDocument(scan))
    document.new_page(600, 800)  # a blank one hides nothing
    document.save(path := tmp_path / "t.pdf")
    with pytest.warns(UserWarning, match="left out page 4, which has no text"):
        found = read_table(path, MODEL)
    assert len(found) == 34 and found.left_out == {"page": 1}


@pytest.mark.parametrize("mu", [0.5, 3])
def test_a_setting_in_the_prose_is_named_and_used_only_if_the_values_need_it(tmp_path, mu):
    body = r"In all that follows we let the repairman work at the rate $\mu = 3$. " + PROSE
    path, _ = typeset(tmp_path, body + floating("named cases").replace(">", f" mu={mu}>"))
    with warnings.catch_warnings(record=True, action="always") as notes:
        records = MODEL.audit(path)
    assert [(r.verdict, r.parameters.get("mu", 0.5)) for r in records] == [("reproduced", mu)] * 6
    assert any("the text says mu = 3" in str(note.message) for note in notes)


def test_a_heading_of_a_section_is_no_row_and_a_row_of_many_words_is_no_prose(tmp_path):
    table = floating("plain").replace("[tbp]", "[h]")
    wordy = floating("on its side").replace("[tbp]", "[h]")
    long = "Expected share of the time for which the repairman is at work"
    body = rf"\section{{Results}}{table}\subsection{{Profit}}{wordy.replace('Busy period', long)}"
    path, wanted = typeset(tmp_path, body + PROSE)
    found = read_table(path, MODEL, columns={long: "busy"})
    assert meanings(found) == wanted and not found.left_out


@pytest.mark.parametrize(
    "text",
    [
        """Table 1: Effect of the rates
                     MTSF            Profit
            λ
                 μ=1 μ=2 μ=1 μ=2
           0.1 <mtsf lambda=0.1 mu=1> <mtsf lambda=0.1 mu=2> <profit lambda=0.1 mu=1> \
<profit lambda=0.1 mu=2>""",
        "λ      MTSF      Profit\n0.1              <profit lambda=0.1>\n"
        "0.2    <mtsf lambda=0.2>\n0.25   <mtsf lambda=0.25>     <profit lambda=0.25>",
        "Table 1. MTSF\nλ \\μ    1       2       Constant values\n"
        "0.1    <mtsf lambda=0.1 mu=1 C0=5>  <mtsf lambda=0.1 mu=2 C0=5>\n"
        "0.2    <mtsf lambda=0.2 mu=1 C0=5>   <mtsf lambda=0.2 mu=2 C0=5>   C0 = 5",
    ],
)
def test_an_excerpt_is_read_by_position(text, tmp_path):
    text, wanted = filled(text)
    (path := tmp_path / "t.txt").write_text(text, encoding="utf-8")
    assert meanings(read_table(path, MODEL)) == wanted


def test_no_page_of_words_and_numbers_ends_in_a_traceback(tmp_path):
    pieces = re.split(
        r"\|", "λ|μ|MTSF|Case 2|x 1 2 3|Table 1:|0.5|12|-|μ = 2|(a)|Note:|λ\\μ|(h)|rate"
    )
    rng, outcomes = random.Random(0), set()
    for _ in range(400):
        lines = [
            "".join(" " * rng.choice([1, 1, 2, 6]) + rng.choice(pieces) for _ in range(count))
            for count in rng.choices([0, 1, 1, 2, 3, 3, 4], k=7)
        ]
        end = rng.choice(["", "\n\nTable 2: " + "and the rest " * 7 + "\n\f"])
        (path := tmp_path / "t.txt").write_text("\n".join(lines) + end, encoding="utf-8")
        with warnings.catch_warnings(action="ignore"):
            try:
                outcomes.add(bool(read_table(path, MODEL, as_printed=rng.random() < 0.5)))
            except ModelError:
                outcomes.add("refused")
    assert outcomes >= {True, "refused"}


def test_a_cell_to_a_line_is_refused_with_advice(tmp_path):
    (path := tmp_path / "t.txt").write_text("λ\nMTSF\n\n0.1\n0.2\n\n70.00\n22.50", encoding="utf-8")
    with pytest.raises(ModelError, match="give the PDF itself, or the text of pdftotext -layout"):
        MODEL.audit(path)
