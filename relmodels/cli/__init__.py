"""The command line. Each command imports what it needs when it runs, so ``--help`` is quick."""

import io
import sys

import click

from .. import __version__
from ..model.errors import ModelError
from .reproduce import reproduce


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__)
def cli() -> None:
    """Solve, derive and audit models of repairable systems.

    Exit status: 0 done, 1 a check failed, 2 bad input.
    """


cli.add_command(reproduce)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Bad input ends in a message and status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        cli.main(arguments, prog_name="relmodels")
    except ModelError as error:
        click.echo(f"relmodels: {error}", err=True)
        sys.exit(2)
