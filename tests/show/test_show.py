from xml.etree import ElementTree

import sympy

from relmodels import Model, papers, show
from relmodels.typeset.maths import named_factors
from tests.systems import AWKWARD, awkward


def test_names_stay_text_in_a_diagram():
    drawn = ElementTree.fromstring(show.diagram(awkward()).svg)
    texts = [node.text for node in drawn.iter("{http://www.w3.org/2000/svg}text")]
    assert set(AWKWARD) <= set(texts)


def test_names_stay_text_in_a_table():
    table = ElementTree.fromstring(show.states(awkward())._repr_html_())
    assert ["".join(row[0].itertext()) for row in table.iter("tr")] == ["state", *AWKWARD]


def test_differences_are_marked_by_a_sign():
    table = show.comparison(papers.get("inspection_parallel").records("Table 2"))
    assert str(table).splitlines()[3].count("≠") == 4
    assert "15.70136 = 15.70136" in str(table)


def test_named_factors_multiply_back():
    forms = dict(papers.get("server_refreshment").model().derive())
    short, factors = named_factors(forms)
    assert factors
    for name, form in forms.items():
        assert sympy.cancel(short[name].xreplace(factors) - form) == 0


def test_an_explorer_lets_the_mu_of_a_lognormal_law_be_negative():
    model = Model(
        parameters={"lambda": 0.1, "m": -1, "spread": 0.5},
        clocks={"g": {"distribution": "lognormal", "mu": "m", "sigma": "spread"}},
        transitions=[("up", "down", "lambda"), {"from": "down", "to": "up", "clock": "g"}],
        initial="up",
        up=["up"],
    )
    (variant,) = show.explorer(model).spec["variants"]
    messages = [message for message, *_ in variant["rules"]]
    assert messages == ["λ must be positive", "the sigma of clock g is too small"]
