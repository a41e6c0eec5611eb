"""YAML or JSON as lists, mappings and text, with the line of every part.

No scalar is given a type. So ``on``, ``no`` and ``01`` stay names, ``1e-3`` reaches the expression
parser as it was typed, and no tag can build an object.
"""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from ..model.errors import ModelError, Place
from .text import fault

MAX_DEPTH = 20
MAX_NODES = 1_000_000
"""Keys and values in a file, with each alias counted at its full size."""

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_TAGS = {
    None,
    "!",
    *(f"tag:yaml.org,2002:{t}" for t in ("str", "int", "float", "bool", "seq", "map")),
}
_NULLS = ("", "~", "null", "Null", "NULL")
_NAME_KEYS = ("from", "to", "initial", "name")
_COLON = "in brackets, the colon after {!r:.40} makes a mapping; put such text in quotes"


class Node(NamedTuple):
    """A value, its line, and the nodes inside it by key or position."""

    value: Any
    line: int
    parts: dict[Any, "Node"] | None = None
    follows: str | None = None
    """Inside braces, the unquoted value that the comma before this entry ended."""

    def line_of(self, place: Place) -> int:
        """The line of the deepest part that a path reaches."""
        node = self
        for key in place:
            node = (node.parts or {}).get(key, node)
        return node.line


Doubts = dict[Place, str]
"""Where an unquoted comma or colon may have done what was not meant, and a sentence on it."""


def comma_doubt(before: str, key: str) -> str:
    """Say that a comma made a key out of what may be the rest of a value."""
    decimal = before[-1:].isdigit() and key[:1].isdigit()
    advice = "write decimals with a point, and " * decimal + "put text that holds a comma in quotes"
    return f"the comma after {before[-40:]!r} makes {key[:40]!r} a key; {advice}"


def read_tree(path: Path, text: str) -> tuple[Node, Doubts]:
    """Parse one document."""
    if text.lstrip().startswith("{"):  # JSON writes some characters as pairs, which YAML refuses
        pair = r"(?<!\\)\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}"
        text = re.sub(pair, lambda match: json.loads(f'"{match[0]}"'), text)
    try:
        return _Reader(path, text.replace("\xa0", " ")).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else None
        problem = f"it is not valid YAML: {error.problem}"
        if error.context_mark and error.context_mark.line + 1 != line:
            problem += f" ({error.context}, from line {error.context_mark.line + 1})"
        if line and "\t" in "".join(text.split("\n")[line - 1 : line]):
            problem += "; indent with spaces, not tabs"
        if mark and text[mark.index : mark.index + 1] == ":":
            problem += "; check the indentation, and put text that holds a colon in quotes"
        raise fault(path, line, problem) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise fault(path, None, f"it is not valid YAML: {str(error).splitlines()[0]}") from None


