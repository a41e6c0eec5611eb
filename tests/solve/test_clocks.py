"""Numbers under general clocks, against closed forms, queueing theory and phase expansions."""

import math

import mpmath as mp
import numpy as np
import pytest
from scipy import special, stats

from relmodels import Model, ModelError, Transition, Unsupported
from tests.generated.designs import drawn
from tests.generated.phases import Phases
from tests.systems import age_replacement, numbered, queue, repaired


def close(expected):
    return pytest.approx(float(expected), rel=1e-9, abs=0)


def by_survival(survival, edges):
    """1 - g*(λ) is λ times the transform of the survival function, which has no singularity."""
    return lambda lam: lam * mp.quad(lambda t: mp.exp(-lam * t) * survival(t), edges)


def lognormal(mu, sigma):
    def lost(lam):
        return mp.quad(
            lambda z: -mp.expm1(-lam * mp.exp(mu + sigma * z)) * mp.npdf(z), range(-12, 17, 2)
        )

    return math.exp(mu + sigma**2 / 2), lost


DECADES = [0, *(10.0**k for k in range(-4, 15))]
LAWS = {
    "deterministic value=3": (3, lambda lam: -math.expm1(-3 * lam)),
    "uniform low=1 high=5": (3, by_survival(lambda t: min(1, (5 - t) / 4), [0, 1, 5])),
    "erlang shape=3 rate=2": (1.5, lambda lam: -math.expm1(-3 * math.log1p(lam / 2))),
    "gamma shape=0.05 mean=2": (2, lambda lam: -math.expm1(-0.05 * math.log1p(40 * lam))),
    "gamma shape=5000 scale=0.001": (5, lambda lam: -math.expm1(-5000 * math.log1p(lam / 1000))),
    "weibull shape=0.3 scale=1": (
        math.gamma(13 / 3),
        by_survival(lambda t: mp.exp(-(t**0.3)), DECADES),
    ),
    "weibull shape=0.5 mean=2": (2, by_survival(lambda t: mp.exp(-mp.sqrt(t)), DECADES)),
    "lognormal mu=0 sigma=2": lognormal(0, 2),
    "lognormal mean=2 sigma=3": lognormal(math.log(2) - 4.5, 3),
    "lognormal mean=2 sd=2": lognormal(math.log(2) / 2, math.sqrt(math.log(2))),
    stats.lomax(1.5): (2, by_survival(lambda t: (1 + t) ** -1.5, DECADES)),
    stats.beta(0.5, 0.5): (0.5, by_survival(lambda t: mp.acos(mp.sqrt(t)) * 2 / mp.pi, [0, 1])),
    stats.triang(0.3): (
        1.3 / 3,
        by_survival(lambda t: 1 - t * t / 0.3 if t < 0.3 else (1 - t) ** 2 / 0.7, [0, 0.3, 1]),
    ),
    stats.expon(loc=1): (2, lambda lam: -math.expm1(-lam - math.log1p(lam))),
    stats.poisson(3): (3, lambda lam: -math.expm1(3 * math.expm1(-lam))),
}


def declared(law):
    if not isinstance(law, str):
        return law
    name, *arguments = law.split()
    return {"distribution": name, **dict(argument.split("=") for argument in arguments)}


@pytest.mark.parametrize("lam", [1e-12, 0.1, 30])
@pytest.mark.parametrize("law", LAWS, ids=lambda law: getattr(getattr(law, "dist", 0), "name", law))
def test_cold_standby_has_its_known_answer(law, lam):
    mean, lost = LAWS[law][0], float(LAWS[law][1](lam))
    result = repaired(declared(law)).solve({"lambda": lam})
    assert result["mtsf"] == close((1 + 1 / lost) / lam)
    assert result["availability"] == close(1 / (lam * mean + 1 - lost))


def test_a_rare_failure_keeps_its_digits():
    """For a fixed repair time d and x = λd, the unavailability is x²/2 to first order."""
    model = repaired(declared("deterministic value=1"))
    assert model.value("1 - availability", {"lambda": 1e-20}) == close(0.5e-40)


@pytest.mark.parametrize("size", [2, 5, 25])
@pytest.mark.parametrize(
    ("law", "arrivals"),
    [
        ("deterministic value=0.9", stats.poisson(0.9)),
        ("gamma shape=0.5 mean=0.9", stats.nbinom(0.5, 1 / 2.8)),
    ],
)
def test_the_loss_formula_of_the_finite_queue(size, law, arrivals):
    """With x the distribution that departures leave, the loss is 1 - 1/(x[0] + ρ)."""
    x = [1.0]
    for j in range(1, size):
        crossing = arrivals.sf(j - 1) + sum(x[i] * arrivals.sf(j - i) for i in range(1, j))
        x.append(crossing / arrivals.pmf(0))
    assert queue(size, declared(law)).value("1 - availability") == close(1 - 1 / (1 / sum(x) + 0.9))


