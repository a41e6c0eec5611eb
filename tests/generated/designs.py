"""The one generator of small models. It mixes all that a model file can hold.

`draw` gives a `Design`, which is plain data in exact fractions and owes nothing to the package.
`Design.declaration` writes it as a model, and a `Look` writes the same system in another way.
"""

import random
import warnings
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from relmodels import Model

PARAMETERS = {"a": Fraction(37, 100), "b": Fraction(113, 100), "m": 2, "c": 5}
"""Two rates, a time and a cost."""
MILD = tuple(map(Fraction, ("1/4", "1/2", "1", "2")))
WIDE = tuple(map(Fraction, ("1", "1", "3", "1/100", "1/100000", "300")))
STIFF = (0, *(digit * Fraction(10) ** power for digit in (1, 3, 7) for power in range(-12, 4)))

LAWS = {
    # Each argument has a value and its power of time. All the means are near 1.
    "exponential": [
        {"rate": ("5/4", -1)},
        {"mean": ("1", 1)},
        {"mean": ("1", 1), "location": ("1/4", 1)},
    ],
    "erlang": [{"shape": ("2", 0), "rate": ("2", -1)}, {"shape": ("3", 0), "mean": ("1", 1)}],
    "gamma": [
        {"shape": ("1/2", 0), "mean": ("1", 1), "location": ("1/2", 1)},
        {"shape": ("5/2", 0), "scale": ("2/5", 1)},
    ],
    "deterministic": [{"value": ("1", 1)}, {"value": ("7/10", 1)}, {"mean": ("13/10", 1)}],
    "uniform": [{"low": ("1/2", 1), "high": ("3/2", 1)}, {"low": ("0", 1), "high": ("2", 1)}],
    "weibull": [
        {"shape": ("2", 0), "scale": ("1", 1)},
        {"shape": ("4/5", 0), "mean": ("1", 1)},
        {"shape": ("2", 0), "rate": ("1", -2)},
    ],
    "rayleigh": [{"sigma": ("1", 1)}, {"mean": ("1", 1)}],
    "lindley": [{"theta": ("3/2", -1)}, {"mean": ("1", 1)}],
    "inverse_gaussian": [
        {"mean": ("1", 1), "shape": ("2", 1)},
        {"mean": ("1", 1), "sd": ("1/2", 1)},
    ],
    "normal": [{"mu": ("1", 1), "sigma": ("1/2", 1)}, {"mean": ("1", 1), "sd": ("1/5", 1)}],
    "lognormal": [{"mean": ("1", 1), "sigma": ("1/2", 0)}, {"mean": ("1", 1), "sd": ("1", 1)}],
    "fisk": [{"c": ("9", 0), "scale": ("1", 1)}],
    "invgauss": [{"mu": ("1/5", 0), "scale": ("5", 1)}],
    "triang": [{"c": ("3/10", 0), "loc": ("1/4", 1), "scale": ("2", 1)}],
}
_OFTEN = (*LAWS, *["deterministic"] * 6, *["erlang"] * 4, "uniform", "weibull")

_DETOURS = {"{a}": "exp({a} - 37/100)*37/100", "{b}": "sqrt(113/100*max({b}, 1))"}
STATE_NAMES = ["on", "no", "01", "a b", "<b>", "1e3", "S0", "x,y", "é", "down", "$x$", "10"]
NAMES = "故障 atLeastOneOf λ lambda rate E I S t s h p01 mu0 N0 D1 init _x pi time state x1 life"


class Rule(NamedTuple):
    """Moves out of some states, each to ``target``, or if that is None by ``step``.

    ``text`` is the rate, probability or share as it is typed, and ``value`` what that comes to.
    If it ``grows``, it is multiplied by 1 more than the number of the state.
    """

    sources: tuple
    target: int | None
    text: str
    value: Fraction
    step: int = 0
    grows: bool = False
    clock: str | None = None
    restart: bool = False
    counted: bool = False


