"""No row or value of a table is lost or changed without a word."""

import csv
import io
import random
import re
import warnings

import numpy as np
import pandas as pd
import pytest

from relmodels import ModelError
from relmodels.audit.tables import sources as tables
from tests.systems import standby

MODEL = standby()
BOTH = [({"lambda": 0.1}, "70.5"), ({"lambda": 0.02}, "1350.5")]


@pytest.fixture
def read(tmp_path):
    """The parameters and text of each value, and all the notes."""

    def reader(table):
        if isinstance(table, str):
            (tmp_path / "t.csv").write_text(table, encoding="utf-8")
            table = tmp_path / "t.csv"
        with warnings.catch_warnings(record=True, action="always") as notes:
            found = [(p.parameters, p.published) for p in tables.read_table(table, MODEL)]
        return found, "\n".join(str(note.message).replace(str(tmp_path), "") for note in notes)

    return reader


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ('lambda,mtsf,note\n0.1,70.5,"5 inch\n0.02,1350.5,ok\n', "line 2: a stray quote"),
        ('lambda,mtsf,note\n0.1,70.5,"5 inch\n0.02,"1,350.5","a\nb"', "line 2: a stray quote"),
        ('lambda\tmtsf\tnote\n0.1\t70.5\t"\n0.02\t1350.5\t"\n', "line 2: a stray quote"),
        ('note,lambda,mtsf\n",0.1,70.5\n",0.02,1350.5\n', "line 2: a stray quote"),
        ('lambda,a,mtsf,b\n0.1,x,70.5,y\n0.02,",1350.5,"\n', "line 3: a stray quote"),
        ('"Results\nlambda,mtsf\n0.1,70.5\n0.02,1350.5', "line 1: a stray quote"),
        ('lambda,mtsf,note\n0.1,70.5,"pages\n3, 4, 5"\n0.02,1350.5,', "line 2: numbers inside"),
        ("0.3,9.1\nlambda,mtsf\n0.1,70.5\n0.02,1350.5", "line 1: left out a row"),
        ("For nu = 2\nlambda,mtsf\n0.1,70.5\n0.02,1350.5", "line 1: skipped numbers above"),
        ("mtsf,x\n9.1,ok\nlambda,mtsf\n0.1,70.5\n0.02,1350.5", "line 2: left out a row"),
        ("lambda,mtsf\n0.1,70.5\n#0.3,9.1\n0.02,1350.5", "line 3: skipped numbers in a comment"),
        ("lambda,mtsf\n0.1,70.5\n0.02,1350.5\navailability\n0.97", "line 5: left out a row"),
        ("lambda,mtsf,note\n0.1,70.5,\n,,see below\n0.02,1350.5,", "line 3: skipped a row"),
        ("lambda,mtsf\n0.1,70.5\nλ,MTTF (d)\n0.02,1350.5", "line 3: skipped a header"),
        ('lambda,mtsf\n0.1,70.5\n0.02,"1,350.5"', "^$"),
        ("lambda,mtsf\n0.1,70.5\n# a remark\nlambda,mtsf\n0.02,1350.5", "^$"),
        ('lambda,note,mtsf\n0.1,"one,\n\n""two""",70.5\n0.02,,1350.5', "^.*text column 'note'$"),
        # pandas' to_csv, once and twice; R's write.csv, write.csv2 and write.table
        (",lambda,mtsf\n0,0.1,70.5\n1,0.02,1350.5", "skipped column 1"),
        (",Unnamed: 0,lambda,mtsf\n0,7,0.1,70.5\n1,3,0.02,1350.5", "skipped column 2"),
        ('"","lambda","mtsf"\n"1",0.1,70.5\n"2",0.02,1350.5', "skipped column 1"),
        ('"";"lambda";"mtsf"\n"a";0,1;70,5\n"b";0,02;1350,5', "skipped column 1"),
        ('"lambda" "mtsf"\n"1" 0.1 70.5\n"2" 0.02 1350.5\n', "skipped column 1"),
        ('"lambda" "mtsf"\n"4" 0,1 70,5\n"9" 0,02 1350,5\n', "skipped column 1"),
        ('"lambda","mtsf"\n"1",0.1,70.5\n"2",0.02,1350.5', "skipped column 1"),
        ("lambda\tmtsf\n1\t0.1\t70.5\n2\t0.02\t1350.5", "skipped column 1"),
        ("lambda mtsf\n0.1 70.5\n0.02 1350.5", "^$"),
    ],
)
def test_both_rows_are_read_and_the_rest_is_named(read, text, note):
    found, notes = read(text)
    assert found == BOTH and re.search(note, notes), notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",mu,mtsf\n0.1,1,70\n0.2,1,30", "line 2: '0.1' stands under no heading; name the"),
        (",mtsf\n1,70\n2,30", "line 2: '1' stands under no heading"),
        ("lambda,mtsf\n1,5,70\n2,5,30", "line 2: '70' stands under no heading"),
        ("lambda mtsf availability\n0.1    0.9", "line 2: a cell is missing"),
        ('lambda,mtsf\n0.1,70\n",80\n",90', "line 3: column 'lambda'"),
        ('lambda\tmtsf\n0.1\t"\n0.2\t"', "line 2: column 'mtsf'"),
        ("lambda,mtsf,note\n" + '1,2,x","y\n' * 200, "too many stray quotes"),
    ],
    ids=lambda value: value[:30],
)
def test_what_cannot_be_read_is_refused(read, text, message):
    with pytest.raises(ModelError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("cell", "number"),
    [("(0.5)", "-0.5"), ("0.9₃5", "0.935"), ('"1,350"', "1350"), ("0.5000000000000001", "0.5")],
)
def test_a_guess_is_said(read, cell, number):
    found, notes = read(f"lambda,mtsf\n1.250,{cell}")
    assert found[0][1] == number and re.search(f"line 2: .* is read as {number}$", notes)


