"""The manual's examples run, and print what it says."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
import yaml
from pybtex.database import parse_file
from pypdfium2 import PdfDocument

import relmodels
from relmodels import papers, show
from relmodels.cli import cli
from relmodels.papers.common import scores
from relmodels.typeset.table import text_of
from tests.tools import need

BOOK = Path(__file__).parent.parent / "book"
FILE = r"```\{code-block\} \w+\n:caption: (\S+)\n(.*?)```"
COMMAND = r"^\$ relmodels (.*)\n((?:(?!\$ |```).*\n)*)"


@pytest.mark.parametrize("page", ["tutorial.md", "commands.md", "audit.md"])
def test_commands(page, run, tmp_path, monkeypatch):
    text = (BOOK / page).read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for name, content in re.findall(FILE, text, re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    shutil.copy(BOOK / "static/manuscript.pdf", tmp_path)
    examples = re.findall(COMMAND, text, re.MULTILINE)
    assert len(examples) > 1
    for command, shown in examples:
        status, out, err = run(*shlex.split(command))
        failed = re.search("is wrong|In doubt", out) or (
            "explained  " in out and "audit" in command
        )
        assert status == bool(failed), err
        assert doctest.OutputChecker().check_output(shown, out, doctest.ELLIPSIS), out


def test_the_tutorials_pdf_is_that_of_its_source(tmp_path):
    need(shutil.which("pdflatex"), "pdflatex is not installed")
    source = BOOK / "static/manuscript.tex"
    subprocess.run(["pdflatex", "-halt-on-error", source], cwd=tmp_path, check=True, input=b"")
    made, kept = (
        PdfDocument(folder / "manuscript.pdf")[0].get_textpage().get_text_bounded().split()
        for folder in (tmp_path, source.parent)
    )
    assert made == kept and "971.17" in kept


def test_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testfile(str(BOOK / "api.md"), module_relative=False, encoding="utf-8")
    assert tried and not failed


def test_every_public_name_and_option_is_in_the_manual():
    text = "".join(page.read_text(encoding="utf-8") for page in BOOK.glob("*.md"))
    options = {
        o
        for command in cli.commands.values()
        for p in command.params
        for o in p.opts
        if o[0] == "-"
    }
    names = {f"{m.__name__}.{name}" for m in (relmodels, show, papers) for name in m.__all__}
    assert not {name for name in names | options if name not in text}


def test_a_paper_is_added_as_the_contributors_page_says(tmp_path):
    text = (BOOK / "contributing.md").read_text(encoding="utf-8")
    shutil.copytree(BOOK.parent / "relmodels", tmp_path / "relmodels")
    for name, content in re.findall(FILE, text, re.DOTALL):
        path = tmp_path / name.replace("\\", "")
        path.parent.mkdir(exist_ok=True)
        path.write_text(content, encoding="utf-8")
    commands = (
        [sys.executable, "-m", "relmodels", *c.split()]
        for c, _ in re.findall(COMMAND, text, re.MULTILINE)
    )
    scorecard, *_ = [subprocess.check_output(command, cwd=tmp_path) for command in commands]
    assert scorecard.split()[-5:] == [b"single_unit", b"2", b"1", b"1", b"0"]
    assert (tmp_path / "notebooks/single_unit.ipynb").exists()


def test_the_readme_has_the_computed_scorecard():
    text = (BOOK.parent / "README.md").read_text(encoding="utf-8")
    five = [paper for paper in map(papers.get, papers.names()) if paper.authors in text]
    rows = scores.scorecard(five).rows
    lines = (" | ".join(map(text_of, row)) for row in rows)
    assert len(five) >= 5 and all(f"| {line} |" in text for line in lines)
    total = sum((scores.counts(paper)["values"] for paper in five), Counter())
    headline = r"Of the (\d+) values .* (\d+) reproduce, and (\d+) are shown wrong"
    wanted = total.total(), total["right"], total["wrong"]
    assert tuple(map(int, re.search(headline, text).groups())) == wanted


def test_the_bibliography_has_only_what_the_citations_have():
    entries = parse_file(BOOK / "papers.bib").entries
    assert len(entries) == 5
    for name, entry in entries.items():
        citation = papers.get(name).citation
        for field in entry.fields.values():
            assert re.sub(r"[{}\\]", "", field).replace("--", "–") in citation
        for person in entry.persons["author"]:
            names = [*person.first_names, *person.middle_names, *person.last_names]
            assert " ".join(names).strip("{}") in citation
    cited = yaml.safe_load((BOOK.parent / "CITATION.cff").read_text(encoding="utf-8"))
    assert cited["version"] == relmodels.__version__


def test_the_readme_states_the_sizes():
    package = BOOK.parent / "relmodels"

    def lines(*patterns):
        paths = (path for pattern in patterns for path in package.glob(pattern))
        return [len(path.read_text(encoding="utf-8").splitlines()) for path in paths]

    text = (BOOK.parent / "README.md").read_text(encoding="utf-8")
    stated = re.search(r"of (\d+) to (\d+) lines.*about ([\d,]+) lines.*\n.*about ([\d,]+),", text)
    least, most, engine, tools = (int(number.replace(",", "")) for number in stated.groups())
    models, referee = lines("papers/*/model.py"), sum(lines("audit/**/*.py", "cli/*.py"))
    assert len(models) == 5 and least <= min(models) and max(models) <= most
    rest = sum(lines("**/*.py")) - sum(lines("papers/**/*.py")) - referee
    assert (rest, referee) == pytest.approx((engine, tools), rel=0.1)
