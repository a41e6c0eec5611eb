"""Printed values that do not follow in; the slip that would give them out.

A *cause* is a slip that can be run. The ``inquiry`` draws candidates from four modules, recomputes
the table under each in a ``trial``, and accepts those that pass the rule of ``evidence``.

- ``slips``: a column, a parameter or a state is taken for another, or results were rounded early.
- ``layout``: values stand in the wrong cells, or one is misprinted.
- ``edits``: the model differs in one place or in several like ones, or in its ``laws``.
  ``rewriting`` gives the variants of an expression.
- ``fitting``: a number is unstated or differs, and is solved for.
"""
