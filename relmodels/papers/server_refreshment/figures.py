"""The paper has no figures; these plot its three tables."""

from collections.abc import Iterator

import numpy as np

from ...model.values import Values
from ...study.chart import Chart
from ..common.curves import curves, printed_points, zeros
from ..common.paper import Paper
from .model import model


def column(parameters: Values) -> str:
    """The heading of a column of the tables."""
    return "λ = {lambda}, μ = {mu}, φ = {phi}".format_map(parameters)


def charts(paper: Paper) -> Iterator[Chart]:
    """Each measure against the repair rate, for the four columns of its table."""
    rates = np.linspace(0.1, 1, 91)
    for item, measure, label in (
        ("Table 2", "mtsf", "MTSF"),
        ("Table 3", "availability", "Availability"),
        ("Table 3.4", "profit", "Profit"),
    ):
        records = paper.records(item)
        cases = {column(r.parameters): (model(), r.parameters) for r in records}
        yield Chart(
            item,
            f"{label} against the repair rate",
            "repair rate θ",
            label if label.isupper() else measure,
            curves(cases, measure, "theta", rates),
            printed=printed_points(records, "theta", column),
            marks=zeros(cases, measure, "theta", rates),
            note="The range is that of the table, and a = 0.6.",
        )
