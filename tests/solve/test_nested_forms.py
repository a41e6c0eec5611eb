"""Formulas under clocks that pause or stop apart, and from a distribution at time 0."""

import json
import math

import pytest
import sympy

from relmodels import Transition, Unsupported, identical, papers, with_law
from relmodels.solve.clocks.discards import discarded
from relmodels.solve.symbolic import pauses as with_pauses
from tests.solve.test_nested_clocks import (
    close,
    cold_standby,
    declared,
    fixed,
    gamma,
    nested_models,
    proof_test,
    weather,
    weibull,
)
from tests.solve.test_steps import GENERAL, put_in, unnumbered
from tests.systems import age_replacement, repaired, standby

lam, a, b, mean = sympy.symbols("lambda a b g_mean")


def test_weather_stretches_a_repair():
    expected = 1 / (1 + lam * mean * (1 + a / b))
    assert identical(weather(GENERAL).derive()["availability"], expected)
    steps = weather(GENERAL).steps()
    assert identical(steps.written_out("availability"), expected)
    assert "L^-1[g_star(s*(a + b + s)/(b + s))]" in str(steps)
    assert r"\mathcal{L}^{-1}" in steps.latex()
    kernel = weather(GENERAL).derive().kernel
    assert (kernel.regenerative, kernel.non_regenerative) == (("ok", "shop"), ("wait",))
    assert kernel.p["shop", "ok"] == 1 and identical(kernel.m["shop", "ok"], mean * (1 + a / b))


@pytest.mark.parametrize(("pauses", "clocks"), [(0.7, 1), (0.6, 2)])
def test_forms_with_pauses_agree_with_their_phases(pauses, clocks, count=3):
    derived = 0
    for model, phases in nested_models(pauses, clocks, count):
        expected = phases.measures()
        try:
            forms, steps = model.derive(model.parameters), model.steps(model.parameters)
        except Unsupported as refusal:
            assert "cycle" in str(refusal) or "race" in str(refusal)
            continue
        derived += 1
        assert {name: float(form) for name, form in forms.items()} == close(expected)
        assert put_in(steps) == close(expected)
        for row in steps._limits.rows(False).values():
            assert identical(steps.written_out(sum(e.m for e in row.entries) - row.cycle), 0)
    assert derived


def breaks(repair, rest):
    """A repair goes on after a break, in which the other unit may fail."""
    moves = (0, 1, "lambda"), (1, 0, "g"), (1, 2, "mu"), (2, 1, "f"), (1, 3, "lambda")
    moves += (2, 4, "lambda"), (3, 1, "g"), (3, 4, "mu"), (4, 3, "f")
    clocks = {"g": repair | {"paused_in": [2, 4]}, "f": rest}
    return declared(clocks, [0, 1, 2], *moves, parameters={"lambda": 0.5, "mu": 0.25})


def test_a_repair_goes_on_after_a_general_break():
    """It is the textbook standby, whose repair time includes the breaks."""
    mu, rest = sympy.symbols("mu f_mean")
    star = sympy.Function("g_star")(lam + mu - mu * sympy.Function("f_star")(lam))
    forms = breaks(GENERAL, GENERAL).derive()
    assert identical(forms["mtsf"], (1 + 1 / (1 - star)) / lam)
    assert identical(forms["availability"], 1 / (lam * mean * (1 + mu * rest) + star))
    model, star = breaks(fixed(2), fixed(1)), math.exp(-2 * (0.75 - 0.25 * math.exp(-0.5)))
    expected = {"mtsf": 2 + 2 / (1 - star), "availability": 1 / (1.25 + star)}
    assert model.solve() == close(expected)
    assert put_in(model.steps(), model.parameters) == close(expected)


def test_the_mean_time_of_each_way_is_the_slope_of_its_transform():
    model, s = breaks(gamma(2, 1), gamma(2, 0.5)), sympy.Symbol("s")
    steps = model.steps(model.parameters)
    for entry in steps._limits.rows(False)[1].entries:
        slope = entry.density.integral(0, s).diff(s).subs(s, 0)
        assert steps.written_out(entry.m) == -slope


