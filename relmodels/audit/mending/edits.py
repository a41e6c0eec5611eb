"""The small changes that could turn a printed formula into the one that was meant.

They are splices of the text, so that all the rest stays as it was typed.
"""

import re
from collections.abc import Callable, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

from ...model import EXTREMES, FUNCTIONS, Node, Token

Splice = tuple[int, int, str]
"""The start and the end of a piece of the text, and what takes its place."""
Value = Callable[[str], float]
"""The value of an expression at the point of the search."""
Alike = Callable[[str, str], list[str]]
"""The words that could have been meant for a word, given the kind of its node."""

_LONGEST_ROW = 200
"""A new pair of brackets is tried among so many operands in a row. The pairs grow as its square."""


class Edit(NamedTuple):
    """A change that turns the value v of one node into ``factor * v**power``.

    Edits of one ``family`` are alike. ``lost`` marks what text taken from a PDF often loses.
    """

    kind: str
    family: str
    splices: list[Splice]
    node: Node | None = None
    factor: float = 1
    power: int = 1
    lost: bool = False


def spliced(text: str, splices: list[Splice]) -> str:
    """The text after some changes that do not overlap."""
    for start, end, new in sorted(splices, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def _instead(old: Token | Node, new: str) -> list[Splice]:
    return [(old.start, old.end, new)]


def _insert(at: int, new: str) -> list[Splice]:
    return [(at, at, new)]


def _of_kinds(whole: Node, *kinds: str) -> list[Node]:
    return [node for node in whole.walk() if node.kind in kinds]


def _levels(whole: Node) -> list[Node]:
    """The formula, and what stands inside each of its pairs of brackets."""
    return [whole, *(node.parts[0] for node in _of_kinds(whole, "group", "call"))]


def edits(text: str, whole: Node, value: Value, alike: Alike) -> Iterator[Edit]:
    """Every change that leaves the brackets where they are."""
    factors = ["2", "3"]
    for node in _of_kinds(whole, "name"):
        factors += alike(node.tokens[0].text, "name")
    for level in _levels(whole):
        terms = level.parts if level.kind == "sum" else [level]
        for sign, term in zip((None, *level.tokens), terms, strict=False):
            yield Edit("sign", "sign", _negated(term, sign), term, -1)
            end = term.end
            if term.kind == "product" and term.tokens[-1].text == "/":  # not after a divisor
                end = next(token.start for token in term.tokens if token.text == "/")
            for name in dict.fromkeys(factors):
                yield Edit("factor", f"times {name}", _insert(end, f"*{name}"), term, value(name))
    powers = _of_kinds(whole, "power")
    in_power = {id(part) for power in powers for part in power.parts}
    exponents = {id(power.parts[1]) for power in powers}
    for node in whole.walk():
        old = node.tokens[0]
        if node.kind in ("name", "call") and old.text not in (*FUNCTIONS, *EXTREMES):
            for name in dict.fromkeys(alike(old.text, node.kind)):
                if name != old.text:
                    kind, new = _kind(old.text, name), value(name + text[old.end : node.end])
                    family = kind if kind == "exponent" else f"{old.text} to {name}"
                    yield Edit(
                        kind, family, _instead(old, name), node, new, 0, kind in ("bar", "exponent")
                    )
        if node.kind in ("name", "call", "group") and id(node) not in in_power:
            for k in (2, 3):
                yield Edit("exponent", f"power {k}", _insert(node.end, f"^{k}"), node, 1, k, True)
        elif node.kind == "product":
            yield from _factors(text, node)
        elif old.text.isdigit():
            yield from _numbers(text, node, "exponent" if id(node) in exponents else "factor")


def _kind(old: str, new: str) -> str:
    """What the change of one name into another is called."""
    if new == f"{old}_bar":
        return "bar"
    if "^" in new:
        return "exponent"
    stems = {re.sub(r"[\d_].*", "", name) for name in (old, new)}
    return "subscript" if len(stems) == 1 else "symbol"


def _negated(term: Node, sign: Token | None) -> list[Splice]:
    """A term of a sum with the other sign. The first term has no ``sign`` before it."""
    first = term.parts[0] if term.kind == "product" else term
    if sign:
        return _instead(sign, "+" if sign.text == "-" else "-")
    if first.kind == "signed":
        return _instead(first.tokens[0], "" if first.tokens[0].text == "-" else "-")
    return _insert(term.start, "-")


def _numbers(text: str, number: Node, kind: str) -> Iterator[Edit]:
    """A whole number is off by one, or should be 2, 3 or 4."""
    old = int(number.tokens[0].text)
    for new in {old + 1, old - 1, 2, 3, 4} - {old, -1, 0}:
        if new == 1 and kind == "exponent":
            splices = [(len(text[: number.start].rstrip("*^ ")), number.end, "")]
        else:  # a superscript has no ^ before it
            splices = _instead(number, str(new) if text[number.start].isascii() else f"^{new}")
        yield Edit(kind, f"{old} to {new}", splices, number, new, 0)


def _factors(text: str, product: Node) -> Iterator[Edit]:
    """A factor too many, or on the wrong side of the stroke."""

    def without(part: Node, start: int, end: int) -> Edit:
        return Edit(
            "factor", f"without {text[part.start : part.end]}", [(start, end, "")], part, 1, 0
        )

    first, second, *_ = product.parts
    if product.tokens[0].text == "*" and first.kind != "signed":
        yield without(first, first.start, second.start)
    for sign, (before, part) in zip(product.tokens, pairwise(product.parts), strict=True):
        yield without(part, before.end, part.end)
        yield Edit(
            "factor", "stroke", _instead(sign, "/" if sign.text == "*" else "*"), part, 1, -1
        )


def bracket_edits(text: str, whole: Node) -> Iterator[Edit]:
    """A pair of brackets dropped, one bracket moved, or a pair put in: the nearest first."""
    operands = _of_kinds(whole, "name", "number", "call", "group")
    found = []
    for group in _of_kinds(whole, "group"):
        opening, closing = group.tokens
        found.append((0, _instead(opening, "") + _instead(closing, "")))
        starts = {node.start for node in operands if node.start < closing.start}
        ends = {node.end for node in operands if node.end > opening.end}
        for token, places in ((opening, starts), (closing, ends)):
            for at in places - {token.start, token.end}:
                splices = _instead(token, "") + _insert(at, text[token.start])
                found.append((abs(at - token.start), splices))
    for level in _levels(whole):
        for a, b in combinations(_row(level)[:_LONGEST_ROW], 2):
            found.append((b.end - a.start, _insert(a.start, "(") + _insert(b.end, ")")))
    return (Edit("bracket", "bracket", splices, lost=True) for _, splices in sorted(found))


def _row(node: Node) -> list[Node]:
    """The operands of an expression that stand outside all its brackets."""
    if node.kind in ("sum", "product", "power", "signed"):
        return [operand for part in node.parts for operand in _row(part)]
    return [node]
