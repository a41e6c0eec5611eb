"""A whole analysis of one model, as a page, a notebook or a LaTeX document.

This file says what a report holds. ``writers`` gives it each of the three forms, and ``tikz``
draws its figures for LaTeX.
"""

import math
import pprint
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import Any

from sympy import preorder_traversal

from ...check.verdict import Printed, Record
from ...files.output import write_whole
from ...model import ModelError, System, Unsupported
from ...solve.clocks.discards import discarded
from ...solve.numeric import solve
from ...solve.simulate import simulate
from ...solve.steps import Steps
from ...solve.symbolic import Derivation
from ...solve.transient import transient
from ...study.elasticities import elasticities
from ...typeset.words import number
from .. import diagram, explorer, over_time, summaries, verdicts
from .writers import WRITERS, Sections

_LONGEST = 20_000
"""Symbols and operations in the closed forms of one report."""
_MOST_STATES = 200
"""A larger model gets no table of states and no formulas."""


def write_report(
    model: System, path: Path, printed: Sequence[Printed], records: list[Record]
) -> None:
    """Write a report, in the form that the file's suffix chooses.

    Each section lists what it shows, beside the code that gives the same in a notebook. One that
    does not apply to the model holds only the reason.
    """
    writer = WRITERS.get(path.suffix.lower())
    if not writer:
        raise ModelError(f"a report is .html, .ipynb or .tex, not {path.name!r}")
    sections: Sections = {}

    @contextmanager
    def section(title: str) -> Iterator[Callable[..., None]]:
        sections[title] = []
        try:
            yield lambda value, code="": sections[title].append((value, code))
        except ModelError as reason:
            sections[title] = [(f"Left out: {reason}.", "")]

    def need_few_states() -> None:
        if len(model.states) > _MOST_STATES:
            raise Unsupported(f"the model has more than {_MOST_STATES} states")

    with section("Diagram") as add:
        add(diagram(model), "show.diagram(model)")

    with section("States") as add:
        need_few_states()
        add(summaries.states(model), "show.states(model)")

    with section("Parameters") as add:
        add(summaries.definitions(model), "show.definitions(model)")
        if note := discarded(model):
            add(f"Note: {note}.")

    with section("Derivation in steps") as add:
        need_few_states()
        steps = Steps(model, partly=True)
        if not steps:
            raise next(iter(steps.missing.values()))
        chosen = f"measures={list(steps)!r}" if steps.missing else ""
        add(steps.section(), f"model.steps({chosen}).section()")
        for name, reason in steps.missing.items():
            add(f"{name} is left out: {reason}.")

    forms = None
    with section("Closed forms") as add:
        need_few_states()
        forms = Derivation(model)
        nodes = chain(*map(preorder_traversal, forms.values()))
        if len(list(islice(nodes, _LONGEST))) == _LONGEST:
            raise Unsupported(
                "the closed forms would fill many pages; the steps give them in short"
            )
        add(forms.equations(), "show.closed_forms(model.derive())")
        for sentence in forms.assumptions:
            add(f"{sentence}.")

    with section("Numbers") as add:
        try:
            add(summaries.results(solve(model)), "show.results(model.solve())")
        except Unsupported as reason:
            add(f"These are simulated, because {reason}.")
            add(simulate(model, seed=1).table(), "show.estimates(model.simulate(seed=1))")

    with section("Over time") as add:
        mtsf = solve(model, measures=["mtsf"])["mtsf"]
        if not 0 < mtsf < 1e150:
            raise Unsupported(f"the MTSF is {number(mtsf)}, which gives no time scale for R(t)")
        # 36 steps of about a twelfth of the MTSF, over which an exponential R(t) falls to 5%.
        step = float(f"{mtsf / 12:.1g}")
        step = math.ceil(step) if model.discrete else step
        add("The chance R(t) of no failure by time t, and the chance A(t) of being up at t.")
        add(
            over_time(transient(model, [step * k for k in range(37)])),
            f"show.over_time(model.transient([{step!r} * k for k in range(37)]))",
        )

    with section("Elasticities") as add:
        if not model.parameters:
            raise Unsupported("the model has no parameters")
        add("The per cent change in each measure for one per cent in each parameter.")
        add(
            summaries.frame(elasticities(model), digits=4),
            "show.frame(model.elasticities(), digits=4)",
        )

    if printed:
        with section("Audit") as add:
            table = pprint.pformat(_rows(printed), width=88, sort_dicts=False)
            # What is no name is an expression that the reader was told, and must be told again.
            told = {p.quantity: p.quantity for p in printed if re.search("[-+*/]", p.quantity)}
            call = f"model.audit(table, columns={told})" if told else "model.audit(table)"
            add(verdicts.tally(records))
            if shortfall := getattr(records, "shortfall", ""):
                add(shortfall.replace("See the notes.", "The command's notes name them."))
            add(
                verdicts.causes(records, ["quantity"]),
                f'table = {table}\nrecords = {call}\nshow.causes(records, ["quantity"])',
            )
            add(verdicts.audited(records), "show.audited(records)")

    if forms is None:  # the explorer runs on the closed forms, and is left out for their reason
        sections["Explorer"] = sections["Closed forms"]
    else:
        with section("Explorer") as add:
            code = "show.explorer(model, records)" if records else "show.explorer(model)"
            add(explorer(model, records), code)

    write_whole({path: writer(model, sections)})


def _rows(printed: Sequence[Printed]) -> list[dict[str, Any]]:
    """The audited table as plain data, for a notebook that needs no other file."""
    rows: dict[str, dict[str, Any]] = {}
    for value in printed:
        point = {
            k: v if isinstance(v, float | int) else str(v) for k, v in value.parameters.items()
        }
        rows.setdefault(value.item, point)[value.quantity] = value.published
    return list(rows.values())
