"""A simulated interval holds the truth, or is withheld, where a rare path matters."""

from fractions import Fraction

import pytest
from scipy import stats

from relmodels import Transition, load, papers
from tests.generated.designs import drawn
from tests.generated.phases import Phases
from tests.released.test_released import HERE
from tests.systems import numbered


def holds(estimate, truth):
    return estimate.estimate is None or estimate.covers(truth)


@pytest.mark.parametrize(("rate", "stay"), [(5e-9, 8760), (2e-7, 3000), (1e-12, 1e4)])
def test_a_rare_long_stop(rate, stay):
    model = numbered(
        3,
        [(0, 1, 0.01), (1, 0, 1), (0, 2, rate), (2, 0, 1 / stay)],
        {1, 2},
        measures={"loss": "1 - availability"},
    )
    truth = 1 / (1.01 + rate * stay)
    runs = [model.simulate(seed=seed, events=4_000_000) for seed in range(8)]
    assert sum(holds(r["availability"], truth) and holds(r["loss"], 1 - truth) for r in runs) >= 7
    assert rate > 1e-12 or all(run["availability"].estimate for run in runs)


def test_a_rare_escape_to_a_long_life():
    moves = [(0, 1, 0.002), (0, 2, 0.8), Transition(1, 1, 0.01, restart=True)]
    moves += [Transition(1, 2, clock="g"), (2, 0, 1)]
    model = numbered(
        3, moves, {2}, clocks={"g": {"distribution": "erlang", "shape": 2, "mean": 4e5}}
    )
    assert "too rare" in model.simulate(events=1_000_000)["mtsf"].note


def test_a_rare_long_value_of_a_clock_and_a_rare_early_end():
    law = stats.rv_discrete(values=([1, 10**9], [1 - 1e-7, 1e-7]))()
    model = numbered(2, [Transition(0, 1, clock="g"), (1, 0, 1)], {1}, clocks={"g": law})
    assert holds(model.simulate(events=200_000)["mtsf"], 101 - 1e-7)
    fixed = {"g": {"distribution": "deterministic", "value": 1}}
    model = numbered(2, [Transition(0, 1, clock="g"), (0, 1, 1e-6), (1, 0, 1)], {1}, clocks=fixed)
    assert model.simulate(events=200_000)["mtsf"].covers(1 - 5e-7)


def test_a_rare_turn_into_another_closed_set():
    moves = [(0, 1, 1), (0, 3, 1e-3), (1, 2, 1), (2, 1, 1e3), (3, 4, 1), (4, 3, 1e-3)]
    model = numbered(5, moves, {2, 4})
    assert all(
        holds(model.simulate(seed=s, events=10**6)["availability"], 0.998004) for s in range(4)
    )


def test_random_chains_with_rates_far_apart():
    rates = [*map(Fraction, ("1", "1", "1", "3", "0.2", "1e-3", "1e-5", "1e-7"))]
    for design in drawn(30, discrete=False, clocks=0, rates=rates, ring=True):
        run = design.model().simulate(events=200_000, confidence=0.9999)
        assert all(holds(run[name], truth) for name, truth in Phases(design).measures().items())


@pytest.mark.parametrize("name", ["starter", "discrete", "age_replacement", *papers.names()])
def test_ordinary_models_keep_their_estimates(name):
    model = (
        papers.get(name).model() if name in papers.names() else load(HERE / f"files/{name}.yaml")
    )
    run = model.simulate(events=2_000_000, confidence=0.9999)
    assert all(run[k].covers(truth) and not run[k].note for k, truth in model.solve().items())
