r"""Laplace transforms of the clocks' densities, in SymPy.

The transform $g^*(s) = E[e^{-sT}]$ and the mean of a named law come from its record, in
``model/clocks/laws.py``. A location $c$ multiplies the transform by $e^{-sc}$. The closed forms
need the moments $M_n$, and the integrals $S_n$ of the survival function, which follow by parts:

$$ M_n(s) = E[T^n e^{-sT}] = (-1)^n g^{*(n)}(s), \qquad
   S_n(s) = \int_0^\infty t^n e^{-st} P(T > t)\,dt = \frac{n S_{n-1}(s) - M_n(s)}{s}, $$

with 1 in the place of $n S_{n-1}$ for $n = 0$.

A law with no elementary transform stays symbolic. For a clock named ``g`` the transform is the
function ``g_star``, its derivatives are ``g_star_1``, ``g_star_2`` ..., and its mean is ``g_mean``.
"""

from collections.abc import Callable, Collection
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ...model import Clock, Named, Values, parse
from ...typeset.signs import STAR
from ..arithmetic.rational import as_sympy


def mean_name(clock: str, taken: Collection[str]) -> str:
    """The symbol for the mean of a clock."""
    name = f"{clock}_mean"
    while name in taken:
        name += "_"
    return name


class Transform:
    """One clock's transform and mean. ``taken`` are names that the mean must not get."""

    def __init__(self, clock: Clock, parameters: Values, taken: Collection[str]) -> None:
        self._name = clock.name
        self._s = s = sympy.Dummy("s")
        self.arguments = given = {k: as_sympy(e, parameters) for k, e in clock.arguments.items()}
        self.mean, self.formula = sympy.Symbol(mean_name(clock.name, taken)), None
        record = clock.record
        if mean := clock.mean_formula():
            self.mean = as_sympy(parse(mean), given | {"factor": record.factor(sympy, given)})
        if record.transform is not Named.transform:
            delay = sympy.exp(-s * given.get("location", 0))
            self.formula = clock.unshifted(given).transform(s, sympy) * delay
        if "pi" in taken:  # in print, the constant could not be told from the parameter
            self.mean = self.mean.xreplace({sympy.pi: sympy.acos(-1, evaluate=False)})

    def moment(self, order: int, s: sympy.Expr) -> sympy.Expr:
        """The mean of ``T**order * exp(-s*T)``. At s = 0 only orders 0 and 1 are needed."""
        if s == 0:
            return self.mean if order else sympy.S.One
        if self.formula is not None:
            return (-1) ** order * self.formula.diff(self._s, order).xreplace({self._s: s})
        name = f"{self._name}_star" + (f"_{order}" if order else "")
        return (-1) ** order * sympy.Function(name)(s)

    def surviving(
        self, order: int, s: sympy.Expr, element: Callable[[sympy.Expr], Any] = sympy.sympify
    ) -> Any:
        """The integral of ``t**order * exp(-s*t)`` against the clock's survival function.

        It follows from the moments by parts, in the arithmetic into which ``element`` takes them.
        """
        if s == 0:
            return element(self.mean)
        earlier = order * self.surviving(order - 1, s, element) if order else 1
        return (earlier - element(self.moment(order, s))) / element(s)


def with_law(
    formula: sympy.Expr, clock: str, transform: Callable[[sympy.Expr], sympy.Expr]
) -> sympy.Expr:
    """Put a law, given by its Laplace transform, into a formula in which the clock is general.

    >>> lam, mu = sympy.symbols("lambda mu")
    >>> formula = sympy.Function("g_star")(lam) + sympy.Symbol("g_mean")
    >>> with_law(formula, "g", lambda s: mu / (mu + s))
    mu/(lambda + mu) + 1/mu
    """
    s = sympy.Dummy("s")
    law, changes = transform(s), {}
    for call in formula.atoms(AppliedUndef):
        if (found := STAR.fullmatch(call.name)) and found["clock"] == clock:
            changes[call] = law.diff(s, int(found["order"] or 0)).xreplace({s: call.args[0]})
    if (mean := sympy.Symbol(f"{clock}_mean")) in formula.free_symbols:
        slope = law.diff(s).subs(s, 0)
        changes[mean] = -(
            sympy.limit(law.diff(s), s, 0) if slope.has(sympy.nan, sympy.zoo) else slope
        )
    return formula.xreplace(changes)
