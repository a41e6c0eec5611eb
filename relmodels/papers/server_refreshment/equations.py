"""The paper's final formulas as printed, from which its tables are obtained."""

BRACKET = (
    "(lambda*(phi + lambda)*(theta + lambda + mu)*(theta*phi + lambda*(phi + mu))"
    " + theta*phi*(phi + lambda + mu)*((theta + lambda*b)*(phi + lambda)"
    " + lambda*theta*(mu - lambda) + lambda^2*(phi + mu)*(mu + theta)))"
)
"""The square bracket under eq. 9, 11, 13 and 15."""

EQ9 = "theta*phi*(phi + lambda + mu)*(theta*(phi + lambda) + lambda*(phi + lambda + mu))/" + BRACKET
EQ11 = (
    "lambda*theta*(phi + mu)*(phi + lambda + mu)"
    "*(lambda*(lambda + phi + mu) + phi*(lambda + phi)*(1 + b))/" + BRACKET
)
EQ13 = "lambda*phi*theta^2*(phi + lambda)*(phi + lambda + mu)/" + BRACKET
EQ15 = (
    "lambda*phi*theta*mu*(phi + lambda)*(phi + lambda + mu)*(theta + lambda + mu)/(theta + mu)/"
    + BRACKET
)

TABULATED_PROFIT = (
    f"K0*{EQ9}"
    f" - K1*{EQ11} * phi*(phi + 0.45)/(theta*(phi + mu))"
    f" - K2*{EQ13}"
    f" - K3*{EQ15} * {BRACKET}^2"
)
"""Eq. 16 with the two further changes under which the profit table comes out."""
