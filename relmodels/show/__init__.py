"""Diagrams, plots, tables and formulas that display themselves in a notebook."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from .diagrams import diagram
    from .maths import closed_forms, equations
    from .plots import over_time, plot
    from .summaries import estimates, frame, kernel, states
    from .verdicts import causes, comparison, formulas, listed, scorecard

__all__ = [
    "causes",
    "closed_forms",
    "comparison",
    "diagram",
    "equations",
    "estimates",
    "formulas",
    "frame",
    "kernel",
    "listed",
    "over_time",
    "plot",
    "scorecard",
    "states",
]

_HOMES = {
    "diagrams": ("diagram",),
    "maths": ("closed_forms", "equations"),
    "plots": ("over_time", "plot"),
    "summaries": ("estimates", "frame", "kernel", "states"),
    "verdicts": ("causes", "comparison", "formulas", "listed", "scorecard"),
}

__getattr__ = on_first_use(__name__, _HOMES)
