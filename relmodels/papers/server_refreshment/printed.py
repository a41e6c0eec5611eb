"""The formulas as printed."""

from ...study.formulas import FormulaRecord
from ..notation import Sheet
from .equations import EQ6, EQ9, EQ11, EQ13, EQ15
from .model import model

MU1_PRIME = "(theta*phi + lambda*(phi + mu))/(theta*phi*(phi + lambda + mu))"
MU2_PRIME = "(theta*(mu - lambda) + lambda*(phi + mu)*(mu + theta))/(mu*(phi + lambda))"


def formulas() -> list[FormulaRecord]:
    """The verdict on each."""
    sheet = Sheet(model())
    sheet.check_each(
        "eq. 2",
        {
            "p01": "a",
            "p03": "b",
            "p10": "theta/(theta + lambda + mu)",
            "p12": "mu/(theta + lambda + mu)",
            "p14": "lambda/(theta + lambda + mu)",
            "p21": "phi/(lambda + phi)",
            "p27": "lambda/(lambda + phi)",
            "p41 p61": "theta/(theta + mu)",
            "p45 p65": "mu/(theta + mu)",
            "p31 p56 p76": "1",
        },
    )
    sheet.check("eq. 2", "p1,1;4(56)", "lambda*mu/((theta + lambda + mu)*(theta + mu))", "p14*p45")
    sheet.check("eq. 2", "p2,1;7(65)", "lambda/(phi + lambda)", "p27")
    sheet.check_each(
        "eq. 4", {"mu0": "1/lambda", "mu1": "1/(theta + lambda + mu)", "mu2": "1/(phi + lambda)"}
    )
    # The mean times from S6 and from S4 until S1 is entered again.
    sheet.define(T6="(mu6 + p65*mu5)/p61", T4="mu4 + p45*(mu5 + T6)")
    sheet.check(
        "eq. 4",
        "μ'1",
        MU1_PRIME,
        "mu1 + p14*T4",
        note="The last factor has φ where θ belongs.",
        mended="(theta*phi + lambda*(phi + mu))/(theta*phi*(theta + lambda + mu))",
    )
    sheet.check(
        "eq. 4",
        "μ'2",
        MU2_PRIME,
        "mu2 + p27*(mu7 + T6)",
        note="Its numerator adds a square of rates to a cube.",
    )
    sheet.check("eq. 6", "mtsf", EQ6)
    shared = "It shares the denominator of eq. 9."
    sheet.check("eq. 9", "availability", EQ9, note="It is built on the printed μ'1 and μ'2.")
    sheet.check("eq. 11", "busy", EQ11, note=shared)
    sheet.check("eq. 13", "visits", EQ13, note=shared)
    sheet.check("eq. 15", "refreshments", EQ15, note=shared)
    return sheet.records
