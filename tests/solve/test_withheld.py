"""A value is right or is withheld with a note. Infinity and 0 mean what they say."""

import math

import pytest
from scipy import stats

from relmodels import Model, Transition

HALF = {0: 0.5, 1: 0.5}


def fixed(value, **more):
    return {"distribution": "deterministic", "value": value, **more}


def model(*moves, clocks=(), **more):
    """A move ends in a rate or a clock. The system starts in 0, and fails in 9."""
    moves = [Transition(i, j, clock=x) if x in clocks else (i, j, x) for i, j, x in moves]
    up = {0, *(end for move in moves for end in move[:2])} | {*more.get("initial", ())}
    declared = {"initial": 0, "states": [*up], "up": up - {9}, "clocks": dict(clocks)} | more
    return Model(transitions=moves, **declared)


def life(law):
    return model((0, 9, "g"), clocks={"g": law})


def lomax(c):
    return c / ((c - 1) ** 2 * (c - 2))


@pytest.mark.parametrize(
    ("system", "right"),
    [
        *((life(stats.lomax(c)), lomax(c)) for c in (2.001, 2.01, 2.1, 3)),
        *((life(stats.lomax(c)), math.inf) for c in (1.2, 1.9, 2)),
        (life(stats.lomax(2.01, scale=1e40)), 1e80 * lomax(2.01)),
        (life(stats.invgamma(2.02)), 1 / (1.02**2 * 0.02)),
        (life(stats.fisk(2)), math.inf),
        (life(stats.lognorm(9)), math.exp(81) * math.expm1(81)),
        (model((0, 9, 1), (0, 1, 1e-20), (1, 9, "g"), clocks={"g": stats.lomax(2)}), math.inf),
        (model((0, 9, 1e-100)), 1e200),
        # A stay of 1e50 with the chance 1e-60 is nothing to the mean.
        (model((0, 9, 1), (0, 1, 1e-60), (1, 9, 1e-50)), 2e40),
        (model((0, 9, 1), (0, 1, 1e-90), (1, 9, 1e-85)), 2e80),
    ],
)
def test_the_variance_does_not_depend_on_a_cut(system, right):
    assert system.value("variance(mtsf)") == pytest.approx(right, rel=1e-8)


def test_the_variance_where_probabilities_were_scaled():
    with pytest.warns(UserWarning, match="were scaled"):
        system = model(*[(0, 9, 0.167)] * 5, (0, 0, 0.167), time="discrete")
    assert system.value("variance(mtsf)") == pytest.approx(0.24, rel=1e-12)


def test_the_variance_takes_any_names_and_a_sweep():
    law = {"distribution": "lomax", "c": "mark_", "scale": "kept"}
    system = model((0, 9, "g"), clocks={"g": law}, parameters={"mark_": 3, "kept": 1})
    found = system.sweep({"mark_": [1.9, 4, 2.01]}, measures="variance(mtsf)")["variance(mtsf)"]
    assert list(found) == pytest.approx([math.inf, lomax(4), lomax(2.01)], rel=1e-8)


@pytest.mark.parametrize(
    "system",
    [
        model((0, 1, "g"), (1, 9, "h"), clocks={"g": fixed(0.1), "h": fixed(0.2)}),
        model((0, 1, 1), (1, 0, 1), (0, 9, "g"), (1, 9, "g"), clocks={"g": fixed(3)}),
        model((0, 1, 0.3), (0, 2, 0.7), (1, 9, 1), (2, 9, 1), time="discrete"),
        model(
            *((0, 1, "a"), (0, 9, "g"), (1, 2, "b"), (2, 9, "g")),
            clocks={"g": fixed(5, paused_in=[1]), "a": fixed(1), "b": fixed(2)},
        ),
    ],
)
def test_a_fixed_time_has_no_variance(system):
    assert system.value("variance(mtsf)") == 0


