"""The numbers behind a figure, kept apart from its drawing so that they can be checked."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, eq=False)
class Chart:
    """Curves over one axis. ``curves`` has the x values as its index and a column per curve.

    ``others`` holds another reading of the same curves and ``printed`` the printed values, under
    the same column names. ``marks`` are labelled points, such as cut-offs. ``note`` says what had
    to be chosen.
    """

    name: str
    title: str
    x: str
    y: str
    curves: pd.DataFrame
    others: pd.DataFrame | None = None
    others_label: str = ""
    printed: pd.DataFrame | None = None
    marks: Sequence[tuple[float, float]] = ()
    note: str = ""
    scales: Mapping[str, str] = field(default_factory=dict)
