"""The algebra of the chapter on Parveen, Singh and Taneja, and what its text and findings claim."""

import numpy as np
import pytest
import sympy as sp

from relmodels import ModelError, agrees, identical, papers
from relmodels.papers.activation_standby import attempts, best_spares, family, model, with_spares
from tests.chapters import chapter
from tests.papers.chapters import common

s, lam, mu, beta = sp.symbols("s lambda mu beta")


@pytest.fixture(scope="module")
def c():
    return chapter("activation_standby")


def short_way(N):
    rho = lam / mu
    G = [sum(rho**k for k in range(n)) for n in range(N + 3)]
    L = G[N + 2] / lam + G[N] / beta
    failed = rho ** (N + 1) / (lam * L)
    return {
        "mtsf": (1 / lam + 1 / beta) * sum((N + 1 - j) / rho**j for j in range(N + 1)) - 1 / beta,
        "availability": 1 - failed,
        "busy": 1 - 1 / (lam * L),
        "visits": 1 / L,
        "activation": G[N] / (beta * L) + failed,
    }


@pytest.mark.parametrize("N", range(1, 7))
def test_the_short_way_the_papers_way_and_the_package_agree(c, N):
    steps = model(N).steps()
    for name, form in short_way(N).items():
        assert identical(form, c.forms(N)[name])
        assert identical(form, steps.written_out(c.paper.in_its_terms(name)))


@pytest.mark.parametrize("N", [1, 2, 3])
def test_so_do_the_balance_equations(N):
    x, mtsf = common.balance(papers.rates(model(N)), list(range(2 * N + 1)))
    balanced = mtsf, 1 - x[-1], 1 - x[0], lam * x[0], sum(x[1::2])
    assert all(map(identical, balanced, short_way(N).values()))


def test_the_limits_of_the_transforms_for_two_spares(c):
    """Eq. 8, 18 and 21-23."""
    p, stay, kernel = c.p, c.mu, c.kernel(2)
    star = {c.q[i, j]: (p(i, j) / (1 + s * stay(i))).xreplace(kernel) for i, j in c.q}
    top, bottom = c.top.xreplace(star), c.bottom.xreplace(star)
    assert identical(bottom.subs(s, 0), (p(2, 3) * p(4, 5)).xreplace(kernel))
    assert identical(((bottom - top).diff(s) / bottom).subs(s, 0), c.forms(2)["mtsf"])

    equations = sp.eye(6) - c.Q
    cofactors = [equations.cofactor(i, 0, method="laplace").xreplace(star) for i in range(6)]
    slope = equations.det(method="laplace").xreplace(star).diff(s).subs(s, 0)
    visits = [cofactor.subs(s, 0) for cofactor in cofactors]
    assert all(identical(visits[i], c.U(i, 2).xreplace(kernel)) for i in range(6))
    time = [visits[i] * kernel[stay(i)] for i in range(6)]
    numerators = sum(time[:-1]), sum(time[1:]), visits[0], sum(time[1::2])
    for name, top in zip(["availability", "busy", "visits", "activation"], numerators, strict=True):
        assert identical(top / slope, c.forms(2)[name])


def test_the_papers_bracket_lacks_a_product_from_four_spares_on(c):
    p = c.p
    for N, lacking in (2, 0), (3, 0), (4, p(2, 3) * p(4, 2) * p(6, 7) * p(8, 6)):
        bracket = 1 - sum(p(2 * i - 2, 2 * i - 1) * p(2 * i, 2 * i - 2) for i in range(2, N + 1))
        assert sp.expand(c.E(0, N) - bracket) == lacking
    for k in range(5):
        weight = (c.w(k) * c.E(k, 4) * c.mu(2 * k) / c.w(5)).xreplace(c.kernel(4))
        assert identical(weight, sum((mu / lam) ** j for j in range(5 - k)) / lam)
    (wrong,) = (f.difference for f in c.paper.formulas() if f.symbol == "N0")
    right = c.value("mtsf", {"N": 4})
    assert agrees("756.7", right) and agrees("703.3", right * wrong.printed / wrong.derived)


