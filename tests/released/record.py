"""Record what a release answers on a seeded corpus: python -m tests.released.record COMMIT

Each line of ``COMMIT.jsonl`` is a case, with its files and the JSON of some commands. A refusal is
not recorded, since a later release may answer. The files are kept whole, so the corpus does not
change when the generator does.
"""

import io
import json
import os
import random
import subprocess
import sys
import tarfile
from contextlib import chdir, suppress
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from relmodels import Unsupported
from tests.generated.designs import Look, draw, drawn
from tests.tools import command

HERE = Path(__file__).parent
_QUESTIONS = "variance(mtsf)", "life(0.75)", "hazard(2)", "before_failure(n)", "total(cost, 4)"
_LONGEST = 2500
"""Characters in an answer that is kept."""

_UNIT = """parameters: {lambda: 0.1, mu: 2}
initial: up
up: [up]
transitions: [{from: up, to: down, rate: lambda}, {from: down, to: up, rate: mu}]
"""
_LIFE = """clocks: {life: %s}
states: [up, down]
initial: up
up: [up]
transitions: [{from: up, to: down, clock: life}]
measures: {v: variance(mtsf)}
"""
FAULTS = {
    # Inputs on which 178ea51 is known to be wrong. wrong.json says why.
    "far quantiles": ({"m.yaml": _LIFE % "{distribution: invgauss, mu: 0.2}"}, "solve"),
    "heavy tail": ({"m.yaml": _LIFE % "{distribution: lomax, c: 2}"}, "solve"),
    "narrow law": (
        {"m.yaml": _LIFE % "{distribution: exponential, rate: 1, location: 1e5}"},
        "solve",
    ),
    "long life": ({"m.yaml": _UNIT + "measures: {median: life(0.5)}"}, "solve --set lambda=1e-151"),
    "label of two words": (
        {
            "m.yaml": _UNIT,
            "t.txt": "Case  lambda  MTSF\nMild  0.1  10.00\nFull load  0.2  9.99\n"
            "Hard  0.4  2.50\n",
        },
        "audit t.txt",
    ),
    "bold column": (
        {
            "m.yaml": _UNIT,
            "t.md": "| λ | **MTSF** | Availability |\n|-|-|-|\n| 0.1 | **9.99** | 0.95238 |\n",
        },
        "audit t.md",
    ),
    "unit in a heading": (
        {
            "m.yaml": _UNIT,
            "t.csv": "lambda,MTSF (thousand hours)\n0.001,1.0000\n0.003,0.3333\n0.007,0.1429\n",
        },
        "audit t.csv",
    ),
    "setting in a remark": (
        {
            "m.yaml": _UNIT,
            "t.csv": "lambda,availability,remark\n0.1,0.95238,mu=4\n0.2,0.90909,mu=4\n",
        },
        "audit t.csv",
    ),
}


def _models():
    for seed in range(60):
        design = draw(seed)
        declared = design.declaration()
        declared["measures"] |= {f"q{k}": text for k, text in enumerate(_QUESTIONS)}
        varied = next(name for name in "abm" if name in declared["parameters"])
        sweep = f"sweep --vary {varied}=0.2:0.9:2 --measure availability --measure cost"
        runs = ["solve --at 3", "derive --measure mtsf --measure loss", "derive --steps"]
        if not design.clocks:
            runs += ["solve --exact", f"{sweep} --elasticities --minimize cost --break-even cost=3"]
        yield f"model {seed}", {"m.json": json.dumps(declared)}, [run.split() for run in runs]


def _simple(number):
    """Designs whose measures are finite and move with the rate a."""

    def telling(design):
        model = design.model(Look())
        with suppress(Unsupported):
            if "a" in model.parameters and not design.family:
                table = model.sweep({"a": [0.1, 0.2]}, measures=["mtsf", "availability"])
                return (table.diff().iloc[1].abs() > 1e-3).all()
        return False

    return drawn(number, telling, ring=True, clocks=0)


