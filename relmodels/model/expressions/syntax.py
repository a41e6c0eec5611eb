"""The grammar of expressions and conditions: from text to a tree that knows where it was typed.

The parser works by precedence climbing, and the precedence is that of Python. From the loosest to
the tightest it is ``or``, ``and``, ``not``, the comparisons, ``+ -``, ``* /``, a sign, and ``^``.
An expression has only the levels from ``+ -`` on, so ``and`` is an ordinary name there.
"""

import re
from typing import NamedTuple, NoReturn

from ...typeset.letters import NAME, SUPERSCRIPTS
from ..errors import ModelError

MAX_LENGTH = 20_000
"""Characters in an expression, and steps in one once its derived parameters are written out."""
MAX_DEPTH = 100
"""Levels of brackets, signs and powers. It keeps the parser within Python's limit on recursion."""

PATH = re.compile(r"([pPqQm])_\{(\w+, ?|\w)(\w+)\}\^\{\(([\w, ]+)\)\}")
"""An entry of the kernel as LaTeX has it: the letter, its two ends, and the states between."""

_TYPOGRAPHY = str.maketrans("−–×·⋅∗÷′’", "--****/''")
_LOWERED = str.maketrans(SUPERSCRIPTS, "0123456789")
_SIGNS = {"**": "^", "[": "(", "{": "(", "]": ")", "}": ")"}
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{PATH.pattern}|{NAME.pattern}(?:'[^\W{SUPERSCRIPTS}]*|(?<=_)\{{[\w, ]+\}})*)"
    rf"|(?P<raised>⁻?[{SUPERSCRIPTS}]+)|(?P<sign>\*\*|[<>=!]=|\S)"
)
_OPERATORS = {
    "or": "or",
    "and": "and",
    "comparison": "< <= ≤ > >= ≥ == != ≠",
    "sum": "+ -",
    "product": "* /",
    "power": "^",
}
"""The kinds of node that operators make, from the loosest (level 0) to the tightest."""
_LEVEL = {sign: level for level, signs in enumerate(_OPERATORS.values()) for sign in signs.split()}
_COMPARISON, _SUM, _POWER = 2, 3, 5


class Token(NamedTuple):
    """A ``number``, a ``name`` or a ``sign``, in its plain spelling, and where it was typed."""

    kind: str
    text: str
    start: int
    end: int


class Node(NamedTuple):
    """A ``number``, ``name``, ``call``, ``group``, ``signed``, ``power``, ``product`` or ``sum``.

    ``tokens`` are its own: the number or name, a sign, or the operators between its ``parts``.
    A condition also has the kinds ``comparison``, ``not``, ``and`` and ``or``.
    """

    kind: str
    start: int
    end: int
    tokens: tuple[Token, ...]
    parts: tuple["Node", ...] = ()

    def walk(self) -> list["Node"]:
        """The node and all that are inside it."""
        return [self, *(node for part in self.parts for node in part.walk())]


def quoted(text: str) -> str:
    """An expression for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def refuse(text: str, why: str) -> NoReturn:
    """Say that an expression cannot be read."""
    raise ModelError(f"cannot read {quoted(text)}: {why}")


def tokens(text: str) -> list[Token]:
    """A name may hold primes, a subscript in braces, and a `PATH`. No model can declare one so."""
    found = []
    for match in _TOKEN.finditer(text.translate(_TYPOGRAPHY)):
        kind, word, (start, end) = match.lastgroup or "", match[0], match.span()
        if kind == "raised":
            signs = "^-" if word[0] == "⁻" else "^"
            found += [Token("sign", sign, start, start) for sign in signs]
            kind, word = "number", word.lstrip("⁻").translate(_LOWERED)
        found.append(Token(kind, _SIGNS.get(word, word), start, end))
    return found


def tree(text: str, *, condition: bool = False) -> Node:
    """Read an expression, or a ``condition``."""
    if len(text) > MAX_LENGTH:
        raise ModelError(f"{quoted(text)} is longer than {MAX_LENGTH:,} characters")
    parser = _Parser(text, tokens(text), 0 if condition else _SUM)
    whole = parser.part(parser.loosest, 0)
    kind, word, *_ = parser.waiting[-1]
    if kind in ("name", "number") or word == "(":
        refuse(text, f"an operator is missing before {word!r}; write products with *")
    if word == ",":
        refuse(text, "unexpected ','; write decimals with a point")
    if kind != "end":
        refuse(text, f"unexpected {word!r}")
    return whole


class _Parser:
    """The next token is the last of ``waiting``. Operators start at the level ``loosest``."""

    def __init__(self, text: str, found: list[Token], loosest: int) -> None:
        self.text, self.loosest = text, loosest
        self.waiting = [Token("end", "", 0, 0), *reversed(found)]

    def take(self, sign: str) -> Token | None:
        """The next token, if it is this sign."""
        return self.waiting.pop() if self.waiting[-1].text == sign else None

    def part(self, least: int, depth: int) -> Node:
        """The longest part whose operators have the level ``least`` or a tighter one."""
        node = self.operand(least, depth)
        while (level := _LEVEL.get(self.waiting[-1].text, -1)) >= least:
            signs, parts = [], [node]
            while _LEVEL.get(self.waiting[-1].text) == level:
                signs.append(self.waiting.pop())
                if level == _POWER:  # powers group from the right
                    parts.append(self.part(level, depth + 1))
                else:
                    parts.append(self.part(level + 1, depth))
            node = Node([*_OPERATORS][level], node.start, parts[-1].end, tuple(signs), tuple(parts))
        return node

    def operand(self, least: int, depth: int) -> Node:
        """A number, a name, a call, a group, or a part behind a sign or ``not``."""
        if depth > MAX_DEPTH:
            refuse(self.text, f"it is nested more than {MAX_DEPTH} deep")
        token = self.waiting.pop()
        negates = token.text == "not" and least <= _COMPARISON
        if negates and depth and self.waiting[-1].text in ("*", "/", "^", ",", ")"):
            negates = False  # in brackets, it may be a parameter
        if negates or token.text in ("+", "-"):
            kind, level = ("not", _COMPARISON) if negates else ("signed", _POWER)
            part = self.part(level, depth + 1)
            return Node(kind, token.start, part.end, (token,), (part,))
        call = token.kind == "name" and self.take("(")
        if call or token.text == "(":
            inside = [self.part(self.loosest, depth + 1)]
            while call and self.take(","):
                inside.append(self.part(self.loosest, depth + 1))
            if not (closing := self.take(")")):
                word = self.waiting[-1].text
                why = f"expected an operator or ')' before {word!r}" if word else "')' is missing"
                refuse(self.text, why)
            kind = "call" if call else "group"
            return Node(kind, token.start, closing.end, (token, closing), tuple(inside))
        joins = token.text in ("and", "or") and not depth  # in brackets, it may be a parameter
        if self.loosest < _SUM and (joins or token.kind == "end"):
            refuse(self.text, "a part of the condition is missing")
        if token.kind == "end":
            refuse(self.text, "a number or a name is missing")
        if token.kind == "sign":
            refuse(self.text, f"unexpected {token.text!r}")
        return Node(token.kind, token.start, token.end, (token,))
