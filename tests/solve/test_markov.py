import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy

from relmodels import Model, OutOfRange, Unsupported, identical
from relmodels.papers import activation_standby
from relmodels.solve.arithmetic.arrays import sum_by
from relmodels.solve.arithmetic.rational import Field
from tests.generated.designs import PARAMETERS, STIFF, Look, drawn
from tests.generated.phases import Phases
from tests.systems import numbered, standby


def close(expected):
    return pytest.approx(float(expected), rel=1e-12, abs=0)


@pytest.mark.parametrize("discrete", [False, True])
def test_any_chain_agrees_with_exact_fractions(discrete):
    for design in drawn(60, discrete=discrete, clocks=0, rates=STIFF, plain=True, most=6):
        phases, model = Phases(design), design.model()
        states, measures = phases.states(), phases.measures()
        result, exact = model.solve(), model.solve(exact=True)
        assert list(result.states.values()) == [close(x) for x in states]
        assert all(result[name] == close(measures[name]) for name in ("mtsf", "availability", "n"))
        assert (dict(exact), list(exact.states.values())) == (measures, states)


def test_closed_forms_agree_with_exact_fractions():
    values = {sympy.Symbol(name): sympy.Rational(value) for name, value in PARAMETERS.items()}
    for design in drawn(60, clocks=0):
        phases, forms = Phases(design), design.model(Look(family=False)).derive()
        assert [form.xreplace(values) for form in forms.states.values()] == phases.states()
        assert {name: form.xreplace(values) for name, form in forms.items()} == phases.measures()


def test_textbook_closed_forms():
    lam, mu = sympy.symbols("lambda mu")
    forms = standby(measures={"loss": "exp(-mu)*(1 - availability)"}).derive()
    assert identical(forms["mtsf"], (2 * lam + mu) / lam**2)
    assert identical(forms["loss"], sympy.exp(-mu) * lam**2 / (lam**2 + lam * mu + mu**2))
    assert identical(forms.kernel.p["S1", "S0"], mu / (lam + mu))
    assert identical(forms.kernel.m["S1", "S2"], lam / (lam + mu) ** 2)
    assert identical(standby().derive({"mu": 0.5})["mtsf"], (4 * lam + 1) / (2 * lam**2))


def test_a_periodic_chain_has_its_time_average():
    result = numbered(3, [(0, 1, 1), (1, 2, 1), (2, 0, 1)], {2}, time="discrete").solve()
    assert result == {"mtsf": 2, "availability": close(2 / 3)}


def test_closed_classes_are_weighted_and_unreachable_states_ignored():
    moves = [(0, 1, 1), (0, 2, 3), (2, 3, 1), (3, 2, 2), (4, 0, 1)]
    result = numbered(5, moves, {3}).solve()
    assert list(result.states.values()) == [0, close(0.25), close(0.5), close(0.25), 0]
    assert result["mtsf"] == math.inf


def test_a_rate_may_be_zero_at_some_points_of_a_sweep():
    table = standby().sweep({"lambda": [0, 1], "mu": [0, 1]})
    assert list(table) == ["lambda", "mu", "mtsf", "availability"]
    assert table["mtsf"].tolist() == [math.inf, math.inf, close(2), close(3)]
    assert table["availability"].tolist() == [1, 1, 0, close(2 / 3)]


def test_a_long_sweep_matches_the_closed_form():
    lam = np.linspace(0, 2, 10_001)
    found = standby().sweep({"lambda": lam})["availability"]
    np.testing.assert_allclose(found, 0.5 * (lam + 0.5) / (lam**2 + lam / 2 + 0.25), rtol=1e-14)


def test_unavailability_keeps_its_digits():
    lam = Fraction(1, 10**20)
    found = standby().value("1 - availability", {"lambda": lam, "mu": 1})
    assert found == close(lam**2 / (lam**2 + lam + 1))


def test_a_value_beyond_floats_is_reported_as_that():
    result = standby(measures={"rate": "1/mtsf", "log": "log(mtsf)"}).solve({"lambda": 1e-200})
    assert isinstance(result["mtsf"], OutOfRange)
    assert result["mtsf"] / Decimal("5e399") == close(1)
    assert result["rate"] / Decimal("2e-400") == close(1)
    assert result.states["S2"] / Decimal("4e-400") == close(1)
    assert result["log"] == close(math.log(5) + 399 * math.log(10))
    assert result["availability"] == 1
    assert not math.isinf(result["mtsf"]) and not math.isfinite(result["mtsf"])


