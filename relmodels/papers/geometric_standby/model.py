"""Two units in cold standby, in discrete time, with total and partial failures."""

from functools import cache

from relmodels import Model


@cache
def model() -> Model:
    """In one step the working unit fails with probability p, and a repair ends with r.

    The paper states no costs, so C0 and C1 are ours. Its MTSF is ``steps_survived``.
    """
    return Model(
        name="Two-unit cold standby in discrete time",
        time="discrete",
        parameters={"p": 0.1, "r": 0.25, "a": 0.45, "q": "1 - p", "s": "1 - r", "b": "1 - a"}
        | {"C0": 1000, "C1": 800},
        states={
            "S0": "one unit works, the other stands by",
            "S1": "one works, a total failure is under repair",
            "S2": "one works, a partial failure is under repair",
            "S3": "total under repair, total waiting",
            "S4": "partial under repair, partial waiting",
            "S5": "total under repair, partial waiting",
            "S6": "partial under repair, total waiting",
        },
        initial="S0",
        up=["S0", "S1", "S2"],
        transitions=[
            ("S0", "S1", "a*p"),
            ("S0", "S2", "b*p"),
            ("S1", "S0", "r*q"),
            ("S1", "S1", "a*r*p"),
            ("S1", "S2", "b*r*p"),
            ("S1", "S3", "a*p*s"),
            ("S1", "S5", "b*p*s"),
            ("S2", "S0", "r*q"),
            ("S2", "S1", "a*r*p"),
            ("S2", "S2", "b*r*p"),
            ("S2", "S4", "b*p*s"),
            ("S2", "S6", "a*p*s"),
            ("S3", "S1", "r"),
            ("S4", "S2", "r"),
            ("S5", "S2", "r"),
            ("S6", "S1", "r"),
        ],
        measures={
            "steps_survived": "mtsf - 1",
            "busy": {"time_in": ["S1", "S2", "S3", "S4", "S5", "S6"]},
            "profit": "C0*availability - C1*busy",
        },
    )
