"""The algebra of the chapter on Rohilla, and what its text and findings claim."""

import numpy as np
import pytest
import sympy as sp
from scipy import stats

from relmodels import agrees, identical, papers, with_law
from relmodels.papers.server_refreshment import general, model
from tests.chapters import chapter
from tests.papers.chapters import common

lam, mu, theta, phi, a = sp.symbols("lambda mu theta phi a")
g_star, f_star = sp.symbols("g_star f_star", cls=sp.Function)
g_mean, f_mean = sp.symbols("g_mean f_mean")


@pytest.fixture(scope="module")
def c():
    return chapter("server_refreshment")


@pytest.fixture(scope="module")
def printed(c):
    """The paper's results as it prints them."""
    names = {"lam": lam, "b": 1 - a}
    brackets = str.maketrans("[]{}", "()()")
    return {
        f.symbol: sp.sympify(f.printed.translate(brackets).replace("lambda", "lam"), names)
        for f in c.paper.formulas()
        if f.place in ("eq. 4", "eq. 6", "eq. 9", "eq. 11", "eq. 13", "eq. 15")
    }


def in_cells(c, form, item):
    at = {**c.system.parameters, **c.tables[item]}
    return sp.lambdify(c.letters, form)(*(at[k] for k in c.system.parameters))


def test_the_passages_add_up_and_the_determinant_vanishes(c):
    for passages in ["10", "12", "1,1;4", "1,1;4(56)"], ["21", "2,1;7(65)"]:
        assert identical(sum(c.p[k] for k in passages), 1)
    assert c.equations.det().subs(c.near).subs(c.s, 0).expand() == 0


def test_the_short_forms_against_the_recursions_and_the_balance_equations(c):
    Delta = (
        lam * (phi + lam) * (theta * phi + lam * (phi + mu))
        + theta * phi * (theta + lam * (1 - a)) * (phi + lam)
        + lam * mu * (theta * phi + lam * (theta + phi + mu))
    )
    braces = theta * (phi + lam) + lam * (phi + lam + mu)
    visits = lam * phi * theta**2 * (phi + lam)
    x, mtsf = common.balance(c.rate, [0, 1, 2])
    for name, numerator, balanced in (
        ("availability", theta * phi * braces, sum(x[:3])),
        (
            "busy",
            lam * phi * (lam * (lam + phi + mu) + theta * (lam + phi) * (2 - a)),
            x[1] + x[3] + x[4] + x[6],
        ),
        ("visits", visits, lam * x[0]),
        (
            "refreshments",
            visits * mu * (theta + lam + mu) / (theta * (theta + mu)),
            mu * (x[1] + x[4]),
        ),
    ):
        assert identical(numerator / Delta, c.forms[name]) and identical(balanced, c.forms[name])
    assert identical(mtsf, c.forms["mtsf"])

    # The aside on the breaks that eq. 14 leaves out.
    every = lam * phi * mu * braces / Delta
    assert identical(every, mu * (x[1] + x[4] + x[6]))
    cost = in_cells(c, 300 * (every - c.forms["refreshments"]), "Table 3.4")
    assert ((cost > 6) & (cost < 59)).all()
    with_breaks = c.forms["profit"] - 600 * (x[5] + x[7])
    assert agrees("433.8", in_cells(c, with_breaks, "Table 3.4").iloc[0])
    assert agrees("596.11", model().value("profit", {"theta": 0.1}))
    assert agrees("654.89", c.tables["Table 3.4"].derived.iloc[0])


