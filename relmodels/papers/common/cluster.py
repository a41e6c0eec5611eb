"""The workstation cluster, a large and stiff Markov model with published results.

It is due to Haverkort, Hermanns and Katoen (https://doi.org/10.1109/RELDI.2000.885410). This is
the variant `cluster` of the PRISM Benchmark Suite and the Quantitative Verification Benchmark Set
(https://qcomp.org/benchmarks/). Times are in hours.
"""

from collections.abc import Iterator

from ...api import Model

State = tuple[int, int, int, int, int, int]
"""How many work of each of five kinds of part, and the kind that is under repair."""

IDLE = -1
FAILURE = (1 / 500, 1 / 500, 1 / 4000, 1 / 4000, 1 / 5000)
"""Of a workstation on the left and on the right, of the two switches, and of the backbone."""
REPAIR = (2.0, 2.0, 0.25, 0.25, 0.125)
INSPECTION = 10.0
"""The rate at which the one repairman, when idle, takes up each kind that has a failed part."""


def cluster(N: int) -> Model:
    """Two groups of N workstations, each on a switch, and a backbone between the switches.

    The system is up while 3N/4 connected workstations work, and ``premium`` while N do.

    >>> len(cluster(2).states)
    276
    """
    full = (N, N, 1, 1, 1)

    def moves(state: State) -> Iterator[tuple[tuple[int, ...], float]]:
        job = state[5]
        for kind, working in enumerate(state[:5]):
            if working:
                yield (*state[:kind], working - 1, *state[kind + 1 :]), working * FAILURE[kind]
            if job == kind:
                yield (*state[:kind], working + 1, *state[kind + 1 : 5], IDLE), REPAIR[kind]
            elif job == IDLE and working < full[kind]:
                yield (*state[:5], kind), INSPECTION

    def connected(state: State) -> int:
        left, right = state[0] * state[2], state[1] * state[3]
        return left + right if state[4] else max(left, right)

    return Model.from_rule(
        (*full, IDLE),
        moves,
        up=lambda state: connected(state) >= 3 * N // 4,
        measures={"premium": {"time_in": lambda state: connected(state) >= N}},
        name=f"A cluster of {2 * N} workstations",
    )
