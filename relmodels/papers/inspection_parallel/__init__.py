"""Bhatti and others (2020): two active units in discrete time, with inspection before repair."""

from functools import cache

from ...api import Model
from ..common.paper import Paper, value
from .model import model

__all__ = ["PAPER", "model"]

RANGES = {"p1": (0.001, 0.999), "R": (0.001, 0.999)}


@cache
def without_s2() -> Model:
    """The model with the time in S2 left out: whatever enters S2 passes straight on to S4."""
    declared = model().declaration()
    moves = [move for move in declared["transitions"] if move["from"] != "S2"]
    return model().replace(
        states=[state for state in model().states if state != "S2"],
        transitions=[move | {"to": move["to"].replace("S2", "S4")} for move in moves],
        measures=declared["measures"] | {"inspector_busy": {"time_in": ["S1", "S4"]}},
    )


_P2 = "p2 = 0.1 is not stated, and was recovered"

PAPER = Paper(
    name="inspection_parallel",
    title="Inspection before repair",
    authors="Bhatti, Kakkar, Bhardwaj, Kaur and Deepika",
    citation="Jasdev Bhatti, Mohit Kumar Kakkar, Nitin Bhardwaj, Manpreet Kaur and Deepika "
    "(2020). Reliability Analysis to Industrial Active Standby Redundant System. "
    "doi:10.22452/mjs.vol39no3.6.",
    model=model,
    compute=lambda printed: value(model(), printed.quantity, printed.parameters, RANGES),
    deviations={
        "the time in S2 is left out": (
            lambda printed: value(without_s2(), printed.quantity, printed.parameters, RANGES)
        )
    },
    sheets={"model": model},
    recovered={"p2": 0.1},
    notes={
        "Table 2": "p2 = 0.1 and the rows' p1 are not stated, and were recovered",
        "Table 3": "p2 = 0.1 and the rows' R are not stated, and were recovered",
        "Fig. 2": _P2,
        "Fig. 3": _P2,
    },
)
