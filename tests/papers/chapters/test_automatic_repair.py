"""The algebra of the chapter on Kumar and Jindal, and what its text and findings claim."""

import numpy as np
import pytest
import sympy as sp

from relmodels import agrees, identical, papers, with_law
from relmodels.papers.automatic_repair import general, model
from tests.chapters import chapter
from tests.papers.chapters import common

lam, alpha, gamma, h, h_mean = sp.symbols("lambda alpha gamma h h_mean")
p10, p12, p13, p31, p34, p52, p565 = sp.symbols("p10 p12 p13 p31 p34 p52 p565")
OURS = {lam: 0.1, alpha: 0.05, gamma: 0.5, h: 0.25}
SUMS = {p10: 1 - p12 - p13, p34: 1 - p31, p52: 1 - p565}


@pytest.fixture(scope="module")
def c():
    return chapter("automatic_repair")


def number(c, form):
    return float(form.xreplace(c.cofactors).xreplace(c.kernel).subs(OURS))


def test_the_results_hold_for_any_laws(c):
    """With the kernel that the chapter's text gives."""
    g_star, h_star = sp.symbols("g_star h_star", cls=sp.Function)
    one, three = (1 - g_star(alpha + lam)) / (alpha + lam), (1 - h_star(lam)) / lam
    five = (1 - g_star(alpha)) / alpha
    kernel = dict(zip(c.mu, [1 / lam, one, one, three, three, five], strict=False))
    kernel |= {p10: g_star(alpha + lam), p12: lam * one, p13: alpha * one, p31: h_star(lam)}
    kernel |= {p34: lam * three, p52: g_star(alpha), p565: alpha * five}
    kernel |= {c.prime4: h_mean, c.prime5: five + alpha * five * h_mean}
    forms = c.general | {
        "working": (c.N1 + c.mu[4] * c.w[4]) / c.D1,
        "two_working": (c.N1 - c.mu[2] * c.w[2]) / c.D1,
    }
    steps = general().steps()
    for name, form in forms.items():
        written = form.xreplace(c.cofactors).xreplace(c.alike).xreplace(kernel)
        assert identical(written, steps.written_out(name)), name
    particular = with_law(kernel[p565], "g", lambda s: gamma / (gamma + s))
    assert identical(particular, alpha / (alpha + gamma))


def test_the_particular_case_against_the_balance_equations(c):
    x, mtsf = common.balance(c.rate, list(range(5)))
    balanced = mtsf, sum(x[:4]), x[1] + x[2] + x[5], x[3] + x[4] + x[6]
    assert all(map(identical, balanced, c.forms.values()))
    assert identical(c.forms["repairman_busy"], alpha * c.forms["machine_busy"] / h)
    assert identical(c.case["m42"] + c.case["m465"], 1 / h)


def test_the_cofactors(c):
    def vanishes(form):
        return form.xreplace(c.cofactors).subs(c.alike).subs(SUMS).expand() == 0

    assert vanishes(c.B.det(method="berkowitz")) and vanishes((c.N - c.D).subs(c.at_zero))
    assert vanishes(c.w[0] - p10 * c.w[1]) and vanishes(c.w[3] - p13 * c.w[1])
    # The slope of each move's transform enters D'(0) - N'(0) with the cofactor of its state.
    for (i, _), q in c.q.items():
        assert i > 4 or vanishes((c.N - c.D).diff(q).subs(c.at_zero) + c.u[i])


def test_the_printed_mtsf(c):
    q, mended = c.q, c.D.subs(c.at_zero)
    printed_D = c.D - 2 * q[2, 1] * (q[1, 2] + q[4, 2] * q[1, 3] * q[3, 4])
    wrong = printed_D.subs(c.at_zero)
    assert round(number(c, c.N.subs(c.at_zero) / wrong), 3) == 0.121
    carried = sum((c.N - printed_D).diff(q[k]) for k in [(1, 2), (2, 5)]).subs(c.at_zero)
    assert carried.subs(c.alike) == p10 - 2 * p12 - p13 * p34 - p13 * p34 * p31

    (text,) = (x.formula for x in c.paper.lines("general") if x.comment == "MTSF (numerator)")
    slope = sp.sympify(text.removeprefix("slope =").translate(str.maketrans("[]", "()")))
    others = {"mu0": [(0, 1)], "m10": [(1, 0), (2, 1)], "m13": [(1, 3), (2, 4)]}
    others |= {"m31": [(3, 1), (4, 2)], "m34": [(3, 4), (4, 6)]}
    for name, moves in others.items():
        for D in c.D, printed_D:
            derived = sum((c.N - D).diff(q[move]) for move in moves).subs(c.at_zero)
            assert number(c, derived) != pytest.approx(number(c, slope.coeff(name)), rel=1e-9)
    for top in slope, slope - 2 * sp.Symbol("m31") * p12 * p13 * p34:
        assert [round(number(c, top / bottom)) for bottom in (wrong, mended)] == [25, 206]


