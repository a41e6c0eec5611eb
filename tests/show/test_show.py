from xml.etree import ElementTree

import sympy

from relmodels import Model, papers, show
from relmodels.show.maths import named_factors

NAMES = ["<b>up</b>", 'a&b "c"', r"$x$ \N 100%"]


def awkward():
    moves = [(NAMES[0], NAMES[1], 1), (NAMES[1], NAMES[2], 1), (NAMES[2], NAMES[0], 1)]
    return Model(transitions=moves, initial=NAMES[0], up=NAMES[:2])


def test_names_stay_text_in_a_diagram():
    drawn = ElementTree.fromstring(show.diagram(awkward()).svg)
    texts = [node.text for node in drawn.iter("{http://www.w3.org/2000/svg}text")]
    assert set(NAMES) <= set(texts)


def test_names_stay_text_in_a_table():
    table = ElementTree.fromstring(show.states(awkward())._repr_html_())
    assert ["".join(row[0].itertext()) for row in table.iter("tr")] == ["state", *NAMES]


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