def test_the_cold_standby_in_steps():
    lines = unnumbered(cold_standby(GENERAL, GENERAL).steps()).splitlines()
    assert any(line.startswith("d/dt P10(t)") and line.endswith("= repair(t)") for line in lines)
    assert "q11(t) = P10(t)*life(t) + P12(t)*repair(t)" in lines
    with pytest.raises(Unsupported, match="--steps"):
        cold_standby(GENERAL, GENERAL).derive()
    assert "Integral" in str(proof_test(calendar=True).steps())


@pytest.mark.parametrize(
    ("model", "formula", "status"),
    [
        (weather(GENERAL), "availability = 1/(1 + lambda*g_mean*(1 + a/b))", 0),
        (weather(GENERAL), "availability = 1/(1 + lambda*g_mean)", 1),
        (cold_standby(weibull(2, 3), fixed(2)), "mtsf = life_mean*(1 + 1/p12)", 0),
        (
            cold_standby(GENERAL, GENERAL),
            "availability = life_mean/(life_mean + repair_mean - mu1)",
            0,
        ),
        (cold_standby(GENERAL, GENERAL), "availability = life_mean/(life_mean + repair_mean)", 1),
    ],
)
def test_the_formula_checker(run, tmp_path, model, formula, status):
    model.save(tmp_path / "m.yaml")
    found = run("audit", tmp_path / "m.yaml", "--formula", formula)
    assert found[0] == status, found


def test_a_distribution_at_time_0():
    """From S0, S1 and S2 the mean times to failure are 70, 60 and 0."""
    model = standby(initial={"S0": 0.5, "S1": 0.3, "S2": 0.2})
    expected = {"mtsf": 53, "availability": 30 / 31}
    assert put_in(model.steps(), model.parameters) == close(expected)
    assert r"\frac{3}{10}\,\varphi_{1}" in model.steps().latex()
    assert model.derive().kernel.regenerative == ("S0", "S1", "S2")
    general = repaired(GENERAL).replace(initial={"S1": 0.5, "S2": 0.5})
    assert general.derive().kernel.regenerative == ("S0", "S1", "S2")
    for form in (general.derive()["mtsf"], general.steps().written_out("mtsf")):
        assert with_law(form, "g", lambda s: 1 / (1 + 2 * s)).subs(lam, 0.1) == close(30)


@pytest.mark.parametrize(("p", "expected"), [(0.25, 0.375), (0, 0.25), (1, 0.75)])
def test_a_distribution_over_closed_sets(p, expected):
    moves = (0, 1, 1), (1, 0, 3), (2, 3, 3), (3, 2, 1)
    model = declared({}, [0, 2], *moves, initial={0: "p", 2: "1 - p"}, parameters={"p": 0.5})
    for steps in (model.steps(), model.steps({"p": p})):
        assert put_in(steps, {"p": p}) == close({"mtsf": (1 + 2 * p) / 3, "availability": expected})
        assert str(steps)


def test_steps_leave_out_a_function_of_time(run, tmp_path):
    measures = {
        "risk": "unreliability(10)",
        "both": "risk + availability",
        "down": "1 - availability",
    }
    standby(measures=measures).save(tmp_path / "m.yaml")
    status, out, err = run("derive", tmp_path / "m.yaml", "--steps", "--json")
    assert (status, list(json.loads(out)["measures"])) == (0, ["mtsf", "availability", "down"])
    assert "risk" in err and run("derive", tmp_path / "m.yaml", "--steps")[0] == 0
    assert run("derive", tmp_path / "m.yaml", "--steps", "--measure", "risk")[0] == 2


