"""Sliders for any model, with its measures and a curve. They run in the page.

The closed forms travel there as a list of arithmetic steps, which ``assets/explorer.js``
interprets. They are data, so no name in a model can become code. The closed forms hold only while
the same rates are positive as at the defaults, so a slider is kept to that range.
"""

import html
import json
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from importlib.resources import files
from typing import Any, NamedTuple

import sympy

from ..check.verdict import CUT_OFF, Record
from ..model import ModelError, System, Unsupported, Values, positions, resolve
from ..solve.symbolic import Derivation
from ..solve.symbolic.weights import SymbolicWeights
from ..study.design import is_valid
from ..typeset.table import grouped
from ..typeset.words import greek, point, scripted

MAX_STEPS = 20_000
"""The script goes through them all at each point of a curve, whenever a slider moves."""
_MOST_PRESETS = 30
_FEW = 14
"""The most states of a member that an explorer offers beside the family's own."""


class _Dot(NamedTuple):
    """A printed value: the number of its measure, its height and its point."""

    measure: int
    height: float
    at: dict[str, float]


@dataclass(frozen=True)
class Explorer:
    """An explorer, with its style and its script. ``spec`` is the data that the script reads."""

    spec: Mapping[str, Any]

    def __repr__(self) -> str:
        return "<explorer>"

    def _repr_html_(self) -> str:
        style, script = (
            (files(__package__) / f"assets/explorer.{kind}").read_text(encoding="utf-8")
            for kind in ("css", "js")
        )
        data = html.escape(
            json.dumps(self.spec, separators=(",", ":"), allow_nan=False), quote=False
        ).replace("'", "&#39;")
        attributes = (
            "class='rm-explorer mathjax_ignore' role='group' aria-label='Explorer' "
            "data-lm-suppress-shortcuts='true'"  # or JupyterLab takes the key Enter for itself
        )
        return (
            f"<style>{style}</style><div {attributes} data-spec='{data}'>"
            f"The explorer needs JavaScript.</div><script>{script}</script>"
        )


def explorer(
    model: System | Mapping[int, System],
    printed: Iterable[Record] = (),
    *,
    x: str | None = None,
    y: str | None = None,
    variable: str = "N",
    measures: Mapping[str, str] | None = None,
) -> Explorer:
    """Sliders for a model's parameters, with its measures and a curve of ``y`` against ``x``.

    ``model`` may map the values of a whole-number ``variable`` to models with the same parameters
    and measures. A family gets that choice for one of its sizes, by default the first.
    ``printed`` values are drawn wherever the sliders stand at their parameters. ``measures``
    chooses the measures to show, and gives each its label.
    """
    if not isinstance(model, Mapping):
        whole = [name for name in model.sizes if model.is_whole(name)]
        if whole:
            variable = variable if variable in whole else whole[0]
            model = _members(model, variable)
    variants, choice = (model, variable) if isinstance(model, Mapping) else ({0: model}, None)
    first = next(iter(variants.values()))
    parameters = first.points().fixed
    if lacking := [name for name in first.parameters if name not in parameters]:
        raise ModelError(f"no value for parameter {lacking[0]!r}")
    candidates = {name: value for name, value in parameters.items() if name not in first.sizes}
    free = [name for name, value in candidates.items() if _movable(first, name, float(value))]
    if not free:
        raise Unsupported("the model has no parameter that a slider could move")
    fixed = {name: value for name, value in candidates.items() if name not in free}
    steady = [name for name in first.measures if not first.measures.of_time(name)]
    labels = {resolve(k, steady, "measure"): label for k, label in (measures or {}).items()}
    shown = list(labels) or steady
    dots = list(_dots(printed, shown, {*free, choice}, parameters))
    axis = free.index(resolve(x, free, "parameter")) if x else 0
    plotted = next((name for name in ("profit", "availability") if name in shown), shown[0])
    return Explorer(
        {
            "parameters": [_slider(first, name, float(parameters[name])) for name in free],
            "measures": shown,
            "labels": list(labels.values()) or shown,
            "variable": choice,
            "variants": [
                {"level": level, **_program(each, free, fixed, shown)}
                for level, each in variants.items()
            ],
            "printed": [list(dot) for _, dot in dots],
            "presets": list(_presets(grouped(dots), free, variable))[:_MOST_PRESETS],
            "x": axis,
            "y": shown.index(resolve(y or plotted, shown, "measure")),
        }
    )


