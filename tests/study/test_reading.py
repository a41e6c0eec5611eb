"""Formulas as they are printed. The right ones are the textbook's, or were derived by hand."""

import json
import random

import pytest
import sympy

from relmodels import Model, ModelError, Transition, papers
from relmodels.check.formulas import Checker
from relmodels.files.formulas import lines
from tests.systems import numbered, repaired, standby

GENERAL = {"distribution": "general"}


def general(**parameters):
    """The cold standby with a general repair. Further parameters only enter a measure."""
    measures = {"busy": {"time_in": ["S1", "S2"]}} | {f"of_{k}": k for k in parameters}
    return Model(
        parameters={"lambda": 0.1, **parameters},
        clocks={"g": GENERAL},
        transitions=[
            ("S0", "S1", "lambda"),
            ("S1", "S2", "lambda"),
            Transition("S1", "S0", clock="g"),
            Transition("S2", "S1", clock="g"),
        ],
        initial="S0",
        up=["S0", "S1"],
        measures=measures,
    )


def from_file(tmp_path, model, *formulas):
    (tmp_path / "f.txt").write_text("\n".join(formulas), encoding="utf-8")
    return model.check_formulas(tmp_path / "f.txt")


@pytest.mark.parametrize(
    "formula",
    [
        "p10 = g*(λ)",
        "𝑝₁₀ = 𝑔∗(𝜆)",
        "μ'1 = -g*′(0)",
        "μ'1 = −g ∗ ′ (0)",
        "p10 = g ∗ (λ)",
        "m10 = −g'*(λ)",
        r"m_{10} = -[g^*(\lambda)]'",
        r"m_{10} = -g^{*\prime}(\lambda) \tag{3}",
        r"m_{10} = -{g^{\ast}}'(\lambda)",
        r"\mu_1^{\prime} = \bar{g}",
        "T0 = (μ0 + p01 μ1)/(1 - p01p10)",
        r"T_0 = \frac{\mu_0 + p_{01}\mu_1}{1 - p_{01}p_{10}}.",
        r"$$A_0 = \frac{1}{g^{*}(\lambda) - \lambda g^{*\prime}(0)}, \quad (12)$$",
        "A0 = 1/(g*(λ) − λg*′(0)) ... (3)",
        r"B_0 = \lambda\bar{g}A_0",
        r"\[ \mu_1 = \dfrac1\lambda \left[1 - g^*(\lambda)\right] \]",
        r"\mu_1 = \frac{\frac{1 - g^*(\lambda)}{\lambda^{2}}}{\frac{1}{\lambda}}",
        "q01(t) = λe^(-λt) (2.1)",
        r"q_{12}(t) = \lambda e^{-\lambda t}\,\overline{G}(t)",
        "q10*(s) = g*(λ + s)",
        "p11.2 = 1 - g*(λ)   (4a)",
        "p_{1,1.2} = λμ1",
        "λ - λp10 = λ(1 - g*(λ))",
    ],
)
def test_it_reads_what_papers_print(formula):
    model = general()
    record = model.check_formula(formula)
    assert record.verdict == "reproduced"
    again = model.check_formula(record.reading)
    assert (again.verdict, again.reading) == ("reproduced", None)
    assert model.check_formula(formula.replace(" = ", " = 1e-9 + ")).verdict == "unexplained"


def test_random_formulas_in_sympys_latex_keep_their_value():
    model = general(a=2, mu1=3, C0=5)
    symbols, generator = sympy.symbols("lambda a mu1 C0"), random.Random(1)

    def drawn(depth):
        if not depth:
            return generator.choice([*symbols, sympy.Integer(generator.randint(2, 5))])
        a, b = drawn(depth - 1), drawn(generator.randrange(depth))
        return generator.choice([a + b, a * b, a / b, a**2 * b, a * sympy.exp(-b), a + 1 / b])

    checker = Checker(model)
    for _ in range(60):
        form = drawn(3)
        assert checker.check(f"{form} = {sympy.latex(form)}").verdict == "reproduced"


