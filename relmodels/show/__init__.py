"""Diagrams, plots, tables and formulas that display themselves in a notebook."""

from typing import TYPE_CHECKING

from ..lazy import on_first_use

if TYPE_CHECKING:
    from ..typeset.maths import equations
    from .diagrams import diagram
    from .explorers import explorer
    from .plots import STYLE, over_time, picture, plot
    from .summaries import (
        closed_forms,
        definitions,
        estimates,
        frame,
        kernel,
        kernel_equations,
        results,
        states,
    )
    from .verdicts import audited, causes, comparison, formulas, listed, scorecard

__all__ = [
    "STYLE",
    "audited",
    "causes",
    "closed_forms",
    "comparison",
    "definitions",
    "diagram",
    "equations",
    "estimates",
    "explorer",
    "formulas",
    "frame",
    "kernel",
    "kernel_equations",
    "listed",
    "over_time",
    "picture",
    "plot",
    "results",
    "scorecard",
    "states",
]

_HOMES = {
    "diagrams": ("diagram",),
    "explorers": ("explorer",),
    ".typeset.maths": ("equations",),
    "plots": ("STYLE", "over_time", "picture", "plot"),
    "summaries": (
        "closed_forms",
        "definitions",
        "estimates",
        "frame",
        "kernel",
        "kernel_equations",
        "results",
        "states",
    ),
    "verdicts": ("audited", "causes", "comparison", "formulas", "listed", "scorecard"),
}

__getattr__ = on_first_use(__name__, _HOMES)