def _members(system: System, size: str) -> dict[int, System]:
    """A family's own member, and those of the next five sizes that are small and valid."""
    own = int(system.parameters[size] or 0)
    found = {own: system}
    for level in range(own + 1, own + 6):
        if len(system.states) <= _FEW and is_valid(system, {size: level}):
            member = system.member({size: level})
            if len(member.states) <= _FEW:
                found[level] = member
    return found


def _positive(system: System, setting: Values) -> bytes | None:
    """Which rates are positive at a setting, or None if the setting is not valid."""
    if is_valid(system, setting):
        return (system.check(system.points(setting)) > 0).tobytes()
    return None


def _movable(system: System, name: str, value: float) -> bool:
    """Whether a parameter can move a little by itself, with no rate at zero on the way.

    It tries 0.07% less and more, with 0.001 in the place of 0. One of the two may be invalid.
    """
    nearby = {_positive(system, {name: (value or 0.001) * k}) for k in (0.9993, 1.0007)}
    return nearby - {None} == {_positive(system, {})}


def _slider(system: System, name: str, value: float) -> dict[str, Any]:
    """A slider, whose ``span`` is its two ends and its step.

    The step is the power of ten of which 16 to 160 make the default. The slider runs up to four
    times the default, and down to a tenth of it, or to 0 if no rate or clock depends on it. An end
    that is out of the closed forms' range is drawn in by bisection on the number of steps.
    """
    step = 10.0 ** math.floor(math.log10(abs(value) or 1) - 1.2)
    usual = _positive(system, {})

    def within(count: int) -> bool:
        return _positive(system, {name: _multiple(count, step)}) == usual

    def farthest(outer: int) -> int:
        inner = round(value / step)
        while abs(outer - inner) > 1 and not within(outer):
            middle = (inner + outer) // 2
            inner, outer = (middle, outer) if within(middle) else (inner, middle)
        return outer if within(outer) else inner

    if value > 0:
        is_rate = any(name in expression.names for expression in system.dynamics)
        low, high = round(value / step / 10) if is_rate else 0, round(4 * value / step)
        span = [_multiple(count, step) for count in (farthest(low), farthest(high), 1)]
    else:
        span = [4 * value, max(-4 * value, 100 * step), step]
    return {"name": name, "label": scripted(greek(name)), "value": value, "span": span}


def _multiple(count: int, step: float) -> float:
    """A multiple of a power of ten, without the rounding error that a slider's field would show."""
    return float(f"{count * step:.12g}")


def _dots(
    printed: Iterable[Record], measures: list[str], movable: set[str | None], defaults: Values
) -> Iterator[tuple[str, _Dot]]:
    """Each printed value that the sliders can reach, after its item. A cut-off has height 0."""
    for record in printed:
        quantity, height, at = record.quantity, float(record.published), dict(record.parameters)
        if (cut := CUT_OFF.fullmatch(quantity)) and cut["right"] == "0":
            at[cut["parameter"]] = height
            quantity, height = cut["left"], 0.0
        reached = all(k in movable or v == defaults.get(k) for k, v in at.items())
        if quantity in measures and math.isfinite(height) and reached:
            item = "the table" if record.item.startswith("line ") else record.item
            at = {k: float(v) for k, v in at.items() if k in movable}
            yield item, _Dot(measures.index(quantity), height, at)


