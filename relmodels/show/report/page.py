"""A report as one HTML file. Its mathematics is MathML, so it needs no script and no network."""

import html
from importlib.resources import files
from typing import Any

from latex2mathml.converter import convert

from ...model.system import System
from ...typeset.document import Document
from ...typeset.maths import Equations
from ...typeset.words import in_html
from ..plots import Picture
from .sections import Section

_STYLE = """
:root { color-scheme: light dark; }
body { font: 16px/1.55 system-ui, sans-serif; max-width: 48rem; margin: auto; padding: 1rem; }
h1, p { overflow-wrap: anywhere; }
h2 { margin-top: 2rem; border-bottom: 1px solid #8884; }
img { max-width: 100%; height: auto; }
.rm-equations td { padding: 0.3em 0.15em; vertical-align: baseline; }
.rm-equations td:first-child { text-align: right; }
math { math-style: normal; font-size: 1.1em; }
"""


def render(model: System, sections: list[Section]) -> str:
    """The page."""
    shared = (files("relmodels.show") / "static" / "relmodels.css").read_text(encoding="utf-8")
    body = "\n".join(
        f"<section><h2>{title}</h2>\n"
        + "\n".join(_part(part.value) for part in parts)
        + "</section>"
        for title, parts in sections
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{html.escape(model.name)}</title><style>{_STYLE}{shared}</style></head>\n"
        f"<body><main><h1>{in_html(model.name)}</h1>\n{body}\n</main></body></html>\n"
    )


def _part(value: Any) -> str:
    if isinstance(value, str):
        return f"<p>{in_html(value)}</p>"
    if isinstance(value, Picture):
        return value.img()
    if isinstance(value, Document):
        return value.html(convert, _part)
    if not isinstance(value, Equations):
        return value._repr_html_()
    rows = "".join(
        f"<tr><td>{convert(left) if left else ''}</td><td>{convert(right)}</td></tr>\n"
        for left, right in value.lines
    )
    table = f'<table class="rm-equations" role="presentation">{rows}</table>'
    return f'<div class="rm-scroll" tabindex="0">{table}</div>'
