"""The causes that have no free number: slips of bookkeeping."""

from collections.abc import Iterator
from functools import partial
from itertools import combinations

import numpy as np

from ...model.errors import ModelError
from ...model.measures import Count, TimeIn
from ...model.system import System
from .trial import Cause, Columns, Solved

MAX_STATES = 60
"""Slips about single states are tried in models up to this size."""


def slips(system: System, quantities: list[str]) -> Iterator[Cause]:
    """Every slip that could bear on some columns, the simplest first."""
    if system.discrete:
        for step, word in ((-1, "less"), (1, "more")):
            text = f"the MTSF is one step {word} than the mean number of steps to failure"
            yield Cause(text, measures=partial(_off_by, step))
    for a, b in combinations(quantities, 2):
        yield Cause(f"the columns {a} and {b} are swapped", columns={a: b, b: a})
    for name in quantities:
        for other in list(system.measures)[:40]:
            if other != name:
                yield Cause(f"the column {name} holds {other}", 0.3, columns={name: other})
        if isinstance(system.measures.get(name), TimeIn):
            yield Cause(f"the column {name} holds 1 - {name}", columns={name: f"1 - {name}"})
        for factor in ("-1", "10", "100", "1000", "0.1", "0.01", "0.001"):
            text = f"the column {name} is multiplied by {factor}"
            yield Cause(text, 0.5, columns={name: f"{factor}*{name}"})
    for a, b in combinations(list(system.parameters)[:16], 2):
        yield Cause(f"{a} and {b} are swapped", 0.3, partial(_swapped, a, b))
    for i in range(len(system.states)) if len(system.states) <= MAX_STATES else ():
        yield from _about_state(system, i)


def _about_state(system: System, i: int) -> Iterator[Cause]:
    state = system.states[i]
    yield Cause(f"the time in {state} is left out", measures=partial(_without, system, i))
    for name, measure in system.measures.items():
        if isinstance(measure, TimeIn):
            inside = i in measure.states
            text = f"{state} is {'not ' * inside}counted in {name}"
            yield Cause(text, measures=partial(_moved, name, i, -1 if inside else 1))
    failed, up = set(system.failed) ^ {state}, set(system.up) ^ {state}
    moves = system.declaration()["transitions"]
    key = "probability" if system.discrete else "rate"
    cut = [m | {key: f"0*({m[key]})"} if m["to"] == state and key in m else m for m in moves]
    variants = {
        f"{state} is {'not ' * (state not in failed)}counted as failed in the MTSF": {
            "failed": failed
        },
        f"{state} is counted as {'up' if state in up else 'failed'}": {"up": up, "failed": failed},
        f"{state} is left out of the model": {"transitions": cut},
        f"the system starts in {state}": {"initial": state},
    }
    for text, changes in variants.items():
        try:
            yield Cause(text, 0.1, system=system.replace(**changes))  # type: ignore[arg-type]
        except ModelError:
            continue


def _off_by(step: int, solved: Solved) -> Columns:
    return {"mtsf": solved("mtsf") + step}


def _swapped(a: str, b: str, parameters: Columns) -> Columns:
    return {a: parameters[b], b: parameters[a]}


def _moved(name: str, state: int, sign: int, solved: Solved) -> Columns:
    return {name: solved(name) + sign * solved(str(state))}


def _without(system: System, state: int, solved: Solved) -> Columns:
    share, changed = solved(str(state)), {}
    for name, measure in system.measures.items():
        if isinstance(measure, TimeIn | Count):
            own = share if isinstance(measure, TimeIn) and state in measure.states else 0
            with np.errstate(all="ignore"):
                changed[name] = (solved(name) - own) / (1 - share)
    return changed
