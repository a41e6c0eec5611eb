"""The kernel in the notation of the regenerative point technique."""

from collections import defaultdict
from typing import Any

import sympy

from ..model.system import System
from .kernel import CONTINUES, Kernel
from .rational import Field

Path = tuple[str, ...]


class Technique:
    """Transition probabilities and mean times, as SymPy expressions.

    In discrete time a sojourn counts the step that ends it. A declared transition from a state to
    itself ends a sojourn; the undeclared remainder of the probabilities does not.

    Attributes
    ----------
    p
        ``p[i, j]``: the probability that the regeneration after one in ``i`` is in ``j``.
    m
        ``m[i, j]``: the part of the mean time to that regeneration that belongs to ``j``.
    mu
        ``mu[i]``: the mean sojourn time in ``i``.
    """

    def __init__(self, system: System, kernel: Kernel, field: Field) -> None:
        name = system.states
        weight: dict[Path, Any] = defaultdict(int)
        leaving: dict[str, Any] = defaultdict(int)
        for i, j, (w,) in zip(kernel.origin, kernel.destination, kernel.firings, strict=True):
            if j != CONTINUES:
                weight[name[i], name[j]] += w
                leaving[name[i]] += w
        self.p = {key: (w / leaving[key[0]]).as_sympy() for key, w in weight.items()}
        self.m = {key: (w / leaving[key[0]] ** 2).as_sympy() for key, w in weight.items()}
        self.mu = {i: (1 / leaving[i]).as_sympy() if i in leaving else sympy.oo for i in name}
