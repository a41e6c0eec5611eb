"""The formulas as printed."""

from ...study.audit.formulas.comparison import FormulaRecord
from ..common.notation import Sheet
from .model import model

D1 = (
    "((1 - p11)*(1 - p22) - p12*p21 - p01*p10*(1 - p22) - p12*p20*p01 - p02*p10*p21"
    " - p02*p20*(1 - p11))"
)
_N1 = "(1 - mu0)*(p12*p21 - (1 - p11)*(1 - p22)) + (mu1 + p10)*(p01*(1 - p22) + p02*p21)"
MTSF = f"({_N1} + ((mu2 + p20)*p02*(1 - p11) + p12*p01))/{D1}"
MTSF_MENDED = f"({_N1} + (mu2 + p20)*(p02*(1 - p11) + p12*p01))/{D1}"
D2 = (
    "(q*s*mu1*(1 - p22 - p24 - p20*p02) + q*mu0*(p20*(p12 + p15) - p10*(p24 - p22))"
    " + q*s*mu2*(1 - p11 - p13 - p01*p10) + s*mu3*(p24*(1 - p11 - p01*p10)"
    " + p15*(p01*p20 + (p21 + p26)) + p13*(1 - p22 - p24 - p02*p20) + p26*(p12 + p02*p10)))"
)
"""The printed -D2'(1)."""
AVAILABILITY = (
    "((1 - p22 - p24)*(mu0*(1 - p11) + mu1*p01) + (p21 + p26)*(mu1*p02 - mu0*p12) - p15*p21*mu0"
    " - p13*(1 - p22)*mu0 + mu2*p01*(p12 + p15) + mu2*p02*(1 - p11 - p13) + p13*p24 - p26*p15)/"
    + D2
)
BUSY = (
    "(p01*(1 - p22) + mu1*(p02*(p21 + p26) - p01*p24) + mu2*(p01*p12 - p02*(p11 + p13 - 1))"
    " + mu3*((p26 + p24)*(p01*p12 + p02*(1 - p11)) + p02*(p21 + p26)*(p13 + p15)))/" + D2
)


def formulas() -> list[FormulaRecord]:
    """The verdict on each."""
    sheet = Sheet(model())
    sheet.near["t"] = 3
    first, busy = "(1 - q^(t + 1))/(1 - q)", "(1 - (q*s)^(t + 1))/(1 - q*s)"
    for pairs, printed in {
        "01": f"a*p*{first}",
        "02": f"b*p*{first}",
        "11 21": f"a*r*p*{busy}",
        "13 26": f"a*p*s*{busy}",
        "10 20": f"r*q*{busy}",
        "15 24": f"b*p*s*{busy}",
        "12 22": f"b*r*p*{busy}",
        "31 42 52 61": "r*(1 - s^(t + 1))/(1 - q*s)",
    }.items():
        for pair in pairs.split():
            derived = f"p{pair}*(1 - (1 - 1/mu{pair[0]})^(t + 1))"
            mended = "r*(1 - s^(t + 1))/(1 - s)" if pair[0] > "2" else None
            sheet.check("eq. 1.1-1.13", f"Q{pair}(t)", printed, derived, mended=mended)
    sheet.check_each(
        "eq. 1.14-1.16",
        {"mu0": "1/(1 - q)", "mu1 mu2": "1/(1 - q*s)", "mu3 mu4 mu5 mu6": "1/(1 - s)"},
    )
    sheet.unreadable("Section 5", "m_ij", "Their values are missing from our copy.")
    sheet.unreadable(
        "Sections 6-8",
        "the transforms in h",
        "Lines are repeated or broken in our copy. Their limits are checked.",
    )
    sheet.unreadable(
        "Section 8", "B1(t)", "Its recursion has A0, A2 and A5 where B0, B2 and B5 belong."
    )
    sheet.check(
        "eq. 1.24",
        "mtsf",
        MTSF,
        "steps_survived",
        note="The last square bracket opens one factor too early.",
        mended=MTSF_MENDED,
    )
    sheet.check("eq. 1.32", "availability", AVAILABILITY, note="It exceeds 1.")
    sheet.check("eq. 1.40", "busy", BUSY, note="It shares the denominator of eq. 1.32.")
    sheet.check_each(
        "Section 10",
        {
            "p01": "a",
            "p02": "b",
            "p13 p26": "a*p*s/(1 - q*s)",
            "p10 p20": "r*q/(1 - q*s)",
            "p12 p22": "b*r*p/(1 - q*s)",
            "p15 p24": "b*p*s/(1 - q*s)",
        },
    )
    for symbol in ("p11", "p21"):
        sheet.check("Section 10", symbol, "a*r*p/(1 - q)", mended="a*r*p/(1 - q*s)")
    return sheet.records