def _printed(rows, form):
    if form == "tex":
        body = "".join(" & ".join(row) + " \\\\\n" for row in rows)
        return f"\\begin{{tabular}}{{lll}}\n{body}\\end{{tabular}}\n"
    if form == "md":
        return "".join(f"| {' | '.join(row)} |\n" for row in (rows[0], ["---"] * 3, *rows[1:]))
    joint, title = {"csv": (",", ""), "tsv": ("\t", ""), "txt": ("   ", "Table 1. Results\n")}[form]
    return title + "".join(joint.join(row) + "\n" for row in rows)


def _tables():
    """Right tables in every form, upright and on their side, and then some with a slip."""
    slips = [None] * 10 + ["twice the rate", "complement", "misprint", "shifted"]
    for number, (design, slip) in enumerate(zip(_simple(len(slips)), slips, strict=True)):
        model, rows = design.model(), [["a", "MTSF", "Availability"]]
        for k in range(1, 6):
            found = model.solve({"a": k / 20 * (2 if slip == "twice the rate" else 1)})
            up = 1 - found["availability"] if slip == "complement" else found["availability"]
            rows.append([f"{k / 20:g}", f"{found['mtsf']:.4f}", f"{up:.5f}"])
        if slip == "misprint":
            rows[2][1] = f"{10 * float(rows[2][1]):.3f}"
        if slip == "shifted":
            rows[1:] = [[a[0], *b[1:]] for a, b in pairwise(rows[1:])]
        form = ("csv", "tsv", "md", "txt", "tex")[number % 5]
        sideways = 5 <= number < 9
        text = _printed([*map(list, zip(*rows, strict=True))] if sideways else rows, form)
        files = {"m.json": json.dumps(design.declaration()), f"t.{form}": text}
        yield f"table {number}", files, [["audit", f"t.{form}"]]


def _formulas():
    """Each closed form and some steps as they are derived, and with one sign changed."""
    for number, design in enumerate(_simple(8)):
        model = design.model()
        forms, steps = model.derive(), model.steps().definitions
        lines = [f"{name} = {forms[name]}" for name in ("mtsf", "availability")]
        lines += [f"{name} = {form}" for name, form in steps.items() if name[0] == "p"][:2]
        first, *rest = lines[0].split(" + ")
        at = random.Random(number).randrange(len(rest) or 1)
        lines.append(first + "".join(f" {'+-'[k == at]} {term}" for k, term in enumerate(rest)))
        files = {"m.json": json.dumps(design.declaration()), "f.txt": "\n".join(lines)}
        yield f"formulas {number}", files, [["audit", "--formulas", "f.txt"]]


def answer(files, arguments):
    """The exit status and the JSON of a command on the first of some files."""
    with TemporaryDirectory() as folder, chdir(folder):
        for name, text in files.items():
            Path(name).write_text(text, encoding="utf-8")
        status, out, _ = command(arguments[0], next(iter(files)), *arguments[1:], "--json")
    return {"status": status, "json": json.loads(out or "null")}


def _record():
    faults = ((name, files, [run.split()]) for name, (files, run) in FAULTS.items())
    for name, files, runs in (*_models(), *_tables(), *_formulas(), *faults):
        answers = {}
        for arguments in runs:
            try:
                found = answer(files, arguments)
            except ValueError:  # 178ea51 ends in a traceback on some steps
                continue
            if found["status"] != 2 and (arguments[0] != "derive" or len(str(found)) < _LONGEST):
                answers[" ".join(arguments)] = found
        print(json.dumps({"case": name, "files": files, "answers": answers}, separators=(",", ":")))


def _under(commit):
    """Run this module again, beside the package as it was."""
    archive = subprocess.check_output(["git", "archive", commit, "relmodels"], cwd=HERE.parents[1])
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        os.symlink(HERE.parent, Path(folder, "tests"))
        again = [sys.executable, "-W", "ignore", "-m", "tests.released.record"]
        lines = subprocess.check_output(again, cwd=folder, env=os.environ | {"PYTHONPATH": folder})
    (HERE / f"{commit}.jsonl").write_bytes(lines)


if __name__ == "__main__":
    _under(sys.argv[1]) if sys.argv[1:] else _record()
