"""The search for the smallest edit that makes a wrong formula right. The method is our own.

A *candidate* is one edit, or a few alike ones. Every edit but that of a bracket turns the value $v$
of one node of the formula's tree into $a v^k$: a wrong sign has $a = -1$, a lost square $k = 2$, a
stray factor $k = 0$, and another symbol $k = 0$ with that symbol's value for $a$. So one pass
through the tree, on arrays with an entry for each candidate, gives the formula under thousands of
candidates at one point. An `Expression` cannot do that, since it has folded its constants and
forgotten its nodes. An edit of a bracket changes the tree, and the text is read anew.

The limits are counted and not timed. They are set so that a long formula takes a few seconds.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import SequenceMatcher
from functools import cache, partial, reduce
from itertools import chain, combinations, islice
from typing import Any

import numpy as np

from ...check.formulas import Checker, Claim
from ...model import (
    EXTREMES,
    FUNCTIONS,
    OPERATORS,
    Expression,
    ModelError,
    Node,
    Query,
    tokens,
    tree,
)
from ...solve.arithmetic.balls import of_expression, precision
from ...typeset.letters import greek_like, normal
from ...typeset.table import grouped
from .edits import Alike, Edit, Value, bracket_edits, edits, spliced

_MOST_NAMES = 300
"""So many names are tried in the place of one. Each has to be solved for."""
MAX_WORK = 300_000_000
"""Candidates times the nodes of the formula, which count as 300 at the least."""
MAX_READING = 600_000
"""The same for brackets, where each candidate has to be read anew."""
_MOST_CONFIRMED = 40
"""For each number of edits, so many candidates go on to the full comparison.

They are the slightest among the first 2000 that fit and the first 20 brackets that do.
"""
_MOST_ARGUMENTS = 300
"""A function of the model is evaluated one argument at a time, at so many in one pass."""
_BATCH = 20_000
"""The candidates in one pass. It bounds the memory."""
_NEAR = 1e-7
"""The relative difference that passes: ten times the model's error under general clocks."""
_KINDS = "bar", "exponent", "sign", "subscript", "bracket", "symbol", "factor"
"""From the least change to the eye to the greatest."""

Candidate = Sequence[Edit]
Mending = tuple[str, str, bool]
"""The mended text, the edit in words, and whether text from a PDF often needs such an edit."""


class Mender(Checker):
    """Its verdict on a wrong formula has the smallest edit, if the search finds one."""

    def check(self, line: str, item: str = "formula") -> Claim:
        """The edit is sought on the right side, and then on the left unless that is a mere name."""
        claim = super().check(line, item)
        if claim.verdict == "reproduced":
            return claim
        sides = self.sides(claim.reading or line)
        attempts = [(sides, "")]
        if len(sides) == 2 and not self._is_name(sides[0]):
            attempts.append((sides[::-1], f" = {sides[1].text}"))
        for (*others, printed), rest in attempts:
            for text, edit, extraction in self._mendings(printed, others):
                with suppress(ModelError):
                    wrong, _ = self.verdict([*others, self.read(text)])
                    if not wrong:
                        return replace(claim, mended=text + rest, edit=edit, extraction=extraction)
        return claim

    def _mendings(self, printed: Expression, others: list[Expression]) -> Iterator[Mending]:
        """The candidates for one side as it stands, and then with its abbreviations written out."""
        if any(isinstance(name, Query) for name in printed.names):
            return
        value = cache(self._value)
        wanted = value(others[0].text)
        if not math.isfinite(wanted):
            return
        # Any formula for x could be mended into x itself.
        barred = {side.names[0] for side in others if self._is_name(side)}
        in_full: dict[str, str] = {}
        for name, meaning in self._abbreviations.items():
            in_full[name] = _written_out(meaning.text, in_full)
        for text in dict.fromkeys([printed.text, _written_out(printed.text, in_full)]):
            with suppress(ModelError):  # written out, it may be too long or too deep to read
                yield from _search(text, wanted, value, cache(partial(self._alike, text, barred)))

    def _value(self, text: str) -> float:
        """An expression at the last of the random points, or NaN if it has no value there."""
        point = self.points[-1]
        with suppress(ModelError), precision(point.bits):
            return float(of_expression(self.read(text), point))
        return math.nan

    def _alike(self, formula: str, barred: set[str], word: str, kind: str) -> list[str]:
        """What could have been meant for a ``name`` or a ``call``, in the letters of a formula."""
        if kind == "call":
            stars = self.notation.stars
            transforms = [k for k, (_, order) in stars.items() if order < 2 and word in stars]
            return [*transforms, f"{word}_bar", word.removesuffix("_bar")]
        if not self._is_name(read := self.read(word)):
            return []
        # Another subscript is written as this one is: P13 beside P01, and A2 beside A1.
        stem = read.names[0].rstrip("0123456789")
        typed = re.sub(r"\d+(?=\D*$)|$", r"\\1", normal(word), count=1)
        others = (k for k in self.notation.alike(read.names[0])[:_MOST_NAMES] if k not in barred)
        words = (greek_like(re.sub(rf"^{stem}(\d+)$", typed, k), formula) for k in others)
        return [*words, re.sub("[23]$", r"^\g<0>", word)]  # q12 may be q1², flattened


