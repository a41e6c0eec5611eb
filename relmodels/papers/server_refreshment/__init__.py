"""Rohilla: a spare that may be dead, and a repairman who takes breaks."""

from ..common.paper import Paper, value
from .equations import EQ9, TABULATED_PROFIT
from .model import general, model

__all__ = ["PAPER", "general", "model"]

PAPER: Paper = Paper(
    name="server_refreshment",
    title="A dead spare and a repairman who takes breaks",
    authors="Rohilla",
    citation="Indu Rohilla. Cost Benefit Analysis of a Two Unit System Model with the Concept "
    "with Service Facility-FCFS.",
    model=model,
    compute=lambda printed: value(
        model(), PAPER.in_its_terms(printed.quantity), printed.parameters
    ),
    deviations={
        "eq. 9 is used, whose μ'1 and μ'2 are not those of the model": (
            lambda printed: value(model(), EQ9, printed.parameters)
        ),
        "eq. 9 and 13 are used, eq. 11 with φ(φ+0.45) for θ(φ+μ), and eq. 15 multiplied by its "
        "bracket": lambda printed: value(model(), TABULATED_PROFIT, printed.parameters),
    },
    sheets={"exponential": model, "general": general},
    terms={"refreshments": "paper_refreshments", "profit": "paper_profit"},
    recovered={"a": 0.6},
    notes={"Table 2": "a = 0.6 is not stated, and was recovered"},
)
