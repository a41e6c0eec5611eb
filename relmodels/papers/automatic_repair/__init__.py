"""Kumar and Jindal: three units and a repair machine that can itself fail."""

from ..common.paper import Paper, value
from .model import general, model

__all__ = ["PAPER", "general", "model"]

PAPER = Paper(
    name="automatic_repair",
    title="A repair machine that can itself fail",
    authors="Kumar and Jindal",
    citation="Raj Kumar and Govil Jindal. Stochastic Behaviour of an 2-out-of-3 Cold Standby "
    "System Supported by an Automatic Repair Mechanism.",
    model=model,
    compute=lambda printed: value(model(), printed.quantity, printed.parameters),
    sheets={"general": general, "exponential": model},
)
