"""Other numbers of spares."""

from collections.abc import Mapping

from relmodels import Model, Transition

from .model import model


def with_spares(system: Model, N: int) -> Model:
    """`model` with N spares, and with the rates and parameters of a changed ``system``.

    An arrow that ``system`` lacks takes the rate of the like arrow at its last spare.
    """
    last = len(system.states) - 1
    own = {(int(t.source[1:]), int(t.target[1:])): t for t in system.transitions}

    def changed(arrow: Transition) -> Transition:
        i, j = int(arrow.source[1:]), int(arrow.target[1:])
        # Each spare adds two states, so like arrows lie an even number of states apart.
        shift = i - last if i == 2 * N + 1 else max(0, i + i % 2 - (last - 1))
        return own[i - shift, j - shift]._replace(source=arrow.source, target=arrow.target)

    if last == 2 * N + 1:
        return system
    declared = system.declaration()
    arrows = [changed(arrow) for arrow in model(N).transitions]
    return model(N).replace(
        transitions=arrows, parameters=declared["parameters"], clocks=declared["clocks"]
    )


def best_spares(
    parameters: Mapping[str, float] | None = None, most: int = 10, measure: str = "profit"
) -> int:
    """The N from 1 to ``most`` with the greatest measure or expression; the least one on a tie."""
    return max(range(1, max(most, 1) + 1), key=lambda N: model(N).value(measure, parameters))
