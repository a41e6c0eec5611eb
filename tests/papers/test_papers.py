"""Every verdict and every corrected value is pinned, so a change in either direction fails."""

import csv
import hashlib
from collections import Counter

import pytest

from relmodels import ModelError, agrees, papers
from tests.papers import reference

COUNTS = {
    "activation_standby": (5, 81, 5),
    "automatic_repair": (0, 0, 0),
    "geometric_standby": (1, 0, 4),
    "inspection_parallel": (221, 25, 0),
    "server_refreshment": (40, 80, 0),
}
UNEXPLAINED = {
    *("46057.23", "135115.74", "197.5", "286.32", "28498.55"),
    *("0.23758", "0.754556", "0.7356", "0.8098"),
}


def expected(record):
    """The verdict, and a phrase of its cause."""
    paper, item, values = record.paper, record.item, record.parameters
    if record.published in UNEXPLAINED and paper != "inspection_parallel":
        return "unexplained", ""
    if paper == "activation_standby":
        return ("explained", "10/9") if item.startswith("Table") else ("reproduced", "")
    if paper == "server_refreshment":
        phrase = {"Table 2": "a = 0.6", "Table 3": "eq. 9 is used", "Table 3.4": "eq. 15"}[item]
        return "reproduced" if item == "Table 2" else "explained", phrase
    if paper == "geometric_standby":
        return "reproduced", "steps survived"
    first_row = values.get({"Table 2": "p1", "Table 3": "R"}.get(item)) == 0.1
    if (first_row and record.quantity != "mtsf") or record.published == "0.10332":
        return "explained", "S2 is left out"
    return "reproduced", "p2 = 0.1"


@pytest.mark.parametrize("name", COUNTS)
def test_every_verdict(name):
    records = papers.get(name).records()
    counts = Counter(record.verdict for record in records)
    assert (counts["reproduced"], counts["explained"], counts["unexplained"]) == COUNTS[name]
    for record in records:
        verdict, phrase = expected(record)
        assert record.verdict == verdict, record
        assert phrase in (record.cause or ""), record
        assert agrees(record.published, record.as_published) == (verdict == "explained")


@pytest.mark.parametrize("name", [name for name, counts in COUNTS.items() if sum(counts)])
def test_every_corrected_value_against_exact_fractions(name):
    for record in papers.get(name).records():
        truth = reference.corrected(record)
        assert record.computed == (truth and pytest.approx(truth, rel=1e-11)), record


@pytest.mark.parametrize("name", [name for name, counts in COUNTS.items() if sum(counts)])
def test_the_gates_corrections_against_exact_fractions(name):
    paper = papers.get(name)
    wrong = [record for record in paper.records() if record.verdict != "reproduced"]
    for record, row in zip(
        wrong, csv.DictReader(paper.text("corrected.csv").splitlines()), strict=True
    ):
        truth = reference.corrected(record)
        assert (row["item"], row["published"]) == (record.item, record.published)
        assert row["corrected"] == ("none" if truth is None else f"{truth:#.8g}")


def test_the_transcription_is_unchanged():
    """A slip in a last digit could leave every verdict as it is."""
    text = " ".join(printed.published for name in COUNTS for printed in papers.get(name).published)
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "41f9dc90e8a67b7c"


def test_an_unknown_paper_or_number_of_spares_is_named():
    with pytest.raises(ModelError, match="did you mean 'automatic_repair'"):
        papers.get("automatic")
    with pytest.raises(ModelError, match="N must be a whole number"):
        papers.get("activation_standby").model(0)
