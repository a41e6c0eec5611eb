"""Close the gaps in nbval."""

import re

# A first import may announce the font cache, which in a cell would count as a changed output.
import matplotlib.font_manager  # noqa: F401
import pytest

# Where Graphviz puts things depends on the fonts at hand. What it draws does not.
LAYOUT = r'(?<!-)\b(?:[cr]?[xy]|d|points|width|height|viewBox|transform)="[^"]*"'


def pytest_runtest_setup(item: pytest.Item) -> None:
    if item.path.suffix != ".ipynb":
        return
    if item.cell.execution_count is None:
        pytest.fail(
            f"{item.path.name} has a cell with no stored output to check; "
            "run the whole notebook and save it",
            pytrace=False,
        )
    item.parent.sanitize_patterns[r"(?s)<svg.*?</svg>"] = without_layout
    # Plain nbval must ignore a diagram or an explorer. Here only a simulation is let off.
    stored = str(item.cell.outputs)
    if "rm-diagram" in stored or "rm-explorer" in stored:
        item.options["check"] = True


def without_layout(svg: re.Match[str]) -> str:
    return re.sub(LAYOUT, "", svg[0])
