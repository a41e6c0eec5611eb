"""The formula checker. Every right formula here is from a textbook or was derived by hand."""

import json
import random
import re

import pytest
import sympy

from relmodels import Model, ModelError, Transition, identical, papers
from relmodels.papers.common.notation import Sheet
from tests.study.test_audit import textbook
from tests.systems import age_replacement, numbered, repaired, standby

GENERAL = {"distribution": "general"}


def test_a_wrong_formula_gets_a_point_at_which_it_is_wrong():
    model = standby(parameters={"lambda": 1e-20, "mu": None})
    assert model.check_formula("MTSF = (2*λ + μ)/λ^2").verdict == "reproduced"
    record = model.check_formula("mtsf = mu/lambda^2")
    lam, mu = record.parameters["lambda"], record.parameters["mu"]
    assert record.verdict == "unexplained" and record.computed > 1.01 * record.as_published
    assert (record.computed, record.as_published) == pytest.approx(
        (textbook(lam, mu)["mtsf"], mu / lam**2)
    )


def test_a_formula_may_claim_a_special_case_or_a_general_law():
    special = "mtsf = (2*lambda + 1)/lambda^2"
    assert standby().check_formula(special, {"mu": 1}).verdict == "reproduced"
    assert (
        standby(parameters={"lambda": 1, "mu": 1}).check_formula(special).verdict == "unexplained"
    )
    general = repaired({"distribution": "general"})
    assert (
        general.check_formula("availability = 1/(lambda*g_mean + g_star(lambda))").verdict
        == "reproduced"
    )
    assert general.check_formula("mtsf = (2*lambda + 1/g_mean)/lambda^2").verdict == "unexplained"


@pytest.mark.parametrize(
    "formula",
    [
        "p10 = g_star(lambda)",
        "P_{12} = p121 = 1 - g_star(λ)",
        "m10 = -g_star_1(lambda)",
        "μ'1 = cycle1 = mu1' = g_mean = -g_star_1(0)",
        "m10 + m12 = μ₁",
        "MTSF = [mu0 + mu1]/(1 - p01*p10)",
        "q12(t) = lambda*exp(-lambda*t)*G_bar(t)",
        "q121(t) = (1 - exp(-lambda*t))*g(t)",
        "Q01(t) = 1 - Z0(t)",
        "q10 = g_star(lambda + s)",
        "availability_1 = Z1 + q10*availability_0 + q121*availability_1",
        "failure_0 = q01*q12/(1 - q01*q10) = 1 - s*reliability_0",
    ],
)
def test_the_papers_notation(formula):
    model = repaired(GENERAL)
    assert model.check_formula(formula).verdict == "reproduced"
    assert model.check_formula(formula + " + 1e-12").verdict == "unexplained"


def test_a_declared_name_comes_first_and_other_states_have_a_spelling():
    model = numbered(2, [(0, 1, "mu0"), (1, 0, 2)], {1}, parameters={"mu0": 3})
    assert model.check_formula("mtsf = 1/mu0").verdict == "reproduced"
    for formula in (
        "mtsf = (mu_working + p_working_planned)/p_working_broken",
        "p_working_planned = exp(-(T/100)^2.5)",
    ):
        assert age_replacement().check_formula(formula).verdict == "reproduced"


def test_a_move_that_does_not_exist_is_0_with_a_note():
    with pytest.warns(UserWarning, match="no move p02"):
        assert standby().check_formula("p01 + p02 = 1").verdict == "reproduced"
    with pytest.raises(ModelError, match=r"unknown .* 'p21'"):  # S2 is no regeneration
        repaired(GENERAL).check_formula("p21 = 1")


@pytest.mark.parametrize(
    "star", ["(1 + lambda*m/3)^-3", "exp(-lambda*m)", "1/(1 + lambda*m)", "(1 + 2*lambda*m)^-0.5"]
)
def test_a_formula_for_one_law_is_wrong_for_a_general_one(star):
    model = repaired({"distribution": "general", "mean": "m"}, m=2)
    record = model.check_formula(f"mtsf = (1 + 1/(1 - {star}))/lambda")
    assert record.verdict == "unexplained" and set(record.laws) == {"g"}


