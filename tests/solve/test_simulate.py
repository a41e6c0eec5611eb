import math

import pytest
from scipy import stats

from relmodels import ModelError, Transition
from tests.systems import age_replacement, numbered, repaired, standby

SURE = {"confidence": 0.9999, "events": 400_000}


def test_intervals_cover_as_often_as_they_claim():
    """Against the textbook values. With 100 seeds, 80% intervals should cover 80 ± 4 times."""
    model = standby(measures={"n": {"count": [("S0", "S1")]}, "mix": "mtsf*n - 5*availability"})
    values = {"lambda": 1, "mu": 1}
    truth = {"mtsf": 3, "availability": 2 / 3, "n": 1 / 3, "mix": 1 - 10 / 3}
    runs = [
        model.simulate(values, seed=s, at=1, events=100_000, confidence=0.8) for s in range(100)
    ]
    for name, value in truth.items():
        assert 69 <= sum(run[name].covers(value) for run in runs) <= 91, name
    up = 2 / 3 + math.exp(-1) / 2 - math.exp(-3) / 6
    assert 69 <= sum(run.transient[0]["availability"].covers(up) for run in runs) <= 95


@pytest.mark.parametrize(
    "model",
    [
        age_replacement(),
        repaired({"distribution": "lognormal", "mean": 4, "sd": 4}),
        repaired({"distribution": "uniform", "low": 1, "high": 9}),
        repaired(stats.fisk(4, scale=4)),
        numbered(3, [(0, 1, 0.3), (1, 0, 0.5), (1, 2, 0.5), (2, 0, 0.1)], {2}, time="discrete"),
        numbered(4, [(0, 1, 3), (0, 2, 3), (2, 3, 1), (3, 2, 2)], {1, 3}),
    ],
)
def test_the_exact_solver_and_the_simulator_agree(model):
    run, exact, moment = model.simulate(seed=2, at=9, **SURE), model.solve(), model.transient(9)
    assert all(run[name].covers(value) for name, value in exact.items())
    assert all(run.states[name].covers(value) for name, value in exact.states.items())
    assert run.transient[0]["reliability"].covers(moment.reliability[0])
    assert run.transient[0]["availability"].covers(moment.availability[0])


def test_a_seed_fixes_the_result():
    first, again, other = (standby().simulate(seed=s, events=100_000) for s in (1, 1, 2))
    assert first == again != other


def test_a_rare_failure_gets_no_estimate():
    run = standby(measures={"loss": "1 - availability"}).simulate({"lambda": 1e-9}, events=300_000)
    assert [run[name].estimate for name in run] == [None] * 3
    assert "too rare" in run["mtsf"].note and "too rare" in run["availability"].note


@pytest.mark.parametrize("back", [[], [(2, 0, 1e-12)]])
def test_a_long_run_that_was_never_reached_gets_no_estimate(back):
    model = numbered(3, [(0, 1, 1), (1, 0, 1), (1, 2, 1e-9), *back], {1, 2})
    assert "did not settle" in model.simulate(events=200_000)["availability"].note


def test_systems_that_never_fail_or_never_move():
    for moves in ([(0, 1, 1), (1, 0, 1)], [(1, 2, 1)], [(0, 1, 0)]):
        run = numbered(3, moves, {2}).simulate(events=100_000, at=1)
        assert (run["mtsf"].estimate, run["availability"].estimate) == (math.inf, pytest.approx(1))


def test_a_tie_between_clocks_is_reported():
    fixed = {"distribution": "deterministic", "value": 1}
    moves = [Transition(0, 1, clock="a"), Transition(0, 0, clock="b"), (1, 0, 1)]
    with pytest.warns(UserWarning, match="declared first"):
        run = numbered(2, moves, {1}, clocks={"a": fixed, "b": fixed}).simulate(events=100_000)
    assert run["mtsf"].estimate == 1


def test_progress_goes_to_standard_error(capsys):
    standby().simulate(events=100_000, progress=True)
    out, err = capsys.readouterr()
    assert not out and "events" in err


def test_bad_settings_are_named():
    for setting in ({"seed": -1}, {"events": 10}, {"confidence": 95}):
        with pytest.raises(ModelError, match=next(iter(setting))):
            standby().simulate(**setting)


def test_a_clock_longer_than_the_run_gets_no_estimate():
    quick, year = [(0, 1, 1), (1, 0, 9)], {"g": {"distribution": "deterministic", "value": 8760}}
    overhaul = [Transition(0, 2, clock="g"), Transition(1, 2, clock="g"), (2, 0, 1)]
    for moves in (overhaul, [(0, 2, 1e-6), Transition(2, 0, clock="g")]):
        run = numbered(3, quick + moves, {1, 2}, clocks=year).simulate(events=200_000)
        assert "did not settle" in run["availability"].note


def test_a_clock_that_cannot_win_opens_no_way_out():
    clocks = {
        "g": {"distribution": "uniform", "low": 1, "high": 5},
        "h": {"distribution": "deterministic", "value": 10},
    }
    moves = [Transition(0, 1, clock="g"), Transition(0, 2, clock="h"), (1, 0, 1)]
    run = numbered(3, moves, {1}, clocks=clocks).simulate(**SURE)
    assert run["mtsf"].covers(3) and run["availability"].covers(0.75)
