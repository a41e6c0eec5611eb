"""The derivation in steps, against the numeric solver, phase expansions and hand derivations."""

import json
import math
import re
from itertools import permutations

import numpy as np
import pytest
import sympy
from scipy import integrate, stats
from scipy.linalg import expm

from relmodels import Model, ModelError, Transition, identical, papers, with_law
from tests import oracle
from tests.generated.designs import PARAMETERS, drawn
from tests.generated.phases import Phases
from tests.systems import age_replacement, awkward, numbered, queue, repaired

GENERAL = {"distribution": "general"}
pytestmark = pytest.mark.filterwarnings("ignore:.*include the stay")


def put_in(steps, values=(), named=None):
    """Go through the definitions in order, so a name that is used too early has no value."""
    known = {sympy.Symbol(k): sympy.Rational(str(v)) for k, v in dict(values).items()}
    for name, form in (*steps.definitions.items(), *steps.items()):
        form = form.xreplace({part: named(part) for part in form.atoms(sympy.Integral)})
        known[sympy.Symbol(name)] = form.xreplace(known).evalf(60)
    return {name: float(known[sympy.Symbol(name)]) for name in steps}


def unnumbered(steps):
    """The text with each equation on one line, and without its number."""
    return re.sub(r" +\(\d+\)$", "", str(steps).replace("\n    ", " "), flags=re.MULTILINE)


def with_count(size, moves, failed, **changes):
    measures = {"n": {"count": [moves[0][:2]]}, "both": "n + availability"}
    return numbered(size, moves, failed, measures=measures, **changes)


def test_any_chain_gives_its_exact_fractions():
    for design in drawn(100, clocks=0, most=7):
        found = put_in(design.model().steps(), PARAMETERS)
        assert found == pytest.approx(Phases(design).measures(), rel=1e-11, abs=1e-50)


def by_quadrature(model, steps):
    """Values for the named integrals of an Erlang clock, from the forward equations as shown."""
    shown = re.findall(r"^d/dt (\w+)\(t\) = (.*)$", unnumbered(steps), re.MULTILINE)
    t, chances = sympy.Symbol("t"), {}
    for origin, suffix in {(name[1], name[3:]) for name, _ in shown}:
        mine = [line for line in shown if (line[0][1], line[0][3:]) == (origin, suffix)]
        unknowns = [sympy.Function(name)(t) for name, _ in mine]
        rates = np.array(sympy.Matrix([right for _, right in mine]).jacobian(unknowns), float)
        start = [name[2] == origin for name, _ in mine]
        for k, (name, _) in enumerate(mine):
            chances[name] = lambda x, k=k, a=rates, p=start: (expm(a * x) @ p)[k]
    (law,) = model.clocks["c0"].laws(model.points())
    law = stats.gamma(law.shape, scale=law.scale)
    x, w = np.polynomial.legendre.leggauss(60)
    times = np.concatenate([a + (x + 1) * (b - a) / 2 for a, b in ((0, 6), (6, 40), (40, 160))])
    weights = np.concatenate([w * 3, w * 17, w * 60])
    known = {name: np.array([f(x) for x in times]) for name, f in chances.items()}
    known |= {"c0": law.pdf(times), "c0_bar": law.sf(times)}
    functions = {name: lambda _, v=v: v for name, v in known.items()}
    return lambda named: sympy.Float(
        weights @ sympy.lambdify(t, named.function, [functions, "numpy"])(times)
    )


ERLANG = drawn(40, clocks=1, laws=["erlang"], pauses=0, ring=True, plain=True, most=4)


def test_a_general_clock_gives_the_numbers_of_its_phases():
    for design in ERLANG:
        model = design.model()
        steps = model.steps(model.parameters)
        found = put_in(steps, PARAMETERS, by_quadrature(model, steps))
        assert found == pytest.approx(Phases(design).measures(), rel=1e-8)


