"""Small systems that several tests use."""

from fractions import Fraction

from hypothesis import strategies as st

from relmodels import Model


def standby(**changes):
    """Two-unit cold standby, whose closed forms are in every textbook."""
    declared = {
        "parameters": {"lambda": 0.1, "mu": 0.5},
        "transitions": [
            ("S0", "S1", "lambda"),
            ("S1", "S0", "mu"),
            ("S1", "S2", "lambda"),
            ("S2", "S1", "mu"),
        ],
        "initial": "S0",
        "up": ["S0", "S1"],
    }
    return Model(**declared | changes)


def numbered(size, moves, failed, **changes):
    """A model on the states 0 to size - 1."""
    up = [i for i in range(size) if i not in failed]
    return Model(states=range(size), transitions=moves, initial=0, up=up, **changes)


@st.composite
def chains(draw, exponents=(-12, 3), most=6):
    """Any chain at all: reducible, absorbing, with loops, parallel moves and zero rates."""
    size = draw(st.integers(1, most))
    state = st.integers(0, size - 1)
    rate = st.builds(lambda m, e: m * Fraction(10) ** e, st.integers(0, 9), st.integers(*exponents))
    moves = draw(st.lists(st.tuples(state, state, rate), min_size=size, max_size=4 * size))
    return size, moves, draw(st.sets(st.integers(1, size), max_size=2)) - {size}
