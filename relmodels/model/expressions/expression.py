"""Arithmetic on numbers and names. Text is parsed here and never run as Python.

An expression is kept as a postfix program, so one loop evaluates it in any arithmetic: arrays of
floats, decimals, fractions or polynomials. ``2*x - 1`` has the steps

    ("number", 2), ("name", "x"), ("binary", "*"), ("number", 1), ("binary", "-")

and a function of one argument, or a minus sign, is a ``"unary"`` step. Numbers are exact fractions.
"""

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from numbers import Integral
from typing import Any

from ...typeset.letters import normal
from ..errors import ModelError, unknown
from .syntax import MAX_LENGTH, Node, quoted, refuse, tree

MAX_DIGITS = 5_000
"""Digits, and size of the decimal exponent, of a number in an expression."""

FUNCTIONS = ("exp", "log", "sqrt")
EXTREMES = ("min", "max")
OF_TIME = {
    "reliability": "t",
    "unreliability": "t",
    "hazard": "t",
    "life": "r",
    "variance": "mtsf",
    "at": "m, t",
    "total": "m, t",
    "before_failure": "m",
}
"""The functions of time, each with what it takes."""
OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
    "min": lambda a, b: a if a != a or a <= b else b,  # a NaN on either side stays
    "max": lambda a, b: a if a != a or a >= b else b,
}

Step = tuple[str, Any]


