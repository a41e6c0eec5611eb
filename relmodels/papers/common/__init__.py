"""What the papers' folders and chapters share.

``paper`` gives a folder's printed values their verdicts, ``sheets`` its formulas, and ``findings``
ties both to the slips. ``errata``, ``corrected`` and ``scores`` write those up.
``curves`` serves the figures, and ``evidence`` the comparisons in the chapters.
"""
