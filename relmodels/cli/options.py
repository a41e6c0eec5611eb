"""What the commands share: their options, and the reading of the model."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

import relmodels

from ..model import ModelError

Command = Callable[..., None]
FILE = click.Path(path_type=Path, readable=False)

repeated = partial(click.option, multiple=True)
flag = partial(click.option, is_flag=True)
file_option = partial(click.option, type=FILE, metavar="FILE")

measure_option = partial(repeated, "--measure", "measures", metavar="NAME")
json_option = flag("--json", "as_json", help="Print JSON instead of tables.")


def _times(context: object, option: object, texts: tuple[str, ...]) -> tuple[float, ...]:
    from ..model import as_number

    for text in texts:
        if re.search(r",0\d", text):
            raise ModelError(f"--at {text}: a comma separates times; write one number without it")

    def time(text: str) -> float:
        with suppress(ValueError):  # as Python writes numbers, which includes 1_000
            return float(text)
        return float(as_number(text, "t"))

    try:
        return tuple(time(part) for text in texts for part in text.split(","))
    except ModelError as error:
        raise ModelError(
            f"--at: a time must be a number, as in 10,20 or 5*8760 ({error})"
        ) from None


at_option = repeated(
    "--at",
    "times",
    callback=_times,
    metavar="T",
    help="Also give the reliability and availability at time T, or at a,b,c. May be repeated.",
)


def pairs(
    texts: Iterable[str],
    option: str,
    form: str,
    split: Callable[[str, str], tuple[str, str, str]] = str.partition,
) -> dict[str, str]:
    """Split each ``NAME=TEXT``."""
    found: dict[str, str] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in split(text, "="))
        if not (name and equals and value):
            raise ModelError(f"{option} takes {form}, not {text!r}")
        if name in found:
            raise ModelError(f"{option} names {name!r} twice")
        found[name] = value
    return found


def reads_model(command: Command) -> Command:
    """Pass a command the model that MODEL names, and the values of ``--set``."""

    @click.argument("path", metavar="MODEL", type=FILE)
    @repeated(
        "--set",
        "settings",
        metavar="NAME=VALUE",
        help="Give a parameter another value. May be repeated.",
    )
    @click.option(
        "--encoding",
        metavar="NAME",
        help="The encoding of files that are not Unicode, such as cp1251.",
    )
    @wraps(command)
    def run(path: Path, settings: tuple[str, ...], encoding: str | None, **rest: Any) -> None:
        from ..files.modelfile import opened

        given = pairs(settings, "--set", "NAME=VALUE")
        inputs = [source.resolve() for source in (path, *rest.get("tables", ()))]
        for output in (rest.get("out"), rest.get("plot")):
            if output and output.resolve() in inputs:
                raise ModelError(
                    f"{output} is an input of this command, and will not be overwritten"
                )
        with opened(path, relmodels.Model, encoding) as model:
            command(model.member(given), model.scope.given(given), **rest)

    return run


def table_options(command: Command) -> Command:
    """The options that say how to read a table. They reach the command as ``reading``."""

    @click.option(
        "--decimal",
        type=click.Choice([".", ","]),
        help="The table's decimal mark, where it is ambiguous.",
    )
    @click.option(
        "--sheet", metavar="NAME", help="The sheet of a workbook that has several tables."
    )
    @click.option("--pages", metavar="4-7", help="Read only these pages of a paper.")
    @click.option(
        "--quantity", metavar="NAME", help="What a table holds, if no header or title says so."
    )
    @repeated(
        "--column",
        "columns",
        metavar="HEADER=NAME",
        help="What a header means, or - to skip its column. May be repeated.",
    )
    @wraps(command)
    def run(*arguments: Any, columns: tuple[str, ...], **rest: Any) -> None:
        reading = {key: rest.pop(key) for key in ("decimal", "sheet", "pages", "quantity")}
        reading["encoding"] = click.get_current_context().params["encoding"]
        reading["columns"] = pairs(columns, "--column", "HEADER=NAME", str.rpartition)
        command(*arguments, reading=reading, **rest)

    return run


def say(*parts: object) -> None:
    """Print blocks of results with a blank line between them."""
    click.echo("\n\n".join(str(part) for part in parts if part))


def say_json(value: Any) -> None:
    """Print results as JSON."""
    from ..files.output import as_json

    click.echo(as_json(value))
