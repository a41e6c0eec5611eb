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


class Node(NamedTuple):
    """A value, its line, and the nodes inside it by key or position."""

    value: Any
    line: int
    parts: dict[Any, "Node"] | None = None

    def line_of(self, place: Place) -> int:
        """The line of the deepest part that a path reaches."""
        node = self
        for key in place:
            node = (node.parts or {}).get(key, node)
        return node.line


def read_tree(path: Path, text: str) -> Node:
    """Parse one document."""
    if text.lstrip().startswith("{"):  # JSON writes some characters as pairs, which YAML refuses
        pair = r"(?<!\\)\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2}"
        text = re.sub(pair, lambda match: json.loads(f'"{match[0]}"'), text)
    try:
        return _Reader(path, yaml.parse(text.replace("\xa0", " "), _LOADER)).document()
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line + 1 if mark else None
        problem = f"it is not valid YAML: {error.problem}"
        if error.context_mark and error.context_mark.line + 1 != line:
            problem += f" ({error.context}, from line {error.context_mark.line + 1})"
        if line and "\t" in "".join(text.split("\n")[line - 1 : line]):
            problem += "; indent with spaces, not tabs"
        raise fault(path, line, problem) from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise fault(path, None, f"it is not valid YAML: {str(error).splitlines()[0]}") from None


class _Reader:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path, self._events = path, events
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._count = 0

    def _fault(self, event: Any, message: str) -> ModelError:
        return fault(self._path, event.start_mark.line + 1, message)

    def document(self) -> Node:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self._node(next(self._events), 0)
                if node.value and found:
                    raise self._fault(
                        event, "a second document starts here; a file holds one model"
                    )
                found = node if node.value else found
        if not found:
            raise fault(self._path, None, "it is empty; `relmodels new FILE` writes a starter")
        return found

    def _node(self, event: Any, depth: int) -> Node:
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
        elif depth >= MAX_DEPTH:
            raise self._fault(event, f"it is nested more than {MAX_DEPTH} deep")
        elif isinstance(event, yaml.SequenceStartEvent):
            items = [self._node(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
            node = Node([item.value for item in items], line, dict(enumerate(items)))
        else:
            parts = self._mapping(depth + 1)
            node = Node({key: part.value for key, part in parts.items()}, line, parts)
        if event.anchor:
            self._anchors[event.anchor] = node, self._count - before
        return node

    def _mapping(self, depth: int) -> dict[str, Node]:
        parts: dict[str, Node] = {}
        for event in self._until(yaml.MappingEndEvent):
            key = self._node(event, depth)
            if not isinstance(key.value, str):
                raise self._fault(event, "a key must be a plain name")
            if key.value in parts:
                first = parts[key.value].line
                raise self._fault(
                    event, f"key {key.value!r} is repeated; it is also on line {first}"
                )
            following = next(self._events)
            value = self._node(following, depth)
            plain = isinstance(following, yaml.ScalarEvent) and not following.style
            null = plain and value.value in (_NULLS[:1] if key.value in _NAME_KEYS else _NULLS)
            parts[key.value] = Node(None if null else value.value, key.line, value.parts)
        if "<<" in parts and isinstance(parts["<<"].value, dict):
            return (parts.pop("<<").parts or {}) | parts
        return parts

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self._events), end):
            yield event

    def _charge(self, event: Any, nodes: int) -> None:
        self._count += nodes
        if self._count > MAX_NODES:
            raise self._fault(event, f"with its aliases written out it passes {MAX_NODES:,} items")
