"""The texts that are one slip away from an expression or a condition.

These go from a right expression to the wrong ones that an author might have used. They are shown in
the report of a cause, so they are written afresh in the usual spacing. `mending.edits` goes the
other way, from a wrong formula, with other slips, and must keep the text as it was typed.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from ...model import ModelError, Node, parse, quickly, tree

_LONGEST = 200
"""Expressions of up to so many characters are rewritten. Each variant costs a solution."""
_COMPARISONS = {"<": ["<="], "<=": ["<"], ">": [">="], ">=": [">"], "==": [">=", "<="], "!=": []}
"""For each comparison, those that differ from it by a stroke."""
_OPPOSITE = {"+": "-", "-": "+", "*": "/", "/": "*"}


def _put(text: str, node: Node, new: str) -> str:
    return text[: node.start] + new + text[node.end :]


def _nodes(text: str) -> list[Node]:
    try:
        return tree(text).walk() if len(text) <= _LONGEST else []
    except ModelError:
        return []


def unlike(texts: Iterable[str], known: Iterable[str]) -> Iterator[str]:
    """The expressions that differ in value from some known ones, and from each other.

    >>> list(unlike(["1*a", "a + b", "b + a"], ["a"]))
    ['a + b']
    """
    seen = set(map(_mark, known))
    for text in texts:
        if (mark := _mark(text)) not in seen:
            seen.add(mark)
            yield text


def _mark(text: str) -> str:
    """An expression's values at a few points that depend on nothing but its names.

    The eight points lie on both sides of 1, so that ``min`` and ``max`` take each of their
    arguments. Ten digits leave room for rounding.
    """
    try:
        expression = parse(text)
    except ModelError:
        return text
    values = {
        name: np.random.default_rng(list(name.encode())).uniform(0, 3, 8)
        for name in expression.names
    }
    return " ".join(f"{x:.10g}" for x in np.broadcast_to(quickly(expression, values)[0], 8))


def scaled(text: str, factor: str) -> str:
    """An expression times a number.

    >>> scaled("a + b", "2"), scaled("a*b", "1/3")
    ('2*(a + b)', 'a*b/3')
    """
    nodes = _nodes(text)
    inner = f"({text})" if nodes and nodes[0].kind == "sum" else text
    return inner + factor[1:] if factor.startswith("1/") else f"{factor}*{inner}"


def recounted(text: str) -> Iterator[str]:
    """With a whole coefficient lost or off by one, or with a small factor.

    >>> list(recounted("3*a"))[:4]
    ['a', '2*a', '4*a', '6*a']
    """
    if found := re.fullmatch(r"(\d+)\s*\*\s*([^-+]+|\([^()]+\)[^-+]*)", text):
        n, rest = int(found[1]), found[2]
        yield from (rest if m == 1 else f"{m}*{rest}" for m in (1, n - 1, n + 1, 2 * n) if m > 0)
    yield from (scaled(text, factor) for factor in ("2", "1/2", "3", "1/3"))


def rewritten(text: str, symbols: Sequence[str], chances: Sequence[str] = ()) -> Iterator[str]:
    """With a term or a factor lost, a sign changed, another symbol, an inverse or a complement.

    >>> list(rewritten("a - b", ["b", "c"]))
    ['-b', '-a - b', 'a', 'a + b', 'a - c']
    """
    nodes = _nodes(text)
    groups = {id(node.parts[0]): node for node in nodes if node.kind == "group"}
    for node in nodes:
        word, parts = node.tokens[0].text, [text[part.start : part.end] for part in node.parts]
        variants = []
        if node.kind in ("sum", "product"):
            if word == "-" and len(parts) == 2 and parts[0] == "1":
                variants.append(parts[1])
            signs = ["+" if node.kind == "sum" else "*", *(token.text for token in node.tokens)]
            terms = list(zip(signs, parts, strict=True))
            for k, (sign, part) in enumerate(terms):
                variants.append(_joined(terms[:k] + terms[k + 1 :]))
                if sign != "*" or part in symbols:
                    variants.append(_joined([*terms[:k], (_OPPOSITE[sign], part), *terms[k + 1 :]]))
        elif node.kind == "call" and len(parts) > 1:
            variants = [part if part.isidentifier() else f"({part})" for part in parts]
        elif node.kind == "power":
            variants = parts[:1]
        elif node.kind == "name":
            variants = [other for other in symbols if other != word and word in symbols]
            if word in chances:
                variants.append(_complement(text, word))
            if len(nodes) == 1:
                variants.append(f"1/{word}")
        for new in variants:  # a name needs no brackets
            yield _put(text, groups.get(id(node), node) if new.isidentifier() else node, new)


def _joined(terms: list[tuple[str, str]]) -> str:
    """A sum or a product from its parts, each with the sign before it."""
    (sign, first), *rest = terms
    lead = {"-": "-", "/": "1/"}.get(sign, "")
    return lead + first + "".join(f" {s} {part}" if s in "+-" else s + part for s, part in rest)


def _complement(text: str, name: str) -> str:
    """1 less a name, to stand in its place in a text."""
    return f"1 - {name}" if text == name else f"(1 - {name})"


def complemented(text: str, name: str) -> str:
    """With a name and 1 less it changed for each other.

    >>> complemented("(1-p)*b + p", "p")
    'p*b + (1 - p)'
    """
    word = rf"(?<![\w.]){re.escape(name)}(?!\w)"
    pattern = rf"(?<!\w)\(\s*1\s*-\s*{word}\s*\)|^1\s*-\s*{word}$|{word}"
    return re.sub(
        pattern, lambda found: _complement(text, name) if found[0] == name else name, text
    )


def off_by_one(text: str, names: Sequence[str]) -> Iterator[str]:
    """With one of some whole numbers one more or one less."""
    for node, sign in product(_nodes(text), "-+"):
        if node.kind == "name" and node.tokens[0].text in names:
            yield _put(text, node, f"({node.tokens[0].text} {sign} 1)")


def loosened(condition: str) -> Iterator[str]:
    """A condition with one bound moved by one, or with one of its parts lost.

    >>> list(loosened("a < N and b"))
    ['a <= N and b', 'a + 1 < N and b', 'b', 'a < N']
    """
    for found in re.finditer(r"\s*([<>=!]=|[<>])", condition):
        before, sign, after = condition[: found.start()], found[1], condition[found.end() :]
        yield from (f"{before} {other}{after}" for other in _COMPARISONS[sign])
        if sign[0] in "<>":
            yield f"{before} {'+' if sign in ('<', '>=') else '-'} 1 {sign}{after}"
    parts = re.split(r"\s+and\s+", condition)
    if len(parts) > 1:
        yield from (" and ".join(parts[:k] + parts[k + 1 :]) for k in range(len(parts)))
