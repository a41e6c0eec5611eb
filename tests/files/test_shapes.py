"""Tables in the shapes and formats of print. The values are only marks to tell the cells apart."""

import re
import warnings

import openpyxl
import pandas as pd
import pytest

from relmodels import Model, ModelError
from relmodels.audit.tables.sources import read_table

CLINIC = Model(
    parameters={"lambda": 0.005, "mu": 0.25, "gamma": 0.02, "c": 0.95},
    initial="mains",
    up=["mains", "generator"],
    transitions=[
        ("mains", "generator", "c*lambda"),
        ("mains", "dark", "(1 - c)*lambda"),
        ("generator", "mains", "mu"),
        ("generator", "dark", "gamma"),
        ("dark", "mains", "mu"),
    ],
    measures={"busy": {"time_in": ["generator", "dark"]}},
)
GRID = {
    "11.5": "mtsf lambda=0.1 mu=1",
    "12.5": "mtsf lambda=0.1 mu=2",
    "21.5": "mtsf lambda=0.2 mu=1",
    "22.5": "mtsf lambda=0.2 mu=2",
}
BOTH = GRID | {f"0.{key[:2]}": text.replace("mtsf", "availability") for key, text in GRID.items()}
WIDE = "0.1,11.5,12.5\n0.2,21.5,22.5\n"
BY_QUANTITY = "0.1,11.5,12.5,0.11,0.12\n0.2,21.5,22.5,0.21,0.22\n"
BY_SETTING = "0.1,11.5,0.11,12.5,0.12\n0.2,21.5,0.21,22.5,0.22\n"
SHAPES = [
    (GRID, "Table 1: MTSF against the failure rate\nlambda,mu=1,mu=2\n" + WIDE),
    (GRID, "Table 1 Mean time to system failure vs. λ\nFailure rate,μ = 1,μ = 2\n" + WIDE),
    (GRID, "λ,μ=1,μ=2\n" + WIDE + "Table 1. MTSF\n"),
    (GRID, "Failure rate (λ),MTSF (μ=1),MTSF (μ=2)\n" + WIDE),
    (GRID, "λ,MTSF,\n,μ=1,μ=2\n" + WIDE),
    (GRID, ",MTSF,\nλ,μ=1,μ=2\n" + WIDE),
    (GRID, "MTSF\nλ\\μ,1,2\n" + WIDE),
    (GRID, "MTSF\nλ↓ μ→,1,2\n" + WIDE),
    (GRID, "MTSF\n,μ,\nλ,1,2\n" + WIDE),
    (GRID, "MTSF\nλ,μ,\n,1,2\n" + WIDE),
    (GRID, "MTSF\nλ,0.1,0.2\nμ=1,11.5,21.5\nμ=2,12.5,22.5"),
    (GRID, "Table 1: MTSF vs λ\nRate,0.1,0.2\nμ=1,11.5,21.5\nμ=2,12.5,22.5"),
    (GRID, "λ,0.1,0.1,0.2,0.2\nμ,1,2,1,2\nMTSF,11.5,12.5,21.5,22.5"),
    (GRID, "λ,MTSF\nμ = 1\n0.1,11.5\n0.2,21.5\nFor μ = 2:\n0.1,12.5\n0.2,22.5"),
    (GRID, "μ = 1\nλ,MTSF\n0.1,11.5\n0.2,21.5\nμ = 2\nλ,MTSF\n0.1,12.5\n0.2,22.5"),
    (GRID, "μ,λ,MTSF\n1,0.1,11.5\n,0.2,21.5\n2,0.1,12.5\n,0.2,22.5"),
    (GRID, "Repair,λ,MTSF\nμ=1,0.1,11.5\n,0.2,21.5\n,0.1,12.5\nμ=2,0.2,22.5"),
    (
        GRID,
        "Table 1: MTSF\nλ,μ=1,μ=2\n0.1,11.5,12.5\nTable 1 (continued)\nλ,μ=1,μ=2\n0.2,21.5,22.5",
    ),
    (BOTH, "λ,MTSF,,Availability,\n,μ=1,μ=2,μ=1,μ=2\n" + BY_QUANTITY),
    (BOTH, ",,MTSF,,A_0\nλ,μ=1,μ=2,μ=1,μ=2\n" + BY_QUANTITY),
    (BOTH, "λ,μ=1,,μ=2,\n,MTSF,A0,MTSF,A0\n" + BY_SETTING),
    (BOTH, ",μ=1,,μ=2,\nλ,MTSF,A0,MTSF,A0\n" + BY_SETTING),
    (BOTH, "λ,μ=1,μ=2\nMTSF\n" + WIDE + "Availability\n0.1,0.11,0.12\n0.2,0.21,0.22"),
    (BOTH, f"Table 1: MTSF\nλ,μ=1,μ=2\n{WIDE}Table 2: A_0\nλ,μ=1,μ=2\n0.1,.11,.12\n0.2,.21,.22"),
    (BOTH, f"λ,μ=1,μ=2\n{WIDE}Table 1: MTSF\nλ,μ=1,μ=2\n0.1,.11,.12\n0.2,.21,.22\nTable 2: A_0"),
    (BOTH, "λ,0.1,0.2\nμ=1\nMTSF,11.5,21.5\nA_0,.11,.21\nμ=2\nMTSF,12.5,22.5\nA_0,.12,.22"),
]


