r"""Mean numbers of visits, $U_j = \sum_i U_i\,p_{ij}$, in symbols and with nothing expanded.

States are removed one by one, as in the numeric elimination, and put back in the reverse order. A
result that is long gets a name. So the formulas grow with the
work done, where the determinants of Cramer's rule grow with the number of spanning trees.
"""

from collections import Counter
from collections.abc import Mapping

import sympy

from ...model.errors import Unsupported
from .names import Names

MAX_WORK = 12_000
"""Paths rerouted in one elimination."""
_SHORT = 4
_MOST_CLEARED = 2

Chances = Mapping[int, Mapping[int, sympy.Expr]]


def size(expression: sympy.Expr) -> int:
    """The symbols in an expression, with repeats."""
    return sum(part.is_Symbol for part in sympy.preorder_traversal(expression))


def visits(chances: Chances, root: int | None, names: Names, letter: str) -> dict[int, sympy.Expr]:
    """Weights in proportion to the visits, from one visit to ``root`` until the next.

    A move to a state that has no chances of its own ends the count as well. With no ``root``, the
    state that is dearest to remove serves as one.
    """
    parts: dict[sympy.Symbol, sympy.Expr] = {}

    def short(value: sympy.Expr, most: int = _SHORT) -> sympy.Expr:
        if size(value) <= most:
            return value
        parts[symbol := sympy.Dummy()] = value
        return symbol

    out = {i: dict(row) for i, row in chances.items()}
    into: dict[int, set[int]] = {i: set() for i in out}
    for i, row in out.items():
        for j in (j for j in row if j in into and j != i):
            into[j].add(i)
    removed, work = [], 0
    while len(out) > 1:
        k = min(out.keys() - {root}, key=lambda k: (len(into[k]) * len(out[k].keys() - {k}), -k))
        onward = out.pop(k)
        loop = onward.pop(k, None)
        work += len(into[k]) * len(onward)
        if work > MAX_WORK:
            raise Unsupported(
                "the states are too interlinked for a derivation that anyone could read; "
                "merge like states, or use solve for numbers"
            )
        leaving = short(min(sympy.Add(*onward.values()), 1 - loop, key=size), 2) if loop else 1
        shares = {j: short(p) / leaving if len(onward) > 1 else 1 for j, p in onward.items()}
        arriving = {i: short(out[i].pop(k)) for i in sorted(into.pop(k))}
        for j in onward.keys() & into.keys():
            into[j] = (into[j] | arriving.keys()) - {j, k}
        for i, p in arriving.items():
            for j, share in shares.items():
                out[i][j] = out[i].get(j, 0) + p * share
        removed.append((k, arriving, leaving))

    # With few divisors, all the weights are multiplied by them, as Cramer's rule would have it.
    divisors = [leaving for *_, leaving in removed if leaving != 1]
    found = dict.fromkeys(
        out, sympy.Mul(*divisors) if len(divisors) <= _MOST_CLEARED else sympy.S.One
    )
    weights = {}
    for k, arriving, leaving in reversed(removed):
        found[k] = sympy.Add(*(found[i] * p / leaving for i, p in arriving.items()))
        if size(found[k]) > _SHORT:
            found[k] = short(found[k])
            weights[found[k]] = k
    return _named(found, parts, weights, names, letter)


def _named(
    found: dict[int, sympy.Expr],
    parts: dict[sympy.Symbol, sympy.Expr],
    weights: dict[sympy.Symbol, int],
    names: Names,
    letter: str,
) -> dict[int, sympy.Expr]:
    """Define the parts that the weights rest on, and drop the rest."""
    uses = Counter(symbol for value in found.values() for symbol in value.free_symbols)
    for symbol, value in reversed(parts.items()):
        uses.update(value.free_symbols if uses[symbol] else ())
    final, count = dict[sympy.Symbol, sympy.Expr](), 0
    for symbol in (symbol for symbol in parts if uses[symbol]):
        if symbol in weights:
            text, index = names.index(weights[symbol])
            name, latex = letter + text, letter + index
        else:
            count += 1
            stem = "K" if letter.isupper() else "k"
            name, latex = f"{stem}{count}", f"{stem}_{{{count}}}"
        final[symbol] = names.define(name, latex, parts[symbol].xreplace(final))
    return {state: found[state].xreplace(final) for state in sorted(found)}
