"""The formulas as printed. Those for any N have dots, and are written out for N = 1 and 2."""

from ...study.audit.formulas.comparison import FormulaRecord
from ..common.notation import Sheet
from .model import model


def formulas() -> list[FormulaRecord]:
    """The verdict on each."""
    sheet = Sheet(model(2))
    for pair, printed in {
        "01": "lambda*exp(-lambda*t)",
        "23": "lambda*exp(-(lambda + mu)*t)",
        "12": "1",
        "20": "mu*exp(-(lambda + mu)*t)",
        "54": "mu*exp(-mu*t)",
    }.items():
        sheet.check("eq. 1", f"q{pair}(t)", printed, sheet.density(pair))
    sheet.check_each(
        "eq. 2",
        {"p01 p12 p34 p54": "1", "p23 p45": "lambda/(lambda + mu)", "p20 p42": "mu/(mu + lambda)"},
    )
    sheet.check_each(
        "eq. 4",
        {
            "m23": "lambda/(lambda + mu)^2",
            "m12 m34": "1/beta",
            "m20 m42": "mu/(mu + lambda)^2",
            "m54": "1/mu",
        },
    )
    sheet.check_each(
        "eq. 5",
        {"mu0": "1/lambda", "mu1 mu3": "1/beta", "mu2 mu4": "1/(lambda + mu)", "mu5": "1/mu"},
    )
    sheet.check("eq. 4", "m01", "1/lambda", note="It is printed for i = 0; we read i = 1.")
    sheet.check("eq. 3", "p23 + p20", "1", "p23 + p20")
    sheet.check("eq. 6", "m23 + m20", "mu2", "m23 + m20")
    sheet.check(
        "eq. 14-15, N = 2",
        "mtsf",
        "((mu0 + mu1)*(1 - p23*p42) + mu2 + (mu3 + mu4)*p23)/(p23*p45)",
    )
    sheet.unreadable(
        "eq. 14, N > 2", "mtsf", "The dots stand for terms that the printed ones do not determine."
    )
    sheet.unreadable(
        "eq. 19, N > 1",
        "D1",
        "It has a factor p(2i, 2i-3), and there is no such transition. The numerators for N = 2 "
        "are therefore divided by the derived D1.",
    )
    sheet.define(D1="p20*p42/visits")
    sheet.check(
        "eq. 20, N = 2",
        "availability",
        "((mu0 + mu1*p01)*p20*p42 + (mu2 + mu3*p23)*p42 + p23*p34*mu4)/D1",
    )
    last = "p12*p23*p42*mu3 + p12*p23*p34*mu4 + p12*p23*p45*mu5"
    sheet.check("eq. 24, N = 2", "busy", f"(mu1*p20*p42 + mu2*p12*p42 + {last})/D1")
    sheet.check(
        "eq. 26, N = 2",
        "activation",
        f"(mu1*p20*p42 + {last})/D1",
        note="The last two terms are those of eq. 24. They add the time in S(2N) and S(2N+1).",
        mended="(mu1*p20*p42 + p12*p23*p42*mu3)/D1",
    )
    sheet.use(model(1))
    cycle = "((mu0 + mu1)*p20 + mu2 + mu3*p23)"
    sheet.check("eq. 14-15, N = 1", "mtsf", "(mu0 + mu1 + mu2)/p23")
    sheet.check("eq. 19-20, N = 1", "availability", f"((mu0 + mu1*p01)*p20 + mu2)/{cycle}")
    sheet.check("eq. 24, N = 1", "busy", f"(mu1*p20 + mu2*p12 + p12*p23*mu3)/{cycle}")
    sheet.check("eq. 25, N = 1", "visits", f"p20/{cycle}")
    _transforms(sheet)
    return sheet.records


def _transforms(sheet: Sheet) -> None:
    first = "(1 - q01*q12*q20)"
    second = f"({first} - q23*q34*q42)"
    for N, places, top, bottom in (
        (1, ("eq. 9", "eq. 11"), "q01*q12*q23", first),
        (2, ("eq. 10, N = 2", "eq. 12"), "q01*q12*q23*q34*q45", second),
        (
            3,
            ("eq. 10, N = 3", "eq. 13, N = 3"),
            "q01*q12*q23*q34*q45*q56*q67",
            f"{second} - q45*q56*q64*{first}",
        ),
    ):
        sheet.use(model(N))
        derived = sheet.passage(2 * N + 1)
        note = "It has a term in q10. There is no such transition, so we take it as 0." * (N == 1)
        sheet.check(places[0], "N(s)", top, derived[0])
        sheet.check(places[1], "D(s)", bottom, derived[1], note=note)
