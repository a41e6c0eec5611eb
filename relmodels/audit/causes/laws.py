"""Slips in the law of a clock. All follow from its record, so a new law needs nothing here."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, product
from typing import Any

from ...model import Clock, Points, System, listing, parse
from .rewriting import recounted, rewritten, unlike

_CONFUSED = "mean", "rate", "scale"
"""Arguments of which one is easily taken for another."""
_AS_EXPONENTIAL = {"rate": "rate", "scale": "mean", "theta": "rate"}
"""Arguments, and what each becomes if its law is taken as exponential."""


def other_laws(system: System, symbols: list[str]) -> Iterator[tuple[str, dict[str, Any], str]]:
    """What is said of each slip, the clocks that it replaces, and its key.

    Last come the slips that several clocks can share, each in all of those.
    """
    like: dict[str, dict[str, Any]] = defaultdict(dict)
    for name, clock in system.clocks.items():
        if clock.distribution == "scipy":
            continue
        old = clock.declaration()
        readings = [("mean", old.get("mean") or _mean(clock, system.scope.points()))]
        readings += [(key, old.get(argument)) for argument, key in _AS_EXPONENTIAL.items()]
        for key, value in readings:
            if value and clock.distribution != "exponential":
                law = {"distribution": "exponential", key: value}
                like["are taken as exponential"].setdefault(name, law)
                text = f"the time {name} is taken as exponential, with {key} {value}"
                yield text, {name: law}, ""
        accepted = " ".join(clock.record.given_by).split()
        for key in clock.arguments:
            value = old[key]
            # The inverse turns exp(-k*t^shape) into exp(-(k*t)^shape).
            readings = [("", value), ("1/", value if value.isidentifier() else f"({value})")]
            for other, (inverse, new) in product(_CONFUSED, readings):
                if key in _CONFUSED and other != key and other in accepted:
                    law = {k: v for k, v in old.items() if k != key} | {other: inverse + new}
                    like[f"have {inverse}{key} as their {other}"][name] = law
                    text = f"the time {name} has {other} {inverse}{new}, not {key} {value}"
                    yield text, {name: law}, ""
            near = ["1", str(int(value) - 1), str(int(value) + 1)] if value.isdecimal() else []
            for new in unlike(chain(near, rewritten(value, symbols), recounted(value)), [value]):
                law = old | {key: new}
                like[f"have {new.replace(value, key)} as their {key}"][name] = law
                yield f"the time {name} has {key} {new}, not {value}", {name: law}, f"{name} {key}"
        for key, said in (("paused_in", "is never paused"), ("calendar", "is not on the calendar")):
            if key in old:
                yield f"the clock {name} {said}", {name: old | {key: None}}, ""
    for said, laws in like.items():
        if len(laws) > 1:
            yield f"the times {listing(laws)} {said}", laws, ""


def _mean(clock: Clock, points: Points) -> str:
    """The mean of a law in the texts of its arguments; empty if it cannot be written."""
    formula, parts = clock.mean_formula(), {}
    for key, argument in clock.arguments.items():
        text = argument.text
        bare = key == formula or (len(parse(text).steps) == 1 and "/" not in text)
        parts[key] = text if bare else f"({text})"
    if "factor" in formula:  # an expression cannot write it, so take it at the stated values
        stated = {key: values[0] for key, values in clock.values(points).items()}
        try:
            parts["factor"] = f"{clock.record.factor(math, stated):.12g}"
        except (KeyError, OverflowError):
            return ""
    return re.sub(r"\w+", lambda word: parts.get(word[0], word[0]), formula)
