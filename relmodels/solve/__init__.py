"""A declared system and values of its parameters in; its measures out.

Each folder uses only those listed before it.

- ``arithmetic/``: the kinds of number that the solver runs on.
- ``markov/``: the kernel, and the one elimination that solves it.
- ``clocks/``: the kernel of a system with general clocks.
- ``transient/``: the system at given times. ``passage.py`` and ``variance.py``: up to a failure.
- ``numeric.py`` and ``exact.py`` join those, for floats and for fractions. ``symbolic/`` does so
  for closed forms, and ``steps/`` for the papers' own derivation.
- ``precise.py`` gives measures with a bound on their error, by the best of those routes.
- ``simulate/`` uses none of the others.
"""