def test_the_printed_means_lead_to_the_printed_results(c, printed):
    assert identical(printed["mtsf"], c.forms["mtsf"])
    for mean, name, state in (c.mean1, "mu1prime", 1), (c.mean2, "mu2prime", 2):
        assert identical(mean.subs(lam, 0), c.stay[state].subs(lam, 0))
        assert not identical(printed[name].subs(lam, 0), c.stay[state].subs(lam, 0))
    kernel = c.kernel | {c.prime1: printed["mu1prime"], c.prime2: printed["mu2prime"]}
    for name in ("availability", "visits", "refreshments"):
        form = (c.N / c.D).xreplace(kernel | dict(zip(c.x, c.free_terms[name], strict=True)))
        assert identical(form, printed[c.paper.in_its_terms(name)])

    # In a unit of time twice as long, the ratio of two probabilities doubles.
    ratio = printed["busy"] / printed["availability"]
    assert identical(ratio.xreplace({r: 2 * r for r in (lam, mu, theta, phi)}), 2 * ratio)


def test_the_printed_tables_from_the_printed_formulas(c, printed):
    def matches(form, item):
        return sum(map(agrees, c.tables[item].printed, in_cells(c, form, item)))

    A, B, R, T = (printed[c.paper.in_its_terms(name)] for name in c.free_terms)
    changed = B * phi * (phi + 0.45) / (theta * (phi + mu)), T * sp.denom(R) ** 2
    assert matches(A, "Table 3") == 40
    assert matches(10000 * A - 600 * B - 500 * R - 300 * T, "Table 3.4") == 0
    assert matches(10000 * A - 600 * changed[0] - 500 * R - 300 * changed[1], "Table 3.4") == 40


def test_the_sizes_of_the_findings(c):
    assert c.roots == pytest.approx([0.6], abs=5e-6)
    first = c.tables["Table 3"].iloc[0]
    assert agrees("0.1033", first.derived) and agrees("0.182", first.theta / first["lambda"])
    for item, span in ("Table 3", [0.98, 2.07]), ("Table 3.4", [0.80, 1.78]):
        ratios = c.tables[item].printed.astype(float) / c.tables[item].derived
        assert [round(ratios.min(), 2), round(ratios.max(), 2)] == span
    wrong = {f.symbol: f.difference for f in c.paper.formulas()}
    for symbol, sizes in ("mu1prime", (1.734, 1.908)), ("busy", (0.649, 0.524)):
        assert (round(wrong[symbol].printed, 3), round(wrong[symbol].derived, 3)) == sizes


def for_any_laws(c):
    """The formulas of the chapter's last fold, with the count of every break."""
    stay, p27, slower = (1 - g_star(lam + mu)) / (lam + mu), 1 - f_star(lam), 1 + mu * f_mean
    kernel = {c.P["03"]: 1 - a, c.P["10"]: g_star(lam + mu), c.P["12"]: mu * stay}
    kernel |= {c.mu0: 1 / lam, c.mu3: g_mean}

    def reading(r, r1):
        means = {c.prime1: stay + r1 * slower, c.prime2: f_mean + p27 * r * slower}
        terms = {
            "availability": (1 / lam, stay, p27 / lam, 0),
            "busy": (0, stay + r1, p27 * r, g_mean),
            "visits": (1, 0, 0, 0),
            "refreshments": (0, mu * (stay + r1), mu * p27 * r, 0),
        }
        return {
            name: (c.N / c.D).xreplace(kernel | means | dict(zip(c.x, row, strict=True)))
            for name, row in terms.items()
        }

    work = (1 - g_star(mu)) / (mu * g_star(mu))
    return {
        "repairs continue": reading(g_mean, lam * (g_mean - stay) / (lam + mu)),
        "repairs restart": reading(work, work - stay - mu * stay * work),
    }


def test_the_formulas_for_any_laws(c):
    paused = general().replace(clocks={"g": {"distribution": "general", "paused_in": ["S5"]}})
    plain = model().steps()
    for variant, forms in zip((paused, general()), for_any_laws(c).values(), strict=True):
        steps = variant.steps()
        for name, form in forms.items():
            assert identical(form, steps.written_out(name))
            form = with_law(form, "g", lambda s: theta / (theta + s))
            assert identical(
                with_law(form, "f", lambda s: phi / (phi + s)), plain.written_out(name)
            )


