"""A chapter's cells, run in this process, so that a test can reach what they define."""

import ast
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import nbformat

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"


def code_cells(name):
    cells = nbformat.read(NOTEBOOKS / f"{name}.ipynb", 4).cells
    return [cell for cell in cells if cell.cell_type == "code"]


def tags(cell):
    return set(cell.metadata.get("tags", ()))


def run(source, names):
    """Run a cell, and return the value of its last line, as a notebook would show it."""
    *body, last = ast.parse(source).body
    shows = isinstance(last, ast.Expr)
    with matplotlib.rc_context({"backend": "agg"}):
        exec(compile(ast.Module(body if shows else [*body, last], []), "cell", "exec"), names)
        return eval(compile(ast.Expression(last.value), "cell", "eval"), names) if shows else None


@cache
def chapter(name):
    """What a chapter defines. Cells that only show something are left out, and so is the gate."""
    names = {}
    for cell in code_cells(name):
        if "gate" not in tags(cell):
            body = ast.parse(cell.source).body
            if not all(isinstance(statement, ast.Expr) for statement in body):
                while isinstance(body[-1], ast.Expr):
                    body.pop()
                run(ast.unparse(body), names)
    names["plt"].close("all")
    return SimpleNamespace(**names)