def test_two_general_clocks_do_not_share_a_law():
    clocks = {name: {"distribution": "general", "mean": 1} for name in "gh"}
    moves = [Transition(0, 1, clock="g"), (0, 1, "a"), Transition(1, 0, clock="h")]
    model = numbered(2, moves, {1}, clocks=clocks, parameters={"a": 1})
    assert model.check_formula("mtsf = (1 - h_star(a))/a").mended == "(1 - g_star(a))/a"


@pytest.mark.parametrize(
    "law",
    [
        {"distribution": "general", "mean": 8},
        {"distribution": "gamma", "shape": 2, "mean": 8},
        {"distribution": "exponential", "mean": 8},
        {"distribution": "weibull", "shape": 2, "scale": 8},
    ],
)
def test_any_clock_has_a_transform_and_a_tiny_risk_is_not_0(law):
    model = repaired(law)
    assert model.check_formula("availability = 1/(g_star(λ) + λ*g_mean)").verdict == "reproduced"
    assert model.check_formula("availability = 1", {"lambda": 1e-7}).verdict == "unexplained"


def test_formulas_that_agree_at_the_defaults_alone_differ():
    record = standby().check_formula("mtsf = 70")
    assert record.verdict == "unexplained" and record.parameters["lambda"] != 0.1
    x = sympy.Symbol("x")
    assert identical(sympy.gamma(x + 1), x * sympy.gamma(x))
    assert not identical(sympy.gamma(x + 1), sympy.gamma(x))


RIGHT = [
    (standby, "availability = mu*(lambda + mu)/(lambda^2 + lambda*mu + mu^2)"),
    (lambda: repaired(GENERAL), "mtsf = (2 - g_star(lambda))/(lambda*(1 - g_star(lambda)))"),
    (
        papers.get("inspection_parallel").model,
        "mtsf = (mu0*(1 - p13*p31) + p01*(mu1 + mu3*p13))/(1 - p13*p31 - p01*p13*p30)",
    ),
    (
        papers.get("server_refreshment").model,
        "mtsf = (theta*phi + lambda*(theta + phi + lambda + mu + a*(phi + lambda + mu)))"
        "/(lambda*(theta*phi + lambda*(theta + phi + lambda + mu - a*theta) - a*theta*phi))",
    ),
]
SLIPS = {
    "sign": (r" [-+] ", lambda found: " - " if "+" in found else " + ", 3),
    "lost exponent": (r"\^2", lambda found: "", 2),
    "stray exponent": (r"(lambda|p13)(?!\^)", lambda found: found + "^2", 1),
    "subscript": (r"p13", lambda found: "p14", 3),
    "symbol": (r"\b(mu|phi)\b", lambda found: "lambda", 1),
    "lost factor": (r"(?<=\w)\*(mu|phi|p31)\b", lambda found: "", 1),
    "stray factor": (r"(?<=[-+] )\w", lambda found: "2*" + found, 2),
    "bracket": (r"\(\w+ [-+] ", lambda found: found[1:] + "(", 1),
}


@pytest.mark.parametrize("kind", SLIPS)
def test_it_mends_planted_slips(kind):
    (pattern, change, most), tried = SLIPS[kind], 0
    for make, formula in RIGHT:
        symbol, text = formula.split(" = ")
        places = list(re.finditer(pattern, text))
        for count in range(1, min(most, len(places)) + 1):
            wrong = text
            for place in sorted(
                random.Random(count).sample(places, count), key=lambda m: -m.start()
            ):
                wrong = wrong[: place.start()] + change(place[0]) + wrong[place.end() :]
            record = make().check_formula(f"{symbol} = {wrong}")
            if record.verdict != "reproduced":
                tried += 1
                assert record.mended, wrong
                assert make().check_formula(f"{text} = {record.mended}").verdict == "reproduced"
    assert tried > 1


