"""The one place where a file's bytes become text, and the errors and notes that name a line."""

import codecs
import re
import warnings
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Self

from ..model import ModelError

MAX_BYTES = 20_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


def fault(path: Path, line: int | None, message: str) -> ModelError:
    """An error that names its file and line."""
    return ModelError(f"{path}, line {line}: {message}" if line else f"{path}: {message}")


class Notes:
    """A reader's notes, given as warnings when its block ends. Those of a kind become one."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._kinds: dict[object, tuple[str, list[int]]] = {}
        self.left_out: list[tuple[int | None, str, str]] = []
        self.stated: list[tuple[int, str, str]] = []
        """The settings in a paper's running text, each with its line."""

    def add(self, line: int | None, message: str, kind: object = None) -> None:
        """Keep a note. The first of a ``kind`` is given in full, and the others by their line."""
        self._kinds.setdefault(kind or message, (message, []))[1].append(line or 0)

    def leave(self, line: int | None, part: str, what: str) -> None:
        """Count a ``part`` whose values go unread: a row, a column or a table."""
        self.left_out.append((line, part, what))

    def fault(self, line: int | None, message: str) -> ModelError:
        """An error in the same file."""
        return fault(self.path, line, message)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for line, _, what in self.left_out:
            self.add(line, f"left out {what}")
        for message, (first, *rest) in sorted(self._kinds.values(), key=lambda note: note[1]):
            others = sorted({*rest} - {first})
            named = ", ".join(f"{r[0]}-{r[-1]}" if r[1:] else f"{r[0]}" for r in runs(others))
            if others:
                lines = "lines" if others[1:] else "line"
                message += f" (likewise {lines} {named})"
            warnings.warn(str(self.fault(first, message)), stacklevel=4)


def runs(numbers: Iterable[int]) -> list[list[int]]:
    """Some numbers in runs of consecutive ones.

    >>> runs([1, 2, 3, 7])
    [[1, 2, 3], [7]]
    """
    groups = groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])
    return [[number for _, number in group] for _, group in groups]


def read_bytes(path: Path) -> bytes:
    """A file's content, within the limit on size."""
    try:
        with open(path, "rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise fault(path, None, f"cannot read it: {error.strerror or error}") from None
    if len(data) > MAX_BYTES:
        raise fault(path, None, f"it is larger than the limit of {MAX_BYTES // 10**6} MB")
    return data


def decode(path: Path, data: bytes, encoding: str | None = None) -> str:
    """Text with plain line ends. A byte-order mark outranks ``encoding``."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    encoding = marked or encoding or _guess(path, data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise ModelError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise fault(
            path, line, f"this is not {encoding} text; save it as UTF-8, or name its --encoding"
        ) from None
    text = re.sub(r"\r+\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x00\x1a"))
    if control := re.search(r"[\x00-\x08\x0e-\x1f]", text):
        line = text.count("\n", 0, control.start()) + 1
        raise fault(path, line, "it holds a control character, so it is not a text file")
    return text


def _guess(path: Path, data: bytes) -> str:
    """The encoding of text with no byte-order mark. In UTF-16, most second bytes are 0."""
    head = data[:4000]
    for order, name in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[order::2].count(0) > max(len(head) // 4, head[1 - order :: 2].count(0)):
            return name
    try:
        data.decode("utf-8")
        return "utf-8"
    except UnicodeDecodeError:
        pass
    # A Greek symbol stands alone; an accented letter stands inside a Latin word.
    letter = rb"[\xc1-\xd6\xd8\xd9\xe1-\xf6\xf8\xf9]"
    alone = len(re.findall(rb"(?<![A-Za-z])" + letter + rb"(?![A-Za-z])", data))
    name = "cp1253" if 2 * alone > len(re.findall(letter, data)) else "cp1252"
    warnings.warn(
        f"{path} is not UTF-8, so it was read as {name}; --encoding names another", stacklevel=2
    )
    return name
