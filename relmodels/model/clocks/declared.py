"""Clocks: named times with a general distribution, whose arguments are expressions.

What is particular to a named law is in its record, in `laws`.
"""

import re
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ...typeset.letters import normal
from ..errors import ModelError, Unsupported, about, listing, unknown
from ..expressions.expression import Expression
from ..graph import Graph
from ..names import several
from ..scope import Scope
from ..transitions import DEFAULTS
from ..values import Floats, Mask, Points
from .frozen import PREFIX, Frozen, by_name, family, is_scipy, shapes
from .laws import LAWS, Bound, Law, Named, Parametrisation, Shifted
from .verified import Verified

_LOCATION = Bound(
    "location mean", "from 0 to less than the mean", lambda x, mean: (x >= 0) & (x < mean)
)
_INFINITE = {"inf": "inf", ".inf": "inf", "-inf": "-inf", "-.inf": "-inf"}
"""How a file may write an infinite argument of a SciPy law."""


@dataclass(frozen=True, eq=False)
class Clock:
    """A distribution by name. One that came ``frozen`` from SciPy and has no name is ``scipy``."""

    name: str
    distribution: str
    arguments: Mapping[str, Expression]
    frozen: Any
    law: Law | None
    """The law of ``frozen``."""
    paused_in: tuple[str, ...] | str
    """Some states, or a condition."""
    calendar: bool

    @property
    def record(self) -> type[Named]:
        """That of its law. A law of SciPy's has the empty one."""
        return LAWS.get(self.distribution, Named)

    @property
    def parametrisation(self) -> Parametrisation:
        keys = " ".join(key for key in self.arguments if key != "location")
        return self.record.given_by.get(keys, Parametrisation(""))

    def mean_formula(self) -> str:
        """The mean of the whole time in the names of the arguments, if the record has it."""
        mean = self.parametrisation.mean
        shifted = "location" in self.arguments and mean not in ("", "mean")
        return f"{mean} + location" if shifted else mean

    def unshifted(self, given: Mapping[str, Any]) -> Named:
        """The law of the time after its location, from floats or from SymPy's expressions."""
        own = dict(given)
        location = own.pop("location", 0)
        if "mean" in own:
            own["mean"] -= location
        return self.record(*self.parametrisation.fields(*own.values()))

    def declaration(self) -> Any:
        """The clock as the constructor of a model takes it."""
        texts: dict[str, Any] = {key: argument.text for key, argument in self.arguments.items()}
        if paused := self.paused_in:
            texts["paused_in"] = paused if isinstance(paused, str) else list(paused)
        if self.calendar:
            texts["calendar"] = True
        if self.distribution != "scipy":
            return {"distribution": self.distribution, **texts}
        return {"distribution": self.frozen, **texts} if texts else self.frozen

    def values(self, points: Points) -> dict[str, Floats]:
        """The checked arguments at each point, as far as their parameters have values."""
        values = {
            key: np.broadcast_to(points.evaluate(argument), points.count)
            for key, argument in self.arguments.items()
            if points.has(argument)
        }
        if not self.distribution.startswith(PREFIX):
            for key in values:
                self._check_argument(key, values, points)
        elif len(values) == len(self.arguments):
            self._check_support(values, points)
        return values

    def _check_argument(self, key: str, values: Mapping[str, Floats], points: Points) -> None:
        x = values[key]
        good, wanted = x > 0, "positive"
        if key in (*self.record.may_be_zero, "location"):
            good, wanted = x >= 0, "zero or more"
        for bound in (*self.record.bounds, _LOCATION):
            keys = bound.arguments.split()
            if keys[0] == key and values.keys() >= set(keys):
                good, wanted = bound.test(*map(values.get, keys)), bound.wanted
        good = good & np.isfinite(x)
        if not good.all():
            point = int(good.argmin())
            raise ModelError(
                f"clock {self.name!r}: {key} must be {wanted}, but is {x[point]:g}"
                + points.describe(self.arguments[key].names, point),
                ("clocks", self.name, key),
            )

    def _check_support(self, values: Mapping[str, Floats], points: Points) -> None:
        with np.errstate(all="ignore"):
            low = np.broadcast_to(family(self.distribution).support(**values)[0], points.count)
        good = low >= -1e-12 * values.get("scale", 1)  # a law cut at 0 may miss it by rounding
        if not good.all():
            point = int(good.argmin())
            fault = "has invalid arguments" if np.isnan(low[point]) else f"starts at {low[point]:g}"
            names = [name for argument in self.arguments.values() for name in argument.names]
            raise ModelError(
                f"clock {self.name!r} must be one distribution on [0, inf), but {fault}"
                + points.describe(names, point),
                ("clocks", self.name),
            )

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
        columns = [column.tolist() for column in values.values()]
        rows = list(zip(*columns, strict=True)) or [()] * points.count
        made = {row: self._law(dict(zip(values, row, strict=True))) for row in set(rows)}
        return [made[row] for row in rows]

    def _law(self, given: dict[str, float]) -> Law:
        if self.distribution.startswith(PREFIX):
            return _scipy_law(self.name, family(self.distribution)(**given))
        chosen = self.parametrisation
        if chosen.when and chosen.when(**given):
            warnings.warn(f"clock {self.name!r} {chosen.note}", stacklevel=2)
        law, shift = self.unshifted(given), given.get("location")
        return Shifted(law, shift, law.low + shift, law.high + shift) if shift else law


