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


def ladder(size):
    moves = [(i, i + 1, "x") for i in range(size)] + [(i + 1, i, "mu") for i in range(size)]
    return numbered(size + 1, moves, {size}, parameters={"x": 0.001, "mu": 1})


@pytest.mark.parametrize(
    ("size", "measure"), [(120, "mtsf"), (120, "availability"), (6, "1000*availability")]
)
def test_faster_repair_is_best_even_where_floats_cannot_tell(size, measure):
    assert ladder(size).optimum(measure, "mu", (0.5, 10)).at == 10


def test_a_crossing_at_an_end_or_beyond_floats():
    unit = ladder(1)
    assert unit.break_even("availability", "x", (0.25, 1), level=0.8) == pytest.approx([0.25])
    assert unit.break_even("availability", "x", (0.2500001, 1), level=0.8) == []
    # To first order the MTSF is mu^119 / x^120.
    assert ladder(120).break_even("mtsf - 1e400", "mu", (0.5, 10)) == pytest.approx(
        [10 ** (40 / 119)], rel=1e-4
    )


@pytest.mark.parametrize("shape", [0.8, 1])
@pytest.mark.parametrize("far", [2000, 5000, 50_000])
def test_a_flat_tail_is_no_optimum(shape, far):
    """A part that does not wear is best never replaced."""
    best = age_replacement(shape).optimum("availability", "T", (10, far))
    assert (best.at, best.at_end) == (far, True)


def test_a_pole_is_no_optimum():
    with pytest.warns(UserWarning, match="no bound near mu = 2.1234"):
        standby().optimum("1/(mu - 2.1234)", "mu", (1, 10))
