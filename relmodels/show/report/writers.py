"""The three forms of a report. Each is one file, which needs no other.

A page has its mathematics in MathML, so it needs no script and no network. A notebook has the
outputs that its cells give, so that nbval can check it. A manuscript is for pdfLaTeX.
"""

import base64
import html
import json
import pprint
import re
from collections.abc import Iterator
from importlib.resources import files
from itertools import count
from typing import Any

from latex2mathml.converter import convert

from ...files.modelfile import plain_declaration
from ...model import System
from ...typeset.document import Document
from ...typeset.maths import TAG, Equations
from ...typeset.pdflatex import for_pdflatex, unsettable
from ...typeset.table import Table, text_of
from ...typeset.words import escaped, in_html
from ..diagrams import Diagram
from ..explorers import Explorer
from ..plots import Picture
from . import tikz

Sections = dict[str, list[tuple[Any, str]]]
"""By its title, what each section shows, and the code that gives it. Plain text has no code."""

_STYLE = """
:root { color-scheme: light dark; }
body { font: 16px/1.55 system-ui, sans-serif; max-width: 48rem; margin: auto; padding: 1rem; }
h1, p { overflow-wrap: anywhere; }
h2 { margin-top: 2rem; border-bottom: 1px solid #8884; }
img { max-width: 100%; height: auto; }
.rm-equations td { padding: 0.3em 0.15em; vertical-align: baseline; }
.rm-equations td:first-child { text-align: right; }
.rm-equations td:last-child { width: 100%; text-align: right; }
math { math-style: normal; font-size: 1.1em; }
"""
_SHOWN = {"text/html": "_repr_html_", "text/latex": "_repr_latex_", "image/svg+xml": "_repr_svg_"}
_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\IfFileExists{lmodern.sty}{\usepackage{lmodern}\usepackage[T1]{fontenc}}{}
\usepackage{amsmath,longtable}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
"""
_COLUMNS = 6
"""The most columns of a table in a manuscript, beside its first."""
_CHARACTERS = 85
"""What fits on one line of a table."""


def _page(model: System, sections: Sections) -> str:
    shared = (files("relmodels.show") / "static/relmodels.css").read_text(encoding="utf-8")
    body = "\n".join(
        f"<section><h2>{title}</h2>\n"
        + "\n".join(_html(value) for value, _ in parts)
        + "</section>"
        for title, parts in sections.items()
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html.escape(model.name)}</title><style>{_STYLE}{shared}</style></head>\n"
        f"<body><main><h1>{in_html(model.name)}</h1>\n{body}\n</main></body></html>\n"
    )


def _html(value: Any) -> str:
    match value:
        case str():
            return f"<p>{in_html(value)}</p>"
        case Picture():
            return value.img()
        case Document():
            return value.html(convert, _html)
        case Equations():
            rows = "".join(
                f"<tr><td>{left and convert(left)}</td><td>{convert(TAG.sub('', right))}</td>"
                f"<td>{''.join(map('({})'.format, TAG.findall(right)))}</td></tr>\n"
                for left, right in value.lines
            )
            table = f'<table class="rm-equations" role="presentation">{rows}</table>'
            return f'<div class="rm-scroll" tabindex="0">{table}</div>'
    return value._repr_html_()


def _notebook(model: System, sections: Sections) -> str:
    cells: list[dict[str, Any]] = []
    runs = count(1)

    def add(kind: str, source: str, **more: Any) -> None:
        cell = {"id": f"cell-{len(cells)}", "cell_type": kind, "metadata": {}, "source": source}
        cells.append(cell | more)

    declared = pprint.pformat(plain_declaration(model), width=88, sort_dicts=False, compact=True)
    start = (
        "from relmodels import Model, show\n\n"
        f"declaration = {declared}\nmodel = Model(**declaration)"
    )
    add("markdown", f"# {_inert(model.name)}")
    add("code", start, execution_count=next(runs), outputs=[])
    for title, parts in sections.items():
        add("markdown", f"## {title}")
        for value, code in parts:
            if not code:
                add("markdown", _inert(value))
                continue
            # A layout depends on the fonts at hand, and a simulation on NumPy's version.
            varies = isinstance(value, Diagram | Explorer) or "simulate(" in code
            tags = {"tags": ["nbval-ignore-output"]} if varies else {}
            run = next(runs)
            add("code", code, metadata=tags, execution_count=run, outputs=[_output(value, run)])
    notebook = {
        "cells": cells,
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


def _output(value: Any, run: int) -> dict[str, Any]:
    """What a notebook stores when a cell ends in this value."""
    data = {kind: getattr(value, name)() for kind, name in _SHOWN.items() if hasattr(value, name)}
    data["text/plain"] = repr(value)
    metadata = {}
    if isinstance(value, Picture):
        png, metadata["image/png"] = value._repr_png_()
        data["image/png"] = base64.b64encode(png).decode()
    return {
        "output_type": "execute_result",
        "execution_count": run,
        "data": data,
        "metadata": metadata,
    }


def _manuscript(model: System, sections: Sections) -> str:
    body = "\n\n".join(
        f"\\section{{{title}}}\n" + "\n\n".join(_latex(model, value) for value, _ in parts)
        for title, parts in sections.items()
    )
    title = f"\\title{{{escaped(model.name)}}}\\author{{}}\\date{{}}"
    if unsettable(title + body):
        body = f"(U+\\dots) is the code point of a character that pdfLaTeX cannot set.\n\n{body}"
    start = f"{_PREAMBLE}{tikz.PREAMBLE}{title}\n\\begin{{document}}\n\\maketitle"
    return for_pdflatex(f"{start}\n\n{body}\n\n\\end{{document}}\n")


def _latex(model: System, value: Any) -> str:
    match value:
        case str():
            return escaped(value)
        case Equations() | Document():
            return value.source()
        case Table():
            return "\n".join(_longtables(value))
        case Diagram():
            return f"{tikz.diagram(model)}\n{escaped(value.legend)}"
        case Picture():
            return tikz.plot(value.chart)
    return "Left out: the explorer needs a browser, and is in the HTML report."


def _length(text: str) -> int:
    """The characters that a cell takes, where some are shown by their code points."""
    return len(text) + len("U+0000()") * len(unsettable(text))


def _longtables(table: Table) -> Iterator[str]:
    """A wide table is cut into several that share its first column.

    A column of up to 20 characters keeps its width, with 3 more for the gap. The longer ones share
    what is left of the line, and wrap if that is too little. A character is about half an em.
    """
    first, *others = range(len(table.header))
    for start in range(0, max(len(others), 1), _COLUMNS):
        kept = [first, *others[start : start + _COLUMNS]]
        rows = [[text_of(row[i]) for i in kept] for row in (table.header, *table.rows)]
        widths = [max(map(_length, column)) for column in zip(*rows, strict=True)]
        spare = max(_CHARACTERS - sum(w + 3 for w in widths if w <= 20), 20)
        room = spare / max(sum(w > 20 for w in widths), 1)
        kinds = "".join(
            "r" if table.numeric()[i] else "l" if w <= max(room, 20) else f"p{{{room / 2:.0f}em}}"
            for i, w in zip(kept, widths, strict=True)
        )
        head, *body = (" & ".join(map(escaped, row)) + r" \\" for row in rows)
        yield "\n".join(
            [rf"\begin{{longtable}}{{{kinds}}}", rf"{head} \hline", *body, r"\end{longtable}"]
        )


WRITERS = {".html": _page, ".htm": _page, ".ipynb": _notebook, ".tex": _manuscript}
"""By the suffix of the file."""
