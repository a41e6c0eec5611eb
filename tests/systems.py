"""Small systems that several tests use."""

from relmodels import Model, Transition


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
