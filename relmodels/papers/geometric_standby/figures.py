"""Our stand-ins for Figs 1.2 to 1.5, whose ranges and costs our copy of the paper lacks.

It also lost the measure of the first two; the conclusion's trends make it the MTSF.
"""

from ..common.figures import Figure

_FAILURE = ("p", "failure probability p"), [{"r": r} for r in (0.25, 0.5, 0.75)]
_REPAIR = ("r", "repair probability r"), [{"p": p} for p in (0.1, 0.3, 0.5)]
_MTSF = ("mtsf", "MTSF (steps survived)"), "The MTSF, over our range"
_PROFIT = ("profit", "profit"), "The profit, at our costs and over our range"

FIGURES = {
    name: Figure(
        title,
        measure,
        parameter,
        (0.05, 0.99),
        curves,
        log=measure[0] == "mtsf",
        ours=True,
        note="The range and the costs, C0 = 1000 and C1 = 800, are ours.",
    )
    for name, (measure, title), (parameter, curves) in (
        ("Fig. 1.2", _MTSF, _FAILURE),
        ("Fig. 1.3", _MTSF, _REPAIR),
        ("Fig. 1.4", _PROFIT, _FAILURE),
        ("Fig. 1.5", _PROFIT, _REPAIR),
    )
}