@pytest.fixture
def read(tmp_path):
    """What each value means, and everything that was said."""

    def reader(table, *arguments, **options):
        if isinstance(table, str):
            (tmp_path / "t.txt").write_text(table, encoding="utf-8")
            table = tmp_path / "t.txt"
        said = []
        with warnings.catch_warnings(record=True, action="always") as notes:
            found = read_table(table, CLINIC, *arguments, tell=said.append, **options)
        meanings = {
            p.published: " ".join(
                [p.quantity, *sorted(f"{k}={v}" for k, v in p.parameters.items())]
            )
            for p in found
        }
        assert len(meanings) == len({(p.table, p.cell) for p in found}) == len(found)
        return meanings, "\n".join([*said, *(f"note: {note.message}" for note in notes)])

    return reader


def markdown(text):
    lines = [
        f"| {line.replace(',', ' | ')} |" if "," in line else line for line in text.split("\n")
    ]
    lines.insert(next(at for at, line in enumerate(lines) if "|" in line) + 1, "|:--|---:|")
    return "\n".join(lines)


FORMATS = {
    "csv": str,
    "tsv": lambda text: text.replace(",", "\t"),
    "decimal commas": lambda text: re.sub(r"\.(?=\d)", ",", text.replace(",", ";")),
    "markdown": markdown,
    "pasted": lambda text: re.sub(",+", " ", text),
}


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize(("wanted", "text"), SHAPES, ids=range(len(SHAPES)))
def test_each_shape_in_each_format(read, form, wanted, text):
    if form == "pasted" and re.search(r"\n,1,2|\n,0\.2,21.5\n2", text):
        with pytest.raises(ModelError, match="spaces do not show"):
            read(FORMATS[form](text))
        return
    found, said = read(FORMATS[form](text))
    assert found == wanted and "note:" not in said, said


def test_latex(read):
    found, said = read(
        r"""\begin{table}[t] \centering  % two rates
        \begin{tabular}{@{}l*{4}{p{2cm}}@{}} \toprule
        \multirow{2}{*}{$\lambda \downarrow$} & \multicolumn{2}{c}{\textbf{MTSF}}
          & \multicolumn{2}{c}{$A_{0}$ (\%)} \\ \cmidrule(lr){2-3} \cline{4-5}
        & $\mu=1$ & $\mu = 2$ & $\mu=1$ & $\mu=2$ \\[2pt] \midrule
        $10\times10^{-2}$ & 11.5 & $12.5$ & 11 & 12 \\
        % 0.15 & 1 & 2 & 3 & 4 \\
        0.2 & \textbf{21.5} & \num{22.5} & 21 & 22 \\ \bottomrule
        \end{tabular}
        \caption{Results for $\gamma = 0.5$}\label{tab:1}
        \end{table}
        \begin{table}\caption{Busy period}\begin{tabular}{ccc}
        $\mu$ & $\lambda$ & $c=0.9$ \\ \multicolumn{3}{c}{$\gamma=3$} \\
        & 0.1 & 0.7 \\ \multirow{-2}{*}{4} & 0.2 & 0.8
        \end{tabular}\end{table}"""
    )
    assert found.pop("0.7") == "busy c=0.9 gamma=3 lambda=0.1 mu=4"
    assert found.pop("0.8") == "busy c=0.9 gamma=3 lambda=0.2 mu=4"
    assert found == {key: text.replace(" ", " gamma=0.5 ", 1) for key, text in BOTH.items()}
    assert "line 7: skipped numbers in a comment" in said and "as availability" in said


