"""Figs 2 to 10 of the paper, from its stated parameters. Fig. 1 is the state diagram."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...model.values import Values
from ...study.chart import Chart
from ..common.curves import curves, printed_points, zeros
from ..common.paper import Paper
from . import CHARGED, switch
from .model import model

_AXES = {
    "C0": "revenue per unit up time C0",
    "IC0": "installation cost per spare IC0",
    "C2": "cost per visit C2",
    "beta": "activation rate β",
}


def _cases(parameters: Values) -> dict[str, Any]:
    return {f"N = {N}": (model(N), parameters) for N in (1, 2, 3)}


def stated(paper: Paper, item: str) -> dict[str, float]:
    """The parameters that the paper states for a figure."""
    first = next(printed for printed in paper.published if printed.item == item)
    return {name: value for name, value in first.parameters.items() if name != "N"}


def charts(paper: Paper) -> Iterator[Chart]:
    """The solid curves follow the paper's model and its eq. 27."""
    rates = np.linspace(0.1, 0.9, 81)
    for number, measure, label in ((1, "mtsf", "MTSF"), (2, "availability", ""), (3, "profit", "")):
        label = label or measure
        records = paper.records(f"Table {number}")
        yield Chart(
            f"Fig. {number + 1}",
            f"{label[0].upper()}{label[1:]} against the failure rate",
            "failure rate λ",
            label,
            curves(_cases({}), measure, "lambda", rates),
            printed=printed_points(records, "lambda", lambda parameters: f"N = {parameters['N']}"),
            scales={"y": "log"} if measure == "mtsf" else {},
            note=f"The range is that of Table {number}.",
        )
    for item, parameter, low, high, title in (
        ("Fig. 5", "C0", 20_000, 70_000, "One spare or two?"),
        ("Fig. 6", "C0", 100_000, 170_000, "Two spares or three?"),
        ("Fig. 7", "C0", 0, 10_000, "The revenue at which the system pays"),
        ("Fig. 8", "IC0", 0, 400, "Profit against the installation cost"),
        ("Fig. 9", "C2", 10_000, 50_000, "Profit against the cost per visit"),
        ("Fig. 10", "beta", 0.1, 1, "Profit against the activation rate"),
    ):
        parameters, x = stated(paper, item), np.linspace(low, high, 91)
        cases = _cases(parameters)
        solid, dashed = (curves(cases, profit, parameter, x) for profit in ("profit", CHARGED))
        marks = (
            zeros(cases, CHARGED, parameter, x) if item in ("Fig. 7", "Fig. 9", "Fig. 10") else []
        )
        gain = item in ("Fig. 5", "Fig. 6")
        for N in (1, 2) if parameter != "beta" else ():
            at = switch(N, CHARGED, parameter, parameters)
            if at is not None and low < at < high:
                here = {**parameters, parameter: at}
                base = model(1).value(CHARGED, here) if gain else 0
                marks.append((at, model(N).value(CHARGED, here) - base))
        if gain:  # on the scale of the profits themselves, the three lines cannot be told apart
            solid, dashed = (table.sub(table["N = 1"], axis=0) for table in (solid, dashed))
        yield Chart(
            item,
            title,
            _AXES[parameter],
            "profit less that of N = 1" if gain else "profit",
            solid,
            others=dashed,
            others_label="C3 also when failed",
            marks=marks,
            note="The range is ours. The marked cut-offs are those of the dashed lines.",
        )