def test_the_tables_belong_to_ten_ninths_of_their_rates(c):
    for rows in c.tables.values():
        for _, row in rows.iterrows():
            stretched = {**row, "lambda": row["lambda"] * 10 / 9}
            assert agrees(row.printed, c.value(row.quantity, stretched))
    mtsf, availability, profit = (t.derived - t.printed.astype(float) for t in c.tables.values())
    assert round((mtsf / c.tables["Table 1"].derived).max(), 2) == 0.23
    assert (round(availability.max(), 3), round(profit.max())) == (0.042, 72)
    assert agrees("6.5432", c.value("mtsf", {"N": 1, "lambda": 0.9}))
    assert c.value("mtsf", {"N": 1, "lambda": 1}) == pytest.approx(6.2, rel=1e-12)


def test_the_papers_own_measures_beside_the_released_ones():
    """One spare: for each visit to S0, times of 10, 10/3, 5 and 5/2 in the four states."""
    wanted = {"availability": 0.88, "operating": 0.72, "profit": 1027.2, "paper_profit": 1003.2}
    assert dict(model(1).solve(measures=wanted)) == pytest.approx(wanted)
    for N in (1, 2, 5):
        assert dict(family().solve({"N": N})) == pytest.approx(dict(model(N).solve()))


def test_a_changed_arrow_carries_over_to_other_numbers_of_spares():
    assert all(with_spares(model(3), N) == model(N) for N in range(1, 7))
    changed = model(3).replace(parameters={"mu": 0.5})
    for source, target, factor in (1, 2, 2), (5, 6, 3), (6, 4, 5), (6, 7, 7), (7, 6, 11):
        rate = papers.rates(changed)[source, target]
        changed = papers.with_arrow(changed, f"S{source}", f"S{target}", str(factor * rate))
    fewer, more = (papers.rates(with_spares(changed, N)) for N in (1, 4))
    assert fewer == {(0, 1): lam, (1, 2): 2 * beta, (2, 3): lam, (2, 0): mu, (3, 2): 11 * mu}
    assert [more[k] for k in [(7, 8), (8, 6), (8, 9), (9, 8)]] == [
        3 * beta,
        5 * mu,
        7 * lam,
        11 * mu,
    ]
    assert with_spares(changed, 1).parameters["mu"] == 0.5


def test_so_do_other_up_states_but_not_other_arrows():
    by_the_words = model(3).replace(up=["S0", "S2", "S4", "S6"], failed=["S7"])
    assert with_spares(by_the_words, 1).value("availability") == pytest.approx(0.72)
    assert with_spares(by_the_words, 4).up == ("S0", "S2", "S4", "S6", "S8")
    added = model(3).replace(transitions=[*model(3).transitions, ("S1", "S0", "mu")])
    with pytest.raises(ModelError, match="do not carry over"):
        with_spares(added, 2)


def test_the_figures_and_their_trends(c):
    charts = common.assert_charts_are_the_chapters(c)
    for name in ("Fig. 2", "Fig. 3", "Fig. 4", "Fig. 10"):
        assert (np.diff(charts[name].curves, axis=0) < 0).all()
    assert (np.diff(charts["Fig. 3"].curves, axis=1) > 0).all()
    assert (np.diff(charts["Fig. 8"].curves, axis=1) < 0).all()
    assert charts["Fig. 4"].curves["N = 1"].iloc[-1] == pytest.approx(-110.96, abs=0.005)
    near = [charts[name].marks[-1][0] for name in ("Fig. 5", "Fig. 6", "Fig. 9")]
    assert near == pytest.approx([46331.46, 134206.57, 28478.54], abs=0.005)
    off = 100 * abs(np.array([46057.23, 135115.74, 28498.55]) / near - 1)
    assert all(map(agrees, ["0.6", "0.7", "0.07"], off))