@dataclass(frozen=True)
class Expression:
    """A parsed expression: its text and its postfix steps."""

    text: str
    steps: tuple[Step, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names that it uses, in order of appearance."""
        return tuple(dict.fromkeys(item for kind, item in self.steps if kind == "name"))

    @property
    def name(self) -> str:
        """The name that is the whole of it. It is empty for a number or an operation."""
        kind, item = self.steps[-1]
        return item if kind == "name" else ""

    @cached_property
    def mentions(self) -> tuple[str, ...]:
        """The parameters and measures that it names, those inside a function of time included."""
        found = (n.mentions if isinstance(n, Query) else (n,) for n in self.names)
        return tuple(dict.fromkeys(name for some in found for name in some))

    def evaluate(
        self,
        values: Mapping[str, Any],
        number: Callable[[Fraction], Any] = Fraction,
        operations: Mapping[str, Callable[..., Any]] = OPERATORS,
    ) -> Any:
        """Run the steps, with ``number`` making the constants of the chosen arithmetic.

        >>> parse("1 - (1 - p)^2").evaluate({"p": Fraction(1, 10)})
        Fraction(19, 100)
        """
        stack: list[Any] = []
        for kind, item in self.steps:
            if kind == "number":
                stack.append(number(item))
            elif kind == "name":
                stack.append(values[item])
            elif kind == "unary":
                stack.append(operations[item](stack.pop()))
            else:
                right = stack.pop()
                stack.append(operations[item](stack.pop(), right))
        return stack[0]

    def joined(self, sign: str, other: "Expression") -> "Expression":
        """This expression and another, with an operator between them."""
        steps = (*self.steps, *other.steps, ("binary", sign))
        return Expression(f"({self.text}){sign}({other.text})", steps)

    def from_one(self) -> "Expression":
        """1 less this expression."""
        return replace(parse(1).joined("-", self), text=f"1 - ({self.text})")

    def substitute(self, parts: Mapping[str, "Expression"]) -> "Expression":
        """Write other expressions in the place of names. The text stays as it was typed."""
        steps: list[Step] = []
        for step in self.steps:
            kind, item = step
            if isinstance(item, Query):
                step = kind, Query(item.function, *(e.substitute(parts) for e in item.arguments))
            steps.extend(parts[item].steps if kind == "name" and item in parts else [step])
            if len(steps) > MAX_LENGTH:
                raise ModelError(f"{quoted(self.text)} expands to more than {MAX_LENGTH:,} steps")
        return Expression(self.text, tuple(steps))


class Query(str):
    """A call of a function of time. To arithmetic it is a name, and its value comes from a solver.

    ``subject`` is the measure that it is about, and ``argument`` its time or its level.
    """

    function: str
    arguments: tuple[Expression, ...]
    subject: Expression | None
    argument: Expression | None

    def __new__(cls, function: str, *arguments: Expression) -> "Query":
        self = super().__new__(cls, f"{function}({', '.join(part.text for part in arguments)})")
        self.function, self.arguments = function, arguments
        self.subject = arguments[0] if OF_TIME[function][0] == "m" else None
        self.argument = arguments[-1] if OF_TIME[function][-1] in "tr" else None
        return self

    def __getnewargs__(self) -> tuple[Any, ...]:  # for pickle and copy
        return self.function, *self.arguments

    def complement(self) -> "Query | None":
        """1 less this one, where that can be found to its own precision."""
        if self.function == "at" and self.subject and self.argument:
            return Query("at", self.subject.from_one(), self.argument)
        other = {"reliability": "unreliability", "unreliability": "reliability"}.get(self.function)
        return Query(other, *self.arguments) if other else None

    @property
    def mentions(self) -> tuple[str, ...]:
        """The parameters and measures in its arguments."""
        return tuple(name for part in self.arguments for name in part.mentions)


def as_fraction(value: Any) -> Fraction:
    """The number that a value was typed as: the float 0.1 is one tenth."""
    if isinstance(value, Fraction | Decimal):
        return Fraction(value)
    return Fraction(int(value)) if isinstance(value, Integral) else Fraction(repr(float(value)))


def parse(source: object) -> Expression:
    """Parse text, or a number."""
    if source is None or isinstance(source, bool | list | dict | tuple | set):
        raise ModelError(f"expected a number or an expression, not {source!r:.60}")
    text = str(source).strip()
    if text in ("nan", "inf", "-inf", "NaN", "Infinity") and not isinstance(source, str):
        raise ModelError(f"{text} is not a finite number")
    return compiled(text, tree(text), printed=False)


def compiled(text: str, whole: Node, printed: bool = True) -> Expression:
    """The steps of a tree, with its constant parts worked out.

    A ``printed`` formula may call any function of one argument, such as a transform.
    """
    steps: list[Step] = []

    def add(node: Node) -> None:
        word, call = node.tokens[0].text, node.kind == "call"
        if call:
            _check_call(text, word, len(node.parts), printed)
        if call and word in OF_TIME:
            parts = (
                replace(compiled(text, part, printed), text=text[part.start : part.end])
                for part in node.parts
            )
            steps.append(("name", Query(word, *parts)))
            return
        for at, part in enumerate(node.parts):
            add(part)
            if at:
                _combine(text, steps, word if call else node.tokens[at - 1].text)
        if node.kind == "number":
            digits, _, exponent = word.lower().partition("e")
            if len(digits) > 1000 or len(exponent) > 9 or abs(int(exponent or 0)) > MAX_DIGITS:
                refuse(text, f"a number has more than {MAX_DIGITS:,} digits")
            steps.append(("number", Fraction(word)))
        elif node.kind == "name":
            steps.append(("name", normal(word)))
        elif call and word not in EXTREMES:
            steps.append(("unary", word))
        elif node.kind == "signed" and word == "-":
            constant = steps[-1][0] == "number"
            steps.append(("number", -steps.pop()[1]) if constant else ("unary", "neg"))

    add(whole)
    return Expression(text, tuple(steps))


def _check_call(text: str, function: str, arguments: int, printed: bool) -> None:
    if function in OF_TIME:
        if arguments != len(OF_TIME[function].split()):
            refuse(text, f"write it as {function}({OF_TIME[function]})")
    elif function in EXTREMES:
        if arguments < 2:
            refuse(text, f"write it as {function}(a, b); inside braces, put that in quotes")
    elif function in FUNCTIONS:
        if arguments > 1:
            refuse(text, f"{function} takes one argument; write decimals with a point")
    elif arguments > 1:
        refuse(text, unknown("function", function, [*FUNCTIONS, *EXTREMES, *OF_TIME]))
    elif function == "neg" or not printed:  # "neg" is the step of a minus sign
        message = unknown("function", function, [*FUNCTIONS, *OF_TIME])
        refuse(text, f"{message}; write products with *")


def _combine(text: str, steps: list[Step], sign: str) -> None:
    """Add an operator to the steps, or apply it at once if that gives a fraction."""
    (left_kind, left), (right_kind, right) = steps[-2:]
    constant = left_kind == right_kind == "number"
    if sign == "^" and constant:
        if left not in (0, 1, -1) and abs(right) > MAX_DIGITS / _digits(left):
            refuse(text, f"a power in it has more than {MAX_DIGITS:,} digits")
        constant = right.denominator == 1
    if (sign, right) == ("/", 0) or (constant and (left, sign) == (0, "^") and right < 0):
        refuse(text, "it divides by zero")
    if not constant:
        steps.append(("binary", sign))
        return
    value = OPERATORS[sign](left, right)
    if _digits(value) > MAX_DIGITS + 1000:  # a typed number may have 1,000 digits and an exponent
        refuse(text, f"a number in it has more than {MAX_DIGITS:,} digits")
    steps[-2:] = [("number", value)]


def _digits(value: Fraction) -> float:
    """The decimal digits of the longer of its two parts: a bit is log10(2) of a digit."""
    return max(value.numerator.bit_length(), value.denominator.bit_length()) * 0.30103


def in_order(definitions: Mapping[str, object], wanted: Iterable[str], section: str) -> list[str]:
    """The wanted names and all that they depend on, each after its dependencies."""
    needs: dict[str, list[str]] = {}
    waiting = list(wanted)
    while waiting:
        name = waiting.pop()
        if name not in needs:
            definition = definitions[name]
            uses = definition.names if isinstance(definition, Expression) else ()
            needs[name] = [other for other in uses if other in definitions]
            waiting += needs[name]
    try:
        return list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        ring = error.args[1][:0:-1]
        first = ring.index(min(ring, key=list(definitions).index))
        cycle = ring[first:] + ring[: first + 1]
        raise ModelError(f"circular {section}: {' -> '.join(cycle)}", (section, cycle[0])) from None
