"""Close the gap in nbval, which passes a cell that was saved without being run."""

import pytest


def pytest_runtest_setup(item: pytest.Item) -> None:
    if item.path.suffix != ".ipynb":
        return
    if item.cell.execution_count is None:
        pytest.fail(
            f"{item.path.name} has a cell with no stored output to check; "
            "run the whole notebook and save it",
            pytrace=False,
        )
