"""Tables that describe a model and its results."""

from typing import TYPE_CHECKING, Any

from ..model.system import System
from .table import Rich, Table, formula_cell
from .words import greek

if TYPE_CHECKING:
    import pandas as pd

    from ..solve.symbolic import Derivation


def condition(system: System, state: int) -> str:
    """Whether a state is up, failed, or down without ending the MTSF."""
    if system.is_failed[state]:
        return "up, ends the MTSF" if system.is_up[state] else "failed"
    return "up" if system.is_up[state] else "down"


def states(system: System) -> Table:
    """Each state with its condition and its description."""
    described = bool(system.descriptions)
    rows = [
        (name, condition(system, i), system.descriptions.get(name, ""))[: 2 + described]
        for i, name in enumerate(system.states)
    ]
    return Table(("state", "counts as", "meaning")[: 2 + described], rows, "States")


def kernel(derivation: "Derivation") -> Table:
    """Each transition probability, with the mean sojourn time of the state that it leaves."""
    technique = derivation.kernel
    rows: list[tuple[Any, ...]] = []
    for state, mu in technique.mu.items():
        moves: list[tuple[str, Any]]
        moves = [(j, _formula(p)) for (i, j), p in technique.p.items() if i == state] or [("", "")]
        rows += [(state, _formula(mu), *moves[0]), *(("", "", *move) for move in moves[1:])]
    return Table(("from", "mean sojourn μ", "to", "probability p"), rows, "Kernel")


def _formula(expression: Any) -> Rich:
    from .maths import latex

    return formula_cell(str(expression), r"\displaystyle " + latex(expression))


def frame(table: "pd.DataFrame", caption: str = "") -> Table:
    """A DataFrame in the style of the other tables. Its index is shown if it has a name."""
    table = table.reset_index() if any(table.index.names) else table
    rows = [list(row) for row in table.itertuples(index=False)]
    return Table([greek(str(name)) for name in table.columns], rows, caption)
