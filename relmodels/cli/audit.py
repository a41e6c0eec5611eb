"""The commands that give verdicts: ``relmodels audit`` and ``reproduce``."""

import re
import sys
from collections import Counter
from functools import partial
from pathlib import Path
from typing import Any

import click

import relmodels

from .. import papers, show
from ..model import ModelError
from .options import (
    FILE,
    file_option,
    flag,
    json_option,
    reads_model,
    repeated,
    say,
    say_json,
    table_options,
)

_LISTED = 60


@click.command()
@reads_model
@click.argument("tables", metavar="[TABLE]...", type=FILE, nargs=-1)
@repeated(
    "--formula",
    "formulas",
    metavar='"SYMBOL = ..."',
    help="Check a printed formula. May be repeated.",
)
@file_option("--formulas", "listing", help="Check a file with a formula per line.")
@table_options
@repeated("--table", "numbers", metavar="2", help="Read only this table. May be repeated.")
@flag("--read-only", help="Judge nothing, and print what was read as CSV, a row per value.")
@json_option
def audit(
    model: "relmodels.Model",
    parameters: dict[str, Any],
    tables: tuple[Path, ...],
    formulas: tuple[str, ...],
    listing: Path | None,
    reading: dict[str, Any],
    numbers: tuple[str, ...],
    read_only: bool,
    as_json: bool,
) -> None:
    """Hold printed values or formulas against the model.

    TABLE is a paper's PDF, or has its tables as text, Markdown, LaTeX, CSV, TSV or xlsx.
    Each value is judged at its printed precision, and the cause of a mismatch is searched for.
    A parameter left empty in the model is recovered from the table. A formula may use p01, m01
    and mu0, and for a wrong one the smallest edit that mends it is searched for.

    Exit status 1 unless everything is read and reproduced.
    """
    from ..show import verdicts

    if not (tables or formulas or listing):
        raise ModelError("give a TABLE, a --formula or --formulas FILE to audit")
    source = tables if len(tables) != 1 else tables[0]
    reading |= {"tables": numbers, "tell": partial(click.echo, err=as_json or read_only)}
    if read_only:
        if formulas or listing or as_json:
            raise ModelError("--read-only prints tables as CSV, so it takes no formula or --json")
        text, shortfall = model._read_only(source, parameters, **reading)
        click.echo(text, nl=False)
        if shortfall:
            click.echo(shortfall, err=True)
        sys.exit(bool(shortfall))
    claims = [model.check_formula(formula, parameters) for formula in formulas]
    if listing:
        claims += model.check_formulas(listing, parameters, encoding=reading["encoding"])
    records = model.audit(source, parameters, **reading) if tables else []
    wrong = [record for record in records if record.verdict != "reproduced"]
    if as_json:
        say_json([record.as_dict() for record in (*records, *claims)])
    else:
        if tables:
            click.echo()
        blocks: list[object] = []
        if wrong:
            varying = verdicts.varying(records)
            blocks.append(verdicts.listed(wrong[:_LISTED], varying, with_causes=False))
        if len(wrong) > _LISTED:
            blocks.append(f"... and {len(wrong) - _LISTED} more, which --json lists.")
        if records:
            blocks += verdicts.causes(records, ("quantity",)), verdicts.tally(records)
        say(*blocks, *map(verdicts.claim, claims))
    if shortfall := getattr(records, "shortfall", ""):
        click.echo(shortfall, err=as_json)
    if wrong or shortfall or any(claim.verdict != "reproduced" for claim in claims):
        sys.exit(1)


@click.command()
@click.argument("paper", required=False)
@file_option("--out", metavar="DIR", help="Also write tables and figures here.")
@json_option
def reproduce(paper: str | None, out: Path | None, as_json: bool) -> None:
    """Recompute every value that the papers print.

    Prints the scorecard, by paper and table, with causes. PAPER narrows it to one paper.
    """
    from ..files.output import csv_lines, write_whole
    from ..files.records import formulas_csv, values_csv
    from ..papers.common.errata import SURE
    from ..typeset.document import Prose

    chosen = [papers.get(name) for name in ([paper] if paper else papers.names())]
    records = [record for each in chosen for record in each.records()]
    if out:
        files: dict[Path, Any] = {out / "values.csv": values_csv(records)}
        for each in chosen:
            folder = out / each.name
            files[folder / "diagram.svg"] = show.diagram(each.model()).svg
            files[folder / "formulas.csv"] = formulas_csv({each.name: each.formulas()})
            for item in dict.fromkeys(record.item for record in each.records()):
                files[folder / f"{_slug(item)}_values.csv"] = values_csv(each.records(item))
            for name, chart in each.charts().items():
                files[folder / f"{_slug(name)}.png"] = show.plot(chart).png
                lines = csv_lines([chart.x, *chart.curves], chart.curves.itertuples())
                files[folder / f"{_slug(name)}_curves.csv"] = lines
        write_whole(files)
        click.echo(f"Wrote {len(files)} files to {out}", err=True)
    if as_json:
        say_json([record.as_dict() for record in records])
        return
    for each in chosen:
        click.echo(f"{each.name}: {each.authors}")
        click.echo(show.causes(each.records()) if each.records() else "Our copy has no values.")
        counts = Counter(formula.verdict for formula in each.formulas())
        found = ", ".join(f"{verdict} {count}" for verdict, count in counts.most_common())
        click.echo(f"Formulas: {found or 'none checked'}")
        for finding in each.review.findings:
            click.echo(f"- {Prose(finding.title).plain()} ({SURE[finding.certainty]})")
        click.echo()
    if records:
        click.echo(show.scorecard(records))


def _slug(name: str) -> str:
    return re.sub(r"\W+", "_", name.lower())