@pytest.mark.parametrize(
    ("formula", "mended", "edit", "extraction"),
    [
        ("mtsf = (2*λ + μ)/λ", "(2*λ + μ)/λ^2", "one exponent", True),
        ("mtsf = 2*λ + μ/λ²", "(2*λ + μ)/λ²", "one bracket", True),
        ("mtsf = [2*λ − μ]/λ²", "[2*λ + μ]/λ²", "one sign", False),
        ("mtsf = (3*λ + μ)/λ²", "(2*λ + μ)/λ²", "one factor", False),
        ("mtsf = (2*λ + μ)/λ³", "(2*λ + μ)/λ^2", "one exponent", False),
        ("mtsf = (μ0 + μ2)/P12", "(μ0 + μ1)/P12", "one subscript", False),
    ],
)
def test_the_edit_is_named_and_the_rest_stays_as_typed(formula, mended, edit, extraction):
    record = standby().check_formula(formula)
    assert (record.mended, record.edit, record.extraction) == (mended, edit, extraction)


def test_a_lost_bar_is_a_fault_of_extraction():
    record = repaired(GENERAL).check_formula("Z1(t) = exp(-lambda*t)*G(t)")
    assert (record.mended, record.extraction) == ("exp(-lambda*t)*G_bar(t)", True)


@pytest.mark.parametrize("case", range(len(RIGHT)))
def test_it_offers_nothing_for_an_unrelated_formula(case):
    make, formula = RIGHT[case]
    symbol, text = formula.split(" = ")
    generator, names = random.Random(case), re.findall(r"[a-z]\w*\b(?!\()", text)
    for _ in range(6):
        a, b, c, d, e, f = (generator.choice(names) for _ in range(6))
        record = make().check_formula(f"{symbol} = ({a}*{b} + 5*{c})/({d} + {e}*{f}^2 + 7)")
        assert (record.verdict, record.mended) == ("unexplained", None)


FILE = """# Section 3
p10 = μ/(λ + μ)    # eq. 1

N = mu0 + mu1
D = 1
    + p01*p10
mtsf = N/D
A_i = availability_i
A2 = q21*A1
"""


