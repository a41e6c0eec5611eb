"""Clocks: named times with a general distribution, whose arguments are expressions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .errors import ModelError, Unsupported, listing, unknown
from .expression import Expression
from .frozen import Frozen, is_scipy
from .laws import Law, named_law
from .names import several
from .scope import Scope
from .values import Floats, Points

ARGUMENTS = {
    "exponential": ("rate", "mean"),
    "erlang": ("shape rate", "shape mean", "shape scale"),
    "gamma": ("shape rate", "shape mean", "shape scale"),
    "deterministic": ("value", "mean"),
    "uniform": ("low high",),
    "weibull": ("shape scale", "shape mean"),
    "lognormal": ("mu sigma", "mean sd", "mean sigma"),
    "general": ("", "mean"),
}
"""The sets of arguments that each distribution accepts."""


@dataclass(frozen=True, eq=False)
class Clock:
    """A distribution by name, or ``scipy`` with a frozen distribution."""

    name: str
    distribution: str
    arguments: Mapping[str, Expression] = field(default_factory=dict)
    frozen: Any = None
    law: Law | None = None
    paused_in: tuple[str, ...] = ()
    calendar: bool = False

    def declaration(self) -> Any:
        """The clock as the constructor of a model takes it."""
        texts: dict[str, Any] = {key: argument.text for key, argument in self.arguments.items()}
        texts |= {"paused_in": list(self.paused_in)} if self.paused_in else {}
        texts |= {"calendar": True} if self.calendar else {}
        if self.frozen and not texts:
            return self.frozen
        return {"distribution": self.frozen or self.distribution, **texts}

    def values(self, points: Points) -> dict[str, Floats]:
        """The checked arguments at each point, as far as their parameters have values."""
        values: dict[str, Floats] = {}
        for key, argument in self.arguments.items():
            if not points.has(argument):
                continue
            x = values[key] = np.broadcast_to(points.evaluate(argument), points.count)
            good, wanted = x > 0, "positive"
            if key == "mu":
                good, wanted = abs(x) < 600, "between -600 and 600"
            elif key == "low" or (key == "rate" and self.distribution == "exponential"):
                good, wanted = x >= 0, "zero or more"
            elif key == "high" and "low" in values:
                good, wanted = x > values["low"], "more than low"
            elif key == "shape" and self.distribution == "erlang":
                good, wanted = good & (x == np.round(x)), "a whole number, 1 or more"
            for point in np.flatnonzero(~(good & np.isfinite(x))):
                raise ModelError(
                    f"clock {self.name!r}: {key} must be {wanted}, but is {x[point]:g}"
                    + points.describe(argument.names, int(point)),
                    ("clocks", self.name, key),
                )
        return values

    def laws(self, points: Points) -> list[Law]:
        """The distribution at each point. Points with equal arguments share one object."""
        if self.distribution == "general":
            raise Unsupported(
                f"clock {self.name!r} is general, so it has closed forms but no numbers; "
                "name a distribution for it",
                ("clocks", self.name),
            )
        if self.law:
            return [self.law] * points.count
        values = self.values(points)
        rows = list(zip(*(column.tolist() for column in values.values()), strict=True))
        made = {
            row: named_law(self.distribution, **dict(zip(values, row, strict=True)))
            for row in set(rows)
        }
        return [made[row] for row in rows]


def read_clock(name: str, declared: Any, scope: Scope) -> Clock:
    """Check a clock's declaration."""
    if not isinstance(declared, Mapping):
        return _read_law(name, declared, scope)
    law, place = dict(declared), ("clocks", name)
    paused = tuple(map(str, several(law.pop("paused_in", None) or (), (*place, "paused_in"))))
    calendar = law.pop("calendar", False)
    if calendar not in (True, False, None):
        raise ModelError(f"clock {name!r}: calendar must be true or false", (*place, "calendar"))
    frozen = list(law) == ["distribution"] and is_scipy(law["distribution"])
    clock = _read_law(name, law["distribution"] if frozen else law, scope)
    return replace(clock, paused_in=paused, calendar=bool(calendar))


def _read_law(name: str, declared: Any, scope: Scope) -> Clock:
    place, about = ("clocks", name), f"clock {name!r}"
    if is_scipy(declared):
        try:
            return Clock(name, "scipy", frozen=declared, law=Frozen(declared))
        except ModelError as error:
            raise ModelError(f"{about} {error}", place) from None
    if not isinstance(declared, Mapping) or "distribution" not in declared:
        raise ModelError(
            f"{about} needs a distribution ({listing(ARGUMENTS)}), or a frozen SciPy one", place
        )
    distribution = str(declared["distribution"]).lower()
    if distribution not in ARGUMENTS:
        message = unknown("distribution", distribution, ARGUMENTS)
        raise ModelError(f"{about}: {message}", (*place, "distribution"))
    choices = [choice.split() for choice in ARGUMENTS[distribution]]
    keys = set(declared) - {"distribution"}
    for choice in choices:
        if keys == set(choice):
            arguments = {key: scope.read(declared[key], about, (*place, key)) for key in choice}
            return Clock(name, distribution, arguments)
    known = [key for choice in choices for key in choice]
    takes = f"{distribution} takes " + ", or ".join(" and ".join(c) or "nothing" for c in choices)
    for key in keys - set(known):
        raise ModelError(
            f"{about}: {unknown('key', key, [*known, 'paused_in', 'calendar'])} ({takes})",
            (*place, key),
        )
    raise ModelError(f"{about}: {takes}, but has {listing(sorted(keys)) or 'nothing'}", place)