def test_no_variant_gives_the_five_cut_offs(c):
    unexplained = [r for r in c.paper.records() if r.verdict == "unexplained"]
    assert len(unexplained) == 5 and np.prod([*map(len, attempts.READINGS.values())]) == 60
    for items in ("Fig. 5", "Fig. 6"), ("Fig. 8",), ("Fig. 9",):
        group = [r for r in unexplained if r.item in items]
        nearest = attempts.search(group).nearest
        assert not any(map(agrees, (r.published for r in group), nearest))

    # Eq. 26 in our copy also charges the last working state, whose time is mu/lambda of the failed.
    at = c.paper.figures["Fig. 8"].fixed | {"IC0": 0}
    eq26 = [model(N).value("paper_profit - C3*mu/lambda*(1 - availability)", at) for N in (1, 2, 3)]
    assert np.diff(eq26) == pytest.approx([5.19, 1.36], abs=0.005)


def test_the_conclusions(c):
    def profits(figure, **at):
        fixed = c.paper.figures[figure].fixed | {k: np.array(v) for k, v in at.items()}
        return np.array([c.value("profit", fixed | {"N": N}) for N in (1, 2, 3)])

    def best(figure, **at):
        return (1 + profits(figure, **at).argmax(axis=0)).tolist()

    slow, fast = (
        np.diff([c.value("mtsf", {"N": N, "lambda": x}) for N in range(1, 7)]) for x in (0.1, 0.9)
    )
    assert (slow[1:] > 2 * slow[:-1]).all() and np.allclose(fast, fast[-1], rtol=0.02)
    assert best("Fig. 4", **{"lambda": np.arange(1, 10) / 10}) == [1, 2, 1, 1, 1, 1, 1, 1, 1]
    for k, zero in enumerate((0.694, 0.617, 0.533)):
        above, below = profits("Fig. 4", **{"lambda": [zero - 5e-4, zero + 5e-4]})[k]
        assert above > 0 > below
    assert best("Fig. 5", C0=[3327.22, 46331, 46332, 134206, 134207]) == [1, 1, 2, 2, 3]
    assert best("Fig. 8", IC0=[0, 197.5, 286.32, 1000]) == [1, 1, 1, 1]
    assert best("Fig. 9", C2=[0, 28478, 28479, 41851.85]) == [1, 1, 2, 2]
    earned, above, below = profits("Fig. 9", C2=[28498.55, 34166, 34167])[2]
    assert round(earned) == 166 and above > 0 > below
    for by_spares in c.profits.values():
        assert max(by_spares, key=by_spares.get) in (1, 2)
        assert by_spares[9] - by_spares[10] == pytest.approx(100, rel=0.15)


def test_the_advice_of_fig_10_reverses_if_activation_earns_nothing(c):
    at, working = c.paper.figures["Fig. 10"].fixed, "paper_profit - C0*activation"
    for N in (1, 2, 3):
        table = model(N).sweep({"beta": np.logspace(-6, 6)}, at, measures=[working])
        assert table[working].is_monotonic_increasing and (table[working] < 0).all()
    ends = (model(1).value(working, at | {"beta": rate}) for rate in (0.1, 3))
    assert all(map(agrees, ["-89.5", "-28.9"], ends))


def test_over_time_and_by_simulation():
    whole = model(1).transient(np.linspace(0, 1000, 2001))
    assert np.trapezoid(whole.reliability, whole.times) == pytest.approx(50, rel=1e-6)
    assert whole.availability[-1] == pytest.approx(0.88)
    printed = {"mtsf": "43.5333", "availability": "0.8619", "paper_profit": "961.32"}
    common.assert_simulation_sides_with_the_model(model(1), {}, printed, 50, [False] * 3)


def test_the_exercises(c):
    assert identical(sp.limit(c.forms(1)["mtsf"], beta, sp.oo), (2 * lam + mu) / lam**2)
    assert identical(c.forms(5)["mtsf"].subs(mu, lam), (1 / lam + 1 / beta) * 21 - 1 / beta)
    assert (best_spares(), best_spares({"lambda": 0.2, "IC0": 20})) == (1, 4)