class Move(NamedTuple):
    source: int
    target: int
    value: Fraction
    rule: Rule


class Clock(NamedTuple):
    """Its times are those of ``arguments`` times ``stretch``, and times m if it is ``by_m``."""

    law: str
    arguments: dict
    stretch: Fraction
    by_m: bool
    paused_in: tuple
    calendar: bool

    def value(self, key):
        value, power = self.arguments[key]
        return Fraction(value) * (self.stretch * (PARAMETERS["m"] if self.by_m else 1)) ** power


class Look(NamedTuple):
    """Seeds that shuffle and rename (0 does neither), and the length of the design's time unit.

    With a ``detour``, the rates reach their values through functions that are not rational.
    """

    order: int = 0
    names: int = 0
    unit: Fraction = Fraction(1)
    family: bool | None = None
    detour: bool = False


@dataclass(frozen=True)
class Design:
    """A system on the states 0 to size - 1. ``worth`` is what the mean ``loss`` counts, times c."""

    size: int
    discrete: bool
    rules: tuple
    clocks: dict
    start: dict
    up: frozenset
    failed: frozenset
    busy: frozenset
    worth: dict
    family: bool

    @property
    def moves(self):
        return [
            Move(i, i + r.step if r.target is None else r.target, r.value * (1 + i * r.grows), r)
            for r in self.rules
            for i in r.sources
        ]

    @property
    def reached(self):
        """The states that a family has: those that the rules lead to, even at a rate of 0."""
        found = list(self.start)
        for i in found:
            found += {move.target for move in self.moves if move.source == i} - {*found}
        return set(found)

    def names(self, look):
        """What each parameter, measure, clock, event and variable is called."""
        plain = [*PARAMETERS, "N", "x", "busy", "n", "loss", "cost", "fault", *self.clocks]
        others = random.Random(look.names).sample(NAMES.split(), len(plain))
        return dict(zip(plain, others if look.names else plain, strict=True))

    def states(self, look):
        """What each state is called."""
        if self.family if look.family is None else look.family:
            return [f"{self.names(look)['x']}={i}" for i in range(self.size)]
        others = random.Random(look.names).sample(STATE_NAMES, self.size)
        return others if look.names else [str(i) for i in range(self.size)]

    def declaration(self, look=None):
        """The content of a model file."""
        return _Writer(self, look or Look()).declaration()

    def model(self, look=None):
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # as on rounded shares
            return Model(**self.declaration(look))


