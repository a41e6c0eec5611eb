"""What the words of a heading, a label or a title mean in one model."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ...model import ALIASES, OF_TIME, ModelError, Query, System
from ...typeset.letters import normal, spelled
from .markup import plain
from .numerals import is_numeral
from .units import SCALES, unscaled

TIME = "t"
SKIP = "-"
"""What ``--column`` calls a column that is not to be read."""

Settings = tuple[tuple[str, str], ...]
"""Each ``name = number`` of some text, as a parameter and the text of its value."""

_UNIT = re.compile(r"\s*[(\[]((?:[^\W\d]|[/ %$€.]|1/)*)[)\]]$")
_NUMBER = r"[-+−]?(?:\d[\d.,]*\d|\.?\d+)(?:[eE][-+−]?\d+| ?[×x*·] ?10(?:\^?[-+−]?\d+|[⁻⁰¹²³⁴-⁹]+))?"
_WORD = r"[^\W\d][\w']*"
_SETTING = re.compile(
    # What follows an operator is no parameter by itself.
    r"(?<![\w'/*+^])(?<![/*+^] )(?<![\w)][-−])(?<![\w)] [-−] )"
    rf"((?:{_WORD}\)? ?= ?)+)((?>{_NUMBER}(?:/\d+)?(?: ?%)?))"
    # A list, a range or a formula sets no single value.
    r"(?![\w*^]|\.\d| ?(?:[,;:(&/*×+–…-]|and|or|to|, and) ?[-−]?\.?\d| ?[*×^+−-] ?\w|/[^hdyms])"
)
_FILLER = re.compile(r"\b(?:for|at|when|with|and|case \w+)\b|^\(?[a-z]\)|[\s,;:.()\[\]]", re.I)
_IDLE = re.compile(
    r"(?i)values?|(\w+ )?(performance|reliability|system) (measures|indices|metrics|parameters)"
)
"""Headings that add nothing to those above or below them."""
_DESCRIBED = re.compile(r"(?i)[\w -]*(?:rate|time|probability|factor|cost|,) (\w+)")
_ADDITION = re.compile(
    r"(.*?[\w)]) ?(?:\^?[*∗†‡§]+|(?<![\d_])\^[a-d]|(?: in |\()(?:hour|day|week|month|year)s\)?)"
)
"""A heading with the mark of a footnote, or with a unit that is no part of a name."""
_SYMBOLS = {"A": "availability", "B": "busy", "P": "profit", "T": "mtsf", "V": "visit"}
_OVER_TIME = {
    "A": "at(availability, {})",
    "R": "reliability({})",
    "h": "hazard({})",
    "reliability": "reliability({})",
    "unreliability": "unreliability({})",
    "hazard": "hazard({})",
}


class Meaning(NamedTuple):
    """What a heading says. ``name`` is a quantity, or a parameter whose values follow.

    It is false unless the whole heading is ``understood``. A ``guessed`` one is told to the user.
    Its numbers are to be multiplied by ``scale``.
    """

    name: str = ""
    percent: bool = False
    guessed: bool = False
    settings: Settings = ()
    understood: bool = True
    scale: Fraction = Fraction(1)

    def __bool__(self) -> bool:
        return self.understood


UNKNOWN = Meaning(understood=False)


class Vocabulary:
    """Finds what words mean in a model. ``columns`` are the meanings that the user gave.

    ``parameters`` includes the time, unless the model has a ``t`` of its own. ``unused`` has those
    of the user's headings that no table has shown so far.
    """

    def __init__(self, system: System, columns: Mapping[str, str]) -> None:
        self.system, self.scope, self.measures = system, system.scope, system.measures
        self.known = [*self.measures, *self.scope.declared]
        self.parameters = {*self.scope.declared} | {TIME}.difference(self.known)
        self._timed = False
        self._spellings: dict[tuple[int, str], list[str]] = {}
        for name in self.known:
            for key in _keys(name):
                self._spellings.setdefault(key, []).append(name)
        for alias, name in ALIASES.items():
            self._spellings.setdefault((2, alias), [name])
        self.unused = {_tight(heading): heading for heading in columns}
        self._told: dict[str, str] = {}  # empty while the user's own names are looked up
        self._scales: dict[str, Fraction] = {}
        told = {}
        for heading, name in columns.items():
            # A column that holds t/24 gives t in days, to a model in hours.
            parts = re.fullmatch(r"(\w+) ?([*/]) ?([1-9]\d*)", str(name).strip())
            if parts and self._meaning(parts[1]).name in self.parameters:
                name = parts[1]
                self._scales[_tight(heading)] = Fraction(parts[3]) ** (-1 if parts[2] == "*" else 1)
            told[_tight(heading)] = name if name == SKIP else self.named(name, "--column")
        self._told = told
        self.meaning = lru_cache(4096)(self._meaning)

    def expect_time(self, timed: bool) -> None:
        """Say whether a table has a function of t, beside which ``t`` cannot stand for a ``T``."""
        self._timed = timed
        self.meaning.cache_clear()

    def is_quantity(self, name: str) -> bool:
        """Whether values under a name are to be judged."""
        return name not in ("", SKIP) and name not in self.parameters

    def named(self, text: str, option: str) -> str:
        """The parameter, measure or expression that an option names."""
        text = str(text).strip()
        if text == TIME:
            return text
        found = self._meaning(text)
        if found.name and not found.settings:
            return found.name
        try:
            self.system.expression(text if TIME in self.known else at_time(text, "1"))
        except ModelError as error:
            raise ModelError(f"{option}: {error}") from None
        return text

    def matches(self, heading: str) -> list[str]:
        """The closest names. A unit in brackets is set aside, unless it is itself a name."""
        heading = heading[:200].strip()
        if self._told and (tight := _tight(heading)) in self._told:
            self.unused.pop(tight, None)
            return [self._told[tight]]
        if heading.partition("(")[0].strip() in OF_TIME:
            with suppress(ModelError):
                last = self.system.expression(heading).steps[-1][1]
                if isinstance(last, Query):
                    return [last]
        unit = _UNIT.search(heading)
        texts = [heading, heading[: unit.start()], unit[1]] if unit else [heading]
        for text in texts:
            for key in _keys(text):
                if key in self._spellings:
                    return self._spellings[key]
        return []

    def _meaning(self, heading: str) -> Meaning:
        """What a cell says. The model's own names come before the symbols that papers use."""
        if not heading.strip() or len(heading) > 300 or is_numeral(heading):
            return UNKNOWN
        text, percent = plain(heading).strip("↓→ "), "%" in heading
        bare, scale = (text, Fraction(1)) if "=" in text else unscaled(text)
        if (tight := _tight(text)) in self._told:
            (name,) = self.matches(text)
            # An expression that the user gives is the whole meaning, its scale too.
            scale = self._scales.get(tight, scale if name in self.known else Fraction(1))
            return Meaning(name, percent, scale=scale)
        if scale != 1 and (inner := self._meaning(bare)).name:
            return inner._replace(scale=scale)
        if name := self._of_time(text):
            return Meaning(name, percent, guessed=name not in (text, TIME))
        if found := self.matches(heading) or self.matches(text):
            return UNKNOWN if found[1:] else Meaning(found[0], percent)
        settings, rest = self.settings(text)
        if settings:
            rest = re.sub(r"\(\W*\)|\b(?:for|at|when|with|and)\b", "", rest).strip(" ,;:")
            inner = self._meaning(rest) if _FILLER.sub("", rest) else Meaning()
            # "Repair rate (R) = 0.1" has words that only describe its parameter.
            if inner or re.fullmatch(r"[\w ]+ rate ?\(?", rest):
                return inner._replace(settings=settings, understood=True)
            return UNKNOWN
        if parts := re.fullmatch(r"([^=()]+?) ?\(([\w']+)\)", text):  # as in "MTSF (T_0)"
            found = self.matches(parts[1]) or self.matches(parts[2])
            if len(found) == 1 and not parts[2].isdigit():
                return Meaning(found[0], percent)
        if len(found := self.guesses(text)) == 1:
            return Meaning(found[0], percent, guessed=True)
        if _IDLE.fullmatch(text):
            return Meaning()
        if (parts := _DESCRIBED.fullmatch(text)) and (name := self._parameter(parts[1])):
            return Meaning(name, percent)
        if re.fullmatch(r"(?i:t|time)|(?:[Tt]ime,?|t) ?(t|[(\[]\w+.)", text):
            return Meaning(TIME, guessed=text == "T")
        if parts := _ADDITION.fullmatch(text):
            return self._meaning(parts[1])
        return UNKNOWN

    def _of_time(self, text: str) -> str:
        """A heading such as ``R(t)`` or ``A(100)`` as an expression, or else no text."""
        if text == TIME and self._timed:
            return TIME
        if text.lower() in _OVER_TIME and text[1:] and not self.matches(text):
            text += "(t)"
        parts = re.fullmatch(r"(?:\w+ )?(\w+?)(?:_?[0s])? ?\((t|[\d.]+)\)(?: ?\(%\))?", text)
        if not parts:
            return ""
        word, time = parts.groups()
        if {*self.matches(word)} & {*self.measures} - {"availability"}:
            return ""
        if word.lower() == "availability" and not self.matches(text):
            word = "A"
        if " " in text.partition("(")[0].strip() and word not in _OVER_TIME:
            return ""
        return _OVER_TIME.get(word.lower() if word[1:] else word, "").format(time)

    def guesses(self, text: str) -> list[str]:
        """The measures for which papers use a symbol such as ``A_0``."""
        text = re.sub(r"\s", "", normal(plain(text))).removesuffix("(%)")
        if re.fullmatch(r"(?i)(steady-?state|system|long-?run)availability", text):
            return ["availability"]
        if (word := re.sub(r"(?i)^expected|(period|function|analysis)$", "", text)) != text:
            return [*filter(self.is_quantity, self.matches(word))]
        if not re.fullmatch(r"[ABPV]|[ABPTV](?:v|_?(?:0|∞|ss?)|\(∞\))", text):
            return []
        word = _SYMBOLS[text[0]]
        found = [name for name in self.measures if word in name.lower()]
        return [word] if word in found else found

    def settings(self, text: str) -> tuple[Settings, str]:
        """Each ``name = number`` of a parameter in plain text, and the text without them."""
        found: list[tuple[str, str]] = []

        def take(match: re.Match[str]) -> str:
            names, value = [*map(self._parameter, re.findall(_WORD, match[1]))], match[2]
            # In "mu = 2 gamma" the number is only a factor.
            after = re.match(rf" ({_WORD})(?! ?=)(?:\W|$)", text[match.end() :])
            factor = after and after[1] != "a" and spelled(after[1]) in self.known
            listed = value.count(",") > 1 and not re.fullmatch(r"\d+(,\d{3})+", value)
            if factor or listed or not all(names):
                return match[0]
            found.extend((name, value) for name in names)
            return " "

        rest = _SETTING.sub(take, _simpler(text)) if "=" in text else text
        return tuple(found), rest

    def _parameter(self, word: str) -> str:
        """The one parameter that a word before an equals sign names, or else no text."""
        found = self.matches(word)
        if word == TIME and (self._timed or not found):
            found = [TIME]
        return found[0] if len(found) == 1 and found[0] in self.parameters else ""

    def mentioned(self, text: str) -> list[str]:
        """The quantities and parameters that a sentence names, each once, in up to five words."""
        words = re.findall(r"[\w']+(?:\((?:t|[\d.]+)\))?", re.sub(r" a (?=\w)", " ", text))[:200]
        found = []
        while words:
            for count in range(min(len(words), 5), 0, -1):
                meaning = self.meaning(" ".join(words[:count]))
                # A capital by itself is more often a word or a label than a symbol.
                if meaning.name and not (meaning.guessed and len(words[0]) == 1):
                    found.append(meaning.name)
                    break
            del words[:count]
        return [*dict.fromkeys(found)]

    def quantities(self, text: str) -> list[str]:
        """The quantities that a sentence names."""
        return [*filter(self.is_quantity, self.mentioned(text))]