@pytest.mark.parametrize("clocks", [1, 2])
def test_erlang_clocks_agree_with_their_phases_or_are_refused(clocks):
    for design in drawn(60, clocks=clocks, laws=["erlang"], pauses=0):
        try:
            result = design.model().solve()
        except Unsupported as refusal:
            assert clocks > 1 and "clocks 'c0', 'c1'" in str(refusal) and "simulate" in str(refusal)
        else:
            assert result == {
                name: close(value) for name, value in Phases(design).measures().items()
            }


@pytest.mark.parametrize(("shape", "limit"), [(2.5, 60), (0.4, 60), (8, 0.5), (2, 900)])
def test_age_replacement(shape, limit):
    hazard = (limit / 100) ** shape
    up = 100 * special.gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    breaks, lasts = -math.expm1(-hazard), math.exp(-hazard)
    result = age_replacement(shape, limit).solve()
    assert result["availability"] == close(up / (up + 10 * breaks + lasts))
    assert result["mtsf"] == close((up + lasts) / breaks)


def race(first, second):
    moves = [Transition(0, 1, clock="a"), Transition(0, 2, clock="b"), (1, 0, 1), (2, 0, 1)]
    return numbered(
        3, moves, {1}, clocks={"a": declared(first), "b": declared(second)}, parameters={"T": 1}
    )


def test_a_clock_that_cannot_win_cannot_fail_the_system():
    table = race("uniform low=2 high=4", "deterministic value=T").sweep({"T": [1, 2, 3, 5]})
    assert table["mtsf"].tolist() == [math.inf, math.inf, close((2.75 + 0.5) / 0.5), close(3)]


def test_a_tie_is_refused():
    with pytest.raises(Unsupported, match="same instant, 2"):
        race("deterministic value=2", "deterministic value=T").solve({"T": 2})


def test_a_failure_rarer_than_floats_is_not_called_impossible():
    with pytest.warns(UserWarning, match="mtsf is beyond the range of floats"):
        result = age_replacement(shape=200, limit=1).solve()
    assert math.isnan(result["mtsf"])
    assert result["availability"] == close(0.5)


def test_nor_does_an_expression_give_it_digits():
    model = queue(3, declared("deterministic value=1"), arrival=1e-150)
    with pytest.warns(UserWarning, match="1 - availability is beyond the range of floats"):
        assert math.isnan(model.value("1 - availability"))
    assert model.value("2*availability - 1.999") == close(0.001)


def test_an_underflow_that_does_not_matter_is_silent():
    result = repaired(declared("deterministic value=1")).solve({"lambda": 2000})
    assert result == {"mtsf": close(0.001), "availability": close(0.0005)}


def test_an_infinite_mean_is_refused():
    with pytest.raises(Unsupported, match=r"clock 'g' from state 'S1'.*mean may be infinite"):
        repaired(stats.lomax(0.9)).solve()


def test_a_sweep_over_a_clocks_argument():
    mean = np.array([0.5, 2, 8])
    table = repaired(declared("deterministic value=m"), m=1).sweep({"lambda": [0, 0.1], "m": mean})
    np.testing.assert_allclose(
        table["availability"], [1, 1, 1, *1 / (mean / 10 + np.exp(-mean / 10))]
    )


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("weibul shape=1 scale=1", "did you mean 'weibull'"),
        ("weibull shape=1", "weibull takes shape and scale, or shape and mean.*, but has shape"),
        ("gamma shape=2 rate=1 mean=2", "but has mean, rate, shape"),
        ("gamma shape=2 maen=2", "did you mean 'mean'"),
        ("erlang shape=1.5 rate=1", "shape must be a whole number"),
        ("uniform low=2 high=1", "high must be more than low"),
        ("deterministic value=-lambda", "value must be positive, but is -0.1 at lambda = 0.1"),
        ("general", "has closed forms but no numbers"),
        (stats.norm(), "must be one distribution on"),
    ],
)
def test_a_bad_clock_is_named(law, message):
    with pytest.raises(ModelError, match=f"clock 'g'.*{message}"):
        repaired(declared(law)).solve()


@pytest.mark.parametrize("law", ["exponential mean=2", "deterministic value=2"])
def test_a_clock_is_shared_out_by_probability(law):
    def model(*shares):
        moves = [
            Transition("a", to, clock="g", probability=p)
            for to, p in zip("bc", shares, strict=True)
        ]
        moves += [("b", "a", 1), ("c", "a", 1)]
        return Model(transitions=moves, clocks={"g": declared(law)}, initial="a", up=["a", "b"])

    assert model(0.06, 0.94).solve()["availability"] == close(2.06 / 3)
    for shares in ((0.5, 0.4), (None, None)):
        with pytest.raises(ModelError, match=r"leaving state 'a' on clock 'g' sum to .*, not 1"):
            model(*shares)