def _presets(
    dots: Mapping[str, list[_Dot]], free: list[str], variable: str
) -> Iterator[dict[str, Any]]:
    """A setting of the sliders for each printed curve.

    In each table or figure the parameter with the most values is the axis, and the others that
    vary tell the curves apart. The axis spans the printed values, with room about them if they
    are three or fewer. Its step is the power of ten of which 32 to 320 make that range, and its
    ends are rounded outwards to a step, unless they are within 1e-9 of one.
    """
    for item, own in dots.items():
        counts = {name: len({dot.at.get(name) for dot in own}) for name in own[0].at}
        # A cut-off's own parameter was added last, and wins a tie.
        axes = [name for name in reversed(counts) if name != variable]
        if not axes:
            continue
        x = max(axes, key=counts.__getitem__)
        others = [name for name, count in counts.items() if count > 1 and name != x]
        along = {dot.at[x] for dot in own if x in dot.at}
        low, high = min(along), max(along)
        if len(along) <= 3:
            low, high = low / 2, high * 1.5
        step = 10.0 ** math.floor(math.log10((high - low) or 1) - 1.5)
        ends = math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9), 1
        ranges = {x: [_multiple(count, step) for count in ends]} if low < high else {}
        curves = grouped((point({k: dot.at[k] for k in others if k in dot.at}), dot) for dot in own)
        for setting, curve in curves.items():
            label = ": ".join(filter(None, (item, setting)))
            dot = max(curve, key=lambda dot: len(dot.at))  # the one that sets the most sliders
            yield {
                "label": label,
                "values": dot.at,
                "x": free.index(x),
                "y": dot.measure,
                "ranges": ranges,
            }


def _program(system: System, free: list[str], fixed: Values, names: list[str]) -> dict[str, Any]:
    """The steps, the step that gives each measure, and the rules that a valid point obeys.

    A step is a number ("n"), a parameter ("p"), or an operation on earlier steps, which it names
    by their positions. Equal steps are shared.
    """
    steps: dict[tuple[Any, ...], int] = {}

    def add(*step: Any) -> int:
        if len(steps) > MAX_STEPS:
            raise Unsupported("the closed forms are too long for a panel")
        return steps.setdefault(step, len(steps))

    def step_of(form: sympy.Expr) -> int:
        if form.is_Symbol and form.name in free:
            return add("p", free.index(form.name))
        if form.is_number:
            value = float(form) if form.is_comparable else math.nan
            infinite = {sympy.oo: "Infinity", -sympy.oo: "-Infinity"}
            return add("n", value if math.isfinite(value) else infinite.get(form, "NaN"))
        if sign := {sympy.Add: "+", sympy.Mul: "*", sympy.Pow: "^"}.get(form.func):
            return reduce(lambda a, b: add(sign, a, b), map(step_of, form.args))
        if form.func in (sympy.exp, sympy.log):
            return add(form.func.__name__, step_of(form.args[0]))
        raise Unsupported("the closed forms hold a transform that has no elementary formula")

    forms = Derivation(system, fixed)
    measures = [step_of(forms[name]) for name in names]
    rules = [
        [message, step_of(form), strict]
        for form, (message, strict) in _rules(forms.weights).items()
        if not form.is_number
    ]
    return {"steps": list(steps), "measures": measures, "rules": rules}


def _rules(weights: SymbolicWeights) -> dict[sympy.Expr, tuple[str, bool]]:
    """Each formula that must not be negative, with its message and whether 0 is refused too."""
    system = weights.system
    rules = {
        weight: (f"{greek(expression.text)} must be positive", True)
        for expression, weight in zip(system.weights.expressions, weights.distinct, strict=True)
    }
    for clock in system.clocks.values():
        if clock.distribution.startswith("scipy"):
            continue
        given = weights.transform(clock.name).arguments
        for key, value in given.items():
            if key != "mu":  # that of a lognormal law may have either sign
                above = value - given["low"] if key == "high" else value
                message = f"the {key} of clock {clock.name} is too small"
                rules[above] = message, key not in ("low", "location")
    if system.discrete:
        for source, leaving in positions(system.source).items():
            message = f"the probabilities of leaving {system.states[source]} would pass 1"
            rules.setdefault(1 - sum(weights.of(leaving)), (message, False))
    return rules