def test_the_table_of_laws_against_quadrature(c):
    laws = (
        stats.rv_discrete(values=([2], [1])),
        stats.gamma(2),
        stats.expon(scale=2),
        stats.weibull_min(0.5),
        stats.lognorm(1.5, scale=2 * np.exp(-(1.5**2) / 2)),
    )
    point = {lam: 0.55, mu: 0.45, theta: 0.5, phi: 0.65, a: 0.6}
    readings = for_any_laws(c)
    solved = {
        reading: papers.under_laws(system, ["g"], list(forms))
        for (reading, forms), system in zip(readings.items(), (c.paused, c.system), strict=True)
    }
    for row, law in enumerate(laws):
        given = {g_mean: law.mean(), f_mean: 1 / phi, f_star(lam): phi / (phi + lam)}
        given[g_star(mu)] = law.expect(lambda t: np.exp(-0.45 * t))
        given[g_star(lam + mu)] = law.expect(lambda t: np.exp(-(0.55 + 0.45) * t))
        for reading, forms in readings.items():
            by_hand = [float(form.xreplace(given).subs(point)) for form in forms.values()]
            assert list(solved[reading].iloc[row]) == pytest.approx(by_hand, rel=1e-6)
            assert c.by_law[reading].iloc[row] == pytest.approx(by_hand[0], rel=1e-6)
    kept, lost = c.by_law.values()
    assert kept.idxmax() == lost.idxmin() == "deterministic" and kept.between(0.408, 0.413).all()


def test_the_conclusions(c):
    gains = {}
    for item, chart in common.assert_charts_are_the_chapters(c).items():
        base, rarer_breaks, longer_breaks, better_units = chart.curves.to_numpy().T
        assert (np.diff(chart.curves, axis=0) > 0).all()
        assert ((rarer_breaks > base) & (longer_breaks < base) & (better_units > base)).all()
        gains[item] = (better_units / base).min()
    assert gains["Table 2"] > 4 / 3 and gains["Table 3.4"] > 1.16
    assert (np.diff(c.value("profit", {"phi": np.geomspace(0.01, 100, 41)})) > 0).all()

    # The two exceptions in the first printed row of profits, and the fourth column's λ.
    base, rarer_breaks, longer_breaks = c.tables["Table 3.4"].printed[:3].astype(float)
    assert rarer_breaks < base < longer_breaks and c.tables["Table 3"]["lambda"].iloc[3] == 0.4

    # The closing advice: S8 is a break during the repair of the spare.
    declared = model().declaration()
    counted = {"count": [("S1", "S2"), ("S4", "S5"), ("S3", "S8")]}
    relaxed = model().replace(
        states=[*model().states, "S8"],
        transitions=[*declared["transitions"], ("S3", "S8", "mu"), ("S8", "S3", "phi")],
        measures=declared["measures"] | {"paper_refreshments": counted},
    )
    for r in c.paper.records("Table 3") + c.paper.records("Table 3.4"):
        assert relaxed.value(c.paper.in_its_terms(r.quantity), r.parameters) < r.computed
    assert agrees("0.4107", model().value("availability"))
    assert agrees("0.3912", relaxed.value("availability"))


def test_over_time_and_by_simulation():
    whole = model().transient(np.linspace(0, 400, 8001), {"theta": 0.1})
    assert np.trapezoid(whole.reliability, whole.times) == pytest.approx(2.991294, rel=1e-4)
    assert agrees("0.1033", whole.availability[-1])
    row = {"mtsf": "3.065634", "availability": "0.335219", "paper_profit": "2246.837"}
    right = [True, False, False]
    common.assert_simulation_sides_with_the_model(model(), {"theta": 0.2}, row, 3, right)


def test_the_exercise(c):
    answers = [round(c.value("availability", at), 3) for at in ({}, {"a": 1}, {"mu": 0})]
    assert answers == [0.411, 0.443, 0.560]
