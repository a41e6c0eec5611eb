import pytest
from hypothesis import settings

from tests.tools import command

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.fixture
def run():
    return command
