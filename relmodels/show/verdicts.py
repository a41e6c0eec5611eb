"""Tables of verdicts: the scorecard, and printed values beside the model's."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import TYPE_CHECKING, Any

from ..check.verdict import VERDICTS, Record, last_place
from ..typeset.table import Rich, Table, by_columns, grouped
from ..typeset.words import greek, in_html, number, point

if TYPE_CHECKING:
    from ..check.formulas import Claim, FormulaRecord


def like(published: str, value: Any) -> str:
    """A value to the printed number of decimals, with no fewer than four significant digits.

    One that is printed with an exponent, or is very small or large, gets as many significant
    digits as were printed, and at least six.
    """
    if not isinstance(value, float) or "e" in published.lower() or not 1e-4 < abs(value) < 1e12:
        return number(value, max(6, sum(map(str.isdigit, published.lower().split("e")[0]))))
    decimals = -last_place(published).adjusted()
    fixed = f"{value:.{decimals}f}"
    return fixed if len(fixed.replace(".", "").lstrip("-0")) >= 4 else f"{value:#.4g}"


def scorecard(records: Iterable[Record], by: Sequence[str] = ("paper",)) -> Table:
    """Counts of the verdicts, by fields of the records, with their totals."""
    groups = grouped((tuple(getattr(r, f) for f in by), r.verdict) for r in records)
    if len(groups) > 1:
        groups["all", *[""] * (len(by) - 1)] = list(chain(*groups.values()))
    rows = [(*key, len(some), *map(some.count, VERDICTS)) for key, some in groups.items()]
    return Table((*by, "printed", *VERDICTS), rows, fold=False)


def causes(records: Iterable[Record], by: Sequence[str] = ("item",)) -> Table:
    """How many values have each verdict and cause."""
    counts = Counter((*(getattr(r, f) for f in by), r.verdict, r.cause or "") for r in records)
    rows = [(*key[:-2], count, *key[-2:]) for key, count in counts.items()]
    return Table((*by, "values", "verdict", "cause, or what was recovered"), rows, fold=False)


def audited(records: Sequence[Record]) -> Table:
    """Every value of an audit beside the model's."""
    bare = [replace(r, item="") for r in records]
    return listed(bare, varying(records), "Every value", with_causes=False)


def tally(records: Sequence[Record]) -> str:
    """The counts of the verdicts in a sentence."""
    counts = Counter(record.verdict for record in records)
    return f"Of {len(records)} values: " + ", ".join(f"{counts[v]} {v}" for v in VERDICTS) + "."


def claim(record: "Claim") -> str:
    """The verdict on a formula in a sentence or three."""
    place = f" on {record.item}" if record.item != "formula" else ""
    subject = f"The formula for {record.quantity}{place}"
    if record.reading:
        subject += f" is read as\n    {record.reading}\nIt"
    if record.verdict == "reproduced":
        return f"{subject} agrees with the model at every point tried."
    where = [f"{name} = {number(value, 10)}" for name, value in record.parameters.items()]
    where += [f"with {law} for {clock}" for clock, law in (record.laws or {}).items()]
    sides = record.as_published, record.computed
    # The fewest digits, from 10 on, that tell the two apart. Any two floats differ within 17.
    digits = next((n for n in range(10, 17) if len({number(x, n) for x in sides}) > 1), 17)
    printed, computed = (number(value, digits) for value in sides)
    at = " at " + ", ".join(where) if where else ""
    text = f"{subject} is wrong{at}:\nit gives {printed}, and the model gives {computed}."
    if printed == computed:
        text += " They differ in later digits."
    if record.mended:
        often = "often" if record.extraction else "seldom"
        text += (
            f"\nIt is right with {record.edit} changed: {record.mended}"
            f"\nText that is taken from a PDF {often} has a fault of that kind."
        )
    return text


def varying(records: Sequence[Record]) -> list[str]:
    """The parameters that differ between records. Several tables need not have the same ones."""
    values = grouped(pair for record in records for pair in record.parameters.items())
    return [name for name, seen in values.items() if len(set(seen)) > 1]


