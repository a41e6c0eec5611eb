import csv
import json
import math
import subprocess
import sys
from pathlib import Path

import pytest

from tests.systems import standby


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    standby(measures={"profit": "availability - 0.5"}).save("m.yaml")


def test_solve_json(run):
    found = json.loads(run("solve", "m.yaml", "--set", "λ=0", "--at", 10, "--json")[1])
    assert (found["mtsf"], found["states"]) == ("inf", {"S0": 1, "S1": 0, "S2": 0})
    assert found["transient"][0].items() >= {"t": 10, "reliability": 1, "availability": 1}.items()
    assert (
        json.loads(run("solve", "m.yaml", "--set", "lambda=1e-200", "--json")[1])["mtsf"][-5:]
        == "e+399"
    )


@pytest.mark.parametrize(
    ("like", "mtsf"),
    [
        ("starter", 100 + 100 / (1 - 1.04**-2)),
        ("discrete", (20 + 1 / 0.44) * 0.44 / 0.2),
        ("k_out_of_n", 250 + 4500 + 225_500),
    ],
)
def test_new_files_solve_to_their_closed_forms(run, like, mtsf):
    for name in ("new.yaml", "new.json"):
        assert run("new", name, "--like", like)[0] == 0
        assert json.loads(run("solve", name, "--json")[1])["mtsf"] == pytest.approx(mtsf)


def test_derive_gives_numbers_where_there_is_no_closed_form(run):
    assert json.loads(run("derive", "m.yaml", "--json")[1])["mtsf"] == "(2*lambda + mu)/lambda**2"
    assert r"\frac{2 \lambda + \mu}{\lambda^{2}}" in run("derive", "m.yaml", "--latex")[1]
    run("new", "age.yaml", "--like", "age_replacement")
    status, out, err = run("derive", "age.yaml")
    assert status == 0 and "availability" in out and "no closed form" in err


def test_sweep_prints_csv(run):
    rows = list(
        csv.DictReader(
            run("sweep", "m.yaml", "--vary", "lambda=0:0.4:5", "--vary", "mu=0.5,1")[1].splitlines()
        )
    )
    assert [row["lambda"] for row in rows[::2]] == ["0.0", "0.1", "0.2", "0.3", "0.4"]
    assert [float(row["mtsf"]) for row in rows[1:4]] == pytest.approx([math.inf, 70, 120])


def test_sweep_answers_questions_and_writes_files(run):
    options = "--vary lambda=0.01:10:9:log --break-even profit --break-even mtsf=-1 --maximize mtsf"
    found = json.loads(
        run("sweep", "m.yaml", *options.split(), "--plot", "a.svg", "--out", "a.csv", "--json")[1]
    )
    golden, none, best = found["answers"]
    assert golden["crossings"] == pytest.approx([(1 + 5**0.5) / 4])
    assert (none["crossings"], best["at"], best["at_end"]) == ([], 0.01, True)
    assert "<svg" in Path("a.svg").read_text() and len(Path("a.csv").read_text().splitlines()) == 10


def test_simulate_json(run):
    found = json.loads(
        run("simulate", "m.yaml", "--events", 2e5, "--confidence", 0.9999, "--at", 1, "--json")[1]
    )
    assert found["mtsf"]["low"] < 70 < found["mtsf"]["high"]
    assert found["transient"][0]["reliability"]["estimate"] > 0.98


def test_audit_fails_unless_all_is_reproduced(run):
    Path("t.csv").write_text("lambda,mtsf\n0.1,70.00\n0.5,6.0\n")
    assert run("audit", "m.yaml", "t.csv")[0] == 0
    assert run("audit", "m.yaml", "t.csv", "--formula", "mtsf = 70")[0] == 1
    status, out, _ = run("audit", "m.yaml", "t.csv", "--set", "mu=0.501", "--json")
    assert (status, [r["verdict"] for r in json.loads(out)]) == (1, ["unexplained", "reproduced"])


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("solve none.yaml", "none.yaml: cannot read it"),
        ("solve .", "cannot read it"),
        ("solve m.yaml --set mu", "--set takes NAME=VALUE"),
        ("solve m.yaml --set lamda=1", "did you mean 'lambda'"),
        ("solve m.yaml --set mu=abc", "'mu' must be a number"),
        ("solve m.yaml --set mu=1 --set μ=2", "set twice"),
        ("solve m.yaml --set mu=-1", "m.yaml, line "),
        ("solve m.yaml --at nan", "a time must be"),
        ("sweep m.yaml", "give a parameter to vary"),
        ("sweep m.yaml --vary mu=1:2", "FROM:TO:COUNT"),
        ("sweep m.yaml --vary mu=1:2:0", "COUNT must be"),
        ("sweep m.yaml --vary mu=1:2:1e6 --vary lambda=1:2:1e6", "the limit is"),
        ("sweep m.yaml --vary mu=1:2:3 --break-even proft", "did you mean 'profit'"),
        ("sweep m.yaml --vary mu=1:2:3 --out m.yaml", "will not be overwritten"),
        ("sweep m.yaml --vary mu=1:-2:3 --out a.csv", "negative"),
        ("sweep m.yaml --vary mu=1,2 --vary μ=3,4", "twice"),
        ("sweep m.yaml --vary mu=1,2 --set mu=3", "both set and varied"),
        ("solve m.yaml --exact --set mu=sqrt(2)", "no fraction"),
        ("audit m.yaml --formula MTTF=exp(exp(exp(exp(9+lambda))))", "no real value"),
        ("audit m.yaml", "give a TABLE"),
        ("audit m.yaml --formula 1/lambda", "measure = expression"),
        ("export m.yaml", "--prism"),
        ("new m.yaml", "already exists"),
    ],
)
def test_bad_input_has_status_2_and_writes_nothing(run, command, message):
    status, out, err = run(*command.split())
    assert (status, out) == (2, "") and message in err
    assert [path.name for path in Path().iterdir()] == ["m.yaml"]


def test_help_and_solve_load_only_what_they_need():
    program = (
        "import atexit, sys, relmodels.cli\n"
        "atexit.register(lambda: print(*{'numpy', 'sympy', 'pandas'} & set(sys.modules)))\n"
        "relmodels.cli.main()"
    )
    for arguments, loaded in ((["--help"], ""), (["solve", "m.yaml"], "numpy")):
        done = subprocess.run(
            [sys.executable, "-c", program, *arguments], capture_output=True, check=True
        )
        assert done.stdout.decode().splitlines()[-1] == loaded


def test_a_time_may_be_written_as_python_writes_it(run, tmp_path):
    run("new", path := tmp_path / "m.yaml")
    _, out, _ = run("solve", path, "--at", "1_000", "--at", "+2.,3*4", "--json")
    assert [moment["t"] for moment in json.loads(out)["transient"]] == [1000, 2, 12]
    assert all(run("solve", path, "--at", text)[0] == 2 for text in ("inf", "nan", "-1", "1__0"))


def test_exact_results_leave_pythons_limit_on_digits(run, tmp_path):
    run("new", path := tmp_path / "m.yaml", "--like", "k_out_of_n")
    before = sys.get_int_max_str_digits()
    assert run("solve", path, "--exact")[0] == 0 and sys.get_int_max_str_digits() == before > 0