def test_digits_and_units_are_kept(read):
    found, _ = read("lambda (%),availability\n1/2,0.9999999999999999")
    assert found == [({"lambda": 0.005}, "0.9999999999999999")]
    assert read('"mtsf"\n"1" 700')[0] == [({}, "700")]


def test_a_limit_refuses_and_never_cuts(read, monkeypatch):
    monkeypatch.setattr(tables, "MAX_VALUES", 5)
    assert read("lambda,mtsf\n0.1,70.5" + "\n" * 500 + "0.02,1350.5")[0] == BOTH
    for filler in ("0.1,70.5\n" * 5, "# remark\n" * 500):
        with pytest.raises(ModelError, match="more than"):
            read(f"lambda,mtsf\n0.1,70.5\n{filler}0.02,1350.5")


def named(message):
    """The lines that notes or an error name as their subject."""
    places = re.findall(r"(?:, line|likewise lines?) ([-\d, ]+)", message)
    spans = re.findall(r"(\d+)(?:-(\d+))?", " ".join(places))
    return {n for low, high in spans for n in range(int(low), int(high or low) + 1)}


@pytest.mark.parametrize("seed", range(4))
def test_each_value_is_judged_or_its_line_is_named(read, seed):
    rng, loaded = random.Random(seed), 0
    remarks = ["", "ok", "ok", '"', '"', '"5 inch', '6 inch"', '"a, b"', '""', '"two\nlines"']
    asides = ["", "", "Source: ours", '"Note', "# remark"]
    for _ in range(100):
        mark = rng.choice(",;\t|")
        header = rng.sample(["lambda", "mtsf", "availability", "note", "more"], 5)
        rows, planted, line = [], {}, 1
        top = rng.choice([0, 0, 0, 1])
        for k in range(rng.randint(3, 8)):
            if k == top:
                rows.append(mark.join(header))
            if rng.random() < 0.3:
                rows.append(rng.choice(asides))
            line = sum(row.count("\n") + 1 for row in rows) + 1
            values = {"lambda": f"0.{k + 1}", "mtsf": f"7{k}.5", "availability": f"0.9{k}"}
            cells = [values.get(name) or rng.choice(remarks) for name in header]
            rows.append("#" * (rng.random() < 0.05) + mark.join(cells))
            # A row is named by its first line, and to CSV an open quote above is its start.
            lines = range(line - (rows[-2:-1] == ['"Note']), line + rows[-1].count("\n") + 1)
            for name in ("mtsf", "availability"):
                planted[(k + 1) / 10, values[name]] = {*lines}
        text = "\n".join(rows)
        try:
            found, notes = read(text)
        except ModelError as error:
            assert named(str(error)), text
            continue
        loaded += 1
        judged = [(point["lambda"], value) for point, value in found]
        assert len({*judged}) == len(judged), text
        assert {*judged} <= {*planted} or "inside a quoted cell" in notes, text
        assert all(planted[lost] & named(notes) for lost in {*planted} - {*judged}), (text, notes)
    assert loaded > 60


