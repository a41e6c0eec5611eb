"""The states, numbered, and the two ends of each transition."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from .errors import ModelError, Place, unknown
from .names import several
from .values import Indices, Mask


class Graph:
    """With no list of states, they are taken from the transitions in order of appearance."""

    def __init__(self, states: Iterable[Any] | None, sources: Any, targets: Any) -> None:
        self.descriptions: dict[str, str] = {}
        if states is None:
            ends = chain.from_iterable(zip(sources, targets, strict=True))
            self.states = tuple(dict.fromkeys(map(str, ends)))
        elif isinstance(states, Mapping):
            self.states = tuple(map(str, states))
            self.descriptions = {str(state): str(text) for state, text in states.items() if text}
        else:
            self.states = tuple(map(str, several(states, ("states",))))
        if not self.states:
            raise ModelError("the model has no transitions and no states", ("transitions",))
        if len(set(self.states)) < len(self.states):
            at = next(i for i, state in enumerate(self.states) if self.index[state] != i)
            raise ModelError(f"state {self.states[at]!r} is listed twice", ("states", at))

        def end(key: str) -> Callable[[int], tuple[str, Place]]:
            return lambda k: (f"transition {sources[k]} -> {targets[k]}", ("transitions", k, key))

        numbered = isinstance(sources, np.ndarray)
        self.source: Indices = sources if numbered else self._numbers(sources, end("from"))
        self.target: Indices = targets if numbered else self._numbers(targets, end("to"))
        self.rule: Indices = np.arange(len(self.source))
        """For each transition, the item of the declaration that it comes from."""

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each state."""
        return dict(zip(self.states, range(len(self.states)), strict=True))

    def label(self, transition: int) -> str:
        """A transition as messages name it."""
        source, target = (self.states[end[transition]] for end in (self.source, self.target))
        return f"transition {source} -> {target}"

    def about(self, rule: int) -> str:
        """An item of the declared transitions as messages name it."""
        return self.label(rule)

    def place(self, transition: int, *keys: str) -> Place:
        """Where a transition was declared."""
        return ("transitions", int(self.rule[transition]), *keys)

    def numbers(self, states: Iterable[Any], about: str, place: Place) -> Indices:
        """The numbers of some states. ``about`` and ``place`` say where they were named."""
        return self._numbers(several(states, place), lambda at: (about, (*place, at)))

    def mask(self, states: Iterable[Any], about: str, place: Place) -> Mask:
        """True at each of some states. A ready mask is passed on."""
        if (
            isinstance(states, np.ndarray)
            and states.dtype == bool
            and len(states) == len(self.states)
        ):
            return states.copy()
        mask = np.zeros(len(self.states), bool)
        mask[self.numbers(states, about, place)] = True
        return mask

    def _numbers(self, states: Sequence[Any], where: Callable[[int], tuple[str, Place]]) -> Indices:
        if (
            len(states) == 1 and str(states[0]) in self.states[:100]
        ):  # spares a large model its index
            return np.array([self.states.index(str(states[0]))])
        try:
            return np.fromiter(map(self.index.__getitem__, map(str, states)), np.intp, len(states))
        except KeyError as missing:
            about, place = where(list(map(str, states)).index(missing.args[0]))
            message = unknown("state", missing.args[0], self.states)
            raise ModelError(f"{about}: {message}", place) from None
