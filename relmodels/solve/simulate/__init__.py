"""A system and a seed in; estimates with confidence intervals out.

``paths`` draws sample paths by the ``rules``, and ``experiments`` runs them within a budget.
``lifetimes``, ``averages`` and ``horizon`` each judge what one experiment supports, given what
stays ``unseen``, and ``expressions`` combines their ``intervals``. ``estimates`` runs the whole.
Nothing here uses the solver, so a simulation is an independent witness.
"""

from .estimates import Simulation, simulate
from .intervals import Estimate

__all__ = ["Estimate", "Simulation", "simulate"]
