"""What a chapter reads its model with, and the gate that it ends with."""

import math
from contextlib import nullcontext
from dataclasses import replace

import pytest
import sympy as sp

from relmodels import Model, ModelError, Unsupported, papers
from relmodels.papers.common.findings import Finding, Review
from tests.chapters import chapter

lam, a, theta, phi, p, r = sp.symbols("lambda a theta phi p r")
SERVER, GEOMETRIC = papers.get("server_refreshment"), papers.get("geometric_standby")


def test_rates_write_out_derived_parameters_and_exponential_clocks():
    rates = papers.rates(SERVER.model())
    assert (rates[0, 3], rates[1, 0], rates[2, 1]) == (lam * (1 - a), theta, phi)
    by_mean = SERVER.model().replace(
        clocks={"g": {"distribution": "exponential", "mean": "2*theta"}}
    )
    assert papers.rates(by_mean)[1, 0] == 1 / (2 * theta)
    assert papers.rates(GEOMETRIC.model())[1, 0] == r * (1 - p)


@pytest.mark.parametrize(
    "clock",
    [
        {"distribution": "gamma", "shape": 2, "rate": "theta"},
        {"distribution": "exponential", "rate": "theta", "location": 1},
    ],
)
def test_any_other_clock_has_no_rate(clock):
    with pytest.raises(Unsupported, match="clock 'g' is not plainly exponential"):
        papers.rates(SERVER.model().replace(clocks={"g": clock}))


def test_one_arrow_changes_and_no_other():
    before = papers.rates(SERVER.model())
    after = papers.rates(papers.with_arrow(SERVER.model(), "S1", "S0", "2*theta"))
    assert after == before | {(1, 0): 2 * theta}
    with pytest.raises(ModelError, match="no arrow from S0 to S2; S0 leads to S1, S3"):
        papers.with_arrow(SERVER.model(), "S0", "S2", "mu")


def test_one_rate_is_not_given_to_each_of_two_transitions():
    twice = Model(transitions=[("a", "b", 1), ("a", "b", 2), ("b", "a", 1)], initial="a", up=["a"])
    with pytest.raises(ModelError, match="2 transitions lead from a to b"):
        papers.with_arrow(twice, "a", "b", 5)


def test_other_laws_need_a_clock_that_the_model_has():
    with pytest.raises(ModelError, match="unknown clock 'repair'"):
        papers.under_laws(SERVER.model(), ["repair"], ["mtsf"])


def test_other_laws_keep_a_clocks_mean_when_one_arrow_has_left_it():
    changed = papers.with_arrow(SERVER.model(), "S3", "S1", "2*theta")
    table = papers.under_laws(changed, ["g"], ["availability"])
    assert table.loc["exponential", "availability"] == pytest.approx(changed.value("availability"))


def test_other_laws_keep_a_clock_on_the_calendar():
    channel = Model(
        clocks={"test": {"distribution": "deterministic", "value": 2, "calendar": True}},
        transitions=[(0, 1, 0.5), {"from": 1, "to": 0, "clock": "test"}],
        initial=0,
        up=[0],
    )
    table = papers.under_laws(channel, {"test": "2"}, ["availability"])
    # (1 - exp(-λT))/(λT) with λT = 1. A clock that started at the fault would give 1/2.
    assert table["availability"].iloc[0] == pytest.approx(1 - math.exp(-1), rel=1e-12)


def test_a_table_leaves_the_defaults_to_the_system():
    assert list(SERVER.values("Table 3.4")) == [
        "quantity",
        "theta",
        "lambda",
        "mu",
        "phi",
        "printed",
    ]
    assert "mu" in papers.get("activation_standby").values("Fig. 5")
    with pytest.raises(ModelError, match="unknown table or figure 'Table 4'"):
        SERVER.values("Table 4")


def test_printed_values_go_to_their_own_curves():
    paper = papers.get("activation_standby")
    axes = "", ("mtsf", "MTSF"), ("lambda", "λ"), (0.1, 0.9)
    chosen = papers.Figure(*axes, [{"N": 3}, {"N": 1}], "Table 1").filled("", paper.values)
    assert chosen.printed.loc[0.1].to_dict() == {"N = 3": 264.448, "N = 1": 43.5333}
    single = papers.Figure(*axes, stated_in="Table 1")
    single = single.filled("", lambda item: paper.values(item).query("N == 2"))
    assert single.printed.loc[0.1].to_dict() == {"MTSF": 118.0267} and single.fixed == {"N": 2}


def test_the_gate_counts_what_holds():
    values = GEOMETRIC.values("Section 10").assign(derived=[157 / 3, 65 / 71, 26 / 71])
    assert list(papers.gate(GEOMETRIC, values).rows[0]) == [5, 1, 2, 2, 0]


@pytest.mark.parametrize(
    ("derived", "listed"),
    [
        ([52.35, 65 / 71, 26 / 71], r"mtsf +52\.33 +52\.35"),
        ([157 / 3, 0.23758, 26 / 71], r"availability +0\.23758 +0\.91549296 +0\.23758"),
        ([157 / 3, 65 / 71, float("nan")], r"busy +0\.754556 +0\.36619718 +none"),
    ],
)
def test_the_gate_names_what_moved(derived, listed):
    with pytest.raises(AssertionError, match=rf"(?s)^1 of the 5 .*{listed}$"):
        papers.gate(GEOMETRIC, GEOMETRIC.values("Section 10").assign(derived=derived))


def test_a_table_that_a_chapter_leaves_out_does_not_pass():
    with pytest.raises(AssertionError, match="120 of the 120"):
        papers.gate(SERVER)


def test_sliders_need_no_profit():
    paper = replace(papers.get("automatic_repair"))
    vars(paper)["review"] = Review(quantities={"availability": "up"})
    assert papers.sliders(paper, paper.model()).spec["labels"] == ["up"]


@pytest.mark.parametrize(("second", "holds"), [("1/lambda", True), ("2/lambda", False)])
def test_each_equation_of_a_correction_must_hold(second, holds):
    paper = replace(papers.get("automatic_repair"))
    place = "Particular Cases (stays)"
    slip = {"place": place, "symbol": "mu0", "corrected": f"mu0 = 1/lambda; m01 = {second}"}
    extra = Finding(id="two", title="", certainty="paper", says="", formulas=[slip])
    vars(paper)["review"] = Review(findings=(*paper.review.findings, extra))
    with nullcontext() if holds else pytest.raises(AssertionError, match="1 of the 24"):
        papers.gate(paper, formulas={"exponential": chapter("automatic_repair").case})
