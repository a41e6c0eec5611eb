"""Formulas checked from Python, for a paper's folder that has a ``printed.py``."""

from collections.abc import Mapping
from functools import partial

import sympy

from ...api import Model
from ...check.formulas import Checker
from ...check.formulas.comparison import Difference, FormulaRecord, Point, compare
from ...check.formulas.truth import Truth
from ...model import parse
from ...solve.arithmetic.balls import Ball, of_sympy
from ...solve.arithmetic.rational import as_sympy


class _Free(Point):
    """A model's point, at which any other symbol has a random value."""

    def __init__(self, truth: Truth) -> None:
        super().__init__(truth.parameters, truth.seed)
        self._truth, self.laws = truth, truth.laws

    def call(self, name: str, argument: Ball) -> Ball:
        return self._truth.call(name, argument)


class Sheet:
    """Verdicts on formulas that are written in a paper's notation.

    ``p01``, ``m01``, ``mu0`` and the measures stand for the *derived* quantities. A slip in a
    printed transition probability therefore does not count again in each formula that uses it.
    ``p465`` goes from 4 to 5 by way of 6, and ``cycle4`` is the mean time from 4 to regeneration.
    """

    def __init__(self, model: Model) -> None:
        self.records: list[FormulaRecord] = []
        self.use(model)

    def use(self, model: Model) -> None:
        """Hold the formulas that follow against this model."""
        forms = model.derive()
        kernel = forms.kernel

        self.scope = {name: as_sympy(formula) for name, formula in model.scope.derived.items()}
        self.scope |= forms
        for letter, entries in (("p", kernel.p), ("m", kernel.m)):
            self.scope |= {letter + _numbers(*key): value for key, value in entries.items()}
        for word, times in (("mu", kernel.mu), ("cycle", kernel.cycle)):
            self.scope |= {word + _numbers(state): value for state, value in times.items()}
        self._points = Checker(model).points

    def transform(self, name: str, clock: str, at: str) -> None:
        """Let ``name`` stand for a clock's transform at a point, and ``dname`` for its slope."""
        for prefix, suffix in (("", ""), ("d", "_1")):
            self.scope[prefix + name] = sympy.Function(f"{clock}_star{suffix}")(self.read(at))

    def _differs(self, printed: str, truth: sympy.Expr) -> Difference | None:
        points = [_Free(point) for point in self._points]
        wrong, at = compare(partial(of_sympy, self.read(printed)), partial(of_sympy, truth), points)
        return at if wrong else None

    def read(self, text: str) -> sympy.Expr:
        """A formula in the model's parameters."""
        return as_sympy(parse(text), self.scope)

    def define(self, **formulas: str) -> None:
        """Add names to the notation, in order."""
        for name, text in formulas.items():
            self.scope[name] = self.read(text)

    def check(
        self,
        place: str,
        symbol: str,
        printed: str,
        derived: str | sympy.Expr | None = None,
        *,
        note: str = "",
        mended: str | None = None,
    ) -> None:
        """Hold a formula against ``derived``, which by default is what ``symbol`` stands for."""
        truth = self.scope[symbol] if derived is None else derived
        truth = self.read(truth) if isinstance(truth, str) else truth
        found = self._differs(printed, truth)
        if mended and self._differs(mended, truth):
            raise ValueError(f"{place}: the mended form of {symbol} is not the derived one")
        verdict = "differs" if found else "identical"
        self.records.append(
            FormulaRecord(place, symbol, printed, verdict, found, note, mended, truth)
        )

    def check_each(self, place: str, formulas: Mapping[str, str]) -> None:
        """Check several formulas. A key may name several symbols that are printed as equal."""
        for symbols, printed in formulas.items():
            for symbol in symbols.split():
                self.check(place, symbol, printed)

    def passage(self, up: int) -> tuple[sympy.Expr, sympy.Expr]:
        """N(s) and D(s) of the time to failure, by Cramer's rule, in symbols q01, q10 ...

        The states numbered below ``up`` are those that are not failed. Each number is one digit.
        """
        if up > 10:
            raise ValueError(f"states of one digit number at most 10, not {up}")
        q = sympy.Matrix(
            up, 10, lambda i, j: sympy.Symbol(f"q{i}{j}") if f"p{i}{j}" in self.scope else 0
        )
        equations, failing = sympy.eye(up) - q[:, :up], q[:, up:] * sympy.ones(10 - up, 1)
        return failing.row_join(equations[:, 1:]).det("berkowitz"), equations.det("berkowitz")

    def density(self, pair: str) -> str:
        """The kernel q(t) of a move in a Markov model."""
        return f"p{pair}/mu{pair[0]}*exp(-t/mu{pair[0]})"

    def unreadable(self, place: str, symbol: str, why: str) -> None:
        """Note a formula that our copy does not let us read."""
        self.records.append(FormulaRecord(place, symbol, None, "unreadable", note=why))


def _numbers(*states: str) -> str:
    return "".join(state.removeprefix("S") for state in states)
