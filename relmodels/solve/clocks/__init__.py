"""A system with general clocks in; its kernel out, in floats.

``regeneration`` groups the states into spells, within which the same clocks run on. ``periods``
follows a spell from a start of its clocks to the next regeneration, and ``quadrature`` averages
that over the clocks' laws.
"""