def transforms(model, steps, s):
    """Solve the transformed recursions as they are printed, for those from the initial state."""
    limits, found = steps._limits, {}
    names = limits.symbols
    for path, alike in limits.entries.items():
        for entry in alike.values():
            found[f"q{names.index(*path)[0]}{entry.mark}"] = entry.density
    for name, letter in (("availability", "M"), ("n", "H2_")):
        found |= {f"{letter}{i}": term.curve for i, term in limits.terms(name).items()}
    values = {k: curve.integral(0, s) for k, curve in found.items()}
    text = re.sub(r"\*+\([sh]\)", "@", unnumbered(steps)).replace("[", "(").replace("]", ")")
    lines = [
        re.sub(r"@ (?=[\w(])", "*", line) for line in text.splitlines() if re.match(r"\w+@ =", line)
    ]
    equations = [
        sympy.sympify(line.replace("@", "").replace("=", "-(") + ")", values) for line in lines
    ]
    if any(equation.has(sympy.Integral) for equation in equations):
        return None
    (solution,) = sympy.solve(equations, dict=True)
    return [float(solution[sympy.Symbol(name)]) for name in ("phi0", "A0", "V2_0")]


def resolvent(size, moves, counted, up, s, discrete=False):
    """The same three transforms, from the matrix of a Markov chain."""
    q, up = np.array(oracle.generator(size, moves), float), np.array(up)
    rates = np.bincount([k for k, _ in counted], [float(r) for _, r in counted], size)

    def over_time(matrix):
        shifted = (1 - s) * np.eye(size) - s * matrix if discrete else s * np.eye(size) - matrix
        return np.linalg.inv(shifted)[0]

    failing = over_time(q * up[:, None])[~up].sum() * (1 - s if discrete else s)
    return [failing, over_time(q)[up].sum(), over_time(q) @ rates * (s if discrete else 1)]


def test_the_recursions_hold_at_a_finite_s():
    solved = 0
    for design in ERLANG:
        model, phases = design.model(), Phases(design)
        model = model.replace(measures={"n": {"count": "fault"}})
        if found := transforms(model, model.steps(), sympy.Rational(3, 10)):
            solved += 1
            chain = phases.size, phases.moves, [*enumerate(phases.counted)], phases.among(design.up)
            assert found == pytest.approx(resolvent(*chain, 0.3))
    assert solved >= 20


def test_the_recursions_hold_in_discrete_time():
    moves = [(0, 1, 0.25), (1, 0, 0.5), (1, 1, 0.125), (1, 2, 0.25), (2, 0, 1)]
    model = with_count(3, moves, {2}, time="discrete")
    expected = resolvent(3, moves, [(0, 0.25)], [True, True, False], 0.75, discrete=True)
    assert transforms(model, model.steps(), sympy.Rational(3, 4)) == pytest.approx(expected)
    assert "q12(t) = 8**(1 - t)/4" in str(model.steps())


def test_the_kernel_as_shown_has_the_transforms_that_are_used():
    steps, law = (
        queue(3, {"distribution": "gamma", "shape": 2, "rate": 3}).steps(),
        stats.gamma(2, scale=1 / 3),
    )
    ways = [e for alike in steps._limits.entries.values() for e in alike.values()]
    assert max(len(way.path) for way in ways) == 4
    for way in ways:
        shown = way.density.shown
        for product in (
            part for part in sympy.preorder_traversal(shown) if "Conv" in type(part).__name__
        ):
            t, s = sympy.symbols("t s")
            whole = sympy.Mul(
                *(sympy.laplace_transform(f, t, s, noconds=True) for f in product.args)
            )
            shown = shown.xreplace(
                {product: sympy.inverse_laplace_transform(whole, s, t).subs(sympy.Heaviside(t), 1)}
            )
        f = sympy.lambdify("t", shown, [{"g": law.pdf, "g_bar": law.sf}, "numpy"])
        area = integrate.quad(lambda x, f=f: f(x) * math.exp(-x / 2), 0, np.inf)[0]
        assert area == pytest.approx(float(way.density.integral(0, sympy.S.Half)))


def test_the_textbook_standby_line_by_line():
    steps = repaired(GENERAL).steps()
    for line in (
        "q121(t) = g(t)*[lambda*exp(-lambda*t) ⊙ 1]",
        "p10 = g_star(lambda)",
        "m10 = -g_star_1(lambda)",
        "p10 + p121 = 1",
        "m10 + m121 = cycle1",
        "phi1(t) = Q10(t) ⊗ phi0(t) + Q12(t)",
        "A1(t) = M1(t) + q10(t) ⊙ A0(t) + q121(t) ⊙ A1(t)",
        "N0 = mu0 + mu1",
        "D1 = cycle1 + mu0*p10",
    ):
        assert line in unnumbered(steps).splitlines()
    lam, mean = sympy.symbols("lambda g_mean")
    assert identical(
        steps.written_out("availability"), 1 / (lam * mean + sympy.Function("g_star")(lam))
    )
    assert list(steps.section("Kernel", "mtsf").sections) == ["Kernel", "MTSF"]
    with pytest.raises(ModelError, match="did you mean 'Kernel'"):
        steps.section("Kernels")


