"""The algebra of the chapter on Bhatti and others, and what its text and findings claim."""

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from relmodels import agrees, identical
from relmodels.papers.inspection_parallel import model
from tests.chapters import chapter
from tests.papers.chapters import common

p1, p2, R, h = sp.symbols("p1 p2 R h")


@pytest.fixture(scope="module")
def c():
    return chapter("inspection_parallel")


def test_the_results_against_the_balance_equations(c):
    x, mtsf = common.balance(c.w, c.up)
    for name, form in ({"mtsf": mtsf} | c.long_run(x)).items():
        assert identical(form, c.forms[name])
    assert identical(p2 * c.forms["inspector_busy"], R * c.forms["repairman_busy"])
    for j in range(6):
        arriving = sum(c.U[i] * c.P[i, k] for i, k in c.P if k == j)
        assert identical(c.U[j].xreplace(c.kernel), arriving.xreplace(c.kernel))


def test_the_slope_of_the_determinant(c):
    transforms = {(i, j): w * h / (1 - (1 - c.leaving[i]) * h) for (i, j), w in c.w.items()}
    _, D2 = c.cramer(transforms, range(6))
    assert identical(-D2.diff(h).subs(h, 1), sum(c.time))


def test_the_recovered_values_are_round(c):
    assert c.solve("mtsf", 4.035906, "p2", {"p1": 0.35, "R": 0.1}) == pytest.approx(0.1, abs=5e-6)
    rows = [c.solve("mtsf", float(x), "p1", {"R": 0.05}) for x in c.block]
    assert rows == pytest.approx(np.arange(2, 10) / 20, abs=5e-6)


def test_the_first_rows_leave_out_s2(c):
    forms = c.long_run([0 if i == 2 else spent for i, spent in enumerate(c.time)])
    without = {name: sp.lambdify(c.letters, form) for name, form in forms.items()}
    rows = pd.concat(c.tables.values())
    wrong = rows[~np.array([*map(agrees, rows.printed, rows.derived)])]
    assert len(wrong) == 24 and "mtsf" not in set(wrong.quantity)
    for _, row in wrong.iterrows():
        at = (row.get(k, v) for k, v in c.system.parameters.items())
        assert agrees(row.printed, without[row.quantity](*at))
    up = wrong[wrong.quantity == "availability"]
    excess = up.printed.astype(float) / up.derived - 1
    assert (round(excess.min(), 2), round(excess.max(), 2)) == (0.10, 0.39)
    profit = forms["profit"].subs({k: v for k, v in c.system.parameters.items() if k[0] == "C"})
    assert agrees("0.10332", float(sp.nsolve(profit.subs({p1: 0.35, p2: 0.1}), 0.1)))

    # The printed rows by themselves: the point that both tables have, and the balance.
    printed = rows.printed.astype(float).to_numpy().reshape(6, 8, 5)
    assert list(printed[1, 5, :2]) == [4.035906, 0.174119]
    assert list(printed[3, 0, :2]) == [4.035906, 0.23758]
    repair = rows["R"].to_numpy()[::5].reshape(6, 8)
    obeys = np.isclose(0.1 * printed[..., 2], repair * printed[..., 3], rtol=1e-5)
    assert obeys[:, 1:].all() and not obeys[:, 0].any()


def test_the_tables_have_the_square_and_subtract_no_step(c):
    lost = c.kernel | {c.P[0, 1]: c.w[0, 1] / p1, c.mu[0]: 1 / p1}
    first = {p1: 0.1, p2: 0.1, R: 0.05}
    assert not agrees("15.70136", float((c.N1 / c.D1).xreplace(lost).subs(first)))
    assert agrees("15.70136", float(c.forms["mtsf"].subs(first)))
    assert identical(c.kernel[c.mu[0]], 1 / (1 - (1 - p1) ** 2))
    assert float(c.kernel[c.P[0, 2]].subs(first)) == pytest.approx(1 / 19)


def test_the_conclusions(c):
    charts = common.assert_charts_are_the_chapters(c)
    assert (np.diff(charts["Fig. 2"].curves, axis=0) < 0).all()
    assert (np.diff(charts["Fig. 3"].curves, axis=0) > 0).all()
    for name, chart in charts.items():
        assert [x for x, _ in chart.marks] == pytest.approx(list(c.cut_offs[name].derived))
    assert round(c.cut_offs["Fig. 3"].derived.iloc[0], 5) == 0.11352
    assert (c.value("profit", {"p1": 0.35, "R": np.linspace(0.10332, 0.11351, 20)}) < 0).all()


def test_over_time_and_by_simulation(c):
    whole = model().transient(np.arange(1000), {"R": 0.05})
    assert agrees("15.70136", whole.reliability.sum()) and agrees("0.3374", whole.availability[-1])
    row = c.tables["Table 2"].head(5).set_index("quantity").printed.to_dict()
    right = [True, False, False, False, False]
    common.assert_simulation_sides_with_the_model(model(), {"R": 0.05}, row, 15, right)


def test_the_exercise():
    table = model().sweep({"p2": [0.1, 0.2], "R": [0.2, 0.4]}, {"p1": 0.35})
    gain = table - table.iloc[0]
    assert gain["availability"][2] > 4 * gain["availability"][1]
    assert gain["profit"][2] > 0.9 * gain["profit"][1]
