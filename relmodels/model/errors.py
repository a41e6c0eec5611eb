"""Errors that a user can mend, and the wording that they share."""

from collections.abc import Iterable
from difflib import get_close_matches
from itertools import islice

Place = tuple[str | int, ...]
"""A path of keys into a declaration, such as ``("transitions", 3, "rate")``."""


class ModelError(ValueError):
    """Bad input. The message names the cause; ``place`` is its path in the declaration."""

    def __init__(self, message: str, place: Place = ()) -> None:
        super().__init__(message)
        self.place = place


class Unused(ModelError):
    """A parameter or clock that nothing uses. ``place`` is its section and its name."""


class Unsupported(ModelError):
    """The model is valid but this method cannot treat it. The message names a way out."""


class NoClosedForm(Unsupported):
    """The model has numbers, but no closed form in the transforms of its clocks."""


def about(place: Place) -> str:
    """The part of a declaration in which a place lies, as messages name it.

    >>> about(("transitions", 3, "rate")), about(("clocks", "g", "mean")), about(("up",))
    ('transition 4', "clock 'g'", 'up')
    """
    if len(place) < 2:
        return listing(place)
    kind, key = str(place[0]).removesuffix("s"), place[1]
    return f"{kind} {key + 1}" if isinstance(key, int) else f"{kind} {key!r}"


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join names for a message, cutting a long list short."""
    head = [str(name) for name in islice(names, most + 1)]
    return ", ".join(head[:most]) + (", ..." if len(head) > most else "")


def unknown(kind: str, name: object, known: Iterable[str]) -> str:
    """Say that a name is unknown, and suggest a near miss.

    A near miss has a `difflib` ratio of 0.65 or more. Only the first 20,000 names are compared, and
    only 80 characters, so that the message is quick in a large model.

    >>> unknown("parameter", "lamda", ["lambda", "mu"])
    "unknown parameter 'lamda'; did you mean 'lambda'?"
    """
    choices = {choice.casefold(): choice for choice in islice(known, 20_000)}
    text = str(name)[:80]
    near = get_close_matches(text.casefold(), choices, n=1, cutoff=0.65)
    if near:
        return f"unknown {kind} {text!r}; did you mean {choices[near[0]]!r}?"
    return f"unknown {kind} {text!r} (known: {listing(choices.values()) or 'none'})"