def test_a_race_keeps_its_integrals_named():
    steps = age_replacement().steps({"T": 60})
    law = stats.weibull_min(2.5, scale=100)
    known = {"life*limit_bar": law.cdf(60), "life_bar*limit": law.sf(60)}
    known["life_bar*limit_bar"] = integrate.quad(law.sf, 0, 60)[0]
    found = put_in(
        steps, named=lambda i: sympy.Float(known.get(str(i.function).replace("(t)", ""), "nan"))
    )
    assert found == pytest.approx(dict(age_replacement().solve()), rel=1e-8)


def branches(count=8):
    moves = []
    for i in range(count):
        moves += [("S0", f"D{i}", f"l{i}"), (f"D{i}", "S0", f"m{i}")]
        moves += [(f"D{i}", f"F{i}", f"l{i}"), (f"F{i}", f"D{i}", f"m{i}")]
    rates = {f"{k}{i}": 1 + i + (k == "m") for k in "lm" for i in range(count)}
    up = ["S0", *(f"D{i}" for i in range(count))]
    return Model(parameters=rates, transitions=moves, initial="S0", up=up)


def test_sums_over_branches_stay_sums(run, tmp_path):
    branches().save(tmp_path / "m.yaml")
    status, out, _ = run("derive", tmp_path / "m.yaml", "--steps", "--measure", "mtsf", "--json")
    assert status == 0 and len(out) < 2000 and json.loads(out)["measures"] == {"mtsf": "N0/D0"}
    pairs = [sympy.symbols(f"l{i} m{i}") for i in range(8)]
    by_hand = (1 + sum(a / (a + b) for a, b in pairs)) / sum(a**2 / (a + b) for a, b in pairs)
    assert identical(branches().steps().written_out("mtsf"), by_hand)


def unlike_units(laws, modes=1):
    """Three units, repaired in the order of their failure. Each unit has its own law."""
    queues = [q for n in range(4) for q in permutations("012", n)]
    name = "Q{}".format
    moves = [
        (name("".join(q)), name("".join(q) + u), f"l{u}")
        for q in queues
        for u in "012"
        if u not in q
    ]
    moves += [
        Transition(name("".join(q)), name("".join(q[1:])), clock=f"g{q[0]}") for q in queues if q
    ]
    for k in range(modes - 1):  # stops, in which the idle system waits
        moves += [("Q", f"W{k}", "l0"), (f"W{k}", "Q", "l1")]
    return Model(
        parameters={"l0": 0.2, "l1": 0.7, "l2": 0.13},
        clocks={f"g{u}": law for u, law in enumerate(laws)},
        transitions=moves,
        initial="Q",
        up=[name("".join(q)) for q in queues if len(q) < 3],
    )


def test_25_states_with_three_general_laws_take_a_few_pages():
    model = unlike_units([GENERAL] * 3, modes=10)
    steps = model.steps()
    assert len(model.states) == 25 and len(unnumbered(steps)) < 18_000
    fixed = unlike_units([{"distribution": "deterministic", "value": u + 1} for u in range(3)], 10)
    for u in range(3):
        law = sympy.Lambda(s := sympy.Symbol("s"), sympy.exp(-s * (u + 1)))
        steps.definitions = {k: with_law(v, f"g{u}", law) for k, v in steps.definitions.items()}
    assert put_in(steps, model.parameters) == pytest.approx(dict(fixed.solve()), rel=1e-8)


def test_many_paths_are_taken_together():
    model = queue(16, {"distribution": "deterministic", "value": 0.5})
    assert "by whatever way" in str(model.steps())
    assert put_in(model.steps()) == pytest.approx(dict(model.solve()), rel=1e-8)


def test_no_name_is_a_parameters_or_has_two_meanings():
    moves = [(i, i + 1, "mu1") for i in range(11)] + [(1, 10, "p01"), (11, 0, "N0*t*s")]
    model = numbered(12, moves, {11}, parameters={"mu1": 2, "p01": 3, "N0": 5, "t": 1, "s": 2})
    steps = model.steps()
    assert {"p_1_10", "p_11_0", "p01_", "mu1_", "N0_"} <= steps.definitions.keys()
    assert put_in(steps, model.parameters) == pytest.approx(dict(model.solve()))
    assert "<b>" not in awkward().steps()._repr_html_()


