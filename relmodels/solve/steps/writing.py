"""Symbols and equations of a derivation, as text and as LaTeX at once."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

import sympy

from ...typeset.document import Both, Prose
from ...typeset.maths import Equations, broken, latex, latex_terms, plain, width
from .limits import Limits
from .quantities import Entry

Part = Prose | Equations
_WIDTH = 60
_PACKED = 46
"""The width of a line of several equations, whose gaps and signs take more room than they count."""
MOST_ROWS = 8
"""With more regenerative states, what is the same for each of them is said once."""


def joined_by(sign: str, tex: str, *pieces: Both) -> Both:
    return Both(sign.join(p.text for p in pieces), tex.join(p.latex for p in pieces))


Line = tuple[Both, "sympy.Expr | list[Both]"]
"""A left side, and an expression or the terms of a sum."""


class Writer:
    """It remembers which definitions it has shown."""

    def __init__(self, limits: Limits, forms: Mapping[str, sympy.Expr]) -> None:
        self._limits, self._forms = limits, forms
        self._quantities = quantities = limits.quantities
        self._system, self._names = quantities.system, quantities.names
        self._t, self._s = self._both(self._names.t), self._both(self._names.s)
        self._lasting = [name for name in forms if name in limits.number and name != "mtsf"]
        stops = [False] * bool(self._lasting) + [True] * ("mtsf" in forms)
        self._rows = [row for stop in stops for row in quantities.rows(stop).values()]
        self._rows.sort(key=lambda row: row.period.origin)
        self._given: set[sympy.Symbol] = set()

    def _both(self, expression: sympy.Expr) -> Both:
        return Both(plain(expression), latex(expression, self._names.latex))

    def _call(
        self, letter: str, path: tuple[int, ...], stars: int = 0, k: str = "", mark: str = ""
    ) -> Both:
        """A function of time with its indices, or with ``stars`` its transform."""
        above = f"[{k}]" * bool(k) + rf"\mathrm{{{mark}}}" * bool(mark) + "*" * stars
        text, index = self._names.index(*path, marks=above)
        at, stem = self._s if stars else self._t, r"\varphi" if letter == "phi" else letter
        joint = "_" * bool(k and text[0] != "_")
        return Both(
            f"{letter}{k}{joint}{text}{mark}{'*' * stars}({at.text})", f"{stem}{index}({at.latex})"
        )

    def _q(self, letter: str, entry: Entry, stars: int = 0) -> Both:
        return self._call(letter, entry.way.path, stars, mark=entry.mark)

    def _equations(self, lines: Iterable[Line], packed: bool = False) -> Equations:
        """``packed``, equal left sides share a right one, and short equations a line."""
        groups: dict[object, list[Line]] = defaultdict(list)
        for left, right in lines:
            groups[right if packed else len(groups)].append((left, right))
        texts, rows = [], list[tuple[str, str]]()
        for (first, right), *others in groups.values():
            equal = [left for left, _ in others]
            if isinstance(right, list):
                whole = joined_by(" + ", "", *right).text or "0"
                pieces = [" + " * bool(i) + term.latex for i, term in enumerate(right)] or ["0"]
            else:
                whole, pieces = plain(right), latex_terms(right, self._names.latex)
            texts.append(" = ".join([first.text, *(left.text for left in equal), whole]))
            pieces = [*(f"{left.latex} = " for left in equal), *pieces]
            new = broken(first.latex, pieces, _WIDTH)
            joined = rf",\qquad {' '.join(new[0])}"
            if (
                packed
                and rows
                and len(new) == 1
                and rows[-1][0]
                and width(rows[-1][1] + joined) < _PACKED
            ):
                rows[-1] = rows[-1][0], rows[-1][1] + joined
            else:
                rows += new
        return Equations(tuple(rows), "\n".join(texts))

    def _defined(self, symbols: Iterable[sympy.Symbol]) -> list[Line]:
        fresh = [symbol for symbol in dict.fromkeys(symbols) if symbol not in self._given]
        self._given.update(fresh)
        return [(self._both(symbol), self._names.definitions[symbol]) for symbol in fresh]

    def _new(self, form: sympy.Expr) -> list[Line]:
        """The definitions that a form needs and that have not been shown."""
        used = self._names.used(form)
        return self._defined(symbol for symbol in self._names.definitions if symbol in used)
