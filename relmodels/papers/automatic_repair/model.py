"""Three units and a repair machine that can itself fail."""

from functools import cache

from ...api import Model


@cache
def model() -> Model:
    """The paper's particular case: exponential repairs of units (γ) and of the machine (h).

    The paper gives no numbers, so the defaults are ours. ``availability`` follows its equations,
    which count S2 and not S4; ``working`` counts both, and ``two_working`` neither.
    """
    return Model(
        name="Three units and a repair machine that can fail",
        parameters={"lambda": 0.1, "alpha": 0.05, "gamma": 0.5, "h": 0.25, "r1": 1000, "C1": 200},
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
            ("S0", "S1", "lambda"),
            ("S1", "S0", "gamma"),
            ("S1", "S2", "lambda"),
            ("S1", "S3", "alpha"),
            ("S2", "S1", "gamma"),
            ("S2", "S4", "alpha"),
            ("S2", "S5", "lambda"),
            ("S3", "S1", "h"),
            ("S3", "S4", "lambda"),
            ("S4", "S2", "h"),
            ("S4", "S6", "lambda"),
            ("S5", "S2", "gamma"),
            ("S5", "S6", "alpha"),
            ("S6", "S5", "h"),
        ],
        measures={
            "working": {"time_in": ["S0", "S1", "S2", "S3", "S4"]},
            "two_working": {"time_in": ["S0", "S1", "S3"]},
            "machine_busy": {"time_in": ["S1", "S2", "S5"]},
            "repairman_busy": {"time_in": ["S3", "S4", "S6"]},
            "profit": "r1*availability - C1*machine_busy",
        },
    )
