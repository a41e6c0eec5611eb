import csv
import json

import pytest


def test_the_scorecard_has_totals_and_causes(run):
    status, out, _ = run("reproduce")
    assert status == 0
    assert "λ is 10/9 of the printed value" in out
    assert "N ≥ 4" in out and "1/9, 2/9, …, 1" in out
    *rows, total = (line.split() for line in out.split("\n\n")[-1].splitlines()[2:])
    assert ["activation_standby", "91", "5", "81", "5"] in rows
    assert total == ["all", *(str(sum(int(row[i]) for row in rows)) for i in range(1, 5))]


def test_json_has_a_record_per_value(run):
    _, out, _ = run("reproduce", "activation_standby", "--json")
    records = json.loads(out)
    assert len(records) == 91
    keys = "paper item quantity parameters published computed verdict as_published cause"
    assert list(records[0]) == [*keys.split(), "certainty", "finding"]
    assert (records[0]["published"], round(records[0]["computed"], 9)) == ("43.5333", 50)
    computed = {record["published"]: record["computed"] for record in records}
    assert computed["197.5"] is None
    # With the paper's own activation time, as in its errata.
    assert [computed["961.32"], computed["46057.23"]] == pytest.approx([1003.2, 46331.46])


def test_out_writes_tables_and_figures(run, tmp_path):
    assert run("reproduce", "inspection_parallel", "--out", tmp_path)[0] == 0
    with open(tmp_path / "values.csv", encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream))
    assert len(rows) == 246 and rows[14]["published"] == "-67.53706"
    assert (tmp_path / "inspection_parallel" / "fig_2.png").read_bytes().startswith(b"\x89PNG")


def test_bad_input_has_status_2(run, tmp_path):
    assert run("reproduce", "geometric")[::2] == (
        2,
        "relmodels: unknown paper 'geometric'; did you mean 'geometric_standby'?\n",
    )
    (tmp_path / "file").touch()
    status, _, err = run("reproduce", "automatic_repair", "--out", tmp_path / "file")
    assert status == 2 and "cannot write" in err
