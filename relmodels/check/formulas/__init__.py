"""A system and printed formulas in; a verdict on each out.

``markup`` and ``reading`` turn a formula as it is printed into one that the parser takes.
``checker`` parses it, and ``notation`` says what its names stand for. ``truth`` gives their values
at some points, and ``comparison`` holds the formula's sides together there.
"""

from .checker import Checker, Claim
from .comparison import Difference, FormulaRecord, identical

__all__ = ["Checker", "Claim", "Difference", "FormulaRecord", "identical"]
