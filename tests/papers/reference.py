"""The papers' models, written out a second time and solved in exact fractions."""

from fractions import Fraction

from scipy.optimize import brentq

from tests import oracle


def activation_standby(v):
    N, lam, mu, beta = int(v["N"]), v["lambda"], v["mu"], v["beta"]
    last = 2 * N + 1
    moves = [(i, i + 1, beta if i % 2 else lam) for i in range(last)]
    moves += [(i, i - 2, mu) for i in range(2, last, 2)] + [(last, last - 1, mu)]
    x = oracle.stationary(last + 1, moves)
    C0, C1, C2, C3, IC0 = (v.get(name, 0) for name in ("C0", "C1", "C2", "C3", "IC0"))
    costs = C1 * (1 - x[0]) + C2 * lam * x[0] + C3 * sum(x[1::2]) + N * IC0
    up = 1 - x[last]
    return {
        "mtsf": oracle.mtsf(last + 1, moves, {last}),
        "availability": up,
        "profit": C0 * up - costs,
    }


def server_refreshment(v):
    lam, mu, theta, phi, a = (v[name] for name in ("lambda", "mu", "theta", "phi", "a"))
    moves = [(0, 1, a * lam), (0, 3, (1 - a) * lam), (1, 4, lam), (2, 7, lam)]
    moves += [(i, j, theta) for i, j in ((1, 0), (3, 1), (4, 1), (6, 1))]
    moves += [(i, j, mu) for i, j in ((1, 2), (4, 5), (6, 5))]
    moves += [(i, j, phi) for i, j in ((2, 1), (5, 6), (7, 6))]
    x = oracle.stationary(8, moves)
    up, busy, counted = sum(x[:3]), x[1] + x[3] + x[4] + x[6], mu * (x[1] + x[4])
    profit = 10000 * up - 600 * busy - 500 * lam * x[0] - 300 * counted
    return {"mtsf": oracle.mtsf(8, moves, {3, 4, 5, 6, 7}), "availability": up, "profit": profit}


def geometric_standby(v):
    """Lumped by the number of failed units."""
    p, r = v["p"], v["r"]
    moves = [(0, 1, p), (1, 0, r * (1 - p)), (1, 2, p * (1 - r)), (2, 1, r)]
    x = oracle.stationary(3, moves)
    return {"mtsf": oracle.mtsf(3, moves, {2}) - 1, "availability": 1 - x[2], "busy": 1 - x[0]}


def inspection_parallel(v):
    p1, p2, R = v["p1"], v["p2"], v["R"]
    q1, q2, S = 1 - p1, 1 - p2, 1 - R
    matrix = [
        [q1 * q1, 2 * p1 * q1, p1 * p1, 0, 0, 0],
        [0, q1 * q2, p1 * q2, q1 * p2, p1 * p2, 0],
        [0, 0, q2, 0, p2, 0],
        [R * q1, R * p1, 0, S * q1, S * p1, 0],
        [0, R * q2, 0, R * p2, S * q2, S * p2],
        [0, 0, 0, R, 0, S],
    ]
    moves = [(i, j, p) for i, row in enumerate(matrix) for j, p in enumerate(row)]
    x = oracle.stationary(6, moves)
    up, inspector, repairman = x[0] + x[1] + x[3], x[1] + x[2] + x[4], sum(x[3:])
    return {
        "mtsf": oracle.mtsf(6, moves, {2, 4, 5}),
        "availability": up,
        "inspector_busy": inspector,
        "repairman_busy": repairman,
        "profit": 2000 * up - 100 * inspector - 500 * repairman,
    }


def corrected(record):
    """What a printed value should have been; None if it does not exist."""
    solve = globals()[record.paper]
    values = {name: Fraction(str(value)) for name, value in record.parameters.items()}
    unknown, _, equation = record.quantity.partition(" at ")
    if not equation:
        return float(solve(values)[record.quantity])
    if record.paper == "geometric_standby":
        return None

    def gap(x):
        point = values | {unknown: Fraction(x)}
        other = solve(point | {"N": point["N"] + 1})["profit"] if "N+1" in equation else 0
        return float(solve(point)["profit"] - other)

    low, high = (0.01, 0.99) if record.paper == "inspection_parallel" else (1e-6, 1e6)
    return brentq(gap, low, high, xtol=1e-15) if gap(low) * gap(high) < 0 else None
