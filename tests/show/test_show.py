from xml.etree import ElementTree

import sympy

from relmodels import papers, show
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
