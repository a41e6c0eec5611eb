"""Tables that describe a model and its results."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ..model.errors import listing
from ..model.system import System
from ..solve.results import measure_table
from ..typeset.letters import state_labels
from ..typeset.table import Digits, Rich, Table, by_columns, formula_cell
from ..typeset.words import greek, number

if TYPE_CHECKING:
    import pandas as pd

    from ..solve.simulate.estimates import Simulation
    from ..solve.symbolic.derivation import Derivation
    from ..solve.transient.probabilities import Transient
    from ..typeset.maths import Equations


def condition(system: System, state: int) -> str:
    """Whether a state is up, failed, or down without ending the MTSF."""
    if system.is_failed[state]:
        return "up, ends the MTSF" if system.is_up[state] else "failed"
    return "up" if system.is_up[state] else "down"


def states(system: System, probabilities: Mapping[str, Any] | None = None) -> Table:
    """Each state with its condition, its description, and its long-run probability if given."""
    columns = {
        "state": system.states,
        "counts as": [condition(system, i) for i in range(len(system.states))],
        "probability": [(probabilities or {}).get(state, "") for state in system.states],
        "meaning": [system.graph.descriptions.get(state, "") for state in system.states],
    }
    return by_columns(columns)


def definitions(system: System) -> Table:
    """The parameters, the clocks and the measures, as they were declared."""
    declared = system.declaration()
    rows = [
        ("parameter", k, "empty" if v is None else str(v))
        for k, v in declared["parameters"].items()
    ]
    for name, bounds in declared.get("variables", {}).items():
        span = (
            f"from {bounds.get('min', 0)} to {bounds['max']}, at first {bounds.get('initial', 0)}"
        )
        rows.append(("variable", name, span))
    for name, clock in system.clocks.items():
        arguments = [f"{key} {argument.text}" for key, argument in clock.arguments.items()]
        arguments += ["on the calendar"] * clock.calendar
        arguments += [f"paused in {_some(clock.paused_in)}"] * bool(clock.paused_in)
        rows.append(("clock", name, ", ".join([clock.distribution, *arguments])))
    if isinstance(system.initial, dict):
        rows += [("chance at time 0", state, str(p)) for state, p in system.initial.items()]
    for name, measure in declared["measures"].items():
        if isinstance(measure, dict) and isinstance(measure.get("count"), str):
            measure = f"rate of the event {measure['count']}"
        elif isinstance(measure, dict) and "mean" in measure:
            worth = measure["mean"]
            if isinstance(worth, dict):
                worth = listing((f"{value} in {state}" for state, value in worth.items()), 30)
            measure = f"mean of {worth}"
        elif isinstance(measure, dict):
            moves = (" → ".join(pair) for pair in measure.get("count", ()))
            measure = (
                f"time in {_some(measure['time_in'])}"
                if "time_in" in measure
                else f"rate of {listing(moves, 30)}"
            )
        rows.append(("measure", name, measure))
    return Table(("kind", "name", "definition"), rows)


def _some(states: Any) -> str:
    return f"states with {states}" if isinstance(states, str) else listing(states, 30)


def moments(transient: "Transient") -> Table:
    """The reliability and the availability at each time, to the digits that the error leaves."""
    rows = [
        (
            m["t"],
            *(
                round(m[k], -math.floor(math.log10(m["error"] or 1e-16)))
                for k in ("reliability", "availability")
            ),
            float(f"{m['error']:.1g}"),
            *(_found(m[k]) for k in ("unreliability", "unavailability")),
        )
        for m in transient.records()
        if not math.isnan(m["error"])
    ]
    header = "t", "reliability", "availability", "error", "unreliability", "unavailability"
    return Table(header, rows)


def totals(transient: "Transient") -> Table:
    """Each measure that can accumulate, from time 0 to each time."""
    rows = [
        (m["t"], *map(_found, m["totals"].values()))
        for m in transient.records()
        if not math.isnan(m["error"])
    ]
    return Table(("t", *transient.totals), rows, "Totals up to t")


def _found(value: float) -> float | str:
    return "not found" if math.isnan(value) else value


def regeneration(derivation: "Derivation", with_key: bool = False) -> str:
    """Which states are regenerative. ``with_key`` adds the numbers that equations give them."""
    technique = derivation.kernel
    kinds = (", ".join(names) for names in (technique.regenerative, technique.non_regenerative))
    text = "Regenerative states: {}. Non-regenerative: {}.".format(*kinds)
    text = (
        text if technique.non_regenerative else "Every state that can be reached is regenerative."
    )
    subscripts, numbered = state_labels(derivation.states)
    key = "; ".join(f"{number} is {name}" for name, number in subscripts.items())
    return f"{text} In the subscripts, {key}." if with_key and numbered else text


def kernel_equations(derivation: "Derivation") -> "Equations":
    """The kernel as equations. A superscript lists the states passed on the way."""
    from ..typeset.maths import equations, label_latex

    subscripts, _ = state_labels(derivation.states)

    def index(*names: str) -> str:
        return ",".join(label_latex(subscripts[name]) for name in names)

    technique, forms = derivation.kernel, {}
    for letter, entries in (("p", technique.p), ("m", technique.m)):
        for (i, *by, j), form in entries.items():
            forms[f"{letter}_{{{index(i, j)}}}" + (f"^{{({index(*by)})}}" if by else "")] = form
    forms |= {rf"\mu_{{{index(i)}}}": form for i, form in technique.mu.items()}
    cycles = {i: form for i, form in technique.cycle.items() if form != technique.mu[i]}
    return equations(
        forms | {rf"\mu'_{{{index(i)}}}": form for i, form in cycles.items()}, letter="K"
    )


def kernel(derivation: "Derivation", with_times: bool = False) -> Table:
    """Each transition probability, and each mean time; ``with_times`` adds the m_ij."""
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
                if with_times:
                    rows.append(
                        ("", f"m to {target}{way}", _formula(technique.m[(source, *by, target)]))
                    )
    return Table(("from", "quantity", "value"), rows, "Kernel")


def _formula(expression: Any) -> Rich:
    from ..typeset.maths import latex

    return formula_cell(str(expression), r"\displaystyle " + latex(expression))


def frame(table: "pd.DataFrame", caption: str = "", digits: int = 6) -> Table:
    """A DataFrame in the style of the other tables. Its index is shown if it has a name."""
    table = table.reset_index() if any(table.index.names) else table
    rows = [
        [Digits(number(c, digits)) if isinstance(c, float) else c for c in row]
        for row in table.itertuples(index=False)
    ]
    return Table([greek(str(name)) for name in table.columns], rows, caption)


def closed_forms(derivation: "Derivation") -> "Equations":
    """The measures of a derivation."""
    return derivation.equations()


def results(solution: Mapping[str, Any]) -> Table:
    """Each measure with its value."""
    return measure_table(solution)


def estimates(simulation: "Simulation", exact: Mapping[str, Any] | None = None) -> Table:
    """Each estimate with its interval, after the exact value if those are given."""
    return simulation.table(exact)