def test_a_discarded_clock_is_pointed_out():
    late = declared({"test": fixed(8760)}, ["ok"], ("ok", "bad", 2e-6), ("bad", "ok", "test"))
    assert "'test' starts from 0 at transition ok -> bad" in discarded(late)
    assert "calendar" in discarded(late)
    cut = weather(fixed(10)).replace(clocks={"g": fixed(10)})
    assert "discards clock 'g'" in discarded(cut) and "paused_in: [wait]" in discarded(cut)
    assert "paused_in: [S2]" in discarded(papers.get("server_refreshment").sheets["general"]())
    again = [
        Transition(*t[:2], t.rate, clock=t.clock, restart=t.target == "wait")
        for t in cut.transitions
    ]
    for ordinary in (
        cut.replace(transitions=again),
        late.replace(clocks={"test": fixed(8760, calendar=True)}),
        weather(fixed(10)),
        age_replacement(),
        repaired(fixed(2)),
        proof_test(calendar=False),
        cold_standby(fixed(3), GENERAL),
        declared({"g": fixed(9)}, [0], (0, 1, "g"), (0, 2, 1), (1, 0, 1), (2, 0, 1)),
        declared({"g": fixed(9)}, [0, 1], (0, 1, 1), (1, 0, "g"), (1, 2, 1), (2, 1, 1)),
    ):
        assert discarded(ordinary) is None


def test_solve_and_the_report_pass_the_note_on(tmp_path, run):
    path = tmp_path / "m.yaml"
    path.write_text(
        "clocks: {test: {distribution: deterministic, value: 100}}\ninitial: ok\nup: [ok]\n"
        "transitions: [{from: ok, to: bad, rate: 0.001}, {from: bad, to: ok, clock: test}]"
    )
    assert "calendar: true" in run("solve", path)[2]
    run("report", path, "--out", tmp_path / "r.html")
    assert "calendar: true" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("other", ["blade", 0.001])
def test_a_part_that_is_renewed_by_the_repair_of_another_is_pointed_out(other):
    clocks = {"gear": weibull(3, 1000)} | ({"blade": weibull(3, 1500)} if other == "blade" else {})
    moves = [("run", "g", "gear"), ("run", "b", other), ("g", "run", 0.02), ("b", "shop", 1)]
    model = declared(clocks, ["run"], *moves, ("shop", "run", 0.0125))
    assert "run -> b discards clock 'gear'" in discarded(model)
    kept = {
        name: law | {"paused_in": ["b", "shop"] if name == "gear" else ["g"]}
        for name, law in clocks.items()
    }
    assert discarded(model.replace(clocks=kept)) is None


def test_the_work_on_pauses_has_a_counted_limit(monkeypatch):
    monkeypatch.setattr(with_pauses, "_MOST_WORK", 50)
    with pytest.raises(Unsupported, match="too large here"):
        breaks(GENERAL, GENERAL).derive()


def test_other_shapes_of_parts_that_wear():
    both = {"gear": weibull(3, 1000), "blade": weibull(3, 1500)}
    same = declared(both, [0], (0, 1, "gear"), (0, 1, "blade"), (1, 0, 1))
    worn = declared({"gear": both["gear"]}, [0, 1], (0, 1, "gear"), (0, 2, 1), (1, 0, 1), (2, 0, 1))
    assert "renewed by another's repair" in discarded(same)
    assert "renewed by another's repair" in discarded(worn)
    service = {"gear": both["gear"], "due": {"distribution": "uniform", "low": 400, "high": 500}}
    assert not discarded(
        declared(service, [0], (0, 1, "gear"), (0, 2, "due"), (1, 0, 1), (2, 0, 1))
    )
    assert not discarded(
        declared({"gear": both["gear"]}, [0], (0, 1, "gear"), (0, 1, 1), (1, 0, 1))
    )


def test_the_mean_time_to_regenerate_is_in_lowest_terms():
    """A repair of mean 2 meets 2*mu breaks on average, and each lasts 1."""
    kernel = breaks(gamma(2, 1), fixed(1)).derive().kernel
    assert kernel.cycle["1"] == 2 + 2 * sympy.Symbol("mu")
