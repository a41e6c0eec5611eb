"""Repairable systems: declare one, then solve it, derive it, and check what is printed about it."""

from typing import TYPE_CHECKING

from .lazy import on_first_use

if TYPE_CHECKING:
    from .api import Model
    from .files.modelfile import load
    from .model.errors import ModelError, Unsupported
    from .model.transitions import Transition
    from .solve.outofrange import OutOfRange
    from .solve.transforms import with_law
    from .study.crossings import crossings
    from .study.formulas import identical
    from .study.verdict import Record, agrees

__version__ = "0.1.0"
__all__ = [
    "Model",
    "ModelError",
    "OutOfRange",
    "Record",
    "Transition",
    "Unsupported",
    "agrees",
    "crossings",
    "identical",
    "load",
    "with_law",
]

_HOMES = {
    "api": ("Model",),
    "files.modelfile": ("load",),
    "model.errors": ("ModelError", "Unsupported"),
    "model.transitions": ("Transition",),
    "solve.outofrange": ("OutOfRange",),
    "solve.transforms": ("with_law",),
    "study.crossings": ("crossings",),
    "study.formulas": ("identical",),
    "study.verdict": ("Record", "agrees"),
}

__getattr__ = on_first_use(__name__, _HOMES)
