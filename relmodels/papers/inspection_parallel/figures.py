"""Figs 2 and 3 of the paper. Fig. 1 is the state diagram."""

from collections.abc import Iterator

import numpy as np

from ...study.chart import Chart
from ..common.curves import curves, printed_points, zeros
from ..common.paper import Paper
from .model import model


def charts(paper: Paper) -> Iterator[Chart]:
    """The profit against p1 and against R, with the values of Tables 2 and 3."""
    x = np.linspace(0.1, 0.45, 71)
    for number, parameter, other, axis in (
        (2, "p1", "R", "failure probability"),
        (3, "R", "p1", "repair probability"),
    ):
        records = [r for r in paper.records(f"Table {number}") if r.quantity == "profit"]
        label = f"{other} = {{{other}}}".format_map
        cases = {label(r.parameters): (model(), r.parameters) for r in records}
        yield Chart(
            f"Fig. {number}",
            f"Profit against the {axis}",
            f"{axis} {parameter}",
            "profit",
            curves(cases, "profit", parameter, x),
            printed=printed_points(records, parameter, label),
            marks=zeros(cases, "profit", parameter, x),
            note=f"The range is the one recovered for Table {number}.",
        )
