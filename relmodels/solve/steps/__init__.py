"""A system in; its derivation by the regenerative point technique out, as an author writes it.

``origins`` finds the regenerations, and ``periods`` and ``implicit`` what happens between two of
them, as ``curves`` over time. ``quantities`` gives each its symbol under the ``names``. ``visits``
solves their balance without expanding anything, ``limits`` forms each measure's N/D, and
``account`` writes it all up.
"""

from .result import Steps

__all__ = ["Steps"]
