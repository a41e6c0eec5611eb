"""The algebra of the chapter on Bhardwaj and Parashar, and what its text and findings claim."""

import numpy as np
import pytest
import sympy as sp

from relmodels import agrees, identical
from relmodels.papers import inspection_parallel
from relmodels.papers.common.notation import Sheet
from relmodels.papers.geometric_standby import model, printed
from tests.chapters import chapter
from tests.papers.chapters import common

p, r, a, h = sp.symbols("p r a h")
EXAMPLE = {p: 0.1, r: 0.25, a: 0.45}
GRID = np.arange(1, 20) / 20


@pytest.fixture(scope="module")
def c():
    return chapter("geometric_standby")


def number(c, form):
    return float(form.xreplace(c.kernel).subs(EXAMPLE))


def test_the_results_against_the_balance_equations(c):
    x, steps_to_failure = common.balance(c.w, [0, 1, 2])
    assert all(map(identical, (c.MTSF, c.A, c.B), (steps_to_failure - 1, sum(x[:3]), 1 - x[0])))
    assert identical(r * c.B, p * c.A)
    assert identical(c.kernel[c.P[0, 1]] / c.kernel[c.mu[0]], a * p)
    for j in range(7):
        arriving = sum(c.U[i] * c.P[i, k] for i, k in c.P if k == j)
        assert identical(c.U[j].xreplace(c.kernel), arriving.xreplace(c.kernel))
    mu, u, P = c.mu, c.u, c.P
    assert identical(c.N1, (mu[0] - 1) * u[0] + (mu[1] + P[1, 0]) * u[1] + (mu[2] + P[2, 0]) * u[2])


def test_the_transforms_against_the_chain(c):
    cofactors, D2 = c.cramer({(i, j): h * c.w[i, j] / (1 - c.z[i] * h) for i, j in c.w}, 7)
    assert identical(-D2.diff(h).subs(h, 1), sum(c.time).xreplace(c.kernel))
    transform = sum(cofactors[j] / (1 - c.z[j] * h) for j in range(3)) / D2
    at_point = float(transform.subs(EXAMPLE | {h: 0.9}))
    whole, powers = model().transient(np.arange(2000)), 0.9 ** np.arange(2000)
    assert at_point == pytest.approx(whole.availability @ powers)
    up_time = whole.availability.cumsum()
    assert at_point / (1 - 0.9) == pytest.approx(up_time @ powers)
    for t in (1, 10, 100, 1000):
        assert model().value(f"total(availability, {t + 1})") == pytest.approx(up_time[t])
    assert agrees("93.1", up_time[100])
    assert whole.reliability[1:].sum() == pytest.approx(157 / 3) and whole.availability.min() > 0.91


def test_the_sizes_of_the_findings(c):
    A0, B0 = c.printed["availability"], c.printed["busy"]
    assert round(0.25 * B0 / (0.1 * A0)) == 8 and agrees("0.19", 0.25 * B0)
    assert all(map(agrees, ["52.33", "0.91549", "0.366197"], c.values.derived))
    read = Sheet(model()).read
    assert agrees("3.03", float(read(printed.AVAILABILITY).subs(EXAMPLE)))
    assert agrees("0.784", float(read(printed.BUSY).subs(EXAMPLE)))
    with_factors = sum(z * time for z, time in zip(c.z, c.time, strict=True))
    assert agrees("1.111", number(c, sum(c.time[:3]) / with_factors))

    wrong = {f.symbol: f.difference for f in c.paper.formulas() if f.verdict == "differs"}
    assert all(d.point[x.name] == EXAMPLE[x] for d in wrong.values() for x in EXAMPLE)
    assert number(c, sum(c.time[:3])) == pytest.approx(10)
    assert agrees("2.584", wrong["N3"].printed) and wrong["N3"].derived == pytest.approx(4)
    assert agrees("52.10", wrong["N1"].printed / number(c, c.D1))
    lost_s = dict.fromkeys([c.P[1, 1], c.P[2, 1]], wrong["P11"].printed)
    assert not agrees("52.33", number(c, (c.N1 / c.D1).subs(lost_s)))
    cancelling = ((c.P[1, i] * c.P[2, j]).xreplace(c.kernel) for i, j in ((3, 4), (5, 6)))
    assert identical(*cancelling)


def test_the_two_cut_offs_need_different_costs(c):
    first, second = c.needs
    assert agrees("0.680", first) and agrees("0.926", second) and agrees("1.36", second / first)
    ratio = Sheet(model()).read(f"({printed.AVAILABILITY})/({printed.BUSY})")
    first, second = (ratio.subs({p: x, r: y, a: 0.45}) for x, y in ((0.7356, 0.5), (0.8098, 0.75)))
    assert second > 1.2 * first


def test_only_the_inspection_papers_own_entry_has_either_value():
    own = ["availability", "1 - availability", "busy", "1 - busy"]
    theirs = ["availability", "inspector_busy", "repairman_busy"]
    hits = []
    for system, varied, measures in (
        (model(), ["p", "r"], own),
        (inspection_parallel.model(), ["p1", "p2", "R"], theirs),
        (inspection_parallel.without_s2(), ["p1", "p2", "R"], theirs),
    ):
        values = system.sweep(dict.fromkeys(varied, GRID), measures=measures)[measures].to_numpy()
        hits += [((abs(values - 0.23758) < 1e-5).sum(), (abs(values - 0.754556) < 1e-6).sum())]
    assert hits == [(0, 0), (0, 0), (1, 0)]


def test_the_conclusions(c):
    charts = common.assert_charts_are_the_chapters(c)
    assert all(chart.name == "" and "our" in chart.title for chart in charts.values())
    zeros = [x for x, _ in charts["Fig. 1.4"].marks]
    assert zeros == pytest.approx(np.array([0.25, 0.5, 0.75]) * 1000 / 800)

    # With p and r as odds, SymPy can tell the sign of a slope on the whole unit square.
    x, y = sp.symbols("x y", positive=True)
    odds = {p: x / (1 + x), r: y / (1 + y)}
    for gain in c.MTSF, c.A, -c.B:
        assert sp.factor(gain.diff(p).subs(odds)).is_negative
        assert sp.factor(gain.diff(r).subs(odds)).is_positive

    def up_time(**point):
        return model().transient(np.arange(201), point).availability.cumsum()[2:]

    for repair in GRID[::3]:
        assert (np.diff([up_time(p=failure, r=repair) for failure in GRID[::3]], axis=0) < 0).all()
    assert up_time(a=0.1) == pytest.approx(up_time(a=0.9))


def test_by_simulation():
    row = {"steps_survived": "52.33", "availability": "0.23758", "busy": "0.754556"}
    common.assert_simulation_sides_with_the_model(model(), {}, row, 50, [True, False, False])


def test_the_exercise():
    solved = model().solve()
    assert (solved["availability"], solved.states["S0"]) == pytest.approx((65 / 71, 45 / 71))
    (needed,) = model().break_even("availability", "r", (0.01, 1), level=0.99)
    assert round(needed, 3) == 0.606
