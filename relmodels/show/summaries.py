"""Tables that describe a model and its results."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..model.system import System
from .table import Rich, Table, by_columns, formula_cell
from .words import greek

if TYPE_CHECKING:
    import pandas as pd

    from ..solve.simulate import Simulation
    from ..solve.symbolic import Derivation


def condition(system: System, state: int) -> str:
    """Whether a state is up, failed, or down without ending the MTSF."""
    if system.is_failed[state]:
        return "up, ends the MTSF" if system.is_up[state] else "failed"
    return "up" if system.is_up[state] else "down"


def states(system: System) -> Table:
    """Each state with its condition and its description."""
    described = bool(system.graph.descriptions)
    rows = [
        (name, condition(system, i), system.graph.descriptions.get(name, ""))[: 2 + described]
        for i, name in enumerate(system.states)
    ]
    return Table(("state", "counts as", "meaning")[: 2 + described], rows, "States")


def kernel(derivation: "Derivation") -> Table:
    """Each transition probability, and each mean time."""
    technique = derivation.kernel
    rows: list[tuple[Any, ...]] = []
    for state, mu in technique.mu.items():
        rows.append((state, "mean sojourn μ", _formula(mu)))
        if technique.cycle[state] != mu:
            rows.append(("", "mean time to regenerate μ'", _formula(technique.cycle[state])))
        for (source, *by, target), p in technique.p.items():
            if source == state:
                way = f" by way of {', '.join(by)}" if by else ""
                rows.append(("", f"p to {target}{way}", _formula(p)))
    return Table(("from", "quantity", "value"), rows, "Kernel")


def estimates(simulation: "Simulation", exact: Mapping[str, Any] | None = None) -> Table:
    """Each estimate with its interval, after the exact value if those are given."""
    found = {name: e for name, e in simulation.items() if exact is None or name in exact}
    for moment in simulation.transient:
        found |= {f"{k} at t = {moment['t']:g}": moment[k] for k in ("reliability", "availability")}
    level = f"{100 * simulation.confidence:g}%"
    columns = {
        "measure": list(found),
        "exact": [(exact or {}).get(name, "") for name in found],
        "simulated": [e.estimate for e in found.values()],
        f"{level} from": [e.low for e in found.values()],
        "to": [e.high for e in found.values()],
        "note": [e.note or "" for e in found.values()],
    }
    return by_columns(columns)


def _formula(expression: Any) -> Rich:
    from .maths import latex, upright

    return formula_cell(str(expression), r"\displaystyle " + latex(upright(expression)))


def frame(table: "pd.DataFrame", caption: str = "") -> Table:
    """A DataFrame in the style of the other tables. Its index is shown if it has a name."""
    table = table.reset_index() if any(table.index.names) else table
    rows = [list(row) for row in table.itertuples(index=False)]
    return Table([greek(str(name)) for name in table.columns], rows, caption)
