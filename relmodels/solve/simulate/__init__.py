"""A system and a seed in; estimates with confidence intervals out.

``paths`` draws sample paths, ``experiments`` runs them within a budget, and ``estimates`` judges
what they support, given what stays ``unseen``. Nothing here uses the solver, so a simulation is an
independent witness.
"""

from .estimates import Estimate, Simulation, simulate

__all__ = ["Estimate", "Simulation", "simulate"]