@pytest.mark.parametrize(
    ("system", "text"),
    [
        (life({"distribution": "exponential", "rate": 1, "location": 1e5}), "variance(mtsf)"),
        (model((0, 9, "g"), (0, 9, 1e-30), clocks={"g": fixed(1)}), "variance(mtsf)"),
        (model((0, 9, "1 - 1e-20"), time="discrete"), "variance(mtsf)"),
        (life(stats.lognorm(15)), "variance(mtsf)"),
        (model((0, 9, 1e-200)), "variance(mtsf)"),
        (model((0, 9, 1e200)), "variance(mtsf)"),
        (model((0, 1, 1e-200), (1, 0, 1), (1, 9, 1e-200)), "before_failure(availability)"),
        (model((0, 1, 1e-200), (1, 0, 1), (1, 9, 1e-200)), "life(0.5)"),
    ],
)
def test_what_is_finite_and_positive_but_has_no_digits_is_withheld(system, text):
    with pytest.warns(UserWarning, match="no digit"):
        assert math.isnan(system.value(text))


@pytest.mark.parametrize(
    ("system", "level", "right"),
    [
        (model((0, 9, 1e-151)), 0.5, math.log(2) * 1e151),
        (model((0, 9, 1e-200), time="discrete"), 0.5, math.log(2) * 1e200),
        # The level is met exactly.
        (model((0, 9, 0.01), time="discrete"), 0.99, 1),
        (model((0, 9, 0.1), time="discrete"), 0.729, 3),
        (model((0, 9, 0.999999), time="discrete"), 1e-6, 1),
        (model((0, 9, 0.3), time="discrete"), 0.343, 3),
        (model((0, 9, 0.01), time="discrete"), 0.9899999999, 2),
        (model((0, 9, 1), initial={0: 0.7, 9: 0.3}), 0.7, 0),
        (model((0, 9, "g"), clocks={"g": fixed(100)}, initial=HALF), 0.5, 100),
        (model((0, 9, 0.5), (0, 1, 0.5), time="discrete"), 0.5, 1),
        # The reliability never falls below a half.
        (model((0, 9, 1), (0, 1, 1)), 0.4, math.inf),
        (model((0, 9, 1), (0, 1, 1)), 0.5, math.inf),
        (model((0, 9, 0.1), (0, 1, 0.1), time="discrete"), 0.5, math.inf),
        (model((0, 9, "g"), clocks={"g": fixed(100)}, initial=HALF), 0.4, math.inf),
    ],
)
def test_life_is_the_first_time_at_the_level(system, level, right):
    assert system.value(f"life({level})") == pytest.approx(right, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("system", "text"),
    [
        (model((0, 1, 1), (1, 9, 1)), "unreliability(1e-200)"),
        (model((0, 9, 1)), "reliability(1000)"),
        (model((0, 9, 1), (9, 0, "g"), clocks={"g": fixed(2)}), "reliability(1000)"),
        (model((0, 9, 0.5), time="discrete"), "reliability(2000)"),
        (life({"distribution": "weibull", "shape": 2, "scale": 1}), "reliability(40)"),
        (life({"distribution": "lognormal", "mu": 0, "sigma": 0.05}), "unreliability(0.1)"),
    ],
)
def test_a_value_too_small_for_floats_is_not_passed_off_as_0(system, text):
    with pytest.warns(UserWarning, match="too small for floats"):
        assert system.value(text) == 0


@pytest.mark.parametrize(
    ("system", "text"),
    [
        (model((0, 9, 1)), "unreliability(0)"),
        (model((0, 9, 0)), "unreliability(5)"),
        (model((0, 1, 0.5), (1, 9, 0.5), time="discrete"), "unreliability(1)"),
        (model((0, 9, 1), time="discrete"), "reliability(3)"),
        (life(fixed(2)), "unreliability(1)"),
        (life(fixed(2)), "reliability(3)"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_an_exact_0_has_no_note(system, text):
    assert system.value(text) == 0


def test_a_value_just_within_floats_keeps_its_digits():
    assert model((0, 9, 1)).value("log(reliability(700))") == pytest.approx(-700, rel=1e-12)
    assert model((0, 9, 1), (9, 0, "g"), clocks={"g": fixed(2)}).value(
        "hazard(650)"
    ) == pytest.approx(1)


def test_a_stay_that_rounding_has_blurred_gets_a_note():
    with pytest.warns(UserWarning, match="known only to within"):
        found = model((0, 9, 0.999999999999), time="discrete").value("reliability(1)")
    assert found == pytest.approx(1e-12, rel=2e-4, abs=0)
