"""A report as a notebook, with the outputs that its cells give, so that nbval can check it."""

import base64
import json
import pprint
import re
from typing import Any

from ...files.modelfile import plain_declaration
from ...model.system import System
from ..diagrams import Diagram
from ..explorers import Explorer
from ..plots import Picture
from .sections import Section

_SHOWN = {"text/html": "_repr_html_", "text/latex": "_repr_latex_", "image/svg+xml": "_repr_svg_"}


def render(model: System, sections: list[Section]) -> str:
    """The notebook."""
    declared = pprint.pformat(plain_declaration(model), width=88, sort_dicts=False, compact=True)
    cells = [
        _text(f"# {_inert(model.name)}"),
        _code(
            f"from relmodels import Model, show\n\n"
            f"declaration = {declared}\nmodel = Model(**declaration)"
        ),
    ]
    for title, parts in sections:
        cells.append(_text(f"## {title}"))
        cells += [_code(code, value) if code else _text(_inert(value)) for value, code in parts]
    for count, cell in enumerate((cell for cell in cells if cell["cell_type"] == "code"), 1):
        for holder in (cell, *cell["outputs"]):
            holder["execution_count"] = count
    notebook = {
        "cells": [cell | {"id": f"cell-{i}"} for i, cell in enumerate(cells)],
        "metadata": {
            "kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"},
            "language_info": {"name": "python"},
        },
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(notebook, indent=1, ensure_ascii=False, sort_keys=True) + "\n"


def _inert(text: str) -> str:
    """Text for Markdown. A dollar is set apart as well, or MathJax would pair it with the next."""
    entities = re.sub(r"[^\w\s,;:()'?=/.-]|_|\n|^\W|(?<=^\d)\.", lambda m: f"&#{ord(m[0])};", text)
    return re.sub("&#(36|92);", r"<span>\g<0></span>", entities)


def _text(source: str) -> dict[str, Any]:
    return {"cell_type": "markdown", "metadata": {}, "source": source}


def _code(source: str, value: Any = None) -> dict[str, Any]:
    cell: dict[str, Any] = {"cell_type": "code", "metadata": {}, "source": source, "outputs": []}
    if value is None:
        return cell
    data = {kind: getattr(value, name)() for kind, name in _SHOWN.items() if hasattr(value, name)}
    metadata = {}
    if isinstance(value, Picture):
        png, metadata["image/png"] = value._repr_png_()
        data["image/png"] = base64.b64encode(png).decode()
    # A layout depends on the fonts at hand, and a simulation on NumPy's version.
    if isinstance(value, Diagram | Explorer) or "simulate(" in source:
        cell["metadata"]["tags"] = ["nbval-ignore-output"]
    data["text/plain"] = repr(value)
    cell["outputs"].append({"output_type": "execute_result", "data": data, "metadata": metadata})
    return cell
