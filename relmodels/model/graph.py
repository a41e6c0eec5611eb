"""The states, numbered, and the two ends of each transition."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import chain, count
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from .errors import ModelError, Place, about, unknown
from .names import several
from .values import Floats, Indices, Mask


def adjacency(size: int, source: Any, target: Any, weights: Floats | float = 1) -> csr_array:
    """Some moves as a sparse matrix, for SciPy's graph routines. Parallel moves are added up."""
    return csr_array((np.full(len(source), weights, float), (source, target)), (size, size))


class Graph:
    """Transition k leads from state ``source[k]`` to ``target[k]``, both indices of ``states``.

    ``fields`` has a column for each other key of the declared transitions, such as their rates.
    With no list of states, they are taken from the transitions in order of appearance.
    """

    def __init__(self, states: Iterable[Any] | None, fields: dict[str, Any]) -> None:
        sources, targets = fields.pop("source"), fields.pop("target")
        self.fields = fields
        self.descriptions: dict[str, str] = {}
        if states is None:
            ends = chain.from_iterable(zip(sources, targets, strict=True))
            states = dict.fromkeys(map(str, ends))
        elif isinstance(states, Mapping):
            self.descriptions = {str(state): str(text) for state, text in states.items() if text}
        else:
            states = several(states, ("states",))
        self.states = tuple(map(str, states))
        if not self.states:
            raise ModelError("the model has no transitions and no states", ("transitions",))
        if len(set(self.states)) < len(self.states):
            at = next(i for i, state in enumerate(self.states) if self.index[state] != i)
            raise ModelError(f"state {self.states[at]!r} is listed twice", ("states", at))

        if not isinstance(sources, np.ndarray):  # else they are numbers already
            try:
                sources, targets = (
                    self.numbers(sources, ("from",)),
                    self.numbers(targets, ("to",)),
                )
            except ModelError as error:  # only now is it known which transition to name
                key, k = error.place
                why = str(error).removeprefix(str(key))
                raise ModelError(
                    f"transition {sources[k]} -> {targets[k]}{why}", ("transitions", k, key)
                ) from None
        self.source: Indices = sources
        self.target: Indices = targets
        self.rule: Indices = np.arange(len(sources))
        """For each transition, the item of the declaration that it comes from."""

    @cached_property
    def index(self) -> dict[str, int]:
        """The number of each state."""
        return dict(zip(self.states, count()))

    def label(self, transition: int) -> str:
        """A transition as messages name it."""
        source, target = (self.states[end[transition]] for end in (self.source, self.target))
        return f"transition {source} -> {target}"

    def rule_label(self, rule: int) -> str:
        """An item of the declared transitions as messages name it."""
        return self.label(rule)

    def place(self, transition: int, *keys: str) -> Place:
        """Where a transition was declared."""
        return ("transitions", int(self.rule[transition]), *keys)

    def numbers(self, states: Iterable[Any], place: Place) -> Indices:
        """The numbers of some states. ``place`` says where they were named."""
        names = [*map(str, several(states, place))]
        if len(names) == 1 and names[0] in self.states[:100]:  # spares a large model its index
            return np.array([self.states.index(names[0])])
        try:
            return np.fromiter(map(self.index.__getitem__, names), np.intp, len(names))
        except KeyError as missing:
            (name,) = missing.args
            message = f"{about(place)}: {unknown('state', name, self.states)}"
            raise ModelError(message, (*place, names.index(name))) from None

    def mask(self, states: Iterable[Any], place: Place) -> Mask:
        """True at each of some states. A ready mask is passed on."""
        if (
            isinstance(states, np.ndarray)
            and states.dtype == bool
            and len(states) == len(self.states)
        ):
            return states.copy()
        mask = np.zeros(len(self.states), bool)
        mask[self.numbers(states, place)] = True
        return mask
