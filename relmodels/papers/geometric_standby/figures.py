"""Figs 1.2 to 1.5 of the paper. Fig. 1.1 is the state diagram."""

from collections.abc import Iterator

import numpy as np

from ...study.chart import Chart
from ..common.curves import curves, zeros
from ..common.paper import Paper
from .model import model

_AXES = {"p": "failure probability p", "r": "repair probability r"}


def charts(paper: Paper) -> Iterator[Chart]:
    """Our copy lost the axes of Figs 1.2 and 1.3; the conclusion's trends make them the MTSF."""
    x = np.linspace(0.05, 0.99, 95)
    for item, measure, parameter, other, levels in (
        ("Fig. 1.2", "steps_survived", "p", "r", (0.25, 0.5, 0.75)),
        ("Fig. 1.3", "steps_survived", "r", "p", (0.1, 0.3, 0.5)),
        ("Fig. 1.4", "profit", "p", "r", (0.25, 0.5, 0.75)),
        ("Fig. 1.5", "profit", "r", "p", (0.1, 0.3, 0.5)),
    ):
        cases = {f"{other} = {level}": (model(), {other: level}) for level in levels}
        profit = measure == "profit"
        yield Chart(
            item,
            f"{'Profit' if profit else 'MTSF'} against the {_AXES[parameter][:-2]}",
            _AXES[parameter],
            "profit" if profit else "MTSF (steps survived)",
            curves(cases, measure, parameter, x),
            marks=zeros(cases, measure, parameter, x),
            scales={} if profit else {"y": "log"},
            note="The range is ours" + (", and so are C0 = 1000 and C1 = 800." if profit else "."),
        )