@pytest.mark.parametrize("name", papers.names())
def test_the_papers_models(name):
    model = papers.get(name).model()
    assert put_in(model.steps(), model.parameters) == pytest.approx(dict(model.solve()), rel=1e-12)


def test_derive_gives_the_measures_that_it_can(run, tmp_path):
    moves = [
        (0, 1, "a"),
        (1, 2, 1),
        (2, 1, 2),
        Transition(1, 0, clock="g"),
        Transition(2, 0, clock="g"),
    ]
    numbered(3, moves, {1, 2}, clocks={"g": GENERAL}, parameters={"a": 1}).save(tmp_path / "m.yaml")
    status, out, err = run("derive", tmp_path / "m.yaml", "--json")
    assert (status, json.loads(out)) == (0, {"mtsf": "1/a"})
    assert "no formula for availability" in err and "--steps" in err and "solve" not in err
    assert "mtsf = 1/a" in run("derive", tmp_path / "m.yaml")[1]
    assert run("derive", tmp_path / "m.yaml", "--measure", "availability")[0] == 2
    assert "Integral" in run("derive", tmp_path / "m.yaml", "--steps", "--json")[1]
    assert run("solve", tmp_path / "m.yaml")[2].endswith("name a distribution for it\n")


def test_a_mean_may_hold_a_parameter_that_no_rate_has():
    clocks = {"g": {"distribution": "deterministic", "value": "m"}}
    model = numbered(
        2,
        [(0, 1, "lambda"), Transition(1, 0, clock="g")],
        {1},
        clocks=clocks,
        parameters={"lambda": 0.1, "m": 2, "c": 5},
        measures={"loss": {"mean": {1: "c"}}, "odd": {"mean": {1: "exp(c)/(1 + c)"}}},
    )
    lam, m, c = sympy.symbols("lambda m c")
    down = lam * m / (lam * m + 1)
    assert identical(model.steps().written_out("loss"), c * down)
    assert identical(model.steps().written_out("odd"), sympy.exp(c) / (1 + c) * down)
    assert list(model.elasticities()["loss"]) == pytest.approx([5 / 6, 5 / 6, 1])


def renewed(*more):
    clocks = {
        "life": {"distribution": "uniform", "low": 500, "high": 1000},
        "renew": {"distribution": "deterministic", "value": "T"},
    }
    moves = [Transition(0, 0, clock="renew", restart=True), Transition(0, 1, clock="life"), *more]
    return numbered(2, moves, {1}, clocks=clocks, parameters={"T": 400})


def test_the_steps_say_which_clocks_can_win(run, tmp_path):
    steps = renewed().steps()
    assert (steps.written_out("availability"), steps["mtsf"]) == (1, sympy.oo)
    assert "a rival is taken always to beat clock 'life' in state '0'" in " ".join(
        str(steps).split()
    )
    late = renewed().steps({"T": 600})
    assert late["availability"] == 0 and "Each clock in a race" in str(late)
    # With a repair the general formulas hold at every T, and are kept.
    mended = renewed((1, 0, 1)).steps()
    assert "p01" in mended.definitions and "'life' in state '0' never does" in str(mended)
    renewed().save(tmp_path / "m.yaml")
    assert "always to beat" in run("derive", tmp_path / "m.yaml", "--steps", "--json")[2]


def test_formulas_that_fail_at_a_default_of_0_say_so(run, tmp_path):
    model = numbered(2, [(0, 1, "a")], {1}, parameters={"a": 0})
    assert (model.derive()["availability"], model.value("availability")) == (0, 1)
    assert "take a to be positive" in str(model.steps())
    assert model.derive({"a": 0})["availability"] == 1 and not model.derive({"a": 0}).assumptions
    model.save(tmp_path / "m.yaml")
    assert "do not hold at the defaults" in run("derive", tmp_path / "m.yaml")[2]
    assert not numbered(2, [(0, 1, "a"), (1, 0, 1)], {1}, parameters={"a": 0}).derive().assumptions
    mixed = numbered(3, [(0, 1, 1)], {1}).replace(parameters={"p": 1}, initial={0: "p", 2: "1 - p"})
    assert "take 1 - p to be positive" in mixed.derive().assumptions[0]
