"""The entries of SciPy's sparse solver and of QuantEcon's `gth_solve`."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

ORDERS = ("NATURAL", "COLAMD", "MMD_AT_PLUS_A")


def spares(N: int, lam: float, mu: float, beta: float) -> sparse.csr_array:
    """The rates of the chain of `activation_standby`."""
    onward = np.resize([lam, beta], 2 * N + 1)
    return sparse.diags_array(
        [onward, np.r_[np.zeros(2 * N), mu], np.resize([mu, 0.0], 2 * N)],
        offsets=[1, -1, -2],
        format="csr",
    )


def groups(sizes: tuple[int, ...], lam: float) -> tuple[sparse.csr_array, np.ndarray]:
    """The rates of independent groups, and the states in which one of them has no unit."""
    rates, down = sparse.csr_array((1, 1)), np.zeros(1, bool)
    for g, n in enumerate(sizes):
        group = sparse.diags_array(
            [lam * np.arange(n, 0, -1), np.full(n, g + 1.0)], offsets=[1, -1]
        )
        rates, down = (
            sparse.kronsum(group, rates),
            (down[:, None] | (np.arange(n + 1) == n)).ravel(),
        )
    return sparse.csr_array(rates), down


def by_lu(rates: sparse.csr_array, order: str, mtsf: bool) -> tuple[float, np.ndarray]:
    """The mean time to the last state, and the long run with the first state's weight fixed."""
    minus = sparse.csc_array(sparse.diags_array(rates.sum(axis=1)) - rates)
    options = {"permc_spec": order, "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    x = np.r_[1, splu(minus[1:, 1:], **options).solve(rates[[0], 1:].toarray()[0], "T")]
    time = splu(minus[:-1, :-1], **options).solve(np.ones(len(x) - 1))[0] if mtsf else np.nan
    return time, x / x.sum()


def by_gth(rates: np.ndarray, mtsf: bool) -> tuple[float, np.ndarray]:
    """The same. For the MTSF, the move into the last state is sent back to the first."""
    from quantecon import gth_solve

    time = np.nan
    if mtsf:
        renewed = rates[:-1, :-1].copy()
        renewed[:, 0] += rates[:-1, -1]
        time = 1 / (gth_solve(renewed, overwrite=True) @ rates[:-1, -1])
    return time, gth_solve(rates)
