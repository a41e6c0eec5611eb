"""What a paper consists of, and how its printed values and formulas get their verdicts."""

import csv
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from importlib.resources import files
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

from ...api import Model
from ...model.values import Values, as_number
from ...study.audit.verdict import CUT_OFF, Printed, Record, judge
from .findings import Review

if TYPE_CHECKING:
    from ...study.audit.formulas.comparison import FormulaRecord
    from ...study.chart import Chart

_PAPERS = __package__.rpartition(".")[0]

Reading = Callable[[Printed], float | None]
"""A way to compute a printed value from its quantity and parameters. None: there is no value."""


@dataclass(frozen=True)
class Paper:
    """A paper's model, and its printed values and formulas with their verdicts.

    Its folder holds ``published.csv``. It may hold formula files in ``formulas/`` or a
    ``printed.py`` with ``formulas()``, a ``findings.yaml``, and ``figures.py`` with ``charts()``.
    The readings never see the printed digits.

    Attributes
    ----------
    model
        Returns the paper's model.
    compute
        The model's value for a printed one.
    deviations
        Causes of a mismatch, each with the reading that carries it out.
    recovered
        Values of parameters that the paper does not state.
    notes
        By item: what had to be recovered to reproduce its values.
    sheets
        By the name of each formula file, less its ``.txt``: the model that it is held against.
    """

    name: str
    title: str
    authors: str
    citation: str
    model: Callable[..., Model]
    compute: Reading
    deviations: Mapping[str, Reading] = field(default_factory=dict)
    recovered: Mapping[str, float] = field(default_factory=dict)
    notes: Mapping[str, str] = field(default_factory=dict)
    sheets: Mapping[str, Callable[[], Model]] = field(default_factory=dict)

    def text(self, *path: str) -> str:
        """A file of the paper's folder."""
        return files(f"{_PAPERS}.{self.name}").joinpath(*path).read_text(encoding="utf-8")

    @cached_property
    def review(self) -> Review:
        """The findings, and the verdicts on the equations and the conclusions."""
        with suppress(FileNotFoundError):
            return Review.read(self.text("findings.yaml"))
        return Review()

    @cached_property
    def published(self) -> tuple[Printed, ...]:
        """The printed values, as text."""
        return tuple(
            Printed(row["item"], row["quantity"], _point(row["parameters"]), row["published"])
            for row in csv.DictReader(self.text("published.csv").splitlines())
        )

    def records(self, item: str | None = None) -> list[Record]:
        """The verdict on each printed value, or on those of one table or figure."""
        return [record for record in self._records if item in (None, record.item)]

    def formulas(self) -> list["FormulaRecord"]:
        """The verdict on each printed formula."""
        return list(self._formulas)

    def charts(self) -> dict[str, "Chart"]:
        """The numbers behind each figure, by its name."""
        module = self._optional("figures")
        return {chart.name: chart for chart in module.charts(self)} if module else {}

    def _optional(self, part: str) -> ModuleType | None:
        name = f"{_PAPERS}.{self.name}.{part}"
        return import_module(name) if find_spec(name) else None

    @cached_property
    def _formulas(self) -> Sequence["FormulaRecord"]:
        if self.sheets:
            from .sheets import checked

            sheets = {k: (self.text("formulas", f"{k}.txt"), f()) for k, f in self.sheets.items()}
            return checked(sheets, self.review)
        module = self._optional("printed")
        return module.formulas() if module else []

    @cached_property
    def _records(self) -> Sequence[Record]:
        return [self._judge(printed) for printed in self.published]

    def _judge(self, printed: Printed) -> Record:
        printed = replace(printed, parameters={**printed.parameters, **self.recovered})
        blind = replace(printed, published="")
        tried = ((cause, reading(blind)) for cause, reading in self.deviations.items())
        record = judge(self.name, printed, self.compute(blind), tried, self.notes.get(printed.item))
        found = self.review.of_value(record)
        return replace(record, finding=found.id, certainty=found.certainty) if found else record


def _point(text: str) -> dict[str, float]:
    pairs = (pair.split("=") for pair in text.split())
    return {name: as_number(value, name) for name, value in pairs}  # type: ignore[misc]


def only(crossings: Iterable[float]) -> float | None:
    """The cut-off that a paper means: the one crossing, or None if there is not exactly one."""
    found = list(crossings)
    return found[0] if len(found) == 1 else None


def value(
    model: Model,
    quantity: str,
    parameters: Values,
    ranges: Mapping[str, tuple[float, float]] | None = None,
) -> float | None:
    """A measure, an expression in measures, or a cut-off sought within ``ranges``."""
    if cut := CUT_OFF.fullmatch(quantity):
        name, gap = cut["parameter"], f"{cut['left']} - ({cut['right']})"
        return only(model.break_even(gap, name, (ranges or {})[name], parameters))
    return model.value(quantity, parameters)