class _Writer:
    def __init__(self, design, look):
        self.design, self.unit, self.used = design, look.unit, set()
        self.family = design.family if look.family is None else look.family
        self.detour = look.detour
        self.name, self.state = design.names(look), design.states(look)
        self.shuffler = random.Random(look.order) if look.order else None

    def shuffled(self, items):
        items = list(items)
        return self.shuffler.sample(items, len(items)) if self.shuffler else items

    def text(self, template):
        self.used |= {key for key in self.name if f"{{{key}}}" in template}
        return template.format(**self.name)

    def some(self, states):
        if self.family:
            return self.text(" or ".join(f"{{x}} == {i}" for i in sorted(states)) or "false")
        return [self.state[i] for i in self.shuffled(sorted(states))]

    def clock(self, clock):
        found = {"distribution": clock.law}
        for key, (value, power) in clock.arguments.items():
            number = Fraction(value) * (clock.stretch * self.unit) ** power
            found[key] = self.text(
                f"{number}" + (f"*{{m}}^{power}" if clock.by_m and power else "")
            )
        if clock.paused_in:
            found["paused_in"] = self.some(clock.paused_in)
        return found | ({"calendar": True} if clock.calendar else {})

    def drive(self, rule, level):
        text = f"({level} + 1)*{rule.text}" if rule.grows else rule.text
        if self.detour and not rule.clock:
            for name, way in _DETOURS.items():
                text = text.replace(f"*{name}", f"*{way}")
        if rule.clock:
            found = {"clock": self.name[rule.clock]}
            found |= {} if text == "1" else {"probability": self.text(text)}
        elif self.design.discrete:
            found = {"probability": self.text(text)}
        else:
            found = {"rate": self.text(text if self.unit == 1 else f"{text}/({self.unit})")}
        found |= {"restart": True} if rule.restart else {}
        return found | ({"event": self.name["fault"]} if rule.counted else {})

    def transitions(self):
        if not self.family:
            return [
                {"from": self.state[i], "to": self.state[j], **self.drive(rule, i)}
                for i, j, _, rule in self.design.moves
            ]
        ladder = {1: "{x} < {N}", -1: "{x} > 0"}
        return [
            {
                "when": self.text(ladder[rule.step]) if rule.step else self.some(rule.sources),
                "set": {
                    self.name["x"]: self.text(f"{{x}} + {rule.step}") if rule.step else rule.target
                },
                **self.drive(rule, "{x}"),
            }
            for rule in self.design.rules
        ]

    def declaration(self):
        design, name = self.design, self.name
        worth = {
            self.state[i]: self.text(f"{share}*{{c}}")
            for i, share in design.worth.items()
            if i in design.reached
        }
        start = {self.state[i]: str(p) for i, p in self.shuffled(design.start.items())}
        found = {
            "time": "discrete" if design.discrete else "continuous",
            "clocks": {name[k]: self.clock(c) for k, c in self.shuffled(design.clocks.items())},
            "initial": start if len(start) > 1 else next(iter(start)),
            "up": self.some(design.up),
            "failed": self.some(design.failed),
            "transitions": self.shuffled(self.transitions()),
            "measures": {
                name["busy"]: {"time_in": self.some(design.busy)},
                name["n"]: {"count": name["fault"]},
                name["loss"]: {"mean": worth},
                name["cost"]: self.text("{c}*{busy} + 2*{n} + {loss} + 1/{m}"),
            },
        }
        if self.family:
            found["variables"] = {name["x"]: {"max": self.text("{N}")}}
        else:
            found["states"] = self.shuffled(self.state)
        values = PARAMETERS | {"N": design.size - 1}
        used = {name[k]: str(value) for k, value in values.items() if k in self.used}
        return {"parameters": dict(self.shuffled(used.items())), **found}


def draw(
    seed,
    *,
    discrete=None,
    clocks=None,
    laws=_OFTEN,
    pauses=None,
    rates=MILD,
    ring=None,
    plain=False,
    most=5,
):
    """A design. What is left at None is drawn too.

    ``pauses`` is the chance that a clock pauses in a state where it does not run. A ``ring``
    passes through every state. A ``plain`` design is listed, starts in state 0, has no parameter
    in a rate or a clock and no calendar, and fails in its last state.
    """
    dice = random.Random(seed)

    def either(given, *choices):
        drawn = dice.choice(choices)
        return drawn if given is None else given

    def subset(chance):
        return frozenset(i for i in states if dice.random() < chance)

    discrete = either(discrete, False, False, False, False, not clocks)
    clocks = 0 if discrete else either(clocks, 0, 0, 1, 1, 1, 2, 2, 2, 3)
    pauses, ring = either(pauses, 0, 0, 0.6), either(ring, True, True, False)
    size = dice.randint(2 + (clocks > 1), most)
    states = range(size)
    declared, rules = _clocks(dice, size, clocks, laws, pauses, rates, plain)
    if discrete and not plain and dice.random() < 0.3:
        rules += _shares(dice, dice.randrange(size), size, None, plain)
    rules += _rated(dice, size, rules, rates, ring, plain, discrete)
    marked = dice.randrange(len(rules))
    rules = [r._replace(counted=k == marked or dice.random() < 0.2) for k, r in enumerate(rules)]
    start, down = {0: 1}, frozenset({size - 1})
    failed = down
    if not plain:
        if dice.random() < 0.25:
            start = dict(
                zip(dice.sample(states, 2), (Fraction(7, 10), Fraction(3, 10)), strict=True)
            )
        down = (subset(0.25) - {0}) | {dice.randrange(1, size)}
        failed = down if dice.random() < 0.7 else frozenset({dice.choice(sorted(down))})
    worth = {i: dice.choice((1, 2, Fraction(-1, 2))) for i in sorted(subset(0.4) | {min(start)})}
    family = not plain and dice.random() < 0.35
    up = frozenset(states) - down
    return Design(
        size, discrete, tuple(rules), declared, start, up, failed, subset(0.5), worth, family
    )


