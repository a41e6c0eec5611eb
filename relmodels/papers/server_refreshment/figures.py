"""The paper has no figures; these plot its three tables."""

from ..common.figures import Figure

FIGURES = {
    table: Figure(
        f"{label[0].upper()}{label[1:]} against the repair rate",
        (measure, label),
        ("theta", "repair rate θ"),
        (0.1, 1),
        stated_in=table,
        note="The range is that of the table, and a = 0.6.",
    )
    for table, measure, label in (
        ("Table 2", "mtsf", "MTSF"),
        ("Table 3", "availability", "availability"),
        ("Table 3.4", "profit", "profit"),
    )
}
