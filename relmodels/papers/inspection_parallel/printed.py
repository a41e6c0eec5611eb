"""The formulas as printed. Our copy shows the sojourn times as ν or ℵ; both are read as μ."""

from ...study.audit.formulas import FormulaRecord
from ..common.notation import Sheet
from .model import model

_AT_3 = "(1 - p41 + p41*p13)"
_AT_1 = "(p01*(1 - p34 + p34*p41) + p02*(p41 + p31 - p31*p41))"
_AT_2 = "(p01*p12*(1 - p34 + p34*p41) + p02*(p30*(1 - p14*p41) + p12*(p31 + p34*p41)))"
_AT_4 = "(1 - p13*p31 - p13*p30*p01)"
_N2 = f"(mu3 + mu0*p30)*{_AT_3} + mu1*{_AT_1}"
_D2 = f"({_N2} + mu2*{_AT_2} + (mu4 + mu5*p45)*{_AT_4})"


def formulas() -> list[FormulaRecord]:
    """The verdict on each."""
    sheet = Sheet(model())
    sheet.near |= {"p1": 0.2, "R": 0.15}
    for place, symbol, top in (
        ("Section 2", "p01", "2*p1*q1"),
        ("Section 2", "p02", "p1^2"),
        ("Section 3", "mu0", "1"),
    ):
        note = "S0 lasts while both units survive."
        sheet.check(place, symbol, f"{top}/(1 - q1)", note=note, mended=f"{top}/(1 - q1^2)")
    sheet.check_each(
        "Section 2",
        {
            "p12": "p1*q2/(1 - q1*q2)",
            "p13": "q1*p2/(1 - q1*q2)",
            "p14": "p1*p2/(1 - q1*q2)",
            "p24": "p2/(1 - q2)",
            "p30": "R*q1/(1 - S*q1)",
            "p31": "R*p1/(1 - S*q1)",
            "p34": "S*p1/(1 - S*q1)",
            "p41": "R*q2/(1 - S*q2)",
            "p43": "R*p2/(1 - S*q2)",
            "p45": "S*p2/(1 - S*q2)",
            "p53": "R/(1 - S)",
        },
    )
    sheet.check_each(
        "Section 3",
        {
            "mu1": "1/(1 - q1*q2)",
            "mu2": "1/(1 - q2)",
            "mu3": "1/(1 - S*q1)",
            "mu4": "1/(1 - S*q2)",
            "mu5": "1/(1 - S)",
        },
    )
    mtsf = "(mu0*(1 - p13*p31) + p01*(mu1 + mu3*p13))/(1 - p13*p31 - p01*p13*p30)"
    note = "The limit before it has a '- 1', which this formula and the tables do not subtract."
    sheet.check("eq. 4-5", "mtsf", mtsf, note=note)
    sheet.check("eq. 12-13", "availability", f"({_N2})/{_D2}")
    sheet.check("eq. 20", "inspector_busy", f"(mu1*{_AT_1} + mu2*{_AT_2} + mu4*{_AT_4})/{_D2}")
    sheet.check(
        "eq. 27",
        "repairman_busy",
        f"(mu3*{_AT_3} + (mu4 + mu5*p45)*{_AT_4})/{_D2}",
        note="The quotient is printed with N3; we read N4, which this equation defines.",
    )
    sheet.unreadable("eq. 28", "profit", "The first sign is garbled. The tables subtract C1·B0.")
    return sheet.records
