import os

import pytest


def need(tool, reason):
    """Skip for lack of a tool, except where everything is meant to be installed."""
    if not tool:
        (pytest.fail if os.environ.get("RELMODELS_NO_SKIP") else pytest.skip)(reason)
