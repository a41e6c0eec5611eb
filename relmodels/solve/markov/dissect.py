"""An order of elimination that keeps fill-in low: nested dissection.

A set of states that cuts the chain in two is removed last, so the halves never touch. The cuts are
level sets of a breadth-first search, which suit the lattices that groups of units form.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, connected_components, dijkstra

from ...model.values import Indices

_LEAF = 128


def dissect(size: int, source: Indices, target: Indices, last: int) -> list[Indices]:
    """All states but ``last``, in groups, in the order in which to remove them."""
    ends = np.r_[source, target], np.r_[target, source]
    neighbours = csr_array((np.ones(len(ends[0])), ends), shape=(size, size))
    degree = np.diff(neighbours.indptr)
    hub = degree > 10 * degree.mean()  # through a hub everything is near, and no level cuts
    inner = ~hub
    hub[last] = inner[last] = False
    groups = [np.flatnonzero(hub)]
    waiting = [(np.flatnonzero(inner), neighbours[inner][:, inner])]
    while waiting:
        states, links = waiting.pop()
        cut, parts = _cut(links)
        groups.append(states[cut])
        for part in parts:
            if len(part) > _LEAF:
                waiting.append((states[part], links[part][:, part]))
            else:
                groups.append(states[part])
    return [group for group in reversed(groups) if group.size]


def _cut(links: csr_array) -> tuple[Indices, list[Indices]]:
    """A cut, and the parts that it leaves."""
    size = links.shape[0]
    if size <= _LEAF:
        return np.arange(size), []
    order = breadth_first_order(links, 0, return_predecessors=False)
    if len(order) < size:
        _, label = connected_components(links, connection="strong")
        sizes = np.bincount(label)
        bins = np.cumsum((sizes > _LEAF) | np.r_[False, sizes[:-1] > _LEAF])
        bins += (np.cumsum(sizes) - sizes) // (_LEAF // 2)  # small pieces share a group
        order = np.argsort(label, kind="stable")
        return order[:0], np.split(order, np.flatnonzero(np.diff(bins[label[order]])) + 1)
    level = dijkstra(links, indices=order[-1], unweighted=True).astype(np.intp)
    counts = np.bincount(level)
    if len(counts) < 3:
        return np.arange(size), []
    below = np.cumsum(counts) - counts
    smaller = np.minimum(below, size - below - counts)
    middle = 1 + int(np.argmin((counts / np.maximum(smaller, 1))[1:-1]))
    above = level > middle
    cut = (level == middle) & (links @ above > 0)
    return np.flatnonzero(cut), [np.flatnonzero(above), np.flatnonzero(~above & ~cut)]
