"""The symbols of one derivation: their names, their LaTeX, and what they stand for."""

import sympy

from ...model.system import System
from ...typeset.letters import spelled, state_labels
from ...typeset.maths import label_latex, name_latex


class Names:
    """No name is a parameter's or a measure's. A definition uses only those before it."""

    def __init__(self, system: System) -> None:
        labels, self.numbered = state_labels(system.states)
        self.labels = list(labels.values())
        self.latex: dict[str, str] = {}
        self.definitions: dict[sympy.Symbol, sympy.Expr] = {}
        declared = [*system.scope.declared, *system.measures]
        self._taken = {*map(spelled, declared), *(f"{clock}_mean" for clock in system.clocks)}
        self._shown = set(map(name_latex, declared))
        self.t = sympy.Symbol(self.new("t", "t"))
        self.s = sympy.Symbol(self.new(*["h" if system.discrete else "s"] * 2))
        self.laws = {
            clock: tuple(
                sympy.Function(self._law(clock + suffix, form % name_latex(clock)))(self.t)
                for suffix, form in (("", "%s"), ("_bar", r"\overline{%s}"))
            )
            for clock in system.clocks
        }
        """For each clock, its density and its survival function at time t."""

    def _law(self, name: str, latex: str) -> str:
        single = name.endswith("_bar") and len(name) == 5 and name.isascii() and name[0].isalpha()
        name = self.new(name, "")
        self.latex[name] = rf"\overline{{{name[0].upper()}}}" if single else latex
        return name

    def new(self, name: str, latex: str) -> str:
        """A free name. If the one asked for is taken, it gains an underscore and a tilde."""
        while name in self._taken:
            name += "_"
        while latex and latex in self._shown:
            latex = rf"\widetilde{{{latex}}}"
        self._taken.add(name)
        self._shown.add(latex)
        self.latex[name] = latex
        return name

    def define(self, name: str, latex: str, value: sympy.Expr) -> sympy.Symbol:
        """A new symbol that stands for a value."""
        symbol = sympy.Symbol(self.new(name, latex))
        self.definitions[symbol] = sympy.sympify(value)
        return symbol

    def index(self, *states: int, marks: str = "") -> tuple[str, str]:
        """A state, a pair, or a path from one to another, to follow a letter: as text and LaTeX.

        ``marks`` go at the end of the superscript.
        """
        labels = [self.labels[state] for state in states]
        tight = all(label.isdigit() and (len(label) == 1 or len(labels) == 1) for label in labels)
        first, *others = map(label_latex, labels)
        below = ("" if tight else ",").join([first, *others[-1:]])
        above = (f"({','.join(others[:-1])})" if others[1:] else "") + marks
        text = "".join(labels) if tight else "_" + "_".join(labels)
        return text, f"_{{{below}}}" + f"^{{{above}}}" * bool(above)

    def written_out(self, expression: sympy.Expr) -> sympy.Expr:
        """An expression with every definition put in."""
        used, values = self.used(expression), dict[sympy.Symbol, sympy.Expr]()
        for symbol in (symbol for symbol in self.definitions if symbol in used):
            values[symbol] = self.definitions[symbol].xreplace(values)
        return expression.xreplace(values)

    def used(self, *expressions: sympy.Expr) -> set[sympy.Symbol]:
        """The defined symbols that some expressions rest on."""
        found = set().union(*(expression.free_symbols for expression in expressions))
        for symbol, value in reversed(self.definitions.items()):
            if symbol in found:
                found |= value.free_symbols
        return found & self.definitions.keys()
