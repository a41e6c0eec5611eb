"""Storm solves the exported models, in exact arithmetic, and must agree."""

from fractions import Fraction
from importlib.resources import files
from math import inf

import pytest

from relmodels import Model, Unsupported, load, papers
from tests.systems import age_replacement, numbered
from tests.tools import module, storm

EXAMPLES = files("relmodels.files") / "examples"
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
def test_storm_agrees(model):
    found, ours = storm(model.to_prism()), model.solve()
    assert {"mtsf", "availability"} < set(found)
    assert found == pytest.approx({name: ours[name] for name in found}, rel=1e-9)


@pytest.mark.parametrize(
    ("example", "name", "expected"),
    [
        ("k_out_of_n", "mu", [1000 * (1 / 4 + 1 / 3 + 1 / 2), 0, 0]),
        ("k_out_of_n", "lambda", [inf, 1, 0]),
        ("discrete", "mend", [49, 0, 0]),
        ("discrete", "wear", [inf, 1, 0]),
        ("discrete", "fail", [inf, 1, 0.05 * 0.3 / 0.35]),
    ],
)
def test_a_weight_of_zero_may_be_set_before_or_after_the_export(example, name, expected):
    model = load(str(EXAMPLES / f"{example}.yaml"))
    before, after = model.to_prism({name: 0}), model.replace(parameters={name: None}).to_prism()
    for found in (storm(before), storm(after, f"{name}=0")):
        assert list(found.values()) == pytest.approx(expected, rel=1e-12, abs=0)
    assert list(storm(before, numbers=float).values()) == pytest.approx(expected, rel=1e-5)


def test_a_rate_that_cancels_only_on_paper():
    model = numbered(2, [(0, 1, 2), (1, 0, "1 - a - b")], {1}, parameters={"a": 0.7, "b": 0.3})
    assert storm(model.to_prism()) == {"mtsf": 0.5, "availability": 0}


def test_a_cost_without_a_value_is_not_asked_for():
    extra = {"parameters": {"c": None}, "measures": {"gain": "c*availability"}}
    model = numbered(2, [(0, 1, 1), (1, 0, 3)], {1}, **extra)
    assert storm(model.to_prism()) == {"mtsf": 1, "availability": 0.75}


@pytest.mark.parametrize(
    ("time", "stay"), [("continuous", []), ("discrete", []), ("discrete", [(0, 0, "1 - p")])]
)
def test_storm_derives_closed_forms_in_a_constant_without_a_value(time, stay):
    stormpy = module("stormpy")
    model = numbered(2, [(0, 1, "p"), (1, 0, 0.5), *stay], {1}, parameters={"p": None}, time=time)
    form = storm(model.to_prism(), numbers=stormpy.RationalFunction)["availability"]
    at = dict.fromkeys(form.gather_variables(), stormpy.RationalFunctionCoefficient(0.25))
    assert Fraction(str(form.evaluate(at))) == Fraction(2, 3)


def test_a_general_clock_is_refused():
    with pytest.raises(Unsupported, match="'life' is weibull"):
        age_replacement().to_prism()
