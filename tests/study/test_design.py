import math

import pytest
from scipy import optimize, special

from tests.systems import age_replacement, numbered, standby


def test_the_best_age_meets_its_first_order_condition():
    """Down time per up time is least where (10 - 1) (hazard × mean up time - F) = 1."""

    def condition(limit):
        x = (limit / 100) ** 2.5
        up = 100 * special.gamma(1.4) * special.gammainc(0.4, x)
        return 9 * (2.5 * x / limit * up + math.expm1(-x)) - 1

    best = age_replacement().optimum("availability", "T", (5, 300))
    assert best.at == pytest.approx(optimize.brentq(condition, 5, 300), rel=1e-5)
    assert not best.at_end


def test_an_optimum_at_an_end_says_so():
    assert standby().optimum("mtsf", "lambda", (0.1, 0.5), minimize=True) == (
        0.5,
        pytest.approx(6),
        True,
    )
    assert standby().optimum("availability", "mu", (1, 2), {"lambda": 1e-12}).at == 2


@pytest.mark.parametrize("lam", [0.1, 1e-12])
def test_elasticities_of_the_closed_forms(lam):
    found, mu = standby().elasticities({"lambda": lam}), 0.5
    assert found.loc["mu", "mtsf"] == pytest.approx(mu / (2 * lam + mu), rel=1e-7)
    slope = lam / (lam + mu) * -lam * (lam + 2 * mu) / (lam**2 + lam * mu + mu**2)
    assert found.loc["lambda", "availability"] == pytest.approx(slope, rel=1e-7, abs=0)


def test_an_elasticity_at_a_bound_is_one_sided():
    model = numbered(2, [(0, 1, "p"), (1, 0, 1)], {1}, time="discrete", parameters={"p": 1})
    assert model.elasticities().loc["p"].tolist() == pytest.approx([-1, -0.5])