class _Reader:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text = path, text
        self._events: Iterator[Any] = yaml.parse(text, _LOADER)
        self._doubts: Doubts = {}
        self._bracketed: dict[Place, list[str | None]] = {}
        self._names: dict[tuple[str, ...], str] = {}
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._count = 0

    def _fault(self, event: Any, message: str) -> ModelError:
        return fault(self._path, event.start_mark.line + 1, message)

    def document(self) -> tuple[Node, Doubts]:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self._node(next(self._events), ())
                if node.value and found:
                    raise self._fault(
                        event, "a second document starts here; a file holds one model"
                    )
                found = node if node.value else found
        if not found:
            raise fault(self._path, None, "it is empty; `relmodels new FILE` writes a starter")
        self._find_split_names()
        return found, self._doubts

    def _find_split_names(self) -> None:
        """In brackets, a state such as ``1,0`` falls into two, which may be states as well."""
        for size in {len(pieces) for pieces in self._names if len(pieces) <= MAX_DEPTH}:
            for place, items in self._bracketed.items():
                for run in zip(*(items[at:] for at in range(size)), strict=False):
                    if name := self._names.get(run):
                        self._doubts[place] = (
                            f"in brackets, a comma splits {name[:40]!r}; "
                            "if that state is meant, put it in quotes"
                        )

    def _node(self, event: Any, place: Place) -> Node:
        before, line = self._count, event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._fault(event, f"alias *{event.anchor} has no finished anchor before it")
            node, size = self._anchors[event.anchor]
            self._charge(event, size)
            return node
        self._charge(event, 1)
        if event.tag not in _TAGS:
            raise self._fault(event, f"the tag {event.tag!r:.60} is not allowed")
        if isinstance(event, yaml.ScalarEvent):
            node = Node(event.value, line)
        elif len(place) >= MAX_DEPTH:
            raise self._fault(event, f"it is nested more than {MAX_DEPTH} deep")
        elif isinstance(event, yaml.SequenceStartEvent):
            items, unquoted = [], []
            for at, item in enumerate(self._until(yaml.SequenceEndEvent)):
                items.append(self._node(item, (*place, at)))
                unquoted.append(_unquoted(item))
            if event.flow_style:
                self._bracketed[place] = unquoted
            node = Node([item.value for item in items], line, dict(enumerate(items)))
        else:
            parts = self._mapping(event, place)
            node = Node({key: part.value for key, part in parts.items()}, line, parts)
        if event.anchor:
            self._anchors[event.anchor] = node, self._count - before
        return node

    def _mapping(self, start: Any, place: Place) -> dict[str, Node]:
        parts: dict[str, Node] = {}
        before = None
        for event in self._until(yaml.MappingEndEvent):
            key, line, *_ = self._node(event, (*place, ""))
            if not isinstance(key, str):
                raise self._fault(event, "a key must be a plain name")
            following, inner = next(self._events), (*place, key)
            value, text = self._node(following, inner), _unquoted(following)
            if start.flow_style:
                if event.start_mark.index == start.start_mark.index:  # there is no brace
                    self._doubts[place] = _COLON.format(key)
                elif text == "" and _unquoted(event):
                    self._doubt_lone_key(event, following, inner, before)
            if key in parts:
                message = f"key {key!r} is repeated; it is also on line {parts[key].line}"
                doubt = self._doubts.get(inner)
                raise self._fault(event, f"{message}; {doubt}" if doubt else message)
            if key in ("from", "to") and isinstance(value.value, str) and "," in value.value:
                self._names[tuple(map(str.strip, value.value.split(",")))] = value.value
            null = text in (_NULLS[:1] if key in _NAME_KEYS else _NULLS)
            parts[key] = Node(None if null else value.value, line, value.parts, before)
            before = text if start.flow_style and text else None
        return self._merged(parts)

    def _doubt_lone_key(self, key: Any, value: Any, place: Place, before: str | None) -> None:
        """In braces, words with no colon after them are a key with no value."""
        if ":" in self._text[key.end_mark.index : value.end_mark.index]:
            return
        if before:
            self._doubts[place] = comma_doubt(before, key.value)
        if ":" in key.value:
            self._doubts[place] = f"{key.value[:40]!r} is one key, as no space follows its colon"

    def _merged(self, parts: dict[str, Node]) -> dict[str, Node]:
        """A mapping's own keys outrank those under ``<<``, and there the earlier ones win."""
        if "<<" not in parts or parts["<<"].parts is None:
            return parts
        merge = parts.pop("<<")
        sources = [*(merge.parts or {}).values()] if isinstance(merge.value, list) else [merge]
        inherited: dict[str, Node] = {}
        for source in sources:
            if not isinstance(source.value, dict):
                raise fault(self._path, merge.line, "<< takes a mapping, or a list of mappings")
            inherited |= {k: part for k, part in (source.parts or {}).items() if k not in inherited}
        return inherited | parts

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _charge(self, event: Any, nodes: int) -> None:
        self._count += nodes
        if self._count > MAX_NODES:
            raise self._fault(event, f"with its aliases written out it passes {MAX_NODES:,} items")


def _unquoted(event: Any) -> str | None:
    return event.value if isinstance(event, yaml.ScalarEvent) and not event.style else None
