"""Titled runs of sentences and equations, as plain text, HTML or LaTeX."""

import html
import re
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from .letters import GREEK
from .maths import TAG, Equations
from .pdflatex import for_pdflatex
from .words import escaped, in_html, inline_html, printable

_SIGNS = GREEK | {"varphi": "φ", "odot": "⊙", "otimes": "⊗", "sum": "Σ", "to": "→", "infty": "∞"}
_SIGNS |= {"ge": "≥", "geq": "≥", "le": "≤", "leq": "≤", "dots": "…", "cdots": "…", "times": "×"}
COLUMNS = 80
"""The width of plain text."""
_LINE = (
    r" *(.{1,68}$"
    r"|.{24,68}(?= [-+=⊙⊗] (?![^()]*\)))"  # up to a term outside brackets
    r"|.{24,68}(?= [-+=⊙⊗] )"  # up to any term
    r"|.{0,67}[\w)](?=[*/][\w(])"  # up to a factor
    r"|.{1,68})"
)
"""What fits between the indent and the number, cut at the best place that there is."""


class Both(NamedTuple):
    """A piece of mathematics as plain text and as LaTeX."""

    text: str
    latex: str


class Prose:
    """Our own words, with LaTeX between dollars. Each ``%s`` is a user's text or `Both`."""

    def __init__(self, template: str, *texts: str | Both) -> None:
        given = iter(texts)
        self._pieces = [
            next(given) if piece == "%s" else _mathematics(piece) if piece[:1] == "$" else piece
            for piece in re.split(r"(%s|\$[^$]*\$)", template)
        ]

    def written(self, text: Callable[[str], str], maths: Callable[[Both], str]) -> str:
        """The sentence, with its two kinds of piece passed through their writers."""
        return "".join(maths(p) if isinstance(p, Both) else text(p) for p in self._pieces)

    def plain(self) -> str:
        """The sentence for a terminal."""
        return self.written(printable, lambda both: both.text)

    def html(self, inline: Callable[[str], str] = inline_html) -> str:
        """The sentence for a page."""
        return self.written(in_html, lambda both: inline(both.latex))


def _mathematics(dollars: str) -> Both:
    """LaTeX between dollars. Its plain text keeps the letters and the signs that have one."""
    words = re.sub(r"\\([a-zA-Z]+)", lambda found: _SIGNS.get(found[1], ""), dollars)
    return Both(re.sub(r"[${}]|\^(?=\{?\*)", "", words), dollars[1:-1])


def numbered(equation: str, number: int) -> str:
    """An equation in plain text. It goes on before an operator, and its number ends it."""
    text = "\n    ".join(re.findall(_LINE, equation))
    return text + f"({number})".rjust(COLUMNS - len(text.splitlines()[-1]))


def displayed_html(equations: Equations) -> str:
    """Equations on lines of their own, for MathJax."""
    body = html.escape(TAG.sub(r"&& \\quad (\1)", equations.body()))  # aligned takes no tag
    return f'<div class="math">\\[\\begin{{aligned}}\n{body}\n\\end{{aligned}}\\]</div>'


@dataclass(frozen=True)
class Document:
    """Sections by their titles."""

    sections: dict[str, list[Prose | Equations]]

    def _written(
        self,
        between: str,
        title: Callable[[str], str],
        prose: Callable[[Prose], str],
        equations: Callable[[Equations], str],
    ) -> str:
        """The blocks in order, each by the writer for its kind."""
        blocks = []
        for name, parts in self.sections.items():
            blocks += [
                title(name),
                *(prose(p) if isinstance(p, Prose) else equations(p) for p in parts),
            ]
        return between.join(blocks)

    def __str__(self) -> str:
        return self._written(
            "\n\n",
            lambda title: f"{title}\n{'-' * len(title)}",
            lambda prose: textwrap.fill(prose.plain(), COLUMNS),
            lambda equations: equations.text,
        )

    def __repr__(self) -> str:
        return f"<{', '.join(self.sections)}>"

    def latex(self) -> str:
        """Text for the body of a LaTeX document that uses amsmath."""
        return for_pdflatex(f"{{\\allowdisplaybreaks\\sloppy\n{self.source()}\n\n}}")

    def source(self) -> str:
        """The same, with letters as they were typed."""
        return self._written(
            "\n\n",
            lambda title: f"\\subsection*{{{escaped(title)}}}",
            lambda prose: prose.written(escaped, "${.latex}$".format),
            Equations.source,
        )

    def html(
        self,
        inline: Callable[[str], str] = inline_html,
        displayed: Callable[[Equations], str] = displayed_html,
    ) -> str:
        """A part of a page. By default its mathematics is left to MathJax."""
        return self._written(
            "\n",
            lambda title: f'<p class="rm-step"><strong>{in_html(title)}</strong></p>',
            lambda prose: f"<p>{prose.html(inline)}</p>",
            displayed,
        )

    def _repr_html_(self) -> str:
        return self.html()