def _written_out(text: str, in_full: dict[str, str]) -> str:
    """A text with its abbreviations put in."""
    parts = [
        (start, end, f"({in_full[normal(word)]})")
        for _, word, start, end in tokens(text)
        if normal(word) in in_full
    ]
    return spliced(text, parts)


def _search(text: str, wanted: float, value: Value, alike: Alike) -> Iterator[Mending]:
    """The edits that give a formula the ``wanted`` value: the fewest first, then the slightest."""
    whole = tree(text)
    nodes = whole.walk()
    allowed = MAX_WORK // max(len(nodes), 300)
    # The single edits may take a quarter of the work, which leaves room for two and three.
    singles = islice(edits(text, whole, value, alike), allowed // 4)
    families = grouped((edit.family, edit) for edit in singles)
    # A formula that needs over half its symbols changed is another formula.
    most = max(1, sum(not node.parts for node in nodes) // 2)
    for count, number in enumerate(("one", "two", "three")[:most], 1):
        affordable = []
        for family in sorted(families.values(), key=lambda f: (f[0].kind == "factor", len(f))):
            if math.comb(len(family), count) <= allowed:
                allowed -= math.comb(len(family), count)
                affordable.append(combinations(family, count))
        with np.errstate(all="ignore"):
            fitting = list(islice(_fitting(whole, wanted, value, chain(*affordable)), 2000))
            if count == 1:
                brackets = islice(bracket_edits(text, whole), MAX_READING // len(nodes))
                fitting += islice(_rebracketed(text, wanted, value, brackets), 20)
        for candidate in sorted(fitting, key=partial(_size, text))[:_MOST_CONFIRMED]:
            mended = spliced(text, [splice for edit in candidate for splice in edit.splices])
            words = f"{number} {candidate[0].kind}{'s' if count > 1 else ''}"
            yield mended, words, all(edit.lost for edit in candidate)


def _fitting(
    whole: Node, wanted: float, value: Value, candidates: Iterator[Candidate]
) -> Iterator[Candidate]:
    while batch := list(islice(candidates, _BATCH)):
        for i in np.flatnonzero(_near(_evaluate(whole, value, batch), wanted)):
            yield batch[i]


def _rebracketed(
    text: str, wanted: float, value: Value, brackets: Iterable[Edit]
) -> Iterator[Candidate]:
    for edit in brackets:
        with suppress(ModelError):
            if _near(_evaluate(tree(spliced(text, edit.splices)), value, []), wanted):
                yield [edit]


def _near(values: Any, wanted: float) -> Any:
    """Where 0 is wanted, 1e-12 allows for the rounding of terms of about 1."""
    return abs(values - wanted) <= (_NEAR * abs(wanted) or 1e-12)


def _evaluate(whole: Node, value: Value, candidates: list[Candidate]) -> Any:
    """A formula under each of some candidates; with none, its own value."""
    changes: dict[int, list[float]] = defaultdict(list)
    for i, candidate in enumerate(candidates):
        for edit in candidate:
            changes[id(edit.node)] += i, edit.factor, edit.power

    def of(node: Node) -> Any:
        word, parts = node.tokens[0].text, list(map(of, node.parts))
        if not parts:
            result: Any = np.float64(word if node.kind == "number" else value(word))
        elif word in EXTREMES:
            result = reduce(np.minimum if word == "min" else np.maximum, parts)
        elif word in FUNCTIONS:
            result = getattr(np, word)(parts[0])
        elif node.kind == "call":
            distinct, where = np.unique(parts[0], return_inverse=True)
            calls = (f"{word}({x})" for x in distinct)
            found = [value(call) if k < _MOST_ARGUMENTS else np.nan for k, call in enumerate(calls)]
            result = np.take(found, where)
        else:
            result = -parts[0] if node.kind == "signed" and word == "-" else parts[0]
            for sign, part in zip(node.tokens, parts[1:], strict=False):
                result = OPERATORS[sign.text](result, part)
        if id(node) in changes:
            which, factor, power = np.reshape(changes[id(node)], (-1, 3)).T
            result, which = np.full(len(candidates), result), which.astype(int)
            result[which] = factor * result[which] ** power
        return result

    return of(whole)


def _size(text: str, candidate: Candidate) -> tuple[int, float]:
    """How much a candidate changes: by the kinds of its edits, and then by their letters."""
    splices = (splice for edit in candidate for splice in edit.splices)
    likeness = sum(SequenceMatcher(None, text[a:b], new).ratio() for a, b, new in splices)
    return sum(_KINDS.index(edit.kind) for edit in candidate), -likeness
