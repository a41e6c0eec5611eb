"""A system and what is printed about it in; verdicts out.

``verdict`` judges one value. ``search`` seeks the cause of a mismatch among the ``slips`` and by
``fitting`` a parameter, and runs each as a ``trial``. ``formulas/`` judges formulas.
"""

from .search import audit

__all__ = ["audit"]
