"""A system and some times in; the probabilities at those times out, with their error.

``probabilities`` gives the states, and ``functions`` the functions of time, with ``life`` and
``underflow`` for the search for a level and for a doubtful 0. Both ask a ``course``.
That of a Markov ``chain`` is dense, or goes by ``stepping``, or in ``stretches`` by ``projection``.
That of a ``clocked`` model follows its ``schedule`` of fixed times exactly, and finds the rest by
``inversion`` of the ``renewal`` equations. Their kernel is in ``sections``, made of ``curves``, and
in ``apart`` for clocks that pause or stop apart.
"""

from .probabilities import Transient, transient

__all__ = ["Transient", "transient"]
