"""The parameters of a system: their defaults, their definitions, and the expressions over them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from .errors import ModelError, Place, about, listing
from .expressions.expression import Expression, Query, in_order, parse
from .names import named, resolve
from .values import Floats, Number, Points, Values, as_floats, as_number

MAX_STEPS = 1_000_000
"""Numbers, names and operations in the distinct expressions of one model."""
_WITHOUT_VARIABLES: dict[str | int, str] = {
    "clocks": "which a clock's law cannot use; declare one clock for each value of {0}, and choose "
    "among them with when",
    "measures": "which has no single value here; a measure {{mean: {0}}} gives its long-run mean",
    "parameters": "which a parameter cannot use; write the expression in the transition",
    "initial": "which a chance at time 0 cannot use",
}
"""By the section of a declaration, what to do where a variable cannot stand."""


class Scope:
    """A parameter has a default, has none, or is derived from others by an expression."""

    def __init__(self, parameters: Values, variables: Values) -> None:
        self.variables = named(variables, "variable")
        """Those of a family, as they were declared."""
        self.declared = named(parameters, "parameter")
        self.defaults: dict[str, Number | None] = {}
        self.derived: dict[str, Expression] = {}
        self._used: set[str] = set()
        self._steps = 0
        formulas = {}
        for name, value in self.declared.items():
            place = "parameters", name
            if isinstance(value, str) and (found := self.read(value, place)).names:
                formulas[name] = found
            else:
                self.defaults[name] = None if value is None else as_number(value, name, place)
        for name in in_order(formulas, formulas, "parameters"):
            self.derived[name] = self.read(formulas[name].text, ("parameters", name))

    def declaration(self) -> dict[str, Any]:
        """The parameters as the constructor takes them."""
        return {
            k: self.derived[k].text if k in self.derived else self.defaults[k]
            for k in self.declared
        }

    def read(
        self,
        source: object,
        place: Place = (),
        measures: Iterable[str] = (),
        variables: Iterable[str] = (),
        label: str = "",
    ) -> Expression:
        """Parse an expression, and write out the derived parameters in it.

        Besides parameters it may name the given ``measures``, or the given ``variables``.
        ``place`` is where it was declared, and a ``label`` names that better than `about` does.
        """
        try:
            parsed = parse(source)
            others = measures or variables
            names = self.declared | dict.fromkeys(others) if others else self.declared
            kind = "parameter"
            if others:
                kind += " or measure" if measures else " or variable"
            if not measures and (results := [n for n in parsed.names if isinstance(n, Query)]):
                raise ModelError(
                    f"{results[0]} is a result; it can stand in a measure, but not here"
                )
            for name in parsed.mentions:
                if name in self.variables and name not in names:
                    advice = _WITHOUT_VARIABLES.get(place[0] if place else "measures", "")
                    raise ModelError(f"{name!r} is a variable, {advice.format(name)}")
            found = {name: resolve(name, names, kind) for name in parsed.mentions}
            self._used.update(found.values())
            parts = {
                name: self.derived.get(real) or parse(real)
                for name, real in found.items()
                if real != name or real in self.derived
            }
            written = parsed.substitute(parts) if parts else parsed
            self._steps += len(written.steps) if place or variables else 0
            if self._steps > MAX_STEPS:
                raise ModelError(f"the model's expressions pass {MAX_STEPS:,} steps in all")
            return written
        except ModelError as error:
            raise ModelError(
                f"{label or about(place)}: {error}" if place else str(error), place
            ) from None

    def unused(self) -> list[str]:
        """The parameters that no expression has named so far."""
        return [name for name in self.declared if name not in self._used]

    def settable(self, name: object) -> str:
        """The declared name of a parameter that can be given a value."""
        name = resolve(name, self.declared, "parameter")
        if name in self.derived:
            formula = self.derived[name]
            raise ModelError(
                f"parameter {name!r} is defined as {formula.text}; "
                f"set {listing(formula.names)} instead"
            )
        return name

    def points(self, parameters: Values | None = None, varied: Values | None = None) -> Points:
        """The defaults, overridden by ``parameters``; ``varied`` gives arrays of one length."""
        fixed = {name: value for name, value in self.defaults.items() if value is not None}
        fixed |= self.given(parameters)
        columns = {self.settable(k): as_column(v, k) for k, v in (varied or {}).items()}
        if len({len(column) for column in columns.values()}) > 1:
            raise ModelError(f"the values of {listing(columns)} differ in number")
        return Points(fixed, columns)

    def given(self, parameters: Values | None) -> dict[str, Number]:
        """Checked values under their declared names."""
        if parameters is not None and not hasattr(parameters, "items"):
            raise ModelError(f"parameters must map names to values, not {parameters!r:.60}")
        items = [] if parameters is None else list(parameters.items())
        given = {self.settable(name): as_number(value, name) for name, value in items}
        if len(given) < len(items):
            raise ModelError(
                f"one parameter is set twice among {listing(name for name, _ in items)}"
            )
        return given

    def require(self, points: Points, expressions: Iterable[Expression]) -> None:
        """Refuse expressions that use a parameter with no value."""
        names = dict.fromkeys(name for e in expressions for name in e.mentions)
        missing = [name for name in names if name in self.defaults and name not in points.floats]
        if missing:
            raise ModelError(
                f"no value for parameter {listing(map(repr, missing))}; give it one",
                ("parameters", missing[0]),
            )


def as_column(values: Any, name: str) -> Floats:
    """Check the values that a parameter is to run through."""
    column = as_floats(values, f"the values of parameter {name!r}")
    if column.ndim != 1 or not column.size:
        raise ModelError(f"parameter {name!r} needs a flat list of one value or more")
    if (bad := column[~np.isfinite(column)]).size:
        as_number(bad[0], name)  # refuses it, in the words for a single value
    return column