def _shared(records: Sequence[Record]) -> list[str]:
    """Those of them that every record has."""
    return [name for name in varying(records) if all(name in r.parameters for r in records)]


def pivot(
    records: Iterable[Record],
    down: Sequence[str],
    column: Callable[[Record], str | Rich],
    cell: Callable[[Record], Rich],
) -> tuple[list[str | Rich], list[tuple[Any, ...]]]:
    """The headings of the columns, and a row for each setting of the parameters ``down``."""
    cells: dict[tuple[float, ...], dict[str | Rich, Rich]] = {}
    for r in records:
        cells.setdefault(tuple(r.parameters[k] for k in down), {})[column(r)] = cell(r)
    columns = list(dict.fromkeys(heading for row in cells.values() for heading in row))
    return columns, [(*key, *(row.get(k, "") for k in columns)) for key, row in cells.items()]


def comparison(records: Sequence[Record], across: Sequence[str] = ()) -> Table:
    """A paper's table with the model's value beside each printed one.

    The columns are the quantities, or else the values of the parameters ``across``.
    """
    down = [name for name in _shared(records) if name not in across]
    columns, rows = pivot(
        records,
        down,
        lambda r: point({k: r.parameters[k] for k in across}) or r.quantity.replace("_", " "),
        _pair,
    )
    wrong = sum(r.verdict != "reproduced" for r in records)
    outcome = f"≠ marks the {wrong} that differ" if wrong else "all agree"
    caption = f"{records[0].item}: printed, then recomputed; {outcome}"
    return Table((*map(greek, down), *columns), rows, caption)


def _pair(record: Record) -> Rich:
    sign, tag = ("=", "span") if record.verdict == "reproduced" else ("≠", "strong")
    model = f"{sign} {like(record.published, record.computed)}"
    inner = f"<span>{in_html(record.published)}</span> <{tag}>{model}</{tag}>"
    return Rich(f"{record.published} {model}", f'<span class="rm-pair">{inner}</span>')


def listed(
    records: Sequence[Record],
    where: Sequence[str] | None = None,
    caption: str = "",
    with_causes: bool = True,
) -> Table:
    """A row per printed value. ``where`` names the parameters to show, if not all that vary."""
    names = _shared(records) if where is None else where
    columns = {
        "place": [r.item for r in records],
        "quantity": [greek(r.quantity) for r in records],
        "at": [point({k: r.parameters[k] for k in names if k in r.parameters}) for r in records],
        "printed": [r.published for r in records],
        "model": [like(r.published, r.computed) for r in records],
        "verdict": [
            f"{r.verdict}: {r.cause}" if r.cause and with_causes else r.verdict for r in records
        ],
    }
    return by_columns(columns, caption)


def formulas(records: Sequence["FormulaRecord"]) -> Table:
    """A row per formula with something to say of it, and one for all the others."""
    rows, plain = [], []
    for r in records:
        if r.verdict == "identical" and not r.note:
            plain.append((r.place, greek(r.symbol)))
        else:
            rows.append((f"{greek(r.symbol)}, in {r.place}", r.verdict, _finding(r)))
    if plain:
        places = (f"{', '.join(symbols)} ({place})" for place, symbols in grouped(plain).items())
        rows.append(("all the others", "identical", "; ".join(places) + "."))
    counts = Counter(r.verdict.replace("differs", "different") for r in records)
    caption = "Printed formulas: " + ", ".join(f"{n} {v}" for v, n in counts.most_common())
    return Table(("formula", "verdict", "finding"), rows, caption, fold=False)


def _finding(record: "FormulaRecord") -> str:
    """Where a formula differs and by how much, or why it cannot be read."""
    if not (found := record.difference):
        return record.note
    text = (
        f"At {point(found.point)} it gives {found.printed:.6g}, and the model {found.derived:.6g}."
    )
    if record.mended and len(record.mended) < 70:  # a longer one would not fit in a cell
        text = f"It should read {greek(record.mended)}. {text}"
    return f"{record.note} {text}" if record.note else text
