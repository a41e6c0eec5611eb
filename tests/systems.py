"""Small systems that several tests use."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import expm

from relmodels import Model, Transition
from tests import oracle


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


AWKWARD = ["<b>up</b>", 'a&b_c "d" é', r"$x$ \N 100%"]


def awkward():
    """Names that mean something in HTML, Markdown, LaTeX or Graphviz."""
    a, b, c = AWKWARD
    return Model(
        name="</title></script> <b>R&D</b> $5_% and $6 #{~^}",
        parameters={"fail_rate": 0.5, "μ": 1},
        transitions=[(a, b, "fail_rate"), (b, c, "μ"), (c, a, 1)],
        initial=a,
        up=[a, b],
        measures={"time_out": {"time_in": [c]}},
    )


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


def repaired(law, **parameters):
    """Two-unit cold standby whose repair has any law."""
    return standby(
        parameters={"lambda": 0.1, **parameters},
        clocks={"g": law},
        transitions=[
            ("S0", "S1", "lambda"),
            ("S1", "S2", "lambda"),
            Transition("S1", "S0", clock="g"),
            Transition("S2", "S1", clock="g"),
        ],
    )


def age_replacement(shape=2.5, limit=60, scale=100, planned=None):
    """A Weibull life against a fixed limit. Replacement takes 1 if planned and 10 if not."""
    return Model(
        parameters={"T": limit},
        clocks={
            "life": {"distribution": "weibull", "shape": shape, "scale": scale},
            "limit": {"distribution": "deterministic", "value": "T"},
            "swap": planned or {"distribution": "exponential", "mean": 1},
        },
        transitions=[
            Transition("working", "broken", clock="life"),
            Transition("working", "planned", clock="limit"),
            Transition("planned", "working", clock="swap"),
            ("broken", "working", 0.1),
        ],
        initial="working",
        up=["working"],
        failed=["broken"],
    )


def queue(size, law, arrival=1):
    """M/G/1/K: the system is down while it is full."""
    moves = [(i, i + 1, arrival) for i in range(size)]
    moves += [Transition(i + 1, i, clock="g") for i in range(size)]
    return numbered(size + 1, moves, {size}, clocks={"g": law})


@st.composite
def erlang_models(draw, clocks=1, most=4):
    """A random model with Erlang clocks, and the same model expanded into Markov phases."""
    size = draw(st.integers(2, most))
    state, rate = st.integers(0, size - 1), st.sampled_from([0.25, 0.5, 1, 2])
    ring = [(i, (i + 1) % size, 0.25, False) for i in range(size)]
    rates = ring + draw(st.lists(st.tuples(state, state, rate, st.booleans()), max_size=4))
    ends = [draw(st.dictionaries(state, state, min_size=1)) for _ in range(clocks)]
    laws = [(draw(st.integers(2, 3)), draw(rate)) for _ in range(clocks)]
    moves = [Transition(i, j, r, restart=restart) for i, j, r, restart in rates]
    moves += [Transition(i, j, clock=f"c{c}") for c in range(clocks) for i, j in ends[c].items()]
    declared = {
        f"c{c}": {"distribution": "erlang", "shape": k, "rate": r} for c, (k, r) in enumerate(laws)
    }
    model = numbered(size, moves, {size - 1}, clocks=declared, measures={"n": {"count": [(0, 1)]}})

    def enter(j, phases):
        return j, tuple(phase if j in ends[c] else 0 for c, phase in enumerate(phases))

    nodes, expanded, counted = [(0, (0,) * clocks)], [], []
    for number, (i, phases) in enumerate(nodes):
        out = [
            (enter(j, (0,) * clocks if fresh else phases), r, j)
            for s, j, r, fresh in rates
            if s == i
        ]
        for c, (k, r) in enumerate(laws):
            if i in ends[c]:
                later = (*phases[:c], (phases[c] + 1) % k, *phases[c + 1 :])
                out.append(
                    ((i, later), r, None) if later[c] else (enter(ends[c][i], later), r, ends[c][i])
                )
        for node, r, j in out:
            nodes += [node] * (node not in nodes)
            expanded.append((number, nodes.index(node), Fraction(r)))
            counted += [(number, r)] * ((i, j) == (0, 1))
    return model, Phases([state for state, _ in nodes], expanded, counted)


class Phases(NamedTuple):
    """A Markov chain whose node k stands for a phase of ``state[k]``."""

    state: list
    moves: list
    counted: list

    def measures(self):
        size, last = len(self.state), max(self.state)
        x = oracle.stationary(size, self.moves)
        failed = {k for k, state in enumerate(self.state) if state == last}
        return {
            "mtsf": float(oracle.mtsf(size, self.moves, failed)),
            "availability": float(1 - sum(x[k] for k in failed)),
            "n": float(sum(x[k] * rate for k, rate in self.counted)),
        }

    def at(self, t):
        """Reliability and availability, by SciPy's matrix exponential."""
        q = np.array(oracle.generator(len(self.state), self.moves), float)
        up = np.array(self.state) != max(self.state)
        return expm(q * up[:, None] * t)[0, up].sum(), expm(q * t)[0, up].sum()
