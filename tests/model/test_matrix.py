"""Chains given as matrices, and rows of probabilities that miss 1."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from relmodels import Model, ModelError, Transition, load
from tests import oracle
from tests.generated.designs import STIFF, drawn
from tests.systems import numbered

GENERATOR = [[-2, 2, 0], [1, -2, 1], [0, 0, 0]]
STEP = [[1 / 6, 1 / 6, 2 / 3], [0, 0, 1], [1, 0, 0]]


@pytest.mark.parametrize(
    "form", [list, np.array, np.float32, sparse.csr_array, sparse.coo_matrix, pd.DataFrame]
)
@pytest.mark.parametrize(
    ("matrix", "time", "mtsf"), [(GENERATOR, "continuous", 2), (STEP, "discrete", 1.4)]
)
def test_every_form_of_matrix(form, matrix, time, mtsf, tmp_path):
    model = Model.from_matrix(form(matrix), up=[0, 1])
    assert (model.time, model.value("mtsf")) == (time, pytest.approx(mtsf))
    model.save(tmp_path / "m.yaml")
    assert load(tmp_path / "m.yaml") == model


def test_a_generator_gives_the_numbers_of_its_chain():
    for design in drawn(60, discrete=False, clocks=0, rates=STIFF, plain=True):
        moves = [move[:3] for move in design.moves]
        matrix = np.array(oracle.generator(design.size, moves), float)
        right = oracle.mtsf(design.size, moves, design.failed)
        assert Model.from_matrix(matrix, up=design.up).value("mtsf") == pytest.approx(right, 1e-12)


def test_a_data_frame_is_read_by_its_labels():
    table = pd.DataFrame(GENERATOR, list("abc"), list("abc"))[list("cab")]
    assert Model.from_matrix(table, up=["a", "b"], initial="b").value("mtsf") == pytest.approx(1.5)
    rates = Model.from_matrix([[0, 1], [1, 0]], up=["x"], states="xy", time="continuous")
    assert rates.transitions[0] == Transition("x", "y", 1.0)


@pytest.mark.parametrize(
    ("matrix", "options", "message"),
    [
        (np.array(GENERATOR).T, {}, "transpose it"),
        ([[-2, 1], [1, -1]], {}, "row of 0 sums to -1, not 0"),
        ([[0, 2], [3, 0]], {}, "give time='continuous'"),
        (STEP, {"time": "continuous"}, "sums to 1, not 0"),
        (GENERATOR, {"time": "discrete"}, "it is a generator"),
        ([[1, -1], [0, 1]], {}, "from 0 to 1 is -1"),
        ([[np.nan, 1], [0, 1]], {}, "is nan"),
        ([[0, 1, 0], [1, 0, 0]], {}, "must be square"),
        ([[0, 1], [1]], {}, "must be numbers"),
        (STEP, {"states": "ab"}, "each of 2 states"),
        (pd.DataFrame(np.eye(2), list("ab"), list("ac")), {}, "the same states"),
    ],
)
def test_a_bad_matrix_is_refused(matrix, options, message):
    with pytest.raises(ModelError, match=message):
        Model.from_matrix(matrix, up=[0], **options)


def test_a_matrix_in_the_place_of_transitions_is_noticed():
    with pytest.warns(UserWarning, match="from_matrix"):
        Model(transitions=GENERATOR, initial=0, up=[0, 1])
    for matrix in (np.array(GENERATOR), np.eye(4).tolist()):
        with pytest.raises(ModelError, match="from_matrix"):
            Model(transitions=matrix, initial=0, up=[0, 1])
    with warnings.catch_warnings(action="error"):
        for moves in ([(0, 1, 2), (1, 2, 1), (2, 0, 3)], np.array([[0, 1, 2], [1, 0, 1]]).tolist()):
            Model(transitions=moves, initial=0, up=[0])


def stepping(row):
    moves = [(0, j, p) for j, p in enumerate(row)] + [(1, 2, 1), (2, 0, 1)]
    return numbered(3, moves, {2}, time="discrete")


@pytest.mark.parametrize(
    "row",
    [
        [0.1666667, 0.1666667, 0.6666667],
        ["0.167", "0.167", "0.667"],
        np.float32(STEP[0]),
        np.float32(STEP[0]).tolist(),
    ],
)
def test_a_row_that_passes_1_by_rounding_is_scaled_with_a_note(row):
    with pytest.warns(UserWarning, match="miss 1 by rounding"):
        assert stepping(row).value("mtsf") == pytest.approx(
            1.4, rel=1e-3 if "0.167" in [*row] else 1e-6
        )


def test_rounding_explains_only_so_much():
    for row in ([0.2, 0.2, 0.7], [0.1667, 0.1667, 0.6677]):
        with pytest.raises(ModelError, match="more than 1"):
            stepping(row)
    moves = [Transition(0, j, probability="0.333", clock="g") for j in (1, 2, 3)]
    with pytest.warns(UserWarning, match="miss 1 by rounding"):
        model = numbered(4, moves, {1}, clocks={"g": {"distribution": "exponential", "rate": 1}})
    assert model.value("availability") == pytest.approx(2 / 3)


def test_a_row_that_states_its_stay_and_falls_short_gets_a_note():
    with pytest.warns(UserWarning, match=r"'0' \(0.955\) include the stay"):
        stepping([0.9, 0.05, 0.005])
    with warnings.catch_warnings(action="error"):
        stepping([0.333, 0.333, 0.333])
