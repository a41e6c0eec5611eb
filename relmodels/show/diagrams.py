"""State diagrams, laid out by Graphviz."""

import html
import os
import re
from dataclasses import dataclass

import pygraphviz
from scipy.sparse.csgraph import shortest_path

from ..model import System, Unsupported, adjacency
from ..typeset.table import grouped
from ..typeset.words import greek, printable, scripted
from .summaries import condition

MAX_STATES = 60
MAX_TRANSITIONS = 200

_LOOKS = {
    "up": ("ellipse", "#56b4e933", "ovals are up"),
    "down": ("hexagon", "#f0e44244", "hexagons are down but not failed"),
    "failed": ("box", "#d55e0044", "boxes are failed"),
}
"""The shape and the tint of a state, and the words of the legend.

The shape tells the conditions apart; the tint only helps. It is translucent to suit dark pages.
"""


@dataclass(frozen=True)
class Diagram:
    """A drawn state diagram."""

    svg: str
    legend: str
    alt: str

    def __repr__(self) -> str:
        return "<state diagram>"

    def _repr_svg_(self) -> str:
        return self.svg

    def _repr_html_(self) -> str:
        picture = (
            f'<div class="rm-scroll" tabindex="0" role="img" aria-label="{html.escape(self.alt)}">'
        )
        caption = f"<figcaption>{self.legend}</figcaption>"
        return f'<figure class="rm-diagram">{picture}{self.svg}</div>{caption}</figure>'


def arrows(system: System) -> dict[tuple[int, int], str]:
    """The label of each arrow. Transitions between the same two states share one."""
    moves = zip(system.source, system.target, system.transitions, strict=False)
    labels = grouped(((i, j), greek(move.weight())) for i, j, move in moves)
    return {pair: shortened(", ".join(texts)) for pair, texts in labels.items()}


def shortened(text: str) -> str:
    """A label of at most 48 characters."""
    return text if len(text) <= 48 else text[:45] + "..."


def laid_out(system: System) -> pygraphviz.AGraph:
    """The graph with positions. States are ordered by their distance from the initial one."""
    size = len(system.states)
    if size > MAX_STATES or len(system.source) > MAX_TRANSITIONS:
        raise Unsupported(
            f"a diagram of more than {MAX_STATES} states or {MAX_TRANSITIONS} transitions "
            "could not be read"
        )
    moves = adjacency(size, system.source, system.target)
    distance = shortest_path(moves, unweighted=True, indices=system.starts).min(axis=0)
    drawing = pygraphviz.AGraph(directed=True, strict=False, bgcolor="transparent", pad="0.1")
    # A longer search for few crossings also keeps them off the edges of the states.
    drawing.graph_attr.update(rankdir="LR", nodesep="0.35", ranksep="0.22", mclimit="10")
    drawing.node_attr.update(
        fontname="Helvetica", fontsize="14", style="filled", width="0.55", height="0.45"
    )
    drawing.edge_attr.update(fontname="Helvetica", fontsize="13", arrowsize="0.75")
    for i, name in enumerate(system.states):
        shape, tint, _ = _LOOKS["failed" if system.is_failed[i] else condition(system, i)]
        outline = 2.5 if i in system.starts else 1
        drawing.add_node(
            i, label=_label(shortened(name)), shape=shape, fillcolor=tint, penwidth=outline
        )
    for (i, j), text in arrows(system).items():
        # Every arrow is laid out away from the start. None then runs within a rank, where
        # Graphviz lets labels collide.
        back = (distance[j], j) < (distance[i], i)
        # A loop's label moves to the left, out of the way of the arrows that leave the state.
        after = "\u2009" * (12 if i == j else 1)
        label = _label(f"\u2009{scripted(text)}{after}")
        tail, head, direction = (j, i, "back") if back else (i, j, "forward")
        drawing.add_edge(tail, head, key=f"{i} {j}", label=label, dir=direction)
    # Graphviz's copy of Fontconfig complains about the system's, straight to descriptor 2.
    saved = os.dup(2)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        drawing.layout("dot")
    finally:
        os.dup2(saved, 2)
        os.close(saved)
    return drawing


def _label(text: str) -> str:
    """Graphviz reads backslashes and entities in a label, and markup if it starts with '<'."""
    plain = "\u2009".join(map(printable, text.split("\u2009")))  # a thin space stays
    return html.escape(plain, quote=False).replace("\\", "\\\\").replace('"', "&quot;") or " "


def diagram(system: System) -> Diagram:
    """Draw the states and transitions of a model."""
    drawing = laid_out(system)
    svg = drawing.draw(format="svg").decode()
    # A page has no use for the prologue, the comments and the titles, and its ids must be unique.
    svg = re.sub(
        r'(?s)^.*?(?=<svg)|<!--.*?-->\n?|<title>.*?</title>\n?|(?<=<g) id="[^"]*"', "", svg
    )
    svg = re.sub(
        r"<(?:path|polygon|ellipse)[^>]*>", lambda m: m[0].replace('"black"', '"currentColor"'), svg
    )
    svg = svg.replace("<svg", '<svg class="mathjax_ignore" fill="currentColor"', 1)
    drawn = {node.attr["shape"] for node in drawing}
    shapes = ", ".join(words for shape, _, words in _LOOKS.values() if shape in drawn)
    legend = f"{shapes.capitalize()}; the heavy outline marks the start."
    if system.discrete:
        legend += " What is left of each state's probability stays in it."
    name = system.states
    moves = "; ".join(f"{name[i]} to {name[j]}, {text}" for (i, j), text in arrows(system).items())
    return Diagram(svg, legend, f"State diagram of {system.name}: {moves}.")