def test_the_sizes_of_the_other_findings(c):
    without_s6 = c.mu[3] * c.w[3] + c.mu[4] * c.w[4]
    assert [round(number(c, top / c.D1), 4) for top in (without_s6, c.N3)] == [0.0330, 0.0394]
    assert c.both_fail == model(both_fail=True) and c.goes_on == model(restart=False)
    lives = [m.value("mtsf") for m in (model(), c.both_fail)]
    assert all(map(agrees, ["269.9", "92.6", "2.9"], [*lives, lives[0] / lives[1]]))
    counted = ["two_working", "availability", "working"]
    assert [round(model().value(name), 3) for name in counted] == [0.938, 0.973, 0.984]
    table = model().sweep({"lambda": [0.05, 0.1, 0.2]}, measures=counted)[counted]
    assert (np.diff(table, axis=1) > 0).all()


def test_no_power_mends_the_unreadable_results(c):
    copied = sp.sympify(
        "p13*p34*p31 + p13*p34*p31*p565 + p13*p34*p31*p52*p12 - p13*p31 + p13*p31*p52"
        " - p13*p52*p34 + 1 - p52*p12 + p12 - p12*p565"
    )
    right = (c.w[1] + c.w[2]).xreplace(c.cofactors).subs(c.alike).expand()
    assert (len(set(copied.args) & set(right.args)), len(copied.args)) == (7, 10)
    # A term with the factor p12 or p13 vanishes here, whatever its powers.
    vanish = {p12: 0, p13: 0}
    assert (copied.subs(vanish), right.subs(vanish)) == (1, 1 - p565)
    assert c.u[1].subs(c.alike).subs(vanish) == 1 and number(c, c.w[5]) > 0


def test_what_the_restarts_and_the_single_rate_do_under_other_laws(c):
    paper, going_on, doubled = c.lives.values()
    assert (round(paper["deterministic"]), round(going_on["deterministic"])) == (207, 328)
    assert paper["lognormal, σ = 1.5"] > going_on["lognormal, σ = 1.5"]
    assert paper["exponential"] == pytest.approx(going_on["exponential"])
    assert (paper > 2 * doubled).all()


def test_the_conclusions(c):
    for chart in common.assert_charts_are_the_chapters(c).values():
        assert (np.diff(chart.curves, axis=0) < 0).all()
    # If all the coefficients in a slope's numerator have one sign, it has that sign at all rates.
    forms = model().derive(measures=["mtsf", "availability"])
    for name, rate, sign in (
        ("mtsf", lam, -1),
        ("availability", lam, -1),
        ("availability", gamma, 1),
    ):
        top, bottom = (sp.Poly(part, *OURS) for part in sp.fraction(sp.together(forms[name])))
        slope = top.diff(rate) * bottom - top * bottom.diff(rate)
        assert all(sign * k > 0 for k in slope.coeffs())
    assert forms["availability"].subs(gamma, 0) == 0
    assert sp.cancel(sp.limit(forms["availability"], gamma, sp.oo)) == 1
    (needed,) = model().break_even("availability - 0.99", "gamma", (0.1, 20))
    assert round(needed, 3) == 0.921


def test_over_time_and_by_simulation(c):
    whole = model().transient(np.linspace(0, 6000, 3001))
    area = np.trapezoid(whole.reliability, whole.times)
    assert area == pytest.approx(c.value("mtsf", {}), rel=1e-5)
    means = {"g": "1/gamma", "h": "1/h"}
    gammas = {k: {"distribution": "gamma", "shape": 2, "mean": m} for k, m in means.items()}
    nothing_printed = dict.fromkeys(c.forms, "")
    changed = model().replace(clocks=gammas)
    common.assert_simulation_sides_with_the_model(changed, {}, nothing_printed, 200, [])


def test_the_exercises(c):
    assert round(model().replace(failed=["S2", "S4", "S5", "S6"]).value("mtsf"), 1) == 63.7
    perfect = (3 * lam**2 + 2 * gamma * lam + gamma**2) / lam**3
    assert identical(c.forms["mtsf"].subs(alpha, 0), perfect)


def test_the_erratum_gives_the_right_forms_of_what_it_could_not_read(c):
    page = papers.findings(c.paper).html
    assert all(f"{left} &amp;=" in page for left in ("N_1(0)", "N_2(0)", "D_1&#x27;(0)", "w_{5}"))
