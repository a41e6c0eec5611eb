"""The formulas as printed. The paper does not number them, so the places are its headings."""

import sympy

from ...study.audit.formulas.comparison import FormulaRecord
from ..common.notation import Sheet
from .model import general, model


def formulas() -> list[FormulaRecord]:
    """The verdict on each."""
    sheet = Sheet(general())
    # From S5 the paper goes by way of S6, although the machine's repair starts there.
    sheet.define(p565="p56", m565="m56 + p56*cycle6")
    _kernel(sheet)
    _mtsf(sheet)
    _long_run(sheet)
    sheet.use(model())
    sheet.define(p465="p46", m465="m46 + p46*mu6", p565="p56", m565="m56 + p56*mu6")
    _particular(sheet)
    return sheet.records


def _kernel(sheet: Sheet) -> None:
    """In these, g is g*(α + λ), ga is g*(α), gl is g*(λ), hl is h*(λ), and d marks a derivative."""
    sheet.transform("g", "g", "alpha + lambda")
    sheet.transform("ga", "g", "alpha")
    sheet.transform("gl", "g", "lambda")
    sheet.transform("hl", "h", "lambda")
    place = "Transition probabilities"
    sheet.check_each(
        place,
        {
            "p01": "1",
            "p10 p21": "g",
            "p12 p25": "lambda/(alpha + lambda)*(1 - g)",
            "p13 p24": "alpha/(alpha + lambda)*(1 - g)",
            "p31 p42": "hl",
            "p34 p46 p465": "1 - hl",
            "p52": "ga",
        },
    )
    sheet.check(place, "p565", "(1 - gl)*hl", note="It must be 1 - g*(α), since p52 is g*(α).")
    place = "Mean sojourn times"
    ending = "{0}/(alpha + lambda)^2 + {0}/(alpha + lambda)*dg - {0}/(alpha + lambda)^2*g"
    sheet.check_each(
        place,
        {
            "mu0 m01": "1/lambda",
            "mu1 mu2": "(1 - g)/(alpha + lambda)",
            "mu3 mu4": "(1 - hl)/lambda",
            "mu5": "(1 - ga)/alpha",
            "m10": "-dg",
            "m12 m25": ending.format("lambda"),
            "m13 m24": ending.format("alpha"),
            "m31 m42": "-dhl",
            "m34 m46": "(1 - hl)/lambda + dhl",
            "m52": "-dga",
        },
    )
    sheet.check(place, "m21", "1/lambda", note="It is printed as equal to m01, and equals m10.")
    sheet.check(place, "m465", "h_mean - dhl", note="The sign of h*'(λ) is reversed.")


def _mtsf(sheet: Sheet) -> None:
    """N(s) and D(s) are polynomials in the transforms q_ij, which Cramer's rule fixes."""
    top, bottom = sheet.passage(5)
    sheet.check(
        "MTSF",
        "N(s)",
        "-q01*q12*q25 - q01*q12*q24*q46 - q01*q13*q34*q25*q42 - q01*q13*q34*q46",
        -top,
    )
    rest = "- q42*q13*q31*q24 + q13*q31 - 1 {0} q12*q21 + q01*q10 - q01*q10*q24*q42"
    denominator = "q24*q42 {0} q42*q13*q21*q34 " + rest
    sheet.check(
        "MTSF",
        "D(s)",
        denominator.format("-"),
        -bottom,
        note="Two signs are reversed.",
        mended=denominator.format("+"),
    )
    sheet.unreadable("MTSF", "D'(0) - N'(0)", "An operator is missing in the factor of m31.")


def _long_run(sheet: Sheet) -> None:
    """Each numerator is a sum of cofactors of I - P, each times the time that its period counts."""
    garbled = "Several factors read 's^(6)5', with or without a p52 before them."
    sheet.unreadable("Availability", "N1(0)", garbled)
    sheet.unreadable("Availability", "D1'(0)", "It has factors p231 and p213, which name no path.")
    sheet.unreadable("Busy period of the machine", "N2(0)", garbled)
    names = {f"{i}{j}": f"p{i}{j}" for i in range(6) for j in range(6) if f"p{i}{j}" in sheet.scope}
    names |= {"45": "p465", "55": "p565"}
    moves = sympy.Matrix(
        6, 6, lambda i, j: sympy.Symbol(names[f"{i}{j}"]) if f"{i}{j}" in names else 0
    )
    for i in (3, 4, 5):
        sheet.define(**{f"c{i}": str((sympy.eye(6) - moves).cofactor(i, 0, method="berkowitz"))})
    sheet.check(
        "Busy period of the repairman",
        "N3(0)",
        "mu3*((p12*p13 - p12*p13*p565) + (-p13*p31 + p13*p31*p565 - p13*p52*p34 + p13 - p13*p565"
        " - p13*p52*p12) + (p13*p34 - p13*p34*p565 - p13*p52*p12*p34))",
        "c3*mu3 + c4*(m42 + m465) + c5*p565*cycle6",
        note="The equations leave out the repairman's time in S6.",
    )
    sheet.check(
        "Busy period of the repairman",
        "N3(0), without S6",
        str(sheet.records[-1].printed),
        "c3*mu3 + c4*mu4",
        note="Nor does it solve the equations as they are printed.",
    )


def _particular(sheet: Sheet) -> None:
    unit, machine = "exp(-(alpha + lambda)*t)*exp(-gamma*t)", "exp(-lambda*t)*exp(-h*t)"
    for pairs, printed in {
        "01": "lambda*exp(-lambda*t)",
        "10 21": f"gamma*{unit}",
        "12 25": f"lambda*{unit}",
        "13 24": f"alpha*{unit}",
        "31 42": f"h*{machine}",
        "34 46": f"lambda*{machine}",
    }.items():
        for pair in pairs.split():
            sheet.check(
                "The kernel, with exponential laws", f"dQ{pair}", printed, sheet.density(pair)
            )
    sheet.unreadable(
        "The kernel",
        "dQ565",
        "It has G where its complement belongs; our copy may have lost the bar.",
    )
    place = "Particular case"
    sheet.check_each(
        place,
        {
            "p01": "1",
            "p10 p21": "gamma/(alpha + lambda + gamma)",
            "p12 p25": "lambda/(alpha + lambda + gamma)",
            "p13 p24": "alpha/(alpha + lambda + gamma)",
            "p31 p42": "h/(h + lambda)",
            "p34 p46 p465": "lambda/(h + lambda)",
            "p565": "alpha/(alpha + gamma)",
            "mu0": "1/lambda",
            "mu1 mu2": "1/(alpha + lambda + gamma)",
            "mu3 mu4": "1/(h + lambda)",
            "mu5": "1/(alpha + gamma)",
            "m01": "1/lambda",
            "m10 m21": "gamma/(alpha + lambda + gamma)^2",
            "m12 m25": "lambda/(alpha + lambda + gamma)^2",
            "m13 m24": "alpha/(alpha + lambda + gamma)^2",
            "m31 m42": "h/(h + lambda)^2",
            "m34 m46": "lambda/(h + lambda)^2",
            "m465": "h*(1/h^2 - 1/(h + lambda)^2)",
            "m565": "alpha*h/(alpha + gamma - h)*(1/h^2 - 1/(alpha + gamma)^2)",
        },
    )
    for symbol, power in (("p52", ""), ("m52", "^2")):
        sheet.check(
            place,
            symbol,
            f"gamma/(alpha + lambda){power}",
            note="It has λ where γ belongs.",
            mended=f"gamma/(alpha + gamma){power}",
        )
    sheet.unreadable(place, "p252", "It reads λ/(λ + i), and i is not defined.")
