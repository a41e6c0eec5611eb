"""Single edits of a declaration, each said in the model's words. A family's are to its rules.

An edit passes changed arguments to the model's constructor, and is dropped if that refuses them. So
the methods here need not know which edits leave a valid model.
"""

from collections import defaultdict
from collections.abc import Iterator
from difflib import ndiff
from itertools import chain, combinations, product
from typing import Any

from ...model import ModelError, System, listing, parse
from .laws import other_laws
from .rewriting import complemented, loosened, off_by_one, recounted, rewritten, scaled, unlike
from .slips import MAX_STATES, MAX_SYMBOLS, reduced
from .trial import Cause

MAX_ARROWS = 200
"""Arrows, or rules, are edited in models that declare up to so many. Each has dozens of edits.

With over 20 times as many, the measures are not edited either, since each edit builds the model
anew.
"""
Move = dict[str, Any]
Edits = Iterator[Cause | None]
"""None stands for an edit that the model refuses."""


def _ends(move: Move) -> list[Any]:
    return [move.get("from"), move.get("to")]


class Editor:
    """Lists the edits of one model. An arrow, or a rule, goes by its number k in ``moves``."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.family = system.variables is not None
        small = self.family or len(system.source) <= 20 * MAX_ARROWS
        self.declared = system.declaration() if small else {"transitions": [], "measures": {}}
        self.measures: dict[str, Any] = self.declared["measures"]
        self.pairs = {
            name: measure["count"]
            for name, measure in self.measures.items()
            if isinstance(measure, dict)
            and isinstance(measure.get("count"), list)
            and not self.family
        }
        """The measures that count arrows by their ends, each with those ends."""
        self.moves = [move for move in self.declared["transitions"] if not self._is_stay(move)]
        self.arrows = range(len(self.moves) if len(self.moves) <= MAX_ARROWS else 0)
        self.keys = ["rate" if "rate" in move else "probability" for move in self.moves]
        self.weights = {
            k: str(self.moves[k][self.keys[k]]) for k in self.arrows if "clock" not in self.moves[k]
        }
        """The rates and probabilities that can change alone, as a clock's branches cannot."""
        used = {name for expression in system.dynamics for name in expression.names}
        symbols = [k for k in system.parameters if k in used and k not in system.sizes]
        symbols += [k for k, e in system.scope.derived.items() if used.issuperset(e.names)]
        self.symbols = symbols[:MAX_SYMBOLS]
        """The parameters that could stand in a rate. The ``chances`` could be probabilities."""
        self.chances = [k for k in self.symbols if (system.parameters.get(k) or 0) <= 1]
        self.wholes = [*self.declared.get("variables", ()), *system.sizes]
        """A family's variables and sizes."""

    def causes(self) -> Iterator[Cause]:
        """The edits that leave a valid model, the most numerous kinds last, without the `costs`."""
        laws = other_laws(self.system, self.symbols)
        edits = chain(
            [self._edit("every down state is counted as failed in the MTSF", failed=None)],
            self._conditions() if self.family else self._states(),
            (self._edit(text, key, clocks=clocks) for text, clocks, key in laws),
            self._restarts(),
            self._weights(),
            self._shared(),
            self._branches(),
            self._rules() if self.family else self._misdirected(),
        )
        return filter(None, edits)

    def _edit(self, text: str, key: str = "", freedom: float = 0, **changes: Any) -> Cause | None:
        """The model with other arguments of its constructor."""
        try:
            return Cause(text, freedom, key=key, system=self.system.replace(**changes))
        except ModelError:
            return None

    def _weighted(self, weights: dict[int, str]) -> list[Move]:
        """The moves, with other rates or probabilities on some."""
        return [
            move | {self.keys[k]: weights[k]} if k in weights else move
            for k, move in enumerate(self.moves)
        ]

    def _replaced(self, k: int, text: str, *new: Move, **more: Any) -> Cause | None:
        """The model without one move, or with a new one in its place. Its counts go with it."""
        moves = [*self.moves[:k], *new, *self.moves[k + 1 :]]
        counts = {
            name: {
                "count": [
                    _ends(m) for m in moves if _ends(self.moves[k] if m in new else m) in pairs
                ]
            }
            for name, pairs in self.pairs.items()
        }
        return self._edit(text, transitions=moves, measures=self.measures | counts, **more)

    def _label(self, k: int) -> str:
        """An arrow by its ends, or a rule by what it does."""
        move = self.moves[k]
        if self.family:
            sets = ", ".join(f"{name} -> {value}" for name, value in move["set"].items())
            return f"transition {k + 1} ({sets})"
        return f"{move['from']} -> {move['to']}"

    def reweighted(self, new: dict[int, str], **more: Any) -> Cause | None:
        """Some arrows with other rates or probabilities."""
        said = (f"{self._label(k)} has {self.keys[k]} {new[k]}, not {self.weights[k]}" for k in new)
        return self._edit(" and ".join(said), transitions=self._weighted(new), **more)

    def multiplied(self, k: int, factor: str) -> Cause:
        """One arrow with a factor. If that is in words, or leaves no model, the cause has none."""
        old = self.weights[k]
        text = f"{self._label(k)} has {factor} times the {self.keys[k]} {old}"
        return self.reweighted({k: scaled(old, factor)}, key=f"{k} factor") or Cause(text)

    def _is_stay(self, move: Move) -> bool:
        """Whether a move is a step that stays in its state, and that nothing counts.

        Such a step is left unwritten. It then takes what the others leave, and so follows an edit.
        """
        stays = self.system.discrete and not self.family and move["from"] == move["to"]
        return stays and "event" not in move and _ends(move) not in chain(*self.pairs.values())

    def _states(self) -> Edits:
        """A state is never entered or is the initial one, or a few are on the wrong side."""
        system = self.system
        if len(system.states) > MAX_STATES:
            return
        for state in system.states:
            failed = {*system.failed} ^ {state}
            counted = "counted" if state in failed else "not counted"
            text = f"{state} is {counted} as failed in the MTSF"
            yield self._edit(text, f"side {state}", 0.1, failed=failed)
            cut = {k: f"0*({w})" for k, w in self.weights.items() if self.moves[k]["to"] == state}
            text = f"{state} is left out of the model"
            yield self._edit(text, freedom=0.1, transitions=self._weighted(cut))
            yield self._edit(f"the system starts in {state}", freedom=0.1, initial=state)
        for some in [*zip(system.states), *reduced(system)]:
            up, failed = {*system.up} ^ {*some}, {*system.failed} ^ {*some}
            subject = f"{listing(some)} {'are' if some[1:] else 'is'}"
            text = f"{subject} counted as {'up' if some[0] in up else 'failed'}"
            yield self._edit(text, f"side {listing(some)}", 0.1, up=up, failed=failed)

    def _conditions(self) -> Edits:
        """In a family, the up or failed states differ, or what a measure is taken over."""
        for key in ("up", "failed"):
            if isinstance(old := self.declared.get(key), str):
                for new in loosened(old):
                    changes: dict[str, Any] = {key: new}
                    yield self._edit(f"the system is {key} when {new}, not when {old}", **changes)
        for name, measure in self.measures.items():
            if not isinstance(measure, dict):
                continue
            ((key, old),) = measure.items()
            if key != "count" and isinstance(old, str):
                # With the factor 1 - r, a mean leaves out the states that have a flag r set.
                flags = (scaled(old, f"(1 - {flag})") for flag in self.declared["variables"])
                means = chain(rewritten(old, self.wholes), off_by_one(old, self.wholes), flags)
                for new in loosened(old) if key == "time_in" else means:
                    text = f"{name} is taken over {new}, not {old}"
                    yield self._edit(
                        text, f"of {name}", measures=self.measures | {name: {key: new}}
                    )

    def _restarts(self) -> Edits:
        if self.system.markov:
            return
        for k in self.arrows:
            restart = not self.moves[k].get("restart")
            text = f"{self._label(k)} {'restarts' if restart else 'does not restart'} the clock"
            yield self._replaced(k, text, self.moves[k] | {"restart": restart})

    def costs(self) -> Edits:
        """A slip in a measure that is an expression, or an arrow that a count leaves out."""
        formulas = {name: old for name, old in self.measures.items() if isinstance(old, str)}
        prices = [k for k in self.system.parameters if k not in self.symbols][:MAX_SYMBOLS]
        basic = [k for k in self.system.measures if k not in formulas][:MAX_SYMBOLS]
        for name, old in formulas.items():
            others = chain(rewritten(old, prices), rewritten(old, basic))
            # To divide by a price is to lose it, but for the last digits.
            for new in unlike((new for new in others if new.count("/") <= old.count("/")), [old]):
                yield self._edit(
                    f"{name} is {new}, not {old}", measures=self.measures | {name: new}
                )
        for name, pairs in self.pairs.items():
            for pair in pairs:
                rest = {name: {"count": [p for p in pairs if p != pair]}}
                text = f"{pair[0]} -> {pair[1]} is not counted in {name}"
                yield self._edit(text, measures=self.measures | rest)

    def _weights(self) -> Edits:
        """An arrow is missing, or has a slip in its rate or probability."""
        for k in self.arrows:
            missing, old = f"{self._label(k)} is missing", self.weights.get(k)
            if old is None:
                yield self._replaced(k, missing)
                continue
            yield self._edit(missing, transitions=self._weighted({k: f"0*({old})"}))
            multiples = list(recounted(old))
            # In a rate, a lone symbol is no probability; a factor may be one.
            chances = self.chances if self.system.discrete or not old.isidentifier() else ()
            others = [*rewritten(old, self.symbols, chances), *off_by_one(old, self.wholes)]
            if self.family:
                others += [*rewritten(old, self.wholes), *(scaled(old, n) for n in self.wholes)]
            for new in unlike(multiples + others, [old]):
                yield self.reweighted({k: new}, key=f"{k} factor" if new in multiples else "")

    def _shared(self) -> Edits:
        """Like arrows have the same slip: those of one rate, or with a symbol in common.

        One symbol for another in all its places is a slip in the parameter, and is left to that.
        """
        like: dict[Any, dict[int, str]] = defaultdict(dict)
        for k, old in self.weights.items():
            slips = chain(recounted(old), rewritten(old, ()), off_by_one(old, self.wholes))
            for new, common in product(unlike(slips, [old]), (old, *parse(old).names)):
                # Like slips add and remove the same characters.
                change = sorted(step for step in ndiff(old, new) if step[0] != " ")
                like[common, *change].setdefault(k, new)
        for slip in {str(slip): slip for slip in like.values() if len(slip) > 1}.values():
            # With so much freedom, it is not listed where one of its arrows would do alone.
            yield self.reweighted(slip, freedom=3.1)

    def _branches(self) -> Edits:
        """The branches from one state have each other's chances.

        Pairs of them are tried where there are up to six, which makes 15 pairs.
        """
        groups: dict[tuple[Any, Any], dict[int, str]] = defaultdict(dict)
        for k, move, key in zip(self.arrows, self.moves, self.keys, strict=False):
            if key in move:
                groups[move.get("from", move.get("when")), move.get("clock")][k] = str(move[key])
        for (source, _), old in groups.items():
            where = f"when {source}" if self.family else f"in the moves from {source}"
            for name in self.chances:
                new = {k: complemented(text, name) for k, text in old.items()}
                changed = [k for k in old if new[k] != old[k]]
                if len(changed) > 1:
                    text = f"{name} and 1 - {name} are swapped {where}"
                    yield self._edit(text, str(changed), transitions=self._weighted(new))
            for a, b in combinations(old, 2):
                if len(old) <= 6 and old[a] != old[b]:
                    text = f"{self._label(a)} and {self._label(b)} have each other's {self.keys[a]}"
                    moves = self._weighted({a: old[b], b: old[a]})
                    yield self._edit(text, str([a, b]), 0.2, transitions=moves)

    def _misdirected(self) -> Edits:
        """An arrow goes to another state."""
        if len(self.system.states) > MAX_STATES:
            return
        for k, new in product(self.arrows, self.system.states):
            if new not in _ends(move := self.moves[k]):
                text = f"{self._label(k)} goes to {new} instead"
                yield self._replaced(k, text, move | {"to": new}, freedom=0.2)

    def _rules(self) -> Edits:
        """A rule has another condition, or sets a variable to a bound or a neighbouring value."""
        for k in self.arrows:
            move, label = self.moves[k], self._label(k)
            old = str(move.get("when", ""))
            for new in loosened(old):
                text = f"{label} applies when {new}, not when {old}"
                yield self._replaced(k, text, move | {"when": new})
            for name, bounds in self.declared["variables"].items():
                old = str(move["set"].get(name, name))
                low, high = str(bounds.get("min", 0)), str(bounds["max"])
                below = f"max({old} - 1, {low})", f"max({name} - 1, {low})"
                above = f"min({old} + 1, {high})", f"min({name} + 1, {high})"
                for new in dict.fromkeys((name, low, high, *below, *above)):
                    if new != old:
                        changed = move | {"set": move["set"] | {name: new}}
                        text = f"{label} sets {name} to {new} instead"
                        yield self._replaced(k, text, changed, key=f"{k} {name}")
