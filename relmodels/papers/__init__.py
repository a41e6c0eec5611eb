"""The papers. Each is a folder here that defines ``PAPER``; no list needs to name it."""

from importlib import import_module
from pkgutil import iter_modules

from ..model.errors import ModelError, unknown
from ..study.audit.verdict import Record
from .common.paper import Paper

__all__ = ["Paper", "get", "names", "records"]


def names() -> list[str]:
    """The names of the papers."""
    return sorted(module.name for module in iter_modules(__path__) if module.name != "common")


def get(name: str) -> Paper:
    """A paper by its name."""
    if name not in names():
        raise ModelError(unknown("paper", name, names()))
    return import_module(f".{name}", __name__).PAPER


def records() -> list[Record]:
    """The verdict on every printed value of every paper."""
    return [record for name in names() for record in get(name).records()]
