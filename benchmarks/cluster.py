"""The cases on the workstation cluster, over 2,000 hours and in the long run."""

from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from . import truth

STATES = {4: 820, 16: 10_132, 32: 38_676, 64: 151_060}
OVER_TIME = {"unreliability": "unreliability(2000)", "down time": "total(1 - availability, 2000)"}
PUBLISHED = {
    4: ("0.001822105149", "0.007363146871"),
    16: ("0.001040951489", "0.004207094509"),
    32: ("0.001033611741", "0.004169395852"),
}
"""`qos1` and `below_min` in the results of the Quantitative Verification Benchmark Set."""


def _by_iteration(N: int) -> float:
    """The unavailability by Gauss-Seidel, until no state that matters changes any more."""
    from relmodels.papers.common.cluster import cluster

    system = cluster(N)
    rates = system.check(system.points(None))[system.weights.row, 0]
    into = sparse.csr_array((rates, (system.target, system.source)))
    lower = sparse.csc_array(sparse.diags_array(into.sum(axis=0)) - sparse.tril(into))
    solve, upper = splu(lower, "NATURAL", 0).solve, sparse.triu(into, format="csr")
    x, old = np.ones(len(system.states)), 0.0
    while (abs(x - old) > 1e-14 * x + 1e-30).any():
        x, old = 0.9 * solve(upper @ x) + 0.1 * x, x  # undamped, it can cycle
        x /= x.sum()
    return float(x[~system.is_up].sum())


def entries(N: int, query: str, published: str | None = None) -> dict[str, Any]:
    """Build the cluster, and answer one query."""

    def check(found: list[Any]) -> float:
        return truth.error(found, [published or _by_iteration(N)])

    def ours() -> Any:
        from relmodels.papers.common.cluster import cluster

        return lambda: [cluster(N).value(query if published else "1 - availability")], check

    def theirs(setting: str) -> Any:
        storm = import_module("benchmarks.storm")
        return partial(storm.solve, storm.cluster(N), [query], setting), check

    settings = ("default",) if published else ("default", "eigen", "gmmxx")
    return {"relmodels": ours} | {f"Storm: {s}": partial(theirs, s) for s in settings}


CASES = {
    f"cluster, {STATES[N]:,} states, {name}": partial(entries, N, query, value)
    for N, values in PUBLISHED.items()
    for (name, query), value in zip(OVER_TIME.items(), values, strict=True)
} | {f"cluster, {STATES[N]:,} states, long run": partial(entries, N, "down") for N in (32, 64)}
