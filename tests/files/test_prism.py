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


def family(*moves, variable="x", **more):
    transitions = [
        {"when": f"{variable} == {i}", "set": {variable: j}, **keys} for i, j, keys in moves
    ]
    declared = {"variables": {variable: {"max": 2}}, "up": f"{variable} != 1"} | more
    return Model(transitions=transitions, **declared)


def test_a_state_that_no_rule_leaves_earns_its_reward_at_any_size():
    assert storm(family((0, 1, {"rate": 0.1}), (1, 2, {"rate": 1})).to_prism())["availability"] == 1
    moves = [{"when": "x < 2 and x < N", "set": {"x": "x + 1"}, "rate": 1}]
    moves += [{"when": "x == N", "set": {"x": 0}, "rate": 1}]
    ring = Model(parameters={"N": 2}, variables={"x": {"max": "N"}}, transitions=moves, up="x > 0")
    assert storm(ring.to_prism().replace("N = 2", "N = 3"))["availability"] == 1


def test_probabilities_that_were_scaled_are_exported_so():
    third = {"clock": "g", "probability": 0.333}
    clocks = {"g": {"distribution": "exponential", "mean": 1}}
    with pytest.warns(UserWarning, match="were scaled"):
        shares = family((0, 1, {"rate": 0.1}), *[(1, 0, third)] * 2, (1, 1, third), clocks=clocks)
        sixths = ((0, j, {"probability": 0.167}) for j in (0, 0, 0, 0, 0, 1))
        steps = family(*sixths, (1, 0, {"probability": 0.5}), time="discrete")
    assert storm(shares.to_prism())["availability"] == pytest.approx(20 / 23, rel=1e-14)
    assert storm(steps.to_prism()) == pytest.approx({"mtsf": 6, "availability": 0.75}, rel=1e-14)


@pytest.mark.parametrize(
    "name", ["故障", "故障1", "_", "__a", "atLeastOneOf", "exactlyOneOf", "true_rate", "endmodule2"]
)
def test_any_name_becomes_one_that_storm_takes(name):
    by_variable = family((0, 1, {"rate": 1}), (1, 0, {"rate": 3}), variable=name)
    by_parameter = numbered(2, [(0, 1, name), (1, 0, 3)], {1}, parameters={name: 1})
    for model in (by_variable, by_parameter):
        assert storm(model.to_prism()) == {"mtsf": 1, "availability": 0.75}
