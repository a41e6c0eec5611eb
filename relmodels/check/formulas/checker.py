"""The verdict on a formula that someone gives for a model."""

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property, partial

import sympy

from ...model import (
    MAX_LENGTH,
    Expression,
    ModelError,
    Query,
    Step,
    System,
    Values,
    compiled,
    tree,
)
from ...solve.arithmetic.balls import of_expression
from ...solve.arithmetic.rational import as_sympy
from ...study.design import is_valid
from ...typeset.letters import normal
from ..verdict import Record
from .comparison import Difference, compare
from .markup import unmarked
from .notation import Notation
from .reading import MEASURES, plain
from .truth import Truth, truths

_DEFINITION = r"([^\W\d](?:[\w']|(?<=_)\{[\w, ]+\})*)\s*&?=\s*(?:(\w+)_i|[^=]*)"
"""A name alone on the left. On the right stands anything, or what a letter means."""
_LARGER = 1, 2, 3
"""A formula in the size of a family is also tried at sizes that are so much larger."""


@dataclass(frozen=True)
class Claim(Record):
    """The `Record` of a formula. If it is wrong, ``parameters`` is a point that shows it.

    ``mended`` is the printed text after the smallest edit that makes it right, or the whole
    equation if that edit is on its left. ``edit`` says what it changes. ``extraction`` is whether
    text taken from a PDF often needs such an edit. ``laws`` has what stood in for each general
    clock at the point. ``reading`` is the formula as it was read, if that is not as it was typed;
    ``mended`` is then an edit of the reading.
    """

    mended: str | None = None
    edit: str | None = None
    extraction: bool | None = None
    laws: dict[str, str] | None = None
    reading: str | None = None


