"""Simulated clocks that pause, follow the calendar, or end together."""

import math
import warnings

import pytest

from relmodels import Transition
from tests.generated.designs import drawn
from tests.generated.phases import Phases
from tests.solve.test_simulate_over_time import SURE, assert_covers
from tests.systems import numbered


def fixed(value, **keys):
    return {"distribution": "deterministic", "value": value, **keys}


def on(clock, source, target, **keys):
    return Transition(source, target, clock=clock, **keys)


def test_parts_that_do_not_age_while_the_system_is_down():
    """ReliaWiki's example: stops at 100, 130, 220 and 270."""
    clocks = {"a": fixed(100, paused_in=[2]), "b": fixed(120, paused_in=[1]), "fix": fixed(10)}
    moves = [on("a", 0, 1), on("b", 0, 2), on("fix", 1, 0), on("fix", 2, 0)]
    truth = {"total(availability, 300)/300": 260 / 300, "mtsf": 100, "variance(mtsf)": 0}
    run = assert_covers(numbered(3, moves, {1, 2}, clocks=clocks), truth)
    assert all(found.low == found.high for found in run.values())


def test_a_repair_goes_on_after_a_storm():
    moves = [(0, 1, 0.01), on("g", 1, 0), (1, 2, 0.1), (2, 1, 0.5)]
    model = numbered(3, moves, {1, 2}, clocks={"g": fixed(10, paused_in=[2])})
    assert_covers(model, {"availability": 100 / 112})


def test_a_proof_test_keeps_to_the_calendar_through_a_restart():
    moves = [Transition(0, 1, 0.5, restart=True), on("test", 1, 0)]
    model = numbered(2, moves, {1}, clocks={"test": fixed(1, calendar=True)})
    mean = 2 * (1 - math.exp(-0.5))
    truth = {"availability": mean, "mtsf": 2, "total(availability, 7)": 7 * mean}
    assert_covers(
        model, truth | {"at(availability, 7)": 1, "at(availability, 6.5)": math.exp(-0.25)}
    )


def test_a_quick_calendar_does_not_hide_a_slower_clock():
    clocks = {"tick": fixed(1, calendar=True), "life": fixed(3.5)}
    moves = [on("life", 0, 1), on("tick", 1, 2), (2, 0, 1)]
    assert_covers(numbered(3, moves, {1, 2}, clocks=clocks), {"mtsf": 3.5})


def test_a_clock_that_comes_back_with_its_age_can_beat_a_shorter_one():
    clocks = {"life": fixed(2.5, paused_in=[1]), "shift": fixed(1)}
    moves = [on("shift", 0, 1), (1, 0, 1), on("life", 0, 2), (2, 0, 1)]
    assert_covers(numbered(3, moves, {2}, clocks=clocks), {"mtsf": 4.5, "availability": 4.5 / 5.5})


def test_a_long_run_that_does_not_settle_leaves_the_horizon():
    moves = [(0, 1, 1), (1, 0, 1), on("g", 0, 2), (2, 0, 1e-6)]
    for keys in ({"paused_in": [1]}, {"calendar": True}):
        model = numbered(3, moves, {1, 2}, clocks={"g": fixed(1e5, **keys)})
        run = model.simulate(at=2, events=200_000)
        assert "did not settle" in run["availability"].note
        assert run.transient[0]["totals"]["availability"].covers(1 + (1 - math.exp(-4)) / 4)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("first", "second", "period"), [(1, 2, 3), (0.1, 0.2, 0.3), (0.1, 0.7, 0.8)]
)
def test_an_idle_firing_at_the_instant_of_a_fault_finds_it(order, first, second, period):
    clocks = [("test", fixed(period, calendar=True)), ("a", fixed(first)), ("b", fixed(second))]
    moves = [on("a", 0, 1), on("b", 1, 2), on("test", 2, 0)]
    counted = {"n": {"count": [(2, 0)]}}
    model = numbered(3, moves, {2}, clocks=dict(clocks[::order]), measures=counted)
    t = f"100*{period}"
    with pytest.warns(UserWarning, match="calendar clock fired at the same instant"):
        assert_covers(model, {f"total(availability, {t})/({t})": 1, f"total(n, {t})": 100})


