"""`Model`: a declared system together with everything that can be asked of it.

The methods import what they need when they are called, so that a command which wants only
numbers does not wait for SymPy or pandas.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from .model import (
    MAX_STATES,
    ModelError,
    System,
    Unsupported,
    Values,
    from_matrix,
    grown,
    without_gc,
)
from .solve.numeric import evaluate, solve
from .solve.results import Solution
from .study import design

if TYPE_CHECKING:
    import pandas as pd

    from .audit.search import Audit
    from .audit.tables.sources import Source
    from .check.formulas import Claim
    from .solve.simulate import Simulation
    from .solve.steps import Steps
    from .solve.symbolic import Derivation
    from .solve.transient import Transient


class Model(System):
    """A repairable system. In every method, ``parameters`` overrides the defaults.

    ``states``, ``initial``, ``up``, ``failed``, ``transitions``, ``parameters``, ``name`` and
    ``time`` can be read back as attributes.

    Parameters
    ----------
    transitions
        `Transition` objects, mappings, or tuples ``(source, target, rate or probability)``.
    initial
        The state at time 0, or a mapping from states to their chances.
    up
        The states that ``availability`` counts.
    failed
        The states that end ``mtsf``. By default, all that are not up.
    parameters
        Name to number, to ``None`` (no default), or to an expression in other parameters.
    variables
        Name to ``{"max": ..., "min": 0, "initial": 0}``. They make a family of models: transitions
        then have ``when`` and ``set``, a condition may stand for a list of states, and ``initial``
        may be left out. ``sizes`` names the parameters that decide the states.
    clocks
        Name to a mapping such as ``{"distribution": "gamma", "shape": 2, "mean": "m"}``, or to a
        frozen ``scipy.stats`` distribution. That may also be the ``distribution`` of a mapping with
        ``paused_in`` or ``calendar``.
    measures
        Name to ``{"time_in": states}``, to ``{"count": pairs of states, or an event}``, to
        ``{"mean": an expression in variables, or a value by state}`` or to an expression.
    time
        ``"continuous"`` or ``"discrete"``.
    states
        The states in the order to show them, or a mapping from each to its description. If it is
        given, a transition may name no other state.

    Examples
    --------
    >>> unit = Model(
    ...     parameters={"lambda": 0.25, "mu": 1},
    ...     transitions=[("up", "down", "lambda"), ("down", "up", "mu")],
    ...     initial="up",
    ...     up=["up"],
    ... )
    >>> unit.solve()
    Solution({'mtsf': 4.0, 'availability': 0.8})
    >>> unit.derive()["availability"]
    mu/(lambda + mu)
    """

    @classmethod
    def from_rule(
        cls,
        start: Hashable,
        moves: Callable[[Any], Iterable[Any]],
        *,
        up: Callable[[Any], bool],
        failed: Callable[[Any], bool] | None = None,
        measures: Values | None = None,
        label: Callable[[Any], str] = str,
        max_states: int = MAX_STATES,
        **rest: Any,
    ) -> Self:
        """Build a model on every state that can be reached from ``start``.

        ``moves(state)`` yields pairs ``(next state, rate or probability)``; in the place of the
        rate, a dict gives other keys of a transition. ``up`` and ``failed`` test a state. So may a
        measure's ``time_in``, and its ``count`` may test two. ``label`` names the states. More than
        ``max_states`` is an error. Other arguments go to the constructor.
        """
        with without_gc():
            return cls(**grown(start, moves, up, failed, measures or {}, label, max_states), **rest)

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        *,
        up: Iterable[Any],
        initial: Any = None,
        states: Iterable[Any] | None = None,
        time: str | None = None,
        **rest: Any,
    ) -> Self:
        """Build a Markov model from a generator, or from the probabilities of one step.

        ``matrix`` is a list of rows, an array, a sparse array or a DataFrame, with a row for each
        state that is left. Its rows sum to 0 or to 1, which decides the ``time``; rates with an
        empty diagonal need ``time="continuous"``. The ``states`` are a DataFrame's labels or are
        numbered from 0, and the first is ``initial``. Other arguments go to the constructor.
        """
        declared = from_matrix(matrix, states, time)
        first = next(iter(declared["states"]), None)
        return cls(**declared, up=up, initial=first if initial is None else initial, **rest)

    def solve(
        self,
        parameters: Values | None = None,
        *,
        measures: Iterable[str] | None = None,
        exact: bool = False,
    ) -> Solution:
        """The measures as numbers: all of them, or those named. ``exact`` gives fractions."""
        if exact:
            from .solve.exact import solve_exactly

            return solve_exactly(self, parameters, measures)
        return solve(self, parameters, measures)

    def value(self, expression: str, parameters: Values | None = None) -> float:
        """One measure, or any expression in measures and parameters."""
        return evaluate(self, self.points(parameters), [expression])[expression].item(0)

    def derive(
        self, parameters: Values | None = None, *, measures: Iterable[str] | None = None
    ) -> "Derivation":
        """The measures as SymPy expressions. Only the ``parameters`` given here become numbers."""
        from .solve.symbolic import Derivation

        return Derivation(self, parameters, measures)

    def steps(
        self, parameters: Values | None = None, *, measures: Iterable[str] | None = None
    ) -> "Steps":
        """The derivation as an author writes it, from the kernel to each measure's N/D.

        Only the ``parameters`` given here become numbers.
        """
        from .solve.steps import Steps

        return Steps(self, parameters, measures)

    def transient(
        self, times: Iterable[float] | float, parameters: Values | None = None
    ) -> "Transient":
        """Reliability R(t), point availability A(t) and state probabilities, with their error."""
        from .solve.transient import transient

        return transient(self, times, parameters)

    def simulate(
        self,
        parameters: Values | None = None,
        *,
        seed: int = 0,
        at: Iterable[float] | float = (),
        events: int = 10_000_000,
        confidence: float = 0.95,
        progress: bool | None = None,
        measures: Iterable[str] | str | None = None,
    ) -> "Simulation":
        """Estimates with confidence intervals, for any model; also at the times ``at``.

        ``events`` is the budget of work. A long run shows a progress bar on a terminal, and
        ``progress`` forces it on or off. ``measures`` has names or expressions, by default every
        measure; the long-run ``states`` come only with a long-run measure.
        """
        from .solve.simulate import simulate

        return simulate(self, parameters, seed, at, events, confidence, progress, measures)

    sweep = design.sweep
    break_even = design.break_even
    optimum = design.optimum

    def elasticities(
        self, parameters: Values | None = None, *, measures: Iterable[str] | None = None
    ) -> "pd.DataFrame":
        """The % change in each measure (columns) for 1% in each parameter (rows).

        Each has six right digits, or is NaN.
        """
        from .study.elasticities import elasticities

        return elasticities(self, parameters, measures)

    def audit(
        self,
        table: "Source",
        parameters: Values | None = None,
        *,
        encoding: str | None = None,
        decimal: str | None = None,
        sheet: str | None = None,
        quantity: str | None = None,
        columns: Mapping[str, str] | None = None,
        pages: str | int | None = None,
        tables: Iterable[str | int] = (),
        tell: Callable[[str], object] | None = None,
    ) -> "Audit":
        """A list with a verdict on each value in some tables, and the cause of a mismatch.

        ``table`` is a file such as a paper's PDF, a DataFrame or Series with its index, a mapping
        per row, or a list of those. Printed values should be text, or their trailing zeros are
        lost. ``quantity`` says what a table holds that does not say so, and ``columns`` what
        headers mean. ``pages``, as in ``"4-7"``, and the numbers of some ``tables`` narrow it. With
        ``tell=print`` you see how each table was read.

        The list's ``shortfall`` is empty unless values were left out or a reading is in doubt.
        """
        from .audit import audit
        from .audit.tables.sources import read_table

        printed = read_table(
            table,
            self,
            parameters,
            encoding=encoding,
            decimal=decimal,
            sheet=sheet,
            quantity=quantity,
            columns=columns,
            pages=pages,
            tables=tables,
            tell=tell,
        )
        source = str(table) if isinstance(table, str | PathLike) else "the table"
        return audit(self, printed, parameters, source)

    def _read_only(self, table: "Source", parameters: Values, **options: Any) -> tuple[str, str]:
        """For ``audit --read-only``: the values as a tidy CSV, and what was left out."""
        from .audit.tables import sources, tidy

        printed = sources.read_table(table, self, parameters, as_printed=True, **options)
        return tidy.written(printed), printed.shortfall()

    def check_formula(self, formula: str, parameters: Values | None = None) -> "Claim":
        """A verdict on ``"symbol = expression"``; if it is wrong, a point and the smallest edit."""
        from .audit.mending.mender import Mender

        return Mender(self, parameters).check(formula)

    def check_formulas(
        self,
        path: str | PathLike[str],
        parameters: Values | None = None,
        *,
        encoding: str | None = None,
    ) -> list["Claim"]:
        """The same for each formula in a file."""
        from .audit.mending.mender import Mender
        from .files.formulas import read_formulas
        from .files.text import fault

        checker, lines = Mender(self, parameters), read_formulas(Path(path), encoding)
        try:
            return list(checker.check_lines(line[:2] for line in lines))
        except ModelError as error:
            raise fault(Path(path), int(error.place[0]), str(error)) from None

    def report(
        self,
        path: str | PathLike[str],
        parameters: Values | None = None,
        *,
        table: "Source | None" = None,
        **reading: Any,
    ) -> None:
        """Write the whole analysis as ``.html``, ``.ipynb`` or ``.tex``.

        With a ``table`` it includes the audit, and takes the options of `audit` for reading it.
        """
        from .audit import audit
        from .audit.tables.sources import read_table
        from .show.report import write_report

        model = self.replace(parameters=self.scope.given(parameters)) if parameters else self
        printed = () if table is None else read_table(table, model, parameters, **reading)
        write_report(model, Path(path), printed, audit(model, printed) if printed else [])

    def save(self, path: str | PathLike[str]) -> None:
        """Write a model file, from which `load` gives an equal model."""
        from .files.modelfile import save

        save(self, Path(path))

    def to_prism(self, parameters: Values | None = None) -> str:
        """A Markov model in the PRISM language."""
        from .files.prism import prism

        return prism(self, parameters)

    def __repr__(self) -> str:
        size = f"{len(self.states):,} states, {len(self.source):,} transitions"
        return f"<Model {self.name!r}: {size}, {self.time} time>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        """A notebook shows a model by its diagram, if it is small enough."""
        from .show.diagrams import diagram

        shown = {"text/plain": repr(self)}
        with suppress(Unsupported):
            shown["text/html"] = diagram(self)._repr_html_()
        return shown


def load(path: str | PathLike[str], *, encoding: str | None = None) -> Model:
    """Read a model file. A fault raises `ModelError` with the file and the line."""
    from .files.modelfile import opened

    with opened(Path(path), Model, encoding) as model:
        return model