def test_whatever_a_csv_writer_quotes_is_one_cell(read):
    rng = random.Random(0)
    for _ in range(100):
        header, text = rng.sample(["lambda", "mtsf", "note"], 3), io.StringIO()
        writer = csv.DictWriter(text, header, delimiter=rng.choice(",;\t"))
        writer.writeheader()
        for point, value in BOTH:
            note = "see " + "".join(rng.choices(['"', "\n", ",", ";", " p. 3", "so"], k=6))
            writer.writerow(point | {"mtsf": value, "note": note})
        assert read(text.getvalue())[0] == BOTH, text.getvalue()


FRAME = pd.DataFrame({"lambda": [0.1, 0.02], "mtsf": [70.5, 1350.5]})


@pytest.mark.parametrize(
    ("table", "note"),
    [
        (FRAME, "^$"),
        (FRAME.set_index("lambda"), "^$"),
        (FRAME.set_index("lambda")["mtsf"], "^$"),
        (FRAME.set_index("lambda", drop=False).rename_axis("λ"), "^$"),
        (FRAME.set_index("mtsf"), "^$"),
        (FRAME.astype("float32").set_index("lambda"), "^$"),
        (FRAME.astype("Float32"), "^$"),
        (FRAME.astype("float32").astype("category"), "^$"),
        (FRAME.assign(run=[4, 5]).set_index(["run", "lambda"]), "skipped the index 'run'"),
        (FRAME.set_axis([0.3, 0.4]), "index, which has no name"),
        (FRAME.set_axis(pd.Index([1, 2], name="lambda")), "differs from that column"),
        (FRAME.reset_index(), "skipped column 1"),
        (pd.concat([FRAME["mtsf"] + 1, FRAME], axis=1), "'mtsf' is repeated"),
        (FRAME.assign(availability=pd.array([None, None], "Float64")), "^$"),
        ([{"lambda": np.float32(0.1), "mtsf": "70,5"}, {"lambda": 0.02, "mtsf": 1350.5}], "^$"),
    ],
)
def test_tables_from_python(read, table, note):
    found, notes = read(table)
    assert found == BOTH and re.search(note, notes), notes


def test_an_index_of_two_parameters_and_values_in_float32():
    index = pd.MultiIndex.from_product([[0.01, 0.03, 0.07], [0.3, 0.7, 1.1]], names=["λ", "mu"])
    exact = [(2 * rate + mu) / rate**2 for rate, mu in index]
    with pytest.warns(UserWarning, match="a float32 holds"):
        records = MODEL.audit(pd.Series(exact, index, "float32", "MTSF"))
    assert [r.computed for r in records] == pytest.approx(exact)
    assert {r.verdict for r in records} == {"reproduced"}
    with pytest.raises(ModelError, match="name of its measure"):
        MODEL.audit(pd.Series(exact, index))
