"""An order of elimination that adds few moves: nested dissection.

A *separator* is a set of states that cuts the chain in two. It is removed last, so removing the
states of one half never adds a move to the other. Each half is then cut in the same way. The method
is George's (1973), as cited in Wikipedia's "Nested dissection". On a square lattice of n states the
separators have at most √n, and the elimination takes O(n^1.5) operations.

Here a separator is a level of a breadth-first search: the states at one distance from a far state.
That suits the lattices which groups of units form. The direction of a move is ignored.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from ...model import Indices, adjacency

_LEAF = 128
"""A part of up to this many states is one dense block. Less would save arithmetic and add calls."""
_HUB = 10
"""A hub has this many times the mean number of neighbours. Through it, every state is near."""


def dissect(size: int, source: Indices, target: Indices, last: int) -> list[Indices]:
    """All states but ``last``, in groups, in the order in which to remove them."""
    links = adjacency(size, np.r_[source, target], np.r_[target, source])
    degree = np.diff(links.indptr)
    hub = degree > _HUB * degree.mean()
    inner = ~hub
    hub[last] = inner[last] = False
    groups = [np.flatnonzero(hub)]
    waiting = [(np.arange(size), links, np.flatnonzero(inner))]
    """Some states, the links between them, and a part of them that is still to be ordered."""
    while waiting:
        states, links, part = waiting.pop()
        states = states[part]
        if len(states) > _LEAF:
            links = links[part][:, part]
            separator, parts = _separate(links)
            waiting += [(states, links, part) for part in parts]
            states = states[separator]
        groups.append(states)
    return [group for group in reversed(groups) if group.size]


def _separate(links: csr_array) -> tuple[Indices, list[Indices]]:
    """A separator, and the parts that it leaves. It is empty if the states fall apart anyway."""
    size = links.shape[0]
    order = breadth_first_order(links, 0, return_predecessors=False)
    if len(order) < size:
        _, label = connected_components(links, connection="strong")
        sizes = np.bincount(label)
        # A large piece is a part by itself. Small ones share a part, which is never more than a
        # leaf, or it would be handed back here for ever.
        large = sizes > _LEAF // 2
        bins = np.cumsum(large | np.r_[False, large[:-1]])
        bins += (np.cumsum(sizes) - sizes) // (_LEAF // 2)
        order = np.argsort(label, kind="stable")
        return order[:0], np.split(order, np.flatnonzero(np.diff(bins[label[order]])) + 1)
    level = dijkstra(links, indices=order[-1], unweighted=True).astype(np.intp)
    counts = np.bincount(level)
    if len(counts) < 3:
        return np.arange(size), []
    # The best level has the fewest states for each one on its smaller side.
    up_to = np.cumsum(counts)
    smaller = np.minimum(up_to - counts, size - up_to)
    middle = 1 + np.argmin(counts[1:-1] / smaller[1:-1])
    above = level > middle
    separator = (level == middle) & (links @ above > 0)
    return np.flatnonzero(separator), [np.flatnonzero(above), np.flatnonzero(~above & ~separator)]