def _scipy_law(name: str, given: Any) -> Law:
    """The tails of a discrete law need no verifying: its masses are listed and added up."""
    try:
        frozen = Frozen(given)
        return frozen if frozen.discrete else Verified(frozen)
    except ModelError as error:
        raise ModelError(f"clock {name!r} {error}", ("clocks", name)) from None


def read_clock(name: str, declared: Any, scope: Scope) -> Clock:
    """Check a clock's declaration."""
    if not isinstance(declared, Mapping):
        declared = {"distribution": declared} if is_scipy(declared) else {}
    given, place = dict(declared), ("clocks", name)
    paused = given.pop("paused_in", None) or ()
    if not isinstance(paused, str):
        paused = tuple(map(str, several(paused, (*place, "paused_in"))))
    calendar = given.pop("calendar", False)
    if calendar not in (True, False, None):
        raise ModelError(f"clock {name!r}: calendar must be true or false", (*place, "calendar"))
    frozen = law = None
    if list(given) == ["distribution"] and is_scipy(given["distribution"]):
        frozen = given["distribution"]
        law, given = _scipy_law(name, frozen), by_name(frozen)
    distribution, arguments = ("scipy", {}) if law and not given else _read_law(name, given, scope)
    clock = Clock(name, distribution, arguments, frozen, law, paused, bool(calendar))
    chosen = clock.parametrisation
    if chosen.note and not chosen.when:
        warnings.warn(f"clock {name!r} {chosen.note}", stacklevel=1)
    return clock


def _read_law(name: str, given: dict[str, Any], scope: Scope) -> tuple[str, dict[str, Expression]]:
    """The name of the distribution, and its arguments in the order of its record."""
    place = "clocks", name
    if "distribution" not in given:
        names = listing(LAWS, len(LAWS))
        raise ModelError(f"{about(place)} needs a distribution ({names}), or a SciPy one", place)
    distribution = re.sub("[ -]", "_", str(given.pop("distribution")).lower())
    if record := LAWS.get(distribution):
        choices, optional = [choice.split() for choice in record.given_by], record.optional
    elif found := family(distribution):
        distribution, choices, optional = PREFIX + found.name, [shapes(found)], ("loc", "scale")
        if "location" in given and "loc" not in given:
            given["loc"] = given.pop("location")
    else:
        message = unknown("distribution", distribution, LAWS)
        raise ModelError(
            f"{about(place)}: {message} (or name a continuous law of scipy.stats)",
            (*place, "distribution"),
        )
    keys = given.keys() - optional
    choice = next((choice for choice in choices if keys == set(choice)), None)
    if choice is None:
        known = [*(key for choice in choices for key in choice), *optional, "paused_in", "calendar"]
        takes = f"{distribution} takes " + ", or ".join(
            " and ".join(c) or "nothing" for c in choices
        )
        for key in given:
            if key not in known:
                raise ModelError(
                    f"{about(place)}: {unknown('key', key, known)} ({takes})", (*place, key)
                )
        raise ModelError(
            f"{about(place)}: {takes}, but has {listing(sorted(keys)) or 'nothing'}", place
        )

    def read(key: str) -> Expression:
        if not record and (text := _INFINITE.get(str(given[key]))):
            # A number of an expression is a fraction, and this one is infinite as a float.
            return Expression(text, (("number", Fraction(text.replace("inf", "1e400"))),))
        return scope.read(given[key], (*place, key))

    arguments = {key: read(key) for key in (*choice, *optional) if key in given}
    if distribution == "exponential" and "location" in arguments:  # it then has an age
        return "gamma", {"shape": scope.read(1)} | arguments
    return distribution, arguments


def timetable(graph: Graph, clocks: Mapping[str, Clock]) -> Mask:
    """Where each general clock is paused: a row per state, and a column per clock.

    A calendar clock fires in every state. Where that moves nothing it gets a loop, which is added
    to the ``graph`` after the declared transitions.
    """
    paused = np.zeros((len(graph.states), len(clocks)), bool)
    for number, (name, clock) in enumerate(clocks.items()):
        if not (clock.paused_in or clock.calendar):
            continue
        still = graph.mask(clock.paused_in, ("clocks", name, "paused_in"))
        declared = np.array([normal(str(c or "")) == name for c in graph.fields["clock"]])
        fires = declared[graph.rule]
        wrong = fires & still[graph.source]
        if wrong.any():
            k = int(wrong.argmax())
            raise ModelError(
                f"{graph.label(k)} fires on clock {name!r}, which is paused in that state",
                graph.place(k, "clock"),
            )
        if clock.distribution == "exponential":
            continue
        paused[:, number] = still
        if not (clock.calendar and declared.any()):
            continue
        idle = np.setdiff1d(np.flatnonzero(~still), graph.source[fires])
        if idle.size:
            graph.source, graph.target = np.r_[graph.source, idle], np.r_[graph.target, idle]
            graph.rule = np.r_[graph.rule, np.full(len(idle), len(declared))]
            loop = DEFAULTS | {"clock": name}
            graph.fields = {key: [*graph.fields[key], loop[key]] for key in loop}
    return paused