def test_merged_cells_and_frames_with_two_rows_of_headings(read, tmp_path):
    book = openpyxl.Workbook()
    for row in (["MTSF"], ["λ", "μ"], [None, 1, 2], [0.1, 11.5, 12.5], [0.2, 21.5, 22.5]):
        book.active.append(row)
    book.active.merge_cells("B2:C2")
    book.save(tmp_path / "t.xlsx")
    assert read(tmp_path / "t.xlsx")[0] == GRID
    index, values = pd.Index([0.1, 0.2], name="λ"), [[11.5, 12.5], [21.5, 22.5]]
    assert read(pd.DataFrame(values, index, ["mu=1", "mu=2"]), quantity="MTSF")[0] == GRID
    assert (
        read(pd.DataFrame(values, index, pd.Index([1, 2], name="mu")), quantity="mtsf")[0] == GRID
    )
    columns = pd.MultiIndex.from_product([["MTSF"], [1, 2]], names=[None, "mu"])
    assert read(pd.DataFrame(values, index, columns))[0] == GRID
    rows = [{"lambda": 0.1, "mtsf": "11.5"}], pd.DataFrame({"mu": [2], "busy": [0.5]})
    assert read(list(rows))[0] == {"11.5": "mtsf lambda=0.1", "0.5": "busy mu=2"}


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("t,R(t)\n100,0.5", "reliability(100)"),
        ("Time (h),Reliability\n100,0.5", "reliability(100)"),
        ("t,Availability\n2.5,0.5", "at(availability, 2.5)"),
        ("t,100\nA(t),0.5", "at(availability, 100)"),
        ("mu,R(100)\n1,0.5", "reliability(100) mu=1"),
        ("Table 1: Reliability R(t) against time\nt,mu=1\n100,0.5", "reliability(100) mu=1"),
        ("Table 1: Reliability at t = 100\nmu,c=1\n1,0.5", "reliability(100) c=1 mu=1"),
        ("Table 1: for t = 100\nmu,availability\n1,0.5", "availability mu=1"),
        (
            "For mu = 2, c=1/2 and γ = 1e-3\nlambda,mtsf\n1,0.5",
            "mtsf c=0.5 gamma=0.001 lambda=1 mu=2",
        ),
        ("Table 1 (λ = γ = 0.1, c = 90%).\nmu,mtsf\n1,0.5", "mtsf c=0.9 gamma=0.1 lambda=0.1 mu=1"),
        ("lambda,availability\n(1/h),(%)\n1,50", "availability lambda=1"),
        ("Table 1: MTSF (mu=1, c=0.5)\nλ\tmu=2\tc=1\n1\t-\t0.5", "mtsf c=1 lambda=1 mu=1"),
        ("Table 1: MTSF and busy\n(a) Busy period\nλ,mu=2\n1,0.5", "busy lambda=1 mu=2"),
        ("λ,busy\nWe see that the load rises if c = 0.1\n1,0.5", "busy lambda=1"),
        ("Failure rate (λ) Busy period\n2 × 10−3 0.5", "busy lambda=0.002"),
        ("λ\tbusy\n$2\\times10^{3}$\t0.5", "busy lambda=2000"),
        ("Measure,Value\nMTSF,0.5", "mtsf"),
        ("S.No.,lambda,mtsf\n1,3,0.5", "mtsf lambda=3"),
    ],
)
def test_one_value(read, text, meaning):
    assert list(read(text)[0].values()) == [meaning]


@pytest.mark.parametrize(
    "title",
    [
        *("mu = 1, 2", "mu=1,2", "mu = 0.1 to 0.9", "mu = 0.1(0.1)0.9", "mu = 2 gamma", "mu = 2γ"),
        *("2mu = 1", "gamma/mu = 2", "mu = 1 and mu = 2", "nu = 2", "lambda = 3", "# mu = 2"),
        *("mu = 0.1-0.9", "mu = 10^c", "mu = 1 - c", "1 - c = 0.1", "mu >= 2", "mu = 1.5.2"),
        "With mu = 2 we have more.\nTable 1: Results",
    ],
)
def test_a_title_that_states_no_single_value_sets_none(read, title):
    found, said = read(f"{title}\nlambda\tmtsf\n1\t0.5")
    where = "in a comment" if title.startswith("#") else "above"
    assert found == {"0.5": "mtsf lambda=1"} and f"line 1: skipped numbers {where}" in said


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_a_table_may_end_in_a_form_feed(tmp_path, encoding, mark):
    (path := tmp_path / "t.csv").write_bytes(f"{mark}lambda,mtsf\n1,0.5\n\f".encode(encoding))
    assert [value.published for value in read_table(path, CLINIC)] == ["0.5"]


