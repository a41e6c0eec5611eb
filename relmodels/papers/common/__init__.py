"""What the papers' folders and chapters share.

``paper`` gives a folder's printed values and formulas their verdicts, and ``errata`` writes those
up. ``curves`` serves the figures, and ``evidence`` the comparisons in the chapters.
"""
