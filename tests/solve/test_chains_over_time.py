import json

import numpy as np
import pytest
from scipy import stats

from relmodels import ModelError, Unsupported
from tests.systems import numbered, standby


def assert_within(result, measure, truth, worst):
    """The stated error must hold, and must be worth having."""
    assert (abs(getattr(result, measure) - truth) <= result.error).all()
    assert result.error.max() <= worst


@pytest.mark.parametrize(("lam", "mu"), [(0.1, 0.5), (1e-12, 1e3), (1e3, 1e-12)])
def test_one_unit(lam, mu):
    t = np.array([0, 1e-6, 1, 1e6, 1e12, 1e100])
    result = numbered(2, [(0, 1, lam), (1, 0, mu)], {1}).transient(t)
    assert_within(result, "reliability", np.exp(-lam * t), 1e-10)
    down = -lam / (lam + mu) * np.expm1(-(lam + mu) * t)
    np.testing.assert_allclose(result.states["1"], down, rtol=1e-12)


def test_a_stiff_system_decays_at_the_rate_of_its_mtsf():
    result = standby().transient([1e21, 3e21], {"lambda": 1e-9, "mu": 1e3})
    assert_within(result, "reliability", np.exp([-1, -3]), 1e-10)


def test_discrete_steps_and_periodicity():
    unit = numbered(2, [(0, 1, 0.1), (1, 0, 0.3)], {1}, time="discrete").transient([0, 1, 7])
    assert_within(unit, "availability", 0.75 + 0.25 * 0.6 ** np.array([0, 1, 7]), 1e-10)
    assert_within(unit, "reliability", 0.9 ** np.array([0, 1, 7]), 1e-10)
    flip = numbered(2, [(0, 1, 1), (1, 0, 1)], {1}, time="discrete")
    assert flip.transient([10**15, 10**15 + 1]).availability.tolist() == [1, 0]
    with pytest.raises(ModelError, match="whole number of steps"):
        flip.transient(1.5)
    with pytest.raises(ModelError, match="not -1"):
        flip.transient(-1)


@pytest.mark.parametrize("time", ["continuous", "discrete"])
def test_a_long_chain_counts_arrivals(time):
    model = numbered(1501, [(i, i + 1, 0.5) for i in range(1500)], {1500}, time=time)
    t = np.array([3100, 0, 2900])
    truth = stats.binom.cdf(1499, t, 0.5) if time == "discrete" else stats.poisson.cdf(1499, t / 2)
    assert_within(model.transient(t), "reliability", truth, 1e-10)
    with pytest.raises(Unsupported, match="too long a horizon"):
        model.transient(1e12)


def test_one_refused_time_leaves_the_others(run, tmp_path):
    moves = [(i, i + 1, 1) for i in range(1100)] + [(i + 1, i, 1) for i in range(1100)]
    numbered(1101, moves, {1}).save(tmp_path / "m.yaml")
    status, out, err = run("solve", tmp_path / "m.yaml", "--at", "1,2*3", "--at", "1e9", "--json")
    found = [moment["reliability"] for moment in json.loads(out)["transient"]]
    assert (status, found) == (0, [pytest.approx(np.exp(-1)), pytest.approx(np.exp(-6)), None])
    assert "at t = 1e+09" in err
    assert [run("solve", tmp_path / "m.yaml", "--at", t)[0] for t in ("1e9", "1,000", "x")] == [
        2
    ] * 3