def _keys(text: str) -> Iterator[tuple[int, str]]:
    """Ever looser spellings of a name: as it is, in Latin letters, and without case or spaces."""
    return enumerate(
        [normal(text), spelled(text), re.sub(r"[\s_()\[\]-]", "", spelled(text)).casefold()]
    )


def _tight(text: str) -> str:
    """A heading as it is compared with those that the user names."""
    return re.sub(r"[′’]", "'", re.sub(r"[\s_^↓→]", "", spelled(plain(str(text)))))


def _simpler(text: str) -> str:
    """Settings with each number in one piece, straight after its own name.

    >>> _simpler("(a, b) = (1, 2), c = Rs. 10 000, d = 2 million, e = 10^-3")
    'a = 1, b = 2, c = 10000, d = 2e6, e = 1e-3'
    """

    def paired(match: re.Match[str]) -> str:
        names, values = (re.split(r"[,;] ?", part) for part in match.groups())
        pairs = (f"{name} = {value}" for name, value in zip(names, values, strict=False))
        return ", ".join(pairs) if len(names) == len(values) else match[0]

    text = re.sub(r"\((\w+(?:[,;] ?\w+)+)\) ?= ?\(([^()]+)\)", paired, text)
    text = re.sub(r"(= ?)(?:Rs\.?|INR|USD|[₹$€£]) ?", r"\1", text)
    text = re.sub(r"= ?\d{1,3}(?:\s\d{3})+(?!\d)", lambda m: re.sub(r"(?<=\d)\s", "", m[0]), text)
    text = re.sub(
        r"(= ?)10(?:\^([-−]?\d+)|([⁻⁰¹²³⁴-⁹]+|[-−][1-9]\b))",
        lambda m: f"{m[1]}1e{normal(m[2] or m[3])}",
        text,
    )
    scaled = rf"(= ?[\d.]+) ?({'|'.join(SCALES)})s?\b"
    return re.sub(scaled, lambda m: f"{m[1]}e{SCALES[m[2].lower()]}", text, flags=re.I)


def at_time(quantity: str, time: str) -> str:
    """An expression with a number in the place of t."""
    return re.sub(rf"\b{TIME}\b", time, quantity)
