"""A family of systems: its states are the values of variables, and rules move between them."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..errors import ModelError, Place, about
from ..expressions.conditions import UNDEFINED, Condition, parse_condition
from ..expressions.expression import Expression
from ..expressions.rows import among, is_whole, parts_of, values_of
from ..graph import Graph
from ..names import check_keys, resolve, several
from ..scope import Scope
from ..transitions import DEFAULTS
from ..values import Mask
from .reach import Box, Columns, Move, Rule, reachable

_BOUNDS = ("min", "max", "initial")
_LARGEST = 10**15
"""Values of variables are held in floats, which are exact up to 2^53, or about 9e15."""
_NEARLY = 1e-9
"""A value this near to a whole number, in proportion, is worked out again to see if it is one."""


class Variables(Graph):
    """The graph of one member. It reads every part of the declaration that names a variable.

    ``sizes`` collects the parameters that those parts rest on, with their values. ``columns`` has
    the values of each variable, state by state. Transitions are in the order of their source, and
    then of their rule.
    """

    def __init__(self, transitions: Any, initial: Any, scope: Scope) -> None:
        self._scope = scope
        self.sizes: dict[str, Any] = {}
        self.conditions: dict[Place, Condition] = {}
        """Each condition that stands for a list of states, by its path in the declaration."""
        if not scope.variables:
            raise ModelError("variables names no variable", ("variables",))
        self.bounds: dict[str, dict[str, Expression]] = {name: {} for name in scope.variables}
        """The ``min``, ``max`` and ``initial`` of each variable."""
        low, high, first = {}, {}, {}
        for name in self.bounds:
            low[name], high[name], first[name] = self._range(name)
        self._box = box = Box(low, high)
        self.items = several(transitions, ("transitions",))
        """The rules as they were declared."""
        self.rules = [self._rule(item, ("transitions", k)) for k, item in enumerate(self.items)]
        self.fields = {
            key: [item.get(key, blank) for item in self.items] for key, blank in DEFAULTS.items()
        }
        self._form = ",".join(f"{name}=%d" for name in low)
        self.first = self._form % tuple(first.values())
        """The state that the variables' own ``initial`` values make."""
        keys = reachable(box, self._starts(initial), self._moves, self.rules, self.sizes)
        self.columns = box.columns(keys)
        rows = zip(*(c.astype(np.int64).tolist() for c in self.columns.values()), strict=True)
        self.states, self.descriptions = tuple(map(self._form.__mod__, rows)), {}
        source, target, rule = box.transitions(
            keys, self.columns, partial(self._moves, strict=True)
        )
        order = np.argsort(source, kind="stable")
        self.source, self.rule = source[order], rule[order]
        self.target = keys.searchsorted(target)[order]

    def read(self, source: object, place: Place, decides: bool = False) -> Expression:
        """An expression that may name variables. If it ``decides`` states, it names sizes only."""
        expression = self._scope.read(source, place, variables=self.bounds)
        for name in expression.names if decides else self._counts(expression):
            if name not in self.bounds:
                self.sizes[name] = self._scope.defaults[name]
                if self.sizes[name] is None:
                    message = f"parameter {name!r} decides the states, so it needs a value"
                    raise ModelError(message, ("parameters", name))
        return expression

    def _counts(self, expression: Expression) -> Iterator[str]:
        """Whole parameters that are held against a variable, as in ``min(down, crew)``."""
        whole = [k for k, v in self._scope.defaults.items() if v is not None and v % 1 == 0]
        for span in parts_of(expression):
            if expression.steps[span.stop - 1] in (("binary", "min"), ("binary", "max")):
                part = Expression("", expression.steps[span])
                sums = is_whole(part, {*whole, *self.bounds}) and ("binary", "*") not in part.steps
                if sums and self.bounds.keys() & part.names:
                    yield from part.names

    def _range(self, name: str) -> Iterator[int]:
        """Read the bounds of a variable, and give their values."""
        declared = self._scope.variables[name]
        place = "variables", name
        if name in self._scope.declared:
            raise ModelError(f"{name!r} names both a parameter and a variable", place)
        if name.lower() in ("and", "or", "not", "true", "false"):
            raise ModelError(f"{name!r} is a word of conditions; rename the variable", place)
        if isinstance(declared, Mapping):
            check_keys(declared, _BOUNDS, place)
        if not isinstance(declared, Mapping) or "max" not in declared:
            raise ModelError(f"{about(place)} needs a greatest value, as in {{max: N}}", place)
        for key in _BOUNDS:
            where = (*place, key)
            bound = self.bounds[name][key] = self.read(declared.get(key, 0), where, True)
            if self.bounds.keys() & bound.names:
                raise ModelError(f"{about(place)}: its {key} cannot depend on a variable", where)
            value = float(self._whole(bound, {}))
            if not (abs(value) <= _LARGEST and value % 1 == 0):
                raise ModelError(
                    f"{about(place)}: its {key} must be a whole number of at most 15 digits, "
                    f"but {bound.text} is {value:.15g}",
                    where,
                )
            yield int(value)

    def _whole(self, expression: Expression, columns: Columns) -> Any:
        """Its values, made whole where only rounding keeps them from it, as in ``0.1*30``."""
        found = values_of(expression, self.sizes, columns)
        near = np.round(found)
        with np.errstate(invalid="ignore"):
            if not ((found != near) & (abs(found - near) < _NEARLY * abs(near))).any():
                return found
        gap = expression.joined("-", Expression("", (("name", "#"),)))
        off = values_of(gap, self.sizes, columns | {"#": np.atleast_1d(near)})
        return np.where(off.reshape(near.shape) == 0, near, found)

    def _condition(self, source: object, place: Place) -> Condition:
        try:
            return parse_condition(str(source), lambda side: self.read(side, (), True))
        except ModelError as error:
            raise ModelError(f"{about(place)}: {error}", error.place or place) from None

    def _rule(self, item: Any, place: Place) -> Rule:
        if not isinstance(item, Mapping) or "from" in item or "to" in item:
            raise ModelError(
                f"{about(place)}: with variables, a transition has when and set", place
            )
        check_keys(item, ("when", "set", *DEFAULTS), place)
        if not isinstance(item.get("set"), Mapping):
            raise ModelError(
                f"{about(place)} needs a set, as in set: {{down: down + 1}}", (*place, "set")
            )
        assigns = {}
        for name, value in item["set"].items():
            where = (*place, "set", name)
            variable = resolve(name, self.bounds, "variable", where)
            if variable in assigns:
                raise ModelError(f"{about(place)} sets {variable!r} twice", where)
            assigns[variable] = self.read(value, where, True)
        return Rule(self._condition(item.get("when", True), (*place, "when")), assigns)

    def _starts(self, initial: Any) -> Columns:
        """The variables of the states at time 0, from their names."""
        given = [] if initial is None else initial if hasattr(initial, "items") else [initial]
        rows = []
        for state in [*map(str, given)] or [self.first]:
            if not (found := re.fullmatch(self._form.replace("%d", r"(-?\d{1,16})"), state)):
                form = self._form.replace("%d", "0")
                raise ModelError(
                    f"initial: write a state as {form}, not {state!r:.60}", ("initial",)
                )
            rows.append([*map(int, found.groups())])
        starts = dict(zip(self.bounds, np.array(rows, float).T, strict=True))
        for name, values in starts.items():
            if (outside := values[~self._box.holds(name, values)]).size:
                raise ModelError(
                    f"variable {name!r} starts at {outside[0]:.0f}, outside its range "
                    f"{self._box.low[name]} to {self._box.high[name]}",
                    ("initial",) if len(given) else ("variables", name, "initial"),
                )
        return starts

    def _moves(self, columns: Columns, strict: bool = False) -> Iterator[Move]:
        """Each rule on some states. A new value that is not whole is NaN.

        Only ``strict`` refuses a fault, since a candidate may turn out not to be a state.
        """
        for number, (when, assigns) in enumerate(self.rules):
            place = "transitions", number
            source = np.flatnonzero(self._holds(when, columns, (*place, "when"), strict))
            new = {}
            for name, expression in assigns.items():
                used = among(columns, expression, source)
                value = np.broadcast_to(self._whole(expression, used), len(source))
                new[name] = np.where(value == np.round(value), value, np.nan)
                if strict and not (valid := self._box.holds(name, new[name])).all():
                    k = valid.argmin()
                    raise ModelError(
                        f"{about(place)} sets {name} to {value[k]:.15g} in state "
                        f"{self.states[source[k]]}, but {name} is a whole number from "
                        f"{self._box.low[name]} to {self._box.high[name]}; rule that out with when",
                        (*place, "set", name),
                    )
            yield source, new

    def _holds(self, condition: Condition, columns: Columns, place: Place, strict: bool) -> Mask:
        """Where a condition is true. If ``strict``, it must be defined in every state."""
        count = max(map(len, columns.values()))
        truth = np.broadcast_to(condition.truth(self.sizes, columns), count)
        if strict and UNDEFINED in truth:
            state = self.states[np.argmax(truth == UNDEFINED)]
            raise ModelError(f"{about(place)}: the condition is undefined in state {state}", place)
        return truth == 1

    def rule_label(self, rule: int) -> str:
        return f"transition {rule + 1}"

    def mask(self, states: Any, place: Place) -> Mask:
        """True at some states, or wherever a condition holds."""
        if not isinstance(states, str | bool):
            return super().mask(states, place)
        condition = self.conditions[place] = self._condition(states, place)
        return self._holds(condition, self.columns, place, True)


def as_typed(part: Any) -> Any:
    """A copy of part of a declaration that is the same whether it came from a file or not."""
    if isinstance(part, Mapping):
        kept = ((k, v) for k, v in part.items() if v is not None and (k != "restart" or v))
        return {str(k): v if k == "restart" else as_typed(v) for k, v in kept}
    if isinstance(part, list | tuple):
        return [as_typed(item) for item in part]
    text = str(part).strip()
    return int(text) if re.fullmatch("0|[1-9][0-9]{0,14}", text) else text
