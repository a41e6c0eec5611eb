"""One working unit and N cold spares, each of which takes time to activate."""

from collections.abc import Iterator
from functools import lru_cache
from numbers import Integral

from ...api import Model
from ...model.errors import ModelError
from ...model.values import Values


@lru_cache(maxsize=8)
def model(N: int = 1) -> Model:
    """The system with N spares. S(2i) works with i units failed; S(2i-1) is activating a spare.

    As in the paper's eq. 16-17, ``availability`` counts the activation states. ``operating`` is
    the time in which a unit really works.
    """
    if not isinstance(N, Integral) or N < 1:
        raise ModelError(f"the number of spares N must be a whole number, 1 or more, not {N!r}")
    last = 2 * N + 1

    def moves(i: int) -> Iterator[tuple[int, str]]:
        if i < last:
            yield i + 1, "beta" if i % 2 else "lambda"
        if i == last:
            yield i - 1, "mu"
        elif i and i % 2 == 0:
            yield i - 2, "mu"

    return Model.from_rule(
        0,
        moves,
        label="S{}".format,
        name=f"Cold standby with activation time, N = {N}",
        parameters={"lambda": 0.1, "mu": 0.2, "beta": 0.3}
        | {"C0": 1500, "C1": 300, "C2": 100, "C3": 200, "IC0": 100},
        up=lambda i: i < last,
        measures={
            "operating": {"time_in": lambda i: i % 2 == 0},
            "activation": {"time_in": lambda i: i % 2 == 1 and i < last},
            "busy": {"time_in": lambda i: i > 0},
            "visits": {"count": [("S0", "S1")]},
            "profit": f"C0*availability - C1*busy - C2*visits - C3*activation - {N}*IC0",
        },
    )


def best_spares(parameters: Values | None = None, most: int = 10, measure: str = "profit") -> int:
    """The N from 1 to ``most`` with the greatest measure or expression; the least one on a tie."""
    return max(
        range(1, max(most, 1) + 1),
        key=lambda N: model(N).value(measure, parameters),
    )