def drawn(number, keep=None, **wishes):
    """The first designs of a kind, of those that a test wants to ``keep``."""
    every = (draw(seed, **wishes) for seed in range(100 * number))
    found = [design for _, design in zip(range(number), filter(keep, every), strict=False)]
    assert len(found) == number
    return found


def _clocks(dice, size, number, laws, pauses, rates, plain):
    """Clocks run in states of their own, or in nested sets so that they stop apart, or anywhere."""
    layout = dice.choice(
        ("own", "own", "nested", "anywhere") if pauses else ("nested", "anywhere", "own")
    )
    owner = [dice.randrange(number + 1) for _ in range(size)]
    clocks, rules = {}, []
    for c in range(number):
        runs = {
            "own": [i for i in range(size) if owner[i] == c],
            "nested": [i for i in range(size) if owner[i] > c],
            "anywhere": [i for i in range(size) if dice.random() < 0.4],
        }[layout] or [dice.randrange(size)]
        name = f"c{c}"
        if not plain and runs == [*range(1, size)]:
            rules.append(Rule(tuple(runs), None, "1", Fraction(1), step=-1, clock=name))
        else:
            rules += [rule for i in runs for rule in _shares(dice, i, size, name, plain)]
        law = dice.choice(laws)
        clocks[name] = Clock(
            law,
            dice.choice(LAWS[law]),
            1 / dice.choice([rate for rate in rates if rate]),
            not plain and dice.random() < 0.3,
            tuple(i for i in range(size) if i not in runs and dice.random() < pauses),
            not plain and dice.random() < 0.15,
        )
    return clocks, rules


def _shares(dice, source, size, clock, plain):
    """Probabilities out of one state that sum to 1, at times only but for their rounding."""
    choices = [[("1", 1)]] * (5 if clock else 0) + [[("0.25", "1/4"), ("0.75", "3/4")]]
    if not plain:
        choices += [[("{a}", "37/100"), ("1 - {a}", "63/100")]]
        choices += [[("0.333", "1/3")] * 3 if clock else [("0.167", "1/6")] * 6]
    return [
        Rule((source,), dice.randrange(size), text, Fraction(value), clock=clock,
             restart=bool(clock) and dice.random() < 0.1)
        for text, value in dice.choice(choices)
    ]  # fmt: skip


def _rated(dice, size, given, rates, ring, plain, discrete):
    """The exponential moves, or those of a step, whose probabilities must leave room for a stay."""
    full = {rule.sources[0] for rule in given} if discrete else set()
    ends = [((i,), (i + 1) % size, 0) for i in range(size) if ring or dice.random() < 0.6]
    ends += [
        ((dice.randrange(size),), dice.randrange(size), 0) for _ in range(dice.randint(1, size))
    ]
    if not (plain or full) and dice.random() < 0.25:
        ends.append((tuple(range(size - 1)), None, 1))
    rules = []
    for sources, target, step in (end for end in ends if not full & {*end[0]}):
        value = dice.choice([rate for rate in rates if rate or not ring])
        value /= Fraction(max(rates) * 2 * (size + 2 + size * bool(step)) if discrete else 1)
        parameter = None if plain else dice.choice(("a", "b", None))
        text = f"{value}*{{{parameter}}}" if parameter else f"{value}"
        restart = bool(given) and not discrete and dice.random() < 0.15
        value *= PARAMETERS.get(parameter, 1)
        rules.append(Rule(sources, target, text, value, step, bool(step), restart=restart))
    return rules
