"""The methods check each other on one design.

Each check returns how many values it compared, so that a test can tell that it was not idle.
A method may refuse a model, but a copy that is the same system must then be refused too.
"""

import math
import warnings
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from relmodels import Unsupported, load
from relmodels.solve.arithmetic.balls import precision
from relmodels.solve.precise import Forms, Precise
from relmodels.solve.steps import Steps
from relmodels.solve.symbolic import Derivation
from tests.generated.designs import MILD, WIDE, Look, draw
from tests.generated.phases import Phases, has_phases
from tests.tools import command, storm

HORIZON = 3
QUESTIONS = {
    # Each with its power of time. The cost adds up unlike things, and has none.
    "mtsf": 1,
    "availability": 0,
    "{busy}": 0,
    "{n}": -1,
    "{loss}": 0,
    "{cost}": None,
    "variance(mtsf)": 2,
    "before_failure({n})": 0,
    "reliability({t})": 0,
    "at(availability, {t})": 0,
    "total({n}, {t})": 0,
    "at({n}, {t})": -1,
    "hazard({t})": -1,
    "life(0.75)": 1,
}
MEASURES = [text.strip("{}") for text in QUESTIONS][:6]


def _texts(design, look):
    """Each question as it is put to a model of some look, under its plain text."""
    plain, names = (design.names(each) | {"t": HORIZON * each.unit} for each in (Look(), look))
    return {text.format(**plain): text.format(**names) for text in QUESTIONS}


def solved(design, look, model=None):
    """The value of each question and the probability of each state; None if it is refused.

    A value that is withheld, or comes with a doubt, is NaN.
    """
    model, found = model or design.model(look), {}
    for (plain, text), power in zip(_texts(design, look).items(), QUESTIONS.values(), strict=True):
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", UserWarning)
            try:
                value = float(model.value(text))
            except Unsupported:
                found[plain] = None
                continue
        doubts = [note for note in notes if "clock" not in str(note.message).split()[0]]
        assert doubts or not math.isnan(value), f"{text} is NaN with no note"
        unknown = doubts or (power is None and look.unit != 1)
        found[plain] = math.nan if unknown else value / float(look.unit) ** (power or 0)
    if found["availability"] is not None:
        states = model.solve(measures=["availability"]).states
        found |= {i: states.get(name, 0) for i, name in enumerate(design.states(look))}
    return found


def known(values):
    return {k: v for k, v in values.items() if v is not None and not math.isnan(v)}


