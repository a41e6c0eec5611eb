import os
from importlib import import_module
from importlib.util import find_spec

import pytest


def need(tool, reason):
    """Skip for lack of a tool, except where everything is meant to be installed."""
    if not tool:
        (pytest.fail if os.environ.get("RELMODELS_NO_SKIP") else pytest.skip)(reason)


def module(name):
    """A package that some platforms cannot install."""
    need(find_spec(name), f"{name} is not installed")
    return import_module(name)
