"""A report for pdfLaTeX, in one file: its figures are drawn with TikZ."""

from collections.abc import Iterator
from typing import Any

from ...model.system import System
from ...typeset.document import Document
from ...typeset.maths import Equations
from ...typeset.table import Table, text_of
from ...typeset.words import in_latex
from ..diagrams import Diagram, arrows, kind, laid_out
from ..plots import Picture
from .sections import Section

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[margin=25mm]{geometry}
\usepackage{amsmath,longtable,pgfplots}
\pgfplotsset{compat=1.16}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
"""
_SHAPES = {
    "up": "(0,0) ellipse ({x} and {y})",
    "down": "({x},0) -- ({h},{y}) -- (-{h},{y}) -- (-{x},0) -- (-{h},-{y}) -- ({h},-{y}) -- cycle",
    "failed": "(-{x},-{y}) rectangle ({x},{y})",
}
_COLUMNS = 6
_CHARACTERS = 85
"""What fits on one line of a table."""


def render(model: System, sections: list[Section]) -> str:
    """The document."""
    body = "\n\n".join(
        f"\\section{{{title}}}\n" + "\n\n".join(_part(model, part.value) for part in parts)
        for title, parts in sections
    )
    title = f"\\title{{{in_latex(model.name)}}}\\author{{}}\\date{{}}"
    return f"{_PREAMBLE}{title}\n\\begin{{document}}\n\\maketitle\n\n{body}\n\n\\end{{document}}\n"


def _part(model: System, value: Any) -> str:
    if isinstance(value, str):
        return in_latex(value)
    if isinstance(value, Equations):
        return value.environment()
    if isinstance(value, Document):
        return value.latex()
    if isinstance(value, Table):
        return "\n".join(_tables(value))
    if isinstance(value, Diagram):
        return f"\\begin{{center}}\n{_diagram(model)}\n\\end{{center}}\n{in_latex(value.legend)}"
    if isinstance(value, Picture):
        return _plot(value)
    return "Left out: the explorer needs a browser, and is in the HTML report."


def _tables(table: Table) -> Iterator[str]:
    """A wide table is cut into several that share its first column."""
    for first in range(1, max(len(table.header), 2), _COLUMNS):
        kept = [0, *range(first, min(first + _COLUMNS, len(table.header)))]
        rows = [[text_of(row[i]) for i in kept] for row in (table.header, *table.rows)]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        room = max(_CHARACTERS - sum(w + 3 for w in widths if w <= 20), 20) / max(
            sum(w > 20 for w in widths), 1
        )
        kinds = (
            "r" if table.numeric()[i] else "l" if w <= max(room, 20) else f"p{{{room / 2:.0f}em}}"
            for i, w in zip(kept, widths, strict=True)
        )
        head, *body = (" & ".join(map(in_latex, row)) + r" \\" for row in rows)
        yield "\n".join(
            [
                f"\\begin{{longtable}}{{{''.join(kinds)}}}",
                head + r" \hline",
                *body,
                r"\end{longtable}",
            ]
        )


def _diagram(model: System) -> str:
    drawing, labels = laid_out(model), arrows(model)
    *_, width, height = map(float, drawing.graph_attr["bb"].split(","))
    scale = min(0.8, 440 / width, 560 / height)
    lines = [
        f"\\begin{{tikzpicture}}[x=1pt, y=1pt, scale={scale:.3f}, transform shape, font=\\large]"
    ]
    for node in drawing.nodes():
        i, (x, y) = int(node), (36 * float(node.attr[key]) for key in ("width", "height"))
        shape = _SHAPES[kind(model, i)].format(x=round(x, 1), y=round(y, 1), h=round(x / 2, 1))
        outline = "very thick" if i == model.start else "thin"
        lines.append(f"\\draw[{outline}, shift={{({node.attr['pos']})}}] {shape};")
        lines.append(f"\\node at ({node.attr['pos']}) {{{in_latex(model.states[i][:48])}}};")
    for edge in drawing.edges():
        # Graphviz gives Bezier points, after the tip of the arrow at the start ("s") or end ("e").
        tip, first, *rest = edge.attr["pos"].split()
        path = f"({first})" + "".join(
            " .. controls ({}) and ({}) .. ({})".format(*rest[k : k + 3])
            for k in range(0, len(rest), 3)
        )
        lines.append(
            f"\\draw[-latex] {path} -- ({tip[2:]});"
            if tip[0] == "e"
            else f"\\draw[latex-] ({tip[2:]}) -- {path};"
        )
        ends = tuple(map(int, edge[::-1] if tip[0] == "s" else edge))
        lines.append(f"\\node at ({edge.attr['lp']}) {{{in_latex(labels[ends[0], ends[1]])}}};")
    return "\n".join([*lines, r"\end{tikzpicture}"])


def _plot(picture: Picture) -> str:
    chart = picture.chart
    axes = f"xlabel={{{in_latex(chart.x)}}}, ylabel={{{in_latex(chart.y)}}}, width=12cm, height=7cm"
    lines = [
        r"\begin{center}\begin{tikzpicture}",
        f"\\begin{{axis}}[{axes}, legend style={{at={{(0.97,0.5)}}, anchor=east}}]",
    ]
    for style, (name, column) in zip(("solid", "dashed"), chart.curves.items(), strict=False):
        points = " ".join(f"({x:.6g},{y:.6f})" for x, y in column.items())
        lines += [
            f"\\addplot[thick, {style}] coordinates {{{points}}};",
            f"\\addlegendentry{{{in_latex(name)}}}",
        ]
    return "\n".join([*lines, r"\end{axis}", r"\end{tikzpicture}\end{center}"])
