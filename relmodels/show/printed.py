"""A formula typeset as it was transcribed: in the same order, with the same brackets."""

import re
from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher

from ..model import Node, Token, tokens, tree
from ..typeset.maths import Lines, broken, name_latex, width
from ..typeset.signs import STAR

_WIDTH = 44
"""Printed characters on one line, roughly."""
_BREAK = "\n"
"""Stands where a line may be broken."""


def symbol_latex(name: str) -> str:
    r"""A name of the notation in LaTeX.

    >>> print(*map(symbol_latex, ["P01", "mu'1", "D2'", "g_star_1", "G_bar", "h_mean"]))
    P_{01} \mu'_{1} D'_{2} g^{*\prime} \overline{G} \bar{h}
    """
    if found := STAR.fullmatch(name):
        return name_latex(found["clock"]) + "^{*" + r"\prime" * int(found["order"] or 0) + "}"
    for suffix, accent in (("_bar", "overline"), ("_mean", "bar")):
        if name.endswith(suffix):
            return rf"\{accent}{{{name_latex(name.removesuffix(suffix))}}}"
    stem, *index = name_latex(name.replace("'", "")).split("_{", 1)
    return "_{".join([stem + "'" * name.count("'"), *index])


def _stacked(latex: str) -> str:
    """In one piece, on several lines if it is too wide for one."""
    if width(latex) <= _WIDTH:
        return latex.replace(_BREAK, "")
    rows = (right.removeprefix("= ") for _, right in broken("", latex.split(_BREAK), _WIDTH))
    return r"\begin{array}{l}" + r" \\ ".join(rows) + r"\end{array}"


def _changed(line: str, other: str) -> set[int]:
    """Where each token starts that `difflib` cannot match with one of the other line."""
    mine, theirs = ([text[t.start : t.end] for t in tokens(text)] for text in (line, other))
    changes = SequenceMatcher(None, mine, theirs, autojunk=False).get_opcodes()
    found = tokens(line)
    return {token.start for how, a, b, *_ in changes if how != "equal" for token in found[a:b]}


def typeset(line: str, names: Mapping[str, str], other: str = "", left: str | None = None) -> Lines:
    """An equation as lines of `Equations`, with a box round all that the ``other`` one lacks.

    ``names`` has the LaTeX of some names, and ``left`` that of the whole left side.
    """
    marked = _changed(line, other or line)

    def word(token: Token) -> str:
        """A name, a number or a sign. A bracket keeps the shape that was typed."""
        latex = token.text
        if token.kind == "name":
            latex = names.get(latex) or symbol_latex(latex)
        elif latex in "()":
            latex = re.sub("[{}]", r"\\\g<0>", line[token.start])
        return rf"\boxed{{{latex}}}" if token.start in marked else latex

    def bare(node: Node) -> Node:
        """Without round, unmarked brackets, of which a fraction or an exponent has no need."""
        is_round = node.kind == "group" and line[node.start] == "("
        if is_round and marked.isdisjoint(token.start for token in node.tokens):
            return node.parts[0]
        return node

    def bracketed(node: Node) -> str:
        return word(node.tokens[0]) + written(node.parts[0]) + word(node.tokens[1])

    def written(node: Node) -> str:
        inside = [token for part in node.walk() for token in part.tokens]
        seen = (token.start for token in inside if token.text not in "*/^")
        new_power = (
            node.kind == "power"
            and node.parts[0].kind == "name"
            and {node.tokens[0].start, node.parts[1].start} <= marked
        )
        if marked.issuperset(seen) or new_power:
            marked.difference_update(token.start for token in inside)  # one box holds them all
            return rf"\boxed{{{_stacked(written(node))}}}"
        sign = node.tokens[0]
        if not node.parts:
            return word(sign)
        first, *rest = node.parts
        match node.kind:
            case "signed":
                return word(sign) + written(first)
            case "call":
                argument = written(first).replace(_BREAK, "")
                return f"e^{{{argument}}}" if sign.text == "exp" else f"{word(sign)}({argument})"
            case "group":
                is_fraction = first.kind == "product" and first.tokens[-1].text == "/"
                return written(first) if is_fraction and bare(node) is first else bracketed(node)
            case "power":
                base = bracketed(first) if first.kind == "group" else written(first)
                if first.kind == "name" and re.search("['^]", base):
                    base = f"{{{base}}}"
                exponent = written(bare(rest[0])).replace(_BREAK, "")
                return f"{base}^{{{exponent}}}"
        latex = written(bare(first) if sign.text == "/" else first)
        for sign, part in zip(node.tokens, rest, strict=True):
            if sign.text == "/":
                latex = rf"\dfrac{{{_stacked(latex)}}}{{{_stacked(written(bare(part)))}}}"
            elif sign.text == "*":
                latex += {"group": _BREAK, "number": r" \cdot "}.get(part.kind, " ") + written(part)
            else:
                latex += f"{_BREAK} {word(sign)} {written(part)}"
        return latex

    # Each side is read in its place in the line, so that the marks fit.
    first, *rest = (
        written(tree(" " * side.start() + side[0])) for side in re.finditer("[^=]+", line)
    )
    pieces = f" ={_BREAK} ".join(rest).split(_BREAK)
    return broken(left or first.replace(_BREAK, ""), pieces, _WIDTH)


def beside(
    printed: str, corrected: Sequence[str], names: Mapping[str, str], left: str | None = None
) -> tuple[Lines, Lines]:
    """A printed equation and those that correct it, with the change marked in both."""
    return typeset(printed, names, corrected[0], left), [
        row for line in corrected for row in typeset(line, names, printed, left)
    ]
