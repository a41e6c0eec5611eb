"""Transitions, one by one as they are declared and in columns as the solvers read them."""

import warnings
from collections.abc import Iterable, Mapping
from numbers import Real
from operator import attrgetter
from typing import Any, NamedTuple, Self

import numpy as np

from .errors import ModelError, Place, about
from .names import check_keys, several
from .values import Indices


class _Move(NamedTuple):
    """The fields of a `Transition` that are part of its tuple."""

    source: str
    target: str
    rate: Any = None
    probability: Any = None
    clock: str | None = None
    restart: bool = False


DEFAULTS = _Move._field_defaults | {"event": None}
"""The fields of a transition after its two ends."""
KEYS = ("from", "to", *DEFAULTS)


class Transition(_Move):
    """A move: at a ``rate``, with a ``probability`` per step, or on a ``clock``.

    Transitions that leave one state on one clock share it out by ``probability``. With
    ``restart``, every clock starts afresh in the target. A measure can count its ``event``.

    A plain tuple ``(source, target, value)`` and a mapping with the keys of the model file
    (``from``, ``to``, ``rate`` ...) are accepted wherever a transition is.
    """

    event: str | None = None  # no part of the tuple, which programs unpack into six names

    def __new__(
        cls,
        source: str,
        target: str,
        rate: Any = None,
        probability: Any = None,
        clock: str | None = None,
        restart: bool = False,
        event: str | None = None,
    ) -> Self:
        self = tuple.__new__(cls, (source, target, rate, probability, clock, restart))
        if event is not None:
            self.event = event
        return self

    def _replace(self, **changes: Any) -> Self:
        fields: dict[str, Any] = {**self._asdict(), "event": self.event, **changes}
        return type(self)(**fields)

    def __eq__(self, other: object) -> bool:
        return tuple.__eq__(self, other) is True and self.event == getattr(other, "event", None)

    __ne__ = object.__ne__  # the opposite of __eq__; a tuple's own would ignore the event
    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        text = super().__repr__()
        return text if self.event is None else f"{text[:-1]}, event={self.event!r})"

    def weight(self) -> str:
        """What drives the transition, as a label."""
        clock = None if self.clock is None else f"{self.clock}(t)"
        parts = [str(part) for part in (self.rate, self.probability, clock) if part is not None]
        if len(parts) > 1 and ("+" in parts[0] or "-" in parts[0]):
            parts[0] = f"({parts[0]})"
        return "*".join(parts) + (", restart" if self.restart else "")

    def declaration(self) -> dict[str, Any]:
        """The transition under the keys of the model file."""
        pairs = zip(KEYS, (*self, self.event), strict=True)
        return {key: value for key, value in pairs if value is not None and value is not False}


class Numbered(NamedTuple):
    """Transitions whose ends are the numbers of their states.

    Looking names up is most of the cost of building a large model, and this spares it. A weight is
    a rate or a probability, or a dict with the other keys of a transition.
    """

    source: Indices
    target: Indices
    weights: list[Any]


def as_columns(items: Iterable[Any], discrete: bool) -> dict[str, Any]:
    """One list per field of `Transition`, from any mix of the accepted forms."""
    if isinstance(items, Numbered):
        if dict in set(map(type, items.weights)):
            moves = (
                {"from": 0, "to": 0, **w} if type(w) is dict else (0, 0, w) for w in items.weights
            )
            columns = as_columns(moves, discrete)
        else:
            columns = {k: [blank] * len(items.weights) for k, blank in DEFAULTS.items()}
            columns["probability" if discrete else "rate"] = items.weights
        return columns | {"source": items.source, "target": items.target}
    listed = several(items, ("transitions",))
    if _is_matrix(listed):
        advice = "; for a matrix, use Model.from_matrix"
        if len(listed) != 3 or not isinstance(listed[0], list | tuple):
            raise ModelError(f"transitions must be a list of moves{advice}", ("transitions",))
        warnings.warn(f"the rows were read as (source, target, value){advice}", stacklevel=5)
    rows = [_as_transition(row, ("transitions", k), discrete) for k, row in enumerate(listed)]
    return {name: [*map(attrgetter(name), rows)] for name in ("source", "target", *DEFAULTS)}


def _is_matrix(rows: list[Any]) -> bool:
    """Whether the items are the rows of a square of numbers, as of a generator or a step.

    Three rows of three may also be moves (source, target, value). They count as a matrix if their
    ends cannot be the numbers of states, their diagonal is empty, or they each sum to 1.
    """
    if not rows or not all(
        isinstance(r, list | tuple | np.ndarray) and len(r) == len(rows) for r in rows
    ):
        return False
    if not all(isinstance(entry, Real) for row in rows for entry in row):
        return False
    table = np.array(rows, float)
    if (
        len(rows) != 3
        or isinstance(rows[0], np.ndarray)
        or (table < 0).any()
        or (table[:, :2] % 1).any()
    ):
        return True
    return bool(not table.diagonal().any() or (table.sum(axis=1) == 1).all())


def _as_transition(item: Any, place: Place, discrete: bool) -> Transition:
    if isinstance(item, Transition):
        return item
    if isinstance(item, tuple | list) and len(item) == 3:
        source, target, value = item
        return Transition(source, target, None, value) if discrete else Transition(*item)
    if not isinstance(item, Mapping):
        raise ModelError(
            f"{about(place)} must be a Transition, a mapping or (source, target, value), "
            f"not {item!r:.60}",
            place,
        )
    check_keys(item, KEYS, place)
    for key in KEYS[:2]:
        if item.get(key) is None:
            raise ModelError(f"{about(place)} has no {key!r}", place)
    return Transition(item["from"], item["to"], **{k: item[k] for k in KEYS[2:] if k in item})
