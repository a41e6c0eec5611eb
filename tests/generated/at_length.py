"""Every check on every design of a range of seeds. `make agree` runs it."""

import os

import pytest

from tests.generated.checks import CHECKS, Checks

FIRST, LAST = map(int, os.environ.get("RELMODELS_DESIGNS", "0-0").split("-"))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(FIRST, LAST + 1))
def test_a_design(seed):
    checks = Checks(seed)
    assert sum(getattr(checks, name)() for name in CHECKS)
