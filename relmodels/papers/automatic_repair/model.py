"""Three units and a repair machine that can itself fail."""

from functools import cache

from relmodels import Model, Transition


@cache
def model(*, restart: bool = True, both_fail: bool = False) -> Model:
    """The paper's particular case: exponential repairs of units (γ) and of the machine (h).

    Our copy has no numbers, so the defaults are ours. ``availability`` follows its equations,
    which count S2 and not S4; ``working`` counts both, and ``two_working`` neither.

    The paper's kernel begins a repair anew when a further unit fails, except on S4 -> S6, and gives
    two working units the failure rate of one. ``restart=False`` lets repairs go on, and
    ``both_fail=True`` gives two units the rate 2λ.
    """
    two = "2*lambda" if both_fail else "lambda"
    return Model(
        name="Three units and a repair machine that can fail",
        parameters={"lambda": 0.1, "alpha": 0.05, "gamma": 0.5, "h": 0.25, "r1": 1000, "C1": 200},
        clocks={
            "g": {"distribution": "exponential", "rate": "gamma"},
            "h": {"distribution": "exponential", "rate": "h"},
        },
        states={
            "S0": "two units work, one stands by",
            "S1": "two work, the machine repairs one",
            "S2": "one works, the machine repairs one",
            "S3": "two work, the machine is under repair",
            "S4": "one works, the machine is under repair",
            "S5": "none works, the machine repairs one",
            "S6": "none works, the machine is under repair",
        },
        initial="S0",
        up=["S0", "S1", "S2", "S3"],
        failed=["S5", "S6"],
        transitions=[
            ("S0", "S1", two),
            Transition("S1", "S0", clock="g"),
            Transition("S1", "S2", two, restart=restart),
            ("S1", "S3", "alpha"),
            Transition("S2", "S1", clock="g"),
            ("S2", "S4", "alpha"),
            Transition("S2", "S5", "lambda", restart=restart),
            Transition("S3", "S1", clock="h"),
            Transition("S3", "S4", two, restart=restart),
            Transition("S4", "S2", clock="h"),
            ("S4", "S6", "lambda"),
            Transition("S5", "S2", clock="g"),
            ("S5", "S6", "alpha"),
            Transition("S6", "S5", clock="h"),
        ],
        measures={
            "working": {"time_in": ["S0", "S1", "S2", "S3", "S4"]},
            "two_working": {"time_in": ["S0", "S1", "S3"]},
            "machine_busy": {"time_in": ["S1", "S2", "S5"]},
            "repairman_busy": {"time_in": ["S3", "S4", "S6"]},
            "profit": "r1*availability - C1*machine_busy",
        },
    )


@cache
def general() -> Model:
    """The paper's system with any laws g and h for the two kinds of repair."""
    return model().replace(clocks={name: {"distribution": "general"} for name in "gh"})
