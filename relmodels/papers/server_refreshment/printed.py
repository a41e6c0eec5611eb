"""The formulas as printed."""

from ...study.audit.formulas.comparison import FormulaRecord
from ..common.notation import Sheet
from .equations import EQ6, EQ9, EQ11, EQ13, EQ15
from .model import general, model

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
    sheet.check("eq. 11", "busy", EQ11, note=shared + " Its numerator differs too.")
    sheet.check("eq. 13", "visits", EQ13, note=shared)
    sheet.check("eq. 15", "refreshments", EQ15, note=shared + " Its numerator differs too.")
    sheet.use(general())
    _general(sheet)
    return sheet.records


def _general(sheet: Sheet) -> None:
    """The paper leaves g and f general in its recursions. Each is solved in the limit."""
    sheet.transform("g", "g", "lambda + mu")
    sheet.transform("f", "f", "lambda")
    place = "eq. 8, any laws"
    sheet.check(place, "∫M0", "1/lambda", "mu0")
    sheet.check(place, "∫M1", "(1 - g)/(lambda + mu)", "mu1")
    sheet.check(place, "∫M2", "(1 - f)/lambda", "mu2")
    sheet.check(
        "eq. 3, any laws", "p10 + p12 + p1,1;4 + p1,1;4(56)", "1", "p10 + p12 + p141 + p145"
    )
    sheet.check(
        "eq. 5, any laws",
        "mtsf",
        "(mu0*(1 - p12*p21) + p01*(mu1 + p12*mu2))/(1 - p12*p21 - p01*p10)",
    )
    # The mean time from S6 until S1 is entered again, and that between two entries to S1.
    sheet.define(
        T6="(mu6 + p65*mu5)/p61",
        D="p10*(mu0 + p03*mu3) + cycle1 + p145*(mu5 + T6) + p12*(cycle2 + p276*T6)",
    )
    sheet.check(
        "eq. 7, any laws",
        "availability",
        "(p10*mu0 + mu1 + p12*mu2)/D",
        note="It has a term in A4, which no equation defines. We drop it; the rest is right.",
    )
    sheet.unreadable("eq. 10, any laws", "busy", "The paper does not give W1, W2 and W3.")
    sheet.check("eq. 12, any laws", "visits", "p10/D")
    sheet.check(
        "eq. 14, any laws",
        "refreshments",
        "(p12 + p145)/D",
        note="It leaves out the breaks that start in S6.",
    )
