"""Two active units in discrete time. A failed unit is inspected before it is repaired."""

from functools import cache

from relmodels import Model


@cache
def model() -> Model:
    """In one step a unit fails with p1, an inspection ends with p2, and a repair with R."""
    return Model(
        name="Two active units with inspection before repair",
        time="discrete",
        parameters={"p1": 0.1, "p2": 0.1, "R": 0.1, "q1": "1 - p1", "q2": "1 - p2", "S": "1 - R"}
        | {"C0": 2000, "C1": 100, "C2": 500},
        states={
            "S0": "both units work",
            "S1": "one works, the other is inspected",
            "S2": "one is inspected, the other waits",
            "S3": "one works, the other is under repair",
            "S4": "one is under repair, the other is inspected",
            "S5": "one is under repair, the other waits",
        },
        initial="S0",
        up=["S0", "S1", "S3"],
        transitions=[
            ("S0", "S1", "2*p1*q1"),
            ("S0", "S2", "p1^2"),
            ("S1", "S2", "p1*q2"),
            ("S1", "S3", "q1*p2"),
            ("S1", "S4", "p1*p2"),
            ("S2", "S4", "p2"),
            ("S3", "S0", "R*q1"),
            ("S3", "S1", "R*p1"),
            ("S3", "S4", "S*p1"),
            ("S4", "S1", "R*q2"),
            ("S4", "S3", "R*p2"),
            ("S4", "S5", "S*p2"),
            ("S5", "S3", "R"),
        ],
        measures={
            "inspector_busy": {"time_in": ["S1", "S2", "S4"]},
            "repairman_busy": {"time_in": ["S3", "S4", "S5"]},
            "profit": "C0*availability - C1*inspector_busy - C2*repairman_busy",
        },
    )
