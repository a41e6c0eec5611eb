"""A whole analysis of one model, as a page, a notebook or a LaTeX document."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from ...api import Model
from ...files.output import write_whole
from ...model.errors import ModelError
from ...study.verdict import Printed
from .sections import sections

_WRITERS = {".html": "page", ".htm": "page", ".ipynb": "notebook", ".tex": "manuscript"}


def write_report(model: Model, path: Path, printed: Sequence[Printed] = ()) -> None:
    """The file's suffix chooses the form."""
    if path.suffix.lower() not in _WRITERS:
        raise ModelError(f"a report is .html, .ipynb or .tex, not {path.name!r}")
    writer = import_module(f".{_WRITERS[path.suffix.lower()]}", __name__)
    write_whole({path: writer.render(model, list(sections(model, printed)))})