def test_a_file_of_formulas(run, tmp_path):
    standby().save(model := tmp_path / "m.yaml")
    (path := tmp_path / "f.txt").write_text(FILE, encoding="utf-16")
    status, out, _ = run("audit", model, "--formulas", path, "--json")
    found = [(r["item"], r["quantity"], r["verdict"], r["mended"]) for r in json.loads(out)]
    assert status == 1 and found == [
        ("line 2", "p10", "reproduced", None),
        ("line 7", "mtsf", "unexplained", "(mu0 + mu1)/(1 - p01*p10)"),
        ("line 9", "availability_2", "reproduced", None),
    ]
    assert "It is right with one sign changed" in run("audit", model, "--formulas", path)[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p01 = 1\nmtfs = 1/lambda", "line 2: unknown parameter, measure or symbol 'mtfs'"),
        ("\np01 = lamda", "line 2: unknown parameter, measure or symbol 'lamda'; did you mean"),
        ("p01 = 1/p10 p12", "line 1: p12 could be above or below the stroke"),
        ("mtsf", "line 1: write a formula as"),
        ("mtsf = 2*mtsf", "must not use mtsf itself"),
        ("# nothing", "it must hold from 1"),
        ("a0 = mu0 + mu1\n" + "".join(f"a{k + 1} = a{k}*a{k}\n" for k in range(30)), "expand to"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_line_is_named(run, tmp_path, text, message):
    standby().save(model := tmp_path / "m.yaml")
    (path := tmp_path / "f.txt").write_text(text, encoding="utf-8")
    status, out, err = run("audit", model, "--formulas", path)
    assert (status, out) == (2, "") and message in err


def chain(states, clock=GENERAL, **parameters):
    """Failures at rate lambda, and one repair at a time."""
    return Model(
        parameters={"lambda": 0.1, **parameters},
        measures={f"cost_{name}": name for name in parameters},
        clocks={"g": clock},
        initial="S0",
        up=[f"S{i}" for i in range(states - 1)],
        transitions=[Transition(f"S{i}", f"S{i + 1}", rate="lambda") for i in range(states - 1)]
        + [Transition(f"S{i + 1}", f"S{i}", clock="g") for i in range(states - 1)],
    )


def test_a_superscript_in_brackets_is_a_path_and_never_silently_a_power():
    assert chain(3).check_formula("p_{11}^{(2)} = 1 - g_star(lambda)").verdict == "reproduced"
    with pytest.raises(ModelError, match="a path or a power; write p121"):
        chain(3).check_formula("p10 + p11^(2) = 1")


def test_every_probability_and_mean_time_of_the_steps_passes_under_its_printed_name():
    model = chain(4, mu1=2, p10=0.5)
    shown = model.steps().as_dict()["definitions"]
    names = [name for name in shown if re.match(r"(mu|cycle|p|m)\d", name)]
    assert {"mu1_", "p10_", "cycle1_"} <= set(names)
    verdicts = {model.check_formula(f"{name} = {shown[name]}").verdict for name in names}
    assert verdicts == {"reproduced"}


def test_a_long_period_needs_high_derivatives_of_the_transform():
    assert chain(8).check_formula("availability = 1").verdict == "unexplained"


def test_a_slip_on_the_left_is_mended():
    assert chain(3).check_formula("p10 - p12 = 1").mended == "p10 + p12 = 1"


def test_a_wrong_formula_under_an_exponential_clock_says_what_that_changes():
    model = chain(3, {"distribution": "exponential", "rate": 2})
    with pytest.warns(UserWarning, match="declare the clock as general"):
        model.check_formula("availability = (mu0*p10 + mu1)/(mu0*p10 + mu'1)")


def test_a_parameter_named_pi_is_not_the_constant():
    model = chain(2, {"distribution": "weibull", "shape": 2, "scale": 2}, pi=0.3)
    assert "pi" not in model.steps().as_dict()["definitions"]["mu1"]
    assert model.check_formula("mu1 = sqrt(pi)").verdict == "unexplained"
    assert model.check_formula("mu1 = g_mean").verdict == "reproduced"


def test_a_long_chain_of_abbreviations(tmp_path):
    lines = ["D0 = mu", *(f"D{k} = D{k - 1}" for k in range(1, 600)), "mtsf = (2*λ - D599)/λ^2"]
    (tmp_path / "f.txt").write_text("\n".join([*lines, "mtsf = D599"]), encoding="utf-8")
    near, far = standby().check_formulas(tmp_path / "f.txt")
    assert (near.mended, far.verdict) == ("(2*λ + D599)/λ^2", "unexplained")


def test_a_sheet_checks_formulas_from_python():
    sheet = Sheet(repaired(GENERAL))
    sheet.transform("G", "g", "lambda")
    sheet.define(risk="1 - G")
    sheet.check_each("eq. 1", {"p12 p121": "risk", "m10": "-dG", "cycle1": "g_mean"})
    sheet.check("eq. 2", "mtsf", "1/(lambda*risk)", mended="(1 + 1/risk)/lambda")
    sheet.unreadable("eq. 3", "busy", "smudged")
    verdicts = [record.verdict for record in sheet.records]
    assert verdicts == [*["identical"] * 4, "differs", "unreadable"]
    with pytest.raises(ValueError, match="not the derived one"):
        sheet.check("eq. 2", "mtsf", "1", mended="2")
    q01, q10, q12 = sympy.symbols("q01 q10 q12")
    assert sheet.passage(2) == (q01 * q12, 1 - q01 * q10)


def test_the_density_of_an_exponential_clock():
    model = repaired({"distribution": "exponential", "rate": 2})
    assert model.check_formula("g(t) = 2*G_bar(t) = 2*exp(-2*t)").verdict == "reproduced"
    with pytest.raises(ModelError, match="cannot be evaluated"):
        repaired({"distribution": "deterministic", "value": 2}).check_formula("g(t) = 1")
