"""Our copy has no figures; these plot the trends that the paper's conclusion states."""

from collections.abc import Iterator

import numpy as np

from ...study.chart import Chart
from ..common.curves import curves
from ..common.paper import Paper
from .model import model


def charts(paper: Paper) -> Iterator[Chart]:
    """MTSF and availability against the failure rate, for three repair machines."""
    cases = {f"α = {alpha}": (model(), {"alpha": alpha}) for alpha in (0, 0.05, 0.2)}
    for measure, label in (("mtsf", "MTSF"), ("availability", "Availability")):
        yield Chart(
            label,
            "The effect of the failure rate",
            "failure rate λ",
            label if label.isupper() else measure,
            curves(cases, measure, "lambda", np.linspace(0.02, 0.5, 97)),
            scales={"y": "log"} if measure == "mtsf" else {},
            note="The range and all the values are ours: γ = 0.5, h = 0.25.",
        )
