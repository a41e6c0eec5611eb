import io
import os
import re
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from relmodels.cli import main


def need(tool, reason):
    """Skip for lack of a tool, except where everything is meant to be installed."""
    if not tool:
        (pytest.fail if os.environ.get("RELMODELS_NO_SKIP") else pytest.skip)(reason)


def module(name):
    """A package that some platforms cannot install."""
    need(find_spec(name), f"{name} is not installed")
    return import_module(name)


def command(*arguments):
    """Run a command, and return its status, its standard output and its standard error."""
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main([str(argument) for argument in arguments])
    return stop.value.code or 0, out.getvalue(), err.getvalue()


def storm(text, constants="", numbers=None):
    """Each property of an export. ``constants`` are given to Storm, as by its option -const."""
    stormpy = module("stormpy")
    numbers = numbers or stormpy.Rational
    with TemporaryDirectory() as folder:
        (path := Path(folder, "m.prism")).write_text(text, encoding="utf-8")
        program = stormpy.parse_prism_program(str(path), prism_compatibility=True)
    if constants:
        program, _ = stormpy.instantiate_constants(program, constants)
    found = {}
    for name, query in re.findall(r"^// (\w+): (R.*)$", text, re.MULTILINE):
        formula = stormpy.parse_property(query, program)
        chain = stormpy.build_model[numbers](program, [formula])
        found[name] = stormpy.model_checking(chain, formula).get_value(chain.initial_states[0])
    if numbers is stormpy.RationalFunction:
        return found
    return {name: float(value) for name, value in found.items()}