class Checker:
    """Holds formulas against a model. The given ``parameters`` stay fixed, and the others vary.

    It keeps the abbreviations that earlier lines have defined.
    """

    def __init__(self, system: System, parameters: Values | None = None) -> None:
        self._system = system = system.member(parameters)
        self._given = system.scope.given(parameters)
        self._fixed = {name: system.parameters[name] for name in system.sizes} | self._given
        self.notation = Notation(system, self._fixed)
        self._member = cache(self._at_size)
        self._abbreviations: dict[str, Expression] = {}
        self._letters: dict[str, str] = {}
        self._unused: set[str] = set()

    @cached_property
    def points(self) -> list[Truth]:
        """The defaults, then random points."""
        return list(truths(self.notation, self._fixed))

    def read(self, text: str) -> Expression:
        """An expression with its abbreviations written out, and each name in its one spelling."""
        measures = self._system.measures
        steps: list[Step] = []
        for kind, item in compiled(text, tree(text)).steps:
            if isinstance(item, Query):
                known = [*measures, self.notation.variables[0]]
                steps += measures.checked(self._system.scope.read(item, measures=known)).steps
            elif kind == "name" and item in self._abbreviations:
                self._unused.discard(item)
                steps += self._abbreviations[item].steps
            elif kind in ("name", "unary"):
                steps.append((kind, self._find(item, kind == "unary")))
            else:
                steps.append((kind, item))
            if len(steps) > MAX_LENGTH:
                raise ModelError(f"its abbreviations expand to more than {MAX_LENGTH:,} steps")
        return Expression(text, tuple(steps))

    def _find(self, name: str, called: bool) -> str:
        """The one spelling of a name, which may begin with a letter that a line has defined."""
        find = self.notation.find_function if called else self.notation.find
        for letter, meaning in self._letters.items():
            if name.startswith(letter) and name not in self._system.scope.declared:
                with suppress(ModelError):
                    found = find(f"{meaning}_{name.removeprefix(letter).lstrip('_')}")
                    self._unused.discard(f"{letter}_i")
                    return found
        return find(name)

    def _knows(self, name: str, called: bool = False) -> bool:
        with suppress(ModelError):
            return bool(self._find(name, called))
        return False

    def _plain(self, printed: str) -> str:
        own = [*self.notation.declared, *self._abbreviations]
        return plain(printed, self.notation, own, self._knows)

    def reading(self, printed: str) -> str:
        """A text as the parser takes it. What it takes as it stands keeps that meaning."""
        with suppress(ModelError):
            for side in printed.split("="):
                self.read(side)
            return printed
        return self._plain(printed)

    def defines(self, line: str) -> str | None:
        """Take a line as the definition of a new name or of a letter like ``A_i``, and name it."""
        found = re.fullmatch(
            _DEFINITION, normal(unmarked(line) if "\\" in line or "$" in line else line)
        )
        if not found:
            return None
        left, meaning = found.groups()
        if meaning and left.endswith("_i"):
            self._letters[left[:-2]] = meaning
        elif left in self._abbreviations or self._knows(left):
            return None
        else:
            right = line.partition("=")[2].strip()
            if (text := self.reading(right)) != right:
                warnings.warn(f"{left} is read as {text}", stacklevel=3)
            self._abbreviations[left] = self.read(text)
        self._unused.add(left)
        return left

    def sides(self, line: str) -> list[Expression]:
        """The sides of an equation, of which there may be more than two."""
        texts = [side.strip() for side in line.split("=")]
        if len(texts) < 2:
            raise ModelError(f"write a formula as 'measure = expression', not {line[:60]!r}")
        sides = [self.read(text) for text in texts]
        (_, name), *more = sides[0].steps
        if not more and name in self._system.measures and name in sides[-1].names:
            raise ModelError(f"the formula for {name} must not use {name} itself")
        return sides

    def verdict(self, sides: list[Expression]) -> tuple[bool, Difference]:
        """Whether some side differs from the last, and a point that shows it."""
        *lefts, printed = (partial(of_expression, side) for side in sides)
        for left in lefts:
            try:
                wrong, at = compare(printed, left, self.points)
            except ModelError as error:
                raise self.points[0].refusal or error from None
            if wrong:
                return wrong, at
        others = (member.verdict(sides) for member in self._other_sizes(sides))
        return next((other for other in others if other[0]), (False, at))

    def _other_sizes(self, sides: list[Expression]) -> Iterator["Checker"]:
        """A formula that names a size claims to hold at other sizes, unless it names states too."""
        names = {name for side in sides for name in side.mentions}
        if names.issubset(self.notation.declared):
            for size in self._system.sizes:
                if size in names and size not in self._given:
                    yield from filter(None, (self._member(size, step) for step in _LARGER))

    def _at_size(self, size: str, step: int) -> "Checker | None":
        fixed = self._fixed | {size: (self._fixed[size] or 0) + step}
        return Checker(self._system, fixed) if is_valid(self._system, fixed) else None

    def check(self, line: str, item: str = "formula") -> Claim:
        """The verdict on ``"symbol = expression"``."""
        text = self.reading(line)
        sides = self.sides(text)
        names = {name for side in sides for name in side.names}
        wrong, at = self.verdict(sides)
        absent = self.notation.absent & names
        if wrong or absent:
            self.notation.refuse_states(text)
        if wrong and not self.verdict(self.sides(other := self._plain(line)))[0]:  # as q01*(s)
            raise ModelError(
                f"{line} is wrong as it stands, and right if it is read as {other}; write that, or "
                "else leave out the brackets round a single name or number"
            )
        for name in sorted(absent):
            warnings.warn(f"the model has no move {name}, so that is taken as 0", stacklevel=3)
        named = " = ".join(x.names[0] if self._is_name(x) else x.text for x in sides[:-1])
        given = self._system.name, item, named, at.point, line.split("=")[-1].strip(), at.derived
        reading = text if text != line else None
        if not wrong:
            return Claim(*given, "reproduced", None, None, reading=reading)
        for caution in self.notation.cautions(names):
            warnings.warn(caution, stacklevel=3)
        cause = "the formula differs from the model"
        return Claim(
            *given, "unexplained", at.printed, cause, laws=dict(at.laws) or None, reading=reading
        )

    def _is_name(self, side: Expression) -> bool:
        return len(side.steps) == len(side.names) == 1 and side.text not in self._abbreviations

    def check_lines(self, lines: Iterable[tuple[int, str]]) -> list[Claim]:
        """The verdicts on numbered lines. An error has the number of its line as its place.

        A definition that no later line uses is a claim after all: its name is one of print's, such
        as ``A0``, or else it is most likely misspelt.
        """
        claims, defined, advice = {}, {}, ""
        try:
            for number, line in lines:
                if name := self.defines(line):
                    defined[name] = number, line
                else:
                    claims[number] = self.check(line, f"line {number}")
            advice = ". As an abbreviation, no later line uses it"
            for name, (number, line) in defined.items():
                if name in self._unused:
                    self._abbreviations.pop(name, None)
                    claims[number] = self.check(line, f"line {number}")
                elif name.replace("_", "") in MEASURES:
                    warnings.warn(
                        f"line {number} is not checked: it defines {name} for later lines",
                        stacklevel=3,
                    )
        except ModelError as error:
            raise type(error)(f"{error}{advice}", (number,)) from None
        return [claims[number] for number in sorted(claims)]

    def symbolic(self, expression: Expression) -> sympy.Expr:
        """An expression in SymPy, with its measures, probabilities and mean times written out."""
        notation, system, values = self.notation, self._system, {}
        for name in expression.names:
            inner = system.measures.get(name) or system.scope.derived.get(name)
            if isinstance(inner, Expression):
                values[name] = self.symbolic(inner)
            elif name not in system.scope.declared:
                form = notation.form(name) if inner else notation.quantities.get(name)
                if form is not None:
                    values[name] = notation.limits.symbols.written_out(form)
        return as_sympy(expression, values)
