"""Functions of time in expressions, a distribution at time 0, and events."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest

from relmodels import Model, ModelError, Transition, load
from tests.generated.designs import drawn
from tests.generated.phases import Phases
from tests.systems import numbered, repaired, standby


def unit(**changes):
    """It fails at the rate a, and is repaired at the rate b."""
    declared = {
        "parameters": {"a": 0.2, "b": 0.15},
        "transitions": [Transition("up", "down", "a", event="fault"), ("down", "up", "b")],
        "initial": "up",
        "up": ["up"],
        "measures": {"faults": {"count": "fault"}},
    }
    return Model(**declared | changes)


def pair(**changes):
    """Two units in parallel, with no repair: R = 1 - (1 - exp(-lambda t))^2."""
    moves = [(2, 1, "2*lambda"), (1, 0, "lambda")]
    declared = {"parameters": {"lambda": 0.01}, "transitions": moves, "initial": 2, "up": [2, 1]}
    return Model(**declared | changes)


UP_AT_3 = (0.15 + 0.2 * math.exp(-1.05)) / 0.35
UP_BY_3 = (0.45 + 0.2 * (1 - math.exp(-1.05)) / 0.35) / 0.35


@pytest.mark.parametrize(
    ("expression", "right"),
    [
        ("reliability(1 + 2)", math.exp(-0.6)),
        ("hazard(3/a)", 0.2),
        ("life(0.5)", math.log(2) / 0.2),
        ("life(1 - 1e-14)", 1e-14 / 0.2),
        ("life(1e-30)", 30 * math.log(10) / 0.2),
        ("variance(mtsf)", 25),
        ("at(availability, 3)", UP_AT_3),
        ("at(faults, 3)", 0.2 * UP_AT_3),
        ("total(10*availability - 2*faults - 1, 3)", 9.6 * UP_BY_3 - 3),
        ("before_failure(availability - 7*faults)", -2),
        ("1 - reliability(1e-20)", 2e-21),
        ("1 - at(availability, 1e-20)", 2e-21),
        ("at(a*(1 - availability) + b*(1 - availability), 1e-20)", 7e-22),
    ],
)
def test_one_unit_has_its_closed_forms(expression, right):
    assert unit().value(expression) == pytest.approx(right, rel=1e-10, abs=0)


def test_steps_are_counted_from_the_first():
    model = unit(
        time="discrete", transitions=[("up", "down", "a"), ("down", "up", "b")], measures={}
    )
    texts = "reliability(3)", "hazard(0)", "life(0.5)", "variance(mtsf)", "total(availability, 2)"
    assert [model.value(text) for text in texts] == pytest.approx([0.512, 0.2, 4, 20, 1.8])
    with pytest.raises(ModelError, match=r"reliability\(2.5\): .* whole number of steps"):
        model.value("reliability(2.5)")


def test_a_tiny_risk_keeps_its_digits():
    moves = [(0, 1, 3e-6), (1, 2, 2e-6), (2, 3, 1e-6), (1, 0, 0.1), (2, 1, 0.1)]
    generator = np.zeros((4, 4), object) * Fraction(0)
    for i, j, rate in moves:
        generator[i, j], generator[i, i] = Fraction(rate), generator[i, i] - Fraction(rate)
    row, series = np.eye(4, dtype=int)[0].astype(object), 0
    for n in range(1, 20):
        row = row @ generator / n
        series += row[3]
    found = numbered(4, moves, {3}).value("unreliability(1)")
    assert found == pytest.approx(float(series), rel=1e-10, abs=0) and found < 1e-18


def test_any_chain_from_any_start_agrees_with_its_matrices():
    for design in drawn(25, lambda design: len(design.start) > 1, clocks=0):
        phases, model = Phases(design), design.model()
        right = phases.until_failure() | phases.over_time(2)
        assert {text: model.value(text) for text in right} == pytest.approx(right, rel=1e-8)


def test_a_start_in_either_of_two_closed_sets_weighs_them_in_every_arithmetic():
    moves = [("a", "b", 1), ("b", "a", 3), ("c", "d", 1), ("d", "c", 1)]
    model = Model(
        parameters={"p": 0.2}, transitions=moves, initial={"a": "p", "d": "1 - p"}, up=["a", "c"]
    )
    assert dict(model.solve(exact=True)) == {
        "mtsf": Fraction(1, 5),
        "availability": Fraction(11, 20),
    }
    assert model.check_formula("availability = 3/4*p + (1 - p)/2").verdict == "reproduced"
    assert str(model.derive()["mtsf"]) == "p"
    assert list(model.sweep({"p": [0, 0.5, 1]})["availability"]) == [0.5, 0.625, 0.75]
    assert model.elasticities().loc["p", "mtsf"] == pytest.approx(1)
    with pytest.raises(ModelError, match=r"initial chances .* 2, -1 at p = 2"):
        model.solve({"p": 2})


def test_the_variance_under_a_general_clock_is_that_of_its_phases():
    phases = [(0, 1, 0.1), (1, 2, 1), (2, 0, 1), (1, 3, 0.1), (2, 3, 0.1)]
    clocked = repaired({"distribution": "erlang", "shape": 2, "rate": 1})
    right = numbered(4, phases, {3}).value("variance(mtsf)")
    assert clocked.value("variance(mtsf)") == pytest.approx(right, rel=1e-8)
    fixed = repaired({"distribution": "deterministic", "value": 3})
    assert fixed.replace(initial="S2", failed=["S1"]).value("variance(mtsf)") == 0


def test_where_failure_is_not_certain_only_what_stops_has_a_finite_total():
    moves = [Transition(0, 1, 1, event="saved"), (0, 2, 3)]
    model = numbered(3, moves, {2}, measures={"saves": {"count": "saved"}})
    texts = "before_failure(saves)", "before_failure(availability)", "variance(mtsf)", "life(0.2)"
    assert [model.value(text) for text in texts] == [0.25, math.inf, math.inf, math.inf]


def test_every_design_question_takes_them():
    model, x = pair(), 1 - math.exp(-0.1)
    swept = model.sweep({"lambda": [0.01, 0.02]}, measures=["unreliability(0.1/λ)"])
    assert list(swept["unreliability(0.1/λ)"]) == pytest.approx([x**2] * 2)
    assert model.break_even("reliability(10)", "lambda", (1e-3, 1), level=0.9) == pytest.approx(
        [-math.log(1 - 0.1**0.5) / 10]
    )
    found = model.elasticities(measures=["unreliability(10)", "life(0.9)", "variance(mtsf)"])
    assert list(found.loc["lambda"]) == pytest.approx([0.2 * (1 - x) / x, -1, -2], rel=1e-6)
    timed = unit(parameters={"a": 0.2, "b": 0.15, "T": 1}, measures={"gain": "T*reliability(T)"})
    assert timed.optimum("gain", "T", (0.1, 50)).at == pytest.approx(5, rel=1e-6)
    assert timed.elasticities().loc["T", "gain"] == pytest.approx(0.8)


def test_an_audit_takes_them_as_columns_and_in_formulas():
    rows = [
        {"lambda": k / 50, "reliability(10)": f"{1 - math.expm1(-k / 10) ** 2:.6f}"}
        for k in range(1, 6)
    ]
    assert all("lambda" in record.cause for record in pair().audit(rows))
    assert pair().audit([{"unreliability(10)": "0.00906"}])[0].verdict == "reproduced"
    claim = pair().check_formula("reliability(t) = 2*exp(-λ*t) + exp(-2*λ*t)")
    assert claim.mended == "2*exp(-λ*t) - exp(-2*λ*t)"
    assert pair().check_formula("variance(mtsf) = 5/(4*lambda^2)").verdict == "reproduced"


def test_the_other_measures_are_still_derived_exact_and_reported(tmp_path):
    model = standby(measures={"risk": "unreliability(5)", "twice": "2*risk"})
    assert list(model.derive()) == ["mtsf", "availability"]
    assert dict(model.solve(exact=True))["twice"] == model.value("2*unreliability(5)")
    with pytest.raises(ModelError, match="no closed form"):
        model.derive(measures=["twice"])
    model.report(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "rm-explorer" in page and "Left out" not in page


def test_the_new_keys_are_saved_and_solve_shows_the_totals(tmp_path, run):
    model, path = unit(initial={"up": 0.7, "down": 0.3}), tmp_path / "m.yaml"
    model.save(path)
    assert load(path) == model != unit(initial={"up": 0.6, "down": 0.4})
    unit().save(path)
    (moment,) = json.loads(run("solve", path, "--at", "3", "--json")[1])["transient"]
    assert moment["totals"] == pytest.approx({"availability": UP_BY_3, "faults": 0.2 * UP_BY_3})
    assert moment["unavailability"] == pytest.approx(1 - UP_AT_3)
    assert moment["unreliability"] == pytest.approx(1 - math.exp(-0.6))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"measures": {"x": "total(availability)"}}, r"write it as total\(m, t\)"),
        ({"measures": {"x": "total(mtsf, 1)"}}, "measure 'x'.* not a measure of time"),
        ({"measures": {"x": "at(availability^2, 1)"}}, "not a measure of time"),
        ({"measures": {"x": "at(1/availability, 1)"}}, "not a measure of time"),
        ({"measures": {"x": "total(x, 1)"}}, "not a measure of time"),
        ({"measures": {"x": "reliability(mtsf)"}}, "takes parameters, not mtsf"),
        ({"measures": {"x": "reliability(t)"}}, "unknown parameter or measure 't'"),
        ({"measures": {"x": "variance(availability)"}}, r"only variance\(mtsf\)"),
        ({"measures": {"x": "reliabilty(1)"}}, "did you mean 'reliability'"),
        ({"measures": {"x": "exp(1,5)"}}, "decimals with a point"),
        ({"measures": {"x": {"count": "falt"}}}, "did you mean 'fault'"),
        ({"parameters": {"a": 1, "b": "life(0.5)"}}, "is a result"),
        ({"initial": {"up": 0.7, "down": 0.2}}, "sum to 1"),
        ({"initial": {"up": 0.7}}, "sum to 1"),
        ({"initial": {"upp": 1}}, "did you mean 'up'"),
        ({"initial": {}}, "names no state"),
    ],
)
def test_a_fault_in_them_is_named(changes, message):
    with pytest.raises(ModelError, match=message):
        unit(**changes)


@pytest.mark.parametrize("text", ["life(1)", "life(0)", "hazard(-1)", "total(faults/(a - a), 1)"])
def test_an_argument_out_of_range_is_named(text):
    with pytest.raises(ModelError, match=text[:4]):
        unit().value(text)


@pytest.mark.parametrize("span", [100, 0.3])
def test_a_paused_fixed_life_ends_on_time_if_it_never_paused(span):
    life = {"distribution": "deterministic", "value": span, "paused_in": [1]}
    moves = [(0, 1, 0.1 / span), (1, 0, 20 / span), Transition(0, 2, clock="life"), (2, 0, 1)]
    model = numbered(3, moves, {2}, clocks={"life": life})
    assert model.transient(span).reliability == pytest.approx(1 - math.exp(-0.1), rel=1e-6)
    assert model.value("life(0.9)") == span


def test_solve_takes_the_time_0(run, tmp_path):
    run("new", tmp_path / "m.yaml")
    status, out, _ = run("solve", tmp_path / "m.yaml", "--at", "0")
    assert status == 0 and "0 1 1 0 0 0" in " ".join(out.split())


def test_a_simulated_rate_allows_for_a_rare_fresh_start_of_its_clock():
    moves = [
        Transition(1, 0, clock="a", event="e"),
        Transition(0, 0, clock="a", event="e"),
        (1, 0, 2),
    ]
    model = Model(
        clocks={"a": {"distribution": "erlang", "shape": 3, "rate": 0.2}},
        transitions=moves,
        initial={0: 0.7, 1: 0.3},
        up=[0, 1],
        measures={"n": {"count": "e"}},
    )
    waits = sum(
        0.14**k / math.factorial(k) for k in (2, 5, 8)
    )  # the phases come as a Poisson stream
    for seed in range(5):
        (found,) = model.simulate(seed=seed, events=2e5, measures=["at(n, 0.7)"]).values()
        assert found.covers(0.2 * waits * math.exp(-0.14))


def test_a_horizon_in_steps_takes_whole_values_in_every_question():
    model = unit(
        time="discrete",
        parameters={"a": 0.06, "b": 0.5, "N": 10},
        transitions=[("up", "down", "a"), ("down", "up", "b")],
        measures={"r": "reliability(N)"},
    )
    assert model.optimum("r*N", "N", (1, 30)).at == max(range(1, 31), key=lambda n: n * 0.94**n)
    assert model.break_even("r", "N", (1, 30), level=0.5) == [math.ceil(math.log(0.5, 0.94))]
    with pytest.warns(UserWarning, match="sweep N"):
        assert model.elasticities().loc["a", "r"] == pytest.approx(-0.6 / 0.94)
    assert model.check_formula("r = (1 - a)^N").verdict == "reproduced"
    assert model.check_formula("r = (1 - a)^10").verdict == "unexplained"


def test_a_corner_has_no_elasticity():
    model = unit(measures={"least": "min(a, b)"})
    assert list(model.elasticities(measures=["least"])["least"]) == [0, 1]
    with pytest.warns(UserWarning, match="corner"):
        assert model.elasticities({"a": 0.15}, measures=["least"])["least"].isna().all()
