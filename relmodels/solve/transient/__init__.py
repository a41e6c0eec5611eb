"""A system and some times in; the probabilities at those times out, with their error.

``probabilities`` steps a Markov chain forward, and leaves general clocks to ``inversion``.
"""

from .probabilities import Transient, transient

__all__ = ["Transient", "transient"]