def test_what_is_set_overrules_a_title_with_a_note(read):
    text = "Table 1: for mu = 2\nlambda,mtsf\n1,0.5"
    assert read(text, {"mu": "2.0"})[0] == {"0.5": "mtsf lambda=1"}
    found, said = read(text, {"mu": 3})
    assert found == {"0.5": "mtsf lambda=1"} and "line 1: the title says mu = 2, but --set" in said


def test_a_label_does_not_outlast_its_block(read):
    found, said = read("λ,MTSF\nmu=1\n1,0.1\nc=0.5\n1,0.2\nNote: mu = 7 differs\n2,0.3\nSource: us")
    assert list(found.values()) == [
        "mtsf lambda=1 mu=1",
        "mtsf c=0.5 lambda=1",
        "mtsf c=0.5 lambda=2",
    ]
    assert "line 6: skipped numbers in a text" in said and "line 8: skipped the note" in said


@pytest.mark.parametrize(
    ("text", "message", "options", "meaning"),
    [
        ("λ,mu=1\n1,0.5", "--quantity", {"quantity": "busy"}, "busy lambda=1 mu=1"),
        (
            "MTSF and A_0\nλ,mu=1\n1,0.5",
            "--quantity",
            {"quantity": "A_0"},
            "availability lambda=1 mu=1",
        ),
        ("Rate,MTSF\n1,0.5", '--column "Rate=NAME"', {"columns": {"Rate": "μ"}}, "mtsf mu=1"),
        ("mu,$U_0$\n1,0.5", "U_0=NAME", {"columns": {"U0": "1 - busy"}}, "1 - busy mu=1"),
        ("mu,x,busy\n1,2,0.5", "x=NAME", {"columns": {"x": "-"}}, "busy mu=1"),
        ("MTSF\nλ,b=1\n1,0.5", '--column "b=NAME"', {"columns": {"b": "mu"}}, "mtsf lambda=1 mu=1"),
        ("λ,MTSF\nb=1\n1,0.5", "--column", {"columns": {"b": "mu"}}, "mtsf lambda=1 mu=1"),
        ("t,busy\n1,0.5", "--column", {"columns": {"busy": "total(busy, t)"}}, "total(busy, 1)"),
        ("λ,1\nMTSF,-\nU,0.5", "U=NAME", {"columns": {"U": "busy"}}, "busy lambda=1"),
    ],
)
def test_a_refusal_names_the_option_that_settles_it(read, text, message, options, meaning):
    with pytest.raises(ModelError, match=message):
        read(text)
    assert read(text, **options)[0] == {"0.5": meaning}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Rate,1,2\nbusy,0.5,0.6", '--column "Rate=NAME"'),
        ("Variance of the MTSF\nλ,mu=1\n1,0.5", "--quantity"),
        ("Effect of availability on cost\nλ,mu=1\n1,0.5", "--quantity"),
        ("mu,R(t)\n1,0.5", "needs a column t"),
        ("MTSF\nmu,mu=1\n2,0.5", "'mu' is given as both 1 and 2"),
        ("MTSF\nλ,mu=1,mu=1\n2,0.5,0.6", "is repeated"),
        ("λ,mu,MTSF\n1,1,0.5\n2,,0.6", "'mu' is blank"),
        ("λ,,MTSF,A_0\n,mu=1,mu=2,mu=3\n1,2,3,4", "which columns these headings span"),
        ("\\begin{tabular}{cc} mu & MTSF \\\\ 1 & 2", "no end"),
    ],
)
def test_what_is_ambiguous_is_refused(read, text, message):
    with pytest.raises(ModelError, match=message):
        read(text)


