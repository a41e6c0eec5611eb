"""Storm solves the exported models, in exact arithmetic, and must agree."""

import re

import pytest

from relmodels import Model, Unsupported, papers
from tests.systems import age_replacement

stormpy = pytest.importorskip("stormpy", reason="Storm is installed only on Linux x86-64")

AWKWARD = Model(
    name="two\nlines",
    parameters={"λ": "1/3", "rate": 2, "E": 0.5, "lambda": 1},
    transitions=[
        ("a b", "no", "λ^2"),
        ("a b", "no", "lambda/rate"),
        ("no", "a b", "E"),
        ("no", "x", 1),
        ("no", "no", 1),
    ],
    initial="a b",
    up=["a b", "x"],
    measures={"time": {"time_in": ["x"]}, "loops": {"count": [("no", "no")]}},
)


@pytest.mark.parametrize(
    "model",
    [*(papers.get(name).model() for name in papers.names()), AWKWARD],
    ids=[*papers.names(), "awkward"],
)
def test_storm_agrees(model, tmp_path):
    text, ours = model.to_prism(), model.solve()
    (tmp_path / "m.prism").write_text(text, encoding="utf-8")
    program = stormpy.parse_prism_program(str(tmp_path / "m.prism"), prism_compatibility=True)
    queries = dict(re.findall(r"^// (\w+): (R.*)$", text, re.MULTILINE))
    assert {"mtsf", "availability"} < set(queries)
    for name, query in queries.items():
        formula = stormpy.parse_property(query, program)
        chain = stormpy.build_model[stormpy.Rational](program, [formula])
        result = stormpy.model_checking(chain, formula).get_value(chain.initial_states[0])
        assert float(result) == pytest.approx(ours[name], rel=1e-9), name


def test_a_general_clock_is_refused():
    with pytest.raises(Unsupported, match="'life' is weibull"):
        age_replacement().to_prism()
