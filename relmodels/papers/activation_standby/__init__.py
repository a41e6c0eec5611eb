"""Parveen, Singh and Taneja (2023): how many cold spares, if each takes time to activate?"""

from functools import partial

from ...model.values import Values
from ...study.audit.verdict import CUT_OFF, Printed
from ...study.crossings import crossings
from ...study.design import curve
from ..common.paper import Paper, only, value
from .model import best_spares, family, model

__all__ = ["PAPER", "best_spares", "family", "model"]

CHARGED = "profit - C3*(1 - availability)"
"""The profit with C3 charged for time in the failed state as well as for activation."""

RANGES = {"C0": (0, 1e7), "C2": (0, 1e7), "IC0": (0, 1e7), "beta": (1e-6, 1e6)}


def switch(N: int, profit: str, parameter: str, parameters: Values) -> float | None:
    """The value of a parameter at which N and N + 1 spares earn the same."""
    fewer, more = (curve(model(n), profit, parameter, parameters) for n in (N, N + 1))
    return only(crossings(lambda x: more(x) - fewer(x), *RANGES[parameter]))


def compute(printed: Printed, profit: str = "profit", stretch: float = 1) -> float | None:
    """A printed quantity, optionally with another profit and with λ multiplied by ``stretch``."""
    parameters = dict(printed.parameters)
    N = int(parameters.pop("N"))
    parameters["lambda"] *= stretch
    cut = CUT_OFF.fullmatch(printed.quantity)
    if cut and cut["right"] == "profit(N+1)":
        return switch(N, profit, cut["parameter"], parameters)
    return value(model(N), printed.quantity.replace("profit", profit), parameters, RANGES)


PAPER = Paper(
    name="activation_standby",
    title="Cold spares that take time to activate",
    authors="Parveen, Singh and Taneja",
    citation="Parveen, Dalip Singh and Anil Kumar Taneja (2023). Redundancy Optimization of "
    "N+1-Unit Cold Standby System Working with a Single Operative Unit with Activation Time.",
    model=model,
    compute=compute,
    deviations={
        "λ is 10/9 of the printed value": lambda printed: compute(printed, stretch=10 / 9),
        "C3 is also charged in the failed state": lambda printed: compute(printed, CHARGED),
        "λ is 10/9 of the printed value, and C3 is also charged in the failed state": (
            lambda printed: compute(printed, CHARGED, 10 / 9)
        ),
    },
    sheets={
        name: partial(model, N) for N, name in enumerate(("one", "two", "three", "four", "five"), 1)
    },
)