class Checks:
    """From the seed 2,000 on, the rates and the clocks of a design lie far apart."""

    def __init__(self, seed):
        self.seed, self.design = seed, draw(seed, rates=MILD if seed < 2000 else WIDE)
        self.model = self.design.model()
        # A family may be Markov only because the states with a general clock are out of reach.
        self.markov = self.design.model(Look(family=False)).markov

    @cached_property
    def solved(self):
        return solved(self.design, Look(), self.model)

    @cached_property
    def symbolic(self):
        """The model for formulas: as it is, with irrational rates, or with a general law.

        In a race, a general law could not tell that its clock never comes first.
        """
        if self.seed % 3 == 1 and len(self.design.clocks) == 1 and not self.markov:
            clock = self.model.declaration()["clocks"]["c0"]
            kept = {key: clock[key] for key in ("paused_in", "calendar") if key in clock}
            return self.model.replace(clocks={"c0": {"distribution": "general", **kept}})
        return self.design.model(Look(detour=self.seed % 3 == 0))

    @cached_property
    def outside(self):
        """What the phases give, for a design that has them."""
        if not has_phases(self.design):
            return {}
        phases = Phases(self.design)
        lasting = phases.measures() | dict(enumerate(phases.states()))
        return lasting | phases.until_failure() | phases.over_time(HORIZON)

    def _agree(self, found, right):
        """To the accuracy that the manual states. A sum with signs is held to that of its terms."""
        found, right = known(found), known(right)
        both = [key for key in found if key in right]
        for key in both:
            rel, floor = (1e-12 if self.markov else 1e-9), 1e-250
            if key in ("loss", "cost"):
                floor = 10 * rel
            elif key not in MEASURES and isinstance(key, str):
                rel, floor = (1e-9 if self.markov else 2e-6), 1e-14
            expected = pytest.approx(float(right[key]), rel=rel, abs=floor)
            assert float(found[key]) == expected, f"{key}: {found[key]}, not {float(right[key])}"
        return len(both)

    def phases(self):
        return self._agree(self.solved, self.outside)

    def exact(self):
        if not self.markov:
            return 0
        found = dict(self.model.solve(exact=True))
        assert found == {name: self.outside[name] for name in MEASURES}
        return len(found)

    def _evaluated(self, forms, values):
        """Formulas at the defaults, with transforms and named integrals by quadrature."""
        point = Precise(forms, self.model.points().fixed, 1e-9, self.model)
        with precision(400):
            balls = {name: point.of(values[name]) for name in MEASURES[:5] if name in values}
            for name, value in balls.items():
                assert not value.is_nan(), f"{name} is undefined at the defaults"
                right = self.solved[name]
                slack = float(value.rad()) + 1e-9 * (abs(right) + (name == "loss"))
                assert float(value) == right or abs(float(value) - right) <= slack, (name, value)
        return len(balls)

    def closed_forms(self):
        forms = Derivation(self.symbolic, partly=True)
        with suppress(Unsupported):
            assert forms.kernel.regenerative
        return self._evaluated(
            Forms(self.symbolic), {k: forms[k] for k in known(self.solved) if k in forms}
        )

    def steps(self):
        steps, forms = Steps(self.symbolic, partly=True), Forms(self.symbolic)
        assert str(steps) and steps.latex() if steps else steps.missing
        forms.limits = steps._limits
        return self._evaluated(forms, {k: steps[k] for k in known(self.solved) if k in steps})

    def _simulated(self, look, seed, events):
        """The estimates, or none if two clocks tied, for then their order does matter."""
        texts, model = _texts(self.design, look), self.design.model(look)
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", UserWarning)
            run = model.simulate(
                seed=seed, events=events, confidence=0.9999, measures=texts.values()
            )
        if any("same instant" in str(note.message) for note in notes):
            return {}
        found = {plain: run[text] for plain, text in texts.items()}
        found |= {
            i: run.states[s] for i, s in enumerate(self.design.states(look)) if s in run.states
        }
        return {key: value for key, value in found.items() if value.estimate is not None}

    def simulation(self):
        """Against the numbers, or else against the same system declared in another order.

        An interval may miss by chance, so a miss counts if it comes again in a longer run.
        """
        right, missed = known(self.solved) | self.outside, None
        for seed, events in ((1, 150_000), (2, 1_500_000)):
            found, other = self._simulated(Look(), seed, events), {}
            if found.keys() - right.keys():
                other = self._simulated(Look(order=self.seed + 1), seed + 2, events)
            ends = {key: (value.low, value.high) for key, value in other.items()}
            ends |= {key: (float(value),) * 2 for key, value in right.items()}
            both = [key for key in found if key in ends]
            apart = {key for key in both if not _overlap(found[key], *ends[key])}
            if not (missed := apart if missed is None else missed & apart):
                return len(both)
        raise AssertionError({key: (found[key], ends[key]) for key in missed})

    def export(self):
        """Storm solves the design both listed and as a family, and under awkward names."""
        if not self.markov or len(self.design.start) > 1:
            return 0
        count = 0
        for look in (Look(family=False), Look(family=True), Look(names=self.seed + 1, family=True)):
            found, names = storm(self.design.model(look).to_prism()), self.design.names(look)
            count += self._agree({k: found[names.get(k, k)] for k in MEASURES[:5]}, self.outside)
        return count

    def saved(self):
        look = Look(names=self.seed + 1)
        model = self.design.model(look)
        with TemporaryDirectory() as folder:
            for name in ("m.json", "m.yaml"):
                model.save(Path(folder, name))
                copy = load(Path(folder, name))
                assert copy == model
        return self._same(solved(self.design, look, copy))

    def _same(self, found):
        refused = [{k for k, v in each.items() if v is None} for each in (found, self.solved)]
        assert refused[0] == refused[1]
        return self._agree(found, self.solved)

    def order(self):
        """Shuffled, and listed if it was a family or the other way round."""
        return self._same(solved(self.design, Look(self.seed + 1, family=not self.design.family)))

    def unit(self):
        """Lindley's law has no scale, and a step is its own unit."""
        if self.design.discrete or any(c.law == "lindley" for c in self.design.clocks.values()):
            return 0
        unit = (Fraction(60), Fraction(1, 3600), Fraction(10**9), Fraction(1, 10**7))[self.seed % 4]
        return self._same(solved(self.design, Look(unit=unit)))

    def commands(self):
        """Each ends with an answer or a message. Anything else is raised here, and fails."""
        look = Look(names=self.seed % 2 * self.seed)
        model, name = self.design.model(look), self.design.names(look)
        varied = next(name[k] for k in "abm" if name[k] in model.parameters)
        sweep = "sweep", "--vary", f"{varied}=0.2:0.9:3"
        with TemporaryDirectory() as folder:
            model.save(path := Path(folder, "m.yaml"))
            out = Path(folder, "r" + (".html", ".tex", ".ipynb")[self.seed % 3])
            runs = [
                ("solve", "--at", f"0,{HORIZON}"),
                ("solve", "--exact", "--json"),
                ("derive", "--latex"),
                ("derive", "--steps", "--json"),
                ("simulate", "--events", "1e5", "--at", "1"),
                ("export", "--prism"),
                ("report", "--out", out),
                ("audit", "--formula", f"availability = 1 - {name['busy']}"),
                (*sweep, "--elasticities"),
                (*sweep, "--break-even", "availability=0.6", "--minimize", name["cost"]),
            ]
            for first, *rest in runs:
                status, said, told = command(first, path, *rest)
                assert status in (0, 2) or (status, first) == (1, "audit")
                assert told if status == 2 else said or told
        return len(runs)


def _overlap(estimate, low, high):
    """Give or take the solver's own error."""
    if math.isinf(low) or math.isinf(estimate.low):
        return low == estimate.low
    slack = 2e-6 * abs(low) + 1e-12
    return estimate.low <= high + slack and low - slack <= estimate.high


CHECKS = (
    *("phases", "exact", "closed_forms", "steps", "simulation", "export"),
    *("saved", "order", "unit", "commands"),
)