def test_an_idle_firing_that_changes_nothing_is_no_tie():
    clocks = {"tick": fixed(1, calendar=True), "a": fixed(2), "b": fixed(0.5)}
    moves = [on("a", 0, 1), on("b", 1, 2), on("tick", 2, 0)]
    with warnings.catch_warnings(action="error"):
        assert_covers(numbered(3, moves, {2}, clocks=clocks), {"availability": 2.5 / 3})


def test_many_short_times_meet_a_long_one():
    """Added one by one in floats, a thousand times 0.1 is less than 100."""
    clocks = {"end": fixed(100), "tick": fixed(0.1)}
    moves, counted = [on("tick", 0, 0), on("end", 0, 1)], {"n": {"count": [(0, 0)]}}
    model = numbered(2, moves, {1}, clocks=clocks, measures=counted)
    with pytest.warns(UserWarning, match="declared first"):
        assert_covers(model, {"before_failure(n)": 999}, events=1_000_000)


def test_any_mix_of_clocks_agrees_with_its_phases():
    for design in drawn(12, clocks=2, laws=["erlang"], ring=True, most=4):
        phases = Phases(design)
        truth = phases.measures() | phases.over_time(1)
        run = design.model().simulate(measures=list(truth), **SURE)
        missed = {text for text, value in truth.items() if not run[text].covers(float(value))}
        assert len(missed) <= 2 and all(run[text].estimate is None for text in missed), missed


@pytest.mark.parametrize("order", [1, -1])
def test_a_clock_that_kept_its_age_fires_itself(order):
    """A repair of mean 3Γ(3/2) outlasts a life with the chance 1 - g*(1/2)."""
    repair = {"distribution": "weibull", "shape": 2, "scale": 3}
    clocks = dict([("reboot", fixed(2)), ("repair", repair)][::order])
    moves = [(0, 1, 0.5), (1, 2, 0.5), on("repair", 1, 0), on("repair", 2, 3), on("reboot", 3, 0)]
    lost = 0.75 * math.sqrt(math.pi) * math.exp(0.75**2) * math.erfc(0.75)
    up = (2 + 2 * lost) / (2 + 3 * math.gamma(1.5) + 2 * lost)
    assert_covers(numbered(4, moves, {2, 3}, clocks=clocks), {"availability": up})


def test_a_fixed_clock_that_does_not_run_cannot_fire():
    late = {"distribution": "gamma", "shape": 0.5, "mean": 2, "location": 0.5}
    moves = [(0, 1, 1.3), on("g", 2, 0), on("h", 0, 2), on("h", 1, 0)]
    model = numbered(3, moves, {2}, clocks={"g": fixed(2), "h": late})
    assert_covers(model, {"mtsf": 2 * math.sqrt(4.9) * math.exp(0.65)})


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("law", "mtsf"),
    [
        ({"distribution": "gamma", "shape": 0.02, "scale": 1, "location": 2}, 2),
        ({"distribution": "beta", "a": 1, "b": 0.02, "scale": 2}, math.inf),
    ],
)
def test_a_time_that_rounds_to_its_bound_does_not_tie_with_a_fixed_one(order, law, mtsf):
    clocks = dict([("end", fixed(2)), ("other", law)][::order])
    model = numbered(2, [on("end", 0, 1), on("other", 0, 0, restart=True)], {1}, clocks=clocks)
    found = model.simulate(measures=["unreliability(5)"], events=100_000)["unreliability(5)"]
    assert found.estimate == (mtsf == 2)
    assert model.value("mtsf") == pytest.approx(mtsf)


def test_nor_does_it_tie_with_what_is_left_of_a_fixed_time():
    late = {"distribution": "gamma", "shape": 0.02, "scale": 1, "location": 0.2}
    clocks = {"late": late, "first": fixed(0.7), "whole": fixed(0.9)}
    moves = [on("first", 0, 1), on("late", 1, 2), (2, 0, 1)]
    moves += [on("whole", i, 0, restart=True) for i in (0, 1)]
    run = numbered(3, moves, {2}, clocks=clocks).simulate(measures="unreliability(5)", events=10**5)
    assert run["unreliability(5)"].estimate == 0
    twins = numbered(2, [on("a", 0, 1), on("b", 0, 0)], {1}, clocks={"a": late, "b": late})
    with pytest.warns(UserWarning, match="may be biased"):
        twins.simulate(events=10**5)
