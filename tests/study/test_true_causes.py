"""A cause is true or is not offered. The tables come from closed forms, or from a dense solver."""

import math
import re
from dataclasses import replace

import pytest

from benchmarks.slips import models
from relmodels import Model
from relmodels.audit import search
from relmodels.audit.causes.trial import Trial
from relmodels.audit.search import audit
from relmodels.check.verdict import Printed
from tests.study.test_audit import BUSY, RATES, table, textbook
from tests.systems import repaired, standby

UNIT = Model(
    parameters={"lam": 0.1, "mu": 0.7},
    initial="on",
    up=["on"],
    transitions=[("on", "off", "lam"), ("off", "on", "mu")],
)


def causes(model, printed):
    """What is said of the wrong values. None stands for those that are unexplained."""
    return {record.cause for record in audit(model, printed) if record.verdict != "reproduced"}


def named(model, printed):
    """The causes that are listed together, where all the wrong values have the same."""
    (cause,) = causes(model, printed)
    return cause.split("; or ")


def with_mtsf(life, rest):
    return table(lambda x: textbook(x, rest) | {"mtsf": textbook(x, life)["mtsf"]})


@pytest.mark.parametrize(("life", "rest", "part"), [(0.8, 0.5, "MTSF"), (0.5, 0.8, "long run")])
def test_a_parameter_may_be_wrong_in_one_derivation(life, rest, part):
    found = named(standby(measures=BUSY), with_mtsf(life, rest))
    assert f"mu is 0.8, not 0.5, in the {part} only" in found


def test_an_arrow_may_be_missing_from_the_mtsf_alone():
    found = named(standby(measures=BUSY), with_mtsf(0, 0.5))
    assert "S1 -> S0 is missing, in the MTSF only" in found


def test_a_cause_in_one_part_is_withheld_while_the_other_is_unexplained():
    printed = table(lambda x: textbook(x, x**0.5) | {"mtsf": textbook(x, 0.8)["mtsf"]})
    assert causes(standby(measures=BUSY), printed) == {None}


def test_a_column_of_noise_does_not_hide_the_cause_of_three_others():
    def values(x):
        right = textbook(x, 0.8)
        return right | {"busy": x**0.3, "profit": 70 * right["availability"] - 9 * right["busy"]}

    model = standby(measures=BUSY | {"profit": "70*availability - 9*busy"})
    assert causes(model, table(values)) == {"mu is 0.8, not 0.5", None}


def test_an_unfinished_search_offers_a_cause_for_all_values_or_none(monkeypatch):
    first = [replace(p, table="1") for p in table(lambda x: textbook(x, 0.8))]
    model, stray = standby(measures=BUSY), Printed("", "mtsf", {"lambda": 0.7}, "9.87654", "1")
    assert causes(model, [*first, stray]) == {"mu is 0.8, not 0.5", None}
    monkeypatch.setattr(search, "_BUDGET", 3.5e5)
    with pytest.warns(UserWarning, match="limit of work"):
        assert causes(model, first) == {"mu is 0.8, not 0.5"}
    with pytest.warns(UserWarning, match="limit of work"):
        assert causes(model, [*first, stray]) == {None}


def test_the_limit_of_work_counts_the_size_of_a_model():
    def work(size):
        arrows = [(i, i + 1, "lam") for i in range(size)]
        model = Model(parameters={"lam": 1}, initial=0, up=range(size), transitions=arrows)
        trial = Trial(model, [Printed("", "unreliability(200)", {}, "0.1")], {"lam": 1}, 1e9)
        trial.residuals((), trial.every)
        return 1e9 - trial.budget

    # Its dense matrices grow with the square of the size.
    assert work(300) > 4 * work(100)


def test_a_loose_number_is_given_as_a_range():
    # A second mode of failure is repaired so fast that four decimals hardly show it.
    model = Model(
        parameters={"lam": 0.1, "mu": 0.7, "nu": 0.003, "theta": 0.1},
        initial="on",
        up=["on"],
        transitions=[
            *(("on", "off", "lam"), ("off", "on", "mu")),
            *(("on", "jam", "nu"), ("jam", "on", "theta")),
        ],
    )
    printed = [
        Printed("", "availability", {"lam": x}, f"{1 / (1 + x / 0.7 + 0.003 / 2.3):.4f}")
        for x in RATES
    ]
    (cause,) = causes(model, printed)
    low, high = map(float, re.search(r"theta is between (\S+) and (\S+), not", cause).groups())
    assert 1.5 < low < 2.3 < high < 3.5


def test_a_right_table_takes_nothing_from_the_cause_of_another():
    # The arrow is doubled in the long run, and the MTSF beside it is right.
    wrong = table(lambda x: {"availability": (0.25 + 0.5 * x) / (0.25 + 0.5 * x + 2 * x**2)})
    right = [replace(p, table="2") for p in table(lambda x: {"mtsf": textbook(x)["mtsf"]})]
    cause = "S1 -> S2 has rate 2*lambda, not lambda"
    assert cause in named(standby(), wrong)
    assert f"{cause}, in the long run only" in named(standby(), wrong + right)


