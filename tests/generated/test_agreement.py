"""Every method, on the generator's first designs and on those that have shown a fault."""

from collections import Counter

import pytest

from tests.generated.checks import CHECKS, Checks
from tests.generated.designs import LAWS, draw

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FAULTS = {
    # Designs on which a check fails under the release 178ea51.
    "the wrong clock fires in a simulation": (271, "simulation"),
    "a traceback from a parameter in a mean": (7, "commands"),
    "an exported state that is never left earns nothing": (23, "export"),
    "rounded shares are exported as typed": (30, "export"),
    "a name that Storm rejects": (29, "export"),
    "exp(2x) in a closed form is taken as 2x": (9, "closed_forms"),
    "R(t) is 0 within rounding of the end of a period": (2063, "unit"),
    "the variance where probabilities were rounded": (584, "phases"),
}


def test_the_methods_agree():
    compared = Counter()
    for seed in range(12):
        checks = Checks(seed)
        for name in CHECKS if seed < 3 else CHECKS[:-1]:
            try:
                compared[name] += getattr(checks, name)()
            except Exception as error:
                error.add_note(f"in the check {name!r} of design {seed}")
                raise
    assert min(compared[name] for name in CHECKS) >= 18


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_that_was_found_stays_mended(fault):
    seed, name = FAULTS[fault]
    assert getattr(Checks(seed), name)()


def test_the_designs_mix_all_that_a_file_can_hold():
    designs = [draw(seed) for seed in range(300)]
    assert {clock.law for design in designs for clock in design.clocks.values()} == {*LAWS}
    features = [
        lambda d: d.family,
        lambda d: len(d.start) > 1,
        lambda d: any(clock.paused_in for clock in d.clocks.values()),
        lambda d: any(clock.calendar for clock in d.clocks.values()),
        lambda d: d.reached - {move.source for move in d.moves},
        lambda d: any(rule.restart for rule in d.rules),
    ]
    assert all(any(a(d) and b(d) for d in designs) for a in features for b in features)
    assert any(design.discrete and design.family for design in designs)