def test_right_tables_in_six_shapes_are_reproduced_in_one_run(run, tmp_path):
    rows = ["0.001 8336.92 0.999520", "0.002 4183.08 0.999045", "0.005 1690.77 0.997640"]
    lines = ["λ MTSF Availability", *rows]
    latex = "".join(row.replace(" ", " & ") + " \\\\\n" for row in [r"$\lambda$ MTSF $A_0$", *rows])
    texts = {
        "pasted.txt": "\n".join(lines),
        "notes.md": "```\n" + markdown("\n".join(lines).replace(" ", ",")) + "\n```",
        "paper.tex": "\\begin{tabular}{ccc}\\hline\n" + latex + "\\end{tabular}",
        "sideways.csv": "\n".join(map(",".join, zip(*map(str.split, lines), strict=True))),
        "time.csv": "t,R(t),A(t)\n100,0.943679,0.997640\n720,0.653689,0.997640",
        "wide.csv": "Table 1: MTSF\nlambda,mu=0.25,mu=0.5\n0.001,8336.92,11576.67",
    }
    CLINIC.save(model := tmp_path / "clinic.yaml")
    for name, text in texts.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    status, out, err = run("audit", model, *(tmp_path / name for name in texts))
    assert (status, err) == (0, "") and "Of 30 values: 30 reproduced" in out
    assert "It took 'A_0' as availability" in out
    assert "Read wide.csv: 2 values of mtsf; lambda down; mu across; mtsf from the title." in out
    status, out, err = run("audit", model, tmp_path / "paper.tex", "--json")
    assert status == 0 and out.startswith("[") and err.startswith("Read paper.tex: 6 values")
    with pytest.warns(UserWarning, match="took 'A_0' as availability"):
        CLINIC.audit(tmp_path / "paper.tex")


def test_a_plain_table_is_read_whatever_stands_above_it_or_among_its_remarks(read):
    found, _ = read("note,mtsf\nok,1\nnote,mtsf\navailability,2\nlambda,0.35")
    assert list(found) == ["1", "2", "0.35"]
    assert read("time,mtsf\nlambda,0.5\nok,0.25")[0].keys() == {"0.5", "0.25"}


@pytest.mark.parametrize(
    ("stated", "value"),
    [
        ("mu = 10 000", 10000),
        ("mu = 2 million", 2e6),
        ("mu = Rs. 50", 50),
        ("mu = 10^-1", 0.1),
        ("(gamma, mu) = (1, 50)", 50),
    ],
)
def test_a_number_in_a_title_is_read_whole(stated, value, tmp_path):
    (path := tmp_path / "t.txt").write_text(f"Table 1. MTSF for {stated}\nλ c=0.5 c=0.6\n1 2.5 3.5")
    assert read_table(path, CLINIC)[0].parameters["mu"] == value


def test_a_setting_that_cannot_be_read_gets_a_note(read):
    assert "skipped numbers" in read("Table 1. For mu = about 5\nlambda,mtsf\n1,0.5")[1]


def test_a_column_under_a_setting_is_never_taken_for_remarks(read):
    text = "Table 1. MTSF\n| λ | mu=1 | mu=2 |\n|--|--|--|\n| 1 | 0.5 | {} |"
    assert list(read(text.format("**0.7**"))[0]) == ["0.5", "0.7"]
    with pytest.raises(ModelError, match="not a number"):
        read(text.format("0.7?"))


def test_availability_beside_a_time_is_named_as_a_guess(read):
    _, said = read("t,Availability\n2.5,0.5")
    assert "It took 'availability' as at(availability, t)" in said


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("λ,MTSF\n1,2", {"decimal": ";"}, "decimal mark must be"),
        ("λ,MTSF\n1,2", {"columns": ["λ"]}, "columns must map"),
        ("λ,mu=1\n1,2", {"quantity": "mu"}, "is a parameter, not a measure"),
        ("λ,x\n1,2", {"columns": {"x": "nu"}}, "--column: .*'nu'"),
        ("%PDF-1.4", {}, "it is a PDF"),
        ([1, 2], {}, "a mapping for each row"),
        ("λ,mu=1\nMTSF and busy\n1,2", {}, "line 2: the label names mtsf, busy"),
        ("λ,MTSF\n1,2,nu=3", {}, "line 2: unknown label 'nu=3'"),
    ],
)
def test_a_bad_option_source_or_label_is_refused(read, table, options, message):
    with pytest.raises(ModelError, match=message):
        read(table, **options)


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("λ,MTSF\n1,2", {"columns": {"x": "mu"}}, "--column names 'x', which no table has"),
        ("Busy period\nλ,mu=1\n1,2", {"quantity": "mtsf"}, "names busy, but --quantity is used"),
        ("λ,MTSF\nmu = 1, nu = 2\n1,2", {}, "line 2: skipped numbers above"),
        ("For mu = 1/0\nλ,MTSF\n1,2", {}, "line 2: only this line was taken as the header"),
    ],
)
def test_what_is_not_used_gets_a_note(read, text, options, note):
    assert note in read(text, **options)[1]
