"""Two units in cold standby. The spare may be dead, and the repairman takes breaks."""

from functools import cache

from relmodels import Model, Transition


@cache
def model() -> Model:
    """The system with exponential repairs g (rate θ) and breaks f (rate φ).

    ``refreshments`` counts every break. The paper's eq. 14 leaves out those that start in S6, so
    its own measures are ``paper_refreshments`` and ``paper_profit``.
    """
    return Model(
        name="Cold standby with a dead spare and a repairman who takes breaks",
        parameters={"lambda": 0.55, "mu": 0.45, "theta": 0.5, "phi": 0.65, "a": 0.6, "b": "1 - a"}
        | {"K0": 10000, "K1": 600, "K2": 500, "K3": 300},
        clocks={
            "g": {"distribution": "exponential", "rate": "theta"},
            "f": {"distribution": "exponential", "rate": "phi"},
        },
        states={
            "S0": "one unit works, the other stands by",
            "S1": "one works, the other is under repair",
            "S2": "one works, the repairman is on a break",
            "S3": "the spare was dead and is under repair",
            "S4": "both failed, the repair goes on",
            "S5": "both failed, a new break",
            "S6": "both failed, repair after a break",
            "S7": "both failed, the break goes on",
        },
        initial="S0",
        up=["S0", "S1", "S2"],
        transitions=[
            ("S0", "S1", "a*lambda"),
            ("S0", "S3", "b*lambda"),
            Transition("S1", "S0", clock="g"),
            ("S1", "S2", "mu"),
            ("S1", "S4", "lambda"),
            Transition("S2", "S1", clock="f"),
            ("S2", "S7", "lambda"),
            Transition("S3", "S1", clock="g"),
            Transition("S4", "S1", clock="g"),
            ("S4", "S5", "mu"),
            Transition("S5", "S6", clock="f"),
            Transition("S6", "S1", clock="g"),
            ("S6", "S5", "mu"),
            Transition("S7", "S6", clock="f"),
        ],
        measures={
            "busy": {"time_in": ["S1", "S3", "S4", "S6"]},
            "visits": {"count": [("S0", "S1"), ("S0", "S3")]},
            "refreshments": {"count": [("S1", "S2"), ("S4", "S5"), ("S6", "S5")]},
            "profit": "K0*availability - K1*busy - K2*visits - K3*refreshments",
            "paper_refreshments": {"count": [("S1", "S2"), ("S4", "S5")]},
            "paper_profit": "K0*availability - K1*busy - K2*visits - K3*paper_refreshments",
        },
    )


@cache
def general() -> Model:
    """The system with any laws for repairs and breaks."""
    return model().replace(clocks={name: {"distribution": "general"} for name in "gf"})
