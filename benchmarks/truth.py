"""The right answers, in 60-digit decimals, by recurrences that no contestant uses."""

import math
from decimal import MAX_EMAX, MIN_EMIN, Decimal, getcontext
from typing import Any

getcontext().prec, getcontext().Emax, getcontext().Emin = 60, MAX_EMAX, MIN_EMIN


def spares(N: int, *rates: float) -> tuple[Decimal, list[Decimal]]:
    """The MTSF and the state probabilities of the chain of `activation_standby`."""
    lam, mu, beta = (Decimal(repr(float(rate))) for rate in rates)
    mtsf = step = Decimal(0)
    weights, working = [], Decimal(1)
    for failed in range(N + 1):
        step = (1 + mu * step) / lam + (1 / beta if failed < N else 0)
        mtsf += step
        weights += [working, working * lam / (beta if failed < N else mu)]
        working *= lam / mu
    total = sum(weights)
    return mtsf, [weight / total for weight in weights]


def group_unavailability(sizes: tuple[int, ...], lam: float) -> Decimal:
    """Independent groups, each with a repairman. The system is down if any group has no unit."""
    up = Decimal(1)
    for g, n in enumerate(sizes):
        weights = [math.perm(n, k) * (Decimal(repr(lam)) / (g + 1)) ** k for k in range(n + 1)]
        up *= 1 - weights[-1] / sum(weights)
    return 1 - up


def weibull_standby(lam: float, scale: float) -> float:
    """Availability of two-unit cold standby whose repair is Weibull of shape 2."""
    x = lam * scale / 2
    transform = 1 - math.sqrt(math.pi) * x * math.exp(x * x) * math.erfc(x)
    return 1 / (math.sqrt(math.pi) * x + transform)


def error(found: list[Any], truth: list[Any]) -> float:
    """The greatest relative error."""
    worst = Decimal(0)
    for value, exact in zip(found, truth, strict=True):
        top, _, bottom = str(value).partition("/")
        value = Decimal(top) / Decimal(bottom or 1)
        if not value.is_finite():
            return math.inf
        worst = max(worst, abs(value / Decimal(exact) - 1))
    return float(worst)