@pytest.mark.parametrize(
    ("formula", "readings"),
    [
        ("p10 = a/bλ", ["/(b*lambda)", "/b*lambda"]),
        ("p10 = 1/2a", ["/(2*a)", "/2*a"]),
        ("p10 = 1/(a + b)^2[1 - a]", ["/((a + b)^2*(1 - a))", "/(a + b)^2*(1 - a)"]),
        ("p10 = e^-λt", ["^(-lambda*t)", "^(-lambda)*t"]),
        ("p10 = a^bλ", ["^(b*lambda)", "^(b)*lambda"]),
        ("p10 = (1 - a)2", ["(1 - a)^2", "(1 - a)*2"]),
        ("p10 = μ1.2", ["μ1^.2", "μ1*.2"]),
        ("p10 = g*(λ)(3)", ["a factor", "the equation's number"]),
        ("p10 = g*(λ) (3a)", ["a factor", "the equation's number"]),
        ("p10 = abλ", ["a*b*lambda", "ab*lambda"]),
        ("A0(t) = 1", ["a product", "a function"]),
        ("μ0 p11^(2) = 1", ["a path", "a power"]),
        ("2q01(1 - q10) = 1", ["q01(", "q01*("]),
        ("q01*(s) = λ/(λ + s)", ["as it stands", "q01 = lambda/(lambda + s)"]),
    ],
)
def test_two_readings_are_refused_and_named(formula, readings):
    with pytest.raises(ModelError) as refusal:
        general(a=1, b=2, ab=3).check_formula(formula)
    assert [reading for reading in readings if reading not in str(refusal.value)] == []


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (r"p01 = 1 \quad p10 = g*(λ)", "second equation seems to start at p10"),
        ("p01 = 1, p10 = g*(λ)", "second equation"),
        (r"p10 = \sqrt[3]{λ}", r"LaTeX \\sqrt is not read"),
        (r"p10 = \frac{1}{2", r"LaTeX \\frac .* incomplete"),
        ("q01(t) = λe−λt", "lost its exponent"),
        ("p10 = λᵗ", "raised letter"),
        ("q10(t) = q10(t) ⊗ q01(t)", "convolution"),
        ("A0*(s) = 1", "unknown .* 'A0'"),
        ("p10 = 1/" + "(" * 12 + "λ" + ")" * 12 + "λ", "over 9 deep"),
        ("p10 = " + "λ" * 5000, "too long"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_not_read_is_named(formula, message):
    with pytest.raises(ModelError, match=message):
        general().check_formula(formula)


def test_the_models_own_names_come_first():
    model = general(A0=2, e=3, g=5, a=7, b=11, ab=13)
    for formula in ("2A0 = A0 + A0", "2e^(2) = 2*e*e", "2ab = ab*2", "g*(λ) = λ*g"):
        assert model.check_formula(formula).verdict == "reproduced"
    assert model.check_formula(r"p_{10} = g^*(\lambda)").verdict == "reproduced"
    with pytest.raises(ModelError, match=r"could be g_star\( or g\*\("):
        model.check_formula("p10 = g*(λ)")


def test_what_the_parser_takes_keeps_its_meaning():
    record = general().check_formula("q01*(s) = s*q01")
    assert (record.verdict, record.reading) == ("reproduced", None)
    deep = "(" * 20 + "λ" + ")" * 20
    for formula in (f"p10 = {deep}", "Z0(2) = 1"):
        assert general().check_formula(formula).verdict == "unexplained"


@pytest.mark.parametrize("name", papers.names())
def test_the_papers_formulas_read_as_they_parse(name):
    paper = papers.get(name)
    for sheet, model in paper.sheets.items():
        checker = Checker(model())
        for line in lines(paper.text("formulas", f"{sheet}.txt")):
            if line.comment or not checker.defines(line.formula):
                read = checker._plain(line.formula)
                steps = [[side.steps for side in checker.sides(x)] for x in (line.formula, read)]
                assert steps[0] == steps[1]


@pytest.mark.parametrize("rate", ["2λ", "λ(1 - λ)", r"\lambda", "λ'", "λ_{}", "λ (3)", "e^(-λ)"])
def test_a_model_file_stays_strict(rate):
    with pytest.raises(ModelError):
        numbered(2, [(0, 1, rate), (1, 0, "lambda")], {1}, parameters={"lambda": 0.5})


def test_the_reading_is_said_and_a_mend_is_of_it(run, tmp_path):
    repaired(GENERAL).save(model := tmp_path / "m.yaml")
    typed = "T0 = (μ0 + p01μ1)/(1 + p01p10)  (7)"
    asked = "audit", model, "--formula", typed, "--formula", "p01 = 1"
    assert "is read as\n    mtsf = (μ0 + p01*μ1)/(1 + p01*p10)\nIt is wrong" in run(*asked)[1]
    wrong, right = json.loads(run(*asked, "--json")[1])
    assert wrong["published"] == "(μ0 + p01μ1)/(1 + p01p10)  (7)"
    assert (wrong["mended"], right["reading"]) == ("(μ0 + p01*μ1)/(1 - p01*p10)", None)


def test_a_file_in_latex(tmp_path):
    with pytest.warns(UserWarning, match="is read as"):
        records = from_file(
            tmp_path,
            general(),
            "% Section 4",
            r"\begin{align}",
            r"N_{1} &= \mu_0 \nonumber \\",
            r"  &\quad + p_{01}\mu_1, \label{eq:n} \\",
            r"T_0 &= \frac{N_1}{1 - p_{01}p_{10}} \\",
            r"p_{10} &= 1 - g^*(\lambda)",
            r"\end{align}",
        )
    assert [(r.item, r.quantity, r.verdict) for r in records] == [
        ("line 5", "mtsf", "reproduced"),
        ("line 6", "p10", "unexplained"),
    ]


def test_a0_is_a_letter_or_an_abbreviation_where_a_file_makes_it_so(tmp_path):
    (record,) = from_file(tmp_path, standby(), "A_i = availability_i", "A0*(s) = Z0*(s) + q01 A1")
    assert (record.quantity, record.verdict) == ("availability_0", "reproduced")
    with pytest.warns(UserWarning, match="line 1 is not checked: it defines T0"):
        (record,) = from_file(tmp_path, standby(), "T0 = 1/λ", "μ0 = T0")
    assert (record.quantity, record.verdict) == ("mu0", "reproduced")
    (record,) = from_file(tmp_path, standby(), "T0 = 1/λ")
    assert (record.quantity, record.verdict) == ("mtsf", "unexplained")


def test_a_balance_equation_is_not_called_wrong():
    model = Model(
        parameters={"a": 1, "b": 2},
        variables={"n": {"max": 1}, "r": {"max": 1}},
        up="n == 0",
        transitions=[
            {"when": "n == 0", "set": {"n": 1}, "rate": "a"},
            {"when": "n == 1 and r == 0", "set": {"r": 1}, "rate": "b"},
            {"when": "r == 1", "set": {"n": 0, "r": 0}, "rate": 1},
        ],
    )
    for formula in ("P10 = a/b*P00", "P11 = 7*P00"):  # the second would read 0 = 0
        with pytest.raises(ModelError, match=r"transition probability or .* state n=1,r="):
            model.check_formula(formula)
    states = {"P00": {"time_in": ["n=0,r=0"]}, "P10": {"time_in": ["n=1,r=0"]}}
    told = model.replace(measures=states)
    assert told.check_formula("bP_{1,0} = aP_{0,0}").verdict == "reproduced"
    assert told.check_formula("P10 = b/a*P00").verdict == "unexplained"


def test_a_flattened_square_is_mended():
    moves = [(0, 1, "2*p1*q1"), (0, 2, "p1^2"), (1, 2, "p1"), (2, 0, 1)]
    model = numbered(3, moves, {2}, time="discrete", parameters={"p1": 0.1, "q1": "1 - p1"})
    record = model.check_formula("p01 = 2*p1*q1/(1 - q12)")
    assert (record.mended, record.extraction) == ("2*p1*q1/(1 - q1^2)", True)
    twice = model.check_formula("p01 + p02 = (2p1q1 + p12)/(1 - q12)")
    assert twice.mended == "(2*p1*q1 + p1^2)/(1 - q1^2)"


def test_a_mend_writes_a_subscript_as_the_formula_does():
    assert standby().check_formula("p10 = 1 - P01").mended == "1 - P12"
