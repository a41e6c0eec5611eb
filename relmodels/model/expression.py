"""Arithmetic on numbers and names. Text is parsed here and never run as Python.

An expression is kept as a postfix program, so one loop evaluates it in any arithmetic: arrays of
floats, decimals, fractions or polynomials.
"""

import operator
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from numbers import Integral
from typing import Any, NoReturn

from ..typeset.letters import NAME, SUPERSCRIPTS, normal
from .errors import ModelError, unknown

MAX_LENGTH = 20_000
"""Characters in an expression, and steps in one once its derived parameters are written out."""
MAX_DEPTH = 100
MAX_DIGITS = 5_000
"""Digits, and size of the decimal exponent, of a number in an expression."""

FUNCTIONS = ("exp", "log", "sqrt")
OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "neg": operator.neg,
}

Step = tuple[str, Any]

_TOKEN = re.compile(
    r"\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"|(?P<name>{NAME.pattern})|(?P<sign>\*\*|\S))"
)
_TYPOGRAPHY = str.maketrans("−–×·⋅∗÷[]{}", "--****/()()")
_RAISED = re.compile(f"⁻?[{SUPERSCRIPTS}]+")
_LOWERED = str.maketrans("⁻" + SUPERSCRIPTS, "-0123456789")


@dataclass(frozen=True)
class Expression:
    """A parsed expression: its text and its postfix steps."""

    text: str
    steps: tuple[Step, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names that it uses, in order of appearance."""
        return tuple(dict.fromkeys(item for kind, item in self.steps if kind == "name"))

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

    def substitute(self, parts: Mapping[str, "Expression"]) -> "Expression":
        """Write other expressions in the place of names. The text stays as it was typed."""
        steps: list[Step] = []
        for step in self.steps:
            kind, item = step
            steps.extend(parts[item].steps if kind == "name" and item in parts else [step])
            if len(steps) > MAX_LENGTH:
                raise ModelError(f"{_quoted(self.text)} expands to more than {MAX_LENGTH:,} steps")
        return Expression(self.text, tuple(steps))


def as_fraction(value: Any) -> Fraction:
    """The number that a value was typed as: the float 0.1 is one tenth."""
    if isinstance(value, Fraction | Decimal):
        return Fraction(value)
    return Fraction(int(value)) if isinstance(value, Integral) else Fraction(repr(float(value)))


def parse(source: object, functions: Iterable[str] = ()) -> Expression:
    """Parse text, or a number. ``functions`` are allowed besides `FUNCTIONS`."""
    if source is None or isinstance(source, bool | list | dict | tuple | set):
        raise ModelError(f"expected a number or an expression, not {source!r:.60}")
    text = str(source).strip()
    if text in ("nan", "inf", "-inf", "NaN", "Infinity") and not isinstance(source, str):
        raise ModelError(f"{text} is not a finite number")
    if len(text) > MAX_LENGTH:
        raise ModelError(f"{_quoted(text)} is longer than {MAX_LENGTH:,} characters")
    return Expression(text, _Parser(text, (*FUNCTIONS, *functions)).run())


def _quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _digits(value: Fraction) -> float:
    return max(value.numerator.bit_length(), value.denominator.bit_length()) * 0.30103


class _Parser:
    """Recursive descent, with the precedence of Python. Constant parts are folded as it goes."""

    def __init__(self, text: str, functions: tuple[str, ...]) -> None:
        self.text, self.functions = text, functions
        plain = _RAISED.sub(lambda m: f"^({m[0].translate(_LOWERED)})", text)
        found = _TOKEN.finditer(plain.translate(_TYPOGRAPHY))
        self.tokens = [(m.lastgroup or "", m[0].strip().replace("**", "^")) for m in found]
        self.tokens = [("end", ""), *reversed(self.tokens)]
        self.steps: list[Step] = []

    def run(self) -> tuple[Step, ...]:
        self.sum(0)
        kind, token = self.tokens[-1]
        if kind in ("name", "number") or token == "(":
            self.fail(f"an operator is missing before {token!r}; write products with *")
        if token == ",":
            self.fail("unexpected ','; write decimals with a point")
        if kind != "end":
            self.fail(f"unexpected {token!r}")
        return tuple(self.steps)

    def fail(self, why: str) -> NoReturn:
        raise ModelError(f"cannot read {_quoted(self.text)}: {why}")

    def take(self, *signs: str) -> str:
        return self.tokens.pop()[1] if self.tokens[-1][1] in signs else ""

    def sum(self, depth: int) -> None:
        self.product(depth)
        while sign := self.take("+", "-"):
            self.product(depth)
            self.combine(sign)

    def product(self, depth: int) -> None:
        self.factor(depth)
        while sign := self.take("*", "/"):
            self.factor(depth)
            self.combine(sign)

    def factor(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            self.fail(f"it is nested more than {MAX_DEPTH} deep")
        if sign := self.take("+", "-"):
            self.factor(depth + 1)
            if sign == "-" and self.steps[-1][0] == "number":
                self.steps.append(("number", -self.steps.pop()[1]))
            elif sign == "-":
                self.steps.append(("unary", "neg"))
            return
        self.atom(depth)
        if self.take("^"):
            self.factor(depth + 1)
            self.combine("^")

    def atom(self, depth: int) -> None:
        kind, token = self.tokens.pop()
        if kind == "number":
            digits, _, exponent = token.lower().partition("e")
            if len(digits) > 1000 or len(exponent) > 9 or abs(int(exponent or 0)) > MAX_DIGITS:
                self.fail(f"a number has more than {MAX_DIGITS:,} digits")
            self.steps.append(("number", Fraction(token)))
        elif kind == "name" and self.take("("):
            if token not in self.functions:
                self.fail(f"{unknown('function', token, self.functions)}; write products with *")
            self.bracket(depth)
            self.steps.append(("unary", token))
        elif kind == "name":
            self.steps.append(("name", normal(token)))
        elif token == "(":
            self.bracket(depth)
        else:
            self.fail(f"unexpected {token!r}" if token else "a number or a name is missing")

    def bracket(self, depth: int) -> None:
        self.sum(depth + 1)
        if not self.take(")"):
            token = self.tokens[-1][1]
            self.fail(
                f"expected an operator or ')' before {token!r}" if token else "')' is missing"
            )

    def combine(self, sign: str) -> None:
        (left_kind, left), (right_kind, right) = self.steps[-2:]
        constant = left_kind == right_kind == "number"
        if right_kind == "number" and sign == "^" and constant:
            if left not in (0, 1, -1) and abs(right) > MAX_DIGITS / _digits(left):
                self.fail(f"a power in it has more than {MAX_DIGITS:,} digits")
            constant = right.denominator == 1
        if right_kind == "number" and sign == "/" and right == 0:
            self.fail("it divides by zero")
        if not constant:
            self.steps.append(("binary", sign))
            return
        if sign == "^" and left == 0 and right < 0:
            self.fail("it divides by zero")
        value = OPERATORS[sign](left, right)
        if _digits(value) > MAX_DIGITS + 1000:
            self.fail(f"a number in it has more than {MAX_DIGITS:,} digits")
        self.steps[-2:] = [("number", value)]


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
