"""Figs 2 to 10 of the paper, from its stated parameters. Fig. 1 is the state diagram."""

from ..common.figures import Figure

_AXES = {
    "lambda": "failure rate λ",
    "C0": "revenue per unit up time C₀",
    "IC0": "installation cost per spare IC₀",
    "C2": "cost per visit C₂",
    "beta": "activation rate β",
}
_SPARES = [{"N": N} for N in (1, 2, 3)]

FIGURES = {
    name: Figure(
        f"{label[0].upper()}{label[1:]} against the failure rate",
        (measure, label),
        ("lambda", _AXES["lambda"]),
        (0.1, 0.9),
        stated_in=table,
        log=measure == "mtsf",
        note=f"The range is that of {table}.",
    )
    for name, table, measure, label in (
        ("Fig. 2", "Table 1", "mtsf", "MTSF"),
        ("Fig. 3", "Table 2", "availability", "availability"),
        ("Fig. 4", "Table 3", "profit", "profit"),
    )
} | {
    name: Figure(
        title,
        ("profit", "profit less that of N = 1" if relative else "profit"),
        (parameter, _AXES[parameter]),
        between,
        _SPARES,
        stated_in=name,
        relative=relative,
        note="The range is ours.",
    )
    # On the scale of the profits themselves, the lines of Figs 5 and 6 cannot be told apart.
    for name, parameter, between, relative, title in (
        ("Fig. 5", "C0", (20_000, 70_000), True, "One spare or two?"),
        ("Fig. 6", "C0", (100_000, 170_000), True, "Two spares or three?"),
        ("Fig. 7", "C0", (0, 10_000), False, "The revenue at which the system pays"),
        ("Fig. 8", "IC0", (0, 400), False, "Profit against the installation cost"),
        ("Fig. 9", "C2", (10_000, 50_000), False, "Profit against the cost per visit"),
        ("Fig. 10", "beta", (0.1, 1), False, "Profit against the activation rate"),
    )
}