def test_two_wells_behind_a_barrier_beyond_floats():
    """A nearly decomposable chain: by detailed balance the two ends weigh 1 to 3."""
    toward_middle = [1e-12] * 40 + [1] * 40
    moves = [(i, i + 1, rate) for i, rate in enumerate(toward_middle)]
    moves += [(i + 1, i, rate) for i, rate in enumerate(reversed(toward_middle))]
    moves[0] = (0, 1, 3e-12)
    states = numbered(81, moves, {80}).solve().states
    assert states["80"] / states["0"] == close(3)


def test_a_derivation_that_is_too_large_stops_with_advice():
    names = [f"r{i}_{j}" for i in range(9) for j in range(9) if i != j]
    moves = [(name[1], name[3], name) for name in names]
    with pytest.raises(Unsupported, match="give values to some parameters"):
        numbered(9, moves, {8}, parameters=dict.fromkeys(names)).derive()


def test_the_best_number_of_spares_lies_between_the_switch_points():
    values = {"lambda": 0.03, "mu": 0.07, "beta": 0.03, "C1": 1000, "C2": 2000, "C3": 1000}
    best = [
        activation_standby.best_spares(values | {"IC0": 2000, "C0": c}) for c in (4e4, 1e5, 2e5)
    ]
    assert best == [1, 2, 3]


def test_what_the_first_release_derived_is_derived():
    """A chain of high degree, whose mean times are sums of powers, and one of 450 symbols."""
    a, b = sympy.symbols("a b")
    moves = [move for i in range(160) for move in ((i, i + 1, "a"), (i + 1, i, "b"))]
    forms = numbered(161, moves, {160}, parameters={"a": 1, "b": 2}).derive()
    assert forms["mtsf"].xreplace({a: 1, b: 2}) == 2**161 - 162
    assert forms["availability"].xreplace({a: 1, b: 2}) == 1 - sympy.Rational(1, 2**161 - 1)
    names = [f"r{i}" for i in range(450)]
    many = numbered(2, [(0, 1, name) for name in names], {1}, parameters=dict.fromkeys(names))
    assert many.derive()["mtsf"] == 1 / sympy.Add(*sympy.symbols(names))


def test_a_common_divisor_without_one_variable_is_flints_own():
    field = Field(sympy.symbols("x y z"))
    x, y, z = field.ring.gens()
    common = 6 * x**3 * y * (3 * y - 2 * x + z) ** 21
    for left, right in ((x + y, x * z - y**2), (2 * y**4, 4 * x**2), (x + 1, y)):
        assert field.gcd(left * common, right * common) == (left * common).gcd(right * common)


def test_factors_with_long_coefficients():
    moves = [(0, 1, "x + 10^12"), (1, 2, "x + 3*10^12")]
    form = numbered(3, moves, {2}, parameters={"x": 1}).derive()["mtsf"]
    x = sympy.Symbol("x")
    assert identical(form, 1 / (x + 10**12) + 1 / (x + 3 * 10**12))


@pytest.mark.parametrize("width", [1, 300])
def test_a_sum_by_groups_that_overflows_turns_wide(width):
    sums = sum_by(np.full((3, width), 2.0**1023), np.array([1, 0, 1]), 2)
    assert (sums.scaled(1023) == [[1], [2]]).all()


@pytest.mark.parametrize(("rate", "worth"), [("1 + 1/(1/x)", "1"), ("1", "1 + 1/(1/x)")])
def test_fractions_refuse_a_division_by_zero_that_floats_pass_over(rate, worth):
    model = Model(
        parameters={"x": 0},
        transitions=[("a", "b", rate), ("b", "a", 1)],
        initial="a",
        up=["a"],
        measures={"m": {"mean": {"a": worth}}},
    )
    assert model.solve()["m"] == close(0.5)
    with pytest.raises(Unsupported, match="divides by zero; solve in floats"):
        model.solve(exact=True)