def test_like_arrows_share_a_slip():
    sketch = models.SKETCHES[1]
    arrows = [replace(a, factors=("2", *a.factors)) for a in sketch.arrows[:2]]
    doubled = replace(sketch, arrows=(*arrows, *sketch.arrows[2:]))
    printed = [
        Printed("", name, point, f"{value:#.7g}")
        for point in sketch.points
        for name, value in zip(sketch.columns, models.solve(sketch, point), strict=True)
        if name in ("mtsf", "availability")
    ]
    assert (
        "S0 -> S1 has rate p*lam, not 2*p*lam and S0 -> S3 has rate (1-p)*lam, not 2*(1-p)*lam"
        in named(Model(**doubled.declaration()), printed)
    )


@pytest.mark.filterwarnings("ignore:clock")
def test_like_clocks_share_a_slip():
    model = Model(
        parameters={"a": 0.1, "b": 0.7},
        clocks={
            "f": {"distribution": "weibull", "shape": 2, "rate": "a"},
            "g": {"distribution": "weibull", "shape": 2, "rate": "b"},
        },
        initial="on",
        up=["on"],
        transitions=[
            {"from": "on", "to": "off", "clock": "f"},
            {"from": "off", "to": "on", "clock": "g"},
        ],
    )
    # With exp(-(kt)^2), a mean is proportional to 1/k.
    printed = table(lambda a: {"availability": 0.7 / (0.7 + a)}, axis="a")
    assert "the times f, g have 1/rate as their scale" in named(model, printed)


def test_the_point_availability_is_printed_for_the_reliability():
    printed = [
        Printed("", f"reliability({t})", {}, f"{(0.7 + 0.1 * math.exp(-0.8 * t)) / 0.8:.6f}")
        for t in (1, 2, 3, 5)
    ]
    assert "the column R(t) holds the point availability A(t)" in named(UNIT, printed)


def test_a_matrix_is_transposed():
    lams, mus = (0.1, 0.25, 0.3), (0.7, 0.9, 1.6)
    printed = [
        Printed(
            "",
            "availability",
            {"lam": lams[i], "mu": mus[j]},
            f"{mus[i] / (mus[i] + lams[j]):.4f}",
            cell=(i, j),
        )
        for i in range(3)
        for j in range(3)
    ]
    assert named(UNIT, printed) == ["the table is transposed"]


def test_the_sojourn_time_stands_for_the_time_to_the_next_regeneration():
    # A repair takes 2. The busy period is mu1'/(p10 mu0 + mu1'), and mu1 = (1 - p10)/lambda.
    def values(x):
        p10 = math.exp(-2 * x)
        return {"busy": 2 / (p10 / x + (1 - p10) / x)}

    model = repaired({"distribution": "deterministic", "value": 2}).replace(measures=BUSY)
    assert "μ is used for μ' of S1 in the long run" in named(model, table(values))


def test_a_term_of_the_mtsf_lacks_its_chance():
    def values(x):
        mu0, mu1 = 1 / (x + 0.02), 1 / (x + 0.5)
        return {"mtsf": (mu0 + mu1) / (1 - x * mu0 * 0.5 * mu1)}

    model = standby(transitions=[*standby().transitions, ("S0", "S2", 0.02)])
    cause = "the term of S1 in the MTSF's numerator lacks p(S0 -> S1)"
    assert cause in named(model, table(values))


def test_a_state_probability_lacks_a_factor():
    printed = table(lambda x: {"availability": (1 + x / 0.5) / (1 + 2 * x / 0.5)})
    assert "the probability of S2 lacks a factor, and is that of S1" in named(standby(), printed)


def test_two_working_states_are_counted_as_down():
    model = Model(
        parameters={"lambda": 0.1, "mu": 0.5},
        initial=0,
        up=range(4),
        transitions=[m for i in range(4) for m in ((i, i + 1, "lambda"), (i + 1, i, "mu"))],
    )
    printed = table(lambda x: {"availability": (1 + 2 * x) / sum((2 * x) ** i for i in range(5))})
    assert "2, 3 are counted as failed" in named(model, printed)


REBOOTED = Model(
    parameters={"lambda": 0.1, "beta": 3, "mu": 0.5},
    variables={"n": {"max": 2}, "r": {"max": 1}},
    up="n < 2 and r == 0",
    failed="n == 2",
    transitions=[
        {"when": "n == 0", "set": {"n": 1, "r": 1}, "rate": "lambda"},
        {"when": "r == 1", "set": {"r": 0}, "rate": "beta"},
        {"when": "n == 1 and r == 0", "set": {"n": 2}, "rate": "lambda"},
        {"when": "n > 0 and r == 0", "set": {"n": "n - 1"}, "rate": "mu"},
    ],
    measures={"broken": {"mean": "n"}},
)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (lambda x: {"mtsf": 1 / x}, "every down state is counted as failed in the MTSF"),
        (
            lambda x: {"broken": (2 * x + 8 * x**2) / (1 + x / 3 + 2 * x + 4 * x**2)},
            "broken is taken over (1 - r)*n, not n",
        ),
    ],
)
def test_the_states_of_a_reboot_are_mistaken(values, cause):
    assert cause in named(REBOOTED, table(values))
