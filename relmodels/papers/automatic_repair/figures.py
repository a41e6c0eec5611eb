"""Our copy has no figures; these plot the trends that the paper's conclusion states."""

from ..common.figures import Figure

FIGURES = {
    name: Figure(
        f"{name} against the failure rate, at our values",
        (measure, label),
        ("lambda", "failure rate λ"),
        (0.02, 0.5),
        [{"alpha": alpha} for alpha in (0, 0.05, 0.2)],
        log=measure == "mtsf",
        note="The range and all the values are ours: γ = 0.5, h = 0.25.",
    )
    for name, measure, label in (
        ("MTSF", "mtsf", "MTSF"),
        ("Availability", "availability", "availability"),
    )
}
